//! The sentences that open a report: the answer, how sure it is, and what was searched.

use itertools::Itertools;

use super::services::{predicted_cell, required_cell};
use super::verdicts::verdict_word;
use super::{margin, or_blank};
use crate::optimize::{Goal, Objective};
use crate::report::Block;
use crate::study::products::featured::tightest;
use crate::study::results::{Arrangement, MixEntry, Report, ServiceReport, Status};
use crate::text::{counted, money, money_at_least, significant};
use crate::verdict::Verdict;

/// Every claim of a search is about these designs, which the list of that name describes.
pub const IN_SCOPE: &str = "of the kinds searched";

/// The list of what was searched. A design that was given has none.
pub fn searched(items: &[String]) -> Option<Block> {
    (!items.is_empty()).then(|| Block::List { heading: "Searched", items: items.to_vec() })
}

/// " on 5 launches, costing 120", or as much of that as there is.
pub fn launches_and_cost(launches: usize, cost: Option<f64>) -> String {
    let launches =
        if launches > 0 { format!(" on {}", counted(launches, "launch")) } else { String::new() };
    launches + &or_blank(cost, |cost| format!(", costing {}", money(cost)))
}

fn has_reflights(report: &Report) -> bool {
    report.expected_cost != report.cost
}

fn launches(report: &Report) -> usize {
    report.launches.iter().filter(|launch| launch.vehicle.is_some()).count()
}

/// " (131 expected with reflights, which is 97 discounted)", or as much of that as there is.
fn other_costs(report: &Report) -> String {
    let expected = if has_reflights(report) { report.expected_cost } else { None };
    let remarks = [
        expected.map(|expected| format!("{} expected with reflights", money(expected))),
        report.discounted_cost.map(|present| format!("{} discounted", money(present))),
    ];
    let remarks = remarks.into_iter().flatten().join(", which is ");
    if remarks.is_empty() { remarks } else { format!(" ({remarks})") }
}

/// "66 satellites in 6 planes", or "26 satellites placed at random".
fn satellites_and_planes(report: &Report, satellites: u64) -> String {
    let is_random = |entry: &MixEntry| {
        let has_local_time = entry.ltan.is_some() || entry.ltdn.is_some();
        entry.phasing == Arrangement::Random && entry.groups == entry.satellites && !has_local_time
    };
    let is_slot = |entry: &MixEntry| entry.phasing == Arrangement::Slot;
    match report.planes {
        _ if satellites == 0 => "no new satellites".into(),
        _ if report.mix.iter().all(is_slot) => counted(satellites, "geostationary satellite"),
        _ if satellites == 1 => "1 satellite".into(),
        _ if report.mix.iter().all(is_random) => {
            format!("{satellites} satellites placed at random")
        }
        Some(planes) => format!("{satellites} satellites in {}", counted(planes, "plane")),
        None => format!("{satellites} satellites"),
    }
}

fn beside_flying(report: &Report) -> String {
    if report.flying > 0 { format!(" beside the {} flying", report.flying) } else { String::new() }
}

/// "26 satellites in 5 planes on 5 launches, costing 120".
fn design(report: &Report, satellites: u64) -> String {
    if satellites == 0 && report.flying > 0 && report.status == Status::Given {
        return counted(report.flying, "satellite") + " flying";
    }
    // Without prices a satellite costs 1, which is not worth saying.
    let cost = report.cost.filter(|&cost| cost != satellites as f64);
    satellites_and_planes(report, satellites)
        + &beside_flying(report)
        + &launches_and_cost(launches(report), cost)
        + &other_costs(report)
}

/// A plan's cost, its launches and its weakest date.
fn plan(report: &Report, satellites: u64) -> String {
    let what = counted(satellites, "satellite");
    let launched = match launches(report) {
        _ if satellites == 0 => "no launch".to_owned(),
        0 => {
            let dates = report.launches.iter().map(|launch| &launch.date).unique().count();
            format!("{what} launched on {}", counted(dates, "date"))
        }
        launches => format!("{} with {what}", counted(launches, "launch")),
    };
    format!(
        "The plan costs {}{}, for {launched}{}.{}",
        or_blank(report.cost, money),
        other_costs(report),
        beside_flying(report),
        or_blank(weakest_date(report), |sentence| format!(" {sentence}"))
    )
}

fn weakest_date(report: &Report) -> Option<String> {
    if !report.is_predicted() {
        return None;
    }
    let is_never_out =
        |service: &ServiceReport| service.required > 0.0 && service.predicted.availability == 1.0;
    if report.services.iter().all(is_never_out) {
        return Some("No date is weak: every service is predicted to hold throughout.".into());
    }
    let service = &report.services[*tightest(report, 1).first()?];
    Some(format!(
        "It is weakest on {}, when \"{}\" is predicted at {} against the {} required.",
        service.date.as_ref()?,
        service.name,
        predicted_cell(service),
        required_cell(service)
    ))
}

/// How sure the search is: "proved the cheapest of the kinds searched". `follows_count` says that
/// the words before it are a number of satellites and nothing else, so that "the fewest" is clear.
pub fn claim(goal: Goal, is_proved: bool, follows_count: bool) -> String {
    let best = match goal {
        Goal::Least(Objective::Satellites) if follows_count => "the fewest",
        Goal::Least(Objective::Satellites) => "the fewest satellites",
        Goal::Least(Objective::Launches) => "the fewest launches",
        Goal::Least(Objective::Cost) => "the cheapest",
        Goal::Margin if !is_proved => {
            return "the best found within the budget, but not proved best".into();
        }
        Goal::Margin => "the best design within the budget",
    };
    if is_proved {
        format!("proved {best} {IN_SCOPE}")
    } else {
        format!("{best} found, but not proved best")
    }
}

