//! A design's report: the answer, the mix, and each service.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Extent, Page, USUAL_ROWS, details, margin, or_blank, or_dash, schedule, significant, time, titled};
use crate::optimize::{Goal, Objective};
use crate::problem::Requirement;
use crate::report::{Block, Table, csv};
use crate::study::products::pictures::tightest;
use crate::study::results::{Arrangement, LaunchEntry, MixEntry, Report, ServiceReport, Simulated, Status};
use crate::text::{amount, counted, duration, exact_percent, listed, percent, trimmed};
use crate::verdict::Verdict;

impl Page for Report {
    fn blocks(&self, extent: Extent) -> Vec<Block> {
        if self.satellites.is_none() {
            let answer = if self.status == Status::Infeasible {
                "Infeasible: no design meets the requirements."
            } else {
                "Unsolved: no design was found."
            };
            return titled(&self.title, [Some(Block::Answer(answer.into()))]);
        }
        let shown: Vec<&ServiceReport> =
            tightest(self, extent.rows(USUAL_ROWS)).into_iter().map(|index| &self.services[index]).collect();
        let opening = [
            Some(Block::Answer(answer(self))),
            Some(Block::Answer(verdict(self))),
            tightening(self).map(Block::Text),
            mix_table(self).block(),
            manifest(self, extent).block(),
            service_table(self, &shown, extent).block(),
            outage_table(self, &shown).block(),
        ];
        titled(
            &self.title,
            opening.into_iter().chain(details::tables(self, &shown, extent)).chain(schedule::tables(self, extent)),
        )
    }

    /// A plan's manifest; otherwise a row for each service, with the design in the last columns.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.is_planned {
            return csv::write(
                out,
                &["date", "vehicle", "orbit", "satellites", "cost"],
                self.launches.iter().map(csv::record),
            );
        }
        csv::write_all(
            out,
            self.services.iter().map(|service| service_record(self, service)).collect(),
            &["name", "required", "verdict"],
        )
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

pub fn service_record(report: &Report, service: &ServiceReport) -> csv::Record {
    let design = serde_json::json!({
        "status": report.status, "bound": report.bound, "satellites": report.satellites, "cost": report.cost, "mix": report.mix_text(),
    });
    csv::joined(service, &design)
}

fn answer(report: &Report) -> String {
    let satellites = report.satellites.unwrap_or(0);
    let mut what = counted(satellites, "satellite");
    let launches = report.launches.iter().filter(|launch| launch.vehicle.is_some()).count();
    if launches > 0 {
        what += &format!(" on {}", counted(launches, "launch"));
    }
    if let Some(cost) = report.cost.filter(|&cost| cost != satellites as f64 || report.discounted_cost.is_some()) {
        what += &format!(", costing {}", amount(cost));
        what += &or_blank(report.discounted_cost, |present| format!(" ({} discounted)", amount(present)));
    }
    if report.flying > 0 {
        what = if satellites == 0 && report.status == Status::Given {
            counted(report.flying, "satellite") + " flying"
        } else {
            format!("{what}, added to the {} flying", report.flying)
        };
    }
    let bound = |words: &str| or_blank(report.bound, |bound| format!(" {}", words.replace('#', &amount(bound))));
    let proof = match (report.status, report.objective) {
        (Status::Given, _) => return format!("Given: {what}."),
        (Status::Optimal, Some(Goal::Margin)) => {
            " No design within the budget has a better worst predicted margin.".to_owned()
        }
        (_, Some(Goal::Margin)) => {
            or_blank(report.bound, |bound| format!(" No worst margin can pass {}.", margin(bound)))
        }
        (_, Some(Goal::Least(Objective::Satellites))) => bound("No design has fewer than #."),
        (_, Some(Goal::Least(Objective::Launches))) => bound("No design takes fewer than # launches."),
        _ => bound("No design costs less than #."),
    };
    let is_budget_too_small =
        report.objective == Some(Goal::Margin) && report.worst_margin().is_some_and(|margin| margin < 0.0);
    match report.gap.filter(|_| report.status == Status::Feasible) {
        _ if report.is_missed() && !is_budget_too_small => {
            format!("Falls short in simulation: {what}.{proof}")
        }
        _ if report.status == Status::Optimal => format!("Optimal: {what}.{proof}"),
        Some(gap) => format!("Feasible: {what}.{proof} The gap is {}%.", significant(100.0 * gap)),
        None => format!("Feasible: {what}.{proof}"),
    }
}

