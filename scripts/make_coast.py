"""Make the synthetic ground and boreholes of jobs/coast.toml."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FOLDER = Path(__file__).resolve().parent.parent / "inputs" / "coast"
NOTE = "# Synthetic: made by scripts/make_coast.py. These are not observations.\n"
SIZE_M = 12_000
CELL_M = 150


def plain(x: Array, y: Array) -> Array:
    """1 in the middle of the coastal plain, and 0 far from it."""
    return np.asarray(np.exp(-(((x - 6000) / 2600) ** 2) - ((y - 6800) / 2400) ** 2))


def ground(x: Array, y: Array) -> Array:
    """Ridges in the south and on two headlands, and a sea that deepens to the north; in metres."""
    inland = 7600 + 900 * np.cos(2 * np.pi * x / SIZE_M) - y
    ridges = 0.7 + 0.2 * np.sin(x / 430 + y / 1100) + 0.1 * np.sin(y / 370 - x / 800)
    hills = 900 * np.tanh(inland / 2600) * ridges * (1 - plain(x, y)) ** 3
    return np.asarray(np.where(inland > 0, hills + 0.004 * inland, 450 * np.tanh(inland / 3000)))


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    nodes = np.arange(0.0, SIZE_M + 1, CELL_M)
    header = f"ncols {len(nodes)}\nnrows {len(nodes)}\nxllcenter 0\nyllcenter 0\ncellsize {CELL_M}"
    east, north = np.meshgrid(nodes, nodes[::-1])
    np.savetxt(FOLDER / "synthetic_ground.asc", ground(east, north), fmt="%d", header=header, comments="")
    x, y = (axis.ravel() for axis in np.meshgrid(nodes[::10], nodes[::10]))
    bedrock = ground(x, y) - np.maximum(500 * plain(x, y) - 30, 0)
    columns = np.column_stack([x, y, bedrock])
    np.savetxt(FOLDER / "bedrock.csv", columns, fmt="%d,%d,%d", header=NOTE + "x_m,y_m,elevation_m", comments="")


main()
