//! Our side of the dispersion benchmark; `scripts/bench/dispersion.py` gives it the models that the peer gets.
//!
//! Standard input: a line of frequencies, then a line per model with four numbers per layer.
//! Standard output: seconds per model, then a line of phase velocities per model.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use jiban::{Dispersion, Layer, LayeredModel, Wave};

fn main() -> Result<(), Box<dyn Error>> {
    let Some(modes) = std::env::args().find_map(|argument| argument.parse().ok()) else {
        eprintln!("run this through `make bench`");
        return Ok(());
    };
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for line in std::io::stdin().lines() {
        rows.push(line?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?);
    }
    let (frequencies, models) = rows.split_first().ok_or("no frequencies")?;
    let layer = |row: &[f64]| Layer::new(row[0], row[1], row[2], row[3]);
    let models = models.iter().map(|row| LayeredModel::new(row.chunks(4).map(layer).collect()));
    let models: Vec<_> = models.collect::<Result<_, _>>()?;

    let mut dispersion = Dispersion::default();
    let started = Instant::now();
    for model in &models {
        black_box(dispersion.phase_velocity(model, Wave::Rayleigh, frequencies, modes));
    }
    println!("{}", started.elapsed().as_secs_f64() / models.len() as f64);
    for model in &models {
        let curve = dispersion.phase_velocity(model, Wave::Rayleigh, frequencies, modes);
        println!("{}", curve.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
