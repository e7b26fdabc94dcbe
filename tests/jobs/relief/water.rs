//! The motion and the pressure of the water itself.

use super::{MECHANISM, coast, quake};
use crate::sandbox::{Sandbox, relative_rms};

const WATER_IMPEDANCE: f64 = 1500.0 * 1030.0;
const ROCK_IMPEDANCE: f64 = 3500.0 * 2400.0;

#[test]
fn a_plane_p_wave_rings_in_the_water_as_its_echoes_add_up() {
    let sandbox = Sandbox::new(
        "[steps.quake]\ntask = 'simulate'\nmodel = 'sea.csv'\nduration_s = 7\nmax_frequency_hz = 2\n\
         grid = { spacing_m = 100, x_m = [0, 300], y_m = [0, 300], depth_m = 3000, absorbing_cells = 14 }\n\
         receivers = [{ x_m = 130, y_m = 170, depth_m = 310 }, { x_m = 130, y_m = 170 }]\n\
         sources = [{ kind = 'plane_wave', depth_m = 2500, velocity_m_s = { up = 1 }, time_function = { kind = 'ricker', frequency_hz = 0.7, center_s = 2 } }]\n",
    );
    sandbox.write(
        "sea.csv",
        "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n733,1500,0,1030\n0,3500,2000,2400\n",
    );
    let result = sandbox.result_of("quake", &[]);
    assert_eq!(result.values("receiver_depth"), [310.0, 733.0]);
    assert_eq!(result.values("receiver_elevation"), [-310.0, -733.0]);
    let times = result.values("time");
    let transmission = 2.0 * ROCK_IMPEDANCE / (ROCK_IMPEDANCE + WATER_IMPEDANCE);
    // The wave that rises through the surface, had the water no end.
    let rising = |time: f64| -> f64 {
        let echo = |n: i32| {
            let arrival = 2.0 + (2500.0 - 733.0) / 3500.0 + f64::from(2 * n + 1) * 733.0 / 1500.0;
            let phase = (std::f64::consts::PI * 0.7 * (time - arrival)).powi(2);
            (1.0 - transmission).powi(n) * (1.0 - 2.0 * phase) * (-phase).exp()
        };
        transmission * (0..12).map(echo).sum::<f64>()
    };
    let [velocity, pressure] = ["velocity", "pressure"].map(|name| result.values(name));
    for (receiver, depth) in [310.0, 733.0].into_iter().enumerate() {
        let exact = |sign: f64| {
            times.iter().map(move |time| {
                rising(time + depth / 1500.0) + sign * rising(time - depth / 1500.0)
            })
        };
        let upward = &velocity[(3 * receiver + 2) * times.len()..][..times.len()];
        let errors = [
            relative_rms(upward, &Vec::from_iter(exact(1.0))),
            relative_rms(
                &pressure[receiver * times.len()..][..times.len()],
                &Vec::from_iter(exact(-1.0).map(|own| WATER_IMPEDANCE * own)),
            ),
        ];
        assert!(errors.iter().all(|error| *error < 0.01), "{errors:?} at {depth} m");
    }
}

#[test]
fn over_a_sloping_floor_the_water_follows_its_pressure() {
    let places =
        [[0, 0, 0], [10, 0, 0], [-10, 0, 0], [0, 10, 0], [0, -10, 0], [0, 0, 10], [0, 0, -10]];
    let receivers = places.map(|[x, y, up]| {
        format!("{{ x_m = {}, y_m = {}, elevation_m = {} }}", 1630 + x, 740 + y, up - 90)
    });
    let sandbox = quake(
        coast,
        &format!("seismograms = ['acceleration']\nreceivers = [{}]\n", receivers.join(", ")),
    );
    let result = sandbox.result_of("quake", &[]);
    let [acceleration, pressure] = ["acceleration", "pressure"].map(|name| result.values(name));
    let traces: Vec<&[f64]> = pressure.chunks(pressure.len() / 7).collect();
    for (pair, found) in traces[1..].chunks(2).zip(acceleration.chunks(traces[0].len())) {
        let pushed =
            pair[0].iter().zip(pair[1]).map(|(ahead, behind)| (behind - ahead) / (20.0 * 1030.0));
        let error = relative_rms(found, &Vec::from_iter(pushed));
        assert!(error < 0.02, "{error}");
    }
}

#[test]
fn a_level_floor_on_a_map_gives_the_waves_of_a_layer_of_water() {
    let sandbox = quake(|_, _| -300.0, "receivers = [{ x_m = 1500, y_m = 900 }]\n");
    let mapped = sandbox.result_of("quake", &[]).values("velocity");
    let drained = sandbox.result_of("quake", &["quake.water=false"]).values("velocity");
    let flat = sandbox.result_of("quake", &["quake.topography=false"]).values("velocity");
    assert_eq!(drained, flat);

    sandbox.write(
        "sea.csv",
        "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n300,1500,0,1030\n0,3500,2000,2400\n",
    );
    let source = format!(
        "quake.sources=[{{ kind = 'point', x_m = 400, y_m = 300, depth_m = 1200, {MECHANISM} }}]"
    );
    let layered =
        ["quake.topography=false", "quake.model='sea.csv'", "quake.grid.depth_m=2300", &source];
    assert!(relative_rms(&sandbox.result_of("quake", &layered).values("velocity"), &mapped) < 1e-5);
}
