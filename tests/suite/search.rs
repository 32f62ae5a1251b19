//! Keyword search, and the index that follows the database.

use phongdoc::search::Index;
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
        column(&hit["snippet"]["parts"], "text"),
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
        let paging = phongdoc::db::Paging { page: 1, per_page: 1 };
        let all = phongdoc::search::Search { text: "", level: None, fonds: None, paging };
        phongdoc::search::search(portal.archive(), index, &all).unwrap().total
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
