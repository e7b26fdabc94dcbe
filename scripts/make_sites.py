"""Make the exact synthetic data of the site examples in jobs/, from the models that the papers publish.

Surface-wave speeds come from disba, and the rest from the propagators below, so that the examples do not
invert jiban's own output. Only the diffuse H/V and the SPAC coefficients, which no peer here computes, do.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from disba import GroupDispersion, PhaseDispersion
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.optimize import brentq

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
NOTE = "# Synthetic: made by scripts/make_sites.py. These are not observations.\n"
INCIDENCE = np.radians(45)
RECEIVER_BAND_HZ = (0.1, 1.0)


def kitsunezaki(thickness: list[float], vs: list[float]) -> Array:
    """Rows of thickness, Vp, Vs and density in SI units."""
    vp = 1.11 * np.array(vs) + 1290
    return np.column_stack([thickness, vp, vs, 1247.5 + 0.399 * vp - 0.026e-3 * vp**2])


THESIS = {
    "A": kitsunezaki([200, 500, 1000, 0], [300, 700, 1500, 3000]),
    "B": kitsunezaki([100, 200, 200, 500, 500, 750, 0], [250, 475, 700, 1100, 1500, 2250, 3000]),
}
# Kunimatsu et al. (2005), tables 4 and 5: thickness, Vp, Vs and density in tens of SI units.
YUFUTSU = {
    "CTS": [
        [3, 22, 60, 77, 88, 122, 0],
        [168, 192, 206, 263, 317, 423, 570],
        [27, 54, 70, 125, 160, 230, 330],
        [177, 183, 190, 213, 226, 243, 265],
    ],
    "TIP": [
        [5, 19, 59, 165, 95, 170, 0],
        [166, 179, 211, 287, 364, 384, 560],
        [25, 40, 70, 140, 185, 220, 320],
        [176, 179, 192, 220, 235, 237, 263],
    ],
    "ATM": [
        [7, 15, 45, 80, 150, 335, 0],
        [170, 180, 218, 258, 321, 392, 540],
        [30, 50, 80, 115, 165, 215, 315],
        [178, 182, 195, 212, 227, 238, 260],
    ],
}
# Noguchi and Sasatani (2004), table 2: thickness, Vs, Q0 and its exponent, down to the sensor.
TKCH08 = [(1.5, 49, 4.0, 0.80), (22.5, 382, 10.8, 0.33), (64.1, 757, 12.7, 0.07), (14.9, 2909, 90.0, 0.47)]
# Yamamoto et al. (1997), site 3. The text gives the speeds; the thicknesses are assumed.
MORIOKA = kitsunezaki([8, 22, 26, 0], [182, 281, 363, 676])


def write(name: str, header: str, rows: list[tuple[object, ...]]) -> None:
    lines = [",".join(f"{cell:.9g}" if isinstance(cell, float) else str(cell) for cell in row) for row in rows]
    (ROOT / "inputs/sites" / name).write_text(NOTE + "\n".join([header, *lines]) + "\n")


def velocities(
    model: Array, frequencies: Array, wave: str = "rayleigh", group: bool = False
) -> list[tuple[object, ...]]:
    layers = model.T / 1000
    solver = GroupDispersion(*layers, dc=0.0005, dt=0.005) if group else PhaseDispersion(*layers, dc=0.0005)
    curve = solver(1 / frequencies[::-1], wave=wave)
    return [(wave, 1 / period, 1000 * velocity) for period, velocity in zip(curve.period, curve.velocity, strict=True)]


def rayleigh_system(layer: Array, wavenumber: float, omega: float) -> Array:
    """d/dz of the motion-stress vector (Aki and Richards, equation 7.28); km and s."""
    _, vp, vs, rho = layer / 1000
    modulus, mu, inertia = rho * vp**2, rho * vs**2, rho * omega**2
    coupling, plate = wavenumber * (1 - 2 * mu / modulus), 4 * mu * (1 - mu / modulus) * wavenumber**2
    rows = [
        [0, wavenumber, 1 / mu, 0],
        [-coupling, 0, 0, 1 / modulus],
        [plate - inertia, 0, 0, coupling],
        [0, -inertia, -wavenumber, 0],
    ]
    return np.array(rows, dtype=np.float64)


def decaying_pair(model: Array, frequency: float, velocity: float) -> Array:
    """The two solutions that decay with depth, at the surface, kept orthonormal on their way up."""
    omega = 2 * np.pi * frequency
    wavenumber = 1000 * omega / velocity
    rates, waves = np.linalg.eig(rayleigh_system(model[-1], wavenumber, omega))
    pair = waves[:, rates.real < 0].real
    pair = pair @ np.linalg.inv(pair[:2])
    for layer in model[-2::-1]:
        slices = int(wavenumber * layer[0] / 3000) + 1
        step = expm(-rayleigh_system(layer, wavenumber, omega) * layer[0] / 1000 / slices)
        for _ in range(slices):
            pair, triangle = np.linalg.qr(step @ pair)
            pair = pair * np.sign(np.diag(triangle))
    return np.asarray(pair, dtype=np.float64)


def ellipticity(model: Array, frequency: float) -> float:
    """From disba's root, refined: its six digits are too few near a pole."""
    rough = 1000 * PhaseDispersion(*model.T / 1000, dc=0.0005)(np.array([1 / frequency])).velocity[0]
    root = brentq(
        lambda velocity: np.linalg.det(decaying_pair(model, frequency, velocity)[2:]), 0.999 * rough, 1.001 * rough
    )
    pair = decaying_pair(model, frequency, root)
    radial, down = pair[:2] @ np.linalg.svd(pair[2:])[2][-1]
    return float(-radial / down)


