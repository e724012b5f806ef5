//! One deployment of a design, the first that `simulate` draws: its satellites, passes and outages.

use serde::Serialize;

use crate::cutoff::Cutoff;
use crate::design::{Design, Purchase};
use crate::error::{Error, InputError};
use crate::estimate::Estimator;
use crate::limits;
use crate::numeric::Vector;
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Injection, Problem, RadioLink, Target};
use crate::progress::Progress;
use crate::setting::{Naming, Setting};
use crate::simulate::{Deployment, Flight, trial_rng};
use crate::sky::{self, AccessInterval, Interval};
use crate::study::assemble::notes::epoch_notes;
use crate::study::assemble::predicted::worst_targets;
use crate::study::results::Report;
use crate::time::{after, iso_instant};

/// A window in which one satellite can serve one service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Pass {
    /// The service's name.
    pub service: String,
    /// The satellite's name.
    pub satellite: String,
    /// When it starts, in ISO 8601 and UTC.
    pub start: String,
    /// When it ends, in ISO 8601 and UTC.
    pub end: String,
    /// Its start, in seconds from the start of the simulation's window.
    pub start_s: f64,
    /// Its end, in seconds from the start of the simulation's window.
    pub end_s: f64,
    /// The highest elevation, at the station that sees the satellite lowest. Only a service with a
    /// radio has it.
    pub max_elevation_deg: Option<f64>,
    /// What an antenna that follows this satellite takes, if the radios have modems.
    pub bytes: Option<f64>,
}

/// The highest elevation of a pass and its bytes, by the midpoint rule.
fn link_figures(link: &RadioLink, at_km: impl Fn(f64) -> Vector, during: Interval) -> (f64, f64) {
    const STEPS: u32 = 200;
    let step_s = during.length_s() / f64::from(STEPS);
    let times_s = (0..STEPS).map(|step| during.start_s + step_s * (f64::from(step) + 0.5));
    let bits: f64 = times_s.clone().map(|time_s| link.rate_bps(at_km(time_s)) * step_s).sum();
    let height = |time_s: f64| (link.elevation_deg(at_km(time_s)), time_s);
    let higher = |a: (f64, f64), b: (f64, f64)| if b.0 > a.0 { b } else { a };
    let top = times_s.map(height).fold((-90.0, during.start_s), higher);
    let near_s = (-10..=10).map(|part| top.1 + step_s * f64::from(part) / 10.0);
    let near_s = near_s.map(|time_s| time_s.clamp(during.start_s, during.end_s));
    (near_s.map(height).fold(top, higher).0, bits / 8.0)
}

/// One satellite's positions at equal steps from the window's start, in the frame that turns with
/// the Earth.
pub struct Ephemeris {
    pub step_s: f64,
    pub positions_km: Vec<Vector>,
}

impl Ephemeris {
    /// Samples a satellite closely enough for a polynomial through eight positions to follow it.
    pub fn of(motion: &Motion, clock: &Clock, duration_s: f64) -> Self {
        let aloft_s = duration_s.min(motion.end_s());
        let steps = sky::steps(std::slice::from_ref(motion), aloft_s).ceil();
        let mut path =
            Self { step_s: aloft_s / steps, positions_km: vec![[0.0; 3]; steps as usize + 1] };
        motion.trace(clock, 0.0, path.step_s, &mut path.positions_km);
        path
    }

    /// The position so many steps from the start, by the cubic through the four nearest.
    pub fn between(&self, steps: f64) -> Vector {
        let first = (steps as usize).saturating_sub(1).min(self.positions_km.len() - 4);
        let weight = |sample: usize| {
            (0..4)
                .filter(|&k| k != sample)
                .map(|k| (steps - (first + k) as f64) / (sample as f64 - k as f64))
                .product::<f64>()
        };
        std::array::from_fn(|axis| {
            (0..4).map(|k| weight(k) * self.positions_km[first + k][axis]).sum()
        })
    }
}

/// Which deployment is drawn, and the time into the mission at which its satellites are taken.
#[derive(Clone, Copy)]
pub struct Draw {
    pub trial: u64,
    pub at_s: f64,
}

