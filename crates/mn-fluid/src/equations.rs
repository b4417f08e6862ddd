//! The ions, the plume's electrons and the chamber, joined into one residual.

use mn_units::ELEMENTARY_CHARGE;

use crate::chamber::{Boundary, Discharge, Heating, Local, Loss};
use crate::field::Field;
use crate::ions::{Fluid, Flux, Side, Slope};
use crate::mesh::{Mesh, R, Z};
use crate::plume::Exit;
use crate::state::{DENSITY, GAS, Plasma, STREAM, Scales, TEMPERATURE, VELOCITY, unknowns};
use crate::{Closure, Feed, Setup};

/// A slope is the mean of two differences, so it takes this share of a change in one of them.
const LEAN: f64 = 0.5;

/// A setup on one mesh, with one closure.
#[derive(Clone, Debug)]
pub(crate) struct Equations {
    pub(crate) setup: Setup,
    pub(crate) closure: Closure,
    pub(crate) mesh: Mesh,
    pub(crate) field: Field,
    pub(crate) scales: Scales,
    pub(crate) fluid: Fluid,
    /// A known source's exit, and the plasma that enters on each row.
    pub(crate) source: Option<(Exit, Vec<Plasma>)>,
    pub(crate) heating: Heating,
    /// How much of its slope a cell has: 1 for the second order, and 0 for the first.
    pub(crate) sharpness: f64,
}

/// What reaches beyond a cell's neighbours. The preconditioner holds it fixed.
#[derive(Clone, Debug)]
pub(crate) struct Distant {
    pub(crate) exit: Exit,
    /// The power into each cell of the chamber, in eV/s.
    pub(crate) heating: Vec<f64>,
    /// The share of it that the ions take out of the chamber as kinetic energy.
    pub(crate) kinetic_share: f64,
}

/// A state, and all that follows from it.
pub(crate) struct Evaluation {
    pub(crate) plasma: Vec<Plasma>,
    /// For the chamber's cells.
    pub(crate) locals: Vec<Local>,
    pub(crate) distant: Distant,
    /// Along z and along r.
    pub(crate) slopes: [Vec<Slope>; 2],
    /// The share of its slopes that each cell has kept.
    sharpness: Vec<f64>,
    /// What each cell loses through its faces.
    pub(crate) outflow: Vec<Flux>,
    /// What passes each face of a boundary.
    pub(crate) losses: Vec<Loss>,
}

impl Equations {
    pub(crate) fn new(setup: &Setup, closure: &Closure, scales: Scales, refinement: f64) -> Self {
        let mesh = Mesh::new(setup, refinement);
        let field = Field::new(setup, &mesh);
        let source = match &setup.feed {
            Feed::Disc(disc) => Some(Exit::of_disc(disc, setup, (&mesh, &field), &scales, closure)),
            Feed::Chamber(_) => None,
        };
        let fluid = Fluid { charge_to_mass: ELEMENTARY_CHARGE / setup.mass, speed: scales.speed };
        let mut equations = Self {
            setup: setup.clone(),
            closure: *closure,
            mesh,
            field,
            scales,
            fluid,
            source,
            heating: Heating::default(),
            sharpness: 1.0,
        };
        equations.heating = equations.discharge().as_ref().map(Heating::new).unwrap_or_default();
        equations
    }

