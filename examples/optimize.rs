//! Finds the best design for a problem file:
//! `cargo run --release --example optimize problems/worldwide.toml`.

use orbitmix::{Error, Options, Problem};

fn main() -> Result<(), Error> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "problems/worldwide.toml".to_owned());
    let report = orbitmix::optimize(&Problem::load(path)?, &Options::default())?;

    println!("{:?}, with a bound of {:?}", report.status, report.bound);
    for entry in &report.mix {
        println!("{} satellites in {}", entry.satellites, entry.orbit);
    }
    for service in &report.services {
        println!(
            "{}: {:?}, predicted {}",
            service.name, service.verdict, service.predicted.availability
        );
    }
    report.notes.iter().for_each(|note| println!("note: {note}"));
    Ok(())
}
