//! Sources beside a level interface, against the exact waves. docs/surface.md has the worst errors.
//!
//! By reciprocity, a force stands for a buried receiver too.

use super::*;

/// In cells below the interface.
const OFFSETS: [f64; 4] = [-0.2, 0.05, 0.3, 1.2];

fn ground(thickness: f64, vs: f64) -> [f64; 4] {
    let is_soft = vs == VS;
    [
        thickness * SPACING,
        if is_soft { 2200.0 } else { 1.75 * vs },
        vs,
        if is_soft { 1900.0 } else { 2400.0 },
    ]
}

/// The worst over the `OFFSETS`, eleven cells from the epicentre.
fn worst_error(layers: &[[f64; 4]; 2], has_thin_rows: bool, load: Load) -> f64 {
    let interface = layers[0][0];
    let errors = OFFSETS.map(|offset| {
        let cubes = grid(SPACING, 1300.0, (interface + 700.0).max(1300.0), 10, &[]);
        let grid = if has_thin_rows { cubes.with_thin_rows() } else { cubes };
        let depth = interface / SPACING + offset;
        Case::new(layers, grid, FREQUENCY, depth, load).errors(&[ring(11.0, 0.0)])[0]
    });
    errors.into_iter().fold(0.0, f64::max)
}

#[test]
fn a_moment_tensor_may_lie_just_under_soft_ground() {
    let layers = [ground(12.3, VS), ground(0.0, 3.0 * VS)];
    assert_below(0.06, &[worst_error(&layers, false, double_couple())], "moment".into());
}

#[test]
fn a_borehole_may_end_just_under_soft_ground() {
    let layers = [ground(12.55, VS), ground(0.0, 3.0 * VS)];
    assert_below(0.045, &[worst_error(&layers, false, force())], "force".into());
}

#[test]
#[ignore = "takes a minute"]
fn slowly_a_source_may_lie_beside_a_shallow_interface_of_either_sign() {
    for (layers, has_thin_rows, limit) in [
        ([ground(2.7, VS), ground(0.0, 2.0 * VS)], false, 0.035),
        ([ground(3.3, VS), ground(0.0, 5.0 * VS)], true, 0.04),
        ([ground(5.4, 2.5 * VS), ground(0.0, VS)], false, 0.045),
    ] {
        let error = worst_error(&layers, has_thin_rows, double_couple());
        assert_below(limit, &[error], format!("{layers:?}"));
    }
}
