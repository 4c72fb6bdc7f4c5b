"""SymPy expressions and formulas as text in the problem language."""

from collections.abc import Iterable
from enum import IntEnum

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom
from sympy.matrices.expressions.matexpr import MatrixElement

from ._errors import Refused
from ._names import Names, label, numeral
from ._nodes import ForAll, Quantified, RootAtom, RootCondition, SpectralRadius, rational


class Level(IntEnum):
    """How tightly the outermost operator of a text binds."""

    LOOSEST = 0
    OR = 1
    AND = 2
    RELATION = 3
    SUM = 4
    PRODUCT = 5
    POWER = 6
    ATOM = 7


Written = tuple[str, Level]

FUNCTIONS = {
    sympy.sin: "sin",
    sympy.cos: "cos",
    sympy.exp: "exp",
    sympy.Abs: "abs",
    sympy.re: "re",
    sympy.im: "im",
    sympy.conjugate: "conj",
    sympy.Min: "min",
    sympy.Max: "max",
    sympy.Determinant: "det",
    sympy.Trace: "trace",
    sympy.Transpose: "transpose",
    sympy.Inverse: "inv",
    SpectralRadius: "spectral_radius",
}

QUOTIENTS = {
    sympy.tan: "sin({0})/cos({0})",
    sympy.cot: "cos({0})/sin({0})",
    sympy.sec: "1/cos({0})",
    sympy.csc: "1/sin({0})",
}

INFINITIES = (sympy.oo, -sympy.oo)

# The strongest come first.
SIGNS = [
    ("zero", "="),
    ("extended_positive", ">"),
    ("extended_negative", "<"),
    ("extended_nonnegative", ">="),
    ("extended_nonpositive", "<="),
]


def is_complex(symbol: sympy.Basic) -> bool:
    """Whether a symbol was declared `complex=True`. One that was declared nothing is real."""
    return bool(symbol.is_complex and not symbol.is_real)


