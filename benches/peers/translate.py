"""Prenex formulas, from the output of `vqe expand` to the languages of QEPCAD B and z3."""

import ast
import re
from dataclasses import dataclass

RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "=", ast.NotEq: "/=", ast.GtE: ">=", ast.Gt: ">"}
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


@dataclass
class Prenex:
    free: list[str]
    prefix: list[tuple[str, str]]
    matrix: ast.expr


def read(expanded: str) -> Prenex | None:
    """None if the problem is not a prenex formula over polynomials."""
    text = re.sub(r"\b(cos|sin)\((\w+)\)", r"\1\2", expanded.split(";")[0])
    prefix: list[tuple[str, str]] = []
    while found := re.match(r"\s*(forall|exists) ([^:]*):", text):
        prefix += [(found[1], name.strip()) for name in found[2].split(",")]
        text = text[found.end() :]
    try:
        matrix = ast.parse(re.sub(r"(?<![<>!])=", "==", " ".join(text.split())).replace("^", "**"), mode="eval").body
    except SyntaxError:
        return None
    names = dict.fromkeys(re.findall(r"\b(?!and\b|or\b|not\b)[A-Za-z]\w*", text))
    if names.keys() & {"root", "true", "false"} or any("_" in name for name in names):
        return None
    return Prenex([name for name in names if name not in {bound for _, bound in prefix}], prefix, matrix)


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
    return f"[]\n({names})\n{len(formula.free)}\n{prefix}{text(formula.matrix)}.\n"


def from_qepcad(answer: str) -> str:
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
    return text.replace("TRUE", "true").replace("FALSE", "false")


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
