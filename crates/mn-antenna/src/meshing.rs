//! The wave's box and its cells. They are smallest at the side wall, where the wave that is short across the field is absorbed.

use mn_geometry::LocalField;
use mn_geometry::mesh::{Mesh, R, Z, divide};
use mn_units::LIGHT_SPEED;

use crate::antenna::{Antenna, Site};
use crate::maxwell::Enclosure;

/// In the chamber's radii, the cells at its side wall and at its two ends,
const AT_WALL: f64 = 1.0 / 100.0;
const AT_ENDS: f64 = 1.0 / 20.0;
/// at a null of the field, whose cusp is a sheet that the wave's load would feel by where it falls in a wider cell,
const AT_NULL: f64 = 1.0 / 70.0;
/// and the widest inside it, along z and r. Along z they are never under this share of its length.
const INSIDE: [f64; 2] = [1.0 / 12.0, 1.0 / 14.0];
const OF_LENGTH: f64 = 1.0 / 80.0;
/// Those at a strap are this share of its width, and those at a rod this share of its radius.
const AT_STRAP: f64 = 1.0 / 4.0;
const AT_ROD: f64 = 1.0 / 3.0;
/// Each is wider than the last by this fraction in the vacuum around the chamber and beside a small feature, and by this in the plume.
const GROWTH: f64 = 0.3;
const GROWTH_IN_PLUME: f64 = 0.12;
/// In the chamber and outside it, a wave in a vacuum is at least so many cells long.
const PER_WAVELENGTH: [f64; 2] = [60.0, 14.0];
/// A metal box reaches at least so many of the straps' radii from them. An open one reaches so many wavelengths and radii.
const CLEARANCE: f64 = 12.0;
const OPEN_CLEARANCE: [f64; 2] = [0.75, 2.0];
/// The wave travels freely as far as its resonance. The box reaches this many times as far.
const BEYOND_RESONANCE: f64 = 1.5;
/// A rod's line is so many radii long.
const LINE: f64 = 2.0;

/// How well a wave is resolved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fineness {
    /// 2 halves every cell,
    pub refinement: f64,
    /// and doubles the box.
    pub reach: f64,
    /// So many more pairs of a helix's modes see the plasma than it needs.
    pub more_modes: i32,
}

impl Default for Fineness {
    fn default() -> Self {
        Self { refinement: 1.0, reach: 1.0, more_modes: 0 }
    }
}

/// The edges of cells through all of some `places`, which are about `width(x)` wide at a `refinement` of 1.
pub(crate) fn through(places: &[f64], refinement: f64, width: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut edges = vec![places[0]];
    for two in places.windows(2).filter(|two| two[1] > two[0]) {
        let own = divide(two[1] - two[0], refinement, None, |x| width(two[0] + x));
        edges.extend(own[1..own.len() - 1].iter().map(|x| two[0] + x).chain([two[1]]));
    }
    edges
}

/// Some `edges`, and more such cells until they have passed the place `far`.
///
/// Those are not stretched to end there, so the cells near the thruster stay where they are when the box grows.
fn beyond(mut edges: Vec<f64>, far: f64, refinement: f64, width: impl Fn(f64) -> f64) -> Vec<f64> {
    const SUBSTEPS: u32 = 8;
    let share = (refinement * f64::from(SUBSTEPS)).recip();
    while let Some(&last) = edges.last().filter(|&&last| last < far) {
        edges.push((0..SUBSTEPS).fold(last, |x, _| x + share * width(x + 0.5 * share * width(x))));
    }
    edges
}

