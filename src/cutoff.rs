//! When work must stop: at a deadline, or as soon as the user asks.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// How long [`Cutoff::wait_for`] waits between two checks of the cutoff. A job is abandoned if it
/// has not ended after one or two such waits past the cutoff.
const WAIT: Duration = Duration::from_millis(150);

/// The stack size of a job's thread, which is as large as a main thread's usually is.
const STACK_BYTES: usize = 8 << 20;

/// The moment at which work must stop: a deadline or an interrupt, whichever is first. The default
/// cutoff has neither, and so never comes.
#[derive(Debug, Clone, Default)]
pub struct Cutoff {
    deadline: Option<Instant>,
    interrupt: Option<Arc<Interrupt>>,
    /// The cutoff comes this long after the deadline or the interrupt.
    grace: Duration,
}

/// A request to stop, which another thread or a signal handler makes by setting a flag.
#[derive(Debug)]
struct Interrupt {
    flag: Arc<AtomicBool>,
    /// When the flag was first found to be set. A grace period counts from then.
    first_seen: OnceLock<Instant>,
}

impl Cutoff {
    /// Returns a copy that also comes once `flag` is set. The flag replaces any earlier one.
    pub fn or_on(&self, flag: Arc<AtomicBool>) -> Self {
        if self.interrupt.as_ref().is_some_and(|known| Arc::ptr_eq(&known.flag, &flag)) {
            return self.clone();
        }
        Self {
            interrupt: Some(Arc::new(Interrupt { flag, first_seen: OnceLock::new() })),
            ..self.clone()
        }
    }

    /// Returns a copy whose deadline is at most `time` from now.
    pub fn within(&self, time: Duration) -> Self {
        let deadline =
            [self.deadline, Instant::now().checked_add(time)].into_iter().flatten().min();
        Self { deadline, ..self.clone() }
    }

    /// Returns a copy that has only `share` of the time that is left. This keeps one slow part of a
    /// job from starving the next. A part that it cuts short must report that it was.
    pub fn share(&self, share: f64) -> Self {
        Duration::try_from_secs_f64(self.seconds_left() * share)
            .map_or_else(|_| self.clone(), |time| self.within(time))
    }

    /// Returns a copy whose deadline is earlier by `time`, which is kept back for later work.
    pub fn sooner_by(&self, time: Duration) -> Self {
        let sooner = |deadline: Instant| deadline.checked_sub(time).unwrap_or_else(Instant::now);
        Self { deadline: self.deadline.map(sooner), ..self.clone() }
    }

    /// Returns a copy that comes `grace` after the deadline or the interrupt. The new grace period
    /// replaces the old one, so grace periods never add up.
    pub fn with_grace(&self, grace: Duration) -> Self {
        Self { grace, ..self.clone() }
    }

    fn interrupted_at(&self) -> Option<Instant> {
        let interrupt =
            self.interrupt.as_ref().filter(|request| request.flag.load(Ordering::Relaxed))?;
        Some(*interrupt.first_seen.get_or_init(Instant::now))
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted_at().is_some()
    }

    /// The time until the cutoff comes. It is infinite if there is no deadline and no interrupt has
    /// come.
    pub fn seconds_left(&self) -> f64 {
        let end = [self.deadline, self.interrupted_at()].into_iter().flatten().min();
        let end = end.and_then(|end| end.checked_add(self.grace));
        end.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    pub fn has_come(&self) -> bool {
        self.seconds_left() == 0.0
    }

    /// Runs `job` on a thread of its own and waits for its result. This is for jobs that check the
    /// cutoff too seldom. If the job has not ended soon after the cutoff, it is left to end by
    /// itself, and the result is `None`.
    pub fn wait_for<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> std::io::Result<Option<T>> {
        let (sender, receiver) = channel();
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(job())))?;
        loop {
            let is_last_wait = self.has_come();
            match receiver.recv_timeout(WAIT) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Timeout) if is_last_wait => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
                Err(ended) => return Err(std::io::Error::other(ended)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn a_cutoff_comes_at_its_deadline_or_on_an_interrupt_but_not_within_its_grace() {
        let flag = Arc::new(AtomicBool::new(false));
        let cutoff = Cutoff::default().or_on(flag.clone()).within(HOUR).within(Duration::MAX);
        assert!((1700.0..=1800.0).contains(&cutoff.share(0.5).seconds_left()));
        assert!(
            !cutoff.has_come()
                && cutoff.sooner_by(HOUR).has_come()
                && !Cutoff::default().share(0.5).has_come()
        );
        flag.store(true, Ordering::Relaxed);
        assert!(cutoff.has_come() && !cutoff.with_grace(HOUR).has_come());
    }

    #[test]
    fn a_job_that_does_not_end_at_the_cutoff_is_abandoned() {
        assert_eq!(Cutoff::default().wait_for(|| 7).unwrap(), Some(7));
        let (_keep_waiting, receiver) = channel::<()>();
        let passed = Cutoff::default().within(Duration::ZERO);
        assert!(passed.wait_for(move || receiver.recv()).unwrap().is_none());
    }

    #[test]
    fn a_grace_that_is_asked_for_late_does_not_move_the_end() {
        let passed = Cutoff::default().within(Duration::ZERO).sooner_by(Duration::from_secs(2));
        assert!(passed.with_grace(Duration::from_secs(1)).has_come());
    }
}
