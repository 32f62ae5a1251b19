//! What is redacted is gone from everything that leaves the portal.

mod outside_tools;
mod requests;

use crate::support::copies::{everything_in, holds};
use crate::support::*;

/// The line of each page of `files::pdf`, from its fifteenth letter on.
const END_OF_LINE: [f32; 4] = [0.24, 0.08, 0.5, 0.03];
const LIST: &str = "R.01.0000001";
const PAGES: [&str; 2] = ["Bà Lê Thị Mai zzgiaukin 162345678", "Trang sau zztrangsau"];

fn list(mode: &str, pages: &[&str]) -> Pack {
    let list = Doc::of_file("Danh sách", "ds.pdf", files::pdf(pages)).with("mode", mode);
    Pack::dossier("R.01", "Hồ sơ hưu trí", "01", &[list])
}

fn archive(mode: &str) -> Portal {
    let portal = Portal::with_key().stock();
    portal.import(&list(mode, &PAGES));
    portal
}

fn path(code: &str, rest: &str) -> String {
    format!("/api/v1/desk/records/{}/{rest}", id(code))
}

pub fn redact(portal: &Portal, who: &str, code: &str, mut form: Value) -> Answer {
    form["reason"] = "Đời tư".into();
    portal.api(who).post(&path(code, "redactions"), form)
}

fn cover(portal: &Portal) {
    redact(portal, "archivist", LIST, json!({ "page": 1, "area": END_OF_LINE })).is(201);
}

fn lift_first(portal: &Portal, who: &str) -> Answer {
    let listed = portal.api("authority").get(&path(LIST, "redactions")).is(200).json();
    let first = &column(&listed["entries"], "id")[0];
    let removal = path(LIST, &format!("redactions/{first}/removal"));
    portal.api(who).post(&removal, json!({ "reason": "Nhầm" }))
}

/// How far the lightest and the darkest pixel are apart, in the middle of the covered words.
fn contrast(page: Answer) -> u8 {
    let image = page.is(200).image();
    let (width, height) = (image.width() as f32, image.height() as f32);
    let inside = image.enumerate_pixels().filter(|(x, y, _)| {
        (0.27..0.4).contains(&(*x as f32 / width)) && (0.088..0.1).contains(&(*y as f32 / height))
    });
    let shades: Vec<u8> = inside.map(|it| it.2.0[1]).collect();
    shades.iter().max().unwrap() - shades.iter().min().unwrap()
}

fn is_covered(page: Answer) -> bool {
    contrast(page) < 45
}

#[test]
fn a_covered_word_leaves_pages_tiles_search_and_word_boxes_at_once_and_comes_back_when_lifted() {
    let portal = archive("01");
    let case = portal.grant(LIST);
    let in_document = |words: &str| {
        let path = format!("{}/records/{}/search?q={words}", case.path, id(LIST));
        portal.api("reader").get(&path).is(200).json()["pages"] == json!([1])
    };
    let shown = || {
        let views = ["1", "1?size=thumbnail", "1/iiif/full/max/0/default.jpg"];
        let views = views.map(|it| !is_covered(case.page(LIST, it)));
        let boxes = case.page(LIST, "1/boxes?q=zzgiaukin").is(200).json() != json!([]);
        // The index has not caught up.
        let search = portal.anonymous().get("/api/v1/search?q=zzgiaukin").json()["total"] == 1;
        (views, boxes, search, in_document("zzgiaukin"))
    };
    portal.catch_up();
    assert_eq!(shown(), ([true; 3], true, true, true));
    cover(&portal);
    assert_eq!(shown(), ([false; 3], false, false, false));
    portal.catch_up();
    let found = portal.search("Lê Thị Mai").to_string();
    assert!(found.contains(LIST) && !found.contains("zzgiaukin") && !found.contains("162345678"));
    assert!(!portal.search("zzgiaukinn").to_string().contains("zzgiaukin\""));
    assert_eq!(portal.search("zztrangsau")["total"], 1);
    assert_eq!(case.view()["items"][0]["redacted"], true);

    lift_first(&portal, "archivist").is(200);
    portal.catch_up();
    assert_eq!(shown(), ([true; 3], true, true, true));
    let trail = portal.api("authority").get("/api/v1/audit").text();
    assert!(trail.contains("\"redacted\"") && trail.contains("redaction_lifted"), "{trail}");
    assert_eq!(portal.check().faults(), [""; 0]);
}

