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
    pub fn command(&mut self) -> Parsed {
        self.lexer.open()?;

        let Word(name) = self.lexer.token()? else {
            return self.lexer.fail("expected a command");
        };
        self.strict(!is_only_copied(name), CommandNotStrict);
        // Each of these takes the `)` too.
        match name {
            "set-info" => self.set_info()?,
            "set-option" => self.set_option()?,
            "check-sat" => {
                let assumptions = self.rest_of_list(Self::formula)?;
                self.strict(assumptions.is_empty(), CommandNotStrict);
                self.record(Query(assumptions, ""));
            }
            "check-sat-using" => {
                let start = self.lexer.end;
                self.lexer.skip_list()?;
                let tactic = self.lexer.since(start);
                self.record(Query(Vec::new(), tactic));
            }
            _ if is_passed_through(name) => self.pass_through()?,
            _ => {
                self.arguments(name)?;
                self.lexer.close()?;
            }
        }
        if self.lines.is_empty() {
            self.record(Other);
        }
        for line in &mut self.lines {
            line.text = self.lexer.since(self.offset);
            line.departure = self.departure;
        }
        self.require_power_apart_from_macros(name)
    }

    /// Reads a command from after its name up to its `)`.
    fn arguments(&mut self, name: &str) -> Parsed {
        let command = match name {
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
            _ => return self.declaration(name),
        };
        self.record(command);
        Ok(())
    }

    pub fn record(&mut self, command: Command<'a>) {
        let level = match command {
            SetLogic(_) | ResetAssertions => -1,
            Assert(_) | Pop => self.scope.level,
            _ if self.scope.global => -1,
            _ => self.scope.level,
        };
        self.lines.push(Line {
            command,
            offset: self.offset,
            level,
            text: "",
            departure: None,
        });
    }

    fn pass_through(&mut self) -> Parsed {
        self.record(PassedThrough);
        self.lexer.skip_list()
    }

    fn set_info(&mut self) -> Parsed {
        let mut ahead = self.lexer;
        if ahead.token()? == Keyword(":smt-lib-version") {
            let is_recent = matches!(ahead.token()?, Literal(version) if version >= "2.6");
            self.state.is_old |= !is_recent;
        }
        self.lexer.skip_list()
    }

    fn set_option(&mut self) -> Parsed {
        let Keyword(option) = self.lexer.token()? else {
            return self.lexer.fail("expected a keyword");
        };
        if matches!(option, ":global-declarations" | ":global-decls") {
            let Ok(value) = self.lexer.symbol()?.parse() else {
                return self.lexer.fail("expected `true` or `false`");
            };
            self.scope.global = value;
        }
        self.pass_through()
    }

    /// A numeral that z3 lets a script leave out.
    pub fn count(&mut self, default: u32) -> Parsed<u32> {
        if self.lexer.peek() == Some(b')') {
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
