//! Deliveries that could do harm are refused, and do none.

use std::io::Write;
use std::net::TcpListener;

use zip::write::SimpleFileOptions;

use crate::support::samples::*;
use crate::support::*;

fn sample() -> Pack {
    Pack::dossier("P.1", "Hồ sơ", "01", &[Doc::new("Một", "01", "a")])
}

fn zip(fill: impl FnOnce(&mut zip::ZipWriter<std::io::Cursor<Vec<u8>>>)) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Default::default());
    fill(&mut zip);
    zip.finish().unwrap().into_inner()
}

/// The tar crate would not write these itself.
fn tar_with(name: &str, kind: tar::EntryType) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_size(0);
    header.set_cksum();
    [header.as_bytes(), &sample().tar()[..]].concat()
}

#[test]
fn paths_that_leave_links_and_bombs_are_refused() {
    let (portal, plain) = (Portal::new(), SimpleFileOptions::default());
    let named = |name: &str| zip(|zip| zip.start_file(name, plain).unwrap());
    let zeros = vec![0; 1 << 20];
    let bomb = zip(|zip| {
        zip.start_file("0", plain).and_then(|()| Ok(zip.write_all(&zeros)?)).unwrap();
        (1..300).for_each(|n| zip.shallow_copy_file("0", &n.to_string()).unwrap());
    });
    for (name, bytes, said) in [
        ("up.zip", named("goi/../../ngoai.txt"), "leaves the package"),
        ("back.zip", named("..\\ngoai.txt"), "leaves the package"),
        ("root.zip", named("/ngoai.txt"), "leaves the package"),
        (
            "link.zip",
            zip(|zip| zip.add_symlink("a.pdf", "../data/phongdoc.toml", plain).unwrap()),
            "it is a link",
        ),
        ("up.tar", tar_with("../ngoai.txt", tar::EntryType::Regular), "leaves the package"),
        ("link.tar", tar_with("a.pdf", tar::EntryType::Symlink), "it is a link"),
        ("hard.tar", tar_with("a.pdf", tar::EntryType::Link), "it is a link"),
        ("bomb.zip", bomb, "200 times its size"),
        ("bomb.tar.gz", files::gzip(&zeros).repeat(300), "200 times its size"),
    ] {
        let errors = portal.import_path(&portal.write(name, bytes)).errors;
        assert!(errors[0].contains(said), "{name}: {errors:?}");
    }
    let mut all = walkdir::WalkDir::new(portal.folder.path()).into_iter().flatten();
    assert!(!all.any(|entry| entry.file_name() == "ngoai.txt"));
    assert_eq!(portal.archive().config.data.join("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn entities_and_deep_nesting_are_refused_and_no_address_is_fetched() {
    let (portal, listener) = (Portal::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a.pdf", listener.local_addr().unwrap());
    let deep = format!("<simpledc>{}", "<a b='/>'><!-- </a> -->".repeat(200_000));
    let entity = format!("<!DOCTYPE a [<!ENTITY x SYSTEM \"{url}\">]><simpledc>&x;</simpledc>");
    let mut fetching = Pack::of("tui", &[("a.pdf", b"a")]).bagged("").without("a.pdf");
    fetching.files.insert("fetch.txt".into(), format!("{url} 1 data/a.pdf").into());
    for (pack, said) in [
        (sample().put("File1.xml", deep.as_bytes()), "nested more than 100 deep"),
        (sample().put("File1.xml", entity.as_bytes()), "declares entities"),
        (
            sample().replace("rep1/METS.xml", "data/van%2Dban%2D1%2Epdf", &url),
            "no address is ever fetched",
        ),
        (fetching, "it is missing"),
    ] {
        let errors = portal.try_import(&pack).errors;
        assert!(errors[0].contains(said), "{errors:?}");
    }
    let aid = FINDING_AID
        .replace("\"ead.dtd\"", &format!("\"{url}\""))
        .replace("<unitdate>", &format!("<dao href=\"{url}\"/><unitdate>"));
    assert_eq!(portal.import_path(&portal.write("a.xml", aid)).errors, [""; 0]);
    assert!(listener.accept().is_err());
}

#[test]
fn a_workbook_that_claims_a_vast_sheet_fails_alone() {
    let (portal, mut book) = (Portal::new(), rust_xlsxwriter::Workbook::new());
    book.add_worksheet().write(0, 0, "a").unwrap().write(1_048_575, 16_383, "b").unwrap();
    let errors = portal.import_path(&portal.write("a.xlsx", book.save_to_buffer().unwrap())).errors;
    assert!(errors[0].starts_with("a.xlsx: no sheet has a row of headers"), "{errors:?}");
    let long = format!("Mã hồ sơ,Tiêu đề hồ sơ\n{}", "1,a\n".repeat(300_001));
    assert!(
        portal.import_path(&portal.write("a.csv", long)).errors[0]
            .contains("more than 300000 rows")
    );
    portal.import(&sample());
}
