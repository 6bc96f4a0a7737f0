"""Generates well-typed OCaml programs from the rules of grammar.toml, which says how to read them."""

import ast
import random
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
GRAMMAR = tomllib.loads((HERE / "grammar.toml").read_text())
HOLE = re.compile(r"<<(.*?)>>")
DEFINITIONS = 3
DEPTH = 3

ANY, DATA = ("a", "b"), ("c", "d")
# Their values cannot be compared, or can hold code.
NOT_DATA = {"fun", "lazy", "exn"}
# The toplevel does not show what they hold, or shows it by means that no other tool has.
NOT_SHOWN = {"fun", "lazy", "atomic"}


@dataclass(frozen=True)
class Type:
    name: str
    parts: tuple["Type", ...] = ()

    def __str__(self) -> str:
        return str(GRAMMAR["types"][self.name]).format(*self.parts)

    def walk(self) -> Iterator["Type"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def avoids(self, names: set[str]) -> bool:
        return all(each.name not in names for each in self.walk())


Choices = dict[str, Type]
Scope = tuple[tuple[str, Type], ...]


@dataclass(frozen=True)
class Rule:
    construct: str
    result: Type
    template: str


@cache
def parse_type(text: str) -> Type:
    match ast.parse(text.strip(), mode="eval").body:
        case ast.Call(ast.Name(name), parts):
            return Type(name, tuple(parse_type(ast.unparse(part)) for part in parts))
        case _:
            return Type(text.strip())


def parse_rules(construct: str, text: str) -> list[Rule]:
    entries = (entry.split(" = ", 1) for entry in re.split(r"\n(?! )", text.strip()))
    return [Rule(construct, parse_type(result), template) for result, template in entries]


LEAVES = parse_rules("leaves", GRAMMAR["leaves"])
RULES = [rule for construct, text in GRAMMAR["constructs"].items() for rule in parse_rules(construct, text)]


def fits(pattern: Type, goal: Type, choices: Choices) -> bool:
    if pattern.name in ANY + DATA:
        return (pattern.name in ANY or goal.avoids(NOT_DATA)) and choices.setdefault(pattern.name, goal) == goal
    return pattern.name == goal.name and all(fits(*pair, choices) for pair in zip(pattern.parts, goal.parts))


@cache
def rules_for(goal: Type, is_leaf: bool) -> list[Rule]:
    return [rule for rule in (LEAVES if is_leaf else RULES) if fits(rule.result, goal, {})]


class Generator:
    """Writes one program, and counts the rules that it takes."""

    def __init__(self, seed: int, counts: Counter[Rule]) -> None:
        self.random = random.Random(seed)
        self.counts = counts
        self.numbers = 0

    def program(self) -> str:
        scope: Scope = ()
        lines = [(HERE / "prelude.ml").read_text()]
        for index in range(DEFINITIONS):
            ty = self.some_type(2, set(), ())
            lines.append(f"let g{index} : {ty} = try {self.term(ty, scope, 1)} with _ -> {self.leaf(ty, ())}")
            scope += ((f"g{index}", ty),)
        shown = [name for name, ty in scope if ty.avoids(NOT_SHOWN)]
        for index in range(DEFINITIONS):
            ty = self.some_type(2, NOT_SHOWN, scope)
            term = self.term(ty, scope, DEPTH)
            lines.append(f"let r{index} : ({ty}, exn) result = try Ok {term} with e -> Error (tame e)")
            shown.append(f"r{index}")
        return "\n".join([*lines, f"let result = ({', '.join(shown)}, !log)\n"])

    def some_type(self, depth: int, avoided: set[str], scope: Scope) -> Type:
        known = [part for _, ty in scope for part in ty.walk() if part.avoids(avoided)]
        if known and self.random.random() < 0.5:
            return self.random.choice(known)
        if self.random.random() < 0.25:
            return Type("int")
        arities = {name: spelling.count("{}") for name, spelling in GRAMMAR["types"].items() if name not in avoided}
        name = self.random.choice([name for name, arity in arities.items() if depth > 0 or arity == 0])
        return Type(name, tuple(self.some_type(depth - 1, avoided, ()) for _ in range(arities[name])))

    def number(self) -> int:
        self.numbers += 1
        return self.numbers

    def term(self, goal: Type, scope: Scope, depth: int) -> str:
        if depth <= 0 or (depth < DEPTH and self.random.random() < 0.15):
            text = self.leaf(goal, scope)
        else:
            # The rules that give any type would crowd out the rest.
            rules = rules_for(goal, False)
            own = [rule for rule in rules if rule.result.name == goal.name]
            rule = self.random.choice(own if own and self.random.random() < 0.5 else rules)
            self.counts[rule] += 1
            text = self.expand(rule, goal, scope, depth - 1)
        return f"(mark {self.number()}; {text})" if self.random.random() < 0.25 else text

    def leaf(self, goal: Type, scope: Scope) -> str:
        names = [name for name, ty in scope if ty == goal]
        if names and self.random.random() < 0.7:
            return self.random.choice(names + names[-2:])
        return self.expand(self.random.choice(rules_for(goal, True)), goal, scope, 0)

    def expand(self, rule: Rule, goal: Type, scope: Scope, depth: int) -> str:
        choices: Choices = {}
        fits(rule.result, goal, choices)

        def chosen(ty: Type) -> Type:
            if ty.name not in ANY + DATA:
                return Type(ty.name, tuple(map(chosen, ty.parts)))
            if ty.name not in choices:
                choices[ty.name] = self.some_type(1, NOT_DATA if ty.name in DATA else set(), scope)
            return choices[ty.name]

        def fill(hole: re.Match[str]) -> str:
            match hole[1].split(" ", 1):
                case ["type", ty]:
                    return str(chosen(parse_type(ty)))
                case ["any", words]:
                    return self.random.choice(words.split(" | "))
            wanted, *bound = hole[1].split(";")
            added = tuple((name.strip(), chosen(parse_type(ty))) for name, ty in (each.split(":") for each in bound))
            return self.term(chosen(parse_type(wanted)), scope + added, depth)

        template = re.sub(r"\$(\w+)", rf"\g<1>_{self.number()}", rule.template)
        return f"({HOLE.sub(fill, template)})"
