//! The scripts under `tests/cases`, whose headers say what must hold.

use crate::workspace;

pub struct Case {
    /// Such as `papers/cooper-even`.
    pub name: String,
    pub text: String,
}

impl Case {
    /// The case of this name.
    #[track_caller]
    pub fn named(name: &str) -> Case {
        let path = workspace().join(format!("tests/cases/{name}.smt2"));
        let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{name}: {error}"));
        Case { name: name.to_string(), text }
    }

    /// What follows `; expect:`, `; equivalent:` or `; removed by:`.
    pub fn header(&self, key: &str) -> Option<&str> {
        let prefix = format!("; {key}:");
        self.text.lines().find_map(|line| line.strip_prefix(&prefix)).map(str::trim)
    }

    /// The answer to each query.
    pub fn expected(&self) -> Vec<&str> {
        self.header("expect").unwrap_or_default().split_whitespace().collect()
    }
}

/// All cases, sorted by name.
pub fn cases() -> Vec<Case> {
    let list = |path: &std::path::Path| std::fs::read_dir(path).into_iter().flatten().flatten();
    let mut cases = Vec::new();
    for group in list(&workspace().join("tests/cases")) {
        for file in list(&group.path()) {
            if let Some(stem) =
                file.file_name().to_str().and_then(|name| name.strip_suffix(".smt2"))
            {
                cases.push(Case::named(&format!("{}/{stem}", group.file_name().display())));
            }
        }
    }
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    cases
}
