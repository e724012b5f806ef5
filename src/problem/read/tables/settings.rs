//! Reads the tables of settings: `[limits]`, `[mission]`, `[injection]` and `[simulation]`.

use std::f64::consts::TAU;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use itertools::Itertools;

use crate::problem::fleet::Fleet;
use crate::problem::mission::{Injection, Mission};
use crate::problem::orbits::Candidate;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Node, Read};
use crate::problem::{DesignLimits, Problem, SimulationSettings};
use crate::text::{duration, listed};
use crate::time::{DAY_S, iso_date};

pub fn design_limits(top: KeyTable) -> Read<DesignLimits> {
    let table = top.section("limits", keys::LIMITS)?;
    Ok(DesignLimits {
        planes: table.given_count("planes")?,
        shells: table.given_count("shells")?,
        min_separation_km: table.given("min_separation")?,
    })
}

pub fn mission(top: KeyTable) -> Read<Mission> {
    let table = top.section("mission", keys::MISSION)?;
    let duration_s = table.given("duration")?;
    let step_s = table.given("step")?;
    if step_s.zip(duration_s).is_some_and(|(step_s, mission_s)| step_s > mission_s) {
        table.refuse("step", "this is longer than the mission's duration", "use a shorter step")?;
    }
    Ok(Mission {
        start: table.optional("start", Node::date)?,
        duration_s,
        step_s,
        budget_per_year: table.given("budget_per_year")?,
        discount_rate: table.value("discount_rate")?,
        solar_flux: table.given("solar_flux")?,
    })
}

pub fn injection(top: KeyTable) -> Read<Injection> {
    let table = top.section("injection", keys::INJECTION)?;
    Ok(Injection {
        inclination_error_deg: table.value("inclination_error")?,
        altitude_error_km: table.value("altitude_error")?,
    })
}

/// Reads `simulation.start`, without any default.
pub fn given_start(top: KeyTable) -> Read<Option<NaiveDateTime>> {
    top.section("simulation", keys::SIMULATION)?.optional("start", Node::date)
}

/// Reads `[simulation]`. Without a `start`, the window starts on the day of the fleets' newest
/// epoch, or else at the mission's start, or else on 2030-01-01.
pub fn simulation(top: KeyTable, mission: &Mission, fleets: &[Fleet]) -> Read<SimulationSettings> {
    let table = top.section("simulation", keys::SIMULATION)?;
    let newest_epoch = fleets.iter().flat_map(Fleet::epochs).map(|epoch| epoch.date()).max();
    // The last resort is a fixed date and not today's, so that a run gives the same result on any
    // day.
    let default_day = NaiveDate::from_ymd_opt(2030, 1, 1).unwrap_or_default();
    let midnight = |day: NaiveDate| day.and_time(NaiveTime::MIN);
    let start = given_start(top)?.or(newest_epoch.map(midnight)).or(mission.start);
    let seed = |node: &Node| {
        node.text()?
            .trim()
            .parse()
            .map_err(|_| node.error("this is not a whole number of zero or more", "write seed = 1"))
    };
    Ok(SimulationSettings {
        start: start.unwrap_or(midnight(default_day)),
        duration_s: table.value("duration")?,
        is_duration_given: table.get("duration").is_some(),
        trials: table.given_count("trials")?,
        seed: table.defaulted("seed", seed)?,
        deployment_share: table.given("deployment_share")?,
        period_spread: table.value("period_spread")?,
    })
}

/// Adds a note for each local time such as 10.30, to say whether it was read as 10:30 or as decimal
/// hours.
pub fn note_dotted_clocks(top: KeyTable, notes: &mut Vec<String>) {
    let tables = top.list("orbit").iter().chain(top.list("plane"));
    let fields = tables.flat_map(|table| table.fields().unwrap_or_default());
    let times = fields.filter(|field| matches!(&*field.key, "ltan" | "ltdn")).flat_map(Node::items);
    for (node, clock) in times.filter_map(|node| Some((node, node.dotted_clock()?))) {
        let key = &node.key;
        let text = node.text().unwrap_or_default();
        notes.push(match node.is_quoted() {
            true => format!("{key} = \"{text}\" is read as {clock} on the clock"),
            false => {
                format!("{key} = {text} is read as decimal hours; for the clock, write \"{clock}\"")
            }
        });
    }
}

/// Adds a note for each key that has less effect than the user may expect: one that needs another
/// key, or a local time in an orbit that does not keep it.
pub fn note_idle_keys(problem: &Problem, notes: &mut Vec<String>) {
    let satellite = &problem.satellite;
    if (satellite.mean_life_s.is_some() || satellite.design_life_s.is_some())
        && problem.mission.duration_s.is_none()
    {
        notes.push(
            "without mission.duration the figures are for the start: nothing has failed, and only \
             what is past its design_life is retired"
                .into(),
        );
    }
    let loses_local_time = |candidate: &&Candidate| {
        candidate.orbit.placement.local_time().is_some() && !candidate.injected.keeps_local_time()
    };
    for candidate in
        problem.candidates.iter().filter(loses_local_time).unique_by(|candidate| candidate.entry)
    {
        notes.push(format!(
            "{} is not sun-synchronous: it has its local time on {}, and that moves by {} a day",
            candidate.name,
            iso_date(problem.epoch()),
            duration(candidate.injected.local_time_drift_rad_s().abs() * DAY_S / TAU * DAY_S)
        ));
    }

    let DesignLimits { shells, min_separation_km, .. } = problem.limits;
    let has_shells = problem
        .entries
        .iter()
        .any(|entry| entry.patterns().is_some() || entry.formation().is_controlled());
    if !has_shells && (shells.is_some() || min_separation_km.is_some()) {
        notes.push(
            "limits.shells and limits.min_separation hold for walker, streets and even phasing, \
             and no [[orbit]] has those"
                .into(),
        );
    }
    let services = || problem.services.iter();
    if satellite.ifov_rad.is_some()
        && services().all(|service| service.conditions.resolution.is_none())
    {
        notes.push("satellite.ifov has no effect without a max_gsd".into());
    }
    let linkless = services()
        .filter(|service| !service.takes_link())
        .map(|service| &service.name)
        .collect_vec();
    if satellite.capacity.is_some() && !linkless.is_empty() {
        notes.push(format!(
            "a position fix, a stored message and a demand take no link, so satellite.capacity \
             does not limit {}",
            listed(linkless, 5)
        ));
    }
    if satellite.capacity.is_none()
        && services().any(|service| service.rank != 1 && service.demand.is_none())
    {
        notes.push("rank has no effect without satellite.capacity or a demand".into());
    }
}
