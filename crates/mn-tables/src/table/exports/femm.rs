//! FEMM's solution of a magnetic problem, `.ans`.
//!
//! It repeats the problem, and after `[Solution]` has a list of nodes and one of triangles. In an axisymmetric problem a node's
//! value is the flux Φ through its circle, in Wb. Near the axis Φ goes as r², so a triangle takes it as linear in r² and z:
//!
//! ```text
//! B_z = (1/π) ∂Φ/∂r²        B_r = −(1/2πr) ∂Φ/∂z
//! ```
//!
//! Only the triangles of air count. The shells and the outer disc by which FEMM opens a boundary hold no real field.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use super::{Export, Line, Refusal, starts};
use crate::error::excerpt;

const UNITS: [(&str, f64); 6] = [
    ("inches", 0.0254),
    ("millimeters", 1e-3),
    ("centimeters", 1e-2),
    ("meters", 1.0),
    ("mils", 2.54e-5),
    ("microns", 1e-6),
];
/// What a material has if it is as air to the field, and by how much it may differ.
const AIR: [(&str, f64); 5] = [("<Mu_x>", 1.0), ("<Mu_y>", 1.0), ("<H_c>", 0.0), ("<J_re>", 0.0), ("<BHPoints>", 0.0)];
const AS_AIR: f64 = 1e-3;

/// The line `key = value`, with only that value.
fn setting<'a>(lines: &[Line<'a>], key: &str) -> Option<Line<'a>> {
    let (number, line) = lines.iter().find(|(_, line)| starts(line, key))?;
    Some((*number, line.split_once('=')?.1.trim()))
}

