//! A change of access to a fonds that is too large for one transaction.

use diesel::prelude::*;
use phongdoc::app::worker::Worker;
use phongdoc::infra::db::schema::records;
use phongdoc::infra::queue::JobKind;

use crate::support::*;

fn large() -> Portal {
    let portal = Portal::stocked();
    let documents: Vec<Doc> =
        (0..210).map(|it| Doc::undigitised(&format!("Giấy zznhieu {it}"))).collect();
    portal.import(&Pack::dossier("P1.02", "Hồ sơ lớn", "01", &documents));
    portal
}

/// Makes every step fail, as if the portal had died after the first transaction.
fn stall(portal: &Portal, stalls: bool) {
    portal.sql(match (portal.archive().config.database_url.is_some(), stalls) {
        (false, true) => {
            "CREATE TRIGGER stall BEFORE UPDATE OF access ON records WHEN OLD.level <> 'fonds' BEGIN SELECT RAISE(FAIL, 'stalled'); END"
        }
        (false, false) => "DROP TRIGGER stall",
        (true, true) => "ALTER TABLE records ADD CONSTRAINT stall CHECK (level = 'fonds') NOT VALID",
        (true, false) => "ALTER TABLE records DROP CONSTRAINT stall",
    });
}

fn resume(portal: &Portal) {
    stall(portal, false);
    portal.wait(20);
    assert_eq!(portal.run(JobKind::CarryAccess).failed, 0);
    portal.catch_up();
}

fn stored_as(portal: &Portal, access: &str) -> i64 {
    let rows = records::table.filter(records::access.eq(access)).count();
    portal.archive().db.read(|tx| Ok(rows.get_result(tx.conn)?)).unwrap()
}

#[test]
fn a_closure_counts_everywhere_before_any_step_is_taken_and_the_job_finishes_it() {
    let portal = large();
    let (reading, unpaid) = (portal.grant(OPEN), portal.ask_as_next_reader(&[ALONE]));
    unpaid.approve(&[ALONE]);
    portal.change_access("authority", OPEN_TOO, json!({ "published": true })).is(200);
    let secret = stored_as(&portal, "hidden");
    stall(&portal, true);
    portal.set_mode("P1", "secret");
    assert_eq!(stored_as(&portal, "hidden"), secret + 1);
    let nothing_shows = || {
        assert_eq!([DOSSIER, OPEN, "P1.02.0000007"].map(|it| portal.access(it)), ["hidden"; 3]);
        assert_eq!(["zznhieu", "zzcongkhai"].map(|it| portal.search(it)["total"].clone()), [0, 0]);
        reading.peek(OPEN).is(404);
        portal.try_ask("other", &[OPEN]).is(404);
        portal.anonymous().get(&format!("/iiif/{}/1", id(OPEN_TOO))).is(404);
        for address in [
            "/oai?verb=ListRecords&metadataPrefix=oai_dc",
            "/sitemap/1",
            "/fonds",
            "/api/v1/suggestions?q=zznhieu",
        ] {
            let text = portal.anonymous().get(address).text();
            assert!(
                !text.contains("Giấy zznhieu") && !text.contains(&format!("/records/{}", id(OPEN))),
                "{address}"
            );
        }
    };
    nothing_shows();
    portal.catch_up();
    nothing_shows();
    resume(&portal);
    nothing_shows();
    assert!(stored_as(&portal, "hidden") > 210);
    assert_eq!(unpaid.due(), 0);

    portal.set_mode("P1", "open");
    portal.catch_up();
    assert_eq!(
        [OPEN, CONDITIONAL, SECRET].map(|it| portal.access(it)),
        ["open", "conditional", "hidden"]
    );
    assert_eq!(
        (portal.search("zznhieu")["total"].clone(), unpaid.due()),
        (json!(210), DOCUMENT_FEE)
    );
}

#[test]
fn the_same_file_imported_elsewhere_during_a_closure_is_as_closed_as_it_would_be_afterwards() {
    let outcomes = [false, true].map(|is_midway| {
        let portal = large();
        if is_midway {
            stall(&portal, true);
        }
        portal.set_mode("P1", "secret");
        if is_midway {
            stall(&portal, false);
        }
        portal.import(&Pack::alone("P3.L1", Doc::new("Thư khen", "01", "Gửi các cháu thiếu nhi")));
        portal.access("P3.L1.0000001")
    });
    assert_eq!(outcomes, ["hidden"; 2]);
}

