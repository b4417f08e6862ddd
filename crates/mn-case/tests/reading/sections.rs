use mn_case::{Adjustments, LoadedCase, read_cross_sections};
use mn_gas::Kind;

use crate::{CASE, mutations, saved_forms};

/// Made up, with the oddities of real downloads.
const FILE: &str = include_str!("../../../../tests/fuzz/seeds/sections.txt");

pub(crate) fn open(file: &str, keys: &str) -> Result<LoadedCase, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("x.txt"), file).unwrap();
    let case =
        CASE.replace("numerics:", &format!("gas: (pressure: \"1 mPa\", cross_sections: \"x.txt\"{keys}), numerics:"));
    LoadedCase::read(case.as_bytes(), &folder.path().join("case.ron"), &Adjustments::default())
        .map_err(|error| error.to_string())
}

#[test]
fn every_saved_form_and_the_stored_copy_give_the_same_cross_sections() {
    let (_, copy) = read_cross_sections(FILE.as_bytes(), "Xe").unwrap();
    for bytes in saved_forms(FILE).into_iter().chain([copy.clone().into_bytes()]) {
        let (sections, again) = read_cross_sections(&bytes, "Xe").unwrap();
        let found = [(Kind::Elastic, 17.0), (Kind::Excitation, 9.0), (Kind::Ionisation, 17.0), (Kind::Exchange, 100.0)];
        assert_eq!(found.map(|(kind, energy)| (1e23 * sections.total(kind, energy)).round()), [5e3, 1e3, 2e3, 6e4]);
        assert_eq!(again, copy);
    }
}

#[test]
fn a_zero_with_a_sign_is_zero_in_the_stored_copy_too() {
    let copy =
        |rows: &str| read_cross_sections(format!("ELASTIC\nXe\n-----\n{rows}\n-----\n").as_bytes(), "Xe").unwrap().1;
    assert_eq!(copy("1e3 3e-19\n-0.0 -0.0"), copy("0 0\n1e3 3e-19"));
}

#[test]
fn two_databases_or_two_elastic_sets_are_listed_and_never_summed() {
    let total = "ELASTIC\nXe\nCOMMENT: total\n-----\n0 3e-19\n1e3 3e-19\n-----\n";
    let two_databases = format!("{FILE}DATABASE: Second\n{total}");
    assert!(open(&two_databases, "").unwrap_err().contains("First, Second. Choose one with gas.database"));
    assert!(open(&two_databases, ", database: \"Third\"").unwrap_err().contains("the file has First, Ions, Second"));
    let second = open(&two_databases, ", database: \"second\"").unwrap();
    assert!(second.notes[0].contains("no excitation, so the built-in one"));
    assert!(
        second.problem.assumptions().iter().filter_map(|a| a.warning()).any(|warning| warning.contains("a total one"))
    );

    let two_sets = FILE.replace("ELASTIC\nKr", &format!("{total}ELASTIC\nKr"));
    assert!(
        open(&two_sets, "")
            .unwrap_err()
            .contains("gas.elastic: 1 for EFFECTIVE at line 5 \"\"; 2 for ELASTIC at line 32 \"total\"")
    );
    assert_eq!(open(&two_sets, ", elastic: 1").unwrap().text, open(FILE, "").unwrap().text);
}

#[test]
fn a_short_table_is_warned_of_and_a_flawed_file_is_refused_by_its_line() {
    let case = open(FILE, "").unwrap();
    assert!(
        case.problem
            .assumptions()
            .iter()
            .filter_map(|a| a.warning())
            .any(|warning| warning.contains("ionisation stops at 40 eV"))
    );
    assert_eq!(
        case.readings[1],
        ("excitation", "from 8 eV, to 1000 eV, 3 rows of Xe <-> Xe(1s5) (First, line 13)".into())
    );
    for (flawed, message) in [
        (FILE.replace("2.2e+1", "2.2x"), ":28: \"2.2x 4.0e-20\" is not"),
        (FILE.replace("PARAM.:  E = 12 eV, complete set", "-12.0"), "threshold"),
        (FILE.trim_end_matches(['-', '\n']).into(), "cut short"),
        (FILE.replace("Xe", "Ne"), "no cross sections of Xe, the gas of source.ion. It has Ne, Kr"),
        (FILE.repeat(2).replace("EFFECTIVE", "ATTACHMENT"), "must not be summed"),
        ("#".repeat(65 << 20), "limit of 64 MiB"),
    ] {
        let error = open(&flawed, "").unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn no_edit_of_a_file_panics_or_gives_a_cross_section_that_is_not_a_size() {
    let sets: Vec<_> = mutations(FILE, 10_000).filter_map(|bytes| read_cross_sections(&bytes, "Xe").ok()).collect();
    assert!(sets.len() > 100);
    assert!(
        sets.iter()
            .flat_map(|(set, _)| &set.0)
            .all(|process| [0.0, 10.0, 1e3].iter().all(|&energy| (0.0..1e-5).contains(&process.at(energy))))
    );
}
