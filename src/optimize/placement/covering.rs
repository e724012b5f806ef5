//! The covering program behind the bound on placements: the least price of satellites, on whole
//! launches, whose time in view adds up to what each place needs.

use itertools::Itertools;

use crate::error::Error;
use crate::limits;
use crate::optimize::context::Context;
use crate::optimize::limit::{Limit, Limited};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Constraint, Effort, Numbers, Program};
use crate::optimize::tuning::Work;

/// The most branch-and-bound nodes of one solve. Its bound holds even if it ends there.
const MOST_NODES: i32 = 200;

/// The solver's bound may be this much too high, which must not be rounded up to the next whole
/// price.
const WHOLE_TOLERANCE: f64 = 1e-6;

/// The solver drops smaller coefficients, and raising one keeps the bound valid.
const LEAST_SHARE: f64 = 1e-7;

/// One satellite that may be bought: its candidate, and for each place the most of the time that it
/// serves there.
pub struct Offer {
    pub candidate: usize,
    pub shares: Vec<f64>,
}

/// The mean number of new satellites in view that one place needs.
#[derive(Clone, Copy)]
pub struct PlaceNeed {
    /// The index of the place in each offer's shares.
    pub place: usize,
    pub service: usize,
    pub mean_count: f64,
}

/// The data of one covering program.
pub struct Covering<'a> {
    pub context: &'a Context<'a>,
    pub offers: &'a [Offer],
    pub needs: &'a [PlaceNeed],
    pub limits: &'a [Limit],
    /// Whether some satellite must be an optimised one.
    pub has_optimized: bool,
}

/// What one unit of a variable buys: a satellite, a launch or a seat.
#[derive(Default)]
struct Item {
    /// The entry of a satellite. It is `None` for a launch or a seat.
    entry: Option<usize>,
    is_launch: bool,
    cost: f64,
}

impl Item {
    fn price(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Satellites => self.entry.is_some().into(),
            Objective::Launches => self.is_launch.into(),
            Objective::Cost => self.cost,
        }
    }
}

impl Covering<'_> {
    /// A lower bound on the price of covering the needs. It is infinite if nothing covers them
    /// within the limits.
    pub fn least_price(&self, objective: Objective, most_work: Work) -> Result<f64, Error> {
        let (mut program, items) = self.program();
        let has_launches = items.iter().any(|item| item.is_launch);
        // The fewest satellites and launches are bounded first, and added as cuts. A short search
        // seldom finds out by itself that those totals are whole numbers too.
        let totals = [Objective::Satellites, Objective::Launches].into_iter();
        let totals = totals.take_while(|&total| has_launches && total != objective);
        let rounds = totals.chain([objective]).collect_vec();
        let effort = Effort {
            most_work: most_work / rounds.len() as Work,
            relative_gap: 0.0,
            nodes: Some(MOST_NODES),
            numbers: Numbers::Whole,
        };
        let mut least = 0.0;
        for counted in rounds {
            let prices = || items.iter().map(|item| item.price(counted));
            program
                .variables
                .iter_mut()
                .zip(prices())
                .for_each(|(variable, price)| variable.cost = price);
            least = self.context.solve(&program, effort, None)?.bound.max(0.0);
            if least.is_infinite() {
                break;
            }
            if prices().all(|price| price.fract() == 0.0) {
                least = (least - WHOLE_TOLERANCE).ceil();
            }
            program.at_least(prices().enumerate().filter(|term| term.1 > 0.0).collect(), least);
        }
        Ok(least)
    }

    /// The program without its costs, and what each variable buys. The first variables are those of
    /// the offers.
    fn program(&self) -> (Program, Vec<Item>) {
        let problem = self.context.problem();
        let mut program = Program::default();
        let satellite = |offer: &Offer| {
            let entry = problem.candidates[offer.candidate].entry;
            program.add_variable(0.0, limits::SATELLITES.into(), Numbers::Whole);
            let cost = problem.satellite_cost(offer.candidate) - self.context.model.rebate(entry);
            Item { entry: Some(entry), cost, ..Item::default() }
        };
        let mut items = self.offers.iter().map(satellite).collect_vec();
        for &PlaceNeed { place, mean_count, .. } in self.needs {
            let shares = self.offers.iter().map(|offer| offer.shares[place]).enumerate();
            let shares = shares.filter(|&(_, share)| share > 0.0 && mean_count.is_finite());
            program.at_least(
                shares.map(|(offer, share)| (offer, share.max(LEAST_SHARE))).collect(),
                (mean_count - 1e-9).min(limits::SATELLITES.into()),
            );
        }
        if self.has_optimized {
            let is_optimized = |offer: &Offer| problem.entry_of(offer.candidate).is_optimized();
            let optimized = self.offers.iter().positions(is_optimized);
            program.at_least(optimized.map(|offer| (offer, 1.0)).collect(), 1.0);
        }
        if !problem.vehicles.is_empty() {
            self.add_launches(&mut program, &mut items);
        }
        for limit in self.limits {
            let usage = |item: &Item| match limit.on {
                Limited::Entry(entry) => (item.entry == Some(entry)).into(),
                Limited::Total(objective) => item.price(objective),
                _ => 0.0,
            };
            let terms = items.iter().map(usage).enumerate().filter(|term| term.1 != 0.0).collect();
            let least = limit.least;
            let most = limit.ceiling();
            program.constraints.push(Constraint { terms, least, most });
        }
        (program, items)
    }

    /// Adds variables for launches and seats, and the constraints that give every satellite a seat
    /// on a launch to its own orbit.
    fn add_launches(&self, program: &mut Program, items: &mut Vec<Item>) {
        let problem = self.context.problem();
        for candidate in self.offers.iter().map(|offer| offer.candidate).unique() {
            let of_candidate = self.offers.iter().positions(|offer| offer.candidate == candidate);
            let mut seated = of_candidate.map(|offer| (offer, -1.0)).collect_vec();
            for vehicle in &problem.vehicles {
                let Ok(load) = problem.launch_load(vehicle, &problem.candidates[candidate]) else {
                    continue;
                };
                let [launches, seats] =
                    [(true, vehicle.cost), (false, problem.seat_cost(vehicle, candidate))].map(
                        |(is_launch, cost)| {
                            items.push(Item { entry: None, is_launch, cost });
                            program.add_variable(0.0, limits::SATELLITES.into(), Numbers::Whole)
                        },
                    );
                program.at_least(vec![(launches, load.into()), (seats, -1.0)], 0.0);
                seated.push((seats, 1.0));
            }
            program.exactly(seated, 0.0);
        }
    }
}
