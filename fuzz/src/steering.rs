//! Shares a campaign's time among the recipes, by what each has paid lately.
//!
//! A problem depends only on the seed and its number, so steering can't make other problems. It
//! passes over those whose recipe has had more than its share of the time.

use crate::generate::{Menu, Recipe};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::time::Duration;

/// A finding with a new cause is worth as much as this many events that were never seen before.
pub(crate) const FINDING: f64 = 30.0;

/// No problem is passed over until so many are done.
const WARM_UP: u64 = 100;

/// After so many seconds on a recipe, what it paid before counts for a third.
const MEMORY: f64 = 10.0;

/// How far a recipe's share can fall or rise.
const BOUNDS: (f64, f64) = (0.5, 4.0);

#[derive(Default)]
struct Account {
    weight: f64,
    /// The seconds that it has had, over its share. The recipes keep these level.
    clock: f64,
    /// What it paid and cost lately.
    reward: f64,
    seconds: f64,
}

pub(crate) struct Steering {
    accounts: BTreeMap<Recipe, Account>,
    seen: FxHashMap<String, u32>,
    problems: u64,
}

impl Steering {
    pub fn new(menu: &Menu) -> Steering {
        let open =
            |&(recipe, weight)| (recipe, Account { weight: weight as f64, ..Account::default() });
        let accounts = menu.0.iter().map(open).collect();
        Steering { accounts, seen: FxHashMap::default(), problems: 0 }
    }

    pub fn admits(&self, recipe: Recipe) -> bool {
        let sum = |of: fn(&Account) -> f64| self.accounts.values().map(of).sum::<f64>();
        let mean = sum(|account| account.clock * account.weight) / sum(|account| account.weight);
        self.problems < WARM_UP || self.accounts[&recipe].clock <= mean * 1.02
    }

    /// What it is worth to have met these rules, passes or statistics: the rarer, the more.
    pub fn novelty(&mut self, events: impl IntoIterator<Item = String>) -> f64 {
        let worth = |event| {
            let times = self.seen.entry(event).or_default();
            *times = times.saturating_add(1);
            1.0 / f64::from(*times)
        };
        events.into_iter().map(worth).sum()
    }

    pub fn settle(&mut self, recipe: Recipe, time: Duration, reward: f64) {
        let sum = |of: fn(&Account) -> f64| self.accounts.values().map(of).sum::<f64>();
        let usual = (sum(|account| account.reward) + 1.0) / (sum(|account| account.seconds) + 1.0);
        let account = self.accounts.get_mut(&recipe).expect("a recipe of the menu");
        let (seconds, kept) = (time.as_secs_f64(), (-time.as_secs_f64() / MEMORY).exp());
        account.reward = account.reward * kept + reward;
        account.seconds = account.seconds * kept + seconds;
        let favour = (account.reward / usual + 1.0) / (account.seconds + 1.0);
        account.clock += seconds / (account.weight * favour.clamp(BOUNDS.0, BOUNDS.1));
        self.problems += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Method;
    use crate::theory::Theory::{Floats, Horn, Strings};

    #[test]
    fn time_goes_to_what_pays_and_not_to_what_is_slow() {
        let [slow, quick, paying] =
            [Floats, Horn, Strings].map(|t| Recipe::Made(t, Method::Grammar));
        let mut steering = Steering::new(&Menu(vec![(slow, 1), (quick, 1), (paying, 1)]));
        let mut spent = [0; 3];
        for at in (0..3).cycle().take(90_000) {
            let (recipe, cost, reward) =
                [(slow, 200, 0.0), (quick, 10, 0.0), (paying, 10, 1.0)][at];
            if steering.admits(recipe) {
                steering.settle(recipe, Duration::from_millis(cost), reward);
                spent[at] += cost;
            }
        }
        assert!(2 * spent[0] < 3 * spent[1] && 3 * spent[1] < spent[2], "{spent:?}");
    }
}
