//! Forges the answers file of a session, or the script beneath it.
//!
//! A record is sound only for the formulas in force at its own query. So most forgeries keep each
//! record whole, and part it from those formulas.

use super::certificate::{self, rearrange};
use crate::dice::Dice;
use crate::generate::mutations;
use crate::language::script::{Script, is_query};
use crate::language::sexp::list;
use quell_certificates::v2::{ANSWERS_HEADER, Certificate, Step, read_record, write_record};

/// A script, and a record for each of its queries.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Answers {
    pub script: Script,
    records: Vec<Option<Certificate>>,
}

impl Answers {
    /// There are none if they are too large to forge quickly, or if all are `unknown`.
    pub fn read(script: &Script, bytes: &[u8]) -> Option<Answers> {
        let mut rest = bytes.strip_prefix(ANSWERS_HEADER).filter(|rest| rest.len() < 30_000)?;
        let next = || (!rest.is_empty()).then(|| read_record(&mut rest).ok());
        let records: Vec<_> = std::iter::from_fn(next).collect::<Option<_>>()?;
        records.iter().any(Option::is_some).then(|| Answers { script: script.clone(), records })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let records = self.records.iter().flat_map(|record| write_record(record.as_ref()));
        ANSWERS_HEADER.iter().copied().chain(records).collect()
    }

    pub fn forge(&self, dice: &mut Dice) -> Option<Answers> {
        let mut forgery = self.clone();
        for _ in 0..dice.pick(&[1, 1, 2]) {
            match dice.percent(45) {
                true => forgery.change_records(dice),
                false => forgery.change_script(dice),
            };
        }
        // One rejected record would hide what the checker makes of the others.
        if dice.percent(50) {
            let last = dice.below(forgery.records.len());
            let first = if dice.percent(60) { last } else { 0 };
            forgery.records.truncate(last + 1);
            forgery.records[..first].fill(None);
        }
        (forgery.script != self.script
            || forgery
                .records
                .iter()
                .zip(&self.records)
                .any(|(new, old)| new.is_some() && new != old))
        .then_some(forgery)
    }

    fn change_records(&mut self, dice: &mut Dice) -> Option<()> {
        let (records, count) = (&mut self.records, self.script.query_count());
        let at = dice.below(records.len());
        match dice.below(8) {
            0 | 1 => rearrange(records, dice)?,
            2 => records.insert(0, None),
            3 => {
                let replayed = records.get(at)?.clone();
                records[at..].fill(replayed);
            }
            4 => match records.get_mut(at)?.as_mut()?.steps.last_mut()? {
                Step::Satisfy { values, inherit } => {
                    values.truncate(dice.below(values.len() + 1));
                    *inherit = true;
                }
                _ => return None,
            },
            _ => certificate::mutate(records.get_mut(at)?.as_mut()?, dice)?,
        }
        records.truncate(count);
        Some(())
    }

    fn change_script(&mut self, dice: &mut Dice) -> Option<()> {
        let commands = &mut self.script.0;
        let mut one_of = |heads: &[&str]| {
            dice.any((0..commands.len()).filter(|&at| heads.contains(&commands[at].head())))
        };
        let (assertion, scope) = (one_of(&["assert"])?, one_of(&["push", "pop"]));
        let query = assertion + commands[assertion..].iter().position(is_query)?;
        let (assuming, formula) =
            (one_of(&["check-sat-assuming"]), commands[assertion].arguments().first()?.clone());
        match dice.below(9) {
            // The assertion comes too late, or is popped, with or without another in its place.
            0 => commands[assertion..=query].rotate_left(1),
            1 | 2 => {
                let popped = [list!["push", "1"], commands[assertion].clone(), list!["pop", "1"]];
                let other = dice.percent(60).then(|| list!["assert", "true"]);
                commands.splice(assertion..=assertion, popped.into_iter().chain(other));
            }
            // It is only assumed, and at a query before its own.
            3 => {
                commands[assertion] = list!["check-sat-assuming", list![formula]];
                let earlier = commands[..assertion].iter().filter(|c| is_query(c)).count();
                self.records.insert(earlier.min(self.records.len()), None);
            }
            4 => {
                let command = commands.remove(scope?);
                commands.insert(dice.between(1, commands.len()), command);
            }
            5 => commands[assuming?] = list!["check-sat"],
            // A model that was good before must not be taken for good again.
            6 => {
                let is_named = formula.head() == "!";
                let bare = if is_named { formula.arguments().first()? } else { &formula };
                commands.insert(query, list!["assert", list!["not", bare]]);
            }
            _ => self.script = mutations::mutate(&self.script, dice),
        }
        Some(())
    }
}
