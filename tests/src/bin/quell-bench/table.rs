//! The results as tables.

use crate::Row;
use std::collections::BTreeMap;
use std::path::Path;

pub fn family(path: &Path) -> String {
    let folder = path.parent().and_then(|folder| folder.file_name());
    folder.map_or(".".into(), |name| name.to_string_lossy().into_owned())
}

pub fn line(cells: impl IntoIterator<Item = String>) -> String {
    format!("| {} |\n", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

pub fn head(titles: Vec<String>) -> String {
    let rule = line(titles.iter().map(|_| "---".to_string()));
    line(titles) + &rule
}

fn successes(rows: &[&Row], contestant: usize) -> usize {
    rows.iter().filter(|row| row.attempts[contestant].succeeded).count()
}

/// The successes in each family, and then each contestant's time beside quell's.
pub fn markdown(names: &[&str], rows: &[Row]) -> String {
    let mut families: BTreeMap<String, Vec<&Row>> = BTreeMap::new();
    rows.iter().for_each(|row| families.entry(family(&row.path)).or_default().push(row));
    let all: Vec<&Row> = rows.iter().collect();
    let mut text =
        head(["family", "files"].iter().chain(names).map(|&title| title.into()).collect());
    for (name, rows) in families.into_iter().chain([("**all**".to_string(), all.clone())]) {
        let counts = (0..names.len()).map(|contestant| successes(&rows, contestant).to_string());
        text += &line([name, rows.len().to_string()].into_iter().chain(counts));
    }
    let titles =
        ["rival", "its files", "files that both do", "its seconds", "quell's seconds", "ratio"];
    text = text + "\n" + &head(titles.map(String::from).into());
    for (rival, name) in names.iter().enumerate().skip(1) {
        let both: Vec<_> = rows
            .iter()
            .filter(|r| r.attempts[0].succeeded && r.attempts[rival].succeeded)
            .collect();
        let [theirs, ours] =
            [rival, 0].map(|c| both.iter().fold(0.0, |sum, row| sum + row.attempts[c].seconds));
        let ratio = if both.is_empty() { "–".into() } else { format!("×{:.2}", ours / theirs) };
        let counts = [name.to_string(), successes(&all, rival).to_string(), both.len().to_string()];
        text +=
            &line(counts.into_iter().chain([format!("{theirs:.2}"), format!("{ours:.2}"), ratio]));
    }
    let producing: f64 = rows.iter().map(|row| row.attempts[0].seconds).sum();
    let checking: f64 = rows.iter().map(|row| row.attempts[0].checking).sum();
    text + &format!("\nOver all files quell took {producing:.2} s, and checking {checking:.2} s.\n")
}

/// Every run on a line of its own.
pub fn runs(names: &[&str], rows: &[Row]) -> String {
    let mut text = "file\tcontestant\tsucceeded\tseconds\tchecking\n".to_string();
    for row in rows {
        for (name, attempt) in names.iter().zip(&row.attempts) {
            let (path, succeeded) = (row.path.display(), attempt.succeeded);
            text += &format!(
                "{path}\t{name}\t{succeeded}\t{:.4}\t{:.4}\n",
                attempt.seconds, attempt.checking
            );
        }
    }
    text
}
