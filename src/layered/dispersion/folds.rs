//! How sharply a Rayleigh branch can fold back. Both bounds are empirical.
//!
//! Without and with a stiff lid, 4,000 random models have slopes of up to 0.17 and 0.26. A search for the worst
//! model, with densities of 1,000 to 3,000 kg/m³, finds bends of 1.9 and 4.6.

use crate::layered::model::LayeredModel;

#[derive(Clone, Copy)]
pub struct FoldBounds {
    /// On −d ln ω / d ln k of any branch, which is −U/c. The limit for a very heavy lid that squeezes a wet layer is 1.
    pub slope: f64,
    /// On d² ln ω / d(ln k)² of the lowest branch. Where two branches meet, the lower one only bends the other way.
    pub bend: f64,
}

impl FoldBounds {
    /// They grow with the stiffness of a lid over that of a layer beneath it.
    pub fn of(model: &LayeredModel) -> Self {
        let mut lid = 0.0_f64;
        let mut contrast = 1.0_f64;
        for layer in model.strata() {
            lid = lid.max(layer.rigidity());
            contrast = contrast.max(lid / layer.rigidity());
        }
        let slope = (0.2 + 0.1 * contrast.sqrt()).min(1.0);
        Self { slope, bend: (9.0 * slope).min(6.0) }
    }
}
