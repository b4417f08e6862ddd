//! Cases and field tables, as people write and save them.

mod cases;
mod doubts;
mod exports;
mod measurements;
mod sections;
mod tables;

use mn_case::{Adjustments, CaseError, LoadedCase};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const CASE: &str = r#"Case(
    title: "Düse", // a nozzle, «µ»
    magnet: Loop(radius: "1.2 cm", peak: "570 G"),
    domain: (from: "-0.6 cm", to: "21 cm", throat_area: "1 cm2"),
    source: (ion: Xenon, density: "1e18 m^-3", electron_temperature: "10 eV", ion_temperature: "10 eV"),
    wave: (frequency: "160 MHz", power: "10 W"),
    numerics: (cells: 64, stretch: 5),
    run: (duration: "5 us"),
)
"#;

fn load(bytes: impl AsRef<[u8]>, settings: &[&str]) -> Result<LoadedCase, CaseError> {
    LoadedCase::read(bytes.as_ref(), "case.ron".as_ref(), &Adjustments::new(false, settings))
}

/// One of the made-up files from which the fuzzer starts.
fn seed(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../tests/fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// `text` in each encoding and with each line ending that editors save.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\u{a0}"),
        text.trim_end().into(),
    ];
    let latin1 = text.chars().map(|c| c as u8).collect();
    let wide = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ];
    texts.map(String::into_bytes).into_iter().chain(wide).chain([latin1]).collect()
}

/// Seeded edits of `text`, with the pieces that are likeliest to hurt.
fn mutations(text: &str, count: usize) -> impl Iterator<Item = Vec<u8>> {
    const PIECES: [&str; 24] = [
        "", "0", "-", "e308", "e-308", "99999", "NaN", "inf", "(", ")", "[", "\"", ",", ";", ".", ":", "\n", "\t",
        "/*", "\\", "µ", "²", "10^", "r#\"",
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..count).map(move |_| {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            bytes.splice(
                at..(at + rng.random_range(0..3)).min(bytes.len()),
                PIECES[rng.random_range(0..PIECES.len())].bytes(),
            );
        }
        bytes
    })
}
