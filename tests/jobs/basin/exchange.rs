//! Models to and from other programs' formats, and in their backgrounds. All files are synthetic.

use crate::gravity::{errors, largest, nodes, table};
use crate::sandbox::{Sandbox, Stored, assert_close, relative_rms};

/// The origin is the middle of the mesh cell 53341187.
const ORIGIN: [f64; 2] = [134.0 + 1.0 / 8.0 + 7.5 / 80.0, 53.0 / 1.5 + 1.0 / 12.0 + 8.5 / 120.0];
/// Metres in a degree of longitude and of latitude there.
const DEGREE: [f64; 2] = [90_743.0, 110_950.0];
const LOCAL: &str = "points = 'p.csv'\nrelation = 'kitsunezaki'\ntaper_m = 1000
    layers = [{ vs_m_s = 500 }, { vs_m_s = 1200 }, { vs_m_s = 2500 }]";
const QUAKE: &str = "[steps.quake]\ntask = 'simulate'\nmodel = '@s'\nduration_s = 3.5\nmax_frequency_hz = 0.8
    grid = { spacing_m = 125, x_m = [500, 1500], y_m = [500, 1500], depth_m = 1500, coarsen = false }
    time_step_s = 0.01\nreceivers = [{ x_m = 1200, y_m = 900 }]
    sources = [{ kind = 'point', x_m = 1000, y_m = 1000, depth_m = 1000, magnitude = 4, strike_deg = 10, dip_deg = 60, rake_deg = 30, moment_rate = { kind = 'cosine', duration_s = 2.5 } }]";

fn job(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new(&format!(
        "projection = {{ longitude = {}, latitude = {} }}
        [steps.s]\ntask = 'basin'\ngrid = {{ spacing_m = 250, x_m = [0, 2000], y_m = [0, 2000] }}\n{keys}",
        ORIGIN[0], ORIGIN[1]
    ));
    let interface = |n: f64| table("interface,depth_m", &nodes(9, 250.0), |at| [n, n * plane(at)]);
    sandbox.write("p.csv", &(interface(1.0) + &interface(2.0)));
    sandbox
}

fn plane([x, y]: [f64; 2]) -> f64 {
    200.0 + 0.02 * x + 0.04 * y
}

fn plane_in_degrees(place: [f64; 2]) -> f64 {
    plane([0, 1].map(|n| (place[n] - ORIGIN[n]) * DEGREE[n]))
}

/// The greatest distance of the two interfaces from the plane, moved by `shift`, and from twice it.
fn off_the_planes(result: &Stored, shift: [f64; 2]) -> f64 {
    let depths = result.values("interface_depth");
    let off = |n: usize| {
        errors(&depths[81 * n..][..81], &nodes(9, 250.0), |[x, y]| {
            (n + 1) as f64 * plane([x + shift[0], y + shift[1]])
        })
    };
    largest(&[off(0), off(1)].concat())
}

/// The speed under a node at a depth.
fn vs_at(result: &Stored, [x, y]: [f64; 2], depth: f64) -> f64 {
    let xs = result.values("x");
    let ys = result.values("y");
    let node = ys.partition_point(|own| *own < y) * xs.len() + xs.partition_point(|own| *own < x);
    let above = result
        .values("interface_depth")
        .into_iter()
        .skip(node)
        .step_by(xs.len() * ys.len())
        .filter(|base| *base <= depth);
    result.values("vs")[above.count()]
}

fn jshis_rows(sign: f64) -> String {
    let cells = (0..20).flat_map(|row| (0..10).map(move |column| (row, column)));
    let rows = cells.flat_map(|(row, column): (i32, i32)| {
        [1, 2].map(|v| {
            let place = [
                134.0 + f64::from(v) / 8.0 + (f64::from(column) + 0.5) / 80.0,
                53.0 / 1.5 + 1.0 / 12.0 + (f64::from(row) + 0.5) / 120.0,
            ];
            let depth = plane_in_degrees(place).max(5.0);
            let levels =
                [0.0, 4.0, depth, 2.0 * depth].map(|below| format!("{:.2}", sign * (below - 70.0)));
            format!("5334{}{v}{}{column}N,{}\r\n", 1 + row / 10, row % 10, levels.join(","))
        })
    });
    rows.collect()
}

