//! Today's words find yesterday's. The tables beside this file are model-labelled, and were written
//! without sight of the rules: each row has a kind, a search and a fictional sentence.

use super::in_document::{boxes, find};
use crate::support::*;

/// A document for each text, which is its first page.
fn holding(texts: &[&str]) -> Portal {
    let portal = Portal::new();
    let documents: Vec<Doc> =
        (1..=texts.len()).map(|n| Doc::new("Zz", "01", &format!("zz{n}"))).collect();
    portal.import(&Pack::dossier("P.1", "Zz", "01", &documents));
    for (text, n) in texts.iter().zip(1..) {
        portal
            .at_desk(&format!("records/{}/text/1", id(&code(n))), json!({ "page_text": text }))
            .is(204);
    }
    portal
}

fn code(number: usize) -> String {
    format!("P.1.{number:07}")
}

/// The numbers of the documents that have all the words, in their order.
fn full_matches(results: &Value) -> Vec<usize> {
    let codes = column(&results["hits"], "code").into_iter().filter(|_| results["match"] == "all");
    codes.filter_map(|it| it.strip_prefix("P.1.")?.parse().ok()).collect()
}

/// The rows whose search finds their sentence, or does not, against what is `wanted`.
fn wrong_rows(table: &str, wanted: bool) -> Vec<String> {
    let rows: Vec<Vec<String>> = table
        .lines()
        .map(|row| row.split('\t').map(|it| it.replace("\\n", "\n")).collect())
        .collect();
    let portal = holding(&rows.iter().map(|row| row[2].as_str()).collect::<Vec<_>>());
    let is_found = |row: &[String], number| full_matches(&portal.search(&row[1])).contains(&number);
    rows.iter()
        .zip(1..)
        .filter(|(row, number)| is_found(row, *number) != wanted)
        .map(|(row, _)| row.join(" | "))
        .collect()
}

#[test]
fn the_pairs_that_the_rules_were_tuned_on_are_found() {
    assert_eq!(wrong_rows(include_str!("tuning.tsv"), true), [""; 0]);
}

#[test]
fn the_pairs_that_were_kept_back_are_found() {
    assert_eq!(wrong_rows(include_str!("unseen.tsv"), true), [""; 0]);
}

#[test]
fn false_friends_are_not_confused() {
    assert_eq!(wrong_rows(include_str!("false-friends.tsv"), false), [""; 0]);
}

#[test]
fn each_rule_works_in_both_directions_and_no_further() {
    let cases: [(&str, &str, bool); 44] = [
        ("chinh phu", "Chánh-phủ Nam-kỳ", true),
        ("chánh phủ", "Nghị định của Chính phủ", true),
        ("chính phủ", "CHANH PHU LAM THOI", true),
        ("chính phủ", "bánh chanh phủ đường", false),
        ("UBHC", "Ủy-ban Hành-chánh", true),
        ("bệnh nhân", "sổ bịnh-nhơn", true),
        ("gửi công văn", "công văn gởi tỉnh", true),
        ("bệnh", "Bình Định", false),
        ("Trần Văn Nhật", "ông Trần Văn Nhựt", false),
        ("xã Phúc Lợi", "xã Phước Lợi", false),
        ("\"chính phủ\"", "Chánh-phủ", false),
        ("Mỹ Tho", "Province de Mytho", true),
        ("saigon", "Đô thành Sài Gòn", true),
        ("Thu An", "Bình Thuận", false),
        ("Đắk Song", "huyện Đắc Song", true),
        ("daklak", "tỉnh Darlac", true),
        ("Cần Thơ", "tỉnh Phong-Dinh", true),
        ("Cần Thơ", "văn phòng định cư", false),
        ("2005 tấn", "2.005 tấn", true),
        ("2005 tấn", "2,5 tấn", false),
        ("1.200.000 đồng", "1200000 đồng", true),
        ("1200", "tỷ lệ 1/200", false),
        ("khóa 6", "Quốc hội khóa VI", true),
        ("loại 11", "các loại xi măng", false),
        ("LOẠI 11", "CÁC LOẠI XI MĂNG", false),
        ("Đại hội IV", "Đại hội lần thứ tư", true),
        ("quận 1", "Quận Nhứt", true),
        ("5/3/1975", "ngày 05 tháng 3 năm 1975", true),
        ("ngày 05 tháng 3 năm 1975", "lập 5-3-1975", true),
        ("ngày 5 tháng 3 năm 1975", "ngày 3 tháng 5 năm 1975", false),
        ("1/8/1930", "le 1er août 1930", true),
        ("2/1/1960", "ngày 2 tháng giêng năm 1960", true),
        ("tháng 5 năm 2010", "hết 05/2010", true),
        ("tháng 5 năm 2010", "số 05/2010/QĐ", false),
        ("arrêté", "Recueil des arrêtés", true),
        ("journaux", "Journal officiel", true),
        ("lois", "lợi ích", false),
        ("cour", "cours du riz", false),
        ("gouvernement", "le gouver-\nnement général", true),
        ("thương", "thư-\nơng binh", true),
        ("quyết định thành lập", "quyết định thànb lập", true),
        ("thành lập", "thànb lập", false),
        ("cấp đất cho ông Lê Văn Hòa", "cấp đất cho ông Lê Văn Bòa", false),
        ("Hà Nội", "tỉnh Hà Tây", false),
    ];
    let portal = holding(&cases.map(|(_, text, _)| text));
    let is_found = |typed, number| full_matches(&portal.search(typed)).contains(&number);
    let wrong = cases
        .iter()
        .zip(1..)
        .filter(|((typed, _, wanted), number)| is_found(typed, *number) != *wanted);
    assert_eq!(wrong.map(|it| *it.0).collect::<Vec<_>>(), []);
}

