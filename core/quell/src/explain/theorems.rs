//! What a step's theorem rests on: the eliminations in full, the choices, and a count of the rest.

use super::document::{Block, Bounds, Document};
use super::markup::{Target, plain};
use super::{Explainer, show};
use quell_logic::proof::{Axiom, Point, Proof, Rule, Theorem, premises};
use quell_logic::term::Term;

/// Each rule's name and what it gives. The eliminations come first.
pub const RULES: [(&str, &str); 20] = [
    ("QEL", "drops variables that the body's equations define"),
    ("Cooper", "eliminates an integer"),
    ("Fourier–Motzkin", "eliminates a number from a conjunction of bounds"),
    ("test points", "eliminates a real"),
    ("instantiate", "φ[t] implies ∃x. φ"),
    ("specialise", "a theorem at a point, real or virtual"),
    ("generalise", "from C ∨ ¬φ, with x not free in C, to C ∨ ¬∃x. φ"),
    ("Farkas", "a weighted sum of constraints is absurd"),
    ("congruence", "equal arguments give equal results"),
    ("axiom", "a defining clause of an interpreted operator"),
    ("resolve", "a clause, by unit propagation"),
    ("connective", "a Tseitin clause"),
    ("Leibniz", "equal terms have the same properties"),
    ("normalise", "two terms have one normal form"),
    ("rewrite", "puts equals for equals"),
    ("ring", "two terms multiply out to one polynomial, modulo 2ʷ for words of w bits"),
    ("sign", "the sign of a product, from those of its factors"),
    ("array axiom", "what a read gives, and when two arrays are equal"),
    ("datatype axiom", "what constructors build"),
    ("bit-vector axiom", "an operator is its circuit on the bits of its operands"),
];

pub const ELIMINATIONS: usize = 4;

/// The rule's place in `RULES`.
pub fn kind(rule: &Rule) -> usize {
    match rule {
        Rule::Qel(_) => 0,
        Rule::Cooper(_) => 1,
        Rule::FourierMotzkin(_) => 2,
        Rule::TestPoints(_) => 3,
        Rule::Instantiate { .. } => 4,
        Rule::Specialise { .. } => 5,
        Rule::Generalise { .. } => 6,
        Rule::Farkas { .. } => 7,
        Rule::Congruence { .. } => 8,
        Rule::Resolve { .. } => 10,
        Rule::Connective { .. } => 11,
        Rule::Leibniz { .. } => 12,
        Rule::Normalise { .. } => 13,
        Rule::Rewrite { .. } => 14,
        Rule::Ring { .. } => 15,
        Rule::Sign { .. } => 16,
        Rule::ReadOther { .. } | Rule::Extensionality { .. } => 17,
        Rule::Axiom { axiom, .. } => match axiom {
            Axiom::ReadSame | Axiom::ReadOther | Axiom::ReadConstant | Axiom::ReadLambda => 17,
            Axiom::Read | Axiom::Extensionality => 17,
            Axiom::Exhaustive | Axiom::Shape | Axiom::Acyclic => 18,
            Axiom::Bits => 19,
            _ => 9,
        },
        // The rest are axioms, some of which take more than a term.
        _ => 9,
    }
}

/// For each theorem, a bit for each kind of rule that it rests on.
pub fn kinds_beneath(proof: &Proof) -> Vec<u32> {
    let mut kinds: Vec<u32> = Vec::new();
    for rule in (0..proof.theorem_count()).map(|index| proof.rule(Theorem(index as u32))) {
        let beneath = premises(rule).iter().map(|premise| kinds[premise.0 as usize]);
        kinds.push(beneath.fold(1 << kind(rule), |all, more| all | more));
    }
    kinds
}

fn has(kinds: u32, name: &str) -> bool {
    RULES.iter().enumerate().any(|(bit, rule)| rule.0 == name && kinds >> bit & 1 == 1)
}

/// Only projections put points into theorems.
pub fn is_alternation(kinds: u32) -> bool {
    has(kinds, "specialise")
}

/// The quantifier that a rule looks into.
pub fn subject(rule: &Rule) -> Option<Term> {
    match rule {
        Rule::Qel(qel) => Some(qel.quantifier),
        Rule::Cooper(cooper) => Some(cooper.quantifier),
        Rule::FourierMotzkin(elimination) => Some(elimination.quantifier),
        Rule::TestPoints(elimination) => Some(elimination.quantifier),
        Rule::Instantiate { quantifier, .. } | Rule::Generalise { quantifier, .. } => {
            Some(*quantifier)
        }
        _ => None,
    }
}

/// The method of a theorem with these kinds beneath it, which answers a query or else rewrites.
pub fn method(kinds: u32, answers: bool) -> String {
    let has = |name| has(kinds, name);
    let mut methods: Vec<&str> = match () {
        _ if is_alternation(kinds) => vec![if answers { "alternation" } else { "projection" }],
        _ if answers => Vec::from_iter(has("instantiate").then_some("instantiation")),
        _ => [("array axiom", "array elimination"), ("datatype axiom", "datatype elimination")]
            .into_iter()
            .filter_map(|(rule, method)| has(rule).then_some(method))
            .collect(),
    };
    methods.extend(RULES[..ELIMINATIONS].iter().map(|rule| rule.0).filter(|&name| has(name)));
    let theories =
        ["Farkas", "congruence", "axiom", "array axiom", "datatype axiom", "ring", "sign"];
    let otherwise = match () {
        _ if !methods.is_empty() => return methods.join(", "),
        _ if has("instantiate") && has("Leibniz") => "cases",
        _ if has("bit-vector axiom") => "bit-blasting",
        _ if theories.into_iter().any(has) => "theory reasoning",
        _ if has("instantiate") || has("generalise") => "quantifier reasoning",
        _ if has("resolve") => "propositional reasoning",
        _ => "normal forms",
    };
    otherwise.to_owned()
}

