//! The lists in which the notation is written, and their SMT-LIB text.

use super::{VARIABLES, entry};

pub enum Tree {
    Atom(String),
    List(Vec<Tree>),
}

pub fn parse(text: &str) -> Vec<Tree> {
    let mut open = vec![Vec::new()];
    for token in text
        .replace('(', " ( ")
        .replace(')', " ) ")
        .split_whitespace()
    {
        let tree = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => Tree::List(open.pop().unwrap()),
            _ => Tree::Atom(token.into()),
        };
        open.last_mut().expect("too many `)`").push(tree);
    }
    assert_eq!(open.len(), 1, "too few `)` in {text}");
    open.remove(0)
}

impl Tree {
    pub(super) fn items(&self) -> &[Tree] {
        match self {
            Tree::Atom(_) => std::slice::from_ref(self),
            Tree::List(items) => items,
        }
    }

    /// An atom, or the atom at the head of a list.
    pub(super) fn name(&self) -> &str {
        match self.items().first() {
            Some(Tree::Atom(name)) => name,
            _ => "",
        }
    }

    pub(super) fn index(&self) -> u32 {
        self.name().parse().expect("an index")
    }

    pub(super) fn is_binder(&self) -> bool {
        matches!(self.name(), "exists" | "forall" | "lambda")
    }

    /// SMT-LIB text. The names that it binds are added to `bound`.
    pub(super) fn print(&self, bound: &mut Vec<String>) -> String {
        match self {
            Tree::Atom(name) => name.clone(),
            Tree::List(items) if self.is_binder() => {
                let names = items[1].items().iter().map(Tree::name);
                bound.extend(names.clone().map(String::from));
                let list: String = names
                    .map(|x| entry(VARIABLES, x).unwrap().1.print(bound))
                    .collect();
                format!("({} ({list}) {})", self.name(), items[2].print(bound))
            }
            Tree::List(items) if self.name() == "const" && items.len() == 3 => {
                format!(
                    "((as const {}) {})",
                    items[1].print(bound),
                    items[2].print(bound)
                )
            }
            Tree::List(items) if self.name() == "map" => {
                let arrays: Vec<_> = items[2..].iter().map(|item| item.print(bound)).collect();
                format!("((_ map {}) {})", items[1].name(), arrays.join(" "))
            }
            Tree::List(items) => {
                format!(
                    "({})",
                    items
                        .iter()
                        .map(|item| item.print(bound))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
        }
    }
}
