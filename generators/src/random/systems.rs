//! Clients that live through crashes, and clients that are spread over nodes.

use ficus_syntax::build::{binary, boolean, call, fun, int, seq, unit_pattern, var};
use ficus_syntax::{BinaryOp, Expr};
use ficus_typechecker::Type;
use num_bigint::BigInt;

use super::block::Statement;
use super::generator::Generator;
use super::integers::{Palette, integer_literals};
use super::journal::{Journal, Medium, delivery};

impl Generator {
    /// A client that counts its boots in block -1. The early boots act and keep a journal, the last
    /// one reads, and any later one gives up, so that endless crashing adds no states.
    pub(super) fn client_across_crashes(&mut self, ty: &Type) {
        // Through buffered writes of its own a client could count the term's barriers, and so tell
        // apart any two libraries that flush differently.
        for operation in ["disk_load", "disk_store", "adisk_load", "adisk_store"] {
            self.withdraw(operation);
        }
        self.seldom_use("barrier");
        // The term may take an integer for a block, and the negative ones are not its own.
        self.intricacy = 0;
        if let Palette::Few(numbers) = &mut self.palette {
            numbers.retain(|number| *number >= BigInt::ZERO);
        }

        let crashes = self.tape.among([1, 1, 1, 1, 1, 0, self.size.min(2)]);
        let name = self.fresh("boot");
        let boot = self.declare(name, call("disk_load", [int(-1)]), &Type::int());
        let is_late = binary(BinaryOp::Gt, boot.clone(), int(crashes));
        self.emit(Statement::EndIf(is_late, boolean(false)));
        let next = binary(BinaryOp::Add, boot.clone(), int(1));
        self.emit(Statement::Do(call("disk_store", [int(-1), next])));

        self.journal = Some(Journal::new(Medium::Disk));
        // Two instances of a library share its blocks and not its lock, so it is opened once a boot.
        self.open_hole(ty, if ty.is_plain() { 80 } else { 0 });

        for early in 0..crashes {
            self.set_journal_open(true);
            let work = self.action(Generator::work_until_crash);
            self.set_journal_open(false);
            let is_now = binary(BinaryOp::Eq, boot.clone(), int(early));
            self.emit(Statement::EndIf(is_now, seq(work, boolean(false))));
        }
        if crashes == 0 {
            self.client();
        } else {
            let count = self.tape.between(1, self.size + 1);
            self.statements(count);
        }
    }

    fn work_until_crash(&mut self) {
        let count = self.tape.between(1, self.size + 1);
        let forks_at =
            (self.effects.threads && self.tape.chance(30)).then(|| self.tape.below(count));
        for step in 0..count {
            if forks_at == Some(step) {
                self.fork(|child| child.statements(1));
            }
            self.statements(1);
            if self.tape.chance(50) {
                self.write_to_journal();
            }
        }
    }

    /// A main node and up to two others. They call the term, and talk to the addresses it names.
    pub(super) fn client_among_nodes(&mut self, ty: &Type) {
        self.withdraw("start");
        self.seldom_use("send");
        self.seldom_use("recv");
        self.journal = Some(Journal::new(Medium::Network));
        // A callback that the term runs in another node cannot use the main node's cells.
        let has_no_cells = self.tape.chance(40);
        self.effects.heap &= !has_no_cells;
        self.set_journal_open(has_no_cells);
        let mut addresses = integer_literals(&self.terms);
        addresses.retain(|address| *address >= BigInt::ZERO);
        addresses.push(BigInt::ZERO);

        let before = usize::from(self.tape.chance(20));
        self.talk(&addresses, before);
        self.open_hole(ty, 45);
        for _ in 0..self.tape.among([0, 0, 1, 1, self.size.min(2)]) {
            let heap = std::mem::replace(&mut self.effects.heap, false);
            self.set_journal_open(true);
            let count = self.tape.between(1, self.size.min(3));
            let node = self.action(|node| node.talk(&addresses, count));
            self.set_journal_open(has_no_cells);
            self.effects.heap = heap;
            self.emit(Statement::Do(call("start", [fun(unit_pattern(), node)])));
        }
        let count = self.tape.between(1, 1 + self.size);
        self.talk(&addresses, count);
        for _ in 0..self.tape.between(1, 2) {
            self.listen(&addresses);
        }
    }

    fn talk(&mut self, addresses: &[BigInt], count: usize) {
        for _ in 0..count {
            let has_term = self.entries().any(|entry| entry.weight > 1);
            match self.tape.below(if has_term { 8 } else { 3 }) {
                0 | 1 => {
                    let [source, target] = [(); 2].map(|()| self.address(addresses));
                    let message = self.value_or_loop(&Type::int());
                    self.emit(Statement::Do(call("send", [source, target, message])));
                }
                2 => self.listen(addresses),
                _ => self.statements(1),
            }
        }
    }

    fn listen(&mut self, addresses: &[BigInt]) {
        let address = self.address(addresses);
        self.receive(call("recv", [address]), &delivery());
    }

    fn address(&mut self, addresses: &[BigInt]) -> Expr {
        int(self.tape.one_of(addresses).cloned().unwrap_or_default())
    }

    fn set_journal_open(&mut self, is_open: bool) {
        if let Some(journal) = &mut self.journal {
            journal.is_open = is_open;
        }
    }

    fn withdraw(&mut self, operation: &str) {
        self.frame()
            .entries
            .retain(|entry| entry.expr != var(operation));
    }

    fn seldom_use(&mut self, operation: &str) {
        for entry in &mut self.frame().entries {
            if entry.expr == var(operation) {
                entry.weight = 1;
            }
        }
    }
}
