"""Seeded random problems, many of them degenerate."""

import random
from dataclasses import dataclass

RELATIONS = ["<", "<=", "=", "=", "!=", ">=", ">"]


@dataclass
class Prenex:
    parameters: list[str]
    prefix: list[tuple[str, str]]
    matrix: str

    def __str__(self) -> str:
        return "".join(f"{quantifier} {name}: " for quantifier, name in self.prefix) + self.matrix


class Draw:
    """Texts in the part of the problem language that Python's parser reads after a few replacements."""

    def __init__(self, rng: random.Random, variables: int, degree: int) -> None:
        self.rng, self.variables, self.degree = rng, variables, degree
        self.used: list[str] = []

    def names(self, most: int) -> list[str]:
        return list("xyzuvw"[: self.rng.randint(1, min(most, self.variables))])

    def generic(self, names: list[str], degree: int) -> str:
        rng = self.rng
        terms = [rng.choices(names, k=rng.randint(0, degree)) for _ in range(rng.randint(1, 3))]
        terms.append([names[-1], *rng.choices(names, k=degree - 1)])
        signed = (rng.choice(["- ", "+ "]) + "*".join([rng.choice("11123"), *term]) for term in terms)
        return " ".join(signed).removeprefix("+ ")

    def polynomial(self, names: list[str]) -> str:
        """Often with a repeated or shared factor, a singular point, or no variable that matters."""
        rng = self.rng
        p, q = (self.generic(rng.sample(names, len(names)), 1) for _ in range(2))
        whole, earlier = self.generic(rng.sample(names, len(names)), rng.randint(1, self.degree)), self.used or [p]
        degenerate = [
            f"({p})^2",
            f"({p})*({q})",
            f"({p})^2*({q})",
            f"({p})^2 + ({q})^2",
            f"({p})^2 - ({q})^3",
            f"({names[0]}*{names[-1]} - 1)^2 + {names[0]}^2",
            f"({p})*({rng.choice(earlier)})",
            f"-({rng.choice(earlier)})",
            f"({p}) - ({p}) + {rng.choice('001')}",
        ]
        self.used += [p, whole]
        return rng.choice(degenerate) if rng.random() < 0.3 else whole

    def formula(self, names: list[str], atoms: int, usual: str = "and") -> str:
        if atoms == 1:
            return f"{self.polynomial(names)} {self.rng.choice(RELATIONS)} 0"
        left, connective = self.rng.randint(1, atoms - 1), self.rng.choice(["and", "or", usual, usual])
        return f"({self.formula(names, left, usual)} {connective} {self.formula(names, atoms - left, usual)})"

    def ball(self, names: list[str]) -> str:
        squares = " + ".join(f"{self.rng.randint(1, 2)}*{name}^2" for name in names)
        return f"{squares} - {self.rng.randint(1, 3)}"

    def prenex(self, parameters: int) -> Prenex:
        rng = self.rng
        free, bound = list("abcd"[:parameters]), self.names(max(1, self.variables - parameters))
        quantifiers = [rng.choice(["exists", "forall"]) for _ in bound]
        if rng.random() < 0.6:
            quantifiers = quantifiers[:1] * len(bound)
        exists = quantifiers[-1] == "exists"
        matrix = self.formula(free + bound, rng.randint(1, 3), "and" if exists else "or")
        if rng.random() < 0.6:
            # Over all of space, most random formulas are simply true or false.
            inside = rng.choice([("<=", ">"), ("=", "!="), ("<", ">=")])[not exists]
            matrix = f"{self.ball(bound)} {inside} 0 {'and' if exists else 'or'} {matrix}"
        return Prenex(free, list(zip(quantifiers, bound)), matrix)

    def smt_term(self, reals: list[str], depth: int) -> str:
        rng = self.rng
        if depth == 0 or rng.random() < 0.2:
            return rng.choice([*reals, *reals, "0.0", "1.0", "2.0", "(- 1.0)", "0.5"])
        a, b = (self.smt_term(reals, depth - 1) for _ in range(2))
        match rng.choice(["+", "-", "*", "*", "/", "/", "ite", "abs", "^", "let"]):
            case "ite":
                return f"(ite {self.smt_formula(reals, depth - 1)} {a} {b})"
            case "abs":
                return f"(abs {a})"
            case "^":
                return f"(^ {rng.choice(reals)} {rng.choice(['2.0', '3.0', '0.5', '(/ 1.0 3.0)', '(- 1.0)'])})"
            case "let":
                return f"(let (({reals[0]} {a})) {b})"
            case head:
                return f"({head} {a} {b})"

    def smt_formula(self, reals: list[str], depth: int) -> str:
        rng = self.rng
        if depth == 0 or rng.random() < 0.5:
            sides = " ".join(self.smt_term(reals, depth) for _ in range(rng.choice([2, 2, 2, 3])))
            return rng.choice("pq") if rng.random() < 0.2 else f"({rng.choice(['<', '<=', '=', '=', 'distinct'])} {sides})"
        head = rng.choice(["and", "or", "=>", "xor", "=", "ite", "not", "exists", "forall"])
        if head in ("exists", "forall"):
            return f"({head} ((z Real)) {self.smt_formula([*reals, 'z'], depth - 1)})"
        count = {"not": 1, "ite": 3}.get(head, 2)
        return f"({head} {' '.join(self.smt_formula(reals, depth - 1) for _ in range(count))})"
