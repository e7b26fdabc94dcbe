//! Ruptures from SRF and FSP files.

use super::{Description, Ground, MOMENT_KEYS, optional_moment};
use crate::error::{Error, Result};
use crate::formats::rupture::SlipModel;
use crate::formats::settings::{Section, Setting};
use crate::formats::text::TextFile;
use crate::formats::units::WAVE_SPEED;
use crate::formats::{fsp, srf};
use crate::rupture::{Front, Rectangle, Subfault};
use crate::tasks::common::context::Context;

/// A file whose slip gives a moment further than this from the one it states earns a warning.
const MOMENT_TOLERANCE: f64 = 0.1;

fn place(
    model: SlipModel,
    file: &TextFile,
    source: &Section,
    ground: &Ground,
    context: &mut Context,
) -> Result<Description> {
    let [longitude, latitude, depth] = model.hypocenter;
    if model.patches.is_empty() {
        return Err(Error::input("nothing slips in this file")
            .in_file(&file.path)
            .help("check that the file is whole"));
    }
    let [x, y] = context.locate([longitude, latitude], true)?;
    let origin =
        Front { hypocenter: [x, y, depth], speed: model.rupture_speed.unwrap_or(f64::INFINITY) };
    let first_arrival =
        model.patches.iter().filter_map(|patch| patch.arrival).fold(f64::INFINITY, f64::min);
    let subfaults = model.patches.into_iter().map(|patch| {
        let [x, y] = context
            .locate(patch.place, true)
            .map_err(|error| error.on_line(&file.path, patch.line))?;
        let [length, width] = patch.size;
        let anchored =
            Rectangle { top: [x, y, patch.depth], length, width, mechanism: patch.mechanism };
        let plane = Rectangle { top: anchored.position([0.0, -patch.anchor * width]), ..anchored };
        let arrival = patch.arrival.unwrap_or_else(|| origin.arrival(plane.centre()));
        // Within a subfault the front keeps the mean speed that it had on its way there.
        let travelled = origin.distance(plane.centre());
        let is_far = travelled > length && arrival > first_arrival;
        let speed = model.rupture_speed.unwrap_or(if is_far {
            travelled / (arrival - first_arrival)
        } else {
            f64::INFINITY
        });
        let rigidity =
            patch.rigidity.unwrap_or_else(|| ground.earth.layer_at(plane.centre()).rigidity());
        Ok(Subfault {
            plane,
            moment: rigidity * patch.slip * plane.area(),
            opens: patch.opens,
            onset: arrival + patch.lag,
            front: Front { speed, ..origin },
            shape: patch.shape,
        })
    });
    let mut subfaults = subfaults.collect::<Result<Vec<_>>>()?;
    let (summed, given) = (
        subfaults.iter().map(|subfault| subfault.moment.abs()).sum::<f64>(),
        optional_moment(source)?,
    );
    if let Some(stated) = model
        .moment
        .filter(|stated| given.is_none() && (summed / stated - 1.0).abs() > MOMENT_TOLERANCE)
    {
        let note = format!(
            "its slip gives a moment of {summed:.3e} N m, and is scaled to the {stated:.3e} N m that it states"
        );
        context.warn(&file.path.display().to_string(), note);
    }
    let scale = given.or(model.moment).map_or(1.0, |moment| moment / summed);
    subfaults.iter_mut().for_each(|subfault| subfault.moment *= scale);
    Ok(Description::Rupture(subfaults))
}

pub fn srf(setting: &Setting, ground: &Ground, context: &mut Context) -> Result<Description> {
    let source = setting.section(&[&["kind", "file"], &MOMENT_KEYS[..]].concat())?;
    let file = context.text(&source.need("file")?)?;
    place(srf::read(&file, &mut context.warnings)?, &file, &source, ground, context)
}

pub fn fsp(setting: &Setting, ground: &Ground, context: &mut Context) -> Result<Description> {
    let own = ["kind", "file", "rake_deg", "rise_time_s", "rupture_speed_m_s"];
    let source = setting.section(&[&own, &MOMENT_KEYS[..]].concat())?;
    let overrides = fsp::Overrides {
        rake: source.optional("rake_deg", |rake| rake.between(-360.0, 360.0))?,
        rise_time: source.optional("rise_time_s", Setting::positive)?,
        rupture_speed: source
            .optional("rupture_speed_m_s", |speed| speed.believable(&WAVE_SPEED))?,
    };
    let file = context.text(&source.need("file")?)?;
    place(fsp::read(&file, overrides, &mut context.warnings)?, &file, &source, ground, context)
}
