//! The plume's electrons, which have no collisions.
//!
//! Those of each field line cool from that line's own n₀ and T₀ at the exit, as T_e = T₀ θ with θ = (n/n₀)^(γ−1). Along it
//! the potential is then eφ = eφ₀ + T₀ G, with G = γ (θ − 1)/(γ − 1). Across the lines, the magnet's force on an electron is
//! what that potential leaves of the pressure's:
//!
//! ```text
//! f = [(θ − G) ∇T₀ + θ T₀ ∇ln n₀ − e∇φ₀] / (1 + (ρ/L)²)        ρ = √(m_e T₀)/eB        L = B/|∇B|
//! ```
//!
//! If all lines have one n₀ and T₀, the bracket is −σ∇ψ, and each surface of constant ψ turns about the axis as it did at the
//! exit (Ahedo and Merino, Phys. Plasmas 17, 073501, 2010). Behind an antenna that is taken to hold anyway.
//!
//! The denominator is mnsim's own rule. It lets the electrons go where their orbits outgrow the field, and without it the
//! thrust would depend on the domain.

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, Node, Real, Values};

use crate::field::{Line, flux_gradient, fluxes_in};
use crate::ions::{Agent, Boundary, Crossing, Gain, State};
use crate::layout::Unknown;
use crate::space::Space;

/// The lesser of `x` and 0, rounded off over this `width`.
#[inline(always)]
pub(crate) fn negative_part<N: Real>(x: N, width: f64) -> N {
    (x - (x * x + width * width).sqrt()) * 0.5
}

/// How the electrons of a line cool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Polytrope {
    /// γ.
    pub(crate) index: f64,
    /// If they stay at T₀ where n is above n₀, the range of ln n over which the cooling sets in.
    pub(crate) onset: Option<f64>,
}

impl Polytrope {
    /// The part of an `expansion` ln(n/n₀) that cools.
    #[inline(always)]
    fn cooling<N: Real>(&self, expansion: N) -> N {
        self.onset.map_or(expansion, |onset| negative_part(expansion, onset))
    }
}

/// ln T_e, from ln n, ln n₀ and ln T₀.
impl Kernel<3, 1> for Polytrope {
    fn apply<N: Real>(&self, [log_density, at_exit, log_temperature]: [N; 3]) -> [N; 1] {
        [log_temperature + self.cooling(log_density - at_exit) * (self.index - 1.0)]
    }
}

/// The force on a cell's electrons along z and r. It takes ln n, ln n₀ and ln T₀, and the changes of those two and of eφ₀
/// across the cell's range of ψ.
#[derive(Clone, Copy)]
struct Force {
    polytrope: Polytrope,
    /// ∇ψ over that range, times the volume.
    direction: [f64; 2],
    /// (ρ/L)² at the reference's temperature.
    orbit: f64,
}

impl Force {
    /// T₀ G, the bracket times the cell's range of ψ, and the denominator.
    #[inline(always)]
    fn parts<N: Real>(&self, [log_density, at_exit, log_temperature, thinning, warming, rise]: [N; 6]) -> [N; 3] {
        let (index, expansion, temperature) = (self.polytrope.index, log_density - at_exit, log_temperature.exp());
        let cooling = self.polytrope.cooling(expansion);
        let theta = (cooling * (index - 1.0)).exp();
        let fall = (theta - 1.0) * (index / (index - 1.0)) + (expansion - cooling);
        [
            temperature * fall,
            temperature * ((theta - fall) * warming + theta * thinning) - rise,
            temperature * self.orbit + 1.0,
        ]
    }
}

impl Kernel<6, 2> for Force {
    fn apply<N: Real>(&self, inputs: [N; 6]) -> [N; 2] {
        let [_, bracket, loosening] = self.parts(inputs);
        let strength = inputs[0].exp() * bracket / loosening;
        self.direction.map(|part| strength * part)
    }
}

/// The lines that bound a cell. Its electrons are a mean over those, since far out one cell holds many of the exit's rows.
struct Span {
    lines: [Line; 2],
    /// ∇ψ over the range of ψ between them.
    direction: [f64; 2],
    /// The share of that range which meets the exit.
    connected: f64,
}

