//! Axes, and a figure drawn between two of them.

use super::canvas::{Figure, Frame, GRID, INK, LETTER, Pixel, Shape};
use super::labels::shortened_apart;
use crate::text::{amount, exact_percent};
use crate::time::{DAY_S, HOUR_S, YEAR_S};

/// The widths of a figure that takes half a row of the page, and of one that takes it all.
const WIDTH: f64 = 500.0;
const WIDE: f64 = 930.0;
/// A generous width of one digit.
const DIGIT: f64 = 8.5;
const LONGEST_LABEL: usize = 24;
/// On a scale of nines, anything better than this is drawn at this.
const MOST_NINES: f64 = 7.0;

pub fn nines(availability: f64) -> f64 {
    (-(1.0 - availability).log10()).clamp(0.0, MOST_NINES)
}

/// The unit for an axis of times up to this one: its length in seconds, and its symbol.
pub fn time_unit(longest_s: f64) -> (f64, &'static str) {
    let units = [(YEAR_S, "yr"), (DAY_S, "d"), (HOUR_S, "h"), (60.0, "min")];
    units.into_iter().find(|(unit_s, _)| longest_s > 2.0 * unit_s).unwrap_or((1.0, "s"))
}

pub struct Axis {
    label: String,
    scale: fn(f64) -> f64,
    /// Scaled, like the ticks' places.
    range: (f64, f64),
    ticks: Vec<(f64, String)>,
}

fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values
        .into_iter()
        .filter(|value| value.is_finite())
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value), high.max(value))
        });
    if low > high { (0.0, 1.0) } else { (low, high) }
}

/// The round values that span a range in about so many steps.
pub fn round_steps(low: f64, high: f64, steps: f64) -> Vec<f64> {
    let rough = if high > low { (high - low) / steps } else { low.abs().max(1.0) / 10.0 };
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|&step| step >= rough * 0.999)
        .unwrap_or(rough);
    let first = (low / step + 1e-9).floor() as i64;
    let last = (high / step - 1e-9).ceil() as i64;
    (first..=last.max(first + 1)).map(|k| k as f64 * step).collect()
}

impl Axis {
    pub fn ticked(label: &str, range: (f64, f64), ticks: Vec<(f64, String)>) -> Self {
        Self { label: label.to_owned(), scale: |value| value, range, ticks }
    }

    pub fn linear(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let (low, high) = extent(values.iter().copied());
        // Counts get no ticks between whole numbers.
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        let steps = if are_whole && high - low < 6.0 {
            round_steps(low, high.max(low + 1.0), (high - low).max(1.0))
        } else {
            round_steps(low, high, 6.0)
        };
        Self::ticked(
            label,
            (steps[0], steps[steps.len() - 1]),
            steps.iter().map(|&value| (value, amount(value))).collect(),
        )
    }

    /// An axis whose ticks are round in a unit of this size, and are worded by `show`.
    pub fn in_unit(
        label: &str,
        values: impl IntoIterator<Item = f64>,
        unit: f64,
        show: impl Fn(f64) -> String,
    ) -> Self {
        let Self { range, ticks, .. } =
            Self::linear("", values.into_iter().map(|value| value / unit));
        let ticks = ticks.into_iter().map(|(at, _)| (at * unit, show(at * unit))).collect();
        Self::ticked(label, (range.0 * unit, range.1 * unit), ticks)
    }

    /// An axis of angles. A wide one has its ticks at multiples of 15°, so that it ends at 90°.
    pub fn degrees(label: &str, values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = extent(values.clone());
        let show = |degrees: f64| format!("{}°", amount(degrees));
        if high - low < 60.0 {
            return Self::in_unit(label, values, 1.0, show);
        }
        let step = if high - low > 90.0 { 30.0 } else { 15.0 };
        let steps = (low / step).floor() as i32..=(high / step).ceil() as i32;
        let range = (step * f64::from(*steps.start()), step * f64::from(*steps.end()));
        let ticks = steps.map(|count| step * f64::from(count)).map(|at| (at, show(at)));
        Self::ticked(label, range, ticks.collect())
    }

    /// This axis, longer at each end by a share of its length, so that labels fit beside points.
    pub fn padded(self, [before, after]: [f64; 2]) -> Self {
        let (low, high) = self.range;
        Self { range: (low - before * (high - low), high + after * (high - low)), ..self }
    }

    pub fn from_zero(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self::linear(label, values.into_iter().chain([0.0]))
    }

    /// Availability, with each further nine as far from the last.
    pub fn availability(
        label: &str,
        values: impl IntoIterator<Item = f64>,
        most_ticks: usize,
    ) -> Self {
        let (low, high) = extent(values.into_iter().map(nines));
        let pad = (0.06 * (high - low)).max(0.1);
        let range = ((low - pad).max(0.0), high + pad);
        let ticks = |factors: &[f64]| -> Vec<(f64, String)> {
            let outages = itertools::iproduct!(0..=MOST_NINES as i32, factors)
                .map(|(decade, factor)| factor / 10f64.powi(decade + 1));
            outages
                .map(|outage| (-outage.log10(), exact_percent(1.0 - outage)))
                .filter(|(at, _)| (range.0..=range.1.min(MOST_NINES + 1e-6)).contains(at))
                .collect()
        };
        let choices =
            [&[10.0, 8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.5][..], &[10.0, 5.0, 2.0], &[10.0, 3.0]]
                .map(ticks);
        let mut ticks = choices
            .into_iter()
            .find(|ticks| ticks.len() <= most_ticks)
            .unwrap_or_else(|| ticks(&[10.0]));
        ticks = ticks.iter().step_by(ticks.len().div_ceil(most_ticks).max(1)).cloned().collect();
        ticks
            .iter_mut()
            .filter(|(at, _)| *at > MOST_NINES - 1e-6)
            .for_each(|(_, text)| *text = format!("≥{text}"));
        Self { label: label.to_owned(), scale: nines, range, ticks }
    }

