//! Lamb's problem for any point source and any receiver in flat layers, by integration over wavenumber.
//!
//! By reciprocity a force acts at the receiver, and the source works on the motion and strain that it
//! causes. At one wavenumber k the motion is u sin kx along x, v sin kx along y and w cos kx downward.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, SMatrix};
use rustfft::num_complex::Complex64;

use crate::rupture::Load;

/// u, w and v, and the three tractions that work on them.
const QUANTITIES: usize = 6;
type Waves = SMatrix<Complex64, QUANTITIES, QUANTITIES>;
/// The quantities at the source, for each direction of the force at the receiver.
type Green = SMatrix<Complex64, QUANTITIES, 3>;

/// Thickness, Vp, Vs and density; the last is the half-space. The first may be water, and depths then count
/// from its floor.
pub type Layers<'a> = &'a [[f64; 4]];

struct LambLayer {
    top: f64,
    bottom: f64,
    layer: [f64; 4],
}

impl LambLayer {
    /// The quantities of P, SV and SH waves that leave the top, and of those that leave the bottom.
    /// Tractions are in GPa.
    fn waves(&self, k: f64, omega: Complex64, depth: f64) -> Waves {
        let [_, vp, vs, density] = self.layer;
        let rigidity = 1e-9 * density * vs * vs;
        let modulus = 1e-9 * density * vp * vp;
        let mut waves = Waves::zeros();
        for wave in 0..if self.bottom.is_finite() { 6 } else { 3 } {
            let decay = (k * k - (omega / [vp, vs, vs][wave % 3]).powi(2)).sqrt();
            let (rate, start) = if wave < 3 { (decay, self.top) } else { (-decay, self.bottom) };
            let [zero, k] = [0.0, k].map(Complex64::from);
            let [u, w, v] = [[k, rate, zero], [rate, k, zero], [zero, zero, k]][wave % 3];
            let shear = -rigidity * (rate * u + k * w);
            let normal = (modulus - 2.0 * rigidity) * k * u - modulus * rate * w;
            let size = (-rate * (depth - start)).exp();
            for (row, value) in [u, w, v, shear, normal, -rigidity * rate * v].iter().enumerate() {
                waves[(row, wave)] = value * size;
            }
        }
        waves
    }
}

/// The layers, cut once more at the receiver.
fn slabs(layers: Layers, receiver: f64) -> Vec<LambLayer> {
    let mut slabs = Vec::new();
    let mut top = 0.0;
    for (n, &layer) in layers.iter().enumerate() {
        let bottom = if n + 1 < layers.len() { top + layer[0] } else { f64::INFINITY };
        if top < receiver && receiver < bottom {
            slabs.push(LambLayer { top, bottom: receiver, layer });
            top = receiver;
        }
        slabs.push(LambLayer { top, bottom, layer });
        top = bottom;
    }
    slabs
}

/// The waves' amplitudes, by slab, for forces of 1 GN at the receiver's depth.
fn amplitudes(
    slabs: &[LambLayer],
    water: Option<[f64; 4]>,
    k: f64,
    omega: Complex64,
    receiver: f64,
) -> DMatrix<Complex64> {
    let size = QUANTITIES * slabs.len();
    let mut jumps = DMatrix::zeros(size, size);
    let mut loads = DMatrix::zeros(size, 3);
    for (n, slab) in slabs.iter().enumerate() {
        let at = QUANTITIES * n;
        jumps.view_mut((at, at), (6, 6)).copy_from(&slab.waves(k, omega, slab.top));
        if n > 0 {
            jumps
                .view_mut((at, at - 6), (6, 6))
                .copy_from(&-slabs[n - 1].waves(k, omega, slab.top));
        }
        if slab.top == receiver {
            loads.view_mut((at + 3, 0), (3, 3)).fill_diagonal(Complex64::from(-1.0));
        }
    }
    if let Some([depth, speed, _, density]) = water {
        // The water's pressure on its floor is ρω² w tanh(γH)/γ.
        let decay = (k * k - (omega / speed).powi(2)).sqrt();
        let echo = (-2.0 * decay * depth).exp();
        let pressure = 1e-9 * density * omega * omega * (1.0 - echo) / ((1.0 + echo) * decay);
        let loaded = jumps.row(4) + jumps.row(1) * pressure;
        jumps.set_row(4, &loaded);
    }
    // The surface moves freely, and no wave comes up from the half-space.
    jumps.rows_mut(0, 3).fill(Complex64::ZERO);
    jumps.view_mut((0, size - 3), (3, 3)).fill_diagonal(Complex64::ONE);
    jumps.lu().solve(&loads).unwrap()
}

/// What a load works on, for a wave that travels toward this direction. A horizontal motion of u has
/// the complex amplitude −iu, which is conjugated here.
fn work(load: Load, layer: [f64; 4], k: f64, (y, x): (f64, f64)) -> [Complex64; QUANTITIES] {
    let [_, vp, vs, density] = layer;
    let i = Complex64::I;
    let zero = Complex64::ZERO;
    match load {
        Load::Moment([xx, yy, zz, xz, yz, xy]) => {
            let rigidity = 1e-9 * density * vs * vs;
            let lame_ratio = 1.0 - 2.0 * (vs / vp).powi(2);
            [
                (k * (x * x * xx + y * y * yy + 2.0 * x * y * xy - lame_ratio * zz)).into(),
                zero,
                (k * (x * y * (yy - xx) + (x * x - y * y) * xy)).into(),
                i * (x * xz + y * yz) / rigidity,
                (zz / (1e-9 * density * vp * vp)).into(),
                i * (x * yz - y * xz) / rigidity,
            ]
        }
        Load::Force([east, north, down]) => {
            [i * (x * east + y * north), down.into(), i * (x * north - y * east), zero, zero, zero]
        }
        Load::PlaneWave(_) => unreachable!("a plane wave is no point source"),
    }
}

