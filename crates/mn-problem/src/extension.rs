//! How much more thrust a longer tube would give.
//!
//! The tube never lets its plasma go, so the magnet pushes for as long as the plasma has pressure: dF = −P d ln B, where
//! P is the pressure across the field times the tube's section. In a vacuum P fades slowly, as the ions speed up and the
//! electrons cool. In a gas charge exchange keeps the ions slow, P stays, and each doubling of the tube adds as much again.

use mn_results::{Dataset, Findings, Health, Output};

/// A run warns if twice the tube would change its thrust by more than this.
const LARGEST_CHANGE: f64 = 0.03;
/// Far from any magnet, B falls as this power of the distance.
const DIPOLE: f64 = 3.0;

/// The force on a second tube's length, by the power law of P against B in the far half of this one.
fn further_force(data: &Dataset) -> Option<f64> {
    let [z, widths, field] = ["z", "dz", "B"].map(|name| data.values(name));
    let last = z.len().checked_sub(1).filter(|&last| last >= 2)?;
    let from = z[0] - 0.5 * widths[0];
    let share = |cell: usize| (z[cell] - from) / (z[last] + 0.5 * widths[last] - from);
    let middle = (0..last - 1).rfind(|&cell| share(cell) <= 0.5).unwrap_or(0);
    let force = |cell: usize| data.values("momentum_e_M3")[cell] + data.values("momentum_i_M3")[cell];
    let pressure = |cell: usize| {
        let of = |density, temperature| data.values(density)[cell] * data.values(temperature)[cell];
        (of("n_e", "T_e_perp") + of("n_i", "T_i_perp")) / field[cell]
    };
    // Each cell's ln B and ln P, from those of the last.
    let points: Vec<[f64; 2]> = (middle..=last).map(|c| [(field[c] / field[last]).ln(), pressure(c).ln()]).collect();
    let mean = |term: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
    let [x, y] = [mean(&|p| p[0]), mean(&|p| p[1])];
    let fading = (mean(&|p| (p[0] - x) * (p[1] - y)) / mean(&|p| (p[0] - x).powi(2))).clamp(1e-6, 1.0);
    // The field's fall steepens toward a dipole's.
    let steepness = (field[last - 1] / field[last]).ln() / (share(last) / share(last - 1)).ln();
    let [to_end, beyond] = [-steepness * share(last).ln(), 0.5 * (steepness + DIPOLE) * 2f64.ln()];
    let integral = |low: f64, high: f64| (fading * high).exp() - (fading * low).exp();
    let further = (force(last) - force(middle)) * integral(-to_end - beyond, -to_end) / integral(0.0, points[0][0]);
    Some(further).filter(|force| force.is_finite())
}

/// States the change as a health figure, and as a warning if it is large.
pub(crate) fn state(findings: &mut Findings) {
    let change = further_force(&findings.dataset).map_or(f64::NAN, |force| force / findings.value(Output::Thrust));
    findings.set_figure(Health::DomainChange, change);
    findings.warn((change.abs() > LARGEST_CHANGE).then(|| {
        format!(
            "the thrust depends on domain.to: with twice the tube it would change by about {:+.0} %, since the tube never \
             lets its plasma go. Quote it with the tube's length, or add `axisymmetric: ()` for a plume that detaches",
            100.0 * change
        )
    }));
}
