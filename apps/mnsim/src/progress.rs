//! A bar on a terminal, and plain lines anywhere else.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::simulation::Simulation;
use crate::{Message, Run};

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(10);
const BAR_LENGTH: u64 = 1000;
/// The pace is that of about this many seconds past.
const MEMORY: f64 = 5.0;

pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    for_program: bool,
    /// When it was last shown, and the share that was done then.
    shown: (Instant, f64),
    /// The share that is done in a second.
    pace: Option<f64>,
}

impl Progress {
    pub(crate) fn new(run: &Run, done: f64) -> Self {
        let style = ProgressStyle::with_template("{bar:16} {wide_msg}").expect("the template is valid");
        let bar = (run.progress_bar && std::io::stderr().is_terminal())
            .then(|| ProgressBar::new(BAR_LENGTH).with_style(style));
        Self { bar, for_program: run.progress_lines, shown: (Instant::now(), done), pace: None }
    }

    pub(crate) fn update(&mut self, simulation: &dyn Simulation) {
        self.show(|| (simulation.done(), simulation.standing()));
    }

    /// If it is time to, shows the share that is done and a line on where the work stands.
    pub(crate) fn show(&mut self, standing: impl FnOnce() -> (f64, String)) {
        let elapsed = self.shown.0.elapsed();
        if elapsed < if self.bar.is_some() || self.for_program { BAR_INTERVAL } else { LINE_INTERVAL } {
            return;
        }
        let (done, mut line) = standing();
        // The share falls back when the end recedes, which says nothing of the pace.
        if done > self.shown.1 {
            let latest = (done - self.shown.1) / elapsed.as_secs_f64();
            let weight = (elapsed.as_secs_f64() / MEMORY).min(1.0);
            self.pace = Some(self.pace.map_or(latest, |pace| pace + weight * (latest - pace)));
        }
        self.shown = (Instant::now(), done);
        if let Some(left) = self.pace.and_then(|pace| Duration::try_from_secs_f64((1.0 - done) / pace).ok()) {
            line += &format!(", {:#} left", HumanDuration(left));
        }
        match &self.bar {
            Some(bar) => {
                bar.set_position((done * BAR_LENGTH as f64) as u64);
                bar.set_message(line);
            }
            None if self.for_program => Message::Progress { done, text: &line }.send(),
            None => tracing::info!("{line}"),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
