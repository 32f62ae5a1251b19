//! Spreadsheets as people save them, and `pack`.

use std::path::{Path, PathBuf};

use phongdoc::services::ingest::{Options, Report, Status};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use unicode_normalization::UnicodeNormalization;

use crate::support::samples::{SHEET, scans};
use crate::support::*;

type Rows = Vec<Vec<String>>;

fn rows(text: &str) -> Rows {
    text.lines().map(|line| line.split('|').map(str::to_owned).collect()).collect()
}

fn csv(rows: &Rows, separator: u8) -> String {
    let mut writer =
        csv::WriterBuilder::new().delimiter(separator).flexible(true).from_writer(Vec::new());
    rows.iter().for_each(|row| writer.write_record(row).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

/// Numbers become numbers, ISO dates become dates, and `^` merges a cell with the one above it.
fn xlsx(sheets: &[(&str, Rows)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (at, row) in rows.iter().enumerate() {
            for (column, cell) in
                row.iter().enumerate().filter(|(_, cell)| !["", "^"].contains(&cell.as_str()))
            {
                let below = rows[at + 1..]
                    .iter()
                    .take_while(|row| row.get(column).is_some_and(|it| it == "^"))
                    .count() as u32;
                let (at, column) = (at as u32, column as u16);
                match (cell.parse::<u32>(), ExcelDateTime::parse_from_str(cell)) {
                    _ if below > 0 => {
                        sheet.merge_range(at, column, at + below, column, cell, &Format::new())
                    }
                    (Ok(number), _) if !cell.starts_with('0') => sheet.write(at, column, number),
                    (_, Ok(date)) if cell.len() == 10 => sheet.write_with_format(
                        at,
                        column,
                        &date,
                        &Format::new().set_num_format("dd/mm/yyyy"),
                    ),
                    _ => sheet.write(at, column, cell),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

fn edited(change: impl Fn(usize, &mut Vec<String>)) -> Rows {
    let mut rows = rows(SHEET);
    rows.iter_mut().enumerate().for_each(|(at, row)| change(at, row));
    rows
}

/// The dossier's cells on its first row only, and the rest filled with `filler`.
fn once(filler: &str) -> Rows {
    edited(|at, row| {
        row[1..8].iter_mut().filter(|_| matches!(at, 2 | 3)).for_each(|cell| *cell = filler.into());
        if at == 3 && filler == "^" {
            row[16] = filler.into();
        }
    })
}

fn whole_dates(dates: [&str; 4]) -> Rows {
    edited(|at, row| {
        drop(row.splice(
            11..14,
            [["Ngày tháng năm văn bản"].iter().chain(&dates).nth(at).unwrap().to_string()],
        ))
    })
}

struct Office {
    portal: Portal,
    folder: PathBuf,
}

impl Office {
    fn new() -> Self {
        let portal = Portal::new();
        Self { folder: scans().folder(portal.folder.path()), portal }
    }

    fn import(&self, name: &str, bytes: impl AsRef<[u8]>) -> Vec<Report> {
        self.portal
            .import_with(&self.portal.write(&format!("ban giao/{name}"), bytes), Options::default())
    }

    #[track_caller]
    fn assert_same(&self, name: &str, reports: Vec<Report>) {
        let outcomes: Vec<_> = reports.iter().map(|it| (it.status, it.documents)).collect();
        assert_eq!(
            outcomes,
            [(Status::Unchanged, 3), (Status::Unchanged, 1)],
            "{name}: {reports:#?}"
        );
    }

    fn with_clean_sheet() -> Self {
        let office = Self::new();
        office.import("a.csv", csv(&rows(SHEET), b','));
        office
    }
}

#[test]
fn the_contractors_sheet_gives_dossiers_documents_and_undigitised_records() {
    let portal = Office::with_clean_sheet().portal;
    let expected = [
        "dossier Tập lưu quyết định: open 0",
        "document Ban hành quy chế; sửa đổi, bổ sung: open 1",
        "document Đề nghị được hưởng trợ cấp: conditional 1",
        "document Tổng kết năm: conditional 0",
        "dossier Tập lưu công văn: conditional 0",
        "document Xin kinh phí: conditional 1",
    ];
    assert_eq!(portal.outline(), expected);
    let fields = |n| portal.record(&format!("T.2010.01.000000{n}"))["fields"].clone();
    let first = json!({ "typeName": ["02"], "codeNumber": ["007"], "issuedDate": ["25/01/2010"], "description": ["Có bút tích"], "confidenceLevel": ["02"] });
    assert_eq!(fields(1), first);
    assert_eq!(
        (&fields(2)["typeName"], &fields(2)["issuedDate"], &fields(3)["issuedDate"]),
        (&json!(["Giấy đề nghị"]), &json!(["03/2010"]), &json!(["2010"]))
    );
    assert_eq!(portal.record("T.2010.01")["fields"]["description"], json!(["Đủ tờ"]));
    assert_eq!(portal.record("CHI-CUC-THU")["title"], "Chi cục Thử");
}

#[test]
fn a_sheet_as_people_really_save_it_gives_the_same_records() {
    let (office, clean) = (Office::with_clean_sheet(), rows(SHEET));
    let text = csv(&clean, b',');
    let headers = |change: fn(&str) -> String| {
        edited(|at, row| row.iter_mut().filter(|_| at == 0).for_each(|cell| *cell = change(cell)))
    };
    let numbering: Vec<String> = (1..=18).map(|n| format!("({n})")).collect();
    let decorated = [
        rows("MỤC LỤC VĂN BẢN\n\nPhông: Chi cục Thử"),
        clean[..1].to_vec(),
        vec![numbering],
        clean[1..3].to_vec(),
        rows("||"),
        clean[..1].to_vec(),
        clean[3..].to_vec(),
        rows("\n||||Người lập biểu"),
    ]
    .concat();
    let (mut dossiers, mut documents) =
        (edited(|_, row| row.truncate(8)), edited(|_, row| drop(row.drain(4..8))));
    dossiers.drain(2..4);
    documents.iter_mut().for_each(|row| drop(row.drain(..3)));
    let windows_1258: String = text
        .chars()
        .map(|letter| {
            let (tones, rest): (String, String) = letter
                .nfd()
                .partition(|mark| "\u{300}\u{301}\u{303}\u{309}\u{323}".contains(*mark));
            rest.nfc().chain(tones.chars()).collect::<String>()
        })
        .collect();
    let variants: Vec<(&str, Vec<u8>)> = vec![
        (
            "mark.csv",
            format!(
                "\u{feff}{}",
                csv(&edited(|_, row| drop(row.remove(0))), b',').replace('\n', "\r\n")
            )
            .into(),
        ),
        ("semicolons.csv", format!("sep=;\n{}", csv(&clean, b';')).into()),
        (
            "unicode text.xls",
            format!("\u{feff}{}", csv(&clean, b'\t'))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
        ),
        ("unmarked.csv", text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("decomposed.csv", text.nfd().collect::<String>().into()),
        ("1258.csv", encoding_rs::WINDOWS_1258.encode(&windows_1258).0.into()),
        ("guarded zeros.csv", csv(&rows(&SHEET.replace("007", "=\"007\"")), b',').into()),
        (
            "shouted.csv",
            csv(&headers(|it| format!(" {}* ", it.to_uppercase().replace(' ', "\n"))), b',').into(),
        ),
        (
            "plain headers.csv",
            csv(&headers(|it| phongdoc::domain::vietnamese::fold(it).replace(' ', "_")), b',')
                .into(),
        ),
        ("reversed.csv", csv(&edited(|_, row| row.reverse()), b',').into()),
        ("decorated.csv", csv(&decorated, b',').into()),
        (
            "exported numbers.csv",
            csv(
                &rows(
                    &SHEET
                        .replace("|2010|", "|2,010|")
                        .replace("|2|", "|2.0|")
                        .replace("|12|", "|12.0|"),
                ),
                b',',
            )
            .into(),
        ),
        ("total.csv", format!("{text},Tổng cộng:,,,,,,,7,,20,,,,4").into()),
        ("once.csv", csv(&once(""), b',').into()),
        (
            "dates.csv",
            csv(&whole_dates(["25.1.2010", "tháng 3 năm 2010", "2010", "40884"]), b',').into(),
        ),
        (
            "month first.csv",
            csv(&whole_dates(["1/25/2010", "3/2010", "2010", "12/7/2011"]), b',').into(),
        ),
        ("numbers.xlsx", xlsx(&[("Bìa", rows("Mục lục")), ("A", decorated.clone())])),
        (
            "dates.xlsx",
            xlsx(&[("A", whole_dates(["2010-01-25", "03/2010", "2010", "2011-12-07"]))]),
        ),
        ("merged.xlsx", xlsx(&[("A", once("^"))])),
        ("two sheets.xlsx", xlsx(&[("TaiLieu", documents), ("HoSo", dossiers)])),
    ];
    for (name, bytes) in variants {
        office.assert_same(name, office.import(name, bytes));
    }

    let elsewhere = office.portal.write("khac/a.csv", &text);
    let files = Some(office.folder.join("hộp 1"));
    office.assert_same(
        "--files",
        office.portal.import_with(&elsewhere, Options { files, ..Options::default() }),
    );
    let mut zipped = scans();
    zipped.files.insert("metadata.csv".into(), text.into());
    office.assert_same(
        "zipped",
        office.portal.import_with(&zipped.zip(office.portal.folder.path()), Options::default()),
    );
}

#[test]
fn sheets_in_the_old_encodings_are_converted() {
    let clean =
        "Mã hồ sơ,Tiêu đề hồ sơ,Chế độ sử dụng,Trích yếu\nA.1,Tập lưu,Công khai,Được hưởng trợ cấp";
    let tcvn3 = b"M\xb7 h\xe5 s\xac,Ti\xaau \xae\xd2 h\xe5 s\xac,Ch\xd5 \xae\xe9 s\xf6 d\xf4ng,Tr\xddch y\xd5u\nA.1,T\xcbp l\xadu,C\xabng khai,\xa7\xad\xeec h\xad\xebng tr\xee c\xcap".to_vec();
    let vni = "Maõ hoà sô,Tieâu ñeà hoà sô,Cheá ñoä söû duïng,Trích yeáu\nA.1,Taäp löu,Coâng khai,Ñöôïc höôûng trôï caáp";
    let in_cells = |text: &str| xlsx(&[("A", rows(&text.replace(',', "|")))]);
    let office = Office::new();
    office.import("a.csv", clean);
    assert_eq!(
        office.portal.outline(),
        ["dossier Tập lưu: open 0", "document Được hưởng trợ cấp: open 0"]
    );
    let shown = encoding_rs::WINDOWS_1252.decode(&tcvn3).0.into_owned();
    for (name, bytes) in [
        ("tcvn3.csv", tcvn3),
        ("vni.csv", encoding_rs::WINDOWS_1252.encode(vni).0.into()),
        ("tcvn3.xlsx", in_cells(&shown)),
        ("partly.xlsx", in_cells(&vni.replace("Coâng", "Công"))),
    ] {
        assert_eq!(office.import(name, bytes)[0].status, Status::Unchanged, "{name}");
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn xls_and_ods_keep_their_merged_cells_and_dates() {
    let office = Office::with_clean_sheet();
    let dated = whole_dates(["2010-01-25", "03/2010", "2010", "2011-12-07"]);
    office.portal.write("ban giao/merged.xlsx", xlsx(&[("Bìa", rows("x\n^")), ("A", once("^"))]));
    office.portal.write("ban giao/dated.xlsx", xlsx(&[("A", dated)]));
    let profile = office.portal.folder.path().join("profile");
    for format in ["xls", "ods"] {
        outside::run(
            &office.folder,
            &format!(
                "soffice -env:UserInstallation=file://{} --headless --convert-to {format} merged.xlsx dated.xlsx",
                profile.display()
            ),
        );
        for name in ["merged", "dated"].map(|name| format!("{name}.{format}")) {
            office.assert_same(
                &name,
                office.portal.import_with(&office.folder.join(&name), Options::default()),
            );
        }
    }
}

#[test]
fn an_ambiguous_row_refuses_its_dossier_and_names_sheet_row_column_and_cause() {
    let office = Office::new();
    office.portal.write("ban giao/a/1.pdf", "a");
    office.portal.write("ban giao/b/1.pdf", "b");
    let second = r"D:\Số hóa\hộp 1\T.2010.01.002.pdf";
    for (old, new, place, cause) in [
        (
            "|2|Giấy",
            "|1|Giấy",
            "row 3, column I (Số thứ tự văn bản trong hồ sơ)",
            "the code T.2010.01.0000001 is also that of the document in row 2",
        ),
        ("|2|Giấy", "|2a|Giấy", "row 3, column I", "\"2a\" is no whole number"),
        (
            "01.002.pdf",
            "01.009.pdf",
            "row 3, column R (Đường dẫn file)",
            "T.2010.01.009.pdf is missing",
        ),
        ("01.002.pdf", "01.001.pdf", "row 3, column R", "also named in row 2"),
        (second, "1.pdf", "row 3, column R", "fits both a/1.pdf and b/1.pdf"),
        (second, r"c\1.pdf", "row 3, column R", "is missing"),
        (second, "../data/phongdoc.toml", "row 3, column R", "is missing"),
        ("trợ cấp|", "trợ| cấp|", "row 3, column S", "may have slipped"),
        (
            "2|Chi cục Thử|01|01|Tập lưu quyết",
            "2|Chi cục Thử|01|01|Tập quyết",
            "row 3, column D",
            "is also that of another dossier, which starts in row 2",
        ),
    ] {
        let path = office
            .portal
            .write("ban giao/a.xlsx", xlsx(&[("Danh mục", rows(&SHEET.replace(old, new)))]));
        let reports =
            office.portal.import_with(&path, Options { dry_run: true, ..Options::default() });
        let (errors, start) = (&reports[0].errors, format!("a.xlsx, sheet Danh mục, {place}"));
        assert!(
            errors.iter().any(|it| it.starts_with(&start) && it.contains(cause)),
            "{cause}: {reports:#?}"
        );
        assert_eq!(reports.last().unwrap().status, Status::Imported, "{cause}");
    }
    let text = csv(&rows(SHEET), b',');
    for (spoilt, said) in [
        (
            text.replace("Ghi chú,Chế độ sử dụng", "Ghi chú,Chế độ khai thác"),
            "column Q (Chế độ khai thác): this unknown column seems to be about access",
        ),
        (
            text.replace("Số của văn bản", "Trích yếu"),
            "column O (Trích yếu nội dung): this column is the same as column K",
        ),
        (text.replace(",Tổng kết", ",\"Tổng kết"), "row 4, column O: a quotation mark"),
        (text.lines().next().unwrap().to_owned(), "it has no rows"),
    ] {
        let reports = office.import("a.csv", spoilt);
        assert!(reports[0].errors[0].contains(said), "{reports:?}");
    }
    assert_eq!(office.portal.outline(), [""; 0]);
}

#[test]
fn a_list_of_dossiers_alone_can_be_requested_from_and_a_corrected_one_replaces_it() {
    let office = Office::new();
    let list = "Phông;Hộp số;Hồ sơ số;Tiêu đề hồ sơ;Chế độ sử dụng\nHuyện Mẫu (P7);1;5;Hồ sơ đền bù;Công khai\n;2;5;Hồ sơ bầu cử;Mật";
    office.import("a.csv", list);
    assert_eq!(
        office.portal.outline(),
        ["dossier Hồ sơ đền bù: open 0", "document Hồ sơ đền bù: open 0"]
    );
    assert_eq!(office.portal.ask(&["P7.01.05"]).states(), ["pending"]);
    let reports = office.import("a.csv", list.replace("Công khai", "Hạn chế"));
    assert_eq!(
        (reports[0].replaces, reports[1].status, office.portal.access("P7.01.05")),
        (true, Status::Unchanged, "conditional".into())
    );
    assert!(
        office.import("b.csv", list.replace("đền bù", "khác hẳn"))[0].errors[0]
            .contains("quite another package")
    );
}

#[test]
fn the_template_is_read_without_a_warning_once_it_is_filled_in() {
    use calamine::Reader;
    let office = Office::new();
    let template = office.portal.browser("archivist").get("/desk/template.xlsx").is(200).body;
    let empty = &office.import("a.xlsx", &template)[0];
    assert!(empty.errors[0].contains("it has no rows"), "{empty:?}");
    let mut book = calamine::Xlsx::new(std::io::Cursor::new(template)).unwrap();
    let headers = book.worksheet_range_at(0).unwrap().unwrap().headers().unwrap();
    let cell = |header: &String| match header.as_str() {
        "Đường dẫn file" => "T.2010.01.001",
        it if it.starts_with("Chế độ") => "Công khai",
        it if it.starts_with("Thời gian") || it.starts_with("Ngày") => "2010",
        _ => "1",
    };
    let filled = vec![headers.clone(), headers.iter().map(|it| cell(it).to_owned()).collect()];
    let report = &office.import("b.xlsx", xlsx(&[("A", filled)]))[0];
    assert_eq!((report.status, &report.warnings), (Status::Imported, &vec![]));
}

fn pack(sheet: &Path, out: &Path) -> Vec<PathBuf> {
    let output = std::process::Command::new(PROGRAM)
        .arg("pack")
        .arg(sheet)
        .arg("--out")
        .arg(out)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(out.read_dir().unwrap().count(), 2);
    phongdoc::services::ingest::discover(out)
}

#[test]
fn packed_dossiers_import_to_the_same_records() {
    let (office, other) = (Office::new(), Portal::new());
    office.portal.write("ban giao/phụ lục +#1 100%.pdf", files::pdf(&["kèm"]));
    office.import(
        "a.csv",
        csv(
            &rows(
                &SHEET
                    .replace("02.001.pdf", "02.001.pdf; phụ lục +#1 100%.pdf")
                    .replace("Xin kinh", "<Xin> & kinh"),
            ),
            b',',
        ),
    );
    for zip in pack(&office.folder.join("a.csv"), &other.folder.path().join("ra")) {
        let again = office.portal.import_path(&zip);
        assert_eq!(again.status, Status::Unchanged, "{:?}", again.errors);
        assert!(
            other
                .import_path(&zip)
                .warnings
                .iter()
                .all(|warning| warning.contains("mode is blank"))
        );
    }
    let records = |portal: &Portal| json!(portal.catalogue()).to_string().replace(&portal.url, "");
    assert_eq!(records(&other), records(&office.portal));
    assert_eq!(other.record("T.2011.02.0000001")["page_count"], 2);
}

#[test]
#[ignore = "needs commons-ip"]
fn commons_ip_accepts_packed_dossiers() {
    let office = Office::with_clean_sheet();
    let out = office.portal.folder.path().join("ra");
    for zip in pack(&office.folder.join("a.csv"), &out) {
        outside::assert_commons_ip_accepts(&out, zip.file_name().unwrap().to_str().unwrap());
    }
}

#[test]
fn no_way_of_stating_a_restriction_in_a_sheet_comes_out_milder() {
    let open =
        || Options { blank_mode: Some(phongdoc::domain::access::Mode::Open), ..Options::default() };
    let start = "Mã hồ sơ,Tiêu đề hồ sơ";
    for (rest, access) in [
        ("Tờ số,Chế độ sử dụng\nA,Hồ sơ,1,Mật", "hidden"),
        ("Trích yếu,Chế độ sử dụng\nA,Hồ sơ,,Mật\n,,Một,Công khai", "hidden"),
        ("Chế độ sử dụng,Độ mật,Trích yếu\nA,Hồ sơ,Công khai,Mật,\n,,,,Một", "hidden"),
        ("Trích yếu,Mật\nA,Hồ sơ,Một,x", "hidden"),
        ("Trích yếu,Độ mật\nA,Hồ sơ,Một,Không", "open"),
        ("Trích yếu,Quyền truy cập\nA,Hồ sơ,Một,Không", "conditional"),
        ("Trích yếu,Phân loại\nA,Hồ sơ,Một,Tuyệt mật", "hidden"),
    ] {
        let portal = Portal::new();
        portal.import_with(&portal.write("a.csv", format!("{start},{rest}")), open());
        assert_eq!(portal.access("A.0000001"), access, "{rest}");
    }

    let portal = Portal::new();
    portal.write("hai/HoSo.csv", format!("{start},Chế độ sử dụng\nA,Hồ sơ,Hạn chế"));
    portal.import_with(&portal.write("hai/TaiLieu.csv", "MaHoSo,Trích yếu\nA,Một"), open());
    portal.import_with(&portal.write("a.csv", format!("{start},Trích yếu\nA,Hồ sơ,Một")), open());
    assert_eq!(portal.outline(), ["dossier Hồ sơ: conditional 0", "document Một: conditional 0"]);
}

#[test]
fn a_row_never_gets_the_file_of_another() {
    let sheet = |rows: &str| format!("Mã hồ sơ,Tiêu đề hồ sơ,Trích yếu,Tệp\n{rows}").into_bytes();
    let first = |files: &[(&str, &[u8])]| {
        let portal = Portal::new();
        portal
            .import_with(&Pack::of("a", files).zip(portal.folder.path()), Options::default())
            .remove(0)
    };
    let (own, other) = (sheet("A,Một,Một,scans/1.pdf"), sheet("B,Hai,Hai,scans/1.pdf"));
    let beside = [
        ("A/metadata.csv", &own[..]),
        ("B/metadata.csv", &other),
        ("B/scans/1.pdf", b"b"),
        ("A/scans/1.pdf", b"a"),
    ];
    assert_eq!(
        (first(&beside).status, first(&beside[..3]).status),
        (Status::Imported, Status::Refused)
    );
    for (rows, said) in [
        (r"A,Một,Một,A\15.03.2010.pdf", "is missing"),
        (r"A,Một,Một,A\1.pdf", "is missing"),
        ("A.1,Một,Một,A.2.001.pdf\nA.2,Hai,Hai,", "is of the dossier A.2"),
    ] {
        let scans =
            ["B/15.03.2010.pdf", "1.pdf", "B/1.pdf", "A.2.001.pdf"].map(|path| (path, &b"a"[..]));
        let report = first(&[&scans[..], &[("a.csv", &sheet(rows))]].concat());
        assert!(report.errors[0].contains(said), "{report:?}");
    }
}
