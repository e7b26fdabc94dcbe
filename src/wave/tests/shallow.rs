//! Sources and receivers near the surface and near a junction. docs/surface.md has the worst errors.

mod interfaces;
pub mod lamb;
mod okada;
mod thin_rows;

use std::f64::consts::TAU;

use super::{OBLIQUE_SLIP, RecordedRun, flat, full_space, grid, record, relative_rms, simulation};
use crate::layered::Layer;
use crate::rupture::{Front, Load, Mechanism, Rectangle, Subfault, TimeFunction};
use crate::wave::source::near_field::NearField;
use crate::wave::{Grid, Simulation};

const SPACING: f64 = 100.0;
const VS: f64 = 1000.0;
const DENSITY: f64 = 2000.0;
const MOMENT: f64 = 1e15;
/// Six points per S wavelength.
const FREQUENCY: f64 = VS / (6.0 * SPACING);
/// Between the nodes of every component.
const EPICENTRE: [f64; 2] = [30.0, -15.0];
/// In cells.
const DEPTHS: [f64; 11] = [0.0, 0.4, 1.0, 1.7, 2.3, 3.0, 3.5, 4.2, 5.1, 6.5, 8.0];
const RING: usize = 5;

fn half_space(vp_over_vs: f64) -> [[f64; 4]; 1] {
    [[0.0, vp_over_vs * VS, VS, DENSITY]]
}

fn uniform_grid() -> Grid {
    grid(SPACING, 1000.0, 1300.0, 10, &[])
}

fn source_at(cells: f64) -> [f64; 3] {
    [EPICENTRE[0], EPICENTRE[1], cells * SPACING]
}

/// Receivers around the epicentre, at a radius and a depth in cells.
fn ring(radius: f64, depth: f64) -> Vec<[f64; 3]> {
    let places = (0..RING).map(|n| {
        let (sin, cos) = (0.1 + TAU * n as f64 / RING as f64).sin_cos();
        let radius = radius * SPACING;
        [EPICENTRE[0] + radius * cos, EPICENTRE[1] + radius * sin, depth * SPACING]
    });
    places.collect()
}

/// Three rings on the surface that begin as near as a moment tensor allows without a warning, and three
/// that begin at seven cells.
fn surface_rings(depth: f64) -> [Vec<[f64; 3]>; 2] {
    let nearest = if depth < 3.0 { (16.0 - depth * depth).sqrt() } else { 0.3 };
    [nearest, 7.0].map(|first| [0.0, 0.7, 1.4].map(|more| ring(first + more, 0.0)).concat())
}

fn double_couple() -> Load {
    Load::Moment(OBLIQUE_SLIP.tensor(MOMENT))
}

fn force() -> Load {
    Load::Force([5e8, -4e8, 8e8])
}

/// Over all receivers of each group, since a single one may lie on a nodal line.
fn group_errors(found: &[f64], exact: &[f64], groups: &[Vec<[f64; 3]>]) -> Vec<f64> {
    assert!(groups.iter().all(|group| group.len() == groups[0].len()));
    let length = exact.len() / groups.len();
    found.chunks(length).zip(exact.chunks(length)).map(|(a, b)| relative_rms(a, b)).collect()
}

fn assert_below(limit: f64, errors: &[f64], case: String) {
    assert!(errors.iter().all(|error| *error < limit), "{case}: {errors:.4?}");
}

/// A point source in flat layers, on the grid and exactly.
struct Case<'a> {
    problem: lamb::LambProblem<'a>,
    simulation: Simulation,
}

impl<'a> Case<'a> {
    fn new(layers: lamb::Layers<'a>, grid: Grid, frequency: f64, depth: f64, load: Load) -> Self {
        let width = 0.45 / frequency;
        let source = source_at(depth);
        let mut simulation = simulation(flat(layers), grid, frequency, 15.0 * width, source);
        simulation.sources.first_mut().points[0].load = load;
        Self { problem: lamb::LambProblem { layers, source, load, width }, simulation }
    }

    fn exact(&self, receivers: &[[f64; 3]]) -> Vec<f64> {
        let times = self.simulation.timing.sample_times();
        let levels = receivers.chunk_by(|a, b| a[2] == b[2]);
        levels.flat_map(|level| self.problem.velocities(level, &times)).collect()
    }

