//! Connectives and lemmas as gates. They are numbered and propagated as the rule `Connective` says.

use super::{Cause, Sat};
use crate::literal::Literal;
use crate::trace::Evidence;
use crate::undo::{Level, Log};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GateId(pub(super) u32);

#[derive(Clone, Copy, Debug)]
pub enum GateKind {
    And,
    Equal,
    Ite,
    /// A valid clause: the conjunction of its negated literals, with the output `false`.
    Lemma(Evidence),
}

#[derive(Clone, Copy)]
pub struct Gate {
    pub kind: GateKind,
    pub output: Literal,
    start: u32,
    end: u32,
    /// Two inputs of a conjunction that were not true when it was last looked at.
    hints: [u32; 2],
    /// Whether it is relevant, and the inputs that give it its value are not yet.
    pub(super) is_open: bool,
    /// Whether an instance brought it.
    pub(super) is_late: bool,
}

/// One input of a gate, linked to the input before it with the same variable.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub literal: Literal,
    pub gate: GateId,
    pub previous: Option<u32>,
}

#[derive(Default)]
pub struct Gates {
    pub(super) gates: Log<Gate>,
    pub(super) inputs: Vec<Input>,
    /// By variable, the latest of `inputs`.
    pub(super) latest: Vec<Option<u32>>,
    /// The gates whose `is_open` was flipped.
    pub(super) flips: Log<GateId>,
}

impl Gates {
    pub(super) fn resize(&mut self, variables: usize) {
        self.latest.resize(variables, None);
    }

    #[inline]
    pub fn get(&self, id: GateId) -> &Gate {
        &self.gates[id.0 as usize]
    }

    #[inline]
    pub fn inputs(&self, id: GateId) -> impl ExactSizeIterator<Item = Literal> + Clone + '_ {
        let gate = self.get(id);
        self.inputs[gate.start as usize..gate.end as usize].iter().map(|input| input.literal)
    }

    #[inline]
    pub(super) fn input(&self, id: GateId, index: usize) -> Literal {
        self.inputs[self.get(id).start as usize + index].literal
    }

    /// A clause of a gate with `Equal` or `Ite`.
    fn short_clause(&self, id: GateId, number: u32) -> [Literal; 3] {
        let (f, a, b) = (self.get(id).output, self.input(id, 0), self.input(id, 1));
        let clauses = match self.get(id).kind {
            GateKind::Equal => [[!f, !a, b], [!f, a, !b], [f, a, b], [f, !a, !b]],
            _ => {
                let c = self.input(id, 2);
                [[!f, !a, b], [!f, a, c], [f, !a, !b], [f, a, !c]]
            }
        };
        clauses[number as usize]
    }

    /// Appends the literals of the gate's clause with this number.
    pub fn clause(&self, id: GateId, number: u32, literals: &mut Vec<Literal>) {
        let gate = self.get(id);
        match gate.kind {
            GateKind::Equal | GateKind::Ite => literals.extend(self.short_clause(id, number)),
            _ if number < gate.end - gate.start => {
                literals.extend([!gate.output, self.input(id, number as usize)]);
            }
            _ => literals.extend(self.inputs(id).map(|input| !input).chain([gate.output])),
        }
    }
}

impl Sat {
    /// Adds a gate until the level goes, and propagates it.
    pub fn add_gate(
        &mut self,
        kind: GateKind,
        output: Literal,
        inputs: &[Literal],
        is_late: bool,
    ) -> GateId {
        let (level, gates) = (self.level(), &mut self.gates);
        let (id, start) = (GateId(gates.gates.len() as u32), gates.inputs.len() as u32);
        for &literal in inputs {
            let previous = gates.latest[literal.variable()].replace(gates.inputs.len() as u32);
            gates.inputs.push(Input { literal, gate: id, previous });
        }
        let (end, hints) = (gates.inputs.len() as u32, [0; 2]);
        gates.gates.push(level, Gate { kind, output, start, end, hints, is_open: false, is_late });
        if !matches!(kind, GateKind::Lemma(_)) {
            self.about_mut(output).gate = Some(id);
        }
        self.examine(id);
        id
    }

