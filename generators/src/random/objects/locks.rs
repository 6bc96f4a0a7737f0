//! Ways to keep other threads out of a critical section.

use super::cells::Allocation;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lock {
    Spin,
    Exchange,
    Ticket,
    /// It goes to whoever raises a count from zero.
    Contenders,
    /// A version that is odd while the lock is held.
    Version,
    /// A count of readers, which is -1 for a writer.
    Word,
    /// A writer's flag, and a count of readers that the writer waits out.
    FlagAndCount,
}

/// What to run before and after a critical section.
pub(super) struct Bracket {
    pub acquire: String,
    pub release: String,
}

/// Runs `attempt`, which may call `retry ()`.
pub(super) fn looping(attempt: &str) -> String {
    format!("(rec retry () -> {attempt}) ()")
}

fn until(condition: &str) -> String {
    looping(&format!("if {condition} then () else retry ()")) + ";"
}

impl Lock {
    /// The cells of the lock of this name.
    pub fn allocations(self, name: &str) -> Vec<Allocation> {
        let cells: &[_] = match self {
            Lock::Spin => &[("", "false")],
            Lock::Exchange => &[("", "true")],
            Lock::Ticket => &[("", "0"), ("_next", "0")],
            Lock::Contenders | Lock::Version | Lock::Word => &[("", "0")],
            Lock::FlagAndCount => &[("", "false"), ("_readers", "0")],
        };
        let named = |&(suffix, initial): &(&str, &str)| (format!("{name}{suffix}"), initial.into());
        cells.iter().map(named).collect()
    }

    pub fn exclusive(self, name: &str) -> Bracket {
        let (acquire, release) = match self {
            Lock::Spin => (
                until(&format!("cas {name} false true")),
                format!("{name} <- false;"),
            ),
            Lock::Exchange => (
                until(&format!("xchg {name} false")),
                format!("{name} <- true;"),
            ),
            Lock::Ticket => {
                let wait = until(&format!("!{name} = {name}_ticket"));
                let acquire = format!("let {name}_ticket = faa {name}_next 1 in {wait}");
                (acquire, format!("{name} <- {name}_ticket + 1;"))
            }
            Lock::Contenders => {
                let leave = format!("faa {name} (-1);");
                let enter = format!("if faa {name} 1 = 0 then () else ({leave} retry ())");
                (looping(&enter) + ";", leave)
            }
            Lock::Version => {
                let enter = format!("let n = !{name} in n mod 2 = 0 && cas {name} n (n + 1)");
                (
                    until(&format!("({enter})")),
                    format!("{name} <- !{name} + 1;"),
                )
            }
            Lock::Word => (
                until(&format!("cas {name} 0 (-1)")),
                format!("{name} <- 0;"),
            ),
            Lock::FlagAndCount => {
                let Bracket { acquire, release } = Lock::Spin.exclusive(name);
                (acquire + &until(&format!("!{name}_readers = 0")), release)
            }
        };
        Bracket { acquire, release }
    }

    /// For a reader. Only a readers-writer lock lets several in.
    pub fn shared(self, name: &str) -> Bracket {
        let (acquire, release) = match self {
            Lock::Word => {
                let enter = format!("(let n = !{name} in n >= 0 && cas {name} n (n + 1))");
                (until(&enter), format!("faa {name} (-1);"))
            }
            Lock::FlagAndCount => {
                let leave = format!("faa {name}_readers (-1);");
                let enter =
                    format!("faa {name}_readers 1; if not !{name} then () else ({leave} retry ())");
                (looping(&enter) + ";", leave)
            }
            _ => return self.exclusive(name),
        };
        Bracket { acquire, release }
    }
}