#[test]
fn what_was_typed_comes_first_and_the_rest_is_named_and_can_be_turned_off() {
    let long = format!("Cảng Hải Phòng. {}", "Việc khác nữa. ".repeat(300));
    let portal = holding(&["Haiphong", "hải quan, phòng thuế", &long]);
    let results = portal.search("Hải Phòng");
    assert_eq!(full_matches(&results), [3, 1, 2]);
    assert_eq!(results["also_searched"], json!([{ "typed": "Hải Phòng", "other": "haiphong" }]));
    assert_eq!(
        results["hits"][1]["snippets"][0]["parts"],
        json!([{ "text": "Haiphong", "hit": true }])
    );
    let exact = portal.search_by("q=Hải Phòng&exact=true");
    assert_eq!((full_matches(&exact), &exact["also_searched"]), (vec![3, 2], &json!([])));
    let page = portal.anonymous().get("/search?q=hai+phong").text();
    assert!(page.contains("<strong>haiphong</strong>") && page.contains("exact=true"));
}

#[test]
fn a_numeral_in_its_place_comes_before_the_typed_figure_somewhere_else() {
    let portal = holding(&["đại lý, xã hội, tháng 6", "Đại hội VI", "Đại hội 6"]);
    assert_eq!(full_matches(&portal.search("đại hội 6")), [3, 2, 1]);
}

#[test]
fn other_wording_and_merged_places_tell_nothing_of_closed_text() {
    let portal = holding(&["cảng Tourane, tỉnh Quảng Nam", "cảng Đà Nẵng"]);
    let hints = || {
        let results = portal.search("cảng Đà Nẵng");
        (
            full_matches(&results),
            column(&results["also_searched"], "other"),
            column(&results["related_places"], "q"),
        )
    };
    assert_eq!(hints(), (vec![2, 1], vec!["Tourane".into()], vec!["cảng Quảng Nam".into()]));
    portal.set_mode(&code(1), "conditional");
    // While the index lags, and after it has caught up.
    assert_eq!(hints(), (vec![2], vec![], vec![]));
    portal.catch_up();
    assert_eq!(hints(), (vec![2], vec![], vec![]));
}

#[test]
fn a_commune_of_2025_offers_those_that_it_was_made_of() {
    let portal = holding(&["đất ở xã Lê Trì", "xã Ba Chúc"]);
    let offered = |typed| portal.search(typed)["related_places"].clone();
    assert_eq!(
        offered("xã Ba Chúc"),
        json!([{ "place": "Lê Trì", "province": "An Giang", "q": "xã Lê Trì" }])
    );
    assert_eq!(column(&offered("le tri"), "place"), ["Ba Chúc"]);
    assert_eq!(full_matches(&portal.search("xã Ba Chúc")), [2]);
}