fn verdict(report: &Report) -> String {
    let counts = report.services.iter().map(|service| service.verdict).counts();
    let tally = listed(counts.iter().sorted().map(|(verdict, count)| format!("{count} {}", verdict.word())), 3);
    let when = or_blank(report.mission_time_s, |time_s| format!(", after {}", duration(time_s)));
    let basis = match &report.simulation {
        None => "by prediction alone".to_owned(),
        Some(run) if !run.random => format!("over {} from {}", duration(run.duration_s), run.start),
        Some(run) if !report.steps.is_empty() => {
            format!("in {}, each at its worst step", counted(run.trials, "simulated mission"))
        }
        Some(run) => format!("in {} of {}", counted(run.trials, "simulated deployment"), duration(run.duration_s)),
    };
    format!("Services: {tally}, {basis}{when}.")
}

fn tightening(report: &Report) -> Option<String> {
    let added = report.tightening.as_ref().filter(|added| !added.reasons.is_empty() && added.rounds > 0)?;
    let verb = if added.satellites_added < 0 { "removed" } else { "added" };
    let cost = match added.cost_added {
        cost if cost == added.satellites_added as f64 => String::new(),
        cost => format!(", at {} {} cost,", amount(cost.abs()), if cost < 0.0 { "less" } else { "more" }),
    };
    let (satellites, rounds) =
        (counted(added.satellites_added.unsigned_abs(), "satellite"), counted(added.rounds, "round"));
    Some(format!(
        "Simulating and solving again {verb} {satellites}{cost} in {rounds}, for {}. The bound is for the rows alone.",
        added.causes()
    ))
}

fn grouping(entry: &MixEntry) -> String {
    let phasing: &str = entry.phasing.into();
    let times = if entry.groups > 1 { format!("{} × ", entry.groups) } else { String::new() };
    match (entry.planes_per_group, entry.per_plane, &entry.walker) {
        (_, _, Some(pattern)) => format!("{times}{} {pattern}", phasing),
        _ if entry.phasing == Arrangement::Slot => {
            or_blank(entry.longitude_deg, |lon_deg| format!("slot at {}°", trimmed(lon_deg, 2)))
        }
        (Some(1), Some(1), _) => "at random".to_owned(),
        (Some(1), Some(per_plane), _) => {
            format!("{} of {per_plane}, {}", counted(entry.groups, "plane"), phasing)
        }
        (Some(planes), Some(per_plane), _) => {
            format!("{times}{planes} spaced planes of {per_plane}, {}", phasing)
        }
        _ => format!("{}, {}", counted(entry.groups, "plane"), phasing),
    }
}

fn mix_table(report: &Report) -> Table {
    let is_priced = report.cost != report.satellites.map(|count| count as f64);
    let row = |entry: &MixEntry| {
        let altitude = entry
            .altitude_km
            .map_or_else(|| format!("{:.0}×{:.0}", entry.perigee_km, entry.apogee_km), |km| format!("{km:.0}"));
        let cost = if is_priced { amount(entry.cost) } else { String::new() };
        [
            entry.orbit.clone(),
            entry.satellites.to_string(),
            format!("{altitude} km"),
            format!("{}°", trimmed(entry.inclination_deg, 2)),
            grouping(entry),
            cost,
        ]
    };
    Table::new("", ["<Orbit", "Satellites", "Altitude", "Inclination", "<Placed", "Cost"])
        .with_rows(report.mix.iter().map(row))
}

fn manifest(report: &Report, extent: Extent) -> Table {
    let alike =
        report.launches.iter().counts_by(|launch| (&launch.date, &launch.vehicle, &launch.orbit, launch.satellites));
    let distinct =
        report.launches.iter().unique_by(|launch| (&launch.date, &launch.vehicle, &launch.orbit, launch.satellites));
    let shown = alike.len().min(extent.rows(2 * USUAL_ROWS));
    let row = |launch: &LaunchEntry| {
        let count = alike[&(&launch.date, &launch.vehicle, &launch.orbit, launch.satellites)];
        let (date, vehicle) = (launch.date.clone().unwrap_or_default(), launch.vehicle.clone().unwrap_or_default());
        [
            date,
            vehicle,
            launch.orbit.clone(),
            or_blank(launch.vehicle.as_ref(), |_| count.to_string()),
            launch.satellites.to_string(),
            amount(launch.cost * count as f64),
        ]
    };
    let split = report.launch_cost.zip(report.satellite_cost).filter(|(launches, _)| *launches > 0.0);
    let split = or_blank(split, |(launches, satellites)| {
        format!("Of the cost, {} is for launches and {} for satellites.", amount(launches), amount(satellites))
    });
    Table::new("", ["<Date", "<Vehicle", "<Orbit", "Launches", "Load", "Cost"])
        .with_rows(distinct.take(shown).map(row))
        .with_footnote(extent.left_out(shown, alike.len(), "the first") + &split)
}

