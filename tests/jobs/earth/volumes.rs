//! Volumes, nests and the floor of Vs.

use super::*;

#[test]
fn a_floor_is_applied_after_the_interpolation_and_is_reported() {
    let sandbox =
        Sandbox::new(&format!("{BASIN}\nimport = {{ format = 'volume', file = 'v.nc' }}\n{QUAKE}"));
    write_gradient_volume(&sandbox);
    sandbox.write(
        "by-hand.csv",
        &SAMPLED.replace("0,1600,400,1800\n", "0,1600,700,1800\n180,2020,700,1920\n"),
    );
    let expected = sandbox.result_of("s", &["s.model=by-hand.csv"]).values("velocity");
    let report = "the floor of 700 m/s raises Vs from as little as 400 m/s, under 100% of the area and down to 180 m";
    for step in ["s", "b"] {
        sandbox.run(0, "out", &[&format!("{step}.min_vs_m_s=700")]).expect(0).says(report);
        assert!(relative_rms(&sandbox.open("out/s.nc").values("velocity"), &expected) < 1e-4);
        assert_close(
            &[sandbox.open(&format!("out/{step}.nc")).number("raised_down_to_m")],
            &[180.0],
            1e-6,
        );
    }
    let maps = sandbox.open("out/b.nc");
    assert_close(
        &["vs30", "raised_thickness"].map(|name| maps.values(name)[0]),
        &[700.0, 180.0],
        1e-6,
    );
    sandbox.run(0, "out", &["s.min_vs_m_s=0.5"]).expect(2).says("km/s");
    sandbox
        .run(0, "out", &["b.min_vs_m_s=2700", "s.time_step_s=0.005"])
        .expect(0)
        .says("above the Vs of the half-space");
}

#[test]
fn layers_and_volumes_nest_in_each_other() {
    let local_layers = "points = 'p.csv'\nlayers = [{ vs_m_s = 300 }, { vs_m_s = 1500 }]";
    let local_volume = "import = { format = 'volume', file = 'local.nc' }";
    let regional_volume = "{ format = 'volume', file = 'regional.nc' }";
    for (local, background) in [
        (local_layers, regional_volume),
        (local_layers, "'regional.csv'"),
        (local_volume, regional_volume),
        (local_volume, "'regional.csv'"),
    ] {
        let sandbox = Sandbox::new(&format!(
            "[steps.b]\ntask = 'basin'\ngrid = {{ spacing_m = 100, x_m = [-200, 200], y_m = [-200, 200] }}
             relation = 'brocher'\ntaper_m = 400\nmargin_m = 800\n{local}\nbackground = {background}"
        ));
        sandbox
            .write("p.csv", "x_m,y_m,depth_m\n0,0,100\n")
            .write("regional.csv", "depth_m,vs_m_s\n0,1000\n2000,3000\n");
        write_volume(
            &sandbox,
            "local.nc",
            &[0.0, 100.0, 100.0],
            &[("vs", "m/s", &|_, level| [300.0, 300.0, 1500.0][level])],
        );
        write_volume(
            &sandbox,
            "regional.nc",
            &[0.0, 2000.0],
            &[("vs", "m/s", &|_, level| [1000.0, 3000.0][level])],
        );
        sandbox.run(0, "out", &[]).expect(0);
        let vs = speeds(&sandbox);
        let column = |x: f64| [50.0, 300.0, 1200.0].map(|depth| vs([x, 0.0], depth));
        assert_close(&column(100.0), &[300.0, 1500.0, 2200.0], 1e-4);
        assert_close(&column(400.0), &[675.0, 1400.0, 2200.0], 1e-4);
        assert_close(&column(-900.0), &[1050.0, 1300.0, 2200.0], 1e-4);

        // The stored nest is the background of one more model.
        let stored = format!("b.background={:?}", sandbox.path("first.nc"));
        std::fs::copy(sandbox.path("out/b.nc"), sandbox.path("first.nc")).unwrap();
        sandbox.run(0, "out", &[&stored, "b.grid.x_m=[-100, 0]", "b.taper_m=100"]).expect(0);
        assert_close(&[speeds(&sandbox)([400.0, 0.0], 50.0)], &[675.0], 1e-4);
    }
}

