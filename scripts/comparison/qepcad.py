"""QEPCAD B as a second judge, and as a measure of speed and length."""

import re

import z3

from .draw import Prenex
from .judge import read
from .trial import Trial, run

WORDS = [("and", "/\\"), ("or", "\\/"), ("!=", "/=")]


def formula(text: str) -> str:
    """Parentheses that hold a comparison become brackets."""
    characters, opened = list(text), []
    for at, character in enumerate(text):
        if character == "(":
            opened.append(at)
        elif character == ")" and re.search("[<=>]", text[(start := opened.pop()) : at]):
            characters[start], characters[at] = "[", "]"
    text = "".join(characters).replace("*", " ")
    for ours, theirs in WORDS:
        text = text.replace(ours, theirs)
    return text


def problem(case: Prenex) -> str:
    names = ",".join(case.parameters + [name for _, name in case.prefix])
    prefix = "".join(f"({'E' if quantifier == 'exists' else 'A'} {name})" for quantifier, name in case.prefix)
    return f"[]\n({names})\n{len(case.parameters)}\n{prefix}[{formula(case.matrix)}].\nfinish\n"


def ask(text: str, limit: int) -> tuple[str | None, float]:
    """Its answer in the problem language. It gets the smallest heap that is enough."""
    for heap in (500_000, 5_000_000, 50_000_000):
        done = run(["qepcad", f"+N{heap}"], text, limit)
        if "Too few cells reclaimed" not in done.stdout:
            break
    found = re.search(r"An equivalent quantifier-free formula:(.*?)=====", done.stdout, re.S)
    # It warns where its projection may be invalid, and its answer then proves nothing.
    if not found or "WARNING" in done.stdout or "_root_" in found[1]:
        return None, done.seconds
    answer = re.sub(r"(?<=[\w)]) (?=[a-z(])", "*", " ".join(found[1].split()))
    for ours, theirs in [*WORDS, ("(", "["), (")", "]"), ("not ", "~")]:
        answer = answer.replace(theirs, ours)
    return answer.lower(), done.seconds


def atoms(text: str) -> int:
    return len(re.findall(r"<=|>=|!=|<|>|=", text)) - text.count("let ")


def compare(trial: Trial, case: Prenex) -> None:
    """Both read the same file."""
    theirs, seconds = ask(problem(case), trial.limit)
    answer = trial.ask(problem(case))
    trial.counts["QEPCAD gave no answer"] += theirs is None
    if theirs is None or answer is None:
        return
    ours = answer.get("formula") or str(answer["truth"]).lower()
    differ = trial.judge.possible(z3.Xor(read(ours), read(theirs)))
    trial.agree(differ, False, "QEPCAD's formulas", f"{ours} against {theirs}")
    trial.ratios.append(seconds / max(trial.seconds, 1e-3))
    if trial.seconds > seconds:
        trial.report("slower than QEPCAD", f"{trial.seconds:.3f} s against {seconds:.3f} s")
    if atoms(ours) > atoms(theirs):
        trial.report("longer than QEPCAD", f"{ours}\n    against {theirs}")
    elif atoms(theirs):
        trial.counts["shorter than QEPCAD" if atoms(ours) < atoms(theirs) else "as long as QEPCAD"] += 1
