//! Why something was not done: a variable stays, or a search has no answer.
//!
//! Code compares reasons, and only the summary turns them into words.

use crate::term::{Capture, Function, Terms};

/// [`Reason::text`] says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    // Budgets.
    Time,
    Memory,
    Work,
    Size,
    Effort,
    PastLimits,
    // The choice of passes.
    NoPass,
    Unchangeable,
    Unhelpful,
    PatternLost,
    PatternsKept,
    // QEL and the search.
    Undefined,
    Opaque,
    // Arithmetic.
    NotArithmetic,
    BeneathFunction,
    Nonlinear,
    BeneathBinder,
    HornConjunct,
    // Arrays and datatypes.
    OpaqueArgument,
    Capture,
    DependentUse,
    TooManyCases,
    TooManyReads,
    ResultTooLarge,
    Index,
    Inseparable,
    BothSides,
    HornConstraint,
    ArgumentOf(Function),
    // Ground terms.
    Cost,
    TooManyInstances,
    BoundInAssumption,
    HornInstances,
    NotEquivalent,
    SeveralQueries,
    Infinite(Culprit, Obstacle),
}

/// Where the obstacle to a finite set of ground terms arises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Culprit {
    Itself,
    Variable,
    Function(Function),
    ArraySort,
    Set,
}

impl Reason {
    /// Whether the whole run is over, and not only one attempt.
    pub fn is_final(self) -> bool {
        matches!(self, Reason::Time | Reason::Memory)
    }

    pub fn text(self, terms: &Terms) -> String {
        let name = |function| &terms.signature[function].name;
        let text = match self {
            Reason::Time => "the time limit was reached",
            Reason::Memory => "the memory limit was reached",
            Reason::Work => "eliminating it would take too many cases",
            Reason::Size => "eliminating it would make the formula too large",
            Reason::Effort => "its elimination takes too many steps",
            Reason::PastLimits => {
                "its numbers or its nesting would be past the limits of the checker"
            }
            Reason::NoPass => "no pass that ran applies to it",
            Reason::Unchangeable => "it is in an assumption or a recursive definition",
            Reason::Unhelpful => {
                "removing it alone is unlikely to help a solver; --passes removes it"
            }
            Reason::PatternLost => "a pattern would be lost",
            Reason::PatternsKept => "the quantifier keeps its patterns",
            Reason::Undefined => "nothing defines it",
            Reason::Opaque => "a variable stands beneath a function or a product",
            Reason::NotArithmetic => "it is not an Int, a Real or a Bool",
            Reason::BeneathFunction => "it occurs beneath a function that is not arithmetic",
            Reason::Nonlinear => "it occurs in a nonlinear term",
            Reason::BeneathBinder => "it occurs beneath a quantifier that stays",
            Reason::HornConjunct => "it shares a conjunct of a Horn clause with a predicate",
            Reason::OpaqueArgument => "it is an argument of an opaque operator",
            Reason::Capture => "an inner quantifier would capture a variable",
            Reason::DependentUse => {
                "it is read or compared beneath a quantifier on which that depends"
            }
            Reason::TooManyCases => "it needs too many cases",
            Reason::TooManyReads => "it is read at too many indices",
            Reason::ResultTooLarge => "the result would be too large",
            Reason::Index => "it is an index",
            Reason::Inseparable => "it is part of a term that cannot be taken apart",
            Reason::BothSides => "it is on both sides of an equation",
            Reason::HornConstraint => "it shares a constraint with a predicate of a Horn clause",
            Reason::Cost => {
                "its instances would copy other variables more often than --max-cost allows"
            }
            Reason::TooManyInstances => "it has more instances than the budget allows",
            Reason::BoundInAssumption => "it is bound in an assumption or a recursive definition",
            Reason::HornInstances => "instances would not be Horn clauses",
            Reason::NotEquivalent => "its instances would not be equivalent to the quantifier",
            Reason::SeveralQueries => {
                "ground terms suffice for one query only; choose one with --query"
            }
            Reason::ArgumentOf(function) => {
                return format!("it is an argument of {}", name(function));
            }
            Reason::Infinite(culprit, obstacle) => {
                let subject = match culprit {
                    Culprit::Itself => "it",
                    Culprit::Variable => "it depends on a variable that",
                    Culprit::Function(function) => {
                        &format!("it depends on {}, which", name(function))
                    }
                    Culprit::ArraySort => "it depends on an array sort that",
                    Culprit::Set => "it depends on a set that",
                };
                return format!("{subject} {}", obstacle.text());
            }
        };
        text.to_string()
    }
}

impl From<Capture> for Reason {
    fn from(_: Capture) -> Reason {
        Reason::Capture
    }
}

/// What makes a slot's set of ground terms infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Obstacle {
    Existential,
    BothPolarities,
    /// Rule R4.
    Interpreted,
    /// Rule R5.
    Variable,
    /// Rule R14.
    Equality,
    RealBound,
    /// A lambda, a recursive definition or a function that is used as an array.
    Opaque,
    Array,
    Cycle,
    TooMany,
}

impl Obstacle {
    /// Whether it is about where a variable stands, which does not matter in a whole sort.
    pub fn is_about_use(self) -> bool {
        matches!(self, Obstacle::Interpreted | Obstacle::Variable | Obstacle::Equality)
    }

    fn text(self) -> &'static str {
        match self {
            Obstacle::Existential => "is existential",
            Obstacle::BothPolarities => "is both universal and existential",
            Obstacle::Interpreted => "is an argument of an interpreted operator",
            Obstacle::Variable => "is compared with a variable in a literal that is no guard",
            Obstacle::Equality => "is equated with a term, in a sort without successors",
            Obstacle::RealBound => "has a weak bound over the reals",
            Obstacle::Opaque => "is used in a lambda, an array operator or a recursive definition",
            Obstacle::Array => "is used outside the array property fragment",
            Obstacle::Cycle => "has ground terms that build ever larger ones",
            Obstacle::TooMany => "has too many ground terms",
        }
    }
}
