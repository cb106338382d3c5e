//! Sufficient ground terms (El Ghazi et al.): universal variables range over finite sets only.
//!
//! Take a model of the instances, and for each class a monotone map π onto the values of its set
//! that fixes them. Let f′(v) = f(π(v)). Then each term other than a variable has under v the
//! value that it had under π(v), and a literal that held under π(v) holds under v. The conditions
//! here are what that induction needs. The certificate gives the sets, so nothing is solved.

use super::*;

use format::Class;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(Term),
    Argument(u32, usize),
    Index(Sort),
}

/// Classes go by their places in the step.
pub struct Closure<'a> {
    pub terms: &'a mut Terms,
    pub slots: FxHashMap<Slot, usize>,
    /// The whole classes, by their sorts.
    pub wholes: FxHashMap<Sort, usize>,
    members: Vec<Vec<Term>>,
    /// The terms whose instances, plus an offset, are known to be in the set of a class.
    covered: FxHashSet<(Term, usize, i8)>,
}

impl Problem<'_> {
    pub(super) fn ground(&mut self, classes: &[Class], eliminated: &[TermId]) -> Result {
        let eliminated = TermSet::from_iter(self.tables.terms(eliminated)?);

        let assertions = self.assertions();
        let mut closure = Closure {
            terms: self.terms,
            slots: FxHashMap::default(),
            wholes: FxHashMap::default(),
            members: vec![],
            covered: FxHashSet::default(),
        };
        for class in classes {
            closure.add_class(&self.tables, class)?;
        }
        let roots = [&assertions[..], &self.input.assumptions].concat();
        let mut occurrences = closure.terms.occurrences(&roots, |_, _| true)?;
        // In this order arguments come first, and memory is read from front to back.
        occurrences.sort_unstable();
        for &occurrence in &occurrences {
            closure.check_occurrence(occurrence)?;
        }
        let rigid = closure.check_rigid(&occurrences, &self.input.definitions)?;
        closure.check_shrinking(&occurrences, &rigid, &self.input.definitions)?;

        for &x in &eliminated {
            closure.class_of(x).ok_or(NoClass)?;
        }
        let changes = closure.expand(&occurrences, &eliminated)?;
        zip(0.., assertions).try_for_each(|(place, old)| self.set(place, image(&changes, old)))
    }
}

