//! Rules that complete a layer from its S-wave speed.

use serde::{Deserialize, Serialize};

use super::Layer;
use crate::error::{Error, Result};

/// An empirical rule for Vp, density and Q.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Relation {
    /// For saturated Japanese sediments, as in Ishida (2015), equations 4.1 to 4.4.
    Kitsunezaki,
}

impl Relation {
    pub const NAMES: [(&str, Self); 1] = [("kitsunezaki", Self::Kitsunezaki)];

    fn vp(self, vs: f64) -> f64 {
        1.11 * vs + 1290.0
    }

    fn density(self, vp: f64) -> f64 {
        let km_s = vp / 1000.0;
        1000.0 * (1.2475 + 0.399 * km_s - 0.026 * km_s * km_s)
    }

    fn qp(self, vp: f64) -> f64 {
        vp / 10.0
    }

    fn qs(self, vs: f64) -> f64 {
        vs / 20.0
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum VpRule {
    Speed(f64),
    RatioToVs(f64),
}

/// What is known of a layer besides its Vs. A given value wins over the relation.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct MaterialRule {
    pub vp: Option<VpRule>,
    pub density: Option<f64>,
    pub qp: Option<f64>,
    pub qs: Option<f64>,
    pub q_exponent: f64,
    pub relation: Option<Relation>,
}

impl MaterialRule {
    /// The whole layer; what neither a value nor the relation gives is NaN, or for Q infinite.
    pub fn layer(&self, thickness: f64, vs: f64) -> Layer {
        let relation = self.relation;
        let vp = match self.vp {
            Some(VpRule::Speed(vp)) => vp,
            Some(VpRule::RatioToVs(ratio)) => ratio * vs,
            None => relation.map_or(f64::NAN, |rule| rule.vp(vs)),
        };
        let solid = relation.filter(|_| vs > 0.0);
        Layer {
            thickness,
            vp,
            vs,
            density: self.density.or(relation.map(|rule| rule.density(vp))).unwrap_or(f64::NAN),
            qp: self.qp.or(solid.map(|rule| rule.qp(vp))).unwrap_or(f64::INFINITY),
            qs: self.qs.or(solid.map(|rule| rule.qs(vs))).unwrap_or(f64::INFINITY),
            q_exponent: self.q_exponent,
        }
    }

    /// Refuses a rule that leaves the layer incomplete or impossible at this Vs.
    pub fn check(&self, vs: f64) -> Result<()> {
        let given = self.vp.is_some() && self.density.is_some();
        if vs == 0.0 && !given {
            return Err(Error::input("no relation describes water")
                .help("give this layer its `vp_m_s` and `density_kg_m3`"));
        }
        if self.relation.is_none() && !given {
            return Err(Error::input("the layer lacks Vp or density").help(
                "give `vp_m_s` and `density_kg_m3`, or set `relation = \"kitsunezaki\"` in the step",
            ));
        }
        if self.relation.is_none() && vs > 0.0 && self.qp.is_some() != self.qs.is_some() {
            return Err(Error::input("the layer has only one of Qp and Qs")
                .help("give both `qp` and `qs`, or neither for an elastic layer"));
        }
        self.layer(0.0, vs).check_material()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KITSUNEZAKI: MaterialRule = MaterialRule {
        vp: None,
        density: None,
        qp: None,
        qs: None,
        q_exponent: 0.0,
        relation: Some(Relation::Kitsunezaki),
    };

    #[test]
    fn kitsunezaki_gives_the_bedrock_of_the_thesis() {
        let layer = KITSUNEZAKI.layer(0.0, 3000.0);
        assert!((layer.vp - 4620.0).abs() < 1e-9);
        assert!((layer.density - 2535.9256).abs() < 1e-4);
        assert!((layer.qp - 462.0).abs() < 1e-9 && layer.qs == 150.0);
    }

    #[test]
    fn given_values_win_and_feed_the_relation() {
        let rule = MaterialRule { vp: Some(VpRule::RatioToVs(2.0)), qs: Some(7.0), ..KITSUNEZAKI };
        let layer = rule.layer(0.0, 1000.0);
        assert_eq!((layer.vp, layer.qp, layer.qs), (2000.0, 200.0, 7.0));
        assert!((layer.density - 1941.5).abs() < 1e-9);
    }
}
