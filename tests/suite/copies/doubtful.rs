//! What cannot be copied is known before a fee, and what may be wrong is not signed unseen.

use lopdf::{Dictionary, Object, Stream, dictionary};
use phongdoc::formats::media;
use phongdoc::infra::queue::JobKind;

use super::old_fonts::{font, in_fonts, with_office};
use crate::support::copies::*;
use crate::support::*;

fn flaws(case: &Case, who: &str) -> Value {
    case.portal.api(who).get(&format!("{}/flaws", case.path)).is(200).json()
}

fn queue(portal: &Portal, name: &str) -> Vec<String> {
    column(
        &portal.api("archivist").get(&format!("/api/v1/desk/requests?queue={name}")).json()["entries"],
        "code",
    )
}

/// Its second page has a compression that nobody reads.
fn half_readable_tiff() -> Vec<u8> {
    let mut tiff = files::tiff(&[40, 200]);
    let entry = memchr::memmem::rfind(&tiff, &[3, 1, 3, 0, 1, 0, 0, 0]).unwrap();
    tiff[entry + 8] = 99;
    tiff
}

fn with_undrawn_shape() -> Vec<u8> {
    in_fonts(&[(font("Arial", "WinAnsiEncoding"), b"Trang".to_vec())], |document, page| {
        let shape = dictionary! { "Subtype" => "Square", "Rect" => [50, 50, 200, 200].map(Object::from).to_vec() };
        document.get_dictionary_mut(page).unwrap().set("Annots", vec![shape.into()]);
    })
}

#[test]
fn a_page_whose_filter_has_a_short_name_is_copied() {
    let portal = Portal::with_key();
    let mut document =
        lopdf::Document::load_mem(&files::pdf(&[&"mot ".repeat(60), "hai"])).unwrap();
    document.compress();
    let streams = document.objects.values_mut().filter_map(|it| it.as_stream_mut().ok());
    assert!(
        streams.filter(|it| it.dict.has(b"Filter")).map(|it| it.dict.set("Filter", "Fl")).count()
            > 0
    );
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    let (code, _) = portal.hold_file("a.pdf", bytes);
    let case = portal
        .order_with(json!({ "copy_type": "certified", "pages": { id(&code): "1" } }), &[&code]);
    assert!(portal.text_of(&case.fulfil().first_file()).concat().contains("mot mot"));
}

#[test]
fn no_fee_is_asked_for_a_copy_that_cannot_be_made() {
    let portal = Portal::with_key().stock();
    let (code, warnings) = portal.hold_file("a.tif", half_readable_tiff());
    assert_eq!(warnings.len(), 1);
    for kind in ["plain", "certified"] {
        let case = portal.order(kind, &[&code]);
        assert!(
            case.decide("archivist", "approve", &[&code])
                .refused(409, "copy_impossible")
                .to_string()
                .contains("compression 99")
        );
        portal
            .api("archivist")
            .post("/api/v1/desk/approvals", json!({ "requests": [case.code] }))
            .refused(409, "copy_impossible");
        assert_eq!((case.due(), &flaws(&case, "reader")[0]["cannot_be_copied"]), (0, &json!(true)));
        case.decide("archivist", "refuse", &[&code]).is(200);
    }
    portal
        .order_with(json!({ "copy_type": "certified", "pages": { id(&code): "1" } }), &[&code])
        .fulfil()
        .first_file();

    let reading = portal.ask(&[&code]);
    portal.run(JobKind::TryFiles);
    assert_eq!(
        flaws(&reading, "reader")[0]["flaws"],
        json!([{ "kind": "unreadable", "pages": "2" }])
    );
    for who in ["reader", "archivist"] {
        assert!(
            portal
                .browser(who)
                .get(&format!("/requests/{}", reading.code))
                .text()
                .contains("Trang 2: không đọc được")
        );
    }
    portal.api(&portal.next_reader()).get(&format!("{}/flaws", reading.path)).is(404);
}

