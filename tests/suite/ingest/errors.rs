//! What is refused, what is only warned of, and that a bad file fails alone.

use std::time::Duration;

use lopdf::dictionary;
use phongdoc::infra::sandbox::Sandbox;
use phongdoc::infra::storage::Key;
use phongdoc::services::ingest::Status;
use sha2::Digest;

use crate::support::*;

fn sample() -> Pack {
    Pack::dossier("P.1", "Hồ sơ", "01", &[Doc::new("Một", "01", "a"), Doc::new("Hai", "03", "b")])
}

#[test]
fn a_faulty_package_is_refused_with_file_and_cause_and_nothing_of_it_is_kept() {
    let portal = Portal::new();
    let entities = br#"<!DOCTYPE a [<!ENTITY x SYSTEM "METS.xml">]><simpledc><subject>&x;</subject></simpledc>"#;
    let second = "van%2Dban%2D2%2Epdf";
    for (pack, file, cause) in [
        (sample().put("van-ban-2.pdf", b"changed"), "van-ban-2.pdf", "checksum"),
        (sample().without("van-ban-2.pdf"), "van-ban-2.pdf", "missing"),
        (sample().without("File2.xml"), "EAD_doc_File2.xml", "missing"),
        (sample().without("EAD.xml"), "EAD.xml", "missing"),
        (sample().without("rep1/METS.xml"), "rep1/METS.xml", "missing"),
        (sample().replace("File2.xml", "</simpledc>", ""), "EAD_doc_File2.xml", "not well-formed"),
        (sample().put("File2.xml", entities), "EAD_doc_File2.xml", "DTD"),
        (
            sample().put("File2.xml", b"<simpledc><subject>Quy\xeat</subject></simpledc>"),
            "EAD_doc_File2.xml",
            "UTF-8",
        ),
        (
            sample().replace("File2.xml", "Hai", &"x".repeat(20_001)),
            "EAD_doc_File2.xml",
            "20000 characters",
        ),
        (sample().replace("File2.xml", "0000002", "0000001"), "EAD_doc_File2.xml", "used twice"),
        (sample().replace("EAD.xml", "P.1", ""), "EAD.xml", "arcFileCode"),
        (sample().replace("METS.xml", "\"AIP\"", "\"DIP\""), "METS.xml", "DIP"),
        (
            sample().replace("rep1/METS.xml", "FILEID=\"f1-0\"", "FILEID=\"f2-0\""),
            "van-ban-2.pdf",
            "more than one document",
        ),
        (sample().replace("rep1/METS.xml", "DMDID=\"d2\"", ""), "van-ban-2.pdf", "no description"),
        (
            sample().replace("rep1/METS.xml", second, "../../../../data/phongdoc.toml"),
            "phongdoc.toml",
            "missing",
        ),
        (Pack::dossier("P.1", "Rỗng", "01", &[]), "METS.xml", "no documents"),
    ] {
        let report = portal.try_import(&pack);
        assert_eq!(report.status, Status::Refused, "{cause}");
        let (named, said) = report.errors[0].split_once(": ").unwrap();
        assert!(named.ends_with(file) && said.contains(cause), "{:?}", report.errors);
    }
    assert_eq!(portal.archive().db.read(phongdoc::infra::audit::verify).unwrap(), Ok(0));
    let good_file = Key::original(&hex::encode(sha2::Sha256::digest(files::pdf(&["a"]))));
    assert_eq!(portal.archive().storage.get(&good_file).unwrap(), None);
    assert_eq!(portal.archive().config.data.join("tmp").read_dir().unwrap().count(), 0);
    assert_eq!(portal.import(&sample()).status, Status::Imported);
    assert!(portal.archive().storage.get(&good_file).unwrap().is_some());
}

