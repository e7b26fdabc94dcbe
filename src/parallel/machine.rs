//! What the machine allows this process.

use std::fs::read_to_string;
use std::path::Path;

#[derive(Clone, Copy, Debug)]
pub struct Resources {
    pub ranks: usize,
    /// On this rank.
    pub threads: usize,
    /// Bytes, on the most crowded node; None where the system does not tell.
    pub memory_per_rank: Option<f64>,
}

fn proc_field(file: &str, name: &str) -> Option<String> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name)).map(|value| value.trim().to_owned())
}

/// Equal on ranks of one node that compete for the same cores.
pub fn allowed_cores() -> Option<String> {
    proc_field("/proc/self/status", "Cpus_allowed_list:")
}

/// The node's memory in bytes, or the control group's limit (as SLURM sets one) if that is lower.
pub fn memory_limit() -> Option<f64> {
    let total = proc_field("/proc/meminfo", "MemTotal:")?;
    let mut limit = total.strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0;
    for line in read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read_to_string(Path::new(root).join(group).join(file)).unwrap_or_default();
            limit = text.trim().parse().map_or(limit, |bytes| limit.min(bytes));
        }
    }
    Some(limit)
}
