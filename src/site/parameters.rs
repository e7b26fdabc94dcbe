//! The models that an inversion may try, as points of the unit cube.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::layered::{Layer, LayeredModel, MaterialRule};

/// A layer whose range starts at zero is kept this thick, in metres.
const THINNEST: f64 = 1e-3;

/// A search range; equal ends fix the value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    fn is_free(self) -> bool {
        self.low < self.high
    }

    /// Nearly logarithmic, since curves respond to ratios; the offset allows a range from zero.
    fn at(self, coordinate: f64) -> f64 {
        let offset = 0.02 * self.high;
        let (low, high) = (self.low + offset, self.high + offset);
        self.low + low * ((high / low).ln() * coordinate).exp_m1()
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LayerRange {
    pub thickness: Range,
    pub vs: Range,
    pub rule: MaterialRule,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SearchSpace {
    layers: Vec<LayerRange>,
    /// Each free parameter's layer, quantity and range: a layer's thickness comes before its Vs.
    free: Vec<(usize, Quantity, Range)>,
    /// The model in the middle of all ranges.
    middle: LayeredModel,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Quantity {
    Thickness,
    Vs,
}

impl LayerRange {
    fn layer(&self, next: &mut impl Iterator<Item = f64>) -> Layer {
        let mut value = |range: Range| {
            let coordinate = range.is_free().then(|| next.next()).flatten();
            coordinate.map_or(range.low, |coordinate| range.at(coordinate))
        };
        let thickness = value(self.thickness);
        let thickness = if self.thickness.is_free() { thickness.max(THINNEST) } else { thickness };
        self.rule.layer(thickness, value(self.vs))
    }

    /// Refuses ranges that hold an impossible layer at place `index` of `count`.
    pub fn check(&self, index: usize, count: usize) -> Result<()> {
        [self.vs.low, self.vs.high].into_iter().try_for_each(|vs| {
            self.rule.check(vs)?;
            self.rule.layer(self.thickness.high, vs).check_in_stack(index, count)
        })
    }
}

impl SearchSpace {
    pub fn new(layers: Vec<LayerRange>) -> Result<Self> {
        let ranges = layers.iter().enumerate().flat_map(|(index, layer)| {
            [(index, Quantity::Thickness, layer.thickness), (index, Quantity::Vs, layer.vs)]
        });
        let free = ranges.filter(|parameter| parameter.2.is_free()).collect();
        let middle = layers.iter().map(|layer| layer.layer(&mut std::iter::repeat(0.5)));
        Ok(Self { middle: LayeredModel::new(middle.collect())?, free, layers })
    }

    pub fn dimension(&self) -> usize {
        self.free.len()
    }

    pub fn middle(&self) -> &LayeredModel {
        &self.middle
    }

    pub fn value(&self, index: usize, coordinate: f64) -> f64 {
        self.free[index].2.at(coordinate)
    }

    /// Turns a model of this space into the one at `point`.
    pub fn fill(&self, point: &[f64], model: &mut LayeredModel) {
        let mut coordinates = point.iter().copied();
        for (layer, range) in model.layers_mut().iter_mut().zip(&self.layers) {
            *layer = range.layer(&mut coordinates);
        }
    }

    pub fn model(&self, point: &[f64]) -> LayeredModel {
        let mut model = self.middle.clone();
        self.fill(point, &mut model);
        model
    }

    /// The parameters that lie on an end of their range, in words.
    pub fn at_bounds(&self, point: &[f64]) -> Vec<String> {
        let ends = self.free.iter().zip(point).filter(|(_, at)| !(1e-3..=1.0 - 1e-3).contains(*at));
        let describe = |(&(layer, quantity, range), &at): (&(usize, Quantity, Range), &f64)| {
            let end = if at < 0.5 { range.low } else { range.high };
            match quantity {
                Quantity::Thickness => format!("thickness of layer {} ({end} m)", layer + 1),
                Quantity::Vs => format!("Vs of layer {} ({end} m/s)", layer + 1),
            }
        };
        ends.map(describe).collect()
    }
}
