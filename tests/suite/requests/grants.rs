//! Revoking, renewing, sending back, standing approvals, and grants for the reading room only.

use phongdoc::domain::time::DAY;

use crate::support::*;

fn revoke(case: &Case, code: &str) -> Answer {
    case.post(
        "archivist",
        "revocation",
        json!({ "items": [case.item(code)], "reason": "zzvipham" }),
    )
}

fn stand(portal: &Portal, approved: bool) {
    let form = json!({ "code": "P1", "approved": approved, "reason": "Phông đã công khai" });
    portal.api("authority").post("/api/v1/desk/standing-approvals", form).is(204);
}

#[test]
fn a_revoked_grant_ends_at_once_and_its_reader_is_told_why() {
    let portal = Portal::stocked();
    let case = portal.grant(OPEN);
    case.post("archivist", "revocation", json!({ "items": [case.item(OPEN)] })).is(422);
    case.peek(OPEN).is(200);
    revoke(&case, OPEN).is(200);
    case.peek(OPEN).is(403);
    case.page(OPEN, "1/iiif/info.json").is(403);
    case.post("reader", "renewal", json!({})).refused(409, "nothing_to_renew");
    assert!(portal.last_mail_to("reader@test.example").contains("zzvipham"));
    revoke(&case, OPEN).refused(409, "wrong_state");

    let copy = portal.copy("plain", &[ALONE]);
    let url = column(&copy.files("reader")["files"], "url").remove(0);
    revoke(&copy, ALONE).is(200);
    assert_ne!(portal.api("reader").get(&url).status, 200);
    assert_eq!(portal.check().faults(), [""; 0]);
}

#[test]
fn a_renewal_is_decided_again_and_pays_only_for_the_days_that_it_adds() {
    let portal = Portal::stocked();
    let case = portal.grant(CONDITIONAL);
    portal.wait(12 * DAY);
    let renewal = Case::of(&portal, "reader", case.post("reader", "renewal", json!({})));
    case.post("reader", "renewal", json!({})).refused(409, "nothing_to_renew");
    renewal.decide("archivist", "approve", &[CONDITIONAL]).is(403);
    renewal.decide("archivist", "refer", &[CONDITIONAL]).is(200);
    renewal.decide("authority", "approve", &[CONDITIONAL]).is(200);
    assert_eq!(renewal.due(), DOSSIER_FEE * 12 / 15);
    renewal.pay(renewal.due()).is(200);
    portal.wait(10 * DAY);
    portal.sweep();
    assert_eq!([&case, &renewal].map(|it| it.peek(CONDITIONAL).status), [403, 200]);
    assert_eq!(portal.check().faults(), [""; 0]);
}

#[test]
fn a_request_that_is_sent_back_waits_for_its_reader_and_then_starts_its_time_again() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN]);
    let queue = |name: &str| {
        portal.api("archivist").get(&format!("/api/v1/desk/requests?queue={name}")).is(200).json()["total"].clone()
    };
    let mended = json!({ "purpose_text": "Làm hồ sơ hưu", "records": [id(ALONE), id(OPEN)] });
    case.post("reader", "amendment", mended.clone()).refused(409, "not_returned");
    case.post("archivist", "return", json!({ "reason": "zzghiro" })).is(200);
    assert!(portal.last_mail_to("reader@test.example").contains("zzghiro"));
    assert_eq!([queue("pending"), queue("returned")], [0, 1]);
    let due = case.view()["due_at"].clone();
    portal.wait(7 * DAY);
    case.post("reader", "amendment", json!({ "records": [id(SECRET)] })).is(404);
    let view = case.post("reader", "amendment", mended).is(200).json();
    assert_eq!(
        (case.states(), &view["purpose_text"]),
        (vec!["pending".to_owned(); 2], &json!("Làm hồ sơ hưu"))
    );
    assert!(view["due_at"].as_str() > due.as_str() && queue("pending") == 1);
    case.approve(&[OPEN]);
    case.post("archivist", "return", json!({ "reason": "Nữa" })).refused(409, "cannot_return");
}

#[test]
fn with_a_standing_approval_a_reader_gets_a_certified_copy_at_night_without_staff() {
    let portal = Portal::configured(|config| {
        copies::use_key(config, &copies::KEY);
        money::use_gateways(config);
    })
    .stock();
    let before = portal.ask(&[ALONE]);
    stand(&portal, true);
    portal.set_time("2027-03-06T23:30:00+07:00");
    let copy = portal.order("certified", &[OPEN]);
    assert_eq!(copy.states(), ["approved"]);
    portal.transfer(1, copy.due(), &copy.memo());
    portal.make_copies();
    assert!(portal.text_of(&copy.first_file())[1].contains("zzcongkhai"));

    assert_eq!(before.states(), ["pending"]);
    assert_eq!(
        portal.ask(&[OPEN_TOO, CONDITIONAL, RECORDING]).states(),
        ["approved", "pending", "pending"]
    );
    stand(&portal, false);
    assert_eq!(portal.ask_as_next_reader(&[OPEN]).states(), ["pending"]);
}

#[test]
fn a_standing_approval_does_not_give_back_what_staff_took_away() {
    let portal = Portal::stocked();
    stand(&portal, true);
    let case = portal.ask(&[OPEN]);
    case.pay(case.due()).is(200);
    revoke(&case, OPEN).is(200);
    assert_eq!(portal.ask(&[OPEN]).states(), ["pending"]);
    assert_eq!(portal.order("plain", &[OPEN]).states(), ["pending"]);
}

#[test]
fn a_grant_for_the_premises_is_read_only_from_their_addresses() {
    let approve = |case: &Case| {
        let decisions = json!([{ "item": case.item(OPEN), "decision": "approve" }]);
        case.post("archivist", "decisions", json!({ "decisions": decisions, "on_premises": true }))
    };
    approve(&Portal::stocked().ask(&[OPEN])).refused(409, "no_premises");
    for has_proxy in [true, false] {
        let portal = Portal::configured(|config| {
            config.reading_room.addresses = vec!["10.1.2.0/24".to_owned().try_into().unwrap()];
            config.trusted_proxies = has_proxy.then(|| [127, 0, 0, 1].into()).into_iter().collect();
        })
        .stock();
        let case = portal.ask(&[OPEN]);
        approve(&case).is(200);
        case.pay(case.due()).is(200);
        for rest in ["pages/1?size=thumbnail", "pages/1/iiif/info.json", "search?q=cau", "manifest"]
        {
            let path = format!("{}/records/{}/{rest}", case.path, id(OPEN));
            let from = |address| {
                portal.api("reader").send("GET", &path, &[("X-Forwarded-For", address)], &[]).status
            };
            let inside = if has_proxy { 200 } else { 403 };
            assert_eq!(
                ["10.1.2.9", "10.1.3.9", "10.1.2.9, 10.9.9.9"].map(from),
                [inside, 403, 403],
                "{rest}"
            );
        }
        case.peek(OPEN).refused(403, "on_premises_only");
        // Another request for it is not opened by this one.
        let again = portal.ask(&[OPEN]);
        again.peek(OPEN).is(403);
    }
}