def hv_pole(model: Array) -> float:
    return float(brentq(lambda frequency: 1 / ellipticity(model, frequency), 0.17, 0.21))


def ps_p_time(model: Array) -> float:
    thickness, vp, vs, _ = model[:-1].T
    p2 = (np.sin(INCIDENCE) / model[-1, 1]) ** 2
    return float(np.sum(thickness * (np.sqrt(vs**-2 - p2) - np.sqrt(vp**-2 - p2))))


def psv_system(layer: Array, p: float, frequency: float) -> NDArray[np.complex128]:
    """d/dz of (ux, uz, σxz, σzz)/(iω), for exp(iω(px − t)), with the Q of the Kitsunezaki relation; km and s."""
    _, vp, vs, rho = layer / 1000
    modulus, mu = (
        rho * speed**2 * (1 + np.hypot(1, 1 / q)) / (2 + 2j / q) for speed, q in ((vp, 100 * vp), (vs, 50 * vs))
    )
    lam = modulus - 2 * mu
    plate, coupling = modulus - lam**2 / modulus, -p * lam / modulus
    rows = [[0, -p, 1 / mu, 0], [coupling, 0, 0, 1 / modulus], [rho - p * p * plate, 0, 0, coupling], [0, rho, -p, 0]]
    return np.array(rows, dtype=np.complex128) * 2j * np.pi * frequency


