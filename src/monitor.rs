//! Watching and cancelling a job from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A handle on a running job. Put a clone in [`Options::monitor`](crate::Options::monitor), and
/// keep one.
///
/// ```
/// use orbitmix::{Monitor, Options, Problem, StopReason};
///
/// let (problem, monitor) = (Problem::load("problems/roll-out.toml")?, Monitor::default());
/// let mut options = Options::default();
/// options.monitor = Some(monitor.clone());
///
/// let job = std::thread::spawn(move || orbitmix::plan(&problem, &options));
/// while monitor.progress().stage.is_empty() {
///     std::thread::yield_now();
/// }
/// monitor.cancel();
/// assert_eq!(job.join().unwrap()?.stopped, Some(StopReason::Interrupted));
/// # Ok::<(), orbitmix::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Monitor {
    pub(crate) is_cancelled: Arc<AtomicBool>,
    progress: Arc<Mutex<JobProgress>>,
}

/// Where a job stands. Its words are for people, and may change.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct JobProgress {
    /// What it is doing, such as "predicting"; empty before it begins.
    pub stage: String,
    /// The steps of that stage that are done.
    pub done: u64,
    /// All the steps of that stage.
    pub total: u64,
    /// The best design and the bound so far; empty outside a search.
    pub standing: String,
}

impl Monitor {
    /// Asks the job to end, and every later one that gets this monitor. A search or a simulation
    /// returns what it has so far, and says so; any other job fails with
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Where the job stands now.
    pub fn progress(&self) -> JobProgress {
        self.shared().clone()
    }

    pub(crate) fn shared(&self) -> MutexGuard<'_, JobProgress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
