//! The source lists of OpenSWPC (Maeda et al. 2017): a line for each point. The file does not tell its layout.
//!
//! A line has two coordinates, the depth in km, the start and the rise time. After the moment in N
//! m or the magnitude, `ij` has the factors xx, yy, zz, yz, xz and xy, and `dc` has strike, dip and
//! rake. `ds` has slip in m and area in m² as its size. A force's three components multiply a pulse
//! of unit area. A line of `psmeca` has longitude, latitude, depth, Mrr, Mtt, Mpp, Mrt, Mrp, Mtp
//! and the exponent in dyne cm, and lasts as long as an event of F-net.

use std::f64::consts::TAU;

use super::points::{
    DYNE_CM, ListedPoint, from_north_east_down, from_up_south_east, usual_duration,
};
use crate::error::{Error, Result};
use crate::formats::text::{TextFile, number};
use crate::geo::Projection;
use crate::rupture::{Load, Mechanism, TimeFunction};

/// By `stf_format`, as OpenSWPC names them. The last two are those of its `bf_mode`.
pub const LAYOUTS: [&str; 13] = [
    "xym0ij", "xym0dc", "xymwij", "xymwdc", "xydsdc", "llm0ij", "llm0dc", "llmwij", "llmwdc",
    "lldsdc", "psmeca", "xy", "ll",
];

/// Makes the shape of a rise time in seconds.
pub type PulseKind = fn(f64) -> TimeFunction;

/// The pulse that is taken if a job names none.
pub const KUPPER: PulseKind = |duration| TimeFunction::Kupper { start: 0.0, duration };

/// By `stftype`.
pub const PULSES: [(&str, PulseKind); 6] = [
    ("kupper", KUPPER),
    ("triangle", |duration| TimeFunction::Triangle { start: 0.0, duration }),
    ("boxcar", |duration| TimeFunction::Boxcar { start: 0.0, duration }),
    ("cosine", |duration| TimeFunction::Cosine { start: 0.0, duration }),
    ("herrmann", |duration| TimeFunction::Herrmann { start: 0.0, duration }),
    ("texp", |rise| TimeFunction::Brune { start: 0.0, time_constant: rise / TAU }),
];
/// OpenSWPC takes no greater magnitude, and no earthquake has so small a moment in N m.
const GREATEST_MAGNITUDE: f64 = 11.0;

pub fn is_in_degrees(layout: &str) -> bool {
    !layout.starts_with("xy")
}

/// A line's values, as Fortran parts them, up to a comment.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words.take_while(|word| !word.starts_with(['#', '!']))
}

/// Longitude and latitude, or x and y in metres from OpenSWPC's north and east in kilometres.
pub fn place([first, second]: [f64; 2], in_degrees: bool) -> Result<[f64; 2]> {
    if !in_degrees {
        return Ok([1e3 * second, 1e3 * first]);
    }
    let place = [if first < -180.0 { first + 360.0 } else { first }, second];
    Projection::check(place).map(|()| place)
}

fn double_couple(angles @ [strike, dip, rake]: [f64; 3], moment: f64) -> Result<Load> {
    if strike.abs() > 360.0 || dip.abs() > 90.0 || rake.abs() > 360.0 {
        return Err(Error::input(format!(
            "{strike}, {dip} and {rake} are no strike, dip and rake"
        )));
    }
    Ok(Load::Moment(Mechanism::from_degrees(angles).tensor(moment)))
}

/// The scalar moment of a layout's `m0` or `mw`.
fn moment(kind: &str, size: f64) -> Result<f64> {
    match kind {
        // OpenSWPC's own constant, not the 9.1 of a job's `magnitude`.
        "mw" if size <= GREATEST_MAGNITUDE => Ok(10f64.powf(1.5 * size + 9.05)),
        "m0" if size == 0.0 || size.abs() > GREATEST_MAGNITUDE => Ok(size),
        "mw" => Err(Error::input(format!("{size:e} is no magnitude"))),
        _ => Err(Error::input(format!("{size} looks like a magnitude, not a moment in N m"))),
    }
}

