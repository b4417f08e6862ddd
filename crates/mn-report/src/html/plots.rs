//! Which plots a report has.

use mn_results::Dataset;

use super::{Figure, Section, escape};

/// A run's label and data.
type Run<'a> = (&'a str, &'a Dataset);

/// How a plot is drawn.
#[derive(Clone, Copy, PartialEq)]
enum View {
    /// Along z, first near the throat, where most of the action is.
    Near,
    Whole,
    WholeLog,
}
use View::{Near, Whole, WholeLog};

/// A title, the label of the y axis, a view, and each variable with its name in the legend.
type Plot = (&'static str, &'static str, View, &'static [(&'static str, &'static str)]);

#[rustfmt::skip]
const PROFILES: &[Plot] = &[
    ("Applied field", "B", WholeLog, &[("B", "")]),
    ("Potential", "φ", Whole, &[("phi", "")]),
    ("Ion velocity", "u<sub>i</sub>", Whole, &[("u_i", "")]),
    ("Density", "n", WholeLog, &[("n_i", "ions"), ("n_e", "electrons")]),
    ("Perpendicular electron temperature", "T<sub>e⊥</sub>", Near, &[("T_e_perp", "")]),
    ("Parallel electron temperature", "T<sub>e∥</sub>", Whole, &[("T_e_par", "")]),
    ("Flux of perpendicular electron heat", "q<sub>e⊥</sub>", Near, &[("q_e_perp", "")]),
    ("Flux of parallel electron heat", "q<sub>e∥</sub>", Near, &[("q_e_par", "")]),
    ("Electron velocity", "u<sub>e</sub>", Whole, &[("u_e", "")]),
    ("Ion temperatures", "T<sub>i</sub>", Near, &[("T_i_par", "∥"), ("T_i_perp", "⊥")]),
    ("Ion heat fluxes", "q<sub>i</sub>", Near, &[("q_i_par", "∥"), ("q_i_perp", "⊥")]),
    ("Quasineutrality", "(n<sub>e</sub> − n<sub>i</sub>)/n<sub>i</sub>", Whole, &[("quasineutrality", "")]),
];

#[rustfmt::skip]
const WAVE: &[Plot] = &[
    ("Wave amplitude", "|A|", Near, &[("A_abs", "kinetic"), ("A_cold_abs", "cold plasma")]),
    ("Wave phase from U", "phase", Near, &[("A_phase", "kinetic"), ("A_cold_phase", "cold plasma")]),
    ("Absorption per electron", "power", Near, &[("absorption_per_electron", "")]),
    ("Poynting flux", "power", Near, &[("poynting_flux", "")]),
];

#[rustfmt::skip]
const GAS: &[Plot] = &[
    ("Density of the gas", "n<sub>n</sub>", WholeLog, &[("n_n", "")]),
    ("Collision frequencies", "ν", WholeLog, &[("nu_elastic", "elastic"), ("nu_excitation", "excitation"), ("nu_ionisation", "ionisation"), ("nu_charge_exchange", "charge exchange"), ("nu_coulomb", "Coulomb")]),
];

#[rustfmt::skip]
const HISTORIES: &[Plot] = &[
    ("The source's electron temperature", "T<sub>e</sub>*", Whole, &[("source_electron_temperature", "")]),
    ("Thrust", "F", Whole, &[("thrust", "")]),
    ("Controlled potentials", "φ", Whole, &[("phi_downstream", "φ<sub>D</sub>"), ("phi_infinity", "φ<sub>∞</sub>")]),
    ("Electron source density", "n<sub>e</sub>*", Whole, &[("electron_source_density", "")]),
    ("Wave amplitude at U", "|A|", Whole, &[("wave_amplitude", "")]),
    ("Wave power through U", "power", Whole, &[("power_wave", "")]),
    ("Macroparticles", "count", Whole, &[("count_ions", "ions"), ("count_electrons", "electrons")]),
    ("Energies", "energy", WholeLog, &[("energy_ions", "ions"), ("energy_electrons", "electrons"), ("energy_electric", "electric"), ("energy_magnetic", "magnetic")]),
    ("Solver effort", "residuals per step", Whole, &[("residuals_per_step", "")]),
];

/// Each balance's terms, and their names in the legend.
#[rustfmt::skip]
const BALANCES: [(&str, &[(&str, &str)]); 3] = [
    ("momentum", &[("phi1", "φ₁ directed"), ("phi2", "φ₂ pressure"), ("M1", "M₁ electric"), ("M2", "M₂ wave"), ("M3", "M₃ mirror"), ("M4", "M₄ collisions"), ("M5", "M₅ gas")]),
    ("energy", &[("pi1", "π₁ directed"), ("pi2", "π₂ ⊥"), ("pi3", "π₃ ∥"), ("pi4", "π₄ q⊥"), ("pi5", "π₅ q∥"), ("H1", "H₁ electric"), ("H2", "H₂ wave"), ("H3", "H₃ collisions"), ("H4", "H₄ gas")]),
    ("mass", &[("gamma", "γ"), ("S", "S ionisation")]),
];

const DASHES: [&str; 4] = ["solid", "dash", "dot", "dashdot"];
pub(super) const BLACK: usize = 6;
const ORANGE: usize = 1;

pub(super) fn sections(runs: &[Run]) -> Vec<Section> {
    let overlays = |plots: &[Plot]| plots.iter().map(|plot| overlay(runs, plot)).collect::<Vec<_>>();
    let section = Section::new;
    let of_each = |heading: &'static str, figures: fn(&Run) -> Vec<Figure>| {
        runs.iter().map(move |run| {
            Section::new(if runs.len() == 1 { heading.into() } else { format!("{heading}: {}", run.0) }, figures(run))
        })
    };
    let mut profiles = overlays(PROFILES);
    profiles.extend(runs.iter().filter(|_| runs.len() == 1).map(heat_flux_and_gradient));
    let mut sections = vec![
        section("Profiles: the mean, and the standard deviation in time", profiles),
        section("The wave", overlays(WAVE)),
        section("The gas", overlays(GAS)),
    ];
    sections.extend(of_each("Balances", balances));
    sections.extend(of_each("The electron distribution", distributions));
    sections.push(section("Ions at D", overlays(&[("Ion energy distribution at D", "f", Whole, &[("f_i_D", "")])])));
    sections.push(section("Histories", overlays(HISTORIES)));
    sections
}

