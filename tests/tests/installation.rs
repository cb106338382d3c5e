//! The README's session works, from the checkout and from installed programs.
#![cfg(unix)]

use quell_tests::{Folder, Run, program, workspace};
use std::path::Path;
use std::process::Command;

/// Runs each `$` line of the README in an empty folder, beside a copy of the examples. The lines
/// that give a verdict or an answer must be as shown; the spelling of formulas is free to improve.
fn run_the_readme(programs: &Path) {
    let folder = Folder::default();
    for example in std::fs::read_dir(workspace().join("examples")).unwrap().map(Result::unwrap) {
        let name = format!("examples/{}", example.file_name().display());
        folder.write(&name, std::fs::read(example.path()).unwrap());
    }
    let readme = std::fs::read_to_string(workspace().join("README.md")).unwrap();
    let blocks = readme.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let session: String = blocks.collect();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let verdicts = |text: &str| {
        let starts = ["verified", "variables:", "sat", "unsat", "(("];
        let lines = text.lines().filter(|line| starts.iter().any(|start| line.starts_with(start)));
        lines.map(|line| line.split(';').next().unwrap().to_string()).collect::<Vec<_>>()
    };
    let turns: Vec<&str> = session.split("\n$ ").skip(1).collect();
    assert!(turns.len() >= 3);
    for turn in turns {
        let (line, shown) = turn.split_once('\n').unwrap_or((turn, ""));
        let mut shell = folder.command("sh", &["-c", &format!("exec 2>&1; {line}")]);
        let run = Run::of(shell.env("PATH", &path), "").exits(0);
        assert_eq!(verdicts(&run.stdout), verdicts(shown), "{line}");
    }
}

#[test]
fn the_readme_shows_a_real_run() {
    program("quell-check");
    run_the_readme(program("quell").parent().unwrap());
}

#[test]
#[ignore = "builds the committed sources from scratch"]
fn cargo_installs_from_git() {
    let (folder, url) = (Folder::default(), format!("file://{}", workspace().display()));
    let arguments = ["install", "--locked", "--debug", "--root", ".", "--git", &url];
    Run::of(folder.command(env!("CARGO"), &arguments).args(["quell", "quell-checker"]), "")
        .exits(0);
    run_the_readme(&folder.path("bin"));
}

#[test]
#[ignore = "builds the packages from scratch"]
fn cargo_packages_the_published_crates() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["package", "--locked", "--allow-dirty"]).current_dir(workspace());
    cargo.args(["--workspace", "--exclude", "quell-fuzz", "--exclude", "quell-tests"]);
    Run::of(&mut cargo, "").exits(0);
}

#[test]
fn the_library_alone_needs_none_of_the_programs_dependencies() {
    let packages = |flags: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["tree", "--locked", "-p", "quell", "-e", "normal", "--prefix", "none"]);
        let tree = Run::of(cargo.args(flags).current_dir(workspace()), "").exits(0).stdout;
        tree.lines().flat_map(|line| line.split(' ').next()).map(String::from).collect::<Vec<_>>()
    };
    let (all, bare) = (packages(&[]), packages(&["--no-default-features"]));
    for name in ["clap", "rayon", "indicatif", "mimalloc", "ctrlc", "nix", "tempfile", "serde_json"]
    {
        assert!(all.iter().any(|other| other == name), "{name}");
        assert!(bare.iter().all(|other| other != name), "{name}");
    }
}
