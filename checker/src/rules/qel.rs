//! QEL: quantifier reduction by extraction from an e-graph (Garcia-Contreras et al.).
//!
//! The body makes every term equal to its extraction, so it implies the result. Conversely, let the
//! result hold and give each dropped variable the value of its extraction. By induction a term then
//! has the value of its shallow form, which the core's equations make that of its extraction. So
//! each conjunct holds. The ranks are what makes extraction end.

use super::*;

use format::Qel;

#[derive(Default)]
struct Graph {
    classes: Classes,
    /// By the node at the root of a class: the term that stands for that node, and the rank.
    representatives: TermMap<(Term, u32)>,
    ranks: TermMap<u32>,
    shallow_forms: TermMap<Term>,
}

/// A node's arguments, or a binder's free variables.
fn children(terms: &mut Terms, term: Term) -> Result<Vec<Term>> {
    let children = if terms.op(term).is_binder() {
        terms.free(term)?.to_vec()
    } else {
        terms.arguments(term).to_vec()
    };
    terms.fuel.spend(1 + children.len()).map(|()| children)
}

impl Graph {
    fn representative(&mut self, term: Term) -> Option<(Term, u32)> {
        let root = self.classes.find(term);
        let &(representative, rank) = self.representatives.get(&root.node())?;
        Some((representative.negated_if(root.is_negated()), rank))
    }

    fn rank(&mut self, terms: &mut Terms, term: Term) -> Result<u32> {
        if let Some((_, rank)) = self.representative(term) {
            return Ok(rank);
        } else if let Some(&rank) = self.ranks.get(&term.node()) {
            return Ok(rank);
        }
        let mut rank = 0;
        for child in children(terms, term)? {
            rank = rank.max(deep(|| self.rank(terms, child))?);
        }
        self.ranks.insert(term.node(), rank);
        Ok(rank)
    }

    fn extract(&mut self, terms: &mut Terms, term: Term) -> Result<Term> {
        let representative = self.representative(term).map_or(term, |found| found.0);
        self.shallow(terms, representative)
    }

    fn shallow(&mut self, terms: &mut Terms, term: Term) -> Result<Term> {
        let node = term.node();
        let shallow = if let Some(&known) = self.shallow_forms.get(&node) {
            known
        } else if terms.op(node).is_binder() {
            let variables = children(terms, node)?;
            let values = try_map(&variables, |x| deep(|| self.extract(terms, x)))?;
            terms.substitute(node, &variables, &values)?
        } else {
            terms.map(node, |terms, child| self.extract(terms, child))?
        };
        self.shallow_forms.insert(node, shallow);
        Ok(shallow.negated_if(term.is_negated()))
    }

    /// A term's class and its shallow form, the same for the term and for its negation.
    fn signature(&mut self, terms: &mut Terms, term: Term) -> Result<(Term, Term)> {
        let root = self.classes.find(term);
        let shallow = self.shallow(terms, term)?;
        Ok((root.node(), shallow.negated_if(root.is_negated())))
    }
}

/// The numbers are those of the conditions in the specification.
pub fn qel(terms: &mut Terms, tables: &Tables, rule: &Qel) -> Conclusion {
    let quantifier = tables.term(rule.quantifier)?;
    let result = tables.formula(rule.result)?;
    let (variables, body) = terms.quantifier(quantifier)?;
    let conjuncts = terms.conjuncts(&body).to_vec();
    terms.fuel.spend(conjuncts.len())?;
    let mut graph = Graph {
        classes: classes(
            terms,
            tables,
            &TermSet::from_iter(conjuncts.clone()),
            &rule.merges,
        )?,
        ..Graph::default()
    };
    require(!graph.classes.contradictory, ContradictoryMerges)?;

    // Each class of two terms or more has exactly one representative.
    for class in &rule.classes {
        let term = tables.term(class.term)?;
        let root = graph.classes.find(term);
        let entry = (term.negated_if(root.is_negated()), class.rank);
        let is_first = graph.representatives.insert(root.node(), entry).is_none();
        require(is_first, Repeated)?;
    }
    let mut merged = vec![];
    for merge in &rule.merges {
        let left = tables.term(merge.left)?;
        let right = tables.term(merge.right)?;
        let is_represented = left == right || graph.representative(left).is_some();
        require(is_represented, NoRepresentative)?;
        merged.extend([left, right]);
    }

    // 1. Each child of a representative ranks lower than it does, so extraction ends.
    for class in &rule.classes {
        for child in children(terms, tables.term(class.term)?)? {
            require(graph.rank(terms, child)? < class.rank, RankNotLower)?;
        }
    }

    // 3. No dropped variable is free in the result.
    let is_kept = |&x: &Term| graph.representative(x).is_none_or(|found| found.0 == x);
    let (kept, dropped): (Vec<_>, Vec<_>) = variables.into_iter().partition(is_kept);
    require(!terms.any_free(&dropped, &[result])?, VariableIsFree)?;

    // 4. The equations of the core account for every merged term.
    let dropped = TermSet::from_iter(dropped);
    let mut literals = vec![];
    let mut covered = FxHashSet::default();
    for member in tables.terms(&rule.core)? {
        let sides = [graph.shallow(terms, member)?, graph.extract(terms, member)?];
        literals.push(terms.make(Equal, &sides)?);
        covered.insert(graph.signature(terms, member)?);
    }
    for term in merged {
        let is_covered = dropped.contains(&term.node())
            || graph.shallow(terms, term)? == graph.extract(terms, term)?
            || covered.contains(&graph.signature(terms, term)?);
        require(is_covered, NotInCore)?;
    }

    // 5. The result is those equations and the extracted conjuncts.
    for conjunct in conjuncts {
        literals.push(graph.extract(terms, conjunct)?);
    }
    let matrix = terms.make(And, &literals)?;
    let extracted = terms.bind(Exists, &kept, matrix)?;
    terms.require_same_normal_form(result, extracted)?;
    terms.equation(quantifier, result)
}
