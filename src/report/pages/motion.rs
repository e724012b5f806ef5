//! The pages of `drift` and `disperse`.

use itertools::Itertools;
use serde_json::json;

use super::{Extent, Page, or_dash, time, titled};
use crate::report::csv::Records;
use crate::report::{Block, Table, csv};
use crate::study::results::{
    Dispersal, Drift, Meeting, PlaneDrift, PlaneSpreading, Repair, Repaired, ServiceDrift,
    ServiceSpreading, Spreading,
};
use crate::text::{counted, listed, percent, trimmed};

fn degrees(value: f64) -> String {
    format!("{}°", trimmed(value, 1))
}

fn meeting(meeting: &Meeting) -> String {
    let planes = listed(&meeting.planes, 6);
    let within = degrees(meeting.within_deg);
    let at_start = degrees(meeting.at_start_deg);
    format!(
        "The planes {planes} come closest after {:.1} years, on {}. They are then within {within} \
         of each other, against {at_start} at the start.",
        meeting.after_years, meeting.date
    )
}

fn repair_table(repair: &Repair) -> Table {
    let row = |each: &Repaired| {
        [each.name.clone(), percent(each.at_start), percent(each.bunched), percent(each.repaired)]
    };
    let caption = format!(
        "The best plane to add on {}: {} at {:.0} km, inclined {}, with its node at {}. Simulated \
         over half a year:",
        repair.date,
        counted(repair.satellites, "satellite"),
        repair.altitude_km,
        degrees(repair.inclination_deg),
        degrees(repair.node_deg),
    );
    Table::new(caption, ["<Service", "At the start", "Then", "With the plane"])
        .with_rows(repair.services.iter().map(row))
}

/// Services across and years down, a few services at a time.
fn year_table(services: &[ServiceDrift], trials: usize) -> Table {
    let mut table = Table::new("", ["<Year from"]);
    services.iter().for_each(|service| table.add_column(&service.name));
    let row = |label: &str, cell: &dyn Fn(&ServiceDrift) -> String| {
        std::iter::once(label.to_owned()).chain(services.iter().map(cell)).collect_vec()
    };
    let years = services[0].years.iter().enumerate().map(|(index, year)| {
        row(&year.start, &|service| percent(service.years[index].availability))
    });
    let worst = [
        row("Worst 10 days", &|service| percent(service.worst_ten_days.availability)),
        row("They start on", &|service| service.worst_ten_days.start.clone()),
    ];
    if trials == 1 {
        return table.with_rows(years.chain(worst));
    }
    let unlucky = row("Worst in any mission", &|service| {
        percent(service.worst_ten_days_of_any_trial.availability)
    });
    table.with_rows(years.chain(worst).chain([unlucky])).with_footnote(
        "The worst 10 days are those of the median mission, and then the worst in any.",
    )
}

impl Page for Drift {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let plane = |plane: &PlaneDrift| {
            let altitude = format!("{:.0} km", plane.altitude_km);
            [
                plane.name.clone(),
                plane.satellites.to_string(),
                altitude,
                degrees(plane.inclination_deg),
                degrees(plane.node_deg),
                degrees(plane.node_deg_per_year),
            ]
        };
        let planes = Table::new(
            "",
            ["<Plane", "Satellites", "Altitude", "Inclination", "Node (RAAN)", "Drift per year"],
        )
        .with_rows(self.planes.iter().map(plane));
        let meetings = if self.meetings.is_empty() {
            vec!["No set of like planes bunches during the mission.".to_owned()]
        } else {
            self.meetings.iter().map(meeting).collect()
        };
        let basis = Block::Text(format!(
            "Availability is the mean of {}.",
            counted(self.trials, "simulated mission")
        ));
        let opening = meetings
            .into_iter()
            .map(Block::Answer)
            .chain([basis])
            .map(Some)
            .chain([planes.block()]);
        titled(
            &self.title,
            opening.chain(
                self.services
                    .chunks(4)
                    .map(|few| year_table(few, self.trials))
                    .chain(self.repair.iter().map(repair_table))
                    .map(Table::block),
            ),
        )
    }

    fn records(&self) -> Records<'_> {
        let records = self.services.iter().flat_map(|service| {
            service.years.iter().map(|year| csv::joined(&json!({ "service": service.name }), year))
        });
        Records::of_all(records.collect(), &[])
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}

fn spreading_tables(caption: &str, spreading: &Spreading) -> [Option<Block>; 2] {
    let plane = |plane: &PlaneSpreading| {
        let speeds = plane.separation_speeds_m_s.iter().map(|speed| trimmed(*speed, 3)).join(", ");
        let share = |bunching: f64| format!("{bunching:.2}");
        [
            plane.name.clone(),
            plane.launched.clone(),
            speeds,
            time(plane.spread_after_s),
            share(plane.mean_bunching),
            or_dash(plane.worst_bunching, share),
            share(plane.random_bunching),
        ]
    };
    let service = |each: &ServiceSpreading| {
        [
            each.name.clone(),
            percent(each.availability),
            percent(each.worst_ten_days.availability),
            each.worst_ten_days.start.clone(),
        ]
    };
    [
        Table::new(
            caption,
            ["<Plane", "<Launched", "<Speeds, m/s", "Spread in", "Mean", "Worst", "Random"],
        )
        .with_rows(spreading.planes.iter().map(plane))
        .with_footnote(
            "Mean and Worst are the plane's bunching, from its launch and from when it has spread. \
             Random is that of as many satellites at random phases.",
        )
        .block(),
        Table::new("", ["<Service", "Availability", "Worst 10 days", "From"])
            .with_rows(spreading.services.iter().map(service))
            .with_footnote("From the last launch on this page to the mission's end.")
            .block(),
    ]
}

impl Page for Dispersal {
    fn blocks(&self, _: Extent) -> Vec<Block> {
        let searched = self.searched.as_ref().map_or_else(String::new, |searched| {
            format!(", and {:.3} with the best speeds and dates found", searched.bunching)
        });
        let opening = [
            Block::Answer(format!(
                "Bunching over the mission is {:.3} as given{searched}.",
                self.given.bunching
            )),
            Block::Text(
                "Bunching is the share of an orbit that is further than half an even spacing from \
                 every satellite: 0 when they are evenly spread."
                    .into(),
            ),
        ];
        let tables = spreading_tables("As given:", &self.given).into_iter().chain(
            self.searched.iter().flat_map(|searched| spreading_tables("Best found:", searched)),
        );
        titled(&self.title, opening.map(Some).into_iter().chain(tables))
    }

    fn records(&self) -> Records<'_> {
        let choices = [("given", Some(&self.given)), ("searched", self.searched.as_ref())];
        let planes = choices.into_iter().flat_map(|(choice, each)| {
            each.into_iter().flat_map(|each| &each.planes).map(move |plane| (choice, plane))
        });
        Records::of_all(
            planes
                .map(|(choice, plane)| csv::joined(&json!({ "choice": choice }), plane))
                .collect(),
            &[],
        )
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
