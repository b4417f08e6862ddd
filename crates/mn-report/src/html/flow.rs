//! The plots of a flow in two dimensions: its drawing and its maps, its walls, and what a probe sees.

use mn_results::Array;

use super::figure::{Mark, View};
use super::plane::{Ground, NEAR, Plane};
use super::{Figure, Run, Section, escape, of_one};
use crate::display::centimetres;

/// The energies are drawn at these angles, in degrees.
const ANGLES: [f64; 4] = [0.0, 20.0, 40.0, 60.0];

/// With the plume's half `angle`, if it has one. None if the run has no flow.
pub(super) fn drawing((label, data): &Run, angle: Option<f64>, is_one_of_several: bool) -> Option<Figure> {
    let plane = Plane::of(data)?;
    let mut figure =
        plane.figure(if is_one_of_several { label } else { "The magnet, its field lines and the ions' paths" }, NEAR);
    figure.subject = is_one_of_several.then(|| label.to_string());
    plane.add_outlines(&mut figure, Ground::Drawing);
    angle.into_iter().for_each(|angle| plane.add_cone(&mut figure, angle));
    Some(figure)
}

fn maps(plane: &Plane) -> Vec<Figure> {
    let data = plane.data;
    let map = |title, beyond, quantity, log, value: &dyn Fn(usize, usize) -> f64| {
        let mut figure = plane.figure(title, beyond);
        figure.map(&plane.grid(value), quantity, log);
        plane.add_outlines(&mut figure, Ground::Map);
        figure
    };
    let of_plasma = |array| plane.where_dense(plane.values(array));
    let mut maps = vec![
        map("Density", NEAR, ("n", "m-3"), true, &plane.values(Array::Density)),
        map("Potential", NEAR, ("φ", "V"), false, &of_plasma(Array::Potential)),
        map("Electron temperature", NEAR, ("T<sub>e</sub>", "eV"), false, &of_plasma(Array::Temperature)),
        map("Ions' speed", NEAR, ("u", "m s-1"), false, &plane.where_dense(plane.sizes(Array::VELOCITY))),
    ];
    let rates = plane.values(Array::Ionisation);
    let births = |column, row| Some(rates(column, row)).filter(|&rate| rate > 0.0).unwrap_or(f64::NAN);
    maps.extend(
        (plane.span[0] < plane.span[1]).then(|| map("Where the ions are made", 1.0, ("S", "m-3 s-1"), false, &births)),
    );
    let heating = plane.values(Array::Heating);
    let absorbed = |column, row| Some(heating(column, row)).filter(|&power| power > 0.0).unwrap_or(f64::NAN);
    let has_wave = !data.array(Array::WaveZ).is_empty();
    maps.extend(has_wave.then(|| map("Where the power goes in", NEAR, ("heating", "W m-3"), true, &absorbed)));
    if let Some(own) = Plane::on(data, [Array::WaveZ, Array::WaveR]).filter(|_| has_wave) {
        for (title, quantity, array) in [
            ("The wave's electric field", ("|E|", "V m-1"), Array::WaveElectric),
            ("The wave's magnetic field", ("|B|", "T"), Array::WaveMagnetic),
        ] {
            let (mut figure, amplitude) = (plane.figure(title, NEAR), own.values(array));
            figure.map(&own.grid(&amplitude), quantity, true);
            plane.add_outlines(&mut figure, Ground::Map);
            maps.push(figure);
        }
    }
    let has_gas = data.array(Array::GasDensity).iter().any(|&density| density > 0.0);
    maps.extend(
        has_gas.then(|| map("The gas", NEAR, ("n<sub>n</sub>", "m-3"), true, &plane.values(Array::GasDensity))),
    );
    maps
}

/// A run's label, which is empty if it is alone, and its plane.
type Flow<'a> = (&'a str, Plane<'a>);

/// The heat on the back wall against r, and on the side wall against z.
fn wall_heat(flows: &[Flow]) -> [Figure; 2] {
    let figure = |title, along| Figure::new(title, (along, "m"), ("heat flux", "W m-2"));
    let [mut back, mut side] = [figure("Heat on the back wall", "r"), figure("Heat on the side wall", "z")];
    for (colour, (label, plane)) in flows.iter().enumerate() {
        let [places, fluxes] = [Array::WallPosition, Array::WallHeatFlux].map(|array| plane.data.array(array));
        let corner = places.partition_point(|&place| place < plane.radius);
        let z: Vec<f64> = places[corner..].iter().map(|place| plane.span[0] + place - plane.radius).collect();
        back.line(&escape(label), colour, "solid", &places[..corner], &fluxes[..corner]);
        side.line(&escape(label), colour, "solid", &z, &fluxes[corner..]);
    }
    [back, side]
}

