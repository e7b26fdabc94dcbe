"""Measure what islands, migration and least squares gain on the exact Rayleigh curve of Model B."""

import numpy as np

from .common import MODEL_B, ROOT, Array, run

RUNS = 20
CURVE = ROOT / "inputs/sites/b_rayleigh.csv"
THICKNESS, VS = MODEL_B[:-1].T
# Shares of the true value. They are off-centre, so that the middle of the ranges is no answer.
RANGES = {"narrow": ((0.7, 1.7), (0.4, 1.3)), "wide": ((0.25, 6.0), (0.15, 4.0))}
FASTEST_M_S = 3600
POPULATIONS = {
    "one of 256": "islands = 1, population = 256",
    "8 of 32, isolated": "migrants = 0",
    "8 of 32, with migration": "migrants = 1",
}


def ranges(width: str) -> list[Array]:
    """For each layer, those of its thickness and of its Vs."""
    spans = np.array(RANGES[width])
    return [
        np.array([thickness * spans[n % 2], np.minimum(vs * spans[1 - n % 2], FASTEST_M_S)])
        for n, (thickness, vs) in enumerate(zip(THICKNESS, VS, strict=True))
    ]


def job(search: str, width: str, runs: int = RUNS, seed: int = 1) -> str:
    """Each site has its own random stream, so the sites are independent runs."""
    sites = ", ".join(f"{{ name = 'run{number}', dispersion = '{CURVE}' }}" for number in range(runs))
    layers = "".join(f"{{ thickness_m = {h.tolist()}, vs_m_s = {vs.tolist()} }}, " for h, vs in ranges(width))
    return (
        f"[steps.timed]\ntask = 'invert'\nrelation = 'kitsunezaki'\nuncertainty = false\nseed = {seed}\n"
        f"sites = [{sites}]\nlayers = [{layers}{{ vs_m_s = 3000 }}]\nsearch = {{ {search} }}\n"
    )


def worst_errors(thickness: Array, vs: Array) -> Array:
    """Of each model's worst parameter, in per cent."""
    ratios = np.hstack([thickness[:, :-1] / THICKNESS, vs[:, :-1] / VS])
    return np.asarray(100 * abs(ratios - 1).max(axis=1))


def measure(search: str, width: str) -> str:
    result = run(job(search, width)).result
    worst = worst_errors(result.thickness.values, result.vs.values)
    misfit, seconds = float(result.misfit.median()), result.wall_time_s / RUNS
    return f"{misfit:.1e} | {np.median(worst):.2g}% | {(worst < 1).sum()} | {seconds:.2f}"


def main() -> None:
    print(f"| ranges | least squares | populations | misfit | worst parameter | of {RUNS} within 1% | seconds a run |")
    for width, finish in (("narrow", "false"), ("narrow", "true"), ("wide", "true")):
        for name, search in POPULATIONS.items():
            figures = measure(f"{search}, least_squares = {finish}", width)
            print(f"| {width} | {finish} | {name} | {figures} |", flush=True)
