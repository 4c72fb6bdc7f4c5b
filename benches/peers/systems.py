"""Families of problems, as variables and polynomials."""

import random
from itertools import combinations_with_replacement

System = tuple[list[str], list[str]]


def variables(count: int) -> list[str]:
    return [f"x{i}" for i in range(count)]


def katsura(n: int) -> System:
    """In n variables, with 2^(n-1) solutions."""
    x = variables(n)

    def equation(m: int) -> str:
        pairs = [tuple(sorted((abs(i), abs(m - i)))) for i in range(1 - n, n) if abs(m - i) < n]
        return "+".join(f"{pairs.count(pair)}*{product(x, pair)}" for pair in sorted(set(pairs))) + f"-{x[m]}"

    return x, ["+".join([x[0], *(f"2*{v}" for v in x[1:])]) + "-1", *map(equation, range(n - 1))]


def eco(n: int) -> System:
    x = variables(n)

    def equation(k: int) -> str:
        terms = [product(x, (k, n - 1)), *(product(x, (i, i + k + 1, n - 1)) for i in range(n - k - 2))]
        return "+".join(terms) + f"-{k + 1}"

    return x, [*map(equation, range(n - 1)), "+".join(x[:-1]) + "+1"]


def noon(n: int) -> System:
    x = variables(n)
    return x, ["+".join(f"10*{v}*{w}^2" for w in x if w != v) + f"-11*{v}+10" for v in x]


def dense_quadrics(n: int) -> System:
    rng = random.Random(n)
    return variables(n), [dense(rng, variables(n), 2, 99) for _ in range(n)]


def sphere_and_quadric(n: int) -> System:
    x = variables(n)
    return x, ["+".join(f"{v}^2" for v in x) + "-9", dense(random.Random(n), x, 2, 9)]


def dense(rng: random.Random, names: list[str], degree: int, size: int) -> str:
    monomials = [m for d in range(degree, -1, -1) for m in combinations_with_replacement(range(len(names)), d)]
    terms = ((rng.choice("+-"), rng.randint(1, size), product(names, m)) for m in monomials)
    return "".join(f"{sign}{c}{'*' * bool(m)}{m}" for sign, c, m in terms).lstrip("+")


def product(names: list[str], indices: tuple[int, ...]) -> str:
    powers = ((names[i], indices.count(i)) for i in sorted(set(indices)))
    return "*".join(name if e == 1 else f"{name}^{e}" for name, e in powers)


def as_msolve(system: System) -> str:
    return ",".join(system[0]) + "\n0\n" + ",\n".join(system[1]) + "\n"
