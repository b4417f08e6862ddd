//! The kinetic tube that closes a flow: what it is fed, and what it gives back.
//!
//! It is the plume of a known source, with the flow and the temperature that the chamber's exit has.

use std::f64::consts::PI;
use std::sync::Arc;

use mn_atoms::AxialBeam;
use mn_collisions::Beam;
use mn_fluid::{Closure, Feed, Flow, Setup, Totals};
use mn_gas::{CrossSections, Obstacle};
use mn_geometry::{Magnet, Winding};
use mn_keys::{Case, Fault, Numerics, Run, Wave};
use mn_results::{Findings, Output};
use mn_tables::number::rounded;
use mn_tables::quantity::{Quantity, centimetres};
use mn_units::{ELEMENTARY_CHARGE, Unit};

use crate::source::Inflow;
use crate::{Problem, Resolution};

/// A potential that falls by fewer temperatures than this would make γ more than the adiabatic 5/3.
const LEAST_FALL: f64 = 2.5;
/// A throat is looked for in this many steps along the tube's first half, and counts if it has this many times the exit's field.
const THROAT_STEPS: usize = 2000;
const LEAST_MIRROR: f64 = 1.01;
/// Until its antenna's wave has been solved, a tube is taken to get this share of the power.
const USUAL_LEAK: f64 = 0.03;
/// The electrons take about this many T_e into the plume with each ion.
const USUAL_EXIT_ENERGY: f64 = 8.0;

/// What a flow hands to its tube.
#[derive(Clone, Copy, Debug)]
pub struct Feeding {
    /// Ions and atoms a second.
    ion_flow: f64,
    gas_flow: f64,
    /// T_e, eV.
    temperature: f64,
    /// A chamber's gas, as the axis sees it. Without that it leaves by the cosine law.
    beam: Option<AxialBeam>,
    /// The power of an antenna's wave that reaches its resonance, in W.
    wave: Option<f64>,
}

impl Feeding {
    /// That of a `flow`.
    pub fn of(flow: &Flow) -> Self {
        let Totals { ion_flow, gas_flow, exit_temperature, .. } = flow.totals();
        Self {
            ion_flow,
            gas_flow: gas_flow.max(0.0),
            temperature: exit_temperature,
            beam: flow.profiles().gas_beam,
            wave: flow.resonant_power(),
        }
    }

    pub(super) fn estimated(setup: &Setup) -> Result<Self, Obstacle> {
        Ok(match &setup.feed {
            Feed::Disc(disc) => Self {
                ion_flow: disc.ion_flow,
                gas_flow: disc.gas_flow,
                temperature: disc.temperature,
                beam: None,
                wave: None,
            },
            Feed::Chamber(chamber) => {
                let point = setup.estimate(chamber)?;
                Self {
                    ion_flow: point.ion_flow,
                    gas_flow: point.gas_flow,
                    temperature: point.temperature,
                    beam: None,
                    wave: chamber.antenna.map(|_| USUAL_LEAK * chamber.whole_power()),
                }
            }
        })
    }

    /// It with none of an antenna's wave.
    pub fn without_wave(self) -> Self {
        Self { wave: self.wave.map(|_| 0.0), ..self }
    }

    /// The largest of the shares by which its flow, its temperature and its electrons' power differ from the `other`'s.
    pub fn distance(&self, other: &Self) -> f64 {
        let power = USUAL_EXIT_ENERGY * ELEMENTARY_CHARGE * other.temperature * other.ion_flow;
        let by_wave = self.wave.zip(other.wave).map_or(0.0, |(own, other)| (own - other) / (power + other));
        let changes = [self.ion_flow / other.ion_flow - 1.0, self.temperature / other.temperature - 1.0, by_wave];
        changes.into_iter().map(f64::abs).fold(0.0, f64::max)
    }
}

/// A tube, but for its source.
#[derive(Clone, Debug)]
pub struct Tube {
    case: Case,
    magnet: Magnet,
    sections: CrossSections,
    resolution: Resolution,
    /// z of the exit, where the tube starts unless the throat lies beyond, and its radius.
    exit: f64,
    radius: f64,
    /// Whether a chamber feeds it, so that its source changes from round to round.
    is_fed: bool,
    /// Whether its wave is an antenna's, whose power then changes too.
    is_driven: bool,
    /// `axisymmetric.polytropic_index`.
    fixed_index: Option<f64>,
}

