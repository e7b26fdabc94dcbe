//! Everything that defines a run, and what can be known of it beforehand.

use serde::{Deserialize, Serialize};

use super::absorber::{Absorber, Tuning};
use super::attenuation::Attenuation;
use super::block::Block;
use super::grid::Grid;
use super::medium::{Cell, MODULI};
use super::patch::{Patch, layout};
use super::vertical::{FAR, NEAR};
use super::zone::field_strides;
use crate::basin::Earth;
use crate::rupture::Source;

/// The share of the stability limit that the time step may reach.
const SAFETY: f64 = 0.95;

/// Step n is at time n·`step`; sources that begin before time zero add steps before it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Timing {
    pub step: f64,
    pub steps_before_zero: usize,
    /// Steps between samples of the output.
    pub stride: usize,
    /// The first is at time zero.
    pub samples: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Simulation {
    pub earth: Earth,
    pub grid: Grid,
    pub attenuation: Attenuation,
    pub timing: Timing,
    /// The top of the band, in Hz.
    pub frequency: f64,
    pub sources: Vec<Source>,
    /// x, y and depth.
    pub receivers: Vec<[f64; 3]>,
}

pub struct Motion {
    /// In m/s, by receiver, component (east, north, up) and time.
    pub seismograms: Vec<f32>,
    /// One for each of `MAPS`.
    pub maps: Vec<Vec<f32>>,
}

/// What the grid finds in the earth.
pub struct Survey {
    /// The least S-wave speed over the height of one cell, in m/s.
    pub slowest: f64,
    /// Whether each layer occurs anywhere.
    pub present: Vec<bool>,
}

impl Timing {
    /// Samples at most `interval` apart that end at `duration`, in steps of at most `longest_step`.
    pub fn new(duration: f64, interval: f64, longest_step: f64, earliest: f64) -> Self {
        let stride = (interval / longest_step + 1e-9).floor().max(1.0);
        let intervals = (duration / (stride * longest_step) - 1e-9).ceil().max(1.0);
        let step = duration / (intervals * stride);
        let steps_before_zero = (-earliest / step).ceil().max(0.0) as usize;
        Self { step, steps_before_zero, stride: stride as usize, samples: intervals as usize + 1 }
    }

    pub fn steps(&self) -> usize {
        self.steps_before_zero + (self.samples - 1) * self.stride + 1
    }

    pub fn time(&self, step: usize) -> f64 {
        (step as f64 - self.steps_before_zero as f64) * self.step
    }

    pub fn sample_times(&self) -> Vec<f64> {
        (0..self.samples).map(|sample| (sample * self.stride) as f64 * self.step).collect()
    }
}

impl Survey {
    pub fn new(earth: &Earth, grid: &Grid) -> Self {
        let layers = earth.layers();
        let mut survey = Self { slowest: f64::INFINITY, present: vec![false; layers.len()] };
        let [x, y, z] = grid.zones[0].axes;
        let (mut interfaces, floor) = (Vec::new(), z.last() + z.spacing);
        let columns = if matches!(earth, Earth::Flat(_)) { [1, 1] } else { [x.count, y.count] };
        for node in 0..columns[0] * columns[1] {
            interfaces.clear();
            earth.push_depths([x.at(node % x.count), y.at(node / x.count)], &mut interfaces);
            let shares = |span| Cell { interfaces: &interfaces, span }.shares();
            shares([0.0, floor]).for_each(|(layer, share)| survey.present[layer] |= share > 0.0);
            // The slowest window has one end on an interface or on the surface.
            let tops = interfaces.iter().flat_map(|&depth| [depth, depth - z.spacing]).chain([0.0]);
            for top in tops.filter(|top| (0.0..z.last()).contains(top)) {
                let slowness: f64 =
                    shares([top, top + z.spacing]).map(|(n, share)| share / layers[n].vs).sum();
                survey.slowest = survey.slowest.min(slowness.recip());
            }
        }
        survey
    }

    /// The greatest unrelaxed P-wave speed, in m/s.
    pub fn fastest(&self, earth: &Earth, attenuation: &Attenuation) -> f64 {
        let present = earth.layers().iter().zip(&self.present).filter(|(_, present)| **present);
        let materials = present.map(|(layer, _)| attenuation.material(layer));
        materials
            .map(|material| (material.p_modulus[0] / material.density).sqrt())
            .fold(0.0, f64::max)
    }

    /// The longest time step that is safely stable: a share of h/(√3 (9/8 + 1/24) Vp).
    pub fn longest_step(&self, earth: &Earth, grid: &Grid, attenuation: &Attenuation) -> f64 {
        SAFETY * grid.zones[0].spacing()
            / (3f64.sqrt() * NEAR * (1.0 + FAR) * self.fastest(earth, attenuation))
    }
}

impl Simulation {
    pub(super) fn patch(&self, ranks: usize, rank: usize) -> Patch {
        let counts = [0, 1].map(|axis| self.grid.zones[0].axes[axis].count);
        Patch::of(counts, self.layout(ranks), rank)
    }

    /// Patches along x and y.
    pub fn layout(&self, ranks: usize) -> [usize; 2] {
        layout([0, 1].map(|axis| self.grid.zones[0].axes[axis].count), ranks)
    }

    /// The bytes of the output.
    pub fn output_bytes(&self) -> f64 {
        let seismograms = 3.0 * self.receivers.len() as f64 * self.timing.samples as f64;
        4.0 * (seismograms + (super::MAPS.len() * self.grid.region.len()) as f64)
    }

    /// The memory of the root, which holds a corner of the grid and gathers the output.
    pub fn bytes_per_rank(&self, ranks: usize) -> f64 {
        let (patch, mechanisms) = (self.patch(ranks, 0), self.attenuation.rates.len());
        let (planes, tuning) =
            (patch.counts()[1], Tuning { time_step: 1.0, speed: 1.0, frequency: 1.0 });
        let zones = self.grid.zones.iter().map(|zone| {
            let rows = zone.axes[2].count;
            let fields =
                field_strides(&patch, rows, mechanisms).map(|strides| strides.bytes(planes) as f64);
            let absorber = Absorber::new(&self.grid, zone, &patch, tuning);
            let absorbing: usize = (0..planes).flat_map(|j| absorber.memory_blocks(j)).sum();
            // Each interface cuts about two rows, of every block in a basin.
            let varied = if matches!(self.earth, Earth::Flat(_)) { 2 } else { patch.blocks() };
            let entries = planes * varied * rows.min(2 * self.earth.layers().len());
            let blocks = 9 * absorbing + entries * (4 + MODULI * (mechanisms + 1));
            fields[0] + fields[1] + (blocks * size_of::<Block>()) as f64
        });
        let points: usize = self.sources.iter().map(|source| source.points.len()).sum();
        zones.sum::<f64>() + 5.0 * self.output_bytes() + 800.0 * points as f64
    }
}