#[test]
fn each_kind_of_doubt_holds_the_copy() {
    let portal = Portal::with_key().stock();
    let noisy = image::RgbImage::from_fn(300, 300, |x, y| image::Rgb([(x * y) as u8; 3]));
    let mut cut_short = files::encode(noisy, image::ImageFormat::Jpeg);
    cut_short.truncate(cut_short.len() / 2);
    let unknown_letter = dictionary! { "Differences" => vec![65.into(), "uni4E2D".into()] };
    for (name, bytes, kind) in [
        ("a.pdf", with_undrawn_shape(), "incomplete"),
        ("b.jpg", cut_short, "incomplete"),
        (
            "c.pdf",
            in_fonts(&[(font("Arial", unknown_letter), b"AB".to_vec())], |_, _| {}),
            "missing_letters",
        ),
        (
            "d.pdf",
            in_fonts(&[(font("VPS-Times", "WinAnsiEncoding"), b"Vi\xcdt".to_vec())], |_, _| {}),
            "missing_letters",
        ),
        ("e.pdf", with_content_that_a_copy_loses(), "differs"),
        ("f.pdf", files::pdf_with(&["Trang"], dictionary! {}, "/Lost Do"), "incomplete"),
        ("g.pdf", with_content_cut_short(), "incomplete"),
        (
            "h.png",
            files::encode(image::RgbaImage::new(300, 200), image::ImageFormat::Png),
            "incomplete",
        ),
    ] {
        let case = portal.order("certified", &[&portal.hold_file(name, bytes).0]).approve_and_pay();
        assert_eq!(portal.make_copies().failed, 0);
        let found = &flaws(&case, "archivist")[0];
        assert_eq!(
            (&found["held"], &found["flaws"]),
            (&json!(true), &json!([{ "kind": kind, "pages": "1" }])),
            "{name}"
        );
        assert!(case.download().is_empty() && queue(&portal, "checking").contains(&case.code));
    }
}

fn with_content_cut_short() -> Vec<u8> {
    in_fonts(&[], |document, page| {
        let boxes: String = (0..900)
            .map(|it| format!("{} {} 5 5 re f\n", it * 37 % 500, 60 + it * 53 % 700))
            .collect();
        let mut content = lopdf::Stream::new(dictionary! {}, boxes.into_bytes());
        content.compress().unwrap();
        content.set_content(content.content[..content.content.len() / 2].to_vec());
        let content = document.add_object(content);
        document.get_dictionary_mut(page).unwrap().set("Contents", content);
    })
}

#[test]
fn what_a_page_does_not_show_holds_no_copy() {
    let portal = Portal::with_key();
    let pdf = in_fonts(&[(font("VPS-Times", "WinAnsiEncoding"), Vec::new())], |document, page| {
        let content = document.add_object(lopdf::Stream::new(
            dictionary! {},
            b"99 99 99 99 re f BT 3 Tr /F0 9 Tf (an) Tj ET".to_vec(),
        ));
        let shape = dictionary! { "Subtype" => "Square", "Rect" => [9, 9, 50, 50].map(Object::from).to_vec(), "Border" => vec![0.into(); 3] };
        document.get_dictionary_mut(page).unwrap().set("Contents", content);
        document.get_dictionary_mut(page).unwrap().set("Annots", vec![shape.into()]);
    });
    assert_eq!(
        flaws(&portal.copy("certified", &[&portal.hold_file("a.pdf", pdf).0]), "reader"),
        json!([])
    );
}

/// Copies leave attached files out, and with them the icon that shows one.
fn with_content_that_a_copy_loses() -> Vec<u8> {
    in_fonts(&[], |document, page| {
        let area = [0, 0, 90, 90].map(Object::from).to_vec();
        let icon = document.add_object(lopdf::Stream::new(
            dictionary! { "Subtype" => "Form", "BBox" => area.clone() },
            b"9 9 40 40 re f".to_vec(),
        ));
        let clip = dictionary! { "Subtype" => "FileAttachment", "Rect" => area, "AP" => dictionary! { "N" => icon } };
        document.get_dictionary_mut(page).unwrap().set("Annots", vec![clip.into()]);
    })
}

