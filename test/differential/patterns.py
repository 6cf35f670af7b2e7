"""Random MATCH clauses: chains, variable lengths, quantified paths and shortest paths."""

from .expressions import Expressions, Scope

_LENGTHS = ["*0..1", "*..2", "*2", "*1..3", "*0..2", "*2..3", "*0"]
_QUANTIFIERS = ["{1,2}", "{2}", "{0,2}", "{,1}", "{1,3}"]


class Patterns(Expressions):
    def match(self, scope: Scope) -> str:
        """Adds its variables to the scope."""
        optional = "OPTIONAL " if self.chance(0.25 if scope else 0.04) else ""
        if self.chance(0.12):
            return optional + self._shortest(scope)
        paths = [self._path(scope)]
        if self.chance(0.15):
            paths.append(self._path(scope, longest=1))
        where = f" WHERE {self.of('bool', scope)}" if self.chance(0.4) else ""
        return f"{optional}MATCH {', '.join(paths)}{where}"

    def _path(self, scope: Scope, longest: int = 3) -> str:
        text = self.node(scope, reuse=0.8)
        hops = min(self.random.choice([0, 0, 1, 1, 1, 1, 2, 2, 3]), longest)
        repeated = self.random.randrange(hops) if hops and longest > 1 and self.chance(0.4) else -1
        for hop in range(hops):
            single = hop != repeated
            text += self.arrow(self.relationship(scope)) if single else self._repetition(scope)
            text += self.node(scope)
        if not self.chance(0.2):
            return text
        scope[name := self.fresh("p")] = "path"
        return f"{name} = {text}"

    def _repetition(self, scope: Scope) -> str:
        unbounded = self.chance(0.25)
        if self.chance(0.4):
            name = self.fresh("rs") if self.chance(0.5) else ""
            if name:
                scope[name] = "rels"
            length = self.random.choice(["*", "*0..", "*2.."] if unbounded else _LENGTHS)
            properties = " {b: true}" if self.chance(0.15) else ""
            inside = name + self.types(simple=True) + length + properties
            return self.arrow(inside, directed=unbounded)
        quantifier = self.random.choice(["+", "*", "{2,}"] if unbounded else _QUANTIFIERS)
        inner: Scope = {}
        text = self._repeated(inner, directed=unbounded) + quantifier
        scope.update({name: kind + "s" for name, kind in inner.items()})
        return text

    def _repeated(self, inner: Scope, *, directed: bool) -> str:
        if self.chance(0.4):
            return self.arrow(self.relationship(inner), directed=directed)
        text = self.node(inner)
        for _ in range(self.random.choice([1, 1, 1, 2])):
            text += self.arrow(self.relationship(inner), directed=directed)
            text += self.node(inner, reuse=0.05)
        where = f" WHERE {self.of('bool', inner, 1)}" if inner and self.chance(0.4) else ""
        return f" ({text}{where})"

    def _shortest(self, scope: Scope) -> str:
        """Where several paths would do, only the ends and the length stay in scope."""
        path, source, target = self.fresh("p"), self.fresh("n"), self.fresh("n")
        source = self.variable("node", scope) or source
        scope |= {source: "node", target: "node"}
        ends = [f"({name}{self.random.choice(['', '', ':A', ':B'])})" for name in (source, target)]
        every = self.chance(0.5)
        inner: Scope = {}
        if self.chance(0.4):
            length = self.random.choice(["*", "*..3", "*0..", "*1..2"])
            function = "allShortestPaths" if every else "shortestPath"
            link = self.arrow(self.types(simple=True) + length)
            text = f"{function}({link.join(ends)}) WHERE {source} <> {target}"
            if self.chance(0.3):
                text += self.random.choice(
                    [
                        f" AND all(e IN relationships({path}) WHERE e.i > 0)",
                        f" AND none(e IN nodes({path}) WHERE e:C)",
                    ]
                )
        else:
            selectors = ["ALL SHORTEST", "SHORTEST 2 GROUPS"]
            selector = self.random.choice(selectors if every else ["ANY SHORTEST", "SHORTEST 2"])
            quantifier = self.random.choice(["+", "*", "{1,3}", "{2,4}"])
            link = self._repeated(inner, directed=len(quantifier) == 1) + quantifier
            text = f"{selector} {link.join(ends)}"
        text = f"MATCH {path} = {text}"
        if every:
            scope |= {path: "path"} | {name: kind + "s" for name, kind in inner.items()}
            return text
        kept, length = ", ".join(scope), self.fresh("v")
        scope[length] = "int"
        return f"{text} WITH {kept}, length({path}) AS {length}"
