//! The plots of a flow in two dimensions: its drawing and its maps, its walls, and what a probe sees.

use mn_results::{Array, Dataset};

use super::figure::{Grid, Mark, ORANGE, View, colour_of};
use super::{Figure, Run, Section, escape, of_each};

/// The near view reaches this many radii beyond the exit.
const NEAR: f64 = 7.0;
/// Field lines are drawn at these √(ψ/ψ₀), from the first to the second in steps of the third. ψ₀ is the most inside the rim.
const FIELD_LINES: [f64; 3] = [-1.875, 1.9, 0.25];
/// The energies are drawn at these angles, in degrees.
const ANGLES: [f64; 4] = [0.0, 20.0, 40.0, 60.0];

/// A run's maps as far as its probe, on both sides of the axis.
struct Plane<'a> {
    data: &'a Dataset,
    z: &'a [f64],
    r: Vec<f64>,
    /// Those that are stored for each column.
    rows: usize,
    /// z of the back wall and of the exit, the exit's radius and the probe's distance.
    span: [f64; 2],
    radius: f64,
    reach: f64,
}

impl<'a> Plane<'a> {
    /// On the flow's mesh.
    fn of(data: &'a Dataset) -> Option<Self> {
        Self::on(data, [Array::Z, Array::R])
    }

    /// On the mesh of these `axes`.
    fn on(data: &'a Dataset, axes: [Array; 2]) -> Option<Self> {
        // The walls end with the plate, which starts at the exit's rim.
        let [walls_z, walls_r] = [Array::WallsZ, Array::WallsR].map(|array| data.array(array));
        let rim = walls_z.len().checked_sub(3)?;
        let reach = *data.array(Array::ProbeDistance).first()?;
        let within = |array: Array, end: f64| {
            let all = data.array(array);
            &all[..all.len().min(all.partition_point(|&place| place < end) + 1)]
        };
        let half = within(axes[1], reach);
        let r = half.iter().rev().map(|r| -r).chain(half.iter().copied()).collect();
        Some(Self {
            data,
            z: within(axes[0], walls_z[rim] + reach),
            rows: data.array(axes[1]).len(),
            r,
            span: [walls_z[0], walls_z[rim]],
            radius: walls_r[rim],
            reach,
        })
    }

    /// An `array` at each column and row.
    fn values(&self, array: Array) -> impl Fn(usize, usize) -> f64 {
        let (values, rows, half) = (self.data.array(array), self.rows, self.r.len() / 2);
        move |column, row| {
            let place = column * rows + if row < half { half - 1 - row } else { row - half };
            values.get(place).copied().unwrap_or(f64::NAN)
        }
    }

    fn sizes(&self, vector: [Array; 2]) -> impl Fn(usize, usize) -> f64 {
        let [axial, radial] = vector.map(|part| self.values(part));
        move |column, row| axial(column, row).hypot(radial(column, row))
    }

    fn grid<'b>(&'b self, value: &'b dyn Fn(usize, usize) -> f64) -> Grid<'b> {
        Grid { x: self.z, y: &self.r, value }
    }

    /// Empty axes, whose first view reaches so many radii `beyond` the exit.
    fn figure(&self, title: &str, beyond: f64) -> Figure {
        let [back, exit] = self.span;
        let is_near = |place: &f64| place.abs() < (exit - back) + NEAR * self.radius;
        let from = self.data.array(Array::MagnetZ).iter().map(|z| z - exit).filter(is_near).fold(back - exit, f64::min)
            + exit
            - 0.3 * self.radius;
        let to = exit + (beyond * self.radius).min(self.reach);
        let widest = self.data.array(Array::MagnetR).iter().copied().filter(is_near).fold(0.3 * (to - from), f64::max)
            + 0.3 * self.radius;
        let mut figure = Figure::new(title, ("z", "m"), ("r", "m"));
        figure.has_true_aspect = true;
        figure.views = vec![
            View { name: "Near the exit", x: [from, to], y: Some([-widest, widest]) },
            View {
                name: "Out to the probe",
                x: [from, exit + self.reach],
                y: Some([-0.6 * self.reach, 0.6 * self.reach]),
            },
        ];
        figure
    }

    /// Adds the field lines in one colour, the ions' streamlines, any resonance, the magnet and the walls.
    fn add_outlines(&self, figure: &mut Figure, field_lines: &str, is_listed: bool) {
        let listed = |name| if is_listed { name } else { "" };
        let inside = (0..self.r.len()).filter(|&row| self.r[row].abs() < self.radius);
        let (fluxes, fields) = (&self.values(Array::Flux), self.sizes(Array::FIELD));
        let flux =
            inside.flat_map(|row| (0..self.z.len()).map(move |column| fluxes(column, row).abs())).fold(0.0, f64::max);
        if flux > 0.0 {
            let root = |column, row| (fluxes(column, row) / flux).abs().sqrt().copysign(fluxes(column, row));
            figure.contours(listed("field lines"), (field_lines, "solid"), &self.grid(&root), FIELD_LINES);
            for &last in self.data.array(Array::OpenFlux).iter().filter(|_| is_listed) {
                let share = |column, row| fluxes(column, row) / last;
                figure.contours(
                    "lines outside this cut the wall",
                    (field_lines, "dash"),
                    &self.grid(&share),
                    [1.0, 1.5, 1.0],
                );
            }
        }
        for resonant in self.data.array(Array::ResonantField) {
            let share = |column, row| fields(column, row) / resonant;
            figure.contours(listed("the wave's resonance"), ("#cc79a7", "dash"), &self.grid(&share), [1.0, 1.5, 1.0]);
        }
        for ([_, z, r], name, colour, width) in [
            (Array::STREAMLINES, "ions' streamlines", colour_of(ORANGE), 1.5),
            (Array::MAGNET, "magnet", "#7a8699", 0.0),
            (Array::ANTENNA, "antenna", "#a01060", 4.0),
            (Array::WALLS, "walls", "#000000", 3.0),
        ] {
            let [z, r] = [z, r].map(|array| self.data.array(array));
            let mirrored: Vec<f64> = r.iter().copied().chain(r.iter().map(|r| -r)).collect();
            figure.outline(listed(name), colour, width, &z.repeat(2), &mirrored);
        }
    }
}

