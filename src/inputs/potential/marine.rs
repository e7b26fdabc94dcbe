//! Which gravity stations lie on water.

use super::survey::{PotentialSurvey, WATER_DEPTH};
use crate::error::Result;
use crate::formats::settings::Section;
use crate::inputs::context::Context;
use crate::inputs::places::HEIGHT;

/// Polders lie up to so many metres below sea level, and the lowest dry land so many.
pub const LOWEST_POLDER: f64 = -10.0;
const LOWEST_LAND: f64 = -500.0;
/// A negative height within this share of the depth of the water is that of its floor.
const SAME_FLOOR: f64 = 0.3;

/// What the step's `negative_heights` says: whether ground below sea level lies under the sea.
pub fn stated_sea(step: &Section) -> Result<Option<bool>> {
    step.optional("negative_heights", |own| own.choice(&[("sea_floor", true), ("land", false)]))
}

/// A ship measures at sea level. So a height that is that of the sea floor becomes zero, and a depth of water.
pub fn float_stations(
    survey: &mut PotentialSurvey,
    step: &Section,
    context: &mut Context,
) -> Result<()> {
    let stated = stated_sea(step)?;
    let at_sea_level = survey.get(&WATER_DEPTH).map(|depths| vec![0.0; depths.len()]);
    let Some(mut heights) = survey.get(&HEIGHT).map(<[f64]>::to_vec).or(at_sea_level) else {
        return Ok(());
    };
    let mut depths = survey.get(&WATER_DEPTH).map_or(vec![0.0; heights.len()], <[f64]>::to_vec);
    for (height, depth) in heights.iter_mut().zip(&depths) {
        // Otherwise it is that of the water's surface, which for a lake may lie below sea level.
        if *depth > 0.0 && (*height + depth).abs() < SAME_FLOOR * depth {
            *height = 0.0;
        }
    }
    let low: Vec<usize> = (0..heights.len())
        .filter(|&station| heights[station] < 0.0 && depths[station] == 0.0)
        .collect();
    let lowest = low.iter().map(|&station| heights[station]).fold(0.0, f64::min);
    if lowest < LOWEST_LAND && stated == Some(false) {
        return Err(step
            .need("negative_heights")?
            .error(format!("a station has a height of {lowest} m, which is below all dry land"))
            .help("check the heights, or say \"sea_floor\""));
    }
    if stated.is_none() && lowest < LOWEST_POLDER {
        let note = format!(
            "{} station(s) have negative heights, down to {lowest} m, and are taken to be a ship's over a sea floor of that \
             height; say `negative_heights = \"sea_floor\"`, or \"land\" for dry land below sea level",
            low.len()
        );
        context.warn(step.place(), note);
    }
    if stated.unwrap_or(lowest < LOWEST_POLDER) {
        for station in low {
            depths[station] = -heights[station];
            heights[station] = 0.0;
        }
    }
    survey.put(&HEIGHT, heights);
    if depths.iter().any(|depth| *depth > 0.0) {
        survey.put(&WATER_DEPTH, depths);
        context.corrections.insert("water");
    }
    Ok(())
}
