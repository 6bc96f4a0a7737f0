//! The core calculus. Variables are de Bruijn indices, and only closed values are substituted.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use derive_more::Deref;
use ficus_syntax::{BinaryOp, Builtin, Name, Pattern, deep};
use num_bigint::BigInt;
use xxhash_rust::xxh3::xxh3_128;

/// The form of a term. Each comment lists the children.
#[derive(Clone, Hash)]
pub enum Head {
    Var(usize),
    Unit,
    Bool(bool),
    Int(BigInt),
    /// An integer that prints as `<loc>`.
    Location(BigInt),
    Tag(Name),
    /// `rec f x. e`
    Rec,
    /// `cont N`, where the hole of `N` is a variable
    Cont,
    /// `§(N)[v]`
    Raised,
    Pair,
    Inl,
    Inr,
    Apply,
    Do,
    Pick,
    Observe,
    If,
    /// The value, then the arms.
    Match(Arms),
    /// The body, the arm that binds `v k`, and the `ret` arm.
    Try {
        deep: bool,
    },
    /// The body of a thread, in a search for hangs. It means what its body does.
    Thread {
        is_main: bool,
    },
    Binary(BinaryOp),
    /// A built-in function that raises no effect, with all its arguments.
    Primitive(Builtin),
}

/// The patterns of a `match`, each with the number of names that it binds.
#[derive(Clone)]
pub struct Arms {
    pub patterns: Rc<[(Pattern, usize)]>,
    /// Equal for equal patterns.
    fingerprint: u128,
}

impl Arms {
    pub fn new(patterns: Vec<(Pattern, usize)>) -> Arms {
        Arms {
            fingerprint: xxh3_128(format!("{patterns:?}").as_bytes()),
            patterns: patterns.into(),
        }
    }
}

impl Hash for Arms {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint.hash(hasher);
    }
}

impl Head {
    /// How many variables it binds in a child.
    fn binds(&self, child: usize) -> usize {
        match (self, child) {
            (Head::Rec, _) | (Head::Try { .. }, 1) => 2,
            (Head::Cont | Head::Raised, 0) | (Head::Try { .. }, 2) => 1,
            (Head::Match(arms), 1..) => arms.patterns[child - 1].1,
            _ => 0,
        }
    }
}

#[derive(Clone, Deref)]
#[deref(forward)]
pub struct Term(Rc<Node>);

pub struct Node {
    pub head: Head,
    pub children: Vec<Term>,
    pub is_value: bool,
    pub has_function: bool,
    pub fingerprint: u128,
    pub height: usize,
    /// Every free variable is below this.
    free: usize,
}

thread_local! {
    static LIVE_NODES: Cell<usize> = const { Cell::new(0) };
}

/// Roughly the memory that this thread's terms take.
pub fn live_bytes() -> usize {
    LIVE_NODES.get() * (size_of::<Node>() + 64)
}

impl Term {
    pub fn new(head: Head, children: impl Into<Vec<Term>>) -> Term {
        let children = children.into();
        let is_function = matches!(head, Head::Rec | Head::Cont);
        let is_value = match head {
            Head::Unit | Head::Bool(_) | Head::Int(_) | Head::Location(_) | Head::Tag(_) => true,
            Head::Pair | Head::Inl | Head::Inr => children.iter().all(|child| child.is_value),
            _ => is_function,
        };
        let outside = |(index, child): (usize, &Term)| child.free.saturating_sub(head.binds(index));
        let free = match head {
            Head::Var(index) => index + 1,
            _ => children.iter().enumerate().map(outside).max().unwrap_or(0),
        };
        LIVE_NODES.set(LIVE_NODES.get() + 1);
        Term(Rc::new(Node {
            fingerprint: fingerprint(&head, &children),
            height: children
                .iter()
                .map(|child| child.height + 1)
                .max()
                .unwrap_or(0),
            has_function: is_function || children.iter().any(|child| child.has_function),
            head,
            children,
            is_value,
            free,
        }))
    }

    pub fn leaf(head: Head) -> Term {
        Term::new(head, [])
    }

    pub fn with_child(&self, index: usize, child: Term) -> Term {
        let mut children = self.children.clone();
        children[index] = child;
        Term::new(self.head.clone(), children)
    }

    /// Replaces its free variables by closed values. The last value is variable 0.
    pub fn substitute(&self, values: &[Term]) -> Term {
        self.substitute_under(0, values)
    }

    fn substitute_under(&self, binders: usize, values: &[Term]) -> Term {
        if self.free <= binders {
            return self.clone();
        }
        if let Head::Var(index) = self.head {
            return values[values.len() - 1 - (index - binders)].clone();
        }
        let each = |(index, child): (usize, &Term)| {
            deep(|| child.substitute_under(binders + self.head.binds(index), values))
        };
        let children: Vec<Term> = self.children.iter().enumerate().map(each).collect();
        Term::new(self.head.clone(), children)
    }
}

fn fingerprint(head: &Head, children: &[Term]) -> u128 {
    /// Collects what is hashed, so that all of it reaches the wide hash.
    struct Bytes(smallvec::SmallVec<[u8; 96]>);

    impl Hasher for Bytes {
        fn write(&mut self, bytes: &[u8]) {
            self.0.extend_from_slice(bytes);
        }

        fn finish(&self) -> u64 {
            xxh3_128(&self.0) as u64
        }
    }

    let mut bytes = Bytes(smallvec::SmallVec::new());
    head.hash(&mut bytes);
    children
        .iter()
        .for_each(|child| bytes.write_u128(child.fingerprint));
    xxh3_128(&bytes.0)
}

impl Drop for Node {
    fn drop(&mut self) {
        LIVE_NODES.set(LIVE_NODES.get() - 1);
        if self.height > 64 {
            deep(|| self.children.clear());
        }
    }
}
