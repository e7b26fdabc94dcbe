use std::f64::consts::TAU;

use super::dispersion::{Dispersion, Effort, Wave};
use super::*;
use crate::signal::Window;

const SETUP: Setup = Setup {
    p_incidence: 0.5,
    sh_incidence: 0.0,
    borehole_depth: None,
    hv_band: [0.05, 20.0],
    receiver_band: [0.0, 8.0],
    smoothing: None,
    smooths_spectra: false,
};

fn model(rows: &[[f64; 4]]) -> LayeredModel {
    LayeredModel::new(
        rows.iter().map(|&[h, vp, vs, density]| Layer::new(h, vp, vs, density)).collect(),
    )
    .unwrap()
}

fn soil_on_rock() -> LayeredModel {
    model(&[[300.0, 1800.0, 600.0, 1900.0], [0.0, 4000.0, 2200.0, 2400.0]])
}

fn predict_at(
    response: Response,
    model: &LayeredModel,
    setup: &Setup,
    points: &[Point],
) -> Vec<f64> {
    let mut values = Vec::new();
    Probe::new(response, points, setup).predict(
        model,
        &mut Dispersion::default(),
        Effort::Exact,
        &mut values,
    );
    values
}

fn predict(response: Response, model: &LayeredModel, setup: &Setup, abscissae: &[f64]) -> Vec<f64> {
    predict_at(
        response,
        model,
        setup,
        &abscissae.iter().map(|&at| Point::at(at)).collect::<Vec<_>>(),
    )
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
}

#[test]
fn sh_ratios_of_one_layer_have_their_closed_form_at_any_incidence() {
    for incidence in [0.0_f64, 0.7] {
        let setup = Setup { sh_incidence: incidence, borehole_depth: Some(120.0), ..SETUP };
        let cosine = (1.0 - (incidence.sin() * 600.0 / 2200.0).powi(2)).sqrt();
        let contrast = 1900.0 * 600.0 * cosine / (2400.0 * 2200.0 * incidence.cos());
        for frequency in [0.2, 0.5, 3.3] {
            let [ratio, amplification] = [Response::BoreholeRatio, Response::OutcropAmplification]
                .map(|r| predict(r, &soil_on_rock(), &setup, &[frequency])[0]);
            let phase = TAU * frequency * cosine / 600.0;
            assert_close(ratio, (120.0 * phase).cos().abs().recip(), 1e-9);
            assert_close(
                amplification,
                (300.0 * phase).cos().hypot(contrast * (300.0 * phase).sin()).recip(),
                1e-9,
            );
        }
    }
}

#[test]
fn smoothing_lowers_a_resonance_and_leaves_a_trough() {
    let mut lossy = soil_on_rock();
    lossy.layers_mut()[0].qs = 25.0;
    let sharp = predict(Response::BoreholeRatio, &lossy, &SETUP, &[0.5, 1.0]);
    // The first peak is 4Q/π.
    assert_close(sharp[0], 400.0 / TAU / 2.0, 1e-3);
    for (window, smooths_spectra) in
        [(Window::Parzen(0.1), false), (Window::KonnoOhmachi(40.0), true)]
    {
        let setup = Setup { smoothing: Some(window), smooths_spectra, ..SETUP };
        let smooth = predict(Response::BoreholeRatio, &lossy, &setup, &[0.5, 1.0]);
        assert!(
            (8.0..0.8 * sharp[0]).contains(&smooth[0]) && (smooth[1] / sharp[1] - 1.0).abs() < 0.03,
            "{smooth:?}"
        );
    }
}

#[test]
fn the_diffuse_ratio_of_a_poisson_half_space_is_1_33() {
    let solid = [40.0, 1000.0 * 3f64.sqrt(), 1000.0, 2000.0];
    for layers in [1, 3] {
        assert_close(
            predict(Response::DiffuseHv, &model(&vec![solid; layers]), &SETUP, &[4.0])[0],
            1.33,
            3e-3,
        );
    }
}

#[test]
fn the_hv_peak_is_a_pole_on_hard_rock_and_a_maximum_on_soft() {
    for (vs, is_pole) in [(2200.0, true), (1000.0, false)] {
        let model = model(&[[300.0, 1800.0, 600.0, 1900.0], [0.0, 4000.0, vs, 2400.0]]);
        let peak =
            predict(Response::HvPeak, &model, &Setup { hv_band: [0.1, 2.0], ..SETUP }, &[0.0])[0];
        let [before, at, after] = predict(
            Response::Ellipticity,
            &model,
            &SETUP,
            &[0.9999 * peak, peak, 1.0001 * peak],
        )[..] else {
            panic!()
        };
        assert!(
            at.abs() > before.abs().max(after.abs()) && (before * after < 0.0) == is_pole,
            "{before} {at} {after}"
        );
        assert!((0.25..0.6).contains(&peak));
    }
}

#[test]
fn a_receiver_function_starts_with_the_surface_angle_and_peaks_at_the_ray_time() {
    let rock = model(&[[0.0, 4000.0, 2200.0, 2400.0]]);
    let surface_angle = |vs: f64| (2.0 * (vs * 0.5f64.sin() / 4000.0).asin()).tan();
    assert_close(
        predict(Response::ReceiverFunction, &rock, &SETUP, &[0.0])[0],
        surface_angle(2200.0),
        1e-9,
    );

    let delay = predict(Response::PsPTime, &soil_on_rock(), &SETUP, &[1.0])[0];
    let times: Vec<f64> = (0..100).map(|n| 0.005 * f64::from(n)).collect();
    for response in [Response::ReceiverFunction, Response::AllPassReceiverFunction] {
        let values = predict(response, &soil_on_rock(), &SETUP, &times);
        let peak = (0..100).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap();
        assert!(
            (times[peak] - delay).abs() < 0.005,
            "{response:?} peaks at {}, not {delay}",
            times[peak]
        );
    }
}

#[test]
fn mixed_modes_follow_the_one_that_moves_the_surface() {
    // At 240 Hz the slowest mode is trapped in the buried mud, and the surface sees its own layer's
    // Rayleigh wave. The share of the other modes falls as 1/frequency, from 1% at 60 Hz.
    let model = model(&[
        [30.0, 400.0 * 3f64.sqrt(), 400.0, 1900.0],
        [10.0, 1400.0, 150.0, 1700.0],
        [0.0, 2000.0, 900.0, 2100.0],
    ]);
    let slowest =
        Dispersion::default().phase_velocity(&model, Wave::Rayleigh, &[0.8, 240.0], 1).to_vec();
    let rings = [(0.8, 0.0), (0.8, 150.0), (240.0, 0.0), (240.0, 0.5)]
        .map(|(at, radius)| Point { radius, ..Point::at(at) });
    let apparent = predict_at(Response::ApparentVelocity, &model, &SETUP, &rings);
    assert!(slowest[1] < 160.0);
    for (found, expected) in apparent.into_iter().zip([slowest[0], slowest[0], 367.76, 367.76]) {
        assert_close(found, expected, 0.01);
    }
    assert_close(
        predict_at(Response::Spac, &model, &SETUP, &rings)[1],
        libm::j0(TAU * 0.8 * 150.0 / slowest[0]),
        1e-9,
    );
}
