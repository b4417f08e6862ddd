//! The `magnet` key, and the field that it describes.

use mn_geometry::{Magnet, MeasuredField, Winding};
use serde::{Deserialize, Serialize};

use crate::group::Varies::{AsPlace, Within};
use crate::range::{FIELDS, POSITIONS, RADII, number_within, within};
use crate::table::{null, rows_about, with_signs};
use crate::{Fault, require};
use mn_tables::quantity::{Current, Field, Length, MassDensity, Quantity};

const MOST_PARTS: usize = 1000;
/// The field may fall by this factor in the domain, at most.
const WIDEST_RATIO: f64 = 1e9;

/// What makes the field.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "the manual has a table of them")]
pub enum MagnetSpec {
    #[default]
    None,
    Loop {
        radius: Quantity<Length>,
        peak: Quantity<Field>,
    },
    Coils(Vec<Coil>),
    Rings(Vec<Ring>),
    Table {
        file: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z_unit: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        field_unit: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        field_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        sheet: Option<String>,
    },
    Map {
        file: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z_unit: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        r_unit: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        field_unit: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        z_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        r_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        field_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        radial_column: Option<ColumnName>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        sheet: Option<String>,
    },
}

/// The room that one part of a magnet takes.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    /// Its inner and outer radius.
    pub radii: [f64; 2],
    /// z of its ends.
    pub span: [f64; 2],
}

/// The direction in which a ring is magnetised.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub enum Magnetisation {
    /// Along z.
    #[default]
    Axial,
    /// Away from the axis.
    Outward,
    /// Toward it.
    Inward,
}

/// A column of a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a heading in quotes, or a column's number from 1")]
pub enum ColumnName {
    /// From 1.
    Number(usize),
    /// As the table has it.
    Heading(String),
}

impl ColumnName {
    /// Either as text.
    pub fn text(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Heading(heading) => heading.clone(),
        }
    }
}

group! {
    /// A coil with no iron.
    Coil {
        /// Its inner radius
        radius: Quantity<Length>,
        /// z of its first turn
        from: Quantity<Length> where AsPlace,
        /// z of its last turn
        to: Quantity<Length> where AsPlace,
        /// Their number
        turns: f64,
        /// In each of them. A positive one makes a field along z
        current: Quantity<Current>,
        ..
        /// Default: `radius`
        outer_radius: Quantity<Length>,
        /// The share of its section that is copper, for its mass and its power. Default: 0.7
        fill: f64 where Within(0.01, 1.0),
    }
}

group! {
    /// A permanent magnet, whose recoil permeability is 1.
    Ring {
        /// It may be zero
        inner_radius: Quantity<Length>,
        /// More than `inner_radius`
        outer_radius: Quantity<Length>,
        /// z of its upstream face
        from: Quantity<Length> where AsPlace,
        /// z of its downstream face
        to: Quantity<Length> where AsPlace,
        /// A negative one turns it round
        remanence: Quantity<Field>,
        ..
        /// `Axial`, `Outward` or `Inward`. Default: `Axial`
        magnetisation: Magnetisation,
        /// For its mass. Default: `"7500 kg/m3"`, which is NdFeB's
        density: Quantity<MassDensity>,
    }
}

impl MagnetSpec {
    /// These `loops`, as coils of one turn.
    pub fn of_loops(loops: &[Winding]) -> Self {
        let coil = |one: &Winding| Coil {
            radius: Quantity::exact(one.radii[0]),
            from: Quantity::exact(one.span[0]),
            to: Quantity::exact(one.span[0]),
            turns: 1.0,
            current: Quantity::exact(one.current),
            outer_radius: None,
            fill: None,
        };
        Self::Coils(loops.iter().map(coil).collect())
    }

    /// Its currents. A table or a map has none.
    pub fn windings(&self) -> Result<Vec<Winding>, Fault> {
        let all = match self {
            Self::Loop { radius, peak } => {
                let peak = if peak.si == 0.0 { 0.0 } else { within("magnet.peak", peak, FIELDS)? };
                vec![Winding::single_loop(within("magnet.radius", radius, RADII)?, peak)]
            }
            Self::Coils(coils) => windings(coils, Coil::windings)?,
            Self::Rings(rings) => {
                windings(rings, Ring::windings).and_then(|all| check_apart(&self.bodies()).map(|()| all))?
            }
            Self::None | Self::Table { .. } | Self::Map { .. } => Vec::new(),
        };
        Ok(all.into_iter().filter(|winding| winding.current != 0.0).collect())
    }

    /// Its parts, where their shapes are known.
    pub fn bodies(&self) -> Vec<Body> {
        let of_coil = |coil: &Coil| Body {
            radii: [coil.radius.si, coil.outer_radius.as_ref().unwrap_or(&coil.radius).si],
            span: [coil.from.si, coil.to.si],
        };
        let of_ring = |ring: &Ring| Body {
            radii: [ring.inner_radius.si, ring.outer_radius.si],
            span: [ring.from.si, ring.to.si],
        };
        match self {
            Self::Loop { radius, .. } => vec![Body { radii: [radius.si; 2], span: [0.0; 2] }],
            Self::Coils(coils) => coils.iter().map(of_coil).collect(),
            Self::Rings(rings) => rings.iter().map(of_ring).collect(),
            Self::None | Self::Table { .. } | Self::Map { .. } => Vec::new(),
        }
    }

    /// The rows of a `table` of B or of |B|, with the field's signs.
    pub fn signed(table: &[(f64, f64)]) -> Vec<(f64, f64)> {
        with_signs(table)
    }

