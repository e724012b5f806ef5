//! The table of the gaps between looks, or between contacts.

use itertools::Itertools;

use super::outages::{LONG_MEAN, longest_wait, reads_longer};
use super::{or_blank, or_dash, time};
use crate::problem::Statistic;
use crate::report::Table;
use crate::study::results::{GapsAcross, PassName, Report, ServiceReport, Simulated};
use crate::text::{duration_against, exact_duration, place, significant};
use crate::time::DAY_S;

/// Where, how many a day, and the mean, median, 95% and longest gap.
type Figures = [String; 6];

fn predicted(service: &ServiceReport) -> Figures {
    let predicted = &service.predicted;
    let region = service.region.as_ref();
    let cycle_s =
        predicted.mean_outage_s.zip(predicted.mean_uptime_s).map(|(out_s, in_s)| out_s + in_s);
    [
        or_blank(region, |region| place(region.worst_lat_deg, region.worst_lon_deg)),
        or_blank(cycle_s, |cycle_s| significant(DAY_S / cycle_s)),
        time(predicted.mean_outage_s),
        String::new(),
        String::new(),
        String::new(),
    ]
}

fn at_flown_point(service: &ServiceReport, flown: &Simulated) -> Figures {
    let region = service.region.as_ref();
    let median = service.length_limits.iter().find(|limit| limit.statistic == Statistic::Median);
    let judged_median_s = match median {
        Some(limit) if !service.is_averaged() => limit.simulated_s,
        _ => None,
    };
    let limit_s = service.max_wait_s.or(service.max_outage_s);
    let against_limit = |gap_s: f64| duration_against(gap_s, limit_s);
    let point = region.and_then(|region| region.simulated_lat_deg.zip(region.simulated_lon_deg));
    [
        or_blank(point, |(lat_deg, lon_deg)| place(lat_deg, lon_deg)),
        significant(flown.outages_per_day),
        time(flown.mean_outage_s),
        time(judged_median_s.or(flown.median_outage_s)),
        or_dash(flown.p95_outage_s, against_limit),
        flown
            .wait
            .as_ref()
            .map_or_else(|| against_limit(flown.max_outage_s), |wait| longest_wait(wait, limit_s)),
    ]
}

fn across_region(gaps: &GapsAcross) -> Figures {
    let [mean, median, p95, longest] =
        [gaps.mean_s, gaps.median_s, gaps.p95_s, gaps.longest_s].map(time);
    ["mean across it".into(), significant(gaps.per_day), mean, median, p95, longest]
}

pub fn table(report: &Report, shown: &[&ServiceReport], name: PassName) -> Table {
    let listed = shown.iter().filter(|service| service.pass_name == name).collect_vec();
    let rows = |service: &&&ServiceReport| {
        let flown = service.simulated.as_ref();
        let at_worst =
            flown.map_or_else(|| predicted(service), |flown| at_flown_point(service, flown));
        let across = flown.and_then(|flown| flown.across_region.as_ref()).map(across_region);
        let row = |[at, figures @ ..]: Figures, limit_s: Option<f64>| {
            [service.name.clone(), at, or_blank(limit_s, exact_duration)]
                .into_iter()
                .chain(figures)
                .collect_vec()
        };
        [Some(row(at_worst, service.max_revisit_s)), across.map(|figures| row(figures, None))]
    };
    let flown = || listed.iter().filter_map(|service| service.simulated.as_ref());
    let longest_s = |simulated: &Simulated| {
        simulated.wait.as_ref().map_or(simulated.max_outage_s, |wait| wait.longest_s)
    };
    let passes = if name == PassName::Look { "Looks" } else { "Contacts" };
    let overlap = format!("{passes} that overlap count as one.");
    let footnotes = [
        Some(overlap.as_str()),
        report.simulation.is_none().then_some("A simulation gives the distribution of the gaps."),
        flown().any(|simulated| simulated.across_region.is_some()).then_some(
            "A region's first row is at the worst point that was found, and its second is the mean \
             of its places' own figures.",
        ),
        flown()
            .any(|simulated| reads_longer(simulated.mean_outage_s, longest_s(simulated)))
            .then_some(LONG_MEAN),
    ];
    let per_day = format!("{passes} per day");
    let headings =
        ["<Service", "<Where", "Limit", &per_day, "Mean gap", "Median", "95% under", "Longest"];
    Table::new("", headings)
        .with_rows(listed.iter().flat_map(rows).flatten())
        .with_footnote(footnotes.into_iter().flatten().join(" "))
}
