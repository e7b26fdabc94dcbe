//! The shapes in depth of which the water's pressure is made.
//!
//! They are polynomials in σ = z/H that vanish at the surface, σ = 0. They are chosen so that ∫ fₘ fₙ dσ = δₘₙ and
//! ∫ fₘ′ fₙ′ dσ = λₙ δₘₙ. The first are the organ-pipe modes sin((n + ½)πσ), and the last serve the floor.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};

pub struct WaterModes {
    /// λₙ.
    pub eigenvalues: Vec<f64>,
    /// fₙ(1).
    pub at_floor: Vec<f64>,
    /// ∫ fₘ (σ fₙ′ + fₙ/2) dσ, by which a sloping floor mixes the modes.
    pub mixing: DMatrix<f64>,
    /// A column for each mode, in the orthonormal Legendre polynomials on [0, 1].
    coefficients: DMatrix<f64>,
}

/// The modes that water needs which is so many cells and so many of the shortest wavelengths deep. Sound takes π
/// to a wavelength. A Scholte wave of five cells falls off as exp(−kz), which takes about 1.5 √(kH).
pub fn mode_count(cells: f64, wavelengths: f64) -> usize {
    3 + (1.3 * PI * wavelengths).max(1.5 * (TAU * cells / 5.0).sqrt()).ceil() as usize
}

/// The term of the Legendre polynomials' recurrence that links degree n to n + 1.
fn link(degree: usize) -> f64 {
    let n = degree as f64;
    0.5 * (n + 1.0) / ((2.0 * n + 1.0) * (2.0 * n + 3.0)).sqrt()
}

impl WaterModes {
    pub fn new(count: usize) -> Self {
        // The integrals from 0 of the first Legendre polynomials, and those polynomials times σ.
        let mut integrals = DMatrix::zeros(count + 1, count);
        let mut moments = DMatrix::zeros(count + 1, count);
        integrals[(0, 0)] = 0.5;
        for degree in 0..count {
            integrals[(degree + 1, degree)] = link(degree) / (degree + 1) as f64;
            moments[(degree, degree)] = 0.5;
            moments[(degree + 1, degree)] = link(degree);
            if degree > 0 {
                integrals[(degree - 1, degree)] = -link(degree - 1) / degree as f64;
                moments[(degree - 1, degree)] = link(degree - 1);
            }
        }
        let masses = integrals.tr_mul(&integrals).symmetric_eigen();
        let shapes = masses.eigenvectors
            * DMatrix::from_diagonal(&masses.eigenvalues.map(|mass| mass.sqrt().recip()));
        let coefficients = integrals * &shapes;
        let mixing =
            coefficients.tr_mul(&(moments * shapes)) + DMatrix::identity(count, count) * 0.5;
        let eigenvalues = masses.eigenvalues.iter().map(|mass| mass.recip()).collect();
        let mut modes = Self { eigenvalues, at_floor: Vec::new(), mixing, coefficients };
        modes.at_floor = modes.at(1.0);
        modes
    }

    /// Each fₙ(σ).
    pub fn at(&self, share_of_depth: f64) -> Vec<f64> {
        let mut legendre = DVector::from_element(self.coefficients.nrows(), 1.0);
        for degree in 0..legendre.len() - 1 {
            let before = degree.checked_sub(1).map_or(0.0, |lower| link(lower) * legendre[lower]);
            legendre[degree + 1] =
                ((share_of_depth - 0.5) * legendre[degree] - before) / link(degree);
        }
        self.coefficients.tr_mul(&legendre).iter().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_modes_are_those_of_an_organ_pipe() {
        let modes = WaterModes::new(12);
        for order in [0.5, 1.5, 2.5] {
            let exact: f64 = order * PI;
            let is_it = |own: &f64| (own.sqrt() / exact - 1.0).abs() < 1e-6;
            let mode = modes.eigenvalues.iter().position(is_it).unwrap();
            let shape = 2f64.sqrt() * (0.3 * exact).sin();
            assert!((modes.at(0.3)[mode].abs() - shape.abs()).abs() < 1e-4);
        }
        // By parts, ∫ σ (fₘ fₙ)′ + fₘ fₙ dσ = fₘ(1) fₙ(1).
        let at_floor = DVector::from_vec(modes.at_floor.clone());
        let sum = &modes.mixing + modes.mixing.transpose();
        assert!((sum - &at_floor * at_floor.transpose()).amax() < 1e-8);
    }
}
