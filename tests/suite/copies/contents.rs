//! What is in a copy, and what is not.

use image::{ImageFormat, RgbImage};
use lopdf::{Document, Object, Stream, dictionary};

use crate::support::copies::*;
use crate::support::*;

fn draw(pdf: &[u8]) -> RgbImage {
    phongdoc::formats::media::draw_pdf(pdf.to_vec(), 1400).unwrap()
}

fn copy_of(portal: &Portal, order: Value, name: &str, bytes: &[u8]) -> (String, Vec<u8>) {
    let code = format!("P.{}", &sha256(bytes));
    portal
        .import(&Pack::alone(&code, Doc::of_file("Tệp", name, bytes.to_vec()).with("mode", "01")));
    let (record, mut order) = (format!("{code}.0000001"), order);
    if let Some(pages) = order.as_object_mut().unwrap().remove("pages") {
        order["pages"] = json!({ id(&record): pages });
    }
    portal.order_with(order, &[&record]).fulfil().download().remove(0)
}

#[test]
fn text_stays_text_and_the_marks_can_be_extracted() {
    let portal = Portal::with_key().stock();
    for kind in ["plain", "certified"] {
        let case = portal.copy(kind, &[OPEN]);
        let pages = portal.text_of(&case.first_file());
        assert!(pages[0].contains("Hòa Bình") && pages[1].contains("zzcongkhai"));
        assert_eq!(
            pages.iter().map(|page| page.matches("BẢN SAO").count()).collect::<Vec<_>>(),
            [1, 0],
            "{kind}"
        );
        assert!(pages.iter().all(|page| page.contains("Lưu trữ lịch sử tỉnh Thử Nghiệm")
            && page.contains(&case.code_of_first_file())));
    }
}

#[test]
fn the_marks_are_upright_and_in_place_however_the_page_is_turned_cropped_or_left() {
    let portal = Portal::with_key();
    let crop = [100, 100, 500, 400].map(Object::from).to_vec();
    for (more, drawing) in [
        (dictionary! { "Rotate" => 90 }, ""),
        (dictionary! { "Rotate" => -90, "CropBox" => crop.clone() }, ""),
        (dictionary! { "Rotate" => 180, "CropBox" => crop }, ""),
        (dictionary! {}, "-1 0 0 1 595 0 cm q 2 0 0 2 0 0 cm q"),
    ] {
        let original = files::pdf_with(&["a"], more, drawing);
        for kind in ["plain", "certified"] {
            assert_stamped(
                &draw(&original),
                &draw(&copy_of(&portal, json!({ "copy_type": kind }), "a.pdf", &original).1),
                true,
            );
        }
    }
}

#[test]
fn the_mark_hides_nothing_when_the_corner_is_taken() {
    let portal = Portal::new();
    let plain = |drawing| {
        draw(
            &copy_of(
                &portal,
                json!({ "copy_type": "plain" }),
                "a.pdf",
                &files::pdf_with(&["a"], dictionary! {}, drawing),
            )
            .1,
        )
    };
    let is_red = |pixel: &&image::Rgb<u8>| pixel.0[0] > 200 && pixel.0[1] < 60;
    let signature = "1 0 0 rg 480 815 110 22 re f";
    let (original, moved) =
        (draw(&files::pdf_with(&["a"], dictionary! {}, signature)), plain(signature));
    assert_stamped(&original, &moved, true);
    assert_eq!(moved.pixels().filter(is_red).count(), original.pixels().filter(is_red).count());

    let grown = plain("1 0 0 rg 0 600 595 242 re f");
    let first_red_row = grown.rows().position(|mut row| row.any(|pixel| is_red(&pixel))).unwrap();
    let [left, _, _, bottom] =
        added_ink(&RgbImage::new(0, 0), &grown, 0.0..first_red_row as f32 / 1410.0).unwrap();
    assert!(left > 0.8 && bottom < 0.03 && first_red_row > 30);
}

