//! The chart that ends a trade study: cost against service, with the design at each point named.

use itertools::Itertools;

use super::canvas::{Figure, Frame, INK, LETTER, Mark, Pixel, Shape, colour};
use super::plot::{Axis, Plot};
use crate::study::results::{Arrangement, MixEntry, Status};
use crate::text::{counted, money, money_at_least, trimmed};

/// A point's label names so many of its design's orbits.
pub const MOST_ORBITS: usize = 3;
/// With the page's width, this gives about the shape of a slide.
const HEIGHT: f64 = 400.0;
const LINE_HEIGHT: f64 = 15.0;
/// The labels' letters are a little smaller than the page's.
const FONT_SIZE: f64 = 12.0;
const LABEL_LETTER: f64 = 0.9 * LETTER;

pub struct TradePoint {
    pub at: (f64, f64),
    pub heading: String,
    pub design: Vec<String>,
    pub status: Status,
    /// The value on the upright axis below which no design lies.
    pub bound: Option<f64>,
}

/// "24 satellites, cost 120".
pub fn size(satellites: Option<u64>, cost: Option<f64>) -> String {
    let satellites = satellites.unwrap_or(0);
    match cost.filter(|&cost| cost != satellites as f64) {
        Some(cost) => format!("{}, cost {}", counted(satellites, "satellite"), money(cost)),
        None => counted(satellites, "satellite"),
    }
}

/// "Walker 24/3/1 at 600 km, 53°".
fn orbit_line(entry: &MixEntry) -> String {
    let what = match &entry.walker {
        Some(pattern) if entry.groups > 1 => format!("{} × Walker {pattern}", entry.groups),
        Some(pattern) => format!("Walker {pattern}"),
        None => entry.satellites.to_string(),
    };
    if let (Arrangement::Slot, Some(lon_deg)) = (entry.phasing, entry.longitude_deg) {
        return format!("{what} geostationary at {}°", trimmed(lon_deg, 1));
    }
    let altitude = match entry.altitude_km {
        Some(km) => format!("{km:.0}"),
        None => format!("{:.0}×{:.0}", entry.perigee_km, entry.apogee_km),
    };
    let local_time = entry.ltan.iter().chain(&entry.ltdn).map(|time| format!(", {time}")).join("");
    format!("{what} at {altitude} km, {}°{local_time}", trimmed(entry.inclination_deg, 1))
}

/// A line for each of a design's largest orbits, and one that counts the rest.
pub fn design_lines(mix: &[MixEntry], most: usize) -> Vec<String> {
    let largest = mix.iter().sorted_by_key(|entry| std::cmp::Reverse(entry.satellites));
    let rest =
        (mix.len() > most).then(|| format!("and {}", counted(mix.len() - most, "more orbit")));
    largest.take(most).map(orbit_line).chain(rest).collect()
}

/// The empty chart, with room for labels round its points. One point makes no chart.
pub fn plot(
    title: String,
    caption: String,
    x: Axis,
    y: Axis,
    points: &[TradePoint],
) -> Option<Plot> {
    let x = x.padded([0.08, 0.12]);
    let y = y.padded([0.0, 0.15]);
    (points.len() > 1).then(|| Plot::wide(title, caption, x, y, HEIGHT))
}

fn overlap(one: &Frame, other: &Frame) -> bool {
    one.left < other.right()
        && other.left < one.right()
        && one.top < other.bottom()
        && other.top < one.bottom()
}

/// The nearest place beside a point for a label of this size, inside the frame and clear of others.
fn free_place(
    (x, y): Pixel,
    (width, height): Pixel,
    frame: Frame,
    taken: &[Frame],
) -> Option<Frame> {
    let corners = |away: f64| {
        let lefts = [x + 7.0, x - 7.0 - width];
        let tops = [y - away - height, y + away];
        itertools::iproduct!(tops, lefts).map(|(top, left)| Frame { left, top, width, height })
    };
    let is_free = |label: &Frame| {
        let is_inside = frame.left <= label.left
            && label.right() <= frame.right()
            && frame.top <= label.top
            && label.bottom() <= frame.bottom();
        is_inside && !taken.iter().any(|other| overlap(label, other))
    };
    [7.0, 25.0, 45.0, 70.0].into_iter().flat_map(corners).find(is_free)
}

