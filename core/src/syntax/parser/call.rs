//! The parser's rules for functions.

use super::Parser;
use super::expression::RECURSIVE;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::{Kind, Token, canonical_name};
use crate::syntax::tree::{Function, Gather, Id, Node, Symbol};

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("exp", Function::Exp),
    ("abs", Function::Abs),
    ("abs2", Function::Abs2),
    ("sqrt", Function::Sqrt),
    ("re", Function::Re),
    ("im", Function::Im),
    ("conj", Function::Conj),
    ("inv", Function::Inv),
    ("det", Function::Det),
    ("trace", Function::Trace),
    ("transpose", Function::Transpose),
    ("eye", Function::Eye),
    ("spectral_radius", Function::SpectralRadius),
];

fn unknown_function(name: &str) -> String {
    let advice = match name.to_ascii_lowercase().as_str() {
        "pow" => "write `x^2`",
        "cot" => "write `cos(t)/sin(t)`",
        "log" | "ln" => "a logarithm is not algebraic",
        "eig" | "eigenvalues" | "rho" => {
            "use `spectral_radius(M)`, or `det(M - s*eye(n)) = 0` with `complex s`"
        }
        _ => "define it, as in `let f(x) = …;`, or write `*` before the parenthesis to multiply",
    };
    format!("{} is not a function of the language: {advice}", quoted(name))
}

impl Parser<'_> {
    #[inline(never)]
    pub fn call(&mut self) -> Read<Id> {
        let token = self.advance()?;
        self.advance()?;
        let is_literal = self.token.kind == Kind::Open('[')
            && self.peek().is_some_and(|next| next.kind == Kind::Open('['));
        let node = match self.own_function(token) {
            None if is_literal && self.spelling(token).eq_ignore_ascii_case("det") => {
                self.determinant()?
            }
            None => self.built_in(token)?,
            Some(definition) => self.application(definition, token)?,
        };
        self.need(Kind::Close('('), "`)`")?;
        self.tree.add(node, token.start)
    }

    #[inline(never)]
    fn own_function(&self, name: Token) -> Option<usize> {
        let symbol = self.tree.find(&canonical_name(self.spelling(name)))?;
        self.defined.get(&symbol).copied().filter(|index| self.tree.parameters.contains_key(index))
    }

    #[inline(never)]
    fn application(&mut self, definition: usize, name: Token) -> Read<Node> {
        let arguments = self.expressions()?;
        let (wanted, given) = (self.tree.parameters[&definition].len(), arguments.len());
        if wanted != given {
            let (name, plural) = (quoted(self.spelling(name)), if wanted == 1 { "" } else { "s" });
            return fault(
                self.token.start,
                format!("{name} takes {wanted} argument{plural}, and not {given}"),
            );
        }
        Ok(Node::Apply(definition, arguments))
    }

    #[inline(never)]
    fn built_in(&mut self, token: Token) -> Read<Node> {
        let name = self.spelling(token);
        if let Some(&(_, function)) =
            FUNCTIONS.iter().find(|entry| entry.0.eq_ignore_ascii_case(name))
        {
            return Ok(Node::Call(function, self.expression()?));
        }
        Ok(match name.to_ascii_lowercase().as_str() {
            "min" => Node::Gather(Gather::Min, self.expressions()?),
            "max" => Node::Gather(Gather::Max, self.expressions()?),
            "diag" => Node::Gather(Gather::Diag, self.expressions()?),
            "root" => self.root()?,
            "root_condition" => {
                let polynomial = self.expression()?;
                self.need(Kind::Comma, "`,`, as in `root_condition(p, w)`")?;
                Node::RootCondition(polynomial, self.variable()?)
            }
            "diff" => {
                let of = self.expression()?;
                self.need(Kind::Comma, "`,`, as in `diff(p, x)`")?;
                let by = self.expressions()?;
                Node::Derivative(of, self.variables_of(&by)?)
            }
            "jacobian" => {
                let of = self.expression()?;
                self.need(Kind::Comma, "`,`, as in `jacobian(f, [x, y])`")?;
                let by = self.expression()?;
                Node::Jacobian(
                    of,
                    match self.tree.resolved(by) {
                        Node::Gather(Gather::List, items) => self.variables_of(items)?,
                        _ => self.variables_of(&[by])?,
                    },
                )
            }
            _ if self.defining.is_some()
                && self.defining == self.tree.find(&canonical_name(name)) =>
            {
                return fault(token.start, format!("{} {RECURSIVE}", quoted(name)));
            }
            _ => return fault(token.start, unknown_function(name)),
        })
    }

    fn variables_of(&self, items: &[Id]) -> Read<Vec<Symbol>> {
        let variable = |&id: &Id| match self.tree.resolved(id) {
            Node::Name(symbol) => Ok(*symbol),
            _ => fault(self.tree.offset(id), "a derivative is by a variable: expected a name"),
        };
        items.iter().map(variable).collect()
    }

    fn root(&mut self) -> Read<Node> {
        let polynomial = self.expression()?;
        self.need(Kind::Comma, "`,`, as in `root(p, y, 1)`")?;
        let variable = self.variable()?;
        self.need(Kind::Comma, "`,`, as in `root(p, y, 1)`")?;
        match self.spelling(self.token).parse::<u32>() {
            Ok(index @ 1..) => {
                self.advance().map(|_| Node::Root { polynomial, variable, index: index.into() })
            }
            _ => self.unexpected("the number of the root, counted from 1"),
        }
    }

    /// The argument of `det`, which starts with a matrix written out. Alone, that may be of any size.
    fn determinant(&mut self) -> Read<Node> {
        const ROWS: &str = "`[`, as in `det([[a, b], [c, d]])`";
        let mut rows = Vec::new();
        let start = self.advance()?.start;
        while rows.is_empty() || self.take(Kind::Comma)? {
            rows.push((self.need(Kind::Open('['), ROWS)?.start, self.expressions()?));
            self.need(Kind::Close('['), "`,` or `]`")?;
        }
        self.need(Kind::Close('['), "`,` or `]`")?;
        self.determinant_of(rows, start)
    }

    #[inline(never)]
    fn determinant_of(&mut self, rows: Vec<(usize, Vec<Id>)>, start: usize) -> Read<Node> {
        if self.token.kind != Kind::Close('(') {
            let row = |(at, entries)| self.tree.add(Node::Gather(Gather::List, entries), at);
            let rows = rows.into_iter().map(row).collect::<Read<_>>()?;
            self.pending = Some(self.tree.add(Node::Gather(Gather::List, rows), start)?);
            return Ok(Node::Call(Function::Det, self.expression()?));
        }
        if let Some((at, row)) = rows.iter().find(|row| row.1.len() != rows.len()) {
            let (rows, length) = (rows.len(), row.len());
            return fault(
                *at,
                format!(
                    "the matrix is not square: it has {rows} rows, and this one has {length} entries"
                ),
            );
        }
        Ok(Node::Det(rows.into_iter().flat_map(|row| row.1).collect()))
    }
}
