//! Applications of the operators of bit-vectors, floats, strings, regexes and sequences.

use super::Generator;
use crate::dice::Dice;
use crate::language::model::Model;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::theories::floats::{Format, MODES};
use crate::language::theories::operators::{OPERATORS, Operator, fixed_sort};
use crate::language::value::Value;
use crate::theory::Theory;
use rand::SeedableRng;
use rand::rngs::SmallRng;

/// Widths at which a solver can try everything, and those around the sizes of machine words.
const NARROW: &[u32] = &[1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8];
const WIDE: &[u32] = &[9, 16, 17, 31, 32, 33, 63, 64, 64, 65, 65, 96, 127, 128, 128, 129, 256, 257];

const SMALL_FORMATS: &[(u32, u32)] = &[(2, 3), (2, 6), (3, 3), (3, 5), (4, 4), (4, 6), (5, 11)];
const STANDARD_FORMATS: &[(u32, u32)] = &[(8, 24), (8, 24), (11, 53), (5, 11)];

/// What the letters in the operators' ranks stand for in one problem.
#[derive(Clone)]
pub(super) struct Palette {
    pub widths: [u32; 2],
    pub formats: [Format; 2],
    pub element: Sort,
    pub number: Sort,
}

/// An operator at given indices and sorts.
#[derive(Clone)]
pub(super) struct Rank {
    pub operator: &'static Operator,
    pub indices: Vec<u32>,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

impl Palette {
    /// `large` is the percentage of sorts that are large.
    pub fn random(large: usize, dice: &mut Dice) -> Palette {
        let widths = [(); 2].map(|()| match dice.percent(large) {
            true if dice.percent(15) => dice.between(9, 300) as u32,
            true => dice.pick(WIDE),
            false => dice.pick(NARROW),
        });
        let formats = [(); 2].map(|()| {
            let all = if dice.percent(large.max(30)) { STANDARD_FORMATS } else { SMALL_FORMATS };
            let (exponent, precision) = dice.pick(all);
            Format { exponent, precision }
        });
        let element = dice.pick(&[Sort::Int, Sort::Int, Sort::Bool, Sort::Bits(1), Sort::Bits(2)]);
        Palette { widths, formats, element, number: dice.pick(&[Sort::Int, Sort::Real]) }
    }

    /// Lets the letters of its kind stand for this sort.
    pub fn adopt(&mut self, sort: &Sort) {
        match sort {
            Sort::Bits(width) => self.widths = [*width, self.widths[0]],
            Sort::Float(format) => self.formats = [*format, self.formats[0]],
            Sort::Sequence(element) => self.element = (**element).clone(),
            Sort::Int | Sort::Real => self.number = sort.clone(),
            _ => {}
        }
    }

    pub fn sort(&self, letter: char) -> Sort {
        fixed_sort(letter).unwrap_or_else(|| match letter {
            'B' => Sort::Bits(self.widths[0]),
            'C' | 'D' => Sort::Bits(self.widths[1]),
            'F' => Sort::Float(self.formats[0]),
            'G' => Sort::Float(self.formats[1]),
            'N' => self.number.clone(),
            'E' => self.element.clone(),
            _ => Sort::Sequence(self.element.clone().into()),
        })
    }

