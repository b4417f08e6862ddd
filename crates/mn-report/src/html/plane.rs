//! The plane of a flow in two dimensions, and what is drawn on every picture of it.

use mn_results::{Array, Dataset};

use super::Figure;
use super::figure::{BLUE, Grid, ORANGE, Stroke, View, colour_of};
use crate::display::{centimetres, number};

/// The near view reaches this many radii beyond the exit.
pub(super) const NEAR: f64 = 7.0;
/// Field lines are drawn at these √(ψ/ψ₀), from the first to the second in steps of the third. ψ₀ is the most inside the rim.
const FIELD_LINES: [f64; 3] = [-1.875, 1.9, 0.25];
/// The one line on which a ratio is 1.
const UNITY: [f64; 3] = [1.0, 1.5, 1.0];

/// A map of the plasma is blank where that is thinner than this share of the densest at the same z.
const THINNEST: f64 = 1e-3;

/// Where outlines are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ground {
    /// On white, with a legend.
    Drawing,
    /// On colours, under a caption.
    Map,
}

/// A run's maps as far as its probe, on both sides of the axis.
pub(super) struct Plane<'a> {
    pub(super) data: &'a Dataset,
    z: &'a [f64],
    r: Vec<f64>,
    /// Those that are stored for each column.
    rows: usize,
    /// z of the back wall and of the exit, the exit's radius and the probe's distance.
    pub(super) span: [f64; 2],
    pub(super) radius: f64,
    pub(super) reach: f64,
}

impl<'a> Plane<'a> {
    /// On the flow's mesh.
    pub(super) fn of(data: &'a Dataset) -> Option<Self> {
        Self::on(data, [Array::Z, Array::R])
    }

