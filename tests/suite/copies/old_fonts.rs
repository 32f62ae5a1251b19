//! Files that leave their letters to fonts or viewers that the portal does not have.

use lopdf::{Dictionary, Document, Object, Stream, dictionary};
use phongdoc::formats::media;
use phongdoc::infra::config::ProgramNames;
use phongdoc::infra::queue::JobKind;

use crate::ingest::corpus::corpus;
use crate::support::copies::*;
use crate::support::outside::run;
use crate::support::*;

/// Fonts, a line as it is typed in them, and as it reads.
const LINES: [(&str, &str, &str); 4] = [
    (".VnTime", "Tr\u{ad}\u{eb}ng ph\u{df}ng l\u{ad}u tr\u{f7}", "Trưởng phòng lưu trữ"),
    (".VnArialH", "quy\u{d5}t \u{ae}\u{de}nh", "QUYẾT ĐỊNH"),
    ("VNI-Times", "Ñoàng baèng Cöûu Long", "Đồng bằng Cửu Long"),
    ("VNI-Helve", "UÛY BAN HUYEÄN", "ỦY BAN HUYỆN"),
];

/// One page with a line in each font, none of which is embedded.
pub fn in_fonts(
    lines: &[(Dictionary, Vec<u8>)],
    change: impl FnOnce(&mut Document, lopdf::ObjectId),
) -> Vec<u8> {
    let mut document = Document::load_mem(&files::pdf(&[""])).unwrap();
    let (page, mut fonts, mut content) =
        (document.page_iter().next().unwrap(), Dictionary::new(), String::new());
    for (n, (font, text)) in lines.iter().enumerate() {
        fonts.set(format!("F{n}"), font.clone());
        content +=
            &format!("BT /F{n} 30 Tf 60 {} Td <{}> Tj ET\n", 700 - 60 * n, hex::encode(text));
    }
    let content = document.add_object(Stream::new(Dictionary::new(), content.into_bytes()));
    document.get_dictionary_mut(page).unwrap().set("Contents", content);
    document.get_dictionary_mut(page).unwrap().set("Resources", dictionary! { "Font" => fonts });
    change(&mut document, page);
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub fn font(name: &str, encoding: impl Into<Object>) -> Dictionary {
    dictionary! { "Type" => "Font", "Subtype" => "TrueType", "BaseFont" => name, "Encoding" => encoding }
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|it| it as u8).collect()
}

fn old_pdf() -> Vec<u8> {
    let mut lines =
        LINES.map(|(name, typed, _)| (font(name, "WinAnsiEncoding"), latin(typed))).to_vec();
    let names = ["uni1EC7", "uhorn", "ocircumflexdotbelow", "Dcroat"].map(Object::from);
    let encoding = dictionary! { "Differences" => [vec![128.into()], names.to_vec()].concat() };
    lines.push((font("TimesNewRomanPSMT", encoding), b"Vi\x80t th\x81 B\x82 \x83oan".to_vec()));
    in_fonts(&lines, |_, _| {})
}

fn old_rtf() -> Vec<u8> {
    let escaped =
        |text: &str| latin(text).iter().map(|it| format!("\\'{it:02x}")).collect::<String>();
    let (fonts, text): (String, String) = (0..)
        .zip(LINES)
        .map(|(n, (name, typed, _))| {
            (
                format!("{{\\f{n}\\fcharset0 {name};}}"),
                format!("{{\\f{n} {}\\par}}", escaped(typed)),
            )
        })
        .unzip();
    // A line that was typed later, and an accent in a run of its own.
    format!("{{\\rtf1\\ansi\\ansicpg1252{{\\fonttbl{fonts}{{\\f9 Arial;}}}}\\fs56{text}{{\\f9 C\\'f4ng b\\'e1o\\par}}{{\\f2 Hue{{\\b\\'e1}}\\par}}}}").into_bytes()
}

#[track_caller]
fn assert_reads(portal: &Portal, code: &str, more: &[&str]) -> Vec<u8> {
    let copy = portal.copy("certified", &[code]).first_file();
    let text = portal.text_of(&copy).concat();
    for line in LINES.iter().map(|it| it.2).chain(more.iter().copied()) {
        assert!(text.contains(line), "{line} in {text}");
        let found = column(&portal.search(&format!("\"{line}\""))["hits"], "code");
        assert!(found.iter().any(|it| it == code), "{line}");
    }
    copy
}

