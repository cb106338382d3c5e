//! The two facts about products: they form a ring, and their signs multiply.

use super::*;

/// A sum of monomials, each a sorted list of factors with its coefficient.
type Polynomial = Vec<(Vec<Term>, Rational)>;

/// Terms whose difference expands to 0 are equal. For bit-vectors that is modulo 2 to the width.
pub fn ring(terms: &mut Terms, left: Term, right: Term) -> Conclusion {
    let equation = terms.equal(left, right)?;
    let mut difference;
    if terms.sort(left).is_numeric() {
        difference = expand(terms, Linear::difference(left, right))?;
    } else {
        let modulus = Rational::power_of_two(terms.width(left)?);
        let residues = Linear::difference(residue(terms, left)?, residue(terms, right)?);
        difference = expand(terms, residues)?;
        difference.retain(|(_, coefficient)| !coefficient.modulo(&modulus).is_zero());
    }
    require(difference.is_empty(), PolynomialsDiffer)?;
    Ok(vec![equation])
}

/// Multiplies out the leaves that are products. No coefficient of the result is 0.
fn expand(terms: &mut Terms, sum: Linear) -> Result<Polynomial> {
    let form = terms.linear(sum)?;
    let mut monomials = vec![(vec![], form.constant)];
    for (leaf, coefficient) in form.parts {
        let Ok(factors) = terms.operands(Multiply, leaf) else {
            monomials.push((vec![leaf], coefficient));
            continue;
        };
        let mut product = vec![(vec![], coefficient)];
        for factor in Vec::from(factors) {
            let factor = deep(|| expand(terms, Linear::of(factor)))?;
            product = multiply(&terms.fuel, &product, &factor)?;
        }
        monomials.extend(product);
    }
    // Multiplying by 1 gathers equal monomials.
    multiply(&terms.fuel, &monomials, &vec![(vec![], ONE)])
}

/// The monomials of the result are different, and no coefficient is 0.
fn multiply(fuel: &Fuel, left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
    let mut product = FxHashMap::default();
    for (m, a) in left {
        for (n, b) in right {
            fuel.keep(64 + 4 * (m.len() + n.len()))?;
            let mut monomial = [&m[..], n].concat();
            monomial.sort_unstable();
            let sum = product.entry(monomial).or_insert(ZERO);
            *sum = fuel.afford(&*sum + &fuel.afford(a * b)?)?;
        }
    }
    Ok(product
        .into_iter()
        .filter(|part| !part.1.is_zero())
        .collect())
}

/// If the two factors have these signs, the product has the sign that follows.
pub fn sign(terms: &mut Terms, product: Term, left: Sign, right: Sign) -> Conclusion {
    let [a, b] = terms.unpack(Multiply, product)?;
    let is_low = |sign| matches!(sign, Negative | NonPositive);
    let is_strict = |sign| matches!(sign, Negative | Positive);
    let mut factors = vec![(a, left), (b, right)];
    let result = match (
        is_low(left) == is_low(right),
        is_strict(left) && is_strict(right),
    ) {
        _ if let Some(&zero) = factors.iter().find(|factor| factor.1 == Zero) => {
            factors = vec![zero];
            Zero
        }
        (true, true) => Positive,
        (true, false) => NonNegative,
        (false, true) => Negative,
        (false, false) => NonPositive,
    };
    let mut clause = try_map(&factors, |(t, sign)| Ok(!terms.has_sign(t, sign)?))?;
    clause.push(terms.has_sign(product, result)?);
    Ok(clause)
}
