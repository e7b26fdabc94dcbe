//! Slips in inputs, each of which must give the right result or a message that names it.

use crate::sandbox::{Run, Sandbox, assert_close};
use crate::templates::from_template;

const BASIN: &str = "[steps.s]\ntask = 'basin'\nboreholes = 'table.csv'\nrelation = 'kitsunezaki'\n\
    grid = { spacing_m = 250, x_m = [0, 12000], y_m = [0, 12000] }\nlayers = [{ vs_m_s = 500 }, { vs_m_s = 3000 }]\n";
const CURVES: &str = "[steps.s]\ntask = 'forward'\nmodel = 'table.csv'\nrelation = 'kitsunezaki'\noutputs = ['one_way_time']\nborehole_depth_m = 10\n";

fn with_table(sandbox: &Sandbox, table: &str) -> Run {
    sandbox.write("table.csv", table).run(0, "out", &["report=false"])
}

fn job(sandbox: &Sandbox, steps: &str) {
    sandbox.write("job.toml", &format!("format = 1\n{steps}"));
}

#[test]
fn three_unlike_boreholes_are_all_met() {
    let sandbox = Sandbox::new(BASIN);
    with_table(&sandbox, "x_m,y_m,depth_m\n3000,3000,300\n6000,6000,1500\n9000,7000,250\n")
        .expect(0);
    assert_close(
        &[sandbox.open("out/s.nc").values("bedrock_depth")[24 * 49 + 24]],
        &[1500.0],
        0.03,
    );
}

#[test]
fn places_and_depths_in_other_units_are_named() {
    let sandbox = Sandbox::new(BASIN);
    for (table, code, message) in [
        ("X,Y,Depth\n3,3,300\n6,6,500\n", 0, "name the columns `x_km`"),
        ("X,Y,Depth\n134.2,35.5,300\n134.3,35.6,500\n", 0, "`longitude` and `latitude`"),
        ("X,Y,Depth\n3000,3000,0.3\n6000,6000,0.5\n", 0, "name the column `basement_depth_km`"),
        ("x;y;depth\n3000;3000;900\n6000;6000;1.250\n", 2, "thousands separator"),
        (
            "name,x,y,depth\nA,3000,3000,900\n#2,6000,6000,500\n",
            0,
            "line 3: this is taken for a comment",
        ),
    ] {
        with_table(&sandbox, table).expect(code).says(message);
    }
    let clean = with_table(&sandbox, "x;y;depth\n3000;3000;900.5\n6000;6000;1.250\n");
    assert!(!clean.expect(0).log.contains("warning"), "{}", clean.log);
    sandbox.run(0, "out", &["s.boreholes='data\\b.csv'"]).expect(2).says("with / between");
    sandbox.write("hills.csv", "x,y\n0,0\n900,0\n0,900\n\n9000,0\n9900,0\n9000,900\n");
    sandbox
        .run(0, "out", &["s.outcrop={ polygons = 'hills.csv' }"])
        .expect(2)
        .says("line 6: after this gap");
}

#[test]
fn sites_in_kilometres_are_named_where_they_meet_a_map() {
    let sites = "[steps.sites]\ntask = 'invert'\nsites = 'table.csv'\nrelation = 'kitsunezaki'\nuncertainty = false\n\
    search = 'least_squares'\nlayers = [{ thickness_m = [0.1, 900], vs_m_s = 500 }, { vs_m_s = 3000 }]\n";
    let sandbox = Sandbox::new(
        &(sites.to_owned() + &BASIN.replace("boreholes = 'table.csv'", "profiles = '@sites'")),
    );
    with_table(&sandbox, "name,x,y,bedrock_depth\nA,3,3,0.3\nB,6,7,0.5\n")
        .expect(0)
        .says("`bedrock_depth_km`")
        .says("all the sites lie together near zero");
    let clean = with_table(&sandbox, "name,x_km,y_km,bedrock_depth_km\nA,3,3,0.3\nB,6,7,0.5\n");
    assert!(!clean.expect(0).log.contains("warning"), "{}", clean.log);
    assert_close(&sandbox.open("out/sites.nc").values("bedrock_depth"), &[300.0, 500.0], 1e-3);
}

