//! Choosing the set of channels that records ground motion, where the job names none.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::map::{ChannelMap, ChannelSet};
use super::numbered::odd_one_out;
use crate::error::Result;
use crate::signal::{Channel, Motion, TraceHeader};
use crate::survey::component::{
    Component, component_of, is_auxiliary, is_up, number_of, seed_code, sensed_motion,
};

/// What a sensor is wanted for, which settles a choice between two at one station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum SensorUse {
    #[default]
    Noise,
    WeakMotion,
    StrongMotion,
}

/// Channels that agree in this are of one sensor at one rate.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SensorCode {
    station: String,
    location: String,
    /// SEED's band and instrument.
    prefix: Option<[char; 2]>,
}

/// KiK-net's borehole channels are NS1, EW1 and UD1.
fn is_kik_borehole(header: &TraceHeader) -> bool {
    ["NS1", "EW1", "UD1"].contains(&&*header.channel)
}

fn sensor_code(header: &TraceHeader) -> SensorCode {
    SensorCode {
        station: header.station.clone(),
        location: header.location.clone(),
        prefix: seed_code(&header.channel).map(|[band, instrument, _]| [band, instrument]),
    }
}

/// The one channel that passes the test.
fn single<'a>(group: &[&'a Channel], test: impl Fn(&TraceHeader) -> bool) -> Option<&'a Channel> {
    let mut found = group.iter().copied().filter(|channel| test(channel.header()));
    let first = found.next();
    if found.next().is_some() { None } else { first }
}

pub(super) fn galperin<'a>(group: &[&'a Channel]) -> Option<ChannelSet<'a>> {
    let [u, v, w] = ['U', 'V', 'W'].map(|axis| {
        single(group, |header| {
            (header.channel.clone() + &header.label).to_uppercase().ends_with(axis)
        })
    });
    let mut set = ChannelSet::new([u?, v?], Some(w?));
    set.is_galperin = true;
    Some(set)
}

/// By the channels' directions; two numbered channels beside a vertical are its horizontals.
fn by_direction<'a>(group: &[&'a Channel]) -> Option<ChannelSet<'a>> {
    let vertical = single(group, is_up)?;
    let [east, north] = [Component::East, Component::North]
        .map(|component| single(group, |header| component_of(header) == Some(component)));
    let mut numbered: Vec<&Channel> = group.to_vec();
    numbered.retain(|channel| number_of(channel.header()).is_some() && !is_up(channel.header()));
    numbered.sort_by_key(|channel| number_of(channel.header()));
    match (east, north, &numbered[..]) {
        (Some(east), Some(north), _) => Some(ChannelSet::new([east, north], Some(vertical))),
        (_, _, &[first, second]) => Some(ChannelSet::new([second, first], Some(vertical))),
        _ => None,
    }
}

/// Three numbered channels. Makers differ on which is the vertical, so any choice is told.
fn by_number<'a>(group: &[&'a Channel], purpose: SensorUse) -> Option<ChannelSet<'a>> {
    let mut channels: [&Channel; 3] = group.try_into().ok()?;
    channels.sort_by_key(|channel| number_of(channel.header()));
    let [first, second, third] = channels.map(|channel| number_of(channel.header()));
    let has_codes = channels.iter().all(|channel| !channel.header().channel.is_empty());
    let is_one_two_three = has_codes && [first?, second?, third?] == [1, 2, 3];
    let odd = if purpose == SensorUse::Noise { odd_one_out(channels) } else { None };
    let (up, reason) = match odd {
        Some(up) => (up, "its spectrum is unlike the other two"),
        None if is_one_two_three => (2, "it is the third, though many loggers put it first"),
        None => return None,
    };
    let [first, second] = [usize::from(up == 0), 2 - usize::from(up == 2)].map(|n| channels[n]);
    let mut set = ChannelSet::new([second, first], Some(channels[up]));
    set.doubts.push(format!(
        "the channels have only numbers, and {} was taken for the vertical because {reason}; \
         name east, north and up in `channels`",
        channels[up].header().name()
    ));
    Some(set)
}

/// Keeps those with the greatest key.
fn keep_best<T>(sensors: &mut Vec<T>, key: impl Fn(&T) -> f64) {
    let best = sensors.iter().map(&key).fold(f64::NEG_INFINITY, f64::max);
    sensors.retain(|sensor| key(sensor) == best);
}

fn all_agree<T: PartialEq>(mut keys: impl Iterator<Item = T>) -> bool {
    let first = keys.next();
    keys.all(|key| Some(key) == first)
}

/// One of several sensors, and whether another kind was passed over for it.
pub(super) struct PreferredSensor<T> {
    pub sensor: T,
    has_other_kind: bool,
}

