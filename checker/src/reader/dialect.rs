//! The strict dialect: what OUT may say in a command that is no copy of one of IN.
//!
//! Reading only notes where a command first leaves the dialect. The comparison with IN then
//! demands that such a command be a copy.

use super::*;
use bits::literal_value;

impl Expected {
    /// Empties the scope, at a `reset` or at the end of a script, and keeps the names if it is IN.
    pub fn forget(&mut self, scope: &mut Scope) {
        let old = mem::take(scope);
        scope.was_global = old.was_global || old.global;
        if !self.is_output {
            self.names.extend(old.entries.into_keys());
        }
    }
}

/// Whether no solver has a number, a reserved word or a built-in of this shape.
fn is_plain(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let has_plain_shape = match stem.as_bytes() {
        [b'?', ..] => true,
        [letter] => letter.is_ascii_alphabetic(),
        [_, rest @ ..] if rest.contains(&b'!') => true,
        _ => is_among(stem, "any index quotient sk"),
    };
    has_plain_shape && !name.contains('\\')
}

/// Whether the standard gives this operator so many operands.
fn is_standard(name: &str, count: usize) -> bool {
    match name {
        "true" | "false" => count == 0,
        "not" | "abs" | "to_real" | "to_int" | "is_int" | "-" => count >= 1,
        "and" | "or" | "=>" | "xor" | "=" | "distinct" | "ite" | "select" | "store" | "+" | "*"
        | "/" | "div" | "mod" | "<=" | "<" | ">=" | ">" => count >= 2,
        _ => false,
    }
}

/// The operators of bit-vectors that OUT may use though IN does not.
const ON_WORDS: &str = "concat extract zero_extend sign_extend repeat rotate_left rotate_right \
    bvnot bvand bvor bvxor bvneg bvadd bvsub bvmul bvudiv bvurem bvsdiv bvshl bvlshr bvult bvule \
    bvslt bvsle ubv_to_int bv2nat bv2int int_to_bv int2bv nat2bv";

/// Digits without a needless 0 in front, and perhaps a point and more digits.
pub fn is_standard_number(text: &str) -> bool {
    let starts_well = !matches!(text.as_bytes(), [b'-', ..] | [b'0', b'0'..=b'9', ..]);
    starts_well && !text.ends_with('.')
}

/// The commands that the dialect lacks, besides those that are always compared token for token.
pub fn is_only_copied(command: &str) -> bool {
    matches!(
        command,
        "set-info" | "define-const" | "define-sort" | "declare-datatype" | "declare-datatypes"
    )
}

impl Reader<'_, '_> {
    /// States a condition of the dialect.
    pub fn strict(&mut self, condition: bool, otherwise: Reason) {
        if !condition {
            self.departure.get_or_insert(otherwise);
        }
    }

    /// The name of a Skolem symbol or of a macro that OUT brings in. It has had no other meaning.
    pub fn is_new_name(&self, name: &str) -> bool {
        let is_used = self.expected.names.contains(name) || self.scope.get(name).is_some();
        is_plain(name) && !is_used
    }

    pub fn note_macro_name(&mut self, name: &str) {
        let is_inputs_label = self.expected.attributes.contains(name);
        self.strict(is_inputs_label || self.is_new_name(name), NameNotNew);
    }

    /// The names of one binder, `let` or definition.
    pub fn note_locals(&mut self, bindings: &[(&str, Term)]) {
        if self.expected.is_output {
            let mut seen = FxHashSet::default();
            for &(name, _) in bindings {
                // Such as `a_cell`. Every solver lets a local name hide any function.
                let is_compound = name.contains('_') && theory::signature(name).is_none();
                let is_known = self.expected.names.contains(name);
                self.strict(
                    (is_known || is_plain(name) || is_compound) && seen.insert(name),
                    NameNotNew,
                );
            }
        }
    }

    /// Whether IN has this keyword or this label.
    pub fn admit(&mut self, attribute: &str) -> bool {
        let known = &mut self.expected.attributes;
        known.contains(attribute) || !self.expected.is_output && known.insert(attribute.into())
    }

    /// An operator or a literal that the standard's core lacks.
    pub fn note_extension(&mut self, term: Term) {
        let (op, known) = (self.terms.op(term), &mut self.expected.operators);
        if !self.expected.is_output {
            known.insert(op);
        }
        let name = match op {
            Theory(_, number) => self.terms.spellings.get(number).split('|').next(),
            _ => None,
        };
        let has_few_operands = self.terms.arguments(term).len() <= 2;
        let is_standard =
            |name| has_few_operands && is_among(name, ON_WORDS) || literal_value(name).is_some();
        let is_admitted = known.contains(&op) || name.is_some_and(is_standard);
        self.strict(is_admitted, OperatorNotStrict);
    }

    /// The application of an identifier to `count` operands, which came to `term`.
    pub fn note_application(
        &mut self,
        identifier: &Identifier,
        count: usize,
        found: Found,
        term: Term,
    ) {
        let has_sort = identifier.sort.is_some();
        let is_admitted = match found {
            Found::Extension => return self.note_extension(term),
            Found::Function => true,
            Found::Local => !has_sort,
            Found::Macro => !has_sort && count == 0,
            Found::BuiltIn if has_sort => identifier.name == "const",
            Found::BuiltIn => is_standard(identifier.name, count),
        };
        self.strict(is_admitted, OperatorNotStrict);
    }
}
