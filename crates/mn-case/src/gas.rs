//! The cross sections that a case's gas takes: from its file, and from the built-in set for what that lacks.

use std::path::Path;

use mn_gas::{CrossSections, Kind, Process};

use crate::{Assumption, CaseError, SECTIONS_FILE};
use mn_keys::Fault;
use mn_keys::{Case, Ion};
use mn_tables::lxcat::{self, Wanted};
use mn_tables::number::brief;
use mn_tables::text::{decode, read_file};

const LARGEST_FILE: u64 = 64 << 20;
/// No atom's cross section for electrons of an eV or more comes near this, m².
const IMPLAUSIBLE: f64 = 1e-17;

#[derive(Default)]
pub(crate) struct TakenGas {
    pub(crate) sections: CrossSections,
    /// Those from the file, in its format.
    pub(crate) copy: Option<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) doubts: Vec<Assumption>,
}

impl TakenGas {
    /// A labelled line for each process.
    pub(crate) fn account(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.sections.0.iter().map(|process| {
            let threshold =
                if process.threshold > 0.0 { format!("from {} eV, ", process.threshold) } else { String::new() };
            let end = process.end().map_or(String::new(), |end| format!("to {} eV, ", brief(end)));
            (process.kind.noun(), format!("{threshold}{end}{}", process.origin))
        })
    }

    /// Adds the built-in processes of each kind that is missing, or doubts that there are none.
    fn complete(&mut self, built_in: CrossSections) {
        for kind in [Kind::Elastic, Kind::Excitation, Kind::Ionisation, Kind::Exchange] {
            let noun = kind.noun();
            if self.sections.0.iter().any(|process| process.kind.noun() == noun) {
                continue;
            }
            self.sections.0.extend(built_in.of(kind).cloned());
            if built_in.0.is_empty() {
                self.doubts.push(Assumption::broken(
                    format!("the gas has no {noun}"),
                    "it is left out. Add it to the file of gas.cross_sections",
                ));
            } else if self.copy.is_some() {
                self.notes.push(format!("The file of cross sections has no {noun}, so the built-in one was used."));
            }
        }
    }

    fn check_sizes(&mut self) {
        let is_huge = |process: &&Process| [1.0, 20.0, 100.0].iter().any(|&energy| process.at(energy) > IMPLAUSIBLE);
        if let Some(process) = self.sections.0.iter().find(is_huge) {
            let finding = format!("the cross section of {} exceeds {IMPLAUSIBLE:e} m²", process.kind.noun());
            self.doubts
                .push(Assumption::broken(finding, "no atom's does. Check that the file is in m², and not in cm²"));
        }
        let is_spent = |&energy: &f64| {
            self.sections.total(Kind::Effective, energy) > 0.0 && self.sections.total(Kind::Elastic, energy) == 0.0
        };
        if let Some(energy) = (1..=100).map(f64::from).find(is_spent) {
            let finding = format!("the inelastic cross sections exceed the effective one at {energy} eV");
            self.doubts
                .push(Assumption::broken(finding, "no elastic scattering is left there. Use one consistent set"));
        }
    }
}

/// The cross sections in an LXCat file for the gas of this `symbol`, and the text of their copy.
pub fn read_cross_sections(bytes: &[u8], symbol: &str) -> Result<(CrossSections, String), String> {
    let taken = lxcat::read(&decode(bytes)?, &Wanted { names: &[symbol], database: None, elastic: None });
    taken.map(|taken| (taken.sections, taken.copy)).map_err(|(line, cause)| format!("{line}: {cause}"))
}

/// Reads the case's cross sections, if it has a gas, and makes the case name their copy.
pub(crate) fn take_gas(
    case: &mut Case,
    path: &Path,
    located: impl Fn(Fault) -> CaseError,
) -> Result<TakenGas, CaseError> {
    let Some(keys) = &mut case.gas else { return Ok(TakenGas::default()) };
    let names = case.source.ion.spellings();
    let built_in = names.and_then(|[_, symbol]| CrossSections::built_in(symbol));
    let mut gas = TakenGas::default();
    if let Some(file) = &mut keys.cross_sections {
        let path = path.parent().unwrap_or(Path::new("")).join(file.replace('\\', "/"));
        let name = path.display().to_string();
        let bytes = read_file(&path, "file of cross sections", LARGEST_FILE)
            .map_err(|error| located(Fault::new("gas.cross_sections", error)))?;
        let text = decode(&bytes).map_err(|cause| CaseError::new(&name, cause))?;
        let database = keys.database.take();
        let wanted = Wanted {
            names: names.as_ref().map_or(&[], |names| names),
            database: database.as_deref(),
            elastic: keys.elastic.take(),
        };
        let taken = lxcat::read(&text, &wanted).map_err(|(line, cause)| CaseError::at_line(&name, line, cause))?;
        gas.sections = taken.sections;
        gas.copy = Some(taken.copy);
        gas.doubts = taken.doubts.into_iter().map(|(finding, concern)| Assumption::broken(finding, concern)).collect();
        *file = SECTIONS_FILE.into();
    } else if built_in.is_none() {
        let need = match case.source.ion {
            Ion::Iodine => {
                "Iodine needs those of its atom, I, in an LXCat file in gas.cross_sections. Even then the model has no \
                 molecules: it would need the dissociation of I₂, its ions I₂⁺ and I⁻, and the atoms' recombination at the walls"
            }
            _ => "For this ion, name an LXCat file in gas.cross_sections",
        };
        let cause = format!("cross sections are built in for Xenon, Krypton and Argon only. {need}");
        return Err(located(Fault::new("gas", cause)));
    }
    keys.checksum = gas.copy.as_ref().map(|copy| crc32fast::hash(copy.as_bytes()));
    gas.complete(built_in.unwrap_or_default());
    gas.check_sizes();
    Ok(gas)
}
