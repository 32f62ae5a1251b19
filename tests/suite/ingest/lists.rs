//! Lists as offices keep them.

use phongdoc::infra::queue::JobKind;
use phongdoc::services::ingest::Options;
use rust_xlsxwriter::{Formula, Workbook};

use crate::support::*;

fn xlsx(text: &str) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (line, row) in text.lines().zip(0..) {
        sheet.write_row(row, 0, line.split('|').map(|it| it.replace('¶', "\n"))).unwrap();
    }
    book.save_to_buffer().unwrap()
}

fn errors(portal: &Portal, name: &str, bytes: impl AsRef<[u8]>) -> String {
    let reports = portal.import_with(&portal.write(name, bytes), Options::default());
    reports.iter().map(|it| it.errors.concat()).collect()
}

fn fonds(portal: &Portal) -> Vec<String> {
    column(&portal.anonymous().get("/api/v1/fonds").json()["entries"], "title")
}

#[test]
fn different_names_are_different_fonds() {
    let names =
        ["Ty Lâm nghiệp (1955-1975)", "Ty Muối (1955-1975)", "Xã Tân Thành", "Xã Tân Thạnh"];
    let portal = Portal::new();
    let rows = names.map(|it| format!("{it},1,Tập của {it}\n")).concat();
    for _ in 0..2 {
        portal.import_file("a.csv", format!("Phông,Hồ sơ số,Tiêu đề hồ sơ\n{rows}"));
        assert_eq!(fonds(&portal), names);
    }
}

#[test]
fn headings_become_series_and_signatures_and_totals_are_named_and_left_out() {
    let portal = Portal::new();
    let list = "Mã phông,Hộp số,Hồ sơ số,Tiêu đề hồ sơ,Trích yếu,Tác giả,Số tờ,Ghi chú
I. KINH TẾ
,,,1. Nông nghiệp
P,1,1,Vụ mùa,Kế hoạch gieo cấy,Ty Nông nghiệp,12
,,,,Báo cáo thu hoạch,nt
II. VĂN XÃ
,,2,Trường học
,,3,Trạm xá
Tổng cộng,,,,,,12

,,,,\"Vân Khê, ngày 9 tháng 2 năm 1998\"
,,,,Người lập
,,,,Trần Thị Thử";
    let warnings = portal.import_file("a.csv", list)[0].warnings.concat();
    assert_eq!(
        portal.tree("P"),
        "I. KINH TẾ [1. Nông nghiệp [Vụ mùa [Kế hoạch gieo cấy, Báo cáo thu hoạch]]], \
         II. VĂN XÃ [Trường học [Trường học], Trạm xá [Trạm xá]]"
    );
    assert_eq!(portal.record("P.01.01.0000002")["fields"]["organName"], json!(["Ty Nông nghiệp"]));
    for row in [9, 11, 12, 13] {
        assert!(warnings.contains(&format!("row {row},")), "{warnings}");
    }
    portal.set_mode("P.KINH-TE", "secret");
    portal.import_file(
        "a.csv",
        list.replace("I. KINH", "III. KINH").replace("Vụ mùa", "Vụ mùa 1997"),
    );
    assert_eq!(portal.search("mùa")["total"], 0);
}

#[test]
fn lost_letters_and_formulas_without_a_result_are_refused_with_the_cure() {
    let portal = Portal::new();
    let lost = errors(&portal, "a.csv", "Ma ho so,Tieu de ho so\nA,H? s? tuy?n d?ng");
    assert!(lost.contains("CSV UTF-8"), "{lost}");
    portal.import_file("b.csv", "Mã hồ sơ,Tiêu đề hồ sơ\nB,Ai ký? Năm 1954 (?)");

    let with_formula = |result: &str| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["Mã hồ sơ", "Tiêu đề hồ sơ"]).unwrap().write(1, 0, "C").unwrap();
        sheet.set_formula_result_default(result).write(1, 1, Formula::new("\"Tập \"&1")).unwrap();
        book.save_to_buffer().unwrap()
    };
    for placeholder in ["", "0"] {
        let unsaved = errors(&portal, "c.xlsx", with_formula(placeholder));
        assert!(
            unsaved.contains("row 2, column B") && unsaved.contains("save it again"),
            "{unsaved}"
        );
    }
    portal.import_file("c.xlsx", with_formula("Tập 1"));
    assert_eq!(portal.record("C")["title"], "Tập 1");
}

