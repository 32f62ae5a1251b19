//! Many requests at once: the limit for one reader, bulk approval, and the queues of several nodes.

use crate::support::*;

#[test]
fn one_reader_has_only_so_many_open_requests_and_the_counter_can_add_more() {
    let portal = Portal::configured(|config| config.requests.max_open = 2).stock();
    let [first, second] = [OPEN, ALONE].map(|code| portal.ask(&[code]));
    portal.try_ask("reader", &[OPEN_TOO]).refused(409, "too_many_requests");
    portal.try_ask("other", &[OPEN_TOO]).is(201);
    first.approve(&[OPEN]);
    portal.try_ask("reader", &[OPEN_TOO]).refused(409, "too_many_requests");
    first.pay(first.due()).is(200);
    portal.ask(&[CONDITIONAL]);
    second.cancel("reader", ALONE).is(200);
    portal.ask(&[ALONE]);
    let order = json!({ "kind": "read", "purpose": "01", "records": [id(OPEN_TOO)], "reader": "reader@test.example" });
    portal.api("archivist").post("/api/v1/requests", order).is(201);
}

#[test]
fn bulk_approval_skips_and_names_what_it_cannot_approve() {
    let portal = Portal::stocked();
    let [good, claimed, conditional, also_good] =
        [OPEN, OPEN, CONDITIONAL, ALONE].map(|it| portal.ask_as_next_reader(&[it]));
    claimed.post("archivist2", "claim", json!({})).is(200);
    let requests = [&claimed.code, &good.code, &conditional.code, "YC2027-09999", &good.code];
    let outcome = portal
        .api("archivist")
        .post("/api/v1/desk/approvals", json!({ "requests": requests }))
        .is(200)
        .json();
    assert_eq!(outcome["approved"], 1);
    assert_eq!(column(&outcome["skipped"], "request"), [requests[0], requests[2], requests[3]]);
    assert_eq!(
        column(&outcome["skipped"], "code"),
        ["claimed_by_other", "nothing_to_approve", "not_found"]
    );
    assert_eq!([&good, &claimed].map(Case::states), [["approved"], ["pending"]]);

    let returned = portal.ask_as_next_reader(&[OPEN]);
    returned.post("archivist", "return", json!({ "reason": "Chưa rõ mục đích" })).is(200);
    let only_it = json!({ "requests": [returned.code] });
    portal.api("archivist").post("/api/v1/desk/approvals", only_it).refused(409, "with_reader");

    let ticked = [&claimed, &also_good].map(|it| ("request", it.code.as_str()));
    let page = portal.browser("archivist").form("/desk/approvals", &ticked).is(200).text();
    assert!(
        page.contains(&format!("{}</a>: ", claimed.code)) && page.contains("Đã duyệt 1 tài liệu")
    );
}

#[test]
fn each_row_of_a_queue_has_its_own_requests_reader_messages_version_and_fee() {
    let portal = Portal::stocked();
    let cases = [OPEN, ALONE, OPEN_TOO].map(|it| portal.ask_as_next_reader(&[it]));
    let [answered, asked, silent] = &cases;
    for (case, who) in [(answered, "archivist"), (answered, &answered.owner), (asked, "archivist")]
    {
        case.post(who, "messages", json!({ "message": "Năm nào?" })).is(200);
    }
    let scan = files::pdf(&["a"]);
    portal
        .api(&asked.owner)
        .upload(&format!("{}/proofs", asked.path), &[], &[("a.pdf", &scan)])
        .is(200);
    let archivist = portal.api("archivist");
    let queue = |name| {
        archivist.get(&format!("/api/v1/desk/requests?queue={name}")).json()["entries"].take()
    };
    let rows = queue("pending");
    assert_eq!(column(&rows, "reader_wrote"), ["true", "false", "null"]);
    for (at, case) in cases.iter().enumerate() {
        let own = archivist.get(&case.path).is(200).json();
        assert_eq!(
            ["version", "reader", "title"].map(|it| &rows[at][it]),
            [&own["version"], &own["reader"]["name"], &own["items"][0]["title"]]
        );
    }
    answered.approve(&[OPEN]);
    silent.approve(&[OPEN_TOO]);
    let fees = [answered, silent].map(|it| it.due().to_string());
    assert_eq!(column(&queue("unpaid"), "amount_due"), fees);
}

#[test]
fn a_node_sees_what_another_has_changed_even_after_the_log_was_trimmed() {
    let portal = Portal::stocked();
    let (_node, url) = portal.second_node();
    let there = portal.api("archivist").at(&url);
    let queue = |name: &str| {
        column(
            &there.get(&format!("/api/v1/desk/requests?queue={name}")).is(200).json()["entries"],
            "code",
        )
    };
    let [first, second] = [OPEN, ALONE].map(|it| portal.ask_as_next_reader(&[it]));
    assert_eq!(queue("pending"), [first.code.as_str(), &second.code]);
    first.approve(&[OPEN]);
    portal.sql(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 55000)
         INSERT INTO request_changes (request_id) SELECT 2 FROM n",
    );
    portal.sweep();
    assert_eq!([queue("pending"), queue("unpaid")], [[second.code.as_str()], [&first.code]]);
    portal.set_mode(ALONE, "secret");
    portal.wait(17 * 86_400);
    assert_eq!([queue("pending"), queue("unpaid")], [[""; 0]; 2]);
}

#[test]
fn whoever_decides_a_recording_can_listen_to_it_and_nobody_else() {
    let portal = Portal::stocked();
    let (case, browser) = (portal.ask(&[RECORDING]), portal.browser("archivist"));
    let player = format!("/requests/{}/preview/{}", case.code, id(RECORDING));
    assert!(browser.get(&format!("/requests/{}", case.code)).text().contains(&player));
    let source = player.replace("/preview/", "/preview-play/");
    assert!(browser.get(&player).is(200).text().contains(&format!("<audio src=\"{source}\"")));
    assert_eq!(browser.send("GET", &source, &[("Range", "bytes=0-3")], &[]).is(206).body, b"RIFF");
    portal.browser("reader").get(&source).is(403);
    case.approve(&[RECORDING]);
    browser.get(&source).is(403);
}
