//! A map that can go back to an earlier state, at the cost of the changes since.
//!
//! A cache of terms may map an old term to a new one, so dropping the new keys would not do.

use super::Map;
use std::hash::Hash;

#[derive(Clone)]
pub struct Undoable<K, V> {
    map: Map<K, V>,
    /// Each changed key with the value that it had. Nothing is logged before the first mark.
    log: Option<Vec<(K, Option<V>)>>,
}

impl<K, V> Default for Undoable<K, V> {
    fn default() -> Self {
        Undoable { map: Map::default(), log: None }
    }
}

impl<K: Clone + Eq + Hash, V> Undoable<K, V> {
    pub fn insert(&mut self, key: K, value: V) {
        match &mut self.log {
            Some(log) => log.push((key.clone(), self.map.insert(key, value))),
            None => drop(self.map.insert(key, value)),
        }
    }

    pub(super) fn shrink(&mut self) {
        self.map.shrink_to_fit();
        self.log.iter_mut().for_each(Vec::shrink_to_fit);
    }

    pub fn mark(&mut self) -> usize {
        self.log.get_or_insert_default().len()
    }

    pub fn rollback(&mut self, mark: usize) {
        for (key, old) in self.log.get_or_insert_default().drain(mark..).rev() {
            match old {
                Some(value) => self.map.insert(key, value),
                None => self.map.remove(&key),
            };
        }
    }
}

impl<K, V> std::ops::Deref for Undoable<K, V> {
    type Target = Map<K, V>;

    #[inline]
    fn deref(&self) -> &Map<K, V> {
        &self.map
    }
}
