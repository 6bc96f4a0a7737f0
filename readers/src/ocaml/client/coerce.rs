//! Converts between two of OCaml's types that are one type in FicusLang.

use ficus_syntax::deep;

use super::Result;
use super::infer::{Inference, MISFIT};
use super::term::{Kind, Primitive, Term};
use super::types::{Label, Shape, Ty};

impl Inference<'_> {
    /// The term at this type. If the labels clash, it is taken apart and built again.
    pub fn coerce(&mut self, term: Term, ty: Ty) -> Result<Term> {
        if self.types.unify(term.ty, ty) {
            return Ok(term);
        }
        self.conversions = self.conversions.checked_sub(1).ok_or(MISFIT)?;
        deep(|| self.rebuilt(term, ty))
    }

    /// The content of its wrappers, if it has any.
    pub fn unwrapped(&mut self, mut term: Term) -> Result<Term> {
        while let Some(inner) = self.wrapped(term.ty) {
            self.conversions = self.conversions.checked_sub(1).ok_or(MISFIT)?;
            let content = self.variable(inner);
            let pattern = Term::new(Kind::Wrap(content.clone()), term.ty);
            term = Term::new(Kind::Match(term, vec![(pattern, content)]), inner);
        }
        Ok(term)
    }

    fn rebuilt(&mut self, term: Term, ty: Ty) -> Result<Term> {
        let (from, into) = (
            self.types.node(term.ty).clone(),
            self.types.node(ty).clone(),
        );
        let source = term.ty;
        let kind = match (from.shape, into.shape) {
            (Shape::Wrap, _) => {
                let content = self.unwrapped(term)?;
                return self.coerce(content, ty);
            }
            (_, Shape::Wrap) => Kind::Wrap(self.coerce(term, into.parts[0])?),
            (Shape::Int, Shape::Int) if self.is_crossing || into.label == Some(Label::Int) => {
                Kind::Primitive(Primitive::Convert, vec![term])
            }
            (Shape::Unit, Shape::Unit) => {
                let arm = (Term::new(Kind::Any, source), Term::new(Kind::Unit, ty));
                Kind::Match(term, vec![arm])
            }
            (Shape::Pair, Shape::Pair) => {
                let (first, new_first) = self.converted(from.parts[0], into.parts[0])?;
                let (second, new_second) = self.converted(from.parts[1], into.parts[1])?;
                let pattern = Term::new(Kind::Pair(first, second), source);
                let pair = Term::new(Kind::Pair(new_first, new_second), ty);
                Kind::Match(term, vec![(pattern, pair)])
            }
            (Shape::Sum, Shape::Sum) => {
                let mut arms = Vec::new();
                for (side, inject) in [Kind::Inl, Kind::Inr].into_iter().enumerate() {
                    let (old, new) = self.converted(from.parts[side], into.parts[side])?;
                    arms.push((Term::new(inject(old), source), Term::new(inject(new), ty)));
                }
                Kind::Match(term, arms)
            }
            (Shape::List, Shape::List) => {
                let mut operands = vec![term];
                if !self.types.unify(from.parts[0], into.parts[0]) {
                    let (old, new) = self.converted(from.parts[0], into.parts[0])?;
                    let arrow = self.types.add(Shape::Arrow, &[old.ty, new.ty], None);
                    operands.push(Term::new(Kind::Fun(None, old, new), arrow));
                }
                Kind::Primitive(Primitive::Convert, operands)
            }
            (Shape::Arrow, Shape::Arrow) => {
                let is_crossing = std::mem::take(&mut self.is_crossing);
                let function = if term.effects() == 0 {
                    term.clone()
                } else {
                    self.variable(source)
                };
                let (parameter, argument) = self.converted(into.parts[0], from.parts[0])?;
                let call = Term::new(Kind::Apply(function.clone(), argument), from.parts[1]);
                let wrapper = Kind::Fun(None, parameter, self.coerce(call, into.parts[1])?);
                self.is_crossing = is_crossing;
                match term.effects() {
                    0 => wrapper,
                    _ => Kind::Match(term, vec![(function, Term::new(wrapper, ty))]),
                }
            }
            _ => return Err(MISFIT),
        };
        Ok(Term::new(kind, ty))
    }

    /// A pattern of the first type, and what it matches at the second.
    fn converted(&mut self, from: Ty, into: Ty) -> Result<(Term, Term)> {
        let old = match self.types.node(from).shape {
            Shape::Unit => Term::new(Kind::Unit, from),
            _ => self.variable(from),
        };
        Ok((old.clone(), self.coerce(old, into)?))
    }
}
