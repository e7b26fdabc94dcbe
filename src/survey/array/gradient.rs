//! The gradient of the ground's motion at each sensor, from the motion of the others.
//!
//! In waves from all sides, the gradient's coherency with the motion r away is J₁(kr) r̂. Kriging
//! with that gives −∇/k of any component.

use nalgebra::{DVector, Matrix3};
use rustfft::num_complex::Complex64;

use super::geometry::ArrayGeometry;
use super::likelihood::{MOST_FITTED, RealMatrix, RingFit, bessel_matrix};
use super::overview::real_part;
use super::spectra::SpectralMatrix;
use crate::signal::{greatest, mean};

/// A band tells nothing unless the other sensors tell this share of a gradient's power.
pub const LEAST_EXPLAINED: f64 = 0.5;

pub struct GradientPredictor {
    sensors: Vec<usize>,
    geometry: ArrayGeometry,
}

/// At one wavenumber.
pub struct GradientWeights<'a> {
    sensors: &'a [usize],
    /// From one component of the sensors to its −∇/k toward the east and the north.
    to_axes: [RealMatrix; 2],
    /// The verticals' local noise.
    pub noise: f64,
    /// At each sensor, the share of the gradient's power that the others can tell.
    explained: Vec<f64>,
}

/// The horizontals on the gradient of the vertical. Of each part, the size is a ratio and the angle a turn.
pub struct GradientRegression {
    /// The real part is along the gradient, and the imaginary a quarter turn counterclockwise of it.
    pub turned: Complex64,
    /// The same with the north reversed, with the horizontals a quarter period later, and with both.
    pub mirrored: Complex64,
    pub out_of_phase: Complex64,
    pub mirrored_out_of_phase: Complex64,
}

impl GradientRegression {
    /// Of the horizontals against the gradient, however they stand.
    pub fn size(&self) -> f64 {
        let unmirrored = self.turned.norm().hypot(self.out_of_phase.norm());
        unmirrored.max(self.mirrored.norm().hypot(self.mirrored_out_of_phase.norm()))
    }
}

/// The coherency of one component of these sensors with their verticals.
fn with_verticals(sensors: &[usize], matrix: &SpectralMatrix, component: usize) -> SpectralMatrix {
    let count = sensors.len();
    SpectralMatrix::from_fn(count, count, |i, j| {
        matrix[(3 * sensors[i] + component, 3 * sensors[j] + 2)]
    })
}

impl GradientPredictor {
    pub fn new(geometry: &ArrayGeometry) -> Self {
        let sensors = geometry.spread_sensors(MOST_FITTED);
        Self { geometry: geometry.of_sensors(&sensors), sensors }
    }

    /// `matrix` has three components.
    pub fn weights(&self, matrix: &SpectralMatrix, wavenumber: f64) -> Option<GradientWeights<'_>> {
        let count = self.sensors.len();
        let measured = real_part(&with_verticals(&self.sensors, matrix, 2));
        let noise = RingFit::new(&self.geometry, &measured, [wavenumber; 2])?.noise;
        let covariance = bessel_matrix(&self.geometry, wavenumber) * (1.0 - noise)
            + RealMatrix::identity(count, count) * noise;
        let inverse = covariance.cholesky()?.inverse();
        let mut explained = vec![0.0; count];
        let to_axes = [0, 1].map(|axis| {
            let mut cross = RealMatrix::zeros(count, count);
            for pair in &self.geometry.pairs {
                let value =
                    libm::j1(wavenumber * pair.distance) * pair.offset[axis] / pair.distance;
                cross[(pair.first, pair.second)] = (1.0 - noise) * value;
                cross[(pair.second, pair.first)] = -(1.0 - noise) * value;
            }
            let weights = &cross * &inverse;
            for (sensor, share) in explained.iter_mut().enumerate() {
                *share += weights.row(sensor).dot(&cross.row(sensor)) / (1.0 - noise);
            }
            weights
        });
        Some(GradientWeights { sensors: &self.sensors, to_axes, noise, explained })
    }
}

impl GradientWeights<'_> {
    /// The share of the gradient's power that is told, in the mean of the sensors.
    pub fn explained(&self) -> f64 {
        mean(&self.explained)
    }

    pub fn regression(&self, matrix: &SpectralMatrix) -> GradientRegression {
        let [east, north, up] = [0, 1, 2].map(|own| with_verticals(self.sensors, matrix, own));
        let [to_east, to_north] = &self.to_axes;
        let up = real_part(&up);
        let power: f64 = self.to_axes.iter().map(|own| (own * &up).dot(own)).sum();
        let on_gradient = |east: &RealMatrix, north: &RealMatrix| {
            let along = to_east.dot(east) + to_north.dot(north);
            let across = to_east.dot(north) - to_north.dot(east);
            Complex64::new(along, across) / power
        };
        let imaginary = |matrix: &SpectralMatrix| matrix.map(|value| value.im);
        GradientRegression {
            turned: on_gradient(&real_part(&east), &real_part(&north)),
            mirrored: on_gradient(&real_part(&east), &-real_part(&north)),
            out_of_phase: on_gradient(&imaginary(&east), &imaginary(&north)),
            mirrored_out_of_phase: on_gradient(&imaginary(&east), &-imaginary(&north)),
        }
    }

    /// The real covariance of the horizontals' divergence, their curl and the vertical, at the sensor
    /// whose gradient is told best; and the share of that gradient that is told.
    pub fn divergence_and_curl(&self, matrix: &SpectralMatrix) -> (Matrix3<f64>, f64) {
        let best = greatest(self.explained.iter().copied()).unwrap_or(0);
        let [mut divergence, mut curl, mut up] = [(); 3].map(|()| DVector::zeros(matrix.nrows()));
        for (index, sensor) in self.sensors.iter().enumerate() {
            let [to_east, to_north] = self.to_axes.each_ref().map(|own| own[(best, index)]);
            let east = 3 * sensor;
            let north = east + 1;
            [divergence[east], divergence[north]] = [to_east, to_north];
            [curl[east], curl[north]] = [-to_north, to_east];
        }
        up[3 * self.sensors[best] + 2] = 1.0;
        let parts = [divergence, curl, up];
        let real = real_part(matrix);
        (Matrix3::from_fn(|i, j| parts[i].dot(&(&real * &parts[j]))), self.explained[best])
    }
}