    /// For each group. None of its receivers may earn a warning.
    fn errors(self, groups: &[Vec<[f64; 3]>]) -> Vec<f64> {
        let receivers = &groups.concat();
        let Simulation { grid, sources, .. } = &self.simulation;
        let layers = self.problem.layers;
        let vs = |[.., depth]: [f64; 3]| {
            layers[if depth < layers[0][0] { 0 } else { layers.len() - 1 }][2]
        };
        assert!(NearField::new(grid, sources, receivers, vs).receivers.iter().all(Option::is_none));
        let exact = self.exact(receivers);
        group_errors(&record(self.simulation, receivers), &exact, groups)
    }
}

/// Where each trace has come to rest.
fn offsets(velocities: &[f64], samples: usize, interval: f64) -> Vec<f64> {
    velocities.chunks(samples).map(|trace| trace.iter().sum::<f64>() * interval).collect()
}

fn simulated_offsets(simulation: Simulation, receivers: &[[f64; 3]]) -> Vec<f64> {
    let timing = simulation.timing;
    offsets(&record(simulation, receivers), timing.samples, timing.interval())
}

/// Of the double couple, or with `kind` = 1 of an opening of the same plane.
fn okada_offsets(kind: usize, source: [f64; 3], receivers: &[[f64; 3]]) -> Vec<f64> {
    let unit =
        receivers.iter().flat_map(|&at| okada::of_point(OBLIQUE_SLIP, 1.8, source, at)[kind]);
    unit.map(|offset| offset * MOMENT / (DENSITY * VS * VS)).collect()
}

#[test]
fn lambs_solution_is_the_full_space_wave_at_depth_and_ends_in_okadas_offset() {
    let layers = half_space(1.8);
    let times: Vec<f64> = (0..400).map(|n| 0.01 * f64::from(n)).collect();
    let deep = lamb::LambProblem {
        layers: &layers,
        source: [0.0, 0.0, 6000.0],
        load: double_couple(),
        width: 0.3,
    };
    let found = deep.velocities(&[[300.0, -200.0, 5750.0]], &times);
    let exact = full_space(layers[0], [300.0, -200.0, -250.0], 1.5, &times);
    assert_below(1e-3, &[relative_rms(&found, &exact)], "full space".into());

    let receivers = ring(4.0, 0.0);
    let shallow = lamb::LambProblem { source: source_at(1.5), width: 1.0, ..deep };
    let times: Vec<f64> = (0..200).map(|n| 0.1 * f64::from(n)).collect();
    let found = offsets(&shallow.velocities(&receivers, &times), times.len(), 0.1);
    let exact = okada_offsets(0, shallow.source, &receivers);
    assert_below(1e-3, &[relative_rms(&found, &exact)], "offset".into());
}

#[test]
fn a_point_at_any_depth_leaves_okadas_offsets() {
    for (n, depth) in DEPTHS.into_iter().enumerate() {
        let kind = n % 2;
        let tensors = [OBLIQUE_SLIP.tensor(MOMENT), OBLIQUE_SLIP.opening(MOMENT, 1.8 * 1.8 - 2.0)];
        let mut simulation =
            simulation(flat(&half_space(1.8)), uniform_grid(), 0.7, 10.0, source_at(depth));
        simulation.sources.first_mut().points[0].load = Load::Moment(tensors[kind]);
        let groups = surface_rings(depth);
        let receivers = groups.concat();
        let exact = okada_offsets(kind, source_at(depth), &receivers);
        let errors = group_errors(&simulated_offsets(simulation, &receivers), &exact, &groups);
        assert_below(0.045, &errors[..1], format!("static near, {depth} cells deep"));
        assert_below(0.008, &errors[1..], format!("static far, {depth} cells deep"));
    }
}

