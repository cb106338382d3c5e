//! `explain`: finds what is asked about, in a certificate, a file of answers or an archive.

mod confirm;
mod subject;

use super::solve::Words;
use super::{files, place};
use crate::Error;
use crate::api::{Answers, Audit, Fault, seconds};
use crate::explain::{Bounds, Explainer, Sites, Wanted};
use confirm::Table;
use quell_certificates::v2::ANSWERS_HEADER;
use std::path::{Path, PathBuf};
use std::time::Duration;
use subject::Subject;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("action").args(["smt2", "html", "confirm", "extract"])))]
#[command(group(clap::ArgGroup::new("part").args(["at", "name", "step", "theorem"])))]
pub struct Arguments {
    /// The script that was simplified or solved, or the folder of an archive
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Its certificate, or its file of answers
    #[arg(value_name = "CERT")]
    certificate: Option<PathBuf>,
    /// Tell the story of the quantifier at this place
    #[arg(long, value_name = "LINE[:COLUMN]", value_parser = Wanted::place, conflicts_with = "action")]
    at: Option<Wanted>,
    /// Tell the story of each quantifier with this variable, :qid or :named
    #[arg(long, conflicts_with = "action")]
    name: Option<String>,
    /// Explain this query, counted from 1
    #[arg(long, value_name = "N")]
    query: Option<u32>,
    /// Show this step, counted from 1
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// Show this theorem, counted from 0
    #[arg(long, value_name = "N", conflicts_with_all = ["html", "extract"])]
    theorem: Option<u32>,
    /// Print the step, theorem or query as a script that a solver should answer with unsat
    #[arg(long, conflicts_with = "full")]
    smt2: bool,
    /// Have this solver answer those scripts, and print a table; a script's path is added as the
    /// last word
    #[arg(long, value_name = "COMMAND")]
    confirm: Option<Words>,
    /// How long that solver gets for each script
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", requires = "confirm")]
    time_limit: Duration,
    /// How many megabytes of data that solver may hold, on Unix
    #[arg(long, value_name = "MB", value_parser = crate::api::megabytes, requires = "confirm")]
    memory_limit: Option<u64>,
    /// Write the step or query to this folder, as a small problem with its own certificate
    #[arg(long, value_name = "DIR")]
    extract: Option<PathBuf>,
    /// Write one self-contained page, with pictures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The output file that the page vouches for [default: the one that quell writes]
    #[arg(long, value_name = "OUT", requires = "html")]
    out: Option<PathBuf>,
    /// Leave out no step, row or theorem, and cut only huge terms
    #[arg(long)]
    full: bool,
}

impl Arguments {
    fn bounds(&self) -> Bounds {
        if self.full { Bounds::FULL } else { Bounds::STEP }
    }

    fn wanted(&self) -> Option<Wanted> {
        self.at.clone().or(self.name.clone().map(Wanted::Name))
    }

    /// Whether what is asked for makes sense only of a single certificate.
    fn needs_one(&self) -> bool {
        let writes = self.html.is_some() || self.extract.is_some() || self.smt2;
        writes || self.step.is_some() || self.theorem.is_some()
    }
}

/// One run of the command, over all the files that it is about.
struct Inquiry<'a> {
    arguments: &'a Arguments,
    /// Whether any file has what is asked for.
    is_found: bool,
    /// The quantifiers that are nearly what is asked for.
    near: Vec<(usize, String)>,
    table: Table,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let Arguments { input, certificate, html, out, .. } = arguments;
    let mut inquiry =
        Inquiry { arguments, is_found: false, near: Vec::new(), table: Table::default() };
    let refuse = |message: String| Err(Error::new(message).in_file(files::name(input)));
    match certificate {
        Some(certificate) => {
            let read: Vec<&Path> =
                [&**input, certificate].into_iter().chain(out.as_deref()).collect();
            place::check_targets(&read, html.as_deref().as_slice())?;
            super::repair::check_streams(&read)?;
            inquiry.pair(input, certificate)?;
        }
        None if !input.is_dir() => {
            return refuse(
                "this is no folder of an archive, so its certificate must follow".into(),
            );
        }
        None if arguments.needs_one() => {
            return refuse("an archive has many sessions: give one script and its answers".into());
        }
        None => inquiry.archive(input)?,
    }
    match (arguments.wanted(), arguments.query) {
        _ if inquiry.is_found => {
            arguments.confirm.as_ref().map_or(Ok(()), |_| inquiry.table.finish())
        }
        (Some(wanted), _) => refuse(wanted.miss(inquiry.near)),
        (None, Some(query)) => refuse(format!("no session has a query {query}")),
        (None, None) => refuse("this folder holds no script with its answers".into()),
    }
}

