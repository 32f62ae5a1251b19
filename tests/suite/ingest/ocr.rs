//! Reading scans by OCR.

use crate::ingest::corpus::corpus;
use lopdf::{Object, dictionary};
use phongdoc::app::maintenance;
use phongdoc::formats::fonts::Style;
use phongdoc::formats::media;
use phongdoc::formats::pdf::layout::Sheet;
use phongdoc::infra::config::ProgramNames;
use phongdoc::infra::queue::{self, JobKind};

use crate::search::in_document::{boxes, find, ink};
use crate::support::*;

fn waiting(portal: &Portal) -> i64 {
    portal.archive().db.read(|tx| queue::count(tx, JobKind::ReadPage)).unwrap()
}

fn with_ocr() -> Portal {
    Portal::configured(|config| config.programs.ocr = ProgramNames::default().ocr)
}

fn read_scans(portal: &Portal) {
    assert_eq!(
        maintenance::run_jobs(portal.archive(), &[JobKind::ReadPage], || true).unwrap().failed,
        0
    );
    portal.catch_up();
}

fn scan(text: &str) -> Vec<u8> {
    let more = dictionary! { "CropBox" => [30, 700, 400, 800].map(Object::from).to_vec() };
    let page = files::pdf_with(&[text], more, "");
    files::encode(media::draw_pdf(page, 1500).unwrap(), image::ImageFormat::Png)
}

