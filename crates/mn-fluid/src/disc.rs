//! A known source, whose force balances its pressure.

use mn_geometry::mesh::{R, Z};

use crate::field::rotation_by_force;
use crate::setup::Disc;
use crate::space::Space;

/// What a source gives to the plume, in the reference's units.
#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    /// The state that enters on each row.
    pub(crate) states: Vec<[f64; 5]>,
    /// ln n₀ and ln T₀.
    pub(crate) log_density: f64,
    pub(crate) log_temperature: f64,
    /// σ on each row, and on the rim.
    pub(crate) rotation: Vec<f64>,
}

impl Inflow {
    /// That of a `disc` whose electrons have this `index` γ.
    pub(crate) fn of(disc: &Disc, space: &Space, index: f64) -> Self {
        let Space { setup, mesh, field, reference, .. } = space;
        let narrowness = -disc.edge_density.ln() / setup.radius.powi(2);
        let radii = &mesh.centres[R][..mesh.inner];
        let on_axis = (disc.temperature / reference.temperature).ln();
        let enter = |&r: &f64| {
            let log_temperature = on_axis - (index - 1.0) * narrowness * r * r;
            [
                -narrowness * r * r,
                disc.mach.max(index.sqrt()) * (0.5 * log_temperature).exp(),
                0.0,
                0.0,
                log_temperature,
            ]
        };
        let mut states: Vec<[f64; 5]> = radii.iter().map(enter).collect();
        let flow: f64 = (0..mesh.inner).map(|j| states[j][0].exp() * states[j][1] * mesh.area([0, j], Z, 0)).sum();
        let log_density = (disc.ion_flow / (flow * reference.flux())).ln();
        states.iter_mut().for_each(|state| state[0] += log_density);
        let rotation = |j: usize| {
            let push = -2.0 * narrowness * radii[j] * index * states[j][4].exp();
            push * rotation_by_force(&field.exit[j], radii[j])[R]
        };
        Self {
            rotation: (0..mesh.inner).chain([mesh.inner - 1]).map(rotation).collect(),
            states,
            log_density,
            log_temperature: on_axis,
        }
    }
}

impl Inflow {
    /// eφ₀ on each row: the potential where its line has the density n₀, which is ∫σ dψ.
    pub(crate) fn potentials(&self, space: &Space) -> Vec<f64> {
        let steps = self.rotation.windows(2).zip(space.field.exit.windows(2));
        let rises = steps.map(|(rotation, field)| 0.5 * (rotation[0] + rotation[1]) * (field[1].flux - field[0].flux));
        crate::running_sums([0.0].into_iter().chain(rises))
    }
}
