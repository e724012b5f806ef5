//! Which attempt of each launch succeeds, and so what a mission costs.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::design::{Attempt, Dispatch, Purchase, Shipment, Timing, dispatches};
use crate::problem::Problem;

/// The costs of so many missions are drawn, or of fewer if that takes more than so many launches.
const COSTED_MISSIONS: (usize, usize) = (40, 20_000);
const MOST_COSTED_LAUNCHES: usize = 4_000_000;

/// How a shipment has fared in one mission.
#[derive(Clone, Copy)]
pub struct Flown {
    /// Its last attempt.
    pub attempt: Attempt,
    pub attempts: u32,
    pub is_lost: bool,
}

pub fn fly_shipment(
    problem: &Problem,
    shipment: &Shipment,
    group: Timing,
    rng: &mut ChaCha8Rng,
) -> Flown {
    let mut flights = (1..).zip(shipment.attempts(problem, group)).map(|(attempts, attempt)| {
        let is_lost =
            shipment.vehicle.is_some() && rng.random::<f64>() >= shipment.reliability(problem);
        Flown { attempt, attempts, is_lost }
    });
    let mut flown = flights.next().expect("a shipment has the attempt that was planned");
    while flown.is_lost
        && let Some(again) = flights.next()
    {
        flown = again;
    }
    flown
}

/// What each of many missions costs, with its reflights and undiscounted.
pub fn mission_costs(problem: &Problem, purchases: &[Purchase], rng: &mut ChaCha8Rng) -> Vec<f64> {
    let all = dispatches(problem, purchases);
    let launches: usize = all.iter().map(|each| each.purchase.copies as usize).sum();
    let missions =
        (MOST_COSTED_LAUNCHES / launches.max(1)).clamp(COSTED_MISSIONS.0, COSTED_MISSIONS.1);
    let mut cost = |each: &Dispatch| {
        let fly = |_| fly_shipment(problem, &each.shipment, each.purchase.timing, rng).attempts;
        each.cost(problem) * f64::from((0..each.purchase.copies).map(fly).sum::<u32>())
    };
    (0..missions).map(|_| all.iter().map(&mut cost).sum()).collect()
}
