//! Where a thread is in the term. Generated code has no place, and takes that of its caller.

use ficus_syntax::Span;

use super::{Site, Vm};
use crate::value::{Origin, Point, Value};

/// The most frames that are looked at.
const CALLERS: usize = 256;

impl Vm {
    /// That of the last instruction.
    pub fn place(&self) -> Span {
        let (function, pc) = self.last;
        self.first_place(std::iter::once(Point::Code { function, pc }).chain(self.points()))
    }

    /// That of the innermost call of the running thread.
    pub fn place_of_call(&self) -> Span {
        self.first_place(self.points())
    }

    /// That of a suspended thread.
    pub fn place_of_thread(&self, template: u32) -> Span {
        self.first_place(self.points_of_thread(template))
    }

    /// The points of a suspended thread's frames, innermost first.
    pub fn points_of_thread(&self, template: u32) -> impl Iterator<Item = Point> {
        let stack = self.store.fields(Value::Old(template)).first().copied();
        let below = |frame: &Value| self.store.open(*frame).map(|(_, fields)| fields[0]);
        std::iter::successors(stack, below).filter_map(|frame| self.point_of(frame))
    }

    /// That of an instruction that compares.
    pub fn place_of_site(&self, Site { function, pc }: Site) -> Span {
        self.code.term.functions[function as usize].instructions[pc as usize].span
    }

    fn first_place(&self, points: impl Iterator<Item = Point>) -> Span {
        let mut places = points.take(CALLERS).map_while(|point| match point {
            Point::Code { function, pc } if function.origin == Origin::Term => {
                Some(self.code.function(function).instructions[pc as usize].span)
            }
            Point::Handler { .. } | Point::Folded => Some(Span::NONE),
            Point::Code { .. } | Point::Marker(_) => None,
        });
        places
            .find(|&span| span != Span::NONE)
            .unwrap_or(Span::NONE)
    }
}
