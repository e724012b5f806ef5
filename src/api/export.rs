//! Exports designs, integer programs and the problem file's schema in the formats of other tools.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use serde_json::json;
use sgp4::Elements;

use super::output::written;
use crate::cutoff::Cutoff;
use crate::design::Design;
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::optimize::{Model, Objective};
use crate::orbit::{Kepler, Orbit};
use crate::problem::Problem;
use crate::report::csv::{self, Records};
use crate::report::export::{czml, element_sets, elements, geojson, program, schema};
use crate::report::{write_compact_json, write_json};
use crate::setting::Setting;
use crate::study::products::sample::{SampleDeployment, to_millisecond};
use crate::study::products::{fit, maps};
use crate::study::results::Report;
use crate::study::{self, Options};
use crate::time::{DAY_S, after, iso_instant};
use crate::units::one_of;

/// The text of a commented problem file to start from, which `orbitmix init` writes.
pub const STARTER_PROBLEM: &str = include_str!("starter.toml");

/// What [`export`] writes, and in which format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportKind {
    /// The design's satellites as two-line element sets (TLE), each under a line with its name.
    Tle,
    /// The design's satellites as Orbit Mean-Elements Messages (OMM), in JSON.
    Omm,
    /// The design's satellites as Orbit Mean-Elements Messages, in CSV.
    OmmCsv,
    /// The design's satellites as Orbit Mean-Elements Messages, in XML.
    OmmXml,
    /// The design's mean orbital elements as CSV, with a row for each satellite.
    Elements,
    /// The satellites and stations as CZML, for the Cesium viewer.
    Czml,
    /// The predicted coverage as GeoJSON, on a grid of boxes of latitude and longitude.
    Geojson,
    /// The outages of one simulated deployment, as CSV.
    Outages,
    /// The problem's mixed-integer program, in LP format.
    Lp,
    /// The problem's mixed-integer program, in free MPS format.
    Mps,
    /// A JSON Schema of the problem file.
    Schema,
    /// The design's osculating positions and velocities as CSV, for a numerical propagator.
    States,
}

impl ExportKind {
    /// Every kind, with its name and a one-line description for the command's help.
    pub(crate) const ALL: [(Self, &str, &str); 12] = [
        (Self::Tle, "tle", "The design's satellites as three-line element sets"),
        (Self::Omm, "omm", "The same as OMM in JSON"),
        (Self::OmmCsv, "omm-csv", "The same as OMM in CSV"),
        (Self::OmmXml, "omm-xml", "The same as OMM in XML"),
        (Self::Elements, "elements", "The design's mean elements as CSV, a row a satellite"),
        (Self::States, "states", "Its osculating states as CSV, for a numerical propagator"),
        (Self::Czml, "czml", "Satellites and stations for Cesium"),
        (Self::Geojson, "geojson", "Predicted coverage as a grid of boxes"),
        (Self::Outages, "outages", "One deployment's outages as CSV"),
        (Self::Lp, "lp", "The mixed-integer program in LP format"),
        (Self::Mps, "mps", "The same in free MPS format"),
        (Self::Schema, "schema", "A JSON Schema of the problem file"),
    ];

    /// Returns whether this kind is the mixed-integer program, [`Self::Lp`] or [`Self::Mps`].
    /// Exporting the program runs a search, and takes no design.
    pub fn is_program(self) -> bool {
        matches!(self, Self::Lp | Self::Mps)
    }
}

impl FromStr for ExportKind {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        one_of(text, Self::ALL.map(|(kind, name, _)| (name, kind)))
    }
}

/// What [`export`] is to write. Create one with `ExportRequest::from(kind)`, and then set its other
/// fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExportRequest {
    /// What to export, and in which format.
    pub kind: ExportKind,
    /// The design to export. If it is `None`, the problem's `count` keys give the design, as in
    /// [`Design::from_counts`]. It must be `None` for a program and for the schema.
    pub design: Option<Design>,
    /// Whether to export the program of [`plan`](crate::plan) rather than that of
    /// [`optimize`](crate::optimize). It must be `false` unless the kind is a program.
    pub plan: bool,
}

impl From<ExportKind> for ExportRequest {
    fn from(kind: ExportKind) -> Self {
        Self { kind, design: None, plan: false }
    }
}

/// The content of an exported file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Exported {
    /// The file's text. It is `None` if a program was asked for and the search found no design. The
    /// notes then say why.
    pub text: Option<String>,
    /// Remarks and warnings about the export, to be shown to the user.
    pub notes: Vec<String>,
    /// The report of the search that found a program's constraints. It is `None` for other kinds of
    /// export.
    pub search: Option<Report>,
}

