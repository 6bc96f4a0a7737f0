//! Linear-scan register allocation, with no spilling, and the liveness of slots wherever a
//! function waits. Code jumps only forward, so each takes one pass.

use rustc_hash::FxHashMap;

use crate::code::{Function, ITSELF, Instruction, Op, Operand, Slot, SlotSet};

/// On entry `function.slots` counts registers, each used for one value.
pub fn assign(function: &mut Function) {
    share_slots(function);
    find_live_slots(&mut function.instructions);
}

fn registers_read(instruction: &mut Instruction) -> impl Iterator<Item = &mut Slot> {
    let operands = instruction.operands.iter_mut();
    operands.filter_map(|operand| match operand {
        Operand::Slot(slot) => Some(slot),
        Operand::Constant(_) => None,
    })
}

/// Jumps go forward, so a register is dead after the last instruction that names it.
fn share_slots(function: &mut Function) {
    let mut last_named = vec![0; function.slots as usize];
    for (pc, instruction) in function.instructions.iter_mut().enumerate() {
        let result = instruction.result;
        for register in registers_read(instruction).map(|read| *read).chain(result) {
            last_named[register as usize] = pc;
        }
    }

    let mut slot_of: Vec<Option<Slot>> = vec![None; function.slots as usize];
    let mut used = 0;
    let mut fresh = || {
        used += 1;
        used - 1
    };
    for register in 0..=ITSELF {
        slot_of[register as usize] = Some(fresh());
    }
    for capture in &mut function.captures {
        *capture = *slot_of[*capture as usize].insert(fresh());
    }
    let mut free = Vec::new();
    for (pc, instruction) in function.instructions.iter_mut().enumerate() {
        let mut place = |register: &mut Slot| {
            let index = *register as usize;
            *register =
                *slot_of[index].get_or_insert_with(|| free.pop().unwrap_or_else(&mut fresh));
            if last_named[index] == pc {
                last_named[index] = usize::MAX;
                free.push(*register);
            }
        };
        registers_read(instruction).for_each(&mut place);
        instruction.result.iter_mut().for_each(place);
    }
    function.slots = used;
}

fn find_live_slots(instructions: &mut [Instruction]) {
    let target = |instruction: &Instruction| match instruction.op {
        Op::Jump(target) | Op::Unless(_, target) => Some(target as usize),
        _ => None,
    };
    let mut at_targets: FxHashMap<usize, SlotSet> = instructions
        .iter()
        .filter_map(|instruction| Some((target(instruction)?, SlotSet::default())))
        .collect();
    let mut live = SlotSet::default();
    for (pc, instruction) in instructions.iter_mut().enumerate().rev() {
        if !instruction.falls_through() {
            live = SlotSet::default();
        }
        if let Some(target) = target(instruction) {
            live.add_all(&at_targets[&target]);
        }
        if let Some(result) = instruction.result {
            live.remove(result);
        }
        if instruction.op.waits() {
            instruction.live = live.clone();
        }
        registers_read(instruction).for_each(|slot| live.insert(*slot));
        if let Some(entry) = at_targets.get_mut(&pc) {
            *entry = live.clone();
        }
    }
}
