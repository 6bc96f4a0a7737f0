//! Changes how a client may use two terms, by wrapping them: some operations are left out, and
//! some run under a lock.
//!
//! `layout` finds the operations in the type, `usage` says what happens to each, and `wrapper`
//! writes the code. The rest serves the claim that a term is linearizable: `callbacks` has the pure
//! functions that its search gives, and `purity` and `blocking` say which clients count.

mod blocking;
mod callbacks;
mod layout;
mod pure_functions;
mod purity;
mod usage;
mod wrapper;

pub(crate) use blocking::{BlockedCall, Blocking};
pub(crate) use callbacks::Callbacks;
pub(crate) use usage::Usage;
pub(crate) use wrapper::without_locks;

use ficus_syntax::{Diagnostic, Expr};
use ficus_typechecker::Type;

use layout::Layout;
use usage::Plan;

/// Two terms as the user gave them, and how they are to be used.
#[derive(Clone)]
pub(crate) struct Interface {
    pub terms: [Expr; 2],
    pub ty: Type,
    pub usage: Usage,
    layout: Layout,
    plan: Plan,
}

impl Interface {
    /// Fails if the usage names no operation of the type, or the type cannot be wrapped.
    pub fn new(terms: [Expr; 2], ty: Type, usage: Usage) -> Result<Interface, Diagnostic> {
        let layout = Layout::new(&terms, &ty);
        let plan = Plan::new(&usage, &layout)?;
        let interface = Interface {
            terms,
            ty,
            usage,
            layout,
            plan,
        };
        if interface.usage.linearizable {
            Callbacks::of(&interface)?;
        }
        Ok(interface)
    }

    /// The type that clients see.
    pub fn wrapped_type(&self) -> Type {
        self.plan.type_of(&self.layout.root)
    }

    /// The left term and the right, as clients see them. Both get one wrapper, which is therefore
    /// part of a client, unless the right is the left run one call at a time.
    pub fn wrapped_terms(&self) -> [Expr; 2] {
        let [left, right] = &self.terms;
        let right = match self.usage.linearizable {
            true => self.wrap(right, &self.plan.one_call_at_a_time()),
            false => self.wrap(right, &self.plan),
        };
        [self.wrap(left, &self.plan), right]
    }

    /// Has each call of this operation loop before it does anything.
    pub fn disable(&mut self, operation: usize) {
        self.plan.operations[operation].is_disabled = true;
    }

    pub fn has_enabled_operation(&self) -> bool {
        let (term, operations) = (&self.plan.operations[0], &self.plan.operations[1..]);
        !term.is_disabled && (operations.iter()).any(|it| !it.is_left_out && !it.is_disabled)
    }

    /// Whether some operation would remain if these were left out too.
    pub fn can_do_without(&self, words: &[String]) -> bool {
        let mut usage = self.usage.clone();
        usage.except.extend_from_slice(words);
        Plan::new(&usage, &self.layout).is_ok()
    }

    /// Whether clients give callbacks, of which a search tries only a few.
    pub fn samples_callbacks(&self) -> bool {
        self.usage.linearizable && Callbacks::of(self).is_ok_and(|it| !it.is_empty())
    }

    fn wrap(&self, term: &Expr, plan: &Plan) -> Expr {
        wrapper::wrap(term, &self.ty, &self.layout.root, plan)
    }
}