impl Closure<'_> {
    /// A class has closed members and slots of its sort, and no slot is in two classes.
    fn add_class(&mut self, tables: &Tables, class: &Class) -> Result {
        let terms = &mut *self.terms;
        let sort = tables.sort(class.sort)?;
        let number = self.members.len();
        require(!class.members.is_empty(), EmptyClass)?;
        let members = try_map(&class.members, |member| {
            let member = tables.term(member.term)?;
            require(terms.sort(member) == sort, IllSorted)?;
            require(terms.is_closed(member), NotClosed)?;
            let spellings = [member, terms.normal(member)?];
            self.covered.extend(spellings.map(|t| (t, number, 0)));
            Ok(member)
        })?;
        self.members.push(members);
        if class.whole {
            require(terms.is_uninterpreted(sort), NotWhole)?;
            require(self.wholes.insert(sort, number).is_none(), Repeated)?;
        }
        for &slot in &class.slots {
            let (slot, slot_sort) = match slot {
                format::Slot::Variable(x) => {
                    let x = tables.term(x)?;
                    require(terms.is_variable(x), NotAVariable)?;
                    (Slot::Variable(x), terms.sort(x))
                }
                format::Slot::Argument { function, position } => {
                    let function = tables.function(function)?;
                    let sort = *entry(&terms.function(function).parameters, position)?;
                    (Slot::Argument(function, position as usize), sort)
                }
                format::Slot::Index(array) => {
                    let array = tables.sort(array)?;
                    require(terms.sorts.array(array)?.0 == INT, NotArrayProperty)?;
                    (Slot::Index(array), INT)
                }
            };
            require(slot_sort == sort, IllSorted)?;
            require(self.slots.insert(slot, number).is_none(), Repeated)?;
        }
        Ok(())
    }

    pub fn class(&self, slot: Slot) -> Option<usize> {
        self.slots.get(&slot).copied()
    }

    pub fn class_of(&self, variable: Term) -> Option<usize> {
        self.class(Slot::Variable(variable))
    }

    /// Conditions 1 to 3: how one node binds or uses its arguments.
    fn check_occurrence(&mut self, occurrence: Term) -> Result {
        let op = self.terms.op(occurrence);
        let arguments = self.terms.arguments(occurrence).to_vec();
        for (position, &argument) in arguments.iter().enumerate() {
            let is_variable = self.terms.is_variable(argument.node());
            let slot = match (op, position) {
                (Apply(function), _) => Some(Slot::Argument(function, position)),
                (Select | Store, 1) => Some(Slot::Index(self.terms.sort(arguments[0]))),
                _ => None,
            };
            match slot.and_then(|slot| self.class(slot)) {
                Some(class) if is_variable => {
                    require(self.class_of(argument) == Some(class), NoClass)?
                }
                Some(class) => self.require_instances(argument, class, 0)?,
                None if !is_variable || self.class_of(argument.node()).is_none() => {}
                None if op.is_binder() && position + 1 < arguments.len() => {
                    require(op == Exists && occurrence.is_negated(), NotUniversal)?;
                }
                // Every variable of a whole sort is in its class, as `check_shrinking` makes sure.
                None if self.wholes.contains_key(&self.terms.sort(argument)) => {}
                None => self.check_comparison(occurrence, position)?,
            }
        }
        Ok(())
    }

    /// Condition 3's table: the literal must stay true when π is taken off this variable.
    fn check_comparison(&mut self, literal: Term, position: usize) -> Result {
        let op = self.terms.op(literal);
        let sides = self.terms.arguments(literal);
        require(matches!(op, Equal | LessEqual), BadOccurrence)?;
        let class = self.class_of(sides[position]).ok_or(BadOccurrence)?;
        let other = sides[1 - position];
        if self.terms.is_variable(other.node()) {
            require(self.class_of(other) == Some(class), NoClass)?;
            return require(literal.is_negated(), BadOccurrence);
        }
        let offsets: &[i8] = match (op, position) {
            _ if literal.is_negated() => &[0],
            _ if self.terms.sort(other) != INT => return Err(BadOccurrence),
            (Equal, _) => &[-1, 1],
            (_, 0) => &[1],
            _ => &[-1],
        };
        offsets
            .iter()
            .try_for_each(|&offset| self.require_instances(other, class, offset))
    }

    /// Condition 4: lambdas, `as-array`, `map` and definitions use their functions at all values.
    /// Returns the terms within those of them that have a body.
    fn check_rigid(&mut self, occurrences: &[Term], definitions: &[Term]) -> Result<Vec<Term>> {
        let mut roots = definitions.to_vec();
        let mut functions = FxHashSet::default();
        for &term in occurrences {
            if self.terms.op(term) == Lambda {
                for &x in &*self.terms.free(term)? {
                    require(self.class_of(x).is_none(), BadOccurrence)?;
                }
                roots.push(term);
            } else if let AsArray(function) | Map(function) = self.terms.op(term) {
                functions.insert(function);
            }
        }
        let rigid = self.terms.subterms(&roots)?;
        for &term in &rigid {
            functions.extend(self.terms.op(term).function());
        }
        let is_rigid = |slot: &Slot| matches!(slot, Slot::Argument(f, _) if functions.contains(f));
        require(!self.slots.keys().any(is_rigid), NotInfinite)?;
        Ok(rigid)
    }

    /// Each instance of the term, plus the offset, must be in the set of the class.
    pub fn require_instances(&mut self, term: Term, class: usize, offset: i8) -> Result {
        if self.covered.contains(&(term, class, offset)) {
            return Ok(());
        }
        let mut needed = term;
        let variables = self.terms.free(term)?;
        if offset != 0 {
            let offset = self.terms.number(Rational::Small(offset.into()), INT)?;
            needed = self.terms.make(Add, &[term, offset])?;
        }
        for instance in self.instances(needed, &variables)? {
            let is_covered = |term| self.covered.contains(&(term, class, 0));
            let is_in_set = is_covered(instance) || is_covered(self.terms.normal(instance)?);
            require(is_in_set, NotInSet)?;
        }
        self.covered.insert((term, class, offset));
        Ok(())
    }

    /// Puts members for the variables in every way, the last variable changing fastest.
    fn instances(&mut self, term: Term, variables: &[Term]) -> Result<Vec<Term>> {
        let classes = try_map(variables, |x| self.class_of(x).ok_or(NoClass))?;
        let sets = Vec::from_iter(classes.iter().map(|&class| &self.members[class]));
        let count = sets.iter().fold(1, |n, set| set.len().saturating_mul(n));
        self.terms.fuel.keep(count.saturating_mul(16))?;
        let mut values = variables.to_vec();
        let instance = |mut choice| {
            for (value, set) in values.iter_mut().zip(&sets).rev() {
                (*value, choice) = (set[choice % set.len()], choice / set.len());
            }
            self.terms.substitute(term, variables, &values)
        };
        (0..count).map(instance).collect()
    }

    /// What the nodes become once instances replace the eliminated variables, from the bottom up.
    fn expand(&mut self, sorted: &[Term], eliminated: &TermSet) -> Result<TermMap<Term>> {
        let mut changes = TermMap::default();
        for same in sorted.chunk_by(|a, b| a.node() == b.node()) {
            let node = same[0].node();
            let mut new = self
                .terms
                .map(node, |_, argument| Ok(image(&changes, argument)))?;
            if self.terms.op(node) == Exists {
                let (variables, body) = self.terms.quantifier(new)?;
                let (gone, kept): (Vec<_>, Vec<_>) =
                    variables.iter().partition(|x| eliminated.contains(x));
                let instances = self.instances(body, &gone)?;
                let disjuncts = try_map(&instances, |body| self.terms.bind(Exists, &kept, body))?;
                new = self.terms.or(&disjuncts)?;
            }
            changes.extend((new != node).then_some((node, new)));
        }
        Ok(changes)
    }
}