#[test]
fn among_many_hits_each_has_the_snippets_of_its_own_pages_less_what_is_covered() {
    let portal = archive("01");
    let document = |number| {
        let pages = [1, 2].map(|page| format!("Lê Thị Mai zz{number}x{page}"));
        Doc::of_file(&format!("zz{number}"), "", files::pdf(&[&pages[0], "Khác", &pages[1]]))
    };
    portal.import(&Pack::dossier("R.02", "Hồ sơ", "01", &Vec::from_iter((0..30).map(document))));
    cover(&portal);
    portal.catch_up();
    let found = portal.anonymous().get("/api/v1/search?q=Le+Thi+Mai&per_page=50").is(200).json();
    assert_eq!(found["total"], 31);
    for hit in found["hits"].as_array().unwrap() {
        let (title, snippets) = (hit["title"].as_str().unwrap(), hit["snippets"].to_string());
        if hit["code"] == LIST {
            assert!(snippets.contains("Mai") && !snippets.contains("zzgiaukin"), "{snippets}");
        } else {
            assert_eq!(column(&hit["snippets"], "page"), ["1", "3"]);
            assert!([1, 2].iter().all(|it| snippets.contains(&format!("{title}x{it}"))), "{hit}");
        }
    }
}

#[test]
fn a_closed_page_is_blank_for_readers_and_whole_for_whoever_redacts() {
    let portal = archive("01");
    redact(&portal, "authority", LIST, json!({ "page": 1 })).is(201);
    portal.catch_up();
    assert!(is_covered(portal.grant(LIST).page(LIST, 1)));
    assert_eq!(portal.search("Mai")["total"], 0);
    assert!(!is_covered(portal.api("archivist").get(&path(LIST, "original/1"))));
    lift_first(&portal, "archivist").refused(403, "redaction_by_authority");
    lift_first(&portal, "authority").is(200);
}

#[test]
fn an_area_or_a_page_that_is_not_there_is_refused() {
    let portal = archive("01");
    for form in [
        json!({ "page": 3 }),
        json!({ "pages": "2-9" }),
        json!({}),
        json!({ "page": 1, "area": [0.5, 0.5, 0, 0.1] }),
        json!({ "page": 1, "area": [10, 10, 30, 3] }),
        json!({ "page": 1, "keep": true }),
    ] {
        assert_eq!(redact(&portal, "archivist", LIST, form.clone()).status, 422, "{form}");
    }
    portal.api("archivist").post(&path(LIST, "redactions"), json!({ "page": 1 })).is(422);
    redact(&portal, "authority", SECRET, json!({ "page": 1 })).is(404);
}

#[test]
fn suggestions_name_numbers_and_a_person_and_change_nothing_until_confirmed() {
    let portal = archive("01");
    let editor = path(LIST, "redactions?page=1&name=le%20thi%20mai");
    let found = portal.api("archivist").get(&editor).is(200).json()["suggestions"]["found"].clone();
    assert_eq!(column(&found, "text"), ["Lê Thị Mai", "162345678"]);
    assert_eq!(portal.search("162345678")["total"], 1);
    redact(&portal, "archivist", LIST, json!({ "page": 1, "areas": found[1]["areas"] })).is(201);
    portal.catch_up();
    assert!(portal.search("162345678")["total"] == 0 && portal.search("zzgiaukin")["total"] == 1);
}

#[test]
fn an_archivist_sees_a_conditional_original_only_while_deciding_it() {
    let portal = archive("02");
    let archivist = portal.api("archivist");
    archivist.get(&path(LIST, "original/1")).refused(403, "redaction_unseen");
    assert!(!archivist.get(&path(LIST, "redactions")).is(200).text().contains("162345678"));
    let case = portal.ask(&[LIST]);
    let original = path(LIST, &format!("original/1?request={}", case.code));
    archivist.get(&original).is(200);
    case.decide("archivist", "refer", &[LIST]).is(200);
    archivist.get(&original).is(403);
}

