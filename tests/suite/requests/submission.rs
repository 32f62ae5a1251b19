//! From the basket to the decision.

use image::ImageFormat;
use phongdoc::domain::time::DAY;

use crate::support::*;

#[test]
fn a_dossier_plus_one_of_its_documents_is_one_item_each_and_one_charge() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, DOSSIER, OPEN, DOSSIER]);
    assert_eq!(column(&case.view()["items"], "code"), [OPEN, OPEN_TOO, CONDITIONAL]);
    case.approve(&[OPEN, OPEN_TOO]);
    assert_eq!(
        (case.due(), case.view()["invoices"][0]["lines"].as_array().unwrap().len()),
        (DOSSIER_FEE, 1)
    );
}

#[test]
fn results_come_in_rounds_each_with_its_own_clock_and_notice() {
    let portal = Portal::stocked();
    portal.api("authority");
    let case = portal.ask(&[DOSSIER]);
    let decisions = json!({ "decisions": [
        { "item": case.item(OPEN), "decision": "approve" },
        { "item": case.item(OPEN_TOO), "decision": "refuse", "reason": "Bản gốc đang tu bổ" },
        { "item": case.item(CONDITIONAL), "decision": "refer", "reason": "zzykien" },
    ] });
    case.post("archivist", "decisions", decisions).is(200);
    let notice = portal.last_mail_to("reader@test.example");
    for fact in [
        "Quyết định: xây cầu",
        "16/03/2027",
        "Bản gốc đang tu bổ",
        "Danh sách đền bù",
        "20.000 đồng",
        "chỉ là ví dụ",
    ] {
        assert!(notice.contains(fact), "{fact} is not in {notice}");
    }
    assert!(portal.last_mail_to("authority@test.example").contains(&case.code));
    case.peek(OPEN).refused(403, "payment_due");
    case.pay(DOSSIER_FEE).is(200);
    case.peek(OPEN).is(200);
    case.peek(CONDITIONAL).refused(403, "not_approved");

    portal.wait(3 * DAY);
    assert_eq!(portal.api("authority").get(&case.path).json()["items"][2]["opinion"], "zzykien");
    let shorter = json!({ "days": 5, "decisions": [{ "item": case.item(CONDITIONAL), "decision": "approve" }] });
    case.post("authority", "decisions", shorter).is(200);
    let view = case.view();
    assert_eq!(column(&view["items"], "state"), ["active", "refused", "active"]);
    assert_eq!(
        column(&view["items"], "expires_at"),
        ["2027-03-16T23:59:59+07:00", "null", "2027-03-09T23:59:59+07:00"]
    );
    let events = [
        "submitted",
        "approved",
        "refused",
        "referred",
        "invoiced",
        "paid",
        "opened",
        "approved",
        "opened",
    ];
    assert_eq!(column(&view["timeline"], "action"), events);
    let told = portal.api("reader").get("/api/v1/notices").json();
    assert_eq!(told["total"], 4);
    assert!(!format!("{view} {told} {notice}").contains("zzykien"));
}

#[test]
fn a_round_is_taken_whole_or_not_at_all() {
    let portal = Portal::stocked();
    let (case, another) = (portal.ask(&[DOSSIER]), portal.ask(&[ALONE]));
    let before = case.view();
    let good = json!({ "item": case.item(OPEN), "decision": "approve" });
    for (second, days, status, code) in [
        (
            json!({ "item": case.item(CONDITIONAL), "decision": "approve" }),
            15,
            403,
            "needs_authority",
        ),
        (
            json!({ "item": case.item(OPEN_TOO), "decision": "refer", "reason": "x" }),
            15,
            409,
            "not_conditional",
        ),
        (
            json!({ "item": case.item(OPEN_TOO), "decision": "refuse", "reason": " " }),
            15,
            422,
            "invalid_input",
        ),
        (json!({ "item": case.item(CONDITIONAL), "decision": "refer" }), 15, 422, "invalid_input"),
        (json!({ "item": case.item(OPEN_TOO), "decision": "approve" }), 16, 422, "invalid_input"),
        (json!({ "item": case.item(OPEN_TOO), "decision": "approve" }), 0, 422, "invalid_input"),
        (json!({ "item": another.item(ALONE), "decision": "approve" }), 15, 404, "not_found"),
        (good.clone(), 15, 422, "item_repeated"),
    ] {
        case.post("archivist", "decisions", json!({ "decisions": [good, second], "days": days }))
            .refused(status, code);
        assert_eq!(case.view(), before, "{code}");
    }
}