/// The field along the axis, or a note on why the tube has none to follow.
pub(super) fn axis(case: &Case, table: &[(f64, f64)], setup: &Setup) -> Result<Magnet, String> {
    let span = case.domain.span();
    case.magnet.build(table, span).map_err(|_| {
        let why = match Magnet::Windings(setup.windings.clone()).first_null(span) {
            _ if setup.windings.is_empty() => "With no magnet there is no kinetic tube".into(),
            Some(z) => {
                format!("The field has a null at z = {}, so the kinetic tube has no axis to follow", centimetres(z))
            }
            None => "The field on the axis is too weak for a kinetic tube".into(),
        };
        format!("{why}, and the electrons have the closed form.")
    })
}

/// A [`Problem`]'s released fields are a tube's, so a flow that has none gets this one. It has the source's scales, and no
/// [`Model`](crate::Model) runs it.
pub(super) fn stand_in(
    case: &Case,
    setup: &Setup,
    (sections, resolution): (&CrossSections, &Resolution),
    feeding: Feeding,
) -> Result<Problem, Fault> {
    let mut case = Case { wave: None, numerics: Numerics::default(), run: Run::default(), ..case.clone() };
    let length = case.domain.to.si - setup.exit;
    let magnet = Magnet::Windings(vec![Winding { span: [setup.exit; 2], ..Winding::single_loop(length, 0.1) }]);
    let (_, mut problem) = Tube::new(&mut case, setup, (magnet, sections, resolution), feeding)?;
    // A known source's flow is the one that its tube would have.
    problem.remarks = Vec::from_iter(problem.cold_source().filter(|_| setup.chamber().is_none()));
    Ok(problem)
}

impl Tube {
    /// That of a `case`, and its problem for a first `feeding`. It writes into `case` the defaults that every round keeps.
    pub(super) fn new(
        case: &mut Case,
        setup: &Setup,
        (magnet, sections, resolution): (Magnet, &CrossSections, &Resolution),
        feeding: Feeding,
    ) -> Result<(Self, Problem), Fault> {
        let mut own = Case { thruster: None, antenna: None, axisymmetric: None, fit: None, ..case.clone() };
        let (is_fed, mut is_driven) = (case.thruster.is_some(), false);
        if is_fed {
            let [exit, end] = case.domain.span();
            let strength = |z: f64| magnet.field(z).abs();
            let places = (0..THROAT_STEPS).map(|step| exit + 0.5 * (end - exit) * step as f64 / THROAT_STEPS as f64);
            let throat = places.max_by(|&a, &b| strength(a).total_cmp(&strength(b)));
            let start = throat.filter(|&z| strength(z) > LEAST_MIRROR * strength(exit)).unwrap_or(exit);
            own.domain.from = Quantity::exact(start);
            own.domain.source_area =
                Some(Quantity::exact(PI * setup.radius.powi(2) * strength(exit) / strength(start)));
            let fields = magnet.weakest([start, end])..=magnet.strongest([start, end]);
            let wave = setup.chamber().and_then(|chamber| chamber.wave);
            let is_own = wave.is_some_and(|wave| fields.contains(&wave.resonant_field)) && !setup.resonates();
            own.wave = own.wave.filter(|_| is_own);
            own.wave.iter_mut().for_each(|wave| wave.power = Quantity::exact(case.coupling() * wave.power.si));
            let resonates = setup.antenna().is_some_and(|antenna| fields.contains(&antenna.resonant_field()));
            if let Some(antenna) = case.antenna.as_ref().filter(|_| resonates) {
                own.wave =
                    Some(Wave { frequency: antenna.frequency.clone(), power: Quantity::exact(0.0), drive: None });
                is_driven = true;
            }
        }
        let fixed_index = case.axisymmetric.as_ref().and_then(|keys| keys.polytropic_index);
        let mut tube = Self {
            case: own,
            magnet,
            sections: sections.clone(),
            resolution: *resolution,
            exit: setup.exit,
            radius: setup.radius,
            is_fed,
            is_driven,
            fixed_index,
        };
        let (mut filled, problem) = tube.fed(feeding)?;
        if is_fed {
            // These are in the units of a source, so each round chooses them for its own.
            filled.numerics.time_step = case.numerics.time_step.clone();
            filled.numerics.relaxation = case.numerics.relaxation;
            filled.run.average_last = case.run.average_last.clone();
            filled.controllers = case.controllers.clone();
        }
        for keys in [&mut tube.case, case] {
            (keys.numerics, keys.run, keys.controllers) =
                (filled.numerics.clone(), filled.run.clone(), filled.controllers.clone());
            keys.collisions.clone_from(&filled.collisions);
            keys.gas.iter_mut().zip(&filled.gas).for_each(|(gas, filled)| gas.new_ions = filled.new_ions);
        }
        // Every round hastens as the first does, or not at all.
        tube.case.numerics.hastening = filled.numerics.hastening.or(problem.scheme.is_steady().then_some(1.0));
        Ok((tube, problem))
    }

