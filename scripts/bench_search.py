"""Measure what islands, migration and least squares gain on the exact Rayleigh curve of Model B."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).resolve().parent.parent
RUNS = 20
THICKNESS, VS = np.loadtxt(ROOT / "inputs/models/model_b.csv", delimiter=",", skiprows=2)[:-1].T
# Shares of the true value. They are off-centre, so that the middle of the ranges is no answer.
RANGES = {"narrow": ((0.7, 1.7), (0.4, 1.3)), "wide": ((0.25, 6.0), (0.15, 4.0))}
FASTEST_M_S = 3600
POPULATIONS = {
    "one of 256": "islands = 1, population = 256",
    "8 of 32, isolated": "migrants = 0",
    "8 of 32, with migration": "migrants = 1",
}


def job(search: str, ranges: str) -> str:
    """Each site has its own random stream, so the sites are independent runs."""
    curve = ROOT / "inputs/sites/b_rayleigh.csv"
    sites = ", ".join(f"{{ name = 'run{run}', dispersion = '{curve}' }}" for run in range(RUNS))
    spans = np.array(RANGES[ranges])
    layers = "".join(
        f"{{ thickness_m = {(thickness * spans[n % 2]).tolist()}, "
        f"vs_m_s = {np.minimum(vs * spans[1 - n % 2], FASTEST_M_S).tolist()} }}, "
        for n, (thickness, vs) in enumerate(zip(THICKNESS, VS, strict=True))
    )
    return (
        "format = 1\n[steps.runs]\ntask = 'invert'\nrelation = 'kitsunezaki'\nuncertainty = false\n"
        f"sites = [{sites}]\nlayers = [{layers}{{ vs_m_s = 3000 }}]\nsearch = {{ {search} }}\n"
    )


def measure(search: str, ranges: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "job.toml").write_text(job(search, ranges))
        command = [str(ROOT / "target/release/jiban"), "run", "job.toml", "--output", "."]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        result = xr.load_dataset(Path(scratch, "runs.nc"))
    ratios = np.hstack([result.thickness.values[:, :-1] / THICKNESS, result.vs.values[:, :-1] / VS])
    worst = 100 * abs(ratios - 1).max(axis=1)
    misfit, seconds = float(result.misfit.median()), result.wall_time_s / RUNS
    return f"{misfit:.1e} | {np.median(worst):.2g}% | {(worst < 1).sum()} | {seconds:.2f}"


def main() -> None:
    print(f"| ranges | least squares | populations | misfit | worst parameter | of {RUNS} within 1% | seconds a run |")
    for ranges, finish in (("narrow", "false"), ("narrow", "true"), ("wide", "true")):
        for name, search in POPULATIONS.items():
            figures = measure(f"{search}, least_squares = {finish}", ranges)
            print(f"| {ranges} | {finish} | {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