fn units<'a>(data: &'a Dataset, name: &str) -> &'a str {
    data.variable(name).map_or("", |variable| &variable.units)
}

/// Variables of one dimension, for every run. With several runs, a colour is a run and a dash is a variable.
fn overlay(runs: &[Run], &(title, label, view, variables): &Plot) -> Figure {
    let first = runs.iter().find_map(|(_, data)| Some((*data, data.variable(variables[0].0)?)));
    let (axis, y_units) = first
        .and_then(|(_, variable)| Some((variable.dimensions.first()?.as_str(), variable.units.as_str())))
        .unwrap_or_default();
    let x_label = match axis {
        "time" => "t",
        "ion_energy" => "axial energy",
        _ => "z",
    };
    let mut figure = Figure::new(title, (x_label, first.map_or("", |(data, _)| units(data, axis))), (label, y_units));
    if view == WholeLog {
        figure.logarithmic();
    }
    for (run, (run_label, data)) in runs.iter().enumerate() {
        for (place, (name, legend)) in variables.iter().enumerate() {
            let x = data.values(axis);
            let y = data.values(name);
            // A run without a wave has nothing to show of one.
            if y.iter().all(|&value| value == 0.0) {
                continue;
            }
            let (colour, legend) = match (runs.len(), run, place) {
                (1, ..) => (place, legend.to_string()),
                (_, _, 0) => (run, format!("{} {legend}", escape(run_label))),
                _ => (run, if run + 1 == runs.len() { legend.to_string() } else { String::new() }),
            };
            // Where single samples are mostly noise, their band would flatten the means of several runs.
            if runs.len() == 1 || !["q_", "u_e", "absorption"].iter().any(|noisy| name.starts_with(noisy)) {
                figure.band(colour, x, y, data.values(&format!("{name}_std")));
            }
            figure.line(&legend, colour, DASHES[place % DASHES.len()], x, y);
        }
        if let ("time", 1, [from], [to]) =
            (axis, runs.len(), data.values("averaging_start"), data.values("averaging_end"))
        {
            figure.shade([*from, *to]);
        }
    }
    if x_label == "z" {
        along_tube(&mut figure, runs, view != Near, runs.len() == 1 || title == PROFILES[0].0);
    }
    figure
}

/// Sets the ranges of z and marks the stations.
fn along_tube(figure: &mut Figure, runs: &[Run], show_whole: bool, with_critical: bool) {
    let all = |name: &'static str| runs.iter().flat_map(move |(_, data)| data.values(name)).copied();
    let from = all("z").fold(f64::MAX, f64::min);
    let to = all("z").fold(f64::MIN, f64::max);
    let last_station = all("z_throat").chain(all("z_resonance")).fold(from, f64::max);
    figure.along(
        [from, (from + (0.25 * (to - from)).max(1.8 * (last_station - from))).min(to)],
        [from, to],
        show_whole,
    );
    // The runs of a study have nearly the same stations, and one run's marks serve.
    for (label, name) in
        [("T", "z_throat"), ("R", "z_resonance")].into_iter().chain(with_critical.then_some(("P", "z_critical")))
    {
        let places = runs.iter().map(|(_, data)| data.values(name)).find(|places| !places.is_empty());
        places.into_iter().flatten().for_each(|&z| figure.mark(label, z));
    }
}

