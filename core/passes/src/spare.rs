//! Builds a term that provably differs from some others, which lets disequalities be dropped.
//!
//! There may be none: a sort can be finite, and an uninterpreted one can have a single value.
//! Since each spare comes with a proof, no mistake in counting values can give a wrong result.

use quell_engine::Prover;
use quell_logic::Budget;
use quell_logic::bits::MAX_WIDTH;
use quell_logic::lemma::{axiom, by_cases, congruent};
use quell_logic::proof::{Axiom, Point, Proof, Theorem};
use quell_logic::term::{BOOL, FALSE, INT, Map, Op, REAL, Rat, Sort, TRUE, Term, Terms, deep};

/// The pigeonhole argument is hard for a solver, so it is tried only on a few values.
const PIGEONS: usize = 7;
const CONFLICTS: u64 = 20_000;

#[derive(Clone)]
pub struct Spare {
    pub value: Term,
    /// For each term t to be avoided, the unit ¬(value = t).
    pub differences: Vec<Theorem>,
}

/// Variables, and a spare that avoids them.
type Schema = (Vec<Term>, Spare);

pub struct Spares {
    budget: Budget,
    /// By sort and number of terms, so that each is proved once.
    schemas: Map<(Sort, usize), Option<Schema>>,
}

impl Spares {
    pub fn new(budget: Budget) -> Spares {
        Spares { budget, schemas: Map::default() }
    }

    pub fn spare(&mut self, proof: &mut Proof, sort: Sort, avoided: &[Term]) -> Option<Spare> {
        let key = (sort, avoided.len());
        if !self.schemas.contains_key(&key) {
            let holes: Vec<Term> =
                avoided.iter().map(|_| proof.terms.fresh_variable("t", sort)).collect();
            let spare = match sort {
                INT | REAL => Some(above(proof, sort, &holes)),
                _ => {
                    by_field(proof, sort, &holes).or_else(|| self.by_counting(proof, sort, &holes))
                }
            };
            self.schemas.insert(key, spare.map(|spare| (holes, spare)));
        }
        let (holes, schema) = self.schemas[&key].as_ref()?;
        let value = proof.terms.substitute(schema.value, holes, avoided).ok()?;
        let points: Vec<_> = holes.iter().zip(avoided).map(|(&h, &t)| (h, Point::At(t))).collect();
        let instance = |(&difference, &term): (&Theorem, &Term)| {
            let literal = !proof.terms.equal(value, term);
            proof.specialise(difference, points.clone(), &[literal])
        };
        Some(Spare {
            value,
            differences: schema.differences.iter().zip(avoided).map(instance).collect(),
        })
    }

    /// Of n + 1 different values, the first that none of n terms has.
    fn by_counting(&mut self, proof: &mut Proof, sort: Sort, avoided: &[Term]) -> Option<Spare> {
        if avoided.len() > PIGEONS {
            return None;
        }
        let terms = &mut proof.terms;
        let candidates = Samples::of(terms, sort, avoided.len() + 1);
        let mut value = *candidates.get(avoided.len())?;
        for &candidate in candidates[..avoided.len()].iter().rev() {
            let unused: Vec<Term> = avoided.iter().map(|&t| !terms.equal(candidate, t)).collect();
            let unused = terms.and(&unused);
            value = terms.ite(unused, candidate, value);
        }
        let mut prover = Prover::about(terms, &[value], self.budget);
        let differs = |&term: &Term| {
            let literal = !proof.terms.equal(value, term);
            prover.prove(proof, &[literal], CONFLICTS)
        };
        Some(Spare { value, differences: avoided.iter().map(differs).collect::<Option<_>>()? })
    }
}

/// One more than the greatest of 0 and the terms, which are different leaves.
fn above(proof: &mut Proof, sort: Sort, avoided: &[Term]) -> Spare {
    let (one, minus_one) = (Rat::ONE, Rat::from(-1));
    let mut greatest = proof.terms.number(0, sort);
    // For each term, that the greatest so far is at least the one before, and at least the term.
    let mut steps: Vec<[(Term, Theorem); 2]> = Vec::new();
    for &term in avoided {
        let rises = proof.terms.less_equal(greatest, term);
        let next = proof.terms.ite(rises, term, greatest);
        let sides = [(Axiom::Then, rises, term), (Axiom::Else, !rises, greatest)];
        steps.push([greatest, term].map(|lower| {
            let (goal, mut premises) = (proof.terms.less_equal(lower, next), Vec::new());
            for (side, condition, chosen) in sides {
                let (theorem, equation) = axiom(proof, side, next);
                let mut weighted = vec![(goal, one.clone()), (!equation, minus_one.clone())];
                weighted.extend((chosen != lower).then(|| (!condition, one.clone())));
                premises.extend([theorem, proof.farkas(weighted)]);
            }
            (goal, by_cases(proof, &[goal], &[rises], &premises))
        }));
        greatest = next;
    }
    let summands = [greatest, proof.terms.number(1, sort)];
    let value = proof.terms.add(&summands);
    let differs = |(index, &term): (usize, &Term)| {
        let literal = !proof.terms.equal(value, term);
        let later = steps[index + 1..].iter().map(|step| step[0]);
        let (bounds, mut premises): (Vec<_>, Vec<_>) = later.chain([steps[index][1]]).unzip();
        let literals = bounds.into_iter().map(|bound| !bound).chain([literal]);
        premises.push(proof.farkas(literals.map(|literal| (literal, Rat::ONE))));
        proof.derive(&[literal], &premises)
    };
    Spare { value, differences: avoided.iter().enumerate().map(differs).collect() }
}

