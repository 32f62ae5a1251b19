//! The dashboard, the registers, the statement of fees and the audit trail.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use phongdoc::domain::time::{DAY, HOUR};

use crate::support::*;

const FORMULA: &str = "=HYPERLINK(\"a\",1+1)";

fn table(portal: &Portal, query: &str) -> Answer {
    portal.api("authority").get(&format!("/api/v1/reports/table?{query}"))
}

fn totals(portal: &Portal, period: &str) -> Vec<i64> {
    let statement = table(portal, &format!("report=fees&{period}")).is(200).json();
    statement["totals"].as_array().unwrap().iter().map(|total| total[1].as_i64().unwrap()).collect()
}

fn trail(portal: &Portal, who: &str, query: &str) -> Answer {
    portal.api(who).get(&format!("/api/v1/audit?per_page=100&{query}"))
}

#[test]
fn the_statement_splits_a_vietnamese_months_fees_and_leaves_postage_out() {
    let portal = Portal::stocked();
    portal.set_time("2027-03-31T23:59:59+07:00");
    let paper = portal
        .order_with(
            json!({ "copy_type": "paper", "delivery": "post", "address": "1 Phố Thử" }),
            &[OPEN],
        )
        .approve_and_pay();
    portal.grant(OPEN);
    portal.wait(1);
    portal.grant(ALONE);
    paper
        .post(
            "archivist",
            "refunds",
            json!({ "amount": 7_005, "invoice": "TP2027-00001", "reason": "Thử" }),
        )
        .is(200);
    assert_eq!(
        totals(&portal, "first_day=01/03/2027&last_day=31/03/2027"),
        [51_000, 25_000, 26_000, 23_400, 2_600]
    );
    assert_eq!(totals(&portal, ""), [2_995, -1_005, 4_000, 3_600, 400]);
    let ledger = table(&portal, "report=ledger").is(200).json();
    assert_eq!(
        ledger["totals"],
        json!([["At the counter", 10_000], ["Refunded", -7_005], ["Taken, less refunds", 2_995]])
    );
    table(&portal, "first_day=02/03/2027&last_day=01/03/2027").is(422);

    let figures = portal.api("admin").get("/api/v1/reports").is(200).json();
    assert_eq!(column(&figures["revenue"], "value")[10..], ["26000", "4000"]);
    assert_eq!(column(&figures["requests"], "value")[9..], ["0", "2", "1"]);
    portal.api("admin").get("/api/v1/reports/table?report=readings").is(403);
}

#[test]
fn the_dashboard_times_decisions_and_counts_no_hidden_record() {
    let portal = Portal::stocked();
    for wait in [HOUR, 5 * HOUR, 3 * DAY] {
        let case = portal.ask_as_next_reader(&[OPEN, ALONE]);
        portal.wait(wait);
        case.approve(&[OPEN, ALONE]);
        case.pay(case.due()).is(200);
    }
    portal.ask_as_next_reader(&[OPEN, ALONE]).approve(&[OPEN]);
    portal.grant(RECORDING);
    portal.set_mode("P2.01", "secret");
    let figures = portal.api("archivist").get("/api/v1/reports").json();
    assert_eq!(
        [&figures["decided"], &figures["decided_in_time"], &figures["hours_to_decide"][0]["value"]],
        [4, 3, 5]
    );
    assert_eq!(column(&figures["hours_to_decide"], "label"), ["03/2027"]);
    assert_eq!(column(&figures["fonds"], "value"), ["6"]);
}

