//! The options and tactics of each solver, from a file whose head describes its form.

use crate::Error;
use crate::dice::Dice;
use crate::language::logic::{Trait, traits};
use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::question::Question;
use crate::solver::Solver;
use std::path::Path;

const BUILT_IN: &str = include_str!("../options.txt");

/// Each topic, with the traits of which a problem needs one.
const TOPICS: &[(&str, &[Trait])] = &[
    ("any", &[]),
    ("horn", &[]),
    ("arithmetic", &[Trait::Integers, Trait::Reals]),
    ("nonlinear", &[Trait::Nonlinear]),
    ("quantifiers", &[Trait::Quantifiers]),
    ("functions", &[Trait::Functions]),
    ("arrays", &[Trait::Arrays]),
    ("datatypes", &[Trait::Datatypes]),
    ("bit-vectors", &[Trait::BitVectors]),
    ("floats", &[Trait::Floats]),
    ("strings", &[Trait::Strings]),
];

#[derive(Clone, Debug)]
struct Line {
    topics: Vec<String>,
    choices: Vec<Question>,
    /// Whether it is the user's, who most likely wants to see it tested.
    is_added: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    lines: Vec<Line>,
    pub lacks: Vec<String>,
}

impl Options {
    /// The built-in lines for a solver, and those of the user's file.
    pub fn load(solver: &Solver, file: Option<&Path>) -> Result<Options, Error> {
        let is_for = |section: &str| {
            section == solver.name || solver.version.to_lowercase().starts_with(section)
        };
        let mut options = Options::default();
        options.read(BUILT_IN, false, is_for).expect("the built-in options are in order");
        if let Some(path) = file {
            let text = std::fs::read_to_string(path).map_err(Error::at(path))?;
            let at_line = |(line, why)| Error(format!("{}:{line}:1: {why}", path.display()));
            options.read(&text, true, is_for).map_err(at_line)?;
        }
        Ok(options)
    }

    fn read(
        &mut self,
        text: &str,
        is_added: bool,
        is_for: impl Fn(&str) -> bool,
    ) -> Result<(), (usize, String)> {
        let mut applies = None;
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                applies = Some(is_for(section));
            } else if !line.is_empty() && !line.starts_with('#') {
                let applies = applies.ok_or((number, "expected [NAME] first".into()))?;
                let own = if applies { &mut *self } else { &mut Options::default() };
                own.add(line, is_added).map_err(|why| (number, why))?;
            }
        }
        Ok(())
    }

    fn add(&mut self, line: &str, is_added: bool) -> Result<(), String> {
        let words = Sexp::parse(line).ok_or("unbalanced parentheses")?;
        let words: Vec<_> = words.iter().map(Sexp::to_string).collect();
        let (topics, choices): (_, Vec<_>) = match &words[..] {
            [kind, lacked @ ..] if kind == "lacks" => {
                self.lacks.extend_from_slice(lacked);
                return Ok(());
            }
            [kind, topics, tactics @ ..] if kind == "tactic" => {
                (topics, tactics.iter().cloned().map(Question::Tactic).collect())
            }
            [kind, topics, key, values @ ..] if kind == "option" && key.starts_with(':') => (
                topics,
                values.iter().map(|value| Question::Setting(format!("{key} {value}"))).collect(),
            ),
            _ => return Err(
                "expected `option TOPICS :KEY VALUE…`, `tactic TOPICS TACTIC…` or `lacks WORD…`"
                    .into(),
            ),
        };
        let topics: Vec<_> = topics.split(',').map(String::from).collect();
        if let Some(topic) =
            topics.iter().find(|topic| TOPICS.iter().all(|known| known.0 != *topic))
        {
            let known: Vec<_> = TOPICS.iter().map(|(name, _)| *name).collect();
            return Err(format!("`{topic}` is no topic; there are {}", known.join(", ")));
        } else if choices.is_empty() {
            return Err("expected a value or a tactic".into());
        }
        self.lines.push(Line { topics, choices, is_added });
        Ok(())
    }

    /// So many options or tactics that bear on a script, as far as there are any. `admits` says
    /// which ones the solver has.
    pub fn question(
        &self,
        script: &Script,
        count: usize,
        admits: impl Fn(&Question) -> bool,
        dice: &mut Dice,
    ) -> Question {
        let (traits, is_horn) = (traits(script), script.logic() == Some("HORN"));
        let is_met = |topic: &String| match TOPICS.iter().find(|(name, _)| name == topic) {
            Some(("any", _)) => true,
            Some(("horn", _)) => is_horn,
            Some((_, wanted)) => !is_horn && wanted.iter().any(|one| traits.contains(one)),
            None => false,
        };
        let weighted =
            self.lines.iter().filter(|line| line.topics.iter().any(is_met)).flat_map(|line| {
                let is_tactic = matches!(line.choices[0], Question::Tactic(_));
                let weight =
                    (1 + 2 * usize::from(line.topics != ["any"])) * if is_tactic { 2 } else { 1 };
                std::iter::repeat_n(line, if line.is_added { 4 * weight } else { weight })
            });
        let (mut lines, mut parts): (Vec<_>, _) = (weighted.collect(), Vec::new());
        for _ in 0..count {
            let Some(&line) = dice.any(&lines) else { break };
            lines.retain(|other| !std::ptr::eq(*other, line));
            parts.extend(dice.any(line.choices.iter().filter(|choice| admits(choice))).cloned());
        }
        Question::all(parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dice::entropy;
    use std::collections::BTreeSet;

    #[test]
    fn a_solver_gets_the_lines_of_its_section_that_bear_on_the_script() {
        let text =
            "[other]\noption any :x 1\n[mine]\noption floats :y 1\noption strings,arrays :z 1 2";
        let mut options = Options::default();
        options.read(text, true, |section| section == "mine").unwrap();
        let script = Script::parse("(declare-const s String)").unwrap();
        let ask = |seed| {
            options
                .question(&script, 2, |_| true, &mut Dice::new(&entropy(seed, 0)))
                .name()
                .unwrap()
        };
        assert_eq!(Vec::from_iter((0..20).map(ask).collect::<BTreeSet<_>>()), [":z 1", ":z 2"]);
    }

    #[test]
    fn a_bad_line_is_named_even_in_the_section_of_another_solver() {
        for (text, line, why) in [
            ("option any :x 1", 1, "[NAME]"),
            ("[a]\n\noption string :x 1", 3, "no topic"),
            ("[a]\noption any :x", 2, "a value"),
            ("[a]\ntactic any (then a", 2, "unbalanced"),
            ("[a]\nflag any x", 2, "expected `option"),
        ] {
            let (number, message) = Options::default().read(text, true, |_| false).unwrap_err();
            assert!(number == line && message.contains(why), "{text}: {number}: {message}");
        }
    }
}