#[test]
fn the_three_forms_of_decree_30_are_read_whole() {
    let portal = Portal::new();
    let dossiers = "CHI CỤC THỬ
MỤC LỤC HỒ SƠ, TÀI LIỆU NỘP LƯU
Năm 2021
Số¶TT|Số, ký hiệu¶hồ sơ|Tiêu đề hồ sơ|Thời gian tài liệu|Thời hạn bảo quản|Số tờ/¶Số trang|Ghi chú
(1)|(2)|(3)|(4)|(5)|(6)|(7)
1|07.KT|Quyết toán|04/01/2021 - 30/11/2021|Vĩnh viễn|88|Đủ tờ
Mục lục này gồm: 01 hồ sơ.
||||Người lập";
    let documents = "MỤC LỤC VĂN BẢN, TÀI LIỆU
Số, ký hiệu hồ sơ: 07.KT
Năm 2021
STT|Số, ký hiệu văn bản|Ngày tháng năm văn bản|Tên loại và trích yếu nội dung văn bản|Tác giả văn bản|Tờ số/ Trang số|Ghi chú
1|3/BC-CC|04/01/2021|Báo cáo thu chi|Chi cục Thử|01
2|9/TB-CC|30/11/2021|Thông báo duyệt|Chi cục Thử|40";
    let plan = "CHI CỤC THỬ
DANH MỤC HỒ SƠ
Năm 2022
Số và ký hiệu hồ sơ|Tên đề mục và tiêu đề hồ sơ|Thời hạn bảo quản|Người lập hồ sơ|Ghi chú
|I. KẾ TOÁN
07.KT|Dự toán|20 năm|Phòng Tài vụ";
    for (name, form) in
        [("a.xlsx", dossiers), ("b.xlsx", documents), ("c.xlsx", plan), ("a.xlsx", dossiers)]
    {
        let warnings: String =
            portal.import_file(name, xlsx(form)).iter().map(|it| it.warnings.concat()).collect();
        assert!(!warnings.contains("column is"), "{warnings}");
    }
    let fonds = portal.record("CHI-CUC-THU");
    assert_eq!(fonds["documents"], 3);
    assert_eq!(portal.tree("CHI-CUC-THU.2021.07.KT"), "Báo cáo thu chi, Thông báo duyệt");
    assert_eq!(portal.tree("CHI-CUC-THU.KE-TOAN"), "Dự toán [Dự toán]");
    let fields = &portal.record("CHI-CUC-THU.2021.07.KT")["fields"];
    assert_eq!(
        json!([fields["endDate"], fields["description"]]),
        json!([["30/11/2021"], ["Đủ tờ"]])
    );
}

#[test]
fn a_web_page_saved_as_xls_and_a_fonds_with_name_and_number_import() {
    let portal = Portal::new();
    let row = |cells: [&str; 4]| format!("<tr><td>{}</td></tr>", cells.join("</td><td>"));
    let rows = row(["Tên phông", "Phông số", "Hồ sơ số", "Tiêu đề hồ sơ"])
        + &row(["Ty Muối", "P12", "1", "Thu &amp; chi"]);
    portal.import_file("a.xls", format!("<html><body><table>{rows}</table></body></html>"));
    assert_eq!(
        (fonds(&portal), portal.tree("P12")),
        (vec!["Ty Muối".into()], "Thu & chi [Thu & chi]".into())
    );
}

#[test]
fn atoms_csv_gives_its_tree_and_withholds_drafts() {
    let portal = Portal::new();
    let export = "legacyId,parentId,identifier,title,levelOfDescription,eventDates,placeAccessPoints,publicationStatus,script
3,2,c,Lettre,Item,mai 1931,Hué|Tourane,Published,Latn
1,,R,Résidence,Fonds,,,Published,
2,1,b,Courrier,Series,,,Published,
4,2,d,Brouillon,Item,,,Draft,";
    assert!(
        portal.import_file("a.csv", export)[0].warnings.concat().contains("script is left out")
    );
    assert_eq!(portal.tree("R"), "Courrier [Lettre]");
    assert_eq!(portal.search_by("from=1931&to=1931&place=Tourane")["total"], 1);
    assert!(
        errors(&portal, "b.csv", export.replace("3,2,", "3,7,"))
            .contains("lacks this row's parent")
    );
}

#[test]
fn a_cell_far_from_the_table_is_named_and_costs_nothing() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row_matrix(0, 0, [["Mã hồ sơ", "Tiêu đề hồ sơ"], ["A", "Tập"]]).unwrap();
    sheet.write(1_000_000, 16_000, "x").unwrap();
    let portal = Portal::new();
    let warnings =
        portal.import_file("a.xlsx", book.save_to_buffer().unwrap())[0].warnings.concat();
    assert!(warnings.contains("row 1000001") && portal.access("A") == "open", "{warnings}");
}

