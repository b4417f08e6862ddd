//! What a fit knows of its parameters, from the slopes of its residuals at the minimum.

use nalgebra::{DMatrix, DVector};

/// A direction in which the data fix the parameters no better than this is unknown, and has this error.
const UNKNOWN: f64 = 1e3;

/// Residuals, in units of their errors, and their slopes.
#[derive(Clone, Debug)]
pub struct Linearised {
    residuals: DVector<f64>,
    slopes: DMatrix<f64>,
}

impl Linearised {
    /// `slopes` has a list for each parameter, as long as the `residuals`.
    pub fn new(residuals: &[f64], slopes: &[Vec<f64>]) -> Self {
        Self {
            residuals: DVector::from_column_slice(residuals),
            slopes: DMatrix::from_fn(residuals.len(), slopes.len(), |row, column| slopes[column][row]),
        }
    }

    /// Independent changes of the parameters, each of one standard error, the largest first.
    pub fn deviations(&self) -> Vec<Vec<f64>> {
        if self.slopes.is_empty() {
            return Vec::new();
        }
        let eigen = (self.slopes.transpose() * &self.slopes).symmetric_eigen();
        let mut order: Vec<usize> = (0..self.slopes.ncols()).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        let size = |k: usize| eigen.eigenvalues[k].max(UNKNOWN.powi(-2)).sqrt().recip();
        order.into_iter().map(|k| eigen.eigenvectors.column(k).iter().map(|part| part * size(k)).collect()).collect()
    }

    /// The covariance of two parameters.
    ///
    /// ```
    /// // The mean of four points has half the error of one.
    /// let mean = mn_fit::Linearised::new(&[1.0, -1.0, 1.0, -1.0], &[vec![1.0; 4]]);
    /// assert!((mean.covariance(0, 0).sqrt() - 0.5).abs() < 1e-12);
    /// ```
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        self.deviations().iter().map(|changes| changes[a] * changes[b]).sum()
    }

    /// The change of each parameter that would bring the residuals to their least, if it had no bounds.
    pub fn unbounded_step(&self) -> Vec<f64> {
        let gradient = self.slopes.transpose() * &self.residuals;
        let indices = || 0..gradient.len();
        indices().map(|a| indices().map(|b| -self.covariance(a, b) * gradient[b]).sum()).collect()
    }

    /// The residuals of these `rows` after a fit to all the others. None if those cannot fix the parameters.
    ///
    /// ```
    /// // The mean of the other three points lies a third further away.
    /// let mean = mn_fit::Linearised::new(&[1.0, -1.0, 1.0, -1.0], &[vec![1.0; 4]]);
    /// assert!((mean.left_out(0..1).unwrap()[0] - 4.0 / 3.0).abs() < 1e-12);
    /// ```
    pub fn left_out(&self, rows: std::ops::Range<usize>) -> Option<Vec<f64>> {
        let slopes = self.slopes.clone().remove_rows(rows.start, rows.len());
        let residuals = self.residuals.clone().remove_rows(rows.start, rows.len());
        (slopes.nrows() >= slopes.ncols()).then_some(())?;
        let change = (slopes.transpose() * &slopes).cholesky()?.solve(&(slopes.transpose() * residuals));
        let moved = &self.residuals - &self.slopes * change;
        Some(moved.as_slice()[rows].into())
    }
}