#[test]
fn an_archivist_looks_at_a_held_copy_and_has_it_signed_or_refunded() {
    let portal = Portal::with_key().stock();
    let (code, _) = portal.hold_file("a.pdf", with_undrawn_shape());
    let [accepted, declined] =
        [(); 2].map(|()| portal.order("certified", &[&code]).approve_and_pay());
    let held = format!("records/{}/held-copy", id(&code));
    portal.api("archivist").get(&format!("{}/{held}", accepted.path)).refused(409, "wrong_state");
    portal.make_copies();

    for who in ["reader", "authority", "admin"] {
        assert!(portal.api(who).get(&format!("{}/{held}", accepted.path)).status >= 403);
        assert!(accepted.post(who, &held, json!({ "faithful": true })).status >= 403);
    }
    let draft = portal.api("archivist").get(&format!("{}/{held}", accepted.path)).is(200).body;
    assert!(portal.text_of(&draft).concat().contains("BẢN NHÁP") && !holds(&draft, "/ByteRange"));
    portal
        .api("archivist")
        .get(&format!("{}/records/{}/preview/1", accepted.path, id(&code)))
        .is(200);
    accepted.post("archivist", &held, json!({ "faithful": true, "version": "old" })).is(409);
    let (page, address) =
        (format!("/requests/{}", accepted.code), format!("/requests/{}/{held}", accepted.code));
    let browser = portal.browser("archivist");
    let fields = hidden_fields(&browser.get(&page).text(), &address).unwrap();
    let version = fields.iter().find(|it| it.0 == "version").unwrap();
    browser.form(&address, &[("faithful", "true"), ("version", &version.1)]).is(303);
    declined.post("archivist", &held, json!({ "faithful": false })).is(200);
    portal.make_copies();

    portal.verify_offline("a.pdf", &accepted.first_file(), &KEY.authority).unwrap();
    assert_eq!(
        (queue(&portal, "checking"), queue(&portal, "pending")),
        (vec![], vec![declined.code.clone()])
    );
    declined.decide("archivist", "refuse", &[&code]).is(200);
    assert!(declined.download().is_empty());
    assert_eq!(declined.view()["invoices"][0]["refund_due"], 22_000);
}

#[test]
fn a_held_copy_is_made_once_its_file_is_corrected() {
    let portal = Portal::with_key().stock();
    let pack = |bytes| Pack::alone("P.1", Doc::of_file("Tệp", "a.pdf", bytes).with("mode", "01"));
    portal.import(&pack(with_undrawn_shape()));
    let case = portal.order("certified", &["P.1.0000001"]).approve_and_pay();
    portal.make_copies();
    let options = phongdoc::services::ingest::Options { replace: true, ..Default::default() };
    portal.import_with(&pack(files::pdf(&["lanh lan"])).zip(portal.folder.path()), options);
    portal.make_copies();
    assert!(
        portal.text_of(&case.first_file()).concat().contains("lanh lan")
            && queue(&portal, "checking").is_empty()
    );
}