    pub(crate) fn discharge(&self) -> Option<Discharge<'_>> {
        let Self { setup, mesh, field, scales, closure, .. } = self;
        Some(Discharge { setup, chamber: setup.chamber()?, gas: setup.gas.as_deref()?, mesh, field, scales, closure })
    }

    pub(crate) fn evaluate(&self, x: &[f64]) -> Evaluation {
        self.evaluate_near(x, None, self.mesh.places.len())
    }

    /// The state `x` in its first `cells`. With a `held` state near it, a cell depends on its neighbours alone.
    pub(crate) fn evaluate_near(&self, x: &[f64], held: Option<&Evaluation>, cells: usize) -> Evaluation {
        let Self { mesh, field, scales, .. } = self;
        let own = |cell: usize| &x[unknowns(mesh, cell)];
        let mut plasma = Vec::with_capacity(cells);
        plasma.extend(mesh.chamber().map(|cell| Plasma::new(own(cell), own(cell)[TEMPERATURE], scales)));
        let discharge = self.discharge();
        let locals = discharge.map(|discharge| discharge.locals(x, &plasma)).unwrap_or_default();
        let distant = held.map(|held| held.distant.clone()).unwrap_or_else(|| {
            let exit = discharge
                .map(|discharge| discharge.exit(&plasma, &locals))
                .or(self.source.as_ref().map(|(exit, _)| exit.clone()));
            Distant {
                exit: exit.expect("a setup has a source, or a chamber with its gas"),
                heating: self.heating.of(&plasma),
                kinetic_share: 0.0,
            }
        });
        let index = self.closure.index();
        let in_plume =
            |cell| Plasma::new(own(cell), distant.exit.log_temperature(field, cell, own(cell)[DENSITY], index), scales);
        plasma.extend((mesh.plume().start..cells).map(in_plume));

        let mut slopes = [Vec::new(), Vec::new()];
        let mut sharpness = Vec::new();
        for &place in mesh.places.iter().take_while(|_| held.is_none()) {
            let own = self.sharpness_at(&plasma, place);
            sharpness.push(own);
            for along in [Z, R] {
                slopes[along].push(self.fluid.slope(mesh, &plasma, place, along).map(|part| own * part));
            }
        }
        let mut evaluation = Evaluation {
            outflow: vec![Flux::default(); cells],
            losses: Vec::new(),
            plasma,
            locals,
            distant,
            slopes,
            sharpness,
        };
        [Z, R].into_iter().for_each(|along| self.add_fluxes(&mut evaluation, held, along));
        if held.is_none() && discharge.is_some() {
            let Evaluation { losses, distant, .. } = &mut evaluation;
            let carried = losses
                .iter()
                .filter(|loss| loss.cell < mesh.chamber().end)
                .map(|loss| loss.flux.ions * loss.kinetic_energy);
            distant.kinetic_share = carried.sum::<f64>() / distant.heating.iter().sum::<f64>();
        }
        evaluation
    }

    /// Takes the ions through every face that looks `along` one direction.
    fn add_fluxes(
        &self,
        Evaluation { plasma, slopes, outflow, losses, .. }: &mut Evaluation,
        held: Option<&Evaluation>,
        along: usize,
    ) {
        let Self { mesh, fluid, .. } = self;
        let cells = plasma.len();
        let index = self.closure.index();
        let slopes = held.map_or(&slopes[along], |held| &held.slopes[along]);
        // Held slopes follow a change across the face itself, as far as the true ones would.
        let lean = |cell: usize, next: usize| {
            held.map_or([0.0; 5], |held| {
                let [here, there] = [fluid.parts(&plasma[cell]), fluid.parts(&plasma[next])];
                let [was_here, was_there] = [fluid.parts(&held.plasma[cell]), fluid.parts(&held.plasma[next])];
                let sharpness =
                    held.sharpness[cell].min(held.sharpness[next]) / (1.0 + (was_there[0] - was_here[0]).powi(2));
                std::array::from_fn(|part| {
                    LEAN * sharpness * ((there[part] - was_there[part]) - (here[part] - was_here[part]))
                })
            })
        };
        let leaning = |cell: usize, step: f64, lean: Slope| Side {
            plasma: fluid.at_face(&plasma[cell], &std::array::from_fn(|part| slopes[cell][part] + lean[part]), step),
            index: if cell < mesh.chamber().end { 1.0 } else { index },
            least_signal: 0.0,
        };
        let side = |cell: usize, step: f64| leaning(cell, step, [0.0; 5]);
        let inner_side = |cell: usize, step: f64, lean: Slope| Side {
            least_signal: self.least_signal(mesh.places[cell], plasma[cell].density, along),
            ..leaning(cell, step, lean)
        };
        for (cell, &place) in mesh.places[..cells].iter().enumerate() {
            let mut lose = |through: Boundary, plasma: &Plasma, flux: Flux| {
                let kinetic_energy =
                    0.5 * plasma.velocity.iter().map(|part| part * part).sum::<f64>() / fluid.charge_to_mass;
                losses.push(Loss { cell, through, flux, kinetic_energy });
            };
            let [before, after] = mesh.neighbours(place, along);
            let in_chamber = cell < mesh.chamber().end;
            if before.is_none() && along == Z {
                let inlet = self.source.as_ref().and_then(|(_, inlet)| inlet.get(place[R]));
                let state = inlet.copied().unwrap_or_else(|| fluid.on_wall(side(cell, -0.5), Z, -1.0));
                // A source takes back what a weak field lets spread onto its thin rim.
                let entering = Side { plasma: state, index, least_signal: 0.0 };
                let flux = if inlet.is_some() {
                    fluid.between([entering, side(cell, -0.5)], Z)
                } else {
                    fluid.carried(&state, Z)
                };
                let flux = flux.times(mesh.area(place, Z, 0));
                outflow[cell].add(flux.times(-1.0));
                match inlet {
                    Some(_) => lose(Boundary::Exit, &state, flux),
                    None => {
                        lose(if in_chamber { Boundary::BackWall } else { Boundary::Plate }, &state, flux.times(-1.0))
                    }
                }
            }
            let area = mesh.area(place, along, 1);
            match after {
                None => {
                    let state = fluid.on_wall(side(cell, 0.5), along, 1.0);
                    let flux = fluid.carried(&state, along).times(area);
                    outflow[cell].add(flux);
                    lose(if in_chamber { Boundary::SideWall } else { Boundary::Far }, &state, flux);
                }
                Some(next) if next < cells => {
                    let lean = lean(cell, next);
                    let sides = [inner_side(cell, 0.5, lean), inner_side(next, -0.5, lean)];
                    let flux = fluid.between(sides, along).times(area);
                    outflow[cell].add(flux);
                    outflow[next].add(flux.times(-1.0));
                    if in_chamber && next >= mesh.chamber().end {
                        lose(Boundary::Exit, &sides[0].plasma, flux);
                    }
                }
                Some(_) => {}
            }
        }
    }

    /// The ions that are made in a `cell` in a second.
    #[inline]
    pub(crate) fn births(&self, evaluation: &Evaluation, cell: usize) -> f64 {
        let place = self.mesh.places[cell];
        self.mesh.volume(place)
            * evaluation.locals.get(cell).map_or_else(|| self.floor(place), |local| local.ionisation)
    }

    /// The magnet's force on a `cell`'s electrons, and the friction on them, in eV/m.
    #[inline]
    pub(crate) fn electron_forces(&self, evaluation: &Evaluation, cell: usize) -> [[f64; 2]; 2] {
        match evaluation.locals.get(cell) {
            Some(local) => [local.magnetic_force, local.friction],
            None => {
                let r = self.mesh.centre(self.mesh.places[cell])[R];
                [evaluation.distant.exit.force(&self.field, cell, r, &self.scales), [0.0; 2]]
            }
        }
    }

    /// The acceleration of a `cell`'s ions by the magnet, and by collisions.
    #[inline]
    pub(crate) fn accelerations(&self, evaluation: &Evaluation, cell: usize) -> [[f64; 3]; 2] {
        let velocity = evaluation.plasma[cell].velocity;
        let exchange_rate = evaluation.locals.get(cell).map_or(0.0, |local| local.exchange_rate);
        let mut both =
            [self.fluid.gyration(velocity, &self.field.cells[cell]), velocity.map(|part| -exchange_rate * part)];
        for (acceleration, force) in both.iter_mut().zip(self.electron_forces(evaluation, cell)) {
            acceleration.iter_mut().zip(force).for_each(|(sum, part)| *sum += self.fluid.charge_to_mass * part);
        }
        both
    }

    /// What each of the evaluated cells loses, less what it gains: ions, momentum at a fixed number of them in the scale
    /// of speeds, heat in eV, and atoms, all in a second. The stream function's is its circulation.
    pub(crate) fn residual(&self, evaluation: &Evaluation, residual: &mut [f64]) {
        let Evaluation { plasma, locals, distant, outflow, losses, .. } = evaluation;
        let mesh = &self.mesh;
        for (cell, (plasma, outflow)) in plasma.iter().zip(outflow).enumerate() {
            let place = mesh.places[cell];
            let own = &mut residual[unknowns(mesh, cell)];
            own[DENSITY] = outflow.ions - self.births(evaluation, cell);
            let [magnetic, collisional] = self.accelerations(evaluation, cell);
            let hoop = self.fluid.hoop(plasma, mesh.centre(place)[R]);
            for part in 0..3 {
                let force = mesh.volume(place) * (plasma.density * (magnetic[part] + collisional[part]) + hoop[part]);
                own[VELOCITY + part] =
                    (outflow.momentum[part] - force - plasma.velocity[part] * own[DENSITY]) / self.scales.speed;
            }
        }
        if let Some(discharge) = self.discharge() {
            let losses: Vec<Loss> = losses.iter().copied().filter(|loss| loss.cell < locals.len()).collect();
            let heat = discharge.heat_balance(plasma, locals, &losses, distant);
            let gas = discharge.gas_balance(locals, &losses);
            for cell in mesh.chamber() {
                let own = &mut residual[unknowns(mesh, cell)];
                own[TEMPERATURE] = heat[cell];
                own[STREAM] = discharge.circulation(plasma, locals, cell);
                own[GAS] = gas[cell];
            }
        }
    }
}
