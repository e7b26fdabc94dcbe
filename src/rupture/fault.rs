//! A rectangular fault with uniform slip, as a sheet of point sources.

use super::{Mechanism, PointSource};

/// Places on it are metres along strike from the middle of its top edge, and metres down dip.
#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    /// x, y and depth of the middle of the top edge.
    pub top: [f64; 3],
    pub length: f64,
    pub width: f64,
    pub mechanism: Mechanism,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub plane: Rectangle,
    /// In N m.
    pub moment: f64,
    /// On the plane.
    pub hypocenter: [f64; 2],
    /// In m/s.
    pub rupture_speed: f64,
}

impl Rectangle {
    pub fn position(&self, [along, down]: [f64; 2]) -> [f64; 3] {
        let (strike, dip) = (self.mechanism.along_strike(), self.mechanism.down_dip());
        [0, 1, 2].map(|i| self.top[i] + along * strike[i] + down * dip[i])
    }

    pub fn corners(&self) -> [[f64; 3]; 4] {
        let half = 0.5 * self.length;
        [[-half, 0.0], [half, 0.0], [half, self.width], [-half, self.width]]
            .map(|at| self.position(at))
    }

    /// The centres of equal cells no larger than `spacing`.
    pub fn cells(&self, spacing: f64) -> impl Iterator<Item = [f64; 2]> + use<> {
        let centres = move |size: f64| {
            let count = (size / spacing - 1e-9).ceil().max(1.0);
            (0..count as usize).map(move |index| (index as f64 + 0.5) * size / count)
        };
        let length = self.length;
        centres(self.width)
            .flat_map(move |down| centres(length).map(move |along| [along - 0.5 * length, down]))
    }
}

impl Fault {
    /// Slip is uniform, so each cell's share of the moment follows its `rigidity`.
    pub fn points(&self, spacing: f64, rigidity: impl Fn([f64; 3]) -> f64) -> Vec<PointSource> {
        let plane = &self.plane;
        let total: f64 = plane.cells(spacing).map(|cell| rigidity(plane.position(cell))).sum();
        let points = plane.cells(spacing).map(|cell @ [along, down]| PointSource {
            position: plane.position(cell),
            tensor: plane.mechanism.tensor(self.moment * rigidity(plane.position(cell)) / total),
            delay: (along - self.hypocenter[0]).hypot(down - self.hypocenter[1])
                / self.rupture_speed,
        });
        points.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_dips_to_the_right_of_its_strike_and_keeps_its_moment() {
        let mechanism =
            Mechanism { strike: 90f64.to_radians(), dip: 30f64.to_radians(), rake: 1.0 };
        let plane = Rectangle { top: [0.0, 0.0, 100.0], length: 900.0, width: 2000.0, mechanism };
        let [x, y, depth] = plane.corners()[2];
        assert!((x - 450.0).abs() + (y + 3e6f64.sqrt()).abs() + (depth - 1100.0).abs() < 1e-9);

        let fault =
            Fault { plane, moment: 1e17, hypocenter: [-400.0, 50.0], rupture_speed: 2000.0 };
        let points = fault.points(100.0, |[.., depth]| if depth < 600.0 { 1.0 } else { 3.0 });
        assert_eq!(points.len(), 9 * 20);
        assert!((points.iter().map(PointSource::moment).sum::<f64>() / 1e17 - 1.0).abs() < 1e-12);
        assert!((points[179].moment() / points[0].moment() - 3.0).abs() < 1e-12);
        assert!(points[0].delay == 0.0 && (points[8].delay - 0.4).abs() < 1e-12);
    }
}
