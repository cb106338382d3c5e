//! What `explain` does with one certificate, or with the record of one query.

use super::Arguments;
use super::confirm::Table;
use crate::Error;
use crate::cli::{files, place};
use crate::explain::{Bounds, Claims, Explainer, Seal};
use quell_checker::Outcome;
use quell_logic::proof::Theorem;
use std::path::Path;

pub struct Subject<'a> {
    pub arguments: &'a Arguments,
    /// The input and the certificate, with their bytes.
    pub files: [(&'a Path, &'a [u8]); 2],
    pub explainer: &'a Explainer<'a>,
    /// The checker's, if the certificate is a record of a file of answers.
    pub outcome: Option<Outcome>,
}

impl Subject<'_> {
    fn refusal(&self, message: impl std::fmt::Display) -> Error {
        Error::new(message).in_file(files::name(self.files[1].0))
    }

    /// The steps that are asked about, or the one that rests on the theorem that is.
    pub fn steps(&self) -> Result<Vec<usize>, Error> {
        let (arguments, explainer, count) =
            (self.arguments, self.explainer, self.explainer.step_count());
        let all = match arguments.query {
            Some(query) => explainer.steps_of_query(query).map_err(|why| self.refusal(why))?,
            None => (0..count).collect(),
        };
        match (arguments.step, arguments.theorem) {
            (Some(step), _) if step == 0 || step > count => {
                Err(self
                    .refusal(format!("there is no step {step}: there are {count}, counted from 1")))
            }
            (Some(step), _) => Ok(vec![step - 1]),
            (_, Some(theorem)) => {
                Ok(vec![explainer.step_on(Theorem(theorem)).map_err(|why| self.refusal(why))?])
            }
            _ => Ok(all),
        }
    }

    pub fn show(&self, steps: &[usize], table: &mut Table) -> Result<(), Error> {
        let (arguments, explainer, bounds) =
            (self.arguments, self.explainer, self.arguments.bounds());
        let theorem = arguments.theorem.map(Theorem);
        let is_chosen = arguments.step.is_some() || arguments.query.is_some() || theorem.is_some();
        if arguments.smt2 || arguments.extract.is_some() {
            if !is_chosen {
                return Err(Error::new("choose a part of the certificate, with --step or --query"));
            } else if steps.is_empty() {
                return Err(self.refusal("no step has to do with that query"));
            }
        }
        if let Some(path) = &arguments.html {
            self.page(path)
        } else if let Some(folder) = &arguments.extract {
            self.extract(folder, steps)
        } else if arguments.smt2 || arguments.confirm.is_some() {
            let (mut claims, mut all) = (Claims::new(explainer), Vec::new());
            for &step in steps {
                let (own, title) = match theorem {
                    Some(theorem) => {
                        (claims.of_theorem(step, theorem), format!("theorem {}", theorem.0))
                    }
                    None => (claims.of_step(step), explainer.title(step)),
                };
                match &arguments.confirm {
                    Some(solver) => {
                        let query = arguments.query.or(explainer.query());
                        let row = (explainer.location(step), query, step + 1, title);
                        let solver = &solver.within(arguments.memory_limit);
                        table.confirm((solver, arguments.time_limit), &mut claims, &own, row)?;
                    }
                    None => all.extend(own),
                }
            }
            if arguments.smt2 { files::print(claims.script(&all)) } else { Ok(()) }
        } else if let Some(theorem) = theorem {
            files::print(explainer.theorem(theorem, bounds))
        } else if arguments.step.is_some() {
            files::print(explainer.step(steps[0], bounds))
        } else {
            files::print(explainer.list(steps))?;
            // The last steps are those that give the answer.
            let shown = if is_chosen { steps.len().min(bounds.sections) } else { 0 };
            for &step in &steps[steps.len() - shown..] {
                files::print(format!("\n{}", explainer.step(step, bounds)))?;
            }
            files::report(explainer.summary());
            Ok(())
        }
    }

    fn extract(&self, folder: &Path, steps: &[usize]) -> Result<(), Error> {
        let extract = self.explainer.extract(steps)?;
        let paths = ["in.smt2", "out.smt2", "out.cert"].map(|name| folder.join(name));
        let [input, output, certificate] = [0, 1, 2].map(|index| paths[index].as_path());
        std::fs::create_dir_all(folder).map_err(|error| files::failure(folder, &error))?;
        place::check_targets(&self.files.map(|(path, _)| path), &[input, output, certificate])?;
        files::write_all(&[
            (input, &extract.input),
            (output, &extract.output),
            (certificate, &extract.certificate),
        ])?;
        files::print(extract.verdict + "\n")
    }

    fn page(&self, path: &Path) -> Result<(), Error> {
        let (arguments, [input, certificate]) = (self.arguments, self.files);
        let named = |role, (path, bytes)| (role, files::name(path), bytes);
        let output;
        let mut files = vec![named("IN", input)];
        let verdict = match (&self.outcome, &arguments.out) {
            (Some(_), Some(_)) => {
                return Err(self.refusal("a file of answers has no output for --out"));
            }
            (Some(outcome), None) => {
                files.push(named("ANSWERS", certificate));
                format!("verified answers\nquery {}: {outcome}", arguments.query.unwrap_or(1))
            }
            (None, given) => {
                let name = given.as_deref().map_or("as quell writes it".into(), files::name);
                output =
                    given.as_deref().map_or_else(|| Ok(self.explainer.output()), files::read)?;
                let verify = |output| quell_checker::verify(input.1, output, certificate.1);
                let verdict = match verify(Some(&output)) {
                    // Another tool may name its Skolem symbols otherwise than quell would.
                    Err(_) if given.is_none() => format!("{}\nwithout OUT", verify(None)?),
                    report => {
                        let report = report.map_err(|error| Error::from(error).in_file(&name))?;
                        files.push(("OUT", name, &output));
                        report.to_string()
                    }
                };
                files.push(named("CERT", certificate));
                verdict
            }
        };
        let step = arguments.step.map(|step| step - 1);
        let bounds =
            if step.is_some() || arguments.full { arguments.bounds() } else { Bounds::PAGE };
        let page = self.explainer.page(&Seal { files, verdict }, step, bounds);
        files::write_all(&[(path, page.as_bytes())])
    }
}
