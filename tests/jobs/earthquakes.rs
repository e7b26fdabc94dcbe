//! `receiver_function`, `borehole` and `measures` on synthetic earthquakes in NIED's format.

mod faults;
mod timing;

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::sandbox::{ROOT, Sandbox, assert_close, relative_rms};
use crate::synthetic::{Random, counts, filtered, mix};
use crate::writers::{gzip, knet, miniseed, tar};

const LENGTH: usize = 4000;

/// Noise that sets in at `onset` seconds and dies away over `decay`.
fn burst(random: &mut Random, onset: f64, decay: f64) -> Vec<f64> {
    let envelope = |time: f64| if time < onset { 0.0 } else { ((onset - time) / decay).exp() };
    let source: Vec<f64> = random
        .noise(LENGTH, 20.0)
        .iter()
        .enumerate()
        .map(|(n, value)| value * envelope(n as f64 / 100.0))
        .collect();
    filtered(&source, 100.0, |f| Complex64::new(1.0, f / 8.0).powi(-2))
}

/// Half a degree of arc from the station.
fn epicentre(azimuth: f64) -> [f64; 2] {
    [134.0 + 0.5 * azimuth.sin() / 35f64.to_radians().cos(), 35.0 + 0.5 * azimuth.cos()]
}

/// Radial over upward motion under a plane P wave, by Haskell's matrices; the layers are thickness, Vp, Vs and density.
fn radial_over_up(layers: &[[f64; 4]], slowness: f64, frequency: f64) -> Complex64 {
    // The columns are P and S going up and then down; the rows are motion along and down, and the two tractions.
    let waves = |&[_, vp, vs, density]: &[f64; 4]| {
        let [a, b] = [vp, vs].map(|speed| (speed.powi(-2) - slowness * slowness).sqrt());
        let p = slowness;
        let shear = 2.0 * density * vs * vs * p;
        let rest = density * (1.0 - 2.0 * vs * vs * p * p);
        let of_p = |a: f64| [p, a, shear * a, rest];
        let of_s = |b: f64| [b, -p, rest, -shear * b];
        let columns = [of_p(-a), of_s(-b), of_p(a), of_s(b)];
        (
            nalgebra::Matrix4::from_fn(|row, column| Complex64::from(columns[column][row])),
            [-a, -b, a, b],
        )
    };
    let mut state = nalgebra::Matrix4::identity();
    for layer @ [thickness, ..] in &layers[..layers.len() - 1] {
        let (matrix, vertical) = waves(layer);
        let phases =
            vertical.map(|slowness| Complex64::cis(-TAU * frequency * slowness * thickness));
        state = matrix
            * nalgebra::Matrix4::from_diagonal(&phases.into())
            * matrix.try_inverse().unwrap()
            * state;
    }
    let (half_space, _) = waves(&layers[layers.len() - 1]);
    let amplitudes = half_space.try_inverse().unwrap() * state;
    // No S wave comes up.
    amplitudes[(1, 1)] / amplitudes[(1, 0)]
}

