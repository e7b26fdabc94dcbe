//! What the kinds of source share: the keys of size and mechanism, and the region that they lie in.

use crate::basin::{Datum, EarthFrame};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::rupture::{GREATEST_MOMENT, Mechanism, moment_of};

pub const MECHANISM_KEYS: [&str; 3] = ["strike_deg", "dip_deg", "rake_deg"];
pub const MOMENT_KEYS: [&str; 2] = ["moment_n_m", "magnitude"];

/// What a source's defaults may depend on.
pub struct SourceRegion<'a> {
    /// In which the source's depths count.
    pub frame: EarthFrame<'a>,
    /// Of the region's bottom below the ground, in metres.
    pub depth: f64,
}

/// The keys of a point's depth and of a fault's, each with that of the elevation.
pub const POINT_LEVEL_KEYS: [&str; 2] = ["depth_m", "elevation_m"];
pub const TOP_LEVEL_KEYS: [&str; 2] = ["top_depth_m", "top_elevation_m"];

/// What a source's depths count from, if not from the job's own datum.
pub fn own_datum(source: &Setting) -> Result<Option<Datum>> {
    if let Some(given) = source.child("datum") {
        return given.choice(&Datum::NAMES).map(Some);
    }
    let segment = source.child("segments").and_then(|list| list.children().into_iter().next());
    let own = segment.as_ref().unwrap_or(source);
    let has_elevation =
        [POINT_LEVEL_KEYS, TOP_LEVEL_KEYS].iter().any(|[_, key]| own.child(key).is_some());
    // OpenSWPC counts all depths from sea level.
    let is_openswpc =
        source.child("kind").is_some_and(|kind| kind.text().is_ok_and(|own| own == "openswpc"));
    Ok((has_elevation || is_openswpc).then_some(Datum::SeaLevel))
}

/// The depth in the source's frame, from either of the `keys`.
pub fn depth_of(source: &Section, keys @ [depth, _]: [&str; 2]) -> Result<f64> {
    let setting = source.either(&keys)?.map_or_else(|| source.need(depth), Ok)?;
    if setting.key() == depth { setting.non_negative() } else { Ok(-setting.between(-6.4e6, 9e3)?) }
}

/// In N m, from either of the `MOMENT_KEYS`.
pub fn optional_moment(source: &Section) -> Result<Option<f64>> {
    let Some(setting) = source.either(&MOMENT_KEYS)? else { return Ok(None) };
    let moment = match setting.key() {
        "magnitude" => moment_of(setting.between(-6.0, 10.0)?),
        _ => setting.between(1e-3, GREATEST_MOMENT)?,
    };
    Ok(Some(moment))
}

pub fn moment(source: &Section) -> Result<f64> {
    optional_moment(source)?.ok_or_else(|| {
        source.error("the source has no size").help("give `moment_n_m` or `magnitude`")
    })
}

pub fn mechanism(source: &Section) -> Result<Mechanism> {
    let angle = |key, low, high| source.need(key)?.between(low, high);
    let angles = [
        angle("strike_deg", -360.0, 360.0)?,
        angle("dip_deg", 0.0, 90.0)?,
        angle("rake_deg", -360.0, 360.0)?,
    ];
    Ok(Mechanism::from_degrees(angles))
}