/// Three pages that share one list of images, with a script, an embedded file, an outline and a seal.
fn laden_pdf() -> Vec<u8> {
    let mut document = Document::load_mem(&files::pdf(&["mot", "hai", "ba"])).unwrap();
    let pages: Vec<_> = document.page_iter().collect();
    let area = || [0, 0, 100, 100].map(Object::from).to_vec();
    let mut add = |about: lopdf::Dictionary, content: &str| {
        document.add_object(Stream::new(about, content.into()))
    };
    let forms: lopdf::Dictionary = (0..3)
        .map(|n| {
            (
                format!("X{n}"),
                Object::from(add(
                    dictionary! { "Subtype" => "Form", "BBox" => area() },
                    &format!("% zzscan{n}\n"),
                )),
            )
        })
        .collect();
    let seal = add(dictionary! { "BBox" => area() }, "1 0 0 rg 0 0 100 100 re f");
    let file = dictionary! { "F" => Object::string_literal("a"), "EF" => dictionary! { "F" => add(dictionary! {}, "zzembedded") } };
    let xmp = add(
        dictionary! {},
        "<pdfaid:part>1</pdfaid:part><pdfaid:conformance>A</pdfaid:conformance><xmp:Thumbnails>zzthumb</xmp:Thumbnails>",
    );
    let script = dictionary! { "S" => "JavaScript", "JS" => Object::string_literal("zzscript") };
    let signature =
        dictionary! { "Type" => "Sig", "Contents" => Object::string_literal("zzsignature") };
    let place = [200, 300, 300, 400].map(Object::from).to_vec();
    let widget = document.add_object(dictionary! { "Subtype" => "Widget", "FT" => "Sig", "V" => signature, "Rect" => place, "AP" => dictionary! { "N" => seal } });
    let link = dictionary! { "Subtype" => "Link", "Rect" => area(), "Dest" => vec![pages[0].into()], "A" => script.clone() };
    for (n, id) in pages.iter().enumerate() {
        document.add_page_contents(*id, format!(" /X{n} Do").into_bytes()).unwrap();
        let page = document.get_dictionary_mut(*id).unwrap();
        page.get_mut(b"Resources").unwrap().as_dict_mut().unwrap().set("XObject", forms.clone());
        page.extend(&dictionary! { "AA" => dictionary! { "O" => script.clone() }, "Annots" => vec![widget.into(), link.clone().into()] });
    }
    document.catalog_mut().unwrap().extend(&dictionary! {
        "OpenAction" => script, "AF" => vec![file.into()], "AcroForm" => dictionary! { "Fields" => vec![widget.into()] },
        "Outlines" => dictionary! { "Title" => Object::string_literal("zzoutline") }, "Metadata" => xmp,
        "OutputIntents" => vec![dictionary! { "S" => "GTS_PDFA1" }.into()],
    });
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

#[test]
fn signatures_scripts_files_and_other_pages_are_left_out_but_a_seal_still_shows() {
    let portal = Portal::with_key();
    let original = laden_pdf();
    let gone = [
        "zzscan0",
        "zzscan2",
        "zzembedded",
        "zzscript",
        "zzsignature",
        "zzoutline",
        "zzthumb",
        "conformance>A",
    ];
    assert!(gone.iter().all(|word| holds(&everything_in(&original), word)));
    for kind in ["plain", "certified"] {
        let (_, copy) =
            copy_of(&portal, json!({ "copy_type": kind, "pages": "2" }), "a.pdf", &original);
        let everything = everything_in(&copy);
        assert_eq!(gone.iter().find(|word| holds(&everything, word)), None);
        assert_eq!(
            ["zzscan1", "conformance>B", "GTS_PDFA1", "CIDSet"]
                .iter()
                .find(|word| !holds(&everything, word)),
            None
        );
        let text = portal.text_of(&copy);
        assert!(text.len() == 1 && text[0].starts_with("hai"));
        assert_eq!(draw(&copy).get_pixel(415, 818).0, [255, 0, 0]);
    }
}

#[test]
fn a_picture_keeps_its_format_in_a_plain_copy_and_becomes_a_signed_pdf_in_a_certified_one() {
    let portal = Portal::with_key();
    let blank = RgbImage::new(0, 0);
    for (format, extension) in
        [(ImageFormat::Jpeg, "jpg"), (ImageFormat::Png, "png"), (ImageFormat::Gif, "gif")]
    {
        let original = files::picture(format, [150, 200, 250]);
        let (name, plain) = copy_of(&portal, json!({ "copy_type": "plain" }), "anh", &original);
        assert!(name.ends_with(extension) && image::guess_format(&plain).unwrap() == format);
        assert_stamped(&blank, &image::load_from_memory(&plain).unwrap().into_rgb8(), true);

        let (name, certified) =
            copy_of(&portal, json!({ "copy_type": "certified" }), "anh", &original);
        portal.verify_offline(&name, &certified, &KEY.authority).unwrap();
        assert_stamped(&blank, &draw(&certified), true);
    }

    let (_, tiff) = copy_of(
        &portal,
        json!({ "copy_type": "plain", "pages": "2-3" }),
        "a.tif",
        &files::tiff(&[140, 160, 180]),
    );
    let mut reader = tiff::decoder::Decoder::new(std::io::Cursor::new(tiff)).unwrap();
    for (shade, is_first) in [(160, true), (180, false)] {
        reader.seek_to_image(usize::from(!is_first)).unwrap();
        let ((width, height), tiff::decoder::DecodingResult::U8(samples)) =
            (reader.dimensions().unwrap(), reader.read_image().unwrap())
        else {
            panic!()
        };
        let page =
            image::DynamicImage::from(image::GrayImage::from_raw(width, height, samples).unwrap())
                .into_rgb8();
        assert_eq!(page.get_pixel(300, 450).0[0], shade);
        assert_stamped(&blank, &page, is_first);
    }
    assert!(!reader.more_images());
}

#[test]
fn a_dip_holds_each_original_unchanged_beside_and_inside_a_certificate_with_the_eleven_fields() {
    let portal = Portal::with_key();
    let (original, attachment) = (files::pdf(&["a"]), b"anything at all".to_vec());
    let title = format!("Sắc phong 漢 <&> {}", "rất dài ".repeat(150));
    let document = Doc::of_file(&title, "Quyết định 01+02 #1 100%.pdf", original.clone())
        .attach("a.bin", attachment.clone());
    let documents = [
        document.with("typeName", "02").with("codeNumber", "15"),
        Doc::of_file("Hai", "A.bin", b"other".to_vec()),
    ];
    portal.import(&Pack::dossier("P.1", "Hồ sơ", "01", &documents));
    let case = portal
        .order_with(
            json!({ "copy_type": "dip", "copies": 2, "purpose_text": "Nộp tòa án" }),
            &["P.1"],
        )
        .fulfil();
    let (dip, code) = (case.first_file(), case.code_of_first_file());

    let files = unzip(&dip);
    let data = |name: &str| &files[&format!("representations/rep1/data/{name}")];
    assert_eq!(
        [data("Quyết định 01+02 #1 100%.pdf"), data("a.bin"), data("A (2).bin")],
        [&original, &attachment, &b"other".to_vec()]
    );
    assert!(holds(&files["representations/rep1/METS.xml"], "%2001%2B02%20%231%20100%25.pdf"));

    let certificate = data("P.1.0000001_xac-thuc.pdf");
    let text = portal.text_of(certificate).join(" ").replace('\n', " ");
    for fact in [
        &format!("Mã xác thực lưu trữ: {code}"),
        "Tên lưu trữ lịch sử: Lưu trữ lịch sử tỉnh Thử Nghiệm",
        "Người nhận: reader Số định danh",
        "Mã lưu trữ của tài liệu gốc: P.1.0000001",
        "Số và ký hiệu: 15",
        "Tên loại tài liệu: Quyết định",
        "Trích yếu nội dung: Sắc phong [U+6F22] <&>",
        "Mục đích sử dụng: Cá nhân: Nộp tòa án",
        "Ngày cấp: 01/03/2027",
        "Thời hạn sử dụng: Đến hết ngày 28/08/2027",
        "Số lượng bản: 02",
        "BẢN SAO",
        &sha256(&original),
    ] {
        assert!(text.contains(fact), "{fact} is not in {text}");
    }
    assert_eq!(text.matches("dài").count(), 150);
    let document = Document::load_mem(certificate).unwrap();
    let embedded = document
        .objects
        .values()
        .filter_map(|it| it.as_stream().ok())
        .filter(|it| it.dict.has_type(b"EmbeddedFile"));
    assert_eq!(embedded.map(|it| it.content.clone()).collect::<Vec<_>>(), [original, attachment]);
    assert!(holds(certificate, "<pdfaid:part>3") && certificate.len() < 150_000);
}

fn changed(pdf: &[u8], change: impl FnOnce(&mut Document, Vec<lopdf::ObjectId>)) -> Vec<u8> {
    let (mut document, mut bytes) = (Document::load_mem(pdf).unwrap(), Vec::new());
    let pages = document.page_iter().collect();
    change(&mut document, pages);
    document.save_to(&mut bytes).unwrap();
    bytes
}

#[test]
fn unusual_pages_are_copied_whole_and_alone() {
    let portal = Portal::new();
    let first_page = |pdf: &[u8]| {
        copy_of(&portal, json!({ "copy_type": "plain", "pages": "1" }), "a.pdf", pdf).1
    };

    let indirect_filter = changed(
        &files::pdf_with(&["mot", "hai"], dictionary! {}, &" ".repeat(500)),
        |document, pages| {
            document.compress();
            let (filter, content) = (
                document.add_object(Object::from("FlateDecode")),
                document.get_page_contents(pages[0])[0],
            );
            document
                .get_object_mut(content)
                .unwrap()
                .as_stream_mut()
                .unwrap()
                .dict
                .set("Filter", filter);
        },
    );
    assert!(portal.text_of(&first_page(&indirect_filter))[0].starts_with("mot"));

    let spread = changed(
        &files::pdf_with(&["a", "a"], dictionary! {}, "1 0 0 rg 100 400 50 50 re f % zzright"),
        |document, pages| {
            let content = document.get_page_contents(pages[0])[0];
            for (page, left) in pages.into_iter().zip([0, 297]) {
                let half = [left, 0, left + 297, 842].map(Object::from).to_vec();
                let page = document.get_dictionary_mut(page).unwrap();
                page.set("Contents", content);
                page.set("CropBox", half);
            }
        },
    );
    let half = first_page(&spread);
    assert_eq!(
        (holds(&everything_in(&half), "zzright"), draw(&half).get_pixel(208, 693).0),
        (false, [255, 0, 0])
    );

    let field = dictionary! { "Subtype" => "Widget", "V" => Object::string_literal("zzfilled") };
    let copy = everything_in(&first_page(&files::pdf_with(
        &["a", "b"],
        dictionary! { "Annots" => vec![field.into()] },
        "",
    )));
    assert!(holds(&copy, "zzfilled") && holds(&copy, "FreeText") && !holds(&copy, "Widget"));
}

#[test]
fn a_dip_names_attachments_the_research_topic_and_who_pays_in_full() {
    let portal = Portal::with_key();
    let document =
        Doc::new("Tờ trình", "01", "Nội dung").attach("phu-luc.pdf", files::pdf(&["Phụ lục"]));
    portal.import(&Pack::dossier("K.01", "Hồ sơ", "01", &[document]));
    let order = json!({ "copy_type": "dip", "research_topic": "Đê & điều" });
    let dip = unzip(&portal.order_with(order, &["K.01"]).fulfil().first_file());
    let xml = |name: &str, attribute| -> Vec<String> {
        let all = dip.iter().filter(|(path, _)| path.ends_with(".xml"));
        all.flat_map(|(_, bytes)| in_xml(std::str::from_utf8(bytes).unwrap(), name, attribute))
            .collect()
    };
    assert!(xml("div", Some("LABEL")).contains(&"AttachmentFile".to_owned()));
    assert_eq!([xml("researchTopic", None), xml("feeObjectType", None)], [["Đê & điều"], ["10"]]);
}
