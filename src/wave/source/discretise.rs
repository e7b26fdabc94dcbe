//! Dividing a source into points that the grid resolves, and limiting it to the grid's band.

use rayon::prelude::*;

use crate::basin::{Datum, Earth, EarthFrame};
use crate::error::{Error, Result};
use crate::geo::MapGrid;
use crate::layered::Layer;
use crate::rupture::{
    GREATEST_MOMENT, Load, PointSource, Pulse, Source, SourceModel, Subfault, TimeFunction,
    TimedPoint,
};
use crate::wave::grid::zones::Grid;

/// A filter that takes more than this share of the motion is worth a warning.
const NOTABLE_FILTERING: f64 = 0.03;
/// The longest pulse, in periods of the highest frequency.
const LONGEST_PULSE: f64 = 1e4;
/// A run should last until less than this share of the moment is left to be released.
const LATE_MOMENT: f64 = 0.01;
/// The shares by which the ground may change along the level that a plane wave leaves, and within a cell of it.
const SIDEWAYS_CHANGE: f64 = 0.01;
const DOWNWARD_CHANGE: f64 = 0.05;

/// A place on the ground may come out this far above it, in metres.
const ROUNDING: f64 = 1e-6;
/// The ground may cut off this share of a fault without a warning.
const NOTABLE_CUT: f64 = 0.1;

pub struct DiscreteSource {
    pub sources: Vec<Source>,
    pub warnings: Vec<String>,
}

/// Points that share a time function.
struct PointGroup<'a> {
    points: Vec<PointSource>,
    shape: &'a TimeFunction,
}

/// Refuses what the solver's 32-bit numbers would turn into NaN, zero or infinity.
fn check_loads<'a>(points: impl Iterator<Item = &'a PointSource>) -> Result<()> {
    // The largest component, as a share of the greatest that its kind may have.
    let mut strongest = 0.0_f64;
    for point in points {
        let (greatest, unit) = match point.load {
            Load::Moment(_) => (10.0 * GREATEST_MOMENT, "N m"),
            Load::Force(_) => (1e21, "N"),
            Load::PlaneWave(_) => (1e6, "m/s"),
        };
        for component in point.load.components() {
            if !(-greatest..=greatest).contains(component) {
                return Err(Error::input(format!(
                    "the source has a component of {component:.3e} {unit}"
                ))
                .help(format!("give one below {greatest:.0e} {unit}, and check its unit")));
            }
            strongest = strongest.max(component.abs() / greatest);
        }
        if !point.delay.is_finite() {
            return Err(Error::input("a part of the source has no finite time")
                .help("check its times and rupture speed"));
        }
    }
    if strongest < 1e-32 {
        return Err(Error::input("the source is too weak to compute with")
            .help("check its size and the unit of that"));
    }
    Ok(())
}

/// A plane wave has its stated size only if it starts in uniform ground.
fn check_plane_wave(earth: &Earth, grid: &Grid, depth: f64) -> Result<()> {
    let [x, y, z] = grid.zones[grid.zone_at(depth)].axes;
    let least = grid.zones[0].fade.map_or(0.0, |fade| fade.depth + z.spacing);
    if depth > grid.depth || (depth < least && grid.zones[0].fade.is_some()) {
        return Err(Error::input(format!(
            "the plane wave starts {depth:.0} m below the lowest ground, but the grid has level rows only from {least:.0} to {:.0} m",
            grid.depth
        ))
        .help("start it between those depths; a greater `grid.depth_m` makes room"));
    }
    let columns = MapGrid { x, y };
    let own = earth.layer_at([0.0, 0.0, depth]);
    let is_alike = |other: Layer, share: f64| {
        [other.vs / own.vs, other.vp / own.vp, other.density / own.density]
            .iter()
            .all(|ratio| (ratio - 1.0).abs() <= share)
    };
    let is_uniform_under = |node: usize| {
        let profile = earth.profile(columns.position(node));
        let mut around = profile
            .spans(depth - z.spacing, depth + z.spacing)
            .flat_map(|span| [span.top, span.base]);
        is_alike(profile.at(depth), SIDEWAYS_CHANGE)
            && around.all(|knot| is_alike(knot.material, DOWNWARD_CHANGE))
    };
    let nodes = if earth.is_flat() { 1 } else { columns.len() };
    if depth < z.spacing || !(0..nodes).all(is_uniform_under) {
        return Err(Error::input(format!(
            "the plane wave starts at {depth} m, within a cell of an interface or the surface, or in ground that varies"
        ))
        .help("give it a `depth_m` that is well inside one layer everywhere"));
    }
    Ok(())
}

