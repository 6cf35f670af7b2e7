"""Random expressions and patterns over the variables in scope."""

import itertools
import re
from random import Random

from .graphs import PROPERTIES
from .templates import LITERALS, READS, RISKY, RISKY_LITERALS, SAFE, WORDS

Scope = dict[str, str]  # Each variable's type.

_ONLY_VARIABLES = {"node", "rel", "path", "nodes", "rels"}
_PLACEHOLDER = re.compile(r"([@#])([a-z_]+)")


class Expressions:
    def __init__(self, random: Random, *, risky: bool = False) -> None:
        self.random = random
        self.risky = risky
        self._numbers = itertools.count()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def fresh(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers)}"

    def variable(self, kind: str, scope: Scope) -> str | None:
        names = [name for name in scope if scope[name] == kind]
        return self.random.choice(names) if names else None

    def of(self, kind: str, scope: Scope, depth: int = 2) -> str:
        name = self.variable(kind, scope)
        if name and (kind in _ONLY_VARIABLES or self.chance(0.4)):
            return name
        forms = SAFE.get(kind, []) + (RISKY.get(kind, []) * 2 if self.risky else [])
        if not forms or depth <= 0 or self.chance(0.2):
            if self.chance(0.65) and (reads := self.possible(READS.get(kind, []), scope)):
                return self.fill(self.random.choice(reads), scope, 0)
            if kind in LITERALS:
                extremes = RISKY_LITERALS.get(kind) if self.risky and self.chance(0.4) else None
                return self.random.choice(extremes or LITERALS[kind])
            forms = [form for form in forms if re.fullmatch(r"@?\w+", form)]
        return self.fill(self.random.choice(self.possible(forms, scope)), scope, depth - 1)

    def possible(self, forms: list[str], scope: Scope) -> list[str]:
        missing = _ONLY_VARIABLES - set(scope.values())
        if "node" in missing:
            missing |= {"pattern", "chain", "link"}
        return [form for form in forms if missing.isdisjoint(re.findall(r"@(\w+)", form))]

    def fill(self, form: str, outer: Scope, depth: int) -> str:
        scope = dict(outer)
        names = {letter: self.fresh(letter) for letter in "xy" if f"@{letter}" in form}

        def replace(match: re.Match[str]) -> str:
            sign, word = match.groups()
            if sign == "#":
                return self.random.choice(WORDS[word])
            if word in names:
                return names[word]
            if word.startswith("as_"):
                scope[names["x"]] = word.removeprefix("as_")
                return ""
            if word in ("pattern", "chain", "link"):
                return self._anchored(scope, declare=word != "link")
            return self.of(word, scope, depth)

        return _PLACEHOLDER.sub(replace, form)

    def arrow(self, inside: str, *, directed: bool = False) -> str:
        shapes = ["-[{}]->", "<-[{}]-"] + ([] if directed else ["-[{}]-"])
        return self.random.choice(shapes).format(inside).replace("[]", "")

    def node(self, scope: Scope, *, declare: bool = True, reuse: float = 0.1) -> str:
        """A node pattern. Adds its variable to the scope."""
        name = self.variable("node", scope) if self.chance(reuse) else None
        if name is None:
            name = self.fresh("n") if declare and self.chance(0.85) else ""
        labels = self.fill(":#label", {}, 0) if self.chance(0.27) else ""
        if name:
            scope[name] = "node"
        return f"({name}{labels}{self._condition(name if declare else '', 'node', 'kism')})"

    def relationship(self, scope: Scope, *, declare: bool = True) -> str:
        """What stands in a single relationship's brackets. Adds its variable to the scope."""
        name = self.fresh("r") if declare and self.chance(0.6) else ""
        text = name + self.types() + self._condition(name, "rel", "ib")
        if name:
            scope[name] = "rel"
        return text

    def types(self, *, simple: bool = False) -> str:
        text = self.fill(":#type", {}, 0) if self.chance(0.3) else ""
        return "" if simple and "!" in text else text

    def _condition(self, name: str, kind: str, keys: str) -> str:
        if self.chance(0.06):
            key = self.random.choice(keys)
            values = PROPERTIES.get(key, ["0", "1", "2", "$one"])
            return f" {{{key}: {self.random.choice(values)}}}"
        if name and self.chance(0.06):
            return self.fill(f" WHERE @{kind}.i #cmp #small", {name: kind}, 0)
        return ""

    def _anchored(self, scope: Scope, *, declare: bool) -> str:
        """A short pattern from a node in scope."""
        text = f"({self.variable('node', scope)})"
        for _ in range(self.random.choice([1, 1, 1, 2])):
            if self.chance(0.15):
                text += self.arrow(self.types(simple=True) + self.random.choice(["*..2", "*0..1"]))
            else:
                text += self.arrow(self.relationship(scope, declare=declare))
            text += self.node(scope, declare=declare)
        return text
