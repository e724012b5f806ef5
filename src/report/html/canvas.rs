//! A figure as a list of SVG shapes, in pixels.

use serde::Serialize;

use super::labels::shortened_apart;
use crate::text::{printable, trimmed};

/// Okabe and Ito's colours, which stay apart under every kind of colour blindness.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
pub const INK: &str = "#1c2430";
pub const GRID: &str = "#e1e5ea";
/// A generous width of one letter, for laying out labels.
pub const LETTER: f64 = 7.3;

pub fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub type Pixel = (f64, f64);

#[derive(Debug, Clone, Serialize)]
pub struct Shape {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    /// Shown on hover.
    tip: String,
    is_clipped: bool,
}

impl Shape {
    fn new(tag: &'static str, numbers: &[(&'static str, f64)]) -> Self {
        let attributes = numbers.iter().map(|&(name, value)| (name, trimmed(value, 2))).collect();
        Self { tag, attributes, text: String::new(), tip: String::new(), is_clipped: false }
    }

    pub fn rect((left, top): Pixel, (right, bottom): Pixel, fill: &str) -> Self {
        let numbers = [
            ("x", left.min(right)),
            ("y", top.min(bottom)),
            ("width", (right - left).abs()),
            ("height", (bottom - top).abs()),
        ];
        Self::new("rect", &numbers).with("fill", fill)
    }

    pub fn dot((x, y): Pixel, radius: f64, fill: &str) -> Self {
        Self::new("circle", &[("cx", x), ("cy", y), ("r", radius)]).with("fill", fill)
    }

    pub fn ring(centre: Pixel, radius: f64, stroke: &str) -> Self {
        Self::dot(centre, radius, "#fff").stroked(stroke, 2.0)
    }

    pub fn diamond((x, y): Pixel, stroke: &str) -> Self {
        Self::area([vec![(x - 6.0, y), (x, y - 6.0), (x + 6.0, y), (x, y + 6.0)]], "transparent")
            .stroked(stroke, 1.5)
    }

    fn path(runs: impl IntoIterator<Item = Vec<Pixel>>, ending: &str) -> Self {
        let run = |points: Vec<Pixel>| {
            let steps =
                points.iter().map(|(x, y)| format!("{} {}", trimmed(*x, 1), trimmed(*y, 1)));
            format!("M{}{ending}", itertools::Itertools::dedup(steps).collect::<Vec<_>>().join(" "))
        };
        Self::new("path", &[]).with(
            "d",
            runs.into_iter().filter(|points| !points.is_empty()).map(run).collect::<String>(),
        )
    }

    pub fn lines(runs: impl IntoIterator<Item = Vec<Pixel>>, stroke: &str, width: f64) -> Self {
        Self::path(runs, "").with("fill", "none").stroked(stroke, width)
    }

    pub fn line(points: impl Into<Vec<Pixel>>, stroke: &str, width: f64) -> Self {
        Self::lines([points.into()], stroke, width)
    }

    pub fn area(rings: impl IntoIterator<Item = Vec<Pixel>>, fill: &str) -> Self {
        Self::path(rings, "Z").with("fill", fill).with("fill-rule", "evenodd")
    }

    /// `anchor` is start, middle or end; `at` is halfway up the letters.
    pub fn label((x, y): Pixel, text: &str, anchor: &str) -> Self {
        Self { text: printable(text), ..Self::new("text", &[("x", x), ("y", y + 4.5)]) }
            .with("text-anchor", anchor)
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn stroked(self, stroke: &str, width: f64) -> Self {
        self.with("stroke", stroke).with("stroke-width", width).with("stroke-linejoin", "round")
    }

    pub fn dashed(self) -> Self {
        self.with("stroke-dasharray", "6 4")
    }

    pub fn tip(self, tip: impl AsRef<str>) -> Self {
        Self { tip: printable(tip.as_ref()), ..self }
    }

    pub fn clipped(self) -> Self {
        Self { is_clipped: true, ..self }
    }
}

/// The part of a figure that holds the data.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Figure {
    pub title: String,
    pub caption: String,
    pub width: f64,
    pub height: f64,
    pub is_wide: bool,
    pub frame: Frame,
    pub shapes: Vec<Shape>,
    /// For a figure that the browser draws, what it draws from, as JSON.
    pub globe: Option<String>,
}

/// How a series is marked in a legend.
#[derive(Clone, Copy)]
pub enum Mark<'a> {
    Line(&'a str),
    Dashes(&'a str),
    Dot(&'a str),
    Ring(&'a str),
    Diamond(&'a str),
    Patch(&'a str),
}

impl Figure {
    /// Adds a legend below, in as many rows as it takes.
    pub fn add_legend<'a>(&mut self, entries: impl IntoIterator<Item = (Mark<'a>, String)>) {
        let mut x = 8.0;
        let mut y = self.height + 10.0;
        let entries: Vec<(Mark, String)> = entries.into_iter().collect();
        let texts: Vec<&str> = entries.iter().map(|(_, text)| text.as_str()).collect();
        for (&(mark, ref text), shown) in entries.iter().zip(shortened_apart(&texts, 44)) {
            // The names of candidates are mostly digits and `@`, which are wider than letters.
            let width =
                40.0 + LETTER * (shown.chars().count() + 2 * shown.matches('@').count()) as f64;
            if x > 8.0 && x + width > self.width + 14.0 {
                (x, y) = (8.0, y + 20.0);
            }
            self.shapes.push(match mark {
                Mark::Line(colour) => Shape::line([(x, y), (x + 18.0, y)], colour, 2.5),
                Mark::Dashes(colour) => Shape::line([(x, y), (x + 18.0, y)], colour, 1.8).dashed(),
                Mark::Dot(colour) => Shape::dot((x + 9.0, y), 4.0, colour),
                Mark::Ring(colour) => Shape::ring((x + 9.0, y), 4.0, colour),
                Mark::Diamond(colour) => Shape::diamond((x + 9.0, y), colour),
                Mark::Patch(colour) => {
                    Shape::rect((x, y - 6.0), (x + 18.0, y + 6.0), colour).stroked("#8a94a3", 0.5)
                }
            });
            self.shapes.push(Shape::label((x + 24.0, y), &shown, "start").tip(text));
            x += width;
        }
        self.height = y + 14.0;
    }
}
