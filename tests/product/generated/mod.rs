//! Small problems that mix features at random, each held to what must be true of any problem.
//!
//! Faults gather where features meet, so every new feature gets a draw in `draw`, which `keys`
//! holds it to.

mod checks;
mod draw;
mod enumeration;
mod keys;
mod laws;
mod problem;
mod recorded;
mod trial;

use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A seed that takes longer is named, since it may have found a slow spot.
const SLOW: Duration = Duration::from_secs(15);

fn holds(seed: u64) -> bool {
    let begun = Instant::now();
    let holds = std::panic::catch_unwind(|| checks::check(seed)).is_ok();
    if !holds || begun.elapsed() > SLOW {
        let (outcome, seconds) = (if holds { "held" } else { "failed" }, begun.elapsed().as_secs());
        eprintln!(
            "seed {seed} {outcome} after {seconds} s; repeat it with `make soak SEEDS={seed}..{}`",
            seed + 1
        );
    }
    holds
}

/// Checks the problem of each seed, on every core, and names all that fail.
fn check_all(seeds: impl Iterator<Item = u64> + Send) {
    let (waiting, failed) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    let work = || {
        std::iter::from_fn(next)
            .filter(|&seed| !holds(seed))
            .for_each(|seed| failed.lock().unwrap().push(seed))
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    assert_eq!(failed.into_inner().unwrap(), [0u64; 0]);
}

#[test]
fn three_dozen_mixed_problems_hold() {
    check_all(0..36);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak() {
    let seeds = std::env::var("SEEDS").expect("`make soak` sets SEEDS");
    let (first, beyond) = seeds.split_once("..").expect("SEEDS is a range, such as 0..2000");
    let wanted = std::env::var("KEYS").unwrap_or_default();
    let has_keys = |&seed: &u64| {
        let text = draw::problem(seed).keys.to_string();
        wanted.split_terminator(',').all(|key| text.contains(&format!("\"{key}\":")))
    };
    let seeds: Vec<u64> =
        (first.parse().unwrap()..beyond.parse().unwrap()).filter(has_keys).collect();
    assert!(!seeds.is_empty(), "no problem of these seeds has the keys {wanted}");
    eprintln!("checking {} seeds", seeds.len());
    check_all(seeds.into_iter());
}
