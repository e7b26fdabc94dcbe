//! Waveform inversions of synthetic hammer records.

mod lamb;
mod shot;

use crate::sandbox::{ROOT, Sandbox, Stored, assert_close, reference, relative_rms};
use crate::synthetic::Random;
use crate::writers::{seg2, segy};

/// A search too short to find anything.
const TOKEN_SEARCH: [&str; 2] = [
    "section.search={ islands = 1, population = 4, generations = 1 }",
    "section.least_squares=false",
];

/// Of so many receivers, 2 m apart.
fn places(count: usize) -> Vec<f64> {
    (1..=count).map(|n| 2.0 * n as f64).collect()
}

/// Another program's records of 3 m at 150 m/s on 350 m/s, as counts at 1 kHz after `silence`
/// samples. The hammer bounces, and there is noise.
fn soil_records(silence: usize, seed: u64) -> Vec<Vec<i32>> {
    let rows = reference("tests/data/soil2/velocity.csv");
    let mut random = Random::new(seed);
    let traces = rows.chunks(rows.len() / 15).take(10).map(|rows| {
        let velocity = |n: usize| rows.get(n).map_or(0.0, |row| row[2].parse::<f64>().unwrap());
        let after = |n: usize, delay: usize| velocity(n.wrapping_sub(silence + delay));
        let noise = random.noise(silence + rows.len(), 2e-9).into_iter().enumerate();
        noise.map(|(n, noise)| (1e11 * (after(n, 7) + 0.4 * after(n, 29) + noise)) as i32).collect()
    });
    traces.collect()
}

fn soil_job(shot: &str) -> Sandbox {
    let sandbox = Sandbox::new(&format!(
        r#"[steps.section]
        task = "section"
        shots = [{{ {shot} }}]
        band_hz = [14, 40]
        trials = 1
        search = {{ islands = 3, population = 8, generations = 6 }}
        layers = [
          {{ thickness_m = [1, 6], nodes = 3, vs_m_s = [110, 250], blocks = 2, vp_vs_ratio = 2, density_kg_m3 = 1800 }},
          {{ vs_m_s = [260, 500], vp_vs_ratio = 2, density_kg_m3 = 2000 }},
        ]"#
    ));
    sandbox.write("blow.dat", &seg2(0.0, &places(10), 1000.0, &soil_records(100, 1)));
    sandbox
}

