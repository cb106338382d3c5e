//! Motzkin's double description method: the lines and extreme rays of a cone, one bound at a time.

use super::{PRODUCTS, reduce};
use crate::shrink::{Vector, dot};
use quell_logic::proof::Proof;
use quell_logic::term::Int;
use quell_logic::{Budget, Reason};

#[derive(Clone, Default)]
pub struct Bits(Vec<u64>);

impl Bits {
    fn insert(&mut self, at: usize) {
        self.0.resize(self.0.len().max(at / 64 + 1), 0);
        self.0[at / 64] |= 1 << (at % 64);
    }

    pub fn common(&self, other: &Bits) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    pub fn intersection(&self, other: &Bits) -> Bits {
        Bits(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    pub fn has(&self, at: usize) -> bool {
        self.0.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1)
    }

    fn is_within(&self, other: &Bits) -> bool {
        self.0.iter().enumerate().all(|(at, word)| word & !other.0.get(at).unwrap_or(&0) == 0)
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(members: I) -> Bits {
        let mut bits = Bits::default();
        members.into_iter().enumerate().filter(|e| e.1).for_each(|(at, _)| bits.insert(at));
        bits
    }
}

/// For each subset of so many elements, whether it has all of them or is the first of some equal
/// sets that only those contain.
pub fn maximal(sets: &[Bits], elements: usize) -> Vec<bool> {
    let sizes: Vec<usize> = sets.iter().map(|set| set.common(set)).collect();
    let beats = |other: usize, own: usize| {
        (sizes[other], own) > (sizes[own], other)
            && sizes[other] < elements
            && sets[own].is_within(&sets[other])
    };
    (0..sets.len()).map(|own| !(0..sets.len()).any(|other| beats(other, own))).collect()
}

pub struct Ray {
    pub vector: Vec<Int>,
    /// The bounds that are 0 on it.
    pub tight: Bits,
}

pub struct Description {
    /// Each with a coordinate in which it is positive, and the rays and other lines are 0.
    pub lines: Vec<(usize, Vec<Int>)>,
    pub rays: Vec<Ray>,
    dimension: usize,
    bounds: usize,
}

/// The primitive a·x − b·y.
pub fn cancel(a: &Int, x: &[Int], b: &Int, y: &[Int]) -> Vec<Int> {
    let b = -b;
    let mut sum: Vec<Int> = x.iter().zip(y).map(|(x, y)| Int::combine(a, x, &b, y)).collect();
    reduce(&mut sum);
    sum
}

impl Description {
    pub fn whole_space(dimension: usize) -> Description {
        let unit = |own| (own, (0..dimension).map(|at| i32::from(at == own).into()).collect());
        Description {
            lines: (0..dimension).map(unit).collect(),
            rays: vec![],
            dimension,
            bounds: 0,
        }
    }

    /// Keeps the points at which the bound is not negative.
    pub fn cut(
        &mut self,
        bound: &Vector,
        proof: &Proof,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        if self.halve_a_line(bound, proof, budget)? {
            return Ok(());
        }
        let values: Vec<Int> = self.rays.iter().map(|ray| dot(&ray.vector, bound)).collect();
        budget.spend(proof, values.len() * bound.len() / PRODUCTS)?;
        let edge = (self.dimension - self.lines.len()).saturating_sub(2);
        let mut new = Vec::new();
        for (index, outside) in self.rays.iter().enumerate().filter(|e| values[e.0].is_negative()) {
            let is_near = |&at: &usize| self.rays[at].tight.common(&outside.tight) >= edge;
            let near: Vec<usize> = (0..values.len()).filter(is_near).collect();
            let before = new.len();
            for &at in near.iter().filter(|&&at| values[at].is_positive()) {
                let mut tight = self.rays[at].tight.intersection(&outside.tight);
                let shares = |&third: &usize| {
                    third != at && third != index && tight.is_within(&self.rays[third].tight)
                };
                if !near.iter().any(shares) {
                    let inside = &self.rays[at].vector;
                    let vector = cancel(&values[at], &outside.vector, &values[index], inside);
                    tight.insert(self.bounds);
                    new.push(Ray { vector, tight });
                }
            }
            let words = values.len() * (1 + self.bounds / 256) + near.len().pow(2) / 8;
            budget.spend(proof, words / PRODUCTS + new.len() - before)?;
        }
        let mut signs = values.iter().map(Int::signum);
        self.rays.retain_mut(|ray| {
            let sign = signs.next().unwrap_or_default();
            if sign == 0 {
                ray.tight.insert(self.bounds);
            }
            sign >= 0
        });
        self.rays.extend(new);
        self.bounds += 1;
        Ok(())
    }

    /// The cut, if some line crosses the bound. Half of that line becomes a ray.
    fn halve_a_line(
        &mut self,
        bound: &Vector,
        proof: &Proof,
        budget: &mut Budget,
    ) -> Result<bool, Reason> {
        let Some(at) = self.lines.iter().position(|(_, line)| !dot(line, bound).is_zero()) else {
            return Ok(false);
        };
        let (_, mut half) = self.lines.remove(at);
        if dot(&half, bound).is_negative() {
            half.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let (rate, mut products) = (dot(&half, bound), 0);
        let lines = self.lines.iter_mut().map(|line| &mut line.1);
        for vector in lines.chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            let value = dot(vector, bound);
            products += bound.len();
            if !value.is_zero() {
                *vector = cancel(&rate, vector, &value, &half);
                products += 2 * half.len();
            }
        }
        self.rays.iter_mut().for_each(|ray| ray.tight.insert(self.bounds));
        self.rays.push(Ray { vector: half, tight: (0..self.bounds).map(|_| true).collect() });
        self.bounds += 1;
        budget.spend(proof, products / PRODUCTS)?;
        Ok(true)
    }
}