#[test]
fn a_long_request_is_followed_in_the_background_during_a_change_and_at_once_after_it() {
    let portal = large();
    let codes: Vec<String> = (1..=60).map(|it| format!("P1.02.{it:07}")).collect();
    let case = portal.ask(&Vec::from_iter(codes.iter().map(String::as_str)));
    let archivist = portal.api("archivist");
    let queue = |only| archivist.get(&format!("/api/v1/desk/requests?only={only}")).is(200).json();
    assert_eq!(queue("unclaimed")["entries"][0]["open"], 60);
    stall(&portal, true);
    portal.set_mode("P1", "conditional");
    case.post("archivist", "claim", json!({})).is(200);
    let worker = Worker::start(&portal.app).unwrap();
    eventually(|| queue("mine")["total"] == 1);
    drop(worker);
    resume(&portal);
    assert_eq!(queue("mine")["entries"][0]["conditional"], 60);
}

#[test]
fn a_fonds_that_turns_conditional_keeps_its_text_back_at_once() {
    let portal = large();
    let reading = portal.grant(OPEN);
    stall(&portal, true);
    portal.set_mode("P1", "conditional");
    assert_eq!([OPEN, SECRET].map(|it| portal.access(it)), ["conditional", "hidden"]);
    assert_eq!(["zznhieu", "zzcongkhai"].map(|it| portal.search(it)["total"].clone()), [210, 0]);
    reading.peek(OPEN).refused(403, "access_suspended");
    portal
        .ask_as_next_reader(&[ALONE])
        .decide("archivist", "approve", &[ALONE])
        .refused(403, "needs_authority");
}

#[test]
fn a_fonds_that_is_opened_again_before_its_closure_is_written_ends_as_it_began() {
    let portal = large();
    let before = ["open", "conditional", "hidden"].map(|it| stored_as(&portal, it));
    stall(&portal, true);
    portal.set_mode("P1", "secret");
    portal.set_mode("P1", "open");
    portal.app.index.rebuild(portal.archive()).unwrap();
    resume(&portal);
    assert_eq!(["open", "conditional", "hidden"].map(|it| stored_as(&portal, it)), before);
    assert_eq!(portal.search("zznhieu")["total"], 210);
}

#[test]
fn an_index_that_lags_behind_a_finished_closure_shows_none_of_it() {
    let portal = large();
    let moved = format!("/api/v1/desk/records/{}/place", id("P2.01"));
    portal.api("archivist").post(&moved, json!({ "parent": "P1" })).is(200);
    portal.set_mode("P1", "secret");
    assert_eq!(
        ["zznhieu", "khánh", "phát biểu"].map(|it| portal.search(it)["total"].clone()),
        [0; 3]
    );
}

#[test]
fn what_lies_in_a_large_fonds_is_dated_opened_and_published_and_what_is_secret_stays_so() {
    let portal = large();
    portal.set_mode("P1.02", "conditional");
    portal
        .change_access("authority", "P1", json!({ "opens_on": "2027-03-05", "inside": true }))
        .is(200);
    portal.wait(5 * 86_400);
    portal.sweep();
    assert_eq!(
        [CONDITIONAL, "P1.02.0000009", SECRET].map(|it| portal.access(it)),
        ["open", "open", "hidden"]
    );
    portal
        .change_access("authority", "P1", json!({ "opens_on": "2027-04-05", "inside": true }))
        .is(422);

    for code in [CONDITIONAL, "P1.02", "P1"] {
        portal.set_mode(code, "conditional");
    }
    portal
        .change_access(
            "authority",
            "P1",
            json!({ "mode": "open", "inside": true, "published": true }),
        )
        .is(200);
    assert_eq!(
        [CONDITIONAL, "P1.02.0000009", SECRET].map(|it| portal.access(it)),
        ["open", "open", "hidden"]
    );
    let page =
        |code| portal.anonymous().get(&format!("/iiif/{}/1?size=thumbnail", id(code))).status;
    assert_eq!([CONDITIONAL, SECRET].map(page), [200, 404]);
    portal.change_access("authority", "P1", json!({ "published": false })).is(200);
    assert_eq!(page(CONDITIONAL), 404);
}