    pub fn instance(&self, operator: &'static Operator, dice: &mut Dice) -> Option<Rank> {
        let (width, Format { exponent, precision }) = (self.widths[0], self.formats[0]);
        let mut parameters: Vec<_> = operator.parameters.chars().map(|c| self.sort(c)).collect();
        if operator.is_variadic && dice.percent(20) {
            parameters.push(parameters[0].clone());
        }
        let mut up_to = |most: u32| dice.below(most as usize + 1) as u32;
        let indices = match (operator.name, operator.indices) {
            ("fp", _) => {
                parameters = [1, exponent, precision - 1].map(Sort::Bits).into();
                Vec::new()
            }
            (_, 0) => Vec::new(),
            ("extract", _) => {
                let low = up_to(width - 1) * up_to(2).min(1);
                vec![(low + up_to(2 * (width - low))).min(width - 1), low]
            }
            ("zero_extend" | "sign_extend", _) => vec![[0, 1, 2, width][up_to(3) as usize]],
            ("rotate_left" | "rotate_right", _) => vec![up_to(width + 2)],
            ("repeat", _) => vec![1 + up_to(2)],
            ("re.^", _) => vec![up_to(3)],
            ("re.loop", _) => {
                let least = up_to(2);
                vec![least, (least + up_to(3)).saturating_sub(up_to(1))]
            }
            (_, 2) => {
                if operator.parameters == "B" {
                    parameters = vec![Sort::Bits(exponent + precision)];
                }
                vec![exponent, precision]
            }
            _ => vec![width],
        };
        let result = operator.result(&indices, &parameters)?;
        Some(Rank { operator, indices, parameters, result })
    }
}

impl Rank {
    pub fn apply(&self, operands: impl IntoIterator<Item = Sexp>) -> Sexp {
        application(self.operator.name, &self.indices, operands)
    }
}

pub(super) fn application(
    name: &str,
    indices: &[u32],
    operands: impl IntoIterator<Item = Sexp>,
) -> Sexp {
    let indices = indices.iter().map(|index| index.to_string().into());
    let indexed: Vec<_> = [name.into()].into_iter().chain(indices).collect();
    Sexp::apply(if indexed.len() == 1 { name.into() } else { Sexp::apply("_", indexed) }, operands)
}

impl Generator<'_, '_> {
    /// Takes a theory into use: its sorts, and some of its operators.
    pub(super) fn take_up(&mut self, theory: Theory) {
        let (share, has_rare) = (self.dice.pick(&[20, 35, 70]), self.dice.percent(25));
        for operator in OPERATORS.iter() {
            let chance = match (operator.name, operator.theory) {
                _ if operator.is_rare && !has_rare => 0,
                // z3 gives up on most problems that have these.
                (name, _) if name.contains("replace_") && !has_rare => 0,
                ("str.in_re" | "str.to_re", _) if theory == Theory::Regexes => 100,
                ("str.++", _) if matches!(theory, Theory::Regexes | Theory::Strings) => 70,
                ("seq.++" | "seq.unit", _) if theory == Theory::Sequences => 70,
                (_, Theory::Regexes) if theory == Theory::Regexes => share + 15,
                (_, Theory::Strings) if theory == Theory::Regexes => share / 3,
                (_, own) => share * usize::from(own == theory),
            };
            if chance > 0 && self.dice.percent(chance) {
                self.ranks.extend(self.palette.instance(operator, self.dice));
            }
        }
        let letters = match theory {
            Theory::BitVectors => self.dice.pick(&["B", "B", "CB"]),
            Theory::Floats => self.dice.pick(&["F", "F", "MF"]),
            Theory::Sequences => self.dice.pick(&["Q", "iQ", "EQ", "EQ"]),
            _ => self.dice.pick(&["S", "iS"]),
        };
        letters.chars().for_each(|letter| self.add_sort(self.palette.sort(letter)));
    }

    pub(super) fn draw(&mut self, sort: &Sort) -> Option<Value> {
        let rng = &mut SmallRng::seed_from_u64(self.dice.seed());
        Model::random(Signature::default(), 0).draw(sort, rng, 0)
    }

    pub(super) fn theory_literal(&mut self, sort: &Sort) -> Option<Sexp> {
        match (sort, self.dice.below(8)) {
            (Sort::Regex, 0 | 2) => {
                Some(self.dice.pick(&["re.none", "re.all", "re.allchar"]).into())
            }
            (Sort::Regex, 1) => Some(Sexp::apply("re.range", self.range_ends())),
            (Sort::Regex, _) => Some(list!["str.to_re", self.theory_literal(&Sort::String)?]),
            (Sort::Mode, 0) => Some(self.dice.pick(&MODES).2.into()),
            (_, spelling) => Some(match self.draw(sort)? {
                Value::Bits(bits) if spelling < 2 => {
                    list!["_", format!("bv{}", bits.value), bits.width.to_string()]
                }
                value => value.to_term(sort, &self.signature),
            }),
        }
    }

    fn range_ends(&mut self) -> [Sexp; 2] {
        let ends =
            self.dice.pick(&["a b", "a c", "b c", "a a", "0 9", "0 a", "a z", "b a", "a bc"]);
        let (low, high) = ends.split_at(1);
        [low, high.trim()].map(|end| format!("\"{end}\"").into())
    }

