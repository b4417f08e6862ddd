//! When a nozzle averages, and when it is done.
//!
//! With a duration, it averages the last part of it. Without, it starts to average once the tube has had time to
//! settle, starts again whenever the window shows a drift, and stops when the errors are small. A relaxation that
//! starts again late has shown a process slower than its settling time, so its window and its limit grow with that start.

use mn_diagnostics::{Ions, Outlook};

use crate::Nozzle;

/// Times are in the problem's settling time: the ions' transit, or for the steady method that of its slowest change.
const SETTLING: f64 = 5.0;
const REVIEW_EVERY: f64 = 0.25;
/// The limit is for the default precision, and grows as a finer one needs.
const LIMIT: f64 = 40.0;
/// A relaxation's window is between these shares of the time before it,
const LATE_WINDOW: [f64; 2] = [0.5, 1.0];
/// which is this long at most.
const LATEST_START: f64 = 80.0;

impl Nozzle {
    fn steps_in(&self, transits: f64) -> u64 {
        (transits * self.problem.setting.transit_time / self.problem.numerics.time_step).ceil() as u64
    }

    /// The step at which a run that finds its own end first averages.
    fn settling_step(&self) -> u64 {
        self.corrected_at.unwrap_or(0) + self.steps_in(SETTLING)
    }

    /// The step at which the window began, or will.
    fn window_start(&self) -> u64 {
        let dt = self.problem.numerics.time_step;
        self.recorder.averaging_since().map_or(self.settling_step(), |time| (time / dt).round() as u64)
    }

    /// The least and the most steps that the window's start asks it to have.
    fn window_steps(&self) -> [u64; 2] {
        let waited = self.window_start().saturating_sub(self.corrected_at.unwrap_or(0));
        let waited = if self.method.ions() == Ions::Rays { waited as f64 } else { 0.0 };
        LATE_WINDOW.map(|share| self.problem.schedule.averaged_steps.max((share * waited) as u64))
    }

    fn last_step(&self) -> u64 {
        let schedule = self.problem.schedule;
        let limit = LIMIT * (mn_problem::PRECISION / schedule.precision).powi(2).max(1.0);
        let limit = self.corrected_at.unwrap_or(0) + self.steps_in(limit);
        schedule.steps.unwrap_or_else(|| limit.max(self.window_start() + self.window_steps()[1]))
    }

    fn may_begin_again(&self) -> bool {
        let latest = self.corrected_at.unwrap_or(0) + self.steps_in(LATEST_START);
        (self.method.ions() == Ions::Rays && self.steps <= latest)
            || self.steps + self.window_steps()[1] <= self.last_step()
    }

    /// Whether the run has reached its end.
    pub fn is_finished(&self) -> bool {
        self.steps >= self.last_step() || (self.settled && self.problem.schedule.steps.is_none())
    }

    /// The step at which the run is now expected to end.
    pub(crate) fn expected_end(&self) -> u64 {
        let soonest = || (self.window_start() + self.window_steps()[0]).max(self.steps + self.steps_in(REVIEW_EVERY));
        self.problem.schedule.steps.unwrap_or_else(soonest)
    }

    /// Starts the averages afresh, now.
    pub fn begin_averaging(&mut self) {
        let controls = self.controls();
        let time = self.time();
        self.recorder.begin_averaging(&self.problem.setting, controls, time);
    }

    /// The steps that will be averaged, if the schedule's own window would have begun already and did not.
    pub(crate) fn grown_window(&self) -> Option<u64> {
        let schedule = self.problem.schedule;
        let first = schedule.steps?.saturating_sub(schedule.averaged_steps).next_multiple_of(self.method.stride());
        let since = self.recorder.averaging_since().map(|time| (time / self.problem.numerics.time_step).round() as u64);
        let start = since.unwrap_or(self.steps);
        (first < self.steps && start != first).then(|| schedule.steps.unwrap_or(start).saturating_sub(start))
    }

    /// A run that is extended keeps its old window if the new one would have started already.
    pub(crate) fn open_window_if_due(&mut self) {
        let schedule = self.problem.schedule;
        let first = schedule.steps.map_or(self.settling_step(), |steps| steps.saturating_sub(schedule.averaged_steps));
        let beyond = self.steps.checked_sub(first);
        if beyond.is_some_and(|beyond| beyond < self.method.stride() || self.recorder.averaging_since().is_none()) {
            self.begin_averaging();
        }
    }

    pub(crate) fn review_window(&mut self) {
        let schedule = self.problem.schedule;
        let Some(start) = self.recorder.averaging_since().filter(|_| schedule.steps.is_none()) else { return };
        let averaged = ((self.time() - start) / self.problem.numerics.time_step).round() as u64;
        if averaged
            .checked_sub(self.window_steps()[0])
            .is_some_and(|extra| extra % self.steps_in(REVIEW_EVERY) < self.method.stride())
        {
            let verdict = self.recorder.steadiness(&self.problem.setting);
            self.settled = verdict.outlook == Outlook::Settled
                && verdict.largest_error < schedule.precision
                && !self.method.needs_time();
            if verdict.outlook == Outlook::Changing && self.may_begin_again() {
                self.begin_averaging();
            }
        }
    }

    pub(crate) fn limit_warning(&self) -> Option<String> {
        (self.problem.schedule.steps.is_none() && self.is_finished() && !self.settled).then(|| {
            format!(
                "the run reached its limit of {} steps before it was steady with errors under {} %. \
                 Raise numerics.particles_per_cell, or give a longer run.duration and --resume",
                self.steps,
                100.0 * self.problem.schedule.precision
            )
        })
    }
}
