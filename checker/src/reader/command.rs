//! The commands that declare nothing.

use super::*;

fn is_passed_through(name: &str) -> bool {
    name.starts_with("get-")
        || name.starts_with("dbg-")
        || matches!(
            name,
            "echo" | "eval" | "apply" | "simplify" | "display" | "labels" | "help"
        )
}

impl<'a> Reader<'a, '_> {
    /// Reads a command, and gives a line for each thing that it means.
    pub fn command(&mut self) -> Parsed<Vec<Line<'a>>> {
        let offset = self.lexer.position();
        self.lexer.open()?;
        let Word(name) = self.lexer.token()? else {
            return self.lexer.fail("expected a command");
        };
        self.strict(!is_only_copied(name), CommandNotStrict);
        let command = self.arguments(name)?;
        self.lexer.close()?;
        self.require_power_apart_from_macros(name)?;
        if self.declared.is_empty() {
            self.declared.push(command);
        }
        let line = |command| Line {
            level: match command {
                SetLogic(_) | ResetAssertions => -1,
                Assert(_) | Pop => self.scope.level,
                _ if self.scope.global => -1,
                _ => self.scope.level,
            },
            command,
            offset,
            text: self.lexer.since(offset),
            departure: self.departure,
        };
        Ok(self.declared.drain(..).map(line).collect())
    }

    /// Reads a command from after its name up to its `)`.
    fn arguments(&mut self, name: &str) -> Parsed<Command<'a>> {
        Ok(match name {
            "set-info" => self.set_info()?,
            "set-option" => self.set_option()?,
            "check-sat" => {
                let assumptions = self.items(Self::formula)?;
                self.strict(assumptions.is_empty(), CommandNotStrict);
                Query(assumptions, "")
            }
            "check-sat-using" => Query(vec![], self.lexer.skip_items()?),
            "assert" => Assert(self.formula()?),
            "check-sat-assuming" => Query(self.list(Self::formula)?, ""),
            "set-logic" => {
                let logic = self.lexer.symbol()?;
                self.strict(self.scope.logic.is_none(), CommandNotStrict);
                self.scope.logic = Some(logic.into());
                self.scope.numerals_are_real =
                    "LRA NRA RDL".split(' ').any(|end| logic.ends_with(end));
                SetLogic(logic)
            }
            "push" => {
                self.scope.level += i64::from(self.count(1)?);
                Push
            }
            "pop" => {
                let level = self.scope.level - i64::from(self.count(1)?);
                if level < 0 {
                    return self.lexer.fail("this pops more than was pushed");
                }
                self.scope.pop_to(level);
                Pop
            }
            "reset-assertions" => {
                self.scope.pop_to(-1);
                ResetAssertions
            }
            "reset" => {
                self.expected.forget(self.scope);
                Reset
            }
            "exit" => {
                self.state.has_exited = true;
                Other
            }
            _ if is_passed_through(name) => self.lexer.skip_items().and(Ok(PassedThrough))?,
            _ => self.declaration(name).and(Ok(Other))?,
        })
    }

    fn set_info(&mut self) -> Parsed<Command<'a>> {
        let mut ahead = self.lexer;
        if ahead.token()? == Keyword(":smt-lib-version") {
            let is_recent = matches!(ahead.token()?, Literal(version) if version >= "2.6");
            self.state.is_old |= !is_recent;
        }
        self.lexer.skip_items().and(Ok(Other))
    }

    fn set_option(&mut self) -> Parsed<Command<'a>> {
        let Keyword(option) = self.lexer.token()? else {
            return self.lexer.fail("expected a keyword");
        };
        if matches!(option, ":global-declarations" | ":global-decls") {
            let Ok(value) = self.lexer.symbol()?.parse() else {
                return self.lexer.fail("expected `true` or `false`");
            };
            self.scope.global = value;
        }
        self.lexer.skip_items().and(Ok(PassedThrough))
    }

    /// A numeral that z3 lets a script leave out.
    pub fn count(&mut self, default: u32) -> Parsed<u32> {
        if self.lexer.is_at_close() {
            return Ok(default);
        }
        self.lexer.numeral()
    }

    fn formula(&mut self) -> Parsed<Term> {
        let start = self.lexer.position();
        let term = self.term()?;
        if self.terms.sort(term) != BOOL {
            return Err(Fault::new("expected a formula").at(start));
        }
        Ok(term)
    }
}
