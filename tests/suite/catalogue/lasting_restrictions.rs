//! No correction of a source, and no arranging by staff, lets a restricted record be seen.

use serde_json::json;

use crate::support::finding_aids::*;
use crate::support::*;

const SECRET_TITLE: &str = "Điều tra ông zzkin";

#[track_caller]
fn assert_unseen(portal: &Portal) {
    portal.catch_up();
    assert_eq!(portal.search("zzkin")["total"], 0);
}

fn merge(portal: &Portal, code: &str, into: &str) {
    portal.at_desk(&format!("records/{}/merger", portal.id(code)), json!({ "into": into })).is(200);
}

#[test]
fn a_dossier_that_turns_secret_takes_along_what_staff_moved_or_merged() {
    let dossier = |mode| Pack::dossier("P.1", "Án", mode, &[Doc::new("zzkin", "", "a")]);
    for is_merged in [true, false] {
        let portal = Portal::new();
        portal.import(&dossier("01"));
        portal.import(&Pack::dossier("P.2", "Lễ", "01", &[Doc::new("Mời", "", "b")]));
        if is_merged {
            merge(&portal, "P.1", "P.2");
        } else {
            portal
                .at_desk(
                    &format!("records/{}/place", id("P.1.0000001")),
                    json!({ "parent": "P.2" }),
                )
                .is(200);
        }
        portal.import(&dossier("03"));
        assert_unseen(&portal);
        assert_eq!(portal.access("P.2.0000001"), "open");
    }
}

#[test]
fn a_secret_unit_stays_so_when_it_is_reworded_shifted_filled_or_published_anew() {
    let unit = |code: &str, title: &str, inside: &str| component("file", code, title, inside);
    let (others, item) = (
        unit("", "Lễ hội", "") + &unit("", "Thi đua", ""),
        component("item", "", "Lời khai zzkin", ""),
    );
    for (name, corrected) in [
        ("Q1", unit("", &format!("{SECRET_TITLE}, 1960"), &item) + &others),
        (
            "Q1",
            unit("", "Mới", "") + &unit("", &SECRET_TITLE.replace("ông", "về ông"), "") + &others,
        ),
        ("Q1", unit("", "Mới", "") + &unit("", &format!("{SECRET_TITLE} và vợ"), "") + &others),
        ("Q2", unit("7", "Mới", "") + &unit("8", SECRET_TITLE, "") + &others),
        ("Q2", unit("8", SECRET_TITLE, "")),
    ] {
        let portal = Portal::new();
        portal.import_file("a.xml", finding_aid("Q1", &(unit("", SECRET_TITLE, "") + &others)));
        portal.set_mode("F.0000001", "secret");
        portal.import_file("a.xml", finding_aid(name, &corrected));
        assert_unseen(&portal);
        assert_eq!(portal.search("thi đua")["total"], 1, "{corrected}");
    }
}

#[test]
fn a_secret_dossier_or_series_stays_so_in_a_reworded_list() {
    let head = "Mã phông,Hồ sơ số,Tiêu đề hồ sơ";
    for (before, code, after) in [
        (
            "P,1,Lễ hội\nP,2,Điều tra ông zzkin",
            "P.02",
            "P,1,Mới\nP,2,Lễ hội\nP,3,Điều tra ông zzkin và vợ",
        ),
        (",,I. ÁN ZZKIN\nP,1,Một", "P.AN-ZZKIN", ",,I. ÁN ZZKIN 1960\nP,1,Một\nP,2,Hai zzkin"),
    ] {
        let portal = Portal::new();
        portal.import_file("a.csv", format!("{head}\n{before}"));
        portal.set_mode(code, "secret");
        portal.import_file("a.csv", format!("{head}\n{after}"));
        assert_unseen(&portal);
    }
}

#[test]
fn a_secret_document_is_secret_in_any_package() {
    let portal = Portal::new();
    let dossier = |code| Pack::dossier(code, code, "01", &[Doc::new("Thư", "", "zzkin")]);
    portal.import(&dossier("P.1"));
    portal.set_mode("P.1.0000001", "secret");
    assert!(portal.import(&dossier("Q.1")).warnings.concat().contains("it stays as it was"));
    assert_unseen(&portal);
}

#[test]
fn a_merged_fonds_restricts_what_comes_for_it_later() {
    let portal = Portal::stocked();
    portal.set_mode("P2", "conditional");
    merge(&portal, "P2", "P1");
    portal.import(&Pack::dossier("P2.02", "Đến sau", "01", &[Doc::undigitised("Một")]));
    assert_eq!(["P2.02.0000001", OPEN].map(|it| portal.access(it)), ["conditional", "open"]);
}