#[test]
fn old_fonts_that_a_pdf_does_not_embed_come_out_as_vietnamese() {
    let portal = Portal::with_key();
    let (code, warnings) = portal.hold_file("a.pdf", old_pdf());
    assert_eq!(warnings, [""; 0]);
    assert_reads(&portal, &code, &["Việt thư Bộ Đoan"]);
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn what_stands_in_for_old_fonts_is_read_as_vietnamese_by_ocr() {
    let portal = Portal::with_key();
    let (code, _) = portal.hold_file("a.pdf", old_pdf());
    portal.save("copy.pdf", &portal.copy("certified", &[&code]).first_file());
    portal
        .save("page.jpg", &super::fidelity::unmarked(&portal, portal.save("a.pdf", &old_pdf()), 0));
    run(portal.folder.path(), "pdftoppm -r 150 -singlefile -png copy.pdf copy");
    for picture in ["page.jpg", "copy.png"] {
        let read = run(portal.folder.path(), &format!("tesseract {picture} - -l vie --psm 6"));
        assert!(LINES.iter().all(|it| read.contains(it.2)), "{read}");
    }
}

pub fn with_office() -> Portal {
    Portal::configured(|config| {
        use_key(config, &KEY);
        config.programs = ProgramNames::default();
    })
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn office_files_in_old_fonts_come_out_as_vietnamese() {
    let portal = with_office();
    let (folder, rtf) = (portal.folder.path(), old_rtf());
    portal.save("a.rtf", &rtf);
    let cells = LINES
        .map(|(name, typed, _)| format!("<tr><td><font face='{name}'>{typed}</font>"))
        .concat();
    portal.save("b.html", format!("<meta charset=utf-8><table>{cells}</table>").as_bytes());
    let profile = url::Url::from_file_path(folder.join("profile")).unwrap();
    for job in ["doc a.rtf", "docx a.rtf", "xls --infilter=calc_HTML_WebQuery b.html"] {
        run(
            folder,
            &format!("soffice -env:UserInstallation={profile} --headless --convert-to {job}"),
        );
    }
    for name in ["a.rtf", "a.doc", "a.docx", "b.xls"] {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        let (code, _) = portal.hold_file(name, bytes.clone());
        assert_reads(&portal, &code, if name == "b.xls" { &[] } else { &["Công báo", "Huế"] });
        assert!(unzip(&portal.copy("dip", &[&code]).first_file()).values().any(|it| *it == bytes));
    }
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn a_sheet_in_an_old_font_keeps_its_results_and_its_units_and_name_are_converted() {
    use rust_xlsxwriter::{Format, Formula, Workbook};
    let (portal, mut book, old) =
        (with_office(), Workbook::new(), Format::new().set_font_name(".VnTime"));
    let sheet = book
        .add_worksheet()
        .set_name("Tæng hîp")
        .unwrap()
        .set_header("&A")
        .set_column_width(1, 30)
        .unwrap();
    sheet.write_with_format(0, 0, "N÷", &old).unwrap();
    let age = Formula::new("IF(A1=\"N÷\",60,55)").set_result("60");
    sheet.write_formula_with_format(0, 1, age, &old.clone().set_num_format("0 \"tuæi\"")).unwrap();
    let (code, _) = portal.hold_file("a.xlsx", book.save_to_buffer().unwrap());
    let text = portal.text_of(&portal.copy("certified", &[&code]).first_file()).concat();
    assert!(["Tổng hợp", "Nữ", "60 tuổi"].iter().all(|it| text.contains(it)), "{text}");
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn an_office_file_in_an_unknown_old_font_is_not_certified_unseen() {
    let portal = with_office();
    let rtf = String::from_utf8(old_rtf()).unwrap().replace(".VnTime", "VNtimes new roman");
    let case = portal
        .order("certified", &[&portal.hold_file("a.rtf", rtf.into_bytes()).0])
        .approve_and_pay();
    portal.make_copies();
    let flawed = portal.api("reader").get(&format!("{}/flaws", case.path)).json();
    assert_eq!(
        (&flawed[0]["held"], &flawed[0]["flaws"][0]["kind"]),
        (&json!(true), &json!("missing_letters"))
    );
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn an_office_file_that_an_earlier_version_garbled_is_read_again() {
    let portal = with_office();
    let (code, _) = portal.hold_file("a.rtf", old_rtf());
    portal.sql("UPDATE page_texts SET text = 'Céng hßa'");
    portal.sql(
        include_str!("../../../migrations/sqlite/0005_fidelity/up.sql")
            .rsplit("fonts.\n")
            .next()
            .unwrap(),
    );
    portal.sweep();
    assert_eq!(portal.run(JobKind::RetryFiles).done, 1);
    assert_reads(&portal, &code, &[]);
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the programs that scripts/test installs"]
fn the_office_files_of_the_corpus_are_copied_as_vietnamese() {
    let (portal, kept) =
        (with_office(), std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("fidelity"));
    std::fs::create_dir_all(&kept).unwrap();
    for entry in corpus("real/office").read_dir().unwrap().flatten() {
        let name = entry.file_name().into_string().unwrap();
        let copy = portal
            .copy("certified", &[&portal.hold_file(&name, std::fs::read(entry.path()).unwrap()).0])
            .first_file();
        std::fs::write(kept.join(format!("{name}.pdf")), copy).unwrap();
        // Unlike the portal's own reader of text, poppler does not repair what it finds.
        let text = run(&kept, &format!("pdftotext {name}.pdf -"));
        let mut words: Vec<String> = text
            .split(|it: char| {
                it.is_whitespace() || it.is_ascii_punctuation() || it.is_ascii_digit()
            })
            .map(str::to_lowercase)
            .collect();
        words.retain(|it| !it.is_ascii() && it.chars().any(char::is_alphabetic));
        let odd: Vec<_> = words
            .iter()
            .filter(|it| phongdoc::domain::vietnamese::legacy::syllables(it) == 0)
            .collect();
        println!(
            "{name}: {} of {} accented words are not syllables: {odd:?}",
            odd.len(),
            words.len()
        );
        assert!(words.len() > 30 && odd.len() * 25 < words.len(), "{name}");
    }
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the programs that scripts/test installs"]
fn the_rtf_files_beside_the_corpus_keep_each_accented_word() {
    use phongdoc::domain::vietnamese::legacy::syllables;
    let portal = with_office();
    for name in ["office-tcvn3.rtf", "office-vni.rtf"] {
        let rtf = std::fs::read_to_string(corpus("../faults/files").join(name)).unwrap();
        // In both encodings a word has an accent if it has a byte beyond ASCII, which RTF escapes.
        let typed = rtf.split(' ').filter(|it| it.contains("\\'")).count();
        let (code, _) = portal.hold_file(name, rtf.into_bytes());
        portal.save("copy.pdf", &portal.copy("certified", &[&code]).first_file());
        // The marks lie above and below this.
        let text = run(portal.folder.path(), "pdftotext -x 0 -y 45 -W 2000 -H 600 copy.pdf -");
        let words: Vec<&str> = text.split_whitespace().filter(|it| !it.is_ascii()).collect();
        println!("{name}: {} of {typed} accented words: {words:?}", words.len());
        assert!(typed > 10 && words.len() == typed, "{name}: {text}");
        assert!(words.iter().all(|it| syllables(&it.to_lowercase()) == 1), "{name}: {text}");
        let found = portal.search(&format!("\"{}\"", text.trim().lines().next().unwrap()));
        assert!(column(&found["hits"], "code").contains(&code), "{name}");
    }
}

#[test]
fn the_values_of_a_form_are_drawn() {
    let portal = Portal::with_key();
    let form = in_fonts(&[], |document, page| {
        let blank = document.add_object(Stream::new(
            dictionary! { "BBox" => [0, 0, 9, 9].map(Object::from).to_vec() },
            Vec::new(),
        ));
        let parent = document.add_object(
            dictionary! { "FT" => "Tx", "V" => lopdf::text_string("Nguyễn Văn Hư Cấu") },
        );
        let widget = |top: i32, mut own: Dictionary| {
            own.extend(&dictionary! { "Subtype" => "Widget", "Rect" => [50, top - 40, 300, top].map(Object::from).to_vec() });
            Object::from(own)
        };
        let widgets = vec![
            widget(700, dictionary! { "Parent" => parent }),
            widget(
                500,
                dictionary! { "FT" => "Tx", "V" => Object::string_literal(latin(LINES[0].1)), "DA" => Object::string_literal("/Old 12 Tf") },
            ),
            widget(
                600,
                dictionary! { "FT" => "Tx", "V" => lopdf::text_string("Xã Tân Lập"), "AP" => dictionary! { "N" => blank } },
            ),
        ];
        document.get_dictionary_mut(page).unwrap().set("Annots", widgets);
        document.catalog_mut().unwrap().set("AcroForm", dictionary! { "NeedAppearances" => true, "DR" => dictionary! { "Font" => dictionary! { "Old" => font(".VnTime", "WinAnsiEncoding") } } });
    });
    let (code, warnings) = portal.hold_file("a.pdf", form.clone());
    let copy = portal.copy("certified", &[&code]).first_file();
    let text = portal.text_of(&copy).concat();
    assert!(
        warnings.is_empty()
            && text.contains("Nguyễn Văn Hư Cấu")
            && text.contains("Xã Tân Lập")
            && text.contains(LINES[0].2),
        "{text}"
    );
    let page = image::load_from_memory(&super::fidelity::unmarked(
        &portal,
        portal.save("a.pdf", &form),
        0,
    ))
    .unwrap()
    .into_rgb8();
    for image in [page, media::draw_pdf(copy, 1754).unwrap()] {
        let blank =
            image::RgbImage::from_pixel(image.width(), image.height(), image::Rgb([255; 3]));
        assert!(
            [0.17..0.22, 0.29..0.34]
                .into_iter()
                .all(|rows| added_ink(&blank, &image, rows).is_some())
        );
    }
}
