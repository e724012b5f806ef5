//! Refuses keys of a `[[service]]` that contradict each other, or that mean nothing without another
//! key.
//!
//! A combination that is only hard to predict is not refused. `problem::method` decides how such a
//! service is judged.

use super::conditions::DOP_KEYS;
use super::radios;
use crate::problem::read::node::{KeyTable, Read};
use crate::problem::service::Service;
use crate::problem::{Problem, Requirement, Statistic};
use crate::text::duration;

/// Refuses a service whose keys cannot hold together. `service` is what was read from `table`.
pub fn check(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    radios::check(table, service, problem)?;
    check_position_fix(table, service)?;
    check_delivery(table, service)?;
    check_radar(table, service)?;
    check_relays(table, service)?;
    check_places(table, service)?;
    check_revisit(table)?;
    check_times(table, service, problem)
}

/// Checks that a service with a limit on DOP is at one place, and has no key that conflicts with a
/// position fix.
fn check_position_fix(table: KeyTable, service: &Service) -> Read<()> {
    for key in DOP_KEYS {
        let why = "a position fix needs several satellites at one place at once";
        table.exclusive(key, &["relays", "path_sharing", "incidence"], why)?;
        if service.is_store_and_forward() {
            table.exclusive(key, &["deliver_to"], why)?;
        }
        if service.places() != 1 {
            let fix = "give one station or a region";
            table.refuse(key, "a position fix is made at one place", fix)?;
        }
    }
    Ok(())
}

/// Checks that `max_latency` comes with `deliver_to`, and that a stored message has a time limit
/// and only one path.
fn check_delivery(table: KeyTable, service: &Service) -> Read<()> {
    if service.deliver_to.is_empty() {
        let fix = "add deliver_to, with the stations that take the data";
        return table.refuse("max_latency", "a latency is the time until a downlink", fix);
    }
    if !service.is_store_and_forward() {
        return Ok(());
    }
    if service.max_wait_s.is_none() {
        let fix = "add max_latency for the time from a look to its downlink, or max_wait for a \
                   message that waits for a satellite too";
        table.refuse("deliver_to", "a delivery needs a time to land within", fix)?;
    }
    if service.paths > 1 {
        table.refuse("paths", "a stored message travels on one satellite", "leave this out")?;
    }
    Ok(())
}

/// Checks that a radar has one place and one path, and no availability without a wait.
fn check_radar(table: KeyTable, service: &Service) -> Read<()> {
    let refuse = |cause: &str, fix: &str| table.refuse("incidence", cause, fix);
    if service.max_wait_s.is_none() && service.availability > 0.0 {
        refuse(
            "a look is an instant, so it has no availability of its own",
            "add max_wait, or ask for max_revisit or max_mean_revisit in place of an availability",
        )?;
    }
    if service.places() != 1 {
        refuse("a radar looks at one place at a time", "give one station or a region")?;
    }
    if service.paths > 1 {
        refuse("no two radars have their looks at the same instant", "leave out paths")?;
    }
    Ok(())
}

/// Checks that a service with relays is one path between two fixed ends.
fn check_relays(table: KeyTable, service: &Service) -> Read<()> {
    table.exclusive("relays", &["gateways"], "a relay joins two fixed ends")?;
    table.exclusive("relays", &["deliver_to"], "a delivery stays on one satellite")?;
    if service.paths > 1 {
        let fix = "put relays in a second service with one path";
        table.refuse("relays", "a relay stands in for one path, and not for several", fix)?;
    }
    if service.places() != 2 {
        let fix = "give two stations, or one station and a region";
        table.refuse("relays", "a relay needs a link with exactly two ends", fix)?;
    }
    Ok(())
}

/// Checks that `across = "mean"` has a region, and that conditions which hold at stations and
/// regions are not given to a service with only gateways.
fn check_places(table: KeyTable, service: &Service) -> Read<()> {
    if service.region.is_some() {
        return Ok(());
    }
    if service.is_across_mean {
        let fix = "give a region; its file may be a list of points";
        table.refuse("across", "a mean is taken over a region, and the service has none", fix)?;
    }
    if !service.stations.is_empty() {
        return Ok(());
    }
    let allowed_with_only_gateways = ["min_duration", "max_latency", "min_cnr", "min_rate"];
    let keys = service.conditions.keys();
    for key in keys.into_iter().filter(|key| !allowed_with_only_gateways.contains(key)) {
        let cause = "this holds at stations and regions, and the service has only gateways";
        table.refuse(key, cause, "give it stations or a region")?;
    }
    Ok(())
}

/// Refuses both names for the limit on the mean gap, and `max_revisit` together with a wait or an
/// availability below 1.
fn check_revisit(table: KeyTable) -> Read<()> {
    table.exclusive(
        "max_mean_revisit",
        &["max_mean_outage"],
        "they are two names for one limit",
    )?;
    if table.get("max_revisit").is_none() {
        return Ok(());
    }
    table.refuse(
        "max_wait",
        "this cannot be combined with max_revisit, which is itself the service's wait",
        "put one of them in a second service",
    )?;
    if table.given("availability")?.is_some_and(|share| share < 1.0) {
        let fix = "leave this out, or write max_wait to allow some longer gaps";
        table.refuse("availability", "max_revisit must hold always", fix)?;
    }
    Ok(())
}

/// Checks the limits on the lengths of outages against each other and against the simulation's
/// window, and checks that `from` comes before `until`.
fn check_times(table: KeyTable, service: &Service, problem: &Problem) -> Read<()> {
    let window_s = problem.window_for_s(service);
    let within_window = |key: &str, length_s: f64| {
        if length_s < window_s {
            return Ok(());
        }
        let cause = format!("no outage can be this long in a simulation of {}", duration(window_s));
        table.refuse(key, &cause, "make simulation.duration several times as long")
    };
    for limit in service.gap_limits() {
        let key = limit.requirement.key();
        if service.max_outage_s.is_some_and(|longest_s| limit.most_s > longest_s) {
            let cause = "this is longer than max_outage, which no outage may pass";
            table.refuse(key, cause, "swap the two, or remove one")?;
        }
        if limit.statistic != Statistic::Mean {
            within_window(key, limit.most_s)?;
        }
    }
    if let Some(longest_s) = service.max_outage_s {
        within_window(Requirement::MaxOutage.key(), longest_s)?;
    }
    if service.from.zip(service.until).is_some_and(|(from, until)| until <= from) {
        table.refuse("until", "this is not after `from`", "swap the two dates")?;
    }
    Ok(())
}
