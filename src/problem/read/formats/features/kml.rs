//! Reads the placemarks of a KML file as features.

use geo::{Coord, Densify, Haversine, Length, LineString};
use itertools::Itertools;
use roxmltree::Node as Element;

use super::feature::{FeatureSet, MapFeature, MapShape, PropertyBudget, coordinate};
use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::counted;

/// The longest piece into which a line is cut. KML draws lines along great circles, and a piece
/// this short that is straight in latitude and longitude stays within a kilometre of its great
/// circle below 80° of latitude.
const PIECE_M: f64 = 50_000.0;

pub fn read(source: Source, notes: &mut Vec<String>) -> Read<FeatureSet> {
    source.read_repaired_xml("save it again as KML", |source, document| {
        placemarks(source, document, notes)
    })
}

/// Makes a feature of each placemark. Network links and image overlays are skipped with a note.
fn placemarks(
    source: &Source,
    document: &roxmltree::Document,
    notes: &mut Vec<String>,
) -> Read<FeatureSet> {
    for (tag, what) in [("NetworkLink", "network link"), ("GroundOverlay", "image overlay")] {
        match within(document.root(), tag).count() {
            0 => {}
            count => notes.push(format!("{}: skipped {}", source.name(), counted(count, what))),
        }
    }
    let blank_bytes = source.text.len() - source.text.trim_start().len();
    let mut pieces = 0.0;
    check_nesting(document, source, blank_bytes)?;
    let mut budget = PropertyBudget::default();
    let feature = |placemark: Element| {
        let at = blank_bytes + placemark.range().start;
        let shapes =
            placemark.descendants().filter_map(|element| shape(element, &mut pieces).transpose());
        let shapes =
            shapes.collect::<Read<_>>().map_err(|error| error.at(source.place(at..at + 1)))?;
        let properties = properties(placemark);
        budget.take(&properties).map_err(|error| error.at(source.place(at..at + 1)))?;
        Ok(MapFeature { properties, shapes })
    };
    let features: Vec<_> =
        within(document.root(), "Placemark").map(feature).collect::<Read<_>>()?;
    if features.is_empty() {
        let fix = "save the places themselves, and not a link to them or an image";
        return Err(InputError::new(format!("{} holds no placemark", source.name()), fix));
    }
    Ok(FeatureSet { name: source.name(), format_has_shapes: true, features })
}

/// Refuses a placemark, a shape or a data field that lies within another of its own kind. Its
/// content would be read again for each one around it. The document begins `blank_bytes` into the
/// source.
fn check_nesting(document: &roxmltree::Document, source: &Source, blank_bytes: usize) -> Read<()> {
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
    let is_nested = |element: &Element| {
        let tag = element.tag_name().name();
        NEVER_NESTED.contains(&tag) && element.ancestors().skip(1).any(|outer| is(outer, tag))
    };
    document.descendants().find(is_nested).map_or(Ok(()), |element| {
        let tag = element.tag_name().name();
        let at = blank_bytes + element.range().start;
        let error =
            InputError::new(format!("this {tag} lies within another"), "save it again as KML");
        Err(error.at(source.place(at..at + 1)))
    })
}

/// Whether an element has this tag, in any namespace.
fn is(element: Element, tag: &str) -> bool {
    element.tag_name().name() == tag
}

/// The elements with this tag at any depth below `element`, including `element` itself.
fn within<'a, 'i>(
    element: Element<'a, 'i>,
    tag: &'static str,
) -> impl Iterator<Item = Element<'a, 'i>> {
    element.descendants().filter(move |inner| is(*inner, tag))
}

/// All the text within an element, trimmed.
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

/// The properties of a placemark: its name and description, its extended data, and a `folder` for
/// each named folder that it lies in.
fn properties(placemark: Element) -> Vec<(String, String)> {
    let standard = ["name", "description"]
        .into_iter()
        .filter_map(|tag| Some((tag, child_text(placemark, tag)?)));
    let data = placemark.descendants().filter_map(|element| match element.tag_name().name() {
        "Data" => Some((element.attribute("name")?, child_text(element, "value")?)),
        "SimpleData" => Some((element.attribute("name")?, text(element))),
        _ => None,
    });
    // A folder's name comes before its placemarks and subfolders, so the search stops at the first
    // of those. Otherwise an unnamed folder would be searched in full for every placemark.
    let name_of = |folder: Element| {
        let before =
            folder.children().take_while(|child| !is(*child, "Placemark") && !is(*child, "Folder"));
        before.filter(|child| is(*child, "name")).map(text).next()
    };
    let folders = placemark.ancestors().filter(|outer| is(*outer, "Folder")).filter_map(name_of);
    standard
        .chain(data)
        .chain(folders.map(|name| ("folder", name)))
        .map(|(key, value)| (key.to_owned(), value))
        .collect()
}

/// The shape that an element describes, or `None` if it is not a shape. `pieces` counts the pieces
/// that all the file's lines have been cut into so far, so that their total can be limited.
fn shape(element: Element, pieces: &mut f64) -> Read<Option<MapShape>> {
    let corners = |element: Element| {
        positions(element)?
            .iter()
            .map(|position| coordinate(position))
            .collect::<Read<Vec<Coord>>>()
    };
    Ok(match element.tag_name().name() {
        "Point" => {
            // In any other mode the altitude is measured from the ground, or is ignored.
            let is_absolute =
                child_text(element, "altitudeMode").is_some_and(|mode| mode == "absolute");
            let point = |at: &Vec<f64>| {
                Ok(MapShape::Point {
                    at: coordinate(at)?,
                    height_m: if is_absolute { at.get(2).copied() } else { None },
                })
            };
            positions(element)?.first().map(point).transpose()?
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

/// The positions of a shape, from its `coordinates` or from the `coord` elements of a track. Each
/// is a longitude, a latitude and perhaps an altitude.
fn positions(element: Element) -> Read<Vec<Vec<f64>>> {
    // The standard allows no spaces beside the commas, but real files have them.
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
