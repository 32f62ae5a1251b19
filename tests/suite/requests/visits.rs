//! Booking a seat, the call slip, and a dossier's way out and back.

use crate::support::*;

const PAPER: &str = "G.01.0000001";

fn archive() -> Portal {
    let portal = Portal::configured(|config| config.reading_room.seats = 1).stock();
    let documents =
        [Doc::undigitised("Sổ đê điều"), Doc::undigitised("zztieudemat").with("mode", "03")];
    portal.import(&Pack::dossier("G.01", "Hồ sơ giấy", "01", &documents));
    portal
        .at_desk(
            &format!("records/{}", id("G.01")),
            json!({ "fields": { "location": "Kho 2, giá 14" } }),
        )
        .is(200);
    portal
}

fn book(case: &Case, day: &str) -> Answer {
    case.post(&case.owner, "visits", json!({ "day": day, "half": "morning" }))
}

#[test]
fn a_seat_is_booked_once_on_a_working_day_within_the_grant() {
    let portal = archive();
    let case = portal.ask(&[PAPER]);
    book(&case, "2027-03-02").is(409);
    let cases = [case.approve_and_pay(), portal.ask_as_next_reader(&[PAPER]).approve_and_pay()];
    for day in ["2027-03-01", "2027-03-06", "2027-04-01"] {
        book(&cases[0], day).refused(409, "no_seat");
    }
    assert_eq!(race(2, |at| book(&cases[at], "02/03/2027").status), [200, 409]);
    let booked = |case: &Case| {
        portal.api(&case.owner).get(&format!("{}/visits", case.path)).json()["booked"].clone()
    };
    let (winner, loser) = if booked(&cases[0]) == json!([]) {
        (&cases[1], &cases[0])
    } else {
        (&cases[0], &cases[1])
    };
    let cancellation = format!("visits/{}/cancellation", column(&booked(winner), "id")[0]);
    loser.post(&loser.owner, &cancellation, json!({})).is(409);
    winner.post(&winner.owner, &cancellation, json!({})).is(200);
    book(loser, "2027-03-02").is(200);
    assert!(portal.last_mail_to(&format!("{}@test.example", loser.owner)).contains("02/03/2027"));
}

#[test]
fn staff_get_a_call_slip_and_track_the_dossier_even_if_it_is_closed_meanwhile() {
    let portal = archive();
    let (case, desk) = (portal.grant(PAPER), portal.api("archivist"));
    let visit = format!(
        "/api/v1/desk/visits/{}",
        column(&book(&case, "2027-03-02").is(200).json()["booked"], "id")[0]
    );
    let slip = portal.text_of(&desk.get(&format!("{visit}/slip.pdf")).is(200).body).concat();
    assert!(
        slip.contains("Kho 2, giá 14")
            && slip.contains("Sổ đê điều")
            && slip.contains("Take them out"),
        "{slip}"
    );
    assert!(!slip.contains("zztieudemat"));

    let take = |code: &str| desk.post(&format!("{visit}/loans"), json!({ "record": id(code) }));
    take("G.01").refused(409, "visit_not_today");
    portal.set_time("2027-03-02T08:30:00+07:00");
    take(DOSSIER).refused(409, "not_called");
    take("G.01").is(204);
    take("G.01").refused(409, "already_out");
    portal.set_mode("G.01", "secret");
    let room = || desk.get("/api/v1/desk/visits").is(200);
    assert!(!room().text().contains("Hồ sơ giấy"));
    let back = format!("/api/v1/desk/loans/{}/return", column(&room().json()["out"], "id")[0]);
    desk.post(&back, json!({})).is(204);
    assert_eq!(room().json()["out"], json!([]));
    assert_eq!(portal.check().faults(), [""; 0]);
}
