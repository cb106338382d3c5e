//! The operators of the theories with their ranks: one table for sorting, generating and mutating.

use super::floats::Format;
use crate::language::signature::Sort;
use crate::theory::Theory::{self, *};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Names, parameters and result. A name has a `_` before it for each index, and a `?` after it if
/// many solvers lack it. A last `+` allows more operands of the last sort.
///
/// `b`, `i` and `r` are Bool, Int and Real. `M`, `S` and `R` are rounding modes, strings and regular
/// expressions. `B`, `C` and `D` are bit-vectors, `F` and `G` floats, `N` numbers, and `Q` sequences
/// of `E`, each letter for one sort throughout a rank. `*` is worked out by [`Operator::result`].
const TABLE: &[(Theory, &str, &str, char)] = &[
    (Arithmetic, "+ - *", "NN+", 'N'),
    (Arithmetic, "- abs", "N", 'N'),
    (Arithmetic, "< <= > >=", "NN+", 'b'),
    (Arithmetic, "div mod", "ii", 'i'),
    (Arithmetic, "/", "rr", 'r'),
    (Arithmetic, "to_real", "i", 'r'),
    (Arithmetic, "to_int", "r", 'i'),
    (Arithmetic, "is_int", "r", 'b'),
    (BitVectors, "bvnot bvneg _rotate_left _rotate_right", "B", 'B'),
    (BitVectors, "bvand bvor bvxor bvadd bvmul", "BB+", 'B'),
    (BitVectors, "bvnand bvnor bvxnor bvsub bvshl bvlshr bvashr", "BB", 'B'),
    (BitVectors, "bvudiv bvurem bvsdiv bvsrem bvsmod", "BB", 'B'),
    (BitVectors, "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge", "BB", 'b'),
    (BitVectors, "bvuaddo? bvsaddo? bvusubo? bvssubo? bvumulo? bvsmulo? bvsdivo?", "BB", 'b'),
    (BitVectors, "bvnego?", "B", 'b'),
    (BitVectors, "bvcomp", "BB", '*'),
    (BitVectors, "concat", "BC", '*'),
    (BitVectors, "__extract _zero_extend _sign_extend _repeat", "B", '*'),
    (BitVectors, "bv2nat? ubv_to_int? sbv_to_int?", "B", 'i'),
    (BitVectors, "_int2bv? _int_to_bv?", "i", '*'),
    (Floats, "fp.abs fp.neg", "F", 'F'),
    (Floats, "fp.add fp.sub fp.mul fp.div", "MFF", 'F'),
    (Floats, "fp.fma", "MFFF", 'F'),
    (Floats, "fp.sqrt fp.roundToIntegral", "MF", 'F'),
    (Floats, "fp.rem fp.min fp.max", "FF", 'F'),
    (Floats, "fp.eq fp.lt fp.leq fp.gt fp.geq", "FF+", 'b'),
    (Floats, "fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN", "F", 'b'),
    (Floats, "fp.isNegative fp.isPositive", "F", 'b'),
    (Floats, "fp", "BCD", '*'),
    (Floats, "__to_fp", "B", '*'),
    (Floats, "__to_fp", "MG", '*'),
    (Floats, "__to_fp", "Mr", '*'),
    (Floats, "__to_fp __to_fp_unsigned", "MB", '*'),
    (Floats, "_fp.to_ubv _fp.to_sbv", "MF", '*'),
    (Floats, "fp.to_real", "F", 'r'),
    (Strings, "str.++", "SS+", 'S'),
    (Strings, "str.len str.to_code str.to_int", "S", 'i'),
    (Strings, "str.< str.<= str.prefixof str.suffixof str.contains", "SS", 'b'),
    (Strings, "str.at", "Si", 'S'),
    (Strings, "str.substr", "Sii", 'S'),
    (Strings, "str.indexof", "SSi", 'i'),
    (Strings, "str.replace str.replace_all", "SSS", 'S'),
    (Strings, "str.is_digit", "S", 'b'),
    (Strings, "str.from_code str.from_int", "i", 'S'),
    (Strings, "str.rev?", "S", 'S'),
    (Strings, "str.update?", "SiS", 'S'),
    (Regexes, "str.in_re", "SR", 'b'),
    (Regexes, "str.to_re", "S", 'R'),
    (Regexes, "re.none re.all re.allchar", "", 'R'),
    (Regexes, "re.range", "SS", 'R'),
    (Regexes, "re.++ re.union re.inter", "RR+", 'R'),
    (Regexes, "re.diff", "RR", 'R'),
    (Regexes, "re.* re.+ re.opt re.comp _re.^ __re.loop", "R", 'R'),
    (Regexes, "str.replace_re str.replace_re_all", "SRS", 'S'),
    (Sequences, "seq.++", "QQ+", 'Q'),
    (Sequences, "seq.unit", "E", '*'),
    (Sequences, "seq.len", "Q", 'i'),
    (Sequences, "seq.nth", "Qi", '*'),
    (Sequences, "seq.at", "Qi", 'Q'),
    (Sequences, "seq.extract", "Qii", 'Q'),
    (Sequences, "seq.prefixof seq.suffixof seq.contains", "QQ", 'b'),
    (Sequences, "seq.indexof", "QQi", 'i'),
    (Sequences, "seq.replace seq.replace_all?", "QQQ", 'Q'),
    (Sequences, "seq.rev?", "Q", 'Q'),
    (Sequences, "seq.update?", "QiQ", 'Q'),
];

