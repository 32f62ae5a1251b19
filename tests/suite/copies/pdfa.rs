//! What PDF/A asks of the fonts that the portal embeds.

use lopdf::{Document, Object};
use skrifa::FontRef;
use skrifa::raw::TableProvider;

use crate::support::copies::certificates;
use crate::support::*;

/// ISO 19005-2, 6.2.11.4.2: a CIDSet lists every glyph of its font. Returns how many fonts have one.
fn assert_cid_sets_are_whole(pdf: &[u8]) -> usize {
    let document = Document::load_mem(pdf).unwrap();
    let content = |object: &Object| {
        let stream = document.dereference(object).unwrap().1.as_stream().unwrap();
        stream.decompressed_content().unwrap_or_else(|_| stream.content.clone())
    };
    let descriptors =
        document.objects.values().filter_map(|it| it.as_dict().ok()).filter(|it| it.has(b"CIDSet"));
    let check = |descriptor: &&lopdf::Dictionary| {
        let listed: u32 =
            content(descriptor.get(b"CIDSet").unwrap()).iter().map(|it| it.count_ones()).sum();
        let font = content(descriptor.get(b"FontFile2").unwrap());
        assert_eq!(listed, u32::from(FontRef::new(&font).unwrap().maxp().unwrap().num_glyphs()));
    };
    descriptors.inspect(check).count()
}

#[test]
fn each_font_lists_the_glyphs_that_accented_letters_are_made_of() {
    let portal = Portal::with_key().stock();
    let mut made = certificates(&portal.copy("dip", &[OPEN]).first_file());
    made.extend(["plain", "certified"].map(|kind| portal.copy(kind, &[OPEN]).first_file()));
    for pdf in made {
        assert!(assert_cid_sets_are_whole(&pdf) > 0);
    }
}

/// A valid PDF/A-3b file with Vietnamese text, whose two pages are halves of one sheet.
fn spread(certificate: &[u8]) -> Vec<u8> {
    let mut document = Document::load_mem(certificate).unwrap();
    let first = document.page_iter().next().unwrap();
    let mut second = document.get_dictionary(first).unwrap().clone();
    second.set("CropBox", [0, 0, 595, 400].map(Object::from).to_vec());
    let (tree, second) =
        (second.get(b"Parent").unwrap().as_reference().unwrap(), document.add_object(second));
    let tree = document.get_dictionary_mut(tree).unwrap();
    tree.set("Kids", vec![first.into(), second.into()]);
    tree.set("Count", 2);
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn verapdf_accepts_every_kind_of_pdf_that_claims_pdfa() {
    let portal = Portal::with_key().stock();
    let folder = portal.folder.path();
    let certificate = certificates(&portal.copy("dip", &[OPEN]).first_file()).remove(0);
    let mut sources = vec![
        ("a.png", files::picture(image::ImageFormat::Png, [9, 99, 199])),
        ("a.tif", files::tiff(&[40, 200])),
    ];
    sources.push(("a.jpg", files::picture(image::ImageFormat::Jpeg, [9; 3])));
    portal.save("a.html", "<meta charset=utf-8><p>Quyết định thành lập".as_bytes());
    let profile = url::Url::from_file_path(folder.join("profile")).unwrap();
    for part in 1..=3 {
        let filter = format!(
            r#"pdf:writer_web_pdf_Export:{{"SelectPdfVersion":{{"type":"long","value":"{part}"}}}}"#
        );
        outside::run(
            folder,
            &format!(
                "soffice -env:UserInstallation={profile} --headless --convert-to {filter} a.html"
            ),
        );
        sources.push(("a.pdf", std::fs::read(folder.join("a.pdf")).unwrap()));
    }
    let mut made = vec![certificate.clone(), crate::requests::information::a_result()];
    for (name, bytes) in sources {
        let (code, _) = portal.hold_file(name, bytes);
        let kinds =
            if name == "a.pdf" { &["certified", "plain", "paper"][..] } else { &["certified"] };
        let who = |kind: &str| if kind == "paper" { "archivist" } else { "reader" };
        made.extend(
            kinds.iter().map(|kind| portal.copy(kind, &[&code]).download_as(who(kind)).remove(0).1),
        );
    }
    let (code, _) = portal.hold_file("a.pdf", spread(&certificate));
    let half = json!({ "copy_type": "certified", "pages": { id(&code): "2" } });
    made.push(portal.order_with(half, &[&code]).fulfil().first_file());
    // The judge can fail.
    let mut spoilt = certificate;
    spoilt[memchr::memmem::find(&made[0], b"/OutputIntents").unwrap() + 1] = b'X';
    made.push(spoilt);

    let names: Vec<String> = (0..made.len()).map(|it| format!("{it}.pdf")).collect();
    names.iter().zip(&made).for_each(|(name, pdf)| drop(portal.save(name, pdf)));
    let verdicts = outside::verapdf(folder, &names);
    let claims: Vec<&str> =
        verdicts.iter().filter_map(|it| it.strip_suffix(" valid")?.split(' ').nth(1)).collect();
    assert_eq!(claims.concat(), "3B3B3B3B3B1B1B1B2B2B2B3B3B3B3B", "{verdicts:#?}");
}
