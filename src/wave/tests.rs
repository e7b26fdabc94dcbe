use std::f64::consts::PI;

use super::*;
use crate::basin::Earth;
use crate::geo::{Axis, MapGrid};
use crate::layered::{Layer, LayeredModel};
use crate::parallel::World;
use crate::rupture::{Mechanism, PointSource, Pulse, Shape, Source};

const TENSOR_OF: Mechanism = Mechanism { strike: 0.6, dip: 1.0, rake: 0.8 };

fn flat(rows: &[[f64; 4]]) -> Earth {
    let layers = rows.iter().map(|&[h, vp, vs, density]| Layer::new(h, vp, vs, density));
    Earth::Flat(LayeredModel::new(layers.collect()).unwrap())
}

fn grid(spacing: f64, half_width: f64, depth: f64, border: usize) -> Grid {
    let axis = Axis::covering([-half_width, half_width], spacing);
    Grid::uniform(MapGrid { x: axis, y: axis }, depth, border)
}

/// One point source with a Gaussian moment rate of width 0.45/`frequency`, centred at five widths.
fn simulation(
    earth: Earth,
    grid: Grid,
    frequency: f64,
    duration: f64,
    position: [f64; 3],
) -> Simulation {
    let attenuation = Attenuation::design(earth.layers(), [frequency / 50.0, frequency], 1.0);
    let step = Survey::new(&earth, &grid).longest_step(&earth, &grid, &attenuation);
    let shape = Shape::Gaussian { sigma: 0.45 / frequency, center: 2.25 / frequency };
    let points = vec![PointSource { position, tensor: TENSOR_OF.tensor(1e15), delay: 0.0 }];
    let sources = vec![Source { points, pulse: Pulse::new(&shape, 2.0 * frequency) }];
    let timing = Timing::new(duration, 0.0, step, 0.0);
    Simulation { earth, grid, attenuation, timing, frequency, sources, receivers: Vec::new() }
}

fn record(mut simulation: Simulation, receivers: &[[f64; 3]]) -> Vec<f64> {
    simulation.receivers = receivers.to_vec();
    let motion = simulation.run(&World::alone(1), || ()).unwrap().unwrap();
    motion.seismograms.into_iter().map(f64::from).collect()
}

fn relative_rms(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    (error / expected.iter().map(|b| b * b).sum::<f64>()).sqrt()
}

/// Velocity east, north and up in a full space (Aki and Richards, equation 4.29).
fn full_space(
    [_, vp, vs, density]: [f64; 4],
    offset: [f64; 3],
    frequency: f64,
    times: &[f64],
) -> Vec<f64> {
    let [xx, yy, zz, xz, yz, xy] = TENSOR_OF.tensor(1e15);
    let distance = offset.iter().map(|x| x * x).sum::<f64>().sqrt();
    let ray = offset.map(|x| x / distance);
    let traction = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
        .map(|row| (0..3).map(|i| row[i] * ray[i]).sum::<f64>());
    let radial: f64 = (0..3).map(|i| traction[i] * ray[i]).sum();
    let (sigma, centre) = (0.45 / frequency, 2.25 / frequency);
    let rate = |t: f64| (-0.5 * ((t - centre) / sigma).powi(2)).exp() / (sigma * (2.0 * PI).sqrt());
    let slope = |t: f64| -(t - centre) / (sigma * sigma) * rate(t);
    let (p, s) = (distance / vp, distance / vs);
    let velocity = |n: usize, t: f64| {
        let (along, across) = (radial * ray[n], traction[n]);
        let delays = (0..200).map(|i| p + (f64::from(i) + 0.5) * (s - p) / 200.0);
        let near: f64 = delays.map(|delay| delay * rate(t - delay) * (s - p) / 200.0).sum();
        let terms = (15.0 * along - 6.0 * across) * near
            + (6.0 * along - 2.0 * across) * p * p * rate(t - p)
            - (6.0 * along - 3.0 * across) * s * s * rate(t - s)
            + along * p.powi(3) * slope(t - p)
            - (along - across) * s.powi(3) * slope(t - s);
        terms / (4.0 * PI * density * distance.powi(4)) * if n == 2 { -1.0 } else { 1.0 }
    };
    (0..3).flat_map(|n| times.iter().map(move |&t| velocity(n, t))).collect()
}

#[test]
fn a_point_between_nodes_radiates_the_exact_wave_to_fourth_order() {
    let (rock, source, offset) =
        ([0.0, 3500.0, 2000.0, 2400.0], [-433.0, -371.0, 3119.0], [840.0, 655.0, 310.0]);
    let errors = [100.0, 50.0].map(|spacing| {
        // The run ends before the surface answers, and its short step leaves only the error in space.
        let mut simulation =
            simulation(flat(&[rock]), grid(spacing, 700.0, 3700.0, 8), 4.0, 1.5, source);
        simulation.timing = Timing::new(1.5, 0.0, 0.001, 0.0);
        let exact = full_space(rock, offset, 4.0, &simulation.timing.sample_times());
        relative_rms(&record(simulation, &[[0, 1, 2].map(|i| source[i] + offset[i])]), &exact)
    });
    assert!(errors[0] < 0.03 && errors[0] / errors[1] > 11.0, "{errors:?}");
}

#[test]
fn the_border_reflects_less_than_one_percent() {
    let earth = || flat(&[[330.0, 1845.0, 500.0, 1900.0], [0.0, 4620.0, 3000.0, 2500.0]]);
    let receivers = [[1000.0, 0.0, 0.0], [1000.0, 1000.0, 0.0], [-400.0, 300.0, 1500.0]];
    let [tight, roomy] =
        [grid(100.0, 1000.0, 1500.0, 12), grid(100.0, 3000.0, 2500.0, 20)].map(|grid| {
            record(simulation(earth(), grid, 1.0, 9.0, [150.0, -220.0, 1050.0]), &receivers)
        });
    for (tight, roomy) in tight.chunks(tight.len() / 3).zip(roomy.chunks(roomy.len() / 3)) {
        assert!(relative_rms(tight, roomy) < 0.01, "{}", relative_rms(tight, roomy));
    }
}

#[test]
fn soft_wet_ground_in_the_border_stays_stable_for_50_000_steps() {
    let earth = flat(&[[330.0, 1500.0, 150.0, 1700.0], [0.0, 4620.0, 3000.0, 2500.0]]);
    let simulation =
        simulation(earth, grid(100.0, 300.0, 900.0, 12), 0.3, 510.0, [30.0, 20.0, 250.0]);
    assert!(simulation.timing.steps() > 50_000);
    let east = &record(simulation, &[[200.0, 100.0, 0.0]])[..50_000];
    let peak = |part: &[f64]| part.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    assert!(
        peak(&east[45_000..]) < 1e-3 * peak(east)
            && peak(&east[45_000..]) < peak(&east[20_000..25_000])
    );
}

#[test]
fn a_wavefield_that_blows_up_stops_the_run_with_its_time_and_place() {
    let earth = flat(&[[400.0, 2000.0, 1000.0, 2000.0], [0.0, 5000.0, 2900.0, 2600.0]]);
    let mut simulation =
        simulation(earth, grid(100.0, 600.0, 1200.0, 6), 2.0, 60.0, [0.0, 0.0, 800.0]);
    simulation.timing.step *= 1.15;
    let mut steps = 0;
    let error = simulation.run(&World::alone(1), || steps += 1).err().unwrap();
    assert!(!error.is_bad_input() && steps < 300, "{steps} steps");
    let text = error.to_string();
    let depth: f64 =
        text.split("depth = ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(text.contains("blew up by t = ") && depth >= 400.0, "{text}");
}
