//! One mishap at a time: the curve is right, or the message names the cause.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::wavefield::*;
use crate::sandbox::{Sandbox, Stored, assert_close};
use crate::synthetic::{Random, counts, filtered};
use crate::writers::miniseed;

const ONE_SIDED: Wavefield = Wavefield { one_sided: 0.8, ..EVEN };

fn delayed(samples: &[f64], delay: f64) -> Vec<f64> {
    filtered(samples, RATE, |frequency| Complex64::cis(-TAU * frequency * delay))
}

#[test]
fn a_clock_is_timed_and_corrected() {
    for (field, places, sensor) in [
        (EVEN, ring(3, 12.0, 0.0), 1),
        (EVEN, nested_triangles(), 2),
        (ONE_SIDED, nested_triangles(), 5),
    ] {
        let mut motions = field.record(&mut Random::new(2), &places);
        motions[sensor][0] = delayed(&motions[sensor][0], 0.04);
        let sandbox = one_array(&places, &motions, "");
        sandbox
            .run(0, "out", &[])
            .expect(0)
            .says(&format!("at S{sensor} of array 1 are about"))
            .says("ms late");
        let result = sandbox.open("out/curve.nc");
        assert_close(&result.values("sensor_delay")[sensor..=sensor], &[0.04], 0.08);
        assert_within(&errors(&result, 0, &field), 0.07, 3 * places.len() - 5);
    }
}

#[test]
fn a_triangle_without_a_centre_trusts_no_alias_whatever_the_frequencies() {
    let places = ring(3, 20.0, 0.0);
    let sandbox = one_array(&places, &EVEN.record(&mut Random::new(3), &places), "");
    assert_within(&errors(&sandbox.result_of("curve", &[]), 0, &EVEN), 0.08, 6);
    sandbox
        .run(0, "out", &["curve.frequencies_hz={min=7,max=20,count=20}"])
        .says("no velocity can be trusted");
    assert_eq!(sandbox.open("out/curve.nc").values("trusted"), [0.0; 20]);
}

#[test]
fn a_line_is_trusted_only_in_noise_from_all_sides() {
    let places: Vec<Place> = (0..8).map(|n| Place::from(5.0 * f64::from(n))).collect();
    let sandbox = one_array(&places, &EVEN.record(&mut Random::new(4), &places), "");
    let result = sandbox.result_of("curve", &[]);
    assert_within(&errors(&result, 0, &EVEN), 0.08, 18);
    assert_eq!(result.labels("message"), [""]);

    let road = Wavefield { one_sided: 0.4, heading: TAU / 4.0, ..EVEN };
    let sandbox = one_array(&places, &road.record(&mut Random::new(4), &places), "");
    sandbox.run(0, "out", &[]).says("stand in a line");
    assert_eq!(errors(&sandbox.open("out/curve.nc"), 0, &road), [0.0; 0]);
}

#[test]
fn an_l_gives_the_curve_in_noise_from_one_side() {
    let arms = [6.0, 15.0, 30.0]
        .into_iter()
        .flat_map(|at| [Place::new(at, 0.0), Place::new(0.0, 0.6 * at)]);
    let places: Vec<Place> = arms.chain([Place::ZERO]).collect();
    let field = Wavefield { one_sided: 1.0, heading: 2.2, ..EVEN };
    let sandbox = one_array(&places, &field.record(&mut Random::new(5), &places), "");
    assert_within(
        &errors(&sandbox.result_of("curve", &["curve.method=esac"]), 0, &field),
        0.06,
        15,
    );
}

#[test]
fn a_wrong_place_is_named_and_three_sensors_say_that_they_cannot_tell_whose_it_is() {
    let mut places = nested_triangles();
    let motions = EVEN.record(&mut Random::new(6), &places);
    places[4] += Place::new(10.0, 7.0);
    let sandbox = one_array(&places, &motions, "");
    sandbox
        .run(0, "out", &[])
        .expect(0)
        .says("S4 of array 1 was left out: it moves as if it stood elsewhere");
    assert_within(&errors(&sandbox.open("out/curve.nc"), 0, &EVEN), 0.06, 14);

    places[1] += Place::new(-10.0, 0.0);
    let sandbox = one_array(&places[..4], &motions, "");
    sandbox.run(0, "out", &[]).expect(0).says("S1 of array 1 was left out: it moves as if");

    let sandbox = one_array(&places[1..4], &motions[1..], "");
    sandbox.run(0, "out", &[]).says("too few to tell which");
    assert_eq!(errors(&sandbox.open("out/curve.nc"), 0, &EVEN), [0.0; 0]);
}

#[test]
fn a_triangle_in_noise_from_one_side_shows_a_wrong_clock() {
    let places = ring(3, 15.0, 0.0);
    let mut motions = ONE_SIDED.record(&mut Random::new(10), &places);
    let result = one_array(&places, &motions, "").result_of("curve", &[]);
    assert_within(&errors(&result, 0, &ONE_SIDED), 0.08, 7);
    // A small offset costs the longest waves, and a greater one the whole curve.
    motions[1][0] = delayed(&motions[1][0], 0.02);
    let result = one_array(&places, &motions, "").result_of("curve", &[]);
    assert_within(&errors(&result, 0, &ONE_SIDED), 0.08, 4);
    motions[1][0] = delayed(&motions[1][0], 0.03);
    let sandbox = one_array(&places, &motions, "");
    sandbox.run(0, "out", &[]).says("S1 of array 1 was left out");
    assert_eq!(errors(&sandbox.open("out/curve.nc"), 0, &ONE_SIDED), [0.0; 0]);
}

