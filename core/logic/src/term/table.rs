//! A map from nodes to terms that turns into an array as it fills.
//!
//! On a large problem a hash map misses the cache at every step, where neighbours in an array share
//! a line. But an array as long as the store would make each small question of a long session slow.

use super::{Map, Signed, Term};

const ABSENT: Term = Term(u32::MAX);

/// Its keys have no sign.
#[derive(Clone, Default)]
pub struct NodeMap {
    dense: Vec<Term>,
    /// The nodes past the array's end.
    sparse: Map<u32, Term>,
    count: usize,
    highest: usize,
}

impl NodeMap {
    /// The most places that the array may have for each entry.
    const SPREAD: usize = 32;
    const FEWEST: usize = 48;

    #[inline]
    pub fn get(&self, key: Term) -> Option<Term> {
        match self.dense.get(key.node()) {
            Some(&value) => (value != ABSENT).then_some(value),
            None => self.sparse.get(&(key.node() as u32)).copied(),
        }
    }

    /// Says whether the key is new.
    #[inline]
    pub fn insert(&mut self, key: Term, value: Term) -> bool {
        let is_new = match self.dense.get_mut(key.node()) {
            Some(place) => std::mem::replace(place, value) == ABSENT,
            None => self.insert_past_the_end(key.node(), value),
        };
        self.count += usize::from(is_new);
        is_new
    }

    fn insert_past_the_end(&mut self, node: usize, value: Term) -> bool {
        let is_new = self.sparse.insert(node as u32, value).is_none();
        self.highest = self.highest.max(node);
        if self.sparse.len() >= Self::FEWEST && self.count * Self::SPREAD > self.highest {
            self.dense.resize(self.highest + self.highest / 8 + 1, ABSENT);
            for (node, value) in std::mem::take(&mut self.sparse) {
                self.dense[node as usize] = value;
            }
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_hash_map_and_stays_in_proportion() {
        let (mut table, mut plain) = (NodeMap::default(), Map::default());
        for turn in 0..5_000_u32 {
            let far = if turn % 500 == 499 && turn > 2_000 { 1 << 28 } else { 0 };
            let (key, value) = (Term((turn * 7919 % (turn + 900) + far) << 1), Term(turn));
            assert_eq!(table.get(!key), plain.get(&key).copied());
            assert_eq!(table.insert(key, value), plain.insert(key, value).is_none());
        }
        assert!(plain.iter().all(|(&key, &value)| table.get(key) == Some(value)));
        assert!((1..=2 * NodeMap::SPREAD * plain.len()).contains(&table.dense.len()));
    }
}
