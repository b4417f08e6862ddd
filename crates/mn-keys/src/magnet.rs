//! The `magnet` key, and the field that it describes.

use mn_geometry::{Magnet, MeasuredField, Winding};
use serde::{Deserialize, Serialize};

use crate::range::{FIELDS, POSITIONS, RADII, number_within, within};
use crate::{Fault, require};
use mn_tables::quantity::{Current, Field, Length, Quantity, centimetres};

const MOST_PARTS: usize = 1000;
/// Rows of a table that are kept on each side of the domain, for the smoothing.
const MARGIN: usize = 20;
/// The field may fall by this factor in the domain, at most.
const WIDEST_RATIO: f64 = 1e9;

/// What makes the field.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "the manual has a table of them")]
pub enum MagnetSpec {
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
        from: Quantity<Length>,
        /// z of its last turn
        to: Quantity<Length>,
        /// Their number
        turns: f64,
        /// In each of them. A positive one makes a field along z
        current: Quantity<Current>,
        ..
        /// Default: `radius`
        outer_radius: Quantity<Length>,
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
        from: Quantity<Length>,
        /// z of its downstream face
        to: Quantity<Length>,
        /// A negative one turns it round
        remanence: Quantity<Field>,
        ..
    }
}

impl MagnetSpec {
    /// The magnet, if it has a usable field all over `span`. `table` holds the rows of a `Table`.
    pub fn build(&self, table: &[(f64, f64)], span: [f64; 2]) -> Result<Magnet, Fault> {
        let magnet = match self {
            Self::Loop { radius, peak } => {
                let radius = within("magnet.radius", radius, RADII)?;
                let peak = within("magnet.peak", peak, FIELDS)?;
                Magnet::Windings(vec![Winding::single_loop(radius, peak)])
            }
            Self::Coils(coils) => windings(coils, Coil::windings)?,
            Self::Rings(rings) => windings(rings, Ring::windings)?,
            Self::Table { .. } => Magnet::Measured(MeasuredField::new(rows_about(&with_signs(table), span)?)),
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

fn null(z: f64) -> Fault {
    let advice =
        "The tube's section is infinite there. Move domain.from or domain.to so that the domain lies on one side";
    Fault::new("magnet", format!("the field crosses zero at z = {}. {advice}", centimetres(z)))
}

fn windings<T>(parts: &[T], build: impl Fn(&T, &str) -> Result<Vec<Winding>, Fault>) -> Result<Magnet, Fault> {
    require(
        (1..=MOST_PARTS).contains(&parts.len()),
        "magnet",
        format!("the list must have from 1 to {MOST_PARTS} parts"),
    )?;
    let built: Result<Vec<_>, _> =
        parts.iter().enumerate().map(|(i, part)| build(part, &format!("magnet.{i}"))).collect();
    Ok(Magnet::Windings(built?.concat()))
}

fn extent(key: &str, from: &Quantity<Length>, to: &Quantity<Length>) -> Result<[f64; 2], Fault> {
    let span = [within(&format!("{key}.from"), from, POSITIONS)?, within(&format!("{key}.to"), to, POSITIONS)?];
    require(span[0] <= span[1], &format!("{key}.to"), "it lies before `from`. Swap the two")?;
    Ok(span)
}

impl Coil {
    fn windings(&self, key: &str) -> Result<Vec<Winding>, Fault> {
        let inner = within(&format!("{key}.radius"), &self.radius, RADII)?;
        let outer_key = format!("{key}.outer_radius");
        let outer = self.outer_radius.as_ref().map_or(Ok(inner), |outer| within(&outer_key, outer, RADII))?;
        require(outer >= inner, &outer_key, "it must not be less than `radius`")?;
        let turns = number_within(&format!("{key}.turns"), self.turns, [1e-3, 1e7])?;
        let current = within(&format!("{key}.current"), &self.current, ["-10000 kA", "10000 kA"])?;
        Ok(vec![Winding { radii: [inner, outer], span: extent(key, &self.from, &self.to)?, current: turns * current }])
    }
}

impl Ring {
    fn windings(&self, key: &str) -> Result<Vec<Winding>, Fault> {
        let inner = within(&format!("{key}.inner_radius"), &self.inner_radius, ["0 m", RADII[1]])?;
        let outer = within(&format!("{key}.outer_radius"), &self.outer_radius, RADII)?;
        require(outer > inner, &format!("{key}.outer_radius"), "it must exceed `inner_radius`")?;
        let span = extent(key, &self.from, &self.to)?;
        require(span[0] < span[1], &format!("{key}.to"), "a ring needs a length: it must exceed `from`")?;
        let remanence = within(&format!("{key}.remanence"), &self.remanence, ["-10 T", "10 T"])?;
        require(remanence != 0.0, &format!("{key}.remanence"), "it must not be zero")?;
        Ok(Winding::of_ring([inner, outer], span, remanence).collect())
    }
}

/// A table of |B| has a sharp notch where the field crosses zero. This gives the rows beyond it their sign again.
fn with_signs(table: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut rows = table.to_vec();
    let mut sign = 1.0;
    let mut since = 0;
    for (index, row) in rows.iter_mut().enumerate() {
        // A null lies just before this row if the rows around are far smoother with a change of sign there.
        if let Some(near) = table.get(index.wrapping_sub(3)..index + 3).filter(|_| index >= since) {
            let size = |i: usize| near[i].1.abs();
            let is_notch = near.iter().all(|row| row.1 * near[0].1 >= 0.0)
                && (size(0) > size(1) && size(1) > size(2) && size(3) < size(4) && size(4) < size(5))
                && size(0).min(size(5)) > 3.0 * size(2).min(size(3));
            let flipped: Vec<_> =
                near.iter().enumerate().map(|(i, row)| (row.0, if i < 3 { row.1 } else { -row.1 })).collect();
            if is_notch && roughness(&flipped) < 0.4 * roughness(near) {
                sign = -sign;
                since = index + 3;
            }
        }
        row.1 *= sign;
    }
    rows
}

/// The sum of the third divided differences' sizes.
fn roughness(rows: &[(f64, f64)]) -> f64 {
    let third = |four: &[(f64, f64)]| {
        let term = |i: usize| four[i].1 / (0..4).filter(|&j| j != i).map(|j| four[i].0 - four[j].0).product::<f64>();
        (0..4).map(term).sum::<f64>().abs()
    };
    rows.windows(4).map(third).sum()
}

/// The rows that cover `span`, with a margin in which the field keeps its sign. The table covers the span.
fn rows_about(table: &[(f64, f64)], span: [f64; 2]) -> Result<&[(f64, f64)], Fault> {
    let first = table.partition_point(|row| row.0 <= span[0]).clamp(1, table.len() - 1) - 1;
    let last = table.partition_point(|row| row.0 < span[1]).clamp(first + 1, table.len() - 1);
    let agrees = |row: &&(f64, f64)| row.1 * table[first].1.signum() > 0.0;
    if let Some(i) = (first..=last).find(|&i| !agrees(&&table[i])) {
        let before = table[i.max(first + 1) - 1];
        let after = table[i];
        return Err(null(if after.1 == 0.0 {
            after.0
        } else {
            before.0 + (after.0 - before.0) * before.1 / (before.1 - after.1)
        }));
    }
    let before = table[..first].iter().rev().take(MARGIN).take_while(agrees).count();
    let after = table[last + 1..].iter().take(MARGIN).take_while(agrees).count();
    Ok(&table[first - before..=last + after])
}
