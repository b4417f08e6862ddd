//! A magnet's coils or rings one by one, with what each costs a spacecraft.

use std::f64::consts::PI;

use mn_geometry::Winding;

use crate::Fault;
use crate::magnet::{Body, Coil, MagnetSpec, Ring};

/// kg/m³ of sintered NdFeB.
const RING_DENSITY: f64 = 7500.0;
/// The usual share of a coil's section that is copper.
const FILL: f64 = 0.7;
/// Pure copper's at 20 °C, in kg/m³ and Ω m (CRC Handbook of Chemistry and Physics).
const COPPER_DENSITY: f64 = 8960.0;
const COPPER_RESISTIVITY: f64 = 1.678e-8;

/// One coil or ring.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its currents.
    pub windings: Vec<Winding>,
    /// Its mass and the power that it takes, unless it has no volume.
    pub cost: Option<[f64; 2]>,
}

impl Body {
    fn section(&self) -> f64 {
        (self.radii[1] - self.radii[0]) * (self.span[1] - self.span[0])
    }

    fn volume(&self) -> f64 {
        PI * (self.radii[0] + self.radii[1]) * self.section()
    }
}

impl MagnetSpec {
    /// Its parts. A table has none.
    pub fn parts(&self) -> Result<Vec<Part>, Fault> {
        let of_coil = |(coil, body): (&Coil, Body)| {
            let fill = coil.fill.unwrap_or(FILL);
            let current_density = coil.turns * coil.current.si / (fill * body.section());
            let cost = [COPPER_DENSITY, COPPER_RESISTIVITY * current_density.powi(2)];
            let cost = (body.section() > 0.0).then(|| cost.map(|each| each * fill * body.volume()));
            Ok(Part { windings: coil.windings("magnet")?, cost })
        };
        let of_ring = |(ring, body): (&Ring, Body)| {
            let mass = ring.density.as_ref().map_or(RING_DENSITY, |own| own.si) * body.volume();
            Ok(Part { windings: ring.windings("magnet")?, cost: Some([mass, 0.0]) })
        };
        match self {
            Self::Loop { .. } => Ok(vec![Part { windings: self.windings()?, cost: None }]),
            Self::Coils(coils) => coils.iter().zip(self.bodies()).map(of_coil).collect(),
            Self::Rings(rings) => rings.iter().zip(self.bodies()).map(of_ring).collect(),
            Self::None | Self::Table { .. } | Self::Map { .. } => Ok(Vec::new()),
        }
    }
}
