//! KML's placemarks.

use geo::{Coord, Densify, Haversine, Length, LineString};
use itertools::Itertools;
use roxmltree::Node as Element;

use super::feature::{FeatureSet, MapFeature, MapShape, PropertyRoom, coordinate};
use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::counted;

/// KML draws a line along great circles. Straight pieces this short keep within a kilometre of that
/// below 80°.
const PIECE_M: f64 = 50_000.0;

pub fn read(source: &Source, notes: &mut Vec<String>) -> Read<FeatureSet> {
    let document = source.xml("save it again as KML")?;
    for (tag, what) in [("NetworkLink", "network link"), ("GroundOverlay", "image overlay")] {
        match within(document.root(), tag).count() {
            0 => {}
            count => notes.push(format!("{}: skipped {}", source.name(), counted(count, what))),
        }
    }
    let (blank_bytes, mut pieces) = (source.text.len() - source.text.trim_start().len(), 0.0);
    check_nesting(&document, source)?;
    let mut room = PropertyRoom::default();
    let feature = |placemark: Element| {
        let at = blank_bytes + placemark.range().start;
        let shapes =
            placemark.descendants().filter_map(|element| shape(element, &mut pieces).transpose());
        let shapes =
            shapes.collect::<Read<_>>().map_err(|error| error.at(source.place(at..at + 1)))?;
        let properties = properties(placemark);
        room.take(&properties).map_err(|error| error.at(source.place(at..at + 1)))?;
        Ok(MapFeature { properties, shapes })
    };
    let features: Vec<_> =
        within(document.root(), "Placemark").map(feature).collect::<Read<_>>()?;
    if features.is_empty() {
        let fix = "save the places themselves, and not a link to them or an image";
        return Err(InputError::new(format!("{} holds no placemark", source.name()), fix));
    }
    Ok(FeatureSet { name: source.name(), is_drawn: true, features })
}

/// What lies within several of its own kind would be read once for each of them.
fn check_nesting(document: &roxmltree::Document, source: &Source) -> Read<()> {
    const NEVER_NESTED: [&str; 9] = [
        "Placemark",
        "Polygon",
        "outerBoundaryIs",
        "innerBoundaryIs",
        "LinearRing",
        "LineString",
        "Track",
        "Point",
        "SimpleData",
    ];
    let is_nested = |own: &Element| {
        let tag = own.tag_name().name();
        NEVER_NESTED.contains(&tag) && own.ancestors().skip(1).any(|outer| is(outer, tag))
    };
    document.descendants().find(is_nested).map_or(Ok(()), |own| {
        let (tag, line) = (own.tag_name().name(), document.text_pos_at(own.range().start).row);
        let error =
            InputError::new(format!("this {tag} lies within another"), "save it again as KML");
        Err(error.at(source.line(line as usize)))
    })
}

fn is(element: Element, tag: &str) -> bool {
    element.tag_name().name() == tag
}

fn within<'a, 'i>(
    element: Element<'a, 'i>,
    tag: &'static str,
) -> impl Iterator<Item = Element<'a, 'i>> {
    element.descendants().filter(move |inner| is(*inner, tag))
}

fn text(element: Element) -> String {
    element
        .descendants()
        .filter(Element::is_text)
        .filter_map(|inner| inner.text())
        .collect::<String>()
        .trim()
        .to_owned()
}

fn child_text(element: Element, tag: &str) -> Option<String> {
    element.children().find(|child| is(*child, tag)).map(text)
}

fn properties(placemark: Element) -> Vec<(String, String)> {
    let own = ["name", "description"]
        .into_iter()
        .filter_map(|tag| Some((tag, child_text(placemark, tag)?)));
    let data = placemark.descendants().filter_map(|element| match element.tag_name().name() {
        "Data" => Some((element.attribute("name")?, child_text(element, "value")?)),
        "SimpleData" => Some((element.attribute("name")?, text(element))),
        _ => None,
    });
    // The name comes before the placemarks, so a folder without one is not searched to its end.
    let name_of = |folder: Element| {
        let before =
            folder.children().take_while(|child| !is(*child, "Placemark") && !is(*child, "Folder"));
        before.filter(|child| is(*child, "name")).map(text).next()
    };
    let folders = placemark.ancestors().filter(|outer| is(*outer, "Folder")).filter_map(name_of);
    own.chain(data)
        .chain(folders.map(|name| ("folder", name)))
        .map(|(key, value)| (key.to_owned(), value))
        .collect()
}

/// `pieces` counts those of all the lines so far.
fn shape(element: Element, pieces: &mut f64) -> Read<Option<MapShape>> {
    let corners = |element: Element| {
        positions(element)?.iter().map(|each| coordinate(each)).collect::<Read<Vec<Coord>>>()
    };
    Ok(match element.tag_name().name() {
        "Point" => {
            // In any other mode the altitude counts from the ground, or not at all.
            let is_absolute =
                child_text(element, "altitudeMode").is_some_and(|mode| mode == "absolute");
            let spot = |at: &Vec<f64>| {
                Ok(MapShape::Spot {
                    at: coordinate(at)?,
                    height_m: at.get(2).copied().filter(|_| is_absolute),
                })
            };
            positions(element)?.first().map(spot).transpose()?
        }
        "LineString" | "Track" => {
            let line = LineString::new(corners(element)?);
            *pieces += Haversine.length(&line) / PIECE_M;
            limits::at_most(
                *pieces,
                limits::GRID_POINTS as f64,
                "points along lines",
                "keep fewer lines",
            )?;
            Some(MapShape::Route(Haversine.densify(&line, PIECE_M).0))
        }
        "Polygon" => {
            let sides = ["outerBoundaryIs", "innerBoundaryIs"]
                .into_iter()
                .flat_map(|side| within(element, side));
            Some(MapShape::Area(
                sides
                    .flat_map(|side| within(side, "LinearRing"))
                    .map(corners)
                    .collect::<Read<_>>()?,
            ))
        }
        "LinearRing" if !element.ancestors().any(|outer| is(outer, "Polygon")) => {
            Some(MapShape::Area(vec![corners(element)?]))
        }
        _ => None,
    })
}

fn positions(element: Element) -> Read<Vec<Vec<f64>>> {
    // The standard has no spaces beside commas, but files do.
    let listed =
        child_text(element, "coordinates").unwrap_or_default().split(',').map(str::trim).join(",");
    let tracked = within(element, "coord").map(|at| text(at).split_whitespace().join(","));
    let position = |tuple: String| {
        let numbers =
            tuple.trim_end_matches(',').split(',').map(str::parse).collect::<Result<Vec<f64>, _>>();
        numbers.ok().filter(|numbers| numbers.len() <= 3).ok_or_else(|| {
            let shown: String = tuple.chars().take(60).collect();
            InputError::new(
                format!("`{shown}` is not a position"),
                "write longitude,latitude with decimal points, and a space between positions",
            )
        })
    };
    listed.split_whitespace().map(str::to_owned).chain(tracked).map(position).collect()
}
