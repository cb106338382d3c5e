//! What a script asks of the search, in the options that verifiers send to z3.

use quell_logic::{Budget, meter};
use quell_smtlib::{CommandKind, Script, Source, Tree};
use std::time::{Duration, Instant};

/// How many of z3's resource units one of the engine's is taken for. It errs on the low side, so
/// that a limit which suits z3 seldom costs a proof.
pub const RESOURCES_PER_EFFORT: u64 = 100;

/// `None` leaves a choice to the search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    /// Whether the logic is `HORN`.
    pub horn: bool,
    /// `smt.mbqi`: whether to go on when matching runs dry.
    pub mbqi: Option<bool>,
    /// `smt.ematching`.
    pub ematching: Option<bool>,
    /// `smt.qi.eager_threshold`: the highest cost of an instance that is made at once.
    pub eager_threshold: Option<f64>,
    /// `smt.qi.lazy_threshold`: the highest cost of one that is made in a final check.
    pub lazy_threshold: Option<f64>,
    /// `smt.qi.max_instances`.
    pub max_instances: Option<u64>,
    /// `rlimit`: the work that one query may take, in z3's units.
    pub rlimit: Option<u64>,
    /// `timeout`. It reaches the search as a deadline, through `restrict`.
    pub timeout: Option<Duration>,
    /// z3's `-T`: when the whole session ends.
    pub end: Option<Instant>,
    /// `memory_max_size`, `smt.max_memory`, and the two watermarks, in megabytes. The least counts.
    pub memory: [Option<u64>; 4],
}

/// The bytes that the search may hold under a limit. A quarter is left for the gaps between them,
/// for a table's copy while it grows, and for writing and checking the result.
pub fn room_in(megabytes: u64) -> usize {
    usize::try_from(megabytes.saturating_mul(3 << 18)).unwrap_or(usize::MAX)
}

impl Tuning {
    /// Takes note of a `set-option`. Like z3, it minds neither case nor `-` for `_`. A value that
    /// makes no sense leaves the choice open, and for a limit 0 means none.
    pub fn set(&mut self, keyword: &str, value: &str) {
        let name = keyword.trim_start_matches(':').to_ascii_lowercase().replace('-', "_");
        let limit = || value.parse::<u64>().ok().filter(|&limit| limit > 0);
        // z3's default for "no limit".
        let size = || limit().filter(|&size| size != u64::from(u32::MAX));
        match name.strip_prefix("smt.").unwrap_or(&name) {
            "mbqi" => self.mbqi = value.parse().ok(),
            "ematching" => self.ematching = value.parse().ok(),
            "qi.eager_threshold" | "qi_eager_threshold" => {
                self.eager_threshold = value.parse().ok()
            }
            "qi.lazy_threshold" | "qi_lazy_threshold" => self.lazy_threshold = value.parse().ok(),
            "qi.max_instances" | "qi_max_instances" => self.max_instances = value.parse().ok(),
            "rlimit" | "reproducible_resource_limit" => self.rlimit = limit(),
            "memory_max_size" => self.memory[0] = size(),
            "max_memory" => self.memory[1] = size(),
            "memory_high_watermark_mb" => self.memory[2] = size(),
            "memory_high_watermark" => self.memory[3] = size().map(|bytes| bytes.div_ceil(1 << 20)),
            "timeout" => self.timeout = limit().map(Duration::from_millis),
            _ => {}
        }
    }

    /// Without the options that make a search give up early, for one that is after a refutation.
    pub fn unrestricted(self) -> Tuning {
        Tuning { horn: self.horn, ..Tuning::default() }
    }

    /// The budget of a query that starts now.
    pub fn restrict(&self, budget: Budget) -> Budget {
        let own = self.timeout.and_then(|timeout| meter::now().checked_add(timeout));
        let deadline = [budget.deadline, own, self.end].into_iter().flatten().min();
        self.memory
            .into_iter()
            .flatten()
            .map(room_in)
            .fold(Budget { deadline, ..budget }, Budget::with_memory)
    }

    /// `rlimit` in the unit of [`Budget::work`].
    pub fn most_effort(&self) -> Option<usize> {
        usize::try_from(self.rlimit?.div_ceil(RESOURCES_PER_EFFORT)).ok()
    }

    /// The options in force at the command with this index.
    pub fn at(source: &Source, script: &Script, index: usize) -> Tuning {
        let mut tuning = Tuning::default();
        for command in &script.commands[..index] {
            match &command.kind {
                CommandKind::Logic(name) => tuning.horn = **name == *"HORN",
                CommandKind::Reset => tuning = Tuning::default(),
                CommandKind::Option => {
                    let mut tree = Tree::at(source.text(), command.span.start);
                    let sexp = tree.advance().ok().flatten();
                    if let Some(Ok([_, keyword, value])) = sexp.map(|sexp| sexp.exactly("")) {
                        tuning.set(keyword.text(), value.text());
                    }
                }
                _ => {}
            }
        }
        tuning
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_gets_the_options_that_are_in_force_there() {
        let text = "(set-option :smt.qi.max_instances 5) (reset)
            (set-option :smt.MBQI false) (set-option :smt.QI.EAGER-THRESHOLD 100)
            (set-option :rlimit 9) (set-option :timeout 20) (set-option :timeout 0)
            (check-sat) (set-option :rlimit 0)";
        let source = Source::decode(text.into()).unwrap();
        let (script, ..) = quell_smtlib::read(&source, Some(1)).unwrap();
        let (mbqi, eager_threshold, rlimit) = (Some(false), Some(100.0), Some(9));
        let expected = Tuning { mbqi, eager_threshold, rlimit, ..Tuning::default() };
        assert_eq!(Tuning::at(&source, &script, script.cut.unwrap()), expected);
    }
}
