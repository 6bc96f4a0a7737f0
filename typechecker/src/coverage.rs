//! Finds a value that no pattern fits, by splitting a matrix of patterns one column at a time.
//! This is the algorithm of Maranget's "Warnings for pattern matching", with a limit on its work.

use ficus_syntax::{Literal, Pattern, PatternKind, deep};

use crate::solver::{Conflict, Solver};

/// A pattern that fits only values that none of these fits. They must be of one type.
pub(crate) fn uncovered<'p>(
    patterns: impl Iterator<Item = &'p Pattern> + Clone,
    solver: &mut Solver,
) -> Result<Option<Pattern>, Conflict> {
    if patterns.clone().any(fits_everything) {
        return Ok(None);
    }
    let rows = patterns.map(|pattern| vec![Cell::Pattern(pattern)]);
    Ok(missing(rows.collect(), 1, solver)?.and_then(|mut row| row.pop()))
}

/// The columns that are left of one pattern, the next one last.
type Row<'p> = Vec<Cell<'p>>;

#[derive(Clone, Copy)]
enum Cell<'p> {
    Any,
    Pattern(&'p Pattern),
    /// The rest of `[p; p; …]`.
    Items(&'p [Pattern]),
}

#[derive(Clone, Copy, PartialEq)]
enum Constructor {
    Bool(bool),
    /// Some integer. No finite set of them is complete.
    Int,
    Pair,
    Inl,
    Inr,
    None,
    Some,
    Nil,
    Cons,
}

fn fits_everything(pattern: &Pattern) -> bool {
    deep(|| match pattern.kind() {
        PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Literal(Literal::Unit) => true,
        PatternKind::Pair(first, second) => fits_everything(first) && fits_everything(second),
        PatternKind::Annotated(inner, _) => fits_everything(inner),
        _ => false,
    })
}

fn missing(
    mut rows: Vec<Row<'_>>,
    width: usize,
    solver: &mut Solver,
) -> Result<Option<Vec<Pattern>>, Conflict> {
    if rows.is_empty() {
        return Ok(Some(vec![PatternKind::Wildcard.into(); width]));
    }
    if width == 0 {
        return Ok(None);
    }
    solver.spend(rows.len())?;
    let first = rows.iter().find_map(|row| row.last()?.head());
    let family = first.map_or(&[][..], |(constructor, _)| constructor.family());
    if family.is_empty() {
        rows.retain_mut(|row| row.pop().and_then(Cell::head).is_none());
        let mut example = deep(|| missing(rows, width - 1, solver))?;
        if let Some(example) = &mut example {
            example.push(PatternKind::Wildcard.into());
        }
        return Ok(example);
    }
    // If a constructor is absent, the rows that fit it fit every other one too, so it is enough.
    let is_absent = |constructor: &&Constructor| {
        let mut heads = rows.iter().filter_map(|row| row.last()?.head());
        !heads.any(|(head, _)| head.fits(**constructor))
    };
    let family = family
        .iter()
        .find(is_absent)
        .map_or(family, std::slice::from_ref);
    for (index, &constructor) in family.iter().enumerate() {
        let mut fitting = if index + 1 == family.len() {
            std::mem::take(&mut rows)
        } else {
            solver.spend(rows.len() * width)?;
            rows.clone()
        };
        fitting.retain_mut(|row| constructor.specialise(row));
        let width = width - 1 + constructor.arity();
        if let Some(mut example) = deep(|| missing(fitting, width, solver))? {
            constructor.rebuild(&mut example);
            return Ok(Some(example));
        }
    }
    Ok(None)
}

impl<'p> Cell<'p> {
    /// Its constructor and the patterns under that, or `None` if it fits any constructor.
    fn head(mut self) -> Option<(Constructor, [Cell<'p>; 2])> {
        let leaf = |constructor| Some((constructor, [Cell::Any; 2]));
        let one = |constructor, inner| Some((constructor, [Cell::Pattern(inner), Cell::Any]));
        let two =
            |constructor, parts: [&'p Pattern; 2]| Some((constructor, parts.map(Cell::Pattern)));
        loop {
            let pattern = match self {
                Cell::Any => return None,
                Cell::Items([]) => return leaf(Constructor::Nil),
                Cell::Items([head, tail @ ..]) => {
                    return Some((Constructor::Cons, [Cell::Pattern(head), Cell::Items(tail)]));
                }
                Cell::Pattern(pattern) => pattern,
            };
            self = match pattern.kind() {
                PatternKind::Annotated(inner, _) => Cell::Pattern(inner),
                PatternKind::List(items) => Cell::Items(items),
                PatternKind::Wildcard | PatternKind::Var(_) => Cell::Any,
                PatternKind::Literal(Literal::Unit) => Cell::Any,
                PatternKind::Literal(Literal::Bool(truth)) => {
                    return leaf(Constructor::Bool(*truth));
                }
                PatternKind::Literal(Literal::None) => return leaf(Constructor::None),
                PatternKind::Literal(_) => return leaf(Constructor::Int),
                PatternKind::Inl(inner) => return one(Constructor::Inl, inner),
                PatternKind::Inr(inner) => return one(Constructor::Inr, inner),
                PatternKind::Some(inner) => return one(Constructor::Some, inner),
                PatternKind::Pair(first, second) => return two(Constructor::Pair, [first, second]),
                PatternKind::Cons(head, tail) => return two(Constructor::Cons, [head, tail]),
            };
        }
    }
}

impl Constructor {
    /// The constructors of its type, in its spelling; none if they are endless.
    fn family(self) -> &'static [Constructor] {
        use Constructor::*;
        match self {
            Int => &[],
            Bool(_) => &[Bool(false), Bool(true)],
            Pair => &[Pair],
            Inl | Inr => &[Inl, Inr],
            None | Some => &[None, Some],
            Nil | Cons => &[Nil, Cons],
        }
    }

    fn arity(self) -> usize {
        use Constructor::*;
        match self {
            Bool(_) | Int | Nil => 0,
            Inl | Inr | None | Some => 1,
            Pair | Cons => 2,
        }
    }

    fn fits(self, other: Constructor) -> bool {
        use Constructor::*;
        self == other
            || matches!(
                (self, other),
                (None, Inl) | (Inl, None) | (Some, Inr) | (Inr, Some)
            )
    }

    /// Replaces the row's next column by what is under this constructor, if it fits.
    fn specialise(self, row: &mut Row<'_>) -> bool {
        let (head, parts) = row
            .pop()
            .and_then(Cell::head)
            .unwrap_or((self, [Cell::Any; 2]));
        row.extend(parts[..self.arity()].iter().rev());
        head.fits(self)
    }

    /// Undoes [`Constructor::specialise`] on an example.
    fn rebuild(self, example: &mut Vec<Pattern>) {
        let mut part = || example.pop().unwrap_or(PatternKind::Wildcard.into());
        let kind = match self {
            Constructor::Bool(truth) => PatternKind::Literal(Literal::Bool(truth)),
            Constructor::Int => PatternKind::Wildcard,
            Constructor::Pair => PatternKind::Pair(part(), part()),
            Constructor::Inl => PatternKind::Inl(part()),
            Constructor::Inr => PatternKind::Inr(part()),
            Constructor::None => {
                part();
                PatternKind::Literal(Literal::None)
            }
            Constructor::Some => PatternKind::Some(part()),
            Constructor::Nil => PatternKind::List(Vec::new()),
            Constructor::Cons => PatternKind::Cons(part(), part()),
        };
        example.push(kind.into());
    }
}
