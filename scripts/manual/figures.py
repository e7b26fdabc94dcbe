"""Remakes the pictures in docs/ from the figures that the manual's jobs and the examples write into their reports.

    python3 -m scripts.manual.figures [PICTURE]... [--threads N]

Without names it makes all but those of real models, whose inputs are not part of the project.
Results stay in out/manual/, so a second call repeats only the steps that have changed.
"""

import argparse
import subprocess

from .common import DOCS, ROOT, jiban, write_template
from .jobs import complete_jobs
from .pictures import PICTURES, REAL_PICTURES, figure

WORK = ROOT / "out/manual"

# The jobs of `jiban new chain`.
TUTORIAL = {"chain": "job.toml", "truth": "truth.toml"}
# docs/grenoble.md shows the mountains on a coarser grid than the job's own.
COARSER = ["max_frequency_hz=0.5", "grid.spacing_m=166", "sources.1.moment_rate.sigma_s=0.9"]
CHANGES = {"grenoble-mountains": [f"{step}.{change}" for step in ("quake", "flat") for change in COARSER]}


def run(name: str, options: list[str]) -> None:
    folder = WORK / name
    of_the_manual = complete_jobs()
    if name in of_the_manual:
        of_the_manual[name].run(folder, options)
    elif name in TUTORIAL:
        write_template("chain", folder)
        jiban("run", folder / TUTORIAL[name], "--output", folder / "out", *options)
    else:
        changes = [f"--set={change}" for change in CHANGES.get(name, [])]
        jiban("run", ROOT / f"tests/field/{name}.toml", "--output", folder / "out", *changes, *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", nargs="*", default=list(PICTURES))
    parser.add_argument("--threads")
    arguments = parser.parse_args()
    known = PICTURES | REAL_PICTURES
    for picture in arguments.pictures:
        if picture not in known:
            parser.error(f"there is no picture `{picture}`; choose from {', '.join(known)}")
        for job in sorted({panel.split("/")[0] for panel in known[picture]}):
            run(job, ["--threads", arguments.threads] if arguments.threads else [])
        panels = [figure(WORK, panel) for panel in known[picture]]
        drawn = subprocess.check_output([ROOT / "scripts/picture.sh", *panels])
        (DOCS / f"{picture}.svg").write_bytes(drawn)
        print(f"docs/{picture}.svg: {len(drawn) // 1000} kB", flush=True)


if __name__ == "__main__":
    main()
