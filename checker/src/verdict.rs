//! What a check of IN and OUT has verified, and the lines that say so.

use super::*;

/// What [`verify`](crate::verify) has verified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    pub guarantee: Guarantee,
    /// The answer to the input's query, where the steps spell it out.
    pub answer: Option<Answer>,
    /// The one query of the input that the guarantee is about, counted from 1, or none for all.
    pub query: Option<u32>,
    /// The names of the constants that a projection or an elimination is free of.
    pub projected: Vec<String>,
}

/// How the output stands to the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// At each query they have the same models.
    Equivalent,
    /// At each query both have a model, or neither has.
    Equisatisfiable,
    /// The output implies that the input holds for some values of the projected constants.
    Projection,
    /// If the output has no model, the input has none. A model of the output says nothing.
    Consequence,
    /// The output holds exactly where the input does for some values of the projected constants.
    Elimination,
}

/// What [`check`](crate::check) has verified: the part of a [`Report`] that format 1 can state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub claim: Claim,
    /// The answer to the output's query, where its assertions spell it out.
    pub answer: Option<Answer>,
    /// The one query of the input that the claim is about, counted from 1, or none for all.
    pub query: Option<u32>,
}

/// The [`Guarantee`]s of format 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Equivalent,
    Equisatisfiable,
    Projection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
}

/// The word for a guarantee or an answer is its name.
fn word(name: impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn write_lines(
    f: &mut Formatter,
    guarantee: impl fmt::Debug,
    answer: Option<Answer>,
    query: Option<u32>,
) -> fmt::Result {
    write!(f, "verified {}", word(guarantee))?;
    if let Some(answer) = answer {
        write!(f, "\n{}", word(answer))?;
    }
    query.map_or(Ok(()), |query| write!(f, "\nquery {query}"))
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_lines(f, self.claim, self.answer, self.query)
    }
}

/// The lines that `quell-check` prints. Names are quoted and escaped, so none can start a line.
impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_lines(f, self.guarantee, self.answer, self.query)?;
        if let Guarantee::Projection | Guarantee::Elimination = self.guarantee {
            f.write_str("\nprojected")?;
        }
        let mut names = self.projected.iter();
        names.try_for_each(|name| write!(f, " \"{}\"", name.escape_default()))
    }
}
