//! Counts the work that the estimates take, and lets long ones be given up.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{PoisonError, RwLock};

use crate::cutoff::Cutoff;

/// Work is counted in looks at one plane from one site, of which a core makes about ten million a
/// second.
#[derive(Default)]
pub struct Meter {
    work: AtomicU64,
    /// The cutoff, and the count of work at which to stop.
    limits: RwLock<Option<(Cutoff, u64)>>,
    has_given_up: AtomicBool,
}

impl Meter {
    /// What `job` gives, unless the cutoff came or it took more than `most_work`. Jobs must not
    /// overlap.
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

    /// The same, however much work it takes.
    pub fn before<T>(&self, cutoff: &Cutoff, job: impl FnOnce() -> T) -> Option<T> {
        self.bounded(cutoff, u64::MAX, job)
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub(super) fn spend(&self, work: usize) {
        self.work.fetch_add(work as u64, Relaxed);
    }

    /// Whoever is told to give up may return anything, since the job's result is then thrown away.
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

    /// For a job that looks at the cutoff by itself. It must ask [`Self::must_give_up`] if it ends
    /// early.
    pub(super) fn cutoff(&self) -> Cutoff {
        let limits = self.limits.read().unwrap_or_else(PoisonError::into_inner);
        limits.as_ref().map(|(cutoff, _)| cutoff.clone()).unwrap_or_default()
    }

    /// For a long loop: the same function, which gives only defaults once the meter has given up.
    pub(super) fn unless_given_up<A, T: Default>(
        &self,
        work: impl Fn(A) -> T,
    ) -> impl FnMut(A) -> T {
        const CALLS_BETWEEN_LOOKS: usize = 64;
        let (mut calls, mut has_given_up) = (0, false);
        move |argument| {
            has_given_up = has_given_up || calls % CALLS_BETWEEN_LOOKS == 0 && self.must_give_up();
            calls += 1;
            if has_given_up { T::default() } else { work(argument) }
        }
    }

    /// While this is so, no result may be remembered.
    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up.load(Relaxed)
    }
}
