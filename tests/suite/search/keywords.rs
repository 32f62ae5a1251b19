//! Keyword search, and the index that follows the database.

use phongdoc::infra::db::Paging;
use phongdoc::services::search::{Index, Search, search};
use unicode_normalization::UnicodeNormalization;

use crate::support::*;

fn codes(results: &Value) -> Vec<String> {
    column(&results["hits"], "code")
}

#[test]
fn words_are_found_with_or_without_accents_in_any_spelling() {
    let portal = Portal::stocked();
    for words in [
        "được đi",
        "duoc di",
        "ĐƯỢC ĐI",
        &"được đi".nfd().collect::<String>(),
        "hoà bình",
        "15/QĐ-UBND",
    ] {
        let results = portal.search(words);
        assert_eq!(
            (codes(&results), &results["match"]),
            (vec![OPEN.to_owned()], &json!("all")),
            "{words}"
        );
    }
}

#[test]
fn a_hit_names_its_pages_and_highlights_the_original_letters() {
    let portal = Portal::stocked();
    let hit = &portal.search("ngan sach")["hits"][0];
    assert_eq!(hit["pages"], json!([2]));
    assert_eq!(
        column(&hit["snippets"][0]["parts"], "text"),
        ["Kinh phí lấy từ ", "ngân sách", " zzcongkhai"]
    );
    // Words may be spread over the description and several pages.
    let spread = portal.search("quyết định nhân kinh");
    assert_eq!((&spread["match"], &spread["hits"][0]["pages"]), (&json!("all"), &json!([1, 2])));
}

#[test]
fn every_title_and_code_finds_itself_first_and_no_character_is_an_error() {
    let portal = Portal::stocked();
    for record in portal.search("")["hits"].as_array().unwrap() {
        for field in ["title", "code"] {
            assert_eq!(
                portal.search(record[field].as_str().unwrap())["hits"][0]["id"],
                record["id"],
                "{record}"
            );
        }
    }
    let odd = (0..128_u8)
        .map(|byte| char::from(byte).to_string())
        .chain(["\u{301}", "😀", "title:*", "a AND (", "\u{345}", "ﾞ"].map(String::from));
    for text in odd.chain(["cầu ".repeat(2000), "x".repeat(9000)]) {
        assert!(portal.search(&format!("{text} tiến độ"))["total"].is_number());
        assert!(portal.search(&text)["total"].is_number());
    }
}

#[test]
fn when_no_record_has_all_the_words_the_answer_says_so() {
    let results = Portal::stocked().search("thư khen zzkhongco");
    assert_eq!((&results["match"], codes(&results)), (&json!("some"), vec![ALONE.to_owned()]));
}

#[test]
fn filters_and_pages_cover_everything_once() {
    let portal = Portal::stocked();
    let get =
        |query: &str| portal.anonymous().get(&format!("/api/v1/search?{query}")).is(200).json();
    assert_eq!(codes(&get("level=dossier")), [DOSSIER, "P2.01"]);
    for fonds in ["P2".to_owned(), id("P2")] {
        assert_eq!(codes(&get(&format!("level=document&fonds={fonds}"))), [RECORDING, DAMAGED]);
    }
    let paged: Vec<String> =
        (1..=5).flat_map(|page| codes(&get(&format!("per_page=3&page={page}")))).collect();
    assert_eq!((paged.len(), &paged), (10, &codes(&get("per_page=1000"))));
    assert_eq!(get("page=4294967295&per_page=100")["total"], 10);
    assert_eq!(column(&get("q=cau")["facets"]["fonds"], "label"), ["Phông của P1"]);
}

#[test]
fn a_lost_damaged_or_foreign_index_is_built_anew() {
    let (portal, other) = (Portal::stocked(), Portal::new());
    let data = &portal.archive().config.data;
    let found = |index: &Index| {
        index.catch_up(portal.archive()).unwrap();
        search(portal.archive(), index, &Search::default(), Paging::first(1)).unwrap().total
    };
    std::fs::remove_dir_all(data.join("index")).unwrap();
    assert_eq!(found(&portal.app.index), 10);
    assert!(data.join("index/meta.json").exists());
    std::fs::write(data.join("index/meta.json"), "{ torn").unwrap();
    assert_eq!(found(&Index::new(data)), 10);

    other.import(&Pack::alone("X.1", Doc::new("Của kho khác", "01", "a")));
    assert_eq!(found(&Index::new(&other.archive().config.data)), 10);
}

