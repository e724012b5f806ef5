//! The tables that a plan adds to a design's report.

use super::{Extent, or_blank, or_dash};
use super::{USUAL_ROWS, manifest, rough_percent, share_meeting};
use crate::problem::outage_score;
use crate::report::{Block, Table};
use crate::study::products::featured::tightest;
use crate::study::results::{Band, Report, Step, StepService, Year};
use crate::study::results::{Growth, MissionShare};
use crate::text::duration;
use crate::text::{money, percent};

/// The table of growth has a column for so many of the tightest services.
const GROWING_SERVICES: usize = 3;

pub fn tables(report: &Report, extent: Extent) -> Vec<Option<Block>> {
    let year = |year: &Year| {
        let launches = if report.launches.iter().any(|launch| launch.vehicle.is_some()) {
            year.launches.to_string()
        } else {
            String::new()
        };
        [year.start.clone(), launches, year.satellites.to_string(), money(year.cost)]
    };
    let mut tables = vec![
        Table::new("", ["<Year from", "Launches", "Satellites", "Spending"])
            .with_rows(report.years.iter().filter(|year| year.satellites > 0).map(year)),
        growth(report, extent),
        steps(report),
        missions(report, extent),
    ];
    if extent.is_all() && report.services.len() > 1 {
        tables.extend((0..report.services.len()).map(|index| one_service(report, index)));
    }
    let texts = [worst_launch(report), reflights(report)].map(|text| text.map(Block::Text));
    tables.into_iter().map(Table::block).chain(texts).collect()
}

fn band(band: Band, show: impl Fn(f64) -> String) -> String {
    format!("{}–{}", show(band.p05), show(band.p95))
}

/// The due service with the least to spare.
fn tightest_due(step: &Step) -> Option<&StepService> {
    let spare =
        |service: &StepService| Some(outage_score(1.0 - service.predicted, service.required?));
    step.services
        .iter()
        .filter_map(|service| Some((spare(service)?, service)))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, service)| service)
}

fn steps(report: &Report) -> Table {
    let row = |step: &Step| {
        let only = if let [only] = &step.services[..] { Some(only) } else { None };
        let service = tightest_due(step).or(only);
        [
            step.end.clone(),
            format!("{:.1}", step.expected_satellites),
            or_blank(step.simulated_satellites, |fleet| band(fleet, |count| format!("{count:.0}"))),
            if report.services.len() > 1 {
                or_dash(service, |service| service.name.clone())
            } else {
                String::new()
            },
            or_dash(service, |service| percent(service.predicted)),
            or_blank(service.and_then(|service| service.simulated), |simulated| {
                band(simulated, percent)
            }),
        ]
    };
    Table::new(
        "",
        [
            "<Step ends",
            "Satellites working",
            "5–95% of missions",
            "<Tightest service due",
            "Predicted",
            "5–95% of missions",
        ],
    )
    .with_rows(report.steps.iter().map(row))
}

fn one_service(report: &Report, index: usize) -> Table {
    let row = |step: &Step| {
        let service = &step.services[index];
        let mean = or_blank(service.simulated, |each| percent(each.mean));
        let spread = or_blank(service.simulated, |each| band(each, percent));
        [
            step.end.clone(),
            if service.required.is_some() { "due" } else { "–" }.to_owned(),
            percent(service.predicted),
            mean,
            spread,
        ]
    };
    Table::new(
        report.services[index].name.clone(),
        ["<Step ends", "<", "Predicted", "Simulated", "5–95% of missions"],
    )
    .with_rows(report.steps.iter().map(row))
}

fn growth(report: &Report, extent: Extent) -> Table {
    let services = tightest(report, GROWING_SERVICES);
    let shown = report.growth.len().min(extent.rows(USUAL_ROWS));
    let row = |growth: &Growth| {
        let launch = &report.launches[growth.launch];
        let head = [
            launch.date.clone().unwrap_or_default(),
            manifest::planes(report, &[launch]),
            growth.satellites.to_string(),
            growth.date.clone(),
        ];
        head.into_iter()
            .chain(services.iter().map(|&service| percent(growth.predicted[service])))
            .collect::<Vec<_>>()
    };
    let mut table = Table::new("", ["<Launch", "<To planes", "Satellites so far", "<Figures for"]);
    services.iter().for_each(|&service| table.add_column(&report.services[service].name));
    table.caption = "The service that each launch brings".into();
    table.with_rows(report.growth.iter().take(shown).map(row)).with_footnote(
        extent.left_out(shown, report.growth.len(), "the first")
            + "Each row has the predicted availability if nothing more were launched, at the \
                   end of the first step in which that launch serves.",
    )
}

fn missions(report: &Report, extent: Extent) -> Table {
    let risk = report.risk.as_ref().filter(|risk| {
        !risk.services.is_empty() && report.simulation.as_ref().is_some_and(|run| run.random)
    });
    let row = |name: &str, share: &MissionShare| {
        [
            name.to_owned(),
            share_meeting(share.missions_meeting),
            share.missions_meeting_ci.map(rough_percent).join("–"),
        ]
    };
    let rows = risk.into_iter().flat_map(|risk| {
        let each_service = tightest(report, extent.rows(USUAL_ROWS))
            .into_iter()
            .map(|index| row(&report.services[index].name, &risk.services[index]));
        let all = if risk.services.len() > 1 { risk.all_services.as_ref() } else { None };
        each_service.chain(all.map(|all| row("All at once", all)))
    });
    let window = or_blank(report.simulation.as_ref(), |run| duration(run.duration_s));
    Table::new("", ["<Met in every step", "Share of missions", "99% interval"])
        .with_rows(rows)
        .with_footnote(format!(
            "A plan holds as a mean over missions, so single ones fall short. Each is flown for \
             {window} at the end of every step; deployment_share sizes for a share of them."
        ))
}

/// "the Heavy launch of 2031-01-01 to shell, planes 1–2".
fn launch_name(report: &Report, launch: usize) -> Option<String> {
    let launch = &report.launches[launch];
    let planes = or_blank(launch.planes.first(), |_| {
        format!(
            ", plane{} {}",
            if launch.planes.len() > 1 { "s" } else { "" },
            manifest::planes(report, &[launch])
        )
    });
    let vehicle = launch.vehicle.as_deref()?;
    let date = launch.date.as_deref()?;
    Some(format!("the {vehicle} launch of {date} to {}{planes}", launch.orbit))
}

fn worst_launch(report: &Report) -> Option<String> {
    let worst = report.risk.as_ref()?.worst_launch.as_ref()?;
    Some(format!(
        "The loss that would hurt most is that of {}: {} would fall from {} to {} by {}.",
        launch_name(report, worst.launch)?,
        worst.service,
        percent(worst.planned),
        percent(worst.predicted),
        worst.date
    ))
}

fn reflights(report: &Report) -> Option<String> {
    let risk = report.risk.as_ref()?;
    let cost = risk.cost?;
    let wait = or_blank(risk.reflight_wait.as_ref(), |wait| {
        match wait.service.as_ref().zip(wait.launch.and_then(|launch| launch_name(report, launch)))
        {
            Some((service, launch)) => format!(
                " After one lost launch, the longest that a service falls short until the \
                 reflight is {}: {service}, without {launch}.",
                duration(wait.wait_s)
            ),
            None => " After one lost launch, no service falls short until the reflight.".into(),
        }
    });
    Some(format!(
        "With its reflights, half of all missions cost {} or less, and 95% cost {} or less \
         (undiscounted). The tables leave reflights out, and no yearly limit or date holds them \
         back.{wait}",
        money(cost.median),
        money(cost.p95)
    ))
}