#[test]
fn noisy_events_stack_to_the_ps_p_time_of_ttrh06() {
    let layers = [
        [2.0, 850.0, 200.0, 1600.0],
        [6.0, 2220.0, 410.0, 1900.0],
        [22.0, 2220.0, 830.0, 2100.0],
        [10.0, 2220.0, 1050.0, 2200.0],
        [990.0, 3040.0, 1420.0, 2400.0],
        [0.0, 4620.0, 3000.0, 2650.0],
    ];
    let inversion = std::fs::read_to_string(format!("{ROOT}/jobs/ttrh06.toml"))
        .unwrap()
        .replace("format = 1", "");
    let sandbox = Sandbox::new(&format!(
        "{inversion}\n[steps.stack]\ntask = 'receiver_function'\nrecords = 'download.tar'\npicks = 'picks.csv'"
    ));
    let mut random = Random::new(4);
    let mut members = Vec::new();
    for hour in 0..20 {
        let azimuth = TAU * random.share();
        let slowness = (35.0 + 20.0 * random.share()).to_radians().sin() / 4620.0;
        let up = burst(&mut random, 12.0 + 0.2 * hour as f64, 0.8);
        let radial = filtered(&up, 100.0, |f| {
            radial_over_up(&layers, slowness, f) / (1.0 + (f / 12.0).powi(8))
        });
        let files =
            [("E-W", -azimuth.sin(), &radial), ("N-S", -azimuth.cos(), &radial), ("U-D", 1.0, &up)]
                .map(|(direction, factor, wave)| {
                    let samples =
                        counts(&mix(&[(factor, wave), (1.0, &random.noise(LENGTH, 0.3))]));
                    (
                        format!("TTRH06{hour:02}.{}", direction.replace('-', "")),
                        knet("TTRH06", direction, hour, epicentre(azimuth), &samples).into(),
                    )
                });
        members.push((format!("{hour}.knt.tar.gz"), gzip(&tar(&files))));
    }
    sandbox
        .write("download.tar", &tar(&members))
        .write("picks.csv", "record,p_time_s,use\nTTRH0600.UD,12.01,\nTTRH0601,,no\n");
    sandbox.run(0, "out", &["profile.sites=@stack"]).expect(0);
    let result = sandbox.open("out/stack.nc");
    let time = result.values("ps_p_time")[0];
    let deviation = result.values("ps_p_std")[0];
    let onsets = result.values("p_onset");
    // Ray theory gives 0.438 s at 45°.
    assert!((time - 0.438).abs() < 0.02 && deviation < 0.02, "{time} ± {deviation}");
    assert_eq!((onsets[0], result.values("events_used")[0]), (12.01, 19.0));
    assert!(
        (2..20).all(|hour| (onsets[hour] - 12.0 - 0.2 * hour as f64).abs() < 0.2),
        "{onsets:?}"
    );
    assert_close(&sandbox.open("out/profile.nc").values("bedrock_depth"), &[1030.0], 0.05);
    sandbox
        .run(0, "few", &["stack.select.magnitude=[5,9]"])
        .says("its magnitude is outside `select`");
}

/// For a motion of 1 at the surface.
struct ColumnMotion {
    /// At a depth of 100 m.
    borehole: Complex64,
    /// The upgoing wave at the interface.
    incident: Complex64,
}

/// Of 30 m at 200 m/s over 1,000 m/s, with Q = 20 and one density.
fn column(frequency: f64) -> ColumnMotion {
    let [soil, rock] =
        [200.0, 1000.0].map(|speed| TAU * frequency / (speed * Complex64::new(1.0, 0.025)));
    let motion = (30.0 * soil).cos();
    let slope = -0.2 * (30.0 * soil).sin();
    ColumnMotion {
        borehole: motion * (70.0 * rock).cos() + slope * (70.0 * rock).sin(),
        incident: 0.5 * (motion - Complex64::I * slope),
    }
}