/// Its place on the grid.
fn placed(point: &PointSource, frame: &EarthFrame, grid: &Grid) -> Result<PointSource> {
    if point.is_plane_wave() {
        let [x, y, depth] = point.position;
        let depth = frame.plane_on_grid(depth);
        check_plane_wave(frame.earth, grid, depth)?;
        return Ok(PointSource { position: [x, y, depth], ..*point });
    }
    let below_ground @ [x, y, depth] = frame.below_ground(point.position);
    if depth < -ROUNDING && frame.datum == Datum::SeaLevel {
        return Err(Error::input(format!(
            "the source at x = {x:.1} m, y = {y:.1} m lies {:.1} m above the solid ground",
            -depth
        ))
        .help("move it into the ground; no source can lie in the air or the water"));
    }
    grid.check_inside(below_ground, "the source")?;
    Ok(PointSource { position: frame.on_grid(point.position), ..*point })
}

fn group_points<'a>(
    points: &'a [TimedPoint],
    frame: &EarthFrame,
    grid: &Grid,
) -> Result<Vec<PointGroup<'a>>> {
    let group = |group: &'a [TimedPoint]| {
        let points = group.iter().map(|timed| placed(&timed.point, frame, grid));
        Ok(PointGroup { points: points.collect::<Result<_>>()?, shape: &group[0].shape })
    };
    points.chunk_by(|a, b| a.shape == b.shape).map(group).collect()
}

fn is_in_ground(frame: &EarthFrame, position: [f64; 3]) -> bool {
    let [_, _, depth] = frame.below_ground(position);
    depth > -ROUNDING
}

fn divide_subfaults<'a>(
    subfaults: &'a [Subfault],
    frame: &EarthFrame,
    grid: &Grid,
) -> Result<Vec<PointGroup<'a>>> {
    for subfault in subfaults {
        for corner in subfault.plane.corners() {
            let [x, y, depth] = frame.below_ground(corner);
            // A plane that counts from sea level is cut off by the ground.
            let is_cut = frame.datum == Datum::SeaLevel || depth > -ROUNDING;
            grid.check_inside(
                [x, y, if is_cut { depth.max(0.0) } else { depth }],
                "a corner of the fault",
            )?;
        }
    }
    let mut spacings = grid.spacings();
    for zone in &mut spacings[1..] {
        zone.top = frame.depth_of_level(zone.top);
    }
    let ground = |position| is_in_ground(frame, position).then(|| frame.layer_at(position));
    let mut groups = Vec::new();
    for group in subfaults.chunk_by(|a, b| a.shape == b.shape) {
        let points = group.iter().flat_map(|subfault| subfault.points(&spacings, ground));
        let points =
            points.map(|point| PointSource { position: frame.on_grid(point.position), ..point });
        groups.push(PointGroup { points: points.collect(), shape: &group[0].shape });
    }
    groups.retain(|group| !group.points.is_empty());
    if groups.is_empty() {
        return Err(Error::input("the fault lies wholly above the solid ground")
            .help("check its depth or elevation"));
    }
    Ok(groups)
}

