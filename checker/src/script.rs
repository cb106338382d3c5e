//! What a script asks: its assertions and queries, or the one query that is cut out of it.

use crate::error::{Reason, Result};
use crate::reader::{Command, Line};
use crate::term::Term;

pub struct Script<'a> {
    pub lines: Vec<Line<'a>>,
}

impl<'a> Script<'a> {
    /// The script that asks only the query with this number, counted from 1.
    pub fn cut(&self, query: u32) -> Result<Self> {
        let lines = self.lines.iter().enumerate();
        let mut queries = lines.filter(|(_, line)| matches!(line.command, Command::Query(..)));
        let found = query.checked_sub(1).and_then(|skipped| queries.nth(skipped as usize));
        let Some((end, last @ Line { command: Command::Query(assumptions, _), .. })) = found else {
            return Err(Reason::BadIndex);
        };
        let (mut lines, mut floor) = (Vec::new(), u64::MAX);
        for line in self.lines[..end].iter().rev() {
            match line.command {
                Command::Reset => break,
                Command::Pop(_) | Command::ResetAssertions => floor = floor.min(line.level),
                Command::Push(_) | Command::Query(..) | Command::PassedThrough(_) => {}
                _ if line.level <= floor => lines.push(line.clone()),
                _ => {}
            }
        }
        lines.reverse();
        let commands = assumptions.iter().map(|&term| Command::Assert(term));
        let commands = commands.chain([Command::Query(Vec::new(), "")]);
        lines.extend(commands.map(|command| Line { command, ..*last }));
        Ok(Self { lines })
    }

    fn commands(&self) -> impl Iterator<Item = &Command<'a>> {
        self.lines.iter().map(|line| &line.command)
    }

    pub fn assertions(&self) -> Vec<Term> {
        self.commands()
            .filter_map(|c| if let Command::Assert(term) = c { Some(*term) } else { None })
            .collect()
    }

    /// The axioms of the recursive definitions.
    pub fn definitions(&self) -> Vec<Term> {
        self.commands()
            .filter_map(|c| if let Command::Define(term) = c { Some(*term) } else { None })
            .collect()
    }

    pub fn assumptions(&self) -> Vec<Term> {
        self.commands()
            .flat_map(|c| if let Command::Query(terms, _) = c { &terms[..] } else { &[] })
            .copied()
            .collect()
    }

    /// Whether there is one query, which sees every assertion and recursive definition.
    pub fn is_single(&self) -> bool {
        let mut commands = self.commands();
        let mut before =
            commands.by_ref().take_while(|command| !matches!(command, Command::Query(..)));
        before.all(|command| {
            !matches!(command, Command::Pop(_) | Command::ResetAssertions | Command::Reset)
        }) && commands.all(|command| {
            !matches!(command, Command::Query(..) | Command::Assert(_) | Command::Define(_))
        })
    }
}
