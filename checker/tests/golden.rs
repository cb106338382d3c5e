//! The certificates and answers files that are kept for good, whole and damaged.

use quell_certificates::v2::{ANSWERS_HEADER, Certificate, DecodeError, Rule, read_record};
use quell_checker::{Claim, check, check_answers, verify};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

struct Golden {
    name: String,
    input: String,
    /// None for an answers file.
    output: Option<Vec<u8>>,
    bytes: Vec<u8>,
}

fn golden_files(version: u8) -> Vec<Golden> {
    let folder = format!("../certificates/golden/v{version}");
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let read = |path: std::path::PathBuf| Golden {
        name: path.display().to_string(),
        input: fs::read_to_string(path.with_extension("in.smt2")).unwrap(),
        output: fs::read(path.with_extension("out.smt2")).ok(),
        bytes: fs::read(path).unwrap(),
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    let all: Vec<_> = paths
        .filter(|path| path.extension().unwrap() != "smt2")
        .map(read)
        .collect();
    assert!(!all.is_empty());
    all
}

impl Golden {
    /// The lines of the verdict, if these bytes in the place of its own get one.
    fn lines(&self, bytes: &[u8]) -> Result<Vec<String>, String> {
        let input = self.input.as_bytes();
        let Some(output) = &self.output else {
            let outcomes = check_answers(input, bytes).map_err(|error| error.to_string())?;
            return Ok(outcomes.iter().map(ToString::to_string).collect());
        };
        let report = verify(input, Some(output), bytes).map_err(|error| error.to_string())?;
        Ok(report.to_string().lines().map(String::from).collect())
    }

    fn certificates(&self) -> Vec<Certificate> {
        let Some(mut records) = self.bytes.strip_prefix(ANSWERS_HEADER) else {
            return vec![Certificate::from_bytes(&self.bytes).unwrap()];
        };
        let next = || (!records.is_empty()).then(|| read_record(&mut records).unwrap());
        std::iter::from_fn(next).flatten().collect()
    }
}

#[test]
fn those_of_version_1_get_the_verdict_in_their_first_line() {
    for Golden {
        name,
        input,
        output,
        bytes,
    } in golden_files(1)
    {
        let verdict = check(input.as_bytes(), &output.unwrap(), &bytes).expect(&name);
        let heading = format!("; {}", verdict.to_string().replace('\n', ", "));
        assert_eq!(input.lines().next(), Some(&*heading), "{name}");
        let frozen = quell_certificates::Certificate::from_bytes(&bytes).unwrap();
        assert_eq!(frozen.to_bytes(), bytes, "{name}");
        assert_eq!(
            Certificate::from_bytes(&bytes).unwrap().to_bytes(),
            bytes,
            "{name}"
        );
    }
}

#[test]
fn those_of_version_2_get_the_verdict_in_their_first_line() {
    for golden in golden_files(2) {
        let heading = format!("; {}", golden.lines(&golden.bytes).unwrap().join(", "));
        assert_eq!(
            golden.input.lines().next(),
            Some(&*heading),
            "{}",
            golden.name
        );
    }
}

#[test]
fn whatever_version_1_lacks_is_written_and_read_as_version_2_only() {
    for mut certificate in golden_files(2).iter().flat_map(Golden::certificates) {
        let mut bytes = certificate.to_bytes();
        let frozen = quell_certificates::Certificate::from_bytes;
        assert_eq!(frozen(&bytes), Err(DecodeError::UnknownVersion(2)));
        assert_eq!(Certificate::from_bytes(&bytes).as_ref(), Ok(&certificate));
        bytes[6] = 1;
        assert!(matches!(
            Certificate::from_bytes(&bytes),
            Err(DecodeError::Damaged(_))
        ));

        certificate.steps.clear();
        let mut bytes = certificate.to_bytes();
        let version = std::mem::replace(&mut bytes[6], 1);
        assert_eq!(version == 1, frozen(&bytes).is_ok(), "{certificate:?}");
    }
}

#[test]
fn together_they_use_every_rule_axiom_and_step() {
    let (mut rules, mut axioms, mut steps) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for (version, counts) in [(1, (15, 17, 6)), (2, (20, 23, 10))] {
        for certificate in golden_files(version).iter().flat_map(Golden::certificates) {
            steps.extend(certificate.steps.iter().map(|step| step.name()));
            for rule in &certificate.theorems {
                rules.insert(rule.name());
                if let Rule::Axiom { axiom, .. } = rule {
                    axioms.insert(*axiom as u8);
                }
            }
        }
        assert_eq!((rules.len(), axioms.len(), steps.len()), counts);
    }
}

/// Some bytes are only for the auditor, so damage may pass. But it never gives another answer.
#[test]
fn damage_causes_no_panic_and_no_other_answer() {
    for golden in golden_files(1).into_iter().chain(golden_files(2)) {
        let (name, bytes) = (&golden.name, &golden.bytes);
        let answer = |line: &String| {
            line.split(' ')
                .next()
                .filter(|word| word.ends_with("sat"))
                .map(String::from)
        };
        let (expected, mut rejected) = (golden.lines(bytes).unwrap(), 0);
        let positions = (0..bytes.len()).step_by(1 + bytes.len() / 400);
        for position in positions.clone() {
            let is_cut_refused = golden.lines(&bytes[..position]).is_err();
            assert!(
                is_cut_refused || golden.output.is_none(),
                "{name} cut at {position}"
            );
            for flipped in [1, 2, 0xFC] {
                let mut damaged = bytes.clone();
                damaged[position] ^= flipped;
                let lines = golden.lines(&damaged).inspect_err(|_| rejected += 1);
                for (index, line) in lines.unwrap_or_default().iter().enumerate() {
                    let is_same = answer(line) == expected.get(index).and_then(answer);
                    assert!(is_same || line == "unknown", "{name} at {position}: {line}");
                }
            }
        }
        assert!(
            rejected > positions.len(),
            "{name}: only {rejected} rejections"
        );
    }
}

#[test]
fn the_example_of_the_specification() {
    let bytes = b"quell\0\x01\0\0\0\0\x02\x03\0\0\0\x04\x02\0\0\x01\x0a\x02\0\x01\0\0\0";
    let (input, output) = (
        b"(declare-const p Bool) (assert (and p p))",
        b"(declare-const p Bool) (assert p)",
    );
    assert_eq!(
        check(input, output, bytes).map(|verdict| verdict.claim),
        Ok(Claim::Equivalent)
    );
}
