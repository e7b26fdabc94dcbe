"""Time the gravity of 72 x 72 prisms beside harmonica's, on one core, and the growth of its cost."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from bench import REPEATS, ROOT, Array, side_by_side

SPACING_M = 250.0
CONTRAST_KG_M3 = -620.0
TOLERANCE_MGAL = 0.01
JOB = """
format = 1
[steps.forward]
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


def forward(depth: xr.DataArray) -> tuple[float, Array]:
    """The wall time of the whole program, with its start and its files, and the gravity."""
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "job.toml")
        job.write_text(JOB.format(CONTRAST_KG_M3, SPACING_M, depth.x.values[-1]))
        depth.to_netcdf(Path(scratch, "depth.nc"))
        xr.zeros_like(depth).to_netcdf(Path(scratch, "gravity.nc"))
        command = [str(ROOT / "target/release/jiban"), "run", str(job), "--output", scratch, "--threads", "1"]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        return seconds, xr.load_dataset(Path(scratch, "forward.nc")).predicted_gravity.values.ravel()


def prisms() -> None:
    import harmonica

    depth, half = basin(72), SPACING_M / 2
    x, y = (axis.ravel() for axis in np.meshgrid(depth.x, depth.y))
    ground = np.zeros_like(x)
    bodies = np.column_stack([x - half, x + half, y - half, y + half, -depth.values.ravel(), ground])
    exact = np.zeros_like(x)

    def theirs(stations: slice = slice(None)) -> float:
        started = time.perf_counter()
        places = (x[stations], y[stations], ground[stations])
        exact[stations] = harmonica.prism_gravity(places, bodies, ground + CONTRAST_KG_M3, "g_z", parallel=False)
        return time.perf_counter() - started

    theirs(slice(2))  # Compiles harmonica.
    mine, peer = side_by_side(lambda: forward(depth)[0], theirs)
    error = np.abs(forward(depth)[1] - exact).max()
    print(f"gravity of 72 x 72 prisms: jiban {1e3 * mine:.0f} ms, harmonica {1e3 * peer:.0f} ms", end="")
    print(f", ratio {peer / mine:.0f} (largest difference {error:.5f} mGal)", flush=True)
    if not error < TOLERANCE_MGAL:
        raise SystemExit(f"the two differ by more than {TOLERANCE_MGAL} mGal")


def main() -> None:
    os.environ.update(OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"one core, medians of {REPEATS}", flush=True)
    prisms()
    for count in (250, 500, 1000):
        print(f"gravity of {count} x {count} prisms: {forward(basin(count))[0]:.2f} s", flush=True)


if __name__ == "__main__":
    main()