impl Site<'_> {
    /// z of each null of the field on the axis, in its chamber or within a radius of that.
    fn nulls(&self) -> Vec<f64> {
        const SAMPLES: i32 = 64;
        const HALVINGS: usize = 45;
        let field = |z: f64| LocalField::of(self.windings, self.exit + z, 0.0).axial;
        let halved = |[low, high]: [f64; 2], _| match 0.5 * (low + high) {
            middle if field(low) * field(middle) > 0.0 => [middle, high],
            middle => [low, middle],
        };
        let step = (self.length + 2.0 * self.radius) / f64::from(SAMPLES);
        let spans = (0..SAMPLES).map(|k| [k + 1, k].map(|end| self.radius - step * f64::from(end)));
        let turns = spans.filter(|&[low, high]| (field(low) < 0.0) != (field(high) < 0.0));
        turns.map(|span| (0..HALVINGS).fold(span, halved)[0]).collect()
    }

    /// The greatest distance from the exit at which its plume's field is over the `resonant` one.
    fn resonance(&self, resonant: f64) -> f64 {
        const STEP: f64 = 1.05;
        const FARTHEST: f64 = 400.0;
        let excess = |distance: f64| {
            let strength = |angle: f64| {
                LocalField::of(self.windings, self.exit + distance * angle.cos(), distance * angle.sin()).strength()
            };
            [0.0, 0.5, 1.0, 1.5].map(strength).into_iter().fold(f64::MIN_POSITIVE, f64::max).ln() - resonant.ln()
        };
        let inward = std::iter::successors(Some(FARTHEST * self.radius), |distance| Some(distance / STEP));
        let Some(inside) = inward.take_while(|&own| own > 0.1 * self.radius).find(|&own| excess(own) > 0.0) else {
            return 0.0;
        };
        // It moves smoothly with the magnet.
        inside * STEP.powf((excess(inside) / (excess(inside) - excess(STEP * inside))).clamp(0.0, 1.0))
    }
}

impl Antenna {
    /// The columns and the rows of its wave's mesh on a `site`, at the usual fineness.
    pub fn cells(&self, site: &Site) -> [usize; 2] {
        let mesh = self.enclosure(site, Fineness::default()).mesh;
        [mesh.columns(), mesh.rows()]
    }

    /// Its box and its mesh on a `site`.
    pub(crate) fn enclosure(&self, site: &Site, fineness: Fineness) -> Enclosure {
        let (a, back, wavelength) = (site.radius, -site.length, LIGHT_SPEED / self.frequency);
        let (clearance, at_feature, least) = if self.has_straps() {
            let clearance = CLEARANCE * self.radius;
            (clearance, AT_STRAP * self.strap_width, back.min(self.span[0]) - fineness.reach * clearance)
        } else {
            let clearance = (OPEN_CLEARANCE[0] * wavelength + self.span[1].max(0.0)).max(OPEN_CLEARANCE[1] * a);
            (clearance, AT_ROD * self.radius, back - LINE * a)
        };
        let far = fineness.reach * clearance.max(BEYOND_RESONANCE * site.resonance(self.resonant_field()));
        let inside = [(INSIDE[Z] * a).max(OF_LENGTH * site.length), INSIDE[R] * a]
            .map(|own| own.min(wavelength / PER_WAVELENGTH[0]));
        let near = |place: f64, first: f64, x: f64| first + GROWTH * (x - place).abs();
        let in_plume = |along: usize, beyond: f64| {
            (inside[along] + GROWTH_IN_PLUME * beyond.max(0.0)).min(wavelength / PER_WAVELENGTH[1])
        };
        let (rings, nulls) = (self.rings(), site.nulls());
        let along_z = |z: f64| {
            let usual =
                if z < back { near(back, inside[Z], z).min(wavelength / PER_WAVELENGTH[0]) } else { in_plume(Z, z) };
            let ends = [back, 0.0].map(|end| near(end, AT_ENDS * a, z));
            let at_nulls = nulls.iter().map(|&null| near(null, AT_NULL * a, z));
            rings.iter().map(|&ring| near(ring, at_feature, z)).chain(ends).chain(at_nulls).fold(usual, f64::min)
        };
        let along_r = |r: f64| in_plume(R, r - a).min(near(a, AT_WALL * a, r)).min(near(self.radius, at_feature, r));
        let mut places = [vec![least, back, 0.0], vec![0.0, a, self.radius]];
        places[Z].extend((!self.has_straps()).then_some(self.span[1]));
        places.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
        let edges = |along: usize, width: &dyn Fn(f64) -> f64| {
            beyond(through(&places[along], fineness.refinement, width), far, fineness.refinement, width)
        };
        let mesh = Mesh::through([edges(Z, &along_z), edges(R, &along_r)], 0, 0);
        let is_metal =
            |[z, r]: [f64; 2]| !self.has_straps() && ((r < self.radius && z < self.span[1]) || (r > a && z < 0.0));
        Enclosure {
            metal: mesh.places.iter().map(|&place| is_metal(mesh.centre(place))).collect(),
            mesh,
            is_open: !self.has_straps(),
        }
    }
}
