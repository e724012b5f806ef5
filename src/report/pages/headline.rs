//! The sentences that open a design's report: the answer, what it is the answer among, and the
//! verdicts.

use itertools::Itertools;

use super::{margin, or_blank};
use crate::optimize::{Goal, Objective};
use crate::study::results::{Report, ServiceReport, Status};
use crate::text::{counted, duration, listed, money, money_at_least, significant};
use crate::verdict::Verdict;

/// "26 satellites on 5 launches, costing 120".
pub fn size(satellites: u64, launches: usize, cost: Option<f64>) -> String {
    let launches =
        if launches > 0 { format!(" on {}", counted(launches, "launch")) } else { String::new() };
    counted(satellites, "satellite")
        + &launches
        + &or_blank(cost, |cost| format!(", costing {}", money(cost)))
}

fn has_reflights(report: &Report) -> bool {
    report.expected_cost != report.cost
}

fn design(report: &Report, satellites: u64) -> String {
    let launches = report.launches.iter().filter(|launch| launch.vehicle.is_some()).count();
    let expected = report.expected_cost.filter(|_| has_reflights(report));
    let remarks = [
        expected.map(|expected| format!("{} expected with reflights", money(expected))),
        report.discounted_cost.map(|present| format!("{} discounted", money(present))),
    ];
    let remarks = remarks.into_iter().flatten().join(", which is ");
    let cost = report.cost.filter(|&cost| cost != satellites as f64 || !remarks.is_empty());
    let remarks = if remarks.is_empty() { remarks } else { format!(" ({remarks})") };
    let what = size(satellites, launches, cost) + &remarks;
    match report.flying {
        0 => what,
        flying if satellites == 0 && report.status == Status::Given => {
            counted(flying, "satellite") + " flying"
        }
        flying => format!("{what}, added to the {flying} flying"),
    }
}

fn costs_less(report: &Report) -> &'static str {
    if has_reflights(report) { "is expected to cost less" } else { "costs less" }
}

/// What the bound shows of the designs that were searched.
fn ruled_out(report: &Report) -> String {
    let (Some(bound), Some(goal)) = (report.bound, report.objective) else { return String::new() };
    let discounted = if report.discounted_cost.is_some() { " discounted" } else { "" };
    match goal {
        Goal::Margin => {
            format!(
                " No such design within the budget has a worst predicted margin above {}.",
                margin(bound)
            )
        }
        _ if bound <= 0.0 => String::new(),
        Goal::Least(Objective::Satellites | Objective::Launches) if bound <= 1.0 => String::new(),
        Goal::Least(Objective::Satellites) => {
            format!(" No such design has fewer than {}.", counted(bound as u64, "satellite"))
        }
        Goal::Least(Objective::Launches) => {
            format!(" No such design takes fewer than {}.", counted(bound as u64, "launch"))
        }
        Goal::Least(Objective::Cost) => {
            format!(
                " No such design {} than {}{discounted}.",
                costs_less(report),
                money_at_least(bound)
            )
        }
    }
}

pub fn answer(report: &Report) -> String {
    let scope = report.scope.as_deref().unwrap_or_default();
    let Some(what) = report.satellites.map(|satellites| design(report, satellites)) else {
        return match report.status {
            Status::Infeasible => {
                format!("Infeasible {scope}: no such design meets the requirements.")
            }
            _ => format!("Unsolved {scope}: no design was found.{}", ruled_out(report)),
        };
    };
    let is_budgeted = report.objective == Some(Goal::Margin);
    let is_budget_too_small = is_budgeted
        && report.services.iter().any(|service| {
            service.predicted.availability < service.required
                || service.margin.is_some_and(|margin| margin < 0.0)
        });
    match report.status {
        Status::Given => format!("Given: {what}."),
        _ if report.is_missed() && !is_budget_too_small => {
            format!("Falls short in simulation: {what}, chosen {scope}.{}", ruled_out(report))
        }
        Status::Optimal => {
            let proved = match report.objective {
                Some(Goal::Margin) => "within the budget has a better worst predicted margin",
                Some(Goal::Least(Objective::Satellites)) => "has fewer satellites",
                Some(Goal::Least(Objective::Launches)) => "takes fewer launches",
                _ => costs_less(report),
            };
            format!("Optimal {scope}: {what}. No such design {proved}.")
        }
        _ => {
            let gap =
                or_blank(report.gap, |gap| format!(" The gap is {}%.", significant(100.0 * gap)));
            format!("Best found {scope}: {what}.{}{gap}", ruled_out(report))
        }
    }
}

