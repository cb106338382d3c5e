//! A model, given as far as some formulas need it, and the evaluation of terms in it.
//!
//! Values have a table of their own, so a model outlives the terms that gave it. They are kept in
//! a canonical form: two are equal exactly if they have the same number. That is subtle only for
//! arrays, whose writes can cover a finite index sort and hide the default.

use super::*;
use Data::{Array, Built, Number, Truth, Word};
use bits::{Bits, literal_value};

/// Stands for any number of values that no list of them can reach.
const MANY: u64 = u64::MAX;

/// A place in the table of values. False is 0 and true is 1.
type Value = u32;

/// An operator that SMT-LIB leaves open, at some values.
type Key = (Op, Vec<Value>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Data {
    Truth(bool),
    Number(Rational),
    /// A bit-vector, of `TRUE` and `FALSE`.
    Word(Bits),
    /// An `Element`, or a `Construct` with its fields.
    Built(Op, Vec<Value>),
    Array(Sort, Table),
}

/// An array as its default, and the places where it differs from that.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Table(Value, BTreeMap<Value, Value>);

impl Table {
    fn read(&self, index: Value) -> Value {
        *self.1.get(&index).unwrap_or(&self.0)
    }

    /// Whether the entries of two tables cover an index sort of this size, and agree.
    fn is_same_function(&self, other: &Self, size: u64) -> bool {
        let indices: FxHashSet<_> = self.1.keys().chain(other.1.keys()).collect();
        indices.len() as u64 == size && indices.iter().all(|&&i| self.read(i) == other.read(i))
    }
}

#[derive(Default)]
pub struct Model {
    values: Numbering<Rc<Data>>,
    assigned: FxHashMap<Key, Value>,
    /// The arrays met so far, for each array sort with finitely many indices.
    arrays: FxHashMap<Sort, Vec<Value>>,
    sizes: FxHashMap<Sort, u64>,
    /// So many assertions, from the first on, are known to be true in this model.
    pub satisfied: usize,
}

pub struct Evaluator<'a> {
    terms: &'a mut Terms,
    pub model: Model,
    /// `NotAValue` for a term that has no value under these keys.
    evaluated: TermMap<Result<Value>>,
    /// `Assign` is a step of version 1, in which `Map` has no value.
    pub knows_map: bool,
}

impl<'a> Evaluator<'a> {
    /// Gives the keys their values, on top of those that the model has.
    pub fn new(terms: &'a mut Terms, mut model: Model, pairs: &[(Term, Term)]) -> Result<Self> {
        // While nothing is assigned, only a term with the same value in all models has one.
        let mut assigned = mem::take(&mut model.assigned);
        let mut this = Self {
            terms,
            model,
            evaluated: TermMap::default(),
            knows_map: false,
        };
        this.intern(Truth(false))?;
        this.intern(Truth(true))?;
        let entries = FxHashMap::from_iter(try_map(pairs, |(key, value)| this.entry(key, value))?);
        require(entries.len() == pairs.len(), Repeated)?;
        for (key, value) in entries {
            // A new key changes the value of no term that had one. A new value may.
            if assigned.insert(key, value).is_some_and(|old| old != value) {
                this.model.satisfied = 0;
            }
        }
        this.model.assigned = assigned;
        this.evaluated.clear();
        Ok(this)
    }

    fn entry(&mut self, key: Term, value: Term) -> Result<(Key, Value)> {
        require(self.terms.sort(key) == self.terms.sort(value), IllSorted)?;
        let op = self.terms.op(key);
        let arguments = self.terms.arguments(key).to_vec();
        let arguments = self.evaluate_all(&arguments)?;
        require(!key.is_negated() && self.is_open(op, &arguments), NotAKey)?;
        Ok(((op, arguments), self.evaluate(value)?))
    }

    /// Whether SMT-LIB leaves it to the model what this operator gives on these values.
    fn is_open(&self, op: Op, values: &[Value]) -> bool {
        match (op, values.last().map(|&last| self.model.data(last))) {
            (Variable(..) | Apply(_), _) => true,
            (Divide | Div | Mod, Some(Number(k))) => k.is_zero(),
            (Field(wanted, _), Some(Built(Construct(_, c), _))) => wanted != *c,
            _ => false,
        }
    }

    /// Whether the formula has a value, and it is this one.
    pub fn is(&mut self, formula: Term, truth: bool) -> Result<bool> {
        match self.evaluate(formula) {
            Err(NotAValue) => Ok(false),
            value => Ok(value? == truth.into()),
        }
    }

