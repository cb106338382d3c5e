//! The rules that make theorems. `spec/theorems.md` gives their conditions and conclusions.

use super::{Number, Term};

data! {
    #[non_exhaustive]
    pub enum Rule {
        Connective {
            formula: Term,
            clause: u32,
        },
        Resolve {
            clause: Vec<Term>,
            premises: Vec<Theorem>,
        },
        Farkas {
            literals: Vec<(Term, Number)>,
        },
        Axiom {
            axiom: Axiom,
            term: Term,
        },
        Congruence {
            clause: Vec<Term>,
            merges: Vec<Merge>,
        },
        Rewrite {
            left: Term,
            right: Term,
            premises: Vec<Theorem>,
        },
        Leibniz {
            formula: Term,
            variable: Term,
            left: Term,
            right: Term,
        },
        Instantiate {
            quantifier: Term,
            terms: Vec<Term>,
        },
        Specialise {
            premise: Theorem,
            points: Vec<(Term, Point)>,
            clause: Vec<Term>,
        },
        Generalise {
            premise: Theorem,
            quantifier: Term,
        },
        Normalise {
            left: Term,
            right: Term,
        },
        Qel(Box<Qel>),
        Cooper(Box<Cooper>),
        FourierMotzkin(Box<FourierMotzkin>),
        TestPoints(Box<TestPoints>),
        // Version 2 starts here.
        DistinctPair {
            term: Term,
            left: u32,
            right: u32,
        },
        ReadOther {
            term: Term,
            position: u32,
        },
        Extensionality {
            equation: Term,
            variables: Vec<Term>,
        },
        Ring {
            left: Term,
            right: Term,
        },
        Sign {
            product: Term,
            left: Sign,
            right: Sign,
        },
    }

    pub struct Qel {
        pub quantifier: Term,
        pub merges: Vec<Merge>,
        pub classes: Vec<Representative>,
        /// The other members of classes whose equations stay in the result.
        pub core: Vec<Term>,
        pub result: Term,
    }

    pub struct Cooper {
        pub quantifier: Term,
        pub side: Side,
        /// δ.
        pub period: u32,
        pub boundaries: Vec<Boundary>,
        pub disjuncts: Vec<Disjunct>,
    }

    pub struct FourierMotzkin {
        pub quantifier: Term,
        pub pairs: Vec<Pair>,
    }

    pub struct TestPoints {
        pub quantifier: Term,
        pub set: PointSet,
        /// Each point, with the body at that point.
        pub points: Vec<(Point, Term)>,
    }
}

small_data! {
    /// An index into the table of theorems: a clause that is true in every model, for all values of
    /// its free variables.
    #[derive(PartialOrd, Ord)]
    pub struct Theorem(pub u32);

    /// A defining clause of an interpreted operator.
    #[derive(PartialOrd)]
    #[non_exhaustive]
    pub enum Axiom {
        Then,
        Else,
        Distinct,
        Trichotomy,
        Division,
        RemainderLow,
        RemainderHigh,
        FloorLow,
        FloorHigh,
        ReadSame,
        ReadOther,
        ReadConstant,
        ReadLambda,
        Extensionality,
        Exhaustive,
        Shape,
        Acyclic,
        // Version 2 starts here.
        Read,
        DivisionByTerm,
        RemainderLowByTerm,
        RemainderHighByTerm,
        Quotient,
        Bits,
    }

    /// How a number stands to 0.
    pub enum Sign {
        Negative,
        NonPositive,
        Zero,
        NonNegative,
        Positive,
    }

    /// Two terms that are equal, and why.
    pub struct Merge {
        pub left: Term,
        pub right: Term,
        pub reason: MergeReason,
    }

    pub enum MergeReason {
        Literal,
        Congruence,
    }

    /// What is put in a variable's place, really or virtually.
    pub enum Point {
        At(Term),
        Above(Term),
        Below(Term),
        MinusInfinity,
        PlusInfinity,
    }

    /// The node that stands for a class. The ranks witness that representatives form no cycle.
    pub struct Representative {
        pub term: Term,
        pub rank: u32,
    }

    /// The end of the number line from which an elimination looks for the first solution.
    pub enum Side {
        Left,
        Right,
    }

    /// The place `term / scale`, at which a literal can turn true.
    pub struct Boundary {
        pub term: Term,
        pub scale: Number,
        /// Whether only equations need it, so that 0 is its only offset.
        pub exact: bool,
    }

    pub struct Disjunct {
        /// An index into the boundaries, or none for infinity.
        pub boundary: Option<u32>,
        pub offset: u32,
        pub formula: Term,
    }

    pub struct Pair {
        pub lower: Term,
        pub upper: Term,
        pub resolvent: Term,
    }

    pub enum PointSet {
        FerranteRackoff,
        Linear(Side),
    }
}

names!(Rule:
    Connective Resolve Farkas Axiom Congruence Rewrite Leibniz Instantiate Specialise Generalise
    Normalise Qel Cooper FourierMotzkin TestPoints DistinctPair ReadOther Extensionality Ring Sign
);