/// None if the run has no flow.
pub(super) fn drawing((label, data): &Run, is_one_of_several: bool) -> Option<Figure> {
    let plane = Plane::of(data)?;
    let mut figure =
        plane.figure(if is_one_of_several { label } else { "The magnet, its field lines and the ions' paths" }, NEAR);
    plane.add_outlines(&mut figure, colour_of(super::figure::BLUE), true);
    Some(figure)
}

fn maps((_, data): &Run) -> Vec<Figure> {
    let Some(plane) = Plane::of(data) else { return Vec::new() };
    let map = |title, beyond, quantity, log, value: &dyn Fn(usize, usize) -> f64| {
        let mut figure = plane.figure(title, beyond);
        figure.map(&plane.grid(value), quantity, log);
        plane.add_outlines(&mut figure, "#ffffffaa", false);
        figure
    };
    let mut maps = vec![
        map("Density", NEAR, ("n", "m-3"), true, &plane.values(Array::Density)),
        map("Potential", NEAR, ("φ", "V"), false, &plane.values(Array::Potential)),
        map("Electron temperature", NEAR, ("T<sub>e</sub>", "eV"), false, &plane.values(Array::Temperature)),
        map("Ions' speed", NEAR, ("u", "m s-1"), false, &plane.sizes(Array::VELOCITY)),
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
            plane.add_outlines(&mut figure, "#ffffffaa", false);
            maps.push(figure);
        }
    }
    let has_gas = data.array(Array::GasDensity).iter().any(|&density| density > 0.0);
    maps.extend(
        has_gas.then(|| map("The gas", NEAR, ("n<sub>n</sub>", "m-3"), true, &plane.values(Array::GasDensity))),
    );
    maps
}

/// One variable against another, for every run.
fn curves(runs: &[Run], title: &str, [x, y]: [(Array, &str, &str); 2]) -> Figure {
    let mut figure = Figure::new(title, (x.1, x.2), (y.1, y.2));
    for (colour, (label, data)) in runs.iter().enumerate() {
        figure.line(
            &if runs.len() > 1 { escape(label) } else { String::new() },
            colour,
            "solid",
            data.array(x.0),
            data.array(y.0),
        );
    }
    figure
}

fn energies((label, data): &Run, is_one_of_several: bool) -> Figure {
    let title =
        if is_one_of_several { format!("Ions' energies: {label}") } else { "Ions' energies at each angle".into() };
    let mut figure = Figure::new(&title, ("energy", "eV"), ("share of the current", "eV-1"));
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
    let key = "White lines follow the magnet's field, and orange ones the ions: where the two part, the ions have detached. The walls are black, the magnet is grey, and an antenna is purple.";
    let mut sections: Vec<Section> = of_each(runs, "Maps", maps).map(|section| section.captioned(key)).collect();
    let planes: Vec<Plane> = runs.iter().filter_map(|(_, data)| Plane::of(data)).collect();
    let Some(first) = planes.first() else { return sections };

    let mut heat = curves(
        runs,
        "Heat on the walls",
        [
            (Array::WallPosition, "out along the back wall, then on along the side", "m"),
            (Array::WallHeatFlux, "heat flux", "W m-2"),
        ],
    );
    let mut force = curves(
        runs,
        "The thrust, summed along z",
        [(Array::Z, "z", "m"), (Array::MomentumFlow, "force on all upstream", "N")],
    );
    force.views.push(View { name: "Out to the probe", x: [first.span[0], first.span[1] + first.reach], y: None });
    if planes.len() == 1 {
        heat.marks.push(Mark { label: "corner", x: first.radius, run: None });
        force.marks.push(Mark { label: "exit", x: first.span[1], run: None });
    }
    sections.push(Section::new("The walls and the thrust", vec![heat, force]));

    let scan = curves(
        runs,
        "Faraday probe's scan",
        [(Array::Angle, "angle from the axis", "degree"), (Array::CurrentDensity, "current density", "A m-2")],
    );
    let figures = [scan].into_iter().chain(runs.iter().map(|run| energies(run, runs.len() > 1))).collect();
    let distances: indexmap::IndexSet<String> =
        planes.iter().map(|plane| format!("{} cm", crate::display::number(100.0 * plane.reach, 3.0))).collect();
    let caption = format!(
        "On an arc {} from the exit's centre, with charge exchange on the way. Each curve of energies is of the traced ions \
         near its angle, and its band is their noise.",
        Vec::from_iter(distances).join(" or ")
    );
    sections.push(Section::new("What a probe sees", figures).captioned(caption));
    sections
}
