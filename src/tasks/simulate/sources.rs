//! The `sources` of a simulation.

use super::discretisation::{Discretisation, check_inside};
use crate::basin::Earth;
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::formats::units::WAVE_SPEED;
use crate::rupture::{Fault, Mechanism, PointSource, Pulse, Rectangle, Shape, Source, moment_of};
use crate::tasks::common::context::Context;
use crate::tasks::common::places::POSITION_KEYS;

const COMMON_KEYS: [&str; 7] =
    ["kind", "moment_n_m", "magnitude", "strike_deg", "dip_deg", "rake_deg", "moment_rate"];
const FAULT_KEYS: [&str; 5] =
    ["top_depth_m", "length_m", "width_m", "hypocenter", "rupture_speed_m_s"];
/// A filter that takes more than this share of the motion is worth a warning.
const NOTABLE_FILTERING: f64 = 0.03;
/// The longest pulse, in periods of the highest frequency.
const LONGEST_PULSE: f64 = 1e5;

#[derive(Clone, Copy)]
enum Kind {
    Point,
    Fault,
}

fn read_shape(setting: &Setting) -> Result<Shape> {
    type Boxed = Option<fn(f64, f64) -> Shape>;
    let kinds: [(&str, Boxed); 3] = [
        ("gaussian", None),
        ("triangle", Some(|start, duration| Shape::Triangle { start, duration })),
        ("cosine", Some(|start, duration| Shape::Cosine { start, duration })),
    ];
    let Some(shape) = setting.variant("kind", &kinds)? else {
        let section = setting.section(&["kind", "sigma_s", "center_s"])?;
        let sigma = section.need("sigma_s")?.positive()?;
        return Ok(Shape::Gaussian {
            sigma,
            center: section.or("center_s", 5.0 * sigma).non_negative()?,
        });
    };
    let section = setting.section(&["kind", "duration_s", "start_s"])?;
    Ok(shape(section.or("start_s", 0).non_negative()?, section.need("duration_s")?.positive()?))
}

fn read_moment(source: &Section) -> Result<f64> {
    match source.either(&["moment_n_m", "magnitude"])? {
        Some(setting) if setting.key() == "magnitude" => setting.between(-6.0, 10.0).map(moment_of),
        _ => source.need("moment_n_m")?.between(1e-3, 1e24),
    }
}

fn read_mechanism(source: &Section) -> Result<Mechanism> {
    let angle = |key, low, high| source.need(key)?.between(low, high).map(f64::to_radians);
    Ok(Mechanism {
        strike: angle("strike_deg", -360.0, 360.0)?,
        dip: angle("dip_deg", 0.0, 90.0)?,
        rake: angle("rake_deg", -360.0, 360.0)?,
    })
}

fn read_fault(source: &Section, [x, y]: [f64; 2]) -> Result<Fault> {
    let (length, width) =
        (source.need("length_m")?.positive()?, source.need("width_m")?.positive()?);
    let top = [x, y, source.need("top_depth_m")?.non_negative()?];
    let start =
        source.or("hypocenter", toml::Table::new()).section(&["along_strike_m", "down_dip_m"])?;
    Ok(Fault {
        plane: Rectangle { top, length, width, mechanism: read_mechanism(source)? },
        moment: read_moment(source)?,
        hypocenter: [
            start.or("along_strike_m", 0).between(-0.5 * length, 0.5 * length)?,
            start.or("down_dip_m", 0.5 * width).between(0.0, width)?,
        ],
        rupture_speed: source.need("rupture_speed_m_s")?.believable(&WAVE_SPEED)?,
    })
}

fn read_points(
    setting: &Setting,
    earth: &Earth,
    mesh: &Discretisation,
    context: &mut Context,
) -> Result<(Section, Vec<PointSource>)> {
    let kind = setting.variant("kind", &[("point", Kind::Point), ("fault", Kind::Fault)])?;
    let own = match kind {
        Kind::Point => &["depth_m"][..],
        Kind::Fault => &FAULT_KEYS,
    };
    let source = setting.section(&[&COMMON_KEYS, &POSITION_KEYS[..], own].concat())?;
    let [x, y] = context.position(&source)?;
    let points = match kind {
        Kind::Point => {
            let position = [x, y, source.need("depth_m")?.non_negative()?];
            check_inside(&mesh.grid, position, "the source")?;
            vec![PointSource {
                position,
                tensor: read_mechanism(&source)?.tensor(read_moment(&source)?),
                delay: 0.0,
            }]
        }
        Kind::Fault => {
            let fault = read_fault(&source, [x, y])?;
            (fault.plane.corners().into_iter())
                .try_for_each(|corner| check_inside(&mesh.grid, corner, "a corner of the fault"))?;
            fault.points(mesh.grid.zones[0].spacing(), |position| {
                earth.layer_at(position).rigidity()
            })
        }
    };
    Ok((source, points))
}

pub fn read(
    setting: &Setting,
    earth: &Earth,
    mesh: &Discretisation,
    duration: f64,
    provisional: bool,
    context: &mut Context,
) -> Result<Vec<Source>> {
    setting.each(|setting| {
        let (source, points) = read_points(setting, earth, mesh, context).map_err(|error| error.at(setting.place()))?;
        let (rate, edge) = (source.need("moment_rate")?, mesh.band_edge());
        let shape = read_shape(&rate)?;
        let [begin, end] = shape.span();
        if begin >= duration || (end - begin) * edge > LONGEST_PULSE {
            return Err(rate.error("the source does not act within the run").help("check its times and `duration_s`"));
        }
        let pulse = Pulse::new(&shape, edge);
        if pulse.removed > NOTABLE_FILTERING && !provisional {
            let share = 100.0 * pulse.removed;
            context.warn(rate.place(), format!(
                "the source is low-pass filtered above {edge:.2} Hz, the grid's limit; that removes {share:.0}% (RMS) of a point's far-field velocity"
            ));
        }
        if points.iter().any(|point| pulse.released(duration - point.delay) < 0.99) {
            context.warn(rate.place(), "the source has not finished by the end of the run; raise `duration_s`");
        }
        Ok(Source { points, pulse })
    })
}
