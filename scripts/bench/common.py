"""Running jiban, and timing programs in turn."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
JIBAN = os.environ.get("JIBAN", str(ROOT / "target/release/jiban"))
REPEATS = 3
# The NetCDF library cannot be called from two threads at once.
NETCDF = threading.Lock()
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
# Thickness and Vs; the last row is the half-space.
MODEL_B = np.loadtxt(ROOT / "inputs/models/model_b.csv", delimiter=",", skiprows=2)
# A child starts with its parent's peak of memory, so a small process stands between.
METER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Run(NamedTuple):
    result: xr.Dataset
    seconds: float
    """Of the whole program, with its start and its files."""
    peak_bytes: int


def use_cores(count: int) -> None:
    """Binds this process, and those that it starts from now on, where the system allows it."""
    if CORES:
        os.sched_setaffinity(0, CORES[-count:])


def in_turn(*measures: Callable[[], float]) -> list[float]:
    """Alternates between them, so that a change in the machine's load touches all alike."""
    rounds = [[measure() for measure in measures] for _ in range(REPEATS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run(
    steps: str, files: Mapping[str, str | bytes] | None = None, before: tuple[str, ...] = (), threads: int = 1
) -> Run:
    """Runs a job whose step `timed` is the result. `before` is a launcher."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in {"job.toml": f"format = 1\nreport = false\n{steps}", **(files or {})}.items():
            Path(scratch, name).write_bytes(content.encode() if isinstance(content, str) else content)
        command = [*before, JIBAN, "run", "job.toml", "--output", "out", "--threads", str(threads)]
        metered = [sys.executable, "-S", "-c", METER, *command]
        done = subprocess.run(metered, cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(done.stderr)
        seconds, kilobytes = done.stdout.split()
        with NETCDF:
            return Run(xr.load_dataset(Path(scratch, "out/timed.nc")), float(seconds), 1024 * int(kilobytes))


def with_relation(thickness: Array, vs: Array) -> Array:
    """Columns of thickness, Vp, Vs and density, by the Kitsunezaki relation."""
    vp = 1.11 * vs + 1290
    return np.stack([thickness, vp, vs, 1247.5 + 0.399 * vp - 0.026e-3 * vp**2], axis=-1)