#[test]
fn a_file_that_could_not_be_read_is_tried_again() {
    let portal = Portal::with_key().stock();
    let document = Doc::of_file("Tệp", "a.pdf", files::pdf(&["zzmot", "zzhai"]))
        .attach("b.pdf", files::pdf(&["zzba"]));
    portal.import(&Pack::alone("P.1", document.with("mode", "01")));
    let (code, record) = ("P.1.0000001", id("P.1.0000001"));
    // As it would be stored had its first file timed out.
    portal.sql(&format!("UPDATE files SET pages = 0, fault = 'reading it took more than 60 s' WHERE record_id = '{record}' AND position = 0"));
    portal.sql(&format!("DELETE FROM page_texts WHERE record_id = '{record}' AND page < 3"));
    portal.sql(&format!("UPDATE page_texts SET page = 1 WHERE record_id = '{record}'"));
    portal.sql(&format!("UPDATE records SET pages = 1 WHERE id = '{record}'"));

    let runs = (0..5).map(|_| {
        portal.sweep();
        let done = portal.run(JobKind::RetryFiles).done;
        portal.wait(7 * 3600);
        done
    });
    // The damaged file of the stock is given up after three tries.
    assert_eq!(runs.collect::<Vec<_>>(), [1, 1, 1, 0, 0]);
    assert_eq!(
        (&portal.record(code)["page_count"], &portal.search("zzhai")["total"]),
        (&json!(3), &json!(1))
    );
    let case = portal.grant(code);
    let found =
        portal.api("reader").get(&format!("{}/records/{record}/search?q=zzba", case.path)).json();
    assert_eq!(found["pages"], json!([3]));
}

#[test]
fn a_file_that_is_replaced_by_one_that_cannot_be_copied_costs_the_reader_nothing() {
    let (portal, code) = (Portal::with_key().stock(), "P.1.0000001");
    let pack = |bytes| Pack::alone("P.1", Doc::of_file("Tệp", "a.tif", bytes).with("mode", "01"));
    portal.import(&pack(files::tiff(&[1, 2])));
    let (unpaid, paid) =
        (portal.order("plain", &[code]), portal.order("plain", &[code]).approve_and_pay());
    unpaid.approve(&[code]);
    let options = phongdoc::services::ingest::Options { replace: true, ..Default::default() };
    portal.import_with(&pack(half_readable_tiff()).zip(portal.folder.path()), options);
    portal.run(JobKind::TryFiles);
    portal.make_copies();
    assert_eq!((unpaid.due(), queue(&portal, "pending")), (0, vec![unpaid.code.clone()]));
    assert_eq!(queue(&portal, "checking"), [paid.code.as_str()]);
    paid.post(
        "archivist",
        &format!("records/{}/held-copy", id(code)),
        json!({ "faithful": false }),
    )
    .is(200);
    paid.decide("archivist", "refuse", &[code]).is(200);
    assert_eq!(paid.view()["invoices"][0]["refund_due"], 4000);
}

/// The kind of flaw for which a file's certified copy is held, or nothing if it is signed.
fn held_for(portal: &Portal, name: &str, bytes: Vec<u8>) -> String {
    let case = portal.order("certified", &[&portal.hold_file(name, bytes).0]).approve_and_pay();
    assert_eq!(portal.make_copies().failed, 0);
    let found = flaws(&case, "archivist");
    let kind = found[0]["flaws"][0]["kind"].as_str().unwrap_or_default().to_owned();
    assert_eq!(
        (found[0]["held"] == true, case.download().is_empty()),
        (!kind.is_empty(), !kind.is_empty()),
        "{name}"
    );
    kind
}

const SIDE: u16 = 160;