fn summed_thrust(flows: &[Flow], first: &Plane) -> Figure {
    let mut figure = Figure::new("The thrust, summed along z", ("z", "m"), ("force on all upstream", "N"));
    for (colour, (label, Plane { data, .. })) in flows.iter().enumerate() {
        figure.line(&escape(label), colour, "solid", data.array(Array::Z), data.array(Array::MomentumFlow));
    }
    figure.views.push(View { name: "Out to the probe", x: [first.span[0], first.span[1] + first.reach], y: None });
    figure.marks.extend((flows.len() == 1).then_some(Mark { label: "exit", x: first.span[1], run: None }));
    figure
}

fn scan(flows: &[Flow], first: &Plane) -> Figure {
    let is_shared = flows.iter().all(|(_, plane)| plane.reach == first.reach);
    let title = if is_shared {
        format!("Faraday probe's scan at {}", centimetres(first.reach))
    } else {
        "Faraday probes' scans".into()
    };
    let mut figure = Figure::new(&title, ("angle from the axis", "degree"), ("current density", "A m-2"));
    for (colour, (label, Plane { data, reach, .. })) in flows.iter().enumerate() {
        let name = if is_shared { label.to_string() } else { format!("{label}, at {}", centimetres(*reach)) };
        figure.line(&escape(&name), colour, "solid", data.array(Array::Angle), data.array(Array::CurrentDensity));
    }
    figure
}

fn energies((label, Plane { data, reach, .. }): &Flow) -> Figure {
    let whose = if label.is_empty() { String::new() } else { format!(": {label}") };
    let title = format!("Ions' energies at {}{whose}", centimetres(*reach));
    let mut figure = Figure::new(&title, ("energy", "eV"), ("share of the current", "eV-1"));
    figure.subject = (!label.is_empty()).then(|| label.to_string());
    let [angles, energy] = [Array::Angle, Array::IonEnergy].map(|array| data.array(array));
    for (colour, wanted) in ANGLES.into_iter().enumerate() {
        let row = angles.partition_point(|&angle| angle < wanted);
        let at_angle = |array: Array| data.array(array).chunks(energy.len().max(1)).nth(row).unwrap_or_default();
        let values = at_angle(Array::IonDistribution);
        if values.iter().any(|&f| f > 0.0) {
            let name = match data.array(Array::Acceptance).get(row).zip(data.array(Array::ProbeIons).get(row)) {
                Some((acceptance, ions)) => format!("{:.0}° ± {acceptance}°, {ions:.0} ions", angles[row]),
                None => format!("{:.0}°, of few ions", angles[row]),
            };
            figure.noise(&name, colour, energy, values, at_angle(Array::IonDistributionError));
            figure.line(&name, colour, "solid", energy, values);
        }
    }
    figure
}

pub(super) fn sections(runs: &[Run]) -> Vec<Section> {
    const BLANK: &str = "The potential, the temperature and the speed are blank where there is next to no plasma.";
    const PROBE: &str = "A probe is on an arc about the exit's centre, and sees charge exchange on the way. Each curve of energies \
        is of the traced ions near its angle, and its band is their noise.";
    let flows: Vec<Flow> = runs
        .iter()
        .filter_map(|&(label, data)| Some((if runs.len() > 1 { label } else { "" }, Plane::of(data)?)))
        .collect();
    let Some((_, first)) = flows.first() else { return Vec::new() };
    let maps = flows
        .iter()
        .map(|(label, plane)| of_one(label, "Maps", maps(plane)).captioned(format!("{} {BLANK}", plane.key())));
    let walls = wall_heat(&flows).into_iter().chain([summed_thrust(&flows, first)]);
    let probes = [scan(&flows, first)].into_iter().chain(flows.iter().map(energies));
    let shared = [
        Section::new("The walls and the thrust", walls.collect()),
        Section::new("What a probe sees", probes.collect()).captioned(PROBE),
    ];
    maps.chain(shared).collect()
}
