//! Counts the work that the estimates take, and lets long ones be given up.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{PoisonError, RwLock};

use crate::cutoff::Cutoff;

/// A counter of work, which also tells a running estimate when to give up.
///
/// The unit of work is a look: finding the phases of one plane that one site can use, at one
/// longitude of the node. A core makes about ten million looks a second.
#[derive(Default)]
pub struct Meter {
    work: AtomicU64,
    /// The cutoff of the running job, and the count of work at which it must stop.
    limits: RwLock<Option<(Cutoff, u64)>>,
    has_given_up: AtomicBool,
}

impl Meter {
    /// Runs `job` and returns its result, or `None` if it gave up because the cutoff came or it
    /// took more than `most_work`. Jobs must not overlap.
    pub fn bounded<T>(
        &self,
        cutoff: &Cutoff,
        most_work: u64,
        job: impl FnOnce() -> T,
    ) -> Option<T> {
        let set = |limits| *self.limits.write().unwrap_or_else(PoisonError::into_inner) = limits;
        set(Some((cutoff.clone(), self.work().saturating_add(most_work))));
        let result = job();
        set(None);
        (!self.has_given_up.swap(false, Relaxed)).then_some(result)
    }

    /// Runs `job` with no limit on its work. Returns `None` if it gave up because the cutoff came.
    pub fn before<T>(&self, cutoff: &Cutoff, job: impl FnOnce() -> T) -> Option<T> {
        self.bounded(cutoff, u64::MAX, job)
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub(super) fn spend(&self, work: usize) {
        self.work.fetch_add(work as u64, Relaxed);
    }

    /// Whether the running job has passed its cutoff or its limit on work. A caller that gets
    /// `true` may return anything, since the job's result is then thrown away.
    pub(super) fn must_give_up(&self) -> bool {
        let limits = self.limits.read().unwrap_or_else(PoisonError::into_inner);
        let must = limits
            .as_ref()
            .is_some_and(|(cutoff, most_work)| self.work() > *most_work || cutoff.has_come());
        if must {
            self.has_given_up.store(true, Relaxed);
        }
        must
    }

    /// Returns the running job's cutoff, for code that watches it by itself. That code must call
    /// [`Self::must_give_up`] if it ends early, so that its result is thrown away.
    pub(super) fn cutoff(&self) -> Cutoff {
        let limits = self.limits.read().unwrap_or_else(PoisonError::into_inner);
        limits.as_ref().map(|(cutoff, _)| cutoff.clone()).unwrap_or_default()
    }

    /// Wraps the body of a long loop, so that it returns only default values once the meter has
    /// given up.
    pub(super) fn unless_given_up<A, T: Default>(
        &self,
        work: impl Fn(A) -> T,
    ) -> impl FnMut(A) -> T {
        const CALLS_BETWEEN_CHECKS: usize = 64;
        let mut calls = 0;
        let mut has_given_up = false;
        move |argument| {
            has_given_up = has_given_up || calls % CALLS_BETWEEN_CHECKS == 0 && self.must_give_up();
            calls += 1;
            if has_given_up { T::default() } else { work(argument) }
        }
    }

    /// Whether the running job has been told to give up. While it has, no result may be cached.
    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up.load(Relaxed)
    }
}