#[test]
fn the_desk_lists_by_due_date_and_approves_many_requests_at_once() {
    let portal = Portal::stocked();
    portal.set_time("2027-03-05T16:00:00+07:00");
    let (slow, quick) = (portal.ask(&[DOSSIER]), portal.ask(&[ALONE]));
    let desk = portal.api("archivist");
    let queue = |name: &str| {
        desk.get(&format!("/api/v1/desk/requests?queue={name}")).is(200).json()["entries"].clone()
    };
    assert_eq!(column(&queue("pending"), "code"), [quick.code.clone(), slow.code.clone()]);
    assert_eq!(
        column(&queue("pending"), "due_at"),
        ["2027-03-08T23:59:59+07:00", "2027-03-11T23:59:59+07:00"]
    );
    portal.set_time("2027-03-08T23:59:59+07:00");
    assert_eq!(column(&queue("pending"), "overdue"), ["false", "false"]);
    portal.wait(1);
    assert_eq!(column(&queue("pending"), "overdue"), ["true", "false"]);

    let approved =
        desk.post("/api/v1/desk/approvals", json!({ "requests": [slow.code, quick.code] })).is(200);
    assert_eq!(approved.json()["approved"], 3);
    assert_eq!(slow.states(), ["approved", "approved", "pending"]);
    assert_eq!(column(&queue("unpaid"), "amount_due"), ["20000", "10000"]);
    portal.api("authority").get("/api/v1/desk/requests?queue=unpaid").refused(403, "forbidden");
}

#[test]
fn a_basket_survives_signing_in_and_is_sent_once() {
    let portal = Portal::stocked();
    portal.api("reader").send("PUT", &format!("/api/v1/basket/{}", id(ALONE)), &[], &[]).is(204);
    let browser = portal.anonymous();
    for code in [DOSSIER, OPEN, OPEN] {
        browser.form("/basket/add", &[("record", &id(code))]).is(303);
    }
    let signed_in =
        browser.form("/login", &[("login", "reader@test.example"), ("password", PASSWORD)]);
    assert_eq!(signed_in.header("location"), "/basket");
    let basket = portal.api("reader").get("/api/v1/basket").json();
    assert_eq!(column(&basket["records"], "code"), [DOSSIER, OPEN, ALONE]);
    assert_eq!(
        (&basket["summary"]["documents"], &basket["summary"]["fee"]),
        (&json!(4), &json!(30_000))
    );

    let (dossier, open) = (id(DOSSIER), id(OPEN));
    let form = [("purpose", "01"), ("record", &dossier), ("record", &open)];
    browser.upload("/requests", &form, &[("", b"")]).is(303);
    browser.upload("/requests", &form, &[]).is(409);
    assert_eq!(portal.api("reader").get("/api/v1/requests").json()["total"], 1);
    assert_eq!(
        column(&portal.api("reader").get("/api/v1/basket").json()["records"], "code"),
        [ALONE]
    );

    browser.form("/logout", &[]).is(303);
    assert!(!browser.get("/basket").text().contains("Thư khen"));
}

