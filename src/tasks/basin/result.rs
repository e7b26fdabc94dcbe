//! A 3D model as a result, and back.

use ndarray::Array2;
use rayon::prelude::*;

use super::evidence::{Gathered, Named};
use crate::basin::{Basin, Column, Interfaces};
use crate::error::{Error, Result};
use crate::formats::dataset::{Dataset, Values};
use crate::layered::Layer;
use crate::tasks::common::layers::{self, MATERIAL};
use crate::tasks::common::places::{self, add_map};

pub fn add_stack(result: &mut Dataset, name: &str, meaning: &str, maps: &Array2<f64>) {
    result
        .add(name, &["interface", "y", "x"], meaning, maps.iter().copied().collect::<Vec<_>>())
        .unit("m");
}

/// `bedrock` is its depth at each node.
pub fn model_dataset(basin: &Basin, bedrock: Vec<f64>) -> Dataset {
    let mut result = Dataset::default();
    result.axis(
        "layer",
        "layer number; the last is the bedrock",
        Values::numbered(basin.layers.len()),
    );
    result.axis(
        "interface",
        "interface number; interface n is the base of layer n",
        Values::numbered(basin.depths.nrows()),
    );
    places::add_map_axes(&mut result, &basin.grid);
    add_stack(&mut result, "interface_depth", "depth of the interface", &basin.depths);
    layers::add_layers(
        &mut result,
        &["layer"],
        &MATERIAL,
        &basin.layers.iter().copied().map(Some).collect::<Vec<_>>(),
    );
    let meaning = "distance outside the grid over which the basin fades to bedrock; infinite if its edges carry on";
    result.add("taper", &[], meaning, vec![basin.taper]).unit("m");
    type Measure = fn(&Column, f64) -> f64;
    let measures: [(&str, &str, &str, Measure); 4] = [
        ("vs30", "time-averaged S-wave speed of the top 30 m", "m s-1", |column, _| column.vs30()),
        ("z1p0", "depth at which Vs reaches 1.0 km/s", "m", |column, _| {
            column.depth_to(1000.0).unwrap_or(f64::NAN)
        }),
        ("z2p5", "depth at which Vs reaches 2.5 km/s", "m", |column, _| {
            column.depth_to(2500.0).unwrap_or(f64::NAN)
        }),
        (
            "fundamental_period",
            "fundamental period of the layers above the bedrock",
            "s",
            |column, base| column.fundamental_period(base),
        ),
    ];
    for (name, meaning, unit, measure) in measures {
        let values =
            bedrock.par_iter().enumerate().map(|(node, &base)| measure(&basin.column(node), base));
        add_map(&mut result, name, meaning, unit, values.collect());
    }
    add_map(&mut result, "bedrock_depth", "depth of the bedrock", "m", bedrock);
    result
}

/// How well each interface and site is fitted; `axis` is the dimension of the fitted interfaces.
pub fn add_fit(result: &mut Dataset, axis: &str, gathered: &Gathered, fit: &Interfaces) {
    result
        .add(
            "rms_residual",
            &[axis],
            "RMS distance of the interface from its data",
            fit.residuals.clone(),
        )
        .unit("m");
    result
        .add("smoothing", &[axis], "weight of the roughness penalty", fit.smoothing.clone())
        .unit("1");
    if gathered.evidence.basement.is_some() {
        result
            .add("basement_share", &[axis], "factor on the depth from gravity", fit.shares.clone())
            .unit("1");
    }
    let named = &gathered.named;
    if named.is_empty() {
        return;
    }
    result.axis("site", "site or borehole", Values::labels(named.iter().map(|own| &own.name)));
    result.add_places("site_", "site", named.iter().map(|own| own.position));
    let table = |value: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
        let places = named.iter().flat_map(|own: &Named| own.soundings.iter().enumerate());
        places
            .map(|(interface, place)| place.map_or(f64::NAN, |place| value(interface, place)))
            .collect()
    };
    let soundings = &gathered.evidence.soundings;
    for (name, meaning, values) in [
        (
            "site_depth",
            "depth of the interface at the site",
            table(&|n, place| soundings[n][place].depth),
        ),
        (
            "site_depth_std",
            "deviation by which that depth is weighted",
            table(&|n, place| soundings[n][place].deviation.unwrap_or(f64::NAN)),
        ),
        (
            "leave_one_out_error",
            "depth predicted without the site, less its own",
            table(&|n, place| {
                fit.left_out[n][place].clamp(-soundings[n][place].depth, f64::INFINITY)
            }),
        ),
    ] {
        result.add(name, &["site", axis], meaning, values).unit("m");
    }
}

/// The model in a result of this task.
pub fn read_basin(result: &Dataset) -> Result<Basin> {
    let (grid, layers) =
        (places::read_map_axes(result)?, layers::read_layers(result, &["layer"], &MATERIAL)?);
    layers.iter().try_for_each(Layer::check_material)?;
    let depths = result.numbers("interface_depth", &["interface", "y", "x"])?.to_vec();
    let depths = Array2::from_shape_vec((layers.len() - 1, grid.len()), depths).ok();
    let ordered = |depths: &Array2<f64>| {
        depths.iter().all(|depth| (0.0..1e30).contains(depth))
            && depths.columns().into_iter().all(|c| c.iter().is_sorted())
    };
    match (depths.filter(ordered), result.numbers("taper", &[])?[0]) {
        (Some(depths), taper) if taper > 0.0 => Ok(Basin { grid, depths, layers, taper }),
        _ => Err(Error::input("the basin's interfaces are missing, negative or crossing")
            .help("run the step that made it again")),
    }
}