#[test]
fn what_is_no_package_is_refused_by_name() {
    let portal = Portal::new();
    let folder = portal.folder.path();
    let whole = std::fs::read(sample().zip(folder)).unwrap();
    let nested = std::fs::read(Pack::of("x", &[("a.zip", &whole)]).zip(folder)).unwrap();
    let tar = sample().tar();
    for (name, bytes, said) in [
        ("empty.zip", &[][..], "it is not a ZIP file"),
        ("cut.zip", &whole[..whole.len() / 2], "it is not a ZIP file"),
        ("cut.tar", &tar[..700], "it is not a ZIP file or a tar, or it is cut short"),
        ("sheet.csv", b"a,b", "no sheet has a row of headers"),
        ("sheet.xlsx", &whole, "it cannot be read"),
        ("other.xml", b"<a/>", "it holds no METS file"),
    ] {
        let errors = portal.import_path(&portal.write(name, bytes)).errors;
        assert!(errors[0].starts_with(&format!("{name}: {said}")), "{errors:?}");
    }
    assert!(
        portal.import_path(&portal.write("nested.zip", nested)).errors[0]
            .starts_with("goi/a.zip: this archive lies within")
    );
    for name in ["absent.zip", "absent.csv", "absent.xml"] {
        assert!(
            portal.import_path(&folder.join(name)).errors[0]
                .starts_with(&format!("{name}: it cannot be read"))
        );
    }
}

#[cfg(unix)]
#[test]
fn a_link_in_a_folder_does_not_reach_outside_it() {
    let portal = Portal::new();
    let pack = sample();
    let root = pack.folder(portal.folder.path());
    let (inside, outside) =
        (root.join(pack.path("van-ban-1.pdf")), portal.folder.path().join("outside.pdf"));
    std::fs::rename(&inside, &outside).unwrap();
    std::os::unix::fs::symlink(&outside, &inside).unwrap();
    assert!(portal.import_path(&root).errors[0].contains("van-ban-1.pdf: it is a link"));
}

#[test]
fn faults_of_bookkeeping_are_warnings() {
    let portal = Portal::new();
    let mut pack = sample().replace(
        "EAD.xml",
        "<mode>",
        "<totalDoc>9</totalDoc><startDate>mùa thu</startDate><mode>",
    );
    pack = pack.replace("File1.xml", "P.1.0000001", ".0000001").replace("File1.xml", "Một", "");
    pack.files.insert("representations/rep1/data/ghi chú.txt".into(), vec![b'x']);
    let warnings = portal.import(&pack).warnings.join("\n");
    for said in [
        "<totalDoc> is 9",
        "“mùa thu” is not understood",
        "taken as P.1.0000001",
        "has no title",
        "ghi chú.txt: METS does not list",
    ] {
        assert!(warnings.contains(said), "{said} is not in {warnings}");
    }
}

#[test]
fn a_file_that_cannot_be_shown_is_kept_and_flagged() {
    let portal = Portal::new();
    let png = files::picture(image::ImageFormat::Png, [0; 3]);
    let mut locked = lopdf::Document::load_mem(&files::pdf(&["a"])).unwrap();
    locked.trailer.set("ID", vec![lopdf::Object::string_literal("0123456789abcdef"); 2]);
    let (owner_password, user_password, permissions) = ("chu", "khoa", lopdf::Permissions::all());
    let version = lopdf::EncryptionVersion::V2 {
        document: &locked,
        owner_password,
        user_password,
        key_length: 128,
        permissions,
    };
    locked.encrypt(&version.try_into().unwrap()).unwrap();
    let mut encrypted = Vec::new();
    locked.save_to(&mut encrypted).unwrap();

    let documents = [
        ("khoa.pdf", encrypted),
        ("cut.png", png[..png.len() / 2].to_vec()),
        ("la.xyz", b"?".to_vec()),
        ("rong.pdf", vec![]),
    ];
    let report = portal.import(&Pack::dossier(
        "P.1",
        "Hồ sơ",
        "01",
        &documents.map(|(name, bytes)| Doc::of_file("Tệp", name, bytes)),
    ));
    assert_eq!(
        report
            .warnings
            .iter()
            .filter(|warning| warning.contains("kept, but cannot be shown"))
            .count(),
        4
    );
    let flagged = &portal.api("archivist").get("/api/v1/desk/files").json()["entries"];
    assert_eq!(column(flagged, "name"), ["khoa.pdf", "cut.png", "la.xyz", "rong.pdf"]);
    assert!(flagged[0]["fault"].as_str().unwrap().contains("password"));
    assert_eq!(portal.check().sound_files(), 4);
}