/// Rows of numbers, and the lines after them.
type List<'a> = (Vec<(usize, Vec<f64>)>, &'a [Line<'a>]);

/// The list whose length ends the first of the `lines`. Each row starts with at least `width` numbers.
fn list<'a>(lines: &'a [Line<'a>], width: usize, end: usize) -> Result<List<'a>, Refusal> {
    let cut_short = || (end, "the file ends too early. Solve the problem again, and copy all of its .ans".to_string());
    let flawed = |(number, line): &Line| {
        (*number, format!("\"{}\" is not as FEMM writes it. Solve the problem again", excerpt(line)))
    };
    let (first, rest) = lines.split_first().ok_or_else(cut_short)?;
    let count = first.1.rsplit('=').next().and_then(|count| count.trim().parse().ok()).ok_or_else(|| flawed(first))?;
    let (rows, rest) = rest.split_at_checked(count).ok_or_else(cut_short)?;
    let row = |line: &Line| {
        let numbers =
            line.1.split_whitespace().map_while(|word| word.parse().ok().filter(|number: &f64| number.is_finite()));
        Some((line.0, numbers.collect::<Vec<f64>>()))
            .filter(|(_, numbers)| numbers.len() >= width)
            .ok_or_else(|| flawed(line))
    };
    Ok((rows.iter().map(row).collect::<Result<_, _>>()?, rest))
}

/// The item whose place a number in the file gives.
fn item<T>(items: &[T], place: f64) -> Option<&T> {
    items.get(place as usize).filter(|_| place >= 0.0)
}

/// Whether each of the problem's regions is air.
fn regions(problem: &[Line], end: usize) -> Result<Vec<bool>, Refusal> {
    let is_air = |material: &[Line]| {
        let value = |key| setting(material, key).and_then(|(_, value)| value.parse::<f64>().ok());
        AIR.iter().all(|(key, usual)| value(key).is_none_or(|value| (value - usual).abs() < AS_AIR))
    };
    let materials: Vec<bool> = problem.split(|(_, line)| starts(line, "<BeginBlock>")).skip(1).map(is_air).collect();
    let first = problem.iter().position(|(_, line)| starts(line, "[NumBlockLabels]")).unwrap_or(problem.len());
    // A label has its place, its material and its circuit from 1, and ninth a mark whose lowest bit is of the outer disc.
    let region = |(_, label): (usize, Vec<f64>)| {
        let is_outer = label.get(8).is_some_and(|&mark| mark as u64 & 1 == 1);
        item(&materials, label[2] - 1.0) == Some(&true) && label[4] == 0.0 && !is_outer
    };
    Ok(list(&problem[first..], 5, end)?.0.into_iter().map(region).collect())
}

/// r, z, B_r and B_z in a triangle whose `corners` have r, z and Φ.
fn field(corners: [[f64; 3]; 3]) -> [f64; 4] {
    let [a, b, c] = corners.map(|[r, z, flux]| [r * r, z, flux]);
    let [u, v] = [b, c].map(|corner| [0, 1, 2].map(|part| corner[part] - a[part]));
    let area = u[0] * v[1] - u[1] * v[0];
    let [by_square, by_z] = [(u[2] * v[1] - u[1] * v[2]) / area, (u[0] * v[2] - u[2] * v[0]) / area];
    let [r, z] = [0, 1].map(|part| corners.iter().map(|corner| corner[part]).sum::<f64>() / 3.0);
    [r, z, -by_z / (TAU * r), by_square / PI]
}

pub(super) fn table(lines: &[Line]) -> Result<Export<'static>, Refusal> {
    let lines: Vec<Line> = lines.iter().copied().filter(|(_, line)| !line.trim().is_empty()).collect();
    let end = lines[lines.len() - 1].0;
    let solution = lines.iter().position(|(_, line)| starts(line, "[Solution]"));
    let solution =
        solution.ok_or((1, "this is FEMM's problem, with no solution. Solve it, and name its .ans".to_string()))?;
    let problem = &lines[..solution];
    let require = |key: &str, holds: &dyn Fn(&str) -> bool, cause: &str| {
        let (number, value) = setting(problem, key).unwrap_or((1, ""));
        if holds(value) { Ok(value) } else { Err((number, cause.to_string())) }
    };
    let is_steady = |frequency: &str| frequency.parse() == Ok(0.0);
    require(
        "[Frequency]",
        &is_steady,
        "this is no steady magnetic field. Solve a magnetics problem with a frequency of 0",
    )?;
    require(
        "[ProblemType]",
        &|kind| kind == "axisymmetric",
        "this problem is planar. Solve an axisymmetric one, with y along the axis",
    )?;
    let size_of = |name: &str| UNITS.iter().find(|(own, _)| *own == name).map(|(_, size)| *size);
    let unit = require("[LengthUnits]", &|name| size_of(name).is_some(), "its unit of length is none of FEMM's")?;
    let size = size_of(unit).unwrap_or(f64::NAN);

    let regions = regions(problem, end)?;
    let (nodes, rest) = list(&lines[solution + 1..], 3, end)?;
    let (triangles, _) = list(rest, 4, end)?;
    let mut text = String::from("r (m)\tz (m)\tBr (T)\tBz (T)\n");
    let mut taken = 0;
    for (line, triangle) in &triangles {
        let corner = |k: usize| item(&nodes, triangle[k]).map(|(_, node)| [size * node[0], size * node[1], node[2]]);
        let (Some(a), Some(b), Some(c), Some(&is_air)) = (corner(0), corner(1), corner(2), item(&regions, triangle[3]))
        else {
            return Err((
                *line,
                "this triangle has a node or a region that the file has not. Solve the problem again".into(),
            ));
        };
        let point @ [r, z, radial, axial] = field([a, b, c]);
        if is_air && point.iter().all(|part| part.is_finite()) {
            let _ = writeln!(text, "{r:e}\t{z:e}\t{radial:e}\t{axial:e}");
            taken += 1;
        }
    }
    if taken < 2 {
        return Err((
            lines[solution].0,
            "no part of this solution is air. Give the plasma's room a material with a permeability of 1".into(),
        ));
    }
    let account = format!(
        "B from the flux at FEMM's nodes, in {unit}, in the {taken} of its {} triangles that are air",
        triangles.len()
    );
    Ok(Export { account: Some(account), ..Export::of(text) })
}
