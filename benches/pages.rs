//! `cargo bench --bench pages -- PDF…`: marked pages over HTTP, beside pdftoppm and pypdfium2 at the
//! same size and JPEG quality; then start-up and idle memory. Linux only.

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

use common::{cpu_time, median, resident, scanned_pdf, seconds, sized};
use phongdoc::infra::storage::Key;
use support::*;

const PAGES: i64 = 3;

/// With Python running and the document open, as a server would keep them. The second pass is timed.
const PDFIUM: &str = "
import io, sys, time, pypdfium2
document, pages = pypdfium2.PdfDocument(sys.argv[1]), int(sys.argv[2])
def draw(index):
    page = document[index]
    page.render(scale=1754 / max(page.get_size())).to_pil().save(io.BytesIO(), 'JPEG', quality=80)
    page.close()
for _ in range(2):
    wall, cpu = time.perf_counter(), time.process_time()
    list(map(draw, range(pages)))
print((time.perf_counter() - wall) / pages, (time.process_time() - cpu) / pages)
";

fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn compare(portal: &Portal, number: usize, path: &Path) {
    let (bytes, code) = (std::fs::read(path).unwrap(), format!("P.{number}.0000001"));
    let drawn = Key::pages(&copies::sha256(&bytes));
    portal.import(&Pack::alone(
        &format!("P.{number}"),
        Doc::of_file("Tệp", "a.pdf", bytes).with("mode", "01"),
    ));
    let pages = portal.record(&code)["page_count"].as_i64().unwrap().min(PAGES);
    // Each grant has marks of its own, so none finds its pages in the memory of recent ones.
    let grant = |who| {
        let case = Case::of(portal, who, portal.try_ask(who, &[&code]));
        case.approve(&[&code]);
        (portal.api(who), format!("{}/records/{}/pages", case.path, id(&code)))
    };
    let ours = |(client, address): &(Client, String), page| {
        client.get(&format!("{address}/{page}")).is(200).body
    };
    let poppler = |page: i64| {
        let options = format!("-f {page} -l {page} -scale-to 1754 -jpeg -jpegopt quality=80");
        output(Command::new("pdftoppm").args(options.split(' ')).arg(path))
    };
    let each = |draw: &dyn Fn(i64) -> Vec<u8>| {
        let before = cpu_time("self");
        let wall = seconds(|| (1..=pages).for_each(|page| drop(draw(page))));
        [wall, cpu_time("self") - before].map(|it| it / pages as f64)
    };
    let pdfium = || {
        let printed =
            output(Command::new("python3").args(["-c", PDFIUM]).arg(path).arg(pages.to_string()));
        let printed = String::from_utf8(printed).unwrap();
        <[&str; 2]>::from(printed.trim().split_once(' ').unwrap())
            .map(|it| it.parse::<f64>().unwrap())
    };
    let round = |_| {
        let [first, second] = ["reader", "other"].map(grant);
        portal.archive().storage.delete_folder(&drawn).unwrap();
        [
            each(&poppler),
            pdfium(),
            each(&|page| ours(&first, page)),
            each(&|page| ours(&second, page)),
            each(&|page| ours(&second, page)),
        ]
    };
    let first = grant("reader");
    let rounds: Vec<[[f64; 2]; 5]> = (0..sized(9, 1)).map(round).collect();
    let [poppler_ms, pdfium, new, seen, again] = [0, 1, 2, 3, 4].map(|at| {
        let wall = median(rounds.iter().map(|it| it[at][0]).collect());
        // The mean, since the clock of CPU time is coarse.
        let cpu = rounds.iter().map(|it| it[at][1]).sum::<f64>() / rounds.len() as f64;
        format!("{:.1} ({:.0})", wall * 1000.0, cpu * 1000.0)
    });
    let (name, sizes) = (
        path.file_stem().unwrap().display(),
        [ours(&first, 1), poppler(1)].map(|it| it.len() / 1000),
    );
    println!(
        "| {name} | {poppler_ms} | {pdfium} | {new} | {seen} | {again} | {} / {} |",
        sizes[0], sizes[1]
    );
    std::fs::write(
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.jpg")),
        ours(&first, 1),
    )
    .unwrap();
}

fn at_rest() {
    let operator = Operator::new();
    operator.start("demo", 5).stop();
    let start = |_| {
        let mut server = None;
        let time = seconds(|| server = Some(operator.start("serve", 1)));
        server.unwrap().stop();
        time
    };
    let start = median((0..sized(5, 1)).map(start).collect());
    let server = operator.start("serve", 1);
    Client::new(&server.url, None).get("/search?q=quyet+dinh").is(200);
    std::thread::sleep(Duration::from_secs(sized(5, 0)));
    println!(
        "The demo: ready in {start:.2} s; {} MB resident when idle",
        resident(&server.child.id().to_string()) / 1000
    );
}

fn main() {
    let portal = Portal::configured(|config| config.limits.pages_per_minute = 0);
    println!(
        "| File | pdftoppm | pdfium | Never seen | New reader | Repeated | kB, ours / pdftoppm |"
    );
    let paths = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut paths: Vec<PathBuf> = paths.map(PathBuf::from).collect();
    if paths.is_empty() {
        paths.push(portal.write("generated-scan.pdf", scanned_pdf(sized(3, 1), "")));
    }
    paths.iter().enumerate().for_each(|(number, path)| compare(&portal, number, path));
    at_rest();
}
