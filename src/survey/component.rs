//! Which component of the motion a trace holds, by its code, its angles or its file's name.

use crate::signal::{Motion, TraceHeader};

/// SEED's band codes, and those of them at 1 Hz and below.
const BANDS: &str = "JFGDCESHBMLVUWRPTQAO";
const SLOW_BANDS: &str = "LVUWRPTQO";
/// SEED's instrument codes: of seismometers and geophones, of accelerometers, and of derived motion.
const SEISMOMETERS: &str = "HP";
const ACCELEROMETERS: &str = "NG";
const OTHER_MOTION: &str = "LXYZ";
/// Those of mass position, pressure, temperature, rotation, tilt and the magnetic field.
const OTHER_SENSORS: &str = "MDKJAF";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Component {
    /// Or the second horizontal, which points 90° clockwise of the first.
    East,
    /// Or the first horizontal.
    North,
    Up,
}

/// What a header says of its trace's direction.
#[derive(Clone, Copy)]
pub struct ChannelDirection {
    pub component: Component,
    /// False for codes such as 1 and 2, which leave the azimuth open.
    pub is_geographic: bool,
}

impl Component {
    pub const ALL: [Self; 3] = [Self::East, Self::North, Self::Up];

    pub fn name(self) -> &'static str {
        match self {
            Self::East => "east",
            Self::North => "north",
            Self::Up => "up",
        }
    }

    fn geographic(self) -> ChannelDirection {
        ChannelDirection { component: self, is_geographic: true }
    }

    fn unoriented(self) -> ChannelDirection {
        ChannelDirection { component: self, is_geographic: false }
    }
}

/// The band, instrument and orientation of a code that has SEED's form.
pub fn seed_code(code: &str) -> Option<[char; 3]> {
    let letters: Vec<char> = code.to_uppercase().chars().collect();
    let [band, instrument, orientation] = letters.try_into().ok()?;
    let is_seed =
        BANDS.contains(band) && instrument.is_ascii_alphabetic() && by_name(code).is_none();
    is_seed.then_some([band, instrument, orientation])
}

/// Whether the code is that of a logger's state of health, or of anything else but ground motion.
pub fn is_auxiliary(header: &TraceHeader) -> bool {
    seed_code(&header.channel).is_some_and(|code @ [band, instrument, _]| {
        let is_motion =
            [SEISMOMETERS, ACCELEROMETERS, OTHER_MOTION].iter().any(|all| all.contains(instrument));
        code == ['A', 'C', 'E']
            || OTHER_SENSORS.contains(instrument)
            || SLOW_BANDS.contains(band) && !is_motion
    })
}

/// What the sensor responds to, by SEED's instrument code.
pub fn sensed_motion(header: &TraceHeader) -> Option<Motion> {
    let [_, instrument, _] = seed_code(&header.channel)?;
    if header.channel.to_uppercase().starts_with("CH") && number_of(header).is_some() {
        // CH1 is as likely to be "channel 1".
        None
    } else if SEISMOMETERS.contains(instrument) {
        Some(Motion::Velocity)
    } else {
        ACCELEROMETERS.contains(instrument).then_some(Motion::Acceleration)
    }
}

/// The number that ends a code such as 003, CH2, H1 or HH1, which names no direction.
pub fn number_of(header: &TraceHeader) -> Option<u32> {
    let code = if header.channel.is_empty() { &header.label } else { &header.channel };
    if by_name(code).is_some() {
        return None;
    }
    code.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()
}

/// The first word of a code, in capitals.
fn first_word(code: &str) -> String {
    let code = code.to_uppercase().replace(['-', '/'], "");
    code.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default().to_owned()
}

fn by_name(code: &str) -> Option<ChannelDirection> {
    match first_word(code).trim_end_matches(['1', '2']) {
        "EW" | "EAST" | "EASTWEST" | "東西" => Some(Component::East.geographic()),
        "NS" | "NORTH" | "NORTHSOUTH" | "南北" => Some(Component::North.geographic()),
        "UD" | "UP" | "UPDOWN" | "VERT" | "VERTICAL" | "上下" => Some(Component::Up.geographic()),
        "TRAN" | "TRANS" | "TRANSVERSE" => Some(Component::East.unoriented()),
        "LONG" | "LONGITUDINAL" | "RADIAL" => Some(Component::North.unoriented()),
        _ => None,
    }
}

