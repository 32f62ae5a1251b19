//! Encryption at rest, correction, export and erasure.

use diesel::prelude::*;
use phongdoc::domain::time::DAY;
use phongdoc::infra::db::schema::{proofs, users};
use phongdoc::infra::storage::Key;

use crate::support::copies::holds;
use crate::support::*;

const NUMBER: &str = "001099054321";

fn correct(portal: &Portal, changes: Value) -> Answer {
    let mut form = json!({ "name": "reader", "id_number": NUMBER, "email": "reader@test.example", "current_password": PASSWORD });
    form.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    portal.api("reader").post("/api/v1/account/profile", form)
}

fn decide(portal: &Portal, decision: &str) -> Answer {
    let desk = portal.api("archivist");
    portal.browser("archivist").get("/desk/accounts").is(200);
    let id = column(&desk.get("/api/v1/desk/petitions").json()["entries"], "id").remove(0);
    desk.post(
        &format!("/api/v1/desk/petitions/{id}"),
        json!({ "decision": decision, "reason": "zzlydo" }),
    )
}

/// With an identity number, and a paper on a running request.
fn known_reader(portal: &Portal) -> Case<'_> {
    correct(portal, json!({ "phone": "0912345678", "workplace": "zznoilam" })).is(204);
    decide(portal, "approve").is(204);
    let case = portal.grant(OPEN);
    let paper = [files::pdf(&["the"]), b"%zzgiayto".to_vec()].concat();
    portal
        .api("reader")
        .upload(&format!("{}/proofs", case.path), &[], &[("the.pdf", &paper)])
        .is(200);
    case
}

fn stored_papers(portal: &Portal) -> Vec<Key> {
    let hashes: Vec<String> = portal
        .archive()
        .db
        .read(|tx| Ok(proofs::table.select(proofs::sha256).load(tx.conn)?))
        .unwrap();
    hashes.iter().map(|hash| Key::proof(hash)).collect()
}

#[test]
fn identity_numbers_and_papers_are_stored_encrypted_and_shown_to_those_who_decide() {
    let portal = Portal::stocked();
    let case = known_reader(&portal);
    correct(&portal, json!({ "name": "Tên Khác" })).is(204);
    let stored: Vec<Option<String>> = portal
        .archive()
        .db
        .read(|tx| Ok(users::table.select(users::id_number).load(tx.conn)?))
        .unwrap();
    assert!(stored.iter().flatten().map(|it| it.contains(NUMBER)).eq([false]));
    assert!(!holds(
        &portal.archive().storage.get(&stored_papers(&portal)[0]).unwrap().unwrap(),
        "zzgiayto"
    ));
    for file in walkdir::WalkDir::new(portal.folder.path().join("data")).into_iter().flatten() {
        let bytes = std::fs::read(file.path()).unwrap_or_default();
        assert!(!holds(&bytes, NUMBER) && !holds(&bytes, "zzgiayto"), "{file:?}");
    }
    assert_eq!(portal.check().faults(), [""; 0]);

    assert_eq!(portal.api("archivist").get(&case.path).json()["reader"]["id_number"], NUMBER);
    assert!(holds(
        &portal.api("archivist").get(&format!("{}/proofs/1", case.path)).body,
        "zzgiayto"
    ));
    for path in [
        "audit?per_page=100",
        "admin/outbox?per_page=100",
        "admin/staff",
        "reports/table?report=fees",
    ] {
        assert!(
            !portal.api("admin").get(&format!("/api/v1/{path}")).is(200).text().contains(NUMBER),
            "{path}"
        );
    }
}

#[test]
fn a_new_name_or_address_waits_for_an_archivist_and_the_rest_does_not() {
    let portal = Portal::new();
    let me = || portal.api("reader").get("/api/v1/me").json();
    correct(&portal, json!({ "name": "Tên Khác", "current_password": "wrong" })).is(422);
    correct(&portal, json!({ "name": "Tên Khác", "workplace": "Trường Thử" })).is(204);
    assert_eq!([&me()["name"], &me()["workplace"]], ["reader", "Trường Thử"]);
    portal.browser("reader").get("/account/profile").is(200);
    decide(&portal, "refuse").is(204);
    assert!(
        me()["name"] == "reader" && portal.last_mail_to("reader@test.example").contains("zzlydo")
    );

    correct(&portal, json!({ "email": "archivist@test.example" })).is(204);
    decide(&portal, "approve").is(422);
    correct(&portal, json!({ "name": "Tên Khác", "email": "moi@test.example" })).is(204);
    decide(&portal, "approve").is(204);
    let session = portal
        .anonymous()
        .post("/api/v1/session", json!({ "login": "moi@test.example", "password": PASSWORD }));
    assert_eq!(session.is(201).json()["user"]["name"], "Tên Khác");
}

#[test]
fn an_export_has_ones_data_and_no_secret() {
    let portal = Portal::stocked();
    let case = known_reader(&portal);
    portal.grant(ALONE);
    portal.set_mode(ALONE, "secret");
    let export = portal.api("reader").get("/api/v1/account/export").is(200);
    let data = export.json();
    assert_eq!([&data["account"]["id_number"], &data["requests"][1]["code"]], [NUMBER, &case.code]);
    assert!(column(&data["activity"], "action").contains(&"submitted".into()));
    assert!(["argon2", "Thư khen", ALONE].iter().all(|secret| !export.text().contains(secret)));
}

