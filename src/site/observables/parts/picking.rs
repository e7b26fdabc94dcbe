//! Which of a model's modes a pick belongs to.
//!
//! Sensors at the surface see each mode with some chance, which is 1 unless the mode is trapped in a buried
//! slow layer. A pick of mode n belongs to the (n + 1)-th slowest mode that is seen, and a pick without a
//! number to any that is seen. Of the modes that it may belong to, the likeliest is taken.
//!
//! A chance p adds −2 ln p to χ². A group velocity or an ellipticity keeps its own mode, and is
//! weighted by that mode's chance.

use super::prediction::{Branch, ForwardModel, Sampling, Surprise};
use crate::layered::dispersion::{Effort, Guess, NumberedMode, RootRequest, SeenMode, Wave};

/// The relative error with which a mode's distance from a pick is weighed against its chance.
const USUAL_ERROR: f64 = 0.03;
/// How far a root is likely to have moved since the last model of a chain.
const CHAIN_STEP: f64 = 0.01;
/// The relative distance between two modes, before any is known.
const USUAL_GAP: f64 = 0.1;
/// Of the hidden modes that may lie between a pick and its own.
const MOST_HIDDEN: usize = 24;

/// The likeliest mode so far for one pick.
#[derive(Clone, Copy)]
struct Match {
    velocity: f64,
    surprise: Surprise,
    /// −2 ln of its likelihood.
    cost: f64,
}

impl Match {
    const NONE: Self = Self { velocity: f64::NAN, surprise: Surprise::NONE, cost: f64::INFINITY };

    /// Takes the mode if it is likelier. Tells whether one further from the pick could still be.
    fn consider(&mut self, velocity: f64, observed: f64, surprise: Surprise) -> bool {
        let distance = ((velocity / observed - 1.0) / USUAL_ERROR).powi(2);
        // The prior on the mode's number is left out, so that the choice changes halfway between two modes.
        let cost = distance + surprise.of_burial;
        if cost < self.cost {
            *self = Self { velocity, surprise, cost };
        }
        distance < self.cost
    }
}

struct PickedPoints<'a> {
    wave: Wave,
    frequencies: &'a [f64],
    observed: &'a [f64],
    /// Empty if there are none.
    last_values: &'a [f64],
}

/// A look through one pick's modes, one after another.
struct ModeScan {
    pick: usize,
    number: usize,
    is_upward: bool,
    /// The velocity of the mode before, and the relative distance to that from the one before it.
    last_mode: Option<(f64, f64)>,
    /// For a numbered pick: the chance that exactly 0, 1, … of the slower modes were seen.
    seen_below: Vec<f64>,
}

