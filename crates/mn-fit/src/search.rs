//! The search for a minimum, by the model's own slopes where it has them, and else by differences.
//!
//! Its end is judged by the slopes where it stands, and not by its last steps: steps that fail are short too.

use std::cell::RefCell;
use std::convert::Infallible;
use std::ops::ControlFlow;

use crate::squares::{Squares, descend};
use crate::{Range, sum_of_squares};

/// No step changes a parameter by more than this, since a model can be slow or wrong far from where it was linearised.
const LONGEST_STEP: f64 = 1.5;
/// Where a difference shows nothing, one this many times as long is tried. A place has no effect within half a cell of a wall.
const LONGER: f64 = 25.0;
/// The method stays strictly inside the bounds. A parameter that ends this near to one is put on it.
const ON_BOUND: f64 = 1e-5;
/// A whole step to the minimum of a linear model is taken if it gives this share of the gain which that promises.
const KEPT_PROMISE: f64 = 0.5;
/// The steps in which that minimum is sought.
const LINEAR_STEPS: usize = 50;

/// The residuals of one set of parameters, if it has any.
pub type Answer = Option<Vec<f64>>;

/// Their slopes, as a list for each parameter.
type Slopes = Vec<Vec<f64>>;

/// What is fitted.
pub trait Model {
    /// It ends the search.
    type Error;

    /// Those of several sets of parameters at once. It gets all those of a set of differences together.
    fn residuals(&mut self, batch: &[Vec<f64>]) -> Result<Vec<Answer>, Self::Error>;

    /// Their slopes by each parameter, if it knows them. One that is all zeros is checked by a difference.
    fn slopes(&mut self, _parameters: &[f64]) -> Result<Option<Vec<Vec<f64>>>, Self::Error> {
        Ok(None)
    }
}

impl<E, F: FnMut(&[f64]) -> Result<Answer, E>> Model for F {
    type Error = E;

    fn residuals(&mut self, batch: &[Vec<f64>]) -> Result<Vec<Answer>, E> {
        batch.iter().map(|parameters| self(parameters)).collect()
    }
}

/// How to search. The parameters are scaled so that a change of 1 is a large one, and the residuals by their errors.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// One for each parameter. No residual is asked for outside them.
    pub ranges: &'a [Range],
    /// Slopes are differences over this.
    pub step: f64,
    /// A difference whose norm is under this is round-off, and its slope is zero.
    pub resolution: f64,
    /// It ends at this [`Minimum::shortfall`],
    pub tolerance: f64,
    /// or after this many steps.
    pub most_steps: usize,
}

/// Where a search has ended.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// The parameters there.
    pub parameters: Vec<f64>,
    /// The residuals.
    pub residuals: Vec<f64>,
    /// Their slopes, as a list for each parameter.
    pub slopes: Vec<Vec<f64>>,
    /// The squared distance to the minimum that those slopes show, in standard errors. If the residuals scatter by more than
    /// their errors, that sets the unit. It is infinite if a slope could not be taken.
    pub shortfall: f64,
}

impl Search<'_> {
    /// Minimises the sum of the squares of a `model`'s residuals from `start`. None if there are none at the start.
    ///
    /// Where they are None the search steps back, and an error ends it. It asks for some of them twice.
    ///
    /// ```
    /// let line = |p: &[f64]| Ok::<_, ()>(Some([0.0, 1.0, 2.0].map(|x| p[0] + p[1] * x - (3.0 + 2.0 * x)).to_vec()));
    /// let ranges = &[mn_fit::UNBOUNDED, [0.0, 1.0]];
    /// let search = mn_fit::Search { ranges, step: 1e-6, resolution: 0.0, tolerance: 1e-12, most_steps: 30 };
    /// let found = search.minimise(&[1.0, 0.0], line).unwrap().unwrap().parameters;
    /// assert!((found[0] - 4.0).abs() < 1e-5 && found[1] == 1.0);
    /// ```
    pub fn minimise<M: Model>(&self, start: &[f64], mut model: M) -> Result<Option<Minimum>, M::Error> {
        let Some(first) = model.residuals(&[start.into()])?.remove(0) else { return Ok(None) };
        let here = Minimum { parameters: start.into(), residuals: first, slopes: Vec::new(), shortfall: f64::INFINITY };
        let model = Differenced {
            search: self,
            model: RefCell::new(model),
            here: RefCell::new(here),
            taken: RefCell::default(),
        };
        let mut steps = 0..self.most_steps;
        let mut goes_on = || model.here.borrow().shortfall > self.tolerance && steps.next().is_some();
        // The trust region's steps are damped along a valley, so whole ones are taken for as long as they do well.
        model.slopes(start)?;
        while goes_on() && model.leap()? {}
        if goes_on() {
            let from = model.here.borrow().parameters.clone();
            descend(&model, &from, self.ranges, || {
                if goes_on() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
        }
        let mut found = model.here.into_inner();
        for (parameter, range) in found.parameters.iter_mut().zip(self.ranges) {
            *parameter = range.iter().copied().find(|end| (*parameter - end).abs() < ON_BOUND).unwrap_or(*parameter);
        }
        Ok(Some(found))
    }
}

/// A model, with differences for the slopes that it lacks.
struct Differenced<'a, M> {
    search: &'a Search<'a>,
    model: RefCell<M>,
    /// Where the search has arrived.
    here: RefCell<Minimum>,
    /// The last slopes that it has had whole, with the parameters at which they were taken.
    taken: RefCell<Option<(Vec<f64>, Slopes)>>,
}

