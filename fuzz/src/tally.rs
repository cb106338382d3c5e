//! Counts of what a campaign has done, which add up across jobs, runs and shards.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

pub(crate) const PROBLEMS: &str = "problems";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally(BTreeMap<String, u64>);

impl Tally {
    pub fn count(&mut self, event: impl AsRef<str>) {
        self.add(event, 1);
    }

    pub fn add(&mut self, event: impl AsRef<str>, times: u64) {
        match self.0.get_mut(event.as_ref()) {
            Some(count) => *count += times,
            None => drop(self.0.insert(event.as_ref().to_owned(), times)),
        }
    }

    pub fn get(&self, event: &str) -> u64 {
        self.0.get(event).copied().unwrap_or(0)
    }

    pub fn absorb(&mut self, other: Tally) {
        other.0.into_iter().for_each(|(event, times)| self.add(event, times));
    }
}

/// An event named `whole: part` is also shown as a share of the event `whole`.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (event, times) in &self.0 {
            let whole = event.split_once(": ").map_or(0, |(whole, _)| self.get(whole));
            let share = (100 * times).checked_div(whole).map(|share| format!(" ({share}%)"));
            writeln!(f, "{times:>10}  {event}{}", share.unwrap_or_default())?;
        }
        Ok(())
    }
}
