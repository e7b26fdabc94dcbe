"""Memory by rank, the cost of a site in large surveys, and a model of the solver on many ranks."""

import math
import os

from .common import CORES, ROOT, run, use_cores
from .inversion import SURVEY, survey
from .waves import BORDER, simulate

# The model's grid and machine. Cell updates a second on a core, seconds a message, and bytes a second for a rank.
SIDE, ROWS = 4000, 200
RATE, LATENCY, BANDWIDTH = 90e6, 2e-6, 200e6
# A cell in a side border moves half as much memory again.
BORDER_COST = 0.5
BLOCK, HALO = 16, 2


def launcher(ranks: int) -> tuple[str, ...]:
    return (str(ROOT / "scripts/mpirun.sh"), str(ranks))


def work(across: int, along: int, borders: int) -> float:
    """Seconds a step for a patch with this many borders along each axis. Rows are whole blocks."""
    width = BLOCK * math.ceil(across / BLOCK)
    return ROWS * (width * along + BORDER_COST * borders * (BLOCK * along + BORDER * width)) / RATE


def modelled(ranks: int) -> str:
    """The corner rank's work and an inner rank's messages."""
    patches = [(math.ceil(SIDE / count), math.ceil(SIDE / (ranks // count))) for count in range(1, ranks + 1)]
    across, along = min(
        patches, key=lambda patch: work(patch[0], patch[1], 0) * RATE / ROWS + 12 * patch[1] + 2 * patch[0]
    )
    # Each half step sends three components, two cells deep, through each face.
    sent = 2 * 2 * (across + along) * 3 * HALO * ROWS * 4
    # Every fourth step the ranks agree on whether to save.
    talk = (8 + math.log2(ranks) / 4) * LATENCY + sent / BANDWIDTH
    ideal, own = work(SIDE, SIDE, 2) / ranks, work(across, along, 1)
    efficiency = f"{ideal / (own + talk):.0%} efficient, or {ideal / own:.0%} if the messages are hidden"
    return f"model of {ranks} ranks: {across} x {along} columns, {sent / 1e6:.1f} MB a step, {efficiency}"


def main() -> None:
    use_cores(len(CORES))
    os.environ.update(OMPI_MCA_mpi_yield_when_idle="1", OMPI_MCA_hwloc_base_binding_policy="none")
    for ranks in (1, 2, 4, 8, 16):
        done = simulate("damped.csv", launcher(ranks))
        print(f"{ranks} ranks, once: {done.peak_bytes / 1e6:.0f} MB in the largest", end="")
        print(f", {done.result.cell_updates_per_s / 1e6:.0f} million cell updates/s", flush=True)
    quick = SURVEY + "search = { islands = 1, generations = 10 }\nuncertainty = false\n"
    for sites in (100, 1000, 10000):
        done = run(quick, survey(sites), launcher(2))
        print(f"{sites} sites on 2 ranks, once: {1e3 * done.result.wall_time_s / sites:.2f} ms a site", end="")
        print(f", {done.seconds:.1f} s in all, {done.peak_bytes / 1e6:.0f} MB", flush=True)
    print(modelled(1000), modelled(10000), sep="\n")
