//! Layers in job files and in results.

use super::context::Context;
use crate::error::{Error, Result};
use crate::formats::dataset::Dataset;
use crate::formats::model::{self, MOST_LAYERS, Models};
use crate::formats::settings::{Section, Setting};
use crate::formats::units::{GROUND_DENSITY, WAVE_SPEED};
use crate::layered::{Layer, LayeredModel, MaterialRule, Relation, VpRule};

pub const MATERIAL_KEYS: [&str; 7] =
    ["vs_m_s", "vp_m_s", "vp_vs_ratio", "density_kg_m3", "qp", "qs", "q_exponent"];

/// A variable's name, meaning and unit, and its place in a layer.
type Property = (&'static str, &'static str, &'static str, fn(&mut Layer) -> &mut f64);

pub const THICKNESS: Property =
    ("thickness", "layer thickness; 0 for the half-space", "m", |l| &mut l.thickness);
pub const MATERIAL: [Property; 6] = [
    ("vs", "S-wave speed", "m s-1", |layer| &mut layer.vs),
    ("vp", "P-wave speed", "m s-1", |layer| &mut layer.vp),
    ("density", "density", "kg m-3", |layer| &mut layer.density),
    ("qp", "quality factor of P waves; infinite if elastic", "1", |layer| &mut layer.qp),
    ("qs", "quality factor of S waves; infinite if elastic", "1", |layer| &mut layer.qs),
    ("q_exponent", "power of the frequency by which Q grows from 1 Hz", "1", |layer| {
        &mut layer.q_exponent
    }),
];

pub fn relation(step: &Section) -> Result<Option<Relation>> {
    step.optional("relation", |setting| setting.choice(&Relation::NAMES))
}

/// The sections of a list of layers.
pub fn sections(layers: &Setting, keys: &[&str]) -> Result<Vec<Section>> {
    let sections = layers.each(|layer| layer.section(keys))?;
    if sections.len() > MOST_LAYERS {
        return Err(layers.expected(&format!("at most {MOST_LAYERS} layers")));
    }
    Ok(sections)
}

/// An S-wave speed; 0 is water.
pub fn shear_speed(setting: &Setting) -> Result<f64> {
    if setting.number()? == 0.0 { Ok(0.0) } else { setting.believable(&WAVE_SPEED) }
}

pub fn material_rule(layer: &Section, relation: Option<Relation>) -> Result<MaterialRule> {
    let vp = layer.either(&["vp_m_s", "vp_vs_ratio"])?.map(|setting| match setting.key() {
        "vp_m_s" => setting.believable(&WAVE_SPEED).map(VpRule::Speed),
        _ => setting.between(1.16, 200.0).map(VpRule::RatioToVs),
    });
    Ok(MaterialRule {
        vp: vp.transpose()?,
        density: layer.optional("density_kg_m3", |setting| setting.believable(&GROUND_DENSITY))?,
        qp: layer.optional("qp", Setting::positive)?,
        qs: layer.optional("qs", Setting::positive)?,
        q_exponent: layer.optional("q_exponent", |power| power.between(0.0, 1.0))?.unwrap_or(0.0),
        relation,
    })
}

/// Adds a variable for each property; None is a missing layer.
pub fn add_layers(
    result: &mut Dataset,
    dimensions: &[&str],
    properties: &[Property],
    layers: &[Option<Layer>],
) {
    for (name, meaning, unit, place) in properties {
        let values =
            layers.iter().map(|layer| layer.map_or(f64::NAN, |mut layer| *place(&mut layer)));
        result.add(name, dimensions, meaning, values.collect::<Vec<_>>()).unit(unit);
    }
}

/// The inverse of `add_layers`; a property that is not asked for is zero.
pub fn read_layers(
    result: &Dataset,
    dimensions: &[&str],
    properties: &[Property],
) -> Result<Vec<Layer>> {
    let mut layers = Vec::new();
    for (name, _, _, place) in properties {
        let values = result.numbers(name, dimensions)?;
        layers.resize(values.len(), Layer::new(0.0, 0.0, 0.0, 0.0));
        layers.iter_mut().zip(values).for_each(|(layer, value)| *place(layer) = *value);
    }
    Ok(layers)
}

/// A site of an `invert` result.
pub struct InvertedSite {
    pub name: String,
    pub position: Option<[f64; 2]>,
    pub model: LayeredModel,
}

/// The sites that have a model; `setting` is what named the result.
pub fn inverted_sites(
    result: &Dataset,
    setting: &Setting,
    context: &mut Context,
) -> Result<Vec<InvertedSite>> {
    let read = || {
        let layers =
            read_layers(result, &["site", "layer"], &[&MATERIAL[..], &[THICKNESS]].concat())?;
        let names = result.labels("site")?;
        let (x, y) = (result.numbers("x", &["site"])?, result.numbers("y", &["site"])?);
        let (mut sites, mut failed) = (Vec::new(), Vec::new());
        for (index, layers) in layers.chunks(layers.len() / names.len()).enumerate() {
            if layers[0].vs.is_nan() {
                failed.push(names[index].as_str());
                continue;
            }
            let position = Some([x[index], y[index]]).filter(|at| at.iter().all(|v| v.is_finite()));
            sites.push(InvertedSite {
                name: names[index].clone(),
                position,
                model: LayeredModel::new(layers.to_vec())?,
            });
        }
        if sites.is_empty() {
            return Err(Error::input("no site of the result has a model")
                .help("see its `message` variable"));
        }
        Ok((sites, failed))
    };
    let (sites, failed) = read().map_err(|error| error.at(setting.place()))?;
    if !failed.is_empty() {
        context
            .warn(setting.place(), format!("left out, for lack of a model: {}", failed.join(", ")));
    }
    Ok(sites)
}

/// The models of a table, or of the sites of an `invert` result.
pub fn models(
    setting: &Setting,
    relation: Option<Relation>,
    context: &mut Context,
) -> Result<Models> {
    if !context.names_result(setting)? {
        return model::read(&context.text(setting)?, relation, &mut context.warnings);
    }
    let (_, result) = context.result(setting, &["invert"])?;
    let sites = inverted_sites(&result, setting, context)?;
    let (names, models) = sites.into_iter().map(|site| (site.name, site.model)).unzip();
    Ok(Models { names: Some(names), models })
}
