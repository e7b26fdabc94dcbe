//! Writing SAC files: version 6, little-endian, one trace each.
//!
//! `STDP` is in metres and `EVDP` in km. `DIST`, `AZ` and `BAZ` are of the geodesic on WGS 84, and
//! `GCARC` is its length in degrees of 111.195 km. `CMPAZ` includes the grid's convergence, and `O`
//! is time zero.

use super::header::*;
use crate::formats::records::synthetic::{Kinematic, NETWORK, Synthetic};
use crate::geo::{Geodesic, METRES_PER_DEGREE};
use crate::survey::component::Component;

/// Where a trace was made. Angles are in degrees, and places on the earth are longitude and latitude.
#[derive(Default)]
pub struct SacGeometry {
    pub station: Option<[f64; 2]>,
    /// The azimuth of the component that is called north.
    pub north: f64,
    /// The elevation from which the station's depth counts, where the result has relief or water.
    pub elevation: Option<f64>,
    pub source: Option<SacEvent>,
}

pub struct SacEvent {
    /// x and y, and the depth, in metres.
    pub position: [f64; 2],
    pub depth: f64,
    pub epicentre: Option<[f64; 2]>,
    pub magnitude: Option<f64>,
    /// From the epicentre to the station.
    pub path: Geodesic,
}

impl SacGeometry {
    /// The floats of the header that it fills, each with its place.
    fn floats(&self) -> Vec<(usize, f64)> {
        let mut floats = Vec::from_iter(self.elevation.map(|own| (STEL, own)));
        if let Some([longitude, latitude]) = self.station {
            floats.extend([(STLA, latitude), (STLO, longitude)]);
        }
        let Some(SacEvent { position: [x, y], depth, epicentre, magnitude, path }) = self.source
        else {
            return floats;
        };
        if let Some([longitude, latitude]) = epicentre {
            floats.extend([(EVLA, latitude), (EVLO, longitude)]);
        }
        floats.extend(magnitude.map(|magnitude| (MAG, magnitude)));
        floats.extend([
            (EVDP, depth / 1e3),
            (USER2, x),
            (USER3, y),
            (DIST, path.length / 1e3),
            (AZ, path.azimuth),
            (BAZ, path.back_azimuth),
            (GCARC, path.length / METRES_PER_DEGREE),
        ]);
        floats
    }
}

/// A velocity without a place on the earth.
pub fn encode(trace: &Synthetic) -> Vec<u8> {
    encode_placed(trace, Kinematic::Velocity, &SacGeometry::default())
}

pub fn encode_placed(trace: &Synthetic, kind: Kinematic, geometry: &SacGeometry) -> Vec<u8> {
    let Synthetic { interval, position: [x, y, depth], samples, .. } = *trace;
    let start = jiff::tz::Offset::UTC.to_datetime(trace.start);
    // The header's time has milliseconds; the rest goes into the times relative to it.
    let begin = f64::from(start.subsec_nanosecond() % 1_000_000) * 1e-9;
    let azimuth = match trace.component {
        Component::East => (geometry.north + 90.0).rem_euclid(360.0),
        Component::North => geometry.north.rem_euclid(360.0),
        Component::Up => 0.0,
    };
    let inclination = if trace.component == Component::Up { 0.0 } else { 90.0 };
    // SAC would label these in nanometres, so KUSER0 names the unit.
    let (dependent, unit) = match kind {
        Kinematic::Displacement => (IDISP, "m"),
        Kinematic::Velocity => (IVEL, "m/s"),
        Kinematic::Acceleration => (IACC, "m/s2"),
    };

    let mut floats = [UNDEFINED as f32; FLOATS];
    for (index, value) in [
        (DELTA, interval),
        (DEPMIN, samples.iter().copied().fold(f64::INFINITY, f64::min)),
        (DEPMAX, samples.iter().copied().fold(-f64::INFINITY, f64::max)),
        (B, begin),
        (E, begin + (samples.len() - 1) as f64 * interval),
        (O, begin),
        (STDP, depth),
        (USER0, x),
        (USER1, y),
        (DEPMEN, samples.iter().sum::<f64>() / samples.len() as f64),
        (CMPAZ, azimuth),
        (CMPINC, inclination),
    ] {
        floats[index] = value as f32;
    }
    for (index, value) in geometry.floats() {
        floats[index] = value as f32;
    }
    let mut integers = [UNDEFINED; INTEGERS];
    let [hour, minute, second] = [start.hour(), start.minute(), start.second()].map(i16::from);
    let time = [start.year(), start.day_of_year(), hour, minute, second, start.millisecond()];
    integers[NZYEAR..][..time.len()].copy_from_slice(&time.map(i32::from));
    integers[NVHDR] = 6;
    integers[NPTS] = samples.len() as i32;
    integers[IFTYPE] = ITIME;
    integers[IDEP] = dependent;
    if geometry.source.as_ref().is_some_and(|source| source.magnitude.is_some()) {
        integers[IMAGTYP] = IMW;
    }
    integers[LEVEN..].copy_from_slice(&[1, 1, 1, 0, 0]);

    let channel = trace.channel();
    let mut words = [UNDEFINED_WORD; WORDS];
    words[KSTNM] = trace.station;
    words[KEVNM + 1] = "";
    words[KUSER0] = unit;
    words[KCMPNM] = &channel;
    words[KNETWK] = NETWORK;

    let mut bytes = Vec::new();
    bytes.extend(floats.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(integers.iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend(words.iter().flat_map(|word| format!("{word:8}").into_bytes()));
    bytes.extend(samples.iter().flat_map(|&sample| (sample as f32).to_le_bytes()));
    bytes
}
