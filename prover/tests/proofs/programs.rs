//! Random programs, as text. They are typed and they end, but they may fail an assertion or a pattern.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// Each form has a letter for its type: `I` is `int`, `B` is `bool`, `U` is `unit`, `R` is `ref int`, `P` is
/// `int * bool`, `S` is `int + bool` and `F` is `int -> int`. A letter in a form stands for a term of that
/// type. Few names are used, so that they are often shadowed.
const FORMS: [(char, &[&str]); 7] = [
    (
        'I',
        &[
            "I + I",
            "I - I",
            "I * I",
            "I / I",
            "I mod I",
            "I / -3",
            "I mod 4",
            "I mod -2",
            "(4 * I + 6) / 2",
            "-I",
            "if B then I else I",
            "let x = I in I",
            "let (y, b) = P in I",
            "let (x, x) = (I, I) in I",
            "let r = R in I",
            "let f = F in I",
            "U; I",
            "F I",
            "(fun x y -> I) I I",
            "fst P",
            "!R",
            "faa R I",
            "xchg R I",
            "match I with 0 -> I | 1 -> I | y -> I end",
            "match S with inl 0 -> I | inr true -> I | inl x -> I | inr b -> I end",
            "match (S, P) with (inl y, (_, true)) -> I | (_, (x, false)) -> I end",
            "match [I; I] with [x] -> I | x :: y :: _ -> I | _ -> I end",
            "let rec go n x = if n <= 0 then x else go (n - 1) I - n in go 2 I",
        ],
    ),
    (
        'B',
        &[
            "I < I",
            "I <= I",
            "I > I",
            "I >= I",
            "I = I",
            "I <> I",
            "B = B",
            "R = R",
            "P = P",
            "S <> S",
            "(R, U) = (R, U)",
            "not B",
            "B && B",
            "B || B",
            "snd P",
            "cas R I I",
            "cas (ref R) R R",
        ],
    ),
    (
        'U',
        &[
            "R <- I",
            "r <- I",
            "assert (B || B)",
            "if B then U",
            "ignore I",
            "observe I",
        ],
    ),
    ('R', &["ref I", "if B then R else R", "U; R", "!(ref R)"]),
    ('P', &["(I, B)", "cmpxchg R I I"]),
    ('S', &["inl I", "inr B", "if B then S else S"]),
    ('F', &["fun x -> I", "U; F", "let y = I in fun x -> I"]),
];

const LEAVES: [(char, &[&str]); 7] = [
    (
        'I',
        &[
            "x",
            "x",
            "y",
            "y",
            "!r",
            "faa r 1",
            "0",
            "1",
            "2",
            "-1",
            "7",
            "-7",
            "9223372036854775807",
            "-9223372036854775808",
            "340282366920938463463374607431768211457",
        ],
    ),
    ('B', &["true", "false", "b", "x < y"]),
    ('U', &["()", "r <- 2 * !r"]),
    ('R', &["r", "r", "s", "ref 0"]),
    ('P', &["(x, b)", "(0, true)"]),
    ('S', &["inl x", "inl 0", "inr b"]),
    ('F', &["f", "fun y -> x - y"]),
];

pub struct Programs {
    pub random: SmallRng,
    has_picks: bool,
}

impl Programs {
    pub fn new(seed: u64, has_picks: bool) -> Programs {
        let random = SmallRng::seed_from_u64(seed);
        Programs { random, has_picks }
    }

    /// A term whose free variables are the integers `x` and `y`. It returns data, with what its cells hold.
    pub fn body(&mut self, depth: u32) -> String {
        let form = ["I", "I", "(I, B)", "(S, P)"]
            .choose(&mut self.random)
            .unwrap();
        format!(
            "let r = ref y in let s = ref 3 in let b = true in let f = fun n -> faa s n in \
             let result = {} in (result, !r, !s)",
            self.expand(form, depth)
        )
    }

    fn expand(&mut self, form: &str, depth: u32) -> String {
        let part = |letter: char| match letter.is_ascii_uppercase() {
            true => format!("({})", self.term(letter, depth)),
            false => letter.to_string(),
        };
        form.chars().map(part).collect()
    }

    fn term(&mut self, ty: char, depth: u32) -> String {
        if ty == 'B' && self.has_picks && self.random.random_ratio(1, 4) {
            return "pick".to_owned();
        }
        let is_leaf = depth == 0 || self.random.random_ratio(1, 8);
        let table = if is_leaf { LEAVES } else { FORMS };
        let (_, forms) = table.iter().find(|row| row.0 == ty).unwrap();
        let form = forms.choose(&mut self.random).unwrap();
        self.expand(form, depth.saturating_sub(1))
    }
}
