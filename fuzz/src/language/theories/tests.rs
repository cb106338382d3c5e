use super::floats::{Float, Format};
use crate::language::evaluate::value;
use crate::language::model::Model;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::value::Value;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

fn evaluated(term: &Sexp) -> Option<Value> {
    value(term, &Model::printed(&Script::default(), &[]))
}

/// Pairs of a term and its value, or `open`.
const EDGES: &str = r#"
    (bvudiv #x7 #x0) #xf   (bvsdiv #x9 #x0) #x1   (bvsdiv #x8 #xf) #x8   (bvsrem #x9 #x2) #xf
    (bvsmod #x9 #x2) #x1   (bvsmod #x7 #xe) #xf   (bvashr #x8 #x9) #xf   (bvshl #x1 #x4) #x0
    ((_ rotate_right 5) #x1) #x8   ((_ sign_extend 1) #b10) #b110   ((_ int2bv 4) (- 1)) #xf
    (bvadd (_ bv18446744073709551615 65) (_ bv1 65)) (concat #b1 #x0000000000000000)
    (bvsmulo #x4 #x2) true   (bvumulo #x4 #x2) false   (bvnego #x8) true

    (fp.add RTN (_ +zero 5 11) (_ -zero 5 11)) (_ -zero 5 11)
    (fp.min (_ +zero 5 11) (_ -zero 5 11)) open
    (fp.to_real (_ +oo 5 11)) open
    (fp.to_real ((_ to_fp 3 3) RNE 4.5)) 4.0   (fp.to_real ((_ to_fp 3 3) RNA 4.5)) 5.0
    (fp.to_real ((_ to_fp 3 3) RTZ 99.0)) 14.0   ((_ to_fp 3 3) RTP 14.5) (_ +oo 3 3)
    (fp.to_real (fp.rem ((_ to_fp 5 11) RNE 7.0) ((_ to_fp 5 11) RNE 2.0))) (- 1.0)
    ((_ fp.to_sbv 4) RTN ((_ to_fp 5 11) RNE (- 7.5))) #x8
    ((_ fp.to_ubv 4) RTP ((_ to_fp 5 11) RNE 15.5)) open

    (str.len "\u{61}\u0061\u{30000}""") 12   (str.substr "abc" 1 9) "bc"   (str.at "abc" (- 1)) ""
    (str.indexof "ab" "" 2) 2   (str.indexof "ab" "" 3) (- 1)   (str.replace "ab" "" "c") "cab"
    (str.replace_all "aaa" "aa" "b") "ba"   (str.replace_all "ab" "" "c") "ab"
    (str.to_int "007") 7   (str.to_int "-1") (- 1)   (str.from_code 196608) ""   (str.< "ab" "b") true
    (seq.nth (seq.unit 1) 1) open   (seq.update (seq.unit 1) 0 (seq.++ (seq.unit 2) (seq.unit 3))) (seq.unit 2)

    (str.in_re "" (re.+ (str.to_re "a"))) false   (str.in_re "a" (re.range "a" "bc")) false
    (str.in_re "a" ((_ re.loop 7 9) (re.opt re.allchar))) true
    (str.in_re "aa" ((_ re.loop 2 1) re.allchar)) false
    (str.in_re "ab" (re.++ (re.comp (str.to_re "a")) (str.to_re "b"))) false
    (str.in_re "ab" (re.diff re.all (re.* (str.to_re "a")))) true
    (str.replace_re "baa" (re.* (str.to_re "a")) "c") "cbaa"
    (str.replace_re_all "baa" (re.* (str.to_re "a")) "c") "bcc"
    (= (re.* re.allchar) re.all) open
"#;

#[test]
fn operators_have_the_standard_values_at_their_edges() {
    for pair in Sexp::parse(EDGES).unwrap().chunks(2) {
        let expected = (pair[1].atom() != Some("open")).then(|| evaluated(&pair[1]).unwrap());
        assert_eq!(evaluated(&pair[0]), expected, "{}", pair[0]);
    }
}

#[test]
fn single_floats_compute_as_the_processor_does() {
    let format = Format { exponent: 8, precision: 24 };
    let ours = |x: f32| format.float(x.is_sign_negative(), x.abs().to_bits().into());
    let native = |x: &Float| {
        f32::from_bits(u32::try_from(&x.rank).unwrap() | u32::from(x.is_negative) << 31)
    };
    let mut rng = SmallRng::seed_from_u64(0);
    for _ in 0..1000 {
        let floats = [(); 3].map(|()| crate::language::draw::float(format, &mut rng));
        let [x, y, z] = floats.each_ref().map(native);
        let [a, b, c] = floats.each_ref().map(Float::to_term);
        let whole: i64 = rng.random();
        for (term, expected) in [
            (list!["fp.add", "RNE", &a, &b], x + y),
            (list!["fp.sub", "RNE", &a, &b], x - y),
            (list!["fp.mul", "RNE", &a, &b], x * y),
            (list!["fp.div", "RNE", &a, &b], x / y),
            (list!["fp.fma", "RNE", &a, &b, &c], x.mul_add(y, z)),
            (list!["fp.sqrt", "RNE", &a], x.sqrt()),
            (list!["fp.roundToIntegral", "RNE", &a], x.round_ties_even()),
            (list!["fp.roundToIntegral", "RNA", &a], x.round()),
            (list!["fp.roundToIntegral", "RTP", &a], x.ceil()),
            (list!["fp.roundToIntegral", "RTN", &a], x.floor()),
            (
                list![Sexp::constant("(_ to_fp 8 24)"), "RNE", format!("#x{whole:016x}")],
                whole as f32,
            ),
        ] {
            assert_eq!(evaluated(&term), Some(Value::Float(ours(expected))), "{term}");
        }
        assert_eq!(evaluated(&list!["fp.leq", a, b]), Some(Value::Bool(x <= y)));
    }
}