#[test]
fn only_scans_of_texts_wait_for_ocr() {
    let portal = Portal::stocked();
    assert_eq!(waiting(&portal), 0);
    let picture = |name| Doc::of_file("Ảnh", name, scan("a"));
    let covered = files::pdf_with(
        &["Ký bởi: Văn phòng"],
        dictionary! {},
        "595 0 0 842 0 0 cm BI /W 2 /H 1 /BPC 8 /CS /G ID zz EI",
    );
    portal.import(&Pack::dossier(
        "Q.1",
        "Tập",
        "01",
        &[picture("a.png").kind("pic"), picture("b.png"), Doc::of_file("Quét", "", covered)],
    ));
    assert_eq!((waiting(&portal), portal.archive().programs.has_ocr()), (2, false));
    assert!(
        portal.browser("admin").get("/admin").text().contains("2 trang đang chờ nhận dạng chữ")
    );
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn a_scan_becomes_searchable_under_the_same_access_rule() {
    let portal = with_ocr();
    assert!(portal.archive().programs.has_ocr());
    let documents =
        [("01", "thong bao cong tac"), ("02", "danh sach can bo")].map(|(mode, text)| {
            Doc::of_file("Bản quét", &format!("{mode}.png"), scan(text)).with("mode", mode)
        });
    portal.import(&Pack::dossier("P.1", "Tập", "01", &documents));
    assert_eq!(portal.search("thong bao")["total"], 0);
    read_scans(&portal);
    assert_eq!(
        (&portal.search("thong bao")["hits"][0]["pages"], waiting(&portal)),
        (&json!([1]), 0)
    );
    assert_eq!(portal.search("danh sach")["total"], 0);

    let (code, case) = ("P.1.0000002", portal.grant("P.1.0000002"));
    assert_eq!(find(&case, code, "danh+sach").json()["pages"], json!([1]));
    assert!(ink(&case.page(code, 1).image(), &boxes(&case, code, 1, "danh+sach")) > 800);
    assert_eq!(portal.check().faults(), [""; 0]);
}

/// A shell script that greets, and then runs `answer` for each page.
fn with_engine(answer: &str) -> Portal {
    let greeting = r#"{"protocol": 1, "name": "thử", "languages": ["vie"]}"#;
    let script = format!("echo '{greeting}'; while read -r page; do n=$((n + 1)); {answer}; done");
    Portal::configured(|config| config.ocr.command = ["sh", "-c", &script].map(String::from).into())
}

/// It reads `trang` at the top of a page, and at its foot how many pages it has read.
const COUNTING: &str = r#"echo '{"lines": [[{"text": "trang", "box": [0.1, 0.1, 0.2, 0.05]}], [{"text": "zz'$n'", "box": [0.1, 0.8, 0.2, 0.05]}]]}'"#;

fn import_scans(portal: &Portal, count: u8) {
    let scan = |n| {
        Doc::of_file("Quét", &format!("{n}.png"), files::picture(image::ImageFormat::Png, [n; 3]))
    };
    portal.import(&Pack::dossier("P.1", "Tập", "01", &(0..count).map(scan).collect::<Vec<_>>()));
}

#[test]
fn an_engine_stays_running_reads_what_is_requested_first_and_shows_its_progress() {
    let portal = with_engine(COUNTING);
    import_scans(&portal, 5);
    let case = portal.grant("P.1.0000004");
    let left = std::cell::Cell::new(3);
    let a_page_a_minute = || {
        portal.wait(60);
        left.replace(left.get() - 1) > 0
    };
    maintenance::run_jobs(portal.archive(), &[JobKind::ReadPage], a_page_a_minute).unwrap();
    portal.catch_up();
    let order = ["zz1", "zz2", "zz3"].map(|it| portal.search(it)["hits"][0]["code"].clone());
    assert_eq!(order, ["P.1.0000004", "P.1.0000001", "P.1.0000002"]);
    assert_eq!(boxes(&case, "P.1.0000004", 1, "trang"), [[0.1, 0.1, 0.2, 0.05]]);
    let progress = json!({ "read": 3, "waiting": 2, "pages_per_hour": 40, "seconds_left": 180 });
    assert_eq!(portal.api("admin").get("/api/v1/admin/status").json()["ocr"], progress);
    assert!(portal.browser("archivist").get("/desk/files").text().contains("Còn khoảng 4 phút"));
}

#[test]
fn a_page_that_an_engine_fails_on_waits_and_the_cause_is_named() {
    for (answer, cause) in [
        ("echo 'no model' >&2; exit 3", "ended: no model"),
        ("echo loading", "not in the protocol"),
        (r#"echo '{"error": "too dark"}'"#, "too dark"),
        (
            r#"echo '{"lines": [[{"text": "a", "box": [120, 80, 30, 12]}]]}'"#,
            "not in parts of the page",
        ),
    ] {
        let portal = with_engine(answer);
        import_scans(&portal, 2);
        assert_eq!((portal.run(JobKind::ReadPage).failed, waiting(&portal)), (2, 2));
        let causes =
            column(&portal.api("admin").get("/api/v1/admin/jobs").json()["entries"], "last_error");
        assert!(causes.iter().all(|it| it.contains(cause)), "{causes:?}");
    }
}

#[test]
fn a_correction_is_searched_outlasts_ocr_and_stays_under_redactions() {
    let portal = with_engine(COUNTING);
    import_scans(&portal, 3);
    let path = |number| format!("records/{}/text/1", id(&format!("P.1.{number:07}")));
    portal.at_desk(&path(3), json!({ "page_text": "chép tay" })).is(204);
    read_scans(&portal);
    assert_eq!([&portal.search("chép tay")["total"], &portal.search("trang")["total"]], [1, 2]);

    let held = portal.api("archivist").get(&format!("/api/v1/desk/{}", path(1))).json();
    assert_eq!(held["text"], "trang\nzz1");
    let correction = json!({ "page_text": "trắng\nzz1 zzthem", "version": held["version"] });
    portal.at_desk(&path(1), correction.clone()).is(204);
    portal.at_desk(&path(1), correction).is(409);
    let case = portal.grant("P.1.0000001");
    assert_eq!(boxes(&case, "P.1.0000001", 1, "trang"), [[0.1, 0.1, 0.2, 0.05]]);
    assert_eq!(portal.search("zzthem")["total"], 1);
    // Nobody knows where the added word stands, so any box may cover it.
    let cover = json!({ "page": 1, "area": [0.5, 0.4, 0.2, 0.1], "reason": "thử" });
    portal.at_desk(&format!("records/{}/redactions", id("P.1.0000001")), cover).is(201);
    assert_eq!([&portal.search("zzthem")["total"], &portal.search("zz1")["total"]], [0, 1]);

    portal.set_mode("P.1.0000002", "conditional");
    portal.api("archivist").get(&format!("/api/v1/desk/{}", path(2))).is(403);
    portal.at_desk(&path(2), json!({ "page_text": "a" })).is(403);
    portal
        .api("authority")
        .post(&format!("/api/v1/desk/{}", path(2)), json!({ "page_text": "a" }))
        .is(204);
}

#[test]
fn a_redaction_neither_undoes_a_correction_nor_lets_a_rewritten_word_out() {
    let portal = with_engine(COUNTING);
    import_scans(&portal, 1);
    read_scans(&portal);
    let typed = Doc::new("Tệp", "01", "gửi ông zzxoa");
    portal.import(&Pack::dossier("P.2", "Tập", "01", std::slice::from_ref(&typed)));
    for (code, text) in [("P.1.0000001", "trang\nBé"), ("P.2.0000001", "gửi ông zzsua")] {
        portal
            .at_desk(&format!("records/{}/text/1", id(code)), json!({ "page_text": text }))
            .is(204);
    }
    // A record that gets the same file later has the correction too.
    portal.import(&Pack::dossier("P.3", "Tập", "01", &[typed]));
    let totals = || ["zzxoa", "zzsua", "Bé", "trang"].map(|it| portal.search(it)["total"].clone());
    assert_eq!(totals(), [0, 2, 1, 1]);
    for code in ["P.1.0000001", "P.2.0000001"] {
        let cover = json!({ "page": 1, "area": [0.5, 0.4, 0.2, 0.1], "reason": "thử" });
        portal.at_desk(&format!("records/{}/redactions", id(code)), cover).is(201);
    }
    assert_eq!(totals(), [0, 0, 0, 1]);
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn tesseract_reads_while_the_engine_does_not_start_and_the_admin_is_told_why() {
    let portal = Portal::configured(|config| {
        config.programs.ocr = ProgramNames::default().ocr;
        config.ocr.command = ["sh", "-c", "echo 'no model' >&2"].map(String::from).into();
    });
    portal.import(&Pack::alone(
        "P.1",
        Doc::of_file("Quét", "a.png", scan("thong bao")).with("mode", "01"),
    ));
    read_scans(&portal);
    assert_eq!(portal.search("thong bao")["total"], 1);
    assert!(portal.browser("admin").get("/admin").text().contains("ended: no model"));
}

#[test]
fn alto_gives_boxes_and_a_redaction_takes_only_the_words_under_it() {
    let portal = Portal::new();
    portal.import(&samples::slovak(samples::DUBLIN_CORE, samples::PUBLIC_DOMAIN));
    assert_eq!(boxes(&portal.grant("SNG-1"), "SNG-1", 2, "ruong"), [[0.5, 0.4, 0.25, 0.05]]);
    let cover = json!({ "page": 2, "area": [0.0, 0.0, 1.0, 0.3], "reason": "thử" });
    portal.at_desk(&format!("records/{}/redactions", portal.id("SNG-1")), cover).is(201);
    assert_eq!(
        [&portal.search("ruộng")["hits"][0]["pages"], &portal.search("zzhai")["total"]],
        [&json!([1, 2]), &json!(0)]
    );
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn the_trueocr_adapter_boxes_each_word_where_it_stands_on_turned_and_slanted_pages() {
    let adapter = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/trueocr_adapter.py");
    let python = outside::judges().join("bin/python").display().to_string();
    let portal = Portal::configured(|config| config.ocr.command = vec![python, adapter.into()]);
    let mut sheet = Sheet::new("").unwrap();
    let others =
        "Ủy ban nhân dân huyện quyết định cấp đất theo đề nghị của phòng địa chính. ".repeat(12);
    sheet.paragraph(
        (Style::Regular, 14.0),
        &format!("{others} Giao cho ông Nguyễn Văn Hùng tại thôn Đông. {others}"),
    );
    let upright = sheet.into_bytes().unwrap();
    let slant = "0.9976 -0.0698 0.0698 0.9976 -40 0 cm\n";
    for ((degrees, start), number) in
        [(0, ""), (90, ""), (180, ""), (270, slant), (0, slant)].into_iter().zip(1..)
    {
        let (mut document, mut page) = (lopdf::Document::load_mem(&upright).unwrap(), Vec::new());
        let first = document.page_iter().next().unwrap();
        let content = [start.as_bytes(), &document.get_page_content(first)].concat();
        document.change_page_content(first, content).unwrap();
        document.get_dictionary_mut(first).unwrap().set("Rotate", degrees);
        document.save_to(&mut page).unwrap();
        let picture =
            files::encode(media::draw_pdf(page.clone(), 2000).unwrap(), image::ImageFormat::Png);
        let documents = [Doc::of_file("Gốc", "", page), Doc::of_file("Quét", "a.png", picture)];
        portal.import(&Pack::dossier(&format!("P.{number}"), "Tập", "01", &documents));
        read_scans(&portal);
        let [own, read] = [1, 2].map(|it| {
            let code = format!("P.{number}.{it:07}");
            boxes(&portal.grant(&code), &code, 1, "van+hung")
        });
        let middle =
            |[left, top, width, height]: [f32; 4]| [left + width / 2.0, top + height / 2.0];
        let is_near = |(own, read): (&[f32; 4], &[f32; 4])| {
            middle(*own).iter().zip(middle(*read)).all(|(a, b)| (a - b).abs() < 0.012)
        };
        assert!(
            read.len() == 2 && own.iter().zip(&read).all(is_near),
            "{number}: {own:?} {read:?}"
        );
    }
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the programs that scripts/test installs"]
fn corpus_files_with_text_are_boxed_and_those_without_are_queued() {
    let portal = Portal::new();
    let file =
        |name| Doc::of_file("Tệp", name, std::fs::read(corpus(&format!("pdf/{name}"))).unwrap());
    portal.import(&Pack::dossier(
        "P.1",
        "Tập",
        "01",
        &["tcvn3-decision.pdf", "made-ocr-sandwich.pdf"].map(file),
    ));
    assert_eq!(waiting(&portal), 0);
    for (code, words) in [("P.1.0000001", "bao+lanh"), ("P.1.0000002", "viet+nam")] {
        let case = portal.grant(code);
        let (found, image) = (boxes(&case, code, 1, words), case.page(code, 1).image());
        assert!(
            found.len() > 1 && found.iter().all(|area| ink(&image, &[*area]) > 40),
            "{code}: {found:?}"
        );
    }
    portal.import(&Pack::dossier("P.2", "Tập", "01", &[file("signed-scan-no-text.pdf")]));
    assert_eq!(json!(waiting(&portal)), portal.search("P.2.0000001")["hits"][0]["page_count"]);
}
