"""Time jiban beside its peers, in turn, on the same work and on one core."""

import contextlib
import json
import os
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Array = NDArray[np.float64]
Timer = Callable[[], float]

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 3
MODELS = 500
FREQUENCIES_HZ = np.geomspace(0.1, 5.0, 60)
MODEL_B = np.loadtxt(ROOT / "inputs/models/model_b.csv", delimiter=",", skiprows=2)
SHAPE = (256, 256, 128)
BORDER = 12
WAVE_JOB = """
format = 1
[steps.quake]
task = "simulate"
model = "model.csv"
duration_s = 1.2
max_frequency_hz = 3.5
grid = {{ spacing_m = 100, x_m = [0, {0}], y_m = [0, {1}], depth_m = {2}, coarsen = false, absorbing_cells = {3} }}
[[steps.quake.sources]]
kind = "point"
x_m = 11500
y_m = 11500
depth_m = 2000
moment_n_m = 1e18
strike_deg = 0
dip_deg = 90
rake_deg = 0
moment_rate = {{ kind = "gaussian", sigma_s = 0.12 }}
"""


def side_by_side(ours: Timer, theirs: Timer) -> tuple[float, float]:
    pairs = [(ours(), theirs()) for _ in range(REPEATS)]
    return statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def varied_models() -> Array:
    """Model B with each thickness and Vs above the half-space varied by 50%; columns h, Vp, Vs, density."""
    factors = np.random.default_rng(1).uniform(0.5, 1.5, (MODELS, *MODEL_B.shape))
    factors[:, -1] = 1
    thickness, vs = np.moveaxis(MODEL_B * factors, -1, 0)
    vp = 1.11 * vs + 1290
    return np.stack([thickness, vp, vs, 1247.5 + 0.399 * vp - 0.026e-3 * vp**2], axis=-1)


def build_dispersion_program() -> str:
    command = ["cargo", "build", "--release", "--locked", "--bench", "dispersion", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    built = [message for message in map(json.loads, lines) if message.get("target", {}).get("kind") == ["bench"]]
    return str(built[-1]["executable"])


def dispersion(program: str, modes: int) -> None:
    from disba import DispersionError, PhaseDispersion

    models, periods = varied_models(), 1 / FREQUENCIES_HZ[::-1]
    text = "\n".join(" ".join(map(str, row.ravel())) for row in [FREQUENCIES_HZ, *models])
    our_curves, their_curves = np.full((2, MODELS, periods.size, modes), np.nan)

    def ours() -> float:
        output = subprocess.run([program, str(modes)], input=text, check=True, capture_output=True, text=True).stdout
        seconds, *curves = output.splitlines()
        our_curves[:] = np.loadtxt(curves).reshape(our_curves.shape)[:, ::-1]
        return float(seconds)

    def theirs() -> float:
        started = time.perf_counter()
        curves = {}
        for number, model in enumerate(models / 1000):
            solver = PhaseDispersion(*model.T)
            # A model on which disba gives up counts as done, which favours it.
            with contextlib.suppress(DispersionError):
                for mode in range(modes):
                    curves[number, mode] = solver(periods, mode=mode)
        seconds = time.perf_counter() - started
        for (number, mode), curve in curves.items():
            their_curves[number, np.searchsorted(periods, curve.period), mode] = 1000 * curve.velocity
        return seconds / MODELS

    theirs()  # Compiles disba.
    mine, peer = side_by_side(ours, theirs)
    same = np.isclose(our_curves, their_curves, rtol=1e-4, equal_nan=True).mean()
    work = "fundamental Rayleigh curve" if modes == 1 else f"Rayleigh modes 0 to {modes - 1}"
    print(f"{work}: jiban {1e6 * mine:.0f} µs, disba {1e6 * peer:.0f} µs, ratio {peer / mine:.1f}", end="")
    print(f" ({100 * same:.1f}% of the values agree)", flush=True)


def waves() -> None:
    from examples.seismic.viscoelastic.viscoelastic_example import viscoelastic_setup

    warnings.simplefilter("ignore")  # Devito's example uses parts of SymPy that are deprecated.
    inner = tuple(count - 2 * BORDER for count in SHAPE)
    solver = viscoelastic_setup(shape=inner, spacing=(100.0,) * 3, tn=800.0, space_order=4, nbl=BORDER)
    assert tuple(solver.model.grid.shape) == SHAPE and solver.model.dtype == np.float32

    def theirs() -> float:
        """By Devito's own timer of the stencil loops, without its set-up, sources and receivers."""
        seconds = max(section.time for section in solver.forward()[-1].values())
        return float(np.prod(SHAPE) * (solver.geometry.nt - 1) / seconds)

    def ours() -> float:
        """By the wall time of the whole step, set-up included."""
        with tempfile.TemporaryDirectory() as scratch:
            job, model = Path(scratch, "job.toml"), Path(scratch, "model.csv")
            job.write_text(WAVE_JOB.format(*(100 * (n - 1) for n in (*inner[:2], SHAPE[2] - BORDER)), BORDER))
            model.write_text("h,vp,vs,density,qp,qs\n1000,4000,2000,2600,120,40\n0,6000,3464,2700,155.9,69.3\n")
            command = [str(ROOT / "target/release/jiban"), "run", str(job), "--output", scratch, "--threads", "1"]
            subprocess.run(command, check=True, capture_output=True)
            result = xr.load_dataset(Path(scratch, "quake.nc"))
        assert result.cells == np.prod(SHAPE)
        return float(result.cells * result.time_steps / result.wall_time_s)

    mine, peer = side_by_side(ours, theirs)
    print(f"viscoelastic cell updates: jiban {mine / 1e6:.0f} million/s, Devito {peer / 1e6:.0f} million/s", end="")
    print(f", ratio {mine / peer:.1f}", flush=True)


def main() -> None:
    program = build_dispersion_program()
    os.environ.update(OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1", DEVITO_LOGGING="ERROR")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"one core, medians of {REPEATS}", flush=True)
    dispersion(program, 1)
    dispersion(program, 3)
    waves()


if __name__ == "__main__":
    main()
