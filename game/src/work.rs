//! The table of what each step of a search costs.
//!
//! Budgets are counted and not timed, so that a seed gives one result on every machine. One *unit
//! of work* is the cheapest step in this table, and a second holds some twenty million. The weights
//! are rough ratios of running time. They decide only whose turn it is and when a budget ends, so a
//! wrong one can slow a search but cannot make it wrong. The terms count their own steps in the
//! same unit, in [`ficus_machine::OpenTerm::work`].

// The rules.
pub(crate) const READ_STATE: u64 = 1; // Asking a state for its edges, or whether it has an output.
pub(crate) const FIND_ENTRY: u64 = 2; // Looking up where a client's move takes a state,
pub(crate) const MAKE_ENTRY: u64 = 40; // and making the move, the first time.
pub(crate) const FIND_OUTPUTS: u64 = 3; // Looking up the outputs of a state,
pub(crate) const LIST_OUTPUTS: u64 = 8; // listing them, the first time,
pub(crate) const READ_OUTPUT: u64 = 40; // and reading each.
pub(crate) const STORE_POSITION: u64 = 20; // Interning a position,
pub(crate) const POSITION_WORDS_PER_UNIT: u64 = 2; // and hashing its words.
pub(crate) const FIND_SET: u64 = 3; // Looking up where a move takes a set of states.
pub(crate) const FIND_STOPS: u64 = 2; // Looking up where a thread stops if it runs alone.
pub(crate) const CLOSE_EDGE: u64 = 2; // Following an edge, to close a set under steps.
pub(crate) const STORE_SET: u64 = 12; // Interning a set,
pub(crate) const SET_MEMBER: u64 = 1; // and sorting each of its states.
pub(crate) const FIND_FUTURE: u64 = 2; // Looking up whether a state can come to an output,
pub(crate) const FUTURE_EDGE: u64 = 3; // and following an edge to find out.

// The searches.
pub(crate) const VISIT_NODE: u64 = 6; // Looking a node up among those that a sweep has reached.
pub(crate) const COMPARE_SETS: u64 = 1; // Asking whether one of those subsumes it.
pub(crate) const STATES_SCANNED_PER_UNIT: u64 = 16; // Checking a lone thread for a loop.
pub(crate) const BUILD_MOVE: u64 = 20; // Choosing the values of a move, in a sweep.
pub(crate) const LIST_ACTIONS: u64 = 10; // Listing what a walk may do next,
pub(crate) const ACTION: u64 = 1; // and each thing listed.
pub(crate) const PLAN_WALK: u64 = 50; // Choosing a walk.
pub(crate) const POINTS_PER_UNIT: u64 = 8; // Weighing the points of a corpus.
pub(crate) const SCRIPT_STEP: u64 = 40; // Choosing a step of a script, and keeping it,
pub(crate) const FEATURE: u64 = 1; // and looking up each thing that it showed.

// Whole programs, which the crates above run on the same budget.
/// Writing and typechecking a node of a client.
pub const CHECK_NODE: u64 = 20;
/// Only writing one.
pub const WRITE_NODE: u64 = 10;
/// Compiling a client.
pub const COMPILE_CLIENT: u64 = 500;
/// Each state of its search.
pub const CLIENT_STATE: u64 = 40;
/// Each function call in its search.
pub const CLIENT_CALL: u64 = 4;
/// Drawing and compiling a random context.
pub const RANDOM_CONTEXT: u64 = 8_000;
/// Each state of its searches.
pub const RANDOM_STATE: u64 = 30;
/// What each worker gets for one unit of a query's budget, which is counted in contexts.
pub const PER_CONTEXT: u64 = 3_500;

// Memory is estimated in the same way, in bytes.
pub(crate) const TURN_BYTES: usize = 256; // A move and its values.
pub(crate) const POSITION_BYTES: usize = 256; // A position,
pub(crate) const POSITION_WORD_BYTES: usize = 8; // and each of its words.
pub(crate) const SET_BYTES: usize = 64; // A set, without its states.
pub(crate) const MEMO_BYTES: usize = 64; // A remembered transition.
pub(crate) const VISITED_BYTES: usize = 40; // A node that a sweep has reached.