impl<E, M: Model<Error = E>> Differenced<'_, M> {
    fn ask(&self, parameters: Vec<f64>) -> Result<Answer, E> {
        Ok(self.model.borrow_mut().residuals(&[parameters])?.remove(0))
    }

    /// Goes to the minimum that its slopes show, and says so, if that gives most of the gain that they promise.
    fn leap(&self) -> Result<bool, E> {
        let Minimum { parameters, residuals, slopes, shortfall } = self.here.borrow().clone();
        let (changes, left) =
            Linear { residuals: &residuals, slopes: &slopes }.minimum(&parameters, self.search.ranges);
        let moved = |((own, change), [low, high]): ((&f64, f64), &Range)| (own + change).clamp(*low, *high);
        let there: Vec<f64> = parameters.iter().zip(changes).zip(self.search.ranges).map(moved).collect();
        let enough = left + (1.0 - KEPT_PROMISE) * (sum_of_squares(&residuals) - left);
        let is_good = shortfall.is_finite() && sum_of_squares(&self.residuals(&there)?) < enough;
        if is_good { self.slopes(&there).map(|_| true) } else { Ok(false) }
    }

    /// Those at some `parameters` that have these `residuals`, and whether all could be taken. The rest are zeros.
    fn take_slopes(&self, parameters: &[f64], residuals: &[f64]) -> Result<(Slopes, bool), E> {
        let own = self.model.borrow_mut().slopes(parameters)?;
        let known = |index: usize| {
            let ([low, high], slope) = (self.search.ranges[index], &own.as_ref()?[index]);
            (low < high && self.search.step * sum_of_squares(slope).sqrt() > self.search.resolution)
                .then(|| slope.clone())
        };
        let first = |index: usize| Some(self.steps(parameters, index).next().filter(|_| known(index).is_none())?.1);
        let firsts: Vec<_> = (0..parameters.len()).map(first).collect();
        let batch: Vec<_> = firsts.iter().flatten().cloned().collect();
        let mut answers = self.model.borrow_mut().residuals(&batch)?.into_iter();
        let slope = |(index, first): (usize, Option<_>)| match known(index) {
            None => self.slope(parameters, residuals, index, first.and_then(|_| answers.next())),
            known => Ok(known),
        };
        let slopes = firsts.into_iter().enumerate().map(slope);
        let slopes = slopes.collect::<Result<Vec<_>, E>>()?;
        let is_whole = slopes.iter().all(Option::is_some);
        let slopes: Vec<_> = slopes.into_iter().map(|own| own.unwrap_or(vec![0.0; residuals.len()])).collect();
        self.taken.replace(is_whole.then(|| (parameters.into(), slopes.clone())));
        Ok((slopes, is_whole))
    }

    /// The steps of one parameter that its range allows, in the order in which they are tried, and the parameters after each.
    fn steps(&self, parameters: &[f64], index: usize) -> impl Iterator<Item = (f64, Vec<f64>)> {
        let [low, high] = self.search.ranges[index];
        let [short, long] = [1.0, LONGER].map(|factor| (factor * self.search.step).min(0.5 * (high - low)));
        let steps = [short, -short, long, -long].into_iter();
        steps.filter(move |step| low < high && (low..=high).contains(&(parameters[index] + step))).map(move |step| {
            let mut moved = parameters.to_vec();
            moved[index] += step;
            (step, moved)
        })
    }

    /// The slope by one parameter, on whichever side has residuals. The `first` step's are known, if there is a step.
    fn slope(&self, parameters: &[f64], here: &[f64], index: usize, mut first: Option<Answer>) -> Result<Answer, E> {
        let Search { step: usual, resolution, .. } = *self.search;
        let mut flat = first.is_none().then(|| vec![0.0; here.len()]);
        for (step, moved) in self.steps(parameters, index) {
            if step.abs() <= usual && flat.is_some() {
                continue;
            }
            let Some(there) = first.take().map_or_else(|| self.ask(moved), Ok)? else { continue };
            let changes: Vec<f64> = there.iter().zip(here).map(|(there, here)| there - here).collect();
            if sum_of_squares(&changes).sqrt() > resolution {
                return Ok(Some(changes.iter().map(|change| change / step).collect()));
            }
            flat = Some(vec![0.0; here.len()]);
        }
        Ok(flat)
    }
}

