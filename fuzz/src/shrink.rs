//! Makes a failing script smaller while it fails in the same way.
//!
//! Every candidate costs solver runs, so the large cuts come first, and edits are guided by sorts:
//! nearly all that is tried is well formed.

use crate::fold::Folder;
use crate::language::script::{Script, declared_names, is_declaration, is_query};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::{Site, Sorting};
use crate::language::theories::sequences::literal;
use crate::language::theories::token;
use crate::language::value::Value;
use rustc_hash::FxHashSet;

/// How many of the terms inside a term are tried in its place.
const MAX_HOISTED: usize = 6;

/// `fails` gives no verdict once the shrinker should stop.
pub(crate) fn shrink(script: Script, fails: impl FnMut(&Script) -> Option<bool>) -> Script {
    let faults = Sorting::of(&script).faults;
    let mut shrinker = Shrinker { script, faults, fails, tried: FxHashSet::default() };
    loop {
        let before = shrinker.script.clone();
        let went_on = shrinker
            .commands()
            .and_then(|()| shrinker.terms())
            .and_then(|()| shrinker.constants())
            .is_some();
        if !went_on || shrinker.script == before {
            return shrinker.script;
        }
    }
}

struct Shrinker<F> {
    script: Script,
    faults: usize,
    fails: F,
    tried: FxHashSet<String>,
}

/// Decreases with every step, so that shrinking ends.
fn size(script: &Script) -> (usize, usize, usize) {
    let is_name = |atom: &&str| {
        atom.starts_with(|c: char| !c.is_ascii_digit() && !"#\"".contains(c))
            && !["true", "false", "re.none"].contains(atom)
    };
    let digits = script.atoms().filter(|atom| !is_name(atom)).flat_map(str::bytes);
    (script.tokens(), script.atoms().filter(is_name).count(), digits.map(usize::from).sum())
}

impl<F: FnMut(&Script) -> Option<bool>> Shrinker<F> {
    /// Takes the first of the candidates that is smaller and still fails, and says if one did.
    fn attempt(&mut self, candidates: impl IntoIterator<Item = Script>) -> Option<bool> {
        for candidate in candidates {
            if size(&candidate) < size(&self.script)
                && candidate.0.iter().any(is_query)
                && Sorting::of(&candidate).faults <= self.faults
                && is_declared_throughout(&candidate, &self.script)
                && self.tried.insert(candidate.to_string())
                && (self.fails)(&candidate)?
            {
                self.script = candidate;
                return Some(true);
            }
        }
        Some(false)
    }

    fn commands(&mut self) -> Option<()> {
        self.attempt(self.script.queries())?;
        self.attempt([self.script.without_unused_declarations()])?;
        self.attempt([Folder::new(&self.script).inlined(&self.script, |_| true)])?;
        let mut width = self.script.0.len().div_ceil(4);
        while width > 0 {
            let mut end = self.script.0.len();
            while end > 0 {
                let start = end.saturating_sub(width);
                let mut candidate = self.script.clone();
                // Without a logic, solvers warn or guess. A declaration goes once it is unused.
                let is_kept = |c: &Sexp| {
                    c.head() == "set-logic"
                        || is_declaration(c)
                        || is_query(c) && !self.script.is_incremental()
                };
                candidate.0.extract_if(start..end, |command| !is_kept(command)).for_each(drop);
                self.attempt([candidate])?;
                end = start;
            }
            self.attempt([self.script.without_unused_declarations()])?;
            width /= 2;
        }
        Some(())
    }

    fn constants(&mut self) -> Option<()> {
        for name in Signature::of(&self.script).functions.keys() {
            self.attempt([Folder::new(&self.script).inlined(&self.script, |other| other == name)])?;
        }
        Some(())
    }

    fn terms(&mut self) -> Option<()> {
        let mut next = 0;
        let (mut sorting, mut folder) = (Sorting::of(&self.script), Folder::new(&self.script));
        while next < sorting.sites.len() {
            let (script, site) = (self.script.clone(), &sorting.sites[next]);
            let replacements =
                folder.at(&script, site).into_iter().chain(replacements(&script, &sorting, next));
            if self.attempt(replacements.map(|term| script.with(&site.path, term)))? {
                (sorting, folder) = (Sorting::of(&self.script), Folder::new(&self.script));
            } else {
                next += 1;
            }
        }
        Some(())
    }
}

