//! The files that a case's magnet names, and the loops that carry their field into the whole plume.

use std::f64::consts::PI;
use std::path::Path;

use mn_geometry::{Clearance, FieldSample, FittedLoops, LocalField, Winding, fit_loops};
use mn_keys::{Case, ColumnName, Fault, MagnetSpec};
use mn_tables::number::{brief, rounded};
use mn_tables::quantity::{Field, Kind, Length, Units, centimetres};
use mn_tables::table::{LARGEST_TABLE, MapRequest, Request, read_field, read_map};
use mn_tables::text::read_file;

use crate::{Assumption, CaseError, TABLE_FILE};

#[derive(Clone, Default)]
pub(crate) struct TakenField {
    /// A table's z and B.
    pub(crate) rows: Vec<(f64, f64)>,
    /// In two dimensions, the loops that continue it.
    pub(crate) loops: Vec<Winding>,
    /// Whether the field is known only by such loops, or by a map's, which say nothing of the real magnet.
    pub(crate) is_fitted: bool,
    pub(crate) account: Vec<(&'static str, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) doubts: Vec<Assumption>,
}

/// Reads the case's table or map, if it has one. The case then names the table's copy, or has the map's loops as its coils.
pub(crate) fn take_field(
    case: &mut Case,
    path: &Path,
    located: impl Fn(Fault) -> CaseError,
) -> Result<TakenField, CaseError> {
    let size = |key, units: Units, unit: &Option<String>| {
        unit.as_deref().map(|unit| units.size(unit)).transpose().map_err(|cause| located(Fault::new(key, cause)))
    };
    let open = |file: &str, noun| {
        let path = path.parent().unwrap_or(Path::new("")).join(file.replace('\\', "/"));
        let bytes = read_file(&path, noun, LARGEST_TABLE).map_err(|error| located(Fault::new("magnet.file", error)))?;
        Ok::<_, CaseError>((bytes, path.display().to_string()))
    };
    let name = |column: &Option<ColumnName>| column.as_ref().map(ColumnName::text);
    let mut taken = TakenField::default();
    match &case.magnet {
        MagnetSpec::Table { file, z_unit, field_unit, z_column, field_column, sheet } => {
            let units =
                [size("magnet.z_unit", Length::UNITS, z_unit)?, size("magnet.field_unit", Field::UNITS, field_unit)?];
            let (bytes, file) = open(file, "field table")?;
            let names = [z_column, field_column].map(name);
            let from = if case.axisymmetric.is_some() { case.chamber_span()[0] } else { case.domain.from.si };
            let span = Some([from, case.domain.to.si]);
            let table = read_field(
                &bytes,
                &file,
                &Request { units, columns: names.each_ref().map(Option::as_deref), sheet: sheet.as_deref(), span },
            )?;
            taken.account.extend(table.account.into_iter().map(|line| ("field table", line)));
            taken.rows = table.rows;
            if case.axisymmetric.is_some() {
                let samples: Vec<_> = MagnetSpec::signed(&taken.rows)
                    .into_iter()
                    .map(|(z, field)| FieldSample { z, r: 0.0, field: [field, 0.0] })
                    .collect();
                taken.continue_by_loops(&samples, case, "table").map_err(&located)?;
                taken.notes.push("A table on the axis tells little of the field at the wall. A Map, or the magnet's own shape, is surer.".into());
            }
            let file = TABLE_FILE.into();
            case.magnet = MagnetSpec::Table {
                file,
                z_unit: None,
                field_unit: None,
                z_column: None,
                field_column: None,
                sheet: None,
            };
        }
        MagnetSpec::Map {
            file,
            z_unit,
            r_unit,
            field_unit,
            z_column,
            r_column,
            field_column,
            radial_column,
            sheet,
        } => {
            let lengths =
                [size("magnet.z_unit", Length::UNITS, z_unit)?, size("magnet.r_unit", Length::UNITS, r_unit)?];
            let units = [lengths[0], lengths[1], size("magnet.field_unit", Field::UNITS, field_unit)?];
            let (bytes, file) = open(file, "field map")?;
            let names = [z_column, r_column, field_column, radial_column].map(name);
            let map = read_map(
                &bytes,
                &file,
                &MapRequest { units, columns: names.each_ref().map(Option::as_deref), sheet: sheet.as_deref() },
            )?;
            taken.account.extend(map.account.into_iter().map(|line| ("field map", line)));
            let samples: Vec<_> =
                map.points.iter().map(|&[z, r, axial, radial]| FieldSample { z, r, field: [axial, radial] }).collect();
            check_cover(&samples, clearance(case))
                .and_then(|()| taken.continue_by_loops(&samples, case, "map"))
                .map_err(&located)?;
            taken.doubts.extend(hole(&samples, clearance(case)));
            case.magnet = MagnetSpec::of_loops(&std::mem::take(&mut taken.loops));
        }
        _ => {}
    }
    Ok(taken)
}

fn clearance(case: &Case) -> Clearance {
    let area = case.domain.source_area.as_ref().or(case.domain.throat_area.as_ref()).map_or(0.0, |area| area.si);
    let radius = case.thruster.as_ref().map_or((area / PI).sqrt(), |thruster| thruster.radius.si);
    Clearance { span: case.chamber_span(), radius }
}

/// A map must span the chamber, and two radii of the plume. It may stop short of a wall by a fifth of the radius.
fn check_cover(samples: &[FieldSample], room @ Clearance { span, radius }: Clearance) -> Result<(), Fault> {
    let [from, to, slack] = [span[0], span[1] + 2.0 * radius, 0.2 * radius];
    let tests: [&dyn Fn(&FieldSample) -> bool; 3] =
        [&|own| own.z <= from + slack, &|own| own.z >= to, &|own| own.r >= radius - slack];
    let [from, to, radius] = [from, to, radius].map(centimetres);
    let cause = format!(
        "the map must reach from z = {from} to {to}, and out to r = {radius}. Export more of it, or check its units and its origin"
    );
    mn_keys::require(tests.iter().all(|test| samples.iter().any(test)), "magnet.file", cause)?;
    let cause =
        format!("no point with a field lies {}. Export the field there too, or check the map's origin", core_of(room));
    mn_keys::require(samples.iter().any(|sample| room.is_in_core(sample)), "magnet.file", cause)
}

/// The part of the `room` in which the field matters most, in words.
fn core_of(room: Clearance) -> &'static str {
    if room.span[0] < room.span[1] { "in the chamber" } else { "at the source" }
}

