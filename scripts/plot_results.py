"""Draw the bedrock, the PGV map and the seismograms of a job with the steps profiles, basin and quake."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the job's results")
    parser.add_argument("picture", type=Path, help="the file to write")
    arguments = parser.parse_args()
    profiles, basin, quake = (
        xr.load_dataset(arguments.folder / f"{step}.nc", decode_timedelta=False)
        for step in ("profiles", "basin", "quake")
    )
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(14, 4.2), layout="constrained")
    bedrock = basin.interface_depth.isel(interface=-1)
    for axes, grid, colours, label in (
        (left, bedrock, "cividis_r", "bedrock depth (m)"),
        (middle, quake.pgv, "magma", "PGV (m/s)"),
    ):
        figure.colorbar(axes.pcolormesh(grid.x / 1000, grid.y / 1000, grid, cmap=colours), label=label, shrink=0.85)
        axes.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")
    left.plot(profiles.x / 1000, profiles.y / 1000, "^", color="white", markeredgecolor="black", markersize=5)
    depths = [float(bedrock.max()) * share for share in (0.25, 0.5, 0.75)]
    middle.contour(bedrock.x / 1000, bedrock.y / 1000, bedrock, depths, colors="white", linewidths=0.5)

    north = quake.velocity.sel(component="north")
    gap = 1.3 * float(abs(north).max())
    right.plot(quake.time, north.values.T + gap * np.arange(quake.receiver.size), color="black", linewidth=0.8)
    names = [str(name).replace("$", r"\$") for name in quake.receiver.values]
    right.set_yticks(gap * np.arange(len(names)), names)
    right.set(xlabel="time (s)", title=f"north velocity, traces {gap:.2f} m/s apart")
    for name, x, y in zip(names, quake.receiver_x / 1000, quake.receiver_y / 1000, strict=True):
        middle.plot(x, y, "v", color="cyan", markersize=4)
        middle.annotate(name, (x, y), xytext=(4, 2), textcoords="offset points", color="cyan", fontsize=8)
    figure.savefig(arguments.picture, dpi=85)


if __name__ == "__main__":
    main()
