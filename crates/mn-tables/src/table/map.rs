//! A map of B_r and B_z, in cylindrical or Cartesian coordinates. Its points may be in any order.

use super::sheet::{Column, Role, Sheet};
use super::{B, Refusal, Z, exports, text_of};
use crate::CaseError;
use crate::quantity::centimetres;

const R: Role = Role { noun: "r", example: "r (mm)", unit_key: Some("magnet.r_unit"), ..Z };
const RADIAL: Role = Role { noun: "B_r", example: "Br (G)", ..B };
const AXIAL: Role = Role { noun: "B_z", example: "Bz (G)", ..B };
const FIELDS: [&str; 7] = ["b", "bz", "br", "bx", "by", "flux", "field"];
const RADII: [&str; 4] = ["r", "rho", "radius", "radial"];
const AXES: [&str; 3] = ["x", "y", "z"];
/// The keys that name the columns of z, r, B_z and B_r.
const KEYS: [&str; 4] = ["z_column", "r_column", "field_column", "radial_column"];

/// What a case says of its map.
#[derive(Default)]
pub struct MapRequest<'a> {
    /// The sizes of the units of z, r and B.
    pub units: [Option<f64>; 3],
    /// The headings or numbers of the columns of z, r, B_z and B_r.
    pub columns: [Option<&'a str>; 4],
    /// A workbook's sheet.
    pub sheet: Option<&'a str>,
}

/// A map as it was read.
pub struct Map {
    /// z, r, B_z and B_r in m and T, wherever it has a field.
    pub points: Vec<[f64; 4]>,
    /// What was taken, for the user.
    pub account: Vec<String>,
}

/// The map in `bytes`, which are those of the file `name`.
pub fn read_map(bytes: &[u8], name: &str, request: &MapRequest) -> Result<Map, CaseError> {
    let text = text_of(bytes, request.sheet, Some("magnet.sheet")).map_err(|cause| CaseError::new(name, cause))?;
    map_in(&text, request).map_err(|(line, cause)| CaseError::at_line(name, line, cause))
}

impl Sheet<'_> {
    /// The column of a coordinate, or of the field's component along it, by one of its `names`.
    fn along(&self, names: &[&str], is_field: bool) -> Result<Option<usize>, Refusal> {
        let noun = format!("{}{}", if is_field { "B_" } else { "" }, names[0]);
        self.only(&noun, |heading| {
            let is_named = heading.has(names) || heading.has(&[&format!("b{}", names[0])]);
            is_named && heading.has(&FIELDS) == is_field && !heading.has(&["abs", "norm"])
        })
    }

    /// The columns of z, r, B_z and B_r, and the letter of the axis.
    fn columns_of_map(&self, request: &MapRequest) -> Result<([usize; 4], &'static str), Refusal> {
        let find = |index: usize, axis: &str| match request.columns[index] {
            Some(name) => self.named(name).ok_or_else(|| {
                self.refuse(&format!("magnet.{} is \"{name}\", which names no single column", KEYS[index]))
            }),
            None => {
                let is_field = index >= 2;
                let found = match index % 2 {
                    0 => self.along(&[axis, "axial"], is_field)?,
                    _ => {
                        self.along(&RADII, is_field)?.or(self.along(&[if axis == "x" { "y" } else { "x" }], is_field)?)
                    }
                };
                let cause = format!(
                    "cannot tell which column is {}. Head them like `r (mm)`, `z (mm)`, `Br (T)` and `Bz (T)`, or name it in magnet.{}",
                    ["z", "r", "B_z", "B_r"][index],
                    KEYS[index]
                );
                found.ok_or_else(|| self.refuse(&cause))
            }
        };
        let z = find(0, "z")?;
        let axis = AXES.into_iter().find(|letter| self.heading(z).has(&[letter])).unwrap_or("z");
        let columns = [z, find(1, axis)?, find(2, axis)?, find(3, axis)?];
        match (1..4).any(|index| columns[..index].contains(&columns[index])) {
            true => Err(self.refuse("z, r, B_z and B_r need a column each")),
            false => Ok((columns, axis)),
        }
    }

    /// In a Cartesian map, the coordinate or the component that is not along the `axis`, and not among those `taken`.
    fn third(&self, axis: &str, taken: &[usize], is_field: bool) -> Result<Option<usize>, Refusal> {
        let others = AXES.into_iter().filter(|letter| *letter != axis).map(|letter| self.along(&[letter], is_field));
        Ok(others.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().find(|column| !taken.contains(column)))
    }
}

