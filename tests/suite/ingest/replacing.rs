//! Corrected packages, packages that claim one code, and links between packages.

use phongdoc::services::ingest::{Options, Status};

use crate::support::samples::*;
use crate::support::*;

const ONE: &str = "P.1.0000001";
const TWO: &str = "P.1.0000002";
const THREE: &str = "P.1.0000003";

fn dossier(documents: &[Doc]) -> Pack {
    Pack::dossier("P.1", "Hồ sơ", "01", documents)
}

fn said(report: &phongdoc::services::ingest::Report) -> String {
    [&report.errors[..], &report.warnings].concat().join("\n")
}

#[test]
fn a_corrected_package_keeps_ids_running_requests_and_what_staff_decided() {
    let portal = Portal::new();
    portal.import(&dossier(&[
        Doc::new("Một", "", "zzcu"),
        Doc::new("Hai", "", "b"),
        Doc::new("Ba", "", "c"),
    ]));
    let (case, lost) = (portal.grant(ONE), portal.grant(THREE));
    let before = case.page(ONE, 1).is(200).body;
    portal.set_mode(TWO, "conditional");

    let corrected = dossier(&[
        Doc::of_file("Một, đã sửa", "", files::pdf(&["zzmoi", "trang hai"])),
        Doc::new("Hai", "01", "b"),
    ]);
    let path = corrected.zip(portal.folder.path());
    let rehearsed = portal.import_with(&path, Options { dry_run: true, ..Options::default() });
    assert_eq!(portal.access(THREE), "open");
    let report = portal.import_path(&path);
    assert_eq!(
        (report.status, report.replaces, said(&report)),
        (Status::Imported, true, said(&rehearsed[0]))
    );
    assert!(said(&report).contains("P.1.0000003: the corrected package no longer has it"));
    assert_eq!(
        portal.outline(),
        ["dossier Hồ sơ: open 0", "document Một, đã sửa: open 1", "document Hai: conditional 1"]
    );
    assert_eq!(["zzcu", "zzmoi"].map(|word| portal.search(word)["total"].clone()), [0, 1]);
    assert_ne!(case.page(ONE, 1).is(200).body, before);
    case.page(ONE, 2).image();
    lost.peek(THREE).is(404);
    assert_eq!(portal.import(&corrected).status, Status::Unchanged);

    portal.import(&dossier(&["Một", "Hai", "Ba", "Bốn"].map(|title| Doc::new(title, "", title))));
    lost.peek(THREE).is(200);
    assert_eq!(portal.access("P.1.0000004"), "open");
}

