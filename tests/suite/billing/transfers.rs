//! Reports of transfers that look alike, banks' special needs, and attempts to pay by VNPAY.

use phongdoc::domain::time::{DAY, HOUR};
use phongdoc::infra::queue::JobKind;

use crate::support::gateway::Gateway;
use crate::support::money::*;
use crate::support::*;

/// Its first invoice is confirmed by hand. Two days later a second, of the same amount, is due.
fn second_invoice(portal: &Portal) -> Case<'_> {
    let other = "T.1.0000001";
    portal.import(&Pack::alone("T.1", Doc::new("Thư", "01", "a")));
    let case = portal.ask(&[ALONE, other]);
    case.approve(&[ALONE]);
    case.post("archivist", "payments", json!({ "method": "transfer", "amount": DOCUMENT_FEE }))
        .is(200);
    portal.wait(2 * DAY);
    case.approve(&[other]);
    case
}

#[test]
fn a_second_invoice_of_the_same_amount_is_paid_in_whatever_order_the_reports_come() {
    let rows = ["01/03/2027,TP202700001,10000\n", "03/03/2027,TP202700002,10000\n"];
    for order in [[0, 1, 2], [1, 0, 2], [2, 1, 0], [0, 2, 1]] {
        let portal = Portal::with_gateways();
        let case = second_invoice(&portal);
        for report in order {
            match report {
                0 => portal.transfer(2, DOCUMENT_FEE, "TP202700002"),
                at => drop(
                    portal
                        .statement(
                            "a.csv",
                            format!("Ngày,Nội dung,Ghi có\n{}", rows[2 - at]).as_bytes(),
                        )
                        .is(200),
                ),
            }
            assert!(report == 2 || case.due() == 0, "{order:?}");
        }
        assert_eq!((case.states(), case.credit()), (vec!["active".to_owned(); 2], 0), "{order:?}");
        assert_eq!(portal.payments()["unmatched"]["total"], 0);
    }
}

#[test]
fn two_confirmed_transfers_make_no_credit_if_the_one_that_names_no_invoice_is_reported_first() {
    for by_statement in [false, true] {
        let portal = Portal::with_gateways();
        let case = second_invoice(&portal);
        let confirmation = json!({ "method": "transfer", "amount": DOCUMENT_FEE });
        case.post("archivist", "payments", confirmation).is(200);
        for (number, memo) in [(1, case.code.as_str()), (2, "TP202700001")] {
            if by_statement {
                let file = format!("Ngày,Nội dung,Ghi có\n03/03/2027,{memo},10000\n");
                portal.statement("a.csv", file.as_bytes()).is(200);
            } else {
                let mut report = transfer_report(number, DOCUMENT_FEE, memo);
                report["transactionDate"] = json!("2027-03-01 08:00:00");
                portal.webhook(&format!("Apikey {SEPAY_KEY}"), &report).is(200);
            }
        }
        let unmatched = column(&portal.payments()["unmatched"]["entries"], "id");
        assert_eq!((case.credit(), unmatched.len()), (0, 1), "{by_statement}");
        let path = format!("/api/v1/desk/payments/{}", unmatched[0]);
        portal.api("archivist").post(&path, json!({ "same_as": case.code })).is(204);
        assert_eq!((case.credit(), portal.check().faults().len()), (0, 0));
    }
}

#[test]
fn check_finds_money_that_an_earlier_release_took_for_an_echo() {
    let portal = Portal::with_gateways();
    let case = second_invoice(&portal);
    portal.sql(
        "INSERT INTO ledger (id, at, kind, amount, method, reference, origin_id, paid_at, memo, postage)
        SELECT id + 2, at + 172860, 'echo', amount, 'sepay', 'sepay:2', id, at + 172860, 'TP202700002', 0 FROM ledger WHERE kind = 'received';
        UPDATE counters SET value = 3 WHERE name = 'ledger'",
    );
    for _ in 0..2 {
        assert_eq!(portal.check().faults().len(), 1);
    }
    let found = portal.payments()["unmatched"]["entries"].clone();
    assert_eq!(column(&found, "amount"), ["10000"]);
    let path = format!("/api/v1/desk/payments/{}", column(&found, "id")[0]);
    portal
        .api("archivist")
        .post(&path, json!({ "action": "assigned", "request": case.code }))
        .is(204);
    assert_eq!((case.due(), portal.check().faults().len()), (0, 0));
}

