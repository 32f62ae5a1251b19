//! "Find my papers".

use phongdoc::domain::time::DAY;
use phongdoc::infra::queue::JobKind;

use crate::support::*;

const LIST: &str = "N.1.0000001";
const NAMESAKE: &str = "N.1.0000002";

fn personnel() -> Portal {
    let portal = Portal::stocked();
    let file =
        |mode, pages: &[&str]| Doc::of_file("Danh sách", "", files::pdf(pages)).with("mode", mode);
    let documents = [
        file("02", &["Trần Văn Ba, Lê Thị Tư", "zzluong LÊ VĂN TƯ 120 đồng", "hết"]),
        file("02", &["ông Lê Văn Tú"]),
        file("03", &["Lê Văn Tư"]),
        file("02", &["Lê Văn Ba, Trần Tư"]),
    ];
    portal.import(&Pack::dossier("N.1", "Nhân sự", "01", &documents));
    portal
}

fn ask<'a>(portal: &'a Portal, mut more: Value) -> Case<'a> {
    (more["purpose"], more["person"]) = (json!("01"), json!("Lê Văn Tư"));
    Case::of(portal, "reader", portal.api("reader").post("/api/v1/requests", more))
}

fn empower(portal: &Portal, who: &str, empowered: bool) {
    let user = portal.api(who).get("/api/v1/me").json()["id"].clone();
    portal
        .api("authority")
        .post("/api/v1/desk/search-powers", json!({ "user": user, "empowered": empowered }))
        .is(204);
}

fn shown(case: &Case, who: &str) -> Value {
    case.portal.api(who).get(&format!("{}/person-search", case.path)).is(200).json()
}

fn search(case: &Case, within: &str) -> Vec<String> {
    assert_eq!(
        case.post("archivist", "person-search", json!({ "within": within })).is(200).json()["is_running"],
        true
    );
    assert_eq!(case.portal.run(JobKind::FindPerson).failed, 0);
    found(case)
}

fn found(case: &Case) -> Vec<String> {
    column(&shown(case, "archivist")["found"]["documents"], "code")
}

fn waiting(portal: &Portal) -> Vec<String> {
    column(&portal.api("archivist").get("/api/v1/desk/requests").json()["entries"], "code")
}

#[test]
fn an_empowered_archivist_gets_codes_and_pages_and_the_authority_decides_as_usual() {
    let portal = personnel();
    let public = || ["Lê Văn Tư", "zzluong", "danh sách"].map(|words| portal.search(words));
    let (before, case) = (public(), ask(&portal, json!({ "kind": "copy", "copy_type": "plain" })));
    assert_eq!(
        (&case.view()["status"], waiting(&portal)),
        (&json!("waiting"), vec![case.code.clone()])
    );
    case.post("archivist", "person-search", json!({})).refused(403, "not_empowered");

    empower(&portal, "archivist", true);
    assert_eq!(search(&case, ""), [LIST, NAMESAKE]);
    let documents = json!([
        { "id": id(LIST), "code": LIST, "pages": [2], "has_same_accents": true },
        { "id": id(NAMESAKE), "code": NAMESAKE, "pages": [1], "has_same_accents": false },
    ]);
    assert_eq!(
        shown(&case, "archivist")["found"],
        json!({ "documents": documents, "has_more": false, "unread_pages": 0 })
    );
    assert!(
        shown(&case, "archivist2")["found"].is_null() && !case.view().to_string().contains(LIST)
    );
    assert_eq!(public(), before);

    case.post("archivist", "found-papers", json!({ "codes": [LIST, "N.1.0000003"] }))
        .refused(422, "unknown_document");
    assert_eq!(search(&case, "P1"), [""; 0]);
    case.post("archivist", "found-papers", json!({ "codes": [LIST] })).is(200);
    assert!(portal.last_mail_to("reader@test.example").contains("đã thêm các tài liệu sau"));
    assert_eq!(
        (case.states(), &case.view()["items"][0]["page_range"]),
        (vec!["pending".into()], &json!("2"))
    );
    case.post("archivist", "person-search", json!({})).refused(409, "not_seeking");
    case.decide("archivist", "approve", &[LIST]).refused(403, "needs_authority");
    case.decide("archivist", "refer", &[LIST]).is(200);
    case.decide("authority", "approve", &[LIST]).is(200);

    let trail = portal.api("authority").get("/api/v1/audit?per_page=100").text();
    assert!(
        ["person_searched", "person_found", "search_power_given"]
            .iter()
            .all(|it| trail.contains(it))
    );
    assert!(!trail.contains("Văn Tư"));
}

#[test]
fn what_was_found_follows_closures_redactions_and_the_end_of_the_power() {
    let portal = personnel();
    let case = ask(&portal, json!({ "kind": "read" }));
    empower(&portal, "archivist", true);
    assert_eq!(search(&case, "P1"), [""; 0]);
    case.post("archivist", "person-search", json!({ "within": "N.1.0000003" })).is(422);
    assert_eq!(search(&case, "N.1"), [LIST, NAMESAKE]);
    portal.set_mode(NAMESAKE, "secret");
    assert_eq!(found(&case), [LIST]);

    empower(&portal, "archivist", false);
    assert!(shown(&case, "archivist")["found"].is_null());
    empower(&portal, "archivist", true);
    let close = json!({ "page": 2, "reason": "thử" });
    portal
        .api("authority")
        .post(&format!("/api/v1/desk/records/{}/redactions", id(LIST)), close)
        .is(201);
    assert_eq!([found(&case), search(&case, "")], [[""; 0]; 2]);

    let user = portal.api("archivist").get("/api/v1/me").json()["id"].clone();
    for measure in ["suspend", "restore"] {
        let path = format!("/api/v1/admin/staff/{}", user.as_str().unwrap());
        portal.api("admin").post(&path, json!({ "measure": measure, "reason": "thử" })).is(204);
    }
    assert_eq!(
        portal.api("authority").get("/api/v1/desk/openings").json()["searchers"][0]["empowered"],
        false
    );
}

#[test]
fn a_search_ends_by_an_answer_or_by_its_reader_and_is_never_forgotten_before() {
    let portal = personnel();
    portal.api("archivist");
    let [answered, withdrawn] = [(); 2].map(|()| ask(&portal, json!({ "kind": "read" })));
    portal.wait(20 * DAY);
    portal.sweep();
    assert!(portal.last_mail_to("archivist@test.example").contains(&withdrawn.code));
    answered.post("archivist", "return", json!({ "reason": "Năm sinh?" })).is(200);
    assert_eq!(waiting(&portal), std::slice::from_ref(&withdrawn.code));
    answered.post("reader", "amendment", json!({ "purpose_text": "1941" })).is(200);
    answered.post("archivist", "found-papers", json!({})).is(422);
    answered.post("archivist", "found-papers", json!({ "message": "Hãy hỏi Sở Nội vụ." })).is(200);
    assert_eq!(column(&answered.view()["messages"], "text"), ["Hãy hỏi Sở Nội vụ."]);
    portal
        .browser("reader")
        .form(&format!("/requests/{}/cancellation", withdrawn.code), &[("everything", "yes")])
        .is(303);
    assert_eq!([&answered, &withdrawn].map(|it| it.view()["status"].clone()), ["closed"; 2]);
    assert_eq!(waiting(&portal), [""; 0]);
    let one_word = json!({ "kind": "read", "purpose": "01", "person": "Tư" });
    portal.api("reader").post("/api/v1/requests", one_word).is(422);
}
