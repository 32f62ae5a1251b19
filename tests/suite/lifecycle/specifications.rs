//! What the contractors' rules and the Slovak and Czech specifications say of packages.

use phongdoc::services::ingest::Status;

use super::*;
use crate::ingest::corpus::corpus;

const UUID: &str = "11111111-2222-3333-4444-55555555ABCD";

#[test]
fn pack_takes_the_sheets_identifiers_and_writes_agents_objects_and_events() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("a.pdf"), files::pdf(&["a"])).unwrap();
    let pack_with = |status: &str| {
        let row = row("H01.2020.01", 1, "Quyết định", "a.pdf");
        let sheet = format!(
            "{HEADERS},OBJID,RecordStatus,CreatedAt{row},urn:uuid:{UUID},{status},2025-08-22T09:05:00+07:00"
        );
        std::fs::write(folder.join("a.csv"), sheet).unwrap();
        alone(
            folder,
            &[
                "pack",
                "a.csv",
                "--out",
                "out",
                "--archive-code",
                "TN",
                "--archive-name",
                "Lưu trữ Thử",
            ],
        )
    };
    assert!(matches!(pack_with("mới"), (printed, false) if printed.contains("RecordStatus")));
    assert!(pack_with("replacement").1);
    let package = unpacked(&folder.join("out/H01.2020.01.zip"));
    let read = |path: &str, name, attribute| {
        in_xml(std::str::from_utf8(&package.files[&package.path(path)]).unwrap(), name, attribute)
    };
    assert_eq!(read("METS.xml", "mets", Some("OBJID")), [format!("urn_H01_uuid_{UUID}")]);
    assert_eq!(read("METS.xml", "metsHdr", Some("RECORDSTATUS")), ["REPLACEMENT"]);
    assert_eq!(read("METS.xml", "metsHdr", Some("CREATEDATE")), ["2025-08-22T09:05:00+07:00"]);
    assert!(read("METS.xml", "agent", Some("ROLE")).contains(&"ARCHIVIST".into()));
    assert_eq!(read("descriptive/EAD.xml", "paperFileCode", None), ["H01.2020.01"]);
    assert_eq!(read("PREMIS_rep1.xml", "object", None).len(), 3);
    assert!(read("PREMIS.xml", "eventType", None).contains(&"ingestion".into()));
}

#[test]
fn an_attachment_that_is_labelled_with_its_own_name_belongs_to_the_only_document() {
    let document = Doc::new("Tờ trình", "01", "a").attach("bia.pdf", files::pdf(&["bìa"]));
    let package = Pack::dossier("P.01", "Hồ sơ", "01", &[document]);
    let portal = Portal::new();
    portal.import(&package.replace(
        "rep1/METS.xml",
        "LABEL=\"f1-0\"",
        "LABEL=\"Scan_PhieuBia.pdf\"",
    ));
    assert_eq!(portal.outline()[1], "document Tờ trình: open 2");
}

#[test]
fn a_slovak_package_can_come_in_parts_and_its_false_statements_are_noticed() {
    let (portal, whole) = (Portal::new(), samples::slovak(samples::MODS, samples::PUBLIC_DOMAIN));
    let folder = portal.folder.path();
    let mut misnamed = Pack::of("jine", &[]);
    misnamed.files.clone_from(&whole.files);
    assert!(portal.try_import(&misnamed).errors[0].contains("SNG-1"));
    let untrue =
        whole.clone().replace("mets-md.xml", "ID=\"tif1\"", "ID=\"tif1\" MIMETYPE=\"image/png\"");
    assert!(portal.try_import(&untrue).errors[0].contains("image/tiff"));

    let version = r#"<altRecordID TYPE="CDAVersionOf">urn:nbn:sk:cda-1</altRecordID></metsHdr>"#;
    let whole = whole.replace("mets-md.xml", "</metsHdr>", version);
    for (name, has_masters) in [("1", false), ("2", true)] {
        let (mut part, own) = (whole.clone(), folder.join("parts").join(name));
        part.files.retain(|path, _| path.contains("/tif/") == has_masters);
        std::fs::create_dir_all(&own).unwrap();
        part.zip_named(&own, |path| format!("SNG-1/{path}"));
    }
    let operator = Operator::new().furnished();
    let printed = operator.ok(&["import", folder.join("parts").to_str().unwrap()]);
    assert!(
        ["urn:nbn:sk:cda-1", "mets-md.sig", "Imported"].iter().all(|it| printed.contains(it)),
        "{printed}"
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "PHONGDOC_CORPUS is not set")]
fn the_czech_packages_of_the_corpus_share_their_dossiers_and_lose_no_field() {
    let portal = Portal::new();
    let reports = ["1", "2"]
        .map(|it| portal.import_path(&corpus(&format!("../faults/packages/czech-{it}.zip"))));
    assert_eq!(reports.each_ref().map(|it| it.status), [Status::Imported; 2], "{reports:?}");
    assert!(
        reports.iter().flat_map(|it| &it.warnings).any(|it| it.contains("virus check")),
        "{reports:?}"
    );
    let all = portal.catalogue();
    let count = |title: &str| all.iter().filter(|it| it["title"] == title).count();
    assert_eq!(["Sokol Brno", "Výběr spolku Sokol", "Dataset A", "Dataset B"].map(count), [1; 4]);
    assert!(all.iter().any(|it| it.to_string().contains("otherTitle")));
    assert!(all.iter().any(|it| it["medium"] == "photograph"), "{:#?}", portal.outline());
}

#[test]
fn dublin_core_keeps_a_name_whole_and_has_media_types_and_contributors() {
    let portal = Portal::new();
    let document = Doc::new("Thư", "01", "a").with("keyword", "Nguyễn, Văn An, 1900-1980; đê điều");
    portal.import(&Pack::alone("P.L1", document));
    let signer = json!({ "fields": { "signer": "Lê Văn Ký" } });
    portal.at_desk(&format!("records/{}", id("P.L1.0000001")), signer).is(200);
    let listed = portal.anonymous().get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text();
    assert_eq!(in_xml(&listed, "subject", None), ["Nguyễn, Văn An, 1900-1980", "đê điều"]);
    assert!(in_xml(&listed, "format", None).contains(&"application/pdf".into()));
    assert_eq!(in_xml(&listed, "contributor", None), ["Lê Văn Ký"]);
}
