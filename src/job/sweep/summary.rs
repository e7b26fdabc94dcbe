//! The summary of a sweep: its members' parameters and results along `member`, and percentile maps.

use std::collections::HashSet;
use std::path::PathBuf;

use super::{SUMMARY, Sweep};
use crate::error::{Error, Result};
use crate::formats::dataset::{Dataset, Values, Variable};
use crate::formats::netcdf::{self, Draft};
use crate::geo::Projection;
use crate::job::Job;
use crate::job::file::JobFile;
use crate::job::output::{OutputFolder, stamp};

use crate::signal::quantile;

const PERCENTILES: [(&str, f64); 3] = [("p05", 0.05), ("p50", 0.5), ("p95", 0.95)];
/// A variable with more values than this, over all members, is kept in single precision.
const MOST_DOUBLES: usize = 1 << 20;

/// In the whole summary. It does not follow the memory, so that the summary is the same on any ranks.
const MOST_VALUES: usize = 300_000_000;
/// Of the members' warnings, this many different ones are passed on.
const MOST_WARNINGS: usize = 200;

/// One variable of one step, for each member that has it: its shape and its values.
struct Stack {
    like: Variable,
    members: Vec<Option<(Vec<usize>, Values)>>,
}

fn same(first: &Values, second: &Values) -> bool {
    match (first, second) {
        (Values::Double(a), Values::Double(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs())
        }
        _ => first == second,
    }
}

/// Puts values of one shape into the corner of a larger one.
fn place<T: Clone>(whole: &mut [T], outer: &[usize], values: &[T], shape: &[usize]) {
    let width = shape.last().copied().unwrap_or(1).max(1);
    for (row, values) in values.chunks(width).enumerate() {
        let (mut rest, mut start, mut stride) = (row, 0, outer.last().copied().unwrap_or(1));
        for (own, outer) in shape.iter().zip(outer).rev().skip(1) {
            (start, stride, rest) = (start + rest % own * stride, stride * outer, rest / own);
        }
        whole[start..start + width].clone_from_slice(values);
    }
}

impl Stack {
    fn is_axis(&self) -> bool {
        self.like.dimensions == [&*self.like.name]
    }

    fn is_alike(&self) -> bool {
        self.members
            .iter()
            .flatten()
            .all(|own| self.members.iter().flatten().take(1).all(|first| same(&own.1, &first.1)))
    }

    /// The members one after another, each padded to `outer`.
    fn stacked(&self, outer: &[usize]) -> Values {
        fn padded<T: Clone>(
            stack: &Stack,
            outer: &[usize],
            missing: T,
            of: fn(&Values) -> Option<&Vec<T>>,
        ) -> Vec<T> {
            let size: usize = outer.iter().product();
            let mut all = vec![missing; size * stack.members.len()];
            for (whole, own) in all.chunks_mut(size.max(1)).zip(&stack.members) {
                own.iter()
                    .filter_map(|own| Some((&own.0, of(&own.1)?)))
                    .for_each(|(shape, values)| place(whole, outer, values, shape));
            }
            all
        }
        match self.like.values {
            Values::Single(_) => padded(self, outer, f32::NAN, |v| {
                if let Values::Single(v) = v { Some(v) } else { None }
            })
            .into(),
            _ => padded(self, outer, f64::NAN, |v| {
                if let Values::Double(v) = v { Some(v) } else { None }
            })
            .into(),
        }
    }
}

fn add_percentiles(summary: &mut Dataset, name: &str, stack: &Stack, axes: &[&str], all: &[f32]) {
    let size = all.len() / stack.members.len();
    let over_members = |node: usize| {
        all.iter().skip(node).step_by(size).map(|&value| value.into()).collect::<Vec<f64>>()
    };
    for (suffix, share) in PERCENTILES {
        let map: Vec<f32> =
            (0..size).map(|node| quantile(&over_members(node), share) as f32).collect();
        let meaning = format!(
            "percentile {:.0} over the members of the {}",
            100.0 * share,
            stack.like.text("long_name")
        );
        summary
            .add(&format!("{name}_{suffix}"), axes, &meaning, map)
            .unit(&stack.like.text("units"));
    }
}