/// A verdict in a table's words. JSON calls both of the open ones `consistent`.
pub fn verdict_word(service: &ServiceReport) -> &'static str {
    match service.verdict {
        Verdict::Met => "met",
        Verdict::Missed => "missed",
        Verdict::Unknown => "not worked out",
        Verdict::Consistent
            if service.simulated.is_some() && service.ruling.evidence == Verdict::Consistent =>
        {
            "marginal"
        }
        Verdict::Consistent => "not shown",
    }
}

/// What the open verdicts among these mean.
pub fn verdict_key<'a>(services: impl Iterator<Item = &'a ServiceReport>) -> String {
    let services = services
        .map(|service| (verdict_word(service), service.max_outage_s.is_some()))
        .collect_vec();
    let meaning = |word: &str| match word {
        "marginal" if services.contains(&(word, true)) => {
            "Marginal: the simulation cannot tell whether the availability is met, or whether \
             enough deployments keep to max_outage. "
        }
        "marginal" => {
            "Marginal: the interval holds the requirement, so the simulation cannot tell. "
        }
        "not shown" => "Not shown: a note says why it cannot be called met. ",
        _ => "",
    };
    services.iter().map(|(word, _)| *word).unique().map(meaning).collect()
}

pub fn verdicts(report: &Report) -> String {
    if !report.is_predicted() {
        return "Services: not worked out in time.".into();
    }
    let counts =
        report.services.iter().map(|service| (service.verdict, verdict_word(service))).counts();
    let tally =
        listed(counts.iter().sorted().map(|((_, word), count)| format!("{count} {word}")), 4);
    let when = or_blank(report.mission_time_s, |time_s| format!(", after {}", duration(time_s)));
    let basis = match &report.simulation {
        None => "by prediction alone".to_owned(),
        Some(run) if !run.random => format!("over {} from {}", duration(run.duration_s), run.start),
        Some(run) if !report.steps.is_empty() => {
            format!("in {}, each at its worst step", counted(run.trials, "simulated mission"))
        }
        Some(run) => format!(
            "in {} of {}",
            counted(run.trials, "simulated deployment"),
            duration(run.duration_s)
        ),
    };
    format!("Services: {tally}, {basis}{when}.")
}

/// A cheaper design outside the scope belongs beside the answer.
pub fn alternative(report: &Report) -> Option<String> {
    let phased = report.phased_alternative.as_ref()?;
    let cost = Some(phased.cost).filter(|&cost| cost != phased.satellites as f64);
    Some(format!(
        "A phased design does better: {}. A note says how to search those.",
        size(phased.satellites, 0, cost)
    ))
}

pub fn resizing(report: &Report) -> Option<String> {
    let added =
        report.tightening.as_ref().filter(|added| !added.reasons.is_empty() && added.rounds > 0)?;
    let verb = if added.satellites_added < 0 { "removed" } else { "added" };
    let cost = match added.cost_added {
        cost if cost == added.satellites_added as f64 => String::new(),
        cost => {
            format!(", at {} {} cost,", money(cost.abs()), if cost < 0.0 { "less" } else { "more" })
        }
    };
    let (satellites, rounds) = (
        counted(added.satellites_added.unsigned_abs(), "satellite"),
        counted(added.rounds, "round"),
    );
    Some(format!(
        "Simulating and solving again {verb} {satellites}{cost} in {rounds}, for {}. The bound is \
         for the analytic constraints alone.",
        added.causes()
    ))
}
