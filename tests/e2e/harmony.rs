//! The development in `tests/harmony`, and the tutorial that builds on it.

use std::path::Path;

use crate::client::Client;
use crate::folder::{Folder, text};
use crate::proving::apply_in;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// A copy of the development, at the path that it has in the repository.
pub fn development() -> Folder {
    let folder = Folder::new(&[]);
    copy(&folder, "tests/harmony");
    folder
}

fn copy(folder: &Folder, path: &str) {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path).read_dir().unwrap() {
        let entry = entry.unwrap();
        let name = format!("{path}/{}", entry.file_name().to_str().unwrap());
        folder.write(&name, std::fs::read(entry.path()).unwrap());
    }
}

/// The functions of a project, each of which must be proved.
fn proved(folder: &Folder, project: &str) -> Vec<String> {
    let (status, rows) = folder.json(&format!("status {project}"));
    assert_eq!(status, 0);
    for row in &rows {
        assert_eq!(row["status"], "proved", "{row}");
    }
    rows.iter().map(|row| text(&row["name"]).to_owned()).collect()
}

#[test]
fn the_development_is_strictly_clean_and_portable_and_every_theorem_is_proved() {
    let folder = development();
    assert_eq!(folder.check("--strict --portable tests/harmony/all.cfg"), [""; 0]);
    let functions = proved(&folder, "tests/harmony/all.cfg");
    for theorem in ["congruent_processes_match", "tau_is_reduction", "reduction_is_tau"] {
        assert!(functions.iter().any(|name| name == theorem), "no {theorem} in {functions:?}");
    }
}

#[test]
fn the_statements_with_exists_are_proved_and_need_their_witnesses() {
    let folder = development();
    copy(&folder, "tests/existentials");
    assert_eq!(folder.check("--strict tests/existentials/all.cfg"), [""; 0]);
    let functions = proved(&folder, "tests/existentials/all.cfg");
    assert_eq!(functions[functions.len() - 2..], ["congruent_processes_match", "reduction_is_tau"]);

    folder.replace("tests/existentials/statements.bel", "(_, [g ⊢ S], [g ⊢ C])", "([g ⊢ P'], [g ⊢ S], [g ⊢ refl])");
    let found = folder.check("tests/existentials/all.cfg");
    assert!(found.len() == 1 && found[0].ends_with("error type"), "{found:?}");
}

#[test]
fn the_page_on_existential_types_shows_proved_code() {
    let page = include_str!("../../docs/existentials.md").split("\n## Back to plain").next().unwrap();
    let blocks: Vec<_> = page.split("```beluga\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let folder = Folder::new(&[("page.bel", &blocks.concat())]);
    assert_eq!(folder.check("--strict page.bel"), [""; 0]);
    assert_eq!(proved(&folder, "page.bel").len(), page.matches("\nrec ").count());
}

#[test]
fn the_induction_on_two_telescopes_needs_both_parts_of_its_measure() {
    for measure in ["total out ", "total inp "] {
        let folder = development();
        folder.replace("tests/harmony/interaction.bel", "total {out inp} ", measure);
        let found = folder.check("tests/harmony/all.cfg");
        assert!(found.len() == 1 && found[0].ends_with("error termination"), "{measure}: {found:?}");
    }
}

/// The language and the contents of each fenced block of the tutorial.
fn blocks() -> Vec<(&'static str, &'static str)> {
    let fenced = TUTORIAL.split("```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap()).map(|(language, code)| (language.trim(), code)).collect()
}

/// The first line of each diagnostic.
fn headings(output: &str) -> Vec<&str> {
    output.lines().filter(|line| ["error[", "warning[", "info["].iter().any(|it| line.starts_with(it))).collect()
}

/// The page gives a project file, some definitions, and then versions of a lemma, each followed by its output. That
/// must have the heading of every diagnostic, and may leave other lines out.
#[test]
fn each_step_of_the_tutorial_gives_the_output_that_it_shows() {
    let blocks = blocks();
    let [("cfg", project), ("beluga", definitions), steps @ ..] = &blocks[..] else { panic!("{blocks:?}") };
    let folder = development();
    folder.write("tutorial.cfg", project);
    for step in steps.chunks(2) {
        let [("beluga", lemma), ("text", shown)] = step else { panic!("not a lemma and its output: {step:?}") };
        folder.write("tutorial.bel", format!("{definitions}\n{lemma}"));
        let output = folder.run("check tutorial.bel").stdout;
        assert_eq!(headings(&output), headings(shown), "in\n{lemma}");
        let mut printed = output.lines();
        for line in shown.lines() {
            assert!(printed.any(|it| it.ends_with(line)), "`{line}` is missing or out of order in\n{output}");
        }
    }
    assert_eq!(proved(&folder, "tutorial.cfg").last().unwrap(), "follow");

    folder.write("tutorial.bel", format!("{definitions}\n{}", steps[0].1));
    assert_eq!(folder.run("prove tutorial.bel --write --timeout 600").status, 0);
    let [.., ("beluga", found), _] = steps else { panic!("{steps:?}") };
    assert!(folder.read("tutorial.bel").ends_with(found), "{}", folder.read("tutorial.bel"));
}

#[test]
fn the_actions_of_the_tutorial_write_what_it_shows() {
    let code: Vec<_> = blocks().into_iter().filter(|(language, _)| *language != "text").map(|(_, code)| code).collect();
    let [project, definitions, stated, split, mistaken, mended, filled, _] = code[..] else { panic!("{code:?}") };
    let folder = development();
    folder.write("tutorial.cfg", project);
    let mut client = Client::start(&folder);
    for (before, actions, after) in [
        (stated, &[("?", "Introduce arguments"), ("?", "Split on r")][..], split),
        (mistaken, &[("case", "Add missing cases"), ("follow [g", "Infer the measure")], mended),
        (mended, &[("?", "Unbox c"), ("?", "Fill with [g ⊢ done ?]"), ("?", "Fill with D")], filled),
    ] {
        client.open_with("tutorial.bel", &format!("{definitions}\n{before}"));
        for (at, title) in actions {
            assert!(TUTORIAL.contains(&format!("**{title}**")), "the page does not name {title}");
            apply_in(&mut client, "tutorial.bel", at, title);
        }
        assert_eq!(client.text("tutorial.bel"), format!("{definitions}\n{after}"));
        client.close("tutorial.bel");
    }
}
