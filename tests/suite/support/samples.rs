//! Fictional deliveries in the forms from outside the circular, written from their specifications.

use image::ImageFormat;
use sha2::{Digest, Sha512};

use super::{Pack, files};

pub const DUBLIN_CORE: &str = r#"<dc:title xmlns:dc="http://purl.org/dc/elements/1.1/">Sổ địa bạ</dc:title>
    <creator>Sở Địa chính</creator><date>1938-05</date><language>fre</language><subject>ruộng đất</subject>"#;
pub const MODS: &str = r#"<mods><titleInfo><title>Sổ địa bạ</title></titleInfo><name><namePart>Sở Địa chính</namePart></name>
    <originInfo><dateIssued>1938-05</dateIssued></originInfo><language><languageTerm>fre</languageTerm></language>
    <subject><topic>ruộng đất</topic></subject><relatedItem><titleInfo><title>Khác</title></titleInfo></relatedItem></mods>"#;
pub const MARC: &str = r#"<record><datafield tag="041"><subfield code="a">fre</subfield></datafield>
    <datafield tag="110"><subfield code="a">Sở Địa chính.</subfield></datafield>
    <datafield tag="245"><subfield code="a">Sổ địa bạ /</subfield><subfield code="c">Sở</subfield></datafield>
    <datafield tag="260"><subfield code="c">1938-05.</subfield></datafield>
    <datafield tag="650"><subfield code="a">ruộng đất</subfield></datafield></record>"#;
pub const PUBLIC_DOMAIN: &str = r#"<amdSec><rightsMD ID="r"><mdWrap MDTYPE="PREMIS"><xmlData><rights><permissionStatement>
    <grantingAgent>PUBLIC_DOMAIN</grantingAgent><permissionGranted><restriction>none</restriction></permissionGranted>
    </permissionStatement></rights></xmlData></mdWrap></rightsMD></amdSec>"#;

pub const FINDING_AID: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ead PUBLIC "+//ISBN 1-931666-00-8//DTD ead.dtd//EN" "ead.dtd">
<ead><eadheader><eadid>x.xml</eadid></eadheader><archdesc level="fonds">
  <did><unitid>RST</unitid><unittitle>Tòa sứ tỉnh Mẫu</unittitle><unitdate normal="1890/1945"/></did>
  <bioghist><head>Lịch sử</head><p>Lập năm <emph>1890</emph>.</p><p audience="internal">zznoibo</p></bioghist>
  <dsc><c01 level="series"><did><unitid>D</unitid><unittitle>Hành chính</unittitle></did>
    <accessrestrict><p>Open for research.</p></accessrestrict>
    <c02 level="subseries"><did><unittitle>Làng xã</unittitle></did>
      <c03 level="file"><did><unitid>D.1</unitid><unittitle>Hương ước</unittitle></did>
        <c04><did><unitid>D.1.1</unitid><unittitle>Làng Đông</unittitle><unitdate>1921</unitdate></did></c04>
        <c04><did><unittitle>Làng Tây</unittitle></did><accessrestrict><p>Closed until 2040.</p></accessrestrict></c04>
        <c04 audience="internal"><did><unittitle>zzgiaukin</unittitle></did></c04>
  </c03></c02></c01></dsc></archdesc></ead>"#;

fn section(id: &str, record: &str) -> String {
    format!(
        r#"<dmdSec ID="{id}"><mdWrap MDTYPE="OTHER"><xmlData>{record}</xmlData></mdWrap></dmdSec>"#
    )
}

fn listed(id: &str, path: &str, bytes: &[u8], more: &str) -> String {
    let sum = hex::encode(Sha512::digest(bytes));
    format!(
        r#"<file ID="{id}" CHECKSUMTYPE="SHA-512" CHECKSUM="{sum}" {more}><FLocat xlink:href="./{path}"/></file>"#
    )
}

