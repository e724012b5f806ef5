//! The manual's commands run, and the output that it shows is the real one.

use std::process::Command;

use crate::support::*;

/// The fenced blocks of a page, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(in_repository(page)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| {
            block
                .split_once('\n')
                .map(|(language, body)| (language.to_owned(), body.to_owned()))
                .unwrap()
        })
        .collect()
}

/// Each `toml` block is added to the file, each `sh` block is run, and each `text` block is part of
/// what that printed.
#[test]
fn the_tutorial_runs_from_a_blank_file_to_a_plan() {
    let (case, mut problem, mut printed) = (Case::new(""), String::new(), String::new());
    for (language, body) in blocks("docs/tutorial.md") {
        match language.as_str() {
            "toml" => problem += &body,
            "text" => assert!(printed.contains(&body), "{body}\nis not in\n{printed}"),
            _ => {
                std::fs::write(case.path("islands.toml"), &problem).unwrap();
                printed.clear();
                for line in body.lines() {
                    let run = Run::from(
                        Command::new(BINARY)
                            .current_dir(case.path(""))
                            .args(line.split(' ').skip(1))
                            .output()
                            .unwrap(),
                    );
                    assert_eq!(run.exit, 0, "{line}: {}", run.stderr);
                    printed += &run.stdout;
                }
            }
        }
    }
    assert!(case.read("plan.html").contains("Launch timeline"));
}

#[test]
fn the_readme_shows_the_demo_and_what_it_prints() {
    let readme = blocks("README.md");
    let shown = |wanted: &str| &readme.iter().find(|(language, _)| language == wanted).unwrap().1;
    let case = Case::shipped("revisit");
    assert!(case.read("problem.toml").contains(shown("toml")));
    assert!(case.text("optimize").contains(shown("text")));
    let makefile = std::fs::read_to_string(in_repository("Makefile")).unwrap();
    assert!(makefile.contains("optimize problems/revisit.toml"));
}

/// Each block copies a worked problem, and then runs commands that write the files which they name.
#[test]
fn every_study_runs_to_its_end() {
    let case = Case::new("");
    for line in blocks("docs/studies.md").iter().flat_map(|(_, body)| body.lines()) {
        let words: Vec<&str> = line.split(' ').collect();
        if let ["cp", from, to] = words[..] {
            std::fs::copy(in_repository(from), case.path(to)).unwrap();
            continue;
        }
        let run = Command::new(BINARY).current_dir(case.path("")).args(&words[1..]).output();
        let run = Run::from(run.unwrap());
        assert_eq!(run.exit, 0, "{line}: {}", run.stderr);
        for page in words.iter().filter(|word| word.ends_with(".html")) {
            assert!(case.read(page).contains("<svg"), "{line}");
        }
    }
}

#[test]
fn the_reference_has_every_key() {
    fn keys(schema: &serde_json::Value, found: &mut Vec<String>) {
        found.extend(
            schema["properties"]
                .as_object()
                .into_iter()
                .flat_map(|properties| properties.keys().cloned()),
        );
        let parts = schema
            .as_object()
            .into_iter()
            .flat_map(|fields| fields.values())
            .chain(schema.as_array().into_iter().flatten());
        parts.for_each(|part| keys(part, found));
    }
    let (mut all, reference) =
        (Vec::new(), std::fs::read_to_string(in_repository("docs/problem-file.md")).unwrap());
    keys(&serde_json::from_str(&Case::new("").text("export --to schema")).unwrap(), &mut all);
    assert!(all.len() > 100);
    all.retain(|key| {
        ![format!("`{key}`"), format!("[{key}]"), format!("{key} =")]
            .iter()
            .any(|mention| reference.contains(mention))
    });
    assert_eq!(all, [""; 0]);
}

#[test]
fn each_problem_is_in_the_index_and_names_its_command() {
    let index = std::fs::read_to_string(in_repository("problems/README.md")).unwrap();
    assert_eq!(index.matches(".toml)").count(), shipped_problems().len());
    for path in shipped_problems() {
        let (name, text) =
            (path.file_name().unwrap().display(), std::fs::read_to_string(&path).unwrap());
        let command = text.lines().find(|line| line.starts_with("# Try: orbitmix "));
        assert!(index.contains(&format!("({name})")), "{name}");
        assert!(command.is_some_and(|line| line.contains(&format!(" problems/{name}"))), "{name}");
    }
}
