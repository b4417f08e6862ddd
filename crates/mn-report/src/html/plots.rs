//! The plots of a kinetic tube.

use indexmap::IndexSet;
use mn_results::Dataset;

use super::figure::{self, BLACK, Grid, Mark, ORANGE};
use super::{Figure, Run, Section, escape, of_one};
use crate::display::centimetres;

/// The stations that are marked along z: each one's letter, its variable and its meaning.
const STATIONS: [(&str, &str, &str); 3] = [
    ("T", "z_throat", "the magnet's throat"),
    ("R", "z_resonance", "the wave's resonance"),
    ("P", "z_critical", "where the plasma frequency falls to the wave's"),
];
/// Runs share a mark if theirs lie within this share of the tube.
const SAME_PLACE: f64 = 2e-3;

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
    ("Wave phase from the source", "phase", Near, &[("A_phase", "kinetic"), ("A_cold_phase", "cold plasma")]),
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
    ("The tube's thrust", "F", Whole, &[("thrust", "")]),
    ("Controlled potentials", "φ", Whole, &[("phi_downstream", "φ<sub>D</sub>"), ("phi_infinity", "φ<sub>∞</sub>")]),
    ("Electron source density", "n<sub>e</sub>*", Whole, &[("electron_source_density", "")]),
    ("Wave amplitude at the source", "|A|", Whole, &[("wave_amplitude", "")]),
    ("Wave power into the tube", "power", Whole, &[("power_wave", "")]),
    ("Macroparticles", "count", Whole, &[("count_ions", "ions"), ("count_electrons", "electrons")]),
    ("Energies", "energy", WholeLog, &[("energy_ions", "ions"), ("energy_electrons", "electrons"), ("energy_electric", "electric"), ("energy_magnetic", "magnetic")]),
    ("Solver effort", "evaluations per step", Whole, &[("residuals_per_step", "")]),
];

/// Each balance's terms, and their names in the legend.
#[rustfmt::skip]
const BALANCES: [(&str, &[(&str, &str)]); 3] = [
    ("momentum", &[("phi1", "φ₁ directed"), ("phi2", "φ₂ pressure"), ("M1", "M₁ electric"), ("M2", "M₂ wave"), ("M3", "M₃ mirror"), ("M4", "M₄ collisions"), ("M5", "M₅ gas")]),
    ("energy", &[("pi1", "π₁ directed"), ("pi2", "π₂ ⊥"), ("pi3", "π₃ ∥"), ("pi4", "π₄ q⊥"), ("pi5", "π₅ q∥"), ("H1", "H₁ electric"), ("H2", "H₂ wave"), ("H3", "H₃ collisions"), ("H4", "H₄ gas")]),
    ("mass", &[("gamma", "γ"), ("S", "S ionisation")]),
];

const DASHES: [&str; 4] = ["solid", "dash", "dot", "dashdot"];

/// What the marks mean that some `figures` show at first.
fn key(figures: &[Figure]) -> String {
    let meaning = |(letter, _, meaning): &(&str, &str, &str)| {
        let marks = figures.iter().flat_map(Figure::marks_in_view).filter(|mark| mark.label == *letter);
        let places: IndexSet<String> = marks.map(|mark| centimetres(mark.x)).collect();
        (!places.is_empty())
            .then(|| format!("{letter} marks {meaning}, at z = {}.", Vec::from_iter(places).join(" and ")))
    };
    Vec::from_iter(STATIONS.iter().filter_map(meaning)).join(" ")
}

/// All are folded, but for the profiles of a tube that `leads` its page.
pub(super) fn sections(runs: &[Run], leads: bool) -> Vec<Section> {
    // With several runs, a plot of many variables becomes a plot of each.
    let overlays = |plots: &[Plot]| -> Vec<Figure> {
        let apart = |&(title, label, view, variables): &Plot| match runs.len() > 1 && variables.len() > 2 {
            true => variables
                .iter()
                .map(|(name, legend)| overlay(runs, (&format!("{title}: {legend}"), label, view, &[(name, "")])))
                .collect(),
            false => vec![overlay(runs, (title, label, view, variables))],
        };
        plots.iter().flat_map(apart).collect()
    };
    let mut profiles = overlays(PROFILES);
    profiles.extend(runs.iter().filter(|_| runs.len() == 1).map(heat_flux_and_gradient));
    let keyed = |section: Section, more: &str| {
        let caption = format!("{more} {}", key(&section.figures));
        section.captioned(caption.trim())
    };
    let of_each = |heading: &'static str, figures: fn(&Run) -> Vec<Figure>| {
        runs.iter().map(move |run| of_one(if runs.len() > 1 { run.0 } else { "" }, heading, figures(run)))
    };
    let profiles = Section::new("The kinetic tube's profiles", profiles).folded(!leads);
    let details = [Section::new("The tube's wave", overlays(WAVE)), Section::new("The tube's gas", overlays(GAS))]
        .into_iter()
        .chain(of_each("Balances", balances))
        .chain(of_each("The electron distribution", distributions))
        .chain([
            Section::new(
                "Ions at the tube's end",
                overlays(&[("Ion energy distribution", "f", Whole, &[("f_i_D", "")])]),
            ),
            Section::new("Histories", overlays(HISTORIES)),
        ]);
    [keyed(profiles, "A line is the mean, and its band the standard deviation in time.")]
        .into_iter()
        .chain(details.map(|section| keyed(section, "").folded(true)))
        .collect()
}

