"""How often the intervals of an inversion hold the truth, at synthetic sites that are not of its prior.

It writes its result and a picture to out/coverage.nc and .svg. SITES sets their number; 300 take an hour on two cores.
"""

import os
import re
import resource

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .common import CORES, ROOT, Array, run, use_cores
from .synthetic_sites import Ground, survey_files, surveyed_curve, toro_ground

SITES = int(os.environ.get("SITES", 300))
DEPTHS_M = np.array([5.0, 10.0, 20.0, 40.0])
# The deviation of ln Vs that the percentiles add to the draws, for beds that are too thin to resolve.
THIN_BEDS = 0.07
NOMINAL = np.linspace(0, 0.98, 50)
# A reversal is a fall of Vs by this factor in the top 30 m.
REVERSAL = 1.4
# The same wide ranges for every site, as a user who guesses at the layering would give them.
GIVEN_LAYERS = """
layers = [
  { thickness_m = [1, 6], vs_m_s = [50, 1500] },
  { thickness_m = [2, 12], vs_m_s = [50, 1500] },
  { thickness_m = [4, 25], vs_m_s = [60, 2000] },
  { thickness_m = [8, 50], vs_m_s = [80, 2500] },
  { vs_m_s = [100, 3500] },
]
"""
# The second is wrong for these sites, whose top soil is dry, and some of which have reversals.
ASSUMPTIONS = {
    "a searched water table": "water_table_m = [0, 30]",
    "saturated soil and no reversals": "relation = 'kitsunezaki'\nvs_increasing = true",
}
JOB = f"[steps.timed]\ntask = 'invert'\nsites = 'sites.csv'\ndepths_m = {DEPTHS_M.tolist()}\n"


def figures_of(ground: Ground) -> Array:
    """Vs30, and Vs at each depth."""
    return np.append(ground.vs30(), ground.vs_at(DEPTHS_M))


def has_reversal(ground: Ground) -> bool:
    vs = ground.vs_at(np.arange(0.05, 30, 0.1))
    return bool(np.max(np.maximum.accumulate(vs) / vs) >= REVERSAL)


def ranks(result: xr.Dataset, truth: Array) -> Array:
    """For each site and figure, the share of the posterior's draws that lie below the truth."""
    rows = []
    random = np.random.default_rng(1)
    for thicknesses, speeds, own in zip(
        result.posterior_thickness.values, result.posterior_vs.values, truth, strict=True
    ):
        draws = [figures_of(Ground(thickness, vs, 0, 0)) for thickness, vs in zip(thicknesses, speeds, strict=True)]
        beds = random.normal(size=(len(draws), len(own))) * np.append(0, np.full(len(DEPTHS_M), THIN_BEDS))
        rows.append(np.mean(np.array(draws) * np.exp(beds) < own, axis=0))
    return np.array(rows)


def draw(shares_below: Array) -> None:
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "coverage"})
    figure = Figure(figsize=(4.2, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="nominal coverage (%)", ylabel="actual coverage (%)", xlim=(0, 100), ylim=(0, 100))
    axes.set_title(f"{len(shares_below)} synthetic sites")
    axes.plot([0, 100], [0, 100], color="0.7", linestyle="dashed")
    for name, own in {"Vs30": shares_below[:, 0], "Vs at 5, 10, 20 and 40 m": shares_below[:, 1:]}.items():
        axes.plot(100 * NOMINAL, [100 * np.mean(abs(own - 0.5) < level / 2) for level in NOMINAL], label=name)
    axes.legend()
    (ROOT / "out").mkdir(exist_ok=True)
    figure.savefig(ROOT / "out/coverage.svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})


def describe(name: str, low: Array, high: Array, found: Array, truth: Array) -> None:
    errors = 100 * abs(found / truth - 1)
    print(
        f"{name}: outside its 90% interval {np.mean((truth < low) | (truth > high)):.1%},",
        f"median width {np.median((high - low) / truth):.1%},",
        f"error {np.median(errors):.1f}% at the median and {errors.max():.0f}% at worst",
    )


def describe_sites(title: str, result: xr.Dataset, truth: Array) -> None:
    print(f"{len(truth)} {title}")
    describe("  Vs30", result.vs30_p05.values, result.vs30_p95.values, result.vs30_p50.values, truth[:, 0])
    describe("  Vs", result.vs_p05.values, result.vs_p95.values, result.vs_p50.values, truth[:, 1:])
    causes = [re.sub(r"\b\d[\d.]*", "N", text) for own in result.message.values if own for text in own.split("; ")]
    print(f"  {np.mean(result.message.values != ''):.1%} have a message", flush=True)
    for cause in sorted(set(causes)):
        print(f"    {causes.count(cause)} times: {cause}")


def main() -> None:
    cores = max(len(CORES), 1)
    use_cores(cores)
    random = np.random.default_rng(1995)
    grounds = [toro_ground(random) for _ in range(SITES)]
    files = survey_files([surveyed_curve(ground, random) for ground in grounds])
    truth = np.array([figures_of(ground) for ground in grounds])

    result = run(JOB, files, threads=cores).result
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{(usage.ru_utime + usage.ru_stime) / SITES:.1f} core-seconds a site")
    describe_sites("sites without layers", result, truth)
    reversed_sites = np.flatnonzero([has_reversal(ground) for ground in grounds])
    if reversed_sites.size:
        describe_sites("of those, with a reversal", result.isel(site=reversed_sites), truth[reversed_sites])
    draw(ranks(result, truth))
    result.to_netcdf(ROOT / "out/coverage.nc")

    for name, keys in ASSUMPTIONS.items():
        layered = run(JOB + GIVEN_LAYERS + keys, files, threads=cores).result
        describe_sites(f"sites with five given layers and {name}", layered, truth)