class Writer:
    """Writes the parts of one problem, and collects its free variables."""

    def __init__(self) -> None:
        self.names = Names()
        self.free: dict[sympy.Basic, None] = {}
        self.has_grid = False
        self._bound: set[sympy.Basic] = set()

    def conditions(self, symbols: Iterable[sympy.Basic]) -> list[str]:
        """What the symbols were declared to satisfy. SymPy has already simplified by it, so it must be kept."""
        found = []
        for symbol in symbols:
            if symbol.is_rational or symbol.is_irrational or symbol.is_real is False or not symbol.is_commutative:
                raise Refused(f"{label(symbol)!r} must range over the reals: declare it with no more than a sign")
            signs = [sign for fact, sign in SIGNS if getattr(symbol, f"is_{fact}")]
            if signs or symbol.is_zero is False:
                found.append(f"{self.names.name(symbol)} {signs[0] if signs else '!='} 0")
        return found

    def text(self, node: sympy.Basic, context: Level = Level.LOOSEST) -> str:
        """The text, in parentheses if it binds more loosely than `context`."""
        text, level = self._formula(node) or self._matrix(node) or self._expression(node)
        return f"({text})" if level < context else text

    def _joined(self, separator: str, nodes: Iterable[sympy.Basic], context: Level = Level.LOOSEST) -> str:
        return separator.join(self.text(node, context) for node in nodes)

    def _formula(self, node: sympy.Basic) -> Written | None:
        match node:
            case BooleanAtom():
                return ("true" if node else "false"), Level.ATOM
            # SymPy's matrices differ if one entry does, and the language's if all do.
            case sympy.Ne() if any(side.is_Matrix for side in node.args):
                return f"not ({self._joined(' = ', node.args, Level.SUM)})", Level.AND
            # An unbounded interval gives these. Every variable is finite, though SymPy may not know it.
            case Relational() if node.lhs.is_Symbol and node.rhs in INFINITIES:
                return self._formula(node.func(0, node.rhs))
            case Relational() if node.rhs.is_Symbol and node.lhs in INFINITIES:
                return self._formula(node.func(node.lhs, 0))
            case Relational():
                return self._joined(f" {node.rel_op.replace('==', '=')} ", node.args, Level.SUM), Level.RELATION
            case sympy.And():
                return self._joined(" and ", node.args, Level.AND), Level.AND
            case sympy.Or():
                return self._joined(" or ", node.args, Level.OR), Level.OR
            case sympy.Not():
                return f"not {self.text(node.args[0], Level.ATOM)}", Level.AND
            case sympy.Implies():
                return self._joined(" implies ", node.args, Level.OR), Level.LOOSEST
            case sympy.Equivalent():
                pairs = (self._joined(" iff ", pair, Level.OR) for pair in zip(node.args, node.args[1:], strict=False))
                return " and ".join(f"({pair})" for pair in pairs), Level.AND
            case sympy.Xor():
                rest = sympy.Xor(*node.args[1:], evaluate=False) if len(node.args) > 2 else node.args[1]
                return f"not ({self._joined(' iff ', [node.args[0], rest], Level.OR)})", Level.AND
            case sympy.ITE():
                condition, then, otherwise = (self.text(part, Level.ATOM) for part in node.args)
                return f"{condition} and {then} or not {condition} and {otherwise}", Level.OR
            case sympy.Contains() if isinstance(node.args[1], sympy.Interval | sympy.FiniteSet | sympy.Union):
                return self.text(node.args[1].as_relational(node.args[0])), Level.LOOSEST
            case RootAtom():
                variable = sympy.Dummy("z")
                root = self._root(node.polynomial(variable), variable, node.index)
                return f"{self.text(node.value, Level.SUM)} {node.relation.replace('==', '=')} {root}", Level.RELATION
            case RootCondition():
                (variable,), polynomial = self._within(node.variables, node.body, Level.LOOSEST)
                return f"root_condition({polynomial}, {self.names.name(variable)})", Level.ATOM
            case Quantified():
                return self._quantified(node), Level.LOOSEST
        return None

    def _within(self, bound: Iterable[sympy.Basic], body: sympy.Basic, context: Level) -> tuple[list[sympy.Basic], str]:
        """The variables and the text of a body. A variable that is bound already gets another name."""
        fresh = {v: sympy.Dummy(label(v), **v.assumptions0) if v in self._bound else v for v in bound}
        self._bound.update(fresh.values())
        text = self.text(body.xreplace({old: new for old, new in fresh.items() if old != new}), context)
        self._bound.difference_update(fresh.values())
        return list(fresh.values()), text

    def _quantified(self, node: Quantified) -> str:
        is_universal = isinstance(node, ForAll)
        variables, body = self._within(node.variables, node.body, Level.LOOSEST)
        names = (
            f"{'complex ' if is_complex(v) else 'real ' if v.is_real else ''}{self.names.name(v)}" for v in variables
        )
        if guard := " and ".join(self.conditions(variables)):
            body = f"{guard} {'implies' if is_universal else 'and'} ({body})"
        return f"{node.word} {', '.join(names)}: {body}"

    def _root(self, polynomial: sympy.Expr, variable: sympy.Symbol, index: int) -> str:
        (variable,), text = self._within([variable], polynomial, Level.LOOSEST)
        return f"root({text}, {self.names.name(variable)}, {index})"

    def _matrix(self, node: sympy.Basic) -> Written | None:
        match node:
            case sympy.MatrixBase():
                return "[" + ", ".join(f"[{self._joined(', ', row)}]" for row in node.tolist()) + "]", Level.ATOM
            case sympy.MatrixSymbol() | sympy.Identity() | sympy.ZeroMatrix() | sympy.OneMatrix():
                if not all(sympy.sympify(size).is_Integer for size in node.shape):
                    raise Refused(f"the matrix {node} needs a fixed size")
                return self._matrix(node.as_explicit())
            case sympy.Adjoint():
                return f"transpose(conj({self.text(node.arg)}))", Level.ATOM
            case sympy.MatAdd():
                return self._joined(" + ", node.args, Level.PRODUCT), Level.SUM
            case sympy.MatMul():
                return self._joined("*", node.args, Level.POWER), Level.PRODUCT
            case sympy.MatPow() if not isinstance(node, sympy.Inverse):
                return self._joined("^", node.args, Level.ATOM), Level.POWER
        return None

    def _expression(self, node: sympy.Basic) -> Written:
        match node:
            case sympy.Float():
                return self._expression(rational(node))
            case sympy.Rational():
                return numeral(node), Level.SUM if node < 0 else Level.ATOM if node.q == 1 else Level.PRODUCT
            case sympy.Indexed() | AppliedUndef() if self.has_grid and node.free_symbols - {node}:
                is_indexed = isinstance(node, sympy.Indexed)
                base, indices = (node.base, node.indices) if is_indexed else (node.func, node.args)
                if not all(index.is_number for index in indices):
                    return f"{self.names.name(base)}[{', '.join(map(self._index, indices))}]", Level.ATOM
                return self._variable(node)
            case sympy.Symbol():
                return self._variable(node)
            case sympy.Indexed() | MatrixElement() if all(index.is_Integer for index in node.args[1:]):
                if isinstance(node.args[0], sympy.IndexedBase | sympy.MatrixSymbol):
                    return self._variable(node)
            case sympy.Add():
                first, *rest = (self.text(term, Level.SUM) for term in node.args)
                return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in rest), Level.SUM
            case sympy.Mul():
                return self._product(node)
            case sympy.Pow() if node.exp == sympy.S.Half:
                return f"sqrt({self.text(node.base)})", Level.ATOM
            case sympy.Pow():
                return self._joined("^", node.args, Level.ATOM), Level.POWER
            case sympy.CRootOf() if node.is_real:
                variable = sympy.Dummy("z")
                return self._root(node.poly.as_expr(variable), variable, node.index + 1), Level.ATOM
            case sympy.Poly() | sympy.AlgebraicNumber():
                return self.text(node.as_expr()), Level.LOOSEST
            case sympy.Derivative() | sympy.Sum() | sympy.Product() | sympy.Integral() | sympy.UnevaluatedExpr():
                if not (done := node.doit()).has(type(node)):
                    return self.text(done), Level.LOOSEST
        if node is sympy.I:
            return "I", Level.ATOM
        if type(node) in QUOTIENTS:
            return QUOTIENTS[type(node)].format(self.text(node.args[0])), Level.PRODUCT
        for function, name in FUNCTIONS.items():
            if isinstance(node, function):
                arguments = node.args[:1] if function is sympy.Inverse else node.args
                return f"{name}({self._joined(', ', arguments)})", Level.ATOM
        if isinstance(node, sympy.NumberSymbol):
            raise Refused(f"the constant {node} is not algebraic: put a symbol or a rational bound in its place")
        raise Refused(f"the problem language has no {type(node).__name__}, as in {str(node)[:200]}")

    def _variable(self, symbol: sympy.Basic) -> Written:
        if symbol not in self._bound:
            self.free[symbol] = None
        return self.names.name(symbol), Level.ATOM

    def _product(self, node: sympy.Expr) -> Written:
        coefficient, factors = node.args[0], node.args[1:]
        if not (coefficient.is_Rational or coefficient.is_Float):
            return self._joined("*", node.args, Level.POWER), Level.PRODUCT
        number = "-" if coefficient == -1 else f"{self.text(coefficient)}*"
        return number + self._joined("*", factors, Level.POWER), Level.SUM if coefficient < 0 else Level.PRODUCT

    def _index(self, index: sympy.Expr) -> str:
        """The names in an index are no variables, so they may be declared integers."""
        offset, name = index.as_coeff_Add()
        if not isinstance(name, sympy.Symbol | sympy.Idx):
            raise Refused(f"an index must be a name plus a constant, and {index} is not")
        shift = f" {'-' if offset < 0 else '+'} {self.text(abs(offset))}" if offset else ""
        return self.names.name(name) + shift