    pub(super) fn remove_gates(&mut self, level: Level) {
        let gates = &mut self.gates;
        for id in gates.flips.unwind(level) {
            gates.gates[id.0 as usize].is_open ^= true;
        }
        for gate in gates.gates.unwind(level) {
            self.variables.at(gate.output.variable()).gate = None;
            for input in gates.inputs.drain(gate.start as usize..).rev() {
                gates.latest[input.literal.variable()] = input.previous;
            }
        }
    }

    /// Propagates a literal that is on the trail through the gates around it.
    pub fn propagate_gates(&mut self, literal: Literal) {
        if let Some(gate) = self.about(literal).gate {
            self.examine(gate);
            self.justify(gate);
        }
        let mut next = self.gates.latest[literal.variable()];
        while let Some(place) = next.filter(|_| self.conflict.is_none()) {
            let Input { literal: input, gate: id, previous } = self.gates.inputs[place as usize];
            next = previous;
            let gate = self.gates.get(id);
            match gate.kind {
                GateKind::Equal | GateKind::Ite => {
                    self.examine(id);
                    self.justify(id);
                }
                _ if input == literal => self.look_for_last_input(id),
                _ => {
                    self.imply(!gate.output, Cause::Gate(id, place - gate.start));
                    self.justify_by(id, input);
                }
            }
        }
    }

    fn examine(&mut self, id: GateId) {
        let Gate { kind, output, start, end, .. } = *self.gates.get(id);
        if let GateKind::Equal | GateKind::Ite = kind {
            self.examine_choice(id);
        } else if self.value(output) > 0 {
            for index in 0..end - start {
                self.imply(self.gates.input(id, index as usize), Cause::Gate(id, index));
            }
        } else if let Some(index) = self.false_input(id) {
            self.imply(!output, Cause::Gate(id, index as u32));
        } else {
            self.look_for_last_input(id);
        }
    }

    /// Propagates an `Ite`, or an `Equal` as the choice between its second input and that one's negation.
    #[inline]
    fn examine_choice(&mut self, id: GateId) {
        let Gate { kind, output, start, .. } = *self.gates.get(id);
        let input = |index: u32| self.gates.inputs[(start + index) as usize].literal;
        // Each branch, with the numbers of its clauses for a true and for a false output.
        let (test, then, otherwise) = match kind {
            GateKind::Equal => (input(0), (input(1), [0, 3]), (!input(1), [1, 2])),
            _ => (input(0), (input(1), [0, 2]), (input(2), [1, 3])),
        };
        let (result, taken) = (self.value(output), self.value(test));
        if taken != 0 {
            let (branch, [high, low]) = if taken > 0 { then } else { otherwise };
            match (result, self.value(branch)) {
                (1, ..=0) => self.imply(branch, Cause::Gate(id, high)),
                (-1, 0..) => self.imply(!branch, Cause::Gate(id, low)),
                (0, 1) => self.imply(output, Cause::Gate(id, low)),
                (0, -1) => self.imply(!output, Cause::Gate(id, high)),
                _ => {}
            }
        } else if result != 0 {
            for (avoided, (branch, numbers)) in [(!test, then), (test, otherwise)] {
                if self.value(branch) == -result {
                    self.imply(avoided, Cause::Gate(id, numbers[usize::from(result < 0)]));
                }
            }
        }
    }

    fn false_input(&self, id: GateId) -> Option<usize> {
        self.gates.inputs(id).position(|input| self.value(input) < 0)
    }

    /// Propagates the long clause of a conjunction.
    fn look_for_last_input(&mut self, id: GateId) {
        let Gate { output, start, end, hints, .. } = *self.gates.get(id);
        let inputs = &self.gates.inputs[start as usize..end as usize];
        let (count, value) = (end - start, |index: u32| self.value(inputs[index as usize].literal));
        if self.value(output) > 0 || hints[0] != hints[1] && hints.iter().all(|&h| value(h) <= 0) {
            return;
        }
        let mut open = (hints[0]..count).chain(0..hints[0]).filter(|&index| value(index) <= 0);
        match (open.next(), open.next()) {
            (Some(first), Some(second)) => self.gates.gates[id.0 as usize].hints = [first, second],
            (Some(last), None) if self.value(output) < 0 => {
                self.imply(!inputs[last as usize].literal, Cause::Gate(id, count));
            }
            (Some(_), None) => {}
            (None, _) => self.imply(output, Cause::Gate(id, count)),
        }
    }
}
