//! Registration, confirmation and the issue of accounts.

use phongdoc::domain::time::DAY;

use crate::support::*;

const EMAIL: &str = "hoa@test.example";

fn register(portal: &Portal, changes: Value) -> Answer {
    let mut form = json!({ "name": "Lê Thị Hoa", "id_number": "001099012345", "email": EMAIL, "password": PASSWORD, "consent": true });
    form.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    portal.anonymous().post("/api/v1/accounts", form)
}

fn confirm(portal: &Portal, token: &str, password: &str) -> Answer {
    portal
        .anonymous()
        .post("/api/v1/accounts/confirmation", json!({ "token": token, "password": password }))
}

fn sign_in(portal: &Portal, login: &str) -> Answer {
    portal.anonymous().post("/api/v1/session", json!({ "login": login, "password": PASSWORD }))
}

fn decide(portal: &Portal, user: &Value, decision: Value) -> Answer {
    portal
        .api("archivist")
        .post(&format!("/api/v1/accounts/{}/decision", user["id"].as_str().unwrap()), decision)
}

#[test]
fn an_account_is_registered_confirmed_and_issued_before_it_can_ask() {
    let portal = Portal::stocked();
    let waiting = || portal.api("archivist").get("/api/v1/desk/accounts").json();
    register(&portal, json!({ "name": " Le\u{302} Thị  Hoa ", "email": " Hoa@Test.Example", "id_number": "001 099 012 345" })).is(202);
    sign_in(&portal, EMAIL).refused(403, "email_unconfirmed");
    assert_eq!(waiting()["total"], 0);

    let token = portal.token_mailed_to(EMAIL);
    confirm(&portal, &token, "another password").refused(422, "invalid_input");
    let session = confirm(&portal, &token, PASSWORD).is(200).json();
    confirm(&portal, &token, PASSWORD).refused(404, "link_spent");
    portal.adopt("hoa", session["token"].as_str().unwrap());
    portal.try_ask("hoa", &[OPEN]).refused(403, "account_not_issued");
    assert!(portal.last_mail_to("archivist@test.example").contains("/desk/accounts"));

    let user = &waiting()["entries"][0];
    let facts =
        ["name", "id_number", "consented_at", "due_at"].map(|field| user[field].as_str().unwrap());
    assert_eq!(
        facts,
        ["Lê Thị Hoa", "001099012345", "2027-03-01T10:00:00+07:00", "2027-03-02T23:59:59+07:00"]
    );
    assert_eq!(
        decide(&portal, user, json!({ "decision": "approve" })).is(200).json()["number"],
        "DG000001"
    );
    decide(&portal, user, json!({ "decision": "refuse", "reason": "x" }))
        .refused(409, "account_not_waiting");
    assert!(portal.last_mail_to(EMAIL).contains("DG000001"));
    portal.try_ask("hoa", &[OPEN]).is(201);
    sign_in(&portal, "dg000001").is(201);
}

#[test]
fn every_mistake_in_a_registration_is_named_at_once() {
    let portal = Portal::new();
    let fields = |changes| {
        column(&register(&portal, changes).refused(422, "invalid_input")["errors"], "field")
    };
    let wrong = json!({ "name": " ", "id_number": "12345", "email": "hoa@", "phone": "12", "password": "ngắn", "priority": "99", "consent": false });
    assert_eq!(
        fields(wrong),
        ["name", "id_number", "email", "phone", "password", "priority", "consent"]
    );
    assert_eq!(fields(json!({ "email": "" })), ["email"]);
    assert_eq!(fields(json!({ "email": "a@test.example\r\nBcc: b@test.example" })), ["email"]);
    register(&portal, json!({ "id_kind": "other", "id_number": "C1234567", "role": "admin" }))
        .is(202);
    assert_eq!(
        confirm(&portal, &portal.token_mailed_to(EMAIL), PASSWORD).json()["user"]["role"],
        "reader"
    );
}

#[test]
fn a_telephone_number_is_enough_and_a_refused_person_can_try_again() {
    let portal = Portal::new();
    let by_phone = || register(&portal, json!({ "email": "", "phone": "+84 912.345.678" }));
    assert_eq!(by_phone().is(202).json()["state"], "waiting");

    register(&portal, json!({ "email": "", "phone": "84912345678" })).refused(422, "invalid_input");
    sign_in(&portal, "0084 912 345 678").is(201);
    let session = sign_in(&portal, "0912 345 678").is(201).json();
    decide(&portal, &session["user"], json!({ "decision": "refuse" }))
        .refused(422, "invalid_input");
    decide(&portal, &session["user"], json!({ "decision": "refuse", "reason": "Số căn cước sai" }))
        .is(200);

    let refused = Client::new(&portal.url, session["token"].as_str());
    assert!(refused.get("/api/v1/notices").text().contains("Số căn cước sai"));
    by_phone().is(202);
    refused.get("/api/v1/me").refused(401, "bad_token");
}

#[test]
fn registering_does_not_tell_who_has_an_account_or_take_one_over() {
    let portal = Portal::new();
    portal.api("hoa");
    let taken = register(&portal, json!({ "password": "mật khẩu của người lạ" })).is(202);
    assert_eq!(taken.body, register(&portal, json!({ "email": "moi@test.example" })).body);
    assert!(portal.last_mail_to(EMAIL).contains("đã có tài khoản"));
    sign_in(&portal, EMAIL).is(201);
}

#[test]
fn a_stranger_who_registers_first_under_someones_address_gains_nothing() {
    let portal = Portal::new();
    register(&portal, json!({ "name": "Người lạ", "password": "mật khẩu của người lạ" })).is(202);
    let strangers = portal.token_mailed_to(EMAIL);
    register(&portal, json!({})).is(202);
    confirm(&portal, &strangers, "mật khẩu của người lạ").refused(404, "link_spent");
    assert_eq!(
        confirm(&portal, &portal.token_mailed_to(EMAIL), PASSWORD).json()["user"]["name"],
        "Lê Thị Hoa"
    );
}

#[test]
fn a_confirmation_link_lasts_three_days_and_can_be_sent_again() {
    let portal = Portal::new();
    register(&portal, json!({})).is(202);
    let link = format!("/confirm?token={}", portal.token_mailed_to(EMAIL));
    portal.wait(3 * DAY - 1);
    portal.anonymous().get(&link).is(200);
    portal.wait(1);
    portal.anonymous().get(&link).is(404);
    portal.anonymous().post("/api/v1/password/forgot", json!({ "email": EMAIL })).is(204);
    confirm(&portal, &portal.token_mailed_to(EMAIL), PASSWORD).is(200);
}

#[test]
fn one_address_cannot_be_flooded_with_mail() {
    let portal = Portal::new();
    let statuses = [(); 4].map(|()| register(&portal, json!({})).status);
    // Each registration takes the place of the one before, and of its mail.
    assert_eq!((statuses, portal.mail_to(EMAIL).len()), ([202, 202, 202, 429], 1));
}
