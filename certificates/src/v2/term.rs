//! Sorts and terms. `spec/reading.md` says which of them a piece of SMT-LIB stands for.

small_data! {
    /// An index into the table of sorts.
    #[derive(PartialOrd, Ord)]
    pub struct Sort(pub u32);

    /// An index into the table of numbers.
    #[derive(PartialOrd, Ord)]
    pub struct Number(pub u32);

    /// Twice an index into the table of nodes, plus one for the negation of a Boolean node.
    #[derive(PartialOrd, Ord)]
    pub struct Term(pub u32);

    /// An uninterpreted function or constant.
    #[derive(PartialOrd, Ord)]
    pub enum Function {
        /// By its place among those that the input declares.
        Declared(u32),
        /// By its place in the table of Skolem symbols.
        Skolem(u32),
    }
}

data! {
    pub enum SortNode {
        Bool,
        Int,
        Real,
        Array {
            index: Sort,
            element: Sort,
        },
        /// An uninterpreted sort or a datatype, by its place among those that the input declares.
        Declared {
            index: u32,
            arguments: Vec<Sort>,
        },
        /// A sort of a theory that no rule looks into, such as `(_ BitVec 8)`.
        Theory {
            name: String,
            indices: Vec<u32>,
            arguments: Vec<Sort>,
        },
    }

    pub struct Skolem {
        pub name: String,
        pub parameters: Vec<Sort>,
        pub result: Sort,
    }

    /// An operator and its arguments. A binder's arguments are its variables and then its body.
    pub struct Node {
        pub op: Op,
        pub arguments: Vec<Term>,
    }

    /// There is no `not`, `or`, `forall` or `<`: negation is a bit of [`Term`], and gives them all.
    #[non_exhaustive]
    pub enum Op {
        True,
        Variable {
            index: u32,
            sort: Sort,
        },
        Number {
            value: Number,
            sort: Sort,
        },
        Apply(Function),
        And,
        Equal,
        Distinct,
        Ite,
        Exists,
        Lambda,
        LessEqual,
        Add,
        Multiply,
        Divide,
        Div,
        Mod,
        ToReal,
        ToInt,
        Select,
        Store,
        ConstantArray(Sort),
        /// An index at which two arrays differ, if they do. It occurs in theorems only.
        Diff,
        AsArray(Function),
        Map(Function),
        Construct {
            sort: Sort,
            constructor: u32,
        },
        Field {
            constructor: u32,
            field: u32,
        },
        Is {
            constructor: u32,
        },
        /// A value of an uninterpreted sort. It occurs in models only.
        Element {
            sort: Sort,
            index: u32,
        },
        Theory(Box<TheoryOp>),
    }

    /// An operator or literal of a theory that no rule looks into, as it is spelled.
    pub struct TheoryOp {
        pub name: String,
        pub indices: Vec<String>,
        pub sort: Sort,
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}