fn owing(portal: &Portal) -> Case<'_> {
    let case = portal.ask_as_next_reader(&[OPEN]);
    case.approve(&[OPEN]);
    case
}

#[test]
fn a_virtual_account_matches_and_the_memo_takes_a_prefix() {
    let portal = Portal::configured(|config| {
        use_gateways(config);
        config.payments.memo_prefix = "SEVQR".into();
    })
    .stock();
    let case = owing(&portal);
    let mut report = transfer_report(1, DOSSIER_FEE, &case.memo());
    (report["accountNumber"], report["subAccount"]) = (json!("999"), json!(ACCOUNT));
    portal.webhook(&format!("Apikey {SEPAY_KEY}"), &report).is(200);
    assert_eq!((case.due(), case.memo().as_str()), (0, "SEVQR TP202700001"));
}

fn with_gateway() -> (Portal, Gateway) {
    let gateway = Gateway::start();
    let portal = Portal::configured(|config| {
        use_gateways(config);
        gateway.answer_for(config);
    });
    (portal.stock(), gateway)
}

fn ask_later(portal: &Portal) {
    portal.wait(HOUR);
    JobKind::parse("query_vnpay").map(|kind| portal.run(kind));
}

#[test]
fn a_suspect_payment_is_shown_to_staff_and_not_asked_for_again() {
    let (portal, _gateway) = with_gateway();
    for received in [true, false] {
        let case = owing(&portal);
        portal.ipn(&vnpay_result(
            &case.vnpay_attempt(),
            &[("vnp_ResponseCode", "07"), ("vnp_TransactionStatus", "07")],
            VNPAY_SECRET,
        ));
        case.invoice_file("vnpay").refused(409, "payment_under_review");
        let path = format!("/api/v1/desk/vnpay/{}", column(&portal.payments()["suspect"], "id")[0]);
        portal
            .api("archivist")
            .post(&path, json!({ "received": received, "reason": "thử" }))
            .is(204);
        assert_eq!(
            [case.peek(OPEN).status == 200, case.invoice_file("vnpay").status != 200],
            [received; 2]
        );
    }
}

#[test]
fn a_missed_call_is_made_up_for_by_a_signed_reply_and_counts_once() {
    let (portal, gateway) = with_gateway();
    let (case, abandoned) = (owing(&portal), owing(&portal));
    let attempt = case.vnpay_attempt();
    abandoned.vnpay_attempt();
    gateway.set(&attempt, "00");
    for (forges, due) in [(true, DOSSIER_FEE), (false, 0)] {
        gateway.forge(forges);
        ask_later(&portal);
        assert_eq!([case.due(), abandoned.due()], [due, DOSSIER_FEE]);
    }
    assert_eq!(portal.ipn(&vnpay_result(&attempt, &[], VNPAY_SECRET)), "02");
    assert_eq!(case.outcomes(), ["paid"]);
}

#[test]
fn no_link_is_offered_below_the_minimum() {
    let portal = Portal::with_gateways();
    let case = owing(&portal);
    let is_offered = || {
        portal
            .browser("reader")
            .get(&format!("/requests/{}", case.code))
            .text()
            .contains("/vnpay\"")
    };
    portal.transfer(1, 15_000, &case.memo());
    assert!(is_offered());
    portal.transfer(2, 1, &case.memo());
    assert!(!is_offered());
    case.invoice_file("vnpay").refused(409, "below_vnpay_minimum");
}

