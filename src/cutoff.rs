//! When work must stop: at a deadline, or as soon as the user asks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The default never comes.
#[derive(Debug, Clone, Default)]
pub struct Cutoff {
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    /// Neither of them counts before this.
    grace_ends: Option<Instant>,
}

impl Cutoff {
    /// The same, but it also comes once the flag is set.
    pub fn or_on(&self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self.clone() }
    }

    /// The same, but no later than so long from now.
    pub fn within(&self, time: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(time)].into_iter().flatten().min();
        Self { deadline, ..self.clone() }
    }

    /// The same, with only a share of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        Duration::try_from_secs_f64(self.seconds_left() * share).map_or_else(|_| self.clone(), |time| self.within(time))
    }

    /// The same, with so much kept back for later work.
    pub fn sooner_by(&self, time: Duration) -> Self {
        let sooner = |deadline: Instant| deadline.checked_sub(time).unwrap_or_else(Instant::now);
        Self { deadline: self.deadline.map(sooner), ..self.clone() }
    }

    /// The same, but no sooner than so long from now.
    pub fn with_grace(&self, time: Duration) -> Self {
        Self { grace_ends: Some(Instant::now() + time), ..self.clone() }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Infinite without a deadline.
    pub fn seconds_left(&self) -> f64 {
        let until = |instant: Instant| instant.saturating_duration_since(Instant::now()).as_secs_f64();
        let own_s = if self.is_interrupted() { 0.0 } else { self.deadline.map_or(f64::INFINITY, until) };
        own_s.max(self.grace_ends.map_or(0.0, until))
    }

    pub fn has_come(&self) -> bool {
        self.seconds_left() == 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cutoff_comes_at_its_deadline_or_on_an_interrupt_but_not_within_its_grace() {
        let (flag, hour) = (Arc::new(AtomicBool::new(false)), Duration::from_secs(3600));
        let cutoff = Cutoff::default().or_on(flag.clone()).within(hour).within(Duration::MAX);
        assert!((1700.0..=1800.0).contains(&cutoff.share(0.5).seconds_left()));
        assert!(!cutoff.has_come() && cutoff.sooner_by(hour).has_come() && !Cutoff::default().share(0.5).has_come());
        flag.store(true, Ordering::Relaxed);
        assert!(cutoff.has_come() && !cutoff.with_grace(hour).has_come());
    }
}