/// Whether a run has anything to show of a variable. One without a wave has zeros for it, and a history that never changes
/// is of something that its method does not do.
fn has_to_show(values: &[f64], axis: &str) -> bool {
    let dull = values.first().filter(|_| axis == "time").copied().unwrap_or(0.0);
    values.iter().any(|&value| value.is_finite() && value != dull)
}

fn units<'a>(data: &'a Dataset, name: &str) -> &'a str {
    data.variable(name).map_or("", |variable| &variable.units)
}

/// Variables of one dimension, for every run. With several runs, a colour is a run and a dash is a variable.
fn overlay(runs: &[Run], (title, label, view, variables): (&str, &str, View, &[(&str, &str)])) -> Figure {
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
            if !has_to_show(y, axis) {
                continue;
            }
            let (colour, legend) = match (runs.len(), *legend) {
                (1, _) => (place, legend.to_string()),
                (_, "") => (run, escape(run_label)),
                _ => (run, format!("{}, {legend}", escape(run_label))),
            };
            // Where single samples are mostly noise, their band would flatten the means of several runs.
            if runs.len() == 1 || !["q_", "u_e", "absorption"].iter().any(|noisy| name.starts_with(noisy)) {
                let spread = y.iter().zip(data.values(&format!("{name}_std")));
                figure.band(&legend, colour, x, spread.map(|(mean, spread)| [mean - spread, mean + spread]));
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
    let near = [from, (from + (0.25 * (to - from)).max(1.8 * (last_station - from))).min(to)];
    figure.views = [("Near the throat", near), ("Whole tube", [from, to])]
        .map(|(name, x)| figure::View { name, x, y: None })
        .into();
    figure.views.rotate_left(usize::from(show_whole));
    for (label, name, _) in STATIONS.into_iter().filter(|(label, ..)| with_critical || *label != "P") {
        let first = runs[0].1.values(name);
        let is_alike = |places: &[f64]| {
            places.len() == first.len()
                && places.iter().zip(first).all(|(a, b)| (a - b).abs() <= SAME_PLACE * (to - from))
        };
        let is_shared = runs.iter().all(|(_, data)| is_alike(data.values(name)));
        for (colour, (run, data)) in runs.iter().enumerate().take(if is_shared { 1 } else { runs.len() }) {
            figure.marks.extend(data.values(name).iter().map(|&x| Mark {
                label,
                x,
                run: (!is_shared).then(|| (colour, escape(run))),
            }));
        }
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
            let acting = terms.iter().enumerate().filter(|(_, (term, _))| has_to_show(data.values(&name(term)), "z"));
            for (place, (term, legend)) in acting {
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
    let has_wave = has_to_show(data.values("A_abs"), "z");
    let maps = [
        ("v_z", "v<sub>z</sub>", "Axial velocity"),
        ("mu", "μ", "Magnetic moment"),
        ("gyrophase", "gyrophase", "Gyrophase from the wave"),
    ];
    for (name, label, title) in maps.into_iter().filter(|(name, ..)| has_wave || *name != "gyrophase") {
        let mut figure = Figure::new(title, ("z", "m"), axis(name, label));
        let variable = format!("f_e_{name}");
        let y = data.values(name);
        let f = data.values(&variable);
        if name == "mu" {
            figure.logarithmic();
        }
        let value = |column: usize, row: usize| f.get(column * y.len() + row).copied().unwrap_or(f64::NAN);
        figure.map(
            &Grid { x: data.values("z_map"), y, value: &value },
            ("f", units(data, &variable)),
            name != "gyrophase",
        );
        along_tube(&mut figure, &[*run], false, false);
        figures.push(figure);
    }
    for (station, place) in [("U", "source"), ("T", "throat"), ("R", "resonance"), ("D", "tube's end")] {
        let [variable, across, circle, hyperbola] =
            ["f_e", "v_perp", "escape_circle", "mirror_hyperbola"].map(|name| format!("{name}_{station}"));
        let mut figure = Figure::new(
            &format!("Velocities at the {place}"),
            axis("v_z", "v<sub>z</sub>"),
            axis(&across, "v<sub>⊥</sub>"),
        );
        let x = data.values("v_z");
        let f = data.values(&variable);
        let value = |column: usize, row: usize| f.get(row * x.len() + column).copied().unwrap_or(f64::NAN);
        figure.map(&Grid { x, y: data.values(&across), value: &value }, ("f", units(data, &variable)), true);
        figure.line("escape circle", ORANGE, "dash", data.values("v_z_curve"), data.values(&circle));
        if station != "T" {
            figure.line("mirror hyperbola", ORANGE, "solid", data.values("v_z_curve"), data.values(&hyperbola));
        }
        figures.push(figure);
    }
    figures.push(probability_functions(data));
    let classes = &[("fraction_free", "free"), ("fraction_reflected", "reflected"), ("fraction_trapped", "trapped")];
    figures.push(overlay(&[*run], ("Populations", "fraction", Whole, classes)));
    figures
}
