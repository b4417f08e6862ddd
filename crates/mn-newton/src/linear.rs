//! The linear equation of one step, solved by flexible GMRES with the factors of the nearby matrix.

use std::convert::Infallible;
use std::sync::Arc;

use faer::Col;

use crate::continuation::Weights;
use crate::factors::{Factors, Failure};
use crate::graph::{Graph, Jacobian, Values};
use crate::nearby::Nearby;
use crate::ordering::Ordering;

/// A column whose diagonal is smaller than this is scaled up to it, by this factor at most.
const SMALL_PIVOT: f64 = 0.1;
const LARGEST_UNIT: f64 = 1e6;

/// (J + diagonal) δ = −R, in the unknowns from the `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Linearised<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) jacobian: &'a Jacobian,
    pub(crate) diagonal: &'a [f64],
    /// What makes each row's slow terms of order one.
    pub(crate) scale: &'a [f64],
    pub(crate) first: usize,
}

/// The factors of a matrix whose rows had this `scale`.
pub(crate) struct Factorised {
    ordering: Arc<Ordering>,
    factors: Factors,
    scale: Vec<f64>,
    /// That of each column.
    units: Vec<f64>,
    /// The τ in its diagonal.
    pub(crate) time_step: f64,
}

impl Linearised<'_> {
    /// Those of the `nearby` matrix at this τ, without what is `negligible`, in the room of the `old` ones if nobody else holds them.
    pub(crate) fn factorise(
        &self,
        nearby: &Nearby,
        ordering: &Arc<Ordering>,
        old: Option<Arc<Factorised>>,
        (time_step, negligible): (f64, f32),
    ) -> Result<Factorised, Failure> {
        let Self { graph, diagonal, scale, first, .. } = *self;
        let mut factors = old.and_then(Arc::into_inner).map(|old| old.factors).unwrap_or_default();
        let entries = |row: usize| {
            let (columns, entries) = nearby.row(graph, row);
            let entries = columns.iter().zip(entries).map(|(&column, &entry)| (column as usize, entry));
            let entries = entries.filter(move |&(column, _)| column >= first).chain([(row, diagonal[row])]);
            entries.map(move |(column, entry)| (column, entry * scale[row]))
        };
        // An unknown that moves its own equation little is large, so its small entries must not be dropped.
        let unit = |row: usize| {
            let pivot: f64 = if row < first {
                1.0
            } else {
                entries(row).filter(|&(column, _)| column == row).map(|(_, entry)| entry).sum()
            };
            (SMALL_PIVOT / pivot.abs()).clamp(1.0, LARGEST_UNIT)
        };
        let units: Vec<f64> = (0..scale.len()).map(unit).collect();
        factors.factorise(ordering, negligible, |row| {
            entries(row).map(|(column, entry)| (column, entry * units[column]))
        })?;
        Ok(Factorised { ordering: ordering.clone(), factors, scale: scale.into(), units, time_step })
    }

    /// δ that lowers a `residual` with these `weights` by the factor `forcing`, and the iterations that it took.
    ///
    /// It needs the `room` of the graph's values.
    pub(crate) fn solve(
        self,
        factorised: &Factorised,
        (residual, weights): (&[f64], &Weights),
        forcing: f64,
        room: &mut Values,
    ) -> Option<(Vec<f64>, usize)> {
        let Self { graph, jacobian, diagonal, first, .. } = self;
        let scale: Vec<f64> = weights.in_linear_solve().skip(first).collect();
        let rescale: Vec<f64> = factorised.scale[first..].iter().zip(&scale).map(|(then, now)| then / now).collect();
        let mut directions = Vec::new();
        let apply = |vector: &Col<f64>| {
            let mut direction =
                factorised.factors.solve(&factorised.ordering, vector.iter().zip(&rescale).map(|(a, b)| a * b));
            direction.iter_mut().zip(&factorised.units).for_each(|(own, unit)| *own *= unit);
            let changes =
                graph.change(jacobian, &direction, room).zip(&direction).zip(diagonal).skip(first).zip(&scale);
            let image = changes.map(|(((change, own), diagonal), scale)| scale * (change + diagonal * own)).collect();
            directions.push(direction);
            Ok::<_, Infallible>(image)
        };
        let target = residual[first..].iter().zip(&scale).map(|(residual, scale)| -scale * residual).collect();
        let Ok((_, shares)) = mn_jfnk::krylov_space(apply, &target, forcing);
        let mut found = vec![0.0; residual.len()];
        for (direction, share) in directions.iter().zip(shares.iter()) {
            found.iter_mut().zip(direction).for_each(|(sum, part)| *sum += share * part);
        }
        found.iter().all(|part| part.is_finite()).then_some((found, directions.len()))
    }
}
