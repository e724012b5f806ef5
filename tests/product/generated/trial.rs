//! A generated problem on file, with the ways to search it and to judge its designs.

use orbitmix::{Design, Options, Problem};
use serde_json::Value;

use super::enumeration::Group;
use super::problem::Generated;
use crate::support::*;

/// Every search of a generated problem. Its local searches get a tenth of that in counted work.
const SEARCH: &str = "--no-simulate --objective cost --time-limit 10s --format json";

pub struct Trial {
    pub generated: Generated,
    pub case: Case,
    pub problem: Problem,
}

/// The problem is shown beside the message of a check that fails.
impl Drop for Trial {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.case.read("problem.toml"));
        }
    }
}

/// What a search has ended with.
pub struct Answer {
    pub report: Value,
    pub design: Option<Design>,
}

impl Answer {
    /// Infinite where the answer is that there is no design.
    pub fn bound(&self) -> f64 {
        if self.report["status"] == "infeasible" {
            f64::INFINITY
        } else {
            number(&self.report["bound"])
        }
    }

    pub fn price(&self) -> Option<f64> {
        price(&self.report)
    }

    pub fn scope(&self) -> &str {
        self.report["scope"].as_str().unwrap()
    }

    pub fn is_cut_by_clock(&self) -> bool {
        self.report["stopped"] == "time_limit"
    }

    pub fn mix(&self) -> Vec<Group> {
        let groups = list(&self.report["mix"]).iter().flat_map(|entry| {
            let count = entry["groups"].as_u64().unwrap();
            let satellites = (entry["satellites"].as_u64().unwrap() / count) as u32;
            vec![(entry["orbit"].as_str().unwrap().to_owned(), satellites); count as usize]
        });
        groups.collect()
    }

    pub fn summary(&self) -> String {
        let keys = ["status", "stopped", "cost", "discounted_cost", "bound", "scope", "notes"];
        format!("{:?} {:?}", keys.map(|key| self.report[key].to_string()), self.mix())
    }
}

pub fn price(report: &Value) -> Option<f64> {
    report["discounted_cost"].as_f64().or(report["expected_cost"].as_f64())
}

/// The least that any service's predicted availability has to spare, past its sampling error. It is
/// negative too if a requirement of another kind is missed, or a limit broken.
pub fn spare_availability(report: &Value) -> f64 {
    let spare = |service: &Value| {
        let predicted = &service["predicted"];
        let error = predicted["sampling_error"].as_f64().unwrap_or(0.0);
        let spare = number(&predicted["availability"]) - error - number(&service["required"]);
        let may_be_too_long = |limit: &Value| {
            let error_s = limit["sampling_error_s"].as_f64().unwrap_or(0.0);
            limit["predicted_s"]
                .as_f64()
                .is_none_or(|own_s| own_s + error_s > number(&limit["limit_s"]))
        };
        if service["verdict"] == "missed"
            || list(&service["length_limits"]).iter().any(may_be_too_long)
        {
            spare.min(-f64::MIN_POSITIVE)
        } else {
            spare
        }
    };
    let is_overrun = |note: &Value| {
        ["the design needs", "do not keep to"]
            .iter()
            .any(|words| note.as_str().unwrap().contains(words))
    };
    if list(&report["notes"]).iter().any(is_overrun) {
        return -1.0;
    }
    list(&report["services"]).iter().map(spare).fold(f64::INFINITY, f64::min)
}

impl Trial {
    pub fn new(generated: Generated) -> Self {
        let case = generated.case();
        let problem = Problem::load(case.path("problem.toml"));
        let problem =
            problem.unwrap_or_else(|error| panic!("{error}\n{}", case.read("problem.toml")));
        Self { generated, case, problem }
    }

    /// `optimize` refuses a mission that outlasts every satellite.
    pub fn commands(&self) -> Vec<&'static str> {
        let keys = &self.generated.keys;
        let is_outlasted =
            keys["satellite"]["design_life"] == "2 yr" && keys["mission"]["duration"] == "3 yr";
        let commands = [("optimize", !is_outlasted), ("plan", self.generated.has_mission())];
        commands.into_iter().filter(|(_, applies)| *applies).map(|(command, _)| command).collect()
    }

    pub fn search(&self, command: &str) -> Answer {
        self.search_with(command, &[])
    }

    /// With these variables in its environment.
    pub fn search_with(&self, command: &str, variables: &[(&str, &str)]) -> Answer {
        let mut process = self.case.command(&format!("{command} {SEARCH} --save found.toml"));
        let run = Run::from(process.envs(variables.iter().copied()).output().unwrap());
        let report: Value = serde_json::from_str(&run.stdout)
            .unwrap_or_else(|_| panic!("{command}: {}", run.stderr));
        let exit = [("infeasible", 3), ("unsolved", 1)]
            .iter()
            .find(|each| report["status"] == each.0)
            .map_or(0, |each| each.1);
        assert_eq!(run.exit, exit, "{command}: {}", run.stderr);
        Answer {
            report,
            design: (exit == 0).then(|| Design::load(self.case.path("found.toml")).unwrap()),
        }
    }

    /// The report of `evaluate`, which fails if this problem has no such design.
    pub fn evaluate(&self, design: &Design) -> Result<Value, orbitmix::Error> {
        orbitmix::evaluate(&self.problem, design)
            .map(|report| serde_json::to_value(report).unwrap())
    }

    /// The same without the figures after a loss, which no verdict needs.
    pub fn verdicts(&self, design: &Design) -> Result<Value, orbitmix::Error> {
        let mut options = Options::default();
        (options.simulate, options.sensitivities) = (false, false);
        orbitmix::judge(&self.problem, design, &options)
            .map(|report| serde_json::to_value(report).unwrap())
    }
}