    fn evaluate(&mut self, term: Term) -> Result<Value> {
        let value = match self.evaluated.get(&term.node()) {
            Some(&known) => known,
            None => deep(|| self.evaluate_node(term.node())),
        };
        self.evaluated.insert(term.node(), value);
        Ok(value? ^ u32::from(term.is_negated()))
    }

    fn evaluate_all(&mut self, terms: &[Term]) -> Result<Vec<Value>> {
        self.terms.fuel.spend(4 + terms.len())?;
        try_map(terms, |term| self.evaluate(term))
    }

    fn evaluate_node(&mut self, node: Term) -> Result<Value> {
        let op = self.terms.op(node);
        let arguments = self.terms.arguments(node).to_vec();
        match op {
            _ if let Some(number) = self.terms.value(node) => {
                return self.intern(Number(number.clone()));
            }
            Exists | Lambda => return Err(NotAValue),
            Store => return self.write(node),
            Ite => {
                let branch = if self.evaluate(arguments[0])? == 1 {
                    1
                } else {
                    2
                };
                return self.evaluate(arguments[branch]);
            }
            And => {
                for &conjunct in &arguments {
                    if self.is(conjunct, false)? {
                        return Ok(0);
                    }
                }
            }
            _ => {}
        }
        let values = self.evaluate_all(&arguments)?;
        if self.is_open(op, &values) {
            return self.look_up(op, values);
        } else if let Theory(..) = op {
            return self.on_words(node, &values);
        }
        self.apply(op, values, self.terms.sort(node))
    }

    fn look_up(&self, op: Op, values: Vec<Value>) -> Result<Value> {
        self.model
            .assigned
            .get(&(op, values))
            .copied()
            .ok_or(NotAValue)
    }

    /// What an operator that is not open gives on these values.
    fn apply(&mut self, op: Op, values: Vec<Value>, sort: Sort) -> Result<Value> {
        let data: Vec<_> = values.iter().map(|&v| self.model.data(v)).collect();
        let result = match (op, &data[..]) {
            (True | And, _) => Truth(true),
            (Equal, _) => Truth(values[0] == values[1]),
            (Distinct, _) => Truth(FxHashSet::from_iter(&values).len() == values.len()),
            (LessEqual, [Number(a), Number(b)]) => {
                Truth(!self.terms.fuel.afford(a - b)?.is_positive())
            }
            (Add | Multiply, _) => {
                let mut total = if op == Add { ZERO } else { ONE };
                for operand in data {
                    let Number(a) = operand else {
                        return Err(NotAValue);
                    };
                    let next = if op == Add { &total + a } else { &total * a };
                    total = self.terms.fuel.afford(next)?;
                }
                Number(total)
            }
            (Divide, [Number(a), Number(k)]) => Number(a / k),
            (Div, [Number(a), Number(k)]) => Number(a.quotient(k)),
            (Mod, [Number(a), Number(k)]) => Number(a.modulo(k)),
            (ToInt, [Number(a)]) => Number(a.floor()),
            (ToReal, _) => return Ok(values[0]),
            (Element(..) | Construct(..), _) => Built(op, values),
            (Field(_, field), [Built(_, fields)]) => return Ok(fields[field as usize]),
            (Is(wanted), [Built(Construct(_, c), _)]) => Truth(wanted == *c),
            (Select, [Array(_, table), _]) => return Ok(table.read(values[1])),
            (ConstantArray(_), _) => return self.array(sort, values[0], BTreeMap::new()),
            (Map(function), _) if self.knows_map => return self.map(function, &values, sort),
            _ => return Err(NotAValue),
        };
        self.intern(result)
    }

    /// What an operator or a literal of bit-vectors gives on these values.
    fn on_words(&mut self, t: Term, values: &[Value]) -> Result<Value> {
        let (name, _) = self.terms.theory_name(t)?;
        let operands = try_map(values, |value| match self.model.data(value) {
            Word(bits) => Ok(bits.clone()),
            _ => Err(NotAValue),
        });
        let bits = match (&*name, values.first().map(|&value| self.model.data(value))) {
            ("int_to_bv", Some(Number(n))) => self.terms.binary_digits(n.clone(), t)?,
            ("ubv_to_int" | "sbv_to_int", _) => {
                let sum = self.terms.weighted_sum(&name, &operands?[0])?;
                return self.evaluate(sum);
            }
            (_, None) => self
                .terms
                .binary_digits(literal_value(&name).ok_or(NotAValue)?, t)?,
            _ => match self.terms.circuit(t, &operands?) {
                Err(WrongShape | IllSorted) => return Err(NotAValue),
                bits => bits?,
            },
        };
        self.terms.fuel.keep(4 * bits.len())?;
        self.intern(match self.terms.sort(t) {
            BOOL => Truth(bits == [TRUE]),
            _ => Word(bits),
        })
    }

