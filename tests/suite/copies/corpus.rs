//! Copies of real documents, drawn by poppler and judged by outside programs. They are left in
//! `target/tmp/copies/` to be looked at.

use std::path::Path;

use image::RgbImage;

use crate::copies::validators::judge_dip;
use crate::ingest::corpus::corpus;
use crate::support::copies::*;
use crate::support::outside::*;
use crate::support::*;

fn hold(name: &str) -> (Portal, Vec<u8>) {
    let (portal, original) =
        (Portal::with_key(), std::fs::read(corpus(&format!("pdf/{name}"))).unwrap());
    portal.import(&Pack::alone(
        "P1.L1",
        Doc::of_file("Văn bản", name, original.clone()).with("mode", "01"),
    ));
    portal.save("ca.pem", KEY.authority.as_bytes());
    portal.save("original.pdf", &original);
    (portal, original)
}

fn poppler(folder: &Path, file: &str, page: usize) -> RgbImage {
    run(folder, &format!("pdftoppm -cropbox -r 110 -f {page} -singlefile -png {file} page"));
    image::open(folder.join("page.png")).unwrap().into_rgb8()
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the judges that scripts/test installs"]
fn every_real_pdf_yields_all_three_copies() {
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join("copies");
    std::fs::create_dir_all(&kept).unwrap();
    let names = corpus("pdf")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".pdf")).collect();
    assert!(names.len() >= 10);
    for name in names {
        let (portal, _) = hold(&name);
        let (folder, dip) = (portal.folder.path(), portal.copy("dip", &[ALONE]).first_file());
        judge_dip(&portal, &dip);
        crate::ingest::corpus::validate(
            folder,
            "all-mets.xsd",
            "METS.xml METS_rep1.xml PREMIS.xml PREMIS_rep1.xml",
        );

        let copies =
            ["plain", "certified"].map(|kind| (kind, portal.copy(kind, &[ALONE]).first_file()));
        for (kind, pdf) in copies.into_iter().chain([("certificate", certificates(&dip).remove(0))])
        {
            std::fs::write(kept.join(format!("{kind}-{name}")), &pdf).unwrap();
            portal.save("copy.pdf", &pdf);
            run(folder, "qpdf --check --warning-exit-0 copy.pdf");
            assert_eq!(
                pdf.windows(10).filter(|window| window == b"/ByteRange").count() == 0,
                kind == "plain",
                "{name}"
            );
            if kind != "plain" {
                assert_eq!(pyhanko(folder, "copy.pdf").matches("judged").count(), 1, "{name}");
            }
            if name == "made-noembed.pdf" && kind != "certificate" {
                // Its font has a stand-in, which is not poppler's own.
                assert!(run(folder, "pdftotext copy.pdf -").contains("Cộng hòa xã hội chủ nghĩa"));
            } else if kind != "certificate" {
                // Whatever the first page showed, seals included, it still shows.
                let (before, after) =
                    (poppler(folder, "original.pdf", 1), poppler(folder, "copy.pdf", 1));
                let shifted = |down| {
                    image::imageops::crop_imm(&after, 0, down, before.width(), before.height())
                        .to_image()
                };
                // Only a slip of paper grows by strips.
                let grown = after.height() - before.height();
                assert!(grown == 0 || before.height() < 300, "{name}");
                assert!(
                    (0..=grown).any(|down| added_ink(&shifted(down), &before, 0.0..0.96).is_none()),
                    "{name}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the judges that scripts/test installs"]
fn the_marks_are_right_on_every_page_of_odd_geometry() {
    let (portal, original) = hold("geometry.pdf");
    let (folder, pages) = (portal.folder.path(), portal.text_of(&original).len());
    portal.save("whole.pdf", &portal.copy("plain", &[ALONE]).first_file());
    for page in 1..=pages {
        let before = poppler(folder, "original.pdf", page);
        assert_stamped(&before, &poppler(folder, "whole.pdf", page), page == 1);
        for kind in ["plain", "certified"] {
            let order = json!({ "copy_type": kind, "pages": { id(ALONE): page.to_string() } });
            portal.save("one.pdf", &portal.order_with(order, &[ALONE]).fulfil().first_file());
            assert_stamped(&before, &poppler(folder, "one.pdf", 1), true);
        }
    }
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the judges that scripts/test installs"]
fn the_original_comes_out_of_its_certificate_with_its_signatures() {
    let (portal, original) = hold("signed-23-times.pdf");
    let folder = portal.folder.path();
    portal.save("certificate.pdf", &certificates(&portal.copy("dip", &[ALONE]).first_file())[0]);
    run(folder, "pdfdetach -save 1 -o taken-out.pdf certificate.pdf");
    assert!(std::fs::read(folder.join("taken-out.pdf")).unwrap() == original);
    let signatures = |file: &str| {
        run(folder, &format!("pdfsig -nocert -no-ocsp {file}"))
            .matches("Signature is Valid")
            .count()
    };
    assert!(
        signatures("original.pdf") > 20
            && signatures("taken-out.pdf") == signatures("original.pdf")
    );
}