impl Span {
    fn of(space: &Space, cell: usize) -> Self {
        let (place, field) = (space.mesh.places[cell], &space.field.cells[cell]);
        let [middle, range] = fluxes_in(&space.mesh, place, field);
        let lines = [-0.5, 0.5].map(|side| space.field.line(middle + side * range));
        let [least, most] = space.field.exit_range();
        let [from, to] = [-0.5, 0.5].map(|side| (middle + side * range).clamp(least, most));
        let over_range = |part: f64| part / (range + f64::MIN_POSITIVE);
        Self {
            lines,
            direction: flux_gradient(field, space.mesh.centre(place)[R]).map(over_range),
            connected: over_range(to - from),
        }
    }

    /// The terms of a sum over its two lines, with these `weights`, of something that is given on the exit's `rows`.
    ///
    /// Beyond them it goes on with those `slopes` by ψ, if it has any. The preconditioner holds them all.
    fn read(&self, weights: [f64; 2], rows: &[Node], slopes: &[Node]) -> Vec<(f64, Node)> {
        let mut terms: Vec<(f64, Node)> = Vec::new();
        for (line, weight) in self.lines.iter().zip(weights) {
            let beyond = line.beyond.and_then(|(row, range)| Some((range, *slopes.get(row)?)));
            for (share, node) in line.rows.into_iter().map(|(row, share)| (share, rows[row])).chain(beyond) {
                match terms.iter_mut().find(|term| term.1 == node.held()) {
                    Some(term) => term.0 += weight * share,
                    None => terms.push((weight * share, node.held())),
                }
            }
        }
        terms.retain(|term| term.0 != 0.0);
        terms
    }
}

/// The electrons on each of the exit's rows, and on its rim.
pub(crate) struct Origin {
    /// ln n₀ and ln T₀.
    pub(crate) log_densities: Vec<Node>,
    pub(crate) log_temperatures: Vec<Node>,
    pub(crate) polytrope: Polytrope,
}

/// What lies across the exit's rows.
pub(crate) struct Across {
    /// eφ₀ and σ.
    pub(crate) potentials: Vec<Node>,
    pub(crate) rotation: Vec<Node>,
    /// ∫σ dψ, if the bracket is to stay −σ∇ψ however n₀ and T₀ vary.
    pub(crate) held: Option<Vec<Node>>,
}

/// The plume, once its electrons' temperature is known.
pub(crate) struct Plume {
    pub(crate) states: Vec<State>,
    pub(crate) origin: Origin,
    spans: Vec<Span>,
    /// Each cell's ln n₀ and ln T₀.
    starts: Vec<[Node; 2]>,
}

impl Plume {
    pub(crate) fn new(graph: &mut Graph, space: &Space, origin: Origin) -> Self {
        let spans: Vec<Span> = space.mesh.plume().map(|cell| Span::of(space, cell)).collect();
        let start = |span: &Span| {
            [&origin.log_densities, &origin.log_temperatures]
                .map(|rows| graph.sum(0.0, &span.read([0.5; 2], rows, &[])))
        };
        let starts: Vec<[Node; 2]> = spans.iter().map(start).collect();
        let state = |(cell, &[density, temperature]): (usize, &[Node; 2])| {
            let [n, u, v, w] = Unknown::OF_IONS.map(|unknown| space.layout.node(cell, unknown));
            [n, u, v, w, graph.add(origin.polytrope, [n, density, temperature])[0]]
        };
        Self { states: space.mesh.plume().zip(&starts).map(state).collect(), origin, spans, starts }
    }

    /// The exit's rows from which the electrons of one of its cells come, each with its share.
    pub(crate) fn rows_of(&self, own: usize) -> impl Iterator<Item = (usize, f64)> {
        let rows = self.spans[own].lines.into_iter().flat_map(|line| line.rows);
        rows.filter(|&(_, share)| share != 0.0).map(|(row, share)| (row, 0.5 * share))
    }

    /// (ρ/L)² in one of its cells, at the reference's temperature.
    ///
    /// It is no less than at the exit: electrons that were not tied to their line there do not take up its rotation later.
    fn orbit(&self, space: &Space, own: usize) -> f64 {
        let orbit = |own: usize| space.field.orbit(space.mesh.plume().start + own, space.reference.temperature);
        orbit(own).max(self.rows_of(own).map(|(row, share)| share * orbit(row)).sum())
    }