fn jpeg(set: impl FnOnce(&mut jpeg_encoder::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let (mut bytes, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
    let grain = |x: u32, y: u32| image::Rgb([x, y, 90].map(|it| it as u8 + random.u8(..60)));
    let picture = image::RgbImage::from_fn(SIDE.into(), SIDE.into(), grain);
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 85);
    set(&mut encoder);
    encoder.encode(&picture, SIDE, SIDE, jpeg_encoder::ColorType::Rgb).unwrap();
    bytes
}

fn in_pdf(data: Vec<u8>, filters: &[&str], is_inline: bool) -> Vec<u8> {
    in_fonts(&[], |document, page| {
        let head = format!("BI /W {SIDE} /H {SIDE} /BPC 8 /CS /RGB /F /DCT ID ");
        let drawing =
            if is_inline { [head.as_bytes(), &data, b"\nEI"].concat() } else { b"/Scan Do".into() };
        let content = [&b"300 0 0 300 99 99 cm "[..], &drawing].concat();
        let about = dictionary! {
            "Subtype" => "Image", "Width" => SIDE, "Height" => SIDE, "BitsPerComponent" => 8, "ColorSpace" => "DeviceRGB",
            "Filter" => filters.iter().copied().map(Object::from).collect::<Vec<_>>(),
        };
        let [scan, content] = [Stream::new(about, data), Stream::new(dictionary! {}, content)]
            .map(|it| document.add_object(it));
        let page = document.get_dictionary_mut(page).unwrap();
        page.set("Contents", content);
        page.set("Resources", dictionary! { "XObject" => dictionary! { "Scan" => scan } });
    })
}

/// As its one strip.
fn in_tiff(jpeg: &[u8], compression: u32) -> Vec<u8> {
    let (side, length) = (u32::from(SIDE), jpeg.len() as u32);
    let tags = [
        (256, side),
        (257, side),
        (258, 8),
        (259, compression),
        (262, 6),
        (273, 8),
        (277, 3),
        (279, length),
    ];
    let entries = tags.map(|(tag, value)| [tag | 4 << 16, 1, value].map(u32::to_le_bytes).concat());
    [b"II*\0", &(8 + length).to_le_bytes()[..], jpeg, &[8, 0], &entries.concat(), &[0; 4]].concat()
}

#[test]
fn damage_in_the_middle_of_a_jpeg_holds_the_copy_wherever_the_jpeg_lies() {
    let portal = Portal::with_key();
    let damaged = |jpeg: &[u8], lost: usize, instead: &[u8]| {
        let (before, after) = jpeg.split_at(jpeg.len() / 2);
        [before, instead, &after[lost..]].concat()
    };
    let deflated = |jpeg: &[u8]| {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
        std::io::Write::write_all(&mut encoder, jpeg).unwrap();
        encoder.finish().unwrap()
    };
    let plain = jpeg(|_| {});
    for (jpeg, kind) in [(plain.clone(), ""), (damaged(&plain, 512, &[]), "incomplete")] {
        for (name, bytes) in [
            ("a.jpg", jpeg.clone()),
            ("a.pdf", in_pdf(jpeg.clone(), &["DCTDecode"], false)),
            ("packed.pdf", in_pdf(deflated(&jpeg), &["FlateDecode", "DCTDecode"], false)),
            ("inline.pdf", in_pdf(jpeg.clone(), &["DCTDecode"], true)),
            ("a.tif", in_tiff(&jpeg, 7)),
            ("old.tif", in_tiff(&jpeg, 6)),
        ] {
            assert_eq!(held_for(&portal, name, bytes), kind, "{name}");
        }
    }
    let (progressive, restarted) =
        (jpeg(|it| it.set_progressive(true)), jpeg(|it| it.set_restart_interval(7)));
    let end = plain.len() - 2;
    for (name, bytes, kind) in [
        ("zeroed.jpg", damaged(&plain, 512, &[0; 512]), "incomplete"),
        ("lengthened.jpg", damaged(&plain, 0, &plain[end - 600..end - 100]), "incomplete"),
        ("progressive-cut.jpg", damaged(&progressive, 100, &[]), "incomplete"),
        ("restarted-cut.jpg", damaged(&restarted, 100, &[]), "incomplete"),
        ("progressive.jpg", progressive, ""),
        ("restarted.jpg", restarted, ""),
        ("padded.jpg", [&plain[..end], &[0; 9], &plain[end..], b"trailer"].concat(), ""),
    ] {
        assert_eq!(held_for(&portal, name, bytes), kind, "{name}");
    }
}

fn area() -> Vec<Object> {
    [200, 300, 400, 500].map(Object::from).to_vec()
}

#[test]
fn a_note_whose_text_is_not_on_the_page_holds_the_copy() {
    let portal = Portal::with_key();
    for (subtype, key, text, has_appearance, kind) in [
        ("Text", "Contents", "Đã hủy", false, "notes"),
        ("Text", "Contents", "Đã hủy", true, "notes"),
        ("Text", "RC", "<p>Đã hủy</p>", false, "notes"),
        ("Underline", "Contents", "Số này sai", true, "notes"),
        ("FileAttachment", "Contents", "", false, "notes"),
        ("Text", "Contents", "", false, ""),
        ("Link", "Contents", "Trang chủ", false, ""),
        ("Stamp", "Contents", "Đã duyệt", true, ""),
    ] {
        let pdf = in_fonts(&[], |document, page| {
            let mut note = dictionary! { "Subtype" => subtype, "Rect" => area(), key => lopdf::text_string(text) };
            if has_appearance {
                note.set("AP", square(document));
            }
            document.get_dictionary_mut(page).unwrap().set("Annots", vec![note.into()]);
        });
        assert_eq!(held_for(&portal, "a.pdf", pdf), kind, "{subtype} {key} {text}");
    }
}

/// An appearance that fills [`area`] with black.
fn square(document: &mut lopdf::Document) -> Dictionary {
    let form = dictionary! { "Subtype" => "Form", "BBox" => area() };
    dictionary! { "N" => document.add_object(Stream::new(form, b"200 300 200 200 re f".to_vec())) }
}

#[test]
fn a_stamp_shows_on_the_page_and_in_the_copy_only_if_its_layer_does() {
    let portal = Portal::with_key();
    for (case, shows) in [
        ("off", false),
        ("on", true),
        ("all start off", false),
        ("only printed", false),
        ("needs both", false),
        ("needs either", true),
        ("not on", false),
        ("not off", true),
    ] {
        let pdf = in_fonts(&[], |document, page| {
            let unviewed = dictionary! { "View" => dictionary! { "ViewState" => "OFF" } };
            let [on, off, printed] = [dictionary! {}, dictionary! {}, unviewed].map(|usage| {
                Object::from(document.add_object(dictionary! { "Type" => "OCG", "Usage" => usage }))
            });
            let both = vec![on.clone(), off.clone()];
            let member = |mut rule: Dictionary| {
                rule.set("Type", "OCMD");
                Object::from(rule)
            };
            let mut usual = dictionary! { "OFF" => vec![off.clone()] };
            let layer = match case {
                "off" => off,
                "on" => on,
                "all start off" => {
                    usual = dictionary! { "BaseState" => "OFF" };
                    on
                }
                "only printed" => {
                    let rule = dictionary! { "Event" => "View", "Category" => vec!["View".into()], "OCGs" => vec![printed.clone()] };
                    usual.set("AS", vec![rule.into()]);
                    printed.clone()
                }
                "needs both" => member(dictionary! { "OCGs" => both.clone(), "P" => "AllOn" }),
                "needs either" => member(dictionary! { "OCGs" => both.clone() }),
                "not on" => member(dictionary! { "VE" => vec!["Not".into(), on] }),
                _ => member(dictionary! { "VE" => vec!["Not".into(), off] }),
            };
            let stamp = dictionary! { "Subtype" => "Stamp", "Rect" => area(), "OC" => layer, "AP" => square(document) };
            document.get_dictionary_mut(page).unwrap().set("Annots", vec![stamp.into()]);
            let layers = dictionary! { "OCGs" => [both, vec![printed]].concat(), "D" => usual };
            document.catalog_mut().unwrap().set("OCProperties", layers);
        });
        let (code, _) = portal.hold_file("a.pdf", pdf);
        let is_black =
            |it: image::RgbImage| it.get_pixel(it.width() / 2, it.height() / 2).0[0] < 99;
        assert_eq!(is_black(portal.grant(&code).page(&code, 1).image()), shows, "{case}");
        let copy = portal.copy("certified", &[&code]).first_file();
        assert_eq!(is_black(media::draw_pdf(copy, 400).unwrap()), shows, "{case}");
    }
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn an_office_file_that_reads_the_clock_or_has_comments_is_not_certified_unseen() {
    use rust_xlsxwriter::{Format, Formula, Note, Workbook, Worksheet};
    let portal = with_office();
    let folder = portal.folder.path();
    let sheet = |fill: &dyn Fn(&mut Worksheet)| {
        let mut book = Workbook::new();
        fill(book.add_worksheet().write(1, 0, "Ngay").unwrap());
        book.save_to_buffer().unwrap()
    };
    let formula = |text: &str, font: &str| {
        let format = Format::new().set_font_name(font);
        sheet(&|it| {
            _ = it
                .write_formula_with_format(0, 0, Formula::new(text).set_result("2003"), &format)
                .unwrap()
        })
    };
    let rtf = |text: &str| format!("{{\\rtf1\\ansi {text} Ha Noi\\par}}").into_bytes();
    let field = |code: &str| format!("{{\\field{{\\*\\fldinst {code}}}{{\\fldrslt 01/02/2003}}}}");
    let today = field("DATE \\\\@ \"dd/MM/yyyy\"");
    let slides = |text: &str| {
        let spaces = [
            ("office", "office"),
            ("draw", "drawing"),
            ("text", "text"),
            ("svg", "svg-compatible"),
        ]
        .map(|(prefix, it)| {
            format!(" xmlns:{prefix}='urn:oasis:names:tc:opendocument:xmlns:{it}:1.0'")
        });
        format!(
            "<?xml version='1.0'?><office:document{} office:mimetype=\"application/vnd.oasis.opendocument.presentation\">\
             <office:body><office:presentation><draw:page><draw:frame svg:width='9cm' svg:height='2cm' svg:x='2cm' svg:y='2cm'>\
             <draw:text-box><text:p>Ngay {text}</text:p></draw:text-box></draw:frame></draw:page></office:presentation></office:body></office:document>",
            spaces.concat()
        )
    };
    portal.save("field.rtf", &rtf(&today));
    portal.save("year.xlsx", &formula("YEAR(NOW())", "Arial"));
    portal.save("dated.fodp", slides("<text:date>01/02/2003</text:date>").as_bytes());
    portal.save("plain.fodp", slides("").as_bytes());
    let profile = url::Url::from_file_path(folder.join("profile")).unwrap();
    for job in ["doc field.rtf", "xls year.xlsx", "pptx dated.fodp plain.fodp"] {
        outside::run(
            folder,
            &format!("soffice -env:UserInstallation={profile} --headless --convert-to {job}"),
        );
    }
    let made = |name, kind| (name, std::fs::read(folder.join(name)).unwrap(), kind);
    let all = [
        ("today.xlsx", formula("TODAY()", "Arial"), "current_date"),
        ("old-font.xlsx", formula("TODAY()", ".VnTime"), "current_date"),
        ("header.xlsx", sheet(&|it| _ = it.set_header("&D")), "current_date"),
        ("footer.rtf", rtf(&format!("{{\\footer {}\\par}}", field("TIME"))), "current_date"),
        made("field.doc", "current_date"),
        made("year.xls", "current_date"),
        made("dated.pptx", "current_date"),
        ("note.xlsx", sheet(&|it| _ = it.insert_note(1, 0, &Note::new("Sai")).unwrap()), "notes"),
        made("plain.pptx", ""),
        ("words.xlsx", formula("LEN(\"TODAY()\")+DATE(2003,2,1)", "Arial"), ""),
        ("page.rtf", rtf(&field("PAGE")), ""),
    ];
    let found =
        all.clone().map(|(name, bytes, _)| format!("{name} {}", held_for(&portal, name, bytes)));
    assert_eq!(found, all.map(|(name, _, kind)| format!("{name} {kind}")));
}
