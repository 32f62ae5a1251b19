//! Paper copies, and records converted to paper.

use image::ImageFormat;
use phongdoc::domain::time::DAY;

use crate::support::*;

fn convert(case: &Case, code: &str, transcript: &str) -> Answer {
    let form = json!({ "place": "Vân Khê", "post": "Giám đốc", "signer": "Lê Văn Ký", "transcript": transcript });
    case.post("archivist", &format!("records/{}/converted", id(code)), form)
}

#[test]
fn paper_is_printed_by_staff_and_waits_without_end_until_it_is_posted() {
    let portal = Portal::stocked();
    let order = json!({ "copy_type": "paper", "delivery": "post", "address": "1 Hàng Nan", "pages": { id(OPEN): "2" } });
    let case = portal.order_with(order, &[OPEN]).fulfil();
    assert_eq!(case.download(), []);
    portal.wait(60 * DAY);
    portal.sweep();
    let printed = portal.text_of(&case.download_as("archivist")[0].1);
    assert!(
        printed.len() == 1 && printed[0].contains("zzcongkhai") && printed[0].contains("BẢN SAO")
    );
    let url = column(&case.files("archivist")["files"], "url").remove(0);
    portal.api("reader").get(&url).refused(404, "not_found");

    let waiting = || {
        portal.api("archivist").get("/api/v1/desk/requests?queue=on_site").json()["total"].clone()
    };
    case.post("archivist", "hand-overs", json!({ "items": [case.item(OPEN)], "ready": true }))
        .is(200);
    assert!(waiting() == 1 && portal.last_mail_to("reader@test.example").contains("đã in xong"));
    assert!(
        portal
            .browser("archivist")
            .get(&format!("/requests/{}", case.code))
            .text()
            .contains("1 Hàng Nan")
    );
    case.post(
        "archivist",
        "hand-overs",
        json!({ "items": [case.item(OPEN)], "tracking": "RB123VN" }),
    )
    .is(200);
    assert!(waiting() == 0 && portal.last_mail_to("reader@test.example").contains("RB123VN"));
    portal.wait(6 * DAY);
    portal.sweep();
    assert_eq!(
        portal
            .archive()
            .storage
            .count(&phongdoc::infra::storage::Key::made(phongdoc::domain::ids::RoundId(1)))
            .unwrap(),
        0
    );
}

#[test]
fn the_pages_of_what_is_not_digitised_are_counted_by_staff() {
    let portal = Portal::stocked();
    portal.import(&Pack::alone("P.1", Doc::undigitised("Sổ địa bạ").with("mode", "01")));
    let code = "P.1.0000001";
    let case = portal.order_with(json!({ "copy_type": "paper", "copies": 2 }), &[code]);
    case.decide("archivist", "approve", &[code]).refused(422, "invalid_input");
    case.post(
        "archivist",
        "decisions",
        json!({ "decisions": [{ "item": case.item(code), "decision": "approve", "pages": 7 }] }),
    )
    .is(200);
    case.pay(14 * 3_000).is(200);
    case.post("archivist", "hand-overs", json!({ "items": [case.item(code)] })).is(200);
    assert_eq!(case.states(), ["served"]);
}

#[test]
fn a_converted_record_bears_its_block_after_the_content_on_the_back_or_after_the_transcript() {
    let portal = Portal::stocked();
    portal.import(&Pack::alone(
        "P.1",
        Doc::of_file("Ảnh", "a.png", files::picture(ImageFormat::Png, [255; 3]))
            .kind("pic")
            .with("mode", "01"),
    ));
    portal.import(&Pack::alone(
        "P.2",
        Doc::of_file(
            "Kín",
            "a.pdf",
            files::pdf_with(&["a"], Default::default(), "60 90 400 9 re f"),
        )
        .with("mode", "01"),
    ));
    let codes = [OPEN, "P.1.0000001", "P.2.0000001", RECORDING];
    let case = portal.order("paper", &codes);
    convert(&case, OPEN, "").refused(409, "wrong_state");
    let decisions =
        codes.map(|code| json!({ "item": case.item(code), "decision": "approve", "pages": 1 }));
    case.post("archivist", "decisions", json!({ "decisions": decisions })).is(200);
    case.pay(case.due()).is(200);
    convert(&case, RECORDING, " ").refused(422, "invalid_input");

    for (code, pages) in codes.into_iter().zip([2, 2, 2, 1]) {
        let text = portal.text_of(&convert(&case, code, "Kính thưa đồng bào").is(200).body);
        assert_eq!(text.len(), pages, "{code}");
        for words in [
            "TÀI LIỆU LƯU TRỮ CHUYỂN ĐỔI",
            code,
            "Vân Khê, ngày 01 tháng 03 năm 2027",
            "LƯU TRỮ LỊCH SỬ",
            "GIÁM ĐỐC",
            "Lê Văn Ký",
        ] {
            assert!(text[pages - 1].contains(words), "{words} is not in {text:?}");
        }
        assert_eq!(text[0].contains("Kính thưa đồng bào"), code == RECORDING);
    }
}

#[test]
fn the_file_to_print_outlasts_a_closing_and_is_made_anew_after_a_revocation() {
    let portal = Portal::stocked();
    let case = portal.copy("paper", &[OPEN]);
    portal.set_mode(OPEN, "secret");
    portal.wait(30 * DAY);
    portal.sweep();
    portal.set_mode(OPEN, "open");
    let first = case.download_as("archivist");
    let code = column(&case.files("archivist")["files"], "verification_code").remove(0);
    portal
        .api("archivist")
        .post(&format!("/api/v1/verify/{code}/revocation"), json!({ "reason": "In hỏng" }))
        .is(200);
    portal.make_copies();
    let second = case.download_as("archivist");
    assert!(second.len() == 1 && second != first);
}

#[test]
fn certified_paper_costs_its_seal_and_is_not_handed_over_without_the_form_to_sign() {
    let portal = Portal::stocked();
    let [plain, certified] = [false, true].map(|certified| {
        let case =
            portal.order_with(json!({ "copy_type": "paper", "certified": certified }), &[OPEN]);
        case.approve(&[OPEN]);
        case
    });
    assert!(certified.due() > plain.due());
    certified.pay(certified.due()).is(200);
    portal.make_copies();
    let hand_over =
        || certified.post("archivist", "hand-overs", json!({ "items": [certified.item(OPEN)] }));
    hand_over().refused(409, "not_certified");
    convert(&certified, OPEN, "").is(200);
    hand_over().is(200);
    portal.try_order(json!({ "copy_type": "plain", "certified": true }), &[OPEN]).is(422);
}

#[test]
fn staff_convert_a_record_without_an_order_and_a_conditional_one_needs_the_authority() {
    let portal = Portal::stocked();
    let form = json!({ "place": "Vân Khê", "post": "Giám đốc", "signer": "Lê Văn Ký" });
    let status = |who: &str, code: &str| {
        portal
            .api(who)
            .post(&format!("/api/v1/desk/records/{}/converted", id(code)), form.clone())
            .status
    };
    assert_eq!([OPEN, CONDITIONAL, SECRET].map(|it| status("archivist", it)), [200, 403, 404]);
    assert_eq!([CONDITIONAL, SECRET].map(|it| status("authority", it)), [200, 404]);
}
