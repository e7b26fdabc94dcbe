//! The real mountains around Grenoble.

use crate::sandbox::{ROOT, Sandbox};

fn grenoble(file: &str) -> String {
    format!("{ROOT}/../shared/field/models/grenoble/{file}")
}

#[test]
#[ignore = "takes minutes, and needs ../shared/field"]
fn energy_falls_for_50_000_steps_in_drowned_mountains_under_soft_soil() {
    // The steepest flank of the Chartreuse, with a sea that runs into the border.
    let places = (0..12)
        .map(|n| format!("{{ x_m = {}, y_m = {} }}", 4200 + 700 * (n % 4), 12_200 + 900 * (n / 4)));
    let sandbox = Sandbox::new(&format!(
        "projection = {{ longitude = 5.77, latitude = 45.17 }}\n[steps.quake]\ntask = 'simulate'\nmodel = 'soft.csv'\ntopography = '{}'\n\
         water = {{ level_m = 600 }}\nduration_s = 500\ntime_step_s = 0.01\nmax_frequency_hz = 0.2\n\
         grid = {{ spacing_m = 140, x_m = [4000, 6500], y_m = [12000, 14200], depth_m = 1500, thin_rows = false }}\nreceivers = [{}]\n\
         sources = [{{ kind = 'force', x_m = 5100, y_m = 13000, depth_m = 100, force_n = {{ east = 1e9, up = 1e9 }}, \
         time_function = {{ kind = 'ricker', frequency_hz = 0.15 }} }}]\n",
        grenoble("grenobleCoarse.topo"),
        Vec::from_iter(places).join(", ")
    ));
    sandbox.write(
        "soft.csv",
        "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n230,1500,150,1700\n0,4620,3000,2500\n",
    );
    let result = sandbox.result_of("quake", &[]);
    assert!(result.number("time_steps") >= 50_000.0 && result.number("steepest_slope_deg") > 40.0);
    assert_eq!(result.number("water_level_m"), 600.0);
    let samples = result.values("time").len();
    let velocity = result.values("velocity");
    let power = |fifth: usize| -> f64 {
        let parts =
            velocity.chunks(samples).flat_map(|trace| &trace[fifth * samples / 5..][..samples / 5]);
        parts.map(|own| own * own).sum()
    };
    let powers = [0, 1, 2, 3, 4].map(power);
    assert!(
        powers.is_sorted_by(|before, after| after < before) && powers[4] < 1e-4 * powers[0],
        "{powers:?}"
    );
}

#[test]
#[ignore = "needs ../shared/field"]
fn the_long_waves_of_the_valley_are_little_changed_by_its_mountains() {
    let sandbox = Sandbox::new("");
    let job = format!("{ROOT}/tests/field/grenoble-mountains.toml");
    let settings =
        ["max_frequency_hz=0.25", "sources.1.moment_rate.sigma_s=1.8", "grid.spacing_m=330"];
    let changes = ["quake", "flat"].map(|step| settings.map(|own| format!("{step}.{own}")));
    let changes = changes.iter().flatten().flat_map(|change| ["--set", change]);
    let run = sandbox
        .jiban(0, &["run", &job, "--output", "out"].into_iter().chain(changes).collect::<Vec<_>>());
    assert!(!run.expect(0).log.contains("warning"), "{}", run.log);
    let effect = sandbox.open("out/effect.nc");
    let highest = effect.values("ground_elevation").into_iter().fold(0.0, f64::max);
    assert!((2000.0..2841.0).contains(&highest), "{highest}");
    let mut ratios = effect.values("pgv_ratio");
    ratios.sort_by(f64::total_cmp);
    assert!((0.7..1.3).contains(&ratios[ratios.len() / 2]), "{}", ratios[ratios.len() / 2]);
}
