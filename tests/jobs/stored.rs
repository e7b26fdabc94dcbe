//! Jobs and results of each released format, which every later release must open.

use crate::sandbox::{ROOT, Sandbox, Stored, assert_close, relative_rms};

#[test]
fn a_job_of_format_1_gives_what_it_gave_and_its_results_feed_new_steps() {
    let folder = format!("{ROOT}/tests/data/format-1");
    let stored = |step: &str| Stored::open(format!("{folder}/{step}.nc").as_ref());
    let sandbox = Sandbox::new("");
    let job = format!("{folder}/job.toml");
    let from_files = [
        format!("curves.model={folder}/profiles.nc"),
        format!("basin.profiles={folder}/profiles.nc"),
        format!("quake.model={folder}/basin.nc"),
    ];
    for changes in [&from_files[..0], &from_files] {
        let changes = changes.iter().flat_map(|change| ["--set", change]);
        sandbox.jiban(0, &["run", &job].into_iter().chain(changes).collect::<Vec<_>>()).expect(0);
        let fresh = |step: &str| sandbox.open(&format!("out/job/{step}.nc"));
        for (step, name) in
            [("profiles", "thickness"), ("curves", "phase_velocity"), ("basin", "interface_depth")]
        {
            assert_close(&fresh(step).values(name), &stored(step).values(name), 1e-4);
        }
        assert!(relative_rms(&fresh("quake").values("pgv"), &stored("quake").values("pgv")) < 0.02);
        for step in ["profiles", "curves", "basin", "quake"] {
            let fresh = fresh(step);
            assert!(
                stored(step)
                    .0
                    .variables()
                    .all(|variable| fresh.0.variable(&variable.name()).is_some())
            );
        }
    }
}
