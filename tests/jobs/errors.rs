use crate::sandbox::Sandbox;
use crate::simulate::{MODEL, SMALL};

const JOB: &str = "[steps.a]
task = 'forward'
model = 'model.csv'
frequencies_hz = [1, 2]
[steps.b]
task = 'invert'
sites = [{ name = 'A', x_m = 0, y_m = 0, dispersion = 'curve.csv' }]
relation = 'kitsunezaki'
layers = [
  { thickness_m = [5, 50], vs_m_s = 200 },
  { vs_m_s = 800 },
]
[steps.c]
task = 'basin'
profiles = '@b'
grid = { spacing_m = 100, x_m = [-500, 500], y_m = [-500, 500] }
";

fn sandbox(job: &str) -> Sandbox {
    let sandbox = Sandbox::new(job);
    sandbox.write("model.csv", MODEL).write("curve.csv", "1 700\n5 300\n20 190\n");
    sandbox
}

#[test]
fn a_fault_anywhere_in_the_job_stops_it_before_the_first_step() {
    sandbox(JOB).run(0, "out", &[]).expect(0);
    for (right, wrong, line, message) in [
        ("frequencies_hz", "frequencys_hz", 5, "did you mean `frequencies_hz`?"),
        ("[1, 2]", "[1, -2]", 5, "wrong value: -2"),
        ("[1, 2]", "[1, 1.0]", 5, "twice"),
        ("'forward'", "forward", 3, "not valid TOML"),
        ("'forward'", "'foward'", 3, "did you mean `forward`?"),
        ("model.csv", "lost.csv", 4, "cannot read lost.csv"),
        ("model = 'model.csv'", "", 2, "lacks the key `model`"),
        ("[5, 50]", "[50, 5]", 11, "lower value first"),
        ("vs_m_s = 800", "vs_m_s = 0.8", 12, "looks like km/s"),
        ("vs_m_s = 800", "vs_m_s = 800, thickness_m = 9", 12, "half-space"),
        ("vs_m_s = 800", "vs_m_s = [800, 2000], vp_m_s = 2000", 12, "too low for Vs"),
        ("relation = 'kitsunezaki'", "", 11, "lacks Vp or density"),
        ("x_m = 0, y_m = 0, ", "", 16, "site A has no position"),
        ("x_m = 0, y_m = 0", "longitude = 35, latitude = 134", 8, "swapped"),
        ("x_m = 0,", "x_m = 9e9,", 14, "no depth within the grid"),
        ("'@b'", "'@bb'", 16, "there is no step `bb`"),
        ("'@b'", "'@a'", 16, "a result of the task `forward`"),
        ("'model.csv'", "'@a'", 2, "cycle"),
        ("steps.c", "steps.'../c'", 14, "cannot name a step"),
    ] {
        let sandbox = sandbox(&JOB.replace(right, wrong));
        let run = sandbox.run(0, "out", &[]);
        run.expect(2).says(&format!("error: job.toml, line {line}: ")).says(message).says("help: ");
        assert!(!sandbox.path("out").exists(), "{wrong}");
    }
}

#[test]
fn every_rank_ends_and_one_of_them_says_why() {
    let sandbox = sandbox(JOB);
    sandbox.write(
        "model.csv",
        "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n10,1500,200,1.8\n0,2000,900,2\n",
    );
    for ranks in 1..=3 {
        let run = sandbox.run(ranks, "out", &[]);
        run.expect(2).says("model.csv, line 2: density `1.8` looks like g/cm³");
        assert_eq!(run.log.matches("error: ").count(), 1, "{}", run.log);
    }
}

#[test]
fn bad_changes_and_formats_are_named() {
    let sandbox = sandbox(JOB);
    for (change, message) in [
        ("steps.a.mode=[1]", "--set steps.a.mode=[1]: unknown key `mode`"),
        ("steps.aa.modes=[1]", "there is no step `aa`"),
        ("b.layers.0.vs_m_s=300", "count from 1 to 2"),
        ("format=2", "newer than this program"),
        ("nonsense", "KEY=VALUE"),
    ] {
        sandbox.run(0, "out", &[change]).expect(2).says(message);
    }
}

#[test]
fn no_value_makes_the_check_panic_or_hang() {
    let job = format!("{JOB}{SMALL}");
    let sandbox = sandbox("");
    let runner = jiban::Runner::start(Some(1)).unwrap();
    let is_digit = |at: usize| job.as_bytes()[at].is_ascii_digit();
    let starts =
        (1..job.len()).filter(|&at| is_digit(at) && b" [-".contains(&job.as_bytes()[at - 1]));
    let mut refused = 0;
    for start in starts {
        let end = start + job[start..].find([',', ']', ' ', '\n']).unwrap();
        for value in ["0", "1e-20", "1e25", "nan", "9223372036854775807", "[]", "''", "{}"] {
            sandbox
                .write("job.toml", &format!("format = 1\n{}{value}{}", &job[..start], &job[end..]));
            if let Err(error) = runner.check(&jiban::Job::new(sandbox.path("job.toml"))) {
                let text = error.to_string();
                assert!(
                    error.is_bad_input() && text.contains(", line ") && text.contains("help: "),
                    "{text}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused > 250, "{refused}");
}

#[test]
fn too_many_sites_are_refused_before_their_files_are_read() {
    let sandbox = sandbox("[steps.a]\ntask = 'hvsr'\nsites = 'sites.csv'\n");
    sandbox.write("sites.csv", &format!("name,records\n{}", "a,b\n".repeat(1_000_001)));
    sandbox.run(0, "out", &[]).expect(2).says("line 4: there are 1000001 sites");
}
