//! The steps that change a problem. `spec/steps.md` gives their conditions and effects.

use super::{Function, Sort, Term, Theorem};

data! {
    /// Assertions are counted from 0, in the order of the input.
    #[non_exhaustive]
    pub enum Step {
        Replace {
            assertion: u32,
            theorem: Theorem,
        },
        Restate {
            assertions: Vec<Term>,
            theorem: Theorem,
        },
        Skolemise {
            assertion: u32,
            witnesses: Vec<Witness>,
        },
        Ground {
            classes: Vec<Class>,
            eliminated: Vec<Term>,
        },
        Assign {
            values: Vec<(Term, Term)>,
            theorem: Theorem,
        },
        Project {
            variables: Vec<(Term, Term)>,
            result: Term,
            theorem: Theorem,
        },
        // Version 2 starts here.
        Refute {
            theorem: Theorem,
        },
        Consequence {
            result: Term,
            theorem: Theorem,
        },
        Satisfy {
            values: Vec<(Term, Term)>,
            /// Whether the values are a change to those of the `Satisfy` before.
            inherit: bool,
        },
        Define {
            /// A variable of an uninterpreted sort, and all the elements of that sort.
            universes: Vec<(Term, Vec<Term>)>,
            /// Heads and bodies.
            definitions: Vec<(Term, Term)>,
            theorem: Theorem,
        },
        Eliminate {
            variables: Vec<(Term, Term)>,
            result: Term,
            theorem: Theorem,
        },
    }

    /// An existential quantifier, and the Skolem term for each of its variables.
    pub struct Witness {
        pub quantifier: Term,
        pub terms: Vec<Term>,
    }

    /// Slots of one sort that share a sufficient set of ground terms.
    pub struct Class {
        pub sort: Sort,
        /// Whether the set stands for the whole universe of an uninterpreted sort.
        pub whole: bool,
        pub slots: Vec<Slot>,
        pub members: Vec<Member>,
    }
}

small_data! {
    #[derive(PartialOrd, Ord)]
    pub enum Slot {
        Variable(Term),
        Argument {
            function: Function,
            position: u32,
        },
        /// The index of every read and write of an array sort.
        Index(Sort),
    }

    /// A ground term of a class. Where it came from is only for the auditor.
    pub struct Member {
        pub term: Term,
        pub origin: Origin,
        /// The assertion that holds `place`. Assumptions are counted after the assertions.
        pub assertion: u32,
        /// The literal or application that needs the term.
        pub place: Term,
    }

    pub enum Origin {
        /// The rule of El Ghazi et al. with this number, from R0 to R14.
        Rule(u8),
        /// A term of a whole sort.
        WholeSort,
        /// The index of a write, or a neighbour of it.
        Write,
    }
}

names!(Step: Replace Restate Skolemise Ground Assign Project Refute Consequence Satisfy Define Eliminate);