fn map_in(text: &str, request: &MapRequest) -> Result<Map, Refusal> {
    let export = exports::as_table(text, request.units[0].is_some())?;
    let sheet = Sheet::of(&export.text)?;
    let (columns, axis) = sheet.columns_of_map(request)?;
    let [z_unit, r_unit, field_unit] = request.units;
    let place = |column, role, unit| sheet.column(column, role, [unit, sheet.stated_length()], false);
    let field = |column, role| sheet.column(column, role, [field_unit, None], true);
    let [z, x] = [place(columns[0], &Z, z_unit)?, place(columns[1], &R, r_unit)?];
    let [axial, across] = [field(columns[2], &AXIAL)?, field(columns[3], &RADIAL)?];
    // Beside a radius, x and y say nothing more.
    let is_radius = sheet.heading(columns[1]).has(&RADII);
    let is_radial = sheet.heading(columns[3]).has(&RADII) || sheet.heading(columns[3]).has(&["br", "brho"]);
    let y = sheet.third(axis, &columns, false)?.filter(|_| !is_radius).map(|y| place(y, &R, r_unit)).transpose()?;
    let sideways = sheet.third(axis, &columns, true)?.filter(|_| !is_radial).map(|y| field(y, &RADIAL)).transpose()?;
    let is_plane = y.as_ref().is_none_or(|y| y.values.iter().all(|&y| y == 0.0));
    if sideways.is_none() && !is_radial && !is_plane {
        return Err(sheet.refuse(
            "some rows lie outside a plane through the axis, and one component of B is missing. Export such a plane, or all three",
        ));
    }
    let farthest =
        |columns: &[&Column]| columns.iter().flat_map(|own| &own.values).fold(0.0, |far, own| own.abs().max(far));
    let reach = farthest(&[&z, &x].into_iter().chain(&y).collect::<Vec<_>>());
    if export.reach.is_some_and(|stated| !(0.5 * stated..=1.01 * stated).contains(&reach)) {
        let cause =
            "the rows do not span the grid that this line states. Give their unit in magnet.z_unit and magnet.r_unit";
        return Err((1, cause.into()));
    }

    // Across the axis, some give B_r the sign that it has outward and some the sign along x. So one side must do.
    let [low, high] = [f64::min, f64::max].map(|pick| x.values.iter().copied().fold(0.0, pick));
    let side = (is_radial && is_plane && low < 0.0 && high > 0.0).then_some(if high >= -low { 1.0 } else { -1.0 });
    let point = |row: usize| {
        let [y, sideways] = [&y, &sideways].map(|column| column.as_ref().map_or(0.0, |column| column.values[row]));
        let r = x.values[row].hypot(y);
        let outward =
            if is_radial { across.values[row] } else { (x.values[row] * across.values[row] + y * sideways) / r };
        [z.values[row], r, axial.values[row], if r > 0.0 { outward } else { 0.0 }]
    };
    let rows = (0..z.values.len()).filter(|&row| side.is_none_or(|side| side * x.values[row] >= 0.0));
    let points: Vec<[f64; 4]> = rows.map(point).filter(|point| point.iter().all(|part| part.is_finite())).collect();
    if points.is_empty() {
        return Err(sheet.refuse("no row has a field"));
    }
    let read =
        [Some(z), Some(x), y, Some(axial), Some(across), sideways].into_iter().flatten().map(|own| own.description);
    let mut account: Vec<String> = export.account.map_or_else(|| read.collect(), |account| vec![account]);
    account.extend(
        side.map(|side| format!("the rows with r {} 0, which the others mirror", if side > 0.0 { '≥' } else { '≤' })),
    );
    account.push(extent(&points));
    Ok(Map { points, account })
}

fn extent(points: &[[f64; 4]]) -> String {
    let [from, to, widest] = [(0, -1.0), (0, 1.0), (1, 1.0)]
        .map(|(part, sign)| centimetres(sign * points.iter().map(|point| sign * point[part]).fold(f64::MIN, f64::max)));
    format!("{} points from z = {from} to {to}, out to r = {widest}", points.len())
}
