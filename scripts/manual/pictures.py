"""The pictures of the manual, and the figures of the jobs' reports that they are made of."""

from pathlib import Path

# The panels of each picture, as "job/pattern of one figure of its report".
PICTURES = {
    "anomalies": ["anomalies/*-residual-gravity", "anomalies/*-reduced-to-pole"],
    "array": ["array/*-dispersion-curve", "array/*-large-capon-rayleigh"],
    "basement": ["basement/*-observed-gravity", "basement/*-basement-depth"],
    "basin": ["basin/basin-*-bedrock-depth", "basin/basin-*-cross-section-at-northing-*"],
    "borehole": ["borehole/*-surface-over-borehole"],
    "chain": ["chain/fields-1-gravity", "chain/basin-*-bedrock-depth", "chain/quake-1-pgv"],
    "coast": ["relief/*-ground-elevation", "relief/quake-1-pgv"],
    "compare": ["compare/soil-1-pgv", "compare/*-pgv-ratio"],
    "design": ["design/*-band-of-each-method-with-large", "design/*-response-of-large"],
    "editing": ["editing/*-sensors-of-large", "editing/*-records-of-large"],
    "hvsr": ["hvsr/*-tta-h-v", "hvsr/*-component-spectra"],
    "invert": ["invert/*-fit-to-the-phase-velocity", "invert/*-vs-profile"],
    "measures": ["measures/*-response-spectra-*"],
    "observables": ["forward/*-phase-velocity", "forward/*-signed-ellipticity"],
    "profile": ["profile/*-fit-to-the-phase-velocity", "profile/*-vs-profile"],
    "receiver-function": ["receiver-function/*-all-pass-receiver-functions"],
    "recipe": ["recipe/*-slip-on-fault-plane-1", "recipe/quake-1-pgv"],
    "reciprocity": ["ruptures/sweep-1-the-distribution-of-pgv", "ruptures/sweep-3-*"],
    "section": ["section/*-the-section", "section/*-waveform-fit-*"],
    "shot": ["shot/*-upward-velocity-*"],
    "simulate": ["simulate/quake-1-pgv", "simulate/*-east-velocity"],
    "tensors": ["tensors/*-east-velocity"],
    "truth": ["truth/quake-1-pgv", "truth/flat-1-pgv"],
}
REAL_PICTURES = {
    "grenoble": ["grenoble/quake-1-pgv"],
    "grenoble-mountains": ["grenoble-mountains/quake-1-pgv", "grenoble-mountains/*-pgv-ratio"],
    "scenarios": ["cascadia/quake-1-pgv", "ridgecrest/quake-1-pgv"],
}


def figure(work: Path, panel: str) -> Path:
    """`work` has a folder for each job that has run."""
    job, pattern = panel.split("/")
    found = list((work / job / "out/report").glob(f"{pattern}.svg"))
    if len(found) != 1:
        raise SystemExit(f"error: {len(found)} figures of the job `{job}` are named {pattern}.svg")
    return found[0]


def check_panels(work: Path, job: str) -> None:
    """Fails if the job's report no longer has the figures that a picture takes from it."""
    for panels in PICTURES.values():
        for panel in panels:
            if panel.startswith(f"{job}/"):
                figure(work, panel)