#[test]
fn staff_map_an_unknown_column_once() {
    let portal = Portal::new();
    let (archivist, list) =
        (portal.api("archivist"), "Mã hồ sơ,Tiêu đề hồ sơ,Nơi xảy ra\nA,Lụt,Bến Mây");
    archivist.upload("/api/v1/desk/deliveries", &[], &[("a.csv", list.as_bytes())]).is(202);
    let unknown = || {
        portal.run(JobKind::TakeDelivery);
        archivist.get("/api/v1/desk/deliveries/1").json()["unknown_headers"].clone()
    };
    assert_eq!(unknown(), json!(["Nơi xảy ra"]));
    let browser = portal.browser("archivist");
    assert!(browser.get("/desk/deliveries/1").text().contains("either.place"));
    browser.form("/desk/columns", &[("header", "Nơi xảy ra"), ("meaning", "either.place")]).is(303);
    assert_eq!(unknown(), json!([]));
    portal.import_file("b.csv", list.replace("Nơi xảy ra", "NƠI XẢY RA"));
    assert_eq!(portal.record("A")["fields"]["place"], json!(["Bến Mây"]));

    portal.at_desk("columns", json!({ "header": "Loại", "meaning": "either.ignored" })).is(204);
    assert!(
        errors(&portal, "c.csv", "Mã hồ sơ,Tiêu đề hồ sơ,Loại\nC,Án,Tối mật")
            .contains("about access")
    );
}

#[test]
fn a_secret_heading_covers_its_subheadings_and_a_title_may_run_on() {
    let portal = Portal::new();
    let list = "Mã phông|Hồ sơ số|Tiêu đề hồ sơ
P|1|Kế hoạch khu vực
||ven biển (Tối mật)
P|2|Thi đua
||của ngành
||TÀI LIỆU MẬT
||NĂM 1980
P|3|Phòng thủ
||vùng núi
||Năm 1981
P|4|Cơ sở
||CÔNG KHAI
P|5|Lễ hội";
    assert!(portal.import_file("a.xlsx", xlsx(list))[0].warnings.concat().contains("is joined"));
    assert_eq!(portal.tree("P"), "Thi đua của ngành [Thi đua của ngành], Lễ hội [Lễ hội]");
}

#[test]
fn the_lists_of_different_offices_and_years_stay_apart() {
    let portal = Portal::new();
    for head in [
        "SỞ Y TẾ\nMỤC LỤC HỒ SƠ",
        "SỞ MUỐI\nVĂN PHÒNG\nMỤC LỤC HỒ SƠ",
        "KHO 1\nMỤC LỤC HỒ SƠ\nPHÔNG TY RỪNG",
    ] {
        let list = format!("{head}\nNgười chỉnh lý: A\nHộp số|Hồ sơ số|Tiêu đề hồ sơ\n1|1|Báo cáo");
        assert!(
            portal.import_file("a.xlsx", xlsx(&list))[0]
                .warnings
                .concat()
                .contains("above the table is left out")
        );
    }
    assert_eq!(fonds(&portal), ["SỞ MUỐI - VĂN PHÒNG", "SỞ Y TẾ", "TY RỪNG"]);
    let years =
        "Mã phông|Hồ sơ số|Tiêu đề hồ sơ|Số tờ/Số trang\nNăm 2018\nQ|1|Thu|7\nNăm 2019\nQ|1|Chi|8";
    portal.import_file("b.xlsx", xlsx(years));
    let fields = &portal.record("Q.2019.01")["fields"];
    assert_eq!(json!([fields["startDate"], fields["extent"]]), json!([["2019"], ["8 tờ"]]));
}

#[test]
fn a_table_within_a_cell_stays_in_that_cell() {
    let portal = Portal::new();
    let page = "<table><tr><td><table><tr><td>Mã hồ sơ<td>Tiêu đề hồ sơ<td>Độ mật
        <tr><td>A<td>Án<td><table><tr><td>Mật</td></tr></table></td></tr><tr><td>B<td>Lễ<td></table></table>";
    portal.import_file("a.xls", page);
    assert_eq!(["A", "B"].map(|it| portal.access(it)), ["hidden", "open"]);
}

#[test]
#[ignore = "needs LibreOffice"]
fn a_grade_in_a_comment_or_a_printed_header_counts_in_every_kind_of_workbook() {
    for (header, expected) in
        [("&CTrang &P", ["hidden", "open"]), ("&R&\"Arial,Bold\"&12TỐI MẬT", ["hidden"; 2])]
    {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet().set_header(header);
        sheet
            .write_row_matrix(0, 0, [["Mã hồ sơ", "Tiêu đề hồ sơ"], ["A", "Án"], ["B", "Lễ"]])
            .unwrap();
        sheet.insert_note(1, 1, &rust_xlsxwriter::Note::new("Tối mật")).unwrap();
        let folder = tempfile::tempdir().unwrap();
        book.save(folder.path().join("a.xlsx")).unwrap();
        for format in ["xlsx", "xls", "ods"] {
            let profile =
                format!("-env:UserInstallation=file://{}/profile", folder.path().display());
            outside::run(
                folder.path(),
                &format!("soffice {profile} --headless --convert-to {format} --outdir out a.xlsx"),
            );
            let (portal, name) = (Portal::new(), format!("a.{format}"));
            portal
                .import_file(&name, std::fs::read(folder.path().join("out").join(&name)).unwrap());
            assert_eq!(["A", "B"].map(|it| portal.access(it)), expected, "{format}");
        }
    }
}
