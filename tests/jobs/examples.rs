//! The site examples in jobs/, against the models that the papers publish.

use crate::sandbox::{ROOT, Sandbox, Stored, assert_close};

/// Runs the job, and gives a way to open its steps' results.
fn example(name: &'static str) -> impl Fn(&str) -> Stored {
    let sandbox = Sandbox::new("");
    sandbox.jiban(0, &["run", &format!("{ROOT}/jobs/{name}.toml")]).expect(0);
    move |step| sandbox.open(&format!("out/{name}/{step}.nc"))
}

#[test]
#[ignore = "takes a minute"]
fn slowly_models_a_and_b_follow_from_each_curve_but_not_from_one_number() {
    let step = example("thesis-models");
    let a: [&[f64]; 2] = [&[200.0, 500.0, 1000.0, 0.0], &[300.0, 700.0, 1500.0, 3000.0]];
    let b: [&[f64]; 2] = [
        &[100.0, 200.0, 200.0, 500.0, 500.0, 750.0, 0.0],
        &[250.0, 475.0, 700.0, 1100.0, 1500.0, 2250.0, 3000.0],
    ];
    // For each step and site, the worst error of any thickness or Vs that docs/verification.md gives.
    let documented: [(&str, _, &[(&str, f64)]); 5] = [
        (
            "a",
            a,
            &[
                ("rayleigh", 1e-5),
                ("love", 1e-5),
                ("group", 1.3e-4),
                ("ellipticity", 1e-5),
                ("joint", 1e-5),
            ],
        ),
        ("a_costly", a, &[("plain", 3e-5), ("all_pass", 8e-5), ("hv", 1e-5), ("spac", 1e-5)]),
        (
            "b",
            b,
            &[
                ("rayleigh", 7e-4),
                ("love", 5e-3),
                ("group", 9e-3),
                ("ellipticity", 1e-5),
                ("joint", 9e-5),
            ],
        ),
        ("b_costly", b, &[("plain", 6e-5), ("hv", 1e-5), ("spac", 1e-5)]),
        ("b_all_pass", b, &[("all_pass", 2e-4)]),
    ];
    for (name, [thickness, vs], errors) in documented {
        let result = step(name);
        for (index, site) in result.labels("site").iter().enumerate() {
            if ["hv_peak", "ps_p_time"].contains(&site.as_str()) {
                // Where one number cannot fix the profile, its error is only where the search happened to end.
                assert!(result.values("misfit")[index] < 1e-6);
                assert!(result.labels("message")[index].contains("cannot fix"));
                continue;
            }
            let (_, error) = errors.iter().find(|(own, _)| own == site).unwrap();
            let limit = f64::min(1.4 * error, 0.01);
            let found =
                |variable: &str| result.values(variable)[index * vs.len()..][..vs.len()].to_vec();
            assert_close(&found("thickness"), thickness, limit);
            assert_close(&found("vs"), vs, limit);
        }
    }
    let preset = step("b_thesis");
    assert_eq!([preset.values("trial").len(), preset.values("generation").len()], [10, 40]);
    assert!(
        preset.values("thickness_trial_std")[3] > 25.0
            && preset.text("job").contains("tournament = 72")
    );
}

#[test]
fn the_stages_of_the_thesis_overcome_a_wrong_gravity_depth() {
    let step = example("thesis-stages");
    for name in ["staged", "joint"] {
        assert_close(&step(name).values("thickness"), &[200.0, 500.0, 1000.0, 0.0], 0.01);
        assert_close(&step(name).values("bedrock_depth_observed"), &[1870.0], 1e-12);
    }
    assert_eq!(step("staged").values("stage_misfit").len(), 9);
}

