//! Reads a table of mean Keplerian elements, such as `export --to elements` writes.

use std::f64::consts::TAU;

use crate::earth::EQUATORIAL_RADIUS_KM;
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Kepler, Orbit};
use crate::problem::fleet::MeanElements;
use crate::problem::read::formats::sheets::columns::squeezed;
use crate::problem::read::formats::sheets::rows::{self, SheetRow};
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::units;

/// A column of the table: its name in messages, the unit that may end its title, and the spellings
/// that its title may start with.
type Column = (&'static str, &'static str, &'static [&'static str]);

const NAME: Column = ("name", "", &["name", "objectname", "satellite", "id"]);
const EPOCH: Column = ("epoch", "utc", &["epoch"]);
const AXIS: Column = ("semi_major_km", "km", &["a", "sma", "semimajor", "semimajoraxis"]);
const ECCENTRICITY: Column = ("eccentricity", "", &["e", "ecc", "eccentricity"]);
const ANGLES: [Column; 4] = [
    ("inclination_deg", "deg", &["i", "inc", "incl", "inclination"]),
    ("node_deg", "deg", &["raan", "node", "raofascnode"]),
    (
        "arg_of_perigee_deg",
        "deg",
        &["argp", "aop", "argofperigee", "argperigee", "argumentofperigee", "argofpericenter"],
    ),
    ("mean_anomaly_deg", "deg", &["m", "ma", "meananomaly"]),
];

/// The index of the first title that names a column.
fn column_index((_, unit, stems): Column, titles: &[String]) -> Option<usize> {
    let names_column = |title: &str| {
        stems.iter().any(|stem| {
            title.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest == unit)
        })
    };
    titles.iter().position(|title| names_column(&squeezed(title)))
}

/// Reads one row as a satellite. The radii of its perigee and apogee are `a (1 − e)` and
/// `a (1 + e)`, and both must be within the limits on altitude.
fn satellite(titles: &[String], row: &SheetRow) -> Read<MeanElements> {
    let cell = |column: Column| {
        let text = column_index(column, titles).and_then(|index| row.cells.get(index));
        text.filter(|text| !text.is_empty()).ok_or_else(|| {
            let fix = "give name, epoch, semi_major_km, eccentricity, inclination_deg, node_deg, \
                       arg_of_perigee_deg and mean_anomaly_deg";
            InputError::new(format!("this row has no {}", column.0), fix)
        })
    };
    let number =
        |column: Column| units::number(cell(column)?).map_err(|error| error.about(column.0));
    let axis_km = number(AXIS)?;
    let eccentricity = number(ECCENTRICITY)?;
    let [inclination_rad, node_rad, perigee_rad, anomaly_rad] =
        ANGLES.map(|column| number(column).map(f64::to_radians));
    let inclination_rad = inclination_rad?;
    let [perigee_radius_km, apogee_radius_km] =
        [-1.0, 1.0].map(|side| axis_km * (1.0 + side * eccentricity));
    let is_in_space =
        |radius_km: f64| limits::ALTITUDE_KM.contains(&(radius_km - EQUATORIAL_RADIUS_KM));
    if !(perigee_radius_km <= apogee_radius_km
        && is_in_space(perigee_radius_km)
        && is_in_space(apogee_radius_km)
        && (0.0..=TAU / 2.0).contains(&inclination_rad))
    {
        let fix = "give the semi-major axis in km from the Earth's centre, and an inclination from \
                   0° to 180°";
        return Err(InputError::new("these elements describe no orbit above 100 km", fix));
    }
    let orbit = Orbit::elliptical(perigee_radius_km, apogee_radius_km, inclination_rad, None);
    // A circular orbit has no perigee, so its phase is the argument of latitude, ω + M.
    let (perigee_rad, phase_rad) = if orbit.is_circular() {
        (0.0, perigee_rad? + anomaly_rad?)
    } else {
        (perigee_rad?, anomaly_rad?)
    };
    Ok(MeanElements {
        name: cell(NAME).map_or_else(|_| format!("row {}", row.line), String::clone),
        epoch: units::utc(cell(EPOCH)?)?,
        kepler: Kepler { perigee_rad, ..Kepler::new(orbit, node_rad?, phase_rad) },
    })
}

/// Reads a table of Keplerian elements, or returns `None` if the text is not one. A table with a
/// mean motion is not one, because it holds element sets for SGP4.
pub fn read(source: &Source, notes: &mut Vec<String>) -> Read<Option<Vec<MeanElements>>> {
    let is_header = |titles: &[String]| {
        [AXIS, ECCENTRICITY].iter().all(|&column| column_index(column, titles).is_some())
            && !titles.iter().any(|title| squeezed(title) == "meanmotion")
    };
    let Some((header, rows)) = rows::under_header(source, is_header, notes) else {
        return Ok(None);
    };
    limits::at_most(rows.len() as f64, limits::SATELLITES.into(), "satellites", "keep fewer rows")?;
    if rows.is_empty() {
        return Err(
            InputError::new("this table has no rows", "add some").at(source.line(header.line))
        );
    }
    notes.push(format!(
        "{}: its elements are taken as mean ones, and flown with J2 alone, as designed orbits are",
        source.name()
    ));
    let read = |row: &SheetRow| {
        satellite(&header.cells, row).map_err(|error| error.at(source.line(row.line)))
    };
    rows.iter().map(read).collect::<Read<_>>().map(Some)
}
