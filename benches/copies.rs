//! `cargo bench --bench copies`: making a certified copy beside qpdf, and a large DIP beside zip.
//! Linux only. It needs both programs and 9 GB in the temporary folder.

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

use std::io::Write;

use common::{median, scanned_pdf, seconds, sized};
use support::outside::run;
use support::*;

/// From taking the job to the copy being checked, stamped, signed, synced to disk and registered.
fn make(portal: &Portal, kind: &str) -> f64 {
    let case = portal.order(kind, &[ALONE]).approve_and_pay();
    let time = seconds(|| assert_eq!(portal.make_copies().done, 1));
    assert_eq!(case.files("reader")["ready"], true);
    time
}

fn certified_copy() {
    let (portal, pages) = (Portal::with_key(), sized(500, 2));
    let pdf = scanned_pdf(pages, "Trang");
    portal.save("scan.pdf", &pdf);
    portal.import(&Pack::alone(
        "P1.L1",
        Doc::of_file("Bản quét", "a.pdf", pdf.clone()).with("mode", "01"),
    ));
    let qpdf = |run_number| {
        seconds(|| drop(run(portal.folder.path(), &format!("qpdf scan.pdf out-{run_number}.pdf"))))
    };
    let (ours, theirs): (Vec<f64>, Vec<f64>) =
        (0..sized(3, 1)).map(|number| (make(&portal, "certified"), qpdf(number))).unzip();
    let (ours, theirs) = (median(ours), median(theirs));
    println!(
        "{pages} scanned pages, {} MB: certified copy {ours:.2} s, qpdf {theirs:.2} s, ratio {:.2}",
        pdf.len() / 1_000_000,
        ours / theirs
    );
}

fn large_dip() {
    let portal = Portal::with_key();
    let pack = Pack::alone(
        "P1.L1",
        Doc::of_file("Phim", "phim.avi", b"RIFF\0\0\0\0AVI ".to_vec())
            .kind("media")
            .with("mode", "01"),
    );
    let root =
        pack.clone().replace("rep1/METS.xml", "CHECKSUM=", "X=").folder(portal.folder.path());
    let path = pack.path("phim.avi");
    let (mut video, mut noise) =
        (std::fs::File::options().append(true).open(root.join(&path)).unwrap(), vec![0; 1 << 20]);
    getrandom::fill(&mut noise).unwrap();
    let mebibytes = sized(2048, 2);
    (0..mebibytes).for_each(|_| video.write_all(&noise).unwrap());
    assert_eq!(portal.import_path(&root).errors, [""; 0]);

    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let ours = make(&portal, "dip");
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak: u64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok())
        .unwrap();
    let theirs = seconds(|| drop(run(&root, &format!("zip -q -0 ../peer.zip {path}"))));
    println!(
        "DIP of a video of {mebibytes} MiB: {ours:.1} s with a peak of {} MB for the whole portal; zip -0 {theirs:.1} s",
        peak / 1000
    );
}

fn main() {
    large_dip();
    certified_copy();
}