#[test]
fn jshis_cells_land_where_their_codes_and_datum_put_them() {
    let sandbox = job(
        "import = { format = 'jshis', file = 'D-V4-STRUCT_DEEP-LYRD.csv', properties = 'pys.csv' }",
    );
    sandbox.write("pys.csv", "# STN,SVP,SVS,SRO,SQP,SQS\n1,1600,350,1850,60,60\n2,2500,1100,2150,150,150\n3,5500,3200,2650,300,300\n");
    // The comments make the file large enough to be streamed.
    let notes = "# a synthetic model\n".repeat(60_000);
    sandbox.write(
        "D-V4-STRUCT_DEEP-LYRD.csv",
        &format!("{notes}# CODE,S0,D0,D1,D2\n{}", jshis_rows(1.0)),
    );
    sandbox.write("heights.csv", &format!("CODE,S0,E0,E1,E2\n{}", jshis_rows(-1.0)));
    let result = sandbox.result_of("s", &[]);
    assert!(off_the_planes(&result, [0.0; 2]) < 0.2);
    assert_eq!(result.values("vs"), [350.0, 1100.0, 3200.0]);
    let noted = jshis_rows(1.0).replace("N,", ".0,").replace("\r\n", ",checked\n");
    sandbox.write("D-V4-noted.csv", &format!("CODE,ground,D0,D1,D2,remark\n{noted}"));
    assert!(
        off_the_planes(&sandbox.result_of("s", &["s.import.file=D-V4-noted.csv"]), [0.0; 2]) < 0.2
    );
    let reversed = jshis_rows(1.0).lines().fold(String::new(), |text, row| {
        text + &Vec::from_iter(row.rsplit(',')).join(",").replacen(',', ",7,", 1) + "\n"
    });
    let sheet = format!(
        "# of CODE and S0\nD2,area,D1,D0,S0,# CODE\n(m),,m,m,m,\n{reversed}9,9,9,9,9,Total\n"
    );
    sandbox.write("D-V4-sheet.csv", &sheet);
    let from_sheet = sandbox.result_of("s", &["s.import.file=D-V4-sheet.csv"]);
    assert_eq!(from_sheet.values("interface_depth"), result.values("interface_depth"));
    assert!(jiban::inspect(sandbox.path("D-V4-sheet.csv")).unwrap().contains("of 400 places"));
    for (old, new, message) in [
        ("(m),,m,m,m", "km,,km,km,km", "its levels in metres"),
        ("area", "D1", "not the columns of a LYRD"),
        ("D2,", "D3,", "not the columns of a LYRD"),
        ("D2,", "E2,", "not the columns of a LYRD"),
    ] {
        sandbox.write("D-V4-sheet.csv", &sheet.replace(old, new));
        sandbox.run(0, "out", &["s.import.file=D-V4-sheet.csv"]).expect(2).says(message);
    }
    sandbox.run(0, "out", &["s.import.file=heights.csv"]).expect(2).says("does not tell its datum");
    // Around Tottori, a place's Tokyo coordinates are 0.0027° further east and 0.0032° further south.
    let tokyo = sandbox.result_of("s", &["s.import.file=heights.csv", "s.import.datum=tokyo"]);
    assert!(off_the_planes(&tokyo, [0.0027 * DEGREE[0], -0.0032 * DEGREE[1]]) < 1.0);
    let raised = ["s.import.file=heights.csv", "s.import.datum=tokyo", "s.topography=true"];
    assert_close(&sandbox.result_of("s", &raised).values("ground_elevation"), &[70.0; 81], 1e-6);
    sandbox.run(0, "out", &["s.grid.x_m=[0, 30000]"]).expect(2).says("has no value at");
    assert!(
        jiban::inspect(sandbox.path("heights.csv")).unwrap().contains("J-SHIS model of 400 places")
    );
    sandbox.write("D-V4-STRUCT_DEEP-LYRD.csv", "CODE,S0,D0,D1,D2\n53349187,0,1,2,3\n");
    sandbox.run(0, "out", &[]).expect(2).says("LYRD.csv, line 2: `53349187` is no mesh code");
}