#[test]
fn redactions_survive_the_same_package_and_a_changed_file_is_closed_until_it_is_reviewed() {
    let portal = archive("01");
    let case = portal.grant(LIST);
    cover(&portal);
    portal.import(&list("01", &PAGES).replace("EAD.xml", "hưu trí", "hưu trí 1994"));
    assert!(is_covered(case.page(LIST, 1)));

    portal.import(&list("01", &["Trang bìa mới", PAGES[0]]));
    portal.catch_up();
    case.page(LIST, 2).refused(409, "redaction_review");
    assert_eq!(portal.search("zzgiaukin")["total"], 0);
    let waiting = portal.api("archivist").get("/api/v1/desk/openings").json();
    assert_eq!(waiting["redactions"][0]["record"]["code"], LIST);

    redact(&portal, "archivist", LIST, json!({ "page": 2, "area": END_OF_LINE })).is(201);
    portal.api("archivist").post(&path(LIST, "redaction-review"), json!({})).is(200);
    portal.catch_up();
    assert!(is_covered(case.page(LIST, 2)));
    assert!(portal.search("zzgiaukin")["total"] == 0 && portal.search("Mai")["total"] == 1);
}

#[test]
fn the_same_file_in_another_record_is_redacted_too() {
    let portal = archive("01");
    cover(&portal);
    let (twin, _) = portal.hold_file("ban-trung.pdf", files::pdf(&PAGES));
    assert_eq!(portal.search("zzgiaukin")["total"], 0);
    let copy = portal.copy("plain", &[&twin]).first_file();
    assert!(!portal.text_of(&copy).concat().contains("zzgiaukin"));
    assert!(!holds(&everything_in(&copy), "Times-Roman"));
}

#[test]
fn a_covered_page_that_a_correction_moves_to_another_file_is_withheld_there() {
    let document =
        |title, pages: &[&str]| Doc::of_file(title, &format!("{title}.pdf"), files::pdf(pages));
    let whole = || document("ds", &PAGES);
    for corrected in [
        vec![
            document("ds", &[PAGES[1]]),
            document("khac", &["Khác"]),
            document("phu-luc", &[PAGES[0]]),
        ],
        vec![document("ds", &[PAGES[1]]), document("khac", &["Khác", PAGES[0]])],
        vec![whole().attach("quet-lai.pdf", files::pdf(&[PAGES[0]])), document("khac", &["Khác"])],
    ] {
        let portal = Portal::new();
        portal.import(&Pack::dossier(
            "R.01",
            "Hồ sơ",
            "01",
            &[whole(), document("khac", &["Khác"])],
        ));
        redact(&portal, "authority", LIST, json!({ "page": 1, "area": END_OF_LINE })).is(201);
        let report = portal.import(&Pack::dossier("R.01", "Hồ sơ", "01", &corrected));
        assert!(report.warnings.iter().any(|it| it.contains("was redacted")), "{report:?}");
        assert_eq!(portal.search("zzgiaukin")["total"], 0);
        let review = path(LIST, "redaction-review");
        portal.api("archivist").post(&review, json!({})).refused(403, "redaction_by_authority");
        portal.api("authority").post(&review, json!({})).is(200);
    }
}

#[test]
fn an_archivist_cannot_widen_what_the_authority_kept() {
    let portal = archive("01");
    let keep = |who, area: [f32; 4]| {
        redact(&portal, who, LIST, json!({ "page": 1, "keep": true, "area": area }))
    };
    keep("authority", [0.0, 0.5, 1.0, 0.1]).is(201);
    keep("archivist", [0.0, 0.0, 1.0, 1.0]).refused(403, "redaction_by_authority");
    assert!(is_covered(portal.grant(LIST).page(LIST, 1)));
}

#[test]
fn a_renewal_follows_later_redactions_and_revocations_and_keeps_them_the_authoritys() {
    for redacts_first in [true, false] {
        let portal = archive("01");
        let case = portal.grant(LIST);
        let form = json!({ "page": 1, "area": END_OF_LINE, "request": case.code });
        let cover = || drop(redact(&portal, "authority", LIST, form.clone()).is(201));
        redacts_first.then(cover);
        let renewal = Case::of(&portal, "reader", case.post("reader", "renewal", json!({})));
        (!redacts_first).then(cover);
        let listed = path(LIST, &format!("redactions?request={}", renewal.code));
        let own = &column(&portal.api("archivist").get(&listed).json()["entries"], "id")[0];
        let lifting = json!({ "reason": "Nhầm", "request": renewal.code });
        portal
            .api("archivist")
            .post(&path(LIST, &format!("redactions/{own}/removal")), lifting)
            .is(403);
        let renewal = renewal.approve_and_pay();
        assert!(is_covered(renewal.page(LIST, 1)));
        case.post(
            "archivist",
            "revocation",
            json!({ "items": [case.item(LIST)], "reason": "Vi phạm" }),
        )
        .is(200);
        renewal.page(LIST, 1).is(403);
    }
}
