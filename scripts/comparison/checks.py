"""One check for each command: it draws a problem, and holds every method's answer against the judge."""

import re
from collections.abc import Callable
from fractions import Fraction

import sympy
import z3

from . import qepcad
from .draw import RELATIONS, Draw
from .judge import Term, algebraic, number, point, quantified, read
from .trial import Trial, run


def points(draw: Draw, names: list[str], count: int) -> list[tuple[dict[str, Term], bool]]:
    """Each with whether it is generic. The others are small, and often lie on a boundary."""
    grid = [Fraction(n, d) for n in range(-2, 3) for d in (1, 1, 2)]
    small = [{name: number(draw.rng.choice(grid)) for name in names} for _ in range(count)]
    generic = [{name: number(Fraction(draw.rng.randint(-30000, 30000), 10007)) for name in names} for _ in small]
    return [(at, False) for at in small] + [(at, True) for at in generic]


def eliminate(trial: Trial, draw: Draw) -> None:
    case = draw.prenex(draw.rng.randint(1, max(1, draw.variables // 2)))

    def truth(at: dict[str, Term]) -> bool | None:
        return trial.judge.possible(quantified(case.prefix, read(case.matrix, at)))

    labels = [(at, is_generic, truth(at)) for at, is_generic in points(draw, case.parameters, 5)]
    seen = set()
    for answer in trial.answers(str(case), both_guarantees=True):
        ours = answer.get("formula") or str(answer["truth"]).lower()
        is_exact = answer["guarantee"] == "exact"
        for interval in answer.get("intervals", []) if is_exact else []:
            for end in ("low", "high"):
                if isinstance(interval[end], dict):
                    at = {answer["free_variables"][0]: algebraic(interval[end], answer)}
                    trial.agree(interval[f"{end}_closed"], truth(at), "ends of intervals", f"{ours} at {at}")
        if (ours, is_exact) in seen:
            continue
        seen.add((ours, is_exact))
        for at, _, label in (label for label in labels if is_exact or label[1]):
            trial.agree(trial.judge.possible(read(ours, at)), label, "formulas at points", f"{ours} at {at}")
        if is_exact:
            differ = trial.judge.possible(z3.Xor(read(ours), quantified(case.prefix, read(case.matrix))))
            trial.agree(False, differ, "whole formulas", ours)


def decide(trial: Trial, draw: Draw) -> None:
    case = draw.prenex(0)
    truth = trial.judge.possible(quantified(case.prefix, read(case.matrix)))
    for answer in trial.answers(str(case)):
        trial.agree(answer["truth"], truth, "decisions")
        if at := point(answer.get("witness", {}), answer):
            rest = [step for step in case.prefix if step[1] not in at]
            trial.agree(answer["truth"], trial.judge.possible(quantified(rest, read(case.matrix, at))), "witnesses", at)


def sample(trial: Trial, draw: Draw) -> None:
    names = draw.names(3)
    text = draw.formula(names, draw.rng.choice([1, 1, 2, 3]))
    # A plane that misses the set has whole components on each side, and so has a point for each.
    planes = [f"{name} - ({level})" for name in names for level in (-1, 0, "1/2", 1)] + draw.used[:4]
    walls = [plane for plane in planes if trial.judge.possible(read(text), read(f"{plane} = 0")) is False]
    sides = ["true"] + [f"{wall} {relation} 0" for wall in walls for relation in "<>"]
    meets = [trial.judge.possible(read(text), read(side)) for side in sides]
    for answer in trial.answers(f"sample {text}"):
        found = [point(coordinates, answer) for coordinates in answer["points"]]
        for at in found:
            trial.agree(False, trial.judge.possible(z3.Not(read(text, at))), "sample points", at)
        for side, label in zip(sides, meets):
            trial.agree(any(trial.judge.possible(read(side, at)) for at in found), label, "components", side)


def optimize(trial: Trial, draw: Draw) -> None:
    names, is_least = draw.names(3), draw.rng.random() < 0.5
    objective, formula = draw.polynomial(names), draw.formula(names, draw.rng.randint(1, 2))
    ball = f"{draw.ball(names)} {draw.rng.choice(['<', '<=', '='])} 0"
    constraint = draw.rng.choice(["true", formula, formula, ball, f"{ball} and {formula}"])
    sign, feasible, possible = 1 if is_least else -1, read(constraint), trial.judge.possible
    cost, problem = sign * read(objective), f"{'minimize' if is_least else 'maximize'} {objective}"
    for answer in trial.answers(problem + f" subject to {constraint}" * (constraint != "true")):
        if isinstance(answer["value"], str):
            is_empty = (answer["value"] == "+infinity") == is_least
            reached = possible(feasible) if is_empty else possible(feasible, cost < -(10**9))
            trial.agree(not is_empty, reached, "infinite optima", answer["value"])
            continue
        best = sign * algebraic(answer["value"], answer)
        trial.agree(False, possible(feasible, cost < best), "bounds", best)
        trial.agree(True, possible(feasible, cost < best + number("1e-9")), "optima", best)
        trial.agree(answer["attained"], possible(feasible, cost == best), "attainment", best)
        if answer["attained"]:
            at = point(answer["witness"], answer)
            is_best = z3.And(read(constraint, at), sign * read(objective, at) == best)
            trial.agree(False, possible(z3.Not(is_best)), "optimal points", at)


def classify(trial: Trial, draw: Draw) -> None:
    unknowns, parameters = draw.names(2), list("ab"[: draw.rng.randint(1, 2)])
    parts = [f"{draw.polynomial(parameters + unknowns)} + {name}^{draw.rng.randint(1, 3)} = 0" for name in unknowns]
    if draw.rng.random() < 0.4:
        parts.append(f"{draw.polynomial(parameters + unknowns)} {draw.rng.choice(['>', '!=', '>='])} 0")
    system = " and ".join(parts)
    labels = [(at, g, trial.judge.solutions(read(system, at), unknowns)) for at, g in points(draw, parameters, 4)]
    for answer in trial.answers(f"classify {', '.join(unknowns)}: {system}", excuse="finite|dimension"):
        regions = answer["regions"]
        for at, _, count in (label for label in labels if label[1] or answer["guarantee"] == "exact"):
            holds = [trial.judge.possible(read(region["formula"], at)) for region in regions]
            ours = None if None in holds else [region["solutions"] for region, held in zip(regions, holds) if held]
            trial.agree(ours, None if count is None else [count], "numbers of solutions", at)
        for region in regions:
            at = point(region["sample"], answer)
            trial.agree(region["solutions"], trial.judge.solutions(read(system, at), unknowns), "samples of regions", at)


def symbolic(text: str) -> Term:
    return sympy.expand(sympy.sympify(text))


def as_term(expression: Term) -> Term:
    return read(str(expression).replace("**", "^"))


def critical_values(trial: Trial, draw: Draw) -> None:
    """SymPy finds the values at complex critical points, and z3 any infimum that is not attained."""
    names = draw.names(2)
    text, symbols, value = draw.polynomial(names), sympy.symbols(names), sympy.Symbol("value")
    f = symbolic(text)
    eliminant = sympy.groebner([f - value, *(f.diff(x) for x in symbols)], *symbols, value, order="lex").exprs[-1]
    classical = [f"{float(root):.9e}" for root in sorted(set(sympy.Poly(eliminant, value).real_roots()))]
    bound, prefix = z3.Real("bound"), [("forall", name) for name in names]
    near = z3.Real("near")
    is_infimum = z3.And(
        quantified(prefix, read(text) >= bound),
        z3.ForAll([near], z3.Or(near <= bound, z3.Not(quantified(prefix, read(text) >= near)))),
    )
    for answer in trial.answers(f"critical_values {text}", excuse="constant" if f.is_number else ""):
        ours = [f"{float(v['decimal']):.9e}" for v in answer["classical_values"]]
        trial.agree(ours, classical, "classical critical values")
        missed = trial.judge.possible(is_infimum, *(bound != algebraic(v, answer) for v in answer["values"]))
        trial.agree(False, missed, "infima among the critical values")


def regular_points(trial: Trial, draw: Draw) -> None:
    names = draw.names(3)
    text = draw.polynomial(names)
    if (f := symbolic(text)).is_number:
        return
    reduced = sympy.sqf_part(f, *sympy.symbols(names))
    slopes = [as_term(reduced.diff(x)) != 0 for x in sympy.symbols(names)]
    truth = trial.judge.possible(as_term(reduced) == 0, z3.Or(slopes))
    for answer in trial.answers(f"regular_points {text}"):
        trial.agree(answer["truth"], truth, "regular points")


def expect(trial: Trial, draw: Draw) -> None:
    """The claims are the answer itself, slight changes of it, and single points."""
    case = draw.prenex(draw.rng.randint(1, 2))
    answer = trial.ask(str(case), "--exact")
    if not answer or not answer["free_variables"] or "let " in answer["formula"]:
        return
    ours, name, possible = answer["formula"], answer["free_variables"][0], trial.judge.possible
    truth = quantified(case.prefix, read(case.matrix))
    changed = re.sub(r"<=|>=|!=|<|>|=", draw.rng.choice(RELATIONS), ours, count=1)
    for claim in [ours, changed, f"({ours}) or {name} = 11", f"{name} = 11", f"{name} != 0"]:
        differs = possible(z3.Xor(truth, read(claim)))
        if checked := trial.ask(f"{case}; expect {claim}", "--exact"):
            trial.agree(checked["verdict"] == "fail", differs, "exact verdicts")
        generic = [at for at, is_generic in points(draw, case.parameters, 3) if is_generic]
        is_far = any(possible(z3.Xor(read(ours, at), read(claim, at))) for at in generic)
        is_settled = differs is False or is_far or re.fullmatch(r"\w+ !?= \d+", claim)
        if is_settled and (checked := trial.ask(f"{case}; expect {claim}")):
            trial.agree(checked["verdict"] == "fail", differs, "verdicts")


def smtlib(trial: Trial, draw: Draw) -> None:
    """A script with `push` and `pop`, through `vqe smt` with its models, and as one problem."""
    head = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)(declare-const q Bool)"
    first, second, third = (f"(assert {draw.smt_formula(['x', 'y'], 2)})" for _ in range(3))
    script = f"{head}{first}(check-sat)(push){second}(check-sat)(pop){third}(check-sat)"
    stacks = [head + first, head + first + second, head + first + third]
    truths = [trial.judge.script(stack) for stack in stacks]
    if answer := trial.ask(script, excuse="zero|by 0|open"):
        for each, truth in zip([*answer["earlier"], answer], truths, strict=True):
            trial.agree(each["truth"], truth, "scripts")
    trial.options = "by vqe smt"
    done = run([trial.binary, "smt"], script.replace("(check-sat)", '(check-sat)(get-model)(echo "end")'), trial.limit)
    if done.status not in (None, 0, 2) or "panicked" in done.stderr:
        trial.report("FAILURES", done.stderr)
    for stack, truth, reply in zip(stacks, truths, done.stdout.split('"end"\n')[:-1]):
        status, *model = reply.splitlines()
        trial.agree({"sat": True, "unsat": False}.get(status), truth, "replies", stack)
        if status == "sat":
            pins = re.findall(r"\(define-fun (\w) \(\) \w+ (.*)\)", reply)
            holds = trial.judge.script(stack + "".join(f"(assert (= {name} {value}))" for name, value in pins))
            trial.agree(len(pins) == 4 and holds, True, "models", f"{stack} {model}")


def against_qepcad(trial: Trial, draw: Draw) -> None:
    qepcad.compare(trial, draw.prenex(draw.rng.randint(0, draw.variables // 2)))


CHECKS: dict[str, Callable[[Trial, Draw], None]] = {
    "eliminate": eliminate,
    "decide": decide,
    "sample": sample,
    "optimize": optimize,
    "classify": classify,
    "critical_values": critical_values,
    "regular_points": regular_points,
    "expect": expect,
    "smtlib": smtlib,
    "qepcad": against_qepcad,
}
