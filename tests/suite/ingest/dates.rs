//! Dates keep their wording and are found by their years, whatever they come in.

use rust_xlsxwriter::{Format, Workbook};

use crate::support::finding_aids::*;
use crate::support::*;

/// Each with years in which it is found, and years in which it is not.
const WORDINGS: [(&str, &[u16], &[u16]); 9] = [
    ("1946 - 1969", &[1946, 1955, 1969], &[1945, 1970]),
    ("1931, 1947-1958", &[1931, 1950], &[1940]),
    ("khoảng 1962 (?)", &[1962], &[1965]),
    ("thập niên 1980", &[1980, 1989], &[1990]),
    ("Quý III/2004", &[2004], &[2005]),
    ("15/07/1953 âm lịch", &[1953], &[1954]),
    ("Khải Định năm thứ 9", &[1924], &[1916]),
    ("3 août 1936", &[1936], &[1937]),
    ("Không rõ", &[], &[1950]),
];

fn dates(portal: &Portal, field: &str, level: &str) -> Vec<String> {
    let hits = &portal.search_by(&format!("level={level}"))["hits"];
    let date = |it: &Value| it["fields"][field][0].as_str().unwrap_or_default().to_owned();
    hits.as_array().unwrap().iter().map(date).collect()
}

#[test]
fn sheets_finding_aids_packages_and_forms_read_a_date_alike() {
    let numbered = || WORDINGS.iter().map(|it| it.0).zip(1..);
    let ways: [&dyn Fn(&Portal); 4] = [
        &|portal| {
            let rows: String = numbered().map(|(it, n)| format!("A;Tập;Số {n};{it}\n")).collect();
            portal.import_file(
                "a.csv",
                format!("Mã hồ sơ;Tiêu đề hồ sơ;Trích yếu;Ngày tài liệu\n{rows}"),
            );
        },
        &|portal| {
            let dated = |(it, n)| {
                format!("<c><did><unittitle>Số {n}</unittitle><unitdate>{it}</unitdate></did></c>")
            };
            portal.import_file(
                "a.xml",
                finding_aid("Q1", &numbered().map(dated).collect::<String>()),
            );
        },
        &|portal| {
            let dated = |(it, n)| Doc::undigitised(&format!("Số {n}")).with("issuedDate", it);
            portal.import(&Pack::dossier(
                "P.1",
                "Tập",
                "01",
                &numbered().map(dated).collect::<Vec<_>>(),
            ));
        },
        &|portal| {
            let blank = numbered().map(|(_, n)| Doc::undigitised(&format!("Số {n}")));
            portal.import(&Pack::dossier("P.1", "Tập", "01", &blank.collect::<Vec<_>>()));
            for (it, n) in numbered() {
                let path = format!("records/{}", id(&format!("P.1.{n:07}")));
                portal.at_desk(&path, json!({ "fields": { "issuedDate": it } })).is(200);
            }
        },
    ];
    for (way, enter) in ways.iter().enumerate() {
        let portal = Portal::new();
        enter(&portal);
        assert_eq!(dates(&portal, "issuedDate", "document"), WORDINGS.map(|it| it.0), "{way}");
        for ((wording, within, outside), n) in WORDINGS.iter().zip(1..) {
            for year in within.iter().chain(*outside) {
                let found = portal.search_by(&format!("from={year}&to={year}"));
                let is_found = column(&found["hits"], "title").contains(&format!("Số {n}"));
                assert_eq!(is_found, within.contains(year), "{way}: {wording} in {year}");
            }
        }
    }
}

#[test]
fn a_finding_aid_has_dates_in_titles_in_attributes_and_several_to_a_unit() {
    let dids = [
        "<unittitle>Thư, <unitdate>1921-1925</unitdate></unittitle>",
        r#"<unittitle>Sổ</unittitle><unitdate normal="19220301/19240630">đầu thời kỳ</unitdate>"#,
        "<unittitle>Ảnh</unittitle><unitdate>1902</unitdate><unitdate>1923</unitdate>",
        r#"<unittitle>Đơn</unittitle><unitdate normal="1923"/>"#,
    ];
    let portal = Portal::new();
    portal.import_file(
        "a.xml",
        finding_aid("Q1", &dids.map(|it| format!("<c><did>{it}</did></c>")).concat()),
    );
    let found = |year| portal.search_by(&format!("from={year}&to={year}"))["total"].clone();
    assert_eq!([1902, 1910, 1923, 1925].map(found), [1, 0, 4, 1]);
}

fn formatted_cells() -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["Mã hồ sơ", "Trích yếu", "Ngày tài liệu", "Số văn bản"]).unwrap();
    for ((value, format), row) in
        [(36_647, "mm/yyyy"), (36_526, "yyyy"), (1968, "dd/mm/yyyy")].into_iter().zip(1..)
    {
        sheet.write_row(row, 0, ["A".to_owned(), format!("Tờ {row}")]).unwrap();
        sheet.write_with_format(row, 2, value, &Format::new().set_num_format(format)).unwrap();
        sheet.write_with_format(row, 3, row, &Format::new().set_num_format("000")).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[track_caller]
fn assert_read_as_shown(name: &str, bytes: Vec<u8>) {
    let portal = Portal::new();
    let warnings = portal.import_file(name, bytes)[0].warnings.concat();
    assert_eq!(dates(&portal, "issuedDate", "document"), ["05/2000", "2000", "1968"], "{name}");
    assert_eq!(dates(&portal, "codeNumber", "document"), ["001", "002", "003"], "{name}");
    assert!(warnings.contains("it is read as 1968"), "{name}: {warnings}");
}

#[test]
fn a_cell_is_read_as_it_is_shown() {
    assert_read_as_shown("a.xlsx", formatted_cells());
}

#[test]
#[ignore = "needs LibreOffice"]
fn so_is_a_cell_of_xls_and_ods() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("a.xlsx"), formatted_cells()).unwrap();
    for format in ["xls", "ods"] {
        let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
        outside::run(folder, &format!("soffice {profile} --headless --convert-to {format} a.xlsx"));
        let name = format!("a.{format}");
        assert_read_as_shown(&name, std::fs::read(folder.join(&name)).unwrap());
    }
}

#[test]
fn one_column_with_the_month_first_turns_its_neighbour_too() {
    let portal = Portal::new();
    portal
        .import_file("a.csv", "Mã hồ sơ,Tiêu đề hồ sơ,Từ ngày,Đến ngày\nA,Tập,2/7/1999,9/28/1999");
    let both = ["startDate", "endDate"].map(|it| dates(&portal, it, "dossier")).concat();
    assert_eq!(both, ["07/02/1999", "28/09/1999"]);
}