/// If much of a fault, or any whole subfault, lies in the air or the water.
fn cut_warning(subfaults: &[Subfault], sources: &[Source], frame: &EarthFrame) -> Option<String> {
    const ALONG_SIDE: usize = 10;
    let mut area = 0.0;
    let mut outside = 0.0;
    for Subfault { plane, .. } in subfaults {
        let share = |n: usize| (n as f64 + 0.5) / ALONG_SIDE as f64;
        for n in 0..ALONG_SIDE * ALONG_SIDE {
            let place =
                [(share(n % ALONG_SIDE) - 0.5) * plane.length, share(n / ALONG_SIDE) * plane.width];
            area += plane.area();
            outside += plane.area() * f64::from(!is_in_ground(frame, plane.position(place)));
        }
    }
    let given: f64 = subfaults.iter().filter(|own| !own.opens).map(|own| own.moment).sum();
    let kept: f64 = sources.iter().flat_map(|own| &own.points).map(PointSource::moment).sum();
    (outside > NOTABLE_CUT * area || kept < (1.0 - LATE_MOMENT) * given).then(|| {
        format!(
            "{:.0}% of the fault lies above the solid ground and is cut off; the rest has {:.0}% of the moment",
            100.0 * outside / area,
            100.0 * (kept / given).min(1.0)
        )
    })
}

impl PointGroup<'_> {
    fn begins_before(&self, time: f64) -> bool {
        self.points.iter().any(|point| point.delay + self.shape.start() < time)
    }

    fn low_passed(self, band_edge: f64) -> Source {
        let mut pulse = Pulse::new(self.shape, band_edge);
        if matches!(self.points[0].load, Load::Moment(_)) {
            pulse = pulse.with_unit_area();
        }
        Source { points: self.points, pulse }
    }
}

fn warnings(sources: &[Source], band_edge: f64, duration: f64) -> Vec<String> {
    let mut warnings = Vec::new();
    let removed =
        sources.iter().map(|source| source.pulse.removed).sum::<f64>() / sources.len() as f64;
    if removed > NOTABLE_FILTERING {
        warnings.push(format!(
            "the source is low-pass filtered above {band_edge:.2} Hz, the top of the grid's band; \
             that removes {:.0}% (RMS) of a point's far-field velocity",
            100.0 * removed
        ));
    }
    let mut moment = 0.0;
    let mut late_moment = 0.0;
    for Source { points, pulse } in sources {
        for point in points {
            moment += point.moment();
            late_moment += point.moment() * (1.0 - pulse.released(duration - point.delay));
        }
    }
    if late_moment > LATE_MOMENT * moment {
        warnings
            .push("the source has not finished by the end of the run; raise `duration_s`".into());
    }
    warnings
}

/// For a run of this `duration` in seconds, whose sources are low-passed at `band_edge` Hz.
pub fn discretise(
    model: &SourceModel,
    frame: &EarthFrame,
    grid: &Grid,
    band_edge: f64,
    duration: f64,
) -> Result<DiscreteSource> {
    let groups = match model {
        SourceModel::Points(points) => group_points(points, frame, grid)?,
        SourceModel::Rupture(subfaults) => divide_subfaults(subfaults, frame, grid)?,
    };
    check_loads(groups.iter().flat_map(|group| &group.points))?;
    let begins = groups.iter().any(|group| group.begins_before(duration));
    let is_endless = groups.iter().any(|group| group.shape.duration() * band_edge > LONGEST_PULSE);
    if !begins || is_endless {
        return Err(Error::input("the source does not act within the run")
            .help("check its times and `duration_s`"));
    }
    let sources: Vec<Source> =
        groups.into_par_iter().map(|group| group.low_passed(band_edge)).collect();
    let is_usable = |source: &Source| source.pulse.is_usable() && source.pulse.removed.is_finite();
    if !sources.iter().all(is_usable) {
        return Err(Error::input("the source's history leaves nothing within the grid's band")
            .help("check its duration and its start, and on a fault its size and rupture speed"));
    }
    let mut warnings = warnings(&sources, band_edge, duration);
    if let (SourceModel::Rupture(subfaults), Datum::SeaLevel) = (model, frame.datum) {
        warnings.extend(cut_warning(subfaults, &sources, frame));
    }
    Ok(DiscreteSource { warnings, sources })
}
