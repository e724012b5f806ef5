//! A short search for one Walker shell that beats a design at random, in the same orbits.
//!
//! It tries a sample of the patterns, so it proves nothing of those that it does not find. What it finds has passed
//! the same exact check as any design.

use itertools::Itertools;
use rayon::prelude::*;

use crate::design::{GroupOption, Purchase, Timing, cheapest_options};
use crate::estimate::{Allowance, Aspect, Depth, Estimator, GroupCopies, Need};
use crate::optimize::Objective;
use crate::orbit::{Formation, Patterns, Phasing, Placement};
use crate::problem::{Entry, Family, Grouping, Problem, Service, Target};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, Simulation, affordable_trials};
use crate::study::assemble::describe::{mix, total};
use crate::study::assemble::predicted::assess_all;
use crate::study::resize::shortfall::Shortfalls;
use crate::study::results::{PhasedAlternative, Report};
use crate::text::{counted, money};

/// In the estimates' unit; a few seconds of one core at most.
const MOST_WORK: u64 = 60_000_000;
/// The orbits in which single satellites do best at a few hard places are tried, and no others.
const MOST_CANDIDATES: usize = 4;
const LARGEST_SHELL: u32 = 1000;
const RANKING_PLACES: usize = 8;
/// Large sizes are first tried at multiples of this, which divide into planes in many ways.
const ROUND_SIZE: u32 = 6;
/// Then each size is this many times the last, or one satellite more. So many patterns of a size are tried.
const SIZE_GROWTH: f64 = 1.05;
const PATTERNS_PER_SIZE: usize = 48;
/// Where only a simulation can tell, so many shells get a short one.
const MOST_SIMULATED: usize = 8;
const TRIALS: usize = 64;

/// Adds the alternative and its note to the report of a design, if that is placed at random and one is found.
pub fn add_phased_alternative(report: &mut Report, problem: &Problem, objective: Objective, progress: &Progress) {
    let is_random = |each: &Purchase| {
        problem.placement_of(each.option.candidate) == Placement::AtRandom
            && each.option.formations[0].phasing == Phasing::Random
    };
    let Some(phased) = report.purchases.iter().any(is_random).then(|| with_walker_searches(problem)).flatten() else {
        return;
    };
    let estimator = Estimator::new(&phased);
    let to_beat = price(problem, &report.purchases, objective);
    // The services with least to spare are the likeliest to rule a shell out.
    let by_margin =
        report.services.iter().sorted_by(|a, b| a.margin.unwrap_or(0.0).total_cmp(&b.margin.unwrap_or(0.0)));
    let hard_places = by_margin.map(|service| service.basis.target).collect();
    // Where launches cost most, a shell can be cheaper with more satellites than the design has.
    let most_satellites = (2 * crate::design::satellites(&report.purchases)).min(LARGEST_SHELL.into()) as u32;
    let mut search = ShellSearch {
        estimator: &estimator,
        objective,
        progress,
        hard_places,
        to_beat,
        most_satellites,
        best: None,
        simulated: 0,
    };
    progress.begin("trying phased shells", 1);
    search.run();
    let Some(purchases) = search.best else { return };
    let saved = to_beat - price(&phased, &purchases, objective);
    let alternative = PhasedAlternative {
        satellites: crate::design::satellites(&purchases),
        cost: total(&purchases, |each| each.option.cost(&phased)),
        mix: mix(&phased, &purchases),
    };
    let name = &phased.entry_of(purchases[0].option.candidate).name;
    if let Some(entry) = problem.entries.iter().find(|entry| entry.name == *name) {
        report.note(advice(&alternative, entry, objective, saved));
    }
    report.phased_alternative = Some(alternative);
}

fn advice(alternative: &PhasedAlternative, entry: &Entry, objective: Objective, saved: f64) -> String {
    let saving = match objective {
        Objective::Satellites => format!("{saved} fewer"),
        Objective::Launches => format!("on {} fewer", counted(saved as u64, "launch")),
        Objective::Cost => format!("costing {}, which is {} less", money(alternative.cost), money(saved)),
    };
    let place = match (entry.grouping, entry.flying.is_empty()) {
        (Grouping::Loose, true) => format!("to the [[orbit]] {}", entry.name),
        (_, true) => {
            format!("to the [[orbit]] {}, in place of its per_plane, planes_per_group and phasing", entry.name)
        }
        (_, false) => {
            format!("to a copy of the [[orbit]] {}, without its flying satellites and its planes", entry.name)
        }
    };
    format!(
        "a phased design does it with {}, {saving} ({}). To search such designs, add `walker = {{ max_satellites = {} }}` {place}",
        counted(alternative.satellites, "satellite"),
        alternative.mix[0].orbit,
        alternative.satellites,
    )
}

fn price(problem: &Problem, purchases: &[Purchase], objective: Objective) -> f64 {
    total(purchases, |each| objective.price(problem, &each.option))
}

