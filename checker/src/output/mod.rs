//! Checks that OUT is IN with the certified assertions in place of its own, as "Comparing with
//! OUT" in `spec/steps.md` says.

mod logic;
mod renaming;

use super::*;
use reader::{Command::*, Expected, Line, same_tokens, spelled_tokens};
use renaming::Renaming;

/// What OUT must say.
pub struct Certified<'a> {
    pub script: Vec<Line<'a>>,
    pub assertions: Vec<Term>,
    pub skolems: FxHashSet<u32>,
    /// IN, if the script is one query that was cut out of it.
    pub whole: Vec<Line<'a>>,
}

impl<'a> Certified<'a> {
    /// `expected` is what reading IN left.
    pub fn compare(
        mut self,
        output: &str,
        terms: &mut Terms,
        mut expected: Expected,
    ) -> Result<(), Error> {
        self.prepare(terms, &mut expected);
        let requests = self.restore_options();
        let (lines, expected) = reader::read(output, terms, expected).map_err(UnreadableOutput)?;

        let at = |offset, outcome: Result| {
            outcome.or_else(|_| {
                let line = reader::line_of(output, offset);
                outcome.at(Place::Output { line })
            })
        };
        let end = output.trim_end().len();
        let are_all_declared = expected.sorts.is_empty() && expected.functions.is_empty();
        at(end, require(are_all_declared, DeclarationMissing))?;
        let mut sorts = terms.sorts.declarations.iter();
        let hides_built_in =
            expected.hides_function || sorts.any(|sort| reader::is_solvers_sort(&sort.name));
        let mut wanted = self.compared(&self.script).into_iter();
        let (mut requests, mut renaming) = (requests.into_iter(), Renaming::new(terms));

        for (line, logic) in self.compared(&lines) {
            let outcome = match wanted.next() {
                Some((partner, old_logic)) => {
                    let has_terms = matches!(line.command, Query(..) | Assert(_));
                    let logic_fits = !has_terms
                        || logic::may_replace(
                            old_logic,
                            logic,
                            hides_built_in,
                            expected.has_binder,
                        );
                    require_same(&mut renaming, partner, line)
                        .and(require(logic_fits, LogicNarrows))
                }
                None => require(
                    requests.any(|known| same_tokens(known, line.text)),
                    CommandDiffers,
                ),
            };
            at(line.offset, outcome)?;
        }
        at(end, require(wanted.next().is_none(), CommandDiffers))?;
        // Only a departure from the dialect asks whether one of the others is a copy.
        let originals = self.script.iter().filter(|line| !is_compared(line));
        let originals = originals.map(|line| spelled_tokens(line.text));
        let originals = std::cell::LazyCell::new(|| FxHashSet::from_iter(originals));
        for line in lines.iter().filter(|line| !is_compared(line)) {
            let is_copy = || originals.contains(&spelled_tokens(line.text));
            at(line.offset, require_allowed(line, is_copy))?;
        }
        Ok(())
    }

    /// Puts the certified assertions into the script, and lists what OUT must and may declare.
    fn prepare(&mut self, terms: &Terms, expected: &mut Expected) {
        (expected.is_output, expected.has_binder) = (true, false);
        let mut assertions = self.assertions.iter();
        for line in &mut self.script {
            match &mut line.command {
                DeclareSort(index) => expected.sorts.push_back(*index),
                DeclareFunction(index) => expected.functions.push_back(*index),
                Assert(term) => *term = *assertions.next().expect("steps keep the count"),
                _ => {}
            }
        }
        for &skolem in &self.skolems {
            let name = terms.function(skolem).name.clone();
            expected.skolems.insert(name, skolem);
        }
    }

    /// Gives a query that was cut out the options in force there, since some change its answer.
    /// Returns the commands that IN passes through after it, which OUT may keep in their order.
    fn restore_options(&mut self) -> Vec<&'a str> {
        let query = self.script.last().map_or(0, |line| line.offset);
        let (mut options, mut requests) = (vec![], vec![]);
        for line in &self.whole {
            match line.command {
                PassedThrough if line.offset > query => requests.push(line.text),
                PassedThrough if spelled_tokens(line.text).starts_with("( set-option ") => {
                    options.push(line.clone())
                }
                Reset if line.offset < query => options.clear(),
                _ => {}
            }
        }
        self.script.extend(options);
        self.script.sort_by_key(|line| line.offset);
        requests
    }

    /// The commands that are compared, in that order, each with the logic in force.
    fn compared<'l>(&self, lines: &'l [Line]) -> Vec<(&'l Line<'l>, &'l str)> {
        let (mut kept, mut logic) = (vec![], None);
        for line in lines {
            match line.command {
                SetLogic(name) => logic = logic.or(Some(name)),
                _ if !is_compared(line) => {}
                Reset => kept.push((line, logic.take().unwrap_or("none"))),
                _ => kept.push((line, logic.unwrap_or("none"))),
            }
        }
        // A recursive definition may move past the commands that can't change which queries see it.
        let is_single = script::is_single(&self.script);
        let is_passable = |line: &Line| match line.command {
            Assert(_) | Define(_) => true,
            PassedThrough => is_single || !line.text.contains(":global-decl"),
            Push => is_single,
            _ => false,
        };
        for run in kept.chunk_by_mut(|a, b| is_passable(a.0) && is_passable(b.0)) {
            run.sort_by_key(|(line, _)| !matches!(line.command, Define(_)));
        }
        kept
    }
}

/// The allow-list: a command of OUT is in the strict dialect, or is a copy.
fn require_allowed(line: &Line, is_copy: impl FnOnce() -> bool) -> Result {
    line.departure
        .map_or(Ok(()), |reason| require(is_copy(), reason))
}

/// Whether a command has a partner at its place in the other script. The others may move or go.
fn is_compared(line: &Line) -> bool {
    !matches!(
        line.command,
        SetLogic(_) | DeclareSort(_) | DeclareFunction(_) | Assert(TRUE) | Other
    )
}

/// Terms are compared up to the names of bound variables, and the rest token for token.
fn require_same(renaming: &mut Renaming, wanted: &Line, found: &Line) -> Result {
    let is_copy = || same_tokens(wanted.text, found.text);
    match (&wanted.command, &found.command) {
        (Assert(a), Assert(b)) | (Define(a), Define(b)) => renaming.require_same(*a, *b)?,
        (Query(assumed, tactic), Query(other_assumed, other_tactic)) => {
            for (&a, &b) in zip(assumed, other_assumed) {
                renaming.require_same(a, b)?;
            }
            require(
                assumed.len() == other_assumed.len() && same_tokens(tactic, other_tactic),
                CommandDiffers,
            )?;
        }
        (a, b) => require(
            mem::discriminant(a) == mem::discriminant(b) && is_copy(),
            CommandDiffers,
        )?,
    }
    require_allowed(found, is_copy)
}
