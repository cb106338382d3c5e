//! Rules and steps, each from its name and its fields.

use super::*;

/// A sign goes by the comparison with 0 that states it.
fn sign(name: &str) -> Sign {
    match name {
        "<" => Sign::Negative,
        "<=" => Sign::NonPositive,
        "=" => Sign::Zero,
        ">=" => Sign::NonNegative,
        ">" => Sign::Positive,
        _ => panic!("no sign `{name}`"),
    }
}

fn side(name: &str) -> Side {
    if name == "left" {
        Side::Left
    } else {
        Side::Right
    }
}

impl Builder<'_> {
    fn pair(&mut self, tree: &Tree) -> (Term, Term) {
        (self.term(&tree.items()[0]), self.term(&tree.items()[1]))
    }

    /// `(literal a b)` or `(congruent a b)`.
    fn merge(&mut self, tree: &Tree) -> Merge {
        let reason = if tree.name() == "literal" {
            MergeReason::Literal
        } else {
            MergeReason::Congruence
        };
        Merge {
            left: self.term(&tree.items()[1]),
            right: self.term(&tree.items()[2]),
            reason,
        }
    }

    fn point(&mut self, tree: &Tree) -> Point {
        match tree.name() {
            "-oo" => Point::MinusInfinity,
            "+oo" => Point::PlusInfinity,
            "above" => Point::Above(self.term(&tree.items()[1])),
            "below" => Point::Below(self.term(&tree.items()[1])),
            _ => Point::At(self.term(tree)),
        }
    }

    pub(super) fn rule(&mut self, name: &str, fields: &[Tree]) -> Rule {
        let theorem = |tree: &Tree| Theorem(tree.index());
        let theorems = |list: &Tree| list.items().iter().map(theorem).collect();
        match (name, fields) {
            ("connective", [f, n]) => Rule::Connective {
                formula: self.term(f),
                clause: n.index(),
            },
            ("resolve", [c, p]) => Rule::Resolve {
                clause: self.terms(c),
                premises: theorems(p),
            },
            ("farkas", parts) => Rule::Farkas {
                literals: parts
                    .chunks(2)
                    .map(|pair| (self.term(&pair[0]), self.number(&pair[1])))
                    .collect(),
            },
            ("axiom", [name, t]) => Rule::Axiom {
                axiom: axiom(name.name()),
                term: self.term(t),
            },
            ("congruence", [c, m]) => Rule::Congruence {
                clause: self.terms(c),
                merges: self.each(m, Self::merge),
            },
            ("rewrite", [l, r, p]) => Rule::Rewrite {
                left: self.term(l),
                right: self.term(r),
                premises: theorems(p),
            },
            ("leibniz", [f, x, l, r]) => {
                let [formula, variable, left, right] = [f, x, l, r].map(|tree| self.term(tree));
                Rule::Leibniz {
                    formula,
                    variable,
                    left,
                    right,
                }
            }
            ("instantiate", [q, t]) => Rule::Instantiate {
                quantifier: self.term(q),
                terms: self.terms(t),
            },
            ("specialise", [p, points, c]) => Rule::Specialise {
                premise: theorem(p),
                points: self.each(points, |b, pair| {
                    (b.term(&pair.items()[0]), b.point(&pair.items()[1]))
                }),
                clause: self.terms(c),
            },
            ("generalise", [p, q]) => Rule::Generalise {
                premise: theorem(p),
                quantifier: self.term(q),
            },
            ("normalise", [l, r]) => Rule::Normalise {
                left: self.term(l),
                right: self.term(r),
            },
            ("distinct-pair", [t, i, j]) => Rule::DistinctPair {
                term: self.term(t),
                left: i.index(),
                right: j.index(),
            },
            ("read-other", [t, p]) => Rule::ReadOther {
                term: self.term(t),
                position: p.index(),
            },
            ("extensionality", [e, xs]) => Rule::Extensionality {
                equation: self.term(e),
                variables: self.terms(xs),
            },
            ("ring", [l, r]) => Rule::Ring {
                left: self.term(l),
                right: self.term(r),
            },
            ("sign", [t, l, r]) => Rule::Sign {
                product: self.term(t),
                left: sign(l.name()),
                right: sign(r.name()),
            },
            _ => self.elimination(name, fields),
        }
    }

    fn elimination(&mut self, name: &str, fields: &[Tree]) -> Rule {
        let quantifier = self.term(&fields[0]);
        match (name, &fields[1..]) {
            ("qel", [merges, classes, core, result]) => Rule::Qel(Box::new(Qel {
                quantifier,
                merges: self.each(merges, Self::merge),
                classes: self.each(classes, |b, c| Representative {
                    term: b.term(&c.items()[0]),
                    rank: c.items()[1].index(),
                }),
                core: self.terms(core),
                result: self.term(result),
            })),
            ("cooper", [from, period, boundaries, disjuncts]) => Rule::Cooper(Box::new(Cooper {
                quantifier,
                side: side(from.name()),
                period: period.index(),
                boundaries: self.each(boundaries, |b, tree| {
                    let parts = tree.items();
                    Boundary {
                        term: b.term(&parts[0]),
                        scale: b.number(&parts[1]),
                        exact: parts.len() > 2,
                    }
                }),
                disjuncts: self.each(disjuncts, |b, tree| {
                    let (boundary, parts) = (tree.name().parse().ok(), tree.items());
                    Disjunct {
                        boundary,
                        offset: parts[1].index(),
                        formula: b.term(&parts[2]),
                    }
                }),
            })),
            ("fourier-motzkin", pairs) => {
                let pairs = pairs.iter().map(|pair| self.terms(pair));
                let pairs = pairs
                    .map(|t| Pair {
                        lower: t[0],
                        upper: t[1],
                        resolvent: t[2],
                    })
                    .collect();
                Rule::FourierMotzkin(Box::new(FourierMotzkin { quantifier, pairs }))
            }
            ("test-points", [set, points]) => Rule::TestPoints(Box::new(TestPoints {
                quantifier,
                set: if set.name() == "midpoints" {
                    PointSet::FerranteRackoff
                } else {
                    PointSet::Linear(side(set.name()))
                },
                points: self.each(points, |b, pair| {
                    (b.point(&pair.items()[0]), b.term(&pair.items()[1]))
                }),
            })),
            _ => panic!("no rule `{name}` with {} fields", fields.len()),
        }
    }

    /// `(sort (slots) (members))`, with `whole` at the end for a whole class.
    fn class(&mut self, tree: &Tree) -> Class {
        let parts = tree.items();
        let slots = self.each(&parts[1], |b, slot| {
            match (function(slot.name()), slot.items()) {
                (Some(function), [_, position]) => Slot::Argument {
                    function,
                    position: position.index(),
                },
                _ if slot.name() == "Array" => Slot::Index(b.sort(slot)),
                _ => Slot::Variable(b.term(slot)),
            }
        });
        let member = |term| Member {
            term,
            origin: Origin::Rule(0),
            assertion: 0,
            place: term,
        };
        let members = self.terms(&parts[2]).into_iter().map(member).collect();
        Class {
            sort: self.sort(&parts[0]),
            whole: parts.len() > 3,
            slots,
            members,
        }
    }

    pub(super) fn step(&mut self, name: &str, fields: &[Tree]) -> Option<Step> {
        let theorem = |tree: &Tree| Theorem(tree.index());
        Some(match (name, fields) {
            ("replace", [i, p]) => Step::Replace {
                assertion: i.index(),
                theorem: theorem(p),
            },
            ("restate", [new, p]) => Step::Restate {
                assertions: self.terms(new),
                theorem: theorem(p),
            },
            ("skolemise", [i, witnesses @ ..]) => {
                let witness = |pair: &[Tree]| Witness {
                    quantifier: self.term(&pair[0]),
                    terms: self.terms(&pair[1]),
                };
                Step::Skolemise {
                    assertion: i.index(),
                    witnesses: witnesses.chunks(2).map(witness).collect(),
                }
            }
            ("ground", [eliminated, classes @ ..]) => Step::Ground {
                classes: classes.iter().map(|class| self.class(class)).collect(),
                eliminated: self.terms(eliminated),
            },
            ("assign", [values, p]) => Step::Assign {
                values: self.each(values, Self::pair),
                theorem: theorem(p),
            },
            ("project", [pairs, result, p]) => Step::Project {
                variables: self.each(pairs, Self::pair),
                result: self.term(result),
                theorem: theorem(p),
            },
            ("eliminate", [pairs, result, p]) => Step::Eliminate {
                variables: self.each(pairs, Self::pair),
                result: self.term(result),
                theorem: theorem(p),
            },
            ("refute", [p]) => Step::Refute {
                theorem: theorem(p),
            },
            ("consequence", [result, p]) => Step::Consequence {
                result: self.term(result),
                theorem: theorem(p),
            },
            ("define", [universes, definitions, p]) => Step::Define {
                universes: self.each(universes, |this, tree| {
                    (
                        this.term(&tree.items()[0]),
                        this.each(&tree.items()[1], Self::term),
                    )
                }),
                definitions: self.each(definitions, Self::pair),
                theorem: theorem(p),
            },
            ("satisfy" | "inherit", [values]) => Step::Satisfy {
                values: self.each(values, Self::pair),
                inherit: name == "inherit",
            },
            _ => return None,
        })
    }
}

fn axiom(name: &str) -> Axiom {
    use Axiom::*;
    let all = [
        Then,
        Else,
        Distinct,
        Trichotomy,
        Division,
        RemainderLow,
        RemainderHigh,
        FloorLow,
        FloorHigh,
        ReadSame,
        ReadOther,
        ReadConstant,
        ReadLambda,
        Extensionality,
        Exhaustive,
        Shape,
        Acyclic,
        Read,
        DivisionByTerm,
        RemainderLowByTerm,
        RemainderHighByTerm,
        Quotient,
        Bits,
    ];
    all.into_iter()
        .find(|axiom| format!("{axiom:?}") == name)
        .expect("an axiom")
}