impl Inquiry<'_> {
    fn archive(&mut self, folder: &Path) -> Result<(), Error> {
        let paths = folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        let mut scripts: Vec<PathBuf> = paths.map_err(|error| files::failure(folder, &error))?;
        scripts.retain(|path| path.extension().is_some_and(|extension| extension == "smt2"));
        scripts.sort();
        scripts.iter().try_for_each(|script| self.pair(script, &script.with_extension("answers")))
    }

    fn pair(&mut self, input: &Path, certificate: &Path) -> Result<(), Error> {
        let arguments = self.arguments;
        let (script, bytes) = (files::read(input)?, files::read(certificate)?);
        let located = |fault: Fault| fault.in_files(files::name(input), files::name(certificate));
        let (name, files) = (files::name(input), [(input, &script[..]), (certificate, &bytes[..])]);
        if !bytes.starts_with(ANSWERS_HEADER) {
            let Audit { source, script, replay } = Audit::new(&script, &bytes).map_err(located)?;
            let sites = Sites::new(&source, &script);
            let explainer = Explainer::new(&name, (&source, &script, &sites), &replay);
            let subject = Subject { arguments, files, explainer: &explainer, outcome: None };
            let steps = subject.steps()?;
            return match self.find(&sites, (&name, &source)) {
                Some(found) => self.tell(&explainer, &found),
                None => subject.show(&steps, &mut self.table),
            };
        }

        let mut answers = Answers::new(&script, &bytes).map_err(located)?;
        let (count, is_archived) = (answers.outcomes.len() as u32, arguments.certificate.is_none());
        if arguments.query.is_none() && arguments.needs_one() {
            let message = "a file of answers has steps for each query: choose one with --query";
            return Err(Error::new(message).in_file(files::name(certificate)));
        } else if is_archived && arguments.query.is_some_and(|query| query == 0 || query > count) {
            return Ok(());
        }
        let sites = Sites::new(&answers.source, &answers.script);
        let found = self.find(&sites, (&name, &answers.source));
        if found.as_ref().is_some_and(Vec::is_empty) {
            return Ok(());
        }
        let mut untold = found.clone().unwrap_or_default();
        let prefix = if is_archived { format!("{name}: ") } else { String::new() };
        for query in arguments.query.map_or(1..=count, |query| query..=query) {
            let outcome = answers.outcome(query).map_err(located)?.clone();
            let is_unknown = outcome.answer.is_none() && (is_archived || arguments.query.is_none());
            if is_unknown
                || found.is_none() && arguments.query.is_none() && arguments.confirm.is_none()
            {
                if found.is_none() && arguments.confirm.is_none() {
                    files::print(format!("{prefix}query {query}: {outcome}\n"))?;
                }
                self.table.unanswered += usize::from(is_unknown);
                continue;
            }
            let replay = answers.replay(query).map_err(located)?;
            let explainer =
                Explainer::new(&name, (&answers.source, &answers.script, &sites), &replay);
            if let Some(mut found) = found.clone() {
                found.retain(|&site| arguments.query.is_some() || explainer.is_used(site));
                untold.retain(|site| !found.contains(site));
                self.tell(&explainer, &found)?;
            } else {
                let subject =
                    Subject { arguments, files, explainer: &explainer, outcome: Some(outcome) };
                subject.show(&subject.steps()?, &mut self.table)?;
            }
        }
        untold.iter().try_for_each(|&site| {
            let line = sites.line((&name, &answers.source), site);
            files::print(format!("{line}: no certified answer rests on it\n"))
        })
    }

    /// The quantifiers of one script that are asked for, if any are.
    fn find(&mut self, sites: &Sites, file: (&str, &quell_smtlib::Source)) -> Option<Vec<usize>> {
        let found = self.arguments.wanted().map(|wanted| sites.find(file, &wanted));
        self.is_found |= !matches!(found, Some(Err(_)));
        Some(found?.unwrap_or_else(|near| {
            self.near.extend(near);
            Vec::new()
        }))
    }

    /// A common name may be that of thousands, so those with a story come first.
    fn tell(&self, explainer: &Explainer, sites: &[usize]) -> Result<(), Error> {
        let (bounds, mut sites) = (self.arguments.bounds(), sites.to_vec());
        sites.sort_by_key(|&site| !explainer.is_used(site));
        for &site in sites.iter().take(bounds.sections) {
            files::print(explainer.story(site, bounds) + "\n")?;
        }
        match sites.len().saturating_sub(bounds.sections) {
            0 => Ok(()),
            rest => files::print(format!("… and {rest} more; --full shows all\n")),
        }
    }
}
