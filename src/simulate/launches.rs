//! Draws which attempt of each launch succeeds, and so what a mission costs.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::design::{Attempt, Dispatch, Purchase, Shipment, Timing, dispatches};
use crate::problem::Problem;

/// The fewest and the most missions whose costs are drawn.
const COSTED_MISSIONS: (usize, usize) = (40, 20_000);
/// Within those limits, missions are drawn until they come to about this many launches.
const MOST_COSTED_LAUNCHES: usize = 4_000_000;

/// How a shipment has fared in one mission.
#[derive(Clone, Copy)]
pub struct Flown {
    /// The last attempt that was made.
    pub attempt: Attempt,
    /// The number of attempts that were made.
    pub attempts: u32,
    /// Whether the last attempt failed too.
    pub is_lost: bool,
}

/// Draws a shipment's attempts in turn, until one succeeds or no reflight is left. `group` is the
/// timing of the group that it belongs to.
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

/// Draws many missions, and returns what each costs, with its reflights and without discounting.
pub fn mission_costs(problem: &Problem, purchases: &[Purchase], rng: &mut ChaCha8Rng) -> Vec<f64> {
    let all = dispatches(problem, purchases);
    let launches: usize = all.iter().map(|dispatch| dispatch.purchase.copies as usize).sum();
    let missions =
        (MOST_COSTED_LAUNCHES / launches.max(1)).clamp(COSTED_MISSIONS.0, COSTED_MISSIONS.1);
    let mut cost = |dispatch: &Dispatch| {
        let fly =
            |_| fly_shipment(problem, &dispatch.shipment, dispatch.purchase.timing, rng).attempts;
        dispatch.cost(problem) * f64::from((0..dispatch.purchase.copies).map(fly).sum::<u32>())
    };
    (0..missions).map(|_| all.iter().map(&mut cost).sum()).collect()
}
