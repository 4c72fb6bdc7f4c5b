//! Text to problems, and formulas to text.

use crate::{Error, Problem};

pub(crate) fn parse(_text: &str) -> Result<Problem, Error> {
    Err(Error::failed("the parser is not written yet"))
}