fn assert_solves_lambs_problem(vp_over_vs: f64, load: Load, [near, far]: [f64; 2]) {
    for depth in DEPTHS {
        let errors = Case::new(&half_space(vp_over_vs), uniform_grid(), FREQUENCY, depth, load)
            .errors(&surface_rings(depth));
        let case = format!("Vp/Vs {vp_over_vs}, {load:.0?}, {depth} cells deep");
        assert_below(near, &errors[..1], format!("near, {case}"));
        assert_below(far, &errors[1..], format!("far, {case}"));
    }
}

#[test]
fn a_moment_tensor_at_any_depth_solves_lambs_problem() {
    assert_solves_lambs_problem(1.8, double_couple(), [0.03, 0.015]);
}

#[test]
fn a_force_at_any_depth_solves_lambs_problem() {
    assert_solves_lambs_problem(1.8, force(), [0.015, 0.015]);
    let errors = Case::new(&half_space(1.8), uniform_grid(), FREQUENCY, 0.0, force())
        .errors(&[ring(3.0, 0.0)]);
    assert_below(0.03, &errors, "three cells from a force".into());
}

#[test]
#[ignore = "takes a minute"]
fn slowly_any_mechanism_in_dry_or_wet_ground_solves_lambs_problem() {
    let fault = |angles| Mechanism::from_degrees(angles).tensor(MOMENT);
    // The ground right above a vertical strike slip hardly moves, so its relative error is the greatest.
    let tensors = [
        (fault([20.0, 90.0, 0.0]), 0.13),
        (fault([70.0, 45.0, 90.0]), 0.04),
        (fault([125.0, 75.0, -80.0]), 0.04),
        ([MOMENT, MOMENT, MOMENT, 0.0, 0.0, 0.0], 0.055),
    ];
    for vp_over_vs in [1.5, 5.0] {
        for (tensor, near) in tensors {
            assert_solves_lambs_problem(vp_over_vs, Load::Moment(tensor), [near, 0.025]);
        }
    }
}

#[test]
fn receivers_at_shallow_depths_solve_lambs_problem() {
    for depth in [0.4, 2.3, 5.1] {
        let rings = [0.3, 1.0, 1.8, 2.6, 4.1, 6.4, 8.5]
            .map(|own: f64| ring((25.0 - (own - depth).powi(2)).max(0.1).sqrt(), own));
        let errors = Case::new(&half_space(1.8), uniform_grid(), FREQUENCY, depth, double_couple())
            .errors(&rings);
        assert_below(0.02, &errors, format!("buried, {depth} cells deep"));
    }
}

#[test]
fn under_a_soft_layer_the_error_is_larger() {
    let firm = [0.0, 2800.0, 1500.0, 2200.0];
    let hard = [0.0, 4500.0, 2600.0, 2500.0];
    for (rock, distance, limit) in [(firm, 5.0_f64, 0.06), (hard, 10.0, 0.12)] {
        for (thickness, depth) in [(40.0, 4.6), (160.0, 2.2), (340.0, 0.3)] {
            let layers = [[thickness, 2200.0, VS, 1900.0], rock];
            let receivers = [ring((distance * distance - depth * depth).sqrt(), 0.0)];
            let errors = Case::new(&layers, uniform_grid(), FREQUENCY, depth, double_couple())
                .errors(&receivers);
            assert_below(limit, &errors, format!("{thickness} m over {rock:?}"));
        }
    }
}

#[test]
fn sources_and_receivers_may_lie_on_either_side_of_a_junction() {
    // The junction is 10 cells deep, and the zone below it has 6.5 points per wavelength.
    let frequency = VS / (6.5 * 3.0 * SPACING);
    let mut receivers = vec![ring(3.0, 0.0), ring(8.0, 0.0)];
    receivers.extend([9.3, 10.0, 10.2, 13.0].map(|depth| ring(15.0, depth)));
    for depth in [8.6, 10.0, 10.1, 12.0, 16.0] {
        let stack = grid(SPACING, 1500.0, 2200.0, 6, &[10]);
        let errors = Case::new(&half_space(1.8), stack, frequency, depth, double_couple())
            .errors(&receivers);
        assert_below(0.02, &errors[..2], format!("surface, {depth} cells deep"));
        assert_below(0.05, &errors[2..], format!("junction, {depth} cells deep"));
    }
}

