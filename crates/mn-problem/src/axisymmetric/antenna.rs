//! A case's antenna: its defaults, and what is said of it.

use mn_fluid::{Antenna, Kind};
use mn_keys::{AntennaKind, Case, STRAP_WIDTH};
use mn_tables::number::brief;
use mn_tables::quantity::{Quantity, centimetres};

use super::Tube;

const TWIST: f64 = 0.5;
const DAMPING: f64 = 0.01;
/// Ω.
const CIRCUIT_RESISTANCE: f64 = 0.5;

/// That of a valid `case`, into which it writes every default that it takes.
pub(super) fn of(case: &mut Case) -> Option<Antenna> {
    let ([back, exit], radius) = (case.chamber_span(), case.thruster.as_ref()?.radius.si);
    let keys = case.antenna.as_mut()?;
    let kind = match keys.kind {
        AntennaKind::Loop => Kind::Loop(*keys.turns.get_or_insert(1)),
        AntennaKind::Helical => Kind::Helical(*keys.twist.get_or_insert(TWIST)),
        AntennaKind::Coaxial => Kind::Coaxial,
    };
    if kind != Kind::Coaxial {
        keys.strap_width.get_or_insert_with(|| Quantity::exact(STRAP_WIDTH * radius));
        keys.circuit_resistance.get_or_insert_with(|| Quantity::exact(CIRCUIT_RESISTANCE));
    }
    let to = keys.to.get_or_insert_with(|| case.domain.from.clone()).si;
    Some(Antenna {
        kind,
        frequency: keys.frequency.si,
        radius: keys.radius.si,
        span: [keys.from.as_ref().map_or(back, |z| z.si), to].map(|z| z - exit),
        strap_width: keys.strap_width.as_ref().map_or(0.0, |width| width.si),
        circuit_resistance: keys.circuit_resistance.as_ref().map_or(0.0, |own| own.si),
        damping: *keys.damping.get_or_insert(DAMPING),
    })
}

/// What a reader should know of an `antenna`.
pub(super) fn note(antenna: &Antenna) -> Option<String> {
    const USUAL: &str = "The circuit's resistance is 0.5 Ω, which is the default and only a guess. It sets the power that the plasma \
        gets. Measure it with a current probe and no plasma, and give it in antenna.circuit_resistance.";
    const NET: &str = "The rod's power is the net one, forward less reflected. The model has no window and no tuner, so its own \
        antenna_reflection is not applied.";
    match antenna.kind {
        Kind::Coaxial => Some(NET.into()),
        _ => (antenna.circuit_resistance == CIRCUIT_RESISTANCE).then(|| USUAL.into()),
    }
}

/// What a `tube` has of the wave of an `antenna`, if its field ends at this `strength`.
pub(super) fn in_tube(antenna: &Antenna, tube: &Tube, strength: f64) -> &'static str {
    match (tube.is_driven(), strength > antenna.resonant_field()) {
        (true, _) => {
            "The kinetic tube's wave, power_wave, is the part of power_leaked that reaches its resonance. The tube's is right-handed \
             on the axis, so it is only a likeness of the antenna's."
        }
        (false, true) => {
            "The kinetic tube ends before the wave's resonance, so it has no wave, and all that leaks is taken to come back as heat. \
             Raise domain.to."
        }
        (false, false) => "The kinetic tube has no wave, since its field is below the resonant one.",
    }
}

/// A line on an `antenna`, whose chamber's exit is at this z.
pub(super) fn describe(antenna: &Antenna, exit: f64) -> String {
    let [from, to] = antenna.span.map(|z| centimetres(exit + z));
    let shape = match antenna.kind {
        Kind::Loop(1) => format!("a loop at z = {}", centimetres(exit + 0.5 * (antenna.span[0] + antenna.span[1]))),
        Kind::Loop(turns) => format!("a loop of {turns} turns from z = {from} to {to}"),
        Kind::Helical(twist) => format!("a helix of {twist} turns from z = {from} to {to}"),
        Kind::Coaxial => format!("a rod up to z = {to}"),
    };
    format!(
        "{shape}, at {} MHz, which resonates at {} G",
        brief(1e-6 * antenna.frequency),
        brief(1e4 * antenna.resonant_field())
    )
}
