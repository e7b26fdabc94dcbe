//! Small arrays on real ground: random subsets of the WGHS sensors.

use super::wavefield::write_job;
use crate::field::wghs_velocity;
use crate::sandbox::{ROOT, Sandbox, Stored};
use crate::synthetic::Random;

/// In hertz. Longer waves are at the limit even of the whole arrays.
const LOWEST_FREQUENCY: f64 = 3.3;

/// The curves of subsets of these sizes, of the array `c50` or `bigx`.
fn subsets(array: &str, sizes: &[usize]) -> (Sandbox, Stored) {
    let folder = format!("{ROOT}/../shared/field/records/array/wghs_{array}");
    let mut random = Random::new(1);
    let entry = |(number, &size): (usize, &usize)| {
        let mut dropped =
            [11, 12, 14, 15, 16, 17, 18, 19, 20].map(|n| format!("UT_STN{n}")).to_vec();
        for _ in 0..size {
            dropped.remove(random.below(dropped.len()));
        }
        format!(
            "site = 'set{number}', records = '{folder}/*.miniseed', sensors = '{folder}/nz_wghs_{array}.txt', \
             drop_sensors = {dropped:?}"
        )
    };
    let sandbox = Sandbox::new("");
    write_job(&sandbox, &Vec::from_iter(sizes.iter().enumerate().map(entry)), "");
    sandbox.run(0, "out", &["report=false"]);
    let result = sandbox.open("out/curve.nc");
    (sandbox, result)
}

#[test]
#[ignore = "needs ../shared/field"]
fn small_sets_of_the_ring_lose_no_sensor_for_its_phase_or_place() {
    let (_sandbox, result) = subsets("c50", &[3, 4, 5, 6].repeat(6));
    for message in result.labels("message") {
        let blames = ["check its", "too few to tell", "clock", "polarity"];
        assert!(!blames.iter().any(|blame| message.contains(blame)), "{message}");
    }
}

#[test]
#[ignore = "needs ../shared/field"]
fn trusted_points_of_small_sets_are_seldom_far_from_the_published_curve() {
    let sizes = [3, 4, 5, 6, 7].repeat(12);
    // The size of the set, and the error, of each trusted point.
    let mut points: Vec<(usize, f64)> = Vec::new();
    for array in ["c50", "bigx"] {
        let (_sandbox, result) = subsets(array, &sizes);
        let [frequencies, velocities, trusted] =
            ["frequency", "phase_velocity", "trusted"].map(|name| result.values(name));
        for (site, name) in result.labels("site").iter().enumerate() {
            let size = sizes[name.trim_start_matches("set").parse::<usize>().unwrap()];
            for (column, &frequency) in frequencies.iter().enumerate() {
                let at = site * frequencies.len() + column;
                if frequency > LOWEST_FREQUENCY && trusted[at] == 1.0 {
                    points.push((size, (velocities[at] / wghs_velocity(frequency) - 1.0).abs()));
                }
            }
        }
    }
    for (most_sensors, least_points, limit) in [(7, 500, 0.0675), (3, 40, 0.085)] {
        let errors = Vec::from_iter(points.iter().filter(|(size, _)| *size <= most_sensors));
        let wrong = errors.iter().filter(|(_, error)| *error > 0.1).count();
        println!("up to {most_sensors} sensors: {wrong} of {} are over 10% off", errors.len());
        assert!(errors.len() >= least_points && (wrong as f64) < limit * errors.len() as f64);
    }
}