/// Least squares improves any model of so short a search, whether or not a range is widened.
#[test]
fn a_short_search_names_only_the_ends_of_ranges_that_hold_it_back() {
    let sandbox = Sandbox::new("");
    let job = format!("{ROOT}/jobs/sweep-search.toml");
    let run = sandbox.jiban(0, &["run", &job, "--output", "wide"]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    // A top layer that is forced to be too slow does least harm if it is thin.
    let narrow = "profile.layers.1.vs_m_s=[100, 120]";
    (sandbox.jiban(0, &["run", &job, "--output", "narrow", "--member", "6", "--set", narrow]))
        .says("at the end of its range: thickness of layer 1 (10)");
}

#[test]
fn the_deep_layer_of_ttrh06_follows_from_its_ps_p_time() {
    let result = example("ttrh06")("profile");
    // 1000 m gives 0.4380806 s by ray theory, of which 0.0418602 s arise above it.
    let per_metre = (0.438_080_6 - 0.041_860_2) / 1000.0;
    assert_close(&result.values("thickness")[4..5], &[(0.42 - 0.041_860_2) / per_metre], 1e-5);
    // The problem is linear, so the posterior is a Gaussian of known width.
    let width = result.values("bedrock_depth_p95")[0] - result.values("bedrock_depth_p05")[0];
    assert_close(&[width], &[2.0 * 1.645 * 0.01 / per_metre], 0.15);
}

/// The thicknesses, Vs, and the Qs of the two thick layers.
fn assert_table_2_of_tkch08(result: &Stored) {
    assert_close(&result.values("thickness"), &[1.5, 22.5, 64.1, 0.0], 0.01);
    assert_close(&result.values("vs"), &[49.0, 382.0, 757.0, 2909.0], 0.01);
    assert_close(&result.values("qs")[1..3], &[10.8, 12.7], 0.01);
}

#[test]
fn tkch08_gives_the_speeds_and_q_of_its_table_2() {
    let result = example("tkch08")("profile");
    let thickness = result.values("thickness");
    let vs = result.values("vs");
    let time = (0..3).map(|n| thickness[n] / vs[n]).sum::<f64>()
        + (103.0 - thickness.iter().sum::<f64>()) / vs[3];
    assert_close(&[time], &[1.5 / 49.0 + 22.5 / 382.0 + 64.1 / 757.0 + 14.9 / 2909.0], 0.02);
    assert_table_2_of_tkch08(&result);
    assert!(result.values("vp").iter().all(|vp| vp.is_nan()));
}

#[test]
#[ignore = "takes half a minute"]
fn slowly_tkch08_gives_its_table_2_on_other_seeds_too() {
    let sandbox = Sandbox::new("");
    let job = format!("{ROOT}/jobs/tkch08.toml");
    for seed in 2..=4 {
        let seed = format!("profile.seed={seed}");
        sandbox.jiban(0, &["run", &job, "--output", "out", "--set", &seed]).expect(0);
        assert_table_2_of_tkch08(&sandbox.open("out/profile.nc"));
    }
    // The manual warns that another second layer fits about as well.
    let other = "profile.layers.2={ thickness_m = 19, vs_m_s = 348, qs = 8.5, q_exponent = [0, 1], density_kg_m3 = 2000 }";
    let unweighted = "profile.ratio_frequency_power=0";
    sandbox
        .jiban(0, &["run", &job, "--output", "out", "--set", other, "--set", unweighted])
        .expect(0);
    assert!(sandbox.open("out/profile.nc").values("misfit")[0] < 0.0015);
}

#[test]
fn the_three_yufutsu_sites_give_their_table_5() {
    let step = example("yufutsu");
    for (name, thickness, vs) in [
        (
            "cts",
            [30.0, 220.0, 600.0, 770.0, 880.0, 1220.0, 0.0],
            [270.0, 540.0, 700.0, 1250.0, 1600.0, 2300.0, 3300.0],
        ),
        (
            "tip",
            [50.0, 190.0, 590.0, 1650.0, 950.0, 1700.0, 0.0],
            [250.0, 400.0, 700.0, 1400.0, 1850.0, 2200.0, 3200.0],
        ),
        (
            "atm",
            [70.0, 150.0, 450.0, 800.0, 1500.0, 3350.0, 0.0],
            [300.0, 500.0, 800.0, 1150.0, 1650.0, 2150.0, 3150.0],
        ),
    ] {
        assert_close(&step(name).values("thickness"), &thickness, 1e-4);
        assert_close(&step(name).values("vs"), &vs, 1e-4);
    }
}

#[test]
fn morioka_gives_the_same_speeds_in_both_orders() {
    let step = example("morioka");
    for name in ["vs_first", "thickness_first"] {
        assert_close(&step(name).values("vs"), &[182.0, 281.0, 363.0, 676.0], 2e-3);
    }
}