#[test]
fn the_index_misses_nothing_when_imports_run_beside_it() {
    let portal = Portal::new();
    let documents = vec![Doc::of_file("Tài liệu", "", Vec::new()); 70];
    std::thread::scope(|scope| {
        for number in 0..4 {
            let (portal, documents) = (&portal, &documents);
            scope.spawn(move || {
                portal.import(&Pack::dossier(&format!("P.{number}"), "Hồ sơ", "01", documents))
            });
        }
    });
    assert_eq!(portal.search("")["total"], 1 + 4 + 280);
    // One change of more records than the index reads at a time.
    portal.set_mode("P", "conditional");
    portal.catch_up();
    assert_eq!(
        portal.search("")["facets"]["access"],
        json!([{ "value": "conditional", "count": 285 }])
    );
    let dossier = portal.anonymous().get(&format!("/api/v1/records/{}?page=4", id("P.2"))).json();
    assert_eq!(
        (&dossier["children"]["total"], &dossier["children"]["entries"][0]["code"]),
        (&json!(70), &json!("P.2.0000061"))
    );
}

#[test]
fn a_search_is_answered_while_many_changes_wait_for_the_write_lock() {
    let portal = Portal::stocked();
    let readers: Vec<Client> = (0..24).map(|_| portal.api("reader")).collect();
    let pick = |reader: &Client| {
        reader.send("PUT", &format!("/api/v1/basket/{}", id(OPEN)), &[], b"").status
    };
    assert_eq!(pick(&readers[0]), 204);
    std::thread::scope(|scope| {
        let held = portal.archive().db.write(|_| {
            let waiting: Vec<_> =
                readers.iter().map(|reader| scope.spawn(move || pick(reader))).collect();
            std::thread::sleep(std::time::Duration::from_secs(1));
            let status = portal.anonymous().get("/api/v1/search?q=cau").status;
            Ok((status, waiting.iter().filter(|it| it.is_finished()).count()))
        });
        assert_eq!(held.unwrap(), (200, 0));
    });
}

/// Each search must find exactly these of the documents, in this order, with all its words.
fn assert_finds(documents: &[Doc], cases: &[(&str, &[usize])]) {
    let portal = Portal::new();
    portal.import(&Pack::dossier("P.1", "Tập", "01", documents));
    for (words, expected) in cases {
        let results = portal.search(words);
        let expected: Vec<String> =
            expected.iter().map(|at| format!("P.1.{:07}", at + 1)).collect();
        assert_eq!((codes(&results), &results["match"]), (expected, &json!("all")), "{words}");
    }
}

#[test]
fn typed_accents_pairs_abbreviations_quotes_and_minus_shape_the_result() {
    let titles = [
        "Việc bàn nhà",
        "Việc bán nhà",
        "Sinh hoạt của trường học",
        "Về học sinh của trường",
        "Ủy ban nhân dân TP.HCM họp",
        "Văn bản của UBND",
        "Kỹ thuật -Mỹ",
        "Arrêté sur la main-d'œuvre",
        "敕封𡨸喃",
        "???",
        "Đua thuyền Huế",
    ];
    assert_finds(
        &titles.map(Doc::undigitised),
        &[
            ("bán nhà", &[1, 0]),
            ("bàn nhà", &[0, 1]),
            ("hoc sinh", &[3, 2]),
            ("\"trường học\"", &[2]),
            ("\"học sinh của trường\"", &[3]),
            ("\"sinh của trường học\"", &[]),
            ("trường -\"học sinh\"", &[2]),
            ("đua thuyền -Huế", &[]),
            ("ubnd họp", &[4]),
            ("thành phố hồ chí minh", &[4]),
            ("văn bản ủy ban nhân dân", &[5]),
            ("nhà -bán", &[0]),
            ("nhà -ban", &[]),
            ("họp -UBND", &[]),
            ("kĩ thuật", &[6]),
            (titles[6], &[6]),
            ("arrete oeuvre", &[7]),
            ("𡨸喃", &[8]),
            ("???", &[9]),
        ],
    );
}