/// Writes a label into its place, with a line to its point.
fn add_label(plot: &mut Plot, (x, y): Pixel, place: Frame, lines: &[&String]) {
    let is_on_right = place.left > x;
    let (edge, anchor) = if is_on_right { (place.left, "start") } else { (place.right(), "end") };
    let corner = (edge, if place.top > y { place.top } else { place.bottom() });
    plot.add(Shape::line([(x, y), corner], INK, 0.6));
    for (row, line) in (0..).map(f64::from).zip(lines) {
        let label = Shape::label((edge, place.top + (row + 0.5) * LINE_HEIGHT), line, anchor)
            .with("font-size", FONT_SIZE)
            .with("font-weight", if row == 0.0 { 600 } else { 400 });
        plot.add(label.stroked("#fff", 3.0).with("paint-order", "stroke"));
    }
}

/// Names each point beside it. One that has no room gets a number, and the lines that this returns.
fn add_labels(plot: &mut Plot, points: &[TradePoint]) -> Vec<String> {
    let pixels = points.iter().map(|point| plot.at(point.at.0, point.at.1)).collect_vec();
    let round_point =
        |&(x, y): &Pixel| Frame { left: x - 6.0, top: y - 6.0, width: 12.0, height: 12.0 };
    let mut taken = pixels.iter().map(round_point).collect_vec();
    let mut key = Vec::new();
    for (point, &pixel) in points.iter().zip(&pixels) {
        let number = format!("({})", key.len() + 1);
        let whole = std::iter::once(&point.heading).chain(&point.design).collect_vec();
        let place_for = |lines: &[&String]| {
            let letters = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
            let size = (LABEL_LETTER * letters as f64, LINE_HEIGHT * lines.len() as f64);
            free_place(pixel, size, plot.figure.frame, &taken)
        };
        let (place, lines) = match place_for(&whole) {
            Some(place) => (Some(place), whole),
            None => {
                key.push(format!("{number} {}", whole.iter().join("; ")));
                (place_for(&[&number]), vec![&number])
            }
        };
        if let Some(place) = place {
            add_label(plot, pixel, place, &lines);
            taken.push(place);
        }
    }
    key
}

/// Draws the points with their bounds and their labels, and then the legend.
pub fn finish(mut plot: Plot, points: &[TradePoint], mut legend: Vec<(Mark, String)>) -> Figure {
    let is_open = |point: &&TradePoint| point.status == Status::Feasible;
    let bounded = points.iter().filter(is_open).filter_map(|point| Some((point, point.bound?)));
    let bounded = bounded.filter(|&(_, bound)| bound > 0.0).collect_vec();
    for &(TradePoint { at: (x, y), .. }, bound) in &bounded {
        let line = Shape::line([plot.at(*x, *y), plot.at(*x, bound)], colour(0), 1.8).dashed();
        plot.add(
            line.tip(format!("no design of the kinds searched is below {}", money_at_least(bound))),
        );
    }
    let key = add_labels(&mut plot, points);
    for point in points {
        let mark = if is_open(&point) { Shape::ring } else { Shape::dot };
        let tip = format!("{}; {}", point.heading, point.design.join("; "));
        plot.add(mark(plot.at(point.at.0, point.at.1), 4.5, colour(0)).tip(tip));
    }
    let has = |status: Status| points.iter().any(|point| point.status == status);
    let marks = [
        (has(Status::Optimal), Mark::Dot(colour(0)), "proved best of the kinds searched"),
        (has(Status::Feasible), Mark::Ring(colour(0)), "best found, not proved"),
        (!bounded.is_empty(), Mark::Dashes(colour(0)), "down to its bound"),
    ];
    let drawn = marks.into_iter().filter(|(is_drawn, ..)| *is_drawn);
    legend.extend(drawn.map(|(_, mark, name)| (mark, name.to_owned())));
    let mut figure = plot.figure;
    figure.add_legend(legend);
    for line in key {
        let label = Shape::label((8.0, figure.height + 4.0), &line, "start");
        figure.shapes.push(label.with("font-size", FONT_SIZE));
        figure.height += LINE_HEIGHT + 2.0;
    }
    figure
}
