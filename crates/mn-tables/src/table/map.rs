//! A map of B_r and B_z, as COMSOL, Ansys Maxwell and FEMM's scripts export it. Its points may be in any order.

use super::heading::Heading;
use super::sheet::{Role, Sheet};
use super::{B, Refusal, Z, text_of};
use crate::CaseError;
use crate::quantity::{centimetres, read_quantity};

const R: Role = Role { noun: "r", example: "r (mm)", unit_key: Some("magnet.r_unit"), ..Z };
const RADIAL: Role = Role { noun: "B_r", example: "Br (G)", ..B };
const AXIAL: Role = Role { noun: "B_z", example: "Bz (G)", ..B };
const FIELDS: [&str; 7] = ["b", "bz", "br", "bx", "by", "flux", "field"];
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

/// `text` with the headers of Maxwell and of Tecplot written as those of any table. No line moves.
///
/// Maxwell's rows are in m and T, whatever its first line has. It also gives the farthest coordinate that this line allows.
fn with_plain_header(text: &str, request: &MapRequest) -> Result<(String, Option<f64>), Refusal> {
    let (mut plain, mut farthest, mut zones) = (String::new(), None, 0);
    for (number, line) in (1..).zip(text.lines()) {
        let starts = |word: &str| line.trim_start().get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
        if starts("Grid Output") {
            let lengths = line.split(['[', ']', ' ']).filter_map(read_quantity).filter(|(_, unit)| *unit == "m");
            farthest = lengths.map(|(length, _)| length.abs()).reduce(f64::max);
        } else if let Some((_, quantity)) = line.split_once("Vector data") {
            if !Heading::read(&quantity.replace(['(', ')'], " ")).has(&["b", "bx"]) {
                return Err((number, format!("this is a map of{quantity}, and not of B. Export B_Vector")));
            }
            let unit = if request.units[0].is_some() { "" } else { " (m)" };
            plain += &format!("x{unit}, y{unit}, z{unit}, Bx (T), By (T), Bz (T)");
        } else if starts("VARIABLES") {
            let names = line.split_once('=').map_or("", |(_, names)| names);
            let divides: &[char] = if names.contains('"') { &['"'] } else { &[',', ' '] };
            plain += &names
                .split(divides)
                .filter(|name| !name.trim_matches([',', ' ', '\t']).is_empty())
                .collect::<Vec<_>>()
                .join(", ");
        } else if starts("ZONE") {
            zones += 1;
            if zones > 1 || line.to_lowercase().contains("block") {
                return Err((number, "the map must be one zone, with a point to a line. Export it so".into()));
            }
        } else if !starts("TITLE") {
            plain += line;
        }
        plain.push('\n');
    }
    Ok((plain, farthest))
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
}

fn map_in(text: &str, request: &MapRequest) -> Result<Map, Refusal> {
    let (text, farthest) = with_plain_header(text, request)?;
    let sheet = Sheet::of(&text)?;
    let find = |index: usize| match request.columns[index] {
        Some(name) => sheet.named(name).ok_or_else(|| {
            sheet.refuse(&format!("magnet.{} is \"{name}\", which names no single column", KEYS[index]))
        }),
        None => {
            let is_field = index >= 2;
            let found = match index % 2 {
                0 => sheet.along(&["z", "axial"], is_field)?,
                _ => sheet.along(&["r", "rho", "radius", "radial"], is_field)?.or(sheet.along(&["x"], is_field)?),
            };
            let cause = format!(
                "cannot tell which column is {}. Head them like `r (mm)`, `z (mm)`, `Br (T)` and `Bz (T)`, or name it in magnet.{}",
                ["z", "r", "B_z", "B_r"][index],
                KEYS[index]
            );
            found.ok_or_else(|| sheet.refuse(&cause))
        }
    };
    let columns = [find(0)?, find(1)?, find(2)?, find(3)?];
    if (1..4).any(|index| columns[..index].contains(&columns[index])) {
        return Err(sheet.refuse("z, r, B_z and B_r need a column each"));
    }
    let [z_unit, r_unit, field_unit] = request.units;
    let place = |column, role, unit| sheet.column(column, role, [unit, sheet.stated_length()], false);
    let field = |column, role| sheet.column(column, role, [field_unit, None], true);
    let [z, x] = [place(columns[0], &Z, z_unit)?, place(columns[1], &R, r_unit)?];
    let [axial, across] = [field(columns[2], &AXIAL)?, field(columns[3], &RADIAL)?];
    // In a Cartesian map, y and B_y complete the radius and its component.
    let y = sheet.along(&["y"], false)?.filter(|y| !columns.contains(y)).map(|y| place(y, &R, r_unit)).transpose()?;
    let sideways =
        sheet.along(&["y"], true)?.filter(|y| !columns.contains(y)).map(|y| field(y, &RADIAL)).transpose()?;
    if sideways.is_none() && y.as_ref().is_some_and(|y| y.values.iter().any(|&y| y != 0.0)) {
        return Err(
            sheet.refuse("some rows lie outside the plane y = 0, and there is no By. Export that plane, or By too")
        );
    }
    let point = |row: usize| {
        let [y, sideways] = [&y, &sideways].map(|column| column.as_ref().map_or(0.0, |column| column.values[row]));
        let r = x.values[row].hypot(y);
        let radial = if r > 0.0 { (x.values[row] * across.values[row] + y * sideways) / r } else { 0.0 };
        [z.values[row], r, axial.values[row], radial]
    };
    let points: Vec<[f64; 4]> =
        (0..z.values.len()).map(point).filter(|point| point.iter().all(|part| part.is_finite())).collect();
    let [from, to, widest] = [(0, -1.0), (0, 1.0), (1, 1.0)]
        .map(|(part, sign)| sign * points.iter().map(|point| sign * point[part]).fold(f64::MIN, f64::max));
    if points.is_empty() {
        return Err(sheet.refuse("no row has a field"));
    }
    if farthest.is_some_and(|farthest| from.abs().max(to.abs()) > 1.01 * farthest) {
        return Err((
            1,
            "the rows lie outside the grid that this line states. Give their unit in magnet.z_unit and magnet.r_unit"
                .into(),
        ));
    }
    let extent = format!(
        "{} points from z = {} to {}, out to r = {}",
        points.len(),
        centimetres(from),
        centimetres(to),
        centimetres(widest)
    );
    Ok(Map { points, account: vec![z.description, x.description, axial.description, across.description, extent] })
}
