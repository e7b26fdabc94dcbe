//! Point sources from files: catalogues of moment tensors, and OpenSWPC's lists.

use super::keys::{MOMENT_KEYS, SourceRegion, optional_moment};
use crate::error::{Error, Result};
use crate::formats::ruptures::format::CatalogueReader;
use crate::formats::ruptures::points::{CatalogueEvent, ListedPoint};
use crate::formats::ruptures::{cmtsolution, openswpc};
use crate::formats::settings::{Section, Setting};
use crate::formats::text::TextFile;
use crate::inputs::context::Context;
use crate::inputs::source_time_function::{self, Role};
use crate::rupture::{PointSource, SourceModel, TimedPoint};

const LIST_KEYS: [&str; 4] = ["kind", "file", "datum", "delay_s"];
const CATALOGUE_KEYS: [&str; 2] = ["event", "moment_rate"];
/// The events that a message names.
const MOST_NAMED: usize = 5;

/// A source's section, with the text of its `file`.
struct SourceList {
    source: Section,
    file: TextFile,
}

impl SourceList {
    fn read(setting: &Setting, keys: &[&[&str]], context: &mut Context) -> Result<Self> {
        let source = setting.section(&[&LIST_KEYS[..], &MOMENT_KEYS, &keys.concat()].concat())?;
        Ok(Self { file: context.text(&source.need("file")?)?, source })
    }

    /// The `event` of a catalogue: by its number, or by the start of its name or origin time.
    fn chosen(&self, mut events: Vec<CatalogueEvent>) -> Result<CatalogueEvent> {
        let label = |event: &CatalogueEvent| {
            format!("\"{}\"", if event.name.is_empty() { &event.time } else { &event.name })
        };
        let labels: Vec<String> = events.iter().take(MOST_NAMED).map(label).collect();
        let remedy = match &labels[..] {
            [] => "check that the file is whole".to_owned(),
            _ => format!(
                "give `event` as a number from 1, a name or an origin time, such as {}",
                labels.join(", ")
            ),
        };
        let mut which = String::new();
        if let Some(wanted) = self.source.get("event") {
            let Ok(text) = wanted.text() else {
                let number = wanted.whole(1..=events.len()).map_err(|error| error.help(remedy))?;
                return Ok(events.swap_remove(number - 1));
            };
            let time = text.replace('/', "-").replace([' ', ','], "T");
            let is_named = |event: &CatalogueEvent| event.name.eq_ignore_ascii_case(text);
            if events.iter().any(is_named) {
                events.retain(is_named);
            } else {
                events
                    .retain(|event| event.name.starts_with(text) || event.time.starts_with(&time));
            }
            which = format!(" that match `{text}`");
        }
        if events.len() != 1 {
            let message =
                format!("{} holds {} events{which}", self.file.path.display(), events.len());
            return Err(self.source.error(message).help(remedy));
        }
        Ok(events.remove(0))
    }

    fn earthquake(
        &self,
        events: Vec<CatalogueEvent>,
        region: &SourceRegion,
        context: &mut Context,
    ) -> Result<SourceModel> {
        let mut points = self.chosen(events)?.points;
        if let Some(rate) = self.source.get("moment_rate") {
            let shape = source_time_function::read(&rate, Role::PointMoment)?;
            let first = points.iter().map(|point| point.shift).fold(f64::INFINITY, f64::min);
            for point in &mut points {
                point.shift -= first;
                point.shape = shape.clone();
            }
        }
        self.place(points, true, region, context)
    }

