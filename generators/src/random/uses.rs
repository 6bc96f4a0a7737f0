//! The elimination rules: using what is in scope, and taking the result apart.

use ficus_syntax::build::{apply, binary, bind, call, match_, tuple_pattern, unary, unit_pattern};
use ficus_syntax::build::{var, wildcard};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Pattern, PatternKind, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

use super::block::{Ending, Statement};
use super::generator::{Entry, Generator, Purpose};
use super::shapes::is_factory;
use crate::edit::{load, store};

impl Generator {
    /// Emits a use of something in scope, and says whether there was anything to use.
    pub(super) fn use_something(&mut self) -> bool {
        let innermost = self.frames.len() - 1;
        let mut places = Vec::new();
        for (level, frame) in self.frames.iter().enumerate() {
            let nearness = if level == innermost && level > 0 {
                4
            } else {
                1
            };
            let entries = frame.entries.iter().enumerate();
            places.extend(entries.map(|(index, entry)| (entry.weight * nearness, (level, index))));
        }
        let Some(&(level, index)) = self.tape.weighted(&places) else {
            return false;
        };
        let entry = self.frames[level].entries[index].clone();
        // What it makes is of more interest than making another.
        if is_factory(&entry.ty) && !self.tape.chance(15) {
            self.frames[level].entries[index].weight = 1;
        }
        self.use_entry(entry);
        true
    }

    pub(super) fn use_entry(&mut self, entry: Entry) {
        let Entry { expr, ty, .. } = entry;
        match ty.shape() {
            Shape::Ref(content) if entry.is_record => self.receive(load(expr), content),
            Shape::Ref(content) => self.access(expr, content),
            Shape::Arrow(..) | Shape::Forall(_) => self.call(expr, &ty),
            Shape::Mu(binder) if ty.list_element().is_none() => {
                let content = binder.open(&ty);
                match content.shape() {
                    Shape::Arrow(..) => self.call(unary(UnaryOp::Unfold, expr), &content),
                    _ if content.size() > self.fuel => {}
                    _ => self.receive(unary(UnaryOp::Unfold, expr), &content),
                }
            }
            Shape::Sum(..) | Shape::Mu(_) => self.case(expr, &ty),
            _ => self.receive(expr, &ty),
        }
    }

    /// Gives a function its types and arguments, now and then not all of them.
    pub(super) fn call(&mut self, mut expr: Expr, ty: &Type) {
        let mut ty = ty.clone();
        loop {
            (expr, ty) = match ty.shape() {
                Shape::Forall(binder) => {
                    let argument = self.representation();
                    let instance = ExprKind::TypeApply(expr, argument.to_type_expr());
                    (instance.into(), binder.open(&argument))
                }
                Shape::Arrow(parameter, result) => match self.value(parameter) {
                    Some(argument) => (apply(expr, argument), result.clone()),
                    None if matches!(expr.kind(), ExprKind::Var(_)) => return,
                    None => break,
                },
                _ => break,
            };
            if self.tape.chance(12) {
                break;
            }
        }
        self.receive(expr, &ty);
    }

    /// Reads or writes a cell, or does both at once.
    pub(super) fn access(&mut self, cell: Expr, content: &Type) {
        let atomic = usize::from(content.is_word());
        let additive = usize::from(*content == Type::int());
        let reads = if content.is_plain() { 3 } else { 8 };
        let odds = [
            (reads, "load"),
            (5, "store"),
            (2 * atomic, "cas"),
            (2 * additive, "faa"),
        ];
        let operation = *self.tape.weighted(&odds).unwrap_or(&"load");
        let operand = (operation != "load").then(|| self.value(content)).flatten();
        match (operation, operand) {
            ("store", Some(value)) => {
                self.emit(Statement::Do(store(cell, value)));
            }
            ("faa", Some(amount)) => self.receive(call("faa", [cell, amount]), content),
            ("cas", Some(old)) => {
                let operands = [cell, old, self.value_or_loop(content)];
                match self.tape.chance(self.intricacy) {
                    true => {
                        let result = Type::product(content.clone(), Type::bool());
                        self.receive(call("cmpxchg", operands), &result);
                    }
                    false => self.receive(call("cas", operands), &Type::bool()),
                }
            }
            _ => self.receive(load(cell), content),
        }
    }

