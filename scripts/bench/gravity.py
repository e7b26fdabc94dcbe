"""The gravity of 72 x 72 prisms beside harmonica's, and the growth of its cost."""

import harmonica
import numpy as np
import xarray as xr

from .common import Run, in_turn, run, timed

SPACING_M = 250.0
CONTRAST_KG_M3 = -620.0
TOLERANCE_MGAL = 0.01
JOB = """
[steps.timed]
task = "basement"
gravity = "gravity.nc"
start_depth = "depth.nc"
max_iterations = 0
std_mgal = 0.01
density_contrast_kg_m3 = {0}
grid = {{ spacing_m = {1}, x_m = [0, {2}], y_m = [0, {2}] }}
"""


def basin(count: int) -> xr.DataArray:
    """A synthetic basin, 600 m deep, with sediment under every node."""
    side = SPACING_M * np.arange(count)
    x, y = np.meshgrid(side / side[-1], side / side[-1])
    depth = 10 + 590 * np.exp(-(((x - 0.45) / 0.2) ** 2) - ((y - 0.55) / 0.3) ** 2)
    return xr.DataArray(depth, {"y": side, "x": side}, name="depth")


def forward(depth: xr.DataArray) -> Run:
    files = {"depth.nc": bytes(depth.to_netcdf()), "gravity.nc": bytes(xr.zeros_like(depth).to_netcdf())}
    return run(JOB.format(CONTRAST_KG_M3, SPACING_M, depth.x.values[-1]), files)


def prisms() -> None:
    depth, half = basin(72), SPACING_M / 2
    x, y = (axis.ravel() for axis in np.meshgrid(depth.x, depth.y))
    ground = np.zeros_like(x)
    bodies = np.column_stack([x - half, x + half, y - half, y + half, -depth.values.ravel(), ground])
    exact = np.zeros_like(x)

    def theirs(stations: slice = slice(None)) -> None:
        places = (x[stations], y[stations], ground[stations])
        exact[stations] = harmonica.prism_gravity(places, bodies, ground + CONTRAST_KG_M3, "g_z", parallel=False)

    theirs(slice(2))  # Compiles harmonica.
    mine, peer = in_turn(lambda: forward(depth).seconds, lambda: timed(theirs))
    error = np.abs(forward(depth).result.predicted_gravity.values.ravel() - exact).max()
    print(f"gravity of 72 x 72 prisms: jiban {1e3 * mine:.0f} ms, harmonica {1e3 * peer:.0f} ms", end="")
    print(f", ratio {peer / mine:.0f} (largest difference {error:.5f} mGal)", flush=True)
    if not error < TOLERANCE_MGAL:
        raise SystemExit(f"the two differ by more than {TOLERANCE_MGAL} mGal")


def main() -> None:
    prisms()
    for count in (250, 500, 1000):
        print(f"gravity of {count} x {count} prisms, once: {forward(basin(count)).seconds:.2f} s", flush=True)
