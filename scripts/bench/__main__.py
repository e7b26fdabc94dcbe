"""Run the named benchmarks, or the usual ones."""

import importlib
import os
import sys
import warnings

from .common import REPEATS, use_cores

USUAL = [
    "dispersion",
    "inversion",
    "noise",
    "gravity",
    "waves",
    "volume",
    "relief",
    "reciprocity",
    "released",
    "estimates",
]


def main() -> None:
    # The peers read these when they are imported.
    os.environ.update(OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1", DEVITO_LOGGING="ERROR")
    warnings.simplefilter("ignore")
    print(f"one core unless it says otherwise, medians of {REPEATS}", flush=True)
    for name in sys.argv[1:] or USUAL:
        use_cores(1)
        importlib.import_module(f".{name}", __package__).main()


main()
