//! The effective medium of a cell, by which an interface between nodes acts at its true depth.
//!
//! Layers within a cell make it transversely isotropic (Backus 1962). Averaging over the cell alone
//! leaves an error of second order. So neighbouring cells exchange material until each has the
//! average under its node's cubic interpolating function, as far as the contrast allows.

use super::attenuation::Material;
use super::vertical::Vertical;

/// For each of the `Sums`, how far the exchange may take a cell below the least and above the greatest
/// value around it. This keeps every cell positive, and slow enough for the time step.
const LEEWAY: [[f64; 2]; 6] =
    [[0.88, 9.0], [0.5, 9.0], [-9.0, 9.0], [0.5, 1.08], [0.5, 1.08], [0.94, 9.0]];

/// Each layer's index and its share of the depths between `top` and `bottom`.
pub fn shares(interfaces: &[f64], [top, bottom]: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
    let first = interfaces.partition_point(|&depth| depth <= top);
    let last = interfaces.partition_point(|&depth| depth < bottom);
    (first..=last).map(move |layer| {
        let above = if layer == first { top } else { interfaces[layer - 1] };
        let below = if layer == last { bottom } else { interfaces[layer] };
        (layer, (below - above) / (bottom - top))
    })
}

/// Those of `Material::additive`.
type Sums = [f64; 6];

fn add_scaled(sums: &mut Sums, weight: f64, terms: Sums) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}

fn sums(materials: &[Material], interfaces: &[f64], span: [f64; 2], level: usize) -> Sums {
    let mut sums = [0.0; 6];
    shares(interfaces, span)
        .for_each(|(layer, share)| add_scaled(&mut sums, share, materials[layer].additive(level)));
    sums
}

/// The thickness, in cells, of its upper layer that an interface moves up through a face between
/// cells at this distance from it.
fn moved(distance: f64) -> f64 {
    match 1.5 - distance.abs() {
        ..0.0 => 0.0,
        u @ ..1.0 => u * u * (2.0 - u * u) / 24.0,
        u => (1.0 - (u - 1.0).powi(2) * (10.0 + (u - 1.0) * (6.0 - 2.0 * u))) / 24.0,
    }
}

/// What passes up through the face below `row`.
fn exchange(
    materials: &[Material],
    interfaces: &[f64],
    vertical: &Vertical,
    half: usize,
    row: usize,
) -> Sums {
    let (spans, axis, level) =
        (&vertical.cells[half], vertical.axis, materials[0].rigidity.len() - 1);
    let (face, mut flux) = (spans[row][1], [0.0; 6]);
    let near = |depth: f64| {
        (depth - face).abs() < 1.5 * axis.spacing && depth > axis.first && depth < axis.last()
    };
    for (upper, &depth) in interfaces
        .iter()
        .enumerate()
        .filter(|(_, depth)| face < axis.last() - 1e-6 * axis.spacing && near(**depth))
    {
        // The images in the zone's ends let an interface leave the zone without a trace.
        let [own, above, below] = [depth, 2.0 * axis.first - depth, 2.0 * axis.last() - depth]
            .map(|at| moved((at - face) / axis.spacing));
        add_scaled(&mut flux, own - above - below, materials[upper].additive(level));
        add_scaled(&mut flux, above + below - own, materials[upper + 1].additive(level));
    }
    if flux == [0.0; 6] {
        return flux;
    }
    let around: Vec<Sums> = spans[row.saturating_sub(1)..spans.len().min(row + 3)]
        .iter()
        .map(|&span| sums(materials, interfaces, span, level))
        .collect();
    let mut share = 1.0_f64;
    for (n, [floor, ceiling]) in
        LEEWAY.into_iter().enumerate().filter(|(_, leeway)| leeway[0] > 0.0)
    {
        let values = || around.iter().map(|sums| sums[n]);
        let (least, most) = (
            floor * values().fold(f64::INFINITY, f64::min),
            ceiling * values().fold(0.0, f64::max),
        );
        for (k, gain) in [(row, flux[n]), (row + 1, -flux[n])] {
            let own = around[k - row.saturating_sub(1)][n];
            // Each of a cell's two faces may use half the room.
            let room =
                0.5 * vertical.weight(half, k) * if gain > 0.0 { most - own } else { own - least };
            share = share.min(room / gain.abs());
        }
    }
    flux.map(|amount| amount * share)
}

/// C11, C12, C13, C33, C44 and C66, in Pa.
pub type Stiffness = [f64; 6];

pub struct Cell<'a> {
    materials: &'a [Material],
    interfaces: &'a [f64],
    span: [f64; 2],
    on_surface: bool,
    /// What the exchange changes. It is the same at every level of relaxation, so that no cell
    /// gets a negative attenuation.
    sharpening: Stiffness,
    pub density: f64,
}

impl<'a> Cell<'a> {
    /// Row `k` of the nodes, or with `half` = 1 of the half nodes.
    pub fn new(
        materials: &'a [Material],
        interfaces: &'a [f64],
        vertical: &Vertical,
        half: usize,
        k: usize,
    ) -> Self {
        let (spans, relaxed) = (&vertical.cells[half], materials[0].rigidity.len() - 1);
        let own = sums(materials, interfaces, spans[k], relaxed);
        let mut sharp = own;
        for (row, sign) in [(Some(k), 1.0), (k.checked_sub(1), -1.0)] {
            let flux =
                row.map_or([0.0; 6], |row| exchange(materials, interfaces, vertical, half, row));
            add_scaled(&mut sharp, sign / vertical.weight(half, k), flux);
        }
        let on_surface = spans[k][0] == 0.0 && half == 0;
        let [plain, sharpened] = [own, sharp].map(|sums| backus(sums, on_surface));
        let sharpening = std::array::from_fn(|n| sharpened[n] - plain[n]);
        Self { materials, interfaces, span: spans[k], on_surface, sharpening, density: sharp[5] }
    }

    /// With the `level` fastest mechanisms relaxed.
    pub fn stiffness(&self, level: usize) -> Stiffness {
        let plain =
            backus(sums(self.materials, self.interfaces, self.span, level), self.on_surface);
        std::array::from_fn(|n| plain[n] + self.sharpening[n])
    }
}

/// On the free surface σzz = 0 takes the vertical strain out of the law.
fn backus(
    [compliance, shear_compliance, coupling, plate, c66, _]: Sums,
    on_surface: bool,
) -> Stiffness {
    let c33 = if on_surface { 0.0 } else { compliance.recip() };
    let c11 = plate + coupling * coupling * c33;
    [c11, c11 - 2.0 * c66, coupling * c33, c33, shear_compliance.recip(), c66]
}