    /// On the mesh of these `axes`.
    pub(super) fn on(data: &'a Dataset, axes: [Array; 2]) -> Option<Self> {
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
    pub(super) fn values(&self, array: Array) -> impl Fn(usize, usize) -> f64 {
        let (values, rows, half) = (self.data.array(array), self.rows, self.r.len() / 2);
        move |column, row| {
            let place = column * rows + if row < half { half - 1 - row } else { row - half };
            values.get(place).copied().unwrap_or(f64::NAN)
        }
    }

    pub(super) fn sizes(&self, vector: [Array; 2]) -> impl Fn(usize, usize) -> f64 {
        let [axial, radial] = vector.map(|part| self.values(part));
        move |column, row| axial(column, row).hypot(radial(column, row))
    }

    pub(super) fn grid<'b>(&'b self, value: &'b dyn Fn(usize, usize) -> f64) -> Grid<'b> {
        Grid { x: self.z, y: &self.r, value }
    }

    /// The view that reaches so many radii `beyond` the exit.
    fn near(&self, beyond: f64) -> View {
        let [back, exit] = self.span;
        let is_near = |place: &f64| place.abs() < (exit - back) + NEAR * self.radius;
        let from = self.data.array(Array::MagnetZ).iter().map(|z| z - exit).filter(is_near).fold(back - exit, f64::min)
            + exit
            - 0.3 * self.radius;
        let to = exit + (beyond * self.radius).min(self.reach);
        let widest = self.data.array(Array::MagnetR).iter().copied().filter(is_near).fold(0.3 * (to - from), f64::max)
            + 0.3 * self.radius;
        View { name: "Near the exit", x: [from, to], y: Some([-widest, widest]) }
    }

    /// Empty axes, whose first view reaches so many radii `beyond` the exit.
    pub(super) fn figure(&self, title: &str, beyond: f64) -> Figure {
        let (near, side) = (self.near(beyond), 0.6 * self.reach);
        let far = View { name: "Out to the probe", x: [near.x[0], self.span[1] + self.reach], y: Some([-side, side]) };
        let mut figure = Figure::new(title, ("z", "m"), ("r", "m"));
        figure.has_true_aspect = true;
        figure.views = vec![near, far];
        figure
    }

    /// The largest |ψ| inside the rim.
    fn flux(&self) -> f64 {
        let (inside, fluxes) =
            ((0..self.r.len()).filter(|&row| self.r[row].abs() < self.radius), &self.values(Array::Flux));
        inside.flat_map(|row| (0..self.z.len()).map(move |column| fluxes(column, row).abs())).fold(0.0, f64::max)
    }

    /// The field of a wave's resonance, and the z at which the axis last has it, if it does.
    fn resonance(&self) -> Option<(f64, Option<f64>)> {
        let (resonant, fields) = (*self.data.array(Array::ResonantField).first()?, self.sizes(Array::FIELD));
        let excess = |column: usize| (fields(column, self.r.len() / 2) / resonant).ln();
        let after = (1..self.z.len()).rfind(|&column| excess(column - 1) * excess(column) <= 0.0);
        let place = |i: usize| self.z[i] - (self.z[i] - self.z[i - 1]) * excess(i) / (excess(i) - excess(i - 1));
        Some((resonant, after.map(place)))
    }

    /// Whether the near view has fields both above and below the `resonant` one.
    fn shows(&self, resonant: f64) -> bool {
        let (View { x: [_, to], y, .. }, fields) = (self.near(NEAR), &self.sizes(Array::FIELD));
        let rows = (0..self.r.len()).filter(|&row| y.is_none_or(|[_, widest]| self.r[row].abs() < widest));
        let seen = rows.flat_map(|row| (0..self.z.partition_point(|&z| z < to)).map(move |column| fields(column, row)));
        seen.clone().any(|field| field > resonant) && seen.clone().any(|field| field < resonant)
    }

    /// The resonance in words, if the near view shows it.
    fn resonance_in_view(&self) -> Option<String> {
        let (field, on_axis) = self.resonance().filter(|&(field, _)| self.shows(field))?;
        let place = on_axis.map_or(String::new(), |z| format!(", at z = {} on the axis", centimetres(z)));
        Some(format!("resonance, {} G{place}", number(1e4 * field, 3.0)))
    }

    /// What the outlines on a map mean.
    pub(super) fn key(&self) -> String {
        let has = |[_, z, _]: [Array; 3]| !self.data.array(z).is_empty();
        let lines = match self.flux() > 0.0 {
            true => {
                "Thin black lines follow the magnet's field, and orange ones the ions: where the two part, the ions have detached."
            }
            false => "Orange lines follow the ions.",
        };
        let parts = [
            Some(format!("{lines} The walls are thick and black.")),
            has(Array::MAGNET).then(|| "The magnet is grey.".into()),
            has(Array::ANTENNA).then(|| "The antenna is purple.".into()),
            self.resonance_in_view().map(|words| format!("The pink dashes are the wave's {words}.")),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    }

    /// Adds the lines on which `level` of ψ has these `levels`. They go on behind the back wall.
    fn add_flux_lines(
        &self,
        figure: &mut Figure,
        (name, stroke): (&str, Stroke),
        level: impl Fn(f64) -> f64,
        levels: [f64; 3],
    ) {
        let behind = self.data.array(Array::BehindZ);
        let [before, within] = [Array::BehindFlux, Array::Flux].map(|array| self.values(array));
        let value = |column: usize, row| {
            level(column.checked_sub(behind.len()).map_or_else(|| before(column, row), |own| within(own, row)))
        };
        figure.contours(name, stroke, &Grid { x: &[behind, self.z].concat(), y: &self.r, value: &value }, levels);
    }

    /// Adds the field lines, the ions' streamlines, any resonance, the magnet and the walls.
    pub(super) fn add_outlines(&self, figure: &mut Figure, ground: Ground) {
        let is_edged = ground == Ground::Map;
        let listed = |name| if is_edged { "" } else { name };
        let thin = Stroke { is_edged, ..Stroke::solid(if is_edged { "#101418" } else { colour_of(BLUE) }, 0.8) };
        let dashed = Stroke { dash: "dash", width: 2.0, ..thin };
        let flux = self.flux();
        if flux > 0.0 {
            let root = |own: f64| (own / flux).abs().sqrt().copysign(own);
            self.add_flux_lines(figure, (listed("field lines"), thin), root, FIELD_LINES);
            for &last in self.data.array(Array::OpenFlux).iter().filter(|_| ground == Ground::Drawing) {
                self.add_flux_lines(figure, ("lines outside this cut the wall", dashed), |own| own / last, UNITY);
            }
        }
        let (fields, resonance) = (self.sizes(Array::FIELD), self.resonance_in_view().unwrap_or_default());
        for resonant in self.data.array(Array::ResonantField) {
            let share = |column, row| fields(column, row) / resonant;
            figure.contours(listed(&resonance), Stroke { colour: "#cc79a7", ..dashed }, &self.grid(&share), UNITY);
        }
        for ([_, z, r], name, stroke) in [
            (Array::STREAMLINES, "ions' streamlines", Stroke::solid(colour_of(ORANGE), 1.5)),
            (Array::MAGNET, "magnet", Stroke::solid("#7a8699", 0.0)),
            (Array::ANTENNA, "antenna", Stroke::solid("#a01060", 4.0)),
            (Array::WALLS, "walls", Stroke::solid("#000000", 3.0)),
        ] {
            let [z, r] = [z, r].map(|array| self.data.array(array));
            let mirrored: Vec<f64> = r.iter().copied().chain(r.iter().map(|r| -r)).collect();
            figure.outline(listed(name), stroke, &z.repeat(2), &mirrored);
        }
    }

    /// Adds the cone of this half `angle`, in degrees, from the exit's centre to the probe.
    pub(super) fn add_cone(&self, figure: &mut Figure, angle: f64) {
        let (exit, (sine, cosine)) = (self.span[1], angle.to_radians().sin_cos());
        let [z, r] = [exit + self.reach * cosine, self.reach * sine];
        let stroke = Stroke { dash: "dot", ..Stroke::solid("#00805e", 2.0) };
        figure.outline(&format!("half angle, {angle:.0}°"), stroke, &[z, exit, z], &[-r, 0.0, r]);
    }

    /// Some `values` where there is plasma, which is at least a share of the densest at the same z.
    pub(super) fn where_dense(&self, values: impl Fn(usize, usize) -> f64) -> impl Fn(usize, usize) -> f64 {
        let density = self.values(Array::Density);
        let densest = |column| (0..self.r.len()).map(|row| density(column, row)).fold(0.0, f64::max);
        let least: Vec<f64> = (0..self.z.len()).map(|column| THINNEST * densest(column)).collect();
        move |column, row| if density(column, row) >= least[column] { values(column, row) } else { f64::NAN }
    }
}
