//! Why a check fails, and where.

use super::*;

/// Why [`check`](crate::check) gave no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// IN is no script, so there is nothing to judge. Every other variant is a rejection.
    MalformedInput(SyntaxError),
    /// OUT is no script, or declares something that IN does not.
    UnreadableOutput(SyntaxError),
    /// The bytes are no certificate.
    Damaged(DecodeError),
    /// A condition of the calculus does not hold.
    Rejected { place: Place, reason: Reason },
}

/// A fault in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    pub message: String,
    /// The text around the fault, and a second line with a caret under it.
    pub excerpt: String,
}

/// The part of a certificate, or of OUT, that was being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The query that the certificate cuts out or answers.
    Query,
    /// An entry of the table of sorts, numbers, Skolem symbols or nodes, counted from 0.
    Table { table: &'static str, index: usize },
    /// A theorem, by its index in the table.
    Theorem { index: usize, rule: &'static str },
    /// A step, counted from 1.
    Step { number: usize, rule: &'static str },
    /// The comparison with OUT, at this line of it.
    Output { line: usize },
}

/// The documentation of each reason is its message too.
macro_rules! reasons {
    ($(#[doc = $text:literal] $name:ident,)*) => {
        /// The condition that does not hold.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Reason {
            $(#[doc = $text] $name,)*
        }

        impl Display for Reason {
            fn fmt(&self, f: &mut Formatter) -> fmt::Result {
                f.write_str(match self { $(Self::$name => $text,)* }.trim_start())
            }
        }
    };
}

reasons! {
    /// this takes far more work than the size of the files allows
    TooMuchWork,
    /// the nesting is more than 1,000,000 deep
    TooDeep,
    /// an index is out of range
    BadIndex,
    /// a number is malformed, or has more than 1,000,000 digits
    BadNumber,
    /// a string in a term must be ASCII
    NotAscii,
    /// the number or the sorts of the arguments are wrong
    IllSorted,
    /// this has more than one meaning
    Ambiguous,
    /// a datatype has no finite value, or is the index of an array inside itself
    IllFounded,
    /// a variable is expected
    NotAVariable,
    /// something is listed twice
    Repeated,
    /// a binder would capture a variable
    Capture,
    /// a term does not have the shape that the rule needs
    WrongShape,
    /// a theorem is not an equation
    NotAnEquation,
    /// a premise has two open literals
    NotUnit,
    /// the assumptions lead to no conflict
    NoConflict,
    /// a literal is not a linear constraint of the kind needed
    NoConstraint,
    /// the multiplier of an inequality is not positive
    BadMultiplier,
    /// the weighted sum still has leaves
    LeavesRemain,
    /// the weighted sum is not absurd
    NotAbsurd,
    /// a merge names a literal that is not assumed
    NotAssumed,
    /// two terms are not congruent
    NotCongruent,
    /// a literal of the premise is not accounted for
    LiteralMissing,
    /// a variable is free where it must not be
    VariableIsFree,
    /// two normal forms differ
    NormalFormsDiffer,
    /// the variable occurs outside the linear atoms that the rule knows
    NotLinear,
    /// a term is merged with its negation
    ContradictoryMerges,
    /// a class has no representative
    NoRepresentative,
    /// a representative's child does not rank lower
    RankNotLower,
    /// a merged term is neither in the core nor congruent to a member of it
    NotInCore,
    /// the period is 0, or a divisor does not divide it
    BadPeriod,
    /// a scale is not a positive integer
    BadScale,
    /// a boundary is missing
    BoundaryMissing,
    /// an instance that is not false is missing
    InstanceMissing,
    /// a disjunct is no instance, or is out of order
    ExtraInstance,
    /// a lower bound is not paired with an upper bound
    PairMissing,
    /// a pair is not a lower and an upper bound
    NotAPair,
    /// the elimination is not exact over the integers
    InexactShadow,
    /// a test point is missing
    PointMissing,
    /// a symbol is defined twice, or after it was used
    Circular,
    /// the step needs a script with a single query
    NotSingle,
    /// the step may not stand beside the other steps
    Misplaced,
    /// the step may not stand beside assumptions or recursive definitions
    HasAxioms,
    /// the equation is about another formula
    WrongEquation,
    /// the number of assertions would change
    WrongCount,
    /// a term has a free variable
    NotClosed,
    /// an assertion holds a symbol that no script declares
    ForeignSymbol,
    /// a quantifier does not occur, or not only positively
    NotPositive,
    /// a Skolem symbol is not fresh
    NotFresh,
    /// a Skolem term does not take exactly the quantifier's free variables
    WrongArguments,
    /// a term is not a value
    NotAValue,
    /// a term is not left open, so it can't be assigned
    NotAKey,
    /// a literal does not evaluate to false
    NotFalse,
    /// the result holds a projected constant
    ConstantRemains,
    /// a class has no members
    EmptyClass,
    /// a variable that needs a class has none, or another one
    NoClass,
    /// a variable of a class is not universal in every occurrence
    NotUniversal,
    /// a needed term is not in the set of its class
    NotInSet,
    /// a variable of a class stands where its set is not sufficient
    BadOccurrence,
    /// a function that is recursive or used as an array has a position in a class
    NotInfinite,
    /// a sort can't be shrunk to its ground terms
    NotWhole,
    /// an array sort is used outside the array property fragment
    NotArrayProperty,
    /// a declaration of the input is missing
    DeclarationMissing,
    /// a command differs from that of the input
    CommandDiffers,
    /// an assertion differs from the certified one
    AssertionDiffers,
    /// this checker does not know that alternative
    Unsupported,
    /// two terms are not one polynomial
    PolynomialsDiffer,
    /// a literal negates no formula that is in force at the query
    NotInForce,
    /// an assertion does not evaluate to true
    NotTrue,
    /// there is no model to inherit
    NothingToInherit,
    /// there is no query for this record
    NoQuery,
    /// the steps end in neither sat nor unsat
    NoAnswer,
    /// the output is only a consequence of the input
    NoClaim,
    /// the logic may not stand for the input's
    LogicNarrows,
    /// only a copy of the input's command may have this form
    CommandNotStrict,
    /// only a copy of the input's command may use this notation
    NotationNotStrict,
    /// only a copy of the input's command may use this operator or literal so
    OperatorNotStrict,
    /// only a copy of the input's command may spell a sort so
    SortNotStrict,
    /// only a copy of the input's command may have this attribute here
    AttributeNotStrict,
    /// only a copy of the input's command may leave a sort to the solver
    ImplicitCoercion,
    /// a name is neither the input's, nor plain and new
    NameNotNew,
}

pub type Result<T = (), E = Reason> = std::result::Result<T, E>;

/// States a side condition.
pub fn require(condition: bool, otherwise: Reason) -> Result {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// The entry at an index that the certificate gives.
pub fn entry<T>(table: &[T], index: u32) -> Result<&T> {
    table.get(index as usize).ok_or(Reason::BadIndex)
}

/// Applies `f` to each item, up to the first failure.
pub fn try_map<T: Copy, U>(items: &[T], mut f: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
    let mut results = Vec::with_capacity(items.len());
    for &item in items {
        results.push(f(item)?);
    }
    Ok(results)
}

/// Turns a failed condition into a rejection.
pub trait Locate<T> {
    fn at(self, place: Place) -> Result<T, Error>;
}

impl<T> Locate<T> for Result<T> {
    fn at(self, place: Place) -> Result<T, Error> {
        self.map_err(|reason| Rejected { place, reason })
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Query => write!(f, "the query"),
            Self::Table { table, index } => write!(f, "{table} {index}"),
            Self::Theorem { index, rule } => write!(f, "theorem {index} ({rule})"),
            Self::Step { number, rule } => write!(f, "step {number} ({rule})"),
            Self::Output { line } => write!(f, "output, line {line}"),
        }
    }
}

impl Display for SyntaxError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(
            f,
            "{}:{}: {}\n{}",
            self.line, self.column, self.message, self.excerpt
        )
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            MalformedInput(error) => write!(f, "input:{error}"),
            UnreadableOutput(error) => write!(f, "output:{error}"),
            Damaged(error) => write!(f, "{error}"),
            Rejected { place, reason } => write!(f, "{place}: {reason}"),
        }
    }
}

impl std::error::Error for Error {}
