//! Sources at a point, and the plane wave.

use super::keys::{
    MECHANISM_KEYS, MOMENT_KEYS, POINT_LEVEL_KEYS, SourceRegion, depth_of, mechanism, moment,
};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::inputs::context::Context;
use crate::inputs::places::POSITION_KEYS;
use crate::inputs::source_time_function::{self, Role};
use crate::rupture::{Load, PointSource, SourceModel, TimedPoint};

/// Reads a table of components; one that is left out is zero.
fn components<const N: usize>(setting: &Setting, keys: [&str; N]) -> Result<[f64; N]> {
    let section = setting.section(&keys)?;
    let mut values = [0.0; N];
    for (value, key) in values.iter_mut().zip(keys) {
        *value = section.or(key, 0).number()?;
    }
    if values.iter().all(|value| value.abs() <= 1e-20) {
        return Err(setting.expected("at least one component that is not zero"));
    }
    Ok(values)
}

/// East, north and down.
fn vector(setting: &Setting) -> Result<[f64; 3]> {
    components(setting, ["east", "north", "up"]).map(|[east, north, up]| [east, north, -up])
}

fn at_point(
    setting: &Setting,
    keys: &[&str],
    context: &mut Context,
    load: fn(&Section) -> Result<Load>,
) -> Result<SourceModel> {
    let source =
        setting.section(&[&["kind"], &POINT_LEVEL_KEYS[..], &POSITION_KEYS[..], keys].concat())?;
    let [x, y] = context.position(&source)?;
    let load = load(&source)?;
    let shape = match load {
        Load::Moment(_) => {
            source_time_function::read(&source.need("moment_rate")?, Role::PointMoment)?
        }
        _ => source_time_function::read(&source.need("time_function")?, Role::ForceOrWave)?,
    };
    let position = [x, y, depth_of(&source, POINT_LEVEL_KEYS)?];
    let point = PointSource { position, load, delay: 0.0 };
    Ok(SourceModel::Points(vec![TimedPoint { point, shape }]))
}

pub fn double_couple(
    setting: &Setting,
    _: &SourceRegion,
    context: &mut Context,
) -> Result<SourceModel> {
    let keys = [&MECHANISM_KEYS[..], &MOMENT_KEYS, &["moment_rate"]].concat();
    at_point(setting, &keys, context, |source| {
        Ok(Load::Moment(mechanism(source)?.tensor(moment(source)?)))
    })
}

pub fn tensor(setting: &Setting, _: &SourceRegion, context: &mut Context) -> Result<SourceModel> {
    at_point(setting, &["tensor_n_m", "moment_rate"], context, |source| {
        let [ee, nn, uu, eu, nu, en] =
            components(&source.need("tensor_n_m")?, ["ee", "nn", "uu", "eu", "nu", "en"])?;
        Ok(Load::Moment([ee, nn, uu, -eu, -nu, en]))
    })
}

pub fn force(setting: &Setting, _: &SourceRegion, context: &mut Context) -> Result<SourceModel> {
    at_point(setting, &["force_n", "time_function"], context, |source| {
        vector(&source.need("force_n")?).map(Load::Force)
    })
}

pub fn plane_wave(
    setting: &Setting,
    region: &SourceRegion,
    _: &mut Context,
) -> Result<SourceModel> {
    let source =
        setting.section(&["kind", "depth_m", "elevation_m", "velocity_m_s", "time_function"])?;
    let depth = match (source.get("elevation_m"), &region.frame.earth.relief) {
        (Some(_), _) => depth_of(&source, POINT_LEVEL_KEYS)?,
        (None, None) => source.or("depth_m", 0.8 * region.depth).between(0.0, region.depth)?,
        (None, Some(relief)) => {
            let level =
                (0.8 * region.depth).max(relief.fade.depth + 2.0 * relief.terrain.grid.x.spacing);
            source
                .or("depth_m", (level - region.frame.plane_on_grid(0.0)).round())
                .non_negative()?
        }
    };
    let position = [0.0, 0.0, depth];
    let point = PointSource {
        position,
        load: Load::PlaneWave(vector(&source.need("velocity_m_s")?)?),
        delay: 0.0,
    };
    let shape = source_time_function::read(&source.need("time_function")?, Role::ForceOrWave)?;
    Ok(SourceModel::Points(vec![TimedPoint { point, shape }]))
}