pub struct SampleDeployment<'p> {
    pub problem: &'p Problem,
    pub names: Vec<String>,
    /// The orbit, plane or fleet of each satellite.
    pub classes: Vec<String>,
    pub motions: Vec<Motion>,
    /// Where each service is flown: a region at its worst point.
    pub targets: Vec<Target>,
    pub is_random: bool,
    pub notes: Vec<String>,
    pub naming: Naming,
    seed: u64,
}

pub fn to_millisecond(time_s: f64) -> f64 {
    (time_s * 1e3).round() / 1e3
}

impl<'p> SampleDeployment<'p> {
    /// The first deployment of a design, at the end of the mission.
    ///
    /// Regions are searched for their worst points only if `is_flown`, since positions alone need
    /// none.
    pub fn of_design(
        problem: &'p Problem,
        design: &Design,
        is_flown: bool,
        naming: Naming,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let estimator = Estimator::new(problem);
        let at_s = problem.mission_end_s();
        let mut notes = [&problem.notes[..], &estimator.in_orbit.flying.notes].concat();
        let purchases = design.purchases(problem, &mut notes)?;
        let targets = if is_flown && problem.services.iter().any(|service| service.region.is_some())
        {
            worst_targets(&estimator, &purchases, at_s, progress)?
        } else {
            (0..problem.services.len()).map(|service| Target { service, point: None }).collect()
        };
        let mut sample =
            Self::new(&estimator, &purchases, targets, Draw { trial: 0, at_s }, naming);
        if sample.is_random {
            let failures = if problem.satellite.unfailed_share(at_s) < 1.0 {
                ", with the failures up to the end of the mission"
            } else {
                ""
            };
            notes.push(format!(
                "this is one random deployment{failures}, from seed {}; {seed_name} draws another",
                problem.simulation.seed,
                seed_name = naming.of(Setting::Seed)
            ));
        }
        if purchases.iter().any(|purchase| purchase.timing.launch_s.is_some()) {
            notes.push(format!(
                "these are the plan's satellites that work when the mission ends, flown from {}; \
                 set simulation.start to fly another date",
                problem.simulation.start.date()
            ));
        }
        notes.extend(epoch_notes(problem, at_s));
        sample.notes = notes;
        Ok(sample)
    }

    /// One deployment of a report's design, flown where the report judged each service.
    pub fn of_report(problem: &'p Problem, report: &Report, draw: Draw) -> Self {
        let estimator = Estimator::in_steps(problem, report.schedule.as_ref());
        Self::new(&estimator, &report.purchases, report.targets.clone(), draw, report.naming)
    }

    fn new(
        estimator: &Estimator<'p>,
        purchases: &[Purchase],
        targets: Vec<Target>,
        Draw { trial, at_s }: Draw,
        naming: Naming,
    ) -> Self {
        let problem = estimator.problem;
        let deployment = Deployment::draw(
            &estimator.in_orbit,
            purchases,
            Injection::default(),
            &mut trial_rng(problem.simulation.seed, trial),
        );
        let names = deployment.names(at_s);
        let motions = deployment.motions(at_s);
        Self {
            problem,
            names,
            classes: deployment.classes(at_s),
            motions,
            targets,
            is_random: Deployment::is_random(&estimator.in_orbit, purchases, at_s),
            notes: Vec::new(),
            naming,
            seed: deployment.seed,
        }
    }

    /// The satellites of the design and of the fixed planes, each with its index.
    pub fn keplers(&self) -> impl Iterator<Item = (usize, &Kepler)> {
        self.motions.iter().enumerate().filter_map(|(index, motion)| {
            if let Motion::Kepler(kepler) = motion { Some((index, kepler)) } else { None }
        })
    }

    pub fn require_keplers(&self) -> Result<(), InputError> {
        let fix = format!(
            "give a {} or a {}; a fleet has its own element sets",
            self.naming.of(Setting::Mix),
            self.naming.of(Setting::Design)
        );
        self.keplers()
            .next()
            .map(drop)
            .ok_or_else(|| InputError::new("there are no designed satellites to export", fix))
    }

