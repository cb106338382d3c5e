//! S-expressions: reading, printing and editing by path.

use std::fmt;

/// Deeper text is not read, so that every walk over a tree may simply recurse.
const MAX_DEPTH: usize = 400;

const RESERVED: &[&str] = &["!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"];

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

/// A list of anything that converts to an S-expression.
macro_rules! list {
    ($($item:expr),*) => {
        $crate::language::sexp::Sexp::List(vec![$($crate::language::sexp::Sexp::from($item)),*])
    };
}
pub(crate) use list;

impl Sexp {
    /// Reads all of a text. There is no result if it is unbalanced or nests too deeply.
    pub fn parse(text: &str) -> Option<Vec<Sexp>> {
        Sexp::parse_to_depth(text, MAX_DEPTH)
    }

    pub fn parse_to_depth(text: &str, depth: usize) -> Option<Vec<Sexp>> {
        let mut open = vec![Vec::new()];
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '(' | ')' => 1,
                ';' => rest.find('\n').unwrap_or(rest.len()),
                '|' => rest[1..].find('|')? + 2,
                '"' => string_length(rest)?,
                _ => rest
                    .find(|c: char| c.is_whitespace() || "()\";|".contains(c))
                    .unwrap_or(rest.len()),
            };
            match first {
                ';' => {}
                '(' if open.len() > depth => return None,
                '(' => open.push(Vec::new()),
                ')' => {
                    let items = open.pop()?;
                    open.last_mut()?.push(Sexp::List(items));
                }
                _ => open.last_mut()?.push(without_needless_bars(&rest[..length]).into()),
            }
            rest = rest[length..].trim_start();
        }
        open.pop().filter(|_| open.is_empty())
    }

    /// Reads one expression that is part of this program.
    pub fn constant(text: &str) -> Sexp {
        Sexp::parse(text).and_then(|mut all| all.pop()).expect("a balanced expression")
    }

    pub fn apply(head: impl Into<Sexp>, arguments: impl IntoIterator<Item = Sexp>) -> Sexp {
        let mut items = vec![head.into()];
        items.extend(arguments);
        if items.len() == 1 { items.remove(0) } else { Sexp::List(items) }
    }

    pub fn conjunction(mut parts: Vec<Sexp>) -> Sexp {
        match parts.len() {
            0 => "true".into(),
            1 => parts.remove(0),
            _ => Sexp::apply("and", parts),
        }
    }

    pub fn atom(&self) -> Option<&str> {
        match self {
            Sexp::Atom(token) => Some(token),
            Sexp::List(_) => None,
        }
    }

    /// The items of a list; an atom has none.
    pub fn items(&self) -> &[Sexp] {
        match self {
            Sexp::Atom(_) => &[],
            Sexp::List(items) => items,
        }
    }

    /// The token that a list starts with, or else the empty string.
    pub fn head(&self) -> &str {
        self.items().first().and_then(Sexp::atom).unwrap_or("")
    }

    pub fn arguments(&self) -> &[Sexp] {
        self.items().get(1..).unwrap_or(&[])
    }

    pub fn split(&self) -> (&str, &[Sexp]) {
        (self.head(), self.arguments())
    }

    /// This expression and all that are inside it, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = &Sexp> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.items().iter().rev());
            Some(next)
        })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        self.descendants().filter_map(Sexp::atom)
    }

    /// Whether a script can hold it: it has no element of a model's universe.
    pub fn is_nameable(&self) -> bool {
        !self.atoms().any(|atom| atom.contains("!val!"))
    }

    /// The number of tokens, parentheses included.
    pub fn tokens(&self) -> usize {
        self.descendants().map(|part| if part.atom().is_some() { 1 } else { 2 }).sum()
    }

    pub fn at(&self, path: &[usize]) -> &Sexp {
        path.iter().fold(self, |parent, &index| &parent.items()[index])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Sexp {
        path.iter().fold(self, |parent, &index| match parent {
            Sexp::List(items) => &mut items[index],
            Sexp::Atom(_) => panic!("a path leads through lists"),
        })
    }

    /// Replaces each atom for which there is a replacement, all at once.
    pub fn map_atoms(&self, replacement: &mut impl FnMut(&str) -> Option<Sexp>) -> Sexp {
        match self {
            Sexp::Atom(token) => replacement(token).unwrap_or_else(|| self.clone()),
            Sexp::List(items) => items.iter().map(|item| item.map_atoms(replacement)).collect(),
        }
    }

    /// Replaces every occurrence, with no regard for binders.
    pub fn replace(&self, old: &Sexp, new: &Sexp) -> Sexp {
        match self {
            _ if self == old => new.clone(),
            Sexp::Atom(_) => self.clone(),
            Sexp::List(items) => Sexp::List(items.iter().map(|i| i.replace(old, new)).collect()),
        }
    }
}

/// A doubled quote does not end a string.
fn string_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

fn without_needless_bars(token: &str) -> &str {
    let plain = |name: &&str| {
        name.starts_with(|c: char| !c.is_ascii_digit() && c != '-')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && !RESERVED.contains(name)
    };
    token.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).filter(plain).unwrap_or(token)
}

impl From<&str> for Sexp {
    fn from(token: &str) -> Sexp {
        Sexp::Atom(token.to_owned())
    }
}

impl From<String> for Sexp {
    fn from(token: String) -> Sexp {
        Sexp::Atom(token)
    }
}

impl From<&Sexp> for Sexp {
    fn from(other: &Sexp) -> Sexp {
        other.clone()
    }
}

impl FromIterator<Sexp> for Sexp {
    fn from_iter<I: IntoIterator<Item = Sexp>>(items: I) -> Sexp {
        Sexp::List(items.into_iter().collect())
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sexp::Atom(token) => f.write_str(token),
            Sexp::List(items) => {
                f.write_str("(")?;
                for (index, item) in items.iter().enumerate() {
                    f.write_str(if index == 0 { "" } else { " " })?;
                    item.fmt(f)?;
                }
                f.write_str(")")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_comments_hide_parentheses() {
        let read = Sexp::parse("(a |b )| \"c\"\")\" |d| |let|) ; (").unwrap();
        assert_eq!(read.len(), 1);
        assert_eq!(read[0].to_string(), "(a |b )| \"c\"\")\" d |let|)");
    }

    #[test]
    fn unbalanced_or_very_deep_text_is_not_read() {
        for text in ["(a", "a)", "|a", "\"a", &("(".repeat(1000) + &")".repeat(1000))] {
            assert_eq!(Sexp::parse(text), None, "{text}");
        }
    }
}