    /// The share of the electrons in one of its cells that their field line ties to the exit.
    pub(crate) fn tied(&self, space: &Space, own: usize) -> f64 {
        self.spans[own].connected / (1.0 + self.orbit(space, own))
    }

    /// The magnet's force on its electrons, with what lies `across` the exit.
    pub(crate) fn magnetised(self, graph: &mut Graph, space: &Space, across: Across) -> Magnetised {
        let (mesh, origin, Across { potentials, rotation, held }) = (&space.mesh, &self.origin, across);
        let even = vec![Node::ZERO; potentials.len()];
        let [densities, temperatures, rises] = match &held {
            Some(held) => [&even, &even, held],
            None => [&origin.log_densities, &origin.log_temperatures, &potentials],
        };
        let given = [(densities, &[][..]), (temperatures, &[]), (rises, &rotation)];
        let change = |span: &Span| given.map(|(rows, slopes)| graph.sum(0.0, &span.read([-1.0, 1.0], rows, slopes)));
        let changes: Vec<[Node; 3]> = self.spans.iter().map(change).collect();
        let force = |(own, cell): (usize, usize)| {
            let span = &self.spans[own];
            let direction = span.direction.map(|part| part * mesh.volume(mesh.places[cell]));
            let ([density, temperature], [thinning, warming, rise]) = (self.starts[own], changes[own]);
            let kernel = Force { polytrope: origin.polytrope, direction, orbit: self.orbit(space, own) };
            (kernel, [self.states[own][0], density, temperature, thinning, warming, rise])
        };
        let forces: Vec<(Force, [Node; 6])> = mesh.plume().enumerate().map(force).collect();
        let gain = |(cell, &(kernel, inputs)): (usize, &(Force, [Node; 6]))| {
            let [axial, radial] = graph.add(kernel, inputs);
            Gain { cell, agent: Agent::Magnet, rates: [Node::ZERO, axial, radial, Node::ZERO] }
        };
        Magnetised { gains: mesh.plume().zip(&forces).map(gain).collect(), plume: self, forces, potentials, rotation }
    }
}

/// A plume with the magnet's force.
pub(crate) struct Magnetised {
    pub(crate) gains: Vec<Gain>,
    plume: Plume,
    forces: Vec<(Force, [Node; 6])>,
    potentials: Vec<Node>,
    rotation: Vec<Node>,
}

impl Magnetised {
    /// What its ions gain in a second beyond what the potential gives them, in the reference's units. It should be nothing.
    ///
    /// An ion keeps its kinetic energy plus eφ₀ + T₀ G, but for the work of the force that the denominator withholds.
    pub(crate) fn stray_power(&self, space: &Space, crossings: &[Crossing], values: &Values) -> f64 {
        let (mesh, first) = (&space.mesh, space.mesh.plume().start);
        let parts = |own: usize| self.forces[own].0.parts(self.forces[own].1.map(|node| values[node]));
        let velocity = |own: usize| [1, 2, 3].map(|part| values[self.plume.states[own][part]]);
        let energy = |own: usize| {
            let at_exit = self.plume.spans[own].read([0.5; 2], &self.potentials, &self.rotation);
            let kinetic: f64 = velocity(own).iter().map(|part| 0.5 * part * part).sum();
            kinetic + parts(own)[0] + at_exit.iter().map(|&(weight, node)| weight * values[node]).sum::<f64>()
        };
        let leaving = |crossing: &Crossing| match crossing.through {
            Boundary::Exit => -values[crossing.flux[0]] * energy(mesh.places[crossing.cell][R]),
            Boundary::Plate | Boundary::Far => {
                crossing.outward * values[crossing.flux[0]] * energy(crossing.cell - first)
            }
            Boundary::BackWall | Boundary::SideWall => 0.0,
        };
        let withheld = |(own, gain): (usize, &Gain)| {
            (parts(own)[2] - 1.0)
                * [Z, R].map(|along| velocity(own)[along] * values[gain.rates[1 + along]]).iter().sum::<f64>()
        };
        crossings.iter().map(leaving).chain(self.gains.iter().enumerate().map(withheld)).sum()
    }
}