    pub fn flight(&self, duration_s: f64) -> Result<Flight<'p>, InputError> {
        let flight = Flight::new(self.problem, &self.targets, duration_s);
        flight.check_size(self.motions.len(), 1)?;
        Ok(flight)
    }

    /// Each service's outages over a duration. Some are missing if the cutoff has come.
    pub fn outages(
        &self,
        duration_s: f64,
        cutoff: &Cutoff,
    ) -> Result<Vec<Vec<Interval>>, InputError> {
        let mut outages = vec![Vec::new(); self.targets.len()];
        let mut flight = self.flight(duration_s)?;
        flight.cutoff = cutoff.clone();
        flight
            .find_outages(&self.motions, self.seed, |service, more| outages[service].extend(more));
        Ok(outages)
    }

    pub fn paths(&self) -> Result<Vec<Ephemeris>, InputError> {
        let clock = Clock::new(self.problem.simulation.start);
        let duration_s = self.problem.simulation.duration_s;
        limits::at_most(
            sky::steps(&self.motions, duration_s),
            limits::PASSES as f64,
            "positions",
            &format!("use a shorter {}", self.naming.of(Setting::Duration)),
        )?;
        Ok(self.motions.iter().map(|motion| Ephemeris::of(motion, &clock, duration_s)).collect())
    }

    /// Every pass, sorted by its start and cut at the window's ends.
    pub fn passes(&self, progress: &Progress) -> Result<Vec<Pass>, InputError> {
        let flight = self.flight(self.problem.simulation.duration_s)?;
        let spans = flight.access.spans(&self.motions, flight.window.end_s);
        progress.begin("finding passes", spans.count as u64);
        let mut found = std::collections::HashMap::<(usize, u32), Vec<Interval>>::new();
        let mut count = 0;
        let is_too_many = std::sync::atomic::AtomicBool::new(false);
        let in_span = |span| {
            if is_too_many.load(std::sync::atomic::Ordering::Relaxed) || progress.cutoff.has_come()
            {
                Vec::new()
            } else {
                flight.access.accesses(&self.motions, &flight.clock, span)
            }
        };
        spans.for_each(in_span, |accesses: Vec<Vec<AccessInterval>>| {
            for (service, accesses) in accesses.iter().enumerate().take(self.targets.len()) {
                accesses.iter().for_each(|access| {
                    sky::append(
                        found.entry((service, access.satellite)).or_default(),
                        access.during,
                    )
                });
                count += accesses.len();
            }
            is_too_many.store(count > limits::PASSES, std::sync::atomic::Ordering::Relaxed);
            progress.advance(1);
        });
        if count > limits::PASSES {
            return Err(InputError::new(
                format!("there are more passes than the limit of {}", limits::PASSES),
                format!("use a shorter {} or fewer services", self.naming.of(Setting::Duration)),
            ));
        }
        let mut passes: Vec<_> = found
            .into_iter()
            .flat_map(|(key, intervals)| intervals.into_iter().map(move |during| (during, key)))
            .collect();
        passes.sort_by(|a, b| a.0.start_s.total_cmp(&b.0.start_s).then(a.1.cmp(&b.1)));
        Ok(self.described(passes, progress))
    }

    /// Makes the report's rows from passes, each given with the index of its service and satellite.
    fn described(&self, passes: Vec<(Interval, (usize, u32))>, progress: &Progress) -> Vec<Pass> {
        let start = self.problem.simulation.start;
        let clock = Clock::new(start);
        let link = |&target: &Target| {
            let radios = self.problem.services[target.service].conditions.radios;
            radios.each().next().map(|_| self.problem.radio_link(target))
        };
        let links: Vec<_> = self.targets.iter().map(link).collect();
        let pass = |(during, (service, satellite)): (Interval, (usize, u32))| {
            let at_km = |time_s| self.motions[satellite as usize].position_km(&clock, time_s);
            let link = if progress.cutoff.has_come() { None } else { links[service].as_ref() };
            let (max_elevation_deg, bytes) =
                link.map(|link| link_figures(link, at_km, during)).unzip();
            let has_volume = self.problem.services[service].has_pass_volume();
            Pass {
                service: self.problem.services[service].name.clone(),
                satellite: self.names[satellite as usize].clone(),
                start: iso_instant(after(start, during.start_s)),
                end: iso_instant(after(start, during.end_s)),
                start_s: to_millisecond(during.start_s),
                end_s: to_millisecond(during.end_s),
                max_elevation_deg,
                bytes: if has_volume { bytes.map(f64::round) } else { None },
            }
        };
        passes.into_iter().map(pass).collect()
    }
}
