//! `cargo bench --bench copies`: making certified copies beside qpdf, and a large DIP beside zip.
//! Linux only. It needs both programs and 9 GB in the temporary folder. `--no-dip` leaves the DIP out.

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

use common::{children, median, scanned_pdf, seconds, sized};
use phongdoc::infra::queue::JobKind;
use support::outside::run;
use support::*;

/// Of a process and all its children, in seconds. Linux counts in hundredths.
fn cpu_time(id: &str) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap_or_default();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace().skip(11).take(4);
    fields.map(|it| it.parse::<f64>().unwrap() / 100.0).sum::<f64>()
        + children(id).iter().map(|it| cpu_time(it)).sum::<f64>()
}

/// The seconds that pass, and those of CPU time.
fn times(work: impl FnOnce()) -> [f64; 2] {
    let before = cpu_time("self");
    [seconds(work), cpu_time("self") - before]
}

/// The trial, and the job from its start to the copy being checked, stamped, signed, synced to disk
/// and registered.
fn make(portal: &Portal, kind: &str) -> [[f64; 2]; 2] {
    let case = portal.order(kind, &[ALONE]);
    let trial = times(|| assert_eq!(portal.run(JobKind::TryFiles).failed, 0));
    let case = case.approve_and_pay();
    let copy = times(|| assert_eq!(portal.make_copies().done, 1));
    assert_eq!(case.files("reader")["ready"], true);
    [trial, copy]
}

fn certified_copy(what: &str, name: &str, bytes: Vec<u8>) {
    let (portal, size) = (Portal::with_key(), bytes.len() as f64 / 1e6);
    portal.save(name, &bytes);
    portal.import(&Pack::alone("P1.L1", Doc::of_file("Bản quét", name, bytes).with("mode", "01")));
    let round = |number| {
        let [trial, copy] = make(&portal, "certified");
        let line = format!("qpdf {name} out-{number}.pdf");
        let peer = name.ends_with(".pdf").then(|| times(|| drop(run(portal.folder.path(), &line))));
        [trial, copy].into_iter().chain(peer).collect::<Vec<_>>()
    };
    let rounds: Vec<_> = (0..sized(3, 1)).map(round).collect();
    print!("{what}, {size:.1} MB:");
    for (at, name) in ["trial", "certified copy", "qpdf"].iter().enumerate().take(rounds[0].len()) {
        let [passed, cpu] =
            [0, 1].map(|kind| median(rounds.iter().map(|it| it[at][kind]).collect()));
        print!(" {name} {passed:.2} s ({cpu:.2} s of CPU);");
    }
    println!();
}

/// Each has 45 lines.
fn typed_pdf(pages: usize) -> Vec<u8> {
    let line = "Uy ban nhan dan tinh quyet dinh thanh lap ban quan ly du an duong lien huyen";
    let codes: String = (0..75).map(|it| format!("{:02X}", 33 + it * 7 % 16)).collect();
    let lines = (1..45).map(|it| format!("BT /F 12 Tf 50 {} Td <{codes}> Tj ET ", 760 - 15 * it));
    files::pdf_with(&vec![line; pages], lopdf::Dictionary::new(), &lines.collect::<String>())
}

fn scanned_tiff(pages: usize) -> Vec<u8> {
    use tiff::encoder::{Compression, TiffEncoder, colortype::Gray8};
    let (mut bytes, scan) = (std::io::Cursor::new(Vec::new()), common::scan());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(Compression::Lzw);
    (0..pages)
        .for_each(|_| encoder.write_image::<Gray8>(scan.width(), scan.height(), &scan).unwrap());
    bytes.into_inner()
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
    let [_, [ours, _]] = make(&portal, "dip");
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
    if !std::env::args().any(|it| it == "--no-dip") {
        large_dip();
    }
    let (pages, few) = (sized(500, 2), sized(50, 1));
    certified_copy(&format!("{pages} scanned pages"), "a.pdf", scanned_pdf(pages, "Trang"));
    certified_copy(&format!("{pages} typed pages"), "a.pdf", typed_pdf(pages));
    certified_copy(&format!("{few} pages of a TIFF"), "a.tif", scanned_tiff(few));
}
