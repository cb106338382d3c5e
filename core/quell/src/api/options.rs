//! What a caller may choose. The command line parses straight into it.

use crate::pipeline::{Settings, room_in};
use quell_logic::{Budget, Reserve, meter};
use quell_passes::{Method, Pass};
use quell_search::Configuration;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

/// How to eliminate. Start from `Options::default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[non_exhaustive]
pub struct Options {
    /// Run only these passes, as far as they can go
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "PASS,…"))]
    pub passes: Option<Vec<Pass>>,
    /// How to eliminate an arithmetic variable
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub method: Method,
    /// The variant of the alternation algorithm: A, B or M; 0, 1 or 2; X or Y
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub configuration: Option<Configuration>,
    /// The most instances of a quantifier in which some variable stays
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_cost: Option<u64>,
    /// Stop eliminating after this time, and keep what is done
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", value_parser = seconds))]
    pub time_limit: Option<Duration>,
    /// Give a query up, or stop eliminating, once it holds this many megabytes
    #[cfg_attr(feature = "cli", arg(long, value_name = "MB", value_parser = megabytes))]
    pub memory_limit: Option<u64>,
    /// Run this many strategies side by side on a query. Models, cores and certificates may then
    /// differ from run to run
    #[cfg_attr(feature = "cli", arg(skip))]
    pub jobs: Option<NonZeroUsize>,
    /// Cut out this one query, counted from 1
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    pub query: Option<u32>,
    /// Skip the check of each result by the checker's code, so that nothing is certified
    #[cfg_attr(feature = "cli", arg(long))]
    pub no_verify: bool,
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 10 or 0.5")
}

pub(crate) fn megabytes(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&size| size > 0).ok_or("expected a number of megabytes, such as 500")
}

impl Options {
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            passes: self.passes.clone().unwrap_or_else(|| Pass::ALL.to_vec()),
            method: self.method,
            max_cost: self.max_cost,
            configuration: self.configuration,
            jobs: self.jobs.map_or(1, usize::from),
        }
    }

    /// The limits of a run that starts now, and has a result to write at its end.
    pub(crate) fn budget(&self) -> Budget {
        let budget = self.budget_since(meter::now(), 0);
        let limits = budget.deadline.zip(self.time_limit);
        Budget {
            reserve: limits.and_then(|(deadline, limit)| Reserve::of(deadline, limit)),
            ..budget
        }
    }

    /// The limits of work on this thread that began at `start`, and holds so many bytes already.
    pub(crate) fn budget_since(&self, start: Instant, bytes: usize) -> Budget {
        meter::start_at(bytes);
        let budget = Budget::until(self.time_limit.and_then(|limit| start.checked_add(limit)));
        self.memory_limit.map_or(budget, |size| budget.with_memory(room_in(size)))
    }
}
