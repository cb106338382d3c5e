//! Forges one theorem, and states it in SMT-LIB so that it can be tested by itself.
//!
//! The certificate is cut off after that theorem and has no steps. So nothing but the rule's own
//! conditions stands between a false theorem and acceptance.

use super::certificate::mutate_part;
use super::printer::{Printer, is_spelled_out};
use super::{Files, Forgery};
use crate::dice::Dice;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Signature;
use crate::language::sorting::Sorting;
use quell_certificates::v2::{Axiom, Certificate, Function, Op, Rule};

pub(super) fn forge(genuine: &Files, dice: &mut Dice) -> Option<Forgery> {
    let mut certificate =
        Certificate { query: None, steps: Vec::new(), ..genuine.certificate.clone() };
    let declarations = declare_everything(&genuine.input, &mut certificate)?;
    // The rule is drawn first, or the many small theorems would crowd out the few large ones.
    let theorems = &mut certificate.theorems;
    let mut rules = Vec::new();
    for rule in theorems.iter() {
        if !rules.contains(&name(rule)) {
            rules.extend(vec![name(rule); weight(rule)]);
        }
    }
    let rule = dice.any(rules)?;
    let mut index = dice.any((0..theorems.len()).filter(|&at| name(&theorems[at]) == rule))?;
    // A rule that does not spell out its conclusion is seen through the first theorem that uses it.
    let is_user = |rule: &Rule| match rule {
        Rule::Resolve { premises, .. } | Rule::Rewrite { premises, .. } => {
            premises.iter().any(|premise| premise.0 as usize == index)
        }
        _ => false,
    };
    let premise = Some(index).filter(|&at| !is_spelled_out(&theorems[at]));
    if premise.is_some() {
        index = theorems.iter().position(is_user)?;
    }
    theorems.truncate(index + 1);
    if !matches!(
        theorems[index],
        Rule::Resolve { .. } | Rule::Rewrite { .. } | Rule::Specialise { .. }
    ) {
        theorems.drain(..index);
    }
    let used = Printer::new(&certificate, &declarations).stated()?.used;
    let unchanged = certificate.clone();
    for _ in 0..dice.pick(&[1, 1, 2]) {
        let node = &mut certificate.nodes[*dice.any(&used)?];
        match (&node.op, dice.percent(50)) {
            (_, true) => {
                let theorems = &mut certificate.theorems;
                let at = premise.filter(|_| dice.percent(60)).unwrap_or(theorems.len() - 1);
                mutate_rule(&mut theorems[at], dice)
            }
            (Op::Number { value, .. }, _) => {
                mutate_part(certificate.numbers.get_mut(value.0 as usize)?, dice)
            }
            _ => mutate_part(node, dice),
        }?;
    }
    let denial = Printer::new(&certificate, &declarations).stated().map(|printer| printer.script);
    // An ill-sorted operator of a theory has no meaning for the checker, and no text says that.
    let has_theory = certificate.nodes.iter().any(|node| matches!(node.op, Op::Theory(_)));
    let denial = denial.filter(|script| !has_theory || Sorting::of(script).faults == 0);
    let files = Files { input: declarations.clone(), output: declarations, certificate };
    (files.certificate != unchanged).then_some(Forgery { files, denial, target: rule })
}

/// A rule's name, or an axiom's.
fn name(rule: &Rule) -> String {
    match rule {
        Rule::Axiom { axiom, .. } => format!("{axiom:?}"),
        _ => rule.name().into(),
    }
}

/// How often to forge a rule: the more conditions it has, the more often.
fn weight(rule: &Rule) -> usize {
    match rule {
        Rule::Qel(_) | Rule::Cooper(_) | Rule::FourierMotzkin(_) | Rule::TestPoints(_) => 8,
        Rule::Ring { .. } | Rule::Sign { .. } | Rule::Axiom { axiom: Axiom::Bits, .. } => 6,
        Rule::Connective { .. }
        | Rule::Normalise { .. }
        | Rule::Resolve { .. }
        | Rule::Rewrite { .. } => 1,
        _ => 3,
    }
}

/// Cooper's disjuncts must match its boundaries and its period, so they are cut together.
fn mutate_rule(rule: &mut Rule, dice: &mut Dice) -> Option<()> {
    match (rule, dice.below(4)) {
        (Rule::Cooper(cooper), 0) => {
            cooper.boundaries.pop()?;
            let gone = u32::try_from(cooper.boundaries.len()).ok();
            cooper.disjuncts.retain(|disjunct| disjunct.boundary != gone);
        }
        (Rule::Cooper(cooper), 1) => {
            let period = dice.any(1..cooper.period.min(100))?;
            cooper.disjuncts.retain(|disjunct| disjunct.offset < period);
            cooper.period = period;
        }
        (rule, _) => mutate_part(rule, dice)?,
    }
    Some(())
}

/// The declarations of a script, followed by the Skolem symbols, which become ordinary functions.
fn declare_everything(input: &Script, certificate: &mut Certificate) -> Option<Script> {
    let is_kept = |c: &&Sexp| c.head().starts_with("declare-") || c.head() == "define-sort";
    let mut script = Script(input.0.iter().filter(is_kept).cloned().collect());
    script.0.insert(0, list!["set-logic", "ALL"]);
    let printer = Printer::new(certificate, &script);
    let declared = u32::try_from(printer.functions.len()).ok()?;
    for skolem in &certificate.skolems {
        let parameters: Option<Sexp> = skolem.parameters.iter().map(|&s| printer.sort(s)).collect();
        let name = format!("|skolem {}|", script.0.len());
        script.0.push(list!["declare-fun", name, parameters?, printer.sort(skolem.result)?]);
    }
    certificate.skolems.clear();
    for node in &mut certificate.nodes {
        if let Op::Apply(function) = &mut node.op
            && let Function::Skolem(index) = *function
        {
            *function = Function::Declared(declared + index);
        }
    }
    (!Signature::of(input).is_unclear).then_some(script)
}
