//! The `[slurm]` table, the batch script that it describes, and its submission.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Job;
use super::director::{Director, Inherited};
use super::file::JobFile;
use super::sweep::Sweep;
use crate::error::{Error, Result};
use crate::formats::atomic;
use crate::formats::settings::{Section, Setting};
use crate::parallel::Resources;

const KEYS: [&str; 13] = [
    "name",
    "partition",
    "account",
    "nodes",
    "tasks",
    "threads",
    "time",
    "memory_mb",
    "modules",
    "launcher",
    "directives",
    "array",
    "requeues",
];
/// The body of the script, which scripts/slurm/job.sbatch shows too.
const RUN_AND_REQUEUE: &str = r#"
# SIGUSR1 comes ahead of the time limit. jiban then saves its state and stops, and the job requeues
# itself. SIGTERM comes with scancel or pre-emption; jiban saves too, and SLURM decides what follows.
is_cancelled=false is_warned=false launcher=
trap 'is_warned=true; kill -USR1 "$launcher" 2>/dev/null' USR1
trap 'is_cancelled=true' TERM
"${command[@]}" &
launcher=$!
# A signal ends a wait early.
while kill -0 "$launcher" 2>/dev/null; do wait "$launcher"; done
wait "$launcher"
status=$?
if [ "$status" -eq 75 ] || { $is_warned && [ "$status" -gt 128 ]; }; then
  if ! $is_cancelled && [ "${SLURM_RESTART_COUNT:-0}" -lt "$requeues" ]; then
    # One task of an array has the whole array's id, which would requeue them all.
    task=${SLURM_ARRAY_TASK_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol requeue "${task:-$SLURM_JOB_ID}"
  fi
fi
exit "$status"
"#;

/// The `[slurm]` table. Resources are those of one member if the sweep runs as a job array.
pub struct Request {
    name: Option<String>,
    /// Options of sbatch with their values.
    options: Vec<(&'static str, String)>,
    resources: Resources,
    minutes: Option<usize>,
    /// For each task.
    megabytes: Option<usize>,
    modules: Vec<String>,
    launcher: Vec<String>,
    directives: Vec<String>,
    /// With the most members that may run at once.
    array: Option<Option<usize>>,
    requeues: usize,
}

fn line(setting: &Setting) -> Result<String> {
    let text = Some(setting.text()?).filter(|text| !text.contains(char::is_control));
    text.map(str::to_owned).ok_or_else(|| setting.expected("text on one line"))
}

/// From sbatch's forms: minutes, `m:s`, `h:m:s`, `d-h`, `d-h:m` and `d-h:m:s`.
fn minutes(setting: &Setting) -> Result<usize> {
    let read = |text: &str| {
        let (days, clock) =
            text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
        let parts: Vec<u32> =
            clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let units: &[u64] =
            if days.is_some() || parts.len() == 3 { &[3600, 60, 1] } else { &[60, 1] };
        let seconds: u64 =
            parts.iter().zip(units).map(|(&part, unit)| u64::from(part) * unit).sum();
        let seconds =
            seconds + 86_400 * u64::from(days.map_or(Some(0u32), |days| days.parse().ok())?);
        (parts.len() <= units.len() && seconds > 0).then_some(seconds.div_ceil(60) as usize)
    };
    let found = setting.text().ok().map_or_else(|| setting.whole(1..=1 << 24).ok(), read);
    found.ok_or_else(|| setting.expected("minutes, or a time such as \"2:30:00\" or \"1-12\""))
}

/// One word of a shell's command.
fn word(text: &str) -> Result<String> {
    shlex::try_quote(text)
        .map(Into::into)
        .map_err(|_| Error::input(format!("{text:?} cannot stand in a script")))
}

/// The value of a directive. sbatch knows quotes and backslashes there, and expands nothing.
fn directive_value(text: &str) -> Result<String> {
    if text.contains(char::is_control) {
        return Err(
            Error::input(format!("{text:?} cannot stand in an #SBATCH line")).help("rename it")
        );
    }
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./,:%+@".contains(c));
    Ok(if is_plain {
        text.into()
    } else {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
    })
}

fn absolute(path: &Path) -> Result<String> {
    let text =
        std::path::absolute(path).ok().and_then(|path| path.into_os_string().into_string().ok());
    text.ok_or_else(|| {
        Error::input("this path cannot stand in a script").in_file(path).help("use a name in UTF-8")
    })
}

impl Request {
    pub fn read(top: &Section) -> Result<Self> {
        let table = top.get("slurm").unwrap_or_else(|| top.blank("slurm"));
        let section = table.section(&KEYS)?;
        let count = |key| section.optional(key, |count| count.whole(1..=1 << 24));
        let mut options = Vec::new();
        for key in ["partition", "account"] {
            options.extend(section.optional(key, line)?.map(|value| (key, value)));
        }
        let (nodes, tasks) = (count("nodes")?, count("tasks")?);
        if nodes.is_some() && tasks.is_some() && tasks < nodes {
            return Err(section
                .need("tasks")?
                .expected("at least one task for each node; it counts those of all nodes"));
        }
        options.extend(nodes.map(|nodes| ("nodes", nodes.to_string())));
        let lines = |key, read: fn(&Setting) -> Result<String>| {
            let given =
                section.get(key).filter(|list| !list.is_list() || !list.children().is_empty());
            given.map_or(Ok(Vec::new()), |list| list.each(read))
        };
        let directive = |item: &Setting| {
            let text = line(item)?.trim_start_matches("#SBATCH").trim().to_owned();
            Some(text)
                .filter(|text| text.starts_with('-'))
                .ok_or_else(|| item.expected("an option such as \"--qos=long\""))
        };
        let launcher = section.or("launcher", "srun");
        let array = section.or("array", false);
        if top.get("sweep").is_none() && array.boolean() != Ok(false) {
            return Err(array
                .error("the job has no `[sweep]` to run as an array")
                .help("remove `array`"));
        }
        Ok(Self {
            name: section.optional("name", line)?,
            options,
            resources: Resources {
                ranks: tasks.or(nodes).unwrap_or(1),
                threads: count("threads")?.unwrap_or(1),
                memory_per_rank: None,
            },
            minutes: section.optional("time", minutes)?,
            megabytes: count("memory_mb")?,
            modules: lines("modules", line)?,
            launcher: match launcher.is_list() {
                true => lines("launcher", line)?,
                false => shlex::split(&line(&launcher)?)
                    .ok_or_else(|| launcher.expected("a command with its quotes closed"))?,
            },
            directives: lines("directives", directive)?,
            array: match array.boolean() {
                Ok(is_array) => is_array.then_some(None),
                Err(_) => Some(Some(array.whole(1..=1 << 24)?)),
            },
            requeues: section.or("requeues", 20).whole(0..=10_000)?,
        })
    }

    /// The minutes, and the megabytes of a task, that `check` suggests; with room, since it is rough.
    fn needs(&self, job: &Job, sweep: Option<&Sweep>) -> Result<[usize; 2]> {
        let members = sweep.filter(|_| self.array.is_none()).map_or(1, |sweep| sweep.members.len());
        let own = sweep.map_or(self.resources, |sweep| sweep.groups(members, self.resources).1);
        let mut director = sweep.map_or_else(
            || Director::new(job, own, Inherited::default()),
            |sweep| sweep.director(job, own),
        )?;
        director.announce(&mut HashSet::new());
        let (mut seconds, mut bytes) = (0.0, 0.0f64);
        for (name, estimate) in director.estimates() {
            let is_varied =
                sweep.is_some_and(|sweep| sweep.varied.iter().any(|varied| varied == name));
            seconds += estimate.core_seconds * if is_varied { members as f64 } else { 1.0 };
            bytes = bytes.max(estimate.memory_per_rank);
        }
        let cores = (self.resources.ranks * self.resources.threads) as f64;
        Ok([(10.0 + 2.5 * seconds / cores / 60.0) as usize, (400.0 + 1.3 * bytes / 1e6) as usize])
    }

    fn script(&self, job: &Job, sweep: Option<&Sweep>) -> Result<String> {
        let (Resources { ranks, threads, .. }, [minutes, megabytes]) =
            (self.resources, self.needs(job, sweep)?);
        let (minutes, output) = (self.minutes.unwrap_or(minutes), absolute(&job.output_folder())?);
        let array = self.array.zip(sweep).map(|(most, sweep)| {
            format!(
                "1-{}{}",
                sweep.members.len(),
                most.map_or(String::new(), |most| format!("%{most}"))
            )
        });
        // SLURM reads `%` in the log's whole path as a pattern, and drops backslashes.
        let logs =
            if output.contains('\\') { String::new() } else { output.replace('%', "%%") + "/" };
        let mut options = vec![(
            "job-name",
            self.name
                .clone()
                .unwrap_or(job.path.file_stem().unwrap_or_default().display().to_string()),
        )];
        options.extend(
            self.options.iter().cloned().chain(array.clone().map(|range| ("array", range))),
        );
        options.extend([
            ("ntasks", ranks.to_string()),
            ("cpus-per-task", threads.to_string()),
            ("time", format!("{}:{:02}:00", minutes / 60, minutes % 60)),
            ("output", format!("{logs}slurm-{}.log", if array.is_some() { "%A_%a" } else { "%j" })),
            ("open-mode", "append".into()),
            // SLURM may send it up to a minute early.
            ("signal", format!("B:USR1@{}", (6 * minutes).clamp(20, 600))),
        ]);
        // sbatch refuses two ways of asking for memory.
        let is_memory = |directive: &String| {
            directive
                .split(['=', ' '])
                .next()
                .is_some_and(|option| ["--mem", "--mem-per-cpu", "--mem-per-gpu"].contains(&option))
        };
        if !self.directives.iter().any(is_memory) {
            options.push((
                "mem-per-cpu",
                format!("{}M", self.megabytes.unwrap_or(megabytes).div_ceil(threads)),
            ));
        }
        let mut text = "#!/bin/bash\n".to_owned();
        for (option, value) in options {
            writeln!(text, "#SBATCH --{option}={}", directive_value(&value)?).ok();
        }
        for directive in ["--requeue"]
            .into_iter()
            .filter(|_| self.requeues > 0)
            .chain(self.directives.iter().map(String::as_str))
        {
            writeln!(text, "#SBATCH {directive}").ok();
        }
        writeln!(text, "\ncd {} || exit 1", word(&absolute(Path::new("."))?)?).ok();
        for module in &self.modules {
            writeln!(text, "module load {} || exit 1", word(module)?).ok();
        }
        let program = std::env::current_exe()
            .map_err(|error| Error::run(format!("cannot tell where jiban is: {error}")))?;
        let mut words = self.launcher.clone();
        words.extend([
            absolute(&program)?,
            "run".into(),
            absolute(&job.path)?,
            "--output".into(),
            output,
        ]);
        words.extend(
            job.changes
                .iter()
                .flat_map(|(key, value, _)| ["--set".into(), format!("{key}={value}")]),
        );
        let mut words: Vec<String> = words.iter().map(|own| word(own)).collect::<Result<_>>()?;
        words.extend(array.map(|_| "--member \"$SLURM_ARRAY_TASK_ID\"".into()));
        writeln!(
            text,
            "export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK\nrequeues={}\ncommand=({})",
            self.requeues,
            words.join(" ")
        )
        .ok();
        Ok(text + RUN_AND_REQUEUE)
    }
}

/// Gives the job's id.
fn sbatch(script: &Path, options: &[String]) -> Result<String> {
    let answer =
        Command::new("sbatch").arg("--parsable").args(options).arg(script).output().map_err(
            |error| {
                Error::run(format!("cannot start sbatch: {error}"))
                    .help(format!("on the cluster, run: sbatch {}", script.display()))
            },
        )?;
    let [id, complaint] = [&answer.stdout, &answer.stderr]
        .map(|bytes| String::from_utf8_lossy(bytes).trim().to_owned());
    match id
        .lines()
        .last()
        .and_then(|line| line.split(';').next())
        .filter(|_| answer.status.success())
    {
        Some(id) => Ok(id.to_owned()),
        None => Err(Error::run(format!("sbatch refused the job: {complaint}"))
            .in_file(script)
            .help("mend the job's `[slurm]` table")),
    }
}

/// Writes the script into the output folder and submits it, or on a dry run only gives it.
pub fn submit(job: &Job, is_dry_run: bool) -> Result<String> {
    let (request, sweep) = (JobFile::read(job, &mut Vec::new())?.slurm, Sweep::of(job)?);
    let script = request.script(job, sweep.as_ref())?;
    if is_dry_run {
        return Ok(script);
    }
    let path = PathBuf::from(absolute(&job.output_folder())?).join("job.sbatch");
    atomic::write(&path, script.as_bytes())?;
    let (mut text, mut options) = (String::new(), Vec::new());
    // So that the members do not spend their allocations waiting for the steps that they share.
    if sweep.is_some_and(|sweep| request.array.is_some() && !sweep.shared.is_empty()) {
        let id = sbatch(&path, &["--array=0".into()])?;
        writeln!(text, "Submitted batch job {id} for the shared steps").ok();
        options = vec![format!("--dependency=afterany:{id}")];
    }
    let id = sbatch(&path, &options)?;
    writeln!(text, "Submitted batch job {id}").ok();
    // The last member to end writes the summary, unless it is killed.
    if request.array.is_some() {
        let last = sbatch(&path, &["--array=0".into(), format!("--dependency=afterany:{id}")])?;
        writeln!(text, "Submitted batch job {last} for the summary").ok();
    }
    Ok(text)
}