/// What the bound rules out. The gap is the distance to it, so it is given nowhere else.
fn bound(report: &Report) -> Option<String> {
    let (bound, goal) = report.bound.zip(report.objective)?;
    let ruled_out = match goal {
        Goal::Margin => format!("has a worst margin above {} within the budget", margin(bound)),
        Goal::Least(Objective::Cost) if bound > 0.0 => {
            let verb = if has_reflights(report) { "is expected to cost" } else { "costs" };
            let discounted = if report.discounted_cost.is_some() { " discounted" } else { "" };
            format!("{verb} less than {}{discounted}", money_at_least(bound))
        }
        Goal::Least(Objective::Satellites) if bound > 1.0 => {
            format!("has fewer than {}", counted(bound as u64, "satellite"))
        }
        Goal::Least(Objective::Launches) if bound > 1.0 => {
            format!("takes fewer than {}", counted(bound as u64, "launch"))
        }
        Goal::Least(_) => return None,
    };
    let gap = report.gap.filter(|&gap| gap > 0.0);
    let gap = or_blank(gap, |gap| format!(", a gap of {}% to this one", significant(100.0 * gap)));
    Some(format!("No design {IN_SCOPE} {ruled_out}{gap}."))
}

/// How a given design fares: "2 of 5 services are missed".
fn outcome(report: &Report) -> String {
    let Some(worst) = report.verdict() else { return "Nothing is asked".into() };
    let is_met_or_marginal =
        |service: &ServiceReport| ["met", "marginal"].contains(&verdict_word(service));
    let word = match worst {
        Verdict::Met => "met",
        Verdict::Missed => "missed",
        _ if report.services.iter().all(is_met_or_marginal) => "marginal",
        Verdict::Consistent | Verdict::Unknown => "not shown to be met",
    };
    let alike = report.services.iter().filter(|service| service.verdict == worst).count();
    match (alike, report.services.len()) {
        (_, 1) => format!("The service is {word}"),
        (2, 2) => format!("Both services are {word}"),
        (_, all) if alike == all => format!("All {all} services are {word}"),
        (1, all) => format!("1 of {all} services is {word}"),
        (_, all) => format!("{alike} of {all} services are {word}"),
    }
}

/// Whether a budget buys less than the requirements ask, by the prediction.
fn is_budget_too_small(report: &Report) -> bool {
    let falls_short = |service: &ServiceReport| {
        service.predicted.availability < service.required
            || service.margin.is_some_and(|margin| margin < 0.0)
    };
    report.objective == Some(Goal::Margin) && report.services.iter().any(falls_short)
}

/// The answer in its first sentence, and then how sure the search is of it.
pub fn answer(report: &Report) -> Vec<String> {
    let Some(satellites) = report.satellites else {
        let first = match report.status {
            Status::Infeasible => {
                return vec![format!("Infeasible: no design {IN_SCOPE} meets the requirements.")];
            }
            _ => "Unsolved: no design was found, though one may exist.".to_owned(),
        };
        return std::iter::once(first).chain(bound(report)).collect();
    };
    let is_plan = report.schedule.is_some() || report.is_planned;
    let what = design(report, satellites);
    let Some(goal) = report.objective else {
        return match is_plan {
            true => vec![plan(report, satellites), format!("{} with this plan.", outcome(report))],
            false => vec![format!("{} with the given design: {what}.", outcome(report))],
        };
    };
    let fails_in_simulation = report.is_missed() && !is_budget_too_small(report);
    let is_proved = report.status == Status::Optimal && !fails_in_simulation;
    let is_count_alone = launches(report) == 0 && report.cost == Some(satellites as f64);
    let claim = claim(goal, is_proved, is_count_alone && !is_plan);
    let mut lines = match (is_plan, fails_in_simulation) {
        (true, true) => vec![plan(report, satellites), "It falls short in simulation.".into()],
        (true, false) => vec![plan(report, satellites), capitalised(&claim) + "."],
        (false, true) => vec![format!("Falls short in simulation: {what}.")],
        (false, false) => vec![format!("{}, {claim}.", capitalised(&what))],
    };
    if is_budget_too_small(report) {
        lines.push("It falls short of the requirements.".into());
    }
    if !is_proved {
        let unknown = || "No better design is ruled out.".to_owned();
        lines.push(bound(report).unwrap_or_else(unknown));
    }
    lines
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A cheaper design outside the scope belongs beside the answer.
pub fn alternative(report: &Report) -> Option<String> {
    let phased = report.phased_alternative.as_ref()?;
    let cost = Some(phased.cost).filter(|&cost| cost != phased.satellites as f64);
    Some(format!(
        "A phased design does better, with {}{}. A note says how to search those.",
        counted(phased.satellites, "satellite"),
        launches_and_cost(0, cost)
    ))
}

/// What the simulation added to the design that the predictions alone ask for.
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
    let satellites = counted(added.satellites_added.unsigned_abs(), "satellite");
    let rounds = counted(added.rounds, "round");
    Some(format!(
        "Simulating and solving again {verb} {satellites}{cost} in {rounds}, for {}. The bound \
         leaves out what only a simulation can check.",
        added.causes()
    ))
}