    /// Shares from a thousandth up to all, by powers of ten.
    pub fn shares(label: &str) -> Self {
        let ticks = (0..=3)
            .map(|decade| (-f64::from(decade), exact_percent(0.1f64.powi(decade))))
            .collect();
        Self { label: label.to_owned(), scale: f64::log10, range: (-3.0, 0.0), ticks }
    }

    /// Values above zero, by powers of ten.
    pub fn decades(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().map(f64::log10));
        let range = (low.floor(), high.ceil().max(low.floor() + 1.0));
        let tick = |decade: i32| (f64::from(decade), 10f64.powi(decade).to_string());
        let ticks = (range.0 as i32..=range.1 as i32).map(tick).collect();
        Self { label: label.to_owned(), scale: f64::log10, range, ticks }
    }

    /// Rows from the top down, numbered from zero.
    pub fn rows(names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<(f64, String)> =
            names.into_iter().enumerate().map(|(row, name)| (row as f64, name)).collect();
        Self::ticked("", (ticks.len() as f64 - 0.5, -0.5), ticks)
    }

    fn share(&self, scaled: f64) -> f64 {
        (scaled - self.range.0) / (self.range.1 - self.range.0)
    }
}

pub struct Plot {
    pub figure: Figure,
    x: Axis,
    y: Axis,
}

impl Plot {
    pub fn new(
        title: impl Into<String>,
        caption: impl Into<String>,
        x: Axis,
        y: Axis,
        height: f64,
    ) -> Self {
        Self::sized(title.into(), caption.into(), x, y, (WIDTH, height))
    }

    /// A plot that takes a whole row of the page.
    pub fn wide(title: String, caption: String, x: Axis, y: Axis, height: f64) -> Self {
        Self::sized(title, caption, x, y, (WIDE, height))
    }

    fn sized(title: String, caption: String, x: Axis, y: Axis, (width, height): Pixel) -> Self {
        let widest = y
            .ticks
            .iter()
            .map(|(_, text)| text.chars().count().min(LONGEST_LABEL))
            .max()
            .unwrap_or(0) as f64;
        let left = 12.0 + LETTER * widest + if y.label.is_empty() { 0.0 } else { 22.0 };
        let frame = Frame { left, top: 12.0, width: width - left - 24.0, height };
        let figure = Figure {
            title,
            caption,
            width,
            height: frame.bottom() + 46.0,
            is_wide: width > WIDTH,
            frame,
            shapes: Vec::new(),
            globe: None,
        };
        let mut plot = Self { figure, x, y };
        plot.draw_axes();
        plot
    }

    fn draw_axes(&mut self) {
        let frame = self.figure.frame;
        let width = self.figure.width;
        let shapes = &mut self.figure.shapes;
        let mut labelled_to = f64::NEG_INFINITY;
        for (at, text) in &self.x.ticks {
            let x = frame.left + frame.width * self.x.share(*at);
            shapes.push(Shape::line([(x, frame.top), (x, frame.bottom())], GRID, 1.0));
            let half = DIGIT * text.chars().count() as f64 / 2.0;
            let middle = x.min(width - half);
            // A label that would run into the one before it is left out.
            if middle - half > labelled_to {
                shapes.push(Shape::label((middle, frame.bottom() + 13.0), text, "middle"));
                labelled_to = middle + half;
            }
        }
        let names: Vec<&str> = self.y.ticks.iter().map(|(_, text)| text.as_str()).collect();
        for ((at, text), label) in self.y.ticks.iter().zip(shortened_apart(&names, LONGEST_LABEL)) {
            let y = frame.bottom() - frame.height * self.y.share(*at);
            shapes.extend([
                Shape::line([(frame.left, y), (frame.right(), y)], GRID, 1.0),
                Shape::label((frame.left - 6.0, y), &label, "end").tip(text),
            ]);
        }
        let middle = frame.top + frame.height / 2.0;
        shapes.extend([
            Shape::line(
                [
                    (frame.left, frame.top),
                    (frame.left, frame.bottom()),
                    (frame.right(), frame.bottom()),
                ],
                INK,
                1.0,
            ),
            Shape::label(
                (frame.left + frame.width / 2.0, frame.bottom() + 33.0),
                &self.x.label,
                "middle",
            ),
            Shape::label((10.0, middle), &self.y.label, "middle")
                .with("transform", format!("rotate(-90 10 {middle})")),
        ]);
    }

    /// Values beyond an axis are drawn at its end.
    pub fn at(&self, x: f64, y: f64) -> Pixel {
        let frame = self.figure.frame;
        let share = |axis: &Axis, value: f64| axis.share((axis.scale)(value)).clamp(0.0, 1.0);
        (
            frame.left + frame.width * share(&self.x, x),
            frame.bottom() - frame.height * share(&self.y, y),
        )
    }

    pub fn add(&mut self, shape: Shape) {
        self.figure.shapes.push(shape);
    }

    /// A line through points, each with a dot that tells its value.
    pub fn add_series(&mut self, points: &[(f64, f64, String)], colour: &str) {
        self.add(Shape::line(
            points.iter().map(|(x, y, _)| self.at(*x, *y)).collect::<Vec<_>>(),
            colour,
            2.0,
        ));
        for (x, y, tip) in points {
            self.add(
                Shape::dot(self.at(*x, *y), if points.len() > 30 { 2.2 } else { 3.5 }, colour)
                    .tip(tip),
            );
        }
    }
}
