//! The movers, the collisions and the rays against theory, through the production code.

mod collisions;
mod conservation;
mod fit;
mod gas;
mod open_tube;
mod orbits;
mod periodic;
mod rays;
mod waves;

use anyhow::{Result, ensure};
use mn_particles::Mover;

use crate::exhibit::exhibit;
use crate::table::Table;

/// How much work a problem does.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    /// For the tests.
    #[cfg_attr(not(test), expect(dead_code))]
    Small,
    Full,
}

impl Size {
    fn pick<T>(self, small: T, full: T) -> T {
        if self == Self::Full { full } else { small }
    }
}

/// One measurement against what theory expects.
#[derive(Debug)]
struct Check {
    name: String,
    measured: f64,
    expected: f64,
    /// Relative, or absolute where zero is expected.
    tolerance: f64,
}

impl Check {
    fn new(name: impl ToString, measured: f64, expected: f64, tolerance: f64) -> Self {
        Self { name: name.to_string(), measured, expected, tolerance }
    }

    /// Its row of a table, with a column for each of the `measurements` of it.
    fn row(&self, measurements: &[&Self]) -> Vec<String> {
        let show = |value: f64| match self.expected {
            0.0 => format!("{value:.1e}"),
            expected => format!("{value:.*}", (3.0 - expected.abs().log10().floor()).max(0.0) as usize),
        };
        let (expected, tolerance) = match self.expected {
            0.0 => ("0".into(), format!("{:.0e}", self.tolerance)),
            expected => (show(expected), format!("{} %", (100.0 * self.tolerance) as f32)),
        };
        let verdict = if measurements.iter().all(|check| check.passes()) { "ok" } else { "FAILS" };
        let measured = measurements.iter().map(|check| show(check.measured));
        [self.name.clone(), expected].into_iter().chain(measured).chain([tolerance, verdict.into()]).collect()
    }

    fn passes(&self) -> bool {
        (self.measured - self.expected).abs()
            <= self.tolerance * if self.expected == 0.0 { 1.0 } else { self.expected.abs() }
    }
}

type Problem = fn(Mover, Size) -> Result<Vec<Check>>;

const MOVERS: [Mover; 2] = [Mover::Invariant, Mover::Cartesian];

/// Lists the problems, and makes a test of the small version of each.
macro_rules! problems {
    ($($claim:ident: $problem:path,)*) => {
        const PROBLEMS: &[Problem] = &[$($problem),*];

        $(#[test]
        fn $claim() {
            for mover in MOVERS {
                let checks = mn_particles::on_threads(1, || $problem(mover, Size::Small)).unwrap().unwrap();
                assert!(!checks.is_empty() && checks.iter().all(Check::passes), "{mover:?}: {checks:?}");
                println!("{mover:?}: {checks:?}");
            }
        })*
    };
}

problems! {
    weibel_instability_grows_at_the_kinetic_rate: waves::weibel,
    langmuir_wave_is_landau_damped: waves::landau,
    ion_acoustic_wave_has_its_frequency_and_damping: waves::ion_acoustic,
    whistler_is_cyclotron_damped: waves::whistler,
    electron_bounces_in_a_mirror_as_theory_says: orbits::mirror,
    resonance_heats_an_electron_as_the_equations_of_motion_do: orbits::resonance,
    orbits_converge_at_second_order: orbits::order,
    thermal_plasma_does_not_heat_on_a_coarse_grid: conservation::no_heating,
    straight_tube_has_no_sheath_at_the_source: open_tube::no_sheath,
    mirror_transmits_the_analytic_ion_flux: open_tube::transmitted_flux,
    waveports_pass_a_wave_through_a_uniform_plasma: waves::ports,
    energy_and_charge_are_conserved_to_round_off: conservation::round_off,
}

/// The same for problems that no mover enters.
macro_rules! others {
    ($($claim:ident: $problem:path,)*) => {
        const OTHERS: &[fn(Size) -> Result<Vec<Check>>] = &[$($problem),*];
        $(#[test]
        fn $claim() {
            let checks = mn_particles::on_threads(1, || $problem(Size::Small)).unwrap().unwrap();
            assert!(!checks.is_empty() && checks.iter().all(Check::passes), "{checks:?}");
        })*
    };
}

others! {
    collisions_relax_an_anisotropy_at_the_landau_rate: collisions::isotropisation,
    an_anisotropy_relaxes_as_in_warpx: collisions::against_warpx,
    ions_slow_a_drift_at_the_lorentz_rate: collisions::slowing,
    a_maxwellian_stays_one: collisions::maxwellian,
    each_process_in_a_gas_runs_at_its_rate: gas::rates,
    a_beam_fades_by_charge_exchange: gas::fading,
    rays_have_the_density_and_thrust_of_particles: rays::against_particles,
}

/// Runs every problem. It fails if any measurement misses its tolerance.
pub fn run() -> Result<()> {
    let mut table = Table::new(&["quantity", "expected", "Invariant", "Cartesian", "tolerance", ""]);
    let mut failures = 0;
    for (index, problem) in PROBLEMS.iter().enumerate() {
        eprintln!("problem {} of {}", index + 1, PROBLEMS.len());
        let [invariant, cartesian] =
            MOVERS.map(|mover| mn_particles::on_threads(rayon::current_num_threads(), || problem(mover, Size::Full)));
        for (a, b) in invariant??.iter().zip(cartesian??) {
            failures += usize::from(!(a.passes() && b.passes()));
            table.row(a.row(&[a, &b]));
        }
    }
    exhibit("movers", table)?;
    let others = collisions();
    ensure!(failures == 0, "{failures} checks failed");
    others
}

/// Runs only the problems of collisions, gas and rays.
pub fn collisions() -> Result<()> {
    let mut failures = 0;
    let mut others = Table::new(&["quantity", "expected", "measured", "tolerance", ""]);
    for problem in OTHERS {
        for check in problem(Size::Full)? {
            failures += usize::from(!check.passes());
            others.row(check.row(&[&check]));
        }
    }
    exhibit("collisions", others)?;
    ensure!(failures == 0, "{failures} checks failed");
    Ok(())
}
