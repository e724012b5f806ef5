//! The distribution of the wait for service from a random instant.

use std::collections::BTreeMap;

use crate::sky::Interval;

/// Lengths are kept in classes, each of which starts at this many times the start of the one
/// before.
const CLASS_RATIO: f64 = 1.005;
/// The start of the first class. Shorter lengths are left out.
const UNIT_S: f64 = 1e-3;

/// The distribution of waits, kept as a histogram of the lengths of outages.
///
/// In an outage of length L, the instants that wait longer than w last for L − w. The sum of that
/// over all outages follows from each class's count and total length, and is exact where w is the
/// edge of a class.
#[derive(Debug, Clone, Default)]
pub struct Waits {
    /// For each class, the number of lengths and their sum.
    classes: BTreeMap<i32, (f64, f64)>,
    /// The longest wait that starts within the window.
    pub longest_s: f64,
}

/// Statistics of the wait from a random instant of the window.
#[derive(Debug, Clone, Copy)]
pub struct WaitFigures {
    /// The mean wait. It is `None` if some trial was out for the whole of its flight, since nothing
    /// then says how long its waits are.
    pub mean_s: Option<f64>,
    /// The 95th percentile of the wait. It is `None` if more than about one trial in twenty was out
    /// for the whole of its flight.
    pub p95_s: Option<f64>,
}

impl Waits {
    /// Adds an outage's length to its class, or takes it away if `weight` is −1.
    fn add_length(&mut self, length_s: f64, weight: f64) {
        if length_s >= UNIT_S {
            let class =
                self.classes.entry((length_s / UNIT_S).log(CLASS_RATIO) as i32).or_default();
            *class = (class.0 + weight, class.1 + weight * length_s);
        }
    }

    /// Adds the waits from the instants of an outage. Only the instants within the window count,
    /// though their wait may end after it.
    pub fn add_outage(&mut self, outage: Interval, window: Interval) {
        self.add_instants(outage.within(window), outage.end_s);
    }

    /// Adds the waits from a stretch of instants that are all served at `served_s`. They are those
    /// of an outage from the stretch's start, less those of an outage from its end.
    pub fn add_instants(&mut self, instants: Interval, served_s: f64) {
        if instants.length_s() > 0.0 {
            self.add_length(served_s - instants.start_s, 1.0);
            self.add_length(served_s - instants.end_s, -1.0);
            self.longest_s = self.longest_s.max(served_s - instants.start_s);
        }
    }

    pub fn add(&mut self, other: &Self) {
        for (&class, &(count, sum_s)) in &other.classes {
            let total = self.classes.entry(class).or_default();
            *total = (total.0 + count, total.1 + sum_s);
        }
        self.longest_s = self.longest_s.max(other.longest_s);
    }

    /// The mean and 95th percentile of the wait over some trials, each of which has a window of
    /// `window_s` and is flown for `flown_s`. The mean is the integral over w of the share of waits
    /// longer than w, by the trapezoidal rule.
    ///
    /// A wait that the flight's end cuts would count as shorter than it is. So that share is taken
    /// only among the instants that have w of flight left.
    pub fn figures(&self, trials: f64, window_s: f64, flown_s: f64) -> WaitFigures {
        const TAIL: f64 = 0.05;
        let is_endless = self.longest_s >= flown_s - UNIT_S;
        let top = self.classes.last_key_value().map_or(-1, |(&class, _)| class);
        let mut count = 0.0;
        let mut sum_s = 0.0;
        let mut mean_s = 0.0;
        let mut p95_s = Some(0.0);
        let mut above_s = self.longest_s;
        let mut share_above = 0.0;
        for class in (0..=top).rev() {
            let in_class = self.classes.get(&class).copied().unwrap_or_default();
            (count, sum_s) = (count + in_class.0, sum_s + in_class.1);
            let wait_s = UNIT_S * CLASS_RATIO.powi(class);
            let share = (sum_s - count * wait_s) / (trials * window_s.min(flown_s - wait_s));
            mean_s += (share + share_above) / 2.0 * (above_s - wait_s);
            if share > TAIL && p95_s == Some(0.0) {
                let crossing_s =
                    wait_s + (above_s - wait_s) * (share - TAIL) / (share - share_above);
                p95_s = (!is_endless || class < top).then_some(crossing_s);
            }
            (above_s, share_above) = (wait_s, share);
        }
        WaitFigures { mean_s: (!is_endless).then_some(mean_s), p95_s }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Out for 900 s of every 1000, the mean wait is 900² / 2000, and one instant in twenty waits
    /// 850 s or more.
    #[test]
    fn regular_gaps_have_their_closed_form() {
        let mut waits = Waits::default();
        let window = Interval::new(0.0, 10_000.0);
        for start_s in (0..11).map(|pass| 1000.0 * f64::from(pass) - 400.0) {
            waits.add_outage(Interval::new(start_s.max(0.0), start_s + 900.0), window);
        }
        let figures = waits.figures(1.0, window.end_s, 11_000.0);
        assert!(
            (figures.mean_s.unwrap() - 405.0).abs() < 0.1
                && (figures.p95_s.unwrap() - 850.0).abs() < 0.1,
            "{figures:?}"
        );
        assert_eq!(waits.longest_s, 900.0);
        waits.add_outage(Interval::new(0.0, 11_000.0), window);
        let [few, many] = [2.0, 40.0].map(|trials| waits.figures(trials, window.end_s, 11_000.0));
        assert!(
            few.mean_s.is_none()
                && few.p95_s.is_none()
                && many.mean_s.is_none()
                && many.p95_s.is_some()
        );
    }
}
