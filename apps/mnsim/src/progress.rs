//! A bar on a terminal, and plain lines anywhere else.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use mn_units::Unit;

use crate::{Message, Nozzle, Run};

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    for_program: bool,
    /// When it was last shown, and the step then.
    shown: (Instant, u64),
    /// Smoothed.
    seconds_per_step: Option<f64>,
}

impl Progress {
    pub(crate) fn new(run: &Run, step: u64) -> Self {
        let style = ProgressStyle::with_template("{bar:16} {wide_msg}").expect("the template is valid");
        let bar = (run.progress_bar && std::io::stderr().is_terminal()).then(|| ProgressBar::new(1).with_style(style));
        Self { bar, for_program: run.progress_lines, shown: (Instant::now(), step), seconds_per_step: None }
    }

    pub(crate) fn update(&mut self, nozzle: &Nozzle) {
        let elapsed = self.shown.0.elapsed();
        let step = nozzle.steps;
        let end = nozzle.expected_end();
        if elapsed < if self.bar.is_some() || self.for_program { BAR_INTERVAL } else { LINE_INTERVAL } {
            return;
        }
        let latest = elapsed.as_secs_f64() / (step - self.shown.1) as f64;
        let weight = (elapsed.as_secs_f64() / 2.0).min(1.0);
        let pace =
            *self.seconds_per_step.insert(self.seconds_per_step.map_or(latest, |pace| pace + weight * (latest - pace)));
        self.shown = (Instant::now(), step);

        let scales = nozzle.problem.setting.scales;
        let controls = nozzle.controls();
        let line = format!(
            "t {:.3} µs, {} left, φ_D {:.1} V, φ_∞ {:.1} V, thrust {:.4} mN",
            1e6 * scales.to_si(nozzle.time(), Unit::Time),
            format_args!("{:#}", HumanDuration(Duration::from_secs_f64(pace * end.saturating_sub(step) as f64))),
            scales.to_si(controls.phi_downstream, Unit::Potential),
            scales.to_si(controls.phi_infinity, Unit::Potential),
            1e3 * scales.to_si(nozzle.recorder.recent_thrust(), Unit::Force),
        );
        match &self.bar {
            Some(bar) => {
                bar.set_length(end);
                bar.set_position(step);
                bar.set_message(line);
            }
            None if self.for_program => Message::Progress { done: step as f64 / end as f64, text: &line }.send(),
            None => tracing::info!("{line}"),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
