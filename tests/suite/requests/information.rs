//! Lists, extracts, syntheses and statistics, from the question to the signed result.

use phongdoc::domain::time::DAY;
use phongdoc::domain::vietnamese::tidy;

use crate::support::copies::{holds, unzip};
use crate::support::*;

const SUBJECT: &str = "đê sông Thử";
const REPEATED: &str = "Dân xã đắp lại đê sông Thử sau bão.";
/// Date, mode and pages of the documents `D.01.0000001` and on.
const DOCUMENTS: [(&str, &str, &[&str]); 4] = [
    ("05/03/2001", "01", &["Họp bàn chuyện khác hẳn. Đê sông Thử dài 12 km.", REPEATED]),
    ("1999", "01", &[REPEATED, "Nước tràn qua đê sông Thử lúc nửa đêm."]),
    ("2005", "02", &["Hộ zzcodieukien lấn đê sông Thử."]),
    ("2006", "03", &["Kho zznoidungmat sát đê sông Thử."]),
];
const CODES: [&str; 4] = ["D.01.0000001", "D.01.0000002", "D.01.0000003", "D.01.0000004"];

fn archive() -> Portal {
    stock(Portal::with_key())
}

fn stock(portal: Portal) -> Portal {
    phongdoc::services::billing::tariffs::add_example(portal.archive()).unwrap();
    let documents = DOCUMENTS.map(|(date, mode, pages)| {
        let title = if mode == "03" {
            "zztieudemat đê sông Thử".to_owned()
        } else {
            format!("Báo cáo {date} về đê sông Thử")
        };
        Doc::of_file(&title, "", files::pdf(pages)).with("mode", mode).with("issuedDate", date)
    });
    portal.import(&Pack::dossier("D.01", "Hồ sơ thủy lợi", "01", &documents));
    portal
}

fn try_ask(portal: &Portal, changes: Value) -> Answer {
    let mut form =
        json!({ "kind": "information", "form": "list", "subject": SUBJECT, "purpose": "01" });
    form.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    portal.api("reader").post("/api/v1/requests", form)
}

/// With its open sources approved and paid for.
fn opened(portal: &Portal, changes: Value) -> Case<'_> {
    let case = Case::of(portal, "reader", try_ask(portal, changes));
    portal
        .api("archivist")
        .post("/api/v1/desk/approvals", json!({ "requests": [case.code] }))
        .is(200);
    portal.api("archivist").get(&format!("{}/draft", case.path)).refused(409, "no_source_open");
    case.pay(50_000).is(200);
    case
}

fn draft(case: &Case) -> Value {
    case.portal.browser("archivist").get(&format!("/requests/{}/draft", case.code)).is(200);
    case.portal.api("archivist").get(&format!("{}/draft", case.path)).is(200).json()
}

