//! Archivematica's AIPs.

use phongdoc::services::ingest::Status;

use crate::support::*;

const UUID: &str = "5f0c1e52-8a3b-4d71-9c26-7be4a0d913f8";

fn aip(rights: &str) -> Pack {
    described_aip(rights, "")
}

fn described_aip(rights: &str, earlier: &str) -> Pack {
    let file = |id, group, path| {
        format!(r#"<file ID="{id}" GROUPID="{group}"><FLocat xlink:href="objects/{path}"/></file>"#)
    };
    let item =
        |id, label| format!(r#"<div TYPE="Item" LABEL="{label}"><fptr FILEID="{id}"/></div>"#);
    let mets = format!(
        r#"<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">
<dmdSec ID="d1"><mdWrap MDTYPE="PREMIS:OBJECT"><xmlData><object xmlns="http://www.loc.gov/premis/v3">
<objectIdentifier><objectIdentifierValue>{UUID}</objectIdentifierValue></objectIdentifier></object></xmlData></mdWrap></dmdSec>
{earlier}<dmdSec ID="d2"><mdWrap MDTYPE="DC"><xmlData><dublincore xmlns="http://purl.org/dc/terms/">
<title>Lễ thông xe</title><source>zznguon</source><audience>a</audience></dublincore></xmlData></mdWrap></dmdSec>
<amdSec ID="a1">{rights}</amdSec>
<fileSec><fileGrp USE="original">{}{}</fileGrp><fileGrp USE="preservation">{}</fileGrp>
<fileGrp USE="submissionDocumentation">{}</fileGrp></fileSec>
<structMap TYPE="physical"><div TYPE="Directory" LABEL="le-{UUID}" DMDID="d1">
<div TYPE="Directory" LABEL="objects" DMDID="d0 d2">{}{}<div TYPE="Directory" LABEL="thu">{}</div>
<div TYPE="Directory" LABEL="submissionDocumentation">{}</div></div></div></structMap></mets>"#,
        file("f1", "g1", "dien van.pdf"),
        file("f2", "g2", "thu/moi.pdf"),
        file("f3", "g1", "dien van-luu.pdf"),
        file("f4", "g4", "submissionDocumentation/transfer/METS.xml"),
        item("f1", "dien van.pdf"),
        item("f3", "dien van-luu.pdf"),
        item("f2", "moi.pdf"),
        item("f4", "METS.xml"),
    );
    let contents: [(&str, &[u8]); 6] = [
        (&format!("METS.{UUID}.xml"), mets.as_bytes()),
        ("objects/dien van.pdf", &files::pdf(&["zzdienvan"])),
        ("objects/dien van-luu.pdf", &files::pdf(&["bản lưu"])),
        ("objects/thu/moi.pdf", &files::pdf(&["mời"])),
        ("objects/submissionDocumentation/transfer/METS.xml", b"<mets/>"),
        ("logs/formats.log", b"pdf"),
    ];
    Pack::of("le", &contents).bagged("")
}

#[test]
fn an_aip_gives_its_originals_in_their_folders_and_names_what_is_left_out() {
    let portal = Portal::new();
    let warnings = portal.import_file("le.tar", aip("").tar())[0].warnings.concat();
    assert!(
        warnings.contains("logs/ is left out") && warnings.contains("submissiondocumentation"),
        "{warnings}"
    );
    assert_eq!(portal.tree("NGUON-KHAC"), "Lễ thông xe [dien van, thu [moi]]");
    assert_eq!(portal.search("zzdienvan")["hits"][0]["page_count"], 1);
    assert_eq!(portal.import(&aip("")).status, Status::Unchanged);
    assert_eq!(portal.try_import(&aip("").put("moi.pdf", b"other")).status, Status::Refused);
}

#[test]
fn a_premis_restriction_is_obeyed() {
    let rights = r#"<rightsMD ID="r1"><mdWrap MDTYPE="PREMIS:RIGHTS"><xmlData>
<rightsStatement xmlns="http://www.loc.gov/premis/v3"><rightsBasis>Donor</rightsBasis>
<rightsGranted><act>Disseminate</act><restriction>Disallow</restriction></rightsGranted>
</rightsStatement></xmlData></mdWrap></rightsMD>"#;
    let portal = Portal::new();
    portal.import_file("le.tar", aip(rights).tar());
    assert_eq!(portal.search("zzdienvan")["total"], 0);
    assert_eq!(portal.search("moi")["hits"][0]["access"], "conditional");
}

#[test]
fn only_the_current_description_is_read_and_what_it_leaves_out_is_named() {
    let old = r#"<dmdSec ID="d0" STATUS="original-superseded"><mdWrap MDTYPE="DC"><xmlData>
        <dublincore xmlns="http://purl.org/dc/terms/"><title>zzcu</title></dublincore></xmlData></mdWrap></dmdSec>"#;
    let portal = Portal::new();
    let reports = portal.import_file("le.tar", described_aip("", old).tar());
    assert!(reports[0].warnings.concat().contains("dc:audience is left out"));
    assert_eq!(["zzcu", "zznguon"].map(|it| portal.search(it)["total"].clone()), [0, 1]);
}