/// Adds a step's variables, each with `prefix` before its name and those of its dimensions.
fn add_step(
    summary: &mut Dataset,
    stacks: Vec<Stack>,
    prefix: &str,
    has_maps: bool,
    warnings: &mut Vec<String>,
) {
    let mut uneven = Vec::new();
    for stack in stacks.iter().filter(|stack| stack.is_axis()) {
        let (name, own) = (format!("{prefix}{}", stack.like.name), stack.members.iter().flatten());
        let longest =
            own.map(|own| &own.1).max_by_key(|values| values.len()).unwrap_or(&stack.like.values);
        let values =
            if stack.is_alike() { longest.clone() } else { Values::numbered(longest.len()) };
        let variable = summary.axis(&name, "number, since the members' own differ", values);
        if stack.is_alike() {
            variable.attributes = stack.like.attributes.clone();
        } else {
            uneven.push(stack.like.name.clone());
        }
    }
    for stack in stacks {
        let is_uneven = stack.like.dimensions.iter().any(|axis| uneven.contains(axis));
        if matches!(stack.like.values, Values::Text(_)) || stack.is_axis() && !is_uneven {
            continue;
        }
        let name = format!(
            "{prefix}{}{}",
            stack.like.name,
            if stack.is_axis() { "_of_member" } else { "" }
        );
        let axes: Vec<String> =
            stack.like.dimensions.iter().map(|axis| format!("{prefix}{axis}")).collect();
        let axes: Vec<&str> = axes.iter().map(String::as_str).collect();
        let values =
            stack.stacked(&axes.iter().map(|axis| summary.length(axis)).collect::<Vec<_>>());
        let is_map = has_maps
            && stack.like.dimensions.ends_with(&["y".into(), "x".into()])
            && stack.like.name != "pgv_time";
        match &values {
            Values::Single(all) if is_map && !is_uneven => {
                add_percentiles(summary, &name, &stack, &axes, all)
            }
            _ if is_map => warnings
                .push(format!("`{name}` has no percentiles, since the members' grids differ")),
            _ => {}
        }
        let mut attributes = stack.like.attributes;
        attributes.retain(|(key, _)| ["long_name", "units", "comment"].contains(&&**key));
        summary.add(&name, &[&["member"], &axes[..]].concat(), "", values).attributes = attributes;
    }
}

impl Sweep {
    fn add_parameters(&self, summary: &mut Dataset) {
        for (index, (key, _)) in self.keys.iter().enumerate() {
            let values: Vec<toml::Value> =
                self.members.iter().filter_map(|own| own[index].parse().ok()).collect();
            let numbers: Option<Vec<f64>> =
                values.iter().map(|v| v.as_float().or(v.as_integer().map(|n| n as f64))).collect();
            let texts = values
                .iter()
                .map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
            let name =
                key.trim_start_matches("steps.").replace(|c: char| !c.is_alphanumeric(), "_");
            let mut name = format!("parameter_{name}");
            if summary.variables.iter().any(|variable| variable.name == name) {
                name += &format!("_{}", index + 1);
            }
            let values = numbers.map_or_else(|| Values::labels(texts), Values::Double);
            summary.add(&name, &["member"], key, values).with("key", key.as_str());
        }
    }

    /// Reads one step of the members that are `sound`, keeping the variables that fit into `room` values
    /// and are laid out alike. Also gives the first member's attributes.
    fn stacks(
        &self,
        folder: &OutputFolder,
        step: &str,
        sound: &[bool],
        room: &mut usize,
        warnings: &mut Vec<String>,
    ) -> Result<(Vec<Stack>, Dataset)> {
        let mut told = HashSet::new();
        let (mut stacks, mut first, mut omitted) = (Vec::<Stack>::new(), None, Vec::new());
        for member in (0..sound.len()).filter(|&member| sound[member]) {
            let mut result =
                netcdf::read(&Self::folder(&folder.path, member + 1).join(format!("{step}.nc")))?;
            let own = result
                .text_attribute("warnings")
                .unwrap_or_default()
                .replace("\n  help:", "; help:");
            let fresh = own
                .lines()
                .filter(|line| told.len() < MOST_WARNINGS && told.insert(line.to_string()));
            warnings.extend(
                fresh.map(|line| format!("{step}, first in member {}: {line}", member + 1)),
            );
            let mut variables = std::mem::take(&mut result.variables);
            variables.sort_by_key(|variable| {
                variable.name != "pgv" && variable.dimensions != [&*variable.name]
            });
            variables
                .retain(|variable| variable.name != "crs" && !omitted.contains(&variable.name));
            for mut variable in variables {
                let (values, count) = (
                    std::mem::replace(&mut variable.values, Values::Text(Vec::new())),
                    sound.len(),
                );
                let (size, is_axis) =
                    (values.len() * count, variable.dimensions == [&*variable.name]);
                let shape = variable.dimensions.iter().map(|axis| result.length(axis)).collect();
                let index = stacks
                    .iter()
                    .position(|stack| stack.like.name == variable.name)
                    .unwrap_or(stacks.len());
                let is_unlike = stacks
                    .get(index)
                    .is_some_and(|stack| stack.like.dimensions != variable.dimensions);
                if is_unlike || index == stacks.len() && !is_axis && size > *room {
                    let reason = if is_unlike {
                        "has other dimensions in some members"
                    } else {
                        "is too large"
                    };
                    warnings.push(format!(
                        "`{}` of {step} {reason}, so only the members' folders have it",
                        variable.name
                    ));
                    stacks.retain(|stack| stack.like.name != variable.name);
                    omitted.push(variable.name);
                    continue;
                } else if index == stacks.len() {
                    *room = room.saturating_sub(size);
                    let is_single = !is_axis
                        && (size > MOST_DOUBLES
                            || variable.dimensions.ends_with(&["y".into(), "x".into()]));
                    if !matches!(values, Values::Text(_)) {
                        variable.values = if is_single {
                            Values::Single(Vec::new())
                        } else {
                            Values::Double(Vec::new())
                        };
                    }
                    stacks.push(Stack { like: variable, members: vec![None; count] });
                }
                let values = match (&stacks[index].like.values, values) {
                    (Values::Single(_), Values::Double(values)) => {
                        Values::Single(values.iter().map(|&v| v as f32).collect())
                    }
                    (_, values) => values,
                };
                stacks[index].members[member] = Some((shape, values));
            }
            first.get_or_insert(result);
        }
        Ok((stacks, first.unwrap_or_default()))
    }

