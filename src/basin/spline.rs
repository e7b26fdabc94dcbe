//! A bicubic B-spline surface fitted by regularised least squares (Ishida 2015, equation 6.1).
//!
//! The penalty is that of a thin plate under slight tension: smooth among the data, and levelling
//! off away from them. Its weight is chosen by cross-validation.

use nalgebra::DVector;
use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Sounding;
use crate::error::{Error, Result};
use crate::geo::{Axis, MapGrid};

const FOLDS: usize = 10;
/// Slopes die out over this share of the region's size.
const TENSION_LENGTH: f64 = 0.25;
/// The weights tried, as powers of ten.
const SMOOTHING_POWERS: [f64; 12] = [-5., -4., -3.5, -3., -2.5, -2., -1.5, -1., -0.5, 0., 1., 2.];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SplineSettings {
    /// Along x and y.
    pub intervals: [usize; 2],
    /// The weight of the penalty; None to choose it by cross-validation.
    pub smoothing: Option<f64>,
}

pub struct Surface {
    knots: MapGrid,
    coefficients: DVector<f64>,
    pub smoothing: f64,
}

/// The first of the four splines that are not zero at a position, and their values. The outer
/// polynomials continue past the ends, which lets data just outside the region count.
fn basis(knots: &Axis, position: f64) -> (usize, [f64; 4]) {
    let (interval, _) = knots.locate(position);
    let r = (position - knots.at(interval)) / knots.spacing;
    let inner = |r: f64| (3.0 * r.powi(3) - 6.0 * r * r + 4.0) / 6.0;
    (interval, [(1.0 - r).powi(3) / 6.0, inner(r), inner(1.0 - r), r.powi(3) / 6.0])
}

fn terms(knots: &MapGrid, [x, y]: [f64; 2]) -> [(usize, f64); 16] {
    let ((column, along_x), (row, along_y)) = (basis(&knots.x, x), basis(&knots.y, y));
    std::array::from_fn(|n| {
        ((row + n / 4) * (knots.x.count + 2) + column + n % 4, along_x[n % 4] * along_y[n / 4])
    })
}

/// AᵀA for the matrix A with these sparse rows.
fn gram<R: AsRef<[(usize, f64)]>>(size: usize, rows: impl Iterator<Item = R>) -> CscMatrix<f64> {
    let mut rows = rows.peekable();
    let mut sum = CscMatrix::zeros(size, size);
    // In batches, so that memory does not grow with the number of data.
    while rows.peek().is_some() {
        let mut batch = CooMatrix::new(size, size);
        for row in rows.by_ref().take(4096) {
            for &(i, a) in row.as_ref() {
                row.as_ref().iter().for_each(|&(j, b)| batch.push(i, j, a * b));
            }
        }
        sum = sum + CscMatrix::from(&batch);
    }
    sum
}

/// z_xx² + 2 z_xy² + z_yy² + |∇z|²/ℓ², by differences of coefficients, with the mean knot
/// interval as the unit of length.
fn penalty(knots: &MapGrid) -> CscMatrix<f64> {
    let (columns, rows) = (knots.x.count + 2, knots.y.count + 2);
    let unit = (knots.x.spacing * knots.y.spacing).sqrt();
    let (dx, dy) = (knots.x.spacing / unit, knots.y.spacing / unit);
    let length = TENSION_LENGTH * (knots.x.length() * knots.y.length()).sqrt() / unit;
    type Stencil = &'static [(usize, usize, f64)];
    let stencils: [(Stencil, f64); 5] = [
        (&[(0, 0, 1.0), (1, 0, -2.0), (2, 0, 1.0)], 1.0 / (dx * dx)),
        (&[(0, 0, 1.0), (0, 1, -2.0), (0, 2, 1.0)], 1.0 / (dy * dy)),
        (&[(0, 0, 1.0), (1, 0, -1.0), (0, 1, -1.0), (1, 1, 1.0)], 2f64.sqrt()),
        (&[(0, 0, -1.0), (1, 0, 1.0)], 1.0 / (dx * length)),
        (&[(0, 0, -1.0), (0, 1, 1.0)], 1.0 / (dy * length)),
    ];
    let placed = (0..rows * columns).flat_map(|node| {
        stencils.iter().filter_map(move |(stencil, scale)| {
            let term = |&(i, j, weight): &(usize, usize, f64)| {
                let inside = node % columns + i < columns && node / columns + j < rows;
                inside.then_some((node + j * columns + i, weight * scale))
            };
            stencil.iter().map(term).collect::<Option<Vec<_>>>()
        })
    });
    gram(rows * columns, placed)
}

