//! The ground of a `basin`: given, imported, exported, and handed on.

use super::{MECHANISM, coast, map};
use crate::sandbox::{ROOT, Sandbox, Stored};

const GRID: &str = "grid = { spacing_m = 50, x_m = [0, 2000], y_m = [0, 1500] }";
const LAYERS: &str = "layers = [{ vs_m_s = 1300, vp_m_s = 2600, density_kg_m3 = 2000 }, { vs_m_s = 2000, vp_m_s = 3500, density_kg_m3 = 2400 }]";

#[track_caller]
fn assert_map(result: &Stored, name: &str, exact: impl Fn(f64, f64) -> f64, tolerance: f64) {
    let [x, y] = ["x", "y"].map(|axis| result.values(axis));
    let errors = result.values(name).into_iter().enumerate();
    let worst = errors
        .map(|(n, own)| (own - exact(x[n % x.len()], y[n / x.len()])).abs())
        .fold(0.0, f64::max);
    assert!(worst < tolerance, "{name} is up to {worst} m off");
}

#[test]
fn boreholes_by_elevation_lie_under_the_ground_that_the_simulation_takes() {
    let sandbox = Sandbox::new(&format!(
        "[steps.basin]\ntask = 'basin'\ntopography = 'ground.asc'\nwater = {{ level_m = 20, density_kg_m3 = 1000 }}\nboreholes = 'holes.csv'\n{GRID}\n{LAYERS}\n\
         [steps.quake]\ntask = 'simulate'\nmodel = '@basin'\nduration_s = 3\nmax_frequency_hz = 2\n\
         grid = {{ spacing_m = 100, x_m = [0, 2000], y_m = [0, 1500], depth_m = 1500, absorbing_cells = 6 }}\n\
         receivers = [{{ x_m = 1900, y_m = 700, elevation_m = 10 }}]\n\
         sources = [{{ kind = 'point', x_m = 400, y_m = 300, elevation_m = -900, {MECHANISM} }}]\n"
    ));
    let holes =
        [[100.0, 100.0], [1800.0, 200.0], [900.0, 800.0], [300.0, 1400.0], [1700.0, 1300.0]];
    let table = |heading: &str, depth: f64| {
        let rows = holes.map(|[x, y]| format!("{x},{y},{}\n", coast(x, y) - depth));
        format!("x_m,y_m,{heading}\n{}", rows.concat())
    };
    sandbox.write("ground.asc", &map(50, coast)).write("holes.csv", &table("elevation_m", 120.0));
    let run = sandbox.run(0, "out", &[]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    assert_map(&sandbox.open("out/basin.nc"), "bedrock_depth", |_, _| 120.0, 0.1);
    let quake = sandbox.open("out/quake.nc");
    assert_map(&quake, "ground_elevation", coast, 3.0);
    assert_eq!(
        ["water_level_m", "water_density_kg_m3"].map(|name| quake.number(name)),
        [20.0, 1000.0]
    );

    sandbox
        .run(0, "out", &["quake.grid.x_m=[0, 2600]"])
        .expect(0)
        .says("the basin's ground does not reach");
    let drained = [
        "basin.water=false",
        "quake.topography='ground.asc'",
        "quake.receivers=[{ x_m = 1900, y_m = 700 }]",
    ];
    sandbox.run(0, "dry", &drained).expect(0);
    assert!(sandbox.open("dry/quake.nc").0.variable("pressure").is_none());
    sandbox.write("holes.csv", &table("elevation_m", -50.0));
    sandbox.run(0, "out", &[]).expect(2).says("holes.csv, line 2").says("lies above the ground");
}

#[test]
fn an_import_keeps_its_ground_when_asked_and_an_export_writes_it() {
    let sandbox = Sandbox::new(&format!(
        "projection = {{ longitude = 134, latitude = 35 }}\n[steps.basin]\ntask = 'basin'\n{GRID}\ntopography = true\n\
         import = {{ format = 'grids', elevations = ['ground.asc', 'rock.asc'], {LAYERS} }}\n"
    ));
    sandbox.write("ground.asc", &map(50, coast)).write("rock.asc", &map(50, |_, _| -400.0));
    let run = sandbox.run(0, "kept", &[]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    let thickness = |x, y| coast(x, y) + 400.0;
    assert_map(&sandbox.open("kept/basin.nc"), "ground_elevation", coast, 0.01);
    sandbox.run(0, "flat", &["basin.topography=false"]).expect(0);
    assert!(sandbox.open("flat/basin.nc").0.variable("ground_elevation").is_none());

    for format in ["openswpc", "volume"] {
        sandbox
            .jiban(0, &["export", "kept/basin.nc", "--format", format, "--output", format])
            .expect(0);
    }
    let again = sandbox.result_of(
        "basin",
        &["basin.import={ format = 'openswpc', file = 'openswpc/layers.lst' }"],
    );
    assert_map(&again, "ground_elevation", coast, 4.0);
    assert_map(&again, "bedrock_depth", thickness, 4.0);
    assert_eq!(again.number("water_level_m"), 0.0);
    drop(again);
    let volume = "basin.import={ format = 'volume', file = 'volume/volume.nc' }";
    sandbox.run(0, "out", &[volume]).expect(2).says("gives the ground's elevation");
    let again =
        sandbox.result_of("basin", &[volume, "basin.topography='volume/ground_elevation.nc'"]);
    assert_map(&again, "ground_elevation", coast, 0.01);
}

#[test]
fn a_basin_takes_the_ground_of_its_gravity_or_says_that_it_has_another() {
    let sandbox = Sandbox::new(&format!(
        "[steps.bedrock]\ntask = 'basement'\ngravity = 'gravity.asc'\ndem = 'ground.asc'\ndensity_contrast_kg_m3 = -400\n{}\n\
         [steps.basin]\ntask = 'basin'\nbasement = '@bedrock'\ntopography = '@bedrock'\npoints = 'points.csv'\n{GRID}\n{LAYERS}\n",
        GRID.replace("spacing_m = 50", "spacing_m = 100")
    ));
    let hills = |x, y| 300.0 + 0.3 * coast(x, y);
    let gravity = |x: f64, y: f64| -1.5 * (-((x - 1000.0).hypot(y - 750.0) / 500.0).powi(2)).exp();
    sandbox.write("gravity.asc", &map(100, gravity)).write("ground.asc", &map(100, hills));
    sandbox
        .write("points.csv", "x_m,y_m,depth_m\n1000,750,130\n")
        .write("other.asc", &map(100, |x, y| hills(x, y) + 45.0));
    let run = sandbox.run(0, "out", &[]);
    assert!(!run.expect(0).log.contains("give both steps one DEM"), "{}", run.log);
    assert_map(&sandbox.open("out/basin.nc"), "ground_elevation", hills, 1.5);
    sandbox
        .run(0, "out", &["basin.topography='other.asc'"])
        .expect(0)
        .says("is 45 m (RMS) from `topography`");
}

#[test]
#[ignore = "takes a minute"]
fn slowly_the_example_of_a_coast_runs_without_a_warning() {
    let sandbox = Sandbox::new("");
    let run = sandbox.jiban(0, &["run", &format!("{ROOT}/jobs/coast.toml"), "--output", "out"]);
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    let effect = sandbox.open("out/effect.nc");
    assert_eq!(
        effect.values("ground_elevation"),
        sandbox.open("out/quake.nc").values("ground_elevation")
    );
    assert!(effect.values("pgv_ratio").iter().all(|ratio| (0.2..5.0).contains(ratio)));
}
