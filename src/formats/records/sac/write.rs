//! Writing SAC files: version 6, little-endian, one trace each.

use super::UNDEFINED;
use crate::formats::records::synthetic::{NETWORK, Synthetic};

pub fn encode(trace: &Synthetic) -> Vec<u8> {
    let Synthetic { interval, position: [x, y, depth], samples, .. } = *trace;
    let start = jiff::tz::Offset::UTC.to_datetime(trace.start);
    // The header's time has milliseconds; the rest goes into the times relative to it.
    let begin = f64::from(start.subsec_nanosecond() % 1_000_000) * 1e-9;
    let (azimuth, inclination) = [(90.0, 90.0), (0.0, 90.0), (0.0, 0.0)][trace.component];

    let mut floats = [UNDEFINED as f32; 70];
    for (index, value) in [
        (0, interval),                                               // DELTA
        (1, samples.iter().copied().fold(f64::INFINITY, f64::min)),  // DEPMIN
        (2, samples.iter().copied().fold(-f64::INFINITY, f64::max)), // DEPMAX
        (5, begin),                                                  // B
        (6, begin + (samples.len() - 1) as f64 * interval),          // E
        (7, begin),                                                  // O
        (34, depth),                                                 // STDP
        (40, x),                                                     // USER0
        (41, y),                                                     // USER1
        (56, samples.iter().sum::<f64>() / samples.len() as f64),    // DEPMEN
        (57, azimuth),                                               // CMPAZ
        (58, inclination),                                           // CMPINC
    ] {
        floats[index] = value as f32;
    }
    let mut integers = [UNDEFINED; 40];
    let clock = [start.hour(), start.minute(), start.second()].map(i16::from);
    let time =
        [start.year(), start.day_of_year(), clock[0], clock[1], clock[2], start.millisecond()];
    integers[..6].copy_from_slice(&time.map(i32::from));
    // NVHDR, NPTS, IFTYPE (a time series), and IDEP (unknown, since IVEL would mean nm/s).
    for (index, value) in [(6, 6), (9, samples.len() as i32), (15, 1), (16, 5)] {
        integers[index] = value;
    }
    // LEVEN, LPSPOL, LOVROK, LCALDA.
    integers[35..].copy_from_slice(&[1, 1, 1, 0, 0]);

    let channel = trace.channel();
    let mut words = ["-12345"; 24];
    // KSTNM, the second half of KEVNM, KUSER0, KCMPNM, KNETWK.
    for (index, word) in [(0, trace.station), (2, ""), (17, "m/s"), (20, &channel), (21, NETWORK)] {
        words[index] = word;
    }
    let header = floats
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .chain(integers.iter().flat_map(|value| value.to_le_bytes()));
    let header = header.chain(words.iter().flat_map(|word| format!("{word:8}").into_bytes()));
    header.chain(samples.iter().flat_map(|&sample| (sample as f32).to_le_bytes())).collect()
}