    /// A chain of writes is taken at once, as a table for each link would be quadratic.
    fn write(&mut self, node: Term) -> Result<Value> {
        let mut array = node;
        let mut parts = vec![];
        while let Ok([inner, index, element]) = self.terms.unpack(Store, array) {
            parts.extend([index, element]);
            array = inner;
        }
        let array = self.evaluate(array)?;
        let parts = self.evaluate_all(&parts)?;
        let Table(default, mut entries) = self.model.table(array).clone();
        entries.extend(parts.chunks(2).rev().map(|write| (write[0], write[1])));
        self.array(self.terms.sort(node), default, entries)
    }

    /// The function on the defaults, and on the elements wherever one of the arrays has an entry.
    fn map(&mut self, function: u32, arrays: &[Value], sort: Sort) -> Result<Value> {
        let tables: Vec<_> = arrays.iter().map(|&a| self.model.table(a)).collect();
        let indices: Vec<_> = tables.iter().flat_map(|table| table.1.keys()).collect();
        self.terms.fuel.spend(4 * tables.len() * indices.len())?;
        let call = |arguments| self.look_up(Apply(function), arguments);
        let default = call(tables.iter().map(|table| table.0).collect())?;
        let entries = try_map(&indices, |&i| {
            Ok((i, call(tables.iter().map(|t| t.read(i)).collect())?))
        })?;
        self.array(sort, default, BTreeMap::from_iter(entries))
    }

    /// The one value that stands for this function.
    fn array(
        &mut self,
        sort: Sort,
        default: Value,
        mut entries: BTreeMap<Value, Value>,
    ) -> Result<Value> {
        self.terms.fuel.keep(256 + 32 * entries.len())?;
        entries.retain(|_, element| *element != default);
        let table = Table(default, entries);
        let size = self.size(self.terms.sorts.array(sort)?.0)?;
        if size == MANY {
            return self.intern(Array(sort, table));
        }
        for &known in self.model.arrays.get(&sort).into_iter().flatten() {
            let other = self.model.table(known);
            self.terms
                .fuel
                .spend(8 * (1 + table.1.len() + other.1.len()))?;
            if table == *other || table.is_same_function(other, size) {
                return Ok(known);
            }
        }
        let new = self.intern(Array(sort, table))?;
        self.model.arrays.entry(sort).or_default().push(new);
        Ok(new)
    }

    fn intern(&mut self, data: Data) -> Result<Value> {
        if let Number(number) = &data {
            self.terms.fuel.afford(number.clone())?;
        }
        Ok(self.model.values.number(Rc::new(data)))
    }

    /// The number of values of a sort. A theory's sort without values here counts as many.
    fn size(&mut self, sort: Sort) -> Result<u64> {
        if let Some(&known) = self.model.sizes.get(&sort) {
            return Ok(known);
        }
        // A datatype that leads back to itself is infinite.
        self.model.sizes.insert(sort, MANY);
        let sorts = &self.terms.sorts;
        let constructors = sorts.constructors(sort).len() as u32;
        let size = match (sorts.head(sort), &*sorts.arguments(sort).clone()) {
            (Head::Bool, _) => 2,
            (BitVec(width), _) => 2_u64.saturating_pow(width),
            (Head::Array, [indices @ .., element]) => {
                let places = self.product(indices)?.min(64) as u32;
                self.product(&[*element])?.saturating_pow(places)
            }
            _ if constructors == 0 => MANY,
            _ => (0..constructors).try_fold(0, |sum, constructor| {
                let fields = self.terms.sorts.fields(sort, constructor)?;
                Ok(self.product(&fields)?.saturating_add(sum))
            })?,
        };
        self.model.sizes.insert(sort, size);
        Ok(size)
    }

    fn product(&mut self, sorts: &[Sort]) -> Result<u64> {
        let times = |n, &sort| Ok(deep(|| self.size(sort))?.saturating_mul(n));
        sorts.iter().try_fold(1, times)
    }
}

impl Model {
    fn data(&self, value: Value) -> &Data {
        self.values.get(value)
    }

    fn table(&self, array: Value) -> &Table {
        let Array(_, table) = self.data(array) else {
            unreachable!("terms are well sorted, and so are their values")
        };
        table
    }
}
