//! Spells values as the program does. To the machine, options and lists are only sums.

use ficus_machine::Datum;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, deep};

/// The constructors that a program uses.
#[derive(Clone, Copy, Default)]
pub(super) struct Notation {
    injections: bool,
    options: bool,
    lists: bool,
}

impl Notation {
    pub fn of<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Notation {
        let mut notation = Notation::default();
        for expr in roots.into_iter().flat_map(Expr::descendants) {
            match expr.kind() {
                ExprKind::Var(name) => {
                    notation.injections |= matches!(&**name, "inl" | "inr");
                    notation.options |= &**name == "Some";
                }
                ExprKind::Literal(Literal::None) => notation.options = true,
                ExprKind::List(_) | ExprKind::Binary(BinaryOp::Cons, ..) => notation.lists = true,
                _ => {}
            }
        }
        notation
    }

    /// A value as source text, with each location as `name` gives it.
    pub fn spell(self, datum: &Datum, name: &dyn Fn(&Datum) -> String) -> String {
        let spell = |part: &Datum| deep(|| self.spell(part, name));
        let apply = |constructor, part| format!("{constructor} {}", operand(spell(part)));
        if let Some(items) = self.list_items(datum) {
            let items: Vec<String> = items.into_iter().map(spell).collect();
            return format!("[{}]", items.join("; "));
        }
        let is_option = self.options && !self.injections;
        match datum {
            Datum::Location(_) => name(datum),
            Datum::Pair(first, second) => {
                let front = spell(first);
                // Tuples nest to the left, and share one pair of brackets.
                match **first {
                    Datum::Pair(..) => format!("{}, {})", &front[..front.len() - 1], spell(second)),
                    _ => format!("({front}, {})", spell(second)),
                }
            }
            Datum::Inl(inner) if is_option && **inner == Datum::Unit => "None".to_owned(),
            Datum::Inr(inner) if is_option => apply("Some", inner),
            Datum::Inl(inner) => apply("inl", inner),
            Datum::Inr(inner) => apply("inr", inner),
            _ => datum.to_string(),
        }
    }

    /// The items, if the value reads best as a list. Where there are options too, `[]` is `None`.
    fn list_items(self, mut rest: &Datum) -> Option<Vec<&Datum>> {
        let mut items = Vec::new();
        while let Datum::Inr(cell) = rest
            && let Datum::Pair(item, tail) = &**cell
        {
            items.push(&**item);
            rest = tail;
        }
        let ends = matches!(rest, Datum::Inl(nil) if **nil == Datum::Unit);
        let is_none = self.options && items.is_empty();
        (self.lists && !self.injections && ends && !is_none).then_some(items)
    }
}

/// A spelled value, in brackets where an argument needs them.
pub(super) fn operand(text: String) -> String {
    let applies = text.contains(' ') && !text.starts_with(['(', '[']);
    if applies || text.starts_with('-') {
        format!("({text})")
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use ficus_machine::{Program, Search, Stack};
    use ficus_syntax::{Sources, parse_expr};

    use super::*;

    #[test]
    fn a_value_is_spelled_as_it_was_written() {
        for source in [
            "(Some (Some (-1)), None, (1, 2))",
            "([1; 2], [], [[]])",
            "(Some [1], None)",
            "(inl (), inr (1, inl ()))",
        ] {
            let mut sources = Sources::default();
            let stack = Stack::bundled("none", &mut sources).unwrap();
            let file = sources.add("value", source);
            let expr = parse_expr(&sources, file).unwrap();
            let found = Program::closed(&stack, &expr)
                .unwrap()
                .explore(&Search::default());
            let value = found.outcomes.first().unwrap();
            assert_eq!(
                Notation::of([&expr]).spell(value, &Datum::to_string),
                source
            );
        }
    }
}
