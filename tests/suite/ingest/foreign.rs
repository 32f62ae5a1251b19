//! Packages and finding aids from outside the circular.

use phongdoc::domain::access::Mode;
use phongdoc::services::ingest::{Options, Status};

use crate::support::samples::*;
use crate::support::*;

fn open_by_default() -> Options {
    Options { blank_mode: Some(Mode::Open), ..Options::default() }
}

#[test]
fn dublin_core_mods_and_marc_give_the_same_record_whose_pages_are_grouped() {
    let portal = Portal::new();
    let [first, others @ ..] =
        [DUBLIN_CORE, MODS, MARC].map(|record| portal.import(&slovak(record, PUBLIC_DOMAIN)));
    assert_eq!(others.map(|it| it.status), [Status::Unchanged; 2]);
    // The sample is not signed, and its folder has another name.
    assert_eq!(first.warnings.len(), 2, "{:?}", first.warnings);
    let record = portal.record("SNG-1");
    let fields = json!({ "issuedDate": ["05/1938"], "organName": ["Sở Địa chính"], "language": ["03"], "keyword": ["ruộng đất"] });
    assert_eq!(
        (&record["fields"], &record["ancestors"][0]["title"]),
        (&fields, &json!("Bảo tàng Mẫu"))
    );
    assert_eq!(portal.outline(), ["document Sổ địa bạ: open 6"]);
    assert_eq!(column(&record["files"], "pages"), ["1", "0", "0", "1", "0", "0"]);
    assert_eq!(portal.search("\"zzhai ruộng\"")["hits"][0]["pages"], json!([2]));
    assert_eq!(portal.api("archivist").get("/api/v1/desk/files").json()["total"], 0);
    let shade = portal.grant("SNG-1").page("SNG-1", 2).image()[(20, 20)][0];
    assert!((195..205).contains(&shade), "{shade}");
}

#[test]
fn a_slovak_package_is_open_only_under_its_rights() {
    let public = || slovak(DUBLIN_CORE, PUBLIC_DOMAIN);
    for pack in [
        slovak(DUBLIN_CORE, ""),
        public().replace("mets-md.xml", ">none<", ">research only<"),
        public().replace("mets-md.xml", "PUBLIC_DOMAIN", "SNG"),
        public().replace("mets-md.xml", "</metsHdr>", "<agent ROLE=\"IPOWNER\"/></metsHdr>"),
        public().replace("mets-md.xml", "<creator>", "<rights>Heirs only</rights><creator>"),
        slovak(
            &MARC.replace("</record>", "<datafield tag=\"506\" ind1=\"1\"/></record>"),
            PUBLIC_DOMAIN,
        ),
        slovak(
            &MODS.replace("</mods>", "<accessCondition>Not served</accessCondition></mods>"),
            PUBLIC_DOMAIN,
        ),
        slovak("<TEI><title>A</title><availability status=\"restricted\"/></TEI>", PUBLIC_DOMAIN),
        slovak(
            &format!(
                "<modsCollection>{MODS}<mods><accessCondition>No</accessCondition></mods></modsCollection>"
            ),
            PUBLIC_DOMAIN,
        ),
        slovak(
            "<ead><archdesc><accessrestrict><p audience=\"internal\">Closed</p></accessrestrict></archdesc></ead>",
            PUBLIC_DOMAIN,
        ),
        slovak(
            "<ead><archdesc><accessrestrict><head>Restricted</head><p/></accessrestrict></archdesc></ead>",
            PUBLIC_DOMAIN,
        ),
    ] {
        let portal = Portal::new();
        portal.import_with(&pack.zip(portal.folder.path()), open_by_default());
        assert_eq!(
            (portal.access("SNG-1").as_str(), &portal.search("zzmot")["total"]),
            ("conditional", &json!(0))
        );
    }
}

