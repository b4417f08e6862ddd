//! `result.nc`: everything that a run has shown, in a file that stands alone.

use std::path::Path;

use mn_results::{Dataset, Variable};
use netcdf::{Attribute, AttributeValue};

use crate::error::Cause;
use crate::library::with_netcdf;
use crate::{FORMAT, FileError, PROGRAM, Summary, atomic};

/// The names of a field table's z and B.
const TABLE: [&str; 2] = ["table_z", "table_B"];

/// A run's results, with the case that gave them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunRecord {
    /// The case's text, with every default filled in.
    pub case: String,
    /// The rows of its field table, if it has one.
    pub table: Vec<(f64, f64)>,
    /// The scalar results.
    pub summary: Summary,
    /// The arrays.
    pub dataset: Dataset,
}

impl RunRecord {
    /// Puts the parts together.
    pub fn new(case: String, table: Vec<(f64, f64)>, summary: Summary, dataset: Dataset) -> Self {
        Self { case, table, summary, dataset }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<(), FileError> {
        let column = |i: usize, units: &str, long_name: &str| Variable {
            name: TABLE[i].into(),
            dimensions: vec![TABLE[0].into()],
            units: units.into(),
            long_name: long_name.into(),
            values: self.table.iter().map(|row| [row.0, row.1][i]).collect(),
        };
        let table = [column(0, "m", "axial position in the field table"), column(1, "T", "field in the field table")];
        let variables = self.dataset.variables.iter().chain(&table).filter(|variable| !variable.values.is_empty());
        atomic::replace(path, |temporary| {
            // Each variable takes under 2 kB besides its values.
            atomic::check_room(
                temporary,
                variables.clone().map(|v| 8 * v.values.len() + 2048).sum::<usize>() + 2 * self.case.len(),
            )?;
            let mut file = netcdf::create(temporary)?;
            file.add_attribute("Conventions", "CF-1.8")?;
            file.add_attribute("title", unicode(&self.summary.title))?;
            file.add_attribute("source", PROGRAM)?;
            file.add_attribute("history", format!("{PROGRAM} ran the case that the attribute `case` holds"))?;
            file.add_attribute("version", env!("CARGO_PKG_VERSION"))?;
            file.add_attribute("format", FORMAT as i32)?;
            file.add_attribute("case", unicode(&self.case))?;
            file.add_attribute("summary", unicode(&self.summary.to_json()))?;
            if !self.summary.notes.is_empty() {
                file.add_attribute("comment", unicode(&self.summary.notes.join(" ")))?;
            }
            for Variable { name, dimensions, units, long_name, values } in variables {
                let is_coordinate = dimensions.first() == Some(name);
                if is_coordinate {
                    file.add_dimension(name, values.len())?;
                }
                let mut stored =
                    file.add_variable::<f64>(name, &dimensions.iter().map(String::as_str).collect::<Vec<_>>())?;
                if !is_coordinate {
                    stored.set_fill_value(f64::NAN)?;
                }
                stored.put_attribute("units", units.as_str())?;
                stored.put_attribute("long_name", unicode(long_name))?;
                stored.put_values(values, ..)?;
            }
            file.sync()?;
            Ok(file.close()?)
        })
    }

    /// Reads a `result.nc`, or the one in a run's folder.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let path = &if path.is_dir() { path.join(crate::names::RESULT) } else { path.into() };
        let unreadable =
            |cause: Cause| FileError::read(path, format!("{cause}. Name a run's folder, or its result.nc"));
        with_netcdf(|| {
            let file = netcdf::open(path).map_err(|cause| unreadable(cause.into()))?;
            check_format(&file, path)?;
            Self::from_file(&file).map_err(unreadable)
        })
    }

    fn from_file(file: &netcdf::File) -> Result<Self, Cause> {
        let mut summary: Summary = serde_json::from_str(&text(file.attribute("summary"))?)?;
        summary.note_corrections();
        let variable = |stored: netcdf::Variable| -> Result<Variable, Cause> {
            Ok(Variable {
                name: stored.name(),
                dimensions: stored.dimensions().iter().map(netcdf::Dimension::name).collect(),
                units: text(stored.attribute("units"))?,
                long_name: text(stored.attribute("long_name"))?,
                values: stored.get_values(..)?,
            })
        };
        let mut dataset = Dataset { variables: file.variables().map(variable).collect::<Result<_, _>>()? };
        let table = dataset.values(TABLE[0]).iter().copied().zip(dataset.values(TABLE[1]).iter().copied()).collect();
        dataset.variables.retain(|variable| !TABLE.contains(&variable.name.as_str()));
        Ok(Self { case: text(file.attribute("case"))?, table, summary, dataset })
    }
}

/// An attribute of characters is marked as ASCII, and some readers hold it to that. A string is marked as UTF-8.
fn unicode(text: &str) -> AttributeValue {
    let text = text.replace('\0', "");
    if text.is_ascii() { AttributeValue::Str(text) } else { AttributeValue::Strs(vec![text]) }
}

pub(crate) fn text(attribute: Option<Attribute>) -> Result<String, Cause> {
    match attribute.map(|attribute| attribute.value()).transpose()? {
        Some(AttributeValue::Str(text)) => Ok(text),
        Some(AttributeValue::Strs(texts)) => Ok(texts.concat()),
        _ => Err("it lacks an attribute that mnsim writes".into()),
    }
}

pub(crate) fn check_format(file: &netcdf::File, path: &Path) -> Result<(), FileError> {
    match file.attribute("format").map(|attribute| attribute.value()) {
        Some(Ok(AttributeValue::Int(format))) if format as u32 > FORMAT => {
            Err(FileError::TooNew { path: path.into(), format: format as u32 })
        }
        Some(Ok(AttributeValue::Int(_))) => Ok(()),
        _ => Err(FileError::read(path, "it has no format version, so mnsim did not write it")),
    }
}