    /// Its case with its defaults, and its problem. The source is rounded, so that round-off in the flow changes nothing.
    fn fed(&self, feeding: Feeding) -> Result<(Case, Problem), Fault> {
        let mut case = self.case.clone();
        if let Some(area) = case.domain.source_area.clone().filter(|_| self.is_fed) {
            let inflow = Inflow::of(&mut case);
            let temperature = Quantity::about(feeding.temperature, &["eV"]);
            case.source.density =
                Some(Quantity::about(feeding.ion_flow / (area.si * inflow.speed(temperature.si)), &["m^-3"]));
            case.source.electron_temperature = Some(temperature);
            case.gas.get_or_insert_default().flow = Some(Quantity::about(feeding.gas_flow * inflow.mass, &["kg/s"]));
        }
        if let Some((wave, power)) = case.wave.as_mut().zip(feeding.wave) {
            wave.power = Quantity::about(power, &["W"]);
        }
        let mut problem = Problem::new(&mut case, &self.magnet, &self.sections, &self.resolution)?;
        let (scales, gas) = (problem.setting.scales, problem.collisions.as_mut().and_then(|own| own.gas.as_mut()));
        if let Some((gas, AxialBeam(densities))) = gas.zip(feeding.beam) {
            let axial = AxialBeam(densities.map(|own| scales.from_si(rounded(own, 3), Unit::Density)));
            let [exit, radius] = [self.exit, self.radius].map(|own| scales.from_si(own, Unit::Length));
            Arc::make_mut(gas).beam = Some(Beam { axial, exit, radius });
        }
        Ok((case, Problem { limits: None, ..problem }))
    }

    /// Its problem for a `feeding`.
    pub fn problem(&self, feeding: Feeding) -> Result<Problem, Fault> {
        self.fed(feeding).map(|(_, problem)| problem)
    }

    /// Whether another round can change what it gives.
    pub fn has_rounds(&self) -> bool {
        self.is_fed && self.fixed_index.is_none()
    }

    /// Whether it has an antenna's wave.
    pub fn is_driven(&self) -> bool {
        self.is_driven
    }

    pub(super) fn has_wave(&self) -> bool {
        self.case.wave.is_some()
    }

    pub(super) fn notes(&self) -> Option<String> {
        let start = self.case.domain.from.si;
        (start > self.exit + 1e-9).then(|| {
            format!("The kinetic tube starts at the magnet's throat, z = {}, beyond the exit.", centimetres(start))
        })
    }

    /// What the `findings` of its `problem` say of the electrons, and the relative standard error of that.
    pub fn closure(&self, problem: &Problem, findings: &Findings) -> Option<(Closure, f64)> {
        if let Some(index) = self.fixed_index {
            return Some((Closure::of_index(index), 0.0));
        }
        let temperature = problem.setting.scales.to_si(1.0, Unit::Temperature);
        let [potential, electrons, wave] =
            [Output::PhiInfinity, Output::PowerElectrons, Output::PowerWave].map(|output| findings.get(output));
        let (potential, electrons, wave) = (potential?, electrons?, wave?);
        let ion_flow = findings.value(Output::MassFlow) / self.case.source.ion.atom_mass();
        // What its gas takes grows with its length, so the flow sums that for itself.
        let power = electrons.value + wave.value - findings.get(Output::PowerInelastic).map_or(0.0, |lost| lost.value);
        let given = self.case.wave.as_ref().map(|wave| wave.power.si).filter(|&power| power > 0.0 && self.is_fed);
        let closure = Closure {
            fall: (-potential.value / temperature).max(LEAST_FALL),
            exit_energy: power / (ion_flow * ELEMENTARY_CHARGE * temperature),
            wave_share: given.map_or(1.0, |given| (wave.value / given).min(1.0)),
        };
        let error = (potential.error / potential.value).hypot(electrons.error / power);
        (closure.exit_energy > 0.0 && closure.wave_share > 0.0 && error.is_finite()).then_some((closure, error))
    }
}
