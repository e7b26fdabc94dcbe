//! The key numbers of a step and of a site, each with what the result says of its interval.
//!
//! An inversion and a sweep give their 5th and 95th percentiles. An H/V peak has the log-normal
//! deviation of the windows' own peaks, an azimuth its circular deviation, an F-H slope its
//! standard error, and a section the greatest deviation over its trials.

mod maps;
mod parts;
mod sites;
mod tasks;

use super::digest::read_places;
use super::stored::Stored;
use crate::error::Result;
use crate::results::attributes::TASK;
use crate::results::simulate::{RECEIVER, RECEIVER_PGV};
use crate::results::sites::SITE;
pub use parts::{KeyNumber, amount, counted, numbers_html};
pub use sites::of_place;

type TaskNumbers = fn(&Stored) -> Vec<KeyNumber>;

/// Each with its task. Those of every result's maps and sites come before them.
const NUMBERS: &[(&str, TaskNumbers)] = &[
    ("forward", tasks::forward),
    ("array_design", tasks::design),
    ("anomalies", tasks::densities),
    ("basement", tasks::gravity_fit),
    ("basin", tasks::cross_validation),
    ("simulate", tasks::scenario),
    ("green_tensors", tasks::tensors),
    ("sweep", tasks::members),
    ("shot", tasks::gather),
    ("section", tasks::layers),
];

/// The most telling first.
pub fn of_step(result: &Stored) -> Result<Vec<KeyNumber>> {
    let mut numbers = maps::of_maps(result);
    numbers.extend(sites::over_places(result, &SITE));
    if result.variable(&RECEIVER_PGV).is_some() {
        // `result` may hold only a sample of the receivers.
        let all =
            read_places(&result.path, |name| [RECEIVER.name, RECEIVER_PGV.name].contains(&name))?;
        numbers.extend(sites::over_places(&all, &RECEIVER));
    }
    let task = result.attribute(TASK);
    for (_, of_task) in NUMBERS.iter().filter(|(own, _)| *own == task) {
        numbers.extend(of_task(result));
    }
    Ok(numbers)
}
