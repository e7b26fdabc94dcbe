//! What the screen makes of a sensor. All but good and retimed ones are left out.
//!
//! A brief one recorded for too short a time, and a disturbed one spoils most windows. One that is
//! out of phase has an error that no delay explains. Another place explains the record of a
//! misplaced one much better. A mistimed one stands at the edge, where a delay is hard to measure.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum SensorStatus {
    Good,
    Brief,
    Disturbed,
    Incoherent,
    Reversed,
    /// It is used, with its clock's offset taken off.
    Retimed,
    /// Its clock's offset is known too roughly for that.
    Mistimed,
    OutOfPhase,
    Misplaced,
    /// One of several sensors is wrong, and they are too few to tell which.
    Suspect,
    /// By the analyst.
    Dropped,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SensorVerdict {
    pub status: SensorStatus,
    /// How late its waves are, in seconds; 0 unless it is retimed or mistimed.
    pub delay: f64,
}

impl SensorStatus {
    pub fn is_used(self) -> bool {
        matches!(self, Self::Good | Self::Retimed)
    }

    /// Whether the waves, and not just the samples, showed it to be wrong.
    pub fn is_fault_of_phase(self) -> bool {
        !matches!(self, Self::Good | Self::Brief | Self::Disturbed | Self::Dropped)
    }

    /// Why it is left out: what follows "it" in a message. None if that needs no word of its own.
    pub fn reason(self) -> Option<&'static str> {
        Some(match self {
            Self::Good | Self::Retimed | Self::Mistimed | Self::Suspect | Self::Dropped => {
                return None;
            }
            Self::Brief => "recorded for little of the others' time",
            Self::Disturbed => "is dead, off scale or disturbed most of the time",
            Self::Incoherent => "does not move with its neighbours; check its clock and place",
            Self::Reversed => "has its polarity reversed",
            Self::OutOfPhase => {
                "is out of phase with its neighbours; check its clock and place, \
                 or give `responses` if it is of another kind"
            }
            Self::Misplaced => "moves as if it stood elsewhere; check its name and place",
        })
    }
}

impl From<SensorStatus> for SensorVerdict {
    fn from(status: SensorStatus) -> Self {
        Self { status, delay: 0.0 }
    }
}