/// The normal equations of some data.
struct Normal {
    knots: MapGrid,
    matrix: CscMatrix<f64>,
    right: DVector<f64>,
}

impl Normal {
    fn new<'a>(knots: MapGrid, data: impl Iterator<Item = &'a Sounding>) -> Self {
        let size = (knots.x.count + 2) * (knots.y.count + 2);
        let mut right = DVector::zeros(size);
        let rows = data.map(|datum| {
            let row = terms(&knots, datum.position);
            row.iter().for_each(|&(index, weight)| right[index] += weight * datum.depth);
            row
        });
        Self { knots, matrix: gram(size, rows), right }
    }

    fn solve(&self, penalty: &CscMatrix<f64>, smoothing: f64) -> Option<Surface> {
        let factor = CscCholesky::factor(&(&self.matrix + penalty * smoothing)).ok()?;
        let coefficients = factor.solve(&self.right).column(0).into_owned();
        Some(Surface { knots: self.knots, coefficients, smoothing })
    }
}

/// The weight that best predicts the data left out. Soundings at one place are left out together.
fn cross_validate(knots: MapGrid, penalty: &CscMatrix<f64>, data: &[Sounding]) -> f64 {
    let places: Vec<_> = data.chunk_by(|a, b| a.position == b.position).collect();
    let folds = FOLDS.min(places.len());
    if folds < 4 {
        return 0.01;
    }
    let errors = (0..folds).into_par_iter().map(|fold| {
        let part = |held_out: bool| {
            let chosen =
                places.iter().enumerate().filter(move |(n, _)| (n % folds == fold) == held_out);
            chosen.flat_map(|(_, place)| place.iter())
        };
        let normal = Normal::new(knots, part(false));
        SMOOTHING_POWERS.map(|power| {
            normal.solve(penalty, 10f64.powf(power)).map_or(f64::INFINITY, |surface| {
                part(true).map(|datum| (surface.at(datum.position) - datum.depth).powi(2)).sum()
            })
        })
    });
    let errors: Vec<_> = errors.collect();
    let total = |index: &usize| errors.iter().map(|fold| fold[*index]).sum::<f64>();
    let best = (0..SMOOTHING_POWERS.len()).min_by(|a, b| total(a).total_cmp(&total(b)));
    10f64.powf(SMOOTHING_POWERS[best.unwrap_or(0)])
}

impl SplineSettings {
    fn knots(&self, region: &MapGrid) -> MapGrid {
        let along = |axis: Axis, intervals: usize| Axis {
            first: axis.first,
            spacing: axis.length() / intervals as f64,
            count: intervals + 1,
        };
        MapGrid { x: along(region.x, self.intervals[0]), y: along(region.y, self.intervals[1]) }
    }

    /// Whether a datum here can be used: inside the region, or within half an interval of it.
    pub fn reaches(&self, region: &MapGrid, [x, y]: [f64; 2]) -> bool {
        let knots = self.knots(region);
        knots.x.excess(x) <= 0.5 * knots.x.spacing && knots.y.excess(y) <= 0.5 * knots.y.spacing
    }
}

impl Surface {
    /// `data` must be sorted by position.
    pub fn fit(region: &MapGrid, settings: &SplineSettings, data: &[Sounding]) -> Result<Self> {
        let knots = settings.knots(region);
        let penalty = penalty(&knots);
        let smoothing = settings.smoothing.unwrap_or_else(|| cross_validate(knots, &penalty, data));
        Normal::new(knots, data.iter()).solve(&penalty, smoothing).ok_or_else(|| {
            Error::run("the spline's equations are singular")
                .help("raise `smoothing`, or lower `spline_intervals`")
        })
    }

    pub fn at(&self, position: [f64; 2]) -> f64 {
        let terms = terms(&self.knots, position);
        terms.iter().map(|&(index, weight)| weight * self.coefficients[index]).sum()
    }
}