#[test]
fn jivsm_elevations_and_esri_grids_become_depths_below_the_ground() {
    let sandbox = job("import = { format = 'jivsm', file = 'west.dat', properties = 'grd.lst' }");
    sandbox.write("grd.lst", "'a.grd' 1.80 1.70 0.35 119 70 0\n'b.grd' 2.15 2.40 1.00 340 200 0\n'c.grd' 2.65 5.50 3.20 680 400 1\n");
    let places: Vec<_> =
        nodes(12, 0.01).into_iter().map(|[x, y]| [134.17 + x, 35.46 + y]).collect();
    let ground = |at: [f64; 2]| 900.0 * (at[0] - 134.2);
    let tops =
        |at: [f64; 2]| [0.0, 1.0, 2.0].map(|n| ground(at) - n * plane_in_degrees(at).max(0.0));
    let lines = places.iter().map(|&at| {
        format!(
            " {:.4} {:.4} {}\n",
            at[0],
            at[1],
            tops(at).map(|top| format!("{top:.2}")).join(" ")
        )
    });
    let result = sandbox.write("west.dat", &lines.collect::<String>()).result_of("s", &[]);
    assert!(off_the_planes(&result, [0.0; 2]) < 0.2 && result.values("qs") == [70.0, 200.0, 400.0]);
    let kept = sandbox.result_of("s", &["s.topography=true"]).values("ground_elevation");
    let on_ground = |[x, _]: [f64; 2]| ground([ORIGIN[0] + x / DEGREE[0], 0.0]);
    assert!(largest(&errors(&kept, &nodes(9, 250.0), on_ground)) < 0.05);
    for n in 0..3 {
        let rows = places.rchunks(12).flatten().map(|at| format!("{} ", tops(*at)[n]));
        sandbox.write(
            &format!("{n}.asc"),
            &format!(
                "NCOLS 12\nNROWS 12\nXLLCORNER 134.165\nYLLCORNER 35.455\nCELLSIZE 0.01\n{}",
                rows.collect::<String>()
            ),
        );
    }
    let grids = "s.import={ format = 'grids', elevations = ['0.asc', '1.asc', '2.asc'], relation = 'brocher', layers = [{ vs_m_s = 500 }, { vs_m_s = 900 }, { vs_m_s = 3000 }] }";
    assert!(off_the_planes(&sandbox.result_of("s", &[grids]), [0.0; 2]) < 0.2);
    sandbox
        .run(0, "out", &[&grids.replace("elevations = ['0.asc', ", "depths = [")])
        .expect(2)
        .says("above the ground");
}

#[test]
fn a_model_survives_each_export_and_shakes_the_same_as_a_volume() {
    let source = job(&format!("{LOCAL}\n{QUAKE}"));
    let model = source.result_of("s", &[]);
    for format in ["gmt", "openswpc", "volume"] {
        source.jiban(0, &["export", "out/s.nc", "--format", format, "--output", format]).expect(0);
    }
    let grid = source.open("openswpc/layer_02.grd");
    assert_eq!(
        grid.0.variables().map(|variable| variable.name()).collect::<Vec<_>>(),
        ["lon", "lat", "z"]
    );
    let [list, volume, first, second] = [
        "openswpc/layers.lst",
        "volume/volume.nc",
        "gmt/interface_depth_1.nc",
        "gmt/interface_depth_2.nc",
    ]
    .map(|name| source.path(name));
    assert!(jiban::inspect(&volume).unwrap().contains("Vs 500 to 2500 m/s"));
    let layers = LOCAL.lines().last().unwrap();
    for (import, limit) in [
        (
            format!(
                "format = 'grids', depths = [{first:?}, {second:?}], relation = 'kitsunezaki', {layers}"
            ),
            0.3,
        ),
        (format!("format = 'volume', file = {volume:?}"), 6.5),
    ] {
        let result = job(&format!("import = {{ {import} }}")).result_of("s", &[]);
        assert!(off_the_planes(&result, [0.0; 2]) < limit);
        ["vs", "vp", "density", "qp", "qs"]
            .iter()
            .for_each(|name| assert_close(&result.values(name), &model.values(name), 1e-6));
    }
    // Resampling rounds the kink where the taper begins, so the interior is compared.
    let result =
        job(&format!("import = {{ format = 'openswpc', file = {list:?} }}")).result_of("s", &[]);
    assert_close(
        &result.values("interface_depth")[38..43],
        &model.values("interface_depth")[38..43],
        1e-3,
    );
    assert_close(&result.values("density"), &model.values("density"), 1e-6);
    let again = job(&format!(
        "import = {{ format = 'volume', file = {volume:?} }}\ntaper_m = 1000\n{QUAKE}"
    ))
    .result_of("quake", &[]);
    assert!(
        relative_rms(&again.values("velocity"), &source.open("out/quake.nc").values("velocity"))
            < 0.03
    );
}

