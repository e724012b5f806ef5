//! Running the command on problems written in the tests.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use rand::SeedableRng;
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_orbitmix");

/// The paper's Earth, mask and stations.
pub const PAPER: &str = "earth = 'sphere'\nmin_elevation = 7.5\n[stations]
Maine = { lat = 45, lon = -70 }\nLondon = { lat = 51, lon = -5 }\nMiami = { lat = 25.8, lon = -80.2 }
Rio = { lat = -22.9, lon = -43.2 }\nSeattle = { lat = 47.6, lon = -122.3 }\nTokyo = { lat = 35.7, lon = 139.7 }
Hawaii = { lat = 21.3, lon = -157.9 }\nJohannesburg = { lat = -26.2, lon = 28.0 }\nPole = { lat = -90, lon = 0 }
Anchorage = { lat = 61.2, lon = -149.9 }\nPraia = { lat = 14.9, lon = -23.5 }\n";

/// One of the paper's orbits, 6000 nmi up, with further keys.
pub fn orbit(name: &str, inclination_deg: u32, keys: &str) -> String {
    format!(
        "[[orbit]]\nname = '{name}'\naltitude = '6000 nmi'\ninclination = {inclination_deg}\n{keys}\n"
    )
}

/// A service between stations named as in "Maine-London", with further keys.
pub fn link(stations: &str, availability: f64, keys: &str) -> String {
    format!(
        "[[service]]\nstations = {:?}\navailability = {availability}\n{keys}\n",
        stations.split('-').collect::<Vec<_>>()
    )
}

/// A `[[plane]]`.
pub fn fixed_plane(name: &str, inclination_deg: u32, keys: &str) -> String {
    format!(
        "[[plane]]\nname = '{name}'\naltitude = '6000 nmi'\ninclination = {inclination_deg}\nnode = 0\n{keys}\n"
    )
}

/// Maine to London from polar satellites.
pub fn atlantic(availability: f64, service_keys: &str) -> String {
    [PAPER, &orbit("polar", 90, ""), &link("Maine-London", availability, service_keys)].concat()
}

pub fn five_links(availability: f64) -> String {
    ["Maine-London", "Miami-Rio", "Seattle-Tokyo", "Seattle-Hawaii", "London-Johannesburg"]
        .map(|name| link(name, availability, ""))
        .concat()
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn rng(seed: u64) -> rand_chacha::ChaCha8Rng {
    rand_chacha::ChaCha8Rng::seed_from_u64(seed)
}

/// A folder with a problem in it.
pub struct Case(tempfile::TempDir);

pub struct Run {
    pub exit: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { exit: output.status.code().expect("no signal ends the command"), stdout, stderr }
    }
}

impl Case {
    pub fn new(problem: impl AsRef<[u8]>) -> Self {
        Self(tempfile::tempdir().unwrap()).with("problem.toml", problem)
    }

    /// One of the repository's own problems.
    pub fn shipped(name: &str) -> Self {
        Self::new(std::fs::read(in_repository(&format!("problems/{name}.toml"))).unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command line, split at spaces, with the problem put after its first word.
    pub fn command(&self, line: &str) -> Command {
        let (mut command, mut words) = (Command::new(BINARY), line.split(' '));
        command.current_dir(self.0.path()).args(words.next()).arg("problem.toml").args(words);
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// Standard output of a run that must succeed.
    pub fn text(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.exit, 0, "{line}: {}", run.stderr);
        run.stdout
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --format json"))).unwrap()
    }

    /// The JSON of a run that must end with this exit code, and say all of these things.
    #[track_caller]
    pub fn fails(&self, line: &str, exit: i32, says: &[&str]) -> Value {
        let run = self.run(&if line.starts_with("export") {
            line.to_owned()
        } else {
            format!("{line} --format json")
        });
        assert_eq!(run.exit, exit, "{line}: {}", run.stderr);
        says.iter().for_each(|words| {
            assert!(run.stderr.contains(words), "{words:?} is not in: {}", run.stderr)
        });
        serde_json::from_str(&run.stdout).unwrap_or_default()
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (number(value) - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

pub fn predicted(report: &Value, service: usize) -> &Value {
    &report["services"][service]["predicted"]["availability"]
}

pub fn simulated(report: &Value, service: usize) -> &Value {
    &report["services"][service]["simulated"]["availability"]
}

/// Each launch's date and load.
pub fn dates(report: &Value) -> Vec<(&str, u64)> {
    list(&report["launches"])
        .iter()
        .map(|launch| (launch["date"].as_str().unwrap(), launch["satellites"].as_u64().unwrap()))
        .collect()
}

pub fn shipped_problems() -> Vec<PathBuf> {
    let paths =
        std::fs::read_dir(in_repository("problems")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|kind| kind == "toml")).collect();
    paths.sort();
    paths
}
