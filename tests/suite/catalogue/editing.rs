//! Staff describe, correct, mark, open and withdraw.

use diesel::prelude::*;
use phongdoc::infra::db::schema::audit;

use crate::support::*;

fn correct(portal: &Portal, code: &str, body: Value) -> Answer {
    let answer = portal.api("archivist").post(&format!("/api/v1/desk/records/{}", id(code)), body);
    portal.catch_up();
    answer
}

fn audited(portal: &Portal) -> Vec<Value> {
    let rows =
        audit::table.filter(audit::action.eq("described")).order(audit::id).select(audit::detail);
    let details: Vec<String> = portal.archive().db.read(|tx| Ok(rows.load(tx.conn)?)).unwrap();
    details.iter().map(|it| serde_json::from_str(it).unwrap()).collect()
}

#[test]
fn a_fonds_is_described_and_every_change_is_audited() {
    let portal = Portal::stocked();
    let (browser, path) = (portal.browser("archivist"), format!("/desk/records/{}", id("P1")));
    let mut form = [
        ("title", "Ủy ban tỉnh"),
        ("history", "<b>Lập</b> năm 1945.\r\nzzlichsu"),
        ("fondsState", "Phông đóng"),
        ("startDate", "31/2/1945"),
    ];
    let refused = browser.form(&path, &form).is(422).text();
    assert!(
        refused.contains("Thời gian bắt đầu: không nhận ra thời gian này")
            && refused.contains("zzlichsu")
    );
    form[3].1 = "9/1945";
    browser.form(&path, &form).is(303);
    browser.form(&path, &form).is(303);
    portal.catch_up();
    assert_eq!(column(&portal.search("zzlichsu")["hits"], "title"), ["Ủy ban tỉnh"]);
    let page = portal.anonymous().get(&format!("/records/{}", id("P1"))).text();
    assert!(page.contains("Phông đóng") && page.contains("09/1945") && !page.contains("<b>"));
    let [row] = audited(&portal).try_into().unwrap();
    assert_eq!(row["title"], json!({ "from": "Phông của P1", "to": "Ủy ban tỉnh" }));

    correct(&portal, SECRET, json!({ "title": "x" })).refused(404, "not_found");
    correct(&portal, CONDITIONAL, json!({ "fields": { "mode": "01" } }))
        .refused(400, "bad_parameter");
    correct(&portal, OPEN, json!({ "title": " " })).refused(422, "invalid_input");
}

#[test]
fn corrections_outlive_a_corrected_package_unless_it_changes_the_same_field() {
    let portal = Portal::new();
    let pack = |number, organ| {
        Pack::dossier(
            "P.1",
            "Hồ sơ",
            "01",
            &[Doc::new("zzsai", "", "a")
                .with("codeNumber", number)
                .with("organName", organ)
                .with("keyword", "thừa")],
        )
    };
    portal.import(&pack("1", "Sở"));
    correct(
        &portal,
        "P.1.0000001",
        json!({ "title": "Đúng", "fields": { "codeNumber": "2", "keyword": "" } }),
    )
    .is(200);
    correct(&portal, "P.1", json!({ "rare": true })).is(200);
    assert_eq!(portal.search("zzsai")["total"], 0);
    let warnings = portal.import(&pack("3", "Ty")).warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("new <codeNumber>"), "{warnings:?}");
    let record = portal.record("P.1.0000001");
    assert_eq!(
        json!([record["title"], record["rare"], record["fields"]]),
        json!(["Đúng", true, { "codeNumber": ["3"], "organName": ["Ty"] }])
    );
}

#[test]
fn a_whole_fonds_is_opened_but_for_its_secrets_and_a_withdrawn_record_comes_back() {
    let portal = Portal::stocked();
    portal.import(&Pack::dossier("P2.02", "Khác", "02", &[Doc::new("A", "", "a")]));
    let browser = portal.browser("archivist");
    let change = |code, more: &[(&str, &str)]| {
        browser.form("/desk/access", &[&[("code", code), ("reason", "thử")], more].concat()).is(303)
    };
    change("P1", &[("mode", "open")]);
    assert_eq!(portal.access(CONDITIONAL), "conditional");
    change("P1", &[("mode", "open"), ("inside", "true")]);
    assert_eq!(
        [CONDITIONAL, SECRET, "P2.02"].map(|code| portal.access(code)),
        ["open", "hidden", "conditional"]
    );

    change(OPEN, &[("withheld", "true")]);
    portal
        .api("authority")
        .post("/api/v1/desk/access", json!({ "code": SECRET, "withheld": true, "reason": "thử" }))
        .is(200);
    let listed = browser.get("/desk/access").text();
    assert!(portal.access(OPEN) == "hidden" && listed.contains(OPEN) && !listed.contains(SECRET));
    change(OPEN, &[("withheld", "false")]);
    assert_eq!(portal.access(OPEN), "open");
}