/// Two transfers with one amount and memo, a few days apart. SePay and a statement report each.
#[test]
fn two_alike_transfers_count_as_two_in_whatever_order_their_four_reports_come() {
    let portal = Portal::with_gateways();
    portal.wait(7 * DAY);
    let (memo, mut amount) = ("TP202799999", 1000);
    // The days on which they came, and on which the bank booked them.
    for (came, booked) in [([1, 4], [1, 4]), ([1, 5], [5, 6]), ([1, 2], [4, 2])] {
        let orders = (0..256).map(|number| [0, 2, 4, 6].map(|shift| (number >> shift) & 3_usize));
        for order in orders.filter(|order| (0..4).all(|report| order.contains(&report))) {
            amount += 1;
            let before = portal.payments()["unmatched"]["total"].as_u64().unwrap();
            for report in order {
                if let Some(day) = came.get(report) {
                    let mut call = transfer_report(amount * 2 + report as u64, amount as i64, memo);
                    call["transactionDate"] = json!(format!("2027-03-0{day} 09:00:00"));
                    portal.webhook(&format!("Apikey {SEPAY_KEY}"), &call).is(200);
                } else {
                    let file = format!(
                        "Ngày,Nội dung,Ghi có\n2027-03-0{},{memo},{amount}\n",
                        booked[report - 2]
                    );
                    portal.statement("a.csv", file.as_bytes()).is(200);
                }
            }
            assert_eq!(
                portal.payments()["unmatched"]["total"],
                before + 2,
                "{came:?} {booked:?} {order:?}"
            );
        }
    }
}

#[test]
fn a_statement_that_lists_the_newest_row_first_pays_with_the_oldest() {
    let portal = Portal::with_gateways();
    let case = portal.ask(&[ALONE]);
    case.approve(&[ALONE]);
    portal.wait(2 * DAY);
    let file =
        "Ngày,Nội dung,Ghi có\n2027-03-03,TP202700001 lai,10000\n2027-03-01,TP202700001,10000\n";
    portal.statement("a.csv", file.as_bytes()).is(200);
    let ledger = &portal.api("archivist").get(&case.path).json()["ledger"];
    let paying = ledger.as_array().unwrap().iter().find(|row| row["kind"] == "received").unwrap();
    assert_eq!(paying["memo"], "TP202700001");
    assert_eq!((case.due(), case.credit()), (0, DOCUMENT_FEE));
}

#[test]
fn one_confirmation_does_not_absorb_two_reports_that_are_ten_days_apart() {
    for is_statement_first in [false, true] {
        let portal = Portal::with_gateways();
        let case = portal.ask(&[ALONE]);
        case.approve(&[ALONE]);
        portal.wait(10 * DAY);
        case.post("archivist", "payments", json!({ "method": "transfer", "amount": DOCUMENT_FEE }))
            .is(200);
        for is_statement in [is_statement_first, !is_statement_first] {
            if is_statement {
                portal
                    .statement(
                        "a.csv",
                        "Ngày,Nội dung,Ghi có\n2027-03-01,TP202700001,10000\n".as_bytes(),
                    )
                    .is(200);
            } else {
                portal.transfer(1, DOCUMENT_FEE, "TP202700001");
            }
        }
        assert_eq!(case.credit(), DOCUMENT_FEE, "{is_statement_first}");
    }
}

#[test]
fn a_confirmed_transfer_whose_memo_named_nothing_does_not_absorb_a_second_one() {
    let rows = ["2027-03-01,MBVCB.1.nop phi.CT tu 9999,10000\n", "2027-03-01,TP202700001,10000\n"];
    for [first, second] in [rows, [rows[1], rows[0]]] {
        let portal = Portal::with_gateways();
        let case = portal.ask(&[ALONE]);
        case.approve(&[ALONE]);
        case.post("archivist", "payments", json!({ "method": "transfer", "amount": DOCUMENT_FEE }))
            .is(200);
        portal.transfer(1, DOCUMENT_FEE, "nop phi");
        let unmatched = || portal.payments()["unmatched"].clone();
        let path = format!("/api/v1/desk/payments/{}", column(&unmatched()["entries"], "id")[0]);
        portal.api("archivist").post(&path, json!({ "same_as": case.code })).is(204);

        portal
            .statement("a.csv", format!("Ngày,Nội dung,Ghi có\n{first}{second}").as_bytes())
            .is(200);
        let waiting = unmatched()["total"].as_i64().unwrap() * DOCUMENT_FEE;
        assert_eq!(case.credit() + waiting, DOCUMENT_FEE, "{first}");
    }
}
