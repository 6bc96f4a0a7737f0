//! Identical code folding: functions with the same instructions, called twins, get one identity.
//! Threads that run code which was written out several times are then symmetric.

use std::sync::Arc;

use ficus_syntax::deep;
use rustc_hash::FxHashMap;

use crate::code::{Code, Op, Operand, Slot, Unit};
use crate::value::{FunctionId, Kind, Origin, Value};

/// The code with each mention of a function replaced by that of its first twin, if any has one.
/// Places and coverage then speak of that twin, so this is no code to trace.
pub fn merge(code: &Code) -> Option<Code> {
    let mut merger = Merger {
        code,
        first_twins: FxHashMap::default(),
        bodies: FxHashMap::default(),
    };
    let (term, context) = (merger.unit(Origin::Term), merger.unit(Origin::Context));
    (merger.bodies.len() < merger.first_twins.len()).then(|| Code {
        stack: Arc::clone(&code.stack),
        term,
        context,
    })
}

/// All that decides what a function does. The origin gives its big integers their meaning.
type Body = (Origin, Vec<Slot>, Vec<(Op, Option<Slot>, Vec<Operand>)>);

struct Merger<'a> {
    code: &'a Code,
    first_twins: FxHashMap<FunctionId, FunctionId>,
    bodies: FxHashMap<Body, FunctionId>,
}

impl Merger<'_> {
    fn unit(&mut self, origin: Origin) -> Arc<Unit> {
        let mut unit = self.code.unit(origin).clone();
        let functions = unit.functions.iter_mut();
        for instruction in functions.flat_map(|function| &mut function.instructions) {
            self.rename(&mut instruction.op, &mut instruction.operands);
        }
        Arc::new(unit)
    }

    fn rename(&mut self, op: &mut Op, operands: &mut [Operand]) {
        if let Op::Make(Kind::Closure(id)) = op {
            *id = self.first_twin(*id);
        }
        for operand in operands {
            if let Operand::Constant(Value::Function(id)) = operand {
                *id = self.first_twin(*id);
            }
        }
    }

    /// A function reaches itself only through a slot, so the mentions have no cycle.
    fn first_twin(&mut self, id: FunctionId) -> FunctionId {
        if id.origin == Origin::Stack || id == FunctionId::entry(id.origin) {
            return id;
        }
        if let Some(&twin) = self.first_twins.get(&id) {
            return twin;
        }
        let function = self.code.function(id);
        let instructions = function.instructions.iter().map(|instruction| {
            let mut operands = instruction.operands.to_vec();
            let mut op = match instruction.op {
                Op::Cover(_) => Op::Cover(0),
                op => op,
            };
            deep(|| self.rename(&mut op, &mut operands));
            (op, instruction.result, operands)
        });
        let body = (id.origin, function.captures.clone(), instructions.collect());
        let twin = *self.bodies.entry(body).or_insert(id);
        self.first_twins.insert(id, twin);
        twin
    }
}
