//! poppler, qpdf and Tesseract look for a covered line in everything that a reader or a visitor gets.

use std::path::Path;

use phongdoc::formats::fonts::Style;
use phongdoc::formats::pdf::layout::Sheet;
use phongdoc::infra::config::ProgramNames;
use phongdoc::infra::queue::JobKind;

use super::*;
use crate::support::copies::{KEY, use_key};
use crate::support::outside::{run, verapdf};

const SHOWN: &str = "PELICAN";
const COVERED: [&str; 2] = ["HERON", "162345678"];
const LINE: [f32; 4] = [0.1, 0.43, 0.8, 0.07];
/// The same, on a page that is turned to the right.
const TURNED_LINE: [f32; 4] = [0.5, 0.1, 0.07, 0.8];

fn make_sources(folder: &Path) {
    let mut sheet = Sheet::new("list").unwrap();
    for (y, line) in [(300.0, format!("{SHOWN} stays")), (400.0, COVERED.join(" "))] {
        sheet.write((Style::Bold, 30.0), (90.0, y), &line);
    }
    std::fs::write(folder.join("digital.pdf"), sheet.into_bytes().unwrap()).unwrap();
    run(folder, "qpdf --rotate=+90 digital.pdf turned.pdf");
    run(folder, "pdftoppm -r 150 -gray -tiff -singlefile digital.pdf scan");
    run(folder, "tesseract scan.tif layered -l vie pdf");
}

/// A picture that lies on its side is also read turned back.
fn in_picture(folder: &Path, bytes: &[u8]) -> String {
    let read = |bytes: &[u8]| {
        std::fs::write(folder.join("seen"), bytes).unwrap();
        run(folder, "tesseract seen - -l vie --psm 11")
    };
    let turned = image::load_from_memory(bytes).ok().filter(|it| it.width() > it.height());
    let turned = turned.map(|it| files::encode(it.rotate270(), image::ImageFormat::Png));
    read(bytes) + &turned.as_deref().map(read).unwrap_or_default()
}

/// Its text, its objects and the words in each of its pictures.
fn in_pdf(folder: &Path, bytes: &[u8]) -> String {
    let folder = tempfile::tempdir_in(folder).unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("out.pdf"), bytes).unwrap();
    run(folder, "qpdf --warning-exit-0 --qdf --object-streams=disable out.pdf out.qdf");
    let objects = std::fs::read(folder.join("out.qdf")).unwrap();
    let mut found = run(folder, "pdftotext out.pdf -") + &String::from_utf8_lossy(&objects);
    run(folder, "pdfimages -png out.pdf picture");
    let pictures =
        (0..).map_while(|it| std::fs::read(folder.join(format!("picture-{it:03}.png"))).ok());
    found.extend(pictures.map(|it| in_picture(folder, &it)));
    found
}

fn assert_nothing_is_found(name: &str, area: [f32; 4]) {
    let portal = Portal::configured(|config| {
        use_key(config, &KEY);
        config.programs.ocr = ProgramNames::default().ocr;
    });
    let folder = portal.folder.path();
    make_sources(folder);
    let original = std::fs::read(folder.join(name)).unwrap();
    let (code, _) = portal.hold_file(name, original);
    portal.run(JobKind::ReadPage);
    portal.catch_up();
    let (case, record) = (portal.grant(&code), id(&code));
    portal.change_access("authority", &code, json!({ "published": true })).is(200);
    let copy = |kind: &str| portal.copy(kind, &[&code]);
    let is_picture = |bytes: &[u8]| !bytes.starts_with(b"%PDF");
    let read = |bytes: &[u8]| {
        if is_picture(bytes) { in_picture(folder, bytes) } else { in_pdf(folder, bytes) }
    };
    // The tools do find it before, and whatever is kept ready from then must not be served after.
    for before in [copy("plain").first_file(), case.page(&code, 1).body] {
        let found = read(&before);
        assert!(COVERED.iter().all(|it| found.contains(it)), "{name}: {found:.300}");
    }
    case.page(&code, "1/iiif/full/max/0/default.jpg").is(200);
    assert_eq!(portal.search(COVERED[0])["total"], 1);

    redact(&portal, "archivist", &code, json!({ "page": 1, "area": area })).is(201);
    portal.catch_up();
    let certified = copy("certified").first_file();
    let paper = copy("paper");
    let signer = json!({ "place": "Vân Khê", "post": "Giám đốc", "signer": "Lê Văn Ký" });
    let visitor =
        |rest: &str| portal.anonymous().get(&format!("/iiif/{record}/{rest}")).is(200).body;
    let outputs = [
        ("plain copy", read(&copy("plain").first_file())),
        ("certified copy", read(&certified)),
        ("paper copy", read(&paper.download_as("archivist")[0].1)),
        (
            "conversion",
            read(
                &paper
                    .post("archivist", &format!("records/{record}/converted"), signer)
                    .is(200)
                    .body,
            ),
        ),
        ("page", read(&case.page(&code, 1).is(200).body)),
        ("tile", read(&case.page(&code, "1/iiif/full/max/0/default.jpg").is(200).body)),
        ("published page", read(&visitor("1"))),
        ("published tile", read(&visitor("1/iiif/full/max/0/default.jpg"))),
        ("snippet", portal.search(SHOWN).to_string()),
    ];
    for (output, found) in outputs {
        assert!(found.contains(SHOWN), "the {output} of {name} lacks what is not covered");
        assert!(COVERED.iter().all(|it| !found.contains(it)), "the {output} of {name} has it");
    }
    assert!(COVERED.iter().all(|it| portal.search(it)["total"] == 0));
    portal.save("certified.pdf", &certified);
    let verdicts = verapdf(folder, &["certified.pdf".into()]);
    assert!(verdicts.len() == 1 && verdicts[0].ends_with(" valid"), "{verdicts:?}");
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn nothing_is_found_of_a_born_digital_page() {
    assert_nothing_is_found("digital.pdf", LINE);
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn nothing_is_found_of_a_scan_with_a_text_layer() {
    assert_nothing_is_found("layered.pdf", LINE);
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn nothing_is_found_of_a_rotated_page() {
    assert_nothing_is_found("turned.pdf", TURNED_LINE);
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn nothing_is_found_of_a_tiff() {
    assert_nothing_is_found("scan.tif", LINE);
}
