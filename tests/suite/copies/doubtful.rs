//! What cannot be copied is known before a fee, and what may be wrong is not signed unseen.

use lopdf::{Object, dictionary};
use phongdoc::infra::queue::JobKind;

use super::old_fonts::{font, in_fonts};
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
