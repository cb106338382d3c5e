//! The sorts of the `Theory` operators: bit-vectors, floats, strings and sequences.

use super::*;
use std::sync::LazyLock;

/// Each row gives the indices and arguments, the result, and the names that have this signature.
///
/// `_` is an index, and `+` repeats the letter before it. `B`, `I`, `R`, `M`, `S` and `X` are Bool,
/// Int, Real, RoundingMode, String and RegLan. Within a row, `v` is one bit-vector sort, `f` one
/// float sort, `q` one string or sequence sort, `e` one array of Bools, and `a` any one sort. `w` is
/// any bit-vector sort, and `*` any number of indices.
/// The result `?` is worked out by `computed_sort`. Nothing fits `!`: those names are read elsewhere.
const SIGNATURES: &str = "\
    v v bvnot bvneg
    v+ v bvand bvor bvxor bvxnor bvadd bvsub bvmul
    vv v bvnand bvnor bvshl bvlshr bvashr bvudiv bvurem bvsdiv bvsrem bvsmod
    vv v ext_rotate_left ext_rotate_right
    _v v rotate_left rotate_right
    vv B bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvumul_noovfl bvsmul_noovfl bvsmul_noudfl
    vv B bvuaddo bvsaddo bvumulo bvsmulo bvusubo bvssubo bvsdivo
    vv v bvudiv_i bvurem_i bvsdiv_i bvsrem_i bvsmod_i
    v B bvnego
    _v B bit2bool
    v I bv2nat bv2int ubv_to_int sbv_to_int
    v ? bvredor bvredand
    vv ? bvcomp
    w+ ? concat
    _v ? zero_extend sign_extend repeat
    __v ? extract
    _I ? int2bv nat2bv int_to_bv
    _ ? bv
    - M RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway
    - M roundTowardPositive roundTowardNegative roundTowardZero
    __ ? +oo -oo +zero -zero NaN
    www ? fp
    __v|__Mv|__Mf|__MR|__MI ? to_fp
    __Mv ? to_fp_unsigned
    _Mf ? fp.to_ubv fp.to_sbv
    f ? fp.to_ieee_bv
    f R fp.to_real
    f f fp.abs fp.neg
    ff f fp.rem fp.min fp.max
    Mf f fp.sqrt fp.roundToIntegral
    Mff f fp.add fp.sub fp.mul fp.div
    Mfff f fp.fma
    ff+ B fp.leq fp.lt fp.geq fp.gt fp.eq
    f B fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative fp.isPositive
    - ? seq.empty
    a ? seq.unit
    qI ? seq.nth
    q+ q str.++ seq.++
    q I str.len seq.len
    q q str.rev seq.rev
    qI q str.at seq.at
    qII q str.substr seq.extract
    qIq q str.update seq.update
    qqq q str.replace seq.replace str.replace_all seq.replace_all
    qq B str.contains seq.contains str.prefixof seq.prefixof str.suffixof seq.suffixof
    qq|qqI I str.indexof seq.indexof
    qq I seq.last_indexof
    SS+ B str.< str.<=
    S B str.is_digit
    S I str.to_code str.to_int str.to.int str.to-int
    I S str.from_code str.from_int int.to.str str.from-int
    _ S char
    SXS S str.replace_re str.replace_re_all
    SX B str.in_re str.in.re str.in-re
    S X str.to_re str.to.re str.to-re
    SS X re.range
    - X re.none re.nostr re.all re.allchar
    X X re.* re.+ re.opt re.comp
    X+ X re.++ re.union re.inter re.diff
    _X|__X X re.loop re.^
    II I rem div0 mod0
    RR R /0
    - R pi euler
    R R exp sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
    e+ e union intersection
    ee e setminus
    e e complement
    ee B subset
    _B+ B at-most at-least
    *B+ B pble pbge pbeq
    II|RR ? ^
    _aa B partial-order linear-order tree-order piecewise-linear-order
    ! ! true false not and or => implies xor iff = distinct ite if select store const
    ! ! + - ~ * / div mod abs <= < >= > to_real to_int is_int if_then_else && equals equiv";

/// The signatures of a name, with `|` between them, and the letter of its result.
pub fn signature(name: &str) -> Option<(&'static str, u8)> {
    static BY_NAME: LazyLock<FxHashMap<&str, (&str, u8)>> = LazyLock::new(|| {
        let mut by_name = FxHashMap::default();
        for row in SIGNATURES.lines() {
            let row = Vec::from_iter(row.split_ascii_whitespace());
            for &name in &row[2..] {
                by_name.insert(name, (row[0], row[1].as_bytes()[0]));
            }
        }
        by_name
    });
    let is_numeral = name
        .strip_prefix("bv")
        .is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()));
    BY_NAME
        .get(if is_numeral { "bv" } else { name })
        .copied()
        .filter(|_| name != "bv")
}

fn fixed_sort(letter: u8) -> Option<Head> {
    use Head::*;
    let place = b"BIRMSX".iter().position(|&known| known == letter)?;
    Some([Bool, Int, Real, RoundingMode, String, RegLan][place])
}