#[test]
fn a_slow_sensor_that_ends_the_curve_is_named() {
    let places = nested_triangles();
    let motions = EVEN.record(&mut Random::new(11), &places);
    let sandbox = one_array(&places, &motions, "");
    sandbox.run(0, "out", &["curve.frequencies_hz=[30,40]"]).says("give nothing above 22.5 Hz");
    assert!(!sandbox.open("out/curve.nc").labels("message")[0].contains("spoilt"));
    let smooth = filtered(&motions[2][0], RATE, |frequency| f64::from(frequency < 4.9).into());
    let slow: Vec<f64> = smooth.into_iter().step_by(5).collect();
    sandbox.write("A/S2.mseed", &miniseed(2, ["S2", "HHZ"], 0.0, 10.0, &counts(&slow)));
    sandbox.run(0, "out", &[]).expect(0).says("S2 of array 1 samples at only 10 Hz");
    let highest = |changes: &[&str]| {
        let result = sandbox.result_of("curve", changes);
        trusted_points(&result, ["phase_velocity", "trusted"], 0).last().unwrap().0
    };
    assert!(highest(&[]) < 4.5 && highest(&["curve.drop_sensors=['S2']"]) > 6.0);
}

#[test]
fn a_logger_with_a_wrong_date_moves_no_time_of_the_job() {
    let places = nested_triangles();
    let motions = EVEN.record(&mut Random::new(12), &places);
    let sandbox = one_array(&places, &motions, "end = 450");
    let times = || {
        let result = sandbox.result_of("curve", &[]);
        (result.labels("array_start"), result.values("windows_examined"))
    };
    let before = times();
    for start in [-30_000.0, 30_000.0] {
        sandbox
            .write("A/S0.mseed", &miniseed(2, ["S0", "HHZ"], start, RATE, &counts(&motions[0][0])));
        assert_eq!(times(), before);
    }
}

#[test]
fn unlike_geophones_work_together_once_their_responses_are_given() {
    let places = nested_triangles();
    let mut motions = ONE_SIDED.record(&mut Random::new(7), &places);
    for (index, motion) in motions.iter_mut().enumerate() {
        let natural = if [1, 4, 5].contains(&index) { 4.5 } else { 1.0 };
        motion[0] = filtered(&motion[0], RATE, |frequency| 10.0 * geophone(natural, frequency));
    }
    let sandbox = one_array(&places, &motions, "");
    sandbox.run(0, "out", &[]).says("left out");
    let kinds = "curve.geophone=[{natural_frequency_hz=4.5,damping=0.7,sensitivity=1,stations=['S1','S4','S5']},\
                 {natural_frequency_hz=1,damping=0.7,sensitivity=1,stations=['S0','S2','S3','S6']}]";
    let result = sandbox.result_of("curve", &[kinds]);
    assert_eq!(result.labels("message"), [""]);
    assert_within(&errors(&result, 0, &ONE_SIDED), 0.06, 18);
}

#[test]
fn sensors_of_other_rates_give_the_curve_of_one_rate() {
    let places = nested_triangles();
    let mut motions = EVEN.record(&mut Random::new(8), &places);
    for motion in &mut motions {
        motion[0].truncate(40_000);
    }
    let sandbox = one_array(&places, &motions, "");
    let points = |result: &Stored| trusted_points(result, ["phase_velocity", "trusted"], 0);
    let alike = points(&sandbox.result_of("curve", &[]));
    for (sensor, rate) in [(1, 100.0), (2, 64.0), (5, 125.0)] {
        // The same spectrum in a longer transform is the same signal at a higher rate.
        let mut planner = rustfft::FftPlanner::new();
        let mut values: Vec<Complex64> = motions[sensor][0].iter().map(Into::into).collect();
        planner.plan_fft_forward(40_000).process(&mut values);
        values.truncate(20_000);
        values.resize((40_000.0 * rate / RATE) as usize, Complex64::ZERO);
        planner.plan_fft_inverse(values.len()).process(&mut values);
        let samples: Vec<f64> = values.iter().map(|value| value.re / 20_000.0).collect();
        let name = format!("S{sensor}");
        sandbox.write(
            &format!("A/{name}.mseed"),
            &miniseed(2, [&name, "HHZ"], 0.0, rate, &counts(&samples)),
        );
    }
    let result = sandbox.result_of("curve", &[]);
    assert_eq!(result.labels("message"), [""]);
    let change = |(frequency, velocity): (f64, f64)| {
        let (_, before) = alike.iter().find(|(own, _)| *own == frequency)?;
        Some(velocity / before - 1.0)
    };
    // A point at the band's edge may come or go.
    assert_within(
        &Vec::from_iter(points(&result).into_iter().filter_map(change)),
        0.005,
        alike.len() - 1,
    );
}

#[test]
fn cca_finds_both_circles_among_many_sensors() {
    let places = [ring(24, 20.0, 0.0), ring(9, 7.0, 0.2), vec![Place::new(45.0, 5.0)]].concat();
    let field = Wavefield { local_noise: 0.03, minutes: 10.0, ..EVEN };
    let sandbox = Sandbox::new("");
    let motions = field.record(&mut Random::new(9), &places);
    write_job(&sandbox, &[write_array(&sandbox, "A", &places, &motions)], "method = 'cca'");
    let result = sandbox.result_of("curve", &[]);
    // CCA reaches kr = 2.
    assert_close(&result.values("wavelength_min"), &[TAU * 10.0, TAU * 3.5], 0.001);
    assert_within(&errors(&result, 0, &field), 0.06, 12);
}
