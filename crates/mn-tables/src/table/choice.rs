//! Which columns of a table hold the position along the axis, and the field along it.

use super::Refusal;
use super::heading::Heading;
use super::sheet::Sheet;
use crate::quantity::{Field, Kind, Length};

/// Names of a position along the axis, the surest first.
const POSITIONS: [&[&str]; 4] =
    [&["z"], &["axial"], &["position", "pos", "distance", "length", "arclength", "s"], &["x", "y"]];
const FIELDS: [&str; 13] =
    ["b", "bx", "by", "bz", "br", "hx", "hy", "hz", "normb", "field", "flux", "induction", "magneticfield"];
/// Names of a distance from the axis.
const ACROSS: [&str; 6] = ["r", "x", "y", "rho", "radius", "radial"];
/// A line that strays from the axis by less than this share of its length is the axis. In a map, a row within this one is.
const NEAR_AXIS: f64 = 2e-3;
const ON_AXIS: f64 = 1e-9;
/// Fields that are not the magnet's.
const OTHER_FIELDS: [&str; 6] = ["offset", "background", "ambient", "earth", "zero", "gradient"];
/// The component along the axis is at least this many times any other, at their peaks, if it has to be guessed.
const DOMINANCE: f64 = 5.0;

/// The direction that a heading names.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Direction {
    Cartesian(char),
    Along,
    Across,
    Magnitude,
    Unsaid,
}

fn direction(heading: &Heading) -> Direction {
    let lettered = |letter: char| heading.has(&[&letter.to_string(), &format!("b{letter}"), &format!("h{letter}")]);
    // In `B(z)` or `B vs z` the letter is the place, which reads the same.
    if heading.has(&["radial", "br", "rho", "brho", "phi", "bphi", "theta", "azimuthal", "transverse", "normal", "bn"])
        || (heading.has(&["r", "n"]) && !heading.has(&["z", "bz", "0"]))
    {
        Direction::Across
    } else if heading.has(&["abs", "total", "tot", "norm", "normb", "magnitude", "mag", "modulus", "bmag", "btot"]) {
        Direction::Magnitude
    } else if heading.has(&["axial", "tangential", "longitudinal", "bt"]) {
        Direction::Along
    } else {
        ['z', 'x', 'y'].into_iter().find(|&letter| lettered(letter)).map_or(Direction::Unsaid, Direction::Cartesian)
    }
}

