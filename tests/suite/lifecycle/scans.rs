//! From scans to a package that meets art. 8, and each way in which a file can fail it.

use phongdoc::formats::fonts::Style;
use phongdoc::formats::pdf::layout::Sheet;

use super::*;
use crate::support::outside::{assert_commons_ip_accepts, judges, pyhanko, run, verapdf};

const CODE: &str = "H01.2020.01";

/// `page.pdf`, which the tests scan, and the key.
fn workshop() -> tempfile::TempDir {
    let (folder, mut sheet) = (tempfile::tempdir().unwrap(), Sheet::new("page").unwrap());
    sheet.write((Style::Bold, 24.0), (90.0, 300.0), "Quyết định thành lập trường học");
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("page.pdf", &sheet.into_bytes().unwrap());
    write("key.p12", &KEY.pkcs12);
    write("ca.pem", KEY.authority.as_bytes());
    folder
}

fn pack_scans(folder: &Path, files: &str, more: &[&str]) -> (String, bool) {
    let row = row(CODE, 1, "Thành lập trường", files);
    std::fs::write(folder.join("a.csv"), format!("{HEADERS}{}", row.replace("Gốc điện tử", "")))
        .unwrap();
    alone(folder, &[&["pack", "a.csv", "--out", "out", "--scans"], more].concat())
}

