//! Spatial autocorrelation (SPAC; Aki 1957), on rings or, extended (ESAC), on all pairs.
//!
//! The real coherency of sensors r apart, averaged over directions, is J₀(kr). Local noise lowers all
//! coefficients alike, so A J₀(kr) is fitted, where A is the coherent share of the motion. Pairs
//! that form no rings do not average over directions, so their fit is refined by maximum likelihood.

use crate::survey::array::geometry::ArrayGeometry;
use crate::survey::array::image::image_column;
use crate::survey::array::likelihood::{
    GaussianModel, MOST_FITTED, RingFit, bessel_matrix, likeliest_of_blocks,
};
use crate::survey::array::overview::{real_part, ring_coefficient, submatrix};
use crate::survey::array::pick::{WavenumberPick, least_cost};
use crate::survey::array::spectra::{Coherency, SpectralMatrix};

/// Between these values of kr a coefficient tells the wavenumber well.
const LEAST_KR: f64 = 0.9;
const MOST_KR: f64 = 3.3;
/// The weight of (A − 1)² in the misfit, against the coefficients' total weight of 1.
const REGULARISATION: f64 = 0.002;

pub struct Spac<'a> {
    pub geometry: &'a ArrayGeometry,
    pub is_extended: bool,
    /// Of pairs, from the shortest; in the extended method each pair is one.
    pub rings: Vec<Vec<usize>>,
    /// The sensors of the maximum-likelihood fit.
    fitted: Vec<usize>,
}

struct BesselFit {
    /// The weighted mean square.
    misfit: f64,
    /// A
    coherent_share: f64,
}

impl<'a> Spac<'a> {
    pub fn new(geometry: &'a ArrayGeometry, is_extended: bool) -> Option<Self> {
        let each_pair = || (0..geometry.pairs.len()).map(|pair| vec![pair]).collect();
        let rings: Vec<Vec<usize>> = if is_extended { each_pair() } else { geometry.rings() };
        (!rings.is_empty()).then_some(Self {
            geometry,
            is_extended,
            rings,
            fitted: geometry.spread_sensors(MOST_FITTED),
        })
    }

    pub fn band(&self) -> [f64; 2] {
        let radius = |ring: usize| self.geometry.ring_radius(&self.rings[ring]);
        [LEAST_KR / radius(self.rings.len() - 1), MOST_KR / radius(0)]
    }

    fn coefficients(&self, coherency: &SpectralMatrix) -> Vec<f64> {
        self.rings.iter().map(|ring| ring_coefficient(self.geometry, coherency, ring)).collect()
    }

    /// The least Σ w (coefficient − A J₀)² + `REGULARISATION` (A − 1)², for A from 0.3 to 1.
    fn fit(&self, coefficients: &[f64], weights: &[f64], wavenumber: f64) -> BesselFit {
        let mut model_power = REGULARISATION;
        let mut cross_power = REGULARISATION;
        let mut data_power = REGULARISATION;
        for ((ring, observed), weight) in self.rings.iter().zip(coefficients).zip(weights) {
            let bessel = |&pair: &usize| libm::j0(wavenumber * self.geometry.pairs[pair].distance);
            let expected = ring.iter().map(bessel).sum::<f64>() / ring.len() as f64;
            model_power += weight * expected * expected;
            cross_power += weight * expected * observed;
            data_power += weight * observed * observed;
        }
        let share = (cross_power / model_power).clamp(0.3, 1.0);
        let misfit = data_power - 2.0 * share * cross_power + share * share * model_power;
        BesselFit { misfit, coherent_share: share }
    }

    /// In proportion to a ring's pairs and to this function of its radius; they add up to 1.
    fn weights(&self, of_radius: impl Fn(f64) -> f64) -> Vec<f64> {
        let weight =
            |ring: &Vec<usize>| ring.len() as f64 * of_radius(self.geometry.ring_radius(ring));
        let total: f64 = self.rings.iter().map(weight).sum();
        self.rings.iter().map(|ring| weight(ring) / total).collect()
    }

    /// How well each wavenumber fits, as the least misfit over its own.
    pub fn image(&self, coherency: &Coherency, searched: [f64; 2]) -> Vec<u8> {
        let coefficients = self.coefficients(&coherency.whole);
        let weights = self.weights(|_| 1.0);
        image_column(searched, |k| (0.003 + self.fit(&coefficients, &weights, k).misfit).recip())
    }

    /// The likeliest wavenumber near that of least squares, which noise from one side can bias.
    fn likeliest(&self, coherency: &Coherency, near: f64) -> Option<WavenumberPick> {
        let geometry = self.geometry.of_sensors(&self.fitted);
        let real = |matrix: &SpectralMatrix| real_part(&submatrix(matrix, &self.fitted));
        let fit = RingFit::new(&geometry, &real(&coherency.whole), [near / 1.5, near * 1.5])?;
        let model =
            |wavenumber| GaussianModel::new(bessel_matrix(&geometry, wavenumber), fit.noise);
        let blocks = likeliest_of_blocks(fit.wavenumber, model, coherency.blocks.iter().map(real));
        Some(WavenumberPick::of_blocks(fit.wavenumber, blocks, fit.noise < 0.5))
    }

    pub fn pick(&self, coherency: &Coherency, [least, most]: [f64; 2]) -> Option<WavenumberPick> {
        let search = |matrix: &SpectralMatrix, weights: &[f64], range: [f64; 2], nodes: usize| {
            let coefficients = self.coefficients(matrix);
            least_cost(range, nodes, |wavenumber| {
                self.fit(&coefficients, weights, wavenumber).misfit
            })
        };
        let [low, high] = self.band();
        let range = [least.max(0.05 * low), most.min(1.5 * high)];
        let rough = search(&coherency.whole, &self.weights(|_| 1.0), range, 400)?;

        // Past its first trough, a ring of few directions no longer averages to J₀.
        let has_rings = self.rings.len() < self.geometry.pairs.len();
        let power = if has_rings { 12 } else { 2 };
        let weights = self.weights(|radius| (1.0 + (rough * radius / 3.6).powi(power)).recip());
        let refine = |matrix| search(matrix, &weights, [rough / 1.4, rough * 1.4], 12);
        let wavenumber = refine(&coherency.whole).unwrap_or(rough);

        if self.is_extended {
            return self.likeliest(coherency, wavenumber);
        }
        let fit = self.fit(&self.coefficients(&coherency.whole), &weights, wavenumber);
        let most_rms = if has_rings { 0.1 } else { 0.3 };
        let fits = fit.misfit.sqrt() < most_rms && fit.coherent_share > 0.5;
        let blocks = coherency.blocks.iter().map(refine).collect();
        Some(WavenumberPick::of_blocks(wavenumber, blocks, fits))
    }
}
