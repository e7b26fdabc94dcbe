//! Arguments and exit codes.

mod logger;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use jiban::{Error, Export, Job, Runner};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const SOME_SITES_FAILED: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  jiban check job.toml
  jiban run job.toml --set steps.quake.duration_s=30
  mpirun -n 8 jiban run job.toml --output results
  jiban export results/quake.nc --format sac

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
    /// Write the seismograms, models or maps of a result in another format
    Export(ExportArguments),
    /// Show what is read in records, curves, models, grids or results
    Inspect {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
struct ExportArguments {
    /// A step's result, or a model file
    #[arg(value_name = "RESULT.nc")]
    result: PathBuf,
    /// sac or mseed for seismograms; geopsy, model96 or csv for models; gmt for maps; openswpc or volume for basins
    #[arg(long)]
    format: String,
    /// Where the files go [default: a folder beside the result, named after it]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The date of time zero, such as 1943-09-10T17:36:00+09:00 [default: 1970-01-01T00:00:00Z]
    #[arg(long, value_name = "TIME")]
    origin_time: Option<String>,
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

fn export(arguments: ExportArguments) -> Result<u8, Error> {
    let export = Export::new(&arguments.result, &arguments.format);
    let export = arguments.origin_time.iter().fold(export, |export, time| export.origin_time(time));
    let folder = arguments.output.unwrap_or_else(|| arguments.result.with_extension(""));
    log::info!("wrote {} files into {}", export.write(&folder)?.len(), folder.display());
    Ok(0)
}

/// Goes on after a file that cannot be read.
fn inspect(files: &[PathBuf]) -> u8 {
    let show = |file| match jiban::inspect(file) {
        Ok(text) => write!(std::io::stdout(), "{text}").map_or(0, |()| 0),
        Err(error) => failure(&error, true),
    };
    files.iter().map(show).fold(0, u8::max)
}

fn run(runner: &Runner, job: &Job) -> Result<u8, Error> {
    runner.run(job).map(|outcome| if outcome.failures > 0 { SOME_SITES_FAILED } else { 0 })
}

fn check(runner: &Runner, job: &Job) -> Result<u8, Error> {
    let summary = runner.check(job)?;
    if runner.is_root() {
        write!(std::io::stdout(), "{summary}").ok();
    }
    Ok(0)
}

/// The error is reported while MPI is still up, so that no rank's exit can cut the message off.
fn on_all_ranks(
    arguments: &JobArguments,
    action: fn(&Runner, &Job) -> Result<u8, Error>,
) -> Result<u8, Error> {
    let runner = Runner::start(arguments.threads.map(usize::from))?;
    Ok(action(&runner, &arguments.job()).unwrap_or_else(|error| failure(&error, runner.is_root())))
}

pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    logger::install();
    let code = match command {
        Command::Run(arguments) => on_all_ranks(&arguments, run),
        Command::Check(arguments) => on_all_ranks(&arguments, check),
        Command::Export(arguments) => export(arguments),
        Command::Inspect { files } => Ok(inspect(&files)),
    };
    code.unwrap_or_else(|error| failure(&error, true)).into()
}
