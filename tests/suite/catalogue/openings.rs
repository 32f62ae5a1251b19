//! Days on which conditional records open.

use crate::support::*;

fn date(portal: &Portal, who: &str, code: &str, day: &str) -> Answer {
    portal.change_access(who, code, json!({ "opens_on": day }))
}

fn openings(portal: &Portal, who: &str) -> Value {
    portal.api(who).get("/api/v1/desk/openings").is(200).json()
}

fn arrive(portal: &Portal, time: &str) {
    portal.set_time(time);
    portal.sweep();
    portal.catch_up();
}

#[test]
fn a_conditional_record_opens_at_midnight_in_vietnam_and_is_listed_before() {
    let portal = Portal::stocked();
    date(&portal, "archivist", CONDITIONAL, "2027-03-10").is(200);
    assert_eq!(column(&openings(&portal, "archivist")["soon"]["entries"], "code"), [CONDITIONAL]);
    let waiting = portal.ask(&[CONDITIONAL]);
    arrive(&portal, "2027-03-09T23:59:59+07:00");
    assert_eq!(
        (&*portal.access(CONDITIONAL), &portal.search("zzcodieukien")["total"]),
        ("conditional", &json!(0))
    );
    arrive(&portal, "2027-03-10T00:00:01+07:00");
    assert_eq!(
        (&*portal.access(CONDITIONAL), &portal.search("zzcodieukien")["total"]),
        ("open", &json!(1))
    );
    waiting.approve(&[CONDITIONAL]);
    assert_eq!(openings(&portal, "archivist")["soon"]["total"], 0);

    // Closing it again is a newer decision than the day.
    portal.set_mode(CONDITIONAL, "conditional");
    arrive(&portal, "2027-03-12T08:00:00+07:00");
    assert_eq!(portal.access(CONDITIONAL), "conditional");
}

#[test]
fn a_day_is_given_to_all_inside_taken_away_and_refused_where_it_means_nothing() {
    let portal = Portal::stocked();
    date(&portal, "archivist", OPEN, "2027-03-10").is(422);
    date(&portal, "archivist", CONDITIONAL, "31/02/2027").is(422);
    let inside = json!({ "opens_on": "10/03/2027", "inside": true });
    portal.change_access("archivist", "P1", inside).is(200);
    assert_eq!(column(&openings(&portal, "authority")["soon"]["entries"], "code"), [CONDITIONAL]);
    date(&portal, "archivist", CONDITIONAL, "never").is(200);
    arrive(&portal, "2027-03-11T08:00:00+07:00");
    assert_eq!(portal.access(CONDITIONAL), "conditional");
    assert_eq!(
        date(&portal, "archivist", CONDITIONAL, "2020-01-01").is(200).json()["access"],
        "open"
    );
}

#[test]
fn a_secret_record_only_comes_up_for_the_authority_even_if_it_got_its_day_while_conditional() {
    let portal = Portal::stocked();
    date(&portal, "archivist", SECRET, "2027-03-10").is(404);
    date(&portal, "authority", SECRET, "2027-03-10").is(200);
    date(&portal, "archivist", CONDITIONAL, "2027-03-10").is(200);
    portal.set_mode(DOSSIER, "secret");
    arrive(&portal, "2027-03-11T08:00:00+07:00");
    assert_eq!(column(&openings(&portal, "authority")["secret"], "code"), [CONDITIONAL, SECRET]);
    assert!(!openings(&portal, "archivist").to_string().contains(DOSSIER));
    assert!(!portal.last_mail_to("authority@test.example").contains("zztieudemat"));
    portal.set_mode(DOSSIER, "open");
    arrive(&portal, "2027-03-12T08:00:00+07:00");
    assert_eq!(portal.search("zztieudemat")["total"], 0);
    assert_eq!(portal.access(CONDITIONAL), "conditional");
}

#[test]
fn a_sheet_brings_days_and_does_not_undo_what_staff_decided() {
    let portal = Portal::new();
    let sheet = "Phông,Số và ký hiệu hồ sơ,Tiêu đề hồ sơ,Chế độ sử dụng,Ngày mở\n\
        P9,H1,Một,02,10/03/2027\nP9,H2,Hai,02,2027-03-10\nP9,H3,Ba,02,khi nào có lệnh\nP9,H4,Bốn,03,10/03/2027\n";
    let reports = portal.import_file("so.csv", sheet);
    assert!(format!("{reports:?}").contains("khi nào có lệnh"), "{reports:?}");
    let soon = column(&openings(&portal, "archivist")["soon"]["entries"], "code");
    assert_eq!(soon.len(), 2);
    date(&portal, "archivist", &soon[1], "never").is(200);
    portal.import_file("so.csv", sheet.replace("Hai", "Hai sửa"));
    arrive(&portal, "2027-03-11T08:00:00+07:00");
    assert_eq!([&soon[0], &soon[1]].map(|it| portal.access(it)), ["open", "conditional"]);
    assert_eq!(portal.search("Bốn")["total"], 0);
    portal.import_file("so.csv", sheet.replace("Một", "Một sửa"));
    assert_eq!(portal.access(&soon[0]), "open");
}

#[test]
fn a_delivered_day_that_is_still_to_come_holds_whatever_the_mode_says() {
    let portal = Portal::new();
    let document = |mode| Doc::new("Tờ trình", mode, "a").with("opensOn", "10/03/2027");
    let report =
        portal.import(&Pack::dossier("N.01", "Hồ sơ", "01", &[document(""), document("01")]));
    assert_eq!(report.warnings.iter().filter(|it| it.contains("10/03/2027")).count(), 2);
    let access = || ["N.01.0000001", "N.01.0000002"].map(|it| portal.access(it));
    assert_eq!(access(), ["conditional"; 2]);
    arrive(&portal, "2027-03-10T00:00:01+07:00");
    assert_eq!(access(), ["open"; 2]);
}