impl<T> PreferredSensor<T> {
    /// `ids` are those of its channels.
    pub fn doubt(&self, ids: &str) -> Option<String> {
        self.has_other_kind.then(|| {
            format!("there are two kinds of sensor, of which {ids} is used; `channels` can choose")
        })
    }
}

/// Each sensor is judged by one `channel`. None if only the analyst can choose.
pub(super) fn preferred<'a, T>(
    mut sensors: Vec<T>,
    channel: impl Fn(&T) -> &'a Channel,
    is_borehole: bool,
    purpose: SensorUse,
) -> Option<PreferredSensor<T>> {
    let header = |sensor: &T| channel(sensor).header();
    if sensors.iter().all(|own| header(own).height.is_some()) {
        let sign = if is_borehole { -1.0 } else { 1.0 };
        keep_best(&mut sensors, |own| sign * header(own).height.unwrap_or(0.0).round());
    }
    let has_other_kind = !all_agree(sensors.iter().map(header).map(sensed_motion));
    if has_other_kind {
        let is_strong = purpose == SensorUse::StrongMotion;
        // The job's `scale` is that of one of them, and does not say of which.
        if is_strong && sensors.iter().any(|own| !has_unit(header(own))) {
            return None;
        }
        let wanted = if is_strong { Motion::Acceleration } else { Motion::Velocity };
        keep_best(&mut sensors, |own| f64::from(sensed_motion(header(own)) == Some(wanted)));
    }
    // One sensor at several rates.
    let code = |header: &TraceHeader| {
        let SensorCode { station, location, prefix } = sensor_code(header);
        (station, location, prefix.map(|[_, instrument]| instrument))
    };
    if all_agree(sensors.iter().map(header).map(code)) {
        keep_best(&mut sensors, |own| channel(own).traces[0].rate);
    }
    let [sensor] = <[_; 1]>::try_from(sensors).ok()?;
    Some(PreferredSensor { sensor, has_other_kind })
}

fn has_unit(header: &TraceHeader) -> bool {
    header.motion.is_some() || header.response.is_some()
}

/// Components with unlike codes, such as a vertical at another rate, if there is just one of each.
fn across_groups<'a>(
    map: &ChannelMap,
    channels: &'a [Channel],
    candidates: &[&'a Channel],
) -> Result<ChannelSet<'a>> {
    let find = |component| {
        let found = candidates.iter().filter(|own| component_of(own.header()) == Some(component));
        map.only(channels, component, found.copied())
    };
    let need = |component| find(component)?.ok_or_else(|| map.lack(channels, component));
    let horizontals = [need(Component::East)?, need(Component::North)?];
    Ok(ChannelSet::new(horizontals, find(Component::Up)?))
}

pub fn choose<'a>(
    map: &ChannelMap,
    channels: &'a [Channel],
    purpose: SensorUse,
) -> Result<ChannelSet<'a>> {
    let mut candidates: Vec<&Channel> = channels.iter().collect();
    candidates.retain(|channel| !is_auxiliary(channel.header()));
    let heights = candidates.iter().filter_map(|channel| channel.header().height);
    let top = heights.fold(f64::NEG_INFINITY, f64::max);
    candidates.retain(|channel| {
        let header = channel.header();
        let is_buried = header.height.is_some_and(|height| height < top - 1.0);
        if map.is_borehole {
            is_kik_borehole(header) || is_buried
        } else {
            !is_kik_borehole(header)
        }
    });
    if !map.is_borehole
        && candidates.is_empty()
        && channels.iter().any(|own| is_kik_borehole(own.header()))
    {
        return Err(map
            .error(channels, "there are only KiK-net's borehole channels")
            .help("give the surface files, EW2, NS2 and UD2, too"));
    }
    let mut groups = BTreeMap::<SensorCode, Vec<&Channel>>::new();
    for channel in &candidates {
        groups.entry(sensor_code(channel.header())).or_default().push(channel);
    }
    let of_group = |group: &Vec<&'a Channel>| {
        by_direction(group).or_else(|| galperin(group)).or_else(|| by_number(group, purpose))
    };
    let sets: Vec<ChannelSet> = groups.values().filter_map(of_group).collect();
    if !sets.is_empty() {
        let best = preferred(sets, |set| set.horizontals[0], map.is_borehole, purpose)
            .ok_or_else(|| map.error(channels, "there are several sensors"))?;
        let doubt = best.doubt(&best.sensor.ids());
        let mut set = best.sensor;
        set.doubts.extend(doubt);
        return Ok(set);
    }
    if candidates.len() > 2 && candidates.iter().all(|own| number_of(own.header()).is_some()) {
        return Err(map.error(channels, "numbers do not say which channel is the vertical"));
    }
    across_groups(map, channels, &candidates)
}
