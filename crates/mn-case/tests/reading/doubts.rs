//! What is not known for sure is never guessed. Each kind of fault is planted in many seeded tables.

use mn_case::{read_cross_sections, read_probe, read_table};
use mn_gas::Kind;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Rows of z in mm and B in G of some loop, and a delimiter.
fn curves() -> impl Iterator<Item = (Vec<[f64; 2]>, &'static str)> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(19);
    (0..60).map(move |turn| {
        let [radius, peak, step] = [20.0..60.0, 100.0..2000.0, 2.0..9.0].map(|range| rng.random_range(range));
        let row = |index: u32| {
            let z: f64 = step * f64::from(index) - 20.0;
            [z, peak * (1.0 + (z / radius).powi(2)).powf(-1.5)]
        };
        ((0..rng.random_range(12..80)).map(row).collect(), [",", ";", "\t", "   "][turn % 4])
    })
}

fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>, delimiter: &str) -> String {
    rows.into_iter().fold(headings.join(delimiter) + "\n", |text, row| text + &row.join(delimiter) + "\n")
}

fn cells(numbers: &[f64]) -> Vec<String> {
    numbers.iter().map(|number| format!("{number:e}")).collect()
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let error = read_table(text.as_bytes(), "t", [None; 2]).expect_err(text).to_string();
    assert!(error.contains(cause), "{error}\n{text}");
}

