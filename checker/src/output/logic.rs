//! Whether one logic has all the theories of another.

const QUANTIFIERS: u16 = 1;
const INTS: u16 = 1 << 1;
const REALS: u16 = 1 << 2;
const SUMS: u16 = 1 << 3;
const PRODUCTS: u16 = 1 << 4;
const ARRAYS: u16 = 1 << 5;

/// The pieces of a logic's name. One that starts another comes after it.
const PIECES: [(&str, u16); 15] = [
    ("AX", ARRAYS),
    ("A", ARRAYS),
    ("UF", 1 << 6),
    ("BV", 1 << 7),
    ("FP", 1 << 8),
    ("DT", 1 << 9),
    ("S", 1 << 10),
    ("IDL", INTS),
    ("RDL", REALS),
    ("LIA", INTS | SUMS),
    ("LRA", REALS | SUMS),
    ("LIRA", INTS | REALS | SUMS),
    ("NIA", INTS | SUMS | PRODUCTS),
    ("NRA", REALS | SUMS | PRODUCTS),
    ("NIRA", INTS | REALS | SUMS | PRODUCTS),
];

/// None for a name that is not made of the usual pieces, such as `ALL` or `HORN`.
fn theories(name: &str) -> Option<u16> {
    let (mut rest, mut all) =
        name.strip_prefix("QF_").map_or((name, QUANTIFIERS), |rest| (rest, 0));
    while !rest.is_empty() {
        let (piece, theories) = PIECES.iter().find(|(piece, _)| rest.starts_with(piece))?;
        (rest, all) = (&rest[piece.len()..], all | theories);
    }
    Some(all)
}

pub fn includes(wide: &str, narrow: &str) -> bool {
    wide == "ALL"
        || wide == narrow
        || theories(wide).zip(theories(narrow)).is_some_and(|(w, n)| w & n == n)
}
