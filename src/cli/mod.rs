//! Arguments and exit codes.

mod logger;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use jiban::{Error, Job, Runner};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const SOME_SITES_FAILED: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  jiban check job.toml
  jiban run job.toml --set steps.quake.duration_s=30
  mpirun -n 8 jiban run job.toml --output results

Exit codes: 0 done; 2 the job or an input is wrong; 3 done, but some sites failed; 1 anything else.";

/// From site surveys to a 3D basin model and its earthquake shaking.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the steps of a job, alone or under mpirun or srun
    Run(JobArguments),
    /// Check a job and its inputs, and estimate grid, memory, disk and time
    Check(JobArguments),
}

#[derive(Args)]
struct JobArguments {
    /// The job file
    #[arg(value_name = "JOB.toml")]
    job: PathBuf,
    /// Where the results go [default: out/<job name>]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Threads on each rank [default: its share of the allowed cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Change a value of the job, such as steps.quake.grid.spacing_m=50
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned()));
    parts.ok_or("write it as KEY=VALUE")
}

impl JobArguments {
    fn job(&self) -> Job {
        let job = self.output.iter().fold(Job::new(&self.job), Job::output);
        self.set.iter().fold(job, |job, (key, value)| job.set(key, value))
    }
}

fn failure(error: &Error, report: bool) -> u8 {
    if report {
        log::error!("{error}");
    }
    if error.is_bad_input() { BAD_INPUT } else { FAILED }
}

pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    logger::install();
    let (Command::Run(arguments) | Command::Check(arguments)) = &command;
    let runner = match Runner::start(arguments.threads.map(usize::from)) {
        Ok(runner) => runner,
        Err(error) => return failure(&error, true).into(),
    };
    let code = match command {
        Command::Run(_) => (runner.run(&arguments.job()))
            .map(|outcome| if outcome.failures > 0 { SOME_SITES_FAILED } else { 0 }),
        Command::Check(_) => runner.check(&arguments.job()).map(|summary| {
            if runner.is_root() {
                write!(std::io::stdout(), "{summary}").ok();
            }
            0
        }),
    };
    code.unwrap_or_else(|error| failure(&error, runner.is_root())).into()
}