#[test]
fn a_borehole_gives_its_ratio_its_orientation_and_the_incident_wave() {
    let sandbox = Sandbox::new(
        "[steps.ratio]\ntask = 'borehole'\nrecords = 'kik'\nfrequencies_hz = { min = 0.5, max = 8, count = 60 }\n\
         [steps.profile]\ntask = 'invert'\nsites = '@ratio'\nuncertainty = false\n\
         layers = [{ thickness_m = 30, vs_m_s = [100, 500], qs = [5, 100], density_kg_m3 = 2000 }, { vs_m_s = 1000, qs = 20, density_kg_m3 = 2000 }]\n\
         [steps.waves]\ntask = 'borehole'\nrecords = 'kik'\nmodel = 'true.csv'\nband_hz = [0.05, 30]",
    );
    sandbox
        .write("true.csv", "thickness_m,vs_m_s,density_kg_m3,qs\n30,200,2000,20\n0,1000,2000,20\n");
    let mut random = Random::new(6);
    let mut first_wave = Vec::new();
    let (sin, cos) = 40f64.to_radians().sin_cos();
    for hour in 0..8 {
        let incident = [(); 2].map(|()| {
            let wave = mix(&[
                (0.1, &burst(&mut random, 10.0, 3.0)),
                (1.0, &burst(&mut random, 18.0, 1.5)),
            ]);
            filtered(&wave, 100.0, |f| {
                (1.0 + (f / 10.0).powi(8) + (0.2 / f).powi(8)).recip().into()
            })
        });
        let surface =
            incident.each_ref().map(|wave| filtered(wave, 100.0, |f| column(f).incident.inv()));
        let [east, north] =
            surface.each_ref().map(|wave| filtered(wave, 100.0, |f| column(f).borehole));
        let up = burst(&mut random, 10.0, 3.0);
        let turned = [mix(&[(cos, &north), (sin, &east)]), mix(&[(-sin, &north), (cos, &east)])];
        for (index, wave) in
            [&turned[0], &turned[1], &up, &surface[1], &surface[0], &up].into_iter().enumerate()
        {
            let samples = counts(&mix(&[(1.0, wave), (1.0, &random.noise(LENGTH, 0.01))]));
            sandbox.write(
                &format!("kik/{hour}.{index}"),
                &knet("TKCH08", &(index + 1).to_string(), hour, epicentre(hour as f64), &samples),
            );
        }
        first_wave.push(incident[0].clone());
    }
    sandbox.run(0, "out", &[]).expect(0);
    let ratio = sandbox.open("out/ratio.nc");
    let waves = sandbox.open("out/waves.nc");
    let resonance = (100..200)
        .map(|n| f64::from(n) / 100.0)
        .min_by(|a, b| column(*a).borehole.norm().total_cmp(&column(*b).borehole.norm()));
    assert_close(
        &[
            ratio.values("peak_frequency")[0],
            ratio.values("borehole_azimuth")[0],
            ratio.values("borehole_depth")[0],
        ],
        &[resonance.unwrap(), 40.0, 100.0],
        0.03,
    );
    assert!(
        ratio.values("s_onset").iter().all(|onset| (onset - 18.0).abs() < 0.3),
        "{:?}",
        ratio.values("s_onset")
    );
    assert_close(&sandbox.open("out/profile.nc").values("vs"), &[200.0, 1000.0], 0.01);
    let inner = 500..3500;
    let expected = mix(&[(1e-3, &first_wave[0][inner.clone()])]);
    assert!(relative_rms(&waves.values("incident_wave")[inner.clone()], &expected) < 0.03);
    for place in ["surface", "borehole"] {
        let [predicted, observed] =
            ["predicted", "observed"].map(|kind| waves.values(&format!("{place}_{kind}")));
        assert!(
            relative_rms(&predicted[inner.clone()], &observed[inner.clone()]) < 0.05,
            "{place}"
        );
    }
    let downhole = "ratio.records=['kik/0.0', 'kik/0.1', 'kik/0.2']";
    sandbox.run(0, "out", &[downhole]).expect(2).says("only KiK-net's borehole channels");
}

#[test]
fn the_measures_of_a_steady_wave_are_those_of_its_formulas() {
    let sandbox =
        Sandbox::new("[steps.peaks]\ntask = 'measures'\nrecords = 'knet.*'\nperiods_s = [1.0]");
    // 100 gal at 1 Hz, round a horizontal circle.
    let wave = |phase: f64, scale: f64| {
        let envelope = |time: f64| (0.5 - 0.5 * (TAU * time / 200.0).cos()).powi(2);
        counts(
            &(0..20_000)
                .map(|n| f64::from(n) / 100.0)
                .map(|time| scale * envelope(time) * (TAU * time + phase).sin())
                .collect::<Vec<_>>(),
        )
    };
    for (direction, channel, phase, size) in
        [("E-W", "HHE", 0.0, 1e3), ("N-S", "HHN", TAU / 4.0, 1e3), ("U-D", "HHZ", 0.0, 1.0)]
    {
        sandbox.write(
            &format!("knet.{direction}"),
            &knet("A", direction, 0, epicentre(0.0), &wave(phase, size)),
        );
        sandbox.write(
            &format!("speed.{channel}"),
            &miniseed(3, ["A", channel], 0.0, 100.0, &wave(phase, size / TAU)),
        );
    }
    sandbox
        .run(0, "out", &["peaks.records=speed.*"])
        .expect(2)
        .says("does not say what it measures");
    for changes in [&[][..], &["peaks.records=speed.*", "peaks.unit=cm_s", "peaks.scale=1e-4"]] {
        let result = sandbox.result_of("peaks", changes);
        let found =
            ["pga", "pgv", "pgd", "spectral_acceleration"].map(|name| result.values(name)[0]);
        assert_close(&found, &[1.0, TAU.recip(), TAU.powi(-2), 10.0], 0.012);
        // JMA's filter passes 0.9964 at 1 Hz.
        assert!((result.values("jma_intensity")[0] - 2.0 * 99.64f64.log10() - 0.94).abs() < 0.002);
    }
}