#[track_caller]
fn assert_read(text: &str, rows: &[[f64; 2]]) {
    let read = read_table(text.as_bytes(), "t", [None; 2]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let is_read = |&[z, field]: &[f64; 2]| {
        read.iter().any(|row| (1e3 * row.0 - z).abs() + (1e4 * row.1 / field - 1.0).abs() < 1e-9)
    };
    assert!(rows.iter().all(is_read), "{text}");
}

#[test]
fn a_second_curve_is_refused_and_a_second_scan_of_one_field_is_not() {
    for (turn, (rows, delimiter)) in curves().enumerate() {
        let again = |factor: f64| {
            let mut second: Vec<_> = rows.windows(2).map(|two| [0, 1].map(|i| 0.5 * (two[0][i] + two[1][i]))).collect();
            if turn % 2 == 1 {
                second.reverse();
            }
            let all = rows.iter().copied().chain(second.into_iter().map(|[z, field]| [z, factor * field]));
            table(&["z (mm)", "B (G)"], all.map(|row| cells(&row)), delimiter)
        };
        assert_refused(&again(1.5), "z starts over");
        assert_read(&again(1.0), &rows);
    }
}

#[test]
fn a_line_beside_the_axis_is_refused() {
    for (turn, (rows, delimiter)) in curves().enumerate() {
        let heading = ["r (cm)", "x (cm)", "radius (cm)"][turn % 3];
        let at = |r: &dyn Fn(f64) -> f64| {
            table(&[heading, "z (mm)", "B (G)"], rows.iter().map(|&[z, b]| cells(&[r(z), z, b])), delimiter)
        };
        assert_refused(&at(&|_| 4.0), "off the axis");
        assert_refused(&at(&|z| 3.0 + 0.1 * z), "off the axis");
        assert_read(&at(&|_| 1e-6), &rows);
    }
}

#[test]
fn a_cell_that_is_no_real_number_is_refused_by_its_line_wherever_it_stands() {
    for (turn, (rows, delimiter)) in curves().enumerate() {
        for line in [0, 1, rows.len() / 2, rows.len() - 1] {
            let mut all: Vec<_> = rows.iter().map(|row| cells(row)).collect();
            all[line][turn / 4 % 2] = ["NaN", "-inf", "#N/A"][turn % 3].into();
            assert_refused(&table(&["z (mm)", "B (G)"], all, delimiter), &format!("t:{}:", line + 2));
        }
        let complex = rows.iter().map(|&[z, b]| [cells(&[0.0, z]), vec![format!("{b:e}-{b:e}i")]].concat());
        assert_refused(&table(&["r (mm)", "z (mm)", "Bz (G)"], complex, delimiter), "complex");
    }
}

#[test]
fn the_fields_of_several_parameters_are_listed() {
    for (rows, delimiter) in curves() {
        let headings = ["z (mm)", "mf.normB (G) @ I0=5, N=200", "mf.normB (G) @ I0=10, N=200"];
        let text = table(&headings, rows.iter().map(|&[z, b]| cells(&[z, b, 2.0 * b])), &delimiter[..1]);
        ["@ I0=5", "@ I0=10", "magnet.field_column"].iter().for_each(|part| assert_refused(&text, part));
    }
}

#[test]
fn a_meters_unit_may_change_with_its_range_in_any_column() {
    const ORDERS: [[usize; 5]; 4] = [[0, 1, 2, 3, 4], [0, 1, 3, 2, 4], [3, 0, 1, 4, 2], [2, 3, 1, 4, 0]];
    for (turn, (rows, delimiter)) in curves().enumerate() {
        let order = ORDERS[turn / 4 % 4];
        let headings = ["Time", "Position (mm)", ["Reading", "Field", "Value"][turn % 3], "Units", "Mode"];
        let row = |&[z, b]: &[f64; 2]| {
            let (value, unit) =
                [(1e-3 * b, "kG"), (0.1 * b, "mT"), (b, "G")][usize::from(b < 500.0) + usize::from(b < 50.0)];
            let all = ["12:00:01".into(), format!("{z:e}"), format!("{value:e}"), unit.into(), "DC".to_string()];
            order.map(|column| all[column].clone()).to_vec()
        };
        let delimiter = if delimiter.starts_with(' ') { "|" } else { delimiter };
        assert_read(&table(&order.map(|column| headings[column]), rows.iter().map(row), delimiter), &rows);
    }
}

fn workbook(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/workbooks/{name}.xlsx"))
}

#[test]
fn a_workbook_is_read_as_it_shows_or_refused_by_its_cell() {
    let read =
        |name| read_table(&std::fs::read(workbook(name)).unwrap(), "t", [None; 2]).map_err(|error| error.to_string());
    assert_eq!(read("hidden").unwrap(), [(0.0, 0.05), (0.1, 0.01), (0.3, 0.001)]);
    for (name, cause) in [
        ("date", "the date in cell B3"),
        ("formula", "cell B2 of the sheet Sheet has a formula"),
        ("stray", "XFD1048576"),
    ] {
        assert!(read(name).unwrap_err().contains(cause), "{:?}", read(name));
    }
    assert_eq!(read_probe(&workbook("percent")).unwrap()[0].points[1], [0.06, 1e17, 2e16]);
    assert!(read("two").unwrap_err().contains("magnet.sheet"));
    assert!(read_probe(&workbook("two")).unwrap_err().to_string().contains("Hide the others"));
}

fn probe(text: &str) -> Result<Vec<mn_case::Probed>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read_probe(file.path()).map_err(|error| error.to_string())
}

#[test]
fn a_probes_heading_is_taken_only_if_every_word_of_it_is_known() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let made_up = (0..50).map(|_| format!("Vq{}", char::from(rng.random_range(b'a'..=b'z'))));
    for name in made_up.chain(["Vflt", "Vf", "floating potential", "bias V", "phi_f"].map(String::from)) {
        let read = probe(&format!("z (cm),{name} (V),error (V),Te (eV)\n2,10,1,9\n6,0,1,8\n")).unwrap();
        assert!(read.len() == 1 && read[0].variable == "T_e" && read[0].description.contains(&name), "{read:?}");
    }
    for name in ["Vp", "V_p", "plasma potential", "phi", "Space potential"] {
        assert_eq!(probe(&format!("z (cm),{name} (V)\n2,10\n6,0\n")).unwrap()[0].variable, "phi");
    }
}