/// By a single letter, or the last of three.
fn by_letter(code: &str) -> Option<ChannelDirection> {
    let letters: Vec<char> = first_word(code).chars().collect();
    let last = match letters[..] {
        [only] if only.is_alphabetic() => only,
        [first, second, last] if first.is_alphabetic() && second.is_alphabetic() => last,
        ['H', last @ ('1' | '2')] => last,
        _ => return None,
    };
    match last {
        'Z' | 'V' | 'U' => Some(Component::Up.geographic()),
        '3' => Some(Component::Up.unoriented()),
        'E' => Some(Component::East.geographic()),
        'N' => Some(Component::North.geographic()),
        '2' | 'X' | 'T' => Some(Component::East.unoriented()),
        '1' | 'Y' | 'R' | 'L' => Some(Component::North.unoriented()),
        _ => None,
    }
}

/// Also by the last letter of a code such as `acc_x`.
fn by_code(code: &str) -> Option<ChannelDirection> {
    let last_letter = code.rsplit_once(['_', ' ']).map(|(_, last)| last);
    let last_letter = last_letter.filter(|last| last.len() == 1 && "ENZXYenzxy".contains(last));
    by_name(code).or_else(|| by_letter(last_letter?)).or_else(|| by_letter(code))
}

/// By SAC's CMPINC and CMPAZ.
fn by_angles(header: &TraceHeader) -> Option<ChannelDirection> {
    if matches!(header.inclination?, 0.0 | 180.0) {
        return Some(Component::Up.geographic());
    }
    let is_east = (45.0..135.0).contains(&header.azimuth?.rem_euclid(180.0));
    Some(if is_east { Component::East } else { Component::North }.unoriented())
}

/// By one of the last two words of the file's name, for a file of one trace without a code.
fn by_file_name(header: &TraceHeader) -> Option<ChannelDirection> {
    if !header.channel.is_empty() || !header.label.is_empty() {
        return None;
    }
    // Words such as `bin` and `csv` end in the letter of a direction, too.
    let is_code = |word: &str| match seed_code(word) {
        Some([band, instrument, _]) => !SLOW_BANDS.contains(band) && "HLNP".contains(instrument),
        None => word.len() == 1,
    };
    let words = header.file.rsplit(['.', '_', '-']).take(2);
    let by_word = |word| if is_code(word) { by_letter(word) } else { by_name(word) };
    words.filter_map(by_word).find(|direction| direction.is_geographic)
}

/// Whether the channel is known to be a true vertical.
pub fn is_up(header: &TraceHeader) -> bool {
    direction_of(header).is_some_and(|own| own.is_geographic && own.component == Component::Up)
}

/// None for a bare number, and for a channel that records no ground motion.
pub fn direction_of(header: &TraceHeader) -> Option<ChannelDirection> {
    if is_auxiliary(header) {
        return None;
    }
    let coded = by_code(&header.channel).or_else(|| by_code(&header.label));
    let is_vertical = |direction: ChannelDirection| direction.component == Component::Up;
    match (coded, by_angles(header)) {
        // Makers differ on which number is the vertical, so the angles know better.
        (Some(coded), Some(measured))
            if !coded.is_geographic && is_vertical(coded) != is_vertical(measured) =>
        {
            Some(measured)
        }
        (coded, measured) => coded.or(measured).or_else(|| by_file_name(header)),
    }
}

pub fn component_of(header: &TraceHeader) -> Option<Component> {
    direction_of(header).map(|direction| direction.component)
}

#[cfg(test)]
mod tests {
    use super::Component::*;
    use super::*;

    #[test]
    fn makers_codes_are_components_and_numbers_and_health_are_not() {
        let of = |channel: &str| {
            component_of(&TraceHeader { channel: channel.into(), ..TraceHeader::default() })
        };
        for (codes, component) in [
            ("HHZ ENZ UD2 V Vert acc_z", Some(Up)),
            ("BHN HH1 NS1 H1 L Y Long", Some(North)),
            ("EHE HN2 E-W H2 T X Tran", Some(East)),
            ("3 003 S03 VMZ LCE ACE HDF LOG VEC HJZ", None),
        ] {
            for code in codes.split(' ') {
                assert_eq!(of(code), component, "{code}");
            }
        }
    }

    #[test]
    fn a_numbered_file_is_no_component() {
        let of =
            |file: &str| component_of(&TraceHeader { file: file.into(), ..Default::default() });
        for file in ["3.dat", "003.mseed", "st3.txt", "line_3.sg2", "a.bin", "site.one"] {
            assert_eq!(of(file), None, "{file}");
        }
        assert_eq!(["a_z.sac", "a.BHN.sac", "a.EW"].map(of), [Up, North, East].map(Some));
    }
}
