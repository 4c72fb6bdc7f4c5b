"""Other tools at work on vqe's output, for formats.rs. Each reads standard input and prints what it found."""

import sys


def by_cvc5(script: str) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "input")
    replies = ""
    while not (command := parser.nextCommand()).isNull():
        replies += command.invoke(solver, parser.getSymbolManager())
    return replies


def by_z3(script: str) -> str:
    import z3

    return str(z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), script))


def by_sympy(text: str) -> str:
    """The truth of a formula where every variable is 1."""
    import sympy

    formula = sympy.sympify(text)
    return str(formula.xreplace({symbol: sympy.Integer(1) for symbol in formula.free_symbols}))


def by_pysmt(binary: str) -> str:
    """Drives `vqe smt` through several questions."""
    from pysmt.logics import NRA, QF_NRA
    from pysmt.shortcuts import BOOL, REAL, Equals, ForAll, Iff, Real, Solver, Symbol, get_env

    get_env().factory.add_generic_solver("vqe", [binary, "smt", "--pysmt"], [QF_NRA, NRA])
    x, y, z, p = Symbol("x", REAL), Symbol("y [0]", REAL), Symbol("z", REAL), Symbol("p", BOOL)
    with Solver(name="vqe", logic=NRA) as solver:
        solver.add_assertion(Equals(x * x * 9, Real(4)) & (x < 0) & Equals(x * y, Real(1)) & Iff(p, y < x))
        found = [solver.solve(), solver.get_py_value(x), solver.get_py_value(x + y)]
        solver.push()
        solver.add_assertion(ForAll([z], z * z + x * z > 0))
        found.append(solver.solve())
        solver.pop()
        found += [solver.solve(), solver.get_model().get_py_value(p)]
    return " ".join(map(str, found))


TOOLS = {"cvc5": by_cvc5, "z3": by_z3, "sympy": by_sympy, "pysmt": by_pysmt}
print(TOOLS[sys.argv[1]](sys.stdin.read()).strip())