#[test]
fn erasure_waits_for_running_requests_and_keeps_the_registers() {
    let portal = Portal::stocked();
    let case = known_reader(&portal);
    let papers = stored_papers(&portal);
    case.post("reader", "messages", json!({ "message": "zztinnhan" })).is(200);
    portal
        .api("reader")
        .post("/api/v1/account/erasure", json!({ "erasure_password": PASSWORD }))
        .is(204);
    decide(&portal, "approve").refused(409, "erasure_must_wait");
    portal.wait(16 * DAY);
    decide(&portal, "approve").is(204);
    portal.sweep();

    portal.api("reader").get("/api/v1/me").is(401);
    portal
        .anonymous()
        .post("/api/v1/session", json!({ "login": "DG000001", "password": PASSWORD }))
        .is(401);
    assert!(portal.archive().storage.get(&papers[0]).unwrap().is_none());
    let request = portal.api("archivist").get(&case.path).is(200).text();
    for gone in [NUMBER, "0912345678", "zznoilam", "reader@", "zztinnhan", "the.pdf", "Tra cứu"] {
        assert!(!request.contains(gone), "{gone}");
    }
    for report in ["readers", "readings", "fees"] {
        let table =
            portal.api("archivist").get(&format!("/api/v1/reports/table?report={report}")).json();
        assert!(table["rows"][0].as_array().unwrap().contains(&"reader".into()), "{table}");
    }
    assert_eq!(portal.check().faults(), [""; 0]);
    let again = json!({ "name": "a", "id_number": NUMBER, "email": "reader@test.example", "consent": true });
    portal.api("archivist").post("/api/v1/desk/readers", again).is(201);
}

#[test]
fn a_petition_is_withdrawn_by_its_owner_or_by_a_new_password() {
    let portal = Portal::new();
    let api = portal.api("reader");
    let waiting = || portal.api("archivist").get("/api/v1/desk/petitions").json()["total"].clone();
    api.post("/api/v1/account/erasure", json!({ "erasure_password": PASSWORD })).is(204);
    correct(&portal, json!({ "email": "thief@test.example" })).refused(409, "other_petition");
    api.post("/api/v1/account/petition/withdrawal", json!({})).is(204);
    correct(&portal, json!({ "email": "thief@test.example" })).is(204);
    assert!(
        waiting() == 1 && portal.last_mail_to("reader@test.example").contains("không phải bạn")
    );
    api.post(
        "/api/v1/me/password",
        json!({ "current_password": PASSWORD, "password": "một mật khẩu khác" }),
    )
    .is(204);
    assert_eq!(waiting(), 0);
}

#[test]
fn an_address_corrected_at_the_counter_shuts_out_whoever_had_the_old_one() {
    let portal = Portal::new();
    let id = portal.api("reader").get("/api/v1/me").json()["id"].as_str().unwrap().to_owned();
    let form = json!({ "name": "reader", "id_number": NUMBER, "email": "dung@test.example" });
    portal.api("archivist").post(&format!("/api/v1/desk/readers/{id}"), form).is(201);
    portal.api("reader").get("/api/v1/me").is(401);
    portal
        .anonymous()
        .post("/api/v1/session", json!({ "login": "DG000001", "password": PASSWORD }))
        .is(401);
    let reset =
        json!({ "token": portal.token_mailed_to("dung@test.example"), "password": PASSWORD });
    portal.anonymous().post("/api/v1/password/reset", reset).is(204);
}

#[test]
fn a_registration_that_is_never_confirmed_leaves_nothing_personal() {
    let portal = Portal::new();
    let form = json!({ "name": "Bỏ Dở", "id_number": NUMBER, "email": "bo@test.example", "password": PASSWORD, "consent": true });
    portal.anonymous().post("/api/v1/accounts", form).is(202);
    for (days, left) in [(29, 1), (2, 0)] {
        portal.wait(days * DAY);
        portal.sweep();
        let known = users::table.filter(
            users::id_number
                .is_not_null()
                .or(users::email.is_not_null())
                .or(users::name.eq("Bỏ Dở")),
        );
        assert_eq!(
            portal.archive().db.read(|tx| Ok(known.count().get_result::<i64>(tx.conn)?)).unwrap(),
            left
        );
    }
}

#[test]
fn a_request_about_personal_data_has_days_to_be_answered_and_carried_out() {
    let portal = Portal::new();
    portal
        .api("reader")
        .post("/api/v1/account/erasure", json!({ "erasure_password": PASSWORD }))
        .is(204);
    let waiting =
        portal.api("archivist").get("/api/v1/desk/petitions").json()["entries"][0].clone();
    assert_eq!(
        [&waiting["answer_by"], &waiting["due_at"]],
        ["2027-03-03T23:59:59+07:00", "2027-03-21T23:59:59+07:00"]
    );
}
