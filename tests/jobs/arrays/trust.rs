//! What `trusted` means: over random layouts, wavefields and faults, it is seldom more than 10% off.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use rustfft::num_complex::Complex64;

use super::wavefield::*;
use crate::sandbox::Sandbox;
use crate::synthetic::{Random, filtered};

const LAYOUTS: [&str; 4] = ["triangles", "ring", "L", "line"];
const WAVEFIELDS: [&str; 4] = ["even", "one-sided", "two-sources", "two-modes"];
const FAULTS: [&str; 6] = ["none", "clock", "gain", "polarity", "response", "place"];

fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low + (high - low) * random.share()
}

/// From 0 to 1, closer together at the start.
fn graded(random: &mut Random, count: usize) -> Vec<f64> {
    let power = between(random, 1.0, 1.6);
    (1..=count).map(|n| (n as f64 / count as f64).powf(power)).collect()
}

/// In turn, the triangles have three sensors, four and seven.
fn layout(random: &mut Random, kind: &str, round: usize) -> Vec<Place> {
    let centre = vec![Place::ZERO];
    let places = match kind {
        "triangles" => {
            let inner = ring(3, between(random, 0.3, 0.5), PI / 3.0);
            [ring(3, 1.0, 0.0), centre, inner][..=round % 3].concat()
        }
        "ring" => {
            let count = 5 + random.below(5);
            [ring(count, 1.0, 0.0), centre][..=random.below(2)].concat()
        }
        "L" => {
            let count = 2 + random.below(4);
            let arms = [Place::new(2.0, 0.0), Place::new(0.0, between(random, 1.4, 2.0))];
            let shares = graded(random, count).into_iter();
            shares.flat_map(|share| arms.map(|arm| share * arm)).chain(centre).collect()
        }
        _ => {
            let count = 4 + random.below(7);
            graded(random, count)
                .into_iter()
                .map(|share| Place::from(3.0 * share))
                .chain(centre)
                .collect()
        }
    };
    let size = Place::from_polar(between(random, 8.0, 30.0), between(random, 0.0, TAU));
    let taped = |place: Place| size * (place + Place::from_polar(0.01, between(random, 0.0, TAU)));
    places.into_iter().map(taped).collect()
}

fn wavefield(random: &mut Random, kind: &str) -> Wavefield {
    let corner = between(random, 2.0, 6.0);
    // These are unlike the wavefield that the screen fits.
    let has_two_sources = kind == "two-sources";
    Wavefield {
        velocities: [between(random, 140.0, 260.0), between(random, 400.0, 700.0)],
        corner,
        one_sided: f64::from(kind == "one-sided" || has_two_sources) * between(random, 0.5, 1.0),
        heading: between(random, 0.0, TAU),
        width: between(random, 0.1, 0.7),
        second_share: f64::from(has_two_sources) * between(random, 0.2, 0.5),
        second_turn: between(random, 1.0, PI),
        veer: f64::from(has_two_sources) * between(random, -0.3, 0.3),
        higher_share: f64::from(kind == "two-modes") * between(random, 0.1, 0.35),
        faster: between(random, 1.4, 1.9),
        onset: corner * between(random, 1.0, 2.0),
        love: 0.0,
        local_noise: between(random, 0.05, 0.25),
        minutes: between(random, 10.0, 20.0),
    }
}

/// One sensor has the fault.
fn faulty(random: &mut Random, field: &Wavefield, places: &[Place], fault: &str) -> Vec<Motion> {
    let bad = random.below(places.len());
    let distances = || places.iter().map(|other| (other - places[bad]).norm());
    let spacing = distances().filter(|own| *own > 0.0).fold(f64::INFINITY, f64::min);
    let mut true_places = places.to_vec();
    if fault == "place" {
        true_places[bad] +=
            Place::from_polar(spacing * between(random, 0.1, 0.8), between(random, 0.0, TAU));
    }
    let mut motions = field.record(random, &true_places);
    // From 3% of the slowest waves' time to the farthest sensor, to twice that time.
    let crossing = distances().fold(0.0, f64::max) / field.velocities[0];
    let delay = crossing * between(random, -3.5, 0.7).exp() * [-1.0, 1.0][random.below(2)];
    let gain = between(random, -2.5, 2.5).exp();
    let natural = [1.0, 2.0, 4.5, 10.0][random.below(4)];
    motions[bad][0] = filtered(&motions[bad][0], RATE, |frequency| match fault {
        "clock" => Complex64::cis(-TAU * frequency * delay),
        "gain" => gain.into(),
        "polarity" => -Complex64::ONE,
        "response" => geophone(natural, frequency),
        _ => Complex64::ONE,
    });
    motions
}

#[derive(Default)]
struct TrustedPoints {
    site: String,
    sensors: usize,
    /// Whether the array is sound, and its wavefield one that it can measure.
    is_clean: bool,
    message: String,
    errors: Vec<f64>,
    /// How many of the job's frequencies lie in the band that the manual gives SPAC on this layout.
    in_band: usize,
}