#[test]
fn numbers_and_codes_are_found_whole_or_by_their_start() {
    let numbered = |title, number, notation| {
        Doc::undigitised(title).with("codeNumber", number).with("codeNotation", notation)
    };
    let documents = [
        numbered("Sửa đổi Quyết định 5/QĐ-UBND", "15", "QĐ-UBND"),
        numbered("Giao đất", "05/ ", "QĐ-UBND"),
        numbered("Khu 5", "50", "QĐ-UBND"),
        numbered("Điện lực", "''42/2022", "TT-BCT"),
    ];
    assert_finds(
        &documents,
        &[
            ("5/QĐ-UBND", &[1, 0]),
            ("005/qd-ubnd giao", &[1]),
            ("5/QĐ-UB", &[1]),
            ("9/QĐ-UBND", &[]),
            ("P.1.0000005", &[]),
            ("42/2022", &[3]),
            ("42/TT-BCT", &[3]),
            ("p.1.0000003", &[2]),
            ("P.1.00000", &[0, 1, 2, 3]),
        ],
    );
}

#[test]
fn a_question_is_not_answered_by_a_text_that_has_its_syllables_by_chance() {
    let portal = Portal::new();
    let by_chance = format!(
        "Đầu tư ở xa, nhà thầu đặt trạm trên trần, y hẹn tế lễ. {}",
        "Và khác. ".repeat(80)
    );
    let documents = [
        Doc::undigitised("Lạc đề").with("description", &by_chance),
        Doc::undigitised("Trạm y tế đặt tại thôn Đông"),
    ];
    portal.import(&Pack::dossier("P.1", "Tập", "01", &documents));
    for (words, matched, first) in [
        ("trạm y tế đặt ở đâu", "some", "P.1.0000002"),
        ("trạm y tế đặt tại thôn Đông?", "all", "P.1.0000002"),
        ("trạm y tế đầu tư", "all", "P.1.0000001"),
    ] {
        let results = portal.search(words);
        assert_eq!(
            (&results["match"], &results["hits"][0]["code"]),
            (&json!(matched), &json!(first)),
            "{words}"
        );
    }
}

#[test]
fn slips_and_telex_are_mended_only_into_a_search_that_finds_something() {
    let portal = Portal::stocked();
    for (typed, meant) in [
        ("quyeets ddinhj", json!("quyết định")),
        ("Báo cáo tiens độ", json!("Báo cáo tiến độ")),
        ("qyuet dinh", json!("quyết dinh")),
        ("ngan sahc", json!("ngan sách")),
        ("15QĐ-UBND", json!("15 QĐ-UBND")),
        ("xaay cauf", json!("xây cầu")),
        ("baocao", json!("báo cáo")),
        ("quyết định", Value::Null),
        ("quyeets zzkhongco", Value::Null),
        ("zzcodieukiem", Value::Null),
    ] {
        assert_eq!(portal.search(typed)["did_you_mean"], meant, "{typed}");
    }
    let page = portal.anonymous().get("/search?q=quyeets+ddinhj").text();
    assert!(page.contains("<strong>quyết định</strong>"));
}

#[test]
fn suggestions_finish_the_last_word_from_descriptions_only() {
    let portal = Portal::stocked();
    for (typed, expected) in [
        ("q=quy", &[OPEN][..]),
        ("q=danh+sach+d", &[CONDITIONAL]),
        ("q=ho+so+kh&fonds=P2", &["P2.01"]),
        ("q=ho+so+kh&fonds=P1", &[]),
        ("q=ti%E1%BA%BFn+-bao", &[]),
        ("q=zzcongkhai", &[]),
        ("q=zzcong", &[]),
        ("q=%22-", &[]),
    ] {
        let suggested =
            portal.anonymous().get(&format!("/api/v1/suggestions?{typed}")).is(200).json();
        assert_eq!(column(&suggested, "code"), expected, "{typed}");
    }
}

#[test]
fn snippets_are_few_and_short_however_many_words_are_typed() {
    let portal = Portal::new();
    let text: String = (0..60).map(|number| format!("từ{number} ")).collect();
    portal.import(&Pack::alone(
        "P.L1",
        Doc::of_file("Dài", "", files::pdf(&[text.as_str(); 5])).with("mode", "01"),
    ));
    let hit = &portal.search(&text)["hits"][0];
    assert_eq!(
        (&hit["pages"], column(&hit["snippets"], "page")),
        (&json!([1, 2, 3, 4, 5]), vec!["1".into(), "2".into()])
    );
    assert_eq!(column(&hit["snippets"][0]["parts"], "text").concat().split(' ').count(), 24);
}
