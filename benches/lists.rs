//! `cargo bench --bench lists [PROGRAM…]`: importing long lists of dossiers beside other builds of
//! phongdoc, and the page of a record with many siblings. `docs/performance.md` has the figures.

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

use std::path::Path;
use std::process::{Command, Stdio};

use common::{median, seconds, sized};
use support::*;

const PER_BOX: usize = 10;

fn list(dossiers: usize, restarts: bool) -> String {
    let row = |n: usize| {
        let number = if restarts { n % PER_BOX } else { n } + 1;
        format!("P,{},{number},Hồ sơ hư cấu thứ {n},{},Công khai\n", n / PER_BOX + 1, 1950 + n % 50)
    };
    let rows: String = (0..dossiers).map(row).collect();
    format!("Mã phông,Hộp số,Hồ sơ số,Tiêu đề hồ sơ,Thời gian bắt đầu,Chế độ sử dụng\n{rows}")
}

fn import(program: &str, work: &Path) -> f64 {
    let data = tempfile::tempdir_in(work).unwrap();
    let run = |arguments: &[&str]| {
        let mut command = Command::new(program);
        command.env_clear().current_dir(work).arg("--data").arg(data.path()).args(arguments);
        assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    };
    run(&["init", "--name", "Lưu trữ hư cấu", "--code", "HC"]);
    seconds(|| run(&["import", "list.csv"]))
}

fn show_pages(siblings: usize) {
    let portal = Portal::new();
    portal.import_file("list.csv", list(siblings, false));
    let last = format!("P.{:02}.{siblings:02}", siblings / PER_BOX);
    for (name, path) in [
        ("the first dossier", id("P.01.01")),
        ("the last dossier", id(&last)),
        ("their fonds", id("P")),
        ("its last page", format!("{}?page={}", id("P"), siblings.div_ceil(20))),
    ] {
        let get = |_| seconds(|| drop(portal.anonymous().get(&format!("/records/{path}")).is(200)));
        println!(
            "{siblings} siblings, {name}: {:.1} ms",
            1000.0 * median((0..21).map(get).collect())
        );
    }
}

fn main() {
    let others = std::env::args().skip(1).filter(|it| Path::new(it).is_file());
    let programs: Vec<String> = [PROGRAM.to_owned()].into_iter().chain(others).collect();
    let work = tempfile::tempdir().unwrap();
    for dossiers in [sized(5000, 10), sized(50_000, 20)] {
        for restarts in [false, true] {
            std::fs::write(work.path().join("list.csv"), list(dossiers, restarts)).unwrap();
            for program in &programs {
                let took = import(program, work.path());
                println!(
                    "{dossiers} dossiers, numbers restart: {restarts}, {program}: {took:.1} s"
                );
            }
        }
    }
    show_pages(sized(15_000, 20));
}
