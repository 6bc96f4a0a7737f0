//! Notations as Rocq declares them, and the grammar that those in scope make together.

use ficus_syntax::Name;

use super::lexer::is_name;

/// The level of a whole term.
pub(super) const TOP: u32 = 200;

/// The keywords of the forms that the parser knows by itself, and of ReLoC's judgements.
const FIXED_KEYWORDS: &[&str] = &[
    "(",
    ")",
    ",",
    ":",
    ":=",
    "%",
    "@",
    "<>",
    "λ:",
    "rec:",
    "let",
    "in",
    "<<",
    "≤ctx≤",
    "=ctx=",
    "≤log≤",
    "<=",
    ">=",
    "->",
    "::",
    "++",
    "!!",
    "[",
    "]",
    ";",
    "{|",
    "as",
    "then",
    "else",
    "with",
    "end",
    "|",
    "=>",
    "return",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Keyword(Name),
    Operand,
}

/// The notations that the parser knows by itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BuiltIn {
    Function,
    Tuple,
    Unit,
    List,
    Number,
    Text,
}

/// The left side of a `Notation`, with what its modifiers say about levels.
#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub symbols: Vec<Symbol>,
    /// The names of the operands, in order.
    pub operands: Vec<Name>,
    pub level: Option<u32>,
    pub right_associative: bool,
    /// Operands with a level of their own; `None` is `at next level`.
    pub operand_levels: Vec<(Name, Option<u32>)>,
}

impl Shape {
    /// The shape of a pattern such as `'if:' c 'then' a 'else' b`.
    pub fn of(pattern: &str) -> Shape {
        let mut shape = Shape::default();
        for word in pattern.split_whitespace() {
            let quoted = word.strip_prefix('\'').and_then(|w| w.strip_suffix('\''));
            if is_name(word) {
                shape.symbols.push(Symbol::Operand);
                shape.operands.push(word.into());
            } else {
                let keyword = quoted.filter(|inner| !inner.is_empty()).unwrap_or(word);
                shape.symbols.push(Symbol::Keyword(keyword.into()));
            }
        }
        shape
    }

    /// The form that this would redefine, of those that the parser knows by itself.
    pub fn built_in(&self) -> Option<BuiltIn> {
        let mut words = self.symbols.iter().map(|symbol| match symbol {
            Symbol::Keyword(word) => &**word,
            Symbol::Operand => "",
        });
        Some(match (words.next()?, words.next(), words.next()) {
            ("λ:" | "rec:", ..) => BuiltIn::Function,
            ("(", Some(""), Some(",")) if self.symbols.len() == 5 || self.is_recursive() => {
                BuiltIn::Tuple
            }
            ("()", None, _) | ("(", Some(")"), None) => BuiltIn::Unit,
            ("[", Some(""), Some(";")) if self.is_recursive() => BuiltIn::List,
            ("\"", None, _) => BuiltIn::Text,
            (word, None, _) if word.parse::<u64>().is_ok() => BuiltIn::Number,
            _ => return None,
        })
    }

    pub fn is_recursive(&self) -> bool {
        self.symbols.contains(&Symbol::Keyword("..".into()))
    }

    /// The level at which each symbol is parsed, if it is an operand.
    fn symbol_levels(&self, level: u32) -> Vec<u32> {
        let next = level.saturating_sub(1);
        let mut operands = self.operands.iter();
        let levels = self.symbols.iter().enumerate().map(|(index, symbol)| {
            let name = (*symbol == Symbol::Operand).then(|| operands.next());
            let stated = self.operand_levels.iter();
            let mut stated = stated.filter(|(operand, _)| Some(operand) == name.flatten());
            match stated.next() {
                Some((_, stated)) => stated.unwrap_or(next),
                None if index + 1 < self.symbols.len() => TOP,
                None if self.right_associative => level,
                None => next,
            }
        });
        levels.collect()
    }
}

/// One way of writing, and the notations that give it a meaning.
pub(super) struct Rule {
    pub symbols: Vec<Symbol>,
    /// `None` when it was reserved in a file that is not read.
    pub level: Option<u32>,
    pub symbol_levels: Vec<u32>,
    /// The declarations, latest first.
    pub meanings: Vec<usize>,
}

pub(super) struct Grammar {
    pub rules: Vec<Rule>,
    /// The words that are not names, longest first.
    pub keywords: Vec<Name>,
}

impl Grammar {
    /// The grammar of these declarations, given earliest first. One with no meaning only fixes
    /// the levels.
    pub fn of<'a>(declarations: impl Iterator<Item = (&'a Shape, Option<usize>)>) -> Grammar {
        let mut rules: Vec<Rule> = Vec::new();
        for (shape, meaning) in declarations {
            let known = rules.iter().position(|rule| rule.symbols == shape.symbols);
            let index = known.unwrap_or_else(|| {
                let ends = [shape.symbols.first(), shape.symbols.last()];
                let closed = !ends.contains(&Some(&Symbol::Operand));
                let level = shape.level.or(closed.then_some(0));
                rules.push(Rule {
                    symbols: shape.symbols.clone(),
                    level,
                    symbol_levels: shape.symbol_levels(level.unwrap_or(0)),
                    meanings: Vec::new(),
                });
                rules.len() - 1
            });
            rules[index].meanings.splice(0..0, meaning);
        }
        rules.retain(|rule| !rule.meanings.is_empty());

        let mut keywords: Vec<Name> = FIXED_KEYWORDS.iter().map(|&word| word.into()).collect();
        for rule in &rules {
            for (index, symbol) in rule.symbols.iter().enumerate() {
                // The `InjL` after `with` stays a name elsewhere.
                if let Symbol::Keyword(word) = symbol
                    && (!is_name(word) || index == 0 || rule.symbols[index - 1] == Symbol::Operand)
                {
                    keywords.push(word.clone());
                }
            }
        }
        keywords.sort_by(|a, b| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
        keywords.dedup();
        Grammar { rules, keywords }
    }

    /// Whether `keyword` is punctuation or part of a notation in scope.
    pub fn uses(&self, keyword: &str) -> bool {
        let symbol = Symbol::Keyword(keyword.into());
        ["(", ")", ",", ":="].contains(&keyword)
            || self.rules.iter().any(|rule| rule.symbols.contains(&symbol))
    }

    /// The rules that start with `keyword`, after an operand if `infix`.
    pub fn starting_with(&self, keyword: &str, infix: bool) -> Vec<&Rule> {
        let fits = |rule: &&Rule| match (&rule.symbols[..], infix) {
            ([Symbol::Keyword(first), ..], false)
            | ([Symbol::Operand, Symbol::Keyword(first), ..], true) => **first == *keyword,
            _ => false,
        };
        self.rules.iter().filter(fits).collect()
    }
}