    /// Puts the points on the map. Those in degrees have their loads turned from true north to the grid's.
    fn place(
        &self,
        mut listed: Vec<ListedPoint>,
        in_degrees: bool,
        region: &SourceRegion,
        context: &mut Context,
    ) -> Result<SourceModel> {
        let path = &self.file.path;
        listed.retain(|point| point.load.components().iter().any(|component| *component != 0.0));
        if listed.is_empty() {
            return Err(Error::input("no point of this file has a moment or a force")
                .in_file(path)
                .help("check that the file is whole"));
        }
        let delay = self.source.or("delay_s", 0).between(-1e7, 1e7)?;
        let mut points: Vec<TimedPoint> = Vec::new();
        // When a P wave could first reach the ground.
        let mut first_arrival = f64::INFINITY;
        for point in listed {
            let [x, y] = context
                .locate(point.place, in_degrees)
                .map_err(|error| error.on_line(path, point.line))?;
            let position = [x, y, point.depth];
            let rock = region.frame.layer_at([x, y, point.depth]);
            let turn =
                if in_degrees { -context.convergence(point.place).to_radians() } else { 0.0 };
            let scale = if point.is_potency { rock.rigidity() } else { 1.0 };
            let load = point.load.turned(turn).scaled(scale);
            let delay = delay + point.shift;
            first_arrival = first_arrival.min(delay + point.shape.start() + point.depth / rock.vp);
            points.push(TimedPoint {
                point: PointSource { position, load, delay },
                shape: point.shape,
            });
        }
        if let Some(moment) = optional_moment(&self.source)? {
            let summed: f64 = points.iter().map(|timed| timed.point.moment()).sum();
            if summed == 0.0 {
                return Err(self
                    .source
                    .error("forces cannot be scaled to a moment")
                    .help("leave out the size"));
            }
            for TimedPoint { point, .. } in &mut points {
                point.load = point.load.scaled(moment / summed);
            }
        }
        if first_arrival < 0.0 {
            let note = format!(
                "its waves may reach the ground {:.1} s before time zero, where the seismograms start; raise `delay_s` by that",
                -first_arrival
            );
            context.warn(&path.display().to_string(), note);
        }
        // Points of one shape that follow each other share their pulse.
        points.sort_by(|a, b| a.shape.end().total_cmp(&b.shape.end()));
        Ok(SourceModel::Points(points))
    }
}

pub fn cmtsolution(
    setting: &Setting,
    region: &SourceRegion,
    context: &mut Context,
) -> Result<SourceModel> {
    let list = SourceList::read(setting, &[&CATALOGUE_KEYS, &["axes", "time_shift"]], context)?;
    let source = &list.source;
    let dialect = cmtsolution::Dialect {
        is_north_east_down: source.optional("axes", |axes| {
            axes.choice(&[("up_south_east", false), ("north_east_down", true)])
        })?,
        shifts_are_onsets: source.optional("time_shift", |shift| {
            shift.choice(&[("centroid", false), ("onset", true)])
        })?,
    };
    let events = cmtsolution::read(&list.file, dialect, &mut context.warnings)?;
    list.earthquake(events, region, context)
}

/// A catalogue that takes no keys of its own.
pub fn catalogue(
    setting: &Setting,
    read: CatalogueReader,
    region: &SourceRegion,
    context: &mut Context,
) -> Result<SourceModel> {
    let list = SourceList::read(setting, &[&CATALOGUE_KEYS], context)?;
    let events = read(&list.file, &mut context.warnings)?;
    list.earthquake(events, region, context)
}

pub fn openswpc(
    setting: &Setting,
    region: &SourceRegion,
    context: &mut Context,
) -> Result<SourceModel> {
    let list = SourceList::read(setting, &[&["layout", "pulse"]], context)?;
    let layout = list.source.need("layout").map_err(|error| {
        error.help(format!(
            "give the list's `stf_format` as `layout`: one of {}",
            openswpc::LAYOUTS.join(", ")
        ))
    })?;
    let layout = layout.choice(&openswpc::LAYOUTS.map(|layout| (layout, layout)))?;
    let pulse = list.source.or("pulse", "kupper").choice(&openswpc::PULSES)?;
    let points = openswpc::read(&list.file, layout, pulse)?;
    list.place(points, openswpc::is_in_degrees(layout), region, context)
}