#[test]
fn a_request_past_the_limit_or_for_nothing_is_refused() {
    let portal = Portal::configured(|config| config.requests.max_documents = 3).stock();
    portal.try_ask("reader", &[DOSSIER]).is(201);
    portal.try_ask("reader", &[DOSSIER, ALONE]).refused(422, "too_many_documents");
    portal.try_ask("reader", &["P1"]).refused(422, "fonds_not_requestable");
    portal.try_ask("reader", &[]).refused(422, "nothing_chosen");
    let bad = json!({ "kind": "read", "purpose": "04", "purpose_text": "x".repeat(2001), "records": [id(OPEN)] });
    let problem = portal.api("reader").post("/api/v1/requests", bad).refused(422, "invalid_input");
    assert_eq!(column(&problem["errors"], "field"), ["purpose", "purpose_text"]);
    assert_eq!(portal.ask(&[OPEN]).code, "YC2027-00002");
}

#[test]
fn proof_comes_back_as_it_was_sent_and_only_as_a_download() {
    let portal = Portal::stocked();
    let browser = portal.browser("reader");
    let (record, photo) = (id(OPEN), files::picture(ImageFormat::Jpeg, [9, 9, 9]));
    browser.form("/basket/add", &[("record", &record)]).is(303);
    let form = [("purpose", "01"), ("purpose_text", "Lý do đã gõ"), ("record", record.as_str())];

    let huge = [&photo[..], &vec![0; 10 << 20]].concat();
    for (files, cause) in [
        (vec![("the.pdf", &b"<script>alert(1)</script>"[..])], "Chỉ nhận tệp PDF"),
        (vec![("the.jpg", &huge[..])], "10 MB"),
        (vec![("the.jpg", &photo[..]); 6], "tối đa 5 tệp"),
    ] {
        let page = browser.upload("/requests", &form, &files).is(422).text();
        assert!(page.contains(cause) && page.contains("Lý do đã gõ"), "{cause}");
    }

    browser.upload("/requests", &form, &[("Thẻ sinh viên #1+2 100%.html", &photo)]).is(303);
    let proof = portal.api("archivist").get("/api/v1/requests/YC2027-00001/proofs/1").is(200);
    assert_eq!((&proof.body, proof.header("content-type")), (&photo, "image/jpeg"));
    let name =
        proof.header("content-disposition").strip_prefix("attachment; filename*=UTF-8''").unwrap();
    assert_eq!(
        percent_encoding::percent_decode_str(name).decode_utf8().unwrap(),
        "Thẻ sinh viên #1+2 100%.jpg"
    );

    let others = Case::of(&portal, "other", portal.try_ask("other", &[OPEN]));
    portal.api("other").get(&format!("{}/proofs/1", others.path)).refused(404, "not_found");
}

#[test]
fn a_reader_cancels_what_is_undecided_or_unpaid_and_nothing_else() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, CONDITIONAL, ALONE]);
    case.approve(&[OPEN]);
    case.pay(DOSSIER_FEE).is(200);
    case.approve(&[ALONE]);
    case.post("reader", "cancellation", json!({ "item": [case.item(ALONE)] }))
        .refused(422, "bad_json");
    case.post("reader", "cancellation", json!({})).is(200);
    assert_eq!(
        (case.states(), case.due()),
        (["active", "cancelled", "cancelled"].map(String::from).to_vec(), 0)
    );
    case.post("reader", "cancellation", json!({})).refused(409, "nothing_to_cancel");
    case.post("archivist", "hand-overs", json!({ "items": [case.item(OPEN)] }))
        .refused(409, "read_online");
}

#[test]
fn reading_copies_and_conditional_records_each_have_their_deadline() {
    let portal = Portal::configured(|config| {
        let days = &mut config.deadlines;
        (days.reading, days.copies, days.conditional) = (Some(1), Some(2), Some(7));
    })
    .stock();
    let cases = [portal.ask(&[OPEN]), portal.order("plain", &[OPEN]), portal.ask(&[CONDITIONAL])];
    let days = cases.map(|it| it.view()["due_at"].as_str().unwrap().split_at(10).0.to_owned());
    assert_eq!(days, ["2027-03-02", "2027-03-03", "2027-03-10"]);
}