fn point(line: usize, text: &str, layout: &str, pulse: PulseKind) -> Result<ListedPoint> {
    // GMT's lines may go on with a place for the symbol, and a title.
    let wanted = if layout == "psmeca" { 10 } else { usize::MAX };
    let values: Vec<f64> = words(text).take(wanted).map(number::finite).collect::<Result<_>>()?;
    let wrong_count = || {
        Error::input(format!(
            "a line of {} values does not suit the layout `{layout}`",
            values.len()
        ))
    };
    let [first, second, depth, ref rest @ ..] = values[..] else { return Err(wrong_count()) };
    let size = layout.get(2..4).unwrap_or_default();
    let (shift, rise, load) = match (layout, rest) {
        ("psmeca", &[rr, tt, pp, rt, rp, tp, exponent]) => {
            let load = Load::Moment(from_up_south_east([rr, tt, pp, rt, rp, tp]));
            let load = load.scaled(DYNE_CM * 10f64.powf(exponent));
            (0.0, usual_duration(load.moment()), load)
        }
        ("xy" | "ll", &[shift, rise, north, east, down]) => {
            // OpenSWPC multiplies the force by a pulse of unit area.
            (shift, rise, Load::Force([east, north, down]).scaled(pulse(rise).area().recip()))
        }
        ("xydsdc" | "lldsdc", &[shift, rise, slip, area, strike, dip, rake]) if area >= 0.0 => {
            (shift, rise, double_couple([strike, dip, rake], slip * area)?)
        }
        (_, &[shift, rise, value, strike, dip, rake]) if layout.ends_with("dc") && size != "ds" => {
            (shift, rise, double_couple([strike, dip, rake], moment(size, value)?)?)
        }
        (_, &[shift, rise, value, xx, yy, zz, yz, xz, xy]) if layout.ends_with("ij") => {
            let load = Load::Moment(from_north_east_down([xx, yy, zz, xy, xz, yz]));
            (shift, rise, load.scaled(moment(size, value)?))
        }
        _ => return Err(wrong_count()),
    };
    if rise <= 0.0 || !(0.0..=1000.0).contains(&depth) {
        return Err(Error::input(format!(
            "a rise time of {rise} s at a depth of {depth} km is no source"
        )));
    }
    let place = place([first, second], is_in_degrees(layout))?;
    Ok(ListedPoint {
        line,
        place,
        depth: 1e3 * depth,
        load,
        is_potency: size == "ds",
        shift,
        shape: pulse(rise),
    })
}

pub fn read(file: &TextFile, layout: &str, pulse: PulseKind) -> Result<Vec<ListedPoint>> {
    let points = file.content().map(|(line, text)| {
        point(line, text, layout, pulse).map_err(|error| {
            error
                .on_line(&file.path, line)
                .or_help("check the line, and that `layout` is the list's `stf_format`")
        })
    });
    points.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one(line: &str, layout: &str) -> Result<ListedPoint> {
        read(&TextFile::of(line), layout, KUPPER).map(|mut points| points.remove(0))
    }

    #[test]
    fn every_layout_of_a_moment_gives_the_same_thrust() {
        // Strike 0°, dip 45°, rake 90°: the ground shortens east to west. Mw 5.3 is 10¹⁷ N m there.
        for (layout, rest) in [
            ("m0ij", "1.e17 0 -1 1 0 0 0"),
            ("m0dc", "1d17, 0, 45, 90 # a note"),
            ("mwij", "5.3 0 -1 1 0 0 0"),
            ("mwdc", "5.3 0 45 90"),
            ("dsdc", "1e3 1e14 0 45 90"),
        ] {
            for (frame, place) in [("xy", [2e3, 1e3]), ("ll", [1.0, 2.0])] {
                let point =
                    one(&format!("1 2 3 0.5 4 {rest}"), &format!("{frame}{layout}")).unwrap();
                let Load::Moment(tensor) = point.load else { panic!() };
                assert_eq!(
                    tensor.map(|value| (value / 1e11).round()),
                    [-1e6, 0.0, 1e6, 0.0, 0.0, 0.0]
                );
                assert_eq!((point.place, point.depth, point.shift), (place, 3e3, 0.5));
                assert_eq!(point.is_potency, layout == "dsdc");
            }
        }
        let point = one("1 2 3 1 0 -1 0 0 0 24 0 0 title", "psmeca").unwrap();
        assert!(
            (point.load.moment() / 1e17 - 1.0).abs() + (point.shape.span()[1] - 2.1).abs() < 1e-9
        );
    }

    #[test]
    fn a_force_is_an_impulse() {
        let Load::Force(force) = one("1 2 3 0 4 10 20 30", "xy").unwrap().load else { panic!() };
        // Küpper's pulse of unit area peaks at 3π/(4 T).
        let peak = 3.0 * std::f64::consts::PI / 16.0;
        assert!(
            force.iter().zip([20.0, 10.0, 30.0]).all(|(a, b)| (a / (b * peak) - 1.0).abs() < 1e-6)
        );
    }

    #[test]
    fn a_wrong_layout_is_refused() {
        for (line, layout) in [
            ("1 2 3 0 4 1e17 0 45 90", "xymwdc"),
            ("1 2 3 0 4 5.3 0 45 90", "xym0dc"),
            ("1 2 3 0 4 1e17 0 45 90", "xym0ij"),
            ("1 2 3 0 4 1e17 0 -1 1 0 0 0", "xym0dc"),
            ("1 2 3 0 0 1e17 0 45 90", "xym0dc"),
            ("35 135 3 0 4 1e17 0 45 90", "llm0dc"),
        ] {
            assert!(one(line, layout).is_err(), "{line} as {layout}");
        }
    }
}