fn mets(attributes: &str, body: &str) -> Vec<u8> {
    format!(r#"<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" {attributes}>{body}</mets>"#).into()
}

/// Two pages, each with a master, a service copy and ALTO.
pub fn slovak(record: &str, rights: &str) -> Pack {
    let (mut pack, mut groups, mut pages) =
        (Pack::of("SNG-1", &[("mets-md.sig", b"s")]), [const { String::new() }; 3], String::new());
    for (n, word) in [(1, "zzmot"), (2, "zzhai")] {
        let alto = format!(
            r#"<alto><Layout><Page WIDTH="2000" HEIGHT="1000"><TextLine><String CONTENT="zz" HPOS="90" VPOS="90" WIDTH="50" HEIGHT="50" SUBS_TYPE="HypPart1" SUBS_CONTENT="{word}"/></TextLine>
            <TextLine><String CONTENT="x" SUBS_TYPE="HypPart2"/><String CONTENT="ruộng" HPOS="1000" VPOS="400" WIDTH="500" HEIGHT="50"/></TextLine></Page></Layout></alto>"#
        );
        let forms = [
            ("tif", files::tiff(&[n])),
            ("jpg", files::picture(ImageFormat::Jpeg, [n * 100; 3])),
            ("xml", alto.into()),
        ];
        pages += &format!(r#"<div TYPE="page" ORDER="{n}">"#);
        for ((extension, bytes), group) in forms.into_iter().zip(&mut groups) {
            let (id, path) =
                (format!("{extension}{n}"), format!("content/{extension}/{n}.{extension}"));
            *group += &listed(&id, &path, &bytes, &format!(r#"GROUPID="G{n}""#));
            pages += &format!(r#"<fptr FILEID="{id}"/>"#);
            pack.files.insert(path, bytes);
        }
        pages += "</div>";
    }
    let [masters, services, texts] = groups;
    let body = format!(
        r#"<metsHdr><agent ROLE="CUSTODIAN" TYPE="ORGANIZATION"><name>Bảo tàng Mẫu</name></agent></metsHdr>{}{rights}
        <fileSec><fileGrp USE="MASTER">{masters}</fileGrp><fileGrp USE="SERVICE">{services}</fileGrp>
        <fileGrp USE="Text-OCR-Unedited">{texts}</fileGrp></fileSec><structMap><div DMDID="DMD1" TYPE="book">{pages}</div></structMap>"#,
        section("DMD1", record)
    );
    pack.files.insert("mets-md.xml".into(), mets(r#"OBJID="SNG-1" TYPE="SIP""#, &body));
    pack
}

/// A folder of two files, with these restrictions on the folder and on the second file.
pub fn mimoskart(on_folder: &str, on_file: &str) -> Pack {
    let (one, two) = (files::pdf(&["zzjedna"]), files::pdf(&["zzdva"]));
    let entity = |id, kind, name, restriction| {
        section(
            id,
            &format!("<{kind}><nazev>{name}</nazev><omezeni>{restriction}</omezeni></{kind}>"),
        )
    };
    let body = [
        section("msk1", "<rizeni><nazev>Výběr</nazev><puvodceNazev>Spolek</puvodceNazev></rizeni>"),
        entity("d", "dataset", "Zápisy", "neurčeno"),
        entity("a", "adresar", "Schůze", on_folder),
        entity("s1", "soubor", "leden.pdf", "neurčeno"),
        entity("s2", "soubor", "únor.pdf", on_file),
        format!(
            r#"<fileSec><fileGrp USE="nahrane soubory">{}{}</fileGrp></fileSec>
            <structMap><div TYPE="řízení" DMDID="msk1"><div TYPE="dataset" DMDID="d"><div TYPE="adresář" DMDID="a">
            <div TYPE="soubor" DMDID="s1"><fptr FILEID="f1"/></div><div TYPE="soubor" DMDID="s2"><fptr FILEID="f2"/></div>
            </div></div></div></structMap>"#,
            listed("f1", "komponenty/1.pdf", &one, ""),
            listed("f2", "komponenty/2.pdf", &two, ""),
        ),
    ];
    Pack::of(
        "MSK",
        &[
            ("mets.xml", &mets(r#"ID="MSK""#, &body.concat())),
            ("komponenty/1.pdf", &one),
            ("komponenty/2.pdf", &two),
        ],
    )
}

/// An E-ARK package whose EAD names two of its three files.
pub fn e_ark() -> Pack {
    let pdfs = ["zza", "zzb", "zzc"].map(|text| files::pdf(&[text]));
    let all: String = ["a", "b", "c"]
        .iter()
        .zip(&pdfs)
        .map(|(id, it)| listed(id, &format!("data/{id}.pdf"), it, ""))
        .collect();
    let item = |title, file, more| {
        format!(
            r#"<c><did><unittitle>{title}</unittitle><dao href="../../representations/r/data/{file}.pdf"/></did>{more}</c>"#
        )
    };
    let ead = format!(
        r#"<ead><archdesc level="file"><did><unittitle>Biên bản họp</unittitle></did><accessrestrict><p>Public</p></accessrestrict>
        <dsc>{}{}</dsc></archdesc></ead>"#,
        item("Phiên sáng", "a", ""),
        item("Phiên kín", "b", "<accessrestrict><p>Restricted</p></accessrestrict>"),
    );
    let root = r#"<dmdSec ID="d"><mdRef xlink:href="metadata/descriptive/ead.xml"/></dmdSec>
        <structMap><div><div LABEL="Metadata" DMDID="d"/><div><mptr xlink:href="representations/r/METS.xml"/></div></div></structMap>"#;
    Pack::of(
        "EARK",
        &[
            ("METS.xml", &mets(r#"OBJID="EARK""#, root)),
            ("metadata/descriptive/ead.xml", ead.as_bytes()),
            (
                "representations/r/METS.xml",
                &mets("", &format!("<fileSec><fileGrp>{all}</fileGrp></fileSec>")),
            ),
            ("representations/r/data/a.pdf", &pdfs[0]),
            ("representations/r/data/b.pdf", &pdfs[1]),
            ("representations/r/data/c.pdf", &pdfs[2]),
        ],
    )
}

/// The contractors' layout, with `|` between cells: two dossiers, and a document that has no file.
pub const SHEET: &str = r"STT|Phông|Hộp số|Số và ký hiệu hồ sơ|Tiêu đề hồ sơ|Chế độ sử dụng|Năm bắt đầu|Ghi chú|Số thứ tự văn bản trong hồ sơ|Tên loại văn bản|Số của văn bản|Ngày văn bản|Tháng văn bản|Năm văn bản|Trích yếu nội dung|Ghi chú|Chế độ sử dụng|Đường dẫn file
1|Chi cục Thử|01|01|Tập lưu quyết định|Công khai|2010|Đủ tờ|1|Quyết định|007|25|01|2010|Ban hành quy chế; sửa đổi, bổ sung|Có bút tích||D:\Số hóa\hộp 1\T.2010.01.001.pdf
2|Chi cục Thử|01|01|Tập lưu quyết định|Công khai|2010|Đủ tờ|2|Giấy đề nghị|12||3|2010|Đề nghị được hưởng trợ cấp||Hạn chế|D:\Số hóa\hộp 1\T.2010.01.002.pdf
3|Chi cục Thử|01|01|Tập lưu quyết định|Công khai|2010|Đủ tờ|3|Báo cáo||||2010|Tổng kết năm||Hạn chế|
4|Chi cục Thử|01|02|Tập lưu công văn||2011||1|Công văn|1|7|12|2011|Xin kinh phí|||D:\Số hóa\hộp 1\T.2011.02.001.pdf";

/// Its scans, in the folder `hộp 1`.
pub fn scans() -> Pack {
    let mut pack = Pack::of("ban giao", &[]);
    for name in ["T.2010.01.001", "T.2010.01.002", "T.2011.02.001"] {
        pack.files.insert(format!("hộp 1/{name}.pdf"), files::pdf(&[name]));
    }
    pack
}
