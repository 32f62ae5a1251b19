//! Each limit, a second before and a second after. `scripts/test` runs this in a zone far from Vietnam's.

use phongdoc::app::worker::Worker;
use phongdoc::infra::queue::JobKind;
use phongdoc::infra::storage::Key;

use crate::support::*;

fn drawn_pages(portal: &Portal) -> usize {
    portal.archive().storage.count(&Key::at("derived/pages")).unwrap()
}

#[test]
fn access_ends_with_the_fifteenth_day_after_approval_without_waiting_for_a_job() {
    let portal = Portal::stocked();
    // Still 28 February in UTC.
    portal.set_time("2027-03-01T00:00:00+07:00");
    let case = portal.ask(&[OPEN]);
    case.approve(&[OPEN]);
    portal.set_time("2027-03-10T12:00:00+07:00");
    case.pay(DOSSIER_FEE).is(200);

    portal.set_time("2027-03-16T23:59:59+07:00");
    assert_eq!(portal.sweep().periods_ended, 0);
    let page = case.peek(OPEN).is(200);
    assert_eq!((page.header("cache-control"), page.header("etag")), ("no-store", ""));
    portal.wait(1);
    case.peek(OPEN).refused(403, "access_ended");
    portal.browser("reader").get(&format!("/requests/{}/read/{}", case.code, id(OPEN))).is(403);
    assert_eq!(case.states(), ["expired"]);

    assert_eq!([portal.sweep().periods_ended, portal.sweep().periods_ended], [1, 0]);
    assert!(portal.last_mail_to("reader@test.example").contains("Đã hết thời hạn sử dụng"));
}

#[test]
fn a_shorter_period_ends_as_exactly() {
    let portal = Portal::stocked();
    portal.set_time("2027-03-01T23:59:59+07:00");
    let case = portal.ask(&[OPEN]);
    case.post(
        "archivist",
        "decisions",
        json!({ "days": 1, "decisions": [{ "item": case.item(OPEN), "decision": "approve" }] }),
    )
    .is(200);
    case.pay(DOSSIER_FEE).is(200);
    portal.set_time("2027-03-02T23:59:59+07:00");
    case.peek(OPEN).is(200);
    portal.wait(1);
    case.peek(OPEN).is(403);
}

#[test]
fn what_is_unpaid_lapses_at_the_same_second() {
    let portal = Portal::stocked();
    let (in_time, late) = (portal.ask(&[OPEN]), portal.ask_as_next_reader(&[OPEN]));
    in_time.approve(&[OPEN]);
    late.approve(&[OPEN]);
    portal.set_time("2027-03-16T23:59:59+07:00");
    in_time.pay(DOSSIER_FEE).is(200);
    portal.wait(1);
    assert_eq!((late.states(), late.due()), (vec!["lapsed".to_owned()], 0));
    late.pay(DOSSIER_FEE).refused(409, "nothing_due");
}

#[test]
fn the_reading_copy_is_deleted_five_days_later_and_nothing_else_is() {
    let portal = Portal::stocked();
    let case = portal.grant(OPEN);
    case.peek(OPEN).is(200);
    case.page(OPEN, "2?size=thumbnail").is(200);
    portal.set_time("2027-03-21T23:59:59+07:00");
    let running = portal.grant(ALONE);
    running.peek(ALONE).is(200);
    assert_eq!((portal.sweep().deletions.done, drawn_pages(&portal)), (0, 3));

    portal.wait(1);
    assert_eq!((portal.sweep().deletions.done, drawn_pages(&portal)), (1, 1));
    assert_eq!(case.states(), ["expired"]);
    let checked = portal.check();
    assert_eq!((checked.sound_files(), checked.faults()), (7, vec![]));
}

#[test]
fn pages_that_two_readers_share_go_with_the_later_reading_copy() {
    let portal = Portal::stocked();
    portal.grant(OPEN).peek(OPEN).is(200);
    portal.set_time("2027-03-10T10:00:00+07:00");
    let later = portal.ask_as_next_reader(&[OPEN]);
    later.approve(&[OPEN]);
    later.pay(DOSSIER_FEE).is(200);
    for (time, left) in [("2027-03-22T00:00:00+07:00", 1), ("2027-03-31T00:00:00+07:00", 0)] {
        portal.set_time(time);
        assert_eq!((portal.sweep().deletions.done, drawn_pages(&portal)), (1, left));
    }
}

#[test]
fn the_first_pages_are_drawn_on_approval_and_shown_only_after_payment() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, OPEN_TOO]);
    case.approve(&[OPEN]);
    assert_eq!((portal.run(JobKind::DrawPages).done, drawn_pages(&portal)), (1, 2));
    case.page(OPEN, 1).refused(403, "payment_due");
    case.pay(DOSSIER_FEE).is(200);
    // Nothing is left to draw it from.
    let original = Key::original(
        portal.archive().storage.list(&Key::at("derived/pages")).unwrap().0[0].name(),
    );
    portal.archive().storage.delete(&original).unwrap();
    crate::reading::viewer::assert_marked_at_bottom_centre(&case.page(OPEN, 2).image());
}

#[test]
fn a_server_that_was_down_makes_up_for_it_by_itself() {
    let portal = Portal::stocked();
    let case = portal.grant(OPEN);
    case.peek(OPEN).is(200);
    portal.set_mode(ALONE, "secret");
    portal.set_time("2027-06-01T08:00:00+07:00");

    let _worker = Worker::start(&portal.app).unwrap();
    eventually(|| drawn_pages(&portal) == 0);
    eventually(|| portal.anonymous().get("/readyz").status == 200);
    eventually(|| {
        portal.api("admin").get("/api/v1/admin/outbox").text().contains("đã hết thời hạn")
    });
}

#[test]
fn a_request_that_cannot_be_ended_holds_up_neither_the_others_nor_the_rest_of_the_sweep() {
    let portal = Portal::stocked();
    let (broken, sound) = (portal.grant(OPEN), portal.grant(ALONE));
    portal.ask_as_next_reader(&[CONDITIONAL]);
    let set_kind = |kind| {
        portal.sql(&format!("UPDATE requests SET kind = '{kind}' WHERE code = '{}'", broken.code))
    };
    set_kind("unknown");
    portal.wait(20 * phongdoc::domain::time::DAY);
    assert!(phongdoc::app::maintenance::sweep(portal.archive()).is_err());
    set_kind("read");
    let has_ended =
        |case: &Case| column(&case.view()["timeline"], "action").contains(&"ended".to_owned());
    assert_eq!([&broken, &sound].map(has_ended), [false, true]);
    assert!(portal.last_mail_to("archivist@test.example").contains("vẫn còn tài liệu chờ"));
}