impl Exported {
    /// An export whose text is what `write` writes.
    fn of(notes: Vec<String>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Self {
        Self { text: Some(written(write)), notes, search: None }
    }

    /// Writes the text to `path`, or fails if there is no text. If the write fails, an existing
    /// file at `path` is left unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let no_design = || {
            InputError::new("there is no program, since there is no design", self.notes.join("; "))
        };
        write_whole(path.as_ref(), self.text.as_ref().ok_or_else(no_design)?.as_bytes())
    }
}

/// Returns a JSON Schema of the problem file, with which an editor can check its keys.
///
/// ```
/// assert!(orbitmix::schema().text.is_some_and(|text| text.contains("max_revisit")));
/// ```
pub fn schema() -> Exported {
    Exported::of(Vec::new(), |out| write_json(out, &schema::schema()))
}

/// Exports a design's satellites, coverage or outages, or a problem's mixed-integer program, in a
/// format that other tools read. [`Exported::save`] writes the result to a file.
///
/// A setting that would have no effect on the kind of export, such as a design for a program, is an
/// input error.
///
/// ```
/// use orbitmix::{Design, ExportKind, ExportRequest, Options, Problem};
///
/// let mut request = ExportRequest::from(ExportKind::Tle);
/// request.design = Some(Design::from_mix([("polar", 4)]));
/// let problem = Problem::load("problems/maine-london.toml")?;
/// let sets = orbitmix::export(&problem, &request, &Options::default())?;
/// assert_eq!(sets.text.unwrap().lines().count(), 12);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn export(
    problem: &Problem,
    request: &ExportRequest,
    options: &Options,
) -> Result<Exported, Error> {
    let kind = request.kind;
    let options = &Options { simulate: false, ..options.clone() };
    let unused = [
        (request.plan && !kind.is_program(), Setting::Plan, "except on lp and mps"),
        (
            request.design.is_some() && (kind.is_program() || kind == ExportKind::Schema),
            Setting::Design,
            "on the program or the schema",
        ),
        (
            options.budget.is_some() && kind.is_program(),
            Setting::Budget,
            "on the program, which minimises the objective",
        ),
    ];
    if let Some((_, setting, why)) = unused.iter().find(|(is_unused, ..)| *is_unused) {
        return Err(InputError::new(
            format!("{} has no effect {why}", options.naming.of(*setting)),
            "leave it out",
        )
        .into());
    }
    let problem = options.applied(problem)?;
    match kind {
        ExportKind::Schema => Ok(schema()),
        ExportKind::Lp | ExportKind::Mps => of_program(&problem, request, options),
        _ => {
            let design = request
                .design
                .clone()
                .map_or_else(|| Design::counted(&problem, options.naming), Ok)?;
            of_design(&problem, &design, kind, options)
        }
    }
}

/// Runs a search to generate the program's rows, and exports the program.
fn of_program(
    problem: &Problem,
    request: &ExportRequest,
    options: &Options,
) -> Result<Exported, Error> {
    let objective = Objective::of(problem, options.objective)?;
    let options = &options.started();
    let list = if request.plan { Model::over_time } else { Model::at_once };
    let model = list(problem, objective, &options.cutoff)?;
    let (report, described) = study::products::program::program(problem, model, options)?;
    let write = if request.kind == ExportKind::Lp { program::write_lp } else { program::write_mps };
    let text = described.map(|described| written(|out| write(out, &described)));
    Ok(Exported { text, notes: report.notes.clone(), search: Some(report) })
}