#[test]
fn czech_restrictions_hold_for_all_below_them() {
    for (on_folder, on_file, expected) in [
        ("neurčeno", "osobní údaje", &["open", "conditional"][..]),
        ("autorská práva", "neurčeno", &["conditional", "conditional"]),
        ("neurčeno", "důvěrné", &["open"]),
    ] {
        let portal = Portal::new();
        portal.import_with(
            &mimoskart(on_folder, on_file).zip(portal.folder.path()),
            open_by_default(),
        );
        let documents = &portal.search_by("level=document&sort=code")["hits"];
        assert_eq!(column(documents, "access"), expected);
        assert_eq!(portal.search("zzdva")["total"], 0);
        let dossier = portal
            .anonymous()
            .get(&format!("/api/v1/records/{}", documents[0]["parent"].as_str().unwrap()))
            .json();
        assert_eq!(
            (&dossier["title"], &dossier["fields"]["series"]),
            (&json!("Schůze"), &json!(["Výběr › Zápisy"]))
        );
    }
    let spoilt = mimoskart("", "").put("2.pdf", b"x");
    assert!(
        Portal::new().try_import(&spoilt).errors[0].starts_with("komponenty/2.pdf: its checksum")
    );
}

#[test]
fn files_go_to_the_components_that_name_them_and_the_rest_takes_the_strictest_mode() {
    let portal = Portal::new();
    portal.import(&e_ark());
    let expected = [
        "dossier Biên bản họp: open 0",
        "document Phiên sáng: open 1",
        "document Phiên kín: conditional 1",
        "document c: conditional 1",
    ];
    assert_eq!(portal.outline(), expected);
    assert_eq!(["zza", "zzb", "zzc"].map(|word| portal.search(word)["total"].clone()), [1, 0, 0]);
}

#[test]
fn a_finding_aid_of_any_depth_describes_its_fonds_and_can_be_requested_from() {
    let portal = Portal::new();
    let path = portal.write("rst.xml", FINDING_AID);
    assert_eq!(portal.import_path(&path).documents, 3);
    let fonds = portal.record("RST");
    assert_eq!(
        (&fonds["title"], &fonds["fields"]["history"]),
        (&json!("Tòa sứ tỉnh Mẫu"), &json!(["Lập năm 1890."]))
    );
    let expected = [
        "dossier Hành chính: open 0",
        "dossier Làng xã: open 0",
        "dossier Hương ước: open 0",
        "document Làng Đông: open 0",
        "document Làng Tây: conditional 0",
    ];
    assert_eq!(portal.outline(), expected);
    assert_eq!(
        column(&portal.record("RST.D.1")["ancestors"], "title")[1..],
        ["Hành chính", "Làng xã"]
    );
    assert_eq!(portal.search("zzgiaukin zznoibo")["total"], 0);
    assert_eq!(portal.grant("RST.D.1.1").states(), ["active"]);
    assert_eq!(portal.import_path(&path).status, Status::Unchanged);
}

#[test]
fn a_bag_without_mets_is_described_by_its_info_and_checked_by_its_manifest() {
    let portal = Portal::new();
    let info =
        "External-Identifier: TUI-1\r\nTitle: Ảnh\r\n  lễ hội\r\nSource-Organization: Đài Mẫu\r\n";
    let bag =
        Pack::of("tui", &[("100%.pdf", &files::pdf(&["a"])), ("b/hai.pdf", &files::pdf(&["b"]))])
            .bagged(info);
    let mut added = bag.clone();
    added.files.insert("data/ba.pdf".into(), Vec::new());
    for (spoilt, said) in [
        (bag.clone().put("hai.pdf", b"x"), "hai.pdf: its checksum"),
        (bag.clone().without("hai.pdf"), "hai.pdf: it is missing"),
        (added, "ba.pdf: the bag's manifest"),
    ] {
        assert!(portal.try_import(&spoilt).errors[0].contains(said), "{said}");
    }
    portal.import(&bag);
    assert_eq!(
        portal.outline(),
        [
            "dossier Ảnh lễ hội: conditional 0",
            "document 100%: conditional 1",
            "document hai: conditional 1"
        ]
    );
}

#[test]
fn one_zip_may_hold_several_packages() {
    let portal = Portal::new();
    let mut both = Pack::of("hai goi", &[]);
    for (folder, pack) in [("a", e_ark()), ("b", mimoskart("", "").without("1.pdf"))] {
        both.files.extend(
            pack.files.into_iter().map(|(path, bytes)| (format!("{folder}/{path}"), bytes)),
        );
    }
    let reports = portal.import_with(&both.zip(portal.folder.path()), Options::default());
    assert_eq!(
        reports.iter().map(|it| it.status).collect::<Vec<_>>(),
        [Status::Imported, Status::Refused]
    );
}
