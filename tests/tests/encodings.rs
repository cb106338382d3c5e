//! Files as people save them give the clean file's result.

use quell_tests::{Folder, Run, certified, program};

const CLEAN: &str = "; Grüße\n(declare-fun |größe\nvon| (Int) Int)\n\
    (assert (forall ((x Int)) (> (|größe\nvon| x) 0)))\n(assert (< (|größe\nvon| 1)\n0))\n(check-sat)\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants() -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{FEFF}{CLEAN}"), CLEAN.replace('\n', "\r\n"));
    vec![
        marked.clone().into(),
        windows.clone().into(),
        CLEAN.trim_end().into(),
        [b"; Gr\xFC\xDFe\n", CLEAN.as_bytes(), b"; \xE9"].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
    ]
}

#[test]
fn every_form_gives_the_same_bytes() {
    let clean = certified("simplify", CLEAN, &[]);
    for variant in variants() {
        let result = certified("simplify", &variant, &[]);
        assert_eq!((&result.output, &result.verdict), (&clean.output, &clean.verdict));
        assert_eq!(result.folder.bytes("out.cert"), clean.folder.bytes("out.cert"));
        let mut solver = result.folder.command(program("quell"), &["solve", "-"]);
        assert_eq!(Run::of(&mut solver, variant).exits(0).stdout, "unsat\n");
    }
}

#[test]
fn latin_1_passes_through_echo_and_nowhere_else() {
    let input = b"(set-info :source |Andr\xE9|)\n(echo \"caf\xE9\")\n";
    assert_eq!(certified("qe", input, &[]).folder.bytes("out.smt2"), input);
    let run =
        Folder::with_input(b"(declare-const |caf\xE9| Int)").quell(&["qe", "in.smt2"]).exits(2);
    assert!(
        run.stderr.starts_with("error: in.smt2:1:20: this byte is not UTF-8"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_file_that_is_no_text_is_refused() {
    for input in [
        &b"\xFF\xFE(\0)"[..],
        b"\x1F\x8B\x08\0\0",
        b"quell\0\x01\0\0",
        b"; old Mac\r(assert false)\r",
    ] {
        let run = Folder::with_input(input).quell(&["simplify", "in.smt2"]).exits(2);
        assert!(run.stderr.starts_with("error: in.smt2:") && run.stdout.is_empty());
    }
}

#[test]
fn line_ends_that_were_converted_twice_stay_in_strings_and_symbols() {
    let script =
        "(declare-const |a\nb| Bool)\n(echo \"two\nlines\")\n(assert |a\nb|)\n(check-sat)\n";
    let script = script.replace('\n', "\r\r\n");
    let result = quell::simplify(&script, &quell::Options::default()).unwrap();
    assert!(result.text().contains("\"two\r\r\nlines\""));
    quell::check(&script, &result.output, &result.certificate).unwrap();
}