/// The mean, and the wider side of its interval.
pub fn with_interval(simulated: &Simulated) -> String {
    let mean = simulated.availability;
    let half =
        simulated.availability_ci.map(|[low, high]| 100.0 * (mean - low).max(high - mean)).filter(|&half| half > 0.0);
    let shown = percent(mean);
    let decimals = shown.split_once('.').map_or(0, |(_, rest)| rest.len() - 1);
    // Rounded up, so that the interval is never shown narrower than it is.
    let rounded = |half: f64| {
        let decimals = if decimals == 0 { (1.0 - half.log10().floor()).max(0.0) as usize } else { decimals };
        format!(" ±{:.decimals$}", (half * 10f64.powi(decimals as i32)).ceil() / 10f64.powi(decimals as i32))
    };
    shown + &or_blank(half, rounded)
}

fn service_table(report: &Report, shown: &[&ServiceReport], extent: Extent) -> Table {
    let row = |service: &&ServiceReport| {
        let mark = if service.binding == Some(true) { "*" } else { " " };
        let required = exact_percent(service.required);
        [
            service.name.clone(),
            if required.len() > 10 { format!("{}…%", &required[..8]) } else { required },
            percent(service.predicted.availability),
            or_blank(service.simulated.as_ref(), with_interval),
            or_dash(service.margin, margin) + mark,
            service.verdict.word().to_owned(),
        ]
    };
    let mut footnote = extent.left_out(shown.len(), report.services.len(), "the tightest");
    let says = |holds: bool, text: &str| if holds { text.to_owned() } else { String::new() };
    footnote += &says(shown.iter().any(|service| service.binding == Some(true)), "* binds. ");
    footnote += &says(
        shown.iter().filter_map(|service| service.simulated.as_ref()).any(|each| with_interval(each).contains('±')),
        "± is a 99% confidence interval. ",
    );
    for service in shown
        .iter()
        .filter(|service| service.verdict == Verdict::Missed && service.missed != [Requirement::Availability])
    {
        footnote += &format!("{} misses its {}. ", service.name, listed(&service.missed, 9));
    }
    Table::new("", ["<Service", "Required", "Predicted", "Simulated", "Margin ", "<Verdict"])
        .with_rows(shown.iter().map(row))
        .with_footnote(footnote.trim_end())
}

fn outage_table(report: &Report, shown: &[&ServiceReport]) -> Table {
    let Some(run) = &report.simulation else {
        let row = |service: &&ServiceReport| {
            [service.name.clone(), time(service.predicted.mean_outage_s), time(service.predicted.mean_uptime_s)]
        };
        let has_outages = shown.iter().any(|service| service.predicted.mean_outage_s.is_some());
        return Table::new("", ["<Predicted outages", "Mean", "Apart"])
            .with_rows(shown.iter().filter(|_| has_outages).map(row));
    };
    let is_spread = run.random && run.trials > 1;
    let row = |service: &&ServiceReport| {
        let simulated = service.simulated.as_ref()?;
        Some([
            service.name.clone(),
            significant(simulated.outages_per_day),
            time(simulated.mean_outage_s),
            time(simulated.median_outage_s),
            time(simulated.p95_outage_s),
            time(Some(simulated.max_outage_s).filter(|&longest_s| longest_s > 0.0)),
            time(simulated.mean_uptime_s),
            if is_spread { percent(simulated.deployments.p05) } else { String::new() },
        ])
    };
    let has_outages =
        shown.iter().filter_map(|service| service.simulated.as_ref()).any(|simulated| simulated.max_outage_s > 0.0);
    let footnotes = [
        is_spread.then_some("Unlucky: one deployment in twenty has this availability or less."),
        shown.iter().any(|service| service.paths > 1).then_some("With several paths, the outages are the last one's."),
    ];
    Table::new("", ["<Outages", "A day", "Mean", "Median", "95%", "Longest", "Apart", "Unlucky"])
        .with_rows(shown.iter().filter(|_| has_outages).filter_map(row))
        .with_footnote(footnotes.into_iter().flatten().join(" "))
}