    /// Names the parts of a result, and opens those that are of no use closed.
    pub(super) fn receive(&mut self, expr: Expr, ty: &Type) {
        match ty.shape() {
            Shape::Unit => self.emit(Statement::Do(expr)),
            Shape::Sum(..) if !ty.is_plain() => self.case(expr, ty),
            Shape::Exists(binder) => {
                let name = self.fresh("t");
                let content = binder.open(&Type::variable(name.clone()));
                self.frame().type_variables.push(name.clone());
                self.binding(&content, |pattern| Statement::Unpack(name, pattern, expr));
            }
            _ => self.binding(ty, |pattern| Statement::Let(pattern, expr)),
        }
    }

    /// Emits a statement that binds a pattern of this type, and compares the cells that it names
    /// with older ones.
    fn binding(&mut self, ty: &Type, statement: impl FnOnce(Pattern) -> Statement) {
        let older = self.frame().entries.len();
        let pattern = self.receive_pattern(ty);
        self.emit(statement(pattern));
        let newer = self.frame().entries[older..].to_vec();
        for Entry { expr, ty, .. } in newer.into_iter().take(8) {
            if matches!(ty.shape(), Shape::Ref(_))
                && self.tape.chance(50)
                && let Some(other) = self.recent(|held| *held == ty)
                && other.expr != expr
            {
                self.observe(binary(BinaryOp::Eq, expr, other.expr), &Type::bool());
            }
        }
    }

    /// A pattern that fits every value of this type. Its variables come into scope.
    pub(super) fn receive_pattern(&mut self, ty: &Type) -> Pattern {
        match ty.shape() {
            Shape::Unit => unit_pattern(),
            Shape::Product(left, right) => {
                deep(|| tuple_pattern([self.receive_pattern(left), self.receive_pattern(right)]))
            }
            _ => {
                let name = self.fresh_for(ty);
                self.offer(var(name.clone()), ty);
                if ty.is_plain() {
                    self.observe(var(name.clone()), ty);
                }
                bind(name)
            }
        }
    }

    /// Looks at a sum or a list. The block goes on in one arm, most often the one with more in it.
    fn case(&mut self, scrutinee: Expr, ty: &Type) {
        let mut arms = arms(ty);
        if (arms[0].content.size() > arms[1].content.size()) != self.tape.chance(15) {
            arms.swap(0, 1);
        }
        if self.purpose != Purpose::Context {
            let arms = arms.map(|arm| {
                let mut pattern = wildcard();
                let body = self.action(|inner| {
                    pattern = (arm.pattern)(inner.receive_pattern(&arm.content));
                    inner.statements(1);
                });
                (pattern, body)
            });
            return self.emit(Statement::Do(match_(scrutinee, arms)));
        }
        let [other, wanted] = arms;
        let leave = self.early_ending();
        self.binding(&wanted.content, |inner| Statement::Guard {
            scrutinee,
            misses: (other.pattern)(wildcard()),
            fits: (wanted.pattern)(inner),
            leave,
        });
    }

    /// How the block ends if a guard sends it away here.
    pub(super) fn early_ending(&mut self) -> Ending {
        let Some(result) = self.frame().result.clone() else {
            return Ending::Exit(self.log());
        };
        self.flush();
        Ending::Value(self.block(&result, |inner| inner.value_or_loop(&result)))
    }
}

/// One alternative of a sum or a list.
pub(super) struct Arm {
    pub content: Type,
    /// Makes its pattern from one for its content.
    pub pattern: fn(Pattern) -> Pattern,
}

pub(super) fn arms(ty: &Type) -> [Arm; 2] {
    let arm = |content: &Type, pattern| Arm {
        content: content.clone(),
        pattern,
    };
    match ty.shape() {
        Shape::Sum(left, right) if *left == Type::unit() => [
            arm(left, |_| PatternKind::Literal(Literal::None).into()),
            arm(right, |inner| PatternKind::Some(inner).into()),
        ],
        Shape::Sum(left, right) => [
            arm(left, |inner| PatternKind::Inl(inner).into()),
            arm(right, |inner| PatternKind::Inr(inner).into()),
        ],
        _ => {
            let element = ty.list_element().expect("what is no sum is a list");
            [
                arm(&Type::unit(), |_| PatternKind::List(Vec::new()).into()),
                arm(
                    &Type::product(element.clone(), ty.clone()),
                    |inner| match inner.kind() {
                        PatternKind::Pair(head, tail) => {
                            PatternKind::Cons(head.clone(), tail.clone()).into()
                        }
                        _ => PatternKind::Cons(wildcard(), wildcard()).into(),
                    },
                ),
            ]
        }
    }
}
