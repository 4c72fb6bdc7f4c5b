//! The parser's rules for expressions.

use super::fault::{Read, fault, is_line_break, quoted};
use super::lexer::{self, Kind, Token};
use super::parser::{Dialect, Parser};
use super::tree::{Function, Id, Node, number};

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("exp", Function::Exp),
    ("abs2", Function::Abs2),
    ("re", Function::Re),
    ("im", Function::Im),
    ("conj", Function::Conj),
];

fn function(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}

fn unknown_function(name: &str) -> String {
    let advice = match name.to_ascii_lowercase().as_str() {
        "sqrt" => "for a square root of x, write `exists s: s >= 0 and s^2 = x and …`",
        "abs" => "compare squares, with `abs2`, or write `-b <= x <= b`",
        "min" | "max" => "compare each argument, and join the comparisons with `and` or `or`",
        "pow" => "write `x^2`",
        "tan" | "cot" => "use `sin` and `cos`, and multiply out the denominator",
        _ => "problems are polynomial; to multiply, write `*` before the parenthesis",
    };
    format!("{} is not a function of the language: {advice}", quoted(name))
}

impl Parser<'_> {
    pub fn sum(&mut self) -> Read<Id> {
        let start = self.token.start;
        let first = self.product()?;
        if !matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            return Ok(first);
        }
        let mut terms = vec![first];
        while matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            let sign = self.advance()?;
            let term = self.product()?;
            terms.push(self.with_sign(sign, term)?);
        }
        self.tree.add(Node::Sum(terms), start)
    }

    fn with_sign(&mut self, sign: Token, id: Id) -> Read<Id> {
        if sign.kind == Kind::Minus {
            self.tree.add(Node::Neg(id), sign.start)
        } else {
            self.tree.require(id, false)
        }
    }

    fn product(&mut self) -> Read<Id> {
        let start = self.token.start;
        let mut factors = vec![self.signed()?];
        let mut divides = false;
        loop {
            if matches!(self.token.kind, Kind::Times | Kind::Slash) {
                divides = self.advance()?.kind == Kind::Slash;
            } else if !self.is_juxtaposed(divides)? {
                return self.tree.join(Node::Product, factors, start);
            } else {
                divides = false;
            }
            let (offset, factor) = (self.token.start, self.signed()?);
            factors.push(if divides {
                self.tree.add(Node::Divisor(factor), offset)?
            } else {
                factor
            });
        }
    }

    /// Whether the next token starts a factor with no `*` before it, as in `2x` and `2(x + 1)`.
    fn is_juxtaposed(&self, after_divisor: bool) -> Read<bool> {
        let (previous, next) = (self.previous, self.token);
        if self.dialect == Dialect::Qepcad {
            let number = next.kind == Kind::Number && previous.kind != Kind::Number;
            return Ok(number || matches!(next.kind, Kind::Name | Kind::Open('(')));
        }
        let gap = &self.text[previous.end..next.start];
        if !matches!(previous.kind, Kind::Number | Kind::Superscript | Kind::Close(_))
            || !matches!(next.kind, Kind::Name | Kind::Open('('))
            || gap.contains(is_line_break)
            || self.dialect == Dialect::Msolve
        {
            return Ok(false);
        }
        if after_divisor {
            return fault(
                next.start,
                "a product after `/` is ambiguous: write `(1/2)*x` or `1/(2*x)`",
            );
        }
        if self.spelling(previous) == "0" && gap.is_empty() || self.spelling(next).starts_with('_')
        {
            return fault(
                previous.start,
                "write a number in decimal digits alone, or put `*` before the name",
            );
        }
        Ok(true)
    }

    fn signed(&mut self) -> Read<Id> {
        if !matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            return self.power();
        }
        let sign = self.advance()?;
        let operand = self.nested(Self::signed)?;
        self.with_sign(sign, operand)
    }

    fn power(&mut self) -> Read<Id> {
        let start = self.token.start;
        let base = self.primary()?;
        let exponent = match self.token.kind {
            Kind::Caret => {
                self.advance()?;
                self.nested(Self::signed)?
            }
            Kind::Superscript => self.superscript()?,
            _ => return Ok(base),
        };
        self.tree.add(Node::Power(base, exponent), start)
    }

    #[inline(never)]
    fn superscript(&mut self) -> Read<Id> {
        let token = self.advance()?;
        let spelling = self.spelling(token);
        let size =
            self.tree.add(number(&lexer::lowered_digits(spelling), token.start)?, token.start)?;
        if spelling.starts_with('⁻') {
            self.tree.add(Node::Neg(size), token.start)
        } else {
            Ok(size)
        }
    }

    fn primary(&mut self) -> Read<Id> {
        match self.token.kind {
            Kind::Open(bracket) => {
                self.advance()?;
                let inner = self.nested(Self::formula)?;
                let expected = match bracket {
                    '(' => "an operator or `)`",
                    '[' => "an operator or `]`",
                    _ => "an operator or `}`",
                };
                self.need(Kind::Close(bracket), expected)?;
                Ok(inner)
            }
            Kind::Name if self.is_call() => self.nested(Self::call),
            _ => self.leaf(),
        }
    }

    fn is_call(&self) -> bool {
        let next = lexer::skip_blanks(self.text, self.token.end, '#');
        self.dialect == Dialect::Native && self.text[next..].starts_with('(')
    }

    #[inline(never)]
    fn leaf(&mut self) -> Read<Id> {
        let token = self.token;
        let spelling = self.spelling(token);
        let node = match token.kind {
            Kind::Number => {
                self.advance()?;
                // Nobody writes 1 as a coefficient, so `1e-3` is always a number.
                if spelling.split_once(['e', 'E']).is_some_and(|(mantissa, _)| mantissa != "1") {
                    self.scientific.push(token);
                }
                number(spelling, token.start)?
            }
            Kind::Truth(truth) => self.advance().map(|_| Node::Truth(truth))?,
            Kind::Name => {
                let symbol = self.name()?;
                let is_function = lexer::is_function_word(spelling);
                if is_function
                    && matches!(self.token.kind, Kind::Caret | Kind::Superscript | Kind::Name)
                    && self.dialect == Dialect::Native
                {
                    return fault(
                        token.start,
                        "a function's argument comes first, in parentheses, as in `sin(t)^2`",
                    );
                }
                self.defined.get(&symbol).map_or(Node::Name(symbol), |&index| Node::Defined(index))
            }
            _ => return self.unexpected("a number, a name or `(`"),
        };
        self.tree.add(node, token.start)
    }

    #[inline(never)]
    fn call(&mut self) -> Read<Id> {
        let token = self.advance()?;
        let name = self.spelling(token);
        self.advance()?;
        let node = if name.eq_ignore_ascii_case("det") {
            self.matrix()?
        } else if name.eq_ignore_ascii_case("root") {
            self.root()?
        } else if let Some(function) = function(name) {
            Node::Call(function, self.expression()?)
        } else {
            return fault(token.start, unknown_function(name));
        };
        self.need(Kind::Close('('), "`)`")?;
        self.tree.add(node, token.start)
    }

    fn root(&mut self) -> Read<Node> {
        let polynomial = self.expression()?;
        self.need(Kind::Comma, "`,`, as in `root(p, y, 1)`")?;
        let variable = self.variable()?;
        self.need(Kind::Comma, "`,`, as in `root(p, y, 1)`")?;
        match self.spelling(self.token).parse::<u32>() {
            Ok(index @ 1..) => {
                self.advance().map(|_| Node::Root { polynomial, variable, index: index as usize })
            }
            _ => self.unexpected("the number of the root, counted from 1"),
        }
    }

    fn matrix(&mut self) -> Read<Node> {
        const ROWS: &str = "`[`, as in `det([[a, b], [c, d]])`";
        let mut entries = Vec::new();
        let mut rows = Vec::new();
        self.need(Kind::Open('['), ROWS)?;
        while rows.is_empty() || self.take(Kind::Comma)? {
            let (start, before) = (self.need(Kind::Open('['), ROWS)?.start, entries.len());
            while entries.len() == before || self.take(Kind::Comma)? {
                entries.push(self.expression()?);
            }
            self.need(Kind::Close('['), "`,` or `]`")?;
            rows.push((start, entries.len() - before));
        }
        self.need(Kind::Close('['), "`,` or `]`")?;
        match rows.iter().find(|row| row.1 != rows.len()) {
            Some(&(start, length)) => {
                let rows = rows.len();
                fault(
                    start,
                    format!(
                        "the matrix is not square: it has {rows} rows, and this one has {length} entries"
                    ),
                )
            }
            None => Ok(Node::Det(entries)),
        }
    }
}
