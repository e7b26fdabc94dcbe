//! The text formats of strong motion: their units, their directions, and what they hold that is no record.

use super::text_writers::{cosmos, esm, peer};
use super::{inspect, summary, walk};
use crate::sandbox::{Sandbox, assert_close};

#[test]
fn units_directions_and_earthquakes_reach_the_header() {
    let sandbox = Sandbox::new("");
    let samples = walk(1, 40);
    let old =
        |text: String| text.replace("NPTS=     40, DT=   .0100 SEC,", "  40    0.0100    NPTS, DT");
    let earthquake = "station at 134°E 35°N  earthquake M4.6 at 134.5°E 35.2°N, 9000 m deep";
    for (text, expected) in [
        (peer("ACCELERATION", "G", "143", &samples), "scale 9.80665000e0 m/s²  azimuth 143°"),
        (peer("VELOCITY", "CM/S", "N76W", &samples), "scale 1.00000000e-2 m/s  azimuth 284°"),
        (peer("ACCELERATION", "G", "DWN", &samples), "m/s²  positive down"),
        (old(peer("VELOCITY", "CM/SEC", "003 (USGS STATION 1)", &samples)), "m/s  azimuth 3°"),
        (esm("VELOCITY", "cm/s", "HNE", &samples), &format!("1.00000000e-2 m/s  {earthquake}")),
        (cosmos([1, 1, 2, 360], &samples), &format!("9.80665000e0 m/s²  azimuth 0°  {earthquake}")),
        (cosmos([2, 2, 8, 401], &samples), "scale 2.54000000e-2 m/s  positive down"),
        // 2 µV over 20 V/g.
        (cosmos([0, 1, 50, 400], &samples), "scale 9.80665000e-7 m/s²"),
    ] {
        let found = inspect(&sandbox, text.as_bytes()).unwrap();
        assert!(found.contains(expected) && found.contains(&summary(100, &samples)), "{found}");
    }
}

#[test]
fn displacement_and_spectra_are_refused_by_name_and_passed_over_beside_acceleration() {
    let sandbox = Sandbox::new("");
    let samples = walk(1, 40);
    for (text, expected) in [
        (peer("DISPLACEMENT", "CM", "90", &samples), "holds displacement"),
        (esm("DISPLACEMENT", "cm", "HNE", &samples), "holds displacement"),
        (esm("ACCELERATION RESPONSE SPECTRUM", "cm/s^2", "HNE", &samples), "holds a spectrum"),
        (cosmos([2, 3, 6, 90], &samples), "holds displacement"),
        (cosmos([3, 1, 4, 90], &samples), "holds response spectra"),
    ] {
        assert!(inspect(&sandbox, text.as_bytes()).unwrap_err().contains(expected), "{expected}");
    }
    let blocks = [[2, 1, 4, 90], [2, 2, 5, 90], [2, 3, 6, 90], [2, 1, 4, 400], [2, 1, 4, 90]];
    let text = blocks.map(|codes| cosmos(codes, &samples)).concat();
    let found = inspect(&sandbox, text.as_bytes()).unwrap();
    assert_eq!(found.matches("m/s²").count(), 3, "{found}");
    assert!(found.contains("COSMOS, 3 trace(s)") && found.contains("XX.A.04.090deg"), "{found}");
}

#[test]
fn each_format_gives_the_peak_of_a_known_motion() {
    let sandbox = Sandbox::new("[steps.s]\ntask = 'measures'\nrecords = 'r/*'\n");
    // A wavelet of 2 Hz whose peak is 100,000 counts.
    let wavelet = |size: f64| -> Vec<i32> {
        let value =
            |time: f64| (-time * time / 4.0).exp() * (std::f64::consts::TAU * 2.0 * time).cos();
        (-1500..1500).map(|n| (1e5 * size * value(f64::from(n) / 100.0)).round() as i32).collect()
    };
    // The peak of the vector is the same at any azimuth.
    let samples = [wavelet(1.0), wavelet(0.0001), wavelet(0.3)];
    for n in 0..3 {
        let text = peer("ACCELERATION", "G", ["3", "93", "UP"][n], &samples[n]);
        sandbox.write(&format!("r/RSN7_SYN{n}.AT2"), &text.replace("OF G", "OF MG"));
        let text = peer("VELOCITY", "CM/S", ["3", "93", "UP"][n], &samples[2]);
        sandbox.write(&format!("r/RSN7_SYN{n}.VT2"), &text);
        let text = esm("ACCELERATION", "mm/s^2", ["HNN", "HNE", "HNZ"][n], &samples[n]);
        sandbox.write(&format!("r/{n}.ASC"), &text.replace("CODE: A", "CODE: B"));
    }
    let blocks = (0..3).map(|n| cosmos([0, 1, 50, [142, 232, 400][n]], &samples[n]));
    sandbox.write("r/a.v0c", &blocks.collect::<String>());
    let result = sandbox.result_of("s", &[]);
    assert_eq!(result.labels("site"), ["A", "B", "RSN7"]);
    assert_close(
        &result.values("pga"),
        &[0.0980665, 100.0, 980.665].map(|peak| peak * 1f64.hypot(0.3)),
        1e-3,
    );
}

#[test]
fn a_jma_header_keeps_its_earthquake_through_a_spreadsheet() {
    let sandbox = Sandbox::new("");
    let rest = "LAT.= 35.5\nLON.= 134.2\nSAMPLING RATE= 100Hz\nUNIT = gal\nINITIAL TIME = 2020 03 01 09 00 00\nNS;EW;UD\n1;2;3\n2;3;4\n";
    for (site, earthquake) in [
        ("9CF;35,2;133,3;9;7,3", "earthquake M7.3 at 133.3°E 35.2°N, 9000 m deep"),
        ("9CF,35.2,133.3,9,", "earthquake at 133.3°E 35.2°N, 9000 m deep"),
    ] {
        let text = inspect(&sandbox, format!("SITE CODE= {site}\n{rest}").as_bytes()).unwrap();
        assert!(text.contains(earthquake), "{text}");
    }
    let plain = format!("SITE CODE= 9CF,35.2,133.3,9,7.3\n{}", rest.replace(';', ","));
    let quoted = plain
        .lines()
        .fold(String::new(), |text, line| text + "\"" + &line.replace(',', "\",\"") + "\"\n");
    let expected = inspect(&sandbox, plain.as_bytes()).unwrap();
    assert!(expected.contains("earthquake M7.3 at 133.3°E"), "{expected}");
    let fenced = format!("```csv\n{plain}```\n");
    let pasted = plain.replace("SITE CODE= ", "SITE\u{a0} CODE=\u{a0} ");
    let titled = format!("Tottori,,\n,,\n{plain}");
    for sheet in [format!("sep=,\n{plain}"), titled, quoted, fenced, pasted] {
        assert_eq!(inspect(&sandbox, sheet.as_bytes()).unwrap(), expected, "{sheet}");
    }
    let summed = inspect(&sandbox, format!("{plain}Total,5,7\n").as_bytes()).unwrap();
    assert!(expected.lines().all(|line| summed.contains(line)), "{summed}");
    assert!(summed.contains("line 10: this row of totals"), "{summed}");
    assert!(inspect(&sandbox, format!("{plain}Total,5,7\n3,4,5\n").as_bytes()).is_err());
}
