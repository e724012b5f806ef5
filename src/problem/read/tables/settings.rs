//! The single tables: `[satellite]`, `[mission]`, `[injection]` and `[simulation]`.

use std::f64::consts::TAU;

use chrono::{NaiveDate, NaiveTime};
use itertools::Itertools;

use crate::limits;
use crate::problem::fleet::Fleet;
use crate::problem::mission::{Injection, Mission};
use crate::problem::read::keys::{self, Key};
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::satellite::Satellite;
use crate::problem::{Problem, SimulationSettings};
use crate::text::duration;
use crate::time::{DAY_S, YEAR_S, iso_date};

/// A table that may be absent.
struct Section<'a>(Option<KeyTable<'a>>);

impl<'a> Section<'a> {
    fn new(top: KeyTable<'a>, name: &str, keys: &[Key]) -> Read<Self> {
        top.optional(name, |node| node.table(keys)).map(Self)
    }

    fn optional<T>(&self, key: &str, read: impl FnOnce(&Node) -> Read<T>) -> Read<Option<T>> {
        self.0.and_then(|table| table.get(key)).map(read).transpose()
    }
}

/// The satellite, and its cost where an orbit gives none.
pub fn satellite(top: KeyTable) -> Read<(Satellite, f64)> {
    let table = Section::new(top, "satellite", keys::SATELLITE)?;
    let life_s = |node: &Node| node.duration_s(DAY_S..=1e4 * YEAR_S);
    let satellite = Satellite {
        mass_kg: table.optional("mass", |node| node.mass_kg(0.001))?,
        capacity: table.optional("capacity", |node| node.whole(1..=1_000_000))?,
        mean_life_s: table.optional("mean_life", life_s)?,
        design_life_s: table.optional("design_life", life_s)?,
    };
    Ok((satellite, table.optional("cost", Node::cost)?.unwrap_or(1.0)))
}

pub fn mission(top: KeyTable) -> Read<Mission> {
    let table = Section::new(top, "mission", keys::MISSION)?;
    let duration_s = table.optional("duration", Node::span_s)?;
    let step_s = |node: &Node| match node.span_s()? {
        step_s if duration_s.is_some_and(|whole_s| step_s > whole_s) => {
            Err(node.error("this is longer than the mission's duration", "use a shorter step"))
        }
        step_s => Ok(step_s),
    };
    Ok(Mission {
        start: table.optional("start", Node::date)?,
        duration_s,
        step_s: table.optional("step", step_s)?,
        budget_per_year: table.optional("budget_per_year", Node::cost)?,
        discount_rate: table.optional("discount_rate", Node::probability)?.unwrap_or(0.0),
    })
}

pub fn injection(top: KeyTable) -> Read<Injection> {
    let table = Section::new(top, "injection", keys::INJECTION)?;
    Ok(Injection {
        inclination_error_deg: table.optional("inclination_error", |node| node.angle_deg(0.0..=20.0))?.unwrap_or(0.0),
        altitude_error_km: table.optional("altitude_error", |node| node.length_km(0.0..=1000.0))?.unwrap_or(0.0),
    })
}

pub fn simulation(top: KeyTable, mission: &Mission, fleets: &[Fleet]) -> Read<SimulationSettings> {
    let table = Section::new(top, "simulation", keys::SIMULATION)?;
    let newest_epoch = fleets.iter().flat_map(|fleet| fleet.sets.iter()).map(|set| set.elements.datetime.date()).max();
    // A fixed date, so that a run repeats on any day.
    let default_day = NaiveDate::from_ymd_opt(2030, 1, 1).unwrap_or_default();
    let midnight = |day: NaiveDate| day.and_time(NaiveTime::MIN);
    let start = table.optional("start", Node::date)?.or(newest_epoch.map(midnight)).or(mission.start);
    let seed = |node: &Node| {
        node.text()?
            .trim()
            .parse()
            .map_err(|_| node.error("this is not a whole number of zero or more", "write seed = 1"))
    };
    let period_spread = |node: &Node| match node.probability()? {
        spread if spread > 0.005 => {
            Err(node.error("this is past the limit of 0.5%", "write a small share, such as \"0.05%\""))
        }
        spread => Ok(spread),
    };
    Ok(SimulationSettings {
        start: start.unwrap_or(midnight(default_day)),
        duration_s: table.optional("duration", Node::span_s)?.unwrap_or(7.0 * DAY_S),
        has_own_duration: table.optional("duration", Node::span_s)?.is_some(),
        trials: table.optional("trials", |node| node.whole(1..=limits::TRIALS))?,
        seed: table.optional("seed", seed)?.unwrap_or(1),
        deployment_share: table.optional("deployment_share", Node::chance)?,
        period_spread: table.optional("period_spread", period_spread)?.unwrap_or(5e-4),
    })
}

/// Says which keys can have no effect without another.
pub fn note_idle_keys(problem: &Problem, notes: &mut Vec<String>) {
    let satellite = &problem.satellite;
    if (satellite.mean_life_s.is_some() || satellite.design_life_s.is_some()) && problem.mission.duration_s.is_none() {
        notes.push(
            "without mission.duration the figures are for the start: nothing has failed, and only what is past its design_life is retired"
                .into(),
        );
    }
    for candidate in problem
        .candidates
        .iter()
        .filter(|each| each.orbit.placement.local_time().is_some() && !each.orbit.keeps_local_time())
        .unique_by(|each| each.entry)
    {
        notes.push(format!(
            "{} is not sun-synchronous: it has its local time on {}, and that moves by {} a day",
            candidate.name,
            iso_date(problem.epoch()),
            duration(candidate.orbit.local_time_drift_rad_s().abs() * DAY_S / TAU * DAY_S)
        ));
    }

    if satellite.capacity.is_none() && problem.services.iter().any(|service| service.rank != 1) {
        notes.push("rank has no effect without satellite.capacity".into());
    }
}
