//! Ordering copies, and looking into them.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::PathBuf;
use std::sync::LazyLock;

use image::RgbImage;
use phongdoc::app::maintenance::JobsRun;
use phongdoc::formats::signing::test_key::{self, TestKey};
use phongdoc::formats::signing::{Signature, Trust};
use phongdoc::infra::config::Config;
use phongdoc::infra::queue::JobKind;
use sha2::Digest;

use super::{Answer, Case, Doc, Pack, Portal, Value, column, id, json};

pub static KEY: LazyLock<TestKey> =
    LazyLock::new(|| test_key::generate("khoa", [2020, 2040]).unwrap());

pub fn use_key(config: &mut Config, key: &TestKey) {
    std::fs::write(config.data.join("key.p12"), &key.pkcs12).unwrap();
    (config.signing.p12, config.signing.password) =
        (Some(config.data.join("key.p12")), Some("khoa".into()));
}

impl Portal {
    pub fn with_key() -> Self {
        Self::configured(|config| use_key(config, &KEY))
    }

    /// Imports a file as an open document. Gives its code, and the import's warnings.
    pub fn hold_file(&self, name: &str, bytes: Vec<u8>) -> (String, Vec<String>) {
        let code = format!("P.{}", sha256(&bytes).split_at(8).0.to_uppercase());
        let report =
            self.import(&Pack::alone(&code, Doc::of_file(name, name, bytes).with("mode", "01")));
        (format!("{code}.0000001"), report.warnings)
    }

    pub fn try_order(&self, order: Value, codes: &[&str]) -> Answer {
        let mut body = json!({ "kind": "copy", "purpose": "01", "records": codes.iter().map(|code| id(code)).collect::<Value>() });
        body.as_object_mut().unwrap().extend(order.as_object().unwrap().clone());
        self.api("reader").post("/api/v1/requests", body)
    }

    pub fn order_with(&self, order: Value, codes: &[&str]) -> Case<'_> {
        Case::of(self, "reader", self.try_order(order, codes))
    }

    pub fn order(&self, kind: &str, codes: &[&str]) -> Case<'_> {
        self.order_with(json!({ "copy_type": kind }), codes)
    }

    /// Ordered, approved, paid and made.
    pub fn copy(&self, kind: &str, codes: &[&str]) -> Case<'_> {
        self.order(kind, codes).fulfil()
    }

    pub fn make_copies(&self) -> JobsRun {
        self.run(JobKind::MakeCopies)
    }

    pub fn save(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn verify_offline(
        &self,
        name: &str,
        bytes: &[u8],
        authority: &str,
    ) -> Result<Vec<(String, Signature)>, String> {
        let trust = Trust::parse(authority.as_bytes()).unwrap();
        phongdoc::services::copies::offline::verify(
            &self.save(name, bytes),
            Some(&trust),
            self.clock.now(),
        )
        .map_err(|error| error.to_string())
    }

    /// Each page's text.
    pub fn text_of(&self, pdf: &[u8]) -> Vec<String> {
        let layers = self.archive().sandbox.text(&self.save(&sha256(pdf), pdf), 0..1000);
        layers.unwrap().unwrap().into_iter().map(|layer| layer.text).collect()
    }
}