fn rule_name(rule: &Rule) -> String {
    match rule {
        Rule::Axiom { axiom, .. } => format!("axiom {axiom:?}"),
        _ if RULES[kind(rule)].0.ends_with("axiom") => format!("axiom {}", rule.name()),
        _ => RULES[kind(rule)].0.into(),
    }
}

impl Explainer<'_> {
    /// What a proof does to quantifiers.
    pub(super) fn methods(&self, out: &mut Document, root: Theorem) {
        let (proof, focus) = (&self.replay.proof, out.focus);
        let all = proof.beneath([root]);
        let eliminations = all.iter().filter(|&&theorem| {
            let rule = proof.rule(theorem);
            kind(rule) < ELIMINATIONS
                && subject(rule).is_some_and(|q| self.concerns(focus, self.terms.binder(q).0))
        });
        out.sections("elimination", eliminations, |out, &theorem| self.elimination(out, theorem));
        self.choices(out, &all);
    }

    /// A count of a proof's rules, and on a page or in full its theorems, the last one first.
    pub(super) fn theorems(&self, out: &mut Document, root: Theorem) {
        let proof = &self.replay.proof;
        let all = proof.beneath([root]);
        out.heading(format!("The proof of theorem {}", root.0));
        let mut counts = [0usize; RULES.len()];
        all.iter().for_each(|&theorem| counts[kind(proof.rule(theorem))] += 1);
        let used = counts.into_iter().zip(RULES).filter(|&(count, _)| count > 0);
        out.table(&["theorems", "rule", "which says"], used, |(count, (name, meaning))| {
            vec![count.to_string(), name.into(), meaning.into()]
        });
        if out.bounds.is_full() || out.has_links {
            self.inferences(out, all.into_iter().rev());
        }
    }

    fn inferences(&self, out: &mut Document, theorems: impl Iterator<Item = Theorem>) {
        let (proof, bounds) = (&self.replay.proof, out.bounds);
        out.table(&["theorem", "rule", "from", "one of these is true"], theorems, |theorem| {
            let rule = proof.rule(theorem);
            let shown = premises(rule).iter().take(bounds.rows);
            let mut from: Vec<String> = shown.map(|p| Target::Theorem(p.0).link(p.0)).collect();
            from.extend((premises(rule).len() > bounds.rows).then(|| "…".into()));
            let number = format!("{}{}", Target::Theorem(theorem.0).anchor(), theorem.0);
            vec![number, rule_name(rule), from.join(" "), self.cells(bounds, proof.clause(theorem))]
        });
    }

    /// One theorem, with its premises.
    pub fn theorem(&self, theorem: Theorem, bounds: Bounds) -> String {
        let (proof, mut out) = (&self.replay.proof, Document::new(bounds));
        let rule = proof.rule(theorem);
        out.text(format!(
            "Theorem {}, by {}: {}.",
            theorem.0,
            rule_name(rule),
            RULES[kind(rule)].1
        ));
        let points = match rule {
            Rule::Instantiate { quantifier, terms } => {
                let variables = self.terms.binder(*quantifier).0.iter().copied();
                variables.zip(terms.iter().copied().map(Point::At)).collect()
            }
            Rule::Specialise { points, .. } => points.clone(),
            _ => Vec::new(),
        };
        if !points.is_empty() {
            out.text(format!("It puts {}.", self.assignment(bounds, points.iter())));
        }
        out.table(&["one of these is true"], proof.clause(theorem), |&literal| {
            vec![show::line(self.terms, literal, bounds.formula)]
        });
        self.inferences(&mut out, premises(rule).iter().copied());
        if kind(rule) < ELIMINATIONS {
            self.elimination(&mut out, theorem);
        }
        out.to_text()
    }

    fn elimination(&self, out: &mut Document, theorem: Theorem) {
        let (rule, equation) =
            (self.replay.proof.rule(theorem), self.replay.proof.as_equation(theorem));
        let (variables, body) = self.terms.binder(equation.left);
        let (variables, method) = (self.cells(out.bounds, variables), RULES[kind(rule)].0);
        let is_universal = self.as_written(equation.left) != equation.left;
        let written = equation.negated_if(is_universal);
        let sides = [written.left, written.right]
            .map(|side| show::block(self.terms, side, out.bounds.formula, &Default::default()));
        // Often the theorem is the whole of the step.
        let is_shown = matches!(out.blocks.last(), Some(Block::Change { sides: shown, .. })
            if shown.each_ref().map(|side| plain(side)) == sides);
        out.heading(format!(
            "Theorem {}: {method} on {variables}{}",
            theorem.0,
            self.at(equation.left)
        ));
        if !is_shown {
            out.change(sides);
        }
        if is_universal {
            out.text(format!(
                "The quantifier is universal, so the method looks for a counterexample and negates \
                 what it gets. Below, the body is {}.",
                self.cell(out.bounds, body)
            ));
        }
        match rule {
            Rule::Qel(qel) => self.qel(out, qel),
            Rule::Cooper(cooper) => self.cooper(out, cooper),
            Rule::FourierMotzkin(elimination) => self.fourier_motzkin(out, elimination),
            Rule::TestPoints(elimination) => self.test_points(out, elimination),
            _ => {}
        }
    }
}