#[test]
fn a_fault_that_breaks_the_surface_and_crosses_a_junction_leaves_okadas_offsets() {
    let [layer @ [_, vp, ..]] = half_space(1.8);
    for angles in [[0.0, 89.9, 0.0], [25.0, 60.0, -70.0], [70.0, 30.0, 80.0]] {
        let mechanism = Mechanism::from_degrees(angles);
        let plane = Rectangle { top: source_at(0.0), length: 1450.0, width: 1730.0, mechanism };
        let stack = grid(SPACING, 1800.0, 2100.0, 5, &[10]);
        let mut simulation = simulation(flat(&[layer]), stack, 0.5, 13.0, [0.0; 3]);
        let front = Front { hypocenter: plane.centre(), speed: 800.0 };
        let shape = TimeFunction::Boxcar { start: 0.0, duration: 1.0 };
        simulation.sources.first_mut().points =
            Subfault::swept(plane, DENSITY * VS * VS * plane.area(), front, shape)
                .points(&simulation.grid.spacings(), |_| Some(Layer::new(0.0, vp, VS, DENSITY)))
                .collect();

        // A profile across the trace. The slip is 1 m.
        let [x, y, _] = plane.position([170.0, 0.0]);
        let (sin, cos) = mechanism.strike.sin_cos();
        let distances = (-24..24).map(|n| 50.0 * f64::from(n) + 25.0);
        let receivers: Vec<_> = distances.map(|d| [x + d * cos, y - d * sin, 0.0]).collect();
        let near =
            NearField::new(&simulation.grid, &simulation.sources, &receivers, |_| VS).receivers;
        assert!(near.iter().flatten().count() <= 12 && near[23].is_some() && near[24].is_some());
        let found = simulated_offsets(simulation, &receivers);
        let mut errors = Vec::new();
        for ((found, place), near) in found.chunks(3).zip(receivers).zip(near) {
            let exact = okada::of_fault(&plane, 1.8, place);
            if near.is_none() {
                errors.push((0..3).map(|c| (found[c] - exact[c]).powi(2)).sum::<f64>().sqrt());
            }
        }
        assert_below(0.03, &errors, format!("fault {angles:?}"));
    }
}

#[test]
fn the_map_of_peak_velocity_is_that_of_lambs_problem() {
    for depth in [0.4, 3.0, 5.1] {
        assert_maps_lambs_problem(uniform_grid(), depth, 0.012);
    }
}

fn assert_maps_lambs_problem(grid: Grid, depth: f64, limit: f64) {
    let layers = half_space(1.8);
    let mut case = Case::new(&layers, grid, FREQUENCY, depth, double_couple());
    let region = case.simulation.grid.region;
    let is_compared = |node: &usize| {
        let [x, y] = region.position(*node);
        let distance = (x - EPICENTRE[0]).hypot(y - EPICENTRE[1]) / SPACING;
        distance < 7.0 && (depth >= 3.0 || distance.hypot(depth) >= 4.0)
    };
    let nodes: Vec<usize> = (0..region.len()).filter(is_compared).collect();
    let places = nodes.iter().map(|&node| region.position(node)).map(|[x, y]| [x, y, 0.0]);
    case.simulation.receivers = places.collect();
    let samples = case.simulation.timing.samples;
    let peaks = |velocities: Vec<f64>| -> Vec<f64> {
        let speed =
            |own: &[f64], n: usize| own[n].hypot(own[samples + n]).hypot(own[2 * samples + n]);
        let peak = |own| (0..samples).map(|n| speed(own, n)).fold(0.0, f64::max);
        velocities.chunks(3 * samples).map(peak).collect()
    };
    let exact = peaks(case.exact(&case.simulation.receivers));
    let mut recording = RecordedRun::default();
    let seismograms = recording.run(&case.simulation).unwrap();
    let mapped: Vec<f64> = nodes.iter().map(|&node| f64::from(recording.pgv[node])).collect();
    let recorded = peaks(seismograms.into_iter().map(f64::from).collect());
    assert_below(limit, &[relative_rms(&mapped, &exact)], format!("map, {depth} cells deep"));
    assert_below(limit, &[relative_rms(&recorded, &exact)], format!("nodes, {depth} cells deep"));
}
