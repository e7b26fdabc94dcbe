use crate::sandbox::{ROOT, Sandbox, assert_close, reference};

/// Rows of the exact curves of a case under tests/data/forward, as a curve file.
pub fn exact_curve(case: &str, keep: impl Fn(&[String]) -> bool) -> String {
    let rows = reference(&format!("tests/data/forward/{case}/phase.csv"));
    let rows =
        rows.iter().filter(|row| row[3] != "nan" && keep(row)).map(|row| row.join(",") + "\n");
    format!("wave,mode,frequency_hz,phase_velocity_m_s\n{}", rows.collect::<String>())
}

pub fn fundamental(row: &[String]) -> bool {
    row[0] == "rayleigh" && row[1] == "0"
}

const TWO_LAYERS: &str = "layers = [
    { thickness_m = [5, 60], vs_m_s = [100, 300], vp_m_s = 371, density_kg_m3 = 1800 },
    { vs_m_s = [500, 1800], vp_m_s = 2250, density_kg_m3 = 2300 },
]";

/// With good.csv, the curve of 24 m at 210 m/s over 1150 m/s.
pub fn two_layer_job(sites: &str) -> Sandbox {
    let sandbox =
        Sandbox::new(&format!("[steps.s]\ntask = 'invert'\nsites = {sites}\n{TWO_LAYERS}"));
    sandbox.write("good.csv", &exact_curve("osculation", fundamental));
    sandbox
}

#[test]
#[ignore = "takes a minute"]
fn slowly_default_settings_recover_model_b_from_wide_and_off_centre_ranges() {
    let thickness = [100.0, 200.0, 200.0, 500.0, 500.0, 750.0];
    let vs = [250.0, 475.0, 700.0, 1100.0, 1500.0, 2250.0];
    let layers = thickness.iter().zip(vs).map(|(h, vs): (&f64, f64)| {
        format!(
            "{{ thickness_m = [{}, {}], vs_m_s = [{}, {}] }},",
            0.45 * h,
            1.4 * h,
            0.65 * vs,
            1.6 * vs
        )
    });
    let sandbox = Sandbox::new(&format!(
        "[steps.s]\ntask = 'invert'\nrelation = 'kitsunezaki'\nsites = [{{ name = 'B', dispersion = 'b.csv' }}]
         layers = [{} {{ vs_m_s = 3000 }}]",
        layers.collect::<String>()
    ));
    sandbox.write("b.csv", &exact_curve("model-b", fundamental));
    for seed in 1..=20 {
        let result = sandbox.result_of("s", &[&format!("s.seed={seed}"), "s.uncertainty=false"]);
        assert_close(&result.values("thickness")[..6], &thickness, 1e-5);
        assert_close(&result.values("vs")[..6], &vs, 1e-5);
        assert_close(&result.values("bedrock_depth"), &[2250.0], 1e-5);
        assert_close(
            &result.values("phase_velocity_fitted"),
            &result.values("phase_velocity_observed"),
            1e-6,
        );
    }
}

#[test]
fn love_waves_and_overtones_alone_give_the_model() {
    let sandbox = two_layer_job("[{ name = 'A', dispersion = 'good.csv' }]");
    sandbox.write("good.csv", &exact_curve("osculation", |row| !fundamental(row)));
    let result = sandbox.result_of("s", &[]);
    assert_close(&result.values("vs"), &[210.0, 1150.0], 1e-5);
    assert_close(&result.values("vs30"), &[30.0 / (24.0 / 210.0 + 6.0 / 1150.0)], 1e-5);
}

#[test]
fn a_wild_pick_with_a_large_deviation_does_no_harm() {
    let sandbox = two_layer_job("[{ name = 'A', dispersion = 'good.csv' }]");
    let rows = exact_curve("osculation", fundamental).replace('\n', ",1\n").replacen(
        ",1\n",
        ",std_m_s\n",
        1,
    );
    sandbox.write("good.csv", &(rows + "rayleigh,0,12,900,800\n"));
    assert_close(&sandbox.result_of("s", &[]).values("thickness"), &[24.0, 0.0], 1e-4);
}

#[test]
fn islands_of_one_or_two_sites_spread_over_ranks_without_changing_the_result() {
    let site = |name| format!("{{ name = '{name}', dispersion = 'good.csv' }}");
    two_layer_job(&format!("[{}]", site("A"))).assert_same_on_ranks("s", &[1, 2, 3], 0);
    two_layer_job(&format!("[{}, {}]", site("A"), site("B"))).assert_same_on_ranks("s", &[3], 0);
}

#[test]
fn broken_sites_are_reported_and_the_others_finish() {
    let sandbox = two_layer_job("'data/sites.csv'");
    sandbox.write("data/bad.csv", "frequency_hz,phase_velocity_m_s\n1,300\n2,0.31\n");
    let rows =
        "A,../good.csv\nB,bad.csv\nC,../good.csv\nD,lost.csv\nE,..\\good.csv\nF,../good.csv\n";
    sandbox.write("data/sites.csv", &format!("name,dispersion\n{rows}"));
    sandbox.assert_same_on_ranks("s", &[2, 3], 3);
    let result = sandbox.open("on3/s.nc");
    assert_eq!(result.values("status"), [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]);
    assert!(result.labels("message")[1].contains("bad.csv, line 3"));
    let depths = result.values("bedrock_depth");
    assert!(depths[1].is_nan() && depths[3].is_nan());
    assert_close(&[depths[0], depths[2], depths[4], depths[5]], &[24.0; 4], 1e-5);

    sandbox
        .run(0, "on3", &[])
        .expect(3)
        .says("skipped")
        .says("site D failed: data/sites.csv, line 5");
    sandbox.jiban(0, &["check", "job.toml"]).expect(2);
    for name in ["data/lost.csv", "data/bad.csv"] {
        sandbox.write(name, &exact_curve("osculation", fundamental));
    }
    sandbox.run(0, "on3", &[]).expect(0);
}

#[test]
fn a_range_that_excludes_the_answer_is_named() {
    let sandbox = two_layer_job("[{ name = 'A', dispersion = 'good.csv' }]");
    let run = sandbox.run(0, "out", &["s.layers.1.thickness_m=[5, 12]"]);
    run.expect(0).says("the fit is poor").says("thickness of layer 1 (12)");
}

#[test]
fn the_example_finds_the_synthetic_basin() {
    let sandbox = Sandbox::new("");
    let job = format!("{ROOT}/jobs/tottori.toml");
    let coarse = ["--set", "quake.grid.spacing_m=500", "--set", "quake.max_frequency_hz=0.2"];
    sandbox.jiban(2, &[&["run", &job][..], &coarse].concat()).expect(0);
    let truth: Vec<f64> = reference("inputs/tottori/true_depths.csv")
        .iter()
        .map(|row| row[1].parse().unwrap())
        .collect();
    let found = sandbox.open("out/tottori/profiles.nc").values("bedrock_depth");
    assert!(truth.len() >= 30 && crate::sandbox::relative_rms(&found, &truth) < 0.1);
    assert!(
        sandbox
            .open("out/tottori/quake.nc")
            .values("pgv")
            .iter()
            .all(|pgv| (1e-4..2.0).contains(pgv))
    );
}
