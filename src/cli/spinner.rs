//! Shows what a slow plan is working on, if standard error is a terminal.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::survey::Progress;

const QUIET: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

pub(super) fn with_spinner<T>(progress: &Progress, plan: impl FnOnce() -> T) -> T {
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (spinner, mut wait) = (ProgressBar::new_spinner(), QUIET);
            while finished.recv_timeout(std::mem::replace(&mut wait, TICK)) == Err(RecvTimeoutError::Timeout) {
                spinner.set_message(format!("{} ({} s)", progress.stage(), spinner.elapsed().as_secs()));
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        let _running = running;
        plan()
    })
}
