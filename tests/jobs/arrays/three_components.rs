//! Love waves and ellipticity from three components, and their way into `invert`.

use super::wavefield::*;
use crate::sandbox::{ROOT, Sandbox, Stored};
use crate::synthetic::{Random, filtered, mix};

const WITH_LOVE: Wavefield = Wavefield { love: 1.0, minutes: 20.0, ..EVEN };
const ALL_CURVES: &str = "curves = ['rayleigh', 'love', 'ellipticity']\n";
const LOVE: [&str; 2] = ["love_phase_velocity", "love_trusted"];
const ELLIPTICITY: [&str; 2] = ["ellipticity", "ellipticity_trusted"];

#[track_caller]
fn assert_curves(result: &Stored, field: &Wavefield, least: usize) {
    let love = trusted_points(result, LOVE, 0).into_iter();
    let love: Vec<f64> =
        love.map(|(f, velocity)| velocity / field.love_velocity(f) - 1.0).collect();
    let ratios = trusted_points(result, ELLIPTICITY, 0).into_iter();
    let angles: Vec<f64> =
        ratios.map(|(f, own)| (own.atan() - field.ellipticity_angle(f)).to_degrees()).collect();
    assert_within(&love, 0.033, least);
    assert_within(&angles, 4.4, least);
}

#[test]
fn both_methods_give_love_waves_and_the_signed_ellipticity() {
    let places = nested_triangles();
    let one_sided = Wavefield { one_sided: 0.8, ..WITH_LOVE };
    for (field, methods) in
        [(WITH_LOVE, &[("auto", 14)][..]), (one_sided, &[("spac", 12), ("capon", 5)])]
    {
        let sandbox = one_array(&places, &field.record(&mut Random::new(1), &places), ALL_CURVES);
        for (method, least) in methods {
            let result = sandbox.result_of("curve", &[&format!("curve.method={method}")]);
            assert_eq!(result.labels("message"), [""]);
            assert_curves(&result, &field, *least);
        }
    }
}

/// As a sensor records it that is turned clockwise by so many degrees.
fn turn(motion: &mut Motion, degrees: f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let east = mix(&[(cos, &motion[1]), (-sin, &motion[2])]);
    motion[2] = mix(&[(sin, &motion[1]), (cos, &motion[2])]);
    motion[1] = east;
}

#[test]
fn horizontals_that_are_turned_or_swapped_are_found() {
    let places = nested_triangles();
    let mut motions = WITH_LOVE.record(&mut Random::new(2), &places);
    for motion in &mut motions {
        turn(motion, 25.0);
    }
    let sandbox = one_array(&places, &motions, ALL_CURVES);
    let run = sandbox.run(0, "out", &[]);
    let (_, rest) = run.expect(0).log.split_once("to be turned about ").unwrap();
    assert!(
        ["24° clockwise", "25° clockwise", "26° clockwise"].iter().any(|own| rest.starts_with(own)),
        "{rest}"
    );
    assert_curves(&sandbox.open("out/curve.nc"), &WITH_LOVE, 14);

    turn(&mut motions[2], -50.0);
    motions[5].swap(1, 2);
    let entry = write_array(&sandbox, "A", &places, &motions) + ", azimuth_deg = 25";
    write_job(&sandbox, &[entry], ALL_CURVES);
    let run = sandbox.run(0, "out", &[]);
    run.expect(0)
        .says("of S2 of array 1 were left out: they are turned")
        .says("° counterclockwise");
    run.says("of S5 of array 1 were left out: they are swapped");
    assert!(!run.log.contains("all horizontals"), "{}", run.log);
    assert_curves(&sandbox.open("out/curve.nc"), &WITH_LOVE, 10);
}

