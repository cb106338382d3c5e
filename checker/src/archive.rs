//! Checks a folder in which each session has left `NAME.smt2` and `NAME.answers`.
//!
//! Nothing in the folder is passed over but hidden files, so a query can't go unnoticed.

use super::*;
use quell_certificates::v2::{ANSWERS_HEADER, read_record};
use quell_checker::{Answer, Outcome};
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The script of each session, in the order of the names.
fn scripts(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let mut scripts = BTreeSet::new();
    for entry in folder.read_dir()? {
        let name = PathBuf::from(entry?.file_name());
        if !name.to_string_lossy().starts_with('.') {
            let extension = name.extension().unwrap_or_default();
            if extension != "smt2" && extension != "answers" {
                return Err(io::Error::other(format!(
                    "{name:?} is no part of an archive"
                )));
            }
            scripts.insert(name.with_extension("smt2"));
        }
    }
    Ok(scripts)
}

/// Leaves out a record that a kill has cut short. Its query then counts as `unknown`.
fn whole_records(answers: &[u8]) -> &[u8] {
    if ANSWERS_HEADER.starts_with(answers) {
        return ANSWERS_HEADER;
    }
    let mut rest = answers.strip_prefix(ANSWERS_HEADER).unwrap_or_default();
    loop {
        let whole = &answers[..answers.len() - rest.len()];
        match read_record(&mut rest) {
            Ok(_) => {}
            Err(error) if error.to_string().contains("UnexpectedEnd") => return whole,
            Err(_) => return answers,
        }
    }
}

/// How many are `unsat`, `sat` and `unknown`.
fn row(outcomes: &[Outcome]) -> String {
    let count = |answer| outcomes.iter().filter(|o| o.answer == answer).count();
    let [unsat, sat, unknown] = [Some(Answer::Unsat), Some(Answer::Sat), None].map(count);
    format!("\n{unsat:7} {sat:7} {unknown:7}")
}

/// The exit code and the report. Names are quoted and escaped, so none can start a line.
pub fn check(folder: &Path, expects_unsat: bool) -> Ending {
    let (mut table, mut faults) = (String::new(), String::new());
    let mut all = vec![];
    for name in scripts(folder).map_err(|error| complaint(folder, error))? {
        let script = folder.join(&name);
        let answers = script.with_extension("answers");
        // A session may have been killed before it made its second file.
        let answers = if answers.exists() {
            read(answers)?
        } else {
            vec![]
        };
        match check_answers(&read(script)?, whole_records(&answers)) {
            Err(failure) => faults += &format!("\n{name:?}: {failure}"),
            Ok(outcomes) => {
                table += &format!("{}  {name:?}", row(&outcomes));
                for (query, outcome) in (1..).zip(outcomes) {
                    if expects_unsat && outcome.answer != Some(Answer::Unsat) {
                        faults += &format!("\n{name:?}: query {query} is {outcome}");
                    }
                    all.push(outcome);
                }
            }
        }
    }
    let report = format!("\n  unsat     sat unknown{table}{}  in all", row(&all));
    if !faults.is_empty() {
        Ok((1, format!("rejected{report}{faults}")))
    } else if all.is_empty() {
        Err(complaint(folder, "it holds no query"))
    } else {
        Ok((0, format!("verified archive{report}")))
    }
}