    /// The magnet of a tube, if it has a usable field all over `span`. `table` holds the rows of a `Table`.
    pub fn build(&self, table: &[(f64, f64)], span: [f64; 2]) -> Result<Magnet, Fault> {
        let magnet = match self {
            Self::Table { .. } => Magnet::Measured(MeasuredField::new(rows_about(&with_signs(table), span)?)),
            _ => {
                let windings = self.windings()?;
                let key = if let Self::Loop { .. } = self { "magnet.peak" } else { "magnet" };
                require(
                    !windings.is_empty(),
                    key,
                    "the magnet has no field, and the tube needs one. Only `axisymmetric: ()` can do without",
                )?;
                Magnet::Windings(windings)
            }
        };
        if let Some(z) = magnet.first_null(span) {
            return Err(null(z));
        }
        let strongest = magnet.strongest(span);
        let weakest = magnet.weakest(span);
        let range = format!("its field in the domain runs from {weakest:.2e} to {strongest:.2e} T");
        require(
            (1e-6..=1e3).contains(&strongest),
            "magnet",
            format!("{range}. Check its units, and that the domain lies in it"),
        )?;
        require(
            strongest < WIDEST_RATIO * weakest,
            "domain.to",
            format!("the magnet is too far: {range}. Shorten the domain"),
        )?;
        Ok(magnet)
    }
}

fn windings<T>(parts: &[T], build: impl Fn(&T, &str) -> Result<Vec<Winding>, Fault>) -> Result<Vec<Winding>, Fault> {
    require(parts.len() <= MOST_PARTS, "magnet", format!("the list may have {MOST_PARTS} parts at most"))?;
    let built: Result<Vec<_>, _> =
        parts.iter().enumerate().map(|(i, part)| build(part, &format!("magnet.{i}"))).collect();
    Ok(built?.concat())
}

/// Refuses two rings that would take the same room. They may touch.
fn check_apart(rings: &[Body]) -> Result<(), Fault> {
    /// m. It is far above round-off, and below any real ring's tolerance.
    const TOUCHING: f64 = 1e-6;
    let overlap = |[a, b]: [f64; 2], [c, d]: [f64; 2]| b.min(d) - a.max(c) > TOUCHING;
    rings.iter().enumerate().try_for_each(|(index, ring)| {
        let other =
            rings[..index].iter().position(|other| overlap(ring.radii, other.radii) && overlap(ring.span, other.span));
        other.map_or(Ok(()), |other| {
            let cause = format!(
                "it overlaps magnet.{other}, and two rings cannot be in one place. Move one, or change its radii"
            );
            Err(Fault::new(format!("magnet.{index}"), cause))
        })
    })
}

fn extent(key: &str, from: &Quantity<Length>, to: &Quantity<Length>) -> Result<[f64; 2], Fault> {
    let span = [within(&format!("{key}.from"), from, POSITIONS)?, within(&format!("{key}.to"), to, POSITIONS)?];
    require(span[0] <= span[1], &format!("{key}.to"), "it lies before `from`. Swap the two")?;
    Ok(span)
}

impl Coil {
    pub(crate) fn windings(&self, key: &str) -> Result<Vec<Winding>, Fault> {
        let inner = within(&format!("{key}.radius"), &self.radius, RADII)?;
        let outer_key = format!("{key}.outer_radius");
        let outer = self.outer_radius.as_ref().map_or(Ok(inner), |outer| within(&outer_key, outer, RADII))?;
        require(outer >= inner, &outer_key, "it must not be less than `radius`")?;
        let turns = number_within(&format!("{key}.turns"), self.turns, [1e-3, 1e7])?;
        self.fill.iter().try_for_each(|&fill| number_within(&format!("{key}.fill"), fill, [0.01, 1.0]).map(drop))?;
        let current = within(&format!("{key}.current"), &self.current, ["-10000 kA", "10000 kA"])?;
        Ok(vec![Winding { radii: [inner, outer], span: extent(key, &self.from, &self.to)?, current: turns * current }])
    }
}

impl Ring {
    pub(crate) fn windings(&self, key: &str) -> Result<Vec<Winding>, Fault> {
        let inner = within(&format!("{key}.inner_radius"), &self.inner_radius, ["0 m", RADII[1]])?;
        let outer = within(&format!("{key}.outer_radius"), &self.outer_radius, RADII)?;
        require(outer > inner, &format!("{key}.outer_radius"), "it must exceed `inner_radius`")?;
        let span = extent(key, &self.from, &self.to)?;
        require(span[0] < span[1], &format!("{key}.to"), "a ring needs a length: it must exceed `from`")?;
        let remanence = within(&format!("{key}.remanence"), &self.remanence, ["-10 T", "10 T"])?;
        let densities = ["100 kg/m3", "30000 kg/m3"];
        self.density.iter().try_for_each(|own| within(&format!("{key}.density"), own, densities).map(drop))?;
        require(remanence != 0.0, &format!("{key}.remanence"), "it must not be zero")?;
        Ok(match self.magnetisation.unwrap_or_default() {
            Magnetisation::Axial => Winding::of_ring([inner, outer], span, remanence).collect(),
            radial => {
                require(inner > 0.0, &format!("{key}.inner_radius"), "a ring that is magnetised along r needs a bore")?;
                let sign = if let Magnetisation::Inward = radial { -1.0 } else { 1.0 };
                Winding::of_radial_ring([inner, outer], span, sign * remanence).collect()
            }
        })
    }
}
