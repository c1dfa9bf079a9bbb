//! A bar on a terminal, and plain lines in a log.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use vcm_render::Progress;

use crate::console;

const BAR_STEPS: u64 = 1000;

pub(crate) struct Meter {
    /// Hidden without a terminal.
    bar: ProgressBar,
    /// In seconds of rendering. The noise takes a pass over the film, so not every iteration is reported.
    next_report: f64,
}

impl Meter {
    pub(crate) fn start() -> Self {
        let bar = if console::is_quiet() { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        if !bar.is_hidden() {
            let style = ProgressStyle::with_template("{bar:14} {wide_msg}").expect("the template is valid");
            bar.set_style(style);
            bar.set_message("first iteration");
            bar.enable_steady_tick(Duration::from_millis(200));
            console::keep_clear_of(&bar);
        }
        Self { bar, next_report: 0.0 }
    }

    pub(crate) fn update(&mut self, progress: &Progress) {
        let &Progress { seconds, budget, .. } = progress;
        if seconds < self.next_report || progress.is_last || console::is_quiet() {
            return;
        }
        let (film, radius) = (progress.renderer.film(), progress.iteration.radius);
        let (done, noise, left) = (film.iterations(), film.noise(), progress.seconds_left());
        let parts = [
            Some(format!("iteration {done}{}", budget.iterations.map(|all| format!("/{all}")).unwrap_or_default())),
            (radius > 0.0).then(|| format!("radius {}", console::rounded(radius))),
            noise.map(|noise| format!("noise {}%", console::rounded(100.0 * noise))),
            left.map(|left| format!("{} left", console::duration(left))),
        ];
        let line = console::listed(parts.into_iter().flatten());
        if self.bar.is_hidden() {
            console::status(line);
            self.next_report = seconds + (0.2 * seconds).clamp(2.0, 60.0);
        } else {
            let spent = done as f64 * seconds / progress.stats.iterations as f64;
            self.bar.set_position(left.map_or(0.0, |left| BAR_STEPS as f64 * spent / (spent + left)) as u64);
            self.bar.set_message(line);
            self.next_report = seconds + 0.25;
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