/// In Anatolia either angle could be the other, and the swapped place is still on the map.
#[test]
fn a_swapped_place_is_named_where_both_angles_are_possible() {
    let sandbox = Sandbox::new(&BASIN.replace(
        "x_m = [0, 12000], y_m = [0, 12000]",
        "longitude = [36.1, 36.3], latitude = [39.5, 39.7]",
    ));
    let rows = "name,longitude,latitude,depth_m\nA,36.15,39.55,300\nB,36.25,39.6,500\n";
    let clean = with_table(&sandbox, rows);
    assert!(!clean.expect(0).log.contains("warning"), "{}", clean.log);
    with_table(&sandbox, &format!("{rows}C,39.65,36.2,400\n"))
        .expect(0)
        .says("longitude 39.65, latitude 36.2 is far")
        .says("swapped");
}

#[test]
fn numbered_layers_are_sorted_and_kilometres_doubted() {
    let sandbox = Sandbox::new(CURVES);
    with_table(&sandbox, "layer,h,vs\n2,50,400\n1,20,200\n3,0,900\n").expect(0);
    assert_close(&sandbox.open("out/s.nc").values("one_way_time"), &[10.0 / 200.0], 1e-12);
    with_table(&sandbox, "Thickness,Vs (km/s)\n2,0.4\n5,1.2\n0,3\n")
        .expect(0)
        .says("`thickness_km`");
}

#[test]
fn a_renamed_column_keeps_its_unit_and_the_rest_are_named() {
    let sandbox = Sandbox::new(
        "[steps.s]\ntask = 'anomalies'\ngrid = { spacing_m = 500, x_m = [0, 1000], y_m = [0, 1000] }\n\
         gravity = { file = 'table.csv', columns = { height = 'NAVD88 (ft)' } }\n",
    );
    let rows = (0..9).map(|n| format!("{},{},1000,50,2\n", n % 3 * 500, n / 3 * 500));
    let table = format!("x,y,NAVD88 (ft),free_air,Terrain corr.\n{}", rows.collect::<String>());
    with_table(&sandbox, &table).expect(0).says("not used: `Terrain corr.`");
    assert_close(&sandbox.open("out/s.nc").values("station_height"), &[304.8; 9], 1e-12);
    job(
        &sandbox,
        &format!("{BASIN}outcrop = {{ dem = 'out/s.nc', above_m = 20 }}\n")
            .replace("steps.s", "steps.b"),
    );
    with_table(&sandbox, "x,y,depth\n3000,3000,900\n").expect(2).says("without a map of `height`");
}

#[test]
fn picks_catalogues_and_sensors_that_miss_are_named() {
    let sandbox = from_template("chain");
    let measures = "[steps.s]\ntask = 'measures'\nrecords = 'earthquakes/TTB0[23]*'\n";
    job(&sandbox, &format!("{measures}picks = 'table.csv'\n"));
    with_table(&sandbox, "record,use\nTTB0,yes\nTTB03,no\nTBB02,no\n")
        .expect(0)
        .says("name no record: TBB02");
    assert_eq!(sandbox.open("out/s.nc").values("event_used"), [1.0, 0.0]);

    job(&sandbox, &format!("{measures}events = 'table.csv'\n"));
    let catalogue = |time: &str| {
        format!("origin_time,longitude,latitude,depth_km,magnitude\n{time},134.5,35.5,40,5.5\n")
    };
    with_table(&sandbox, &catalogue("2024/5/3 21:00:00"))
        .expect(0)
        .says("no earthquake of `events`");
    with_table(&sandbox, &catalogue("2024/5/3 21:00:00+09:00")).expect(0);
    assert_eq!(sandbox.open("out/s.nc").values("event_magnitude"), [5.5, 4.0]);

    job(
        &sandbox,
        "projection = { longitude = 11.3, latitude = 44.5 }\n[steps.s]\ntask = 'array'\n\
         arrays = [{ site = 'A', x_m = 0, y_m = 0, records = 'noise/TTA/large/S[012]*', sensors = 'table.csv' }]\n",
    );
    let swapped = "name,longitude,latitude\nS0,44.5,11.3\nS1,44.505,11.3\nS2,44.5,11.305\n";
    with_table(&sandbox, swapped).expect(2).says("swapped");
}
