//! The findings of a campaign on disk: one folder for each cause.
//!
//! Grouping is a guess, so a few findings that another covers are kept inside its folder. A folder
//! appears whole or not at all, however the campaign ends.

use crate::cause::Cause;
use crate::finding::{Finding, Record};
use crate::{Error, read_json, write_json};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const MAX_SIMILAR: usize = 12;

pub(crate) struct Store {
    root: PathBuf,
    pub records: BTreeMap<PathBuf, Record>,
}

/// The folders directly inside a folder, if it exists.
pub(crate) fn folders(parent: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    let mut folders: Vec<_> = entries.map(|entry| entry.path()).filter(|p| p.is_dir()).collect();
    folders.sort();
    folders
}

impl Store {
    /// Opens a campaign's folder, with the findings that it already has.
    pub fn open(root: &Path) -> Result<Store, Error> {
        let findings = root.join("findings");
        fs::create_dir_all(&findings).map_err(Error::at(&findings))?;
        let read = |folder: PathBuf| read_json(&folder.join("finding.json")).map(|r| (folder, r));
        let records = folders(&findings).into_iter().map(read).collect::<Result<_, _>>()?;
        Ok(Store { root: root.to_owned(), records })
    }

    fn covering(&self, cause: &Cause) -> Option<PathBuf> {
        let mut records = self.records.iter();
        records.find(|(_, record)| record.cause.covers(cause)).map(|(folder, _)| folder.clone())
    }

    /// The cause of a finding that covers this one.
    pub fn cause_covering(&self, cause: &Cause) -> Option<Cause> {
        self.covering(cause).map(|folder| self.records[&folder].cause.clone())
    }

    /// Counts a failure that looks like a known finding, and says whether that is all it deserves.
    /// Such a failure may still have a cause of its own, so ever fewer of them are shrunk.
    pub fn count_repeat(&mut self, cause: &Cause) -> Result<bool, Error> {
        let Some(folder) = self.covering(cause) else { return Ok(false) };
        let hits = self.add_hits(&folder, 1)?;
        Ok(!hits.is_power_of_two() || hits == 2)
    }

    fn add_hits(&mut self, folder: &Path, hits: u64) -> Result<u64, Error> {
        let record = self.records.get_mut(folder).expect("a folder of this store");
        record.hits += hits;
        write_json(&folder.join("finding.json"), record)?;
        Ok(record.hits)
    }

    /// Files a finding, and gives its folder if its cause is new.
    pub fn add(&mut self, mut finding: Finding) -> Result<Option<PathBuf>, Error> {
        let new = finding.record.clone();
        let is_better = |old: &Record| {
            new.cause.covers(&old.cause)
                && (!old.cause.covers(&new.cause) || new.tokens < old.tokens)
        };
        if let Some(folder) = self.covering(&new.cause).filter(|old| !is_better(&self.records[old]))
        {
            self.add_hits(&folder, new.hits)?;
            return self.keep_similar(&folder, &finding).map(|()| None);
        }
        let covered: Vec<_> =
            self.records.extract_if(.., |_, old| new.cause.covers(&old.cause)).collect();
        finding.record.hits += covered.iter().map(|(_, old)| old.hits).sum::<u64>();
        let mut folder = self.write(&self.root.join("findings"), &finding)?;
        for (old, _) in &covered {
            for similar in [old.clone()].into_iter().chain(folders(&old.join("similar"))) {
                self.keep_similar(&folder, &Finding::read(&similar)?)?;
            }
            fs::remove_dir_all(old).map_err(Error::at(old))?;
        }
        // A user may have noted the name, so it passes to the finding that takes its place.
        if let Some((old, _)) = covered.first() {
            fs::rename(&folder, old).map_err(Error::at(old))?;
            folder.clone_from(old);
        }
        self.records.insert(folder.clone(), finding.record);
        Ok(covered.is_empty().then_some(folder))
    }

    /// Saves a failure that did not recur, apart from the findings.
    pub fn keep_unconfirmed(&self, finding: &Finding) -> Result<(), Error> {
        self.keep_few(&self.root.join("unconfirmed"), None, finding)
    }

    fn keep_similar(&self, folder: &Path, finding: &Finding) -> Result<(), Error> {
        self.keep_few(&folder.join("similar"), Some(folder.to_owned()), finding)
    }

    /// Keeps a finding in a folder that has room, unless one there or `beside` has the same cause.
    fn keep_few(
        &self,
        parent: &Path,
        beside: Option<PathBuf>,
        finding: &Finding,
    ) -> Result<(), Error> {
        let kept = folders(parent);
        let is_same = |other: &PathBuf| {
            let other = read_json::<Record>(&other.join("finding.json"));
            other.is_ok_and(|other| other.cause == finding.record.cause)
        };
        if kept.len() < MAX_SIMILAR && !kept.iter().chain(&beside).any(is_same) {
            self.write(parent, finding)?;
        }
        Ok(())
    }

    fn write(&self, parent: &Path, finding: &Finding) -> Result<PathBuf, Error> {
        let draft = self.root.join("draft");
        if draft.exists() {
            fs::remove_dir_all(&draft).map_err(Error::at(&draft))?;
        }
        for folder in [&draft, parent] {
            fs::create_dir_all(folder).map_err(Error::at(folder))?;
        }
        for (name, bytes) in &finding.files {
            fs::write(draft.join(name), bytes).map_err(Error::at(&draft))?;
        }
        let Record { failure, problem, .. } = &finding.record;
        write_json(&draft.join("finding.json"), &finding.record)?;
        let mut folder = parent.join(format!("{}-{}-{problem}", failure.culprit, failure.kind));
        while folder.exists() {
            folder.as_mut_os_string().push("+");
        }
        fs::rename(&draft, &folder).map_err(Error::at(&folder))?;
        Ok(folder)
    }
}