    /// Writes the summary. Gives its path, and the number of members and of their sites that failed.
    pub(super) fn summarise(
        &self,
        job: &Job,
        folder: &OutputFolder,
        errors: &[(usize, Error)],
    ) -> Result<(PathBuf, usize)> {
        let (mut statuses, mut messages) = (Vec::new(), Vec::new());
        for (ending, member) in self.endings(&folder.path).zip(1..) {
            let own =
                errors.iter().find(|error| error.0 == member).map(|error| error.1.to_string());
            let stored = ending
                .as_ref()
                .and_then(|status| status.unfinished())
                .map(|step| step.message.clone());
            let failure = own.or(stored).or(ending.is_none().then(|| "it has not run".into()));
            let notes = ending
                .iter()
                .flat_map(|status| &status.steps)
                .filter(|step| !step.message.is_empty());
            let notes = notes
                .map(|step| format!("{}: {}", step.name, step.message))
                .collect::<Vec<_>>()
                .join("; ");
            statuses.push(if failure.is_some() { 1 } else { 2 * i32::from(!notes.is_empty()) });
            messages.push(failure.unwrap_or(notes));
        }
        let sound: Vec<bool> = statuses.iter().map(|status| *status != 1).collect();
        let failures = statuses.iter().filter(|status| **status != 0).count();
        let mut warnings: Vec<String> = (0..sound.len())
            .filter(|&n| !sound[n])
            .map(|n| format!("member {} failed: {}", n + 1, messages[n]))
            .collect();
        let mut summary = Dataset::default();
        summary.axis("member", "member number", Values::numbered(sound.len()));
        summary
            .add("member_status", &["member"], "how the member ended", statuses)
            .flags("done failed some_sites_failed");
        summary.add("member_message", &["member"], "why it failed", messages);
        self.add_parameters(&mut summary);

        let (mut room, said) = (MOST_VALUES, warnings.len());
        let mut projection = None;
        // The last step, which is what the sweep is for, keeps its variables' names and comes first.
        for (index, step) in self.varied.iter().rev().enumerate() {
            let (stacks, about) = self.stacks(folder, step, &sound, &mut room, &mut warnings)?;
            let task = about.text_attribute("task").unwrap_or_default();
            let prefix =
                if index == 0 { String::new() } else { format!("{}_", step.replace('-', "_")) };
            add_step(
                &mut summary,
                stacks,
                &prefix,
                ["simulate", "compare"].contains(&&*task),
                &mut warnings,
            );

            projection = projection.or(about
                .text_attribute("projection")
                .and_then(|text| Projection::from_definition(&text)));
        }
        let unsaid = warnings[said..].iter().filter(|warning| warning.starts_with('`'));
        unsaid.for_each(|warning| log::warn!("{SUMMARY}: {warning}"));
        projection
            .into_iter()
            .for_each(|projection| crate::tasks::record_projection(&mut summary, projection));
        stamp(&mut summary, &JobFile::read(job, &mut Vec::new())?, [SUMMARY; 2]);
        summary.set("fingerprint", self.fingerprint.as_str());
        summary.set("varied_steps", self.varied.join(" "));
        summary.set("warnings", warnings.join("\n"));
        summary.set("failures", failures as i32);
        let path = folder.result_path(SUMMARY);
        let mut draft = Draft::create(&path)?;
        draft.put(&summary)?;
        draft.finish().map(|()| (path, failures))
    }
}