fn count_in_band(places: &[Place], field: &Wavefield, frequencies: &[f64]) -> usize {
    let pairs = (0..places.len()).flat_map(|i| (0..i).map(move |j| (places[i] - places[j]).norm()));
    let band = 0.9 / pairs.clone().fold(0.0, f64::max)..3.3 / pairs.fold(f64::INFINITY, f64::min);
    frequencies.iter().filter(|&&own| band.contains(&(TAU * own / field.rayleigh(own)))).count()
}

/// Each round has an array of each of the layouts, with every wavefield and fault.
fn random_arrays(seed: u64, rounds: usize, layouts: &[&str]) -> Vec<TrustedPoints> {
    let mut random = Random::new(seed);
    let sandbox = Sandbox::new("");
    let mut entries = Vec::new();
    let mut arrays = Vec::new();
    let mut fields = Vec::new();
    for round in 0..rounds {
        for (layout_kind, field_kind) in layouts.iter().flat_map(|a| WAVEFIELDS.map(|b| (*a, b))) {
            for fault in FAULTS {
                let places = layout(&mut random, layout_kind, round);
                let field = wavefield(&mut random, field_kind);
                let motions = faulty(&mut random, &field, &places, fault);
                let site = format!("{layout_kind}{}-{field_kind}-{fault}-{round}", places.len());
                entries.push(write_array(&sandbox, &site, &places, &motions));
                let is_clean = ["none", "gain"].contains(&fault)
                    && (field_kind == "even" || field_kind != "two-modes" && layout_kind != "line");
                arrays.push(TrustedPoints {
                    site,
                    sensors: places.len(),
                    is_clean,
                    ..TrustedPoints::default()
                });
                fields.push((field, places));
            }
        }
    }
    write_job(&sandbox, &entries, "");
    sandbox.run(0, "out", &["report=false"]);
    let result = sandbox.open("out/curve.nc");
    for (index, message) in result.labels("message").into_iter().enumerate() {
        let (field, places) = &fields[index];
        arrays[index].message = message;
        arrays[index].errors = errors(&result, index, field);
        arrays[index].in_band = count_in_band(places, field, &result.values("frequency"));
    }
    arrays
}

/// The share of the trusted points that are over 10% off, in the arrays of so many sensors.
fn wrong_share(arrays: &[TrustedPoints], sensors: RangeInclusive<usize>) -> f64 {
    let arrays = arrays.iter().filter(|array| sensors.contains(&array.sensors));
    let points: Vec<_> =
        arrays.flat_map(|own| own.errors.iter().map(|error| (&own.site, error))).collect();
    let wrong: Vec<_> = points.iter().filter(|(_, error)| error.abs() > 0.1).collect();
    println!("{sensors:?}: {} of {} points are wrong: {wrong:.2?}", wrong.len(), points.len());
    wrong.len() as f64 / points.len() as f64
}

/// Asserts that the clean arrays keep their band, and gives those of them that earn a warning.
fn false_alarms(arrays: &[TrustedPoints]) -> Vec<[&str; 2]> {
    let clean: Vec<_> = arrays.iter().filter(|array| array.is_clean).collect();
    let trusted: usize = clean.iter().map(|array| array.errors.len()).sum();
    let in_band: usize = clean.iter().map(|array| array.in_band).sum();
    println!(
        "{} clean arrays trust {trusted} points, and have {in_band} in their band",
        clean.len()
    );
    // At the band's ends, local noise and the blocks' scatter take a point or two.
    assert!(trusted as f64 > 0.85 * in_band as f64);
    let alarmed =
        clean.into_iter().filter(|array| !array.message.is_empty() || array.errors.len() < 4);
    alarmed.map(|array| [&*array.site, &*array.message]).collect()
}

#[test]
fn under_one_percent_of_trusted_points_are_ten_percent_off() {
    let arrays = random_arrays(1, 1, &LAYOUTS);
    assert!(wrong_share(&arrays, 3..=99) < 0.01);
    assert_eq!(false_alarms(&arrays), [[""; 2]; 0]);
}

/// No threshold was chosen with these seeds.
#[test]
#[ignore = "takes ten minutes"]
fn trust_holds_on_a_thousand_other_arrays() {
    let arrays: Vec<_> = (1001..=1005).flat_map(|seed| random_arrays(seed, 3, &LAYOUTS)).collect();
    let [all, triangles, others] = [3..=99, 3..=3, 4..=99].map(|own| wrong_share(&arrays, own));
    assert!(all < 0.01 && others < 0.01, "{all} {others}");
    // Three sensors cannot see some faults, and these are too few to tell how often.
    assert!(triangles < 0.02, "{triangles}");
    assert_eq!(false_alarms(&arrays), [[""; 2]; 0]);
}

/// Few points of a triangle are trusted, and one bad triangle gives a dozen wrong ones, so their
/// share needs many arrays.
#[test]
#[ignore = "takes minutes"]
fn trust_holds_less_well_on_triangles() {
    let triangles = (2001..=2050).flat_map(|seed| random_arrays(seed, 1, &["triangles"]));
    let wrong = wrong_share(&Vec::from_iter(triangles), 3..=3);
    assert!(wrong < 0.075, "{wrong}");
}