fn quoted(draft: &Value) -> Vec<String> {
    draft["parts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|part| part["passage"]["text"].as_str().unwrap().to_owned())
        .collect()
}

pub fn a_result() -> Vec<u8> {
    let portal = archive();
    let case = opened(&portal, json!({ "form": "extracts" }));
    draft(&case);
    answer(&case);
    case.first_file()
}

/// The words of the PDF.
fn answer(case: &Case) -> String {
    case.post("archivist", "result", json!({})).is(200);
    let text = tidy(&case.portal.text_of(&case.first_file()).join(" "));
    assert!(!text.contains('⟦'), "{text}");
    text
}

#[test]
fn every_extract_stands_on_the_page_it_cites_and_in_the_signed_result() {
    let portal = archive();
    let case = opened(&portal, json!({ "form": "extracts" }));
    assert_eq!(case.view()["due_at"], "2027-03-09T23:59:59+07:00");
    let (drafted, printed) = (draft(&case), answer(&case));
    assert_eq!(quoted(&drafted).len(), 4);
    for part in drafted["parts"].as_array().unwrap() {
        let (code, passage) = (part["record"]["code"].as_str().unwrap(), &part["passage"]);
        let (page, text) =
            (passage["page"].as_u64().unwrap() as usize, passage["text"].as_str().unwrap());
        assert!(
            DOCUMENTS[CODES.iter().position(|it| *it == code).unwrap()].2[page - 1].contains(text),
            "{part}"
        );
        assert!(
            printed.contains(text)
                && printed.contains(&format!("{code}, trang {page}"))
                && printed.contains(&id(code)),
            "{printed}"
        );
    }
    assert!(!printed.contains("chuyện khác"));
    let verified = portal
        .anonymous()
        .upload("/api/v1/verify", &[], &[("a.pdf", &case.first_file())])
        .is(200)
        .json();
    assert_eq!([&verified["status"], &verified["form"]], ["valid", "extracts"]);
    assert!(portal.verify_offline("a.pdf", &case.first_file(), &copies::KEY.authority).is_ok());
    case.peek(CODES[0]).refused(403, "forbidden");
}

#[test]
fn a_synthesis_drops_repeats_and_runs_in_the_order_of_time() {
    let portal = archive();
    let case = opened(&portal, json!({ "form": "synthesis" }));
    assert_eq!(quoted(&draft(&case)), [REPEATED, DOCUMENTS[1].2[1], "Đê sông Thử dài 12 km."]);
    let printed = answer(&case);
    assert!(printed.find("Năm 1999").unwrap() < printed.find("Năm 2001").unwrap());
}

#[test]
fn conditional_text_enters_only_with_the_authoritys_approval_and_secret_text_never() {
    let portal = archive();
    for subject in ["zzcodieukien", "zznoidungmat", "zztieudemat"] {
        try_ask(&portal, json!({ "form": "extracts", "subject": subject }))
            .refused(422, "invalid_input");
    }
    try_ask(&portal, json!({ "records": [id(CODES[3])] })).is(404);
    portal.grant(CODES[2]);
    let case = opened(&portal, json!({ "form": "extracts" }));
    case.post("archivist", "sources", json!({ "source": CODES[3] })).is(422);
    case.decide("archivist", "refer", &[CODES[2]]).is(200);
    case.post(
        "archivist",
        "draft",
        json!({ "action": "add", "item": case.item(CODES[2]), "page": 1, "text": "a" }),
    )
    .is(422);
    assert!([draft(&case).to_string(), answer(&case), case.view().to_string()].iter().all(|it| {
        ["zzcodieukien", "zznoidungmat", "zztieudemat"].iter().all(|word| !it.contains(word))
    }));

    case.decide("authority", "approve", &[CODES[2]]).is(200);
    assert!(answer(&case).contains("zzcodieukien"));
    assert_eq!(case.download().len(), 1);

    // A source that is closed afterwards bars the file, and leaves the draft.
    let seen = draft(&case)["fingerprint"].clone();
    portal.set_mode(CODES[0], "conditional");
    portal.set_mode(CODES[2], "secret");
    assert!(case.download().is_empty());
    case.post("archivist", "result", json!({ "fingerprint": seen })).refused(409, "draft_moved_on");
    assert_eq!(quoted(&draft(&case)), DOCUMENTS[1].2);
    assert!(!answer(&case).contains("zzcodieukien"));
}

#[test]
fn staff_drop_reorder_correct_add_and_introduce_and_each_origin_is_marked() {
    let portal = archive();
    portal.sql(&format!(
        "UPDATE page_texts SET ocr_text = text, text = '' WHERE record_id = '{}' AND page = 2",
        id(CODES[1])
    ));
    let case = opened(&portal, json!({ "form": "extracts" }));
    let edit = |change| case.post("archivist", "draft", change);
    let first = draft(&case);
    assert_eq!(first["parts"][3]["passage"]["origin"], "ocr");
    assert!(answer(&case).contains("nhận dạng"));
    portal
        .api("archivist")
        .get(&format!("{}/records/{}/preview/2", case.path, id(CODES[1])))
        .is(200);

    edit(json!({ "action": "drop", "part": 2, "fingerprint": first["fingerprint"] })).is(200);
    edit(json!({ "action": "drop", "part": 2, "fingerprint": first["fingerprint"] }))
        .refused(409, "draft_moved_on");
    for wrong in [
        json!({ "action": "up", "part": 4 }),
        json!({ "action": "add", "item": case.item(CODES[0]), "page": 3, "text": "a" }),
        json!({}),
    ] {
        edit(wrong).is(422);
    }
    edit(json!({ "action": "correct", "part": 3, "text": "Nước tràn qua đê lúc nửa đêm." }))
        .is(200);
    edit(json!({ "action": "up", "part": 3 })).is(200);
    edit(json!({ "action": "add", "item": case.item(CODES[0]), "page": 1, "text": "Họp bàn  chuyện khác hẳn." })).is(200);
    let edited =
        edit(json!({ "action": "introduce", "text": "Kính gửi <b>độc giả" })).is(200).json();
    assert_eq!(
        quoted(&edited),
        [
            "Đê sông Thử dài 12 km.",
            "Nước tràn qua đê lúc nửa đêm.",
            REPEATED,
            "Họp bàn chuyện khác hẳn."
        ]
    );
    assert_eq!(
        [1, 3].map(|at| edited["parts"][at]["passage"]["origin"].clone()),
        ["staff", "text"]
    );
    let printed = answer(&case);
    assert!(
        printed.contains("Kính gửi <b>độc giả")
            && printed.contains("chép từ ảnh")
            && !printed.contains("nhận dạng"),
        "{printed}"
    );

    portal.sql(&format!(
        "UPDATE page_texts SET text = 'Trang khác' WHERE record_id = '{}'",
        id(CODES[0])
    ));
    assert_eq!(quoted(&draft(&case)).len(), 2);
}

#[test]
fn a_barred_or_revoked_result_returns_to_the_desk_and_its_introduction_is_checked_again() {
    let portal = archive();
    let case = opened(&portal, json!({ "form": "extracts" }));
    let waiting = || {
        portal.api("archivist").get("/api/v1/desk/requests?queue=drafting").json()["total"].clone()
    };
    let edit = |change| case.post("archivist", "draft", change).is(200);
    edit(json!({ "action": "introduce", "text": "Đê dài 12 km." }));
    answer(&case);
    assert_eq!(waiting(), 0);

    portal.set_mode(CODES[0], "secret");
    assert_eq!(waiting(), 1);
    edit(json!({ "action": "up", "part": 2 }));
    case.post("archivist", "result", json!({})).refused(409, "introduction_in_doubt");
    edit(json!({ "action": "introduce", "text": "Kính gửi độc giả." }));
    assert!(!answer(&case).contains("12 km"));
    assert_eq!(waiting(), 0);

    let revocation = format!("/api/v1/verify/{}/revocation", case.code_of_first_file());
    portal.api("archivist").post(&revocation, json!({ "reason": "Sai" })).is(200);
    assert_eq!(waiting(), 1);
}

#[test]
fn a_replaced_file_takes_typed_passages_along_and_a_late_source_keeps_its_place_in_time() {
    let portal = archive();
    let texts = |text: &str| {
        portal.sql(&format!(
            "UPDATE page_texts SET text = '{text}' WHERE record_id = '{}'",
            id(CODES[1])
        ))
    };
    texts("");
    let case = opened(&portal, json!({ "form": "synthesis" }));
    let typed =
        json!({ "action": "add", "item": case.item(CODES[0]), "page": 1, "text": "Chữ viết tay" });
    case.post("archivist", "draft", typed).is(200);
    texts("Vỡ đê sông Thử.");
    let drafted = quoted(&draft(&case));
    assert_eq!(drafted[0], "Vỡ đê sông Thử.");
    assert!(drafted.contains(&"Chữ viết tay".to_owned()));

    portal.sql(&format!(
        "UPDATE files SET sha256 = '{}' WHERE record_id = '{}'",
        "0".repeat(64),
        id(CODES[0])
    ));
    assert_eq!(quoted(&draft(&case)), ["Vỡ đê sông Thử.", "Đê sông Thử dài 12 km.", REPEATED]);
}

#[test]
fn a_cancelled_request_takes_no_new_source() {
    let portal = archive();
    let case = Case::of(&portal, "reader", try_ask(&portal, json!({})));
    portal.import(&Pack::alone("P1.L1", Doc::new("Thư khen", "01", "a")));
    case.post("reader", "cancellation", json!({})).is(200);
    case.post("archivist", "sources", json!({ "source": ALONE })).refused(409, "request_over");
}

#[test]
fn a_list_has_the_chosen_fields_in_the_readers_language_and_expires_like_a_copy() {
    let portal = archive();
    try_ask(&portal, json!({ "fields": ["code", "title", "date", "creator", "type"] }))
        .refused(422, "invalid_input");
    portal.api("reader").post("/api/v1/me/language", json!({ "language": "en" })).is(204);
    let case = opened(&portal, json!({ "fields": ["date", "code"] }));
    portal.import(&Pack::alone("P1.L1", Doc::new("Thư khen", "01", "a")));
    let added = case.post("archivist", "sources", json!({ "source": ALONE })).is(200).json();
    let approval =
        json!({ "decisions": [{ "item": added["items"][3]["id"], "decision": "approve" }] });
    assert_eq!(case.post("archivist", "decisions", approval).is(200).json()["amount_due"], 0);
    let waiting = || {
        portal.api("archivist").get("/api/v1/desk/requests?queue=drafting").json()["total"].clone()
    };
    portal.wait(30 * DAY);
    portal.sweep();
    assert_eq!(waiting(), 1);

    let printed = answer(&case);
    assert!(
        printed.contains("LIST OF RECORDS")
            && printed.contains("05/03/2001")
            && !printed.contains("Báo cáo"),
        "{printed}"
    );
    assert!(
        printed.find(CODES[1]) < printed.find(CODES[0])
            && printed.find(CODES[0]) < printed.find(ALONE)
    );
    let files = case.download();
    assert!(
        files[1].0.ends_with(".xlsx") && holds(&unzip(&files[1].1)["sharedStrings.xml"], CODES[0])
    );
    assert_eq!(waiting(), 0);

    let url = case.files("reader")["files"][0]["url"].as_str().unwrap().to_owned();
    portal.wait(16 * DAY);
    portal.api("reader").get(&url).refused(403, "access_ended");
    portal.wait(5 * DAY);
    assert_eq!(portal.sweep().deletions.done, 1);
}

#[test]
fn statistics_count_nothing_hidden_and_need_no_key() {
    let portal = Portal::stocked();
    try_ask(&portal, json!({ "form": "extracts", "subject": "cầu" }))
        .refused(409, "cannot_certify");
    portal.grant(OPEN);
    portal.grant(ALONE);
    portal.set_mode(ALONE, "secret");
    let case = opened(&portal, json!({ "form": "statistics", "subject": "" }));
    let figures = |chart: &Value| {
        chart["bars"]
            .as_array()
            .unwrap()
            .iter()
            .map(|bar| bar[1].as_i64().unwrap())
            .collect::<Vec<_>>()
    };
    let charts: Vec<_> = draft(&case)["charts"].as_array().unwrap().iter().map(figures).collect();
    assert_eq!(
        charts,
        [vec![1, 1], vec![3, 2], vec![4, 0, 1], vec![4, 1], vec![5, 0], vec![1, 0], vec![1, 0, 0]]
    );
    let printed = answer(&case);
    assert!(printed.contains("Số tài liệu theo phông") && !printed.contains("ký số"), "{printed}");
    assert_eq!(case.download().len(), 2);
}

#[test]
#[ignore = "needs pyHanko"]
fn pyhanko_trusts_a_result() {
    let portal = archive();
    let case = opened(&portal, json!({ "form": "synthesis" }));
    answer(&case);
    portal.save("result.pdf", &case.first_file());
    portal.save("ca.pem", copies::KEY.authority.as_bytes());
    outside::pyhanko(portal.folder.path(), "result.pdf");
}

#[test]
fn a_result_goes_by_email_or_on_paper_as_was_asked() {
    let portal = archive();
    let mailed = opened(&portal, json!({ "delivery": "email" }));
    assert_eq!(mailed.view()["delivery"], "email");
    draft(&mailed);
    answer(&mailed);
    let mail = portal.mail_to("reader@test.example").remove(0);
    assert!(mail.to_string().contains(&mailed.download()[0].0), "{mail}");

    try_ask(&portal, json!({ "delivery": "post" })).is(422);
    let posted = try_ask(&portal, json!({ "delivery": "post", "address": "1 Hàng Nan" }));
    let posted = Case::of(&portal, "reader", posted).approve_and_pay();
    draft(&posted);
    posted.post("archivist", "result", json!({})).is(200);
    portal.wait(40 * DAY);
    portal.sweep();
    assert!(posted.download().is_empty() && posted.download_as("archivist").len() == 2);
    let view = posted.view();
    let printing = view["items"].as_array().unwrap().iter().filter(|it| it["state"] == "active");
    let items: Vec<_> = printing.map(|it| it["id"].clone()).collect();
    posted.post("archivist", "hand-overs", json!({ "items": items, "tracking": "RB1VN" })).is(200);
    assert!(portal.last_mail_to("reader@test.example").contains("RB1VN"));
}

#[test]
fn statistics_count_only_the_subject_and_the_period() {
    let portal = archive();
    let documents = |changes: Value| {
        let mut form = json!({ "form": "statistics", "subject": "", "records": [id("D")] });
        form.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let case = opened(&portal, form);
        draft(&case)["charts"][1]["bars"][0][1].clone()
    };
    assert_eq!(documents(json!({})), 3);
    assert_eq!(documents(json!({ "subject": "nửa đêm" })), 1);
    assert_eq!(documents(json!({ "from_year": 2000 })), 2);
    try_ask(&portal, json!({ "from_year": 2003, "to_year": 2000 })).is(422);
}

#[test]
fn statistics_count_the_full_matches_of_a_long_subject_when_a_partial_one_ranks_first() {
    let portal = archive();
    let subject = "kế hoạch trồng rừng phòng hộ ven biển huyện đảo";
    let scattered = ["đảo xa", "biển lặng", "hộ dân", "rừng già", "hoạch định", "huyện nhỏ"]
        .into_iter()
        .chain(["ven đường", "phòng họp", "trồng lúa", "kế toán"])
        .collect::<Vec<_>>();
    let documents = [
        Doc::of_file("Kế hoạch trồng rừng phòng hộ ven biển huyện", "", files::pdf(&["Trống."])),
        Doc::of_file("Sổ ghi chép", "", files::pdf(&[&scattered.join(", ")])),
    ];
    portal.import(&Pack::dossier("D.02", "Hồ sơ lâm nghiệp", "01", &documents));
    let form = json!({ "form": "statistics", "subject": subject, "records": [id("D")] });
    assert_eq!(draft(&opened(&portal, form))["charts"][1]["bars"][0][1], 1);
}

#[test]
fn where_a_second_person_is_asked_for_whoever_drafted_a_result_does_not_approve_it() {
    let portal = stock(Portal::configured(|config| {
        copies::use_key(config, &copies::KEY);
        config.desk.second_approver = true;
    }));
    let case = opened(&portal, json!({}));
    draft(&case);
    case.post("archivist", "result", json!({})).refused(403, "needs_second_person");
    portal.browser("archivist2").get(&format!("/requests/{}/draft", case.code)).is(200);
    case.post("archivist2", "result", json!({})).is(200);
}
