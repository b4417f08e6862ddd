//! Where a thruster or its plume leaves the range of the model.

use mn_geometry::Magnet;
use mn_keys::{Case, Ion};
use mn_results::{Findings, Output};
use mn_tables::number::brief;
use mn_tables::quantity::centimetres;
use mn_units::Unit;

use crate::Assumption;
use crate::physics::Physics;

/// Above this many eV, the mean electron at a wall frees another from quartz or boron nitride, which takes about 50 eV,
/// and a good share of the electrons can ionise an ion, which takes 21 eV in xenon and 28 eV in argon.
pub const HOTTEST: f64 = 25.0;
/// A plume that makes more than this share of its source's ions is a part of the discharge.
const MOST_IONISED: f64 = 0.5;
/// An ion that exchanges its charge more often than this with the vacuum chamber's gas drags more of that than its own mass.
const MOST_EXCHANGES: f64 = 1.0;

/// That the electrons of this `temperature`, in eV, make singly charged ions and no electrons at a wall.
pub(crate) fn singly_charged(temperature: f64) -> Assumption {
    let concern = "the model lacks the doubly charged ions of a plasma above 25 eV, and has the walls' secondary electrons \
                   only with thruster.wall, so it overstates T_e and the ions' energy. More flow or less power cools a thruster";
    Assumption::new(format!("the source's electrons have {} eV", brief(temperature)), temperature <= HOTTEST, concern)
}

/// Those that show before the run.
pub(crate) fn foreseen(case: &Case, physics: &Physics) -> Vec<Assumption> {
    let mut all = Vec::new();
    if case.source.ion.spellings().is_some() {
        all.push(singly_charged(physics.scales.to_si(1.0, Unit::Temperature)));
    }
    all.extend(background(physics));
    all.extend(resonance(case, physics));
    all.extend(of_any_model(case));
    all.extend(
        case.thruster.as_ref().and_then(|thruster| bore(physics.magnet, thruster.radius.si, case.chamber_span())),
    );
    all
}

/// Those that hold in two dimensions too.
pub(crate) fn of_any_model(case: &Case) -> Vec<Assumption> {
    let mut all = Vec::new();
    if let (Ion::Iodine, Some(_)) = (&case.source.ion, &case.gas) {
        let concern =
            "the model has no molecules, so it leaves out the power that breaks I₂ apart, and the ions I₂⁺ and I⁻";
        all.push(Assumption::broken("the gas is taken to be iodine's atoms".into(), concern));
    }
    if let Some(thruster) = &case.thruster {
        let [radius, length] = [thruster.radius.si, thruster.length.si];
        let finding = format!("the chamber is {} long, and {} in radius", centimetres(length), centimetres(radius));
        let concern = "one that is shorter than its radius holds no antenna, and the model takes the power as absorbed \
                       all the same. Lengthen thruster.length";
        all.push(Assumption::new(finding, length >= radius, concern));
    }
    all
}

fn bore(magnet: &Magnet, radius: f64, [back, exit]: [f64; 2]) -> Option<Assumption> {
    let Magnet::Windings(windings) = magnet else { return None };
    let around = windings.iter().filter(|winding| winding.span[1] >= back && winding.span[0] <= exit);
    let bore = around.map(|winding| winding.radii[0]).min_by(f64::total_cmp)?;
    let finding = format!("the magnet's bore has {} times the chamber's radius", brief(bore / radius));
    let concern = "in a chamber that is wider than its magnet the field lines end in the wall, and the global model \
                   sees only the field on the axis. Widen the magnet, or narrow thruster.radius";
    Some(Assumption::new(finding, bore >= radius, concern))
}

fn background(physics: &Physics) -> Option<Assumption> {
    let gas = physics.collisions.as_ref()?.gas.as_ref().filter(|gas| gas.background > 0.0)?;
    let speed = (-physics.guess.phi_infinity / physics.ion.mass).sqrt();
    let exchanges = gas.background * gas.exchange(speed) * (physics.span[1] - physics.span[0]);
    let finding = format!("an ion exchanges its charge {} times with the vacuum chamber's gas", brief(exchanges));
    let concern = "the model does not hold. The tube pushes each new slow ion as free propellant, so the thrust and the \
                   efficiency are too high, and grow with its length. Lower gas.pressure, or shorten domain.to";
    Some(Assumption::new(finding, exchanges <= MOST_EXCHANGES, concern))
}

/// A wave that is to be absorbed, but meets no resonance in the tube.
fn resonance(case: &Case, physics: &Physics) -> Option<Assumption> {
    let wave = physics.wave.filter(|wave| wave.drive == mn_boundaries::Drive::Absorbed)?;
    let resonant = physics.scales.to_si(wave.medium.frequency, Unit::MagneticField);
    let resonates = |span| (physics.magnet.weakest(span)..=physics.magnet.strongest(span)).contains(&resonant);
    let [from, to] = case.domain.span();
    let is_known = matches!(physics.magnet, Magnet::Windings(_));
    let in_chamber =
        case.thruster.as_ref().is_some_and(|thruster| is_known && resonates([from - thruster.length.si, from]));
    let concern = match (in_chamber, physics.magnet.strongest([from, to]) < resonant) {
        (true, _) => {
            "the resonance lies in the chamber, where the tube has no wave. Give the power as thruster.power, or add \
             `axisymmetric: ()`"
        }
        (false, true) => {
            "with no resonance a real wave would be reflected. The run forces wave.power into the plasma all the same, so \
             its results do not hold. Strengthen the magnet, or lower wave.frequency"
        }
        (false, false) => "the plasma may not absorb wave.power. Lengthen the domain, or use drive: Incident",
    };
    let finding = format!("the field never equals the resonant {} G in the domain", brief(1e4 * resonant));
    (!resonates([from, to])).then(|| Assumption::broken(finding, concern))
}

/// Adds the warnings and the notes that need the results. The source was expected to have `expected` eV.
pub(crate) fn check_results(expected: f64, findings: &mut Findings) {
    let found = findings.get(Output::SourceElectronTemperature).filter(|_| expected <= HOTTEST);
    findings.warn(found.and_then(|temperature| singly_charged(temperature.value).warning()));
    let ionised = findings.value(Output::PlumeIonisation);
    findings.warn((ionised > MOST_IONISED).then(|| {
        format!(
            "the plume makes {:.0} % as many ions as its source: the discharge reaches into the plume, and the model has \
             only the two limits of gas.new_ions for that. Try both, or lower the gas's density there",
            100.0 * ionised
        )
    }));
}
