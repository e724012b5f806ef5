//! Watching and cancelling a job from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A handle with which another thread can watch a job's progress, or cancel the job.
///
/// Clones share their state. Put one clone in [`Options::monitor`](crate::Options::monitor), and
/// keep another to call [`Monitor::progress`] and [`Monitor::cancel`] on.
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

/// A snapshot of a job's progress. Its texts are meant for display, and their wording may change
/// between versions.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct JobProgress {
    /// What the job is doing, such as "predicting". It is empty before the job begins.
    pub stage: String,
    /// The number of steps of the current stage that are done.
    pub done: u64,
    /// The number of steps that the current stage has in all.
    pub total: u64,
    /// A summary of the best design and the bound found so far. It is empty outside a search.
    pub standing: String,
}

impl Monitor {
    /// Asks the job to stop. Any later job that is given this monitor is cancelled too.
    ///
    /// A search or a simulation returns what it has so far, and its result says that it was
    /// interrupted. Any other job fails with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Returns a snapshot of the job's progress.
    pub fn progress(&self) -> JobProgress {
        self.shared().clone()
    }

    /// Locks the progress that all the clones share, so that the job can update it.
    pub(crate) fn shared(&self) -> MutexGuard<'_, JobProgress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
