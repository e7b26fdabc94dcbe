//! Seismograms at places between the nodes.
//!
//! The nodes around a receiver may belong to several ranks. Their shares are summed as integers,
//! whose sum does not depend on its order, so every split of the grid gives the same bits.

use super::field::{VELOCITY_STAGGER, VZ};
use super::grid::Grid;
use super::interpolation::{Footprint, Taps};
use super::zone::Zone;
use crate::parallel::World;

/// Steps per unit of velocity: that leaves room for 2048 units, and far more digits than f32 has.
const QUANTA: f64 = (1u64 << 52) as f64;

struct Channel {
    /// Three for each receiver: east, north and up.
    number: usize,
    zone: usize,
    footprint: Footprint,
    samples: Vec<i64>,
}

pub struct Recorder {
    channels: Vec<Channel>,
    shape: [usize; 2],
}

impl Recorder {
    pub fn new(receivers: &[[f64; 3]], grid: &Grid, zones: &[Zone], samples: usize) -> Self {
        let channels = (0..3 * receivers.len()).filter_map(|number| {
            let (position, component) = (receivers[number / 3], number % 3);
            let (zone, stagger) = (grid.zone_at(position[2]), VELOCITY_STAGGER[component]);
            let frame = &zones[zone].frame;
            let rows = Taps::new(&frame.vertical.axis, stagger[2], position[2], false);
            let rows = rows.scaled(|_| if component == VZ { -1.0 } else { 1.0 });
            let footprint = Footprint::new(frame, component, stagger, position, rows)?;
            Some(Channel { number, zone, footprint, samples: Vec::with_capacity(samples) })
        });
        Self { channels: channels.collect(), shape: [3 * receivers.len(), samples] }
    }

    pub fn sample(&mut self, zones: &[Zone]) {
        for Channel { zone, footprint, samples, .. } in &mut self.channels {
            let velocity = &zones[*zone].velocity;
            let shares = footprint.columns().map(|(column, weight)| {
                let rows = footprint.rows.iter();
                let value: f32 =
                    rows.map(|(k, down)| down * velocity.at(footprint.component, column, k)).sum();
                (f64::from(weight * value) * QUANTA) as i64
            });
            samples.push(shares.fold(0, i64::wrapping_add));
        }
    }

    /// On the root, the velocity in m/s by receiver, component and time; `unit` is that of the field.
    pub fn gather(self, world: &World, unit: f64) -> Vec<f32> {
        let [channels, length] = self.shape;
        let mut sums = vec![0i64; if world.is_root() { channels * length } else { 0 }];
        let mine: Vec<_> =
            self.channels.into_iter().map(|channel| (channel.number, channel.samples)).collect();
        world.collect(mine, |part| {
            for (number, samples) in part {
                for (sum, share) in sums[number * length..].iter_mut().zip(samples) {
                    *sum = sum.wrapping_add(share);
                }
            }
        });
        sums.into_iter().map(|sum| (sum as f64 * unit / QUANTA) as f32).collect()
    }
}
