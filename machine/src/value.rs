//! The values of the abstract machine. Compound ones live in a [`crate::store::Store`].

/// Which compiled unit a function or a tag belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Stack,
    Term,
    Context,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId {
    pub origin: Origin,
    pub index: u32,
}

impl FunctionId {
    /// The thunk that evaluates a unit's expression.
    pub const fn entry(origin: Origin) -> FunctionId {
        FunctionId { origin, index: 0 }
    }
}

macro_rules! tags {
    ($($variant:ident $name:literal)*) => {
        /// An effect tag. The machine knows some by name; the units number the rest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Tag {
            $($variant,)*
            Other(Origin, u32),
            /// See [`ficus_syntax::core::lower_to_run`].
            Exact,
        }

        impl Tag {
            pub const KNOWN: &[(Tag, &str)] =
                &[$((Tag::$variant, $name),)* (Tag::Exact, ficus_syntax::core::EXACT)];
        }
    };
}

tags! {
    Alloc "alloc" Load "load" Store "store" Free "free" Cas "cas" Faa "faa" Xchg "xchg"
    Fork "fork" Start "start" Spawn "spawn" Read "read" Write "write"
    Context "context" Ghost "ghost"
    Unit "unit" Bool "bool" Int "int" Loc "loc" Symbol "tag" Pair "pair" Inl "inl" Inr "inr" Fun "fun"
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    Tag(Tag),
    /// A location of the native heap.
    Cell(u32),
    /// An integer that a handler uses as a location.
    Marked(i64),
    /// A function that captures nothing.
    Function(FunctionId),
    /// A function of a context that the interaction search plays.
    Callback(u32),
    /// A node made during the current step.
    Young(u32),
    /// An interned node: two are equal exactly when their numbers are.
    Old(u32),
    /// A location of the native heap that lies in a block: the block's cell, and an index.
    Element(u32, u32),
}

impl Value {
    /// The cell that holds a location of the native heap.
    #[inline]
    pub fn cell(self) -> Option<u32> {
        match self {
            Value::Cell(cell) | Value::Element(cell, _) => Some(cell),
            _ => None,
        }
    }
}

/// What the fields of a node mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Pair,
    Inl,
    Inr,
    /// An integer outside `i64`, as 64-bit digits.
    Big {
        negative: bool,
    },
    /// The captured values.
    Closure(FunctionId),
    /// Frames, outermost first.
    Continuation,
    /// The frame below (or `()`), then the live slots.
    Frame(Point),
    /// A thunk that the tracer has given a thread's number.
    Thread(u32),
    /// A stack and what it waits for, or a lone value.
    Template,
    /// A part of the content of a block.
    Branch,
}

impl Kind {
    pub fn is_function(self) -> bool {
        matches!(
            self,
            Kind::Closure(_) | Kind::Continuation | Kind::Thread(_)
        )
    }
}

/// The marker under a call between the term and the context.
pub const BOUNDARY: u32 = u32::MAX;

/// What a frame does with the value that it waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    /// Goes on after this instruction.
    Code { function: FunctionId, pc: u32 },
    /// Gives it to the `ret` arm. The slots are the two arms.
    Handler { deep: bool },
    /// Shows it to whoever drives the machine.
    Marker(u32),
    /// Gives it to the frames of the continuation in its slot, which it stands for.
    Folded,
}