#[derive(Debug)]
pub(crate) struct Operator {
    pub name: &'static str,
    pub theory: Theory,
    pub indices: usize,
    pub parameters: &'static str,
    pub is_variadic: bool,
    /// Whether many solvers lack it.
    pub is_rare: bool,
    result: char,
}

pub(crate) static OPERATORS: LazyLock<Vec<Operator>> = LazyLock::new(|| {
    let row =
        |&(theory, names, parameters, result): &(Theory, &'static str, &'static str, char)| {
            names.split(' ').map(move |entry| Operator {
                name: entry.trim_start_matches('_').trim_end_matches('?'),
                theory,
                indices: entry.len() - entry.trim_start_matches('_').len(),
                parameters: parameters.trim_end_matches('+'),
                is_variadic: parameters.ends_with('+'),
                is_rare: entry.ends_with('?'),
                result,
            })
        };
    TABLE.iter().flat_map(row).collect()
});

/// The ranks of a name; an unknown one has none.
pub(crate) fn named(name: &str) -> &'static [&'static Operator] {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Operator>>> = LazyLock::new(|| {
        let mut all: FxHashMap<_, Vec<_>> = FxHashMap::default();
        OPERATORS.iter().for_each(|operator| all.entry(operator.name).or_default().push(operator));
        all
    });
    BY_NAME.get(name).map_or(&[], Vec::as_slice)
}

/// The theory of an operator that is not one of arithmetic.
pub(crate) fn theory_of(name: &str) -> Option<Theory> {
    named(name).first().map(|operator| operator.theory).filter(|theory| *theory != Arithmetic)
}

/// The sort of a letter that stands for only one.
pub(crate) fn fixed_sort(letter: char) -> Option<Sort> {
    Some(match letter {
        'b' => Sort::Bool,
        'i' => Sort::Int,
        'r' => Sort::Real,
        'M' => Sort::Mode,
        'S' => Sort::String,
        'R' => Sort::Regex,
        _ => return None,
    })
}

fn admits(letter: char, sort: &Sort) -> bool {
    match letter {
        'B' | 'C' | 'D' => matches!(sort, Sort::Bits(_)),
        'F' | 'G' => matches!(sort, Sort::Float(_)),
        'N' => sort.is_number(),
        'Q' => matches!(sort, Sort::Sequence(_)),
        'E' => true,
        _ => fixed_sort(letter).as_ref() == Some(sort),
    }
}

impl Operator {
    /// The sort of an application, if it is well sorted.
    pub fn result(&self, indices: &[u32], sorts: &[Sort]) -> Option<Sort> {
        let more = self.parameters.chars().last().filter(|_| self.is_variadic);
        let letters = self.parameters.chars().chain(more.into_iter().cycle());
        let pairs: Vec<_> = letters.zip(sorts).collect();
        let first = |wanted: char| pairs.iter().find(|pair| pair.0 == wanted).map(|pair| pair.1);
        let fits = indices.len() == self.indices
            && (self.parameters.len()..=pairs.len()).contains(&sorts.len())
            && pairs
                .iter()
                .all(|&(letter, sort)| admits(letter, sort) && first(letter) == Some(sort));
        match self.result {
            _ if !fits => None,
            '*' => self.computed(indices, sorts),
            letter => fixed_sort(letter).or_else(|| first(letter).cloned()),
        }
    }

    fn computed(&self, indices: &[u32], sorts: &[Sort]) -> Option<Sort> {
        use Sort::Bits;
        let width = match (self.name, indices, sorts) {
            ("seq.unit", _, [element]) => return Some(Sort::Sequence(element.clone().into())),
            ("seq.nth", _, [Sort::Sequence(element), _]) => return Some((**element).clone()),
            ("fp", _, &[Bits(1), Bits(exponent), Bits(rest)]) => {
                return Some(Sort::Float(Format::read(&[exponent, rest + 1])?));
            }
            ("to_fp", &[e, p], &[Bits(width)]) if e.checked_add(p)? != width => return None,
            ("to_fp" | "to_fp_unsigned", ..) => return Format::read(indices).map(Sort::Float),
            ("bvcomp", ..) => 1,
            ("concat", _, &[Bits(high), Bits(low)]) => high.checked_add(low)?,
            ("extract", &[high, low], &[Bits(width)]) if high < width => high.checked_sub(low)? + 1,
            ("zero_extend" | "sign_extend", &[more], &[Bits(width)]) => width.checked_add(more)?,
            ("repeat", &[times], &[Bits(width)]) => width.checked_mul(times)?,
            (_, &[width], _) => width,
            _ => return None,
        };
        (width > 0).then_some(Bits(width))
    }

    /// The other operators that can take its place in this application.
    pub fn siblings(&self, indices: &[u32], sorts: &[Sort]) -> Vec<&'static Operator> {
        let result = self.result(indices, sorts);
        let fits = |other: &&Operator| {
            (other.theory, other.indices) == (self.theory, self.indices)
                && other.name != self.name
                && other.result(indices, sorts) == result
        };
        OPERATORS.iter().filter(fits).collect()
    }
}
