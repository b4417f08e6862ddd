use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::distributions::tests::straight_tube;

/// The verdict on the last `averaged` of 300 steps of a steady plume, which `change` alters at each time.
fn verdict(averaged: f64, spurious: f64, change: impl Fn(f64, &mut Signals)) -> Steadiness {
    verdict_with(Ions::Particles, averaged, spurious, change)
}

fn verdict_with(ions: Ions, averaged: f64, spurious: f64, mut change: impl FnMut(f64, &mut Signals)) -> Steadiness {
    let mut history = Series::new(1.0, 512);
    for time in (0..300).map(f64::from) {
        let mut signals = Signals::zero();
        for species in [Plasma::IONS, Plasma::ELECTRONS] {
            for flow in [Signal::Count, Signal::NumberIn, Signal::NumberOut, Signal::MomentumOut, Signal::PowerOut] {
                signals[flow(species)] = 1.0;
            }
        }
        signals[Signal::PhiDownstream] = -10.0;
        signals[Signal::PhiInfinity] = -12.0;
        signals[Signal::PowerIn(Plasma::ELECTRONS)] = 11.0;
        change(time, &mut signals);
        history.add(time, 1.0, &signals);
    }
    let sampling = Sampling { setting: &straight_tube(), ions };
    Steadiness::of(sampling, &history.since(300.0 - averaged), &history, spurious)
}

fn objections(averaged: f64, change: impl Fn(f64, &mut Signals)) -> String {
    verdict(averaged, 0.0, change).objections.join("; ")
}

#[test]
fn a_drift_counts_from_one_percent() {
    let drifting =
        |rate: f64| move |time: f64, signals: &mut Signals| signals[Signal::PhiInfinity] *= 1.0 + rate * (time - 250.0);
    assert_eq!(objections(100.0, drifting(0.9e-4)), "");
    assert_eq!(objections(100.0, drifting(1.2e-4)), "phi_infinity drifts by +1.2 % over the averaging window");
    assert_eq!(objections(25.0, drifting(1.2e-4)), "phi_infinity drifts by +1.2 % over the last third of the run");
}

/// φ_D wanders by 1 %, and forgets in a sixteenth of the window.
#[test]
fn a_relaxations_wandering_is_waited_out_and_seldom_objected_to_but_its_drift_is() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counts = |rate: f64| {
        let trial = |_| {
            let mut wander = 0.0;
            verdict_with(Ions::Rays, 160.0, 0.0, |time, signals| {
                wander = 0.9 * wander + rng.random_range(-0.0075..0.0075);
                signals[Signal::PhiDownstream] *= 1.0 + wander + rate * (time - 220.0) / 160.0;
            })
        };
        let all: Vec<Steadiness> = (0..200).map(trial).collect();
        [
            all.iter().filter(|own| own.outlook != Outlook::Settled).count(),
            all.iter().filter(|own| !own.objections.is_empty()).count(),
        ]
    };
    let ([waiting, objecting], [_, found]) = (counts(0.0), counts(0.06));
    assert!(waiting > 40 && objecting < 10 && found > 190, "{waiting}, {objecting} and {found}");
}

#[test]
fn a_transient_that_is_over_does_not_count() {
    assert_eq!(objections(25.0, |time, signals| signals[Signal::PhiInfinity] += 8.0 * (-time / 30.0).exp()), "");
}

#[test]
fn a_controller_that_is_off_its_aim_is_named() {
    assert_eq!(objections(100.0, |_, s| s[Signal::SourceError] = 0.05), "the net charge at U is +5.0 % of the ions'");
    assert!(objections(100.0, |_, s| s[Signal::DownstreamError] = 0.05).contains("phi_downstream misses its aim"));
}

#[test]
fn an_open_power_balance_is_waited_for_unless_noise_makes_it_up() {
    let short = |_, signals: &mut Signals| signals[Signal::PowerIn(Plasma::ELECTRONS)] = 10.0;
    for (spurious, outlook) in [(0.0, Outlook::Changing), (1.0, Outlook::Settled)] {
        let verdict = verdict(100.0, spurious, short);
        assert!(verdict.objections[0].starts_with("the electrons' power balance is off by -10.0 %"));
        assert_eq!(verdict.outlook, outlook);
    }
}

#[test]
fn a_nan_is_never_steady() {
    let spoilt = verdict(100.0, 0.0, |time, s| s[Signal::MomentumOut(0)] = if time == 280.0 { f64::NAN } else { 1.0 });
    assert!(!spoilt.objections.is_empty() && spoilt.largest_error.is_nan());
}
