"""Random HeapLang programs, written as constructors. Iris's interpreter has no prophecies, so these have none."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

ARITHMETIC = ["PlusOp", "MinusOp", "MultOp", "QuotOp", "RemOp"]
BITWISE = ["AndOp", "OrOp", "XorOp"]
SHIFTS = ["ShiftLOp", "ShiftROp"]
ORDERS = ["LeOp", "LtOp"]
BINARY = [*ARITHMETIC, *BITWISE, *SHIFTS, *ORDERS, "EqOp", "OffsetOp"]
UNARY = ["NegOp", "MinusUnOp"]
CONSTRUCTS = [
    *BINARY,
    *UNARY,
    *("Val", "Var", "Rec", "App", "If", "Pair", "Fst", "Snd", "InjL", "InjR", "Case"),
    *("AllocN", "Free", "Load", "Store", "CmpXchg", "Xchg", "FAA", "Fork"),
    *("RecV", "PairV", "InjLV", "InjRV", "LitInt", "LitBool", "LitUnit", "LitPoison"),
    *("an unbound variable", "a parameter named as its function", "a large array"),
]
# Few, so that they clash. Most mean something to FicusLang or to the translation.
NAMES = ["x", "f", "it", "it_1", "_", "ref", "fst", "None", "pick", "heaplang_equal"]
NUMBERS = [0, 0, 0, 1, 1, 2, 3, 5, -1, -2, -7, 12, 255, 2**63 - 1, -(2**63), 2**64 + 3]
# Each array has at least this many cells.
CELLS = 3


@dataclass(frozen=True)
class Type:
    kind: str
    parts: tuple["Type", ...] = ()


INT, BOOL, UNIT = Type("int"), Type("bool"), Type("unit")
Scope = dict[str, Type]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.used: set[str] = set()
        # How often a term is of another type than the one that is wanted.
        self.mistakes = self.random.choice([0, 0, 0.01, 0.04])

    def program(self) -> str:
        return self.probe() if self.chance(0.45) else self.block({}, self.random.randint(2, 6))

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def node(self, name: str, *operands: str) -> str:
        self.used.add(name)
        family = "BinOp " if name in BINARY else "UnOp " if name in UNARY else ""
        return f"({family}{' '.join([name, *operands])})"

    def literal(self, name: str, *operands: str) -> str:
        return self.node("Val", f"(LitV {self.node(name, *operands)})")

    def number(self, number: int) -> str:
        return self.literal("LitInt", f"({number})%Z")

    def var(self, name: str) -> str:
        return self.node("Var", f'"{name}"')

    def rec(self, name: str | None, parameter: str | None, body: str, constructor: str = "Rec") -> str:
        if name is not None and name == parameter:
            self.used.add("a parameter named as its function")
        binders = ("BAnon" if binder is None else f'(BNamed "{binder}")' for binder in (name, parameter))
        return self.node(constructor, *binders, body)

    def let(self, name: str | None, bound: str, body: str) -> str:
        return self.node("App", self.rec(None, name, body), bound)

    def array(self, contents: str) -> str:
        count = self.random.choice([CELLS, CELLS, CELLS + 1, 64, 65, 131])
        if count > 64:
            self.used.add("a large array")
        return self.node("AllocN", self.number(count), contents)

    def value(self, depth: int) -> str:
        """Any closed `val`."""
        kind = self.random.choice(["literal"] * 3 + (["RecV", "PairV", "InjLV", "InjRV"] if depth else []))
        if kind == "RecV":
            return self.rec(None, "x", self.var(self.random.choice("xl")), kind)
        if kind != "literal":
            return self.node(kind, *(self.value(depth - 1) for _ in range(2 if kind == "PairV" else 1)))
        small = f"{self.random.randint(0, 3)}%Z"
        literals = [["LitInt", small], ["LitInt", small], ["LitBool", "true"], ["LitUnit"], ["LitPoison"]]
        return f"(LitV {self.node(*self.random.choice(literals))})"

    def sample(self) -> str:
        """A value of any kind, in the scope of a probe. Its kind may be hidden from the translation."""
        choices: list[Callable[[], str]] = [
            lambda: self.node("Val", self.value(2)),
            lambda: self.number(self.random.randint(0, 3)),
            lambda: self.var(self.random.choice("la")),
            lambda: self.node("OffsetOp", self.var(self.random.choice("laa")), self.number(self.random.randint(-1, 3))),
            lambda: self.node(self.random.choice(["InjL", "InjR"]), self.sample()),
        ]
        sample = self.random.choices(choices, [5, 3, 3, 2, 2])[0]()
        return (
            self.let("x", sample, self.node("Fst", self.node("Pair", *[self.var("x")] * 2)))
            if self.chance(0.4)
            else sample
        )

    def probe(self) -> str:
        """One operation on operands of any kinds, and then what it left in the cell `c`."""
        contents, cell = self.sample(), self.var("c")
        alike = contents if self.chance(0.3) else self.sample()
        choices: list[Callable[[], str]] = [
            lambda: self.node("CmpXchg", cell, alike, self.sample()),
            lambda: self.node("Snd", self.node("CmpXchg", cell, alike, self.sample())),
            lambda: self.node("EqOp", contents, alike),
            lambda: self.node(self.random.choice(BINARY), contents, alike),
            lambda: self.node(self.random.choice(["FAA", "Xchg", "Store"]), cell, self.sample()),
            lambda: self.node(self.random.choice([*UNARY, "Fst", "Snd", "Load", "Free"]), contents),
            lambda: self.node(self.random.choice(["App", "AllocN", "Store", "Xchg", "FAA"]), contents, alike),
            lambda: self.node(self.random.choice(["If", "Case", "CmpXchg"]), contents, self.sample(), self.sample()),
        ]
        step = self.random.choices(choices, [4, 2, 4, 3, 3, 3, 2, 1])[0]()
        if self.chance(0.08):
            step = self.let(None, self.node("Free", self.var(self.random.choice("cla"))), step)
        body = self.node("Pair", self.node("Load", cell), step)
        body = self.let("c", self.node("AllocN", self.number(1), contents), body)
        body = self.let("a", self.array(self.number(8)), body)
        return self.let("l", self.node("AllocN", self.number(1), self.number(9)), body)

    def type(self, depth: int = 2) -> Type:
        if depth == 0 or self.chance(0.45):
            return self.random.choice([INT, INT, INT, BOOL, UNIT])
        kind = self.random.choice(["ref", "ref", "array", "pair", "sum", "fun"])
        return Type(kind, tuple(self.type(depth - 1) for _ in range(1 if kind in ("ref", "array") else 2)))

    def block(self, scope: Scope, length: int) -> str:
        """Some `let`s, and then what the variables hold."""
        if length > 0:
            name, ty = self.random.choice(NAMES), self.type()
            return self.let(name, self.expr(ty, scope, 3), self.block(scope | {name: ty}, length - 1))
        result = self.expr(INT, scope, 2)
        for name, ty in scope.items() if self.chance(0.7) else []:
            shown = self.node("Load", self.var(name)) if ty.kind in ("ref", "array") else self.var(name)
            result = self.node("Pair", shown, result)
        return result

    def expr(self, ty: Type, scope: Scope, depth: int) -> str:
        if self.chance(self.mistakes):
            if self.chance(0.3):
                name = self.random.choice(NAMES)
                self.used.update([] if name in scope else ["an unbound variable"])
                return self.var(name)
            ty = self.type()
        names = [name for name, own in scope.items() if own == ty]
        if names and self.chance(0.25 if depth > 0 and not ty.parts else 0.8):
            return self.var(self.random.choice(names))
        if depth <= 0 or self.chance(0.15):
            return self.introduction(ty, scope, depth - 1)
        return (self.operation if self.chance(0.6) else self.elimination)(ty, scope, depth - 1)

    def function(self, domain: Type, result: Type, scope: Scope, depth: int) -> str:
        parameter = self.random.choice(NAMES)
        name = self.random.choice([None, None, parameter, self.random.choice(NAMES)])
        is_value = self.chance(0.15)
        # A `val` sees nothing around it, which a mistake ignores.
        inner = ({} if is_value and not self.mistakes else scope) | {parameter: domain}
        body = self.expr(result, {key: ty for key, ty in inner.items() if key != name}, depth)
        if name is not None and name == parameter:
            # Tells the function from its argument.
            body = self.node("If", self.node("EqOp", self.var(name), self.number(0)), self.number(99), body)
        return (
            self.node("Val", self.rec(name, parameter, body, "RecV")) if is_value else self.rec(name, parameter, body)
        )

    def introduction(self, ty: Type, scope: Scope, depth: int) -> str:
        match ty.kind:
            case "int":
                return self.number(self.random.choice(NUMBERS))
            case "bool":
                return self.literal("LitBool", self.random.choice(["true", "false"]))
            case "unit":
                return self.literal("LitUnit")
            case "ref":
                return self.node("AllocN", self.number(1), self.expr(ty.parts[0], scope, depth))
            case "array":
                return self.array(self.expr(ty.parts[0], scope, depth))
            case "pair":
                return self.node("Pair", *(self.expr(part, scope, depth) for part in ty.parts))
            case "sum":
                side = self.random.randrange(2)
                return self.node(["InjL", "InjR"][side], self.expr(ty.parts[side], scope, depth))
            case _:
                return self.function(ty.parts[0], ty.parts[1], scope, depth)

    def pointer(self, contents: Type, scope: Scope, depth: int) -> str:
        array = Type("array", (contents,))
        if not self.chance(0.7 if array in scope.values() else 0.2):
            return self.expr(Type("ref", (contents,)), scope, depth)
        detour = self.random.choice([0, 1, 64, -5])
        away = self.node("OffsetOp", self.expr(array, scope, depth), self.number(detour))
        return self.node("OffsetOp", away, self.number(self.random.randrange(CELLS) - detour))

    def stored(self, scope: Scope) -> Type:
        """Most often the contents of a cell that is in scope."""
        return self.random.choice([INT, *(ty.parts[0] for ty in scope.values() if ty.kind in ("ref", "array"))])

    def operation(self, ty: Type, scope: Scope, depth: int) -> str:
        def term(ty: Type) -> str:
            return self.expr(ty, scope, depth)

        stored, pick = self.stored(scope), self.random.choice
        choices: dict[Type, list[Callable[[], str]]] = {
            INT: [
                *[lambda: self.node(pick(ARITHMETIC + BITWISE), term(INT), term(INT))] * 4,
                lambda: self.node(pick(SHIFTS), term(INT), self.node("RemOp", term(INT), self.number(70))),
                lambda: self.node(pick(UNARY), term(INT)),
                lambda: self.node("FAA", self.pointer(INT, scope, depth), term(INT)),
            ],
            BOOL: [
                lambda: self.node(pick(ORDERS), term(INT), term(INT)),
                lambda: self.node(pick(BITWISE), term(BOOL), term(BOOL)),
                lambda: self.node("NegOp", term(BOOL)),
                lambda: self.node("EqOp", term(stored), term(stored)),
                lambda: self.node(
                    "Snd", self.node("CmpXchg", self.pointer(stored, scope, depth), term(stored), term(stored))
                ),
            ],
            UNIT: [
                *[lambda: self.node("Store", self.pointer(stored, scope, depth), term(stored))] * 3,
                lambda: self.node("Free", self.pointer(stored, scope, depth)),
                lambda: self.node("Fork", self.child()),
            ],
        }
        return pick(choices[ty])() if ty in choices else self.introduction(ty, scope, depth)

    def child(self) -> str:
        """What a child runs. It may be stuck, but touches no cell, since the interpreter would not run it."""
        return self.node("PlusOp", self.node("Val", self.value(0)), self.number(1))

    def elimination(self, ty: Type, scope: Scope, depth: int) -> str:
        def term(ty: Type) -> str:
            return self.expr(ty, scope, depth)

        def arm(carried: Type) -> str:
            return term(Type("fun", (carried, ty))) if self.chance(0.3) else self.function(carried, ty, scope, depth)

        other, name = self.type(1), self.random.choice(NAMES)
        choices: list[Callable[[], str]] = [
            lambda: self.let(name, term(other), self.expr(ty, scope | {name: other}, depth)),
            lambda: self.let(None, self.operation(UNIT, scope, depth), term(ty)),
            lambda: self.node("App", term(Type("fun", (other, ty))), term(other)),
            lambda: self.node("If", term(BOOL), term(ty), term(ty)),
            lambda: self.node("Fst", term(Type("pair", (ty, other)))),
            lambda: self.node("Snd", term(Type("pair", (other, ty)))),
            lambda: self.node("Case", term(Type("sum", (other, INT))), arm(other), arm(INT)),
            lambda: self.node("Load", self.pointer(ty, scope, depth)),
            lambda: self.node("Xchg", self.pointer(ty, scope, depth), term(ty)),
            lambda: self.loop(ty, scope, depth),
        ]
        return self.random.choice(choices)()

    def loop(self, ty: Type, scope: Scope, depth: int) -> str:
        name, count = self.random.sample(NAMES, 2)
        inner = {key: own for key, own in scope.items() if key != name} | {count: INT}
        again = self.node("App", self.var(name), self.node("MinusOp", self.var(count), self.number(1)))
        step = self.let(None, self.operation(UNIT, inner, depth), again)
        body = self.node("If", self.node("LeOp", self.var(count), self.number(0)), self.expr(ty, inner, depth), step)
        return self.node("App", self.rec(name, count, body), self.number(self.random.randrange(4)))