/// The problem with a Walker search in place of each entry that is placed at random.
fn with_walker_searches(problem: &Problem) -> Option<Problem> {
    let (mut phased, mut left_behind) = (problem.clone(), Vec::new());
    for entry in phased.entries.iter_mut().filter(|entry| entry.is_on_offer()) {
        let is_searched = matches!(entry.grouping, Grouping::Search(_));
        if is_searched
            || entry.is_placed()
            || entry.has_local_times()
            || matches!(entry.family, Family::Slots { .. })
            || entry.formation().phasing != Phasing::Random
        {
            // One shell cannot stand in for satellites that another entry must have.
            (entry.bounds().0 == 0).then(|| entry.close())?;
            continue;
        }
        left_behind.extend(entry.split_off_flying());
        entry.grouping = Grouping::Search(Patterns::deltas(LARGEST_SHELL));
    }
    phased.entries.extend(left_behind);
    phased.expand_again().ok()?;
    Some(phased)
}

struct ShellSearch<'a> {
    estimator: &'a Estimator<'a>,
    objective: Objective,
    progress: &'a Progress,
    /// Whichever last ruled a shell out comes first.
    hard_places: Vec<Target>,
    to_beat: f64,
    most_satellites: u32,
    best: Option<Vec<Purchase>>,
    simulated: usize,
}

/// What became of one shell.
enum Attempted {
    Holds,
    FallsShort,
    FailsInSimulation,
}