/// A constructor with a numeric field, which holds a number above that field of all the terms.
fn by_field(proof: &mut Proof, sort: Sort, avoided: &[Term]) -> Option<Spare> {
    let terms = &mut proof.terms;
    let (constructor, field, mut parts) =
        (0..terms.constructors(sort).len() as u32).find_map(|c| {
            let sorts = terms.field_sorts(sort, c);
            let field = sorts.iter().position(|&sort| sort == INT || sort == REAL)?;
            let parts = sorts.iter().map(|&sort| Samples::of(terms, sort, 1).first().copied());
            Some((c, field, parts.collect::<Option<Vec<Term>>>()?))
        })?;
    let selected: Vec<Term> =
        avoided.iter().map(|&t| terms.field(t, constructor, field as u32)).collect();
    let number = above(proof, proof.terms.sort(parts[field]), &selected);
    parts[field] = number.value;
    let value = proof.terms.construct(sort, constructor, &parts);
    let own = proof.terms.field(value, constructor, field as u32);
    let fact = proof.same_normal(own, number.value).theorem()?;
    let differs = |((&term, &other), &difference): ((&Term, &Term), &Theorem)| {
        let hypotheses = [proof.terms.equal(value, term), proof.clause(fact)[0]];
        let same_field = proof.terms.equal(number.value, other);
        let link = congruent(proof, &hypotheses, &[(own, other)], same_field);
        proof.derive(&[!hypotheses[0]], &[fact, difference, link])
    };
    let differences = avoided.iter().zip(&selected).zip(&number.differences).map(differs).collect();
    Some(Spare { value, differences })
}

/// Terms that differ from each other in every model.
struct Samples {
    count: usize,
    known: Map<(Sort, usize), Vec<Term>>,
}

impl Samples {
    /// At most `count` of them, and as shallow as it finds.
    fn of(terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
        let mut samples = Samples { count, known: Map::default() };
        let mut depths = (1..count + 8).map(|depth| samples.within(terms, sort, depth));
        depths.find(|found| found.len() == count).unwrap_or_default()
    }

    fn within(&mut self, terms: &mut Terms, sort: Sort, depth: usize) -> Vec<Term> {
        let Some(below) = depth.checked_sub(1) else { return Vec::new() };
        if let Some(known) = self.known.get(&(sort, depth)) {
            return known.clone();
        }
        let mut found = deep(|| match (sort, terms.as_array_sort(sort)) {
            (BOOL, _) => vec![FALSE, TRUE],
            (INT | REAL, _) => (0..self.count as i64).map(|n| terms.number(n, sort)).collect(),
            (_, Some((index, element))) => {
                let (indices, cells) =
                    (self.within(terms, index, below), self.within(terms, element, below));
                let mut arrays: Vec<Term> = cells
                    .iter()
                    .map(|&cell| terms.make(Op::ConstantArray, sort, &[cell]))
                    .collect();
                if let ([_, _, ..], &[_, other, ..], &[base, ..]) =
                    (&indices[..], &cells[..], &arrays[..])
                {
                    arrays.extend(indices.iter().map(|&at| terms.store(base, at, other)));
                }
                arrays
            }
            _ if let Some(width) = terms.any_width(sort).filter(|&width| width <= MAX_WIDTH) => {
                let count = (self.count as i64).min(1 << width.min(32));
                (0..count).map(|n| terms.word(&n.into(), sort)).collect()
            }
            _ if terms.is_datatype(sort) => self.constructed(terms, sort, below),
            _ => vec![terms.fresh_variable("any", sort)],
        });
        found.truncate(self.count);
        self.known.insert((sort, depth), found.clone());
        found
    }

    fn constructed(&mut self, terms: &mut Terms, sort: Sort, depth: usize) -> Vec<Term> {
        let mut found = Vec::new();
        for constructor in 0..terms.constructors(sort).len() as u32 {
            let mut tuples = vec![Vec::new()];
            for field in terms.field_sorts(sort, constructor) {
                let values = self.within(terms, field, depth);
                let longer = tuples
                    .iter()
                    .flat_map(|tuple| values.iter().map(move |&v| [&tuple[..], &[v]].concat()));
                tuples = longer.take(self.count).collect();
            }
            found.extend(tuples.iter().map(|tuple| terms.construct(sort, constructor, tuple)));
        }
        found
    }
}
