//! A thrust stand's table, a Faraday probe's scan and an analyser's curve.

use mn_tables::table::{Probed, Stand, read_probe_from, read_stand_from};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::seed;

fn stand(text: &str) -> Result<Stand, String> {
    let unit_of = |name: &str| mn_results::Output::named(name).map(mn_results::Output::unit);
    read_stand_from(text.as_bytes(), "stand", &unit_of).map_err(|error| error.to_string())
}

fn probe(text: &str) -> Result<Vec<Probed>, String> {
    read_probe_from(text.as_bytes(), "probe").map_err(|error| error.to_string())
}

fn is_near(found: &[f64], expected: &[f64]) -> bool {
    found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= 1e-4 * expected.abs())
}

#[test]
fn an_uncertainty_is_read_at_its_stated_level() {
    for (heading, expected) in [
        ("uncertainty 95% (mN)", 2.5e-5),
        ("uncertainty k=2 (mN)", 2.45e-5),
        ("2σ error (mN)", 2.45e-5),
        ("error (mN)", 4.9e-5),
        ("error (%)", 0.049e-2 * 0.61e-3),
    ] {
        let read = stand(&seed("stand.csv").replace("uncertainty 95% (mN)", heading)).unwrap();
        assert!(is_near(&read.points[0].measured[0].1, &[0.61e-3, expected]), "{heading}: {read:?}");
    }
}

#[test]
fn a_stands_doubtful_heading_gets_the_right_one() {
    for (header, advice) in
        [("wave.power,thrust", "like `thrust (mN)`"), ("wave.power (W),Isp (s)", "`thruster_specific_impulse (s)`")]
    {
        let error = stand(&format!("{header}\n20,0.6\n40,0.9\n")).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}

#[test]
fn a_scan_keeps_its_distances_apart_and_its_per_cents_and_a_row_behind_the_plate() {
    let [near, far] = &probe(&seed("scan.csv")).unwrap()[..] else { panic!("it has two arcs") };
    assert_eq!([near.distance, far.distance], [Some(0.4), Some(1.0)]);
    assert!(is_near(near.points.as_flattened(), &[0.0, 0.7, 0.07, 30.0, 0.2, 0.02, 100.0, 0.01, 0.002]), "{near:?}");
    assert_eq!(far.points.len(), 2);
    let error = probe("angle (deg),j (mA/cm2),error (%)\n#DIV/0!,0.01,10\n-20,0.04,10\n0,0.07,10\n").unwrap_err();
    assert!(error.contains(":2: ") && error.contains("#DIV/0!"), "{error}");
}

#[test]
fn a_table_whose_only_rows_repeat_its_title_is_refused() {
    let text = "z [mm];B [G];error [G]\n-11,0;495/5;2x\n];B [G];error [G]\n-11,0;495/5;2x\n, probe;300,0;2\n";
    assert!(probe(text).unwrap_err().contains("no line holds two numbers"));
}

#[test]
fn a_factor_in_tex_and_an_analysers_derivative_are_read() {
    assert!(is_near(&probe(&seed("probe.csv")).unwrap()[0].points[0][..2], &[0.02, 3.5e17]));
    let curve = &probe("energy (eV),dI/dV\n60,0\n80,1\n100,3\n120,1\n").unwrap()[0];
    assert!(curve.variable == "f_i_probe" && is_near(&curve.points[2][..2], &[100.0, 3.0 / 90.0]), "{curve:?}");
}

/// The current is a logistic step, whose slope peaks at 1/(4 × 6 V). Plain differences of its noise would be as large.
#[test]
fn a_noisy_current_gives_its_distribution_within_its_stated_errors() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(6);
    let current = |voltage: f64| 1.0 / (1.0 + ((voltage - 60.0) / 6.0).exp());
    for _ in 0..10 {
        let rows = (0..240).map(|row| 0.5 * f64::from(row));
        let rows: String =
            rows.map(|own| format!("{own},{:e}\n", current(own) + rng.random_range(-0.02..0.02))).collect();
        let points = probe(&format!("retarding voltage (V),current (uA)\n{rows}")).unwrap().remove(0).points;
        let miss = |[voltage, value, _]: &[f64; 3]| value - current(*voltage) * (1.0 - current(*voltage)) / 6.0;
        let inner = &points[30..210];
        let size =
            |of: &dyn Fn(&[f64; 3]) -> f64| (inner.iter().map(|own| of(own).powi(2)).sum::<f64>() / 180.0).sqrt();
        let [absolute, in_errors] = [size(&|own| 24.0 * miss(own)), size(&|own| miss(own) / own[2])];
        assert!(absolute < 0.08 && (0.5..2.0).contains(&in_errors), "{absolute}, {in_errors}");
    }
}
