//! The forms that bind names: definitions, functions and arms.

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Alias, Diagnostic, Expr, ExprKind, Handler, Name, Pattern, PatternKind, Span};

impl Parser<'_> {
    /// What follows `let`, up to `in`.
    pub(super) fn binding(&mut self) -> Parsed<(Pattern, Expr)> {
        self.nested(|parser| {
            let recursive = parser.eat(Token::Rec);
            let is_function = parser.peek() == Token::Name
                && parser.peek_constructor().is_none()
                && Self::starts_atomic_pattern(parser.peek_second());
            if recursive || is_function {
                return parser.function_binding(recursive);
            }
            let start = parser.span();
            let pattern = parser.pattern()?;
            parser.rest_of_binding(start, pattern)
        })
    }

    /// `[: τ] = e`, after a pattern.
    pub(super) fn rest_of_binding(
        &mut self,
        start: Span,
        mut pattern: Pattern,
    ) -> Parsed<(Pattern, Expr)> {
        if let Some(ty) = self.annotation()? {
            pattern = self.node(start, PatternKind::Annotated(pattern, ty));
        }
        self.defining_sign()?;
        Ok((pattern, self.expression()?))
    }

    pub(super) fn defining_sign(&mut self) -> Parsed<()> {
        if self.eat(Token::Assign) {
            Ok(())
        } else {
            self.expect(Token::Equal, "`=`")
        }
    }

    fn function_binding(&mut self, recursive: bool) -> Parsed<(Pattern, Expr)> {
        let start = self.span();
        let name = self.binder("the name of a function")?;
        let pattern = self.node(start, PatternKind::Var(name.clone()));
        if !Self::starts_atomic_pattern(self.peek()) {
            let (pattern, value) = self.rest_of_binding(start, pattern)?;
            return Ok((pattern, named_function(name, &value)?));
        }
        let parameters = self.parameters(start)?;
        let result = self.annotation()?;
        self.defining_sign()?;
        let body_start = self.span();
        let mut body = self.expression()?;
        if let Some(ty) = result {
            body = self.node(body_start, ExprKind::Annotated(body, ty));
        }
        Ok((
            pattern,
            self.curried(recursive.then_some(name), parameters, body),
        ))
    }

    /// One parameter or more, each with the start of the function that takes it.
    fn parameters(&mut self, start: Span) -> Parsed<Vec<(Span, Pattern)>> {
        let mut parameters = vec![(start, self.atomic_pattern()?)];
        while Self::starts_atomic_pattern(self.peek()) {
            self.deepen()?;
            parameters.push((self.span(), self.atomic_pattern()?));
        }
        Ok(parameters)
    }

    fn curried(&self, name: Option<Name>, parameters: Vec<(Span, Pattern)>, body: Expr) -> Expr {
        let parameters = parameters.into_iter().enumerate().rev();
        parameters.fold(body, |body, (index, (start, parameter))| {
            let name = name.clone().filter(|_| index == 0);
            self.node(start, ExprKind::Fun(name, parameter, body))
        })
    }

    /// What follows `type`, up to `in`.
    pub(super) fn alias(&mut self) -> Parsed<Alias> {
        let name = self.name("the name of a type")?;
        let mut parameters = Vec::new();
        while self.peek() == Token::Name {
            parameters.push(self.name("a type variable")?);
        }
        self.defining_sign()?;
        Ok(Alias {
            name,
            parameters,
            body: self.ty()?,
        })
    }

    /// `fun p… -> e` or `rec f p… -> e`
    pub(super) fn function(&mut self) -> Parsed<Expr> {
        let recursive = self.peek() == Token::Rec;
        let start = self.advance();
        let is_named = recursive && !self.eat(Token::Underscore);
        let name = is_named
            .then(|| self.binder("the name of a function"))
            .transpose()?;
        let parameters = self.parameters(start)?;
        let body = self.function_body()?;
        Ok(self.curried(name, parameters, body))
    }

    pub(super) fn function_body(&mut self) -> Parsed<Expr> {
        if !self.eat(Token::Dot) && !self.eat(Token::Arrow) {
            let error = self.unexpected("`->`");
            return Err(match self.peek() {
                Token::Colon => {
                    error.hint("a parameter with a type needs brackets: `fun (x : int) -> …`")
                }
                _ => error,
            });
        }
        self.expression()
    }

    /// `match e with …`
    pub(super) fn matching(&mut self) -> Parsed<Expr> {
        let (start, scrutinee) = self.up_to_arms()?;
        let mut arms = vec![self.arm()?];
        while self.eat(Token::Bar) {
            arms.push(self.arm()?);
        }
        self.eat(Token::End);
        Ok(self.node(start, ExprKind::Match(scrutinee, arms)))
    }

    fn up_to_arms(&mut self) -> Parsed<(Span, Expr)> {
        let start = self.advance();
        let subject = self.expression()?;
        self.close(Token::With, "`with`", start)?;
        self.eat(Token::Bar);
        Ok((start, subject))
    }

    fn arm(&mut self) -> Parsed<(Pattern, Expr)> {
        let pattern = self.pattern()?;
        if self.peek() == Token::Bar {
            return Err(self
                .unexpected("`->`")
                .hint("each pattern takes an arm of its own"));
        }
        self.expect(Token::Arrow, "`->`")?;
        Ok((pattern, self.expression()?))
    }

    /// `try e with …` or `deep-try e with …`
    pub(super) fn handling(&mut self) -> Parsed<Expr> {
        let deep = self.peek() == Token::DeepTry;
        let (start, body) = self.up_to_arms()?;
        let mut return_arm = None;
        if self.eat(Token::Ret) {
            return_arm = Some(self.arm()?);
            self.handler_token(Token::Bar, "`|` and an arm for effects")?;
        }
        let effect = self.atomic_pattern()?;
        let continuation = self
            .atomic_pattern()
            .map_err(|error| error.hint(HANDLER_SHAPE))?;
        self.handler_token(Token::Arrow, "`->`")?;
        let on_effect = self.expression()?;
        let (result, on_return) = match return_arm {
            Some(arm) => arm,
            None => {
                self.handler_token(Token::Bar, "`| ret`")?;
                self.handler_token(Token::Ret, "`ret`")?;
                self.arm()?
            }
        };
        self.eat(Token::End);
        let handler = Handler {
            deep,
            effect,
            continuation,
            on_effect,
            result,
            on_return,
        };
        Ok(self.node(start, ExprKind::Try(body, handler)))
    }

    fn handler_token(&mut self, token: Token, expected: &str) -> Parsed<()> {
        self.expect(token, expected)
            .map_err(|error| error.hint(HANDLER_SHAPE))
    }
}

const HANDLER_SHAPE: &str = "a handler has two arms, `try e with v k -> … | ret v -> …`, and a `match` in the first needs `end`";

/// Gives the `fun` of `let rec f = fun …` its name.
pub(super) fn named_function(name: Name, value: &Expr) -> Parsed<Expr> {
    match value.kind() {
        ExprKind::Fun(None, parameter, body) => Ok(Expr::new(
            ExprKind::Fun(Some(name), parameter.clone(), body.clone()),
            value.span(),
        )),
        _ => Err(Diagnostic::new("`let rec` defines only functions")
            .at(value.span(), "this is not a `fun`")
            .hint(format!(
                "give it a parameter, `let rec {name} () = …`, or leave out `rec`"
            ))),
    }
}