def receiver_functions(model: Array, times: Array) -> tuple[Array, Array]:
    """The plain and the all-pass one, from the spectrum up to four times the top of the band."""
    p, count = 1000 * np.sin(INCIDENCE) / model[-1, 1], 4096
    frequencies = np.fft.rfftfreq(count, 1 / (8 * RECEIVER_BAND_HZ[1])).clip(1e-6)
    ratio = np.zeros(frequencies.size, dtype=complex)
    for n, frequency in enumerate(frequencies):
        propagator = np.eye(4, dtype=complex)
        for layer in model[:-1]:
            propagator = expm(psv_system(layer, p, frequency) * layer[0] / 1000) @ propagator
        rates, waves = np.linalg.eig(psv_system(model[-1], p, frequency))
        upgoing_s = np.linalg.solve(waves, propagator)[rates.imag.argmin()]
        ratio[n] = np.conj(upgoing_s[1] / upgoing_s[0])
    cepstrum = np.fft.irfft(np.log(abs(ratio))) * np.r_[1, np.full(count // 2 - 1, 2), 1, np.zeros(count // 2 - 1)]
    gain = 1 / ((1 + (RECEIVER_BAND_HZ[0] / frequencies) ** 4) * (1 + (frequencies / RECEIVER_BAND_HZ[1]) ** 4))
    gain[-1] /= 2
    waves = np.exp(2j * np.pi * np.outer(times, frequencies)) * gain / gain.sum()
    return (waves @ ratio).real, (waves @ (ratio / np.exp(np.fft.rfft(cepstrum)))).real


def borehole_ratio(frequency: float) -> float:
    state = np.array([1, 0], dtype=complex)
    for thickness, vs, q0, exponent in TKCH08:
        q = q0 * frequency**exponent
        slowness = np.sqrt(2 * (1 + 1j / q) / (1 + np.hypot(1, 1 / q))) / vs
        phase = 2 * np.pi * frequency * slowness * thickness
        state = (
            np.array([[np.cos(phase), np.sin(phase) * slowness], [-np.sin(phase) / slowness, np.cos(phase)]]) @ state
        )
    return float(1 / abs(state[0]))


def noise_field(model: Array) -> xr.Dataset:
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(Path(scratch, "model.csv"), model, delimiter=",", header="h,vp,vs,density", comments="")
        Path(scratch, "job.toml").write_text(
            "format = 1\n[steps.s]\ntask = 'forward'\nmodel = 'model.csv'\n"
            "outputs = ['diffuse_hv', 'spac_coefficient']\n"
            "radii_m = [100, 500, 2500]\nfrequencies_hz = { min = 0.1, max = 1.2, count = 24 }"
        )
        subprocess.run([ROOT / "target/release/jiban", "run", "job.toml", "--output", "."], cwd=scratch, check=True)
        return xr.load_dataset(Path(scratch, "s.nc"))


def thesis_model(name: str, model: Array) -> None:
    frequencies, times = np.geomspace(0.1, 5, 40), np.linspace(-1, 7, 81)
    write(f"{name}_rayleigh.csv", "wave,frequency_hz,phase_velocity_m_s", velocities(model, frequencies))
    write(f"{name}_love.csv", "wave,frequency_hz,phase_velocity_m_s", velocities(model, frequencies, "love"))
    write(f"{name}_group.csv", "wave,frequency_hz,group_velocity_m_s", velocities(model, frequencies, group=True))
    write(f"{name}_ellipticity.csv", "frequency_hz,ellipticity", [(f, ellipticity(model, f)) for f in frequencies])
    for kind, values in zip(("plain", "all_pass"), receiver_functions(model, times), strict=True):
        write(f"{name}_{kind}.csv", "time_s,amplitude", list(zip(times.round(6), values, strict=True)))
    field = noise_field(model)
    write(f"{name}_hv.csv", "frequency_hz,hv", list(field.diffuse_hv.to_series().items()))
    write(
        f"{name}_spac.csv",
        "radius_m,frequency_hz,spac",
        [(*at, value) for at, value in field.spac_coefficient.to_series().items()],
    )

    curve, peak, delay = f"{name}_rayleigh.csv", hv_pole(model), ps_p_time(model)
    singles: list[tuple[object, ...]] = [
        (kind, f"{name}_{kind}.csv", "", "", "") for kind in ("rayleigh", "love", "group")
    ]
    singles += [
        ("ellipticity", "", f"{name}_ellipticity.csv", "", ""),
        ("hv_peak", "", "", peak, ""),
        ("ps_p_time", "", "", "", delay),
    ]
    write(
        f"{name}_sites.csv",
        "name,dispersion,ellipticity,hv_peak_hz,ps_p_time_s",
        [*singles, ("joint", curve, "", peak, delay)],
    )


def main() -> None:
    for name, model in THESIS.items():
        thesis_model(name.lower(), model)
    header = "wave,frequency_hz,phase_velocity_m_s"
    for name, columns in YUFUTSU.items():
        write(f"yufutsu_{name.lower()}.csv", header, velocities(10.0 * np.array(columns).T, np.geomspace(0.1, 6, 50)))
    write("morioka.csv", header, velocities(MORIOKA, np.geomspace(2, 20, 30)))
    write("tkch08.csv", "frequency_hz,ratio", [(f, borehole_ratio(f)) for f in np.linspace(0.8, 10, 93).round(6)])


if __name__ == "__main__":
    main()