#[test]
fn no_ellipticity_is_given_whose_sign_or_phase_the_horizontals_leave_in_doubt() {
    let places = nested_triangles();
    let field = Wavefield { minutes: 10.0, ..WITH_LOVE };
    let sound = field.record(&mut Random::new(4), &places);
    let outcome = |fault: &dyn Fn(&mut Motion), message: &str| {
        let mut motions = sound.clone();
        motions.iter_mut().for_each(fault);
        let sandbox = one_array(&places, &motions, ALL_CURVES);
        // These doubts are no part of the screen.
        sandbox.run(0, "out", &["curve.reject=false"]).expect(0).says(message);
        let result = sandbox.open("out/curve.nc");
        [LOVE, ELLIPTICITY].map(|curve| !trusted_points(&result, curve, 0).is_empty())
    };
    assert_eq!(outcome(&|motion| motion.swap(1, 2), "mirrored"), [false, false]);
    assert_eq!(outcome(&|motion| turn(motion, 100.0), "may also be reversed"), [true, false]);
    let late = |motion: &mut Motion| motion[1..].iter_mut().for_each(|own| own.rotate_right(2));
    assert_eq!(outcome(&late, "out of phase with its verticals"), [true, false]);
    let late_and_mirrored = |motion: &mut Motion| {
        late(motion);
        motion.swap(1, 2);
    };
    assert_eq!(outcome(&late_and_mirrored, "mirrored"), [false, false]);
    for naturals in [[4.5, 10.0, 10.0], [4.5, 2.0, 2.0]] {
        let unlike = |motion: &mut Motion| {
            for (own, natural) in motion.iter_mut().zip(naturals) {
                *own = filtered(own, RATE, |frequency| geophone(natural, frequency));
            }
        };
        assert_eq!(outcome(&unlike, "out of phase with its verticals"), [true, false]);
    }
}

#[test]
fn love_waves_are_right_though_the_horizontals_are_both_late_and_turned() {
    let places = nested_triangles();
    let mut motions = WITH_LOVE.record(&mut Random::new(2), &places);
    for motion in &mut motions {
        turn(motion, 40.0);
        motion[1..].iter_mut().for_each(|own| own.rotate_right(2));
    }
    let sandbox = one_array(&places, &motions, ALL_CURVES);
    let run = sandbox.run(0, "out", &["curve.reject=false"]);
    run.expect(0).says("° clockwise").says("out of phase with its verticals");
    let love = trusted_points(&sandbox.open("out/curve.nc"), LOVE, 0).into_iter();
    let errors = love.map(|(f, velocity)| velocity / WITH_LOVE.love_velocity(f) - 1.0);
    let errors = Vec::from_iter(errors);
    assert_within(&errors, 0.1, 14);
    assert!(
        errors.iter().map(|own| own.abs()).sum::<f64>() < 0.01 * errors.len() as f64,
        "{errors:.3?}"
    );
}

#[test]
fn invert_takes_every_trusted_point_of_the_three_curves() {
    let places = nested_triangles();
    let inversion = "[steps.profile]\ntask = 'invert'\nsites = '@curve'\nsearch = 'least_squares'\nuncertainty = false\n\
        data = ['phase_velocity', 'signed_ellipticity']\nrelation = 'kitsunezaki'\n\
        layers = [{ thickness_m = [5, 60], vs_m_s = [100, 400] }, { vs_m_s = [300, 900] }]\n";
    let motions = WITH_LOVE.record(&mut Random::new(3), &places);
    let sandbox = one_array(&places, &motions, &format!("{ALL_CURVES}{inversion}"));
    let profile = sandbox.result_of("profile", &[]);
    let curve = sandbox.open("out/curve.nc");
    let sorted = |mut values: Vec<f64>| {
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        values
    };
    let measured = |curves: &[[&str; 2]]| {
        let points = curves.iter().flat_map(|own| trusted_points(&curve, *own, 0));
        sorted(points.map(|(_, value)| value).collect())
    };
    assert_eq!(
        sorted(profile.values("phase_velocity_observed")),
        measured(&[["phase_velocity", "trusted"], LOVE])
    );
    assert_eq!(sorted(profile.values("signed_ellipticity_observed")), measured(&[ELLIPTICITY]));
    sandbox
        .jiban(0, &["export", "out/curve.nc", "--format", "csv", "--output", "tables"])
        .expect(0);
    let table = std::fs::read_to_string(sandbox.path("tables/A.ellipticity.csv")).unwrap();
    let ratios = table.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().unwrap());
    assert_eq!(sorted(ratios.collect()), measured(&[ELLIPTICITY]));
    sandbox
        .run(0, "out", &["profile.data=['phase_velocity','ellipticity']"])
        .says("that of an array is `signed_ellipticity`");
    sandbox
        .run(0, "out", &["curve.curves=['love']"])
        .expect(2)
        .says("give the `array` step `curves");
}

