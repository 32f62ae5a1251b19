//! `cargo bench --bench ocr -- PDF…`: Tesseract and TrueOCR read scans of these files, whose own text
//! says what there is to find. `PHONGDOC_TEST_JUDGES` names the Python tools that `scripts/test` installs.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    reason = "a panic ends a benchmark"
)]

#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod common;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/suite/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use common::{median, scanned_pdf, seconds, sized};
use phongdoc::app::worker::Worker;
use phongdoc::domain::vietnamese::words;
use phongdoc::infra::queue::{self, JobKind};
use phongdoc::infra::storage::Key;
use support::*;

const PAGES_OF_EACH: usize = 4;

/// A JPEG at 200 dpi, and the text that it shows.
fn scans(pdf: &Path) -> Vec<(Vec<u8>, String)> {
    let of_page = |page: usize| {
        let run = |program, options: &[&str], end: &[&str]| {
            let range = ["-f", &page.to_string(), "-l", &page.to_string()].map(String::from);
            Command::new(program)
                .args(range)
                .args(options)
                .arg(pdf)
                .args(end)
                .output()
                .unwrap()
                .stdout
        };
        (
            run("pdftoppm", &["-r", "200", "-jpeg"], &[]),
            String::from_utf8(run("pdftotext", &[], &["-"])).unwrap(),
        )
    };
    (1..=PAGES_OF_EACH).map(of_page).filter(|(jpeg, _)| !jpeg.is_empty()).collect()
}

/// How many runs of so many words of the `truth` the text has too, with their accents, and of how many.
fn shared(truth: &str, text: &str, length: usize) -> [usize; 2] {
    let [truth, text] = [truth, text]
        .map(|it| words(it).map(|word| (word.folded, word.accents)).collect::<Vec<_>>());
    let mut left: Vec<_> = text.windows(length).collect();
    let found = truth.windows(length).filter(|run| {
        left.iter().position(|it| it == run).map(|at| left.swap_remove(at)).is_some()
    });
    [found.count(), truth.windows(length).len()]
}

fn measure(name: &str, command: &[String], workers: u8, pages: &[(Vec<u8>, String)]) {
    let portal = Portal::configured(|config| {
        config.programs.ocr = "tesseract".into();
        (config.ocr.command, config.ocr.workers) = (command.to_vec(), Some(workers));
        config.limits.pages_per_minute = 0;
    });
    let file = scanned_pdf(1, &"một trang có chữ ".repeat(20));
    let drawn = Key::pages(&copies::sha256(&file));
    portal.import(&Pack::alone("R.1", Doc::of_file("Đọc", "a.pdf", file).with("mode", "01")));
    let first_views = || {
        let view = |_| {
            let case = portal.grant("R.1.0000001");
            portal.archive().storage.delete_folder(&drawn).unwrap();
            std::thread::sleep(Duration::from_millis(100));
            1000.0 * seconds(|| drop(case.page("R.1.0000001", 1).is(200)))
        };
        median((0..sized(21, 1)).map(view).collect())
    };
    let import = |code: &str| {
        let scan = |(n, (jpeg, _)): (usize, &(Vec<u8>, String))| {
            Doc::of_file("Quét", &format!("{n}.jpg"), jpeg.clone())
        };
        portal.import(&Pack::dossier(
            code,
            "Tập",
            "01",
            &pages.iter().enumerate().map(scan).collect::<Vec<_>>(),
        ));
    };
    let waiting = || portal.archive().db.read(|tx| queue::count(tx, JobKind::ReadPage)).unwrap();

    import("P.1");
    let mut worker = None;
    let time = seconds(|| {
        worker = Some(Worker::start(&portal.app).unwrap());
        let is_done = |_| {
            std::thread::sleep(Duration::from_millis(100));
            waiting() == 0
        };
        assert!((0..600 * pages.len()).any(is_done), "OCR makes no progress");
    });
    let idle = first_views();
    (2..=sized(4, 2)).for_each(|number| import(&format!("P.{number}")));
    std::thread::sleep(Duration::from_secs(sized(4, 0)));
    let busy = first_views();
    assert!(waiting() >= sized(1, 0), "OCR ended before the reader did");
    drop(worker);

    let read = |number: usize| {
        let path = format!("/api/v1/desk/records/{}/text/1", id(&format!("P.1.{number:07}")));
        portal.api("archivist").get(&path).json()["text"].as_str().unwrap().to_owned()
    };
    let texts: Vec<String> = (1..=pages.len()).map(read).collect();
    let [words, pairs] = [1, 2].map(|length| {
        let counts = pages.iter().zip(&texts).map(|((_, truth), text)| shared(truth, text, length));
        let [found, all] = counts.fold([0, 0], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
        100.0 * found as f64 / all as f64
    });
    let pace = 3600.0 * pages.len() as f64 / time;
    println!(
        "| {name} | {workers} | {pace:.0} | {words:.1}% | {pairs:.1}% | {idle:.0}, {busy:.0} |"
    );
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let mut pdfs: Vec<PathBuf> =
        std::env::args().filter(|it| it.ends_with(".pdf")).map(PathBuf::from).collect();
    if pdfs.is_empty() {
        pdfs.push(scratch.path().join("a.pdf"));
        std::fs::write(&pdfs[0], files::pdf(&["Ủy ban nhân dân huyện quyết định cấp đất"]))
            .unwrap();
    }
    let pages: Vec<_> = pdfs.iter().flat_map(|pdf| scans(pdf)).collect();
    let adapter = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/trueocr_adapter.py");
    let trueocr = [outside::judges().join("bin/python").display().to_string(), adapter.into()];
    println!("{} pages", pages.len());
    println!(
        "| Engine | Workers | Pages an hour | Words found | Pairs found | A reader's first view in ms: idle, during OCR |"
    );
    measure("Tesseract", &[], 1, &pages);
    measure("Tesseract", &[], 2, &pages);
    measure("TrueOCR", &trueocr, 2, &pages);
}
