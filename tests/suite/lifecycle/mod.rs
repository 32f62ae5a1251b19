//! A record's life outside the reading room: digitising, transfer, export and disposal.

mod crashes;
pub mod disposal;
mod export;
mod scans;
mod specifications;
mod transfers;
mod validation;

use std::path::{Path, PathBuf};
use std::process::Command;

use phongdoc::infra::config::Config;
use phongdoc::infra::queue::JobKind;

use crate::support::copies::{KEY, unzip, use_key};
use crate::support::*;

const HEADERS: &str = "Mã phông,Phông,Mã hồ sơ,Tiêu đề hồ sơ,Thời hạn bảo quản,Chế độ sử dụng hồ sơ,Thời gian bắt đầu,Thời gian kết thúc,Ngôn ngữ,Số lượng tờ,Số thứ tự văn bản trong hồ sơ,Trích yếu nội dung,Đường dẫn file,Mức độ tin cậy";

pub fn enable(config: &mut Config) {
    (config.lifecycle.transfers, config.lifecycle.disposal) = (true, true);
    use_key(config, &KEY);
}

/// What the program printed, and whether it ended well. It runs where there is no archive.
fn alone(folder: &Path, arguments: &[&str]) -> (String, bool) {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).current_dir(folder).env("PHONGDOC_DATA", folder.join("none"));
    let output = command.env("PHONGDOC_SIGNING_PASSWORD", "khoa").output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!printed.contains('⟦'), "{printed}");
    (printed, output.status.success())
}

/// A row of `HEADERS`, for a born-digital document.
fn row(dossier: &str, number: usize, title: &str, files: &str) -> String {
    format!(
        "\nH01,Sở Thủy lợi,{dossier},Hồ sơ {dossier},Vĩnh viễn,Công khai,02/01/2020,30/12/2020,Tiếng Việt,2,{number},{title},{files},Gốc điện tử"
    )
}

/// Packs dossiers of born-digital documents, each with its title as its text.
pub fn pack(folder: &Path, dossiers: &[(&str, &[&str])], more: &[&str]) -> Vec<PathBuf> {
    let (folder, mut sheet) = (tempfile::tempdir_in(folder).unwrap().keep(), HEADERS.to_owned());
    for (code, titles) in dossiers {
        for (title, number) in titles.iter().zip(1..) {
            let name = format!("{code}.{number}.pdf");
            std::fs::write(folder.join(&name), files::pdf(&[title])).unwrap();
            sheet += &row(code, number, title, &name);
        }
    }
    std::fs::write(folder.join("a.csv"), sheet).unwrap();
    let (printed, is_done) = alone(&folder, &[&["pack", "a.csv", "--out", "out"], more].concat());
    assert!(is_done, "{printed}");
    dossiers.iter().map(|(code, _)| folder.join(format!("out/{code}.zip"))).collect()
}

/// To be spoilt, with the name of its root folder.
fn unpacked(zip: &Path) -> Pack {
    let bytes = std::fs::read(zip).unwrap();
    let archive = zip::ZipArchive::new(std::io::Cursor::new(&bytes)).unwrap();
    let root = archive.name_for_index(0).unwrap().unwrap().split('/').next().unwrap().to_owned();
    let mut package = Pack::of(&root, &[]);
    package.files.extend(unzip(&bytes).into_iter().filter(|(path, _)| !path.ends_with('/')));
    package
}

/// The JSON of `validate`, whose exit code has to agree with it.
fn validate(path: &Path, more: &[&str]) -> Value {
    let arguments = [&["validate", path.to_str().unwrap(), "--json"], more].concat();
    let (printed, is_valid) = alone(path.parent().unwrap(), &arguments);
    let verdict: Value =
        serde_json::Deserializer::from_str(&printed).into_iter().next().unwrap().expect(&printed);
    assert_eq!(is_valid, verdict["errors"] == 0, "{printed}");
    verdict
}

