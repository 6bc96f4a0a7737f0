//! What a cell of an object holds, and the ways to keep that in the heap.

pub(super) const CHAIN_TYPE: &str = "type chain = mu c. option (ref (int * c)) in";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    /// An integer that never falls, so two equal reads show that it did not change between them.
    Counter,
    Number,
    Flag,
    /// An integer that is set at most once.
    Once,
    Coin,
    Stack,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Plain,
    /// A coin that is `None` from a toss until the next read.
    Lazy,
    /// A once-cell that is claimed, filled, and then marked full.
    Phased,
    /// A stack as a chain of cells, as Treiber's is.
    Chain(Popped),
}

/// What becomes of a node that leaves its chain, while other threads may still read it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Popped {
    Kept,
    Overwritten,
    Reused,
}

/// A name for a new cell, and what the cell holds at first.
pub(super) type Allocation = (String, String);

impl Sort {
    pub fn initial(self, layout: Layout) -> &'static str {
        match (self, layout) {
            (Sort::Counter, _) | (_, Layout::Phased) => "0",
            (Sort::Number, _) => "1",
            (Sort::Flag, _) => "false",
            (Sort::Once, _) => "(None : option int)",
            (Sort::Coin, Layout::Lazy) => "(None : option bool)",
            (Sort::Coin, _) => "pick",
            (Sort::Stack, Layout::Chain(_)) => "(fold None : chain)",
            (Sort::Stack, _) => "([] : list int)",
        }
    }
}

impl Layout {
    pub fn allocations(self, cell: usize, sort: Sort) -> Vec<Allocation> {
        let mut all = vec![(format!("c{cell}"), sort.initial(self).to_owned())];
        match self {
            Layout::Phased => all.push(("phase".into(), "0".into())),
            Layout::Chain(Popped::Reused) => all.push(("spare".into(), "None".into())),
            Layout::Plain | Layout::Lazy | Layout::Chain(_) => {}
        }
        all
    }

    pub fn load(self, cell: usize) -> String {
        match self {
            Layout::Lazy => format!(
                "(rec force () -> match !c{cell} with Some side -> side
                   | None -> ignore (cas c{cell} None (Some pick)); force () end) ()"
            ),
            Layout::Phased => format!("(if !phase = 2 then Some !c{cell} else None)"),
            Layout::Plain | Layout::Chain(_) => format!("!c{cell}"),
        }
    }

    /// A match on a stack. `full` may use `head` and `tail`, and in a chain `node`.
    pub fn case(self, stack: &str, empty: &str, full: &str) -> String {
        match self {
            Layout::Chain(_) => format!(
                "(match unfold ({stack} : chain) with None -> {empty}
                   | Some node -> let (head, tail) = !node in {full} end)"
            ),
            _ => format!("(match {stack} with [] -> {empty} | head :: tail -> {full} end)"),
        }
    }

    pub fn cons(self, head: &str, tail: &str) -> String {
        let fresh = format!("ref ({head}, {tail})");
        let node = match self {
            Layout::Chain(Popped::Reused) => format!(
                "match xchg spare None with None -> {fresh}
                   | Some old -> old <- ({head}, {tail}); old end"
            ),
            Layout::Chain(_) => fresh,
            _ => return format!("({head} :: {tail})"),
        };
        format!("(fold (Some ({node})) : chain)")
    }

    /// What to run once the first node of this stack has left it.
    pub fn retire(self, stack: &str) -> String {
        match self {
            Layout::Chain(Popped::Overwritten) => {
                self.case(stack, "()", "node <- (-1, tail)") + ";"
            }
            Layout::Chain(Popped::Reused) => self.case(stack, "()", "spare <- Some node") + ";",
            _ => String::new(),
        }
    }
}