#[test]
fn a_volume_is_linear_between_its_columns_and_says_what_it_cannot_know() {
    let sandbox = Sandbox::new(&format!(
        "{BASIN}\nimport = {{ format = 'volume', file = 'v.nc' }}\nrelation = 'brocher'"
    ));
    let vs30 = |result: Stored| result.values("vs30")[..5].to_vec();
    write_volume(&sandbox, "v.nc", &[0.0, 500.0], &[("Vs", "km/s", &|x, _| 1.0 + 4e-4 * x)]);
    assert_close(&vs30(sandbox.result_of("b", &[])), &[600.0, 800.0, 1000.0, 1200.0, 1400.0], 1e-6);
    write_volume(
        &sandbox,
        "v.nc",
        &[0.0, 500.0],
        &[("vsv", "m/s", &|_, _| 1000.0), ("vsh", "m/s", &|_, _| 1300.0)],
    );
    assert_close(&vs30(sandbox.result_of("b", &[]))[..1], &[(3.69e6_f64 / 3.0).sqrt()], 1e-6);

    let nan = f64::NAN;
    for (levels, unit, column, code, message) in [
        (
            [0.0, 99.0, 101.0],
            "m/s",
            [0.0, 0.0, 900.0],
            0,
            "count from the sea floor, which is down to 100 m",
        ),
        ([0.0, 99.0, 101.0], "m/s", [nan, nan, 900.0], 0, "taken as the ground or sea floor"),
        ([-500.0, 0.0, 500.0], "m/s", [900.0; 3], 0, "500 m above its zero"),
        ([900.0, 950.0, 999.0], "m/s", [900.0; 3], 0, "carried up to the ground"),
        ([0.0, 100.0, 200.0], "m/s", [900.0, 950.0, nan], 0, "as shallow as 100 m"),
        ([0.0, 100.0, 200.0], "m/s", [900.0, 950.0, 4700.0], 0, "outside the relation's"),
        ([0.0, 100.0, 200.0], "m/s", [900.0, nan, 950.0], 2, "100 m deep"),
        ([0.0, 100.0, 200.0], "m/s", [900.0, 950.0, 7000.0], 2, "the relation holds"),
        ([0.0, 100.0, 200.0], "m/s", [0.9, 1.0, 2.0], 2, "not believable"),
        ([0.0, 100.0, 200.0], "percent", [900.0; 3], 2, "`percent`"),
        ([0.0, 10.0, 20.0], "km/s", [3.5; 3], 2, "may be in km"),
        ([0.0, 100.0, 400.0], "km/s", [3.0, 4.2, 4.4], 0, "may be in km"),
    ] {
        write_volume(&sandbox, "v.nc", &levels, &[("vs", unit, &|_, level| column[level])]);
        sandbox.run(0, "out", &[]).expect(code).says(message);
    }
}

#[test]
fn soft_ground_follows_a_slope_between_a_volume_s_columns() {
    let sandbox = Sandbox::new(&format!(
        "{BASIN}\nimport = {{ format = 'volume', file = 'v.nc' }}\nrelation = 'brocher'"
    ));
    let levels: Vec<f64> = (0..40).map(|n| 10.0 * f64::from(n) - 295.0).collect();
    let vs = |x: f64, level: usize| match levels[level] + 100.0 + 0.1 * x {
        ..0.0 => f64::NAN,
        ..40.0 => 300.0,
        _ => 2000.0,
    };
    write_volume(
        &sandbox,
        "v.nc",
        &levels,
        &[("vs", "m/s", &vs), ("Vp_km_s", "km/s", &|_, _| 4.0)],
    );
    sandbox.run(0, "out", &[]).expect(0).says("not used: Vp_km_s");
    assert_close(&sandbox.open("out/b.nc").values("vs30"), &[300.0; 25], 1e-6);
}