/// Exports a design's predicted coverage, or else one sample deployment of it.
fn of_design(
    problem: &Problem,
    design: &Design,
    kind: ExportKind,
    options: &Options,
) -> Result<Exported, Error> {
    let progress = options.progress();
    if kind == ExportKind::Geojson {
        let mut notes = problem.notes.clone();
        let coverages = progress
            .unless_cut_short(maps::all_coverages(problem, design, &progress, &mut notes)?)?;
        return Ok(Exported::of(notes, |out| {
            write_compact_json(out, &geojson::collection(problem, &coverages))
        }));
    }
    let is_flown = matches!(kind, ExportKind::Outages | ExportKind::Czml);
    let sample = progress.unless_cut_short(SampleDeployment::of_design(
        problem,
        design,
        is_flown,
        options.naming,
        &progress,
    )?)?;
    let mut notes = sample.notes.clone();
    let cutoff = &progress.cutoff;
    let exported = match kind {
        ExportKind::Czml => {
            let paths = sample.paths()?;
            Exported::of(notes, |out| write_compact_json(out, &czml::document(&sample, &paths)))
        }
        ExportKind::Elements => {
            notes.extend(keplers_notes(&sample)?);
            notes.push(
                "these are mean elements. A numerical propagator that takes them for osculating \
                 ones drifts by up to about 1,000 km a day; export `states` for that"
                    .into(),
            );
            Exported::of(notes, |out| elements::write(out, &sample))
        }
        ExportKind::States => {
            notes.extend(keplers_notes(&sample)?);
            notes.extend(held_perigee_note(&sample));
            Exported::of(notes, |out| elements::write_states(out, &sample))
        }
        ExportKind::Outages => of_outages(&sample, cutoff)?,
        ExportKind::Tle => of_element_sets(&sample, kind, cutoff, element_sets::write_two_line)?,
        ExportKind::OmmCsv => of_element_sets(&sample, kind, cutoff, element_sets::write_omm_csv)?,
        ExportKind::OmmXml => of_element_sets(&sample, kind, cutoff, element_sets::write_omm_xml)?,
        _ => of_element_sets(&sample, kind, cutoff, element_sets::write_omm_json)?,
    };
    progress.unless_cut_short(exported)
}

/// Checks that there are designed satellites, for an export that has only those. It returns a note
/// if the problem has fleets, which such an export leaves out.
fn keplers_notes(sample: &SampleDeployment) -> Result<Option<String>, InputError> {
    sample.require_keplers()?;
    let has_fleets = !sample.problem.fleets.is_empty();
    Ok(has_fleets.then(|| "fleets have element sets of their own, and are left out".into()))
}

/// A note if the design holds a perigee still that a numerical propagator will let drift. Under J2
/// a perigee drifts unless the inclination is critical.
fn held_perigee_note(sample: &SampleDeployment) -> Option<String> {
    // The drift moves the satellite by twice the eccentricity times its angle.
    const NOTED_KM_A_DAY: f64 = 5.0;
    let drifts = |(_, kepler): &(usize, &Kepler)| {
        let free = Orbit { perigee_argument_rad: None, ..kepler.orbit };
        let moved_km_s = 2.0 * free.semi_major_km * free.eccentricity * free.rates().perigee_rad_s;
        kepler.orbit.perigee_argument_rad.is_some() && moved_km_s.abs() * DAY_S > NOTED_KM_A_DAY
    };
    let (index, _) = sample.keplers().find(drifts)?;
    Some(format!(
        "the design holds the perigee of {} still, and a propagator will let it drift",
        sample.classes[index]
    ))
}

/// Fits SGP4 element sets to a deployment's satellites, and exports them with `write`.
fn of_element_sets(
    sample: &SampleDeployment,
    kind: ExportKind,
    cutoff: &Cutoff,
    write: fn(&mut dyn Write, &[Elements]) -> io::Result<()>,
) -> Result<Exported, InputError> {
    let fitted = fit::element_sets(sample, cutoff)?;
    if kind == ExportKind::Tle {
        element_sets::check_two_line(&fitted.sets)?;
    }
    let fit_notes = [
        format!(
            "SGP4 keeps these satellites within about {:.0} km of the designed orbits over the \
             simulation's window",
            fitted.worst_km.ceil()
        ),
        format!(
            "their numbers, from {}, and their designators are made up; a real object may have \
             one of those numbers",
            fit::FIRST_NUMBER
        ),
    ];
    Ok(Exported::of([&sample.notes[..], &fit_notes].concat(), |out| write(out, &fitted.sets)))
}

/// Exports a deployment's outages over the simulation's window, as CSV.
fn of_outages(sample: &SampleDeployment, cutoff: &Cutoff) -> Result<Exported, InputError> {
    let simulation = &sample.problem.simulation;
    let outages = sample.outages(sample.problem.simulation.duration_s, cutoff)?;
    let records = sample.problem.services.iter().zip(&outages).flat_map(|(service, of_service)| {
        of_service.iter().map(|outage| {
            let [start, end] = [outage.start_s, outage.end_s]
                .map(|time_s| iso_instant(after(simulation.start, time_s)));
            let [start_s, end_s, length_s] =
                [outage.start_s, outage.end_s, outage.length_s()].map(to_millisecond);
            csv::record(&json!({
                "service": service.name,
                "start": start,
                "end": end,
                "start_s": start_s,
                "end_s": end_s,
                "length_s": length_s,
            }))
        })
    });
    let records =
        Records::new(&["service", "start", "end", "start_s", "end_s", "length_s"], records);
    Ok(Exported::of(sample.notes.clone(), |out| records.write(out)))
}
