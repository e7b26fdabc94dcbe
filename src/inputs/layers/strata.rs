//! Layers of a job file whose properties may vary with depth.
//!
//! In a fitted basin a law must give a possible material down to the deepest datum. It is followed
//! to twice that depth if it stays possible, and is constant below.

use super::material::{MATERIAL_KEYS, NumberReader, sections, shear_speed, vp_key};
use crate::error::{Error, Result};
use crate::formats::models::{self, FLAT_TOLERANCE, check_believable};
use crate::formats::settings::{Section, Setting};
use crate::formats::table::units::{GROUND_DENSITY, WAVE_SPEED};
use crate::inputs::context::Context;
use crate::layered::{GradedModel, Law, LayerLaws, Profile, Relation, Stratum};

const GRADIENT_KEYS: [&str; 3] = ["vs_bottom_m_s", "vp_bottom_m_s", "density_bottom_kg_m3"];
/// Straight lines follow a law of depth within this share in a 3D model.
const BASIN_TOLERANCE: f64 = 3e-4;
/// In metres.
const DEEPEST: f64 = 6.4e6;

/// A layer as the job gives it, before its depths are known.
pub struct GivenLayer {
    place: String,
    content: LayerContent,
}

enum LayerContent {
    Laws(LayerLaws),
    Table(Profile),
}

/// A number, `{ at_surface, factor, exponent }`, or a list of `[depth, value]`.
fn law_of_depth(setting: &Setting, read: NumberReader) -> Result<Law> {
    if setting.is_table() {
        let power = setting.section(&["at_surface", "factor", "exponent"])?;
        return Ok(Law::Power {
            at_surface: power.need("at_surface")?.non_negative()?,
            factor: power.need("factor")?.number()?,
            exponent: power.need("exponent")?.between(0.01, 10.0)?,
        });
    } else if !setting.is_list() {
        return read(setting).map(Law::Constant);
    }
    let rows = setting.each(|row| match &row.children()[..] {
        [depth, value] if row.is_list() => Ok([depth.between(0.0, DEEPEST)?, read(value)?]),
        _ => Err(setting.expected("a number, a power law, or a list of [depth in m, value]")),
    })?;
    if !rows.is_sorted_by(|[upper, _], [lower, _]| upper <= lower) {
        return Err(setting.expected("rows of [depth in m, value] from the top down"));
    }
    Ok(Law::Table(rows))
}

/// The law under `key`, which is a gradient if the layer has `bottom_key` too.
fn law(layer: &Section, [key, bottom_key]: [&str; 2], read: NumberReader) -> Result<Option<Law>> {
    let own = layer.optional(key, |setting| law_of_depth(setting, read))?;
    match (own, layer.get(bottom_key)) {
        (own, None) => Ok(own),
        (Some(Law::Constant(top)), Some(bottom)) => Ok(Some(Law::gradient(top, read(&bottom)?))),
        (_, Some(bottom)) => Err(bottom
            .error(format!("`{bottom_key}` needs a number for the layer's top"))
            .help(format!("give `{key}` as one number"))),
    }
}

fn laws(layer: &Section) -> Result<LayerLaws> {
    let speed: NumberReader = |speed| speed.believable(&WAVE_SPEED);
    let quality = |key, read| layer.optional(key, |setting| law_of_depth(setting, read));
    layer.need("vs_m_s")?;
    let vp_key = vp_key(layer)?;
    let vp = match law(layer, ["vp_m_s", "vp_bottom_m_s"], speed)? {
        None => layer.optional(vp_key.key, |setting| law_of_depth(setting, vp_key.read))?,
        given => given,
    };
    Ok(LayerLaws {
        vs: law(layer, ["vs_m_s", "vs_bottom_m_s"], shear_speed)?.unwrap_or(Law::Constant(0.0)),
        vp: vp.map(|law| (vp_key.rule, law)),
        density: law(layer, ["density_kg_m3", "density_bottom_kg_m3"], |density| {
            density.believable(&GROUND_DENSITY)
        })?,
        qp: quality("qp", Setting::positive)?,
        qs: quality("qs", |quality| quality.between(0.01, 1e9))?,
        q_exponent: layer.optional("q_exponent", |power| power.between(0.0, 1.0))?.unwrap_or(0.0),
    })
}

impl GivenLayer {
    fn read(layer: &Section, relation: &Relation, context: &mut Context) -> Result<Self> {
        let place = layer.place().to_owned();
        let Some(table) = layer.get("table") else {
            return Ok(Self { place, content: LayerContent::Laws(laws(layer)?) });
        };
        let mut others = MATERIAL_KEYS.iter().chain(&GRADIENT_KEYS);
        if let Some(idle) = others.find_map(|key| layer.get(key)) {
            return Err(idle
                .error(format!("`{}` has no effect beside `table`", idle.key()))
                .help("make it a column of the table"));
        }
        let read = models::read_graded(&context.text(&table)?, relation, &mut context.warnings)?;
        match &read.models[..] {
            [one] => Ok(Self { place, content: LayerContent::Table(one.profile()) }),
            _ => Err(table.expected("a table of one model")),
        }
    }

    /// The layers of a list, which have no thickness.
    pub fn read_all(
        list: &Setting,
        relation: &Relation,
        context: &mut Context,
    ) -> Result<Vec<Self>> {
        let layers = sections(list, &[&MATERIAL_KEYS[..], &GRADIENT_KEYS, &["table"]].concat())?;
        layers.iter().map(|layer| Self::read(layer, relation, context)).collect()
    }

    fn checked(&self, make: impl Fn(&LayerLaws) -> Result<Stratum>) -> Result<Stratum> {
        let stratum = match &self.content {
            LayerContent::Laws(laws) => make(laws),
            LayerContent::Table(profile) => Ok(Stratum::OfDepth(profile.clone())),
        };
        let believed = |stratum: Stratum| {
            if !stratum.is_uniform() {
                stratum.materials().iter().try_for_each(check_believable)?;
            }
            Ok(stratum)
        };
        stratum.and_then(believed).map_err(|error: Error| error.at(&self.place))
    }

    /// For a basin in which it lies somewhere between these depths; the bedrock's base is infinite.
    pub fn stratum(&self, relation: &Relation, range: [f64; 2]) -> Result<Stratum> {
        self.checked(|laws| laws.stratum(relation, range, BASIN_TOLERANCE))
    }
}

/// A list of layers, each but the last with its `thickness_m`.
pub fn flat_model(
    list: &Setting,
    relation: &Relation,
    context: &mut Context,
) -> Result<GradedModel> {
    let layers =
        sections(list, &[&MATERIAL_KEYS[..], &GRADIENT_KEYS, &["table", "thickness_m"]].concat())?;
    let mut model = GradedModel { strata: Vec::new(), thicknesses: Vec::new() };
    for (index, layer) in layers.iter().enumerate() {
        let thickness = match layer.get("thickness_m") {
            _ if index + 1 < layers.len() => {
                Some(layer.need("thickness_m")?.between(1e-6, DEEPEST)?)
            }
            Some(given) if given.number()? != 0.0 => {
                return Err(given
                    .error("the last layer is the half-space, which has no base")
                    .help("remove `thickness_m`, or add a half-space below this layer"));
            }
            _ => None,
        };
        let top = model.bases().last().unwrap_or(0.0);
        let stratum = GivenLayer::read(layer, relation, context)?
            .checked(|laws| laws.flat_stratum(relation, top, thickness, FLAT_TOLERANCE))?;
        model.push(stratum, thickness).map_err(|error| error.at(layer.place()))?;
    }
    Ok(model)
}