/// Leaves the package's one PDF as `made.pdf`.
fn take_pdf(folder: &Path) -> Vec<u8> {
    let package = unpacked(&folder.join(format!("out/{CODE}.zip")));
    let pdf = package.files[&package.path(".pdf")].clone();
    std::fs::write(folder.join("made.pdf"), &pdf).unwrap();
    pdf
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn packed_scans_pass_validate_verapdf_pyhanko_and_commons_ip() {
    let folder = workshop();
    let folder = folder.path();
    std::fs::create_dir(folder.join("văn bản")).unwrap();
    for (name, format) in [("1", "-jpeg"), ("2", "-tiff -tiffcompression lzw"), ("10", "-png")] {
        run(
            &folder.join("văn bản"),
            &format!("pdftoppm -r 200 {format} -singlefile ../page.pdf {name}"),
        );
    }
    let (printed, is_done) = pack_scans(folder, "văn bản", &["--key", "key.p12"]);
    assert!(is_done, "{printed}");
    let zip = format!("out/{CODE}.zip");
    let verdict = validate(&folder.join(&zip), &["--verapdf", "", "--trust", "../ca.pem"]);
    assert_eq!((findings(&verdict).len(), &verdict["pages"]), (1, &json!(3)), "{verdict}");
    assert_finds(&verdict, "warning 8.2a", "claims to be PDF/A");
    take_pdf(folder);
    assert_eq!(run(folder, "pdftotext made.pdf -").matches("thành lập trường").count(), 3);
    assert!(verapdf(folder, &["made.pdf".into()])[0].ends_with(" valid"));
    pyhanko(folder, "made.pdf");
    assert_commons_ip_accepts(folder, &zip);
    let portal = Portal::new();
    assert_eq!(portal.import_path(&folder.join(zip)).warnings, [""; 0]);
    assert_eq!(portal.search("\"trường học\"")["total"], 1);
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn scans_that_cannot_meet_the_circular_are_not_packed() {
    let folder = workshop();
    for (options, file, words) in
        [("-r 150 -jpeg", "a.jpg", "150 dpi"), ("-r 200 -gray -tiff", "a.tif", "8 bits")]
    {
        run(folder.path(), &format!("pdftoppm {options} -singlefile page.pdf a"));
        let (printed, is_done) = pack_scans(folder.path(), file, &["--key", "key.p12"]);
        assert!(!is_done && printed.contains(words), "{printed}");
    }
    for stray in ["2.jfif", "2.pdf", "2.jpg", "sau/2.jpg"] {
        let own = tempfile::Builder::new().prefix("vb").tempdir_in(folder.path()).unwrap();
        std::fs::create_dir(own.path().join("sau")).unwrap();
        run(own.path(), "pdftoppm -r 200 -jpeg -singlefile ../page.pdf 1");
        std::fs::write(own.path().join(stray), "a").unwrap();
        let (printed, is_done) =
            pack_scans(folder.path(), own.path().file_name().unwrap().to_str().unwrap(), &[]);
        assert!(!is_done && printed.contains(stray), "{printed}");
    }
    assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn each_rule_for_files_is_found_broken() {
    let folder = workshop();
    let folder = folder.path();
    let check = |name: &str, more: &[&str]| {
        validate(&folder.join(name), &[&["--verapdf", ""], more].concat())
    };
    run(folder, "pdftoppm -r 200 -jpeg -singlefile page.pdf a");
    assert!(pack_scans(folder, "a.jpg", &[]).0.contains("no digital signature"));
    take_pdf(folder);
    let unsigned = check("made.pdf", &["--paper-dpi", "300", "--bits", "48"]);
    for (start, words) in [
        ("error 8.1c", "no digital signature"),
        ("error 8.1d", "name"),
        ("error 8.2a", "300 dpi"),
        ("error 8.2a", "below 48"),
    ] {
        assert_finds(&unsigned, start, words);
    }

    // Another program's signature counts, but it does not show where it has to.
    std::fs::write(folder.join("password"), "khoa").unwrap();
    let pyhanko = judges().join("bin/pyhanko").display().to_string();
    run(
        folder,
        &format!(
            "{pyhanko} sign addsig --field A pkcs12 --passfile password made.pdf other.pdf key.p12"
        ),
    );
    let other = check("other.pdf", &["--trust", "ca.pem"]);
    assert_eq!(["intact", "valid", "trusted"].map(|it| &other["signatures"][0][it]), [true; 3]);
    assert_finds(&other, "warning 8.2a", "top right");
    run(folder, "openssl req -x509 -newkey rsa:2048 -nodes -keyout x.key -out x.pem -subj /CN=X");
    assert_finds(&check("other.pdf", &["--trust", "x.pem"]), "error 8.1c", "no trusted root");

    let mut altered = std::fs::read(folder.join("other.pdf")).unwrap();
    let mut longer = lopdf::IncrementalDocument::load_from(&altered[..]).unwrap();
    let page = longer.get_prev_documents().page_iter().next().unwrap();
    longer.opt_clone_object_to_new_document(page).unwrap();
    longer.new_document.get_dictionary_mut(page).unwrap().set("Rotate", 90);
    longer.save(folder.join("longer.pdf")).unwrap();
    assert_finds(&check("longer.pdf", &[]), "error 8.1c", "pages were changed");
    altered[7] ^= 1;
    std::fs::write(folder.join("altered.pdf"), altered).unwrap();
    assert_finds(&check("altered.pdf", &[]), "error 8.1c", "was altered");

    run(folder, "tesseract a.jpg layered -l vie pdf");
    assert_finds(&check("layered.pdf", &[]), "error 8.2a", "not PDF/A");
    assert_finds(&check("page.pdf", &[]), "warning 8.2a", "no scanned picture");
    assert_finds(&check("a.jpg", &["--photograph-dpi", "300"]), "error 8.2b", "200 dpi");
    assert_finds(&check("a.jpg", &[]), "warning 8.1c", ".p7s");
    for (making, file, start, words) in [
        ("sine -b:a 64k", "low.mp3", "error 8.2d", "below 128"),
        ("sine", "other.ogg", "error 8.2d", "formats"),
        ("testsrc -b:v 200k", "low.mp4", "error 8.2c", "below 1500"),
    ] {
        run(folder, &format!("ffmpeg -loglevel error -f lavfi -i {making} -t 3 {file}"));
        assert_finds(&check(file, &[]), start, words);
    }
    run(folder, "ffmpeg -loglevel error -f lavfi -i sine -b:a 128k -t 3 H01.01.1.mp3");
    assert_eq!(check("H01.01.1.mp3", &[])["errors"], 0);
}
