//! Gravity, magnetics and grids that are not part of the project. `make test-field` runs these.

use crate::field::{acceptance_result, acceptance_table};
use crate::gravity::{largest, rms};
use crate::sandbox::{ROOT, Sandbox, Stored, assert_close, relative_rms};

fn path(name: &str) -> String {
    format!("{ROOT}/../shared/field/basin/{name}")
}

fn column(name: &str, heading: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(path(name)).unwrap();
    let index = text.lines().next().unwrap().split(',').position(|own| own == heading).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

fn less(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a - b).collect()
}

fn centred(values: &[f64]) -> Vec<f64> {
    less(values, &vec![values.iter().sum::<f64>() / values.len() as f64; values.len()])
}

#[test]
#[ignore = "needs ../shared/field"]
fn patua_gives_its_complete_bouguer_anomaly_and_density() {
    // The survey was reduced with the G of its time.
    let sandbox = Sandbox::new(&format!(
        "[steps.s]\ntask = 'anomalies'\nterrain_density_kg_m3 = 1000\ngravitational_constant = 6.670e-11
        grid = {{ spacing_m = 250, x_m = [314000, 328000], y_m = [4378000, 4392000] }}
        [steps.s.gravity]\nfile = '{}'
        columns = {{ height = 'NGVD29', free_air = 'Free_Air', terrain = ['TC_0_53m', 'TC_53m_400', 'TC_400m_10', 'TC_10Km_16', 'Curv_C'] }}",
        path("patua/GravityData.csv")
    ));
    for (changes, limit) in [(&[][..], 0.012), (&["s.gravitational_constant=6.6743e-11"], 0.18)] {
        let result = sandbox.result_of("s", changes);
        let published = column("patua/GravityData.csv", "CBA_267");
        let error = largest(&less(&result.values("bouguer_anomaly"), &published));
        assert!(error < limit, "{error} mGal with {changes:?}");
        assert_close(&result.values("fh_slope")[..1], &[2620.0], 4.5 / 2620.0);
    }
}

/// A map's values at the nodes of a case's table of x, y and a value, and the table's own.
fn map_beside_table(
    result: &Stored,
    variable: &str,
    case: &str,
    table: &str,
) -> (Vec<f64>, Vec<f64>) {
    let eastings = result.values("x");
    let northings = result.values("y");
    let map = result.values(variable);
    let index = |nodes: &[f64], at: f64| nodes.iter().position(|node| *node == at).unwrap();
    let pair = |[x, y, expected]: [f64; 3]| {
        (map[index(&northings, y) * eastings.len() + index(&eastings, x)], expected)
    };
    acceptance_table(case, table).into_iter().map(pair).unzip()
}

#[test]
#[ignore = "needs ../shared/acceptance"]
fn a_prism_gives_its_field_at_the_pole_and_its_gradient() {
    let case = "anomalies-prism";
    let (_sandbox, result) = acceptance_result(case, "fields");
    for (variable, table, limit) in
        [("reduced_to_pole", "pole.csv", 0.0012), ("vertical_gradient", "gradient.csv", 0.0009)]
    {
        let (found, expected) = map_beside_table(&result, variable, case, table);
        let error = relative_rms(&found, &expected);
        assert!(error < limit, "{variable}: {error}");
    }
}

#[test]
#[ignore = "needs ../shared/acceptance"]
fn basins_of_one_and_of_two_densities_give_their_depths() {
    for (case, limit) in [("basement-gaussian", 0.5), ("basement-zones", 3.7)] {
        let (_sandbox, result) = acceptance_result(case, "basement");
        let (found, expected) = map_beside_table(&result, "basement_depth", case, "depth.csv");
        let error = rms(&less(&found, &expected));
        assert!(error < limit, "{case}: {error} m");
    }
}

