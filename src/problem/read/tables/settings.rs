//! The single tables: `[limits]`, `[mission]`, `[injection]` and `[simulation]`.

use std::f64::consts::TAU;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use itertools::Itertools;

use crate::problem::fleet::Fleet;
use crate::problem::mission::{Injection, Mission};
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
    let (duration_s, step_s) = (table.given("duration")?, table.given("step")?);
    if step_s.zip(duration_s).is_some_and(|(step_s, whole_s)| step_s > whole_s) {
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

pub fn given_start(top: KeyTable) -> Read<Option<NaiveDateTime>> {
    top.section("simulation", keys::SIMULATION)?.optional("start", Node::date)
}

pub fn simulation(top: KeyTable, mission: &Mission, fleets: &[Fleet]) -> Read<SimulationSettings> {
    let table = top.section("simulation", keys::SIMULATION)?;
    let newest_epoch = fleets.iter().flat_map(Fleet::epochs).map(|epoch| epoch.date()).max();
    // A fixed date, so that a run repeats on any day.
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
        has_own_duration: table.get("duration").is_some(),
        trials: table.given_count("trials")?,
        seed: table.defaulted("seed", seed)?,
        deployment_share: table.given("deployment_share")?,
        period_spread: table.value("period_spread")?,
    })
}

/// Says how each local time with a point in it was read.
pub fn note_dotted_clocks(top: KeyTable, notes: &mut Vec<String>) {
    let tables = top.list("orbit").iter().chain(top.list("plane"));
    let fields = tables.flat_map(|table| table.fields().unwrap_or_default());
    let times = fields.filter(|own| matches!(&*own.key, "ltan" | "ltdn")).flat_map(Node::items);
    for (node, clock) in times.filter_map(|node| Some((node, node.dotted_clock()?))) {
        let (key, text) = (&node.key, node.text().unwrap_or_default());
        notes.push(match node.is_quoted() {
            true => format!("{key} = \"{text}\" is read as {clock} on the clock"),
            false => {
                format!("{key} = {text} is read as decimal hours; for the clock, write \"{clock}\"")
            }
        });
    }
}

/// Says which keys can have no effect without another.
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
    for candidate in problem
        .candidates
        .iter()
        .filter(|each| {
            each.orbit.placement.local_time().is_some() && !each.injected.keeps_local_time()
        })
        .unique_by(|each| each.entry)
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
    if satellite.ifov_rad.is_some() && services().all(|own| own.conditions.resolution.is_none()) {
        notes.push("satellite.ifov has no effect without a max_gsd".into());
    }
    let linkless = services().filter(|own| !own.takes_link()).map(|own| &own.name).collect_vec();
    if satellite.capacity.is_some() && !linkless.is_empty() {
        notes.push(format!(
            "a position fix, a stored message and a demand take no link, so satellite.capacity does not \
             limit {}",
            listed(linkless, 5)
        ));
    }
    if satellite.capacity.is_none() && services().any(|own| own.rank != 1 && own.demand.is_none()) {
        notes.push("rank has no effect without satellite.capacity or a demand".into());
    }
}