/// The medians of Geopsy's three-component F-K picks of WGHS, from the examples of swprocess: the
/// frequency, the Love velocity on the cross, and the ellipticity's angle on the ring in degrees.
const GEOPSY: [[f64; 3]; 9] = [
    [2.48, 333.0, -52.0],
    [2.77, 320.0, -46.0],
    [3.11, 296.0, 43.0],
    [3.48, 282.0, 42.0],
    [3.90, 267.0, 40.0],
    [4.37, 263.0, 41.0],
    [4.89, 253.0, 39.0],
    [5.48, 215.0, 40.0],
    [6.13, 248.0, 43.0],
];

#[test]
#[ignore = "needs ../shared/field"]
fn the_two_field_arrays_of_wghs_show_one_turn_and_give_geopsy_s_love_waves() {
    let sandbox = Sandbox::new("");
    let entries = |more: &str| {
        ["c50", "bigx"].map(|name| {
            let folder = format!("{ROOT}/../shared/field/records/array/wghs_{name}");
            format!(
                "site = '{name}', records = '{folder}/*.miniseed', sensors = '{folder}/nz_wghs_{name}.txt'{more}"
            )
        })
    };
    write_job(&sandbox, &entries(""), ALL_CURVES);
    let frequencies = format!("curve.frequencies_hz={:?}", GEOPSY.map(|[own, ..]| own));
    for message in sandbox.result_of("curve", &[&frequencies]).labels("message") {
        let (_, rest) = message.split_once("to be turned about ").unwrap();
        let (turn, _) = rest.split_once("° clockwise").unwrap();
        assert!((20..=25).contains(&turn.parse().unwrap()), "{message}");
    }

    write_job(&sandbox, &entries(", azimuth_deg = 22.5"), ALL_CURVES);
    let result = sandbox.result_of("curve", &[&frequencies]);
    assert!(result.labels("message").iter().all(|own| !own.contains("horizontals")));
    let geopsy = |frequency: f64| GEOPSY.into_iter().find(|[own, ..]| *own == frequency).unwrap();
    let love = trusted_points(&result, LOVE, 1).into_iter();
    assert_within(&Vec::from_iter(love.map(|(f, own)| own / geopsy(f)[1] - 1.0)), 0.11, 9);
    let angles = trusted_points(&result, ELLIPTICITY, 0).into_iter();
    let angles: Vec<_> = angles.map(|(f, ratio)| (f, ratio.atan().to_degrees())).collect();
    // Geopsy's angle jumps across zero near 3 Hz, where a true one passes through it.
    let near_zero = angles.iter().filter(|(f, _)| *f < 3.2).map(|(_, angle)| *angle);
    assert_within(&Vec::from_iter(near_zero), 7.0, 3);
    let above = angles.iter().filter(|(f, _)| *f > 4.0).map(|&(f, angle)| angle - geopsy(f)[2]);
    assert_within(&Vec::from_iter(above), 15.5, 3);

    let result = sandbox.result_of("curve", &[]);
    let differences = |curve: [&str; 2], of: fn(f64) -> f64| -> Vec<f64> {
        let cross = trusted_points(&result, curve, 1);
        let difference = |(frequency, value): (f64, f64)| {
            let (_, other) = cross.iter().find(|(own, _)| *own == frequency)?;
            Some(of(value) - of(*other))
        };
        trusted_points(&result, curve, 0).into_iter().filter_map(difference).collect()
    };
    assert_within(&differences(LOVE, f64::ln), 0.16, 7);
    assert_within(&differences(ELLIPTICITY, |ratio| ratio.atan().to_degrees()), 10.0, 4);
}