#[test]
#[ignore = "needs ../shared/field"]
fn the_midland_valley_lines_are_gridded_without_overshoot_or_stripes() {
    let sandbox = Sandbox::new(&format!(
        "[steps.s]\ntask = 'anomalies'\nmagnetic = '{}'\ninclination_deg = 70\ndeclination_deg = -10
        grid = {{ spacing_m = 500, longitude = [-4.6, -3.0], latitude = [55.6, 56.3] }}",
        path("aeromagnetic/britain_midland_valley.csv")
    ));
    let result = sandbox.result_of("s", &[]);
    let width = result.values("x").len();
    assert!(result.values("magnetic").iter().all(|value| (-579.0..=696.0).contains(value)));
    // Stripes along the lines would make the field much rougher across them than along them.
    let pole = result.values("reduced_to_pole");
    let [along, across] = [1, width].map(|step| rms(&less(&pole[step..], &pole)));
    println!("Midland Valley: steps of {along:.1} nT along the lines, {across:.1} nT across");
    assert!(across < along);
}

#[test]
#[ignore = "needs ../shared/field"]
fn milford_valley_deepens_where_the_published_granite_does() {
    // The outcrops are boxes on the ranges west and east of the valley, and the contrast is assumed.
    let sandbox = Sandbox::new(&format!(
        "[steps.s]\ntask = 'basement'\ngravity = '{}'\ndensity_contrast_kg_m3 = -400\nextend_m = 10000
        grid = {{ spacing_m = 500, x_m = [315000, 345000], y_m = [4245000, 4280000] }}
        outcrop.polygons_m = [
          [[314000, 4250000], [318000, 4250000], [318000, 4275000], [314000, 4275000]],
          [[339500, 4252000], [343000, 4252000], [343000, 4275000], [339500, 4275000]]]",
        path("milford_valley/Gravity_UTM.txt")
    ));
    assert_milford_relief(&sandbox.result_of("s", &[]).values("basement_depth"), 800.0);
    let lighter = sandbox.result_of("s", &["s.density_contrast_kg_m3=-250"]);
    assert_milford_relief(&lighter.values("basement_depth"), 570.0);
}

/// `limit` is of the RMS difference from the published relief, in metres.
fn assert_milford_relief(depths: &[f64], limit: f64) {
    let [x, y, z] =
        ["x", "y", "z"].map(|name| column("milford_valley/top_granitoid_vertices.csv", name));
    let shared =
        (0..z.len()).filter(|&n| x[n] % 500.0 == 0.0 && y[n] % 500.0 == 0.0 && x[n] < 338e3);
    let (ours, theirs): (Vec<f64>, Vec<f64>) = shared
        .map(|n| {
            (-depths[((y[n] - 4245e3) / 500.0 * 61.0 + (x[n] - 315e3) / 500.0) as usize], z[n])
        })
        .unzip();
    // The ground's height is not in the files, so only the reliefs can be compared.
    let [ours, theirs] = [ours, theirs].map(|heights| centred(&heights));
    let correlation = ours.iter().zip(&theirs).map(|(a, b)| a * b).sum::<f64>()
        / ours.len() as f64
        / (rms(&ours) * rms(&theirs));
    println!(
        "Milford: {} nodes, correlation {correlation:.2}, reliefs {:.0} and {:.0} m, difference {:.0} m, deepest {:.0} m",
        ours.len(),
        rms(&ours),
        rms(&theirs),
        rms(&less(&ours, &theirs)),
        depths.iter().copied().fold(0.0, f64::max)
    );
    assert!(correlation > 0.9 && rms(&less(&ours, &theirs)) < limit);
}

#[test]
#[ignore = "needs ../shared/field"]
fn real_grids_read_as_xarray_and_numpy_read_them() {
    for (name, expected) in [
        (
            "grids/grav.V18.par.surf.1km.sq.nc",
            "160 × 160, 0 hole(s), mean -14.328055, south-west node -8.671329",
        ),
        (
            "grids/static_earth_relief.nc",
            "8 × 14, 0 hole(s), mean 490.87946, south-west node 347.5",
        ),
        ("grids/tut_bathy.nc", "73 × 61, 0 hole(s), mean -4651.9116, south-west node -4815"),
        ("grids/srtm_colorado.asc", "144 × 144, 0 hole(s), mean 2727.3904, south-west node 3138"),
    ] {
        let text = jiban::inspect(path(name)).unwrap();
        assert!(text.contains(expected), "{text}");
    }
}
