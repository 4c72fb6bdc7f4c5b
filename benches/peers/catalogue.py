"""The problems of each table, by name."""

import random
from pathlib import Path

import systems

ROOT = Path(__file__).parents[2]


def files(folder: Path) -> dict[str, str]:
    """Its .vqe files, and the SMT-LIB scripts that ask for an elimination."""
    texts = {file: file.read_text() for file in sorted([*folder.rglob("*.vqe"), *folder.rglob("*.smt2")])}
    return {f"{f.parent.name}/{f.stem}": text for f, text in texts.items() if f.suffix == ".vqe" or is_script(text)}


def is_script(text: str) -> bool:
    return "(apply qe)" in text


def dense(template: str, names: str, *degrees: int) -> str:
    """The template with a dense random polynomial of each degree."""
    rng = random.Random(template)
    return template.format(*(systems.dense(rng, names.split(), degree, 9) for degree in degrees))


FINITE = {
    **{f"Katsura {n}": systems.katsura(n) for n in (9, 10, 11)},
    **{f"Eco {n}": systems.eco(n) for n in (11, 12)},
    **{f"Noon {n}": systems.noon(n) for n in (6, 7)},
    **{f"{n} dense quadrics": systems.dense_quadrics(n) for n in (7, 8, 9)},
}

FORMULAS = {
    **files(ROOT / "examples"),
    "Cubic on an interval": "forall x: 0 <= x and x <= 1 implies x^3 + a*x^2 + b*x + c >= 0",
    "Quartic on an interval": "forall x: -1 <= x and x <= 1 implies x^4 + a*x^2 + b*x + c >= 0",
    "Positive root of a quintic": "exists x: x > 0 and x^5 + a*x^3 + b*x^2 + c*x + 1 = 0",
    "Positive sextic": "forall x: x^6 + a*x^4 + b*x^3 + c*x + d > 0",
    "Collision of two discs": "exists t, x, y: t >= 0 and (x - t)^2 + y^2 <= 1 and (x - a*t)^2 + (y - b*t + 5)^2 <= 1",
    "Disc along a parabola": "exists t: 0 <= t and t <= 2 and 0 <= a*t and (x - t*a)^2 + (y - t^2)^2 <= 1",
    "Offset of an ellipse": "exists x, y: x^2 + 2*y^2 = 2 and (x - a)^2 + (y - b)^2 < 1",
    "Two dense cubics, one bound": dense("exists z: {} <= 0 and {} >= 0", "x y z", 3, 3),
    "Two dense cubics, alternating": dense("forall y: exists z: {} <= 0 and {} >= 0", "x y z", 3, 3),
    "Two dense cubics in a ball": dense("exists y, z: {} <= 0 and {} = 0 and x^2 + y^2 + z^2 <= 4", "x y z", 3, 3),
    "A dense quartic": dense("forall z: {} != 0", "x y z", 4),
    "Two dense octics": dense("exists y: {} <= 0 and {} >= 0 and y^2 <= 4", "x y", 8, 8),
}

MACCORMACK = FORMULAS["examples/maccormack"] + "; expect (a^2 + b^2 - 1)^3 + 27*a^2*b^2 < 0"
UNKNOWNS = systems.variables(8)

# Each with its method.
LONG = {
    "MacCormack": (MACCORMACK, "vqe"),
    "MacCormack, mixed": ("let a = 2*p + 3*q; let b = 5*p - 7*q;" + MACCORMACK, "vqe"),
    **{name: (systems.as_msolve(FINITE[name]), "auto") for name in ("Katsura 11", "Eco 12", "9 dense quadrics")},
    "Two quadrics, 8 unknowns, 3 parameters": (
        dense(f"exists {', '.join(UNKNOWNS)}: {{}} = 0 and {{}} = 0", " ".join(UNKNOWNS) + " a b c", 2, 2),
        "hermite",
    ),
    "A quartic in 6 variables": (dense("sample {} = 0", " ".join(UNKNOWNS[:6]), 4), "polar"),
    "A sphere and a quadric in 40": (systems.as_msolve(systems.sphere_and_quadric(40)), "quadratic"),
    "Three quadrics in 4 variables": (dense("exists z, w: {} < 0 and {} > 0 and {} > 0", "x y z w", 2, 2, 2), "cad"),
}