impl<E, M: Model<Error = E>> Squares for Differenced<'_, M> {
    type Error = E;

    fn residuals(&self, parameters: &[f64]) -> Result<Vec<f64>, E> {
        let here = self.here.borrow();
        let is_near = parameters.iter().zip(&here.parameters).all(|(new, old)| (new - old).abs() <= LONGEST_STEP);
        let found = if is_near { self.ask(parameters.into())? } else { None };
        Ok(found.unwrap_or_else(|| vec![f64::NAN; here.residuals.len()]))
    }

    fn slopes(&self, parameters: &[f64]) -> Result<Vec<Vec<f64>>, E> {
        let residuals = self.residuals(parameters)?;
        // Slopes serve as far from where they were taken as a difference would have reached.
        let is_near =
            |(at, _): &(Vec<f64>, _)| at.iter().zip(parameters).all(|(a, b)| (a - b).abs() <= 0.5 * self.search.step);
        let kept = self.taken.borrow().clone().filter(is_near).map(|(_, slopes)| Ok((slopes, true)));
        let (slopes, is_whole) = kept.unwrap_or_else(|| self.take_slopes(parameters, &residuals))?;
        let linear = Linear { residuals: &residuals, slopes: &slopes };
        let shortfall = if is_whole { linear.shortfall(parameters, self.search.ranges) } else { f64::INFINITY };
        self.here.replace(Minimum { parameters: parameters.into(), residuals, slopes: slopes.clone(), shortfall });
        Ok(slopes)
    }
}

/// Residuals that are linear in the change of the parameters.
struct Linear<'a> {
    residuals: &'a [f64],
    slopes: &'a [Vec<f64>],
}

impl Linear<'_> {
    /// The changes of the `parameters` within their `ranges` that leave the least sum of squares, and that sum.
    fn minimum(&self, parameters: &[f64], ranges: &[Range]) -> (Vec<f64>, f64) {
        let room =
            |(parameter, range): (&f64, &Range)| range.map(|end| (end - parameter).clamp(-LONGEST_STEP, LONGEST_STEP));
        let room: Vec<Range> = parameters.iter().zip(ranges).map(room).collect();
        let mut steps = 0..LINEAR_STEPS;
        let review = || steps.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
        let Ok(best) = descend(self, &vec![0.0; parameters.len()], &room, review);
        let Ok(left) = self.residuals(&best);
        (best, sum_of_squares(&left))
    }

    fn shortfall(&self, parameters: &[f64], ranges: &[Range]) -> f64 {
        let (_, left) = self.minimum(parameters, ranges);
        let freedom = self.residuals.len().saturating_sub(parameters.len()).max(1) as f64;
        (sum_of_squares(self.residuals) - left) / (left / freedom).max(1.0)
    }
}

impl Squares for Linear<'_> {
    type Error = Infallible;

    fn residuals(&self, changes: &[f64]) -> Result<Vec<f64>, Infallible> {
        let moved = |row: usize| self.slopes.iter().zip(changes).map(|(own, change)| own[row] * change).sum::<f64>();
        Ok(self.residuals.iter().enumerate().map(|(row, residual)| residual + moved(row)).collect())
    }

    fn slopes(&self, _: &[f64]) -> Result<Vec<Vec<f64>>, Infallible> {
        Ok(self.slopes.into())
    }
}