impl PickedPoints<'_> {
    fn mode(&self, pick: usize, number: usize) -> NumberedMode {
        let guess = match self.last_values.get(pick) {
            Some(&velocity) if velocity > 0.0 => Guess { velocity, error: CHAIN_STEP },
            _ => Guess { velocity: self.observed[pick], ..Guess::NONE },
        };
        NumberedMode { frequency: self.frequencies[pick], number, guess }
    }

    /// Far below its pick, a scan expects its modes to be evenly spaced.
    fn next_mode(&self, scan: &ModeScan) -> NumberedMode {
        let mut mode = self.mode(scan.pick, scan.number);
        if let Some((last, gap)) = scan.last_mode
            && scan.is_upward
            && !(last..last * (1.0 + 2.0 * gap)).contains(&mode.guess.velocity)
        {
            mode.guess = Guess { velocity: last * (1.0 + gap), error: 0.5 * gap };
        }
        mode
    }

    /// Shows each scan its next mode until `look` declines or the modes end. All scans advance together,
    /// which fills the vector lanes.
    fn scan(
        &self,
        forward: &mut ForwardModel,
        mut scans: Vec<ModeScan>,
        rounds: usize,
        mut look: impl FnMut(&mut ModeScan, SeenMode) -> bool,
    ) {
        for _ in 0..rounds {
            if scans.is_empty() {
                break;
            }
            let wanted: Vec<_> = scans.iter().map(|scan| self.next_mode(scan)).collect();
            let ForwardModel { model, dispersion, effort, .. } = forward;
            let mut modes = dispersion.numbered_modes(model, self.wave, &wanted, *effort);
            scans.retain_mut(|scan| {
                let mode = modes.next().filter(|mode| !mode.velocity.is_nan());
                let goes_on = mode.is_some_and(|mode| look(scan, mode));
                scan.last_mode = mode.map(|SeenMode { velocity, .. }| {
                    let gap = scan.last_mode.map_or(USUAL_GAP, |(last, _)| velocity / last - 1.0);
                    (velocity, gap.max(CHAIN_STEP))
                });
                let next = scan.number.checked_add_signed(if scan.is_upward { 1 } else { -1 });
                scan.number = next.unwrap_or(0);
                goes_on && next.is_some()
            });
        }
    }

    /// Looks up and down from each pick. Mode n has a prior weight of 1/(n + 1), or else a model with
    /// modes everywhere would fit any picks.
    fn without_numbers(&self, forward: &mut ForwardModel) -> Vec<Match> {
        let points = self.frequencies.iter().copied().zip(self.observed.iter().copied());
        let mut scans = Vec::new();
        for (pick, below) in
            forward.dispersion.modes_below(forward.model, self.wave, points).enumerate()
        {
            let scan = |number, is_upward| ModeScan {
                pick,
                number,
                is_upward,
                last_mode: None,
                seen_below: vec![],
            };
            scans.push(scan(below, true));
            scans.extend(below.checked_sub(1).map(|number| scan(number, false)));
        }
        let mut matches = vec![Match::NONE; self.observed.len()];
        self.scan(forward, scans, MOST_HIDDEN, |scan, mode| {
            let surprise = Surprise {
                of_burial: -2.0 * mode.chance.ln(),
                of_numbers: 2.0 * (scan.number as f64).ln_1p(),
            };
            matches[scan.pick].consider(mode.velocity, self.observed[scan.pick], surprise)
        });
        matches
    }

    /// Counts the seen modes from the slowest up, for the `doubtful` picks of mode `number`. Each comes with its
    /// slowest mode.
    fn past_hidden_modes(
        &self,
        forward: &mut ForwardModel,
        number: usize,
        doubtful: &[(usize, SeenMode)],
    ) -> Vec<Match> {
        let mut matches = vec![Match::NONE; self.observed.len()];
        let mut look = |scan: &mut ModeScan, SeenMode { velocity, chance }: SeenMode| {
            let ModeScan { pick, seen_below, .. } = scan;
            let of_burial = -2.0 * (chance * seen_below[number]).ln();
            let observed = self.observed[*pick];
            let surprise = Surprise { of_burial, ..Surprise::NONE };
            let may_improve = matches[*pick].consider(velocity, observed, surprise);
            for seen in (0..=number).rev() {
                let one_fewer = if seen > 0 { seen_below[seen - 1] } else { 0.0 };
                seen_below[seen] = (1.0 - chance) * seen_below[seen] + chance * one_fewer;
            }
            // No further mode can cost less than the chance that is left for it.
            let least_cost = -2.0 * seen_below.iter().sum::<f64>().ln();
            least_cost < matches[*pick].cost && (may_improve || velocity < observed)
        };
        let mut scans = Vec::new();
        for &(pick, slowest) in doubtful {
            let mut scan = ModeScan {
                pick,
                number: 1,
                is_upward: true,
                last_mode: Some((slowest.velocity, USUAL_GAP)),
                seen_below: vec![0.0; number + 1],
            };
            scan.seen_below[0] = 1.0;
            if look(&mut scan, slowest) {
                scans.push(scan);
            }
        }
        self.scan(forward, scans, number + MOST_HIDDEN, look);
        matches
    }
}

/// Appends the phase velocity of the mode that each pick of the branch belongs to; NaN where there is none.
pub fn picked_velocities(
    at: &Sampling,
    branch: &Branch,
    forward: &mut ForwardModel,
    values: &mut Vec<f64>,
) {
    let request = at.request(branch, forward);
    let observed = &at.observed[branch.points.clone()];
    let last_values = at.last_values.get(branch.points.clone()).unwrap_or_default();
    let picks =
        PickedPoints { wave: branch.wave, frequencies: request.frequencies, observed, last_values };
    let Some(number) = branch.mode else {
        for Match { velocity, surprise, .. } in picks.without_numbers(forward) {
            values.push(velocity);
            forward.surprise += surprise;
        }
        return;
    };
    let first = values.len();
    let mut doubtful = Vec::new();
    let ForwardModel { model, dispersion, effort, .. } = forward;
    if number == 0 && *effort == Effort::Screening {
        let wanted: Vec<_> = (0..observed.len()).map(|pick| picks.mode(pick, 0)).collect();
        for (pick, mode) in
            dispersion.numbered_modes(model, branch.wave, &wanted, *effort).enumerate()
        {
            values.push(mode.velocity);
            doubtful.extend((mode.chance < 1.0).then_some((pick, mode)));
        }
    } else {
        let roots = dispersion.solve(&RootRequest { guesses: observed, ..request });
        values.extend(roots[number..].iter().step_by(request.modes));
        let slowest: Vec<f64> = roots.iter().copied().step_by(request.modes).collect();
        for (pick, chances) in dispersion.chances(&request).chunks(request.modes).enumerate() {
            let mode = SeenMode { velocity: slowest[pick], chance: chances[0] };
            doubtful.extend(chances.iter().any(|chance| *chance < 1.0).then_some((pick, mode)));
        }
    }
    if !doubtful.is_empty() {
        let matches = picks.past_hidden_modes(forward, number, &doubtful);
        for (pick, _) in doubtful {
            values[first + pick] = matches[pick].velocity;
            forward.surprise += matches[pick].surprise;
        }
    }
}