#[test]
fn a_whole_name_comes_before_its_scattered_syllables_however_long_its_page() {
    let long = |name| {
        format!("{} {name} hưu trí. {}", "Danh sách dài. ".repeat(400), "Còn nữa. ".repeat(400))
    };
    let portal = holding(&[
        "Nguyễn Văn Ba, Trần Văn Hùng, Nguyễn Thị Hùng: hưu trí",
        &long("Nguyễn Văn Hưng"),
        &long("NGUYỄN-VĂN-HÙNG"),
    ]);
    for typed in ["Nguyễn Văn Hùng", "hưu trí Nguyễn Văn Hùng", "nguyễn văn hùng hưu trí"]
    {
        assert_eq!(column(&portal.search(typed)["hits"], "code"), [3, 2, 1].map(code), "{typed}");
    }
    assert_eq!(full_matches(&portal.search("nguyen van hung"))[2], 1);
}

#[test]
fn the_viewer_finds_and_boxes_the_wording_that_the_search_found() {
    let portal = Portal::new();
    let pages = files::pdf(&[
        "binh thuong",
        "Port de Tourane",
        "6/4/1962, 1/200 ban, khoa vi sinh",
        "4/6/1962, 1.200 ban, khoa VI",
    ]);
    portal.import(&Pack::dossier("P.1", "Tập", "01", &[Doc::of_file("Tệp", "", pages)]));
    let case = portal.grant(&code(1));
    assert_eq!(
        find(&case, &code(1), "da+nang").json(),
        json!({ "pages": [2], "match": "all", "has_text": true })
    );
    assert_eq!(boxes(&case, &code(1), 2, "da+nang").len(), 1);
    for typed in ["4/6/1962", "1200+ban", "khoa+6"] {
        assert_eq!(find(&case, &code(1), typed).json()["pages"], json!([4]), "{typed}");
    }
    assert_eq!(find(&case, &code(1), "benh").json()["pages"], json!([]));
}

#[test]
fn archivists_edit_the_list_and_a_bad_line_loses_nothing() {
    let portal = holding(&["Bến Mây", "Tourane", "làng Cũ"]);
    let archivist = portal.browser("archivist");
    let held = || portal.api("archivist").get("/api/v1/desk/spellings").json();
    let (starting, save) = (held(), |text, version| {
        archivist.form("/desk/spellings", &[("spellings", text), ("version", version)])
    });
    let (list, version) =
        (starting["spellings"].as_str().unwrap(), starting["version"].as_str().unwrap());
    let as_browser_sends = list.replace('\n', "\r\n");
    save(&as_browser_sends, version).is(303);
    assert_eq!(held(), starting);

    let refused = save("A b = C d\nchỉ một vế =\nX < Y = Z", version).is(422).text();
    assert!(refused.contains("dòng 2") && refused.contains("chỉ một vế"));
    save("\u{feff}# của tỉnh\r\nVân Tân\tBến Mây\t\r\n\r\nVân Tân < Làng Cũ", version).is(303);
    save("A b = C d", version).is(409);
    let results = portal.search("Vân Tân");
    assert_eq!(
        (full_matches(&results), column(&results["related_places"], "place")),
        (vec![1], vec!["Làng Cũ".into()])
    );
    assert_eq!(portal.search("Đà Nẵng")["total"], 0);
    archivist.form("/desk/spellings/restoration", &[]).is(303);
    assert_eq!((full_matches(&portal.search("Đà Nẵng")), held()), (vec![2], starting.clone()));
}

#[test]
fn a_sentence_is_a_question_without_its_mark_and_its_quotes_bind_nothing() {
    let by_chance = format!(
        "Người ta nghỉ lại; lao xao, động cơ được mấy, phép thử, ngày qua năm. {}",
        "Và khác. ".repeat(90)
    );
    let portal = holding(&[&by_chance, "Nghỉ phép năm. Người lao động được nghỉ 12 ngày."]);
    for typed in
        ["người lao động được nghỉ phép năm mấy ngày", "“nghỉ hằng năm” của người lao động là gì?"]
    {
        assert_eq!(portal.search(typed)["hits"][0]["code"], code(2), "{typed}");
    }
}
