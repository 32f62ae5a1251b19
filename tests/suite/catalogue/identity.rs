//! A record stays itself through corrected lists, moves and new codes.

use phongdoc::services::billing::tariffs;
use phongdoc::services::ingest::Report;

use crate::support::finding_aids::*;
use crate::support::*;

/// Each row is a dossier's number and a document's word, which is its title, file name and text.
fn deliver(portal: &Portal, rows: &[(u8, &str)]) -> Vec<Report> {
    let mut list = "Mã phông,Hồ sơ số,Tiêu đề hồ sơ,Trích yếu,Tên file\n".to_owned();
    for (dossier, word) in rows {
        portal.write(&format!("giao/{word}.pdf"), files::pdf(&[word]));
        let title = ["Đất đai", "Thuế khóa", "Hộ tịch"][usize::from(*dossier) - 1];
        list += &format!("P,{dossier},{title},{word},{word}.pdf\n");
    }
    portal.import_file("giao/a.csv", list)
}

fn with_fees() -> Portal {
    let portal = Portal::new();
    tariffs::add_example(portal.archive()).unwrap();
    portal
}

/// The code and the title of what a link leads to.
#[track_caller]
fn behind(portal: &Portal, id: &str) -> [String; 2] {
    let mut answer = portal.anonymous().get(&format!("/api/v1/records/{id}"));
    if answer.status == 301 {
        answer = portal.anonymous().get(answer.header("location"));
    }
    let record = answer.is(200).json();
    ["code", "title"].map(|it| record[it].as_str().unwrap().to_owned())
}

#[track_caller]
fn assert_reads(case: &Case, code: &str, word: &str) {
    let path = format!("{}/records/{}/search?q={word}", case.path, case.portal.id(code));
    assert!(case.portal.api("reader").get(&path).is(200).text().contains('1'));
    case.peek(code).is(200);
    let view = case.view();
    assert_eq!(
        json!([view["items"][0]["title"], view["amount_due"], view["refund_due"]]),
        json!([word, 0, 0])
    );
}

fn doubts(portal: &Portal, who: &str) -> Vec<Value> {
    let tasks = portal.api(who).get("/api/v1/desk/catalogue").is(200).json();
    tasks["doubts"]["entries"].as_array().unwrap().clone()
}

#[test]
fn link_grant_topic_and_restriction_stay_with_a_document_when_a_row_is_inserted() {
    let portal = with_fees();
    deliver(&portal, &[(1, "an"), (1, "chi"), (1, "dung")]);
    let (link, case) = (id("P.01.0000002"), portal.grant("P.01.0000002"));
    portal.set_mode("P.01.0000003", "secret");
    let archivist = portal.api("archivist");
    archivist.post("/api/v1/topics", json!({ "title": "Chọn lọc" })).is(201);
    archivist.post("/api/v1/topics/1/records", json!({ "add": ["P.01.0000002"] }));

    deliver(&portal, &[(1, "an"), (1, "binh"), (1, "chi"), (1, "dung")]);
    assert_eq!(portal.tree("P"), "Đất đai [an, binh, chi]");
    assert_eq!(behind(&portal, &link), ["P.01.0000003", "chi"]);
    assert_reads(&case, "P.01.0000003", "chi");
    case.peek("P.01.0000002").is(404);
    assert_eq!(
        column(&archivist.get("/api/v1/topics/1").json()["records"]["entries"], "title"),
        ["chi"]
    );
    portal.set_mode("P.01.0000002", "conditional");
    assert_eq!(
        ["P.01.0000002", "P.01.0000003"].map(|it| portal.access(it)),
        ["conditional", "open"]
    );

    deliver(&portal, &[(1, "chi"), (1, "dung"), (1, "an")]);
    assert_eq!(portal.tree("P"), "Đất đai [chi, an]");
    assert_reads(&case, "P.01.0000001", "chi");
    assert_eq!(doubts(&portal, "authority"), [Value::Null; 0]);
}

#[test]
fn components_without_codes_keep_their_links_when_one_is_inserted() {
    let portal = Portal::new();
    let aid = |titles: &[&str]| {
        let items: String = titles.iter().map(|it| component("item", "", it, "")).collect();
        finding_aid("Q1", &component("series", "", "Thư từ", &items))
    };
    portal.import_file("a.xml", aid(&["Gửi huyện", "Gửi tỉnh"]));
    let link = column(&portal.search("tỉnh")["hits"], "id").remove(0);
    portal.import_file("a.xml", aid(&["Gửi xã", "Gửi huyện", "Gửi tỉnh"]));
    assert_eq!(behind(&portal, &link), ["F.001.0000003", "Gửi tỉnh"]);
}

#[test]
fn a_document_that_moves_to_another_dossier_takes_its_link_and_grant_along() {
    for (before, after, code) in [
        (
            vec![(1, "an"), (1, "chi"), (2, "em")],
            vec![(1, "an"), (2, "em"), (2, "chi")],
            "P.02.0000002",
        ),
        (
            vec![(1, "an"), (1, "chi"), (2, "em")],
            vec![(2, "chi"), (2, "em"), (1, "an")],
            "P.02.0000001",
        ),
        (vec![(1, "an"), (1, "chi")], vec![(1, "an"), (3, "chi")], "P.03.0000001"),
    ] {
        let portal = with_fees();
        deliver(&portal, &before);
        let case = portal.grant("P.01.0000002");
        deliver(&portal, &after);
        assert_eq!(behind(&portal, &id("P.01.0000002")), [code, "chi"]);
        assert_reads(&case, code, "chi");
    }
}

