//! The functions that are always in scope.

macro_rules! builtins {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:literal,)*) => {
        /// A curried function that a variable names when no binding shadows it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $(#[$doc])* $variant,)*
        }

        impl Builtin {
            /// Every built-in function.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            /// The built-in function of this name.
            pub fn named(name: &str) -> Option<Builtin> {
                match name {
                    $($name => Some(Builtin::$variant),)*
                    _ => None,
                }
            }

            /// Its name in source text.
            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $name,)*
                }
            }

            /// How many arguments it takes before it acts.
            pub fn arity(self) -> usize {
                match self {
                    $(Builtin::$variant => $arity,)*
                }
            }
        }
    };
}

builtins! {
    Fst "fst" 1,
    Snd "snd" 1,
    Not "not" 1,
    Ignore "ignore" 1,
    Diverge "diverge" 1,
    Ref "ref" 1,
    Inl "inl" 1,
    Inr "inr" 1,
    Some "Some" 1,
    Free "free" 1,
    Cas "cas" 3,
    Cmpxchg "cmpxchg" 3,
    Faa "faa" 2,
    Xchg "xchg" 2,
    /// (untyped) gives `#unit`, `#bool`, `#int`, `#loc`, `#tag`, `#pair`, `#inl`, `#inr` or `#fun`.
    ShapeOf "shape_of" 1,
    /// (untyped) ends the run as an error of the program, which its argument describes.
    Fault "fault" 1,
    /// (untyped, for stacks) marks an integer as a location, so that it prints as one.
    AsLocation "as_location" 1,
    /// (untyped, for stacks) puts a value somewhere in a list, so that equal bags are equal states.
    BagAdd "bag_add" 2,
    /// (untyped) is `cmpxchg`, but fails where that reaches a function, or compares a location
    /// with an integer.
    ExactCmpxchg "exact_cmpxchg" 3,
    /// (untyped) is `faa`, but is stuck on a cell that holds a location.
    ExactFaa "exact_faa" 2,
}

impl Builtin {
    /// Whether it is an atomic operation that keeps locations and integers apart.
    pub fn is_exact(self) -> bool {
        matches!(self, Builtin::ExactCmpxchg | Builtin::ExactFaa)
    }

    /// Whether a program may bind this name to something else.
    pub fn can_be_shadowed(self) -> bool {
        !matches!(
            self,
            Builtin::Ref | Builtin::Inl | Builtin::Inr | Builtin::Some
        )
    }
}
