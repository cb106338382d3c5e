//! Numbers for things, so that equal things are told by equal numbers.

use super::*;

pub struct Numbering<T> {
    /// Each stands at its number.
    pub items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        let (items, numbers) = Default::default();
        Self { items, numbers }
    }
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    pub fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub fn get(&self, number: u32) -> &T {
        &self.items[number as usize]
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for item in self.items.drain(count..) {
            self.numbers.remove(&item);
        }
    }
}

/// The items in rising order, each once.
pub fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