#[test]
fn stacked_blows_with_a_dead_and_a_reversed_trace_give_the_ground_of_another_program() {
    let sandbox = soil_job(r#"records = "blows/*.dat""#);
    for seed in [1, 2] {
        let mut traces = soil_records(100, seed);
        traces[3].fill(0);
        traces[6].iter_mut().for_each(|count| *count = -*count);
        sandbox.write(&format!("blows/{seed}.dat"), &seg2(0.0, &places(10), 1000.0, &traces));
    }
    let run = sandbox.run(0, "out", &["section.trials=2"]);
    run.expect(0).says("the trace at 8 m is dead").says("the trace at 14 m is reversed");
    let result = sandbox.open("out/section.nc");
    let depths = result.values("interface_depth");
    let count = result.values("x").len();
    // The manual's 0.7% is the RMS error of the acceptance case, which has 15 receivers and a full search.
    // This shorter search, on nine traces, is 1.2% off at the worst place.
    assert_close(&depths, &vec![3.0; count], 0.018);
    assert_close(&result.values("vs")[..count], &vec![150.0; count], 0.0035);
    assert_close(&result.values("mean_vs"), &[150.0, 350.0], 0.004);
    assert!(
        result
            .values("interface_depth_std")
            .iter()
            .all(|deviation| (1e-9..0.1).contains(deviation))
    );
    assert!(relative_rms(&result.values("fitted"), &result.values("observed")) < 0.016);
    assert_eq!(result.values("receiver_x").len(), 9);
}

#[test]
fn the_search_starts_afresh_after_a_band_of_noise() {
    let sandbox = soil_job(r#"records = "blow.dat""#);
    let changes = [
        "section.band_hz=[3, 30]",
        "section.stages_hz=[5]",
        "section.duration_s=0.39",
        "section.seed=2",
    ];
    let result = sandbox.result_of("section", &changes);
    assert!(result.values("stage_misfit")[1] > 0.5);
    assert_close(&result.values("mean_thickness"), &[3.0, 0.0], 0.05);
}

#[test]
fn the_misfit_is_the_papers_and_the_reference_is_matched() {
    let sandbox = soil_job(r#"records = "blow.dat", reference_x_m = 6, offsets_m = [3, 19]"#);
    let result = sandbox.result_of("section", &TOKEN_SEARCH);
    let observed = result.values("observed");
    let fitted = result.values("fitted");
    let samples = result.values("time").len();
    let traces = fitted.chunks(samples).zip(observed.chunks(samples));
    let misfits: Vec<f64> =
        traces.map(|(fitted, observed)| relative_rms(fitted, observed).powi(2)).collect();
    assert_eq!(result.values("receiver_x"), places(9)[1..]);
    assert_close(&result.values("misfit"), &[misfits.iter().sum::<f64>() / 8.0], 0.1);
    assert!(misfits[1] < 1e-6 && misfits[7] > 1e-3, "{misfits:?}");
}

#[test]
fn every_format_gives_the_same_waveforms() {
    let sandbox = soil_job(&format!(
        r#"records = "columns.csv", source_x_m = 0, receiver_x_m = {:?}"#,
        places(10)
    ));
    let traces = soil_records(0, 1);
    let rows = (0..traces[0].len()).map(|n| {
        let counts: Vec<String> = traces.iter().map(|trace| trace[n].to_string()).collect();
        format!("{},{}\n", n as f64 / 1000.0, counts.join(","))
    });
    let borrowed: Vec<&[i32]> = traces.iter().map(Vec::as_slice).collect();
    sandbox.write("columns.csv", &rows.collect::<String>());
    sandbox
        .write("blow.sgy", &segy(false, 1000.0, &borrowed))
        .write("blow.su", &segy(true, 1000.0, &borrowed));
    let expected = sandbox.result_of("section", &TOKEN_SEARCH).values("observed");
    for file in ["blow.sgy", "blow.su"] {
        let change = format!("section.shots.1.records={file}");
        let result = sandbox.result_of("section", &[TOKEN_SEARCH[0], TOKEN_SEARCH[1], &change]);
        assert!(relative_rms(&result.values("observed"), &expected) < 1e-6);
    }
}

#[test]
fn a_section_is_the_same_on_any_ranks() {
    let sandbox = soil_job(r#"records = "blow.dat", offsets_m = [1, 12]"#);
    let job = std::fs::read_to_string(sandbox.path("job.toml")).unwrap();
    sandbox.write("job.toml", &job.replace("[14, 40]", "[14, 26]"));
    sandbox.assert_same_on_ranks("section", &[2, 4], 0);
}

#[test]
fn ranges_that_miss_the_ground_draw_warnings() {
    let changes = ["section.layers.1.vs_m_s=[230, 250]", "section.band_hz=[20, 40]"];
    (soil_job(r#"records = "blow.dat""#).run(0, "out", &changes).expect(0))
        .says("is poorly fitted")
        .says("reaches an end of its range");
}

#[test]
fn bad_sections_are_refused_with_a_remedy() {
    let sandbox = soil_job(r#"records = "blow.dat""#);
    for (change, message) in [
        ("band_hz=[14, 600]", "too few for 600 Hz"),
        ("band_hz=[30, 31]", "at least 1.3 times the bottom"),
        ("shots.1.delay_s=50", "times count from the blow"),
        ("shots.1.offsets_m=[1, 5]", "fewer than three traces"),
        ("shots.1.reference_x_m=5", "the place of a live receiver"),
        ("shots.1.source_x_m=-3e6", "the grid would have more than"),
        ("layers.1.thickness_m=3", "`nodes` has no range to divide"),
        ("layers.2.thickness_m=3", "the half-space, which has no base"),
        (
            "layers.2={ vs_m_s = [200, 600], vp_m_s = [500, 900], density_kg_m3 = 2000 }",
            "too low for Vs 600",
        ),
        ("layers=[{ vs_m_s = 200, vp_m_s = 500, density_kg_m3 = 2000 }]", "have 0 unknowns"),
    ] {
        sandbox.run(0, "out", &[&format!("section.{change}")]).expect(2).says(message);
    }
}

/// Runs an example, and checks it all along the receivers against the layers that made its records.
/// The limits are of the relative errors in depth and in the top Vs.
fn rebuild(name: &str, depth_limit: f64, speed_limit: f64) -> Stored {
    let sandbox = Sandbox::new("");
    let path = format!("{ROOT}/jobs/section-{name}.toml");
    let run = sandbox.jiban(0, &["run", &path, "--output", "out"]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    let result = sandbox.open("out/section.nc");
    let job = std::fs::read_to_string(path).unwrap();
    let job: toml::Table = job.parse().unwrap();
    let layers = job["steps"]["left"]["layers"].as_array().unwrap();
    let number = |value: &toml::Value| value.to_string().parse::<f64>().unwrap();
    let places = result.values("x");
    let found = result.values("interface_depth");
    let speeds = result.values("layer_vs");
    let mut depth_errors = Vec::new();
    let mut speed_errors = Vec::new();
    for (n, &x) in places.iter().enumerate().filter(|(_, x)| (2.0..=30.0).contains(*x)) {
        speed_errors.push(speeds[n] / number(&layers[0]["vs_m_s"]) - 1.0);
        let mut depth = 0.0;
        for (layer, found) in layers.iter().zip(found.chunks(places.len())) {
            if let Some(points) = layer.get("thickness_m").and_then(toml::Value::as_array) {
                let point = |n: usize| [0, 1].map(|part| number(&points[n][part]));
                let next =
                    (1..points.len() - 1).find(|&n| point(n)[0] > x).unwrap_or(points.len() - 1);
                let [x0, before] = point(next - 1);
                let [x1, after] = point(next);
                depth += before + (after - before) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0);
            } else {
                depth = result.values("elevation")[n] - number(&layer["base_elevation_m"]);
            }
            depth_errors.push(found[n] / depth - 1.0);
        }
    }
    let [depth, speed] = [depth_errors, speed_errors]
        .map(|errors| errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap());
    println!(
        "{name}: interfaces within {depth:.4}, top Vs within {speed:.4}, trials kept {:?}",
        result.values("kept")
    );
    assert!(depth < depth_limit && speed < speed_limit);
    result
}

#[test]
#[ignore = "takes minutes"]
fn the_irregular_interface_is_rebuilt() {
    assert!(
        rebuild("interface", 0.075, 0.0018)
            .values("forward_runs")
            .iter()
            .all(|runs| *runs >= 2000.0)
    );
}

#[test]
#[ignore = "takes minutes"]
fn the_velocity_inversion_is_rebuilt() {
    assert_close(
        &rebuild("soft-layer", 0.039, 0.0045).values("mean_vs"),
        &[220.0, 140.0, 380.0],
        0.05,
    );
}

#[test]
#[ignore = "takes minutes"]
fn the_embankment_is_rebuilt() {
    assert_close(
        &rebuild("embankment", 0.042, 0.0075).values("mean_vs"),
        &[140.0, 220.0, 380.0],
        0.05,
    );
}
