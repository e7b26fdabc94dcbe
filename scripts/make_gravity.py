"""Make the synthetic inputs of jobs/gravity-basin.toml, with harmonica."""

from pathlib import Path

import harmonica
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FOLDER = Path(__file__).resolve().parent.parent / "inputs" / "gravity"
NOTE = "# Synthetic: made by scripts/make_gravity.py. These are not observations.\n"
SIZE_M = 12_000.0
CELL_M = 200.0
CONTRAST_KG_M3 = -620.0
SITES_M = np.array([[5000, 7000], [7000, 8000], [6000, 5000], [3500, 8500], [8500, 6500], [6500, 3000]], dtype=float)


def bedrock_depth(x: Array, y: Array) -> Array:
    plain = 600 * np.exp(-(((x - 6000) / 2800) ** 2) - ((y - 7500) / 2200) ** 2)
    valley = 300 * np.exp(-(((x - 6800) / 1300) ** 2) - ((y - 3500) / 2200) ** 2)
    return np.asarray(np.maximum(plain + valley - 20, 0))


def ground(x: Array, y: Array) -> Array:
    """A level plain between hills; in metres above sea level."""
    return np.asarray(10 + 0.06 * np.maximum(np.hypot(x - 6000, (y - 6000) / 1.15) - 5000, 0))


def save(name: str, header: str, columns: list[Array], formats: str) -> None:
    np.savetxt(FOLDER / name, np.column_stack(columns), fmt=formats, header=NOTE + header, comments="")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    rng = np.random.default_rng(6)
    east, north = (axis.ravel() for axis in np.meshgrid(*[np.arange(0, SIZE_M + 1, CELL_M)] * 2))
    top, half = ground(east, north), CELL_M / 2
    prisms = np.column_stack(
        [east - half, east + half, north - half, north + half, top - bedrock_depth(east, north), top]
    )
    x, y = rng.uniform(0, SIZE_M, (2, 400)).round()
    basin = harmonica.prism_gravity((x, y, ground(x, y)), prisms, np.full(top.size, CONTRAST_KG_M3), field="g_z")
    gravity = basin + 18 + 4e-4 * x + 3e-4 * y + 0.05 * rng.standard_normal(x.size)
    save("stations.csv", "x_m,y_m,height_m,gravity_mgal", [x, y, ground(x, y), gravity], "%.0f,%.0f,%.1f,%.2f")

    x, y = np.repeat(SITES_M, 2, axis=0).T
    exact = bedrock_depth(x, y) * np.tile([0.35, 1.0], len(SITES_M))
    columns = [x, y, np.tile([1.0, 2.0], len(SITES_M)), exact * (1 + 0.05 * rng.standard_normal(x.size)), 0.05 * exact]
    save("sites.csv", "x_m,y_m,interface,depth_m,std_m", columns, "%.0f,%.0f,%.0f,%.0f,%.0f")

    side = np.arange(0, SIZE_M + 1, 500)
    header = f"ncols {side.size}\nnrows {side.size}\nxllcenter 0\nyllcenter 0\ncellsize 500"
    np.savetxt(FOLDER / "synthetic_dem.asc", ground(*np.meshgrid(side, side[::-1])), "%.0f", header=header, comments="")
    (FOLDER / "crust.csv").write_text(NOTE + "thickness_m,vs_m_s\n2000,3000\n14000,3400\n0,3800\n")


if __name__ == "__main__":
    main()