#[test]
fn a_probes_per_cents_are_read_and_its_doubtful_rows_are_refused() {
    for (heading, cell) in
        [("error (%)", "20"), ("error (%)", "20%"), ("error", "20%"), ("error", "20 %"), ("rel error", "0.2")]
    {
        let read = probe(&format!("z (cm),ne (m^-3),{heading},Te (eV)\n2,4e17,{cell},9\n6,1e17,{cell},8\n")).unwrap();
        assert!((read[0].points[1][2] / 2e16 - 1.0).abs() < 1e-12 && read[1].points.len() == 2, "{heading}: {cell}");
    }
    for (text, cause) in [
        ("z (cm),log10 ne (cm^-3)\n2,11.6\n6,11\n", "logarithm"),
        ("z (cm),ln(n) (m^-3),Te (eV)\n2,40,5\n6,39,4\n", "logarithm"),
        ("z (cm),Te (eV)\n2,9\n6,-1\n", ":3: the electron temperature is not positive"),
        ("z (cm),ne (m^-3)\n2,0\n6,1e17\n", ":2: the density is not positive"),
        ("P (W),z (cm),Te (eV)\n250,2,9\n251,6,8\n750,2,11\n748,6,10\n", ":4: column 1 `P (W)` changes"),
        ("z (cm),Te (eV),flow\n2,9,5\n2,7,10\n6,8,5\n6,6,10\n", "several operating points"),
    ] {
        assert!(probe(text).unwrap_err().contains(cause), "{text}{:?}", probe(text));
    }
}

fn block(keyword: &str, reaction: &str, threshold: f64, onset: f64) -> String {
    format!("{keyword}\n{reaction}\n{threshold}\n-----\n{onset} 0\n{} 2e-20\n1000 1e-20\n-----\n\n", 2.0 * onset)
}

#[test]
fn a_block_is_known_by_its_target_and_held_to_its_threshold() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let ionises = |text: &str| {
        read_cross_sections(text.as_bytes(), "Xe").map(|(set, _)| set.total(Kind::Ionisation, 100.0) > 0.0)
    };
    for _ in 0..30 {
        let onset: f64 = rng.random_range(8.0..25.0);
        let excitation = block("EXCITATION", "Xe -> Xe*", 8.0, 8.0);
        for reaction in ["Xe", "Xe -> Xe^+", "Xe + e -> Xe^+ + 2e", "e + Xe <-> 2e + Xe+", "e+Xe=>2e+Xe+"] {
            assert_eq!(ionises(&(block("IONIZATION", reaction, onset, onset) + &excitation)), Ok(true), "{reaction}");
        }
        for other in
            [block("#IONIZATION", "Xe", onset, onset), block("IONIZATION", "Xe+ + e -> Xe++ + 2e", onset, onset)]
        {
            assert_eq!(ionises(&(other + &excitation)), Ok(false));
        }
        for wrong in [0.0, 0.1 * onset, 10.0 * onset] {
            assert!(
                ionises(&block("IONIZATION", "Xe", wrong, onset)).unwrap_err().contains("disagrees with its table")
            );
        }
    }
}

#[test]
fn a_total_beside_its_parts_is_warned_of_and_a_database_is_known_by_its_short_name() {
    let level = block("EXCITATION", "Xe -> Xe*", 8.3, 8.3);
    let ionisation = |threshold| block("IONIZATION", "Xe", threshold, threshold);
    for (file, warning) in [
        (
            level.clone() + &block("EXCITATION", "Xe -> Xe(total)", 8.0, 9.0).replace("2e-20", "9e-20"),
            "total of others",
        ),
        (level.clone() + &block("EXCITATION", "Xe -> Xe(x)", 8.31, 8.31), "total of others"),
        (ionisation(12.1) + &ionisation(12.13).replace("2e-20", "9e-20"), "nearly one threshold"),
    ] {
        let case = crate::sections::open(&file, "").unwrap();
        assert!(
            case.problem.assumptions().iter().filter_map(|a| a.warning()).any(|found| found.contains(warning)),
            "{file}"
        );
    }
    let two = format!("DATABASE: Alpha database\n{level}DATABASE: Beta (made up)\n{level}");
    for name in ["Alpha", "alpha database", "Beta"] {
        crate::sections::open(&two, &format!(", database: \"{name}\"")).unwrap();
    }
}
