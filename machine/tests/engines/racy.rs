//! Small untyped programs that aim at the reductions: cells that escape or are dropped, private
//! loops, spinning, stuck children, twin threads, and late writes to cells that look constant.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// A closed program with few states. One seed gives one program.
pub fn source(seed: u64) -> String {
    let mut writer = Writer {
        rng: SmallRng::seed_from_u64(seed),
        cells: vec!["a".into(), "b".into()],
        numbers: Vec::new(),
        names: 0,
    };
    // With a `pick` first, no cell is there yet to be pinned.
    let start = writer.one_of(&["0", "0", "0", "1", "if pick then 0 else 1"]);
    let mut text = format!(
        "let start = {start} in let a = ref start in let b = ref 0 in\n\
         let box = ref (ref 0) in let stack = ref None in let outer = ref (ref a) in\n"
    );
    let mut child = String::new();
    for _ in 0..writer.rng.random_range(1..=2) {
        if child.is_empty() || writer.rng.random_bool(0.6) {
            child = writer.block(3, "()");
        }
        text += &format!("fork ({child});\n");
    }
    let result = [writer.read(), writer.read()].join(", ");
    text + &writer.block(3, &format!("({result}, SEEN)"))
}

struct Writer {
    rng: SmallRng,
    /// The cells of integers, and the integers, that are in scope.
    cells: Vec<String>,
    numbers: Vec<String>,
    names: usize,
}

impl Writer {
    fn one_of(&mut self, choices: &[&str]) -> String {
        choices.choose(&mut self.rng).unwrap().to_string()
    }

    fn cell(&mut self) -> String {
        match self.rng.random_range(0..8) {
            0 => "(!box)".into(),
            1 => "(!(!outer))".into(),
            2 | 3 => self.cells.last().unwrap().clone(),
            _ => self.cells.choose(&mut self.rng).unwrap().clone(),
        }
    }

    fn number(&mut self) -> String {
        match self.numbers.choose(&mut self.rng) {
            Some(name) if self.rng.random_bool(0.4) => format!("(({name} + 1) mod 3)"),
            _ => self.one_of(&["0", "1", "1", "2"]),
        }
    }

    fn read(&mut self) -> String {
        match self.rng.random_bool(0.7) {
            true => format!("!{}", self.cell()),
            false => "0".into(),
        }
    }

    /// Up to `length` statements and then `last`, in which `SEEN` stands for all that was read.
    fn block(&mut self, length: usize, last: &str) -> String {
        let scope = (self.cells.len(), self.numbers.len());
        let statements = self.rng.random_range(1..=length);
        let text: String = (0..statements).map(|_| self.statement(length)).collect();
        let last = last.replace("SEEN", &format!("[{}]", self.numbers.join("; ")));
        self.cells.truncate(scope.0);
        self.numbers.truncate(scope.1);
        text + &last
    }

    fn statement(&mut self, length: usize) -> String {
        let (cell, other) = (self.cell(), self.cell());
        let (number, second) = (self.number(), self.number());
        self.names += 1;
        let name = format!("v{}", self.names);
        let kinds = if length > 2 { 24 } else { 20 };
        match self.rng.random_range(0..kinds) {
            0..=2 => format!("{cell} <- {number}; "),
            3..=4 => self.bind_number(name, format!("!{cell}")),
            5 => self.bind_number(name, format!("xchg {cell} {number}")),
            6 => self.bind_number(name, format!("fst (cmpxchg {cell} {number} {second})")),
            7 => self.bind_number(name, format!("if pick then 2 else faa {cell} 1")),
            8 => self.bind_cell(name, format!("ref {number}")),
            9 => self.bind_cell(name, cell),
            10 => format!("box <- {cell}; "),
            11 => self.one_of(&[
                &format!("outer <- ref {cell}; "),
                &format!("!outer <- {cell}; "),
                &format!("cas box {cell} {other}; "),
            ]),
            12 => format!("(rec wait () -> if !{cell} = {number} then wait ()) (); "),
            13 => format!("assert (!{cell} = 0 || !{other} <> {number}); "),
            14 => format!(
                "(let n = ref 0 in (rec count () -> if faa n 1 < {} then count ()) ()); ",
                self.one_of(&["2", "70"])
            ),
            15 => format!(
                "(rec push () -> let old = !stack in \
                 if not (cas stack old (Some (ref ({cell}, old)))) then push ()) (); "
            ),
            16 => self.bind_cell(
                name,
                "match !stack with None -> b | Some node -> (stack <- snd !node; fst !node) end"
                    .into(),
            ),
            17 => self.one_of(&[
                &format!("(if !{cell} = 1 then {other} <- 2); "),
                &format!("assert (!{cell} = !{cell}); "),
                &format!("assert (!{cell} <> 1); "),
            ]),
            18 => self.one_of(&[
                &format!("(if !{cell} = 2 then free {other}); "),
                &format!("(if {cell} = {other} then b <- 1); "),
                "yield; ",
            ]),
            19 => format!(
                "(if !{cell} = {number} then let n = ref 0 in (rec spin () -> n <- 1 - !n; spin ()) ()); "
            ),
            20 => format!("fork ({}); ", self.block(2, "()")),
            21 => {
                let fresh = self.bind_cell(name.clone(), format!("ref {number}"));
                let child = self.block(1, &format!("{name} <- {second}"));
                format!("{fresh}fork ({child}); ")
            }
            22 => format!("(if !{cell} = {number} then ({})); ", self.block(2, "()")),
            _ => format!("fork ((rec flip () -> {cell} <- 1; {other} <- 0; flip ()) ()); "),
        }
    }

    fn bind_number(&mut self, name: String, value: String) -> String {
        let text = format!("let {name} = {value} in ");
        self.numbers.push(name);
        text
    }

    fn bind_cell(&mut self, name: String, value: String) -> String {
        let text = format!("let {name} = {value} in ");
        self.cells.push(name);
        text
    }
}