/// Each finding as `severity rule message`.
fn findings(verdict: &Value) -> Vec<String> {
    let line = |it: &Value| {
        assert!(it["cure"] != "" && it["path"] != "", "{it}");
        ["severity", "rule", "message"].map(|name| it[name].as_str().unwrap()).join(" ")
    };
    verdict["findings"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn assert_finds(verdict: &Value, start: &str, words: &str) {
    let all = findings(verdict);
    assert!(
        all.iter().any(|it| it.starts_with(start) && it.contains(words)),
        "no {start} with {words}: {all:#?}"
    );
}

fn key(of: &Value) -> &str {
    of["id"].as_str().unwrap()
}

/// A transfer or a disposal, by its path in the API.
pub struct Procedure<'a> {
    portal: &'a Portal,
    pub path: String,
    pub code: String,
}

impl<'a> Procedure<'a> {
    fn of(portal: &'a Portal, kind: &str, created: &Value) -> Self {
        let path = format!("/api/v1/{kind}/{}", key(created));
        Self { portal, path, code: created["code"].as_str().unwrap().to_owned() }
    }

    fn view(&self, who: &str) -> Value {
        let page = self.portal.browser(who).get(self.path.trim_start_matches("/api/v1"));
        assert!(!page.is(200).text().contains('⟦'));
        self.portal.api(who).get(&self.path).is(200).json()
    }

    fn post(&self, who: &str, rest: &str, body: Value) -> Answer {
        self.portal.api(who).post(&format!("{}/{rest}", self.path), body)
    }

    /// With whatever any step needs.
    pub fn step(&self, who: &str, step: &str) -> Answer {
        self.post(who, "steps", step_form(step))
    }

    fn paper(&self, who: &str, name: &str) -> String {
        let pdf = self.portal.api(who).get(&format!("{}/papers/{name}.pdf", self.path)).is(200);
        if let Some(folder) = std::env::var_os("PHONGDOC_TEST_PAPERS") {
            std::fs::write(Path::new(&folder).join(format!("{name}.pdf")), &pdf.body).unwrap();
        }
        let text = self.portal.text_of(&pdf.body).join(" ");
        assert!(!text.contains('⟦') && !text.contains("Số: Số"), "{text}");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// A new transfer of the office that `who` speaks for.
    pub fn transfer(portal: &'a Portal, who: &str, units: usize) -> Self {
        let created = portal.api(who).post("/api/v1/transfers", registration(units));
        Self::of(portal, "transfers", &created.is(201).json())
    }

    /// Uploads and checks SIPs of these dossiers.
    pub fn deliver(&self, who: &str, dossiers: &[(&str, &[&str])]) {
        for zip in pack(self.portal.folder.path(), dossiers, &["--sip", &self.code]) {
            self.upload(
                who,
                zip.file_name().unwrap().to_str().unwrap(),
                &std::fs::read(&zip).unwrap(),
            );
        }
    }

    fn upload(&self, who: &str, name: &str, bytes: &[u8]) {
        self.portal.api(who).upload(&format!("{}/files", self.path), &[], &[(name, bytes)]).is(202);
        assert_eq!(self.portal.run(JobKind::TakeUpload).failed, 0);
    }

    pub fn disposal(portal: &'a Portal) -> Self {
        let created = portal.api("archivist").post("/api/v1/disposals", json!({}));
        Self::of(portal, "disposals", &created.is(201).json())
    }
}

fn step_form(step: &str) -> Value {
    json!({ "step": step, "note": "Ghi chú thử", "number": "12/QĐ", "signer": "Lê Văn Ký", "devices": "1 ổ cứng, tốt" })
}

fn registration(units: usize) -> Value {
    json!({ "contents": "Hồ sơ năm 2020", "units": units, "expected_on": "01/03/2027", "contact": "Văn thư" })
}

/// An office, and an account that speaks for it.
pub fn add_office(portal: &Portal, code: &str, member: &str) {
    let authority = portal.api("authority");
    portal.api(member);
    let form = json!({ "office_code": code, "office_name": format!("Sở {code}") });
    let office = authority.post("/api/v1/desk/offices", form).is(200).json();
    let path = format!("/api/v1/desk/offices/{}/members", key(&office));
    authority.post(&path, json!({ "login": format!("{member}@test.example") })).is(204);
}
