//! `export`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::flags::{Given, Solving, Window, refuse_unused};
use super::output::{self, tell_notes};
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::export::{czml, element_sets, geojson, program, schema};
use crate::report::{csv, write_compact_json, write_json};
use crate::study::sample::{Sample, to_millisecond};
use crate::study::{self, fit, maps};
use crate::units::{after, iso_instant};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// The design's satellites as three-line element sets
    Tle,
    /// The same as OMM in JSON
    Omm,
    /// The same as OMM in CSV
    OmmCsv,
    /// The same as OMM in XML
    OmmXml,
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
pub struct Export {
    /// The problem file; the schema needs none
    problem: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND")]
    to: Kind,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For lp and mps: the program of `plan` instead of that of `optimize`
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    solving: Solving,
}

impl Export {
    pub fn run(self) -> Result<Exit, Error> {
        let is_program = matches!(self.to, Kind::Lp | Kind::Mps);
        let solving = [self.solving.given(), Vec::from_iter(self.plan.then_some("--plan"))].concat();
        refuse_unused(if is_program { &[] } else { &solving }, "except on lp and mps")?;
        refuse_unused(
            &if is_program || self.to == Kind::Schema { self.given.given() } else { Vec::new() },
            "on the program or the schema",
        )?;
        refuse_unused(
            self.solving.budget.map(|_| "--budget").as_slice(),
            "on the program, which minimises the objective",
        )?;
        if self.to == Kind::Schema {
            return self.write(|out| write_json(out, &schema::schema()));
        }
        let path = self
            .problem
            .as_ref()
            .ok_or_else(|| InputError::new("this export needs a problem file", "name one after `export`"))?;
        let options = self.solving.onto(self.window.options());
        let problem = options.applied(&Problem::load(path)?)?.into_owned();
        output::protect(&problem, self.output.as_deref())?;
        if !is_program {
            return self.export_design(&problem);
        }
        let (report, described) = study::program::program(&problem, &options, self.plan)?;
        let exit = output::tell_outcome(&report);
        let write = if self.to == Kind::Lp { program::write_lp } else { program::write_mps };
        described.map_or(Ok(exit), |described| self.write(|out| write(out, &described)))
    }

    fn export_design(&self, problem: &Problem) -> Result<Exit, Error> {
        let design = self.given.design(problem)?;
        if self.to == Kind::Geojson {
            let mut notes = problem.notes.clone();
            let coverages = maps::all_coverages(problem, &design, &Progress::new(true), &mut notes)?;
            tell_notes(&notes);
            return self.write(|out| write_compact_json(out, &geojson::collection(problem, &coverages)));
        }
        let sample = Sample::of_design(problem, &design, &Progress::new(true))?;
        tell_notes(&sample.notes);
        let write_sets = match self.to {
            Kind::Czml => {
                let paths = sample.paths()?;
                return self.write(|out| write_compact_json(out, &czml::document(&sample, &paths)));
            }
            Kind::Outages => return self.export_outages(&sample),
            Kind::Tle => element_sets::write_two_line,
            Kind::OmmCsv => element_sets::write_omm_csv,
            Kind::OmmXml => element_sets::write_omm_xml,
            _ => element_sets::write_omm_json,
        };
        let fitted = fit::element_sets(&sample)?;
        if self.to == Kind::Tle {
            element_sets::check_two_line(&fitted.sets)?;
        }
        tell_notes(&[format!(
            "SGP4 keeps these satellites within about {:.0} km of the designed orbits over the simulation's window",
            fitted.worst_km.ceil()
        )]);
        self.write(|out| write_sets(out, &fitted.sets))
    }

    fn export_outages(&self, sample: &Sample) -> Result<Exit, Error> {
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
