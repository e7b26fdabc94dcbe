//! The dispersion solver is the inner loop of every inversion, so it must not allocate.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use jiban::{Dispersion, Layer, LayeredModel, Wave};

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_solver_that_has_been_used_allocates_no_more() {
    let frequencies: Vec<f64> = (1..=60).map(|n| 0.25 * f64::from(n)).collect();
    let model = |n: i32| {
        let soil = Layer::new(20.0 + f64::from(n), 450.0, 150.0, 1700.0);
        LayeredModel::new(vec![soil, Layer::new(0.0, 4100.0, 2300.0, 2500.0)]).unwrap()
    };
    let (models, mut dispersion): (Vec<_>, _) =
        ((0..20).map(model).collect(), Dispersion::default());
    let mut allocations = |models: &[LayeredModel]| {
        let before = ALLOCATIONS.get();
        for model in models {
            dispersion.phase_velocity(model, Wave::Love, &frequencies, 3);
            dispersion.group_velocity(model, Wave::Rayleigh, &frequencies, 3);
            dispersion.ellipticity(model, &frequencies);
        }
        ALLOCATIONS.get() - before
    };
    assert!(allocations(&models[19..]) > 0);
    assert_eq!(allocations(&models), 0);
}
