//! What a problem says of launching over time, and of making up for losses.

use std::borrow::Cow;

use super::Problem;
use super::mission::Schedule;
use super::orbits::Candidate;
use crate::error::InputError;
use crate::time::seconds_between;

impl Problem {
    /// The steps of a plan: the mission's steps, split at each of the vehicles' `dates`.
    pub(crate) fn schedule(&self) -> Result<Schedule, InputError> {
        let schedule = self.mission.schedule()?;
        let start = schedule.dates[0];
        let end = schedule.dates[schedule.steps()];
        let dates = self
            .vehicles
            .iter()
            .flat_map(|vehicle| &vehicle.dates)
            .filter(|date| (start..end).contains(date));
        schedule.split_at(dates.map(|&date| seconds_between(start, date)))
    }

    /// The keys that the problem gives and that only a plan takes into account.
    pub(crate) fn plan_keys(&self) -> Vec<&'static str> {
        let keys = [
            ("from", self.services.iter().any(|service| service.from.is_some())),
            ("until", self.services.iter().any(|service| service.until.is_some())),
            (
                "launches_per_year",
                self.vehicles.iter().any(|vehicle| vehicle.launches_per_year.is_some()),
            ),
            ("dates", self.vehicles.iter().any(|vehicle| !vehicle.dates.is_empty())),
            ("reflight", self.vehicles.iter().any(|vehicle| vehicle.reflight_s.is_some())),
            ("budget_per_year", self.mission.budget_per_year.is_some()),
            ("discount_rate", self.mission.discount_rate > 0.0),
        ];
        keys.into_iter().filter(|(_, is_used)| *is_used).map(|(key, _)| key).collect()
    }

    /// Whether any satellite can fail before the mission ends, or any launch be lost.
    pub(crate) fn has_failures(&self) -> bool {
        self.satellite.unfailed_share(self.mission_end_s()) < 1.0
            || self.vehicles.iter().any(|vehicle| vehicle.reliability < 1.0)
    }

    /// A copy of the problem in which no satellite fails and no launch is lost. Satellites still
    /// retire at their design life.
    pub(crate) fn without_failures(&self) -> Self {
        let mut flawless = self.clone();
        flawless.satellite.mean_life_s = None;
        flawless.vehicles.iter_mut().for_each(|vehicle| vehicle.reliability = 1.0);
        flawless
    }

    /// The problem with each vehicle as reliable as its reflights can make it by the time `by_s`.
    /// With k reflights, a reliability r becomes 1 − (1 − r)^(k + 1). If `is_topped_up`, top-ups
    /// are taken to make every loss good, and it becomes 1.
    pub(crate) fn with_losses_made_good(&self, by_s: f64, is_topped_up: bool) -> Cow<'_, Self> {
        let mut surer = Cow::Borrowed(self);
        for (index, vehicle) in self.vehicles.iter().enumerate() {
            let reflights = vehicle.reflight_s.map_or(0.0, |each_s| (by_s / each_s).floor());
            if vehicle.reliability < 1.0 && (is_topped_up || reflights > 0.0) {
                let lost = if is_topped_up {
                    0.0
                } else {
                    (1.0 - vehicle.reliability).powf(1.0 + reflights)
                };
                surer.to_mut().vehicles[index].reliability = 1.0 - lost;
            }
        }
        surer
    }

    /// Whether a plan has any planes to top up, and any reason to.
    pub(crate) fn has_top_ups(&self) -> bool {
        let has_losses = self.has_failures() || self.satellite.is_retired(self.mission_end_s());
        // A top-up cannot join a plane that has sunk.
        let may_refill = |candidate: &Candidate| {
            self.offers(candidate)
                && self.entries[candidate.entry].spares.is_some()
                && !self.sinks(candidate)
        };
        has_losses && self.candidates.iter().any(may_refill)
    }
}
