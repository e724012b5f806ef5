//! Simulates ever larger designs of your own: `cargo run --release --example grow`.

use std::time::Duration;

use orbitmix::{Design, Error, Options, Problem};

fn main() -> Result<(), Error> {
    let problem = Problem::from_toml(include_str!("../problems/maine-london.toml"))?;
    let mut options = Options::default();
    options.duration = Some(Duration::from_secs(3 * 86_400));
    options.trials = Some(2000);

    for satellites in [9, 18, 27] {
        let report =
            orbitmix::simulate(&problem, &Design::from_mix([("polar", satellites)]), &options)?;
        if let Some(simulated) = &report.services[0].simulated {
            println!(
                "{satellites}: {:.5}, longest outage {:.0} s",
                simulated.availability, simulated.max_outage_s
            );
        }
    }
    Ok(())
}
