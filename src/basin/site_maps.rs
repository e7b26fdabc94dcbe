//! What site-response models ask of the ground under one place.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::layered::Layer;

const BISECTIONS: usize = 26;

pub struct Column<'a> {
    pub layers: &'a [Layer],
    /// The depth of the base of each layer but the last.
    pub bases: Vec<f64>,
}

impl Column<'_> {
    /// The layers that are present above `floor`, each with its top and its thickness above it.
    fn strata(&self, floor: f64) -> impl Iterator<Item = (&Layer, f64, f64)> {
        let tops = [0.0].into_iter().chain(self.bases.iter().copied());
        let spans = tops.zip(self.bases.iter().copied().chain([f64::INFINITY]));
        let strata = self
            .layers
            .iter()
            .zip(spans)
            .map(move |(layer, (top, base))| (layer, top, base.min(floor) - top));
        strata.filter(|stratum| stratum.2 > 0.0)
    }

    pub fn vs30(&self) -> f64 {
        30.0 / self.strata(30.0).map(|(layer, _, thickness)| thickness / layer.vs).sum::<f64>()
    }

    /// The least depth at which Vs reaches this speed; None if it never does.
    pub fn depth_to(&self, speed: f64) -> Option<f64> {
        self.strata(f64::INFINITY).find(|stratum| stratum.0.vs >= speed).map(|stratum| stratum.1)
    }

    /// Of vertical S waves in the layers above a rigid base at this depth; 4H/Vs for one layer.
    ///
    /// With motion ∝ cos φ, the phase φ grows by ωh/Vs in a layer, and tan φ changes by the ratio of
    /// impedances at an interface. The fundamental has its first node, φ = π/2, on the base.
    pub fn fundamental_period(&self, base: f64) -> f64 {
        let strata: Vec<_> = self
            .strata(base)
            .map(|(layer, _, thickness)| (thickness / layer.vs, layer.vs * layer.density))
            .collect();
        let has_node = |omega: f64| {
            let (mut phase, mut above) = (0.0_f64, 0.0);
            strata.iter().any(|&(time, impedance)| {
                phase = (phase.tan() * above / impedance).atan() + omega * time;
                above = impedance;
                phase >= FRAC_PI_2
            })
        };
        let Some(longest) = strata.iter().map(|stratum| stratum.0).reduce(f64::max) else {
            return 0.0;
        };
        let (mut low, mut high) = (0.0, FRAC_PI_2 / longest);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            *(if has_node(middle) { &mut high } else { &mut low }) = middle;
        }
        TAU / high
    }
}
