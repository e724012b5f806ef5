//! Small problems that mix features at random, each held to what must be true of any problem.
//!
//! Faults gather where features meet, so every new feature gets a draw in `problem`.

mod checks;
mod enumeration;
mod problem;

use std::ops::Range;

use rayon::prelude::*;

/// Checks the problem of each seed, and names all that fail.
fn check_all(seeds: Range<u64>) {
    let fails = |&seed: &u64| {
        let has_failed = std::panic::catch_unwind(|| checks::check(seed)).is_err();
        if has_failed {
            eprintln!("seed {seed} failed; repeat it with `make soak SEEDS={seed}..{}`", seed + 1);
        }
        has_failed
    };
    // A pool of its own, so that the library's parallel work inside a check cannot start on another seed.
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let failed: Vec<u64> = pool.install(|| seeds.par_bridge().filter(fails).collect());
    assert_eq!(failed, [0u64; 0]);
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
    check_all(first.parse().unwrap()..beyond.parse().unwrap());
}
