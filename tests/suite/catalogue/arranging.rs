//! Archivists create, move, reorder, recode and merge records.

use crate::support::finding_aids::*;
use crate::support::*;

fn place(portal: &Portal, code: &str, body: Value) -> Answer {
    portal.at_desk(&format!("records/{}/place", portal.id(code)), body)
}

fn merge(portal: &Portal, code: &str, into: &str) -> Answer {
    portal.at_desk(&format!("records/{}/merger", portal.id(code)), json!({ "into": into }))
}

#[track_caller]
fn cause(answer: Answer) -> Value {
    answer.refused(422, "invalid_input")["errors"][0]["code"].clone()
}

#[test]
fn what_staff_arrange_outlives_a_corrected_finding_aid() {
    let portal = Portal::new();
    portal.import_file("a.xml", nested());
    let new = json!({ "parent": "F", "kind": "inventory", "code": "F.M", "title": "Mục lục 1" });
    portal.at_desk("records", new).is(201);
    place(&portal, "F.B", json!({ "parent": "F.M" })).is(200);
    place(&portal, "F.M", json!({ "before": "F.A" })).is(200);
    place(&portal, "F.9", json!({ "last": true, "code": "F.9b" })).is(200);
    let expected =
        "Mục lục 1 [Thủy lợi [Đê bối [Biên bản]]], Giao thông [Cầu [Cầu sắt [Bản vẽ, Đơn zzdon]]]";
    assert_eq!(portal.tree("F"), expected);
    assert_eq!(portal.search_by("dossier=F.M")["total"], 3);
    assert_eq!(
        column(&portal.search_by("level=document")["hits"], "code"),
        ["F.11", "F.10", "F.9b"]
    );

    portal.import_file("a.xml", nested().replace("Biên bản", "Biên bản họp"));
    assert_eq!(portal.tree("F"), expected.replace("Biên bản", "Biên bản họp"));
    assert_eq!(portal.id("F.9b"), id("F.9"));
}

#[test]
fn a_place_that_cannot_be_is_refused_by_its_cause() {
    let portal = Portal::new();
    portal.import_file("a.xml", nested());
    portal.set_mode("F.B", "secret");
    for (code, body, expected) in [
        ("F.A", json!({ "parent": "F.H1" }), "within_itself"),
        ("F.9", json!({ "parent": "F.10" }), "holds_nothing"),
        ("F.9", json!({ "parent": "F.H2" }), "unknown"),
        ("F.9", json!({ "before": "F.A" }), "no_sibling"),
        ("F.9", json!({ "code": "f.10" }), "code_taken"),
        ("F", json!({ "code": "G" }), "fonds_stays"),
    ] {
        assert_eq!(cause(place(&portal, code, body)), expected);
    }
    assert_eq!(cause(merge(&portal, "F.9", "F.H1")), "other_level");
    assert_eq!(cause(merge(&portal, "F.A", "F.H1")), "within_itself");
    place(&portal, "F.9", json!({ "last": true, "version": "older" })).is(409);
    assert_eq!(portal.tree("F"), "Giao thông [Cầu [Cầu sắt [Đơn zzdon, Bản vẽ]]]");
}

#[test]
fn neither_a_move_nor_a_merger_eases_a_restriction() {
    let portal = Portal::stocked();
    portal.set_mode(DOSSIER, "conditional");
    place(&portal, OPEN, json!({ "parent": "P2.01" })).is(200);
    merge(&portal, DOSSIER, "P2.01").is(200);
    assert_eq!(
        [OPEN, OPEN_TOO, SECRET, RECORDING].map(|it| portal.access(it)),
        ["conditional", "conditional", "hidden", "open"]
    );
    merge(&portal, OPEN_TOO, ALONE).is(200);
    assert_eq!(portal.access(ALONE), "conditional");
}

#[test]
fn a_dossier_that_is_merged_is_not_paid_for_again() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, OPEN_TOO]);
    case.approve(&[OPEN]);
    case.pay(DOSSIER_FEE).is(200);
    merge(&portal, DOSSIER, "P2.01").is(200);
    case.approve(&[OPEN_TOO]);
    assert_eq!((case.states(), case.due()), (vec!["active".to_owned(); 2], 0));
    assert_eq!(case.view()["refund_due"], 0);
    let moved = portal.anonymous().get(&format!("/records/{}", id(DOSSIER))).is(301);
    assert_eq!(moved.header("location"), format!("/records/{}", id("P2.01")));
}

#[test]
fn a_fonds_that_was_merged_stays_so_when_more_of_it_comes() {
    let portal = Portal::stocked();
    merge(&portal, "P2", "P1").is(200);
    portal.import(&Pack::dossier("P2.02", "Đến sau", "01", &[Doc::undigitised("Một")]));
    assert_eq!(column(&portal.anonymous().get("/api/v1/fonds").json()["entries"], "code"), ["P1"]);
    assert_eq!(
        [RECORDING, "P2.02"].map(|it| portal.record(it)["fonds"].clone()),
        [id("P1"), id("P1")]
    );
}

#[test]
fn the_forms_work_without_scripts() {
    let portal = Portal::stocked();
    let browser = portal.browser("archivist");
    let mut form = [
        ("parent", "P1"),
        ("kind", "series"),
        ("code", DOSSIER),
        ("title", "zzkhoi"),
        ("mode", ""),
    ];
    assert!(browser.form("/desk/records", &form).is(422).text().contains("zzkhoi"));
    form[2].1 = "P1.K";
    browser.form("/desk/records", &form).is(303);
    let path = format!("/desk/records/{}/place", id(DOSSIER));
    let hidden = hidden_fields(&browser.get(&path).is(200).text(), &path).unwrap();
    let mut form: Vec<(&str, &str)> = hidden.iter().map(|it| (&*it.0, &*it.1)).collect();
    form.extend([
        ("parent", "P1.K"),
        ("before", ""),
        ("code", DOSSIER),
        ("kind", "dossier"),
        ("last", "true"),
    ]);
    browser.form(&path, &form).is(303);
    browser.form(&path, &form).is(409);
    assert_eq!(portal.record(DOSSIER)["parent"], id("P1.K"));
}

#[test]
fn a_paid_document_stays_readable_when_it_is_merged_into_its_refused_double() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, OPEN_TOO]);
    let refusal =
        json!({ "item": case.view()["items"][1]["id"], "decision": "refuse", "reason": "Trùng" });
    portal
        .api("archivist")
        .post(&format!("{}/decisions", case.path), json!({ "decisions": [refusal] }))
        .is(200);
    case.approve(&[OPEN]);
    case.pay(DOSSIER_FEE).is(200);
    merge(&portal, OPEN, OPEN_TOO).is(200);
    case.peek(OPEN_TOO).is(200);
    assert_eq!(case.view()["refund_due"], 0);
}
