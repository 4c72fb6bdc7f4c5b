"""Prenex formulas, from the output of `vqe expand` to the languages of QEPCAD B and z3."""

import ast
import re
from dataclasses import dataclass

RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "=", ast.NotEq: "/=", ast.GtE: ">=", ast.Gt: ">"}
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


NAME = re.compile(r"\b(?!(?:and|or|not|forall|exists|true|false|root)\b)[A-Za-z_]\w*")


@dataclass
class Prenex:
    """Its variables are v0, v1 and so on, which every peer can read. `names` has the problem's own."""

    free: list[str]
    prefix: list[tuple[str, str]]
    matrix: ast.expr
    names: dict[str, str]


def read(expanded: str, declared: list[str]) -> Prenex | None:
    """None if the problem is not a formula over polynomials. Free variables keep the order `declared`."""
    text = re.sub(r"\b(cos|sin)\((\w+)\)", r"\1\2", " ".join(expanded.split(";")[0].split()))
    plain = {name: f"v{i}" for i, name in enumerate(dict.fromkeys(declared + NAME.findall(text)))}
    text = re.sub(r"(?<![<>!])=", "==", NAME.sub(lambda name: plain[name[0]], text)).replace("^", "**")
    text = re.sub(r"\bfalse\b", "1 == 0", re.sub(r"\btrue\b", "0 == 0", text))
    prefix: list[tuple[str, str]] = []
    free: set[str] = set()

    def matrix(node: ast.expr, is_positive: bool, bound: dict[str, str]) -> ast.expr:
        match node:
            case ast.Lambda(ast.arguments(args=[quantifier, *variables]), body):
                for variable in variables:
                    bound = bound | {variable.arg: f"v{len(plain) + len(prefix)}"}
                    prefix.append(("exists" if (quantifier.arg == "exists") == is_positive else "forall", bound[variable.arg]))
                return matrix(body, is_positive, bound)
            case ast.BoolOp(op, values):
                return ast.BoolOp(op, [matrix(value, is_positive, bound) for value in values])
            case ast.UnaryOp(ast.Not(), operand):
                return ast.UnaryOp(ast.Not(), matrix(operand, not is_positive, bound))
        for leaf in ast.walk(node):
            if isinstance(leaf, ast.Name):
                free.update({leaf.id} - bound.keys())
                leaf.id = bound.get(leaf.id, leaf.id)
        return node

    try:
        # A quantifier reaches as far to the right as a lambda does.
        body = matrix(ast.parse(re.sub(r"\b(forall|exists) ", r"lambda \1, ", text), mode="eval").body, True, {})
    except SyntaxError:
        return None
    names = {new: old for old, new in plain.items()}
    return None if "root" in free else Prenex([name for name in names if name in free], prefix, body, names)


def atoms(formula: str) -> int:
    """The length of a formula is its number of comparisons. One with a `root` counts like any other."""
    return len(re.findall(r"<=|>=|!=|[<>=]", re.sub(r"let \w+ =", "", formula)))


def as_qepcad(formula: Prenex) -> str:
    def text(node: ast.expr) -> str:
        match node:
            case ast.BoolOp(op, values):
                return "[" + (" /\\ " if isinstance(op, ast.And) else " \\/ ").join(map(text, values)) + "]"
            case ast.UnaryOp(ast.Not(), operand):
                return f"[~ {text(operand)}]"
            case ast.Compare(left, [op], [right]):
                return f"[{text(left)} {RELATIONS[type(op)]} {text(right)}]"
        return ast.unparse(node).replace(" ** ", "^").replace(" * ", " ").replace(" / ", "/")

    names = ",".join(formula.free + [name for _, name in formula.prefix])
    prefix = "".join(f"({'E' if quantifier == 'exists' else 'A'} {name})" for quantifier, name in formula.prefix)
    return f"[]\n({names})\n{len(formula.free)}\n{prefix}[{text(formula.matrix)}].\n"


def from_qepcad(answer: str, names: dict[str, str]) -> str:
    def root(atom: re.Match[str]) -> str:
        name, relation, from_right, index, polynomial = atom.groups()
        if not from_right:
            return f"{name} {relation} root({polynomial},{name},{index})"
        mirrored = re.sub(rf"\b{name}\b", f"(-{name})", polynomial)
        return f"-{name} {relation.translate(str.maketrans('<>', '><'))} root({mirrored},{name},{index})"

    text = re.sub(r"(_root_-?\d+) ", r"\1:", " ".join(answer.split()))
    text = re.sub(r"(?<=[\w)]) (?=[A-Za-z(])", "*", text)
    text = re.sub(r"(\w+) (\S+) _root_(-?)(\d+):([^/\\\]]*)", root, text)
    for theirs, ours in [("/\\", " and"), ("\\/", " or"), ("/=", "!="), ("[", "("), ("]", ")"), ("~", "not ")]:
        text = text.replace(theirs, ours)
    return re.sub(r"\bv\d+", lambda name: names[name[0]], text.replace("TRUE", "true").replace("FALSE", "false"))


def as_smtlib(sentence: Prenex) -> str:
    """A script that is satisfiable where the sentence is true; for one that starts with `forall`, false."""

    def text(node: ast.expr) -> str:
        match node:
            case ast.BoolOp(op, values):
                return f"({'and' if isinstance(op, ast.And) else 'or'} {' '.join(map(text, values))})"
            case ast.UnaryOp(op, operand):
                return f"({'not' if isinstance(op, ast.Not) else '-'} {text(operand)})"
            case ast.Compare(left, [op], [right]):
                return f"({RELATIONS[type(op)].replace('/=', 'distinct')} {text(left)} {text(right)})"
            case ast.BinOp(left, ast.Pow(), ast.Constant(int(power))):
                return f"(* {' '.join([text(left)] * power)})"
            case ast.BinOp(left, op, right):
                return f"({OPERATORS[type(op)]} {text(left)} {text(right)})"
        return ast.unparse(node)

    first, prefix, body = sentence.prefix[0][0], sentence.prefix.copy(), text(sentence.matrix)
    while any(quantifier != first for quantifier, _ in prefix):
        quantifier, name = prefix.pop()
        body = f"({quantifier} (({name} Real)) {body})"
    logic = "QF_NRA" if prefix == sentence.prefix else "NRA"
    declarations = "".join(f"(declare-const {name} Real)" for _, name in prefix)
    return f"(set-logic {logic}){declarations}(assert {body if first == 'exists' else f'(not {body})'})(check-sat)\n"
