"""Whole jobs with relief and water, beside the same jobs on flat, dry ground."""

import statistics

from .common import REPEATS, ROOT, Run, run, use_cores

QUAKE = """
[steps.timed]
task = "simulate"
model = "{model}"
topography = {topography}
duration_s = 6
max_frequency_hz = {frequency}
grid = {{ spacing_m = 100, x_m = [0, 12000], y_m = [0, 12000], depth_m = 6000 }}
[[steps.timed.sources]]
kind = "point"
x_m = 8500
y_m = 4000
depth_m = 4500
magnitude = 5
strike_deg = 70
dip_deg = 45
rake_deg = 90
moment_rate = {{ kind = "gaussian", sigma_s = 0.45 }}
"""
GROUND = f'"{ROOT}/inputs/coast/synthetic_ground.asc"'
# The basin of the example, which comes before its first simulation.
EXAMPLE = (ROOT / "jobs/coast.toml").read_text(encoding="utf-8")
BASIN = EXAMPLE[EXAMPLE.index("[steps.plain]") : EXAMPLE.index("[steps.quake]")].replace("../", f"{ROOT}/")
FILES = {"rock.csv": "h,vp,vs,density\n0,4600,2600,2550\n"}


def beside_flat(name: str, model: str, frequency: float, topography: str) -> None:
    def simulate(own: str) -> Run:
        job = QUAKE.format(model=model, topography=own, frequency=frequency)
        return run(job + (BASIN if model == "@plain" else ""), FILES, threads=2)

    pairs = [(simulate(topography), simulate("false")) for _ in range(REPEATS)]
    time = statistics.median(bent.seconds / flat.seconds for bent, flat in pairs)
    bent, flat = pairs[0]
    print(
        f"{name}, two threads: {time:.2f} times the flat job's time and {bent.peak_bytes / flat.peak_bytes:.2f} times "
        f"its memory, with {bent.result.cells / flat.result.cells:.2f} times the cells "
        f"and {bent.result.time_steps / flat.result.time_steps:.2f} times the steps",
        flush=True,
    )


def main() -> None:
    use_cores(2)
    beside_flat("elastic rock under hills", "rock.csv", 3.0, f"{GROUND}\nwater = false")
    beside_flat("a basin under hills and a sea", "@plain", 1.0, GROUND)