/// Reading a pipe that nobody writes to never ends, as some files do not.
#[cfg(unix)]
#[test]
fn a_file_that_hangs_its_reader_fails_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (hanging, good) = (folder.path().join("hanging"), folder.path().join("good"));
    assert!(std::process::Command::new("mkfifo").arg(&hanging).status().unwrap().success());
    std::fs::write(&good, files::pdf(&["a", "b"])).unwrap();
    let sandbox = Sandbox::new(PROGRAM.into()).with_time_limit(Duration::from_secs(3));
    assert!(
        sandbox
            .measure(&hanging, "application/pdf")
            .unwrap()
            .unwrap_err()
            .0
            .contains("took more than 3 s")
    );
    let sandbox = sandbox.with_time_limit(Duration::from_secs(60));
    assert_eq!(sandbox.measure(&good, "application/pdf").unwrap().unwrap().pages, 2);

    // A reader that cannot start is the portal's fault, and must not be held against the file.
    assert!(Sandbox::new(folder.path().join("absent")).measure(&good, "application/pdf").is_err());
}

#[test]
fn a_file_that_opens_but_shows_nothing_is_flagged_and_free() {
    let portal = Portal::stocked();
    let undecodable = files::pdf_with(
        &[""],
        Default::default(),
        "500 0 0 800 0 0 cm BI /W 9 /H 9 /BPC 8 /CS /G /F /DCT ID broken EI",
    );
    let silent = Doc::of_file("Băng", "a.mp3", [&b"ID3\x03"[..], &[0; 5000]].concat())
        .kind("media")
        .with("playTime", "00:30:00");
    let note =
        dictionary! { "Subtype" => "FreeText", "Contents" => lopdf::Object::string_literal("15") };
    let noted = files::pdf_with(&["a"], dictionary! { "Annots" => vec![note.into()] }, "");
    let documents = [
        Doc::of_file("Bản quét", "a.pdf", undecodable),
        silent,
        Doc::of_file("Có ghi chú", "b.pdf", noted),
    ];
    let warnings = portal.import(&Pack::dossier("X.1", "Hồ sơ", "01", &documents)).warnings;
    let said = [
        "a.pdf: it is kept, but cannot",
        "a.mp3: it is kept, but cannot",
        "b.pdf: part of its first page",
    ];
    assert!(
        warnings.len() == 3
            && warnings.iter().zip(said).all(|(warning, said)| warning.contains(said)),
        "{warnings:?}"
    );
    let free = ["X.1.0000001", "X.1.0000002"];
    let case = portal.ask(&free);
    case.approve(&free);
    assert_eq!(case.states(), ["active"; 2]);
}

/// 7 kB that unpack to more than the 3 GiB that a file reader may have.
#[cfg(target_os = "linux")]
#[test]
fn a_file_that_exhausts_its_reader_fails_alone() {
    let mut document = lopdf::Document::load_mem(&files::pdf_with(
        &[""],
        Default::default(),
        "595 0 0 842 0 0 cm /Scan Do",
    ))
    .unwrap();
    let about = dictionary! {
        "Subtype" => "Image", "Width" => 60_000, "Height" => 60_000, "BitsPerComponent" => 1, "ColorSpace" => "DeviceGray",
        "Filter" => "CCITTFaxDecode", "DecodeParms" => dictionary! { "K" => -1, "Columns" => 60_000, "Rows" => 60_000 },
    };
    let (scan, page) = (
        document.add_object(lopdf::Stream::new(about, vec![0xFF; 7500])),
        document.page_iter().next().unwrap(),
    );
    document.add_xobject(page, "Scan", scan).unwrap();
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    let (portal, documents) =
        (Portal::new(), [Doc::of_file("Bản đồ", "a.pdf", bytes), Doc::new("Thư", "01", "a")]);
    let report = portal.import(&Pack::dossier("P.1", "Hồ sơ", "01", &documents));
    assert!(
        report.warnings.len() == 1 && report.warnings[0].contains("used up its memory"),
        "{report:?}"
    );
    portal.grant("P.1.0000002").peek("P.1.0000002").image();
}
