//! The vertical of a sensor whose horizontals are not needed, or are missing.

use super::axes::{Sensor, contradiction};
use super::map::{ChannelMap, list_ids};
use super::sets::{SensorUse, galperin, preferred};
use crate::error::{Error, Result};
use crate::signal::Channel;
use crate::survey::component::{Component, component_of, is_up};

pub struct LoneVertical<'a> {
    pub channel: &'a Channel,
    pub doubts: Vec<String>,
}

/// Refuses the inclined axes of a Galperin sensor, of which none is a vertical.
pub fn check_upright(channels: &[Channel]) -> Result<()> {
    if galperin(&Vec::from_iter(channels)).is_none() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} are inclined axes, which an array cannot take",
        list_ids(channels)
    ))
    .help("turn them to east, north and up first, as the logger's own program can"))
}

impl<'a> LoneVertical<'a> {
    pub fn find(channels: &'a [Channel], map: &ChannelMap) -> Result<Self> {
        if let Some([.., name]) = map.channels.as_deref() {
            let channel = map.need_named(channels, name, Component::Up)?;
            let doubts = Vec::from_iter(contradiction(map, channel, Component::Up));
            return Ok(Self { channel, doubts });
        }
        let verticals: Vec<&Channel> = channels.iter().filter(|own| is_up(own.header())).collect();
        if !verticals.is_empty() {
            let best = preferred(verticals, |own| *own, false, SensorUse::Noise)
                .ok_or_else(|| map.error(channels, "several channels could be up"))?;
            let doubts = Vec::from_iter(best.doubt(&best.sensor.header().name()));
            return Ok(Self { channel: best.sensor, doubts });
        }
        if let [channel] = channels
            && component_of(channel.header()).is_none_or(|own| own == Component::Up)
        {
            return Ok(Self { channel, doubts: Vec::new() });
        }
        let sensor = Sensor::infer(channels, map, SensorUse::Noise)
            .map_err(|_| map.lack(channels, Component::Up))?;
        Ok(Self { channel: sensor.need_vertical()?, doubts: sensor.doubts })
    }
}