    /// Operands for which a random number or string would nearly always be out of range.
    pub(super) fn special_operands(&mut self, rank: &Rank) -> Option<Vec<Sexp>> {
        let numbers = match (rank.operator.name, rank.operator.parameters) {
            ("re.range", _) => return Some(self.range_ends().into()),
            ("str.from_code", _) => "0 47 48 57 97 98 255 256 196607 196608 (- 1)",
            ("str.from_int", _) => "0 1 9 10 19 100 18446744073709551616 (- 1)",
            ("int2bv" | "int_to_bv", _) => "1 255 256 (- 1) (- 129) 18446744073709551617",
            ("to_fp", "Mr") => {
                "0.0 0.1 (- 0.1) (/ 1.0 3.0) 2.25 4.5 (- 8.5) 2049.0 65520.0 16777217.0 0.00001"
            }
            _ => return None,
        };
        let number = self.dice.any(Sexp::parse(numbers)?)?;
        let mode = (rank.parameters.len() == 2).then(|| self.leaf(&Sort::Mode));
        Some(mode.into_iter().chain([number]).collect())
    }

    pub(super) fn applied(&mut self, rank: &Rank, depth: usize) -> Sexp {
        let is_special = rank.operator.name == "re.range" || self.dice.percent(30);
        if let Some(operands) = is_special.then(|| self.special_operands(rank)).flatten() {
            return rank.apply(operands);
        }
        let mut operands: Vec<Sexp> = Vec::new();
        for (at, sort) in rank.parameters.iter().enumerate() {
            let earlier = rank.parameters[..at].iter().position(|other| other == sort);
            operands.push(match earlier.filter(|_| self.dice.percent(8)) {
                Some(earlier) => operands[earlier].clone(),
                // A regular expression has no variables to stop at, and is of little use if flat.
                None if *sort == Sort::Regex && rank.result != Sort::Regex => {
                    self.term(sort, depth.max(1) + 1)
                }
                None if rank.operator.name == "str.to_re" && self.dice.percent(70) => {
                    self.literal(sort).expect("strings have literals")
                }
                None => self.term(sort, depth),
            });
        }
        rank.apply(operands)
    }

    /// An application of one of the problem's operators, with a result of this sort.
    pub(super) fn theory_operation(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        let rank = self.dice.any(self.ranks.iter().filter(|rank| rank.result == *sort)).cloned();
        match (rank, sort) {
            (None, &Sort::Bits(width)) => self.resized(width, depth),
            (Some(_), &Sort::Bits(width)) if self.dice.percent(12) => self.resized(width, depth),
            (rank, _) => Some(self.applied(&rank?, depth)),
        }
    }

    /// A vector made from one of another width.
    fn resized(&mut self, width: u32, depth: usize) -> Option<Sexp> {
        let others = self.palette.widths.into_iter().chain([width / 2, width + 1]);
        let other = self.dice.any(others.filter(|other| ![0, width].contains(other)))?;
        let operand = self.term(&Sort::Bits(other), depth);
        Some(match (width.checked_sub(other), self.dice.below(3)) {
            (None, _) => {
                let low = self.dice.below((other - width + 1) as usize) as u32;
                application("extract", &[low + width - 1, low], [operand])
            }
            (Some(more), 0) => application("zero_extend", &[more], [operand]),
            (Some(more), 1) => application("sign_extend", &[more], [operand]),
            (Some(more), _) => list!["concat", operand, self.term(&Sort::Bits(more), depth)],
        })
    }

    /// One of the problem's predicates, with this term among its operands.
    pub(super) fn predicate_of(&mut self, term: &Sexp, sort: &Sort, depth: usize) -> Option<Sexp> {
        let fits = |rank: &&Rank| rank.result == Sort::Bool && rank.parameters[0] == *sort;
        let rank = self.dice.any(self.ranks.iter().filter(fits))?.clone();
        let mut atom = self.applied(&rank, depth);
        let place =
            self.dice.any((0..rank.parameters.len()).filter(|&p| rank.parameters[p] == *sort))?;
        *atom.at_mut(&[place + 1]) = term.clone();
        Some(atom)
    }
}