/// A string, or a bit-vector in binary or hexadecimal.
pub fn literal(terms: &mut Terms, text: &str) -> Result<Term> {
    let bits = |each: usize| {
        u32::try_from(each * (text.len() - 2)).map_or(Err(BadNumber), |n| Ok(BitVec(n)))
    };
    let head = match text.as_bytes() {
        [b'"', ..] => {
            require(text.is_ascii() && !text.contains('\0'), NotAscii).map(|()| Head::String)
        }
        [_, b'b', digits @ ..] if digits.iter().all(|digit| b"01".contains(digit)) => bits(1),
        [_, b'x', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit) => bits(4),
        _ => Err(BadNumber),
    };
    let sort = terms.sorts.make(head?, vec![])?;
    let op = terms.theory(text, sort);
    terms.make(op, &[])
}

/// Whether the reader builds this very node from its name, its indices and its arguments.
pub fn is_well_sorted(terms: &mut Terms, name: &str, indices: &[&str], t: Term) -> bool {
    if name.starts_with('#') {
        return literal(terms, name) == Ok(t);
    }
    let mut application = Application {
        operands: &mut terms.arguments(t).to_vec(),
        terms,
        name,
        indices,
        sort: None,
        found: Found::Extension,
        is_coerced: false,
    };
    application.theory() == Ok(Some(t))
}

impl Application<'_> {
    /// The term, or none if no operator has this name.
    pub fn theory(&mut self) -> Result<Option<Term>> {
        let Some((signatures, result)) = signature(self.name) else {
            return Ok(None);
        };
        self.found = Found::Extension;
        if signatures.starts_with('R') {
            self.coerce(repeat(&REAL))?;
        }
        let sorts = Vec::from_iter(self.terms.sorts_of(self.operands));
        let mut patterns = signatures.split('|');
        let bound = patterns
            .find_map(|pattern| self.fit_pattern(pattern, &sorts))
            .ok_or(IllSorted)?;
        let sort = match (fixed_sort(result), bound.get(&result)) {
            (Some(head), _) => self.terms.sorts.simple(head),
            (_, Some(&sort)) => sort,
            _ => self.computed_sort(&sorts).ok_or(IllSorted)?,
        };
        let op = self
            .terms
            .theory([&[self.name], self.indices].concat().join("|"), sort);
        self.terms.make(op, self.operands).map(Some)
    }

    /// The sort that each letter stands for, if the application fits the pattern.
    fn fit_pattern(&self, pattern: &str, sorts: &[Sort]) -> Option<FxHashMap<u8, Sort>> {
        use Head::*;
        let mut letters = Vec::from(pattern.trim_matches(['_', '*', '+', '-']));
        if pattern.ends_with('+') {
            letters.resize(sorts.len().max(letters.len()), *letters.last()?);
        }
        let mut bound = FxHashMap::default();
        let fits = |(&letter, &sort)| {
            let is_same = *bound.entry(letter).or_insert(sort) == sort;
            match (letter, self.terms.sorts.head(sort)) {
                (b'w', BitVec(_)) => true,
                (b'v', BitVec(_)) | (b'f', Float(..)) | (b'q', String | Seq) | (b'a', _) => is_same,
                (b'e', Array) => is_same && self.terms.sorts.arguments(sort).ends_with(&[BOOL]),
                (_, head) => fixed_sort(letter) == Some(head),
            }
        };
        let indices_fit =
            pattern.starts_with('*') || pattern.matches('_').count() == self.indices.len();
        let operands_fit = letters.len() == sorts.len() && zip(&letters, sorts).all(fits);
        (indices_fit && operands_fit).then_some(bound)
    }

    fn computed_sort(&mut self, arguments: &[Sort]) -> Option<Sort> {
        use Head::*;
        let sorts = &mut self.terms.sorts;
        let indices: Vec<u32> = self
            .indices
            .iter()
            .map(|i| i.parse().ok())
            .collect::<Option<_>>()?;
        let widths = arguments.iter().map(|&sort| match sorts.head(sort) {
            BitVec(width) => Some(width),
            Float(exponent, digits) => exponent.checked_add(digits),
            _ => Some(0),
        });
        let head = match (
            self.name,
            &indices[..],
            &widths.collect::<Option<Vec<_>>>()?[..],
        ) {
            ("^", ..) => return Some(arguments[0]),
            ("seq.empty", ..) => {
                return self.sort.filter(|&s| matches!(sorts.head(s), Seq | String));
            }
            ("seq.unit", ..) => return sorts.make(Seq, arguments.to_vec()).ok(),
            ("seq.nth", ..) => return sorts.arguments(arguments[0]).first().copied(),
            ("bvcomp" | "bvredor" | "bvredand", ..) => BitVec(1),
            ("concat" | "fp.to_ieee_bv", _, all) => {
                BitVec(all.iter().try_fold(0, |sum, w| w.checked_add(sum))?)
            }
            ("extract", &[high, low], &[width]) => {
                BitVec(high.checked_sub(low).filter(|_| high < width)? + 1)
            }
            ("zero_extend" | "sign_extend", &[more], &[width]) => BitVec(width.checked_add(more)?),
            ("repeat", &[times], &[width]) => BitVec(width.checked_mul(times)?),
            ("fp", _, &[1, exponent, digits]) => Float(exponent, digits.checked_add(1)?),
            ("to_fp", &[exponent, digits], &[width]) if exponent.checked_add(digits)? != width => {
                return None;
            }
            (_, &[width], _) => BitVec(width),
            (_, &[exponent, digits], _) => Float(exponent, digits),
            _ => return None,
        };
        sorts.make(head, vec![]).ok()
    }
}
