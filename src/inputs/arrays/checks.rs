//! What is wrong with an array's records, as far as their headers tell.

use super::records::{ArrayChannels, RecordedArray};
use crate::error::{Error, Result};
use crate::geo::{Projection, distance};
use crate::inputs::context::Context;
use crate::inputs::records::unmet::UnmetKeys;
use crate::signal::{Time, time_text};
use crate::survey::array::{
    ArrayGeometry, ArraySensor, ArraySettings, HIGHEST_SHARE, Recording, estimators, extent,
};
use crate::survey::edits::JobTime;

/// A logger's own fix may be this far off, in metres.
const FIX_ERROR: f64 = 15.0;

/// The spans that are dropped of one array, which stands at `place` in the job.
struct DroppedSpans {
    place: String,
    spans: Vec<[JobTime; 2]>,
    /// The times of its first and last sample.
    records: [Time; 2],
}

/// The checks on all arrays of a step.
pub struct ArrayChecks<'a> {
    settings: &'a ArraySettings,
    unmet: UnmetKeys,
    dropped: Vec<DroppedSpans>,
}

/// Whether all sensors, or all but one, recorded at some of the allowed time.
fn share_time(recording: &Recording) -> bool {
    let sensors = 0..recording.sensors.len();
    sensors.clone().any(|left_out| {
        let others: Vec<usize> = sensors.clone().filter(|&n| n != left_out).collect();
        !recording.of_sensors(&others).spans().is_empty()
    })
}

fn check_times(array: &RecordedArray, sensors: &[ArraySensor]) -> Result<()> {
    let all_time = [[Time::MIN, Time::MAX]];
    let recording =
        Recording { sensors: sensors.to_vec(), allowed: &all_time, is_three_component: false };
    if !share_time(&recording) {
        return Err(Error::input("the sensors did not record at the same time")
            .help("compare their times with `jiban inspect`"));
    }
    let records = extent(sensors.iter().map(|sensor| sensor.vertical));
    let allowed = array.edits.usable_spans(&all_time, records);
    if !share_time(&Recording { allowed: &allowed, ..recording }) {
        let [first, last] = records.map(time_text);
        return Err(Error::input("the job's times leave nothing of the records")
            .help(format!("the records run from {first} to {last}")));
    }
    Ok(())
}

/// Says so if no frequency of the step is low enough for the slowest sensor.
fn rate_doubt(sensors: &[ArraySensor], frequencies: &[f64]) -> Option<String> {
    let allowed = &[[Time::MIN, Time::MAX]];
    let rate = Recording { sensors: sensors.to_vec(), allowed, is_three_component: false }.rate();
    let highest = HIGHEST_SHARE * rate;
    frequencies.iter().all(|frequency| *frequency >= highest).then(|| {
        format!("records at {rate} Hz give nothing above {highest} Hz; lower `frequencies_hz`")
    })
}

/// Says so if the places in the records' headers set two sensors much nearer or farther than the job does.
fn place_doubt(names: &[&str], sensors: &[ArraySensor]) -> Option<String> {
    let recorded = sensors.iter().map(|sensor| sensor.vertical.header().place);
    let recorded: Vec<[f64; 2]> = recorded.collect::<Option<_>>()?;
    // One place for all is the site's, and not the sensors'.
    let [longitude, latitude] = *recorded.iter().find(|own| **own != recorded[0])?;
    let map = Projection::local(longitude, latitude);
    let recorded: Vec<[f64; 2]> =
        recorded.into_iter().map(|own| map.to_map(own).ok()).collect::<Option<_>>()?;
    let mut pairs = (0..sensors.len()).flat_map(|i| (0..i).map(move |j| (j, i)));
    pairs.find_map(|(i, j)| {
        let listed = distance(sensors[i].place, sensors[j].place);
        let own = distance(recorded[i], recorded[j]);
        ((own - listed).abs() > FIX_ERROR + 0.1 * listed).then(|| {
            format!(
                "{} and {} are {listed:.0} m apart by `sensors`, which is used, but {own:.0} m by their records",
                names[i], names[j]
            )
        })
    })
}

impl<'a> ArrayChecks<'a> {
    pub fn new(settings: &'a ArraySettings) -> Self {
        Self { settings, unmet: UnmetKeys::default(), dropped: Vec::new() }
    }

    /// Reads the array's records, and refuses them if the methods cannot work on them.
    pub fn check(
        &mut self,
        array: &RecordedArray,
        place: &str,
        context: &mut Context,
    ) -> Result<ArrayChannels> {
        let ArraySettings { methods, frequencies, .. } = self.settings;
        estimators(methods, &array.sensors.geometry())?;
        let channels = array.channels(Some(context))?;
        let mut doubts = Vec::new();
        if !channels.unclaimed.is_empty() {
            doubts.push(format!("no sensor is named after {}", channels.unclaimed.join(", ")));
        }
        let named = array.sensors.names.iter().zip(array.sensors_of(&channels, &mut doubts)?);
        let (names, sensors): (Vec<&str>, Vec<_>) =
            named.filter_map(|(name, sensor)| Some((name.as_str(), sensor?))).unzip();
        if sensors.len() < 2 {
            return Err(Error::input("`drop_sensors` leaves fewer than two sensors")
                .help("keep more of them, or remove the array"));
        }
        estimators(methods, &ArrayGeometry::new(sensors.iter().map(|own| own.place).collect()))?;
        doubts.extend(place_doubt(&names, &sensors));
        doubts.extend(rate_doubt(&sensors, frequencies));
        for doubt in doubts {
            context.warn(place, doubt);
        }
        check_times(array, &sensors)?;

        let records = extent(sensors.iter().map(|sensor| sensor.vertical));
        let spans = array.edits.dropped_spans.clone();
        self.unmet.note_geophones(&array.files, channels.headers.iter());
        // A site's span need meet only one of its arrays.
        self.unmet.share_spans(&spans);
        self.unmet.note_spans(&spans, records, &[records]);
        self.dropped.push(DroppedSpans { place: place.to_owned(), spans, records });
        Ok(channels)
    }

    /// Warns of the geophones and spans that met no array's records.
    pub fn finish(self, context: &mut Context) {
        self.unmet.tell_geophones(context);
        for DroppedSpans { place, spans, records } in &self.dropped {
            for doubt in self.unmet.shared_doubts(spans, *records) {
                context.warn(place, doubt);
            }
        }
    }
}
