//! Which logics OUT may set in the place of IN's.

/// The pieces of a logic's name in their order, each with a letter for what it allows.
const THEORIES: &str = "AX=a A=a UF=u BV=b FP=f DT=d S=t";

/// What may end the name. The letters are for integers, reals, sums and products.
const NUMBERS: &str = "= IDL=i RDL=r LIA=is LRA=rs LIRA=irs NIA=isp NRA=rsp NIRA=irsp";

fn pieces(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.split(' ').filter_map(|piece| piece.split_once('='))
}

/// None for a name that is not made of the usual pieces, such as `ALL` or `HORN`.
fn theories(name: &str) -> Option<String> {
    let (mut rest, mut all) = (name.strip_prefix("QF_").unwrap_or(name), String::new());
    for (piece, letter) in pieces(THEORIES) {
        if let Some(after) = rest.strip_prefix(piece) {
            (rest, all) = (after, all + letter);
        }
    }
    let (_, letters) = pieces(NUMBERS).find(|&(piece, _)| piece == rest)?;
    Some(all + letters)
}

/// `hides_built_in` says whether the scripts declare a name that another theory would give the
/// solver's own meaning, and `has_binder` whether OUT has one.
pub fn may_replace(old: &str, new: &str, hides_built_in: bool, has_binder: bool) -> bool {
    if new == old || new == "ALL" && !hides_built_in {
        return true;
    }
    let Some((had, has)) = theories(old).zip(theories(new)) else {
        return false;
    };
    let keeps_theories = had.chars().all(|theory| has.contains(theory));
    // Functions, sums and products bring no names with them.
    let adds_no_names = has.chars().all(|t| "usp".contains(t) || had.contains(t));
    let loses_quantifiers = new.starts_with("QF_") && !old.starts_with("QF_");
    keeps_theories && (adds_no_names || !hides_built_in) && !(loses_quantifiers && has_binder)
}
