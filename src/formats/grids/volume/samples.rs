//! A volume as its file has it, and its completion by a relation.
//!
//! Samples whose Vs is missing or zero lie above the ground, whose surface is half-way to the first
//! solid sample. Columns are interpolated at equal depths below that surface. A hole under solid
//! ground is an error, unless it goes on to the column's end.

use std::path::Path;

use crate::basin::{MaterialSample, Properties, Volume, material_of, sample_of};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::models::check_believable;
use crate::geo::MapGrid;
use crate::layered::{Layer, MaterialRule, Relation, VpRule};

pub const TOO_MANY: &str = "it has too many samples under this grid; thin it out";
/// A relation is carried on to a Vs that is this factor outside its range, as mantle under a crust is.
const FARTHEST_BEYOND: f64 = 1.15;

/// Levels without a unit are in kilometres if they reach a Vs in m/s within a few of them.
struct KilometreTest {
    speed: f64,
    within: f64,
}

const SURELY_KM: KilometreTest = KilometreTest { speed: 3000.0, within: 300.0 };
const LIKELY_KM: KilometreTest = KilometreTest { speed: 4000.0, within: 6400.0 };

/// A volume as its file has it.
pub struct FileVolume {
    pub grid: MapGrid,
    pub in_degrees: bool,
    /// In metres downward, from the top.
    pub levels: Vec<f64>,
    /// Whether the file counts them upward, so that air is to be expected.
    pub are_elevations: bool,
    /// Whether the levels state no unit, in a file that has degrees or km/s.
    pub may_be_in_km: bool,
    /// By node and level; NaN in holes.
    pub values: Vec<MaterialSample>,
    /// Which of a sample's properties the file has.
    pub given: Properties<bool>,
    /// Variables whose names resemble that of a property which the file lacks.
    pub unused: Vec<String>,
}

/// What is found while the columns are completed.
struct ColumnTally {
    has_water: bool,
    /// Whether any column begins with air, water or holes.
    has_void: bool,
    /// The samples whose Vs lies outside the relation's range.
    beyond_relation: usize,
    /// The least depth at which a column ends before the last level.
    shortest: Option<f64>,
}

impl FileVolume {
    pub fn has_vp_and_density(&self) -> bool {
        self.given.vp && self.given.density
    }

    /// The whole material, and whether its Vs lies outside the relation's range.
    fn completed(&self, sample: MaterialSample, relation: &Relation) -> Result<(Layer, bool)> {
        let mut values = sample.to_array().into_iter().zip(self.given.to_array());
        if values.any(|(value, is_given)| is_given && value.is_nan()) {
            return Err(Error::input("the volume has a hole under solid ground")
                .help("fill it in every variable"));
        }
        let own = material_of(sample);
        let rule = MaterialRule {
            vp: self.given.vp.then_some((VpRule::Speed, own.vp)),
            density: self.given.density.then_some(own.density),
            qp: self.given.qp.then_some(own.qp),
            qs: self.given.qs.then_some(own.qs),
            q_exponent: 0.0,
        };
        let [low, high] = relation.range();
        let nearest = own.vs.clamp(low, high);
        if own.vs == nearest || (own.vs / nearest).ln().abs() > FARTHEST_BEYOND.ln() {
            return rule.checked(relation, 0.0, own.vs).map(|material| (material, false));
        }
        let end = rule.layer(relation, 0.0, nearest);
        let vp = if self.given.vp { own.vp } else { end.vp * own.vs / nearest };
        let material = Layer { vs: own.vs, vp, ..end };
        material.check_material().map(|()| (material, !self.has_vp_and_density()))
    }

    /// What a user must know of the top of the volume, from which all depths will count.
    fn datum_warning(&self, ground: &[f64], has_water: bool, has_void: bool) -> Option<String> {
        let [highest, lowest] = crate::signal::extremes(ground.iter().copied());
        let top = self.levels[0];
        let second = self.levels[1];
        if has_water {
            Some(format!(
                "its water is left out, and all depths count from the sea floor, which is down to {lowest:.0} m below its zero; `topography = true` keeps it"
            ))
        } else if has_void && lowest > 0.0 && (!self.are_elevations || lowest > second - top) {
            Some(format!(
                "its samples begin down to {lowest:.0} m below its zero; that is taken as the ground or sea floor, from which all depths count"
            ))
        } else if !has_void && highest < 0.0 {
            Some(format!(
                "it has no air to show the ground, so all depths count from its top, {:.0} m above its zero",
                -highest
            ))
        } else if !has_void && top > second - top {
            Some(format!(
                "it begins {top:.0} m deep, and its first samples are carried up to the ground"
            ))
        } else {
            None
        }
    }

