//! Free, reflected and trapped electrons, by their orbits in the mean potential.
//!
//! An electron of energy E and moment μ moves in U(z) = μ b(z) − φ(z). It is free if it can reach infinity, reflected
//! if it can reach only the source, and trapped if it can reach neither.

/// The names of the classes, in order.
pub(crate) const CLASSES: [&str; 3] = ["free", "reflected", "trapped"];

/// The highest U between each cell and either end, at a ladder of moments.
pub(crate) struct Barriers {
    ladder: Vec<f64>,
    /// By cell and then by rung: upstream and downstream.
    heights: Vec<[f64; 2]>,
}

impl Barriers {
    /// From b and φ in each cell. `ladder` holds increasing values of μ = ½|u|².
    pub(crate) fn new(b: &[f64], phi: &[f64], phi_infinity: f64, ladder: Vec<f64>) -> Self {
        let mut heights = vec![[0.0; 2]; b.len() * ladder.len()];
        for (rung, mu) in ladder.iter().enumerate() {
            // At U, b = 1 and φ = 0. At infinity, b = 0.
            let mut highest = [*mu, -phi_infinity];
            for cells in (0..b.len()).zip((0..b.len()).rev()) {
                for (side, cell) in [cells.0, cells.1].into_iter().enumerate() {
                    highest[side] = highest[side].max(mu * b[cell] - phi[cell]);
                    heights[cell * ladder.len() + rung][side] = highest[side];
                }
            }
        }
        Self { ladder, heights }
    }

    /// The class of an electron in `cell`, whose `mu` lies between rungs `rung` and `rung + 1`, or off that end.
    #[inline]
    pub(crate) fn classify(&self, cell: usize, energy: f64, mu: f64, rung: usize) -> usize {
        let share = (mu - self.ladder[rung]) / (self.ladder[rung + 1] - self.ladder[rung]);
        let heights = &self.heights[cell * self.ladder.len() + rung..][..2];
        let passes = |side: usize| energy >= heights[0][side] + share * (heights[1][side] - heights[0][side]);
        if passes(1) { 0 } else { 1 + usize::from(!passes(0)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_circle_and_the_hyperbola_divide_the_classes() {
        // A throat of b = 2 at φ = −0.5. In the last cell b = 0.1 and φ = −2, and φ_∞ = −3.
        let barriers = Barriers::new(&[1.0, 2.0, 0.5, 0.1], &[0.0, -0.5, -1.5, -2.0], -3.0, vec![0.0, 1.0, 2.0, 9.0]);
        let class = |energy, mu: f64| CLASSES[barriers.classify(3, energy, mu, mu as usize)];
        assert_eq!([class(3.01, 1.5), class(2.99, 1.5)], ["free", "trapped"]);
        assert_eq!([class(2.91, 1.2), class(2.89, 1.2)], ["reflected", "trapped"]);
    }
}