#[test]
fn a_nest_keeps_its_bedrock_s_law_and_takes_its_floor_last() {
    let sandbox = Sandbox::new(&format!(
        "{BASIN}\npoints = 'p.csv'\nrelation = 'brocher'\ntaper_m = 1000
         layers = [{{ vs_m_s = 200 }}, {{ vs_m_s = [[0, 2600], [1000, 3200]] }}]
         background = [{{ thickness_m = 5000, vs_m_s = 1000 }}, {{ vs_m_s = 3500 }}]\nmin_vs_m_s = 500"
    ));
    sandbox.write("p.csv", "x_m,y_m,depth_m\n0,0,100\n").run(0, "out", &[]).expect(0);
    let vs = speeds(&sandbox);
    assert_close(
        &[50.0, 500.0, 2000.0].map(|depth| vs([0.0; 2], depth)),
        &[500.0, 2900.0, 3200.0],
        1e-4,
    );
    assert_close(&[vs([1500.0, 0.0], 50.0)], &[600.0], 1e-4);
}

#[test]
fn a_global_volume_goes_on_across_its_seam() {
    for seam in [0.0, 180.0] {
        let sandbox = Sandbox::new(&format!(
            "projection = {{ longitude = {seam}, latitude = 0 }}\n[steps.b]\ntask = 'basin'\nrelation = 'brocher'
             grid = {{ spacing_m = 55660, x_m = [-55660, 55660], y_m = [0, 55660] }}\nimport = {{ format = 'volume', file = 'v.nc' }}"
        ));
        let longitudes: Vec<f64> = (0..360).map(|n| f64::from(n) - seam).collect();
        let mut file = netcdf::create(sandbox.path("v.nc")).unwrap();
        for (name, values) in
            [("depth", &[0.0, 9000.0][..]), ("lat", &[-1.0, 1.0]), ("lon", &longitudes)]
        {
            file.add_dimension(name, values.len()).unwrap();
            file.add_variable::<f64>(name, &[name]).unwrap().put_values(values, ..).unwrap();
        }
        let speeds: Vec<f64> = (0..4 * 360).map(|n| 1000.0 + f64::from(n % 360)).collect();
        file.add_variable::<f64>("vs", &["depth", "lat", "lon"])
            .unwrap()
            .put_values(&speeds, ..)
            .unwrap();
        file.close().unwrap();
        assert_close(
            &sandbox.result_of("b", &[]).values("vs30")[..3],
            &[1179.5, 1000.0, 1000.5],
            1e-5,
        );
    }
}

#[test]
fn a_volume_keeps_its_elevations_under_a_map_or_shows_its_own_sea_floor() {
    let sandbox = Sandbox::new(&format!(
        "{BASIN}\nrelation = 'brocher'\ntopography = 'ground.asc'\nimport = {{ format = 'volume', file = 'v.nc', datum = 'sea_level' }}"
    ));
    sandbox.write(
        "ground.asc",
        "ncols 2\nnrows 2\nxllcenter -5000\nyllcenter -5000\ncellsize 10000\n300 300\n300 300\n",
    );
    // Vs reaches 1,000 m/s at 400 m below sea level.
    write_volume(
        &sandbox,
        "v.nc",
        &[-500.0, 2000.0],
        &[("vs", "m/s", &|_, level| [550.0, 1800.0][level])],
    );
    let run = sandbox.run(0, "out", &[]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    assert_close(&sandbox.open("out/b.nc").values("z1p0")[..1], &[700.0], 1e-5);

    write_volume(
        &sandbox,
        "v.nc",
        &[0.0, 99.0, 101.0],
        &[("vs", "m/s", &|_, level| [0.0, 0.0, 900.0][level])],
    );
    let run = sandbox.run(
        0,
        "out",
        &["b.topography=true", "b.import={ format = 'volume', file = 'v.nc' }"],
    );
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    let result = sandbox.open("out/b.nc");
    assert_eq!(
        [result.values("ground_elevation")[0], result.number("water_level_m")],
        [-100.0, 0.0]
    );
}