    /// Refuses levels that are surely in kilometres, and gives a warning if they may be.
    fn check_level_unit(&self, path: &Path) -> Result<Option<String>> {
        let fastest = self.values.iter().map(|sample| f64::from(sample.vs)).fold(0.0, f64::max);
        let thickness = self.levels[self.levels.len() - 1] - self.levels[0];
        let is_in_km = |test: KilometreTest| {
            self.may_be_in_km && fastest > test.speed && thickness < test.within
        };
        let message = format!(
            "its vertical axis states no `units` and may be in km: Vs reaches {fastest:.0} m/s within {thickness} m"
        );
        if is_in_km(SURELY_KM) {
            return Err(Error::input(message).in_file(path).help("give that axis its `units`"));
        }
        Ok(is_in_km(LIKELY_KM).then_some(message))
    }

    /// Air may be given a Vs of 0 too, but no Vp like water's.
    fn is_water(&self, sample: &MaterialSample, level: f64) -> bool {
        sample.vs == 0.0 && if self.given.vp { sample.vp > 1000.0 } else { level >= 0.0 }
    }

    fn completed_solid(
        &self,
        sample: MaterialSample,
        relation: &Relation,
        tally: &mut ColumnTally,
    ) -> Result<MaterialSample> {
        let (material, is_beyond) = self.completed(sample, relation)?;
        if material.is_fluid() {
            return Err(
                Error::input("Vs is 0 under solid ground").help("cut the volume above the fluid")
            );
        }
        tally.beyond_relation += usize::from(is_beyond);
        check_believable(&material)?;
        Ok(sample_of(&material))
    }

    /// Completes the solid samples of every column, and carries its last one on to the bottom.
    fn complete_columns(
        &self,
        values: &mut [MaterialSample],
        relation: &Relation,
        path: &Path,
    ) -> Result<ColumnTally> {
        let mut tally =
            ColumnTally { has_water: false, has_void: false, beyond_relation: 0, shortest: None };
        for (node, column) in values.chunks_mut(self.levels.len()).enumerate() {
            let is_solid = |sample: &MaterialSample| !sample.vs.is_nan() && sample.vs != 0.0;
            let Some(first) = column.iter().position(is_solid) else { continue };
            tally.has_void |= first > 0;
            tally.has_water |=
                (0..first).any(|index| self.is_water(&column[index], self.levels[index]));
            let last = column.iter().rposition(|sample| !sample.vs.is_nan()).unwrap_or(first);
            for (sample, level) in column[first..=last].iter_mut().zip(&self.levels[first..]) {
                *sample = self.completed_solid(*sample, relation, &mut tally).map_err(|error| {
                    let [x, y] = self.grid.position(node);
                    error.at(format!("{}, at {x}, {y} and {level} m deep", path.display()))
                })?;
            }
            if last + 1 < column.len() {
                tally.shortest =
                    Some(self.levels[last].min(tally.shortest.unwrap_or(f64::INFINITY)));
                let bottom = column[last];
                column[last..].fill(bottom);
            }
        }
        Ok(tally)
    }

    /// The relation gives what the file lacks. Without Q from either, the volume is elastic.
    pub fn into_volume(
        mut self,
        relation: &Relation,
        keeps_ground: bool,
        path: &Path,
        warnings: &mut Warnings,
    ) -> Result<Volume> {
        if !self.has_vp_and_density() && matches!(relation, Relation::None) {
            return Err(Error::input("the volume lacks Vp or density")
                .in_file(path)
                .help("set `relation = \"brocher\"`, or another relation, in the step"));
        }
        let mut notes = Vec::from_iter(self.check_level_unit(path)?);
        let mut values = std::mem::take(&mut self.values);
        let tally = self.complete_columns(&mut values, relation, path)?;
        let volume = Volume::new(self.grid, &self.levels, &values);

        if !self.unused.is_empty() {
            let names = self.unused.join(", ");
            notes.push(format!("not used: {names}; the names read are vs, vp, density, qp and qs"));
        }
        if !keeps_ground {
            notes.extend(self.datum_warning(&volume.ground, tally.has_water, tally.has_void));
        }
        if tally.beyond_relation > 0 {
            let [low, high] = relation.range();
            notes.push(format!(
            "{} sample(s) have a Vs outside the relation's {low} to {high} m/s, and take the Vp/Vs, density and Q of its end",
            tally.beyond_relation
        ));
        }
        if let Some(depth) = tally.shortest {
            notes.push(format!(
                "some columns end as shallow as {depth:.0} m, and their last samples carry on"
            ));
        }
        warnings.extend(notes.iter().map(|note| format!("{}: {note}", path.display())));
        Ok(volume)
    }
}
