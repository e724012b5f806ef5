//! `export`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, FLAGS, SearchFlags, WindowFlags, refuse_unused};
use crate::cli::output::{self, tell_notes};
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::optimize::{Model, Objective};
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::export::{czml, element_sets, elements, geojson, program, schema};
use crate::report::{csv, write_compact_json, write_json};
use crate::study;
use crate::study::products::sample::{SampleDeployment, to_millisecond};
use crate::study::products::{fit, maps};
use crate::time::{after, iso_instant};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum ExportKind {
    /// The design's satellites as three-line element sets
    Tle,
    /// The same as OMM in JSON
    Omm,
    /// The same as OMM in CSV
    OmmCsv,
    /// The same as OMM in XML
    OmmXml,
    /// The design's mean elements as CSV, a row a satellite
    Elements,
    /// Satellites and stations for Cesium
    Czml,
    /// Predicted coverage as a grid of boxes
    Geojson,
    /// One deployment's outages as CSV
    Outages,
    /// The mixed-integer program in LP format
    Lp,
    /// The same in free MPS format
    Mps,
    /// A JSON Schema of the problem file
    Schema,
}

#[derive(clap::Args)]
pub struct ExportCommand {
    /// The problem file; the schema needs none
    problem: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND")]
    to: ExportKind,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For lp and mps: the program of `plan` instead of that of `optimize`
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    given: DesignFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    solving: SearchFlags,
}

impl ExportCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let is_program = matches!(self.to, ExportKind::Lp | ExportKind::Mps);
        let solving = [self.solving.given(), Vec::from_iter(self.plan.then_some("--plan"))].concat();
        refuse_unused(if is_program { &[] } else { &solving }, "except on lp and mps")?;
        refuse_unused(
            &if is_program || self.to == ExportKind::Schema { self.given.given() } else { Vec::new() },
            "on the program or the schema",
        )?;
        refuse_unused(
            self.solving.budget.map(|_| "--budget").as_slice(),
            "on the program, which minimises the objective",
        )?;
        if self.to == ExportKind::Schema {
            return self.write(|out| write_json(out, &schema::schema()));
        }
        let path = self
            .problem
            .as_ref()
            .ok_or_else(|| InputError::new("this export needs a problem file", "name one after `export`"))?;
        let options = self.window.options();
        let problem = options.applied(&Problem::load(path)?)?.into_owned();
        output::protect(&problem, self.output.as_deref())?;
        if !is_program {
            return self.export_design(&problem);
        }
        let options = self.solving.onto(options);
        let objective = Objective::of(&problem, options.objective)?;
        let model =
            if self.plan { Model::over_time(&problem, objective) } else { Model::at_once(&problem, objective) }?;
        let (report, described) = study::products::program::program(&problem, model, &options)?;
        let exit = output::tell_outcome(&report);
        let write = if self.to == ExportKind::Lp { program::write_lp } else { program::write_mps };
        described.map_or(Ok(exit), |described| self.write(|out| write(out, &described)))
    }

    fn export_design(&self, problem: &Problem) -> Result<Exit, Error> {
        let design = self.given.design(problem)?;
        if self.to == ExportKind::Geojson {
            let mut notes = problem.notes.clone();
            let coverages = maps::all_coverages(problem, &design, &Progress::shown(), &mut notes)?;
            tell_notes(&notes);
            return self.write(|out| write_compact_json(out, &geojson::collection(problem, &coverages)));
        }
        let sample = SampleDeployment::of_design(
            problem,
            &design,
            matches!(self.to, ExportKind::Outages | ExportKind::Czml),
            FLAGS,
            &Progress::shown(),
        )?;
        tell_notes(&sample.notes);
        let write_sets = match self.to {
            ExportKind::Czml => {
                let paths = sample.paths()?;
                return self.write(|out| write_compact_json(out, &czml::document(&sample, &paths)));
            }
            ExportKind::Elements => {
                sample.require_keplers()?;
                tell_notes(&Vec::from_iter(
                    (!problem.fleets.is_empty())
                        .then(|| "fleets have element sets of their own, and are left out".to_owned()),
                ));
                return self.write(|out| elements::write(out, &sample));
            }
            ExportKind::Outages => return self.export_outages(&sample),
            ExportKind::Tle => element_sets::write_two_line,
            ExportKind::OmmCsv => element_sets::write_omm_csv,
            ExportKind::OmmXml => element_sets::write_omm_xml,
            _ => element_sets::write_omm_json,
        };
        let fitted = fit::element_sets(&sample)?;
        if self.to == ExportKind::Tle {
            element_sets::check_two_line(&fitted.sets)?;
        }
        tell_notes(&[
            format!(
                "SGP4 keeps these satellites within about {:.0} km of the designed orbits over the simulation's window",
                fitted.worst_km.ceil()
            ),
            format!(
                "their numbers, from {}, and their designators are made up; a real object may have one of those numbers",
                fit::FIRST_NUMBER
            ),
        ]);
        self.write(|out| write_sets(out, &fitted.sets))
    }

    fn export_outages(&self, sample: &SampleDeployment) -> Result<Exit, Error> {
        let (simulation, outages) = (&sample.problem.simulation, sample.outages(sample.problem.simulation.duration_s)?);
        let records = sample.problem.services.iter().zip(&outages).flat_map(|(service, own)| {
            own.iter().map(|outage| {
                let [start, end] = [outage.start_s, outage.end_s].map(|time_s| iso_instant(after(simulation.start, time_s)));
                let [start_s, end_s, length_s] = [outage.start_s, outage.end_s, outage.length_s()].map(to_millisecond);
                csv::record(&json!({ "service": service.name, "start": start, "end": end, "start_s": start_s, "end_s": end_s, "length_s": length_s }))
            })
        });
        self.write(|out| csv::write(out, &["service", "start", "end", "start_s", "end_s", "length_s"], records))
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Exit, Error> {
        let Some(path) = &self.output else {
            return output::to_stdout(write).map(|()| Exit::Done);
        };
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(|source| Error::Write { path: path.clone(), source })?;
        write_whole(path, &bytes).map(|()| Exit::Done)
    }
}