#[test]
fn a_document_moves_between_two_packages_in_either_order() {
    let doc = |word| Doc::new(word, "", word);
    let loser = Pack::dossier("P.1", "Đất đai", "01", &[doc("an")]);
    let gainer = Pack::dossier("P.2", "Thuế khóa", "01", &[doc("chi")]);
    for order in [[&loser, &gainer], [&gainer, &loser]] {
        let portal = with_fees();
        portal.import(&Pack::dossier("P.1", "Đất đai", "01", &[doc("an"), doc("chi")]));
        let (case, copy) = (portal.grant("P.1.0000002"), portal.copy("plain", &["P.1.0000002"]));
        order.iter().for_each(|pack| drop(portal.import(pack)));
        assert_eq!(behind(&portal, &id("P.1.0000002")), ["P.2.0000001", "chi"]);
        assert_reads(&case, "P.2.0000001", "chi");
        assert_eq!((copy.states(), &copy.view()["refund_due"]), (vec!["active".into()], &json!(0)));
    }
}

#[test]
fn dossiers_that_are_numbered_anew_keep_their_links_and_restrictions() {
    let portal = Portal::new();
    let list = |titles: &[&str]| {
        let rows: String = titles.iter().zip(1..).map(|(it, n)| format!("P,{n},{it}\n")).collect();
        portal.import_file("a.csv", format!("Mã phông,Hồ sơ số,Tiêu đề hồ sơ\n{rows}"));
    };
    list(&["Bầu cử", "Kỷ luật", "Ngân sách"]);
    portal.set_mode("P.02", "secret");
    list(&["Địa giới", "Bầu cử", "Kỷ luật", "Ngân sách"]);
    assert_eq!(portal.tree("P"), "Địa giới [Địa giới], Bầu cử [Bầu cử], Ngân sách [Ngân sách]");
    assert_eq!(behind(&portal, &id("P.01")), ["P.02", "Bầu cử"]);
    assert_eq!(behind(&portal, &id("P.03.0000001")), ["P.04.0000001", "Ngân sách"]);
}

#[test]
fn nothing_is_swapped_on_a_doubtful_match_until_staff_decide() {
    for is_same in [true, false] {
        let portal = with_fees();
        deliver(&portal, &[(1, "an"), (1, "chi")]);
        let (old, case) = (id("P.01.0000002"), portal.grant("P.01.0000002"));
        let reports = deliver(&portal, &[(1, "an"), (1, "khac")]);
        assert!(reports[0].warnings.concat().contains("decide under Desk"), "{reports:?}");
        portal.anonymous().get(&format!("/records/{old}")).is(404);
        case.peek("P.01.0000002").is(404);
        let [doubt] = doubts(&portal, "archivist").try_into().unwrap();
        assert_eq!([&doubt["old"]["outline"], &doubt["new"]["outline"]], ["chi", "khac"]);
        assert!(portal.browser("archivist").get("/desk/catalogue").text().contains("khac"));

        let decision = json!({ "old": old, "new": doubt["new"]["id"], "same": is_same });
        portal.at_desk("doubts", decision.clone()).is(204);
        portal.at_desk("doubts", decision).is(422);
        if is_same {
            assert_eq!(behind(&portal, &old), ["P.01.0000002", "khac"]);
            assert_reads(&case, "P.01.0000002", "khac");
        } else {
            assert_eq!(case.view()["refund_due"], DOSSIER_FEE);
        }
    }
}

#[test]
fn what_may_be_a_secret_record_stays_hidden_and_only_the_authority_decides() {
    let portal = Portal::new();
    deliver(&portal, &[(1, "an"), (1, "chi")]);
    portal.set_mode("P.01.0000002", "secret");
    deliver(&portal, &[(1, "an"), (1, "khac")]);
    assert_eq!(portal.tree("P"), "Đất đai [an]");
    assert_eq!(doubts(&portal, "archivist"), [Value::Null; 0]);
    let [doubt] = doubts(&portal, "authority").try_into().unwrap();
    assert_eq!([&doubt["old"]["outline"], &doubt["new"]["outline"]], [&Value::Null; 2]);
    portal
        .at_desk("doubts", json!({ "old": doubt["old"]["id"], "new": doubt["new"]["id"] }))
        .is(422);
}

#[test]
fn a_request_for_a_whole_dossier_outlives_the_listing_of_its_documents() {
    let portal = Portal::new();
    let list = |rows: &str| {
        portal.import_file("a.csv", format!("Mã phông,Hồ sơ số,Tiêu đề hồ sơ,Trích yếu\n{rows}"))
    };
    list("P,1,Đất đai,");
    let case = portal.ask(&["P.01"]);
    for rows in ["P,1,Đất đai,Đơn\n,,,Sổ", "P,1,Đất đai,Đơn\n,,,Sổ\n,,,Thư"] {
        list(rows);
        assert_eq!(case.states(), ["pending"]);
    }
    assert_eq!(portal.tree("P.01"), "Đất đai, Đơn, Sổ, Thư");
}

#[test]
fn a_link_stays_with_its_description_when_scans_were_swapped_and_never_passes_to_another_paper() {
    let portal = Portal::new();
    let deliver = |rows: [(&str, &str); 3]| {
        portal.import(&Pack::dossier(
            "P.1",
            "Tập",
            "01",
            &rows.map(|(title, text)| Doc::new(title, "", text)),
        ));
    };
    deliver([("Báo cáo năm 1960", "a"), ("Báo cáo năm 1961", "b"), ("Quyết định", "c")]);
    deliver([
        ("Báo cáo năm 1960", "b"),
        ("Báo cáo năm 1961", "a"),
        ("Tờ trình xin quyết định", "d"),
    ]);
    assert_eq!(behind(&portal, &id("P.1.0000001"))[1], "Báo cáo năm 1960");
    assert_eq!(doubts(&portal, "archivist")[0]["old"]["id"], id("P.1.0000003"));
}
