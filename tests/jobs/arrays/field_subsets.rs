//! Small arrays on real ground: random subsets of the WGHS sensors.

use super::wavefield::write_job;
use crate::field::wghs_velocity;
use crate::sandbox::{ROOT, Sandbox, Stored};
use crate::synthetic::Random;

/// In hertz. Longer waves are at the limit even of the whole arrays.
const LOWEST_FREQUENCY: f64 = 3.3;

const SENSORS: [usize; 9] = [11, 12, 14, 15, 16, 17, 18, 19, 20];

/// For a random subset of each size, the sensors that it leaves out.
fn random_drops(sizes: &[usize]) -> Vec<Vec<usize>> {
    let mut random = Random::new(1);
    let drop = |&size: &usize| {
        let mut dropped = SENSORS.to_vec();
        for _ in 0..size {
            dropped.remove(random.below(dropped.len()));
        }
        dropped
    };
    sizes.iter().map(drop).collect()
}

/// The curves of the array `c50` or `bigx` without each of these sets of sensors.
fn subsets(array: &str, drops: &[Vec<usize>]) -> (Sandbox, Stored) {
    let folder = format!("{ROOT}/../shared/field/records/array/wghs_{array}");
    let entry = |(number, dropped): (usize, &Vec<usize>)| {
        let dropped = Vec::from_iter(dropped.iter().map(|sensor| format!("UT_STN{sensor}")));
        format!(
            "site = 'set{number}', records = '{folder}/*.miniseed', sensors = '{folder}/nz_wghs_{array}.txt', \
             drop_sensors = {dropped:?}"
        )
    };
    let sandbox = Sandbox::new("");
    write_job(&sandbox, &Vec::from_iter(drops.iter().enumerate().map(entry)), "");
    sandbox.run(0, "out", &["report=false"]);
    let result = sandbox.open("out/curve.nc");
    (sandbox, result)
}

#[test]
#[ignore = "needs ../shared/field"]
fn small_sets_of_the_ring_lose_no_sensor_for_its_phase_or_place() {
    let (_sandbox, result) = subsets("c50", &random_drops(&[3, 4, 5, 6].repeat(6)));
    for message in result.labels("message") {
        let blames = ["check its", "too few to tell", "clock", "polarity"];
        assert!(!blames.iter().any(|blame| message.contains(blame)), "{message}");
    }
}

/// The share of the trusted points of both arrays' subsets that are over 10% off.
fn wrong_share(drops: &[Vec<usize>], least_points: usize) -> f64 {
    let mut errors = Vec::new();
    for array in ["c50", "bigx"] {
        let (_sandbox, result) = subsets(array, drops);
        let [frequencies, velocities, trusted] =
            ["frequency", "phase_velocity", "trusted"].map(|name| result.values(name));
        for (at, &frequency) in (0..velocities.len()).zip(frequencies.iter().cycle()) {
            if frequency > LOWEST_FREQUENCY && trusted[at] == 1.0 {
                errors.push((velocities[at] / wghs_velocity(frequency) - 1.0).abs());
            }
        }
    }
    let wrong = errors.iter().filter(|&&error| error > 0.1).count();
    println!("{wrong} of {} points are over 10% off", errors.len());
    assert!(errors.len() >= least_points);
    wrong as f64 / errors.len() as f64
}

#[test]
#[ignore = "needs ../shared/field"]
fn trusted_points_of_small_sets_are_seldom_far_from_the_published_curve() {
    assert!(wrong_share(&random_drops(&[3, 4, 5, 6, 7].repeat(12)), 500) < 0.0675);
}

#[test]
#[ignore = "needs ../shared/field"]
fn trusted_points_of_triangles_are_more_often_far_from_it() {
    let left_out = |kept: u32| (0..SENSORS.len()).filter(move |bit| kept >> bit & 1 == 0);
    let triangles = (0..1 << SENSORS.len()).filter(|kept: &u32| kept.count_ones() == 3);
    let drops = Vec::from_iter(
        triangles.map(|kept| Vec::from_iter(left_out(kept).map(|index| SENSORS[index]))),
    );
    assert_eq!(drops.len(), 84);
    assert!(wrong_share(&drops, 300) < 0.2);
}
