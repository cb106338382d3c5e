//! Random choices, drawn from bytes so that libFuzzer can steer the same code as a seed does.

use arbitrary::Unstructured;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Once its bytes run out, every choice is the first and every chance fails.
pub(crate) struct Dice<'a>(Unstructured<'a>);

/// The bytes for one numbered use of a seed.
pub(crate) fn entropy(seed: u64, index: u64) -> Vec<u8> {
    let mut bytes = vec![0; 16384];
    let stream = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64().wrapping_add(index);
    Xoshiro256PlusPlus::seed_from_u64(stream).fill_bytes(&mut bytes);
    bytes
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Dice(Unstructured::new(bytes))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.choose_index(bound).unwrap_or(0)
    }

    pub fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(256) + chance * 256 / 100 >= 256
    }

    pub fn seed(&mut self) -> u64 {
        self.0.arbitrary::<u32>().unwrap_or(0).into()
    }

    /// One of some options, of which there is at least one.
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn any<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let mut options: Vec<T> = options.into_iter().collect();
        (!options.is_empty()).then(|| options.swap_remove(self.below(options.len())))
    }

    /// Each of the options, with this chance.
    pub fn subset<T: Clone>(&mut self, options: &[T], chance: usize) -> Vec<T> {
        options.iter().filter(|_| self.percent(chance)).cloned().collect()
    }
}
