//! Predicts each service, and adds the predicted figures to a report.

use std::time::Duration;

use rayon::prelude::*;

use super::figures::{availability, positive_finite};
use super::notes::{cutoff_name, epoch_notes, note_drifted_planes, why_unprovable};
use crate::cutoff::Cutoff;
use crate::design::Purchase;
use crate::earth::Point;
use crate::error::Error;
use crate::estimate::{Assessment, Estimator, GroupCopies, LengthFigure};
use crate::problem::{Problem, Region, Service, Statistic, Target};
use crate::progress::Progress;
use crate::study::results::{
    Basis, DemandReport, LengthReport, PassName, Predicted, RegionReport, Report, ServiceReport,
};
use crate::text::exact_duration;
use crate::verdict::{Judge, Verdict};

/// The time allowed past the cutoff, so that a design which a search found at the last moment still
/// gets its figures.
const PREDICTION_GRACE: Duration = Duration::from_secs(1);

/// Predicts every service `at_s` into the mission. It returns `None` if the cutoff comes first.
pub fn assess_all(
    estimator: &Estimator,
    purchases: &[Purchase],
    at_s: f64,
    progress: &Progress,
) -> Option<Vec<Assessment>> {
    let groups = GroupCopies::of(purchases);
    let services = estimator.problem.services.len();
    progress.begin("predicting", services as u64);
    estimator.meter.before(&progress.cutoff.with_grace(PREDICTION_GRACE), || {
        estimator.measure_stations(&groups, at_s);
        let assessments =
            (0..services).into_par_iter().map(|service| estimator.assess(service, &groups, at_s));
        assessments.inspect(|_| progress.advance(1)).collect()
    })
}

/// Returns the place at which each service is predicted to be worst. It fails if the cutoff comes
/// first.
pub fn worst_targets(
    estimator: &Estimator,
    purchases: &[Purchase],
    at_s: f64,
    progress: &Progress,
) -> Result<Vec<Target>, Error> {
    let assessments =
        assess_all(estimator, purchases, at_s, progress).ok_or_else(|| progress.why_cut_short())?;
    Ok(assessments.iter().map(|assessment| assessment.target).collect())
}

/// Lists the services without figures or verdicts, and notes that the cutoff came before them.
pub fn add_unpredicted(report: &mut Report, problem: &Problem, cutoff: &Cutoff) {
    let unknown = |service: usize| {
        let assessment = Assessment::unknown(Target { service, point: None });
        let mut blank =
            predicted_service(Judge::at_end(problem), &assessment, problem.mission_end_s(), None);
        blank.predicted.availability = f64::NAN;
        blank.predicted.plain_availability = f64::NAN;
        ServiceReport { verdict: Verdict::Unknown, ..blank }
    };
    report.services = (0..problem.services.len()).map(unknown).collect();
    let ended_by = cutoff_name(cutoff, report.naming);
    report.note(format!(
        "{ended_by} came before the services were worked out, so they have no figures and no \
         verdict"
    ));
}

/// The report of one service from its prediction alone. `allowed` is the outage that a search sized
/// the design for.
pub fn predicted_service(
    judge: Judge,
    assessment: &Assessment,
    at_s: f64,
    allowed: Option<f64>,
) -> ServiceReport {
    let problem = judge.problem;
    let target = assessment.target;
    let service = &problem.services[target.service];
    let ruling = judge.by_prediction(assessment);
    let lengths_s = assessment.lengths.iter().map(|figure| figure.length_s);
    // A limit on the daily volume comes last among the limits, and is reported in other fields.
    let of_gaps = assessment.lengths.iter().take(service.gap_limits().count());
    ServiceReport {
        name: service.name.clone(),
        required: service.availability,
        margin: Some(service.margin(assessment.outage, lengths_s))
            .filter(|margin| margin.is_finite() && !service.must_never_be_out()),
        method: judge.method(assessment),
        verdict: ruling.verdict(),
        missed: ruling.missed.clone(),
        basis: Basis {
            target,
            at_s,
            allowed,
            is_predicted_to_miss: ruling.evidence == Verdict::Missed,
        },
        ruling,
        binding: None,
        lowest_elevation: None,
        paths: service.paths,
        max_wait_s: service.max_wait_s,
        max_revisit_s: service.max_revisit_s(),
        deliver_to: service
            .deliver_to
            .iter()
            .map(|&station| problem.stations[station].name.clone())
            .collect(),
        max_latency_s: service.conditions.max_latency_s,
        min_bytes_per_day: service.min_daily_bytes,
        demand: service.demand.map(|demand| DemandReport {
            demand_bit_s: demand.rate_bps,
            carried_bit_s: demand.rate_bps * (1.0 - assessment.outage),
            satellite_load: None,
            load_in_view: None,
            places: Vec::new(),
        }),
        link_budgets: Vec::new(),
        length_limits: of_gaps.map(length_report).collect(),
        pass_name: pass_name(service, assessment),
        unpredicted: service.left_out_of_prediction(),
        has_dop_limit: service.dop_limits.is_some(),
        is_radar: service.conditions.radar.is_some(),
        guard_s: service.guard_s,
        max_mean_outage_s: service.length_limit_s(Statistic::Mean),
        max_outage_s: service.max_outage_s,
        date: None,
        region: service
            .region
            .as_ref()
            .zip(target.point)
            .map(|(region, point)| region_report(service, region, point, assessment)),
        predicted: predicted(service, assessment),
        simulated: None,
    }
}

