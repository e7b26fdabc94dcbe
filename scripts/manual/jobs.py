"""Runs every complete job of the manual and the README, and fails if one fails, warns or lacks its picture's figures.

A complete job is a TOML block that has the line `format = 1`. Its first line tells the reader, and this script,
what it is called and where its inputs are:

    # hvsr.toml, with the inputs of: jiban new noise DIR
    # relief.toml, in the root of the repository
    # forward.toml

Arguments are passed on to `jiban run`, as in `python3 -m scripts.manual.jobs --threads 1`.
"""

import re
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .common import ROOT, jiban, pages, write_template
from .pictures import check_panels

BLOCK = re.compile(r"^```toml\n(.*?)^```", re.MULTILINE | re.DOTALL)


@dataclass
class Job:
    name: str
    page: Path
    text: str
    template: str | None

    def run(self, folder: Path, options: list[str]) -> str:
        """Runs the job in a folder of its own, with its results in `out` there, and returns the log."""
        if self.template:
            write_template(self.template, folder)
        elif not folder.exists():
            folder.mkdir(parents=True)
            (folder / "inputs").symlink_to(ROOT / "inputs")
        file = folder / f"{self.name}.toml"
        file.write_text(self.text)
        return jiban("run", file, "--output", folder / "out", *options)


def complete_jobs() -> dict[str, Job]:
    jobs: dict[str, Job] = {}
    for page in pages():
        for number, text in enumerate(BLOCK.findall(page.read_text()), 1):
            if not re.search(r"^format = 1\b", text, re.MULTILINE):
                continue
            named = re.match(r"# ([\w-]+)\.toml", text)
            name = named[1] if named else f"{page.stem}-{number}"
            if name in jobs:
                raise SystemExit(f"error: {page.name} and {jobs[name].page.name} both have a job {name}.toml")
            template = re.match(r"#.*jiban new (\w+)", text)
            jobs[name] = Job(name, page, text, template[1] if template else None)
    return jobs


def tasks_without_a_job(jobs: list[Job]) -> list[str]:
    tasks = re.findall(r'^    "(\w+)" => \w+\(', (ROOT / "src/tasks/mod.rs").read_text(), re.MULTILINE)
    if not tasks:
        raise SystemExit("error: the list of tasks is no longer in src/tasks/mod.rs")
    return [task for task in tasks if not any(f'task = "{task}"' in job.text for job in jobs)]


def main() -> int:
    jobs = list(complete_jobs().values())
    faults = [f"the manual has no complete job of the task `{task}`" for task in tasks_without_a_job(jobs)]
    with tempfile.TemporaryDirectory() as scratch:
        for job in jobs:
            start = time.monotonic()
            log = job.run(Path(scratch) / job.name, sys.argv[1:])
            check_panels(Path(scratch), job.name)
            print(f"{time.monotonic() - start:5.1f} s  {job.name}.toml of {job.page.relative_to(ROOT)}", flush=True)
            faults += [f"{job.name}.toml: {line}" for line in log.splitlines() if "warning:" in line]
    print("\n".join(faults) or f"all {len(jobs)} jobs of the manual ran without a warning")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
