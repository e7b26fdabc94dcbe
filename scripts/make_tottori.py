"""Make the synthetic inputs of jobs/tottori.toml: a basin like the Tottori plain, and noisy curves over it.

The curves come from disba, so that the example does not invert jiban's own output.
"""

from pathlib import Path

import numpy as np
from disba import PhaseDispersion
from numpy.typing import NDArray

Array = NDArray[np.float64]

FOLDER = Path(__file__).resolve().parent.parent / "inputs" / "tottori"
NOTE = "# Synthetic: made by scripts/make_tottori.py. These are not observations.\n"
SIZE_M = 18_000.0
VS_M_S = np.array([500.0, 700.0, 1500.0, 3000.0])
INTERFACE_SHARES = np.array([0.15, 0.45, 1.0])
FREQUENCIES_HZ = np.geomspace(0.4, 12.0, 30)
NOISE = 0.02
SITES = 40


def bedrock_depth(x: float, y: float) -> float:
    """A plain that opens to the north, fed by a valley from the south; in metres."""
    plain = 720 * np.exp(-(((x - 9000) / 4200) ** 2) - ((y - 12_000) / 3800) ** 2)
    valley = 330 * np.exp(-(((x - 9800 - 0.15 * (6000 - y)) / 1900) ** 2) - ((y - 6000) / 3500) ** 2)
    return float(plain + valley)


def curve(depths_m: Array) -> Array:
    """Fundamental Rayleigh phase velocity in m/s, with Vp and density by the Kitsunezaki relation."""
    vs = VS_M_S / 1000
    vp = 1.11 * vs + 1.29
    density = 1.2475 + 0.399 * vp - 0.026 * vp**2
    thickness = np.append(np.diff(depths_m, prepend=0.0), 0.0) / 1000
    found = PhaseDispersion(thickness, vp, vs, density, dc=0.0005)(1 / FREQUENCIES_HZ[::-1])
    return np.asarray(found.velocity[::-1] * 1000, dtype=np.float64)


def write(name: str, header: str, rows: list[str]) -> None:
    (FOLDER / name).write_text(NOTE + "\n".join([header, *rows]) + "\n")


def main() -> None:
    rng = np.random.default_rng(1943)
    places: list[tuple[float, float]] = []
    while len(places) < SITES:
        x, y = rng.uniform(0, SIZE_M, 2).round()
        if bedrock_depth(x, y) > 90 and all(np.hypot(x - a, y - b) > 1250 for a, b in places):
            places.append((x, y))
    sites, picks = [], []
    for number, (x, y) in enumerate(places, 1):
        name, exact = f"T{number:02}", curve(bedrock_depth(x, y) * INTERFACE_SHARES)
        noisy = exact * (1 + NOISE * rng.standard_normal(exact.size))
        sites.append(f"{name},{x:.0f},{y:.0f},dispersion.csv")
        rows = zip(FREQUENCIES_HZ, noisy, NOISE * exact, strict=True)
        picks += [f"{name},{frequency:.4f},{velocity:.1f},{std:.1f}" for frequency, velocity, std in rows]
    write("sites.csv", "name,x_m,y_m,dispersion", sites)
    write("dispersion.csv", "site,frequency_hz,phase_velocity_m_s,std_m_s", picks)

    nodes = np.linspace(0, SIZE_M, 13)
    hills = [(x, y) for y in nodes for x in nodes if bedrock_depth(x, y) < 15]
    outcrops = [f"{x:.0f},{y:.0f},{interface},0" for x, y in hills for interface in (1, 2, 3)]
    write("outcrops.csv", "x_m,y_m,interface,depth_m", outcrops)
    write(
        "true_depths.csv",
        "name,bedrock_depth_m",
        [f"T{n:02}," + f"{bedrock_depth(*at):.1f}" for n, at in enumerate(places, 1)],
    )

    columns, lines = np.linspace(0, SIZE_M, 41), np.linspace(0, SIZE_M, 45)
    write("receivers.csv", "x_m,y_m", [f"{x:.0f},{y:.0f}" for y in lines for x in columns])


if __name__ == "__main__":
    main()
