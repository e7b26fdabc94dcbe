"""Fits the constants of src/wave/boundary/fitted.rs, and checks that file against them or writes it.

The differences and the weights are fitted together to exact static offsets, reflected plane waves and Rayleigh
waves, for Vp/Vs of 1.75 and 3.5.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from .closure import Real
from .fit import Constants, fit
from .taps import FIELDS, LEVELS, REACH, SLOPE

SOURCE = Path(__file__).parents[2] / "src/wave/boundary/fitted.rs"
# Another machine rounds otherwise, and the differences that give the slopes magnify that.
TOLERANCE = 1e-4


def constant(name: str, comment: str, values: Real, digits: int) -> str:
    def row(numbers: Real) -> str:
        return "[" + ", ".join(f"{round(number, digits) + 0.0:.{digits}f}" for number in numbers) + "]"

    if values.ndim == 1:
        definition = f"[f64; {len(values)}] = {row(values)}"
    else:
        rows = "".join(f"    {row(own)},\n" for own in values)
        definition = f"[[f64; {values.shape[1]}]; {len(values)}] = [\n{rows}]"
    return f"\n/// {comment}\n#[rustfmt::skip]\npub const {name}: {definition};\n"


def rust(constants: Constants) -> str:
    closure = constants.closure
    text = "//! The free surface's constants, as `python -m scripts.surface --write` fits them.\n"
    text += constant("NODE_WEIGHTS", "Quadrature weights of the first nodes.", closure.node_weights, 12)
    text += constant("HALF_WEIGHTS", "Quadrature weights of the first half nodes.", closure.half_weights, 12)
    text += constant("DIFFERENCES", "The differences at the first half nodes.", closure.rows, 12)
    for field, readings in zip(FIELDS, constants.readings, strict=True):
        for suffix, place, rows in [("", "at", readings[:LEVELS]), ("_MIDWAY", "midway below", readings[-LEVELS:])]:
            what = "Added to the weights" if suffix else "The weights"
            comment = f"{what} of the rows in {field.meaning} {place} each of the first levels."
            text += constant(field.name + suffix, comment, rows[:, :REACH], 8)
            if field.has_slope():
                text += constant("SLOPE" + suffix, "The same for h ∂vz/∂z at the surface.", rows[:, SLOPE], 8)
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="replace the file instead of checking it")
    should_write = parser.parse_args().write
    fitted = rust(fit())
    if should_write:
        SOURCE.write_text(fitted, encoding="utf-8")
        return
    stored = SOURCE.read_text(encoding="utf-8")
    number = re.compile(r"-?\d+\.\d+")
    if number.sub("", stored) != number.sub("", fitted):
        sys.exit(f"error: {SOURCE} does not have the tables of the fit")
    old, new = (np.array(number.findall(text), dtype=float) for text in (stored, fitted))
    difference = np.abs(new - old).max()
    if not difference <= TOLERANCE:
        sys.exit(f"error: a constant in {SOURCE} is {difference:.1e} from the fit's")
    print(f"the fit gives all {len(new)} constants within {difference:.0e}")


main()