impl Case<'_> {
    /// Approved by whoever has to, and paid.
    pub fn approve_and_pay(self) -> Self {
        let items = self.view()["items"].clone();
        for (code, _) in column(&items, "code")
            .iter()
            .zip(column(&items, "access"))
            .filter(|(_, access)| access == "conditional")
        {
            self.decide("archivist", "refer", &[code]).is(200);
        }
        for who in ["archivist", "authority"] {
            self.portal.api(who).post("/api/v1/desk/approvals", json!({ "requests": [self.code] }));
        }
        if self.due() > 0 {
            self.pay(self.due()).is(200);
        }
        self
    }

    #[track_caller]
    pub fn fulfil(self) -> Self {
        let case = self.approve_and_pay();
        case.portal.make_copies();
        let made = case.files("archivist");
        assert_eq!((&made["errors"], &made["being_made"]), (&json!([]), &json!(0)));
        case
    }

    pub fn files(&self, who: &str) -> Value {
        self.portal.api(who).get(&format!("{}/files", self.path)).is(200).json()
    }

    pub fn code_of_first_file(&self) -> String {
        column(&self.files("reader")["files"], "verification_code").remove(0)
    }

    pub fn download_as(&self, who: &str) -> Vec<(String, Vec<u8>)> {
        let fetch = |file: &Value| {
            let bytes = self.portal.api(who).get(file["url"].as_str().unwrap()).is(200).body;
            assert_eq!(sha256(&bytes), file["sha256"]);
            (file["name"].as_str().unwrap().to_owned(), bytes)
        };
        self.files(who)["files"].as_array().unwrap().iter().map(fetch).collect()
    }

    pub fn download(&self) -> Vec<(String, Vec<u8>)> {
        self.download_as("reader")
    }

    pub fn first_file(&self) -> Vec<u8> {
        self.download().remove(0).1
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(sha2::Sha256::digest(bytes))
}

pub fn holds(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// Every object of a PDF, with its streams unpacked.
pub fn everything_in(pdf: &[u8]) -> Vec<u8> {
    let mut document = lopdf::Document::load_mem(pdf).unwrap();
    document.decompress();
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

/// The files of a DIP or a workbook, by their paths below the first folder.
pub fn unzip(bytes: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut zip = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let count = zip.len();
    let read = |index| {
        let (mut file, mut content) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        let name = file.name().unwrap();
        (name.split_once('/').map_or(&*name, |parts| parts.1).to_owned(), content)
    };
    (0..count).map(read).collect()
}

pub fn certificates(dip: &[u8]) -> Vec<Vec<u8>> {
    unzip(dip)
        .into_iter()
        .filter(|(path, _)| path.ends_with("_xac-thuc.pdf"))
        .map(|(_, bytes)| bytes)
        .collect()
}

/// The box, in parts of the page, around what is dark in `copy` but not in `original`, between two heights.
pub fn added_ink(
    original: &RgbImage,
    copy: &RgbImage,
    rows: std::ops::Range<f32>,
) -> Option<[f32; 4]> {
    let (width, height) = (copy.width() as f32, copy.height() as f32);
    let is_new = |x, y, pixel: &image::Rgb<u8>| {
        pixel.0[1] < 130 && original.get_pixel_checked(x, y).is_none_or(|old| old.0[1] > 200)
    };
    let new = copy
        .enumerate_pixels()
        .filter(|(x, y, pixel)| rows.contains(&(*y as f32 / height)) && is_new(*x, *y, pixel));
    let points = new.map(|(x, y, _)| (x as f32 / width, y as f32 / height));
    points
        .map(|(x, y)| [x, y, x, y])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
}

/// Lying text at the top right if this is the first page, and at the bottom centre in any case.
#[track_caller]
pub fn assert_stamped(original: &RgbImage, copy: &RgbImage, is_first: bool) {
    let aspect = copy.width() as f32 / copy.height() as f32;
    match added_ink(original, copy, 0.0..0.5) {
        Some([left, top, right, bottom]) => {
            assert!(
                is_first
                    && left > 0.55
                    && bottom < 0.2
                    && (right - left) * aspect > 3.0 * (bottom - top),
                "{left} {top} {right} {bottom}"
            );
        }
        None => assert!(!is_first, "no mark at the top"),
    }
    let [left, top, right, _] = added_ink(original, copy, 0.5..1.0).expect("no mark at the foot");
    assert!(
        ((left + right) / 2.0 - 0.5).abs() < 0.02 && top > 0.84 && right - left > 0.05,
        "{left} {top} {right}"
    );
}