#[test]
fn a_volume_keeps_its_gradient_its_slow_lens_and_its_topography() {
    let sandbox = job("import = { format = 'volume', file = 'v.nc' }");
    let ground = |x: f64| 10.0 * (x / 500.0).floor() + 5.0;
    let speed = |[x, y]: [f64; 2], depth: f64| {
        (400.0 + 3.0 * depth + 0.1 * y)
            * if x > 1e3 && (200.0..300.0).contains(&depth) { 0.5 } else { 1.0 }
    };
    let sides: Vec<f64> = (0..9).map(|n| 2000.0 - 250.0 * f64::from(n)).collect();
    let heights: Vec<f64> = (0..70).map(|n| 10.0 * f64::from(n) - 600.0).collect();
    let mut file = netcdf::create(sandbox.path("v.nc")).unwrap();
    for (name, values) in [("x", &sides), ("y", &sides), ("elevation", &heights)] {
        file.add_dimension(name, values.len()).unwrap();
        file.add_variable::<f64>(name, &[name]).unwrap().put_values(values, ..).unwrap();
    }
    for (name, unit, [factor, offset]) in
        [("Vs", "km/s", [1e-3, 0.0]), ("Vp", "km/s", [2e-3, 0.0]), ("rho", "g/cm3", [0.0, 2.1])]
    {
        let sample = |n: usize| {
            let at = [sides[n / 630], sides[n / 70 % 9]];
            let depth = ground(sides[n / 630]) - heights[n % 70];
            if depth < 0.0 { f64::NAN } else { factor * speed(at, depth) + offset }
        };
        let mut variable = file.add_variable::<f64>(name, &["x", "y", "elevation"]).unwrap();
        variable.put_attribute("units", unit).unwrap();
        variable.put_values(&(0..81 * 70).map(sample).collect::<Vec<_>>(), ..).unwrap();
    }
    file.close().unwrap();
    let result = sandbox.result_of("s", &[]);
    for at in [[0.0, 0.0], [750.0, 2000.0], [1500.0, 500.0], [2000.0, 1750.0]] {
        for depth in [5.0, 195.0, 205.0, 295.0, 305.0, 555.0] {
            assert_close(&[vs_at(&result, at, depth)], &[speed(at, depth)], 0.02);
        }
    }
}

#[test]
fn a_local_model_fades_into_a_crust_that_carries_on_beneath_it() {
    let sandbox = job(&format!("{LOCAL}\nbackground = 'crust.csv'\nmargin_m = 1500\n{QUAKE}"));
    sandbox.write("crust.csv", "thickness_m,vs_m_s\n100,800\n900,2000\n4000,3000\n0,3500\n");
    let result = sandbox.result_of("s", &[]);
    let speeds = |at, depths: &[f64]| {
        depths.iter().map(|depth| vs_at(&result, at, *depth)).collect::<Vec<_>>()
    };
    assert_eq!(
        speeds([0.0; 2], &[199.0, 201.0, 399.0, 401.0, 999.0, 1001.0, 5001.0]),
        [500.0, 1200.0, 1200.0, 2500.0, 2500.0, 3000.0, 3500.0]
    );
    assert_eq!(
        speeds([-1250.0, 0.0], &[0.0, 99.0, 101.0, 999.0, 1001.0, 5001.0]),
        [800.0, 800.0, 2000.0, 2000.0, 3000.0, 3500.0]
    );
    // Half-way through the taper, every layer has half its thickness.
    assert_eq!(
        speeds([-500.0, 0.0], &[99.0, 101.0, 149.0, 151.0, 249.0, 251.0, 699.0, 701.0]),
        [500.0, 800.0, 800.0, 1200.0, 1200.0, 2000.0, 2000.0, 2500.0]
    );
    assert_close(&[result.values("bedrock_depth")[6 * 21 + 6]], &[400.0], 1e-3);
    assert!(largest(&sandbox.open("out/quake.nc").values("velocity")) > 1e-4);

    let regional = sandbox.path("out/s.nc");
    let nested = job(&format!("{LOCAL}\nbackground = {regional:?}"));
    nested.run(0, "out", &[]).expect(2).says("needs `margin_m`");
    let result = nested.result_of("s", &["s.margin_m=3000"]);
    assert_eq!(
        [50.0, 500.0, 2e3, 6e3].map(|depth| vs_at(&result, [-3e3, 4e3], depth)),
        [800.0, 2000.0, 3000.0, 3500.0]
    );
}

#[test]
fn japans_zones_agree_with_proj() {
    // EPSG 6673 and 6677, by pyproj.
    for (zone, [longitude, latitude], expected) in [
        (5, [134.2, 35.5], [-12_096.046, -55_463.467]),
        (9, [139.745_433, 35.658_581], [-7_958.644, -37_875.085]),
    ] {
        let sandbox = Sandbox::new(&format!(
            "projection = {{ japan_zone = {zone} }}\n[steps.s]\ntask = 'basin'\nboreholes = 'b.csv'\nrelation = 'brocher'
            layers = [{{ vs_m_s = 500 }}, {{ vs_m_s = 3000 }}]\ngrid = {{ spacing_m = 10000, x_m = [-20000, 0], y_m = [-60000, 0] }}"
        ));
        let result = sandbox
            .write("b.csv", &format!("lon,lat,depth\n{longitude},{latitude},100\n"))
            .result_of("s", &[]);
        assert_close(&[result.values("site_x")[0], result.values("site_y")[0]], &expected, 1e-6);
    }
}
