//! The ratio of horizontal to vertical motion of a Rayleigh mode.
//!
//! The two traction-free solutions are carried down from the surface, and combined so that the
//! wave growing into the half-space cancels. Unlike the impedance seen from above, this stays well
//! conditioned for a mode trapped in a buried channel, whose surface motion is vanishingly small.

use std::f64::consts::TAU;

use crate::layered::{Layer, LayeredModel};

/// Motion U, W and tractions T, S, with lengths in units of 1/k and tractions in units of k c².
type Solution = [f64; 4];

/// cosh(νh) and sinh(νh)/ν, both divided by exp(`growth`), and ν².
fn across(speed: f64, velocity: f64, thickness: f64, growth: f64) -> [f64; 3] {
    let nu2 = 1.0 - (velocity / speed).powi(2);
    let nu = nu2.abs().sqrt().max(1e-8);
    if nu2 > 0.0 {
        let (scale, decay) = ((nu * thickness - growth).exp(), (-2.0 * nu * thickness).exp_m1());
        [scale * (1.0 + 0.5 * decay), -0.5 * scale * decay / nu, nu2]
    } else {
        let (scale, (sin, cos)) = ((-growth).exp(), (nu * thickness).sin_cos());
        [scale * cos, scale * sin / nu, nu2]
    }
}

fn decay_rate(speed: f64, velocity: f64) -> f64 {
    (1.0 - (velocity / speed).powi(2)).max(0.0).sqrt()
}

/// Φ, Φ′, Ψ, Ψ′ of the P and S potentials.
fn potentials([u, w, t, s]: Solution, layer: &Layer, velocity: f64) -> [f64; 4] {
    let shear = 2.0 * (layer.vs / velocity).powi(2);
    let (phi, psi) = (shear * u - s / layer.density, shear * w - t / layer.density);
    [phi, w - psi, psi, u - phi]
}

fn descend(solution: Solution, layer: &Layer, wavenumber: f64, velocity: f64) -> Solution {
    let thickness = wavenumber * layer.thickness;
    let growth = decay_rate(layer.vp, velocity) * thickness;
    let carry = |speed: f64, value: f64, slope: f64| {
        let [cosh, sinh, nu2] = across(speed, velocity, thickness, growth);
        (cosh * value + sinh * slope, nu2 * sinh * value + cosh * slope)
    };
    let [phi, phi_slope, psi, psi_slope] = potentials(solution, layer, velocity);
    let (phi, phi_slope) = carry(layer.vp, phi, phi_slope);
    let (psi, psi_slope) = carry(layer.vs, psi, psi_slope);
    let (u, w) = (phi + psi_slope, phi_slope + psi);
    let shear = 2.0 * (layer.vs / velocity).powi(2);
    [u, w, layer.density * (shear * w - psi), layer.density * (shear * u - phi)]
}

/// H/V at the top of the solid of the mode with this phase velocity; positive is retrograde.
pub fn ellipticity(model: &LayeredModel, frequency: f64, velocity: f64) -> f64 {
    let wavenumber = TAU * frequency / velocity;
    let load = model.water().map_or(0.0, |water| {
        let thickness = wavenumber * water.thickness;
        let growth = decay_rate(water.vp, velocity) * thickness;
        let [cosh, sinh, _] = across(water.vp, velocity, thickness, growth);
        -water.density * sinh / cosh
    });
    let mut pair: [Solution; 2] = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, load]];
    for layer in model.strata() {
        pair = pair.map(|solution| descend(solution, layer, wavenumber, velocity));
        let size = pair.as_flattened().iter().map(|value| value.abs()).sum::<f64>();
        pair.as_flattened_mut().iter_mut().for_each(|value| *value /= size);
    }
    let base = model.half_space();
    let [horizontal, vertical] = pair.map(|solution| {
        let [phi, phi_slope, psi, psi_slope] = potentials(solution, base, velocity);
        [
            decay_rate(base.vp, velocity) * phi + phi_slope,
            decay_rate(base.vs, velocity) * psi + psi_slope,
        ]
    });
    let strength = |wave: usize| horizontal[wave].hypot(vertical[wave]);
    let wave = usize::from(strength(1) > strength(0));
    -vertical[wave] / horizontal[wave]
}
