"""`measures` and `borehole` on real K-NET, KiK-net and JMA records, beside the values of other programs.

The records may not be redistributed. RECORDS names a folder into which you have put the files that
../shared/field/records/manifest.csv lists under strong_motion/, with the same subfolders.
"""

import csv
import os
from pathlib import Path

import numpy as np
import xarray as xr

from .common import ROOT, run

REFERENCES = ROOT / "../shared/field/records/strong_motion/reference"
COMPONENTS = {"EW": "east", "NS": "north", "UD": "up"}
GAL = 0.01


def reference(name: str) -> list[dict[str, str]]:
    lines = (REFERENCES / name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def measured_events(folder: Path, periods: list[float]) -> dict[tuple[str, str], xr.Dataset]:
    """By the name of the record without its extension, and the sensor."""
    files = {"surface": ["knet/*", "kiknet/*", "jma/*"], "borehole": ["kiknet/N*", "kiknet/T*"]}
    events = {}
    for sensor, patterns in files.items():
        records = [str(folder / pattern) for pattern in patterns]
        keys = f"records = {records}\nsensor = '{sensor}'\nperiods_s = {periods}"
        result = run(f"[steps.timed]\ntask = 'measures'\n{keys}").result
        for index, file in enumerate(result.event_file.values):
            events[Path(file).stem, sensor] = result.isel(event=index)
    return events


def compare_measures(folder: Path) -> None:
    spectra = reference("response_spectra.csv")
    events = measured_events(folder, sorted({float(row["period_s"]) for row in spectra}))

    def channel(row: dict[str, str]) -> xr.Dataset:
        record, code = row["file"].split(".")
        return events[record, "borehole" if code.endswith("1") else "surface"].sel(component=COMPONENTS[code[:2]])

    channels = reference("records.csv")
    pga = [float(channel(row).component_pga) / (GAL * float(row["pga_gal"])) for row in channels]
    pgv = [float(channel(row).component_pgv) / (GAL * float(row["pgv_cm_s"])) for row in channels]
    psa = [
        channel(row).component_spectral_acceleration.sel(period=float(row["period_s"])).item()
        / (GAL * float(row["psa_pyrotd"]))
        for row in spectra
    ]
    for name, ratios in {"PGA": pga, "PGV": pgv, "5%-damped spectra": psa}.items():
        errors = abs(np.array(ratios) - 1)
        print(f"{name}, {len(errors)} values: median {np.median(errors):.4%}, worst {errors.max():.4%}")
    differences = [
        abs(float(events[Path(row["record"]).stem, row["sensor"]].jma_intensity) - float(row["intensity"]))
        for row in reference("jma_intensity.csv")
    ]
    print(f"JMA intensity, {len(differences)} records: worst {max(differences):.5f}")


def compare_ratio(folder: Path) -> None:
    keys = "window_s = 'whole'\ntaper = 0.1\nmin_snr = 0\nfrequencies_hz = { min = 0.3, max = 25, count = 200 }"
    result = run(f"[steps.timed]\ntask = 'borehole'\nrecords = '{folder}/FKSH11/small_strain/*'\n{keys}").result
    expected = np.array([float(row["h_mean"]) for row in reference("ratio_FKSH11.csv")])
    errors = abs(result.borehole_ratio.values[0] / expected - 1)
    print(
        f"the ratio at FKSH11, which peaks at {result.peak_frequency.item():.2f} Hz:",
        f"median {np.median(errors):.2%}, worst {errors.max():.2%}",
    )


def main() -> None:
    if "RECORDS" not in os.environ:
        raise SystemExit(__doc__)
    folder = Path(os.environ["RECORDS"]).resolve()
    compare_measures(folder)
    compare_ratio(folder)
