//! The names of the responses, and the keys that say how they were observed.

use crate::error::Result;
use crate::formats::dataset::Dataset;
use crate::formats::settings::{Section, Setting};
use crate::layered::{Response, Setup};
use crate::signal::Window;

const MOST_OBSERVED: usize = 10_000;
pub const SETUP_KEYS: [&str; 6] = [
    "incidence_deg",
    "sh_incidence_deg",
    "borehole_depth_m",
    "hv_band_hz",
    "receiver_band_hz",
    "smoothing",
];

/// Each response's name, meaning and unit.
pub const RESPONSES: [(&str, Response, &str, &str); 13] = [
    ("group_velocity", Response::GroupVelocity, "group velocity", "m s-1"),
    (
        "apparent_velocity",
        Response::ApparentVelocity,
        "apparent phase velocity of the mixed Rayleigh modes",
        "m s-1",
    ),
    ("spac_coefficient", Response::Spac, "SPAC coefficient of the mixed Rayleigh modes", "1"),
    (
        "ellipticity",
        Response::Ellipticity,
        "H/V of the fundamental Rayleigh mode; positive is retrograde",
        "1",
    ),
    ("diffuse_hv", Response::DiffuseHv, "H/V of a diffuse field", "1"),
    ("hv_peak", Response::HvPeak, "frequency of the pole or maximum of the ellipticity", "Hz"),
    ("ps_p_time", Response::PsPTime, "delay of the converted S wave behind the P wave", "s"),
    ("receiver_function", Response::ReceiverFunction, "radial P receiver function", "1"),
    (
        "all_pass_receiver_function",
        Response::AllPassReceiverFunction,
        "all-pass part of the receiver function",
        "1",
    ),
    (
        "borehole_ratio",
        Response::BoreholeRatio,
        "SH amplitude at the surface over that at the borehole sensor",
        "1",
    ),
    (
        "outcrop_amplification",
        Response::OutcropAmplification,
        "SH amplitude at the surface over that on outcropping bedrock",
        "1",
    ),
    (
        "one_way_time",
        Response::OneWayTime,
        "vertical S-wave travel time from the borehole sensor to the surface",
        "s",
    ),
    ("bedrock_depth", Response::BedrockDepth, "depth of the top of the half-space", "m"),
];

/// A smoothing window, from a table that may have `more` keys.
fn window(setting: &Setting, more: &[&str]) -> Result<(Window, Section)> {
    let is_parzen = setting.variant("kind", &[("parzen", true), ("konno_ohmachi", false)])?;
    let own: &[&str] = if is_parzen { &["bandwidth_hz"] } else { &["b", "bandwidth"] };
    let section = setting.section(&[&["kind"], own, more].concat())?;
    let window = match is_parzen {
        true => Window::Parzen(section.need("bandwidth_hz")?.between(1e-4, 100.0)?),
        false => {
            let b = section.either(own)?.unwrap_or_else(|| section.or("b", 40));
            Window::KonnoOhmachi(b.between(2.0, 1000.0)?)
        }
    };
    Ok((window, section))
}

/// The step's `smoothing` of recorded spectra.
pub fn window_or_default(step: &Section) -> Result<Window> {
    let usual = toml::Table::from_iter([("kind".to_owned(), "konno_ohmachi".into())]);
    Ok(window(&step.or("smoothing", usual), &[])?.0)
}

/// The step's `frequencies_hz`.
pub fn frequencies_or(step: &Section, [min, max]: [f64; 2], count: i64) -> Result<Vec<f64>> {
    let usual = [("min", min.into()), ("max", max.into()), ("count", count.into())];
    let setting = step.or(
        "frequencies_hz",
        toml::Table::from_iter(usual.map(|(key, value)| (key.to_owned(), value))),
    );
    let frequencies =
        Some(super::frequencies(&setting)?).filter(|list| list.len() <= MOST_OBSERVED);
    frequencies.ok_or_else(|| setting.expected(&format!("at most {MOST_OBSERVED} frequencies")))
}

pub fn add_frequency_axis(result: &mut Dataset, frequencies: &[f64]) {
    result.axis("frequency", "frequency", frequencies.to_vec()).unit("Hz");
}

/// The window, and whether it was applied to the two spectra.
fn smoothing(setting: &Setting) -> Result<(Window, bool)> {
    let (window, section) = window(setting, &["of"])?;
    Ok((window, section.or("of", "ratio").choice(&[("ratio", false), ("spectra", true)])?))
}

/// `incidence_deg` holds for both waves; without it P comes at 45° and SH vertically.
pub fn setup(step: &Section) -> Result<Setup> {
    let incidence = step.optional("incidence_deg", |angle| angle.between(0.0, 89.0))?;
    let smoothing = step.optional("smoothing", smoothing)?;
    let band =
        |key, least: f64| step.optional(key, |band| band.interval(|end| end.between(least, 1e3)));
    Ok(Setup {
        p_incidence: incidence.unwrap_or(45.0).max(1e-3).to_radians(),
        sh_incidence: step
            .optional("sh_incidence_deg", |angle| angle.between(0.0, 89.0))?
            .or(incidence)
            .unwrap_or(0.0)
            .to_radians(),
        borehole_depth: step.optional("borehole_depth_m", Setting::non_negative)?,
        hv_band: band("hv_band_hz", 1e-3)?.unwrap_or([0.05, 50.0]),
        receiver_band: band("receiver_band_hz", 0.0)?.unwrap_or([1.0, 5.0]),
        smoothing: smoothing.map(|smoothing| smoothing.0),
        smooths_spectra: smoothing.is_some_and(|smoothing| smoothing.1),
    })
}
