//! The share T of a Maxwellian's flux that survives an optical depth τ = ∫ν ds/v̄. The slow atoms go first.
//!
//! ```text
//! T(τ) = 2 ∫ x³ exp(−x² − τ v̄/v) dx        x = v/√(2kT/m)
//! ```

use std::f64::consts::FRAC_2_SQRT_PI;
use std::sync::LazyLock;

/// The table has so many steps for a unit of τ, and in all. Under 1e-13 is left at its end.
const PER_DEPTH: f64 = 32.0;
const STEPS: usize = 2048;
/// Over a shorter depth, a difference of T would be lost in round-off.
const SHORT: f64 = 3e-5;

/// Speeds over v̄, each with its share of the flux. The trapezoidal rule in ln x is exact to round-off.
static SPEEDS: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
    const STEP: f64 = 0.125;
    let speeds = (-80..16).map(|step| (STEP * f64::from(step)).exp());
    speeds.map(|x| [x / FRAC_2_SQRT_PI, 2.0 * STEP * x.powi(4) * (-x * x).exp()]).collect()
});

/// The flux's mean speed over v̄, with only the survivors of this `depth` counted.
pub(crate) fn surviving_speed(depth: f64) -> f64 {
    SPEEDS.iter().map(|[speed, share]| share * speed * (-depth / speed).exp()).sum()
}

/// T as Hermite's cubics, so that its slope is continuous.
pub(crate) struct Survival(Vec<[f64; 4]>);

pub(crate) static SURVIVAL: LazyLock<Survival> = LazyLock::new(|| {
    let mut nodes = vec![[0.0; 2]; STEPS + 1];
    for &[speed, mut left] in SPEEDS.iter() {
        let rate = 1.0 / (speed * PER_DEPTH);
        let factor = (-rate).exp();
        for [value, slope] in &mut nodes[..STEPS] {
            (*value, *slope) = (*value + left, *slope - rate * left);
            left = if left > 1e-100 { left * factor } else { 0.0 };
        }
    }
    let cubic = |two: &[[f64; 2]]| {
        let [[a, da], [b, db]] = [two[0], two[1]];
        [a, da, 3.0 * (b - a) - 2.0 * da - db, 2.0 * (a - b) + da + db]
    };
    Survival(nodes.windows(2).map(cubic).chain([[0.0; 4]]).collect())
});

/// T at one depth, and its first two derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Left {
    pub(crate) share: f64,
    pub(crate) slope: f64,
    pub(crate) bend: f64,
}

impl Survival {
    #[inline(always)]
    pub(crate) fn at(&self, depth: f64) -> Left {
        let place = depth * PER_DEPTH;
        let step = (place as u32).min(STEPS as u32);
        let ([a, b, c, d], x) = (self.0[step as usize], place - f64::from(step));
        Left {
            share: a + x * (b + x * (c + x * d)),
            slope: PER_DEPTH * (b + x * (2.0 * c + x * 3.0 * d)),
            bend: PER_DEPTH * PER_DEPTH * (2.0 * c + x * 6.0 * d),
        }
    }
}

impl Left {
    /// The mean of −T′ from here to one that is `deeper` by this `depth`, which is what is left of the density. Then its
    /// derivatives by a shift of both, and by that depth.
    #[inline(always)]
    pub(crate) fn density_until(self, deeper: Self, depth: f64) -> [f64; 3] {
        if depth < SHORT {
            return [-0.5 * (self.slope + deeper.slope), -self.bend, -0.5 * self.bend];
        }
        let per_depth = depth.recip();
        let mean = (self.share - deeper.share) * per_depth;
        [mean, (self.slope - deeper.slope) * per_depth, -(deeper.slope + mean) * per_depth]
    }
}