fn heat_flux_and_gradient(run: &Run) -> Figure {
    let data = run.1;
    let name = "minus_dT_e_perp_dz";
    let mut figure = Figure::new(
        "Heat flux beside the temperature gradient",
        ("z", "m"),
        ("q<sub>e⊥</sub>", units(data, "q_e_perp")),
    );
    figure.line("q<sub>e⊥</sub>", 0, "solid", data.values("z"), data.values("q_e_perp"));
    figure.second_line(("−dT<sub>e⊥</sub>/dz", units(data, name)), data.values("z"), data.values(name));
    along_tube(&mut figure, &[*run], false, false);
    figure
}

fn balances(run: &Run) -> Vec<Figure> {
    let data = run.1;
    let mut figures = Vec::new();
    for (quantity, terms) in BALANCES {
        for (letter, noun) in [("i", "Ion"), ("e", "Electron")] {
            let name = |term: &str| format!("{quantity}_{letter}_{term}");
            let closure = data.values(&name("closure")).first().map_or(f64::NAN, |closure| 100.0 * closure);
            let title = format!("{noun} {quantity}: closes to {closure:.2} %");
            let mut figure =
                Figure::new(&title, ("z", "m"), (&format!("{quantity} flow"), units(data, &name("residual"))));
            for (place, (term, legend)) in terms.iter().enumerate() {
                let dash = if term.starts_with(['M', 'H', 'S']) { "dash" } else { "solid" };
                figure.line(
                    legend,
                    place + usize::from(place >= BLACK),
                    dash,
                    data.values("z"),
                    data.values(&name(term)),
                );
            }
            figure.line("residual", BLACK, "dot", data.values("z"), data.values(&name("residual")));
            along_tube(&mut figure, &[*run], quantity == "mass", false);
            figures.push(figure);
        }
    }
    figures
}

fn probability_functions(data: &Dataset) -> Figure {
    let mut figure = Figure::new("Energy probability function", ("energy", "eV"), ("EEPF", "m⁻³ eV<sup>−3/2</sup>"));
    figure.logarithmic();
    let energy = data.values("electron_energy");
    for (colour, (z, values)) in
        data.values("z_eepf").iter().zip(data.values("eepf").chunks(energy.len().max(1))).enumerate()
    {
        let seen: Vec<f64> = values.iter().map(|&value| if value > 0.0 { value } else { f64::NAN }).collect();
        figure.line(&format!("{:.1} cm", 100.0 * z), colour, "solid", energy, &seen);
    }
    figure
}

fn distributions(run: &Run) -> Vec<Figure> {
    let data = run.1;
    let mut figures = Vec::new();
    let axis = |name: &str, label| (label, units(data, name));
    for (name, label, title) in [
        ("v_z", "v<sub>z</sub>", "Axial velocity"),
        ("mu", "μ", "Magnetic moment"),
        ("gyrophase", "α", "Gyrophase from the wave"),
    ] {
        let mut figure = Figure::new(title, ("z", "m"), axis(name, label));
        let variable = format!("f_e_{name}");
        let y = data.values(name);
        let f = data.values(&variable);
        if name == "mu" {
            figure.logarithmic();
        }
        let value = |column: usize, row: usize| f.get(column * y.len() + row).copied().unwrap_or(f64::NAN);
        figure.map(data.values("z_map"), y, value, units(data, &variable), name != "gyrophase");
        along_tube(&mut figure, &[*run], false, false);
        figures.push(figure);
    }
    for station in ["U", "T", "R", "D"] {
        let [variable, across, circle, hyperbola] =
            ["f_e", "v_perp", "escape_circle", "mirror_hyperbola"].map(|name| format!("{name}_{station}"));
        let mut figure = Figure::new(
            &format!("Velocities at {station}"),
            axis("v_z", "v<sub>z</sub>"),
            axis(&across, "v<sub>⊥</sub>"),
        );
        let x = data.values("v_z");
        let f = data.values(&variable);
        let value = |column: usize, row: usize| f.get(row * x.len() + column).copied().unwrap_or(f64::NAN);
        figure.map(x, data.values(&across), value, units(data, &variable), true);
        figure.line("escape circle", ORANGE, "dash", data.values("v_z_curve"), data.values(&circle));
        if station != "T" {
            figure.line("mirror hyperbola", ORANGE, "solid", data.values("v_z_curve"), data.values(&hyperbola));
        }
        figures.push(figure);
    }
    figures.push(probability_functions(data));
    let classes = &[("fraction_free", "free"), ("fraction_reflected", "reflected"), ("fraction_trapped", "trapped")];
    figures.push(overlay(&[*run], &("Populations", "fraction", Whole, classes)));
    figures
}