/// The doubt about a map that has no point in one half of the chamber, where the loops are then a guess that nothing tests.
fn hole(samples: &[FieldSample], room: Clearance) -> Option<Assumption> {
    let [from, to] = room.core();
    let [z, r] = [0.5 * (from + to), 0.5 * room.radius];
    let halves = |own: &FieldSample| [own.z <= z, own.z >= z, own.r <= r, own.r >= r];
    let is_empty = |&half: &usize| !samples.iter().any(|own| room.is_in_core(own) && halves(own)[half]);
    let half = ["upstream", "downstream", "inner", "outer"][(0..4).find(is_empty)?];
    let finding = format!("{}, the map has no point in the {half} half", core_of(room));
    Some(Assumption::broken(finding, "the field there is a guess. Export it more finely, and all over the chamber"))
}

/// The doubt about `loops` whose field falls to nothing where their `samples` end, though it is clear of their `noise` before.
fn wall(samples: &[FieldSample], loops: &[Winding], noise: f64, room: Clearance, noun: &str) -> Option<Assumption> {
    /// Over the last fifth of the way from the exit, a dipole's field keeps a half and an octupole's a third.
    const LEAST_KEPT: f64 = 0.2;
    let (exit, end) = (room.span[1], samples.iter().map(|sample| sample.z).reduce(f64::max)?);
    let [before, last] = [0.8, 1.0].map(|share| LocalField::of(loops, exit + share * (end - exit), 0.0).axial);
    let finding = format!("the field falls to nothing where the {noun} ends, at z = {}", centimetres(end));
    let concern = "a solver's boundary does that, and moves the thrust by some per cent. Solve in a larger box, and export less of it";
    (before.abs() > 3.0 * noise && last / before < LEAST_KEPT).then(|| Assumption::broken(finding, concern))
}

fn per_cent(share: f64) -> String {
    if share < 1e-4 { "under 0.01 %".into() } else { format!("{} %", brief(rounded(100.0 * share, 2))) }
}

impl TakenField {
    fn continue_by_loops(&mut self, samples: &[FieldSample], case: &Case, noun: &str) -> Result<(), Fault> {
        let refuse =
            |cause: String| Fault::new("magnet.file", format!("{cause}. Or give the magnet as Coils or Rings"));
        let too_few = || {
            refuse(format!(
                "the {noun} has too few points with a field in the chamber and the plume. Export it more finely"
            ))
        };
        let room = clearance(case);
        let FittedLoops { loops, samples: count, misfit, discounted } = fit_loops(samples, room).ok_or_else(too_few)?;
        if !misfit.is_met() {
            return Err(refuse(format!(
                "no currents outside the plasma give the {noun}'s field: the best miss it by {} beyond its noise. Check its units, its \
                 columns and their signs, and that no magnet or iron lies in the chamber or the plume. If it reaches the solver's \
                 boundary, export less of it",
                per_cent(misfit.fitted.fault())
            )));
        }
        let core = core_of(room);
        let [near, far] = [misfit.in_chamber(), misfit.plume.fault()].map(per_cent);
        let finding = format!("the {noun} leaves the field unsure by {near} {core}");
        if !misfit.is_usable() {
            return Err(refuse(format!(
                "{finding}. Export it more finely. Check its columns and their signs, and that no magnet or iron lies in the chamber"
            )));
        }
        let finding = format!("{finding}, and by {far} in the plume");
        let concern = "the thrust is no surer. Export it more finely, and check that no magnet or iron lies in the chamber or the plume";
        self.doubts.extend((!misfit.is_sound()).then(|| Assumption::broken(finding, concern)));
        self.doubts.extend(wall(samples, &loops, misfit.noise, room, noun));
        let [near, far] = [misfit.chamber, misfit.plume].map(|miss| [miss.whole, miss.noise].map(per_cent));
        self.notes.push(format!(
            "The field is that of {} loops, which were fitted to {count} points of the {noun}. Where points are left out of the fit, \
             the loops miss them by {} {core} and by {} in the plume. The {noun}'s own noise is {} and {} there.",
            loops.len(),
            near[0],
            far[0],
            near[1],
            far[1]
        ));
        self.notes.extend(discounted.map(|field| {
            format!(
                "The {noun}'s far field is no vacuum's, as where it comes near a solver's boundary, so misses count against {} G where \
                 the field is weaker. Solve in a larger box, and export less of it, if the far plume matters.",
                brief(rounded(1e4 * field, 2))
            )
        }));
        (self.loops, self.is_fitted) = (loops, true);
        Ok(())
    }
}