#[test]
fn registers_keep_users_text_as_text_and_name_no_hidden_record() {
    let portal = Portal::stocked();
    let form = json!({ "name": FORMULA, "id_number": "001099012345", "phone": "0912345678", "workplace": "@SUM(A1) 文", "consent": true });
    portal.api("archivist").post("/api/v1/desk/readers", form).is(201);
    let mut book =
        Xlsx::new(Cursor::new(table(&portal, "report=readers&format=xlsx").is(200).body)).unwrap();
    let cells: Vec<Data> =
        book.worksheet_range("Sheet1").unwrap().cells().map(|cell| cell.2.clone()).collect();
    assert!(
        [FORMULA, "0912345678", "@SUM(A1) 文"]
            .iter()
            .all(|text| cells.contains(&Data::String((*text).into()))),
        "{cells:?}"
    );
    assert!(book.worksheet_formula("Sheet1").unwrap().is_empty());

    portal.grant(OPEN);
    portal.grant(ALONE);
    portal.ask(&[OPEN_TOO]).approve(&[OPEN_TOO]);
    let copy = portal.copy("plain", &[ALONE]).code_of_first_file();
    portal.set_mode(ALONE, "secret");
    for (report, rows, wanted) in [
        ("readers", 2, "HYPERLINK"),
        ("readings", 2, OPEN),
        ("copies", 1, &copy),
        ("fees", 3, "BL2027-00003"),
    ] {
        let data = table(&portal, &format!("report={report}")).is(200);
        assert_eq!(data.json()["rows"].as_array().unwrap().len(), rows, "{report}");
        let printed = portal
            .text_of(&table(&portal, &format!("report={report}&format=pdf")).is(200).body)
            .concat();
        for text in [data.text(), printed] {
            assert!(
                text.contains(wanted)
                    && !text.contains("khen")
                    && !text.contains(ALONE)
                    && !text.contains('⟦'),
                "{text}"
            );
        }
    }
}

#[test]
fn a_long_register_repeats_its_headings_on_every_page() {
    let portal = Portal::new();
    for number in 0..60 {
        let form = json!({ "name": format!("Độc Giả {number}"), "id_number": "001099012345", "phone": format!("09123456{number:02}"), "consent": true });
        portal.api("archivist").post("/api/v1/desk/readers", form).is(201);
    }
    let pages = portal.text_of(&table(&portal, "report=readers&format=pdf").body);
    assert!(
        pages.len() >= 3
            && pages
                .iter()
                .filter(|page| page.contains("DG0"))
                .all(|page| page.contains("Telephone")),
        "{pages:?}"
    );
    assert_eq!(pages.concat().matches("DG0").count(), 60);
}

#[test]
fn the_trail_answers_who_saw_decided_paid_downloaded_and_changed_what() {
    let portal = Portal::stocked();
    let case = portal.grant(OPEN);
    case.peek(OPEN).is(200);
    portal.copy("plain", &[OPEN]).download();
    portal.browser("other");
    portal
        .api("archivist")
        .post(&format!("/api/v1/desk/records/{}", id(OPEN)), json!({ "title": "zztenmoi" }))
        .is(200);
    let found = |query: &str, field| {
        column(&trail(&portal, "admin", query).is(200).json()["entries"], field)
    };
    assert_eq!(
        found(&format!("subject={OPEN}"), "action"),
        "described downloaded copied opened approved submitted read opened approved submitted"
            .split(' ')
            .collect::<Vec<_>>()
    );
    assert_eq!(found("group=seeing", "actor"), ["reader (DG000001)"; 2]);
    let decided = format!("subject={}&actor=archivist@test.example", case.code);
    assert_eq!(found(&decided, "action"), ["paid", "money_received", "approved"]);
    assert_eq!(found(&decided, "detail")[2], OPEN);
    assert!(found("group=sign_ins&actor=other@test.example", "detail")[0].contains("127.0.0.1"));
    assert_eq!(found("group=money", "detail").last().unwrap(), "from 01/03/2027");
    assert!(found("first_day=02/03/2027&last_day=03/03/2027", "id").is_empty());
    trail(&portal, "admin", "actor=nobody").is(422);
    portal.browser("admin").get("/audit?actor=nobody").is(422);

    assert!(trail(&portal, "admin", "").text().contains("zztenmoi"));
    portal.set_mode(OPEN, "secret");
    trail(&portal, "admin", &format!("subject={OPEN}")).is(422);
    assert_eq!(trail(&portal, "authority", &format!("subject={OPEN}")).json()["total"], 11);
    let export = portal.api("authority").get("/api/v1/audit/export").is(200);
    assert_eq!(
        export.json()["rows"].as_array().unwrap().len() as i64 + 1,
        trail(&portal, "admin", "").json()["total"]
    );
    assert!(
        ["zztenmoi", "xây cầu", OPEN, &id(OPEN), "zztieudemat"]
            .iter()
            .all(|secret| !export.text().contains(secret))
    );
}
