//! The words for each service's verdict, and the sentence that counts them.

use itertools::Itertools;

use super::{or_blank, share_meeting};
use crate::study::results::{Report, ServiceReport};
use crate::text::{counted, duration, listed};
use crate::verdict::Verdict;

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
            "Marginal: the requirement lies inside the interval, so the simulation cannot tell. "
        }
        "not shown" => "Not shown: a note says why it cannot be called met. ",
        _ => "",
    };
    services.iter().map(|(word, _)| *word).unique().map(meaning).collect()
}

/// For a plan, how often a single mission does as well as the mean that the plan is sized for.
pub fn missions_meeting(report: &Report) -> Option<String> {
    report.simulation.as_ref().filter(|run| run.random)?;
    let share = report.risk.as_ref()?.all_services.as_ref()?.missions_meeting;
    (share < 1.0).then(|| {
        format!(
            "The verdicts are for the mean over missions. Of single missions, {} meet every \
             service on every date.",
            share_meeting(share)
        )
    })
}

/// "Services: 4 met and 1 marginal, in 675 simulated deployments of 7 d."
pub fn tally(report: &Report) -> String {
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
            format!("at their weakest dates in {}", counted(run.trials, "simulated mission"))
        }
        Some(run) => format!(
            "in {} of {}",
            counted(run.trials, "simulated deployment"),
            duration(run.duration_s)
        ),
    };
    format!("Services: {tally}, {basis}{when}.")
}
