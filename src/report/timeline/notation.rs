//! Spells values as the program does. To the machine, options and lists are only sums.

use ficus_machine::Datum;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, deep};
use ficus_typechecker::{Shape, Type};

/// The constructors that a program uses. They decide where a value's type is not known.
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
    pub fn spell(
        self,
        datum: &Datum,
        ty: Option<&Type>,
        name: &dyn Fn(&Datum) -> String,
    ) -> String {
        let spell = |part: &Datum, ty: Option<&Type>| deep(|| self.spell(part, ty, name));
        let apply = |constructor, part, ty| format!("{constructor} {}", operand(spell(part, ty)));
        let element = ty.and_then(Type::list_element);
        let unrolled = ty.map(|ty| ty.unroll().unwrap_or_else(|| ty.clone()));
        let (first_type, second_type, is_option) = match unrolled.as_ref().map(Type::shape) {
            Some(Shape::Product(first, second)) => (Some(first), Some(second), false),
            Some(Shape::Sum(left, right)) => {
                let is_option = *left.shape() == Shape::Unit && (self.options || !self.injections);
                (Some(left), Some(right), is_option)
            }
            _ => (None, None, self.options && !self.injections),
        };
        if let Some(items) = list_items(datum)
            && (element.is_some() || first_type.is_none() && self.suggests_list(&items))
        {
            let items = Vec::from_iter(items.into_iter().map(|item| spell(item, element)));
            return format!("[{}]", items.join("; "));
        }
        match datum {
            Datum::Location(_) => name(datum),
            Datum::Pair(first, second) => {
                let (front, last) = (spell(first, first_type), spell(second, second_type));
                // Tuples nest to the left, and share one pair of brackets.
                match **first {
                    Datum::Pair(..) => format!("{}, {last})", &front[..front.len() - 1]),
                    _ => format!("({front}, {last})"),
                }
            }
            Datum::Inl(inner) if is_option && **inner == Datum::Unit => "None".to_owned(),
            Datum::Inr(inner) if is_option => apply("Some", inner, second_type),
            Datum::Inl(inner) => apply("inl", inner, first_type),
            Datum::Inr(inner) => apply("inr", inner, second_type),
            _ => datum.to_string(),
        }
    }

    /// Whether a value of no known type reads best as a list. Where there are options too, `[]` is
    /// `None`.
    fn suggests_list(self, items: &[&Datum]) -> bool {
        self.lists && !self.injections && !(self.options && items.is_empty())
    }
}

/// The items, if the value has the form of a list. The last stands for any that were elided.
fn list_items(mut rest: &Datum) -> Option<Vec<&Datum>> {
    let mut items = Vec::new();
    loop {
        match rest {
            Datum::Inr(cell) if let Datum::Pair(item, tail) = &**cell => {
                items.push(&**item);
                rest = tail;
            }
            Datum::Inl(nil) if **nil == Datum::Unit => return Some(items),
            Datum::Inl(part) | Datum::Inr(part) if **part == Datum::Elided => rest = part,
            Datum::Elided if !items.is_empty() => {
                items.push(rest);
                return Some(items);
            }
            _ => return None,
        }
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
                Notation::of([&expr]).spell(value, None, &Datum::to_string),
                source
            );
        }
    }
}