/// Whether each function and sort that the candidate still uses has kept its declaration.
fn is_declared_throughout(candidate: &Script, original: &Script) -> bool {
    let kept: FxHashSet<_> = candidate.0.iter().flat_map(declared_names).collect();
    let mut lost = original.0.iter().flat_map(declared_names).filter(|name| !kept.contains(name));
    let used: FxHashSet<_> = candidate.atoms().collect();
    !lost.any(|name| used.contains(name))
}

/// What might stand at a site, the smallest first.
fn replacements(script: &Script, sorting: &Sorting, index: usize) -> Vec<Sexp> {
    let site = &sorting.sites[index];
    let term = script.at(&site.path);
    let mut terms = leaves(site, sorting);
    if let ("and" | "or", parts @ [_, _, _, _, ..]) = term.split() {
        let (front, back) = parts.split_at(parts.len() / 2);
        terms.extend([front, back].map(|half| Sexp::apply(term.head(), half.to_vec())));
    }
    if let Some(Value::Sequence(characters)) = term.atom().and_then(token) {
        let shorter = |at| literal(&[&characters[..at], &characters[at + 1..]].concat());
        terms.extend((0..characters.len().min(6)).map(shorter));
    }
    let inside = sorting.sites[index + 1..].iter().take_while(|s| s.path.starts_with(&site.path));
    let mut alike: Vec<_> = inside.filter(|inner| inner.sort == site.sort).collect();
    alike.sort_by_key(|inner| inner.path.len());
    terms.extend(alike.iter().take(MAX_HOISTED).map(|inner| script.at(&inner.path).clone()));
    let without = |items: &[Sexp], at: usize| [&items[..at], &items[at + 1..]].concat();
    match term.split() {
        (binder @ ("forall" | "exists" | "let"), [Sexp::List(bindings), body]) => {
            for (at, binding) in bindings.iter().enumerate() {
                let body = match binding.items() {
                    [name, value] if binder == "let" => body.replace(name, value),
                    _ => body.clone(),
                };
                let rest = without(bindings, at);
                terms.push(if rest.is_empty() {
                    body
                } else {
                    list![binder, Sexp::List(rest), body]
                });
            }
        }
        ("!" | "match" | "ite" | "store", _) => {}
        (_, arguments) if arguments.len() > 2 => {
            terms.extend((1..=arguments.len()).map(|at| Sexp::List(without(term.items(), at))));
        }
        _ => {}
    }
    terms
}

fn leaves(site: &Site, sorting: &Sorting) -> Vec<Sexp> {
    let Some(sort) = &site.sort else { return Vec::new() };
    let literals: &[&str] = match sort {
        Sort::Bool => &["true", "false"],
        Sort::Int => &["0", "1"],
        Sort::Real => &["0.0", "1.0"],
        Sort::String => &["\"\"", "\"a\""],
        Sort::Regex => {
            &["re.none", "re.all", "re.allchar", "(str.to_re \"a\")", "(str.to_re \"\")"]
        }
        Sort::Mode => &["RNE"],
        _ => &[],
    };
    let variable = site.scope.iter().rfind(|(_, other)| *other == site.sort);
    let mut leaves: Vec<Sexp> = literals.iter().map(|text| Sexp::constant(text)).collect();
    leaves.extend(variable.map(|(name, _)| name.as_str().into()));
    leaves.extend(sorting.signature.constants(sort).take(2));
    leaves
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_failure_needs_is_left() {
        let text = "(set-logic ALL) (declare-const a (Array Int Int)) (declare-const c Int)
            (declare-fun f (Int) Int) (assert (> (f c) 4)) (check-sat) (push 1)
            (assert (forall ((x Int) (y Int)) (let ((z (+ y 7)))
              (or (< x c) (= (f (mod (select a z) 5)) (* 3 x)))))) (check-sat)";
        let fails =
            |script: &Script| Some(script.mentions(&["mod"]) && script.mentions(&["select"]));
        let shrunk = shrink(Script::parse(text).unwrap(), fails);
        let expected = "(set-logic ALL)\n(declare-const a (Array Int Int))\n\
            (assert (= (mod (select a 0) 0) 0))\n(check-sat)\n";
        assert_eq!(shrunk.to_string(), expected);
    }
}
