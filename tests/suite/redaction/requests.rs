//! Redactions, and the requests and copies that they meet.

use super::*;
use crate::support::copies::unzip;

fn text(portal: &Portal, pdf: &[u8]) -> String {
    portal.text_of(pdf).concat()
}

#[test]
fn a_redaction_for_one_request_holds_there_and_in_its_renewal_and_nowhere_else() {
    let portal = archive("01");
    let case = portal.grant(LIST);
    let own_line =
        json!({ "page": 1, "area": [0, 0.08, 0.23, 0.03], "keep": true, "request": case.code });
    redact(&portal, "archivist", LIST, own_line).is(201);
    portal.catch_up();
    let other = portal.ask_as_next_reader(&[LIST]).approve_and_pay();
    assert!(is_covered(case.page(LIST, 1)) && !is_covered(other.page(LIST, 1)));
    assert_eq!(portal.search("zzgiaukin")["total"], 1);
    let renewal = Case::of(&portal, "reader", case.post("reader", "renewal", json!({})));
    assert!(is_covered(renewal.approve_and_pay().page(LIST, 1)));
}

#[test]
fn a_copy_says_that_parts_are_withheld_and_one_made_before_is_made_again() {
    let portal = archive("01");
    let case = portal.copy("certified", &[LIST]);
    let (whole, url) = (case.first_file(), column(&case.files("reader")["files"], "url").remove(0));
    assert!(text(&portal, &whole).contains("zzgiaukin"));
    cover(&portal);
    assert_ne!(portal.api("reader").get(&url).status, 200);
    portal.make_copies();
    let printed = text(&portal, &case.first_file());
    assert!(printed.contains("ĐÃ CHE MỘT PHẦN") && !printed.contains("zzgiaukin"), "{printed}");
    let verdict = portal.anonymous().get(&format!("/api/v1/verify/{}", case.code_of_first_file()));
    assert_eq!(verdict.is(200).json()["redacted"], true);
    assert_eq!((case.due(), portal.check().faults()), (0, Vec::new()));
}

#[test]
fn the_original_leaves_in_a_dip_only_if_the_authority_approves_it_whole() {
    let portal = archive("01");
    let earlier = portal.copy("dip", &[LIST]);
    let url = column(&earlier.files("reader")["files"], "url").remove(0);
    cover(&portal);
    assert_ne!(portal.api("reader").get(&url).status, 200);

    let case = portal.order("dip", &[LIST]);
    case.decide("archivist", "approve", &[LIST]).refused(403, "needs_whole");
    case.decide("archivist", "refer", &[LIST]).is(200);
    portal.api("authority").post("/api/v1/desk/approvals", json!({ "requests": [case.code] }));
    assert_eq!(case.states(), ["referred"]);
    case.decide("authority", "approve", &[LIST]).is(200);
    case.pay(case.due()).is(200);
    portal.make_copies();
    assert!(unzip(&case.first_file()).values().any(|it| *it == files::pdf(&PAGES)));
}

#[test]
fn an_archivist_who_lifts_a_redaction_cannot_widen_what_the_authority_approved() {
    let portal = archive("02");
    let case = portal.ask(&[LIST]);
    let second = portal.ask_as_next_reader(&[LIST]);
    cover(&portal);
    let case = case.approve_and_pay();
    assert!(is_covered(case.page(LIST, 1)));
    lift_first(&portal, "archivist").refused(403, "redaction_unseen");
    let form = json!({ "reason": "Thử", "request": second.code });
    portal.api("archivist").post(&path(LIST, "redactions/1/removal"), form).is(200);
    case.page(LIST, 1).is(403);
    assert_eq!(case.view()["items"][0]["suspended"], true);
}

#[test]
fn extracts_page_text_and_conversions_have_nothing_that_is_covered() {
    let portal = archive("01");
    let form = json!({ "kind": "information", "form": "extracts", "subject": "Lê Thị Mai", "purpose": "01" });
    let inquiry = Case::of(&portal, "reader", portal.api("reader").post("/api/v1/requests", form));
    let inquiry = inquiry.approve_and_pay();
    let draft = || {
        portal.browser("archivist").get(&format!("/requests/{}/draft", inquiry.code)).is(200);
        portal.api("archivist").get(&format!("{}/draft", inquiry.path)).is(200).text()
    };
    assert!(draft().contains("zzgiaukin"));
    cover(&portal);
    assert!(draft().contains("Mai") && !draft().contains("zzgiaukin"));
    inquiry.post("archivist", "result", json!({})).is(200);
    assert!(!text(&portal, &inquiry.first_file()).contains("zzgiaukin"));

    let case = portal.ask(&[LIST]);
    let decision = json!([{ "item": case.item(LIST), "decision": "approve" }]);
    case.post("archivist", "decisions", json!({ "decisions": decision, "page_text": true }))
        .is(200);
    case.pay(case.due()).is(200);
    assert_eq!(case.page(LIST, "1/text").is(200).json()["text"], "Bà Lê Thị Mai […]");

    let form = json!({ "place": "Vân Khê", "post": "Giám đốc", "signer": "Lê Văn Ký" });
    let converted = portal.api("archivist").post(&path(LIST, "converted"), form).is(200).body;
    let converted = text(&portal, &converted);
    assert!(converted.contains("Lê Văn Ký") && !converted.contains("zzgiaukin"), "{converted}");
}
