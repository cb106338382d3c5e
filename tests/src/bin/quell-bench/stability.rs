//! Counts the queries whose answer depends on the order of assertions and the names of symbols.

use crate::contestant::{Attempt, Contestant};
use crate::table::{family, head, line};
use quell_tests::variants::queries;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

const VARIANTS: u64 = 5;

/// One query, and for each contestant its attempts: at the original, and then at each variant.
pub struct Trial {
    path: PathBuf,
    number: usize,
    attempts: Vec<Vec<Attempt>>,
}

impl Trial {
    fn answered(&self, contestant: usize) -> usize {
        self.attempts[contestant].iter().filter(|attempt| attempt.answer.is_some()).count()
    }

    pub fn fault(&self) -> Option<String> {
        let fault = crate::fault(self.attempts.iter().flatten())?;
        Some(format!("{}, query {}: {fault}", self.path.display(), self.number))
    }
}

pub fn trials(
    path: &Path,
    most: usize,
    contestants: &[Contestant],
    limit: Duration,
) -> io::Result<Vec<Trial>> {
    let (script, folder) = (fs::read(path)?, tempfile::tempdir()?);
    let (script, input) = (String::from_utf8_lossy(&script), folder.path().join("in.smt2"));
    let mut trials = Vec::new();
    for query in queries(&script, most) {
        let mut attempts: Vec<Vec<Attempt>> = contestants.iter().map(|_| Vec::new()).collect();
        for text in [query.text()].into_iter().chain((0..VARIANTS).map(|seed| query.variant(seed)))
        {
            fs::write(&input, text)?;
            for (contestant, own) in contestants.iter().zip(&mut attempts) {
                own.push(contestant.attempt(&input, limit)?);
            }
        }
        trials.push(Trial { path: path.into(), number: query.number, attempts });
    }
    Ok(trials)
}

/// For each family and contestant: the queries that it always answers, and those that it only sometimes does.
pub fn markdown(names: &[&str], trials: &[Trial]) -> String {
    let mut families: BTreeMap<String, Vec<&Trial>> = BTreeMap::new();
    trials.iter().for_each(|trial| families.entry(family(&trial.path)).or_default().push(trial));
    let columns =
        names.iter().flat_map(|name| [format!("{name}: always"), format!("{name}: changes")]);
    let mut text = head(["family".into(), "queries".into()].into_iter().chain(columns).collect());
    let all = VARIANTS as usize + 1;
    for (name, trials) in families.into_iter().chain([("**all**".into(), trials.iter().collect())])
    {
        let counts = (0..names.len()).flat_map(|contestant| {
            [all..all + 1, 1..all].map(|range| {
                trials.iter().filter(|trial| range.contains(&trial.answered(contestant))).count()
            })
        });
        let counts = [trials.len()].into_iter().chain(counts).map(|count| count.to_string());
        text += &line([name].into_iter().chain(counts));
    }
    text
}

/// Each query and contestant on a line.
pub fn runs(names: &[&str], trials: &[Trial]) -> String {
    let mut text = "file\tquery\tcontestant\tanswers\tseconds\n".to_string();
    for Trial { path, number, attempts } in trials {
        for (name, attempts) in names.iter().zip(attempts) {
            let word =
                |a: &Attempt| a.answer.map_or("unknown", |is| if is { "sat" } else { "unsat" });
            let answers = attempts.iter().map(word).collect::<Vec<_>>().join(" ");
            let seconds: Vec<String> =
                attempts.iter().map(|a| format!("{:.3}", a.seconds)).collect();
            text += &format!(
                "{}\t{number}\t{name}\t{answers}\t{}\n",
                path.display(),
                seconds.join(" ")
            );
        }
    }
    text
}
