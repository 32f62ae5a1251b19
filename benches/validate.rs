//! `cargo bench --bench validate`: `validate` on 1,000 dossiers, beside commons-ip in one JVM.
//! `PHONGDOC_TEST_JUDGES` names the folder of the Python tools that `scripts/test` installs.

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

use common::{seconds, sized};
use support::outside::{jar, run};
use support::*;

const DOCUMENTS: usize = 5;

fn main() {
    let (folder, dossiers) = (tempfile::tempdir().unwrap(), sized(1000, 2));
    let (folder, mut sheet) = (folder.path(), String::new());
    sheet += "Mã phông,Mã hồ sơ,Tiêu đề hồ sơ,Thời hạn bảo quản,Chế độ sử dụng hồ sơ,Trích yếu nội dung,Đường dẫn file,Mức độ tin cậy,Số lượng tờ";
    for (dossier, document) in (0..dossiers * DOCUMENTS).map(|it| (it / DOCUMENTS, it % DOCUMENTS))
    {
        let name = format!("H01.2020.{dossier}.{}.pdf", document + 1);
        std::fs::write(folder.join(&name), files::pdf(&[&name, "Trang hai"])).unwrap();
        sheet += &format!(
            "\nH01,H01.2020.{dossier},Hồ sơ {dossier},Vĩnh viễn,Công khai,Văn bản {document},{name},Gốc điện tử,10"
        );
    }
    std::fs::write(folder.join("a.csv"), sheet).unwrap();
    run(folder, &format!("{PROGRAM} pack a.csv --out out"));

    let mut printed = String::new();
    let own = seconds(|| printed = run(folder, &format!("{PROGRAM} validate out --json")));
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()["packages"], dossiers);
    let zips: Vec<String> = (0..dossiers).map(|it| format!("out/H01.2020.{it}.zip")).collect();
    let line = format!(
        "java -jar {} validate --specification-version 2.0.4 -i {}",
        jar("commons").display(),
        zips.join(",")
    );
    let peer = seconds(|| printed = run(folder, &line));
    assert_eq!(printed.matches("\"VALID\"").count(), dossiers);
    println!(
        "{dossiers} dossiers of {DOCUMENTS} documents: validate {own:.1} s, commons-ip {peer:.1} s"
    );
}