fn predicted(service: &Service, assessment: &Assessment) -> Predicted {
    // Only the lengths of gaps in coverage are predicted. The outages of a delivery or of a
    // position fix are not such gaps.
    let length =
        |length_s: f64| if service.are_outages_gaps() { positive_finite(length_s) } else { None };
    Predicted {
        availability: availability(assessment.outage),
        sampling_error: Some(assessment.sampling_error).filter(|&error| error > 0.0),
        plain_availability: availability(assessment.plain_outage),
        mean_outage_s: length(assessment.mean_outage_s),
        mean_uptime_s: length(assessment.mean_uptime_s),
        after_satellite_loss: None,
        after_plane_loss: None,
        chance_continuous: None,
        bytes_per_day: assessment.bytes_per_day,
    }
}

/// Decides whether a report calls a service's passes looks or contacts, or does not speak of them.
fn pass_name(service: &Service, assessment: &Assessment) -> PassName {
    let is_mostly_out = assessment.plain_outage > 0.5 && service.max_wait_s.is_none();
    match service.are_outages_gaps() && service.demand.is_none() {
        true if service.has_looks() => PassName::Look,
        true if is_mostly_out && service.paths == 1 => PassName::Contact,
        _ => PassName::None,
    }
}

fn length_report(figure: &LengthFigure) -> LengthReport {
    LengthReport {
        key: figure.limit.requirement.key(),
        statistic: figure.limit.statistic,
        limit_s: figure.limit.most_s,
        predicted_s: Some(figure.length_s).filter(|length_s| length_s.is_finite()),
        sampling_error_s: positive_finite(figure.error_s),
        simulated_s: None,
        simulated_ci_s: None,
    }
}

/// The predicted figures of a service's region, whose worst point is `worst`.
fn region_report(
    service: &Service,
    region: &Region,
    worst: Point,
    assessment: &Assessment,
) -> RegionReport {
    // A gap between the grid's points must keep the mean from reading as 100%.
    let least_outage = if assessment.outage > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
    let mean = assessment.length(Statistic::Mean);
    let longest_at = mean.and_then(|figure| figure.worst_at);
    RegionReport {
        across: if service.is_averaged() { "mean" } else { "worst" },
        worst_availability: availability(assessment.worst_outage),
        worst_lat_deg: worst.lat_deg,
        worst_lon_deg: worst.lon_deg,
        mean_availability: assessment
            .region_mean_outage
            .map(|mean| availability(mean.max(least_outage))),
        worst_mean_outage_s: mean.and_then(|figure| positive_finite(figure.worst_s)),
        longest_outage_lat_deg: longest_at.map(|point| point.lat_deg),
        longest_outage_lon_deg: longest_at.map(|point| point.lon_deg),
        simulated_lat_deg: None,
        simulated_lon_deg: None,
        spacing_deg: region.spacing_deg,
    }
}

/// Adds each service's predicted figures at the end of the mission, and the notes that go with
/// them. `allowed` has the outage that each service was sized for, if the design comes from a
/// search.
pub fn add_predictions(
    report: &mut Report,
    estimator: &Estimator,
    assessments: &[Assessment],
    allowed: Option<&[f64]>,
) {
    let judge = Judge::at_end(estimator.problem);
    let at_s = estimator.problem.mission_end_s();

    let service_report = |(index, assessment)| {
        predicted_service(judge, assessment, at_s, allowed.map(|allowed: &[f64]| allowed[index]))
    };
    report.services = assessments.iter().enumerate().map(service_report).collect();
    report.targets = assessments.iter().map(|assessment| assessment.target).collect();
    report.mission_time_s = positive_finite(at_s);
    let unsettled =
        report.services.iter().zip(assessments).filter(|(_, assessment)| assessment.unsettled);
    let notes = unsettled.map(|(service, _)| match service.max_wait_s {
        None if service.has_dop_limit => {
            format!(
                "{}: the limit on DOP was never seen to break, but that could not be proved",
                service.name
            )
        }
        None => format!(
            "{}: no gap was found, but continuous coverage could not be proved",
            service.name
        ),
        Some(wait_s) => {
            format!(
                "{}: no gap over {} was found, but none could be ruled out",
                service.name,
                exact_duration(wait_s)
            )
        }
    });
    report.add_notes(notes.collect::<Vec<_>>());
    let is_serving = |purchase: &&Purchase| purchase.timing.survival(estimator.problem, at_s) > 0.0;
    let serving =
        estimator.in_orbit.groups.iter().filter(is_serving).map(Purchase::satellites).sum::<u64>();
    let idle = report.flying - serving - estimator.in_orbit.fixed_satellites(at_s) as u64;
    if idle > 0 {
        report.note(format!(
            "{idle} of the {} flying are not in service when the design is judged, and do not \
             count",
            report.flying
        ));
    }
    let unproved = estimator.problem.unprovable_services().filter(|service| {
        report
            .services
            .iter()
            .any(|reported| reported.name == service.name && reported.verdict != Verdict::Met)
    });
    let notes = unproved.map(|service| format!("{}: {}", service.name, why_unprovable(service)));
    report.add_notes(notes.collect::<Vec<_>>());
    report.add_notes(epoch_notes(estimator.problem, at_s));
    note_drifted_planes(report, judge);
}
