//! `mnsim new`: the example cases, which the binary carries with it.

use mnsim::Refusal;

macro_rules! examples {
    ($($file:literal),*) => { [$(($file, include_str!(concat!("../../../../cases/", $file)))),*] };
}

const EXAMPLES: [(&str, &str); 18] = examples![
    "helicon-antenna.ron",
    "ecr-coaxial.ron",
    "cubesat-antenna.ron",
    "helicon.ron",
    "ecr.ron",
    "cubesat.ron",
    "quick.ron",
    "O.ron",
    "L.ron",
    "M.ron",
    "H.ron",
    "X.ron",
    "helicon-thruster.ron",
    "ecr-thruster.ron",
    "xenon-helicon.ron",
    "xenon-ecr.ron",
    "argon-table.ron",
    "argon-table.csv"
];

pub(super) fn named(name: &str) -> Result<&'static str, Refusal> {
    let short = |file: &'static str| file.trim_end_matches(".ron");
    let found =
        EXAMPLES.iter().find(|(file, _)| [*file, short(file)].iter().any(|known| known.eq_ignore_ascii_case(name)));
    let names = || EXAMPLES.map(|(file, _)| short(file)).join(", ");
    found
        .map(|(_, text)| *text)
        .ok_or_else(|| Refusal(format!("there is no example called {name}. Choose from {}", names())))
}