impl ShellSearch<'_> {
    /// What `job` gives, unless the search's work or time is up.
    fn metered<T>(&self, job: impl FnOnce() -> T) -> Option<T> {
        let meter = &self.estimator.meter;
        meter.bounded(&self.progress.cutoff, MOST_WORK.checked_sub(meter.work())?, job)
    }

    /// Halves the range of sizes, which finds a good shell early. Fewer satellites can do what more cannot, so it then
    /// goes up through the sizes that are left. `None` if it is cut short.
    fn run(&mut self) -> Option<()> {
        let candidates = self.metered(|| self.promising())?;
        let fewest = candidates.iter().map(|each| each.1).reduce(f64::min)?.max(1.0) as u32;
        let (mut too_few, mut enough, mut tried) = (fewest, self.most_satellites, Vec::new());
        while too_few + 1 < enough {
            let middle = u32::midpoint(too_few, enough);
            let size = Some(middle / ROUND_SIZE * ROUND_SIZE).filter(|&round| round > too_few).unwrap_or(middle);
            tried.push(size);
            *(if self.try_size(&candidates, size)? { &mut enough } else { &mut too_few }) = size;
        }
        let next = |&size: &u32| Some((size + 1).max((f64::from(size) * SIZE_GROWTH) as u32));
        let sizes =
            std::iter::successors(Some(fewest), next).take_while(|&size| size <= self.most_satellites).collect_vec();
        sizes
            .into_iter()
            .filter(|size| !tried.contains(size))
            .try_for_each(|size| self.try_size(&candidates, size).map(drop))
    }

    /// Whether the size is large enough: one of its shells holds, or none is cheaper than the best so far.
    fn try_size(&mut self, candidates: &[(usize, f64)], size: u32) -> Option<bool> {
        let shells = self.shells(candidates, size);
        for shell in &shells {
            match self.attempt(shell)? {
                Attempted::Holds => {
                    (self.to_beat, self.best) =
                        (price(self.estimator.problem, shell, self.objective), Some(shell.clone()));
                    return Some(true);
                }
                Attempted::FallsShort => {}
                Attempted::FailsInSimulation => return Some(false),
            }
        }
        Some(shells.is_empty())
    }

    /// The best candidates, each with the fewest satellites whose time in view could add up to what is needed.
    fn promising(&self) -> Vec<(usize, f64)> {
        let problem = self.estimator.problem;
        let is_required =
            |entry: usize| problem.entries.iter().positions(|each| each.bounds().0 > 0).all(|other| other == entry);
        let offered = problem
            .candidates
            .iter()
            .positions(|each| problem.entries[each.entry].is_on_offer() && is_required(each.entry));
        let needed = |candidate: usize, &target: &Target| {
            let (service, mut viewpoint) =
                (&problem.services[target.service], self.estimator.viewpoint(target, Aspect::Served));
            let given = 1.0 - service.outage(&viewpoint.design(&[], problem.end_of_life_s()).share);
            let lacking = (service.availability - given).max(0.0);
            if lacking == 0.0 { 0.0 } else { lacking / viewpoint.formation(candidate, Formation::SINGLE).share_of(1) }
        };
        let hardest = &self.hard_places[..self.hard_places.len().min(RANKING_PLACES)];
        let fewest =
            |candidate: usize| (candidate, hardest.iter().map(|target| needed(candidate, target)).fold(0.0, f64::max));
        let unit_price = |candidate: usize| {
            let one = cheapest_shell(problem, candidate, Formation::SINGLE);
            one.map_or(f64::INFINITY, |one| price(problem, &one, self.objective))
        };
        let rated = offered.collect_vec().into_par_iter().map(fewest).collect::<Vec<_>>();
        let worth = |&(candidate, fewest): &(usize, f64)| fewest * unit_price(candidate);
        let useful = rated.into_iter().filter(|each| worth(each).is_finite());
        useful.k_smallest_by(MOST_CANDIDATES, |a, b| worth(a).total_cmp(&worth(b))).collect()
    }

    /// Shells of one size that are cheaper than the best so far, cheapest first.
    fn shells(&self, candidates: &[(usize, f64)], size: u32) -> Vec<Vec<Purchase>> {
        let problem = self.estimator.problem;
        let fits = |&&(candidate, fewest): &&(usize, f64)| {
            let (least, most) = problem.entry_of(candidate).bounds();
            let bare =
                self.objective.price(problem, &GroupOption::unlaunched(candidate, Formation::random_plane(size)));
            f64::from(size) >= fewest && (least..=most.unwrap_or(size)).contains(&size) && bare < self.to_beat
        };
        let of_candidate = |&(candidate, _): &(usize, f64)| {
            let patterns = Patterns::deltas(size).layouts(size).flatten().collect_vec();
            // Every shell of few planes is kept, since those are the cheap ones to launch.
            let (few, rest) = patterns.split_at(patterns.len().min(PATTERNS_PER_SIZE / 2));
            let sampled = few.iter().chain(rest.iter().step_by(rest.len().div_ceil(PATTERNS_PER_SIZE / 2).max(1)));
            sampled.filter_map(|&pattern| cheapest_shell(problem, candidate, pattern)).collect_vec()
        };
        let is_cheaper = |shell: &Vec<Purchase>| price(problem, shell, self.objective) < self.to_beat;
        let shells = candidates.iter().filter(fits).flat_map(of_candidate).filter(is_cheaper);
        shells
            .sorted_by(|a, b| price(problem, a, self.objective).total_cmp(&price(problem, b, self.objective)))
            .collect()
    }

    fn attempt(&mut self, shell: &[Purchase]) -> Option<Attempted> {
        if let Some(place) = self.metered(|| self.first_failure(shell))? {
            self.hard_places.retain(|other| *other != place);
            self.hard_places.insert(0, place);
            return Some(Attempted::FallsShort);
        }
        let problem = self.estimator.problem;
        if problem.all_simulated_only().is_empty() {
            return Some(Attempted::Holds);
        }
        self.simulated = Some(self.simulated + 1).filter(|&simulated| simulated <= MOST_SIMULATED)?;
        let assessments =
            self.metered(|| assess_all(self.estimator, shell, problem.end_of_life_s(), &Progress::hidden()))?;
        let targets = assessments.iter().map(|each| each.target).collect_vec();
        let simulation = Simulation::new(&self.estimator.in_orbit, shell, &targets, problem.end_of_life_s(), 0);
        let trials = affordable_trials(simulation.work(), DEFAULT_WORK / MOST_SIMULATED as f64, TRIALS).min(TRIALS);
        let mut simulation = simulation.until(self.progress.cutoff.clone());
        simulation.run_exactly(trials, &Progress::hidden());
        let mut shortfalls = Shortfalls::new(problem);
        (!simulation.is_cut_short).then(|| shortfalls.add_step(&assessments, &simulation))?;
        Some(if shortfalls.is_empty() { Attempted::Holds } else { Attempted::FailsInSimulation })
    }

    /// A place where the shell misses a requirement. Known places are tried before regions are searched.
    fn first_failure(&self, shell: &[Purchase]) -> Option<Target> {
        let (estimator, groups) = (self.estimator, GroupCopies::of(shell));
        let (services, at_s) = (&estimator.problem.services, estimator.problem.end_of_life_s());
        let misses_at = |target: &&Target| {
            estimator.figure(**target, Need::Availability, &groups, at_s) > services[target.service].allowed_outage()
        };
        let anywhere = |(index, service): (usize, &Service)| {
            let allowance = Allowance { outage: service.allowed_outage(), stretch: 1.0 };
            estimator
                .slacks(index, &groups, at_s, allowance, Depth::UntilMissed)
                .into_iter()
                .find(|slack| slack.margin < 0.0)
        };
        let known = self.hard_places.iter().find(misses_at).copied();
        known.or_else(|| services.iter().enumerate().find_map(anywhere).map(|slack| slack.target))
    }
}

/// One formation on its cheapest launches; `None` if no vehicle reaches the candidate.
fn cheapest_shell(problem: &Problem, candidate: usize, formation: Formation) -> Option<Vec<Purchase>> {
    let options = match problem.vehicles[..] {
        [] => vec![GroupOption::unlaunched(candidate, formation)],
        _ => cheapest_options(problem, candidate, Some(formation), 0, formation.satellites())?,
    };
    Some(options.into_iter().map(|option| Purchase { option, timing: Timing::default(), copies: 1 }).collect())
}
