//! GMRES, without restarts, for an operator that is known only by its action.

use faer::linalg::solvers::SolveLstsq;
use faer::{Col, Mat};

use crate::{add_scaled, dot, norm};

/// The largest Krylov space. A preconditioned step needs a handful of vectors.
const MOST_VECTORS: usize = 30;

/// An x with ‖A x − b‖ ≤ `tolerance` ‖b‖, or the best that the Krylov space holds. `apply` gets unit vectors.
pub fn solve<E>(
    apply: impl FnMut(&Col<f64>) -> Result<Col<f64>, E>,
    b: &Col<f64>,
    tolerance: f64,
) -> Result<Col<f64>, E> {
    let (basis, weights) = krylov_space(apply, b, tolerance)?;
    let mut x = Col::zeros(b.nrows());
    basis.iter().zip(weights.iter()).for_each(|(vector, &weight)| add_scaled(&mut x, weight, vector));
    Ok(x)
}

/// The vectors that `apply` got in that search, and the weight of each in x.
pub fn krylov_space<E>(
    mut apply: impl FnMut(&Col<f64>) -> Result<Col<f64>, E>,
    b: &Col<f64>,
    tolerance: f64,
) -> Result<(Vec<Col<f64>>, Col<f64>), E> {
    let size = norm(b);
    let mut basis = vec![b / size];
    let mut hessenberg = Mat::<f64>::zeros(MOST_VECTORS + 1, MOST_VECTORS);
    loop {
        let count = basis.len();
        let mut image = apply(&basis[count - 1])?;
        for (row, vector) in basis.iter().enumerate() {
            hessenberg[(row, count - 1)] = dot(vector, &image);
            add_scaled(&mut image, -hessenberg[(row, count - 1)], vector);
        }
        let remainder = norm(&image);
        hessenberg[(count, count - 1)] = remainder;

        let projected = hessenberg.submatrix(0, 0, count + 1, count);
        let target = Col::from_fn(count + 1, |row| if row == 0 { size } else { 0.0 });
        let weights = projected.qr().solve_lstsq(&target);
        let miss = norm(&(projected * &weights - &target));
        if miss <= tolerance * size || count == MOST_VECTORS || remainder == 0.0 {
            return Ok((basis, weights));
        }
        basis.push(image / remainder);
    }
}
