#!/usr/bin/env python3
"""Compares vqe with z3 and QEPCAD B on seeded random formulas, and prints the counts.

Needs `qepcad` (Debian) and `z3` (PyPI: z3-solver) on PATH. Exits with 1 on any disagreement.

A sentence is decided by all three. For a formula with parameters, z3 decides it at small rational
points, many of them on boundaries, and QEPCAD's answer goes to vqe as an `expect`.
"""

import argparse
import json
import os
import random
import re
import resource
import statistics
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Polynomial = list[tuple[int, list[str]]]
Point = dict[str, Fraction]
RELATION = re.compile(r"<=|>=|!=|/=|<|>|=")


@dataclass
class Atom:
    polynomial: Polynomial
    relation: str


@dataclass
class Join:
    connective: str
    parts: "list[Atom | Join]"


@dataclass
class Case:
    parameters: list[str]
    prefix: list[tuple[str, str]]
    matrix: Atom | Join


def draw(rng: random.Random, most_variables: int, most_degree: int) -> Case:
    count = rng.randint(2, most_variables)
    parameters = list("abcd"[: max(rng.randint(0, count - 1), rng.randint(0, count // 2))])
    bound = list("xyzuvw"[: count - len(parameters)])
    quantifiers = [rng.choice(["exists", "forall"]) for _ in bound]
    if rng.random() < 0.6:
        quantifiers = quantifiers[:1] * len(bound)

    def atom() -> Atom:
        degree = rng.randint(1, most_degree)
        terms = [
            (rng.choice([-3, -2, -1, -1, 1, 1, 2, 3]), rng.choices(2 * parameters + bound, k=rng.randint(0, degree)))
            for _ in range(rng.randint(1, 3))
        ]
        terms.append((rng.choice([-1, 1, 2]), rng.choices(bound, k=1) + rng.choices(parameters + bound, k=degree - 1)))
        return Atom(terms, rng.choice(["<", "<=", "=", "=", "!=", ">=", ">"]))

    def tree(atoms: int) -> Atom | Join:
        if atoms == 1:
            return atom()
        left = rng.randint(1, atoms - 1)
        hard = "and" if quantifiers[-1] == "exists" else "or"
        return Join(rng.choice(["and", "or", hard, hard]), [tree(left), tree(atoms - left)])

    matrix = tree(rng.randint(1, 3))
    if rng.random() < 0.6:
        # Over all of space, most random formulas are simply true or false.
        ball = [(rng.randint(1, 2), [name, name]) for name in bound] + [(-rng.randint(1, 3), [])]
        inside = rng.choice([("<=", ">"), ("=", "!="), ("<", ">=")])
        is_exists = quantifiers[-1] == "exists"
        matrix = Join("and" if is_exists else "or", [Atom(ball, inside[not is_exists]), matrix])
    return Case(parameters, list(zip(quantifiers, bound)), matrix)


def infix(node: Atom | Join, times: str, words: dict[str, str], brackets: str) -> str:
    if isinstance(node, Join):
        joint = f" {words.get(node.connective, node.connective)} "
        return brackets[0] + joint.join(infix(p, times, words, brackets) for p in node.parts) + brackets[1]
    terms = (("- " if c < 0 else "+ ") + times.join([str(abs(c)), *names]) for c, names in node.polynomial)
    return f"0 {' '.join(terms)} {words.get(node.relation, node.relation)} 0"


def as_vqe(case: Case) -> str:
    return "".join(f"{q} {v}: " for q, v in case.prefix) + infix(case.matrix, "*", {}, "()")


def as_qepcad(case: Case) -> str:
    names = ",".join(case.parameters + [v for _, v in case.prefix])
    prefix = "".join(f"({'E' if q == 'exists' else 'A'} {v})" for q, v in case.prefix)
    matrix = infix(case.matrix, " ", {"and": "/\\", "or": "\\/", "!=": "/="}, "[]")
    return f"[]\n({names})\n{len(case.parameters)}\n{prefix}[{matrix}].\nfinish\n"


def as_smt(case: Case, point: Point) -> str:
    def number(x: Fraction) -> str:
        return f"(/ (- 0.0 {-x.numerator}.0) {x.denominator}.0)" if x < 0 else f"(/ {x.numerator}.0 {x.denominator}.0)"

    def text(node: Atom | Join) -> str:
        if isinstance(node, Join):
            return f"({node.connective} {' '.join(map(text, node.parts))})"
        terms = (
            f"(* 1.0 {number(Fraction(c))} {' '.join(number(point[n]) if n in point else n for n in names)})"
            for c, names in node.polynomial
        )
        return f"({'distinct' if node.relation == '!=' else node.relation} (+ {' '.join(terms)}) 0.0)"

    formula = text(case.matrix)
    for quantifier, name in reversed(case.prefix):
        formula = f"({quantifier} (({name} Real)) {formula})"
    return f"(push)(assert {formula})(check-sat-using (then simplify nlqsat))(pop)\n"


def run(command: list[str], text: str, limit: float) -> tuple[str | None, float]:
    """The output, or None at the time limit, and the CPU seconds on one thread."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before, one_thread = used(), os.environ | {"RAYON_NUM_THREADS": "1"}
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=limit, env=one_thread)
    except subprocess.TimeoutExpired:
        return None, limit
    return done.stdout + done.stderr * (not done.stdout), used() - before


def ask_qepcad(case: Case, limit: float) -> tuple[str | None, float]:
    """Its answer in the problem language. It gets the smallest heap that is enough."""
    for heap in (500_000, 5_000_000, 50_000_000):
        output, seconds = run(["qepcad", f"+N{heap}"], as_qepcad(case), limit)
        if output is None or "Too few cells reclaimed" not in output:
            break
    found = re.search(r"An equivalent quantifier-free formula:(.*?)=====", output or "", re.S)
    # It warns where its projection may be invalid, and its answer then proves nothing.
    if not found or "WARNING" in (output or ""):
        return None, seconds
    text = re.sub(r"(?<=[\w)]) (?=[a-z(])", "*", " ".join(found[1].split()))
    for theirs, ours in [("/\\", "and"), ("\\/", "or"), ("/=", "!="), ("[", "("), ("]", ")"), ("~", "not ")]:
        text = text.replace(theirs, ours)
    return text.lower(), seconds


def ask_z3(case: Case, points: list[Point], limit: float) -> list[bool | None]:
    output, _ = run(["z3", "-in"], "".join(as_smt(case, point) for point in points), limit)
    verdicts = [{"sat": True, "unsat": False}.get(line) for line in (output or "").splitlines()]
    return verdicts if len(verdicts) == len(points) else [None] * len(points)


def holds(formula: str, point: Point) -> bool:
    """Evaluates one of vqe's answers, which Python reads after a few replacements."""
    values: dict[str, object] = {"F": Fraction, "true": True, "false": False, **point}
    *definitions, body = formula.split(";")

    def value(text: str) -> object:
        text = re.sub(r"(?<![<>!])=", "==", re.sub(r"(?<![\w^])(\d+)", r"F(\1)", text))
        return eval(" ".join(text.replace("^", "**").split()), {"__builtins__": {}}, values)

    for definition in definitions:
        name, text = definition.strip().removeprefix("let ").split("=", 1)
        values[name.strip()] = value(text)
    return bool(value(body))


def atoms(formula: str) -> int:
    return len(RELATION.findall(formula)) - formula.count("let ")


class Comparison:
    def __init__(self, binary: str, limit: float) -> None:
        self.binary, self.limit = binary, limit
        self.counts: Counter[str] = Counter()
        self.ratios: list[float] = []

    def report(self, outcome: str, problem: str, detail: str = "") -> None:
        self.counts[outcome] += 1
        print(f"{outcome}: {problem}\n    {detail}", flush=True)

    def agree(self, same: bool, peer: str, problem: str, detail: str) -> None:
        if same:
            self.counts[f"agreements with {peer}"] += 1
        else:
            self.report("DISAGREEMENTS", problem, f"{peer}: {detail}")

    def ask(self, problem: str, *options: str) -> tuple[dict[str, Any] | None, float]:
        output, seconds = run([self.binary, "solve", "/dev/stdin", "--json", *options], problem, self.limit)
        if output is None:
            self.report("vqe timeouts", problem, " ".join(options))
        elif not output.startswith("{"):
            self.report("FAILURES", problem, f"{' '.join(options)}: {output.strip()[:300]}")
        else:
            return json.loads(output), seconds
        return None, seconds

    def check(self, case: Case, rng: random.Random) -> None:
        problem = as_vqe(case)
        grid = [Fraction(n, d) for n in range(-2, 3) for d in (1, 1, 2)]
        small = [{p: rng.choice(grid) for p in case.parameters} for _ in range(8 if case.parameters else 1)]
        generic = [{p: Fraction(rng.randint(-30000, 30000), 10007) for p in case.parameters} for _ in small]
        labels = list(zip(small + generic, ask_z3(case, small + generic, self.limit)))
        theirs, their_time = ask_qepcad(case, self.limit)
        self.counts["QEPCAD gave no answer"] += theirs is None
        for method, exact in [("auto", True), ("cad", True), ("auto", False), ("cad", False)]:
            options = ["--method", method] + ["--exact"] * exact
            answer, seconds = self.ask(problem, *options)
            if answer is None:
                continue
            ours = answer.get("formula") or json.dumps(answer["truth"])
            for point, label in labels[0 if exact else len(small) :]:
                if label is not None and "root(" not in ours:
                    self.agree(holds(ours, point) == label, "z3 at points", problem, f"{options} {ours} at {point}")
            if theirs is None:
                continue
            if "_root_" not in theirs and set(re.findall(r"\b[a-d]\b", theirs)) <= set(answer["free_variables"]):
                checked, _ = self.ask(f"{problem}; expect {theirs}", *options)
                if checked:
                    self.agree(checked["verdict"] == "pass", "QEPCAD", problem, f"{options} {ours} against {theirs}")
            if (method, exact) == ("auto", True):
                self.measure(problem, (ours, seconds), (theirs, their_time))

    def measure(self, problem: str, ours: tuple[str, float], theirs: tuple[str, float]) -> None:
        self.ratios.append(theirs[1] / max(ours[1], 1e-3))
        if ours[1] > theirs[1]:
            self.report("slower than QEPCAD", problem, f"{ours[1]:.3f} s against {theirs[1]:.3f} s")
        if atoms(ours[0]) > atoms(theirs[0]):
            self.report("longer than QEPCAD", problem, f"{ours[0]}\n    against {theirs[0]}")
        elif atoms(theirs[0]):
            self.counts["shorter than QEPCAD" if atoms(ours[0]) < atoms(theirs[0]) else "as long as QEPCAD"] += 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/vqe")
    parser.add_argument("--cases", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--variables", type=int, default=4, choices=range(2, 7))
    parser.add_argument("--degree", type=int, default=2)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run of each program")
    options = parser.parse_args()

    comparison = Comparison(options.bin, options.limit)
    for seed in range(options.first, options.first + options.cases):
        rng = random.Random(seed)
        comparison.check(draw(rng, options.variables, options.degree), rng)
    print(f"\n{options.cases:7} cases")
    for outcome, count in sorted(comparison.counts.items()):
        print(f"{count:7} {outcome}")
    if comparison.ratios:
        print(f"QEPCAD's CPU time over ours, geometric mean: {statistics.geometric_mean(comparison.ratios):.1f}")
    return 1 if comparison.counts["DISAGREEMENTS"] + comparison.counts["FAILURES"] else 0


if __name__ == "__main__":
    sys.exit(main())
