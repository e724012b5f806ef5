//! Outages laid out by day and hour.

use chrono::{NaiveDate, NaiveDateTime, Timelike};

use crate::report::Block;
use crate::sky::Interval;
use crate::study::products::calendar::Calendar;
use crate::text::duration;
use crate::time::{DAY_S, after};

/// One day of a calendar, with times counted from its midnight.
pub struct Day {
    pub date: NaiveDate,
    /// The part that was simulated.
    pub flown: Interval,
    pub outages: Vec<Interval>,
}

pub fn days(calendar: &Calendar, start: NaiveDateTime) -> Vec<Day> {
    let lead_s = f64::from(start.num_seconds_from_midnight());
    let day = |index: usize| {
        let midnight_s = index as f64 * DAY_S - lead_s;
        let in_day = |each: &Interval| {
            Interval::new(each.start_s - midnight_s, each.end_s - midnight_s)
                .within(Interval::new(0.0, DAY_S))
        };
        Day {
            date: after(start, index as f64 * DAY_S).date(),
            flown: in_day(&Interval::new(0.0, calendar.duration_s)),
            outages: calendar
                .outages
                .iter()
                .map(in_day)
                .filter(|outage| outage.length_s() > 0.0)
                .collect(),
        }
    };
    (0..((lead_s + calendar.duration_s) / DAY_S).ceil() as usize).map(day).collect()
}

pub fn block(name: &str, calendar: &Calendar, start: NaiveDateTime) -> Block {
    const CELLS: usize = 72;
    if calendar.outages.is_empty() {
        let flown = duration(calendar.duration_s);
        return Block::Text(format!("{name} has no outage in {flown} of one deployment."));
    }
    let cell_s = DAY_S / CELLS as f64;
    let line = |day: Day| {
        let mark = |index: usize| {
            let cell = Interval::new(index as f64 * cell_s, (index + 1) as f64 * cell_s);
            match day.outages.iter().map(|outage| outage.within(cell).length_s()).sum::<f64>()
                / cell_s
            {
                _ if day.flown.within(cell).length_s() == 0.0 => ' ',
                0.0 => '·',
                ..0.33 => '▂',
                ..0.9 => '▅',
                _ => '█',
            }
        };
        format!("{} {}", day.date.format("%m-%d"), (0..CELLS).map(mark).collect::<String>())
    };
    let hours: String =
        (0..24).step_by(3).map(|hour| format!("{:<9}", format!("{hour:02}h"))).collect();
    let head = [
        format!("{name}, in one deployment; others differ"),
        "Each mark is 20 minutes. Out, or waiting too long: ▂ a little, ▅ much, █ all.".to_owned(),
        format!("UTC   {}", hours.trim_end()),
    ];
    Block::Verbatim(head.into_iter().chain(days(calendar, start).into_iter().map(line)).collect())
}
