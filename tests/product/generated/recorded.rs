//! Problems that the generator has drawn and that once had no right answer. They are kept on file,
//! since a seed draws another problem whenever the generator changes.

use serde_json::{Value, json};

use super::enumeration;
use super::laws::Subject;
use super::problem::Generated;
use super::trial::Trial;
use crate::support::*;

#[test]
fn problems_that_once_failed_obey_the_laws() {
    let folder = std::fs::read_dir(in_repository("tests/product/generated/recorded")).unwrap();
    let mut searches = 0;
    for path in folder.map(|entry| entry.unwrap().path()) {
        let keys: Value = toml::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let trial = Trial::new(Generated {
            keys,
            element_sets: json!([]),
            imports_a_station: false,
            imports_a_service: false,
        });
        let mut rng = rng(0);
        let mixes = enumeration::every_mix(&trial.generated, &mut rng);
        for command in trial.commands() {
            let subject = Subject { trial: &trial, command, answer: trial.search(command) };
            subject.assert_no_design_beats_the_bound(&mixes, &mut rng);
            subject.assert_design_is_judged_alike();
            subject.assert_shortcuts_change_nothing();
            searches += 1;
        }
    }
    assert!(searches >= 7);
}