/// A load whose moment rate, or force, is a Gaussian of unit area that is centred at five widths.
pub struct LambProblem<'a> {
    pub layers: Layers<'a>,
    pub source: [f64; 3],
    pub load: Load,
    pub width: f64,
}

impl LambProblem<'_> {
    /// For east, north and up: the factors of `Green`, summed over the directions of the wavenumber.
    fn radiation(&self, layer: [f64; 4], k: f64, [east, north]: [f64; 2]) -> [Green; 3] {
        let count = (1.2 * k * east.hypot(north)) as usize + 16;
        let mut sums = [Green::zeros(); 3];
        for n in 0..count {
            let direction @ (y, x) = (TAU * n as f64 / count as f64).sin_cos();
            let phase = Complex64::cis(k * (x * east + y * north)) * TAU / count as f64;
            let source = SMatrix::<_, QUANTITIES, 1>::from(work(self.load, layer, k, direction));
            for (sum, force) in sums.iter_mut().zip([[1., 0., 0.], [0., 1., 0.], [0., 0., -1.]]) {
                let receiver = work(Load::Force(force), layer, k, direction);
                *sum += source * SMatrix::<_, 1, 3>::from_fn(|_, n| receiver[n].conj() * phase);
            }
        }
        sums
    }

    /// The velocity by receiver, component and time. The receivers must share their depth.
    pub fn velocities(&self, receivers: &[[f64; 3]], times: &[f64]) -> Vec<f64> {
        let depth = receivers[0][2];
        assert!(receivers.iter().all(|receiver| receiver[2] == depth));
        let water = Some(self.layers[0]).filter(|[_, _, vs, _]| *vs == 0.0);
        let solid = &self.layers[usize::from(water.is_some())..];
        let slabs = slabs(solid, depth);
        let own = slabs.partition_point(|slab| slab.bottom <= self.source[2]);
        let offsets: Vec<[f64; 2]> =
            receivers.iter().map(|at| [0, 1].map(|axis| at[axis] - self.source[axis])).collect();

        // Complex frequencies damp what wraps around in time, and lift the poles off the path.
        let period = 2.0 * times[times.len() - 1];
        let damping = 7.0 / period;
        let omegas: Vec<Complex64> = (0..(5.5 * period / (TAU * self.width)) as usize)
            .map(|n| Complex64::new(TAU * (n as f64 + 0.5) / period, damping))
            .collect();
        let fastest = self.layers.iter().map(|layer| layer[1]).fold(0.0, f64::max);
        let slowest =
            solid.iter().map(|layer| layer[2]).fold(water.map_or(f64::MAX, |own| own[1]), f64::min);
        // A smooth taper ends the integral, far beyond the slowest wave and the near field.
        let nearest = offsets.iter().map(|[x, y]| x.hypot(*y)).fold(f64::MAX, f64::min);
        let near_field = 12.0 / (self.source[2] - depth).abs().max(nearest / 3.0);
        let taper = near_field.max(7.0 / (self.width * slowest));
        let step = damping / fastest;

        let mut spectra = vec![vec![Complex64::ZERO; omegas.len()]; 3 * receivers.len()];
        for n in 0..2 * (1.4 * taper / step) as usize {
            // Gauss's rule of two points.
            let k = step * ((n / 2) as f64 + 0.5 + ((n % 2) as f64 - 0.5) / 3f64.sqrt());
            let weight = 1e-9 * k * step * (-(k / taper).powi(8)).exp() / (8.0 * PI * PI);
            let radiations: Vec<Green> =
                offsets.iter().flat_map(|&at| self.radiation(slabs[own].layer, k, at)).collect();
            for (frequency, &omega) in omegas.iter().enumerate() {
                let green: Green = slabs[own].waves(k, omega, self.source[2])
                    * amplitudes(&slabs, water, k, omega, depth)
                        .fixed_view::<6, 3>(QUANTITIES * own, 0);
                for (spectrum, radiation) in spectra.iter_mut().zip(&radiations) {
                    spectrum[frequency] += weight * radiation.dot(&green);
                }
            }
        }

        let velocity = |spectrum: &[Complex64], time: f64| {
            let terms = spectrum.iter().zip(&omegas).map(|(response, omega)| {
                let pulse = -0.5 * (omega * self.width).powi(2);
                let delay = Complex64::I * omega * (5.0 * self.width - time);
                let is_force = matches!(self.load, Load::Force(_));
                let derivative = if is_force { -Complex64::I * omega } else { Complex64::ONE };
                (response * derivative * (pulse + delay).exp()).re
            });
            2.0 * terms.sum::<f64>() / period
        };
        spectra.iter().flat_map(|own| times.iter().map(|&time| velocity(own, time))).collect()
    }
}
