//! The perfectly matched layer, in convolutional form with a frequency shift.
//!
//! Across the border a derivative is divided by s = 1 + d/(α + iω). That takes one memory variable
//! for each derivative, kept only in the border and advanced by the trapezoidal rule.

use super::block::{Block, WIDTH};
use super::grid::{Grid, ZoneGrid};
use super::patch::Patch;

pub fn env(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// What sets the strength of the layer.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub time_step: f64,
    /// The fastest wave, in m/s.
    pub speed: f64,
    /// The top of the band, in Hz.
    pub frequency: f64,
}

/// The coefficients at one place, or at one block of places.
#[derive(Clone, Copy)]
pub struct Stretch<T> {
    pub gain: T,
    pub feed: T,
    pub fade: T,
    /// The share of a field that friction leaves after one step.
    pub keep: T,
}

/// On the nodes and on the half nodes.
pub type Stretches<T> = [Stretch<T>; 2];

/// Where there is a layer, its coefficients and the number of its slot among the memory variables.
pub type Profile<T> = Vec<Option<(usize, Stretches<T>)>>;

pub struct Absorber {
    pub blocks: Profile<Block>,
    pub planes: Profile<f32>,
    pub rows: Profile<f32>,
}

impl<T: Copy> Stretch<T> {
    #[inline(always)]
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Stretch<U> {
        let Self { gain, feed, fade, keep } = self;
        Stretch { gain: change(gain), feed: change(feed), fade: change(fade), keep: change(keep) }
    }
}

impl Stretch<Block> {
    #[inline(always)]
    pub fn apply(&self, derivative: &mut Block, memory: &mut Block) {
        let plain = *derivative;
        *derivative = self.gain * plain + *memory;
        *memory = self.fade * *memory + self.feed * plain;
    }
}

impl Tuning {
    /// At a share `inside` of the way through a border of this thickness.
    fn stretch(&self, inside: f64, thickness: f64) -> Stretch<f32> {
        let n = env("PN", 2.0);
        let damping = (n + 1.0) * self.speed * env("PR", 7.0) / (2.0 * thickness) * inside.powf(n);
        let shift = self.frequency * env("PA", 0.3) * (1.0 - env("PL", 0.9) * inside.min(1.0));
        let friction = env("PF", 0.0) * self.speed / thickness * inside.powf(env("PM", 2.0));
        let half_rate = 0.5 * (damping + shift) * self.time_step;
        let fade = (1.0 - half_rate) / (1.0 + half_rate);
        let half_feed = -0.5 * damping * self.time_step / (1.0 + half_rate);
        let keep = (-friction * self.time_step).exp();
        Stretch { gain: 1.0 + half_feed, feed: (1.0 + fade) * half_feed, fade, keep }
            .map(|v| v as f32)
    }
}

fn numbered<T>(entries: impl Iterator<Item = Option<Stretches<T>>>) -> Profile<T> {
    let mut slots = 0..;
    entries.map(|entry| entry.and_then(|stretches| Some((slots.next()?, stretches)))).collect()
}

impl Absorber {
    pub fn new(grid: &Grid, zone: &ZoneGrid, patch: &Patch, tuning: Tuning) -> Self {
        let inside = |axis: usize, node: usize, half: usize| {
            let nodes = zone.axes[axis];
            let position = nodes.at(node.min(nodes.count - 1)) + 0.5 * nodes.spacing * half as f64;
            let excess = grid.excess(axis, position);
            if excess > 1e-3 * nodes.spacing && grid.border > 0.0 {
                excess / grid.border
            } else {
                0.0
            }
        };
        let stretch =
            |axis, node, half| tuning.stretch(inside(axis, node, half), grid.border.max(1e-9));
        let absorbs = |axis, node| inside(axis, node, 0) + inside(axis, node, 1) > 0.0;
        let single =
            |axis, node| absorbs(axis, node).then(|| [0, 1].map(|half| stretch(axis, node, half)));
        let block = |first: usize| {
            (first..first + WIDTH).any(|node| absorbs(0, node)).then(|| {
                [0, 1].map(|half| {
                    let lanes: [_; WIDTH] =
                        std::array::from_fn(|lane| stretch(0, first + lane, half));
                    Stretch {
                        gain: Block(lanes.map(|lane| lane.gain)),
                        feed: Block(lanes.map(|lane| lane.feed)),
                        fade: Block(lanes.map(|lane| lane.fade)),
                        keep: Block(lanes.map(|lane| lane.keep)),
                    }
                })
            })
        };
        Self {
            blocks: numbered(patch.nodes[0].clone().step_by(WIDTH).map(block)),
            planes: numbered(patch.nodes[1].clone().map(|node| single(1, node))),
            rows: numbered((0..zone.axes[2].count).map(|node| single(2, node))),
        }
    }

    /// The number of absorbing blocks in a row.
    pub fn side_blocks(&self) -> usize {
        self.blocks.iter().flatten().count()
    }

    /// The blocks of plane `j` that need memory variables for x, y and z.
    pub fn memory_blocks(&self, j: usize) -> [usize; 3] {
        let (blocks, rows) = (self.blocks.len(), self.rows.len());
        [
            rows * self.side_blocks(),
            if self.planes[j].is_some() { rows * blocks } else { 0 },
            self.rows.iter().flatten().count() * blocks,
        ]
    }
}