#[test]
fn a_correction_never_opens_what_must_stay_closed() {
    let (one, two) = (|mode| Doc::new("Một", mode, "a"), |mode| Doc::new("Hai", mode, "b"));
    let new = || Doc::new("Mới", "", "n");
    for (before, by_staff, after, expected) in [
        (vec![one("03")], None, vec![one("01")], vec!["hidden"]),
        (vec![one("02")], None, vec![one("01")], vec!["open"]),
        (vec![one("02")], Some("open"), vec![one("03")], vec!["hidden"]),
        (vec![one("02"), two("")], Some("open"), vec![one("02"), new()], vec!["open", "open"]),
        (vec![one("02")], Some("open"), vec![new().with("mode", "02")], vec!["conditional"]),
        // A document is put in front, so that every code means another one.
        (
            vec![one(""), two("")],
            Some("secret"),
            vec![new(), one(""), two("")],
            vec!["open", "hidden", "open"],
        ),
        (vec![one("02"), two("")], None, vec![two(""), one("")], vec!["open", "conditional"]),
    ] {
        let portal = Portal::new();
        portal.import(&dossier(&before));
        by_staff.into_iter().for_each(|mode| portal.set_mode(ONE, mode));
        portal.import(&dossier(&after));
        assert_eq!(
            [ONE, TWO, THREE][..after.len()]
                .iter()
                .map(|code| portal.access(code))
                .collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn a_restriction_follows_a_dossier_to_another_fonds() {
    let portal = Portal::new();
    let pack = dossier(&[Doc::new("Một", "", "a")]).replace("METS.xml", "urn:P:uuid:P.1", "uuid-1");
    portal.import(&pack);
    portal.set_mode("P", "conditional");
    let report = portal.import(&pack.replace("rep1/METS.xml", "\">P</note>", "\">Q</note>"));
    assert!(said(&report).contains("it stays as it was"));
    assert_eq!(
        (portal.record(ONE)["fonds"].clone(), portal.access(ONE), portal.access("P")),
        (json!(id("Q")), "conditional".into(), "hidden".into())
    );
}

#[test]
fn two_packages_that_claim_one_code_are_reported_and_replaced_only_on_demand() {
    let portal = Portal::new();
    portal.import(&dossier(&[Doc::new("Một", "", "a"), Doc::new("Hai", "", "b")]));
    let other = dossier(&[Doc::new("Khác", "", "c")]).replace("METS.xml", "uuid:P.1", "uuid:other");
    assert!(
        said(&portal.try_import(&other))
            .starts_with("P.1: this code already belongs to another package (P.1.zip)")
    );
    assert_eq!(portal.outline().len(), 3);
    portal.import_with(
        &other.zip(portal.folder.path()),
        Options { replace: true, ..Options::default() },
    );
    assert_eq!(portal.outline(), ["dossier Hồ sơ: open 0", "document Khác: open 1"]);

    // Some programs give every package the same OBJID.
    portal.import(&slovak(DUBLIN_CORE, ""));
    let unrelated = mimoskart("", "").replace("mets.xml", "ID=\"MSK\"", "OBJID=\"SNG-1\"");
    assert_eq!(portal.try_import(&unrelated).status, Status::Refused);
    let same_shape =
        Pack::of("x", &[("a.pdf", &files::pdf(&["x"]))]).bagged("External-Identifier: SNG-1");
    assert!(said(&portal.try_import(&same_shape)).contains("quite another package"));
}

fn linking(code: &str, target: &str) -> Pack {
    let link =
        Doc::of_file("Bản liên kết", "ban ve.pdf.fetch.txt", target.into()).with("mode", "01");
    Pack::dossier(code, "Hồ sơ liên kết", "01", &[link])
}

#[test]
fn a_link_gets_its_files_in_either_order_and_is_never_milder_than_their_document() {
    const LINK: &str = "P.2.0000001";
    let target = |mode, text| dossier(&[Doc::new("Gốc", mode, text).with("docId", "VB-9")]);
    let in_aip = "urn_P_3BE0A1F6-0AD2-5AFD-940F-6469EA82A46C_representations/rep1/data/ban ve.pdf 20 data/ban ve.pdf P.1.0000001\r\n";
    for (written, target_first) in [(in_aip, true), (in_aip, false), ("vb-9", false)] {
        let portal = Portal::new();
        target_first.then(|| portal.import(&target("02", "zzgoc")));
        assert_eq!(
            said(&portal.import(&linking("P.2", written))).contains("is not held yet"),
            !target_first
        );
        assert_eq!(portal.record(LINK)["digitised"], target_first);
        portal.import(&target("02", "zzgoc"));
        assert_eq!(
            (portal.access(LINK).as_str(), &portal.search("zzgoc")["total"]),
            ("conditional", &json!(0))
        );

        portal.set_mode(ONE, "open");
        portal.import(&target("02", "zzsua"));
        assert_eq!(portal.search("zzsua")["total"], 2);
        let case = portal.grant(LINK);
        case.peek(LINK).is(200);
        portal.set_mode("P.1", "secret");
        portal.set_mode(LINK, "open");
        case.peek(LINK).is(404);
        assert_eq!(portal.search("zzsua")["total"], 0);
    }
    let portal = Portal::new();
    portal.import(&target("01", "a"));
    assert!(said(&portal.import(&linking("Q.2", in_aip))).contains("is not held yet"));
}

#[test]
fn the_authoritys_approval_does_not_pass_to_another_document_under_the_same_code() {
    let portal = Portal::new();
    portal.import(&dossier(&[Doc::new("Một", "02", "a")]));
    let case = portal.grant(ONE);
    portal.import(&dossier(&[Doc::new("Một", "02", "quét lại")]));
    case.peek(ONE).is(200);
    portal.import(&dossier(&[Doc::new("Khác", "02", "khác")]));
    case.peek(ONE).is(404);
    // Nor when staff say that it is the same record.
    portal
        .at_desk("doubts", json!({ "old": id(ONE), "new": portal.id(ONE), "same": true }))
        .is(204);
    case.peek(ONE).refused(403, "access_suspended");
}