impl Sheet<'_> {
    fn has_unit_of<K: Kind>(&self, column: usize) -> bool {
        self.heading(column).unit.is_some_and(|unit| K::UNITS.size(&unit).is_ok())
    }

    fn varies(&self, column: usize) -> bool {
        self.layout.rows.iter().any(|row| row.number_in(column) != self.layout.rows[0].number_in(column))
            && self.numbers(column, true).map_or(true, |numbers| numbers.iter().any(|&number| number != numbers[0]))
    }

    /// The columns of lengths, or of what is named like one and has no unit.
    fn positions(&self) -> Vec<usize> {
        let is_position = |&column: &usize| {
            let heading = self.heading(column);
            let is_named = heading.has(&POSITIONS.concat()) || heading.words == ["r"];
            let is_length = self.has_unit_of::<Length>(column);
            let is_other = heading.has(&FIELDS) || heading.unit.as_deref().is_some_and(crate::quantity::is_unit);
            !heading.is_error() && (is_length || (is_named && !is_other))
        };
        self.numeric().into_iter().filter(is_position).collect()
    }

    /// The column of the position along the axis, if the headings tell.
    pub(super) fn position(&self) -> Result<Option<usize>, Refusal> {
        let varying: Vec<usize> = self.positions().into_iter().filter(|&column| self.varies(column)).collect();
        let (across, along): (Vec<usize>, Vec<usize>) = varying.iter().partition(|&&column| {
            direction(&self.heading(column)) == Direction::Across || self.heading(column).has(&["radius"])
        });
        if let (Some(&radial), true) = (across.first(), along.is_empty()) {
            let cause =
                format!("only the radial position varies, in {}. Export a line along the axis", self.label(radial));
            return Err((self.header.line, cause));
        }
        let named =
            |names: &&[&str]| Some(along.iter().copied().filter(|&c| self.heading(c).has(names)).collect::<Vec<_>>());
        let best = POSITIONS.iter().filter_map(named).find(|columns| !columns.is_empty()).unwrap_or(along);
        Ok(if let [only] = best[..] { Some(only) } else { None })
    }

    /// Leaves only the rows on the axis, if some column tells how far from it they lie. Returns how it has chosen them.
    pub(super) fn keep_axis(&mut self, z: usize) -> Result<Option<String>, Refusal> {
        let is_named = |&column: &usize| column != z && self.heading(column).has(&ACROSS);
        let named: Vec<usize> = self.positions().into_iter().filter(is_named).collect();
        if named.is_empty() {
            return Ok(None);
        }
        let lengths = |column: usize| {
            let size = |column| self.heading(column).unit.and_then(|unit| Length::UNITS.size(&unit).ok());
            let ratio = size(column).zip(size(z)).map_or(1.0, |(own, of_z)| own / of_z);
            self.numbers(column, false).map(|numbers| numbers.iter().map(|number| ratio * number).collect::<Vec<_>>())
        };
        let mut places = lengths(z)?;
        places.sort_by(f64::total_cmp);
        let is_map = places.windows(2).any(|pair| pair[0] == pair[1]);
        let has_axis = matches!(direction(&self.heading(z)), Direction::Cartesian(_));
        // Beside an arc length, an x that varies may be the axis itself. A coil's radius is no place at all.
        let is_across = |&column: &usize| {
            let heading = self.heading(column);
            let is_place = heading.words.iter().all(|word| ACROSS.iter().chain(POSITIONS[2]).any(|own| own == word));
            if self.varies(column) { is_map || has_axis || !heading.has(&["x", "y"]) } else { is_place }
        };
        let across: Vec<usize> = named.into_iter().filter(is_across).collect();
        let offsets = across.iter().map(|&column| lengths(column)).collect::<Result<Vec<_>, _>>()?;
        let length = places[places.len() - 1] - places[0];
        let is_within = |row: usize, share: f64| offsets.iter().all(|offsets| offsets[row].abs() <= share * length);
        let rows = 0..places.len();
        let is_line = !is_map || across.iter().all(|&column| !self.varies(column));
        if is_line && rows.clone().all(|row| is_within(row, NEAR_AXIS)) {
            return Ok(None);
        }
        let labels = across.iter().map(|&column| self.label(column)).collect::<Vec<_>>().join(" and ");
        if rows.filter(|&row| is_within(row, ON_AXIS)).count() < 2 {
            let cause = format!(
                "these rows lie off the axis, where there would be 0 in {labels}. Export the axis, or if this is it, remove that"
            );
            return Err((self.header.line, cause));
        }
        let mut rows = 0..;
        self.layout.rows.retain(|_| rows.next().is_some_and(|row| is_within(row, ON_AXIS)));
        Ok(Some(format!("the rows on the axis, with 0 in {labels}")))
    }

    /// Whether a column's heading shows it to be a place.
    pub(super) fn is_position(&self, column: usize) -> bool {
        self.positions().contains(&column)
    }

    /// The column of the field along the axis, if the headings tell. `z` is that of the position.
    pub(super) fn field(&self, z: Option<usize>) -> Result<Option<usize>, Refusal> {
        let is_field = |&column: &usize| {
            let heading = self.heading(column);
            let is_named = heading.has(&FIELDS) && !heading.unit.as_deref().is_some_and(crate::quantity::is_unit);
            Some(column) != z
                && !heading.is_error()
                && !heading.has(&OTHER_FIELDS)
                && (is_named || self.has_unit_of::<Field>(column))
        };
        let mut fields: Vec<usize> = self.numeric().into_iter().filter(is_field).collect();
        if fields.is_empty() {
            // A column that is headed as the field is the field, and reading it will tell what is wrong with its cells.
            fields.extend(
                (0..self.header.headings.len()).filter(is_field).filter(|&column| self.has_unit_of::<Field>(column)),
            );
        }
        let directed = |wanted: &dyn Fn(Direction) -> bool| -> Vec<usize> {
            fields.iter().copied().filter(|&column| wanted(direction(&self.heading(column)))).collect()
        };
        let components = directed(&|direction| matches!(direction, Direction::Cartesian(_)));
        let axis = z.map_or(Direction::Unsaid, |z| direction(&self.heading(z)));
        let along = match (axis, self.dominant(&components)) {
            // A probe's own axes need not be the stage's, and a single `x` may be any position.
            (_, Some(dominant)) if axis != Direction::Cartesian('z') && components.len() > 1 => vec![dominant],
            (_, Some(dominant)) if ![axis, Direction::Cartesian('z')].contains(&direction(&self.heading(dominant))) => {
                return self.across(dominant, components.len() < fields.len());
            }
            (Direction::Cartesian('x' | 'y'), None) => directed(&|direction| direction == axis),
            _ if components.len() == 1 => components,
            _ => directed(&|direction| direction == Direction::Cartesian('z')),
        };
        let others =
            [Direction::Along, Direction::Unsaid, Direction::Magnitude].map(|wanted| directed(&|own| own == wanted));
        let best = [along].into_iter().chain(others).find(|columns| !columns.is_empty());
        let is_plain = |column: &&usize| {
            self.heading(**column)
                .words
                .iter()
                .all(|word| word == "z" || word == "mf" || FIELDS.contains(&word.as_str()))
        };
        match (best.as_deref(), fields.first()) {
            (Some([only]), _) => Ok(Some(*only)),
            (Some(several), _) => {
                Ok(several.iter().find(is_plain).filter(|_| several.iter().filter(is_plain).count() == 1).copied())
            }
            (None, Some(&across)) => self.across(across, false),
            (None, None) => Ok(None),
        }
    }

    /// The refusal of a `column` that is across the axis, unless there are `others` to be unsure between.
    fn across(&self, column: usize, others: bool) -> Result<Option<usize>, Refusal> {
        let cause = format!(
            "{} is a radial or transverse component. Export the one along the axis, or if this is it, name it in magnet.field_column",
            self.label(column)
        );
        if others { Ok(None) } else { Err((self.header.line, cause)) }
    }

    /// The one of `columns` that outweighs all the others.
    fn dominant(&self, columns: &[usize]) -> Option<usize> {
        let peak = |column: usize| {
            let size = self.heading(column).unit.and_then(|unit| Field::UNITS.size(&unit).ok()).unwrap_or(1.0);
            size * self
                .numbers(column, true)
                .unwrap_or_default()
                .iter()
                .fold(0.0, |peak: f64, value| peak.max(value.abs()))
        };
        let peaks: Vec<f64> = columns.iter().map(|&column| peak(column)).collect();
        let outweighs = |&i: &usize| (0..peaks.len()).all(|other| other == i || peaks[i] > DOMINANCE * peaks[other]);
        (0..peaks.len()).find(outweighs).map(|i| columns[i])
    }
}
