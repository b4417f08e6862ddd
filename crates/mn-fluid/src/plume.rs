//! The plume's electrons, which have no collisions.
//!
//! They cool as T_e = T₀ (n/n₀)^(γ−1). They stay on their field lines, and each surface of constant ψ turns about the axis
//! as it did at the exit (Ahedo and Merino, Phys. Plasmas 17, 073501, 2010), so the magnet's force on one is
//!
//! ```text
//! f = −σ(ψ) ∇ψ / (1 + (ρ/L)²)        ρ = √(m_e T₀)/eB        L = B/|∇B|
//! ```
//!
//! The denominator is mnsim's own rule. It lets the electrons go where their orbits outgrow the field, and without it the
//! thrust would depend on the domain.

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use crate::field::flux_gradient;
use crate::ions::{Agent, Gain, State};
use crate::layout::Unknown;
use crate::space::Space;

/// The electrons on each of the exit's rows.
pub(crate) struct Origin {
    /// ln n₀ and ln T₀.
    pub(crate) log_density: Node,
    pub(crate) log_temperatures: Vec<Node>,
    /// The range of ln n over which the cooling sets in, if it begins only where n falls below n₀.
    pub(crate) onset: Option<f64>,
}

/// ln T_e, from ln n, ln n₀ and ln T₀.
struct Cooling {
    index: f64,
    onset: Option<f64>,
}

impl Kernel<3, 1> for Cooling {
    fn apply<N: Real>(&self, [log_density, at_exit, log_temperature]: [N; 3]) -> [N; 1] {
        let expansion = log_density - at_exit;
        let capped =
            self.onset.map_or(expansion, |onset| (expansion - (expansion * expansion + onset * onset).sqrt()) * 0.5);
        [log_temperature + capped * (self.index - 1.0)]
    }
}

/// The force on a cell's electrons along z and r, from ln n, σ and ln T₀.
struct Rotation {
    /// −∇ψ times the volume.
    push: [f64; 2],
    /// (ρ/L)² at the reference's temperature.
    orbit: f64,
}

impl Kernel<3, 2> for Rotation {
    fn apply<N: Real>(&self, [log_density, rotation, log_temperature]: [N; 3]) -> [N; 2] {
        let strength = log_density.exp() * rotation / (log_temperature.exp() * self.orbit + 1.0);
        self.push.map(|part| strength * part)
    }
}

/// What each of the plume's cells has of something that is given on the exit's `rows`.
fn along_lines(graph: &mut Graph, space: &Space, rows: &[Node]) -> Vec<Node> {
    let read =
        |cell: usize| graph.sum(0.0, &space.field.lines[cell].rows().map(|(row, share)| (share, rows[row].held())));
    space.mesh.plume().map(read).collect()
}

/// The plume, once its electrons' temperature is known.
pub(crate) struct Plume {
    pub(crate) states: Vec<State>,
    /// ln T₀ of each cell's line.
    log_temperatures: Vec<Node>,
}

impl Plume {
    pub(crate) fn new(graph: &mut Graph, space: &Space, origin: &Origin, index: f64) -> Self {
        let log_temperatures = along_lines(graph, space, &origin.log_temperatures);
        let state = |(cell, &at_exit): (usize, &Node)| {
            let [n, u, v, w] = Unknown::OF_IONS.map(|unknown| space.layout.node(cell, unknown));
            [n, u, v, w, graph.add(Cooling { index, onset: origin.onset }, [n, origin.log_density.held(), at_exit])[0]]
        };
        Self { states: space.mesh.plume().zip(&log_temperatures).map(state).collect(), log_temperatures }
    }

    /// The magnet's force on its electrons, if those on the exit's rows have this `rotation` σ.
    pub(crate) fn gains(&self, graph: &mut Graph, space: &Space, rotation: &[Node]) -> Vec<Gain> {
        let (mesh, field) = (&space.mesh, &space.field);
        let rotations = along_lines(graph, space, rotation);
        let gain = |(own, cell): (usize, usize)| {
            let place = mesh.places[cell];
            let weight = -mesh.volume(place) * field.lines[cell].nearness;
            let push = flux_gradient(&field.cells[cell], mesh.centre(place)[R]).map(|slope| weight * slope);
            let kernel = Rotation { push, orbit: field.orbit(cell, space.reference.temperature) };
            let force = graph.add(kernel, [self.states[own][0], rotations[own], self.log_temperatures[own]]);
            Gain { cell, agent: Agent::Magnet, rates: [Node::ZERO, force[Z], force[R], Node::ZERO] }
        };
        mesh.plume().enumerate().map(gain).collect()
    }
}
