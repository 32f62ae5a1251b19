//! Dublin Core, EAD, results as files, the sitemap and IIIF.

use phongdoc::domain::time::DAY;

use crate::support::copies::{holds, unzip};
use crate::support::*;

const TRAP: &str = "=1+1 <b>\"&";

fn with_described_document() -> Portal {
    let portal = Portal::stocked();
    let fields = [
        ("organName", "Ủy ban Thử"),
        ("issuedDate", "05/03/2010"),
        ("typeName", "02"),
        ("language", "08"),
        ("keyword", "cầu; đường"),
        ("codeNumber", "7"),
        ("codeNotation", "QĐ"),
        ("description", "Dòng một\nER  - dòng hai"),
    ];
    let document = fields
        .into_iter()
        .fold(Doc::new(TRAP, "01", "a"), |it, (name, value)| it.with(name, value));
    portal.import(&Pack::dossier("P1.02", "Hồ sơ thử", "01", &[document]));
    portal
}

fn fetch(portal: &Portal, path: &str) -> Answer {
    portal.anonymous().get(path).is(200)
}

fn manifest(case: &Case, code: &str) -> Answer {
    case.portal.api("reader").get(&format!("{}/records/{}/manifest", case.path, id(code)))
}

#[test]
fn one_mapping_gives_the_file_the_meta_tags_and_the_harvest() {
    let portal = with_described_document();
    let record = id("P1.02.0000001");
    let file = fetch(&portal, &format!("/records/{record}/dc.xml")).text();
    let harvested = fetch(
        &portal,
        &format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:127.0.0.1:{record}"),
    )
    .text();
    let page = fetch(&portal, &format!("/records/{record}")).text();
    let parent = format!("{}/records/{}", portal.url, id("P1.02"));
    for (element, values) in [
        ("title", vec![TRAP]),
        ("creator", vec!["Ủy ban Thử"]),
        ("subject", vec!["cầu", "đường"]),
        ("date", vec!["2010-03-05"]),
        ("type", vec!["Text", "Quyết định"]),
        ("format", vec!["application/pdf", "1 trang"]),
        ("language", vec!["vie", "fra"]),
        ("relation", vec![&parent]),
    ] {
        assert_eq!(
            [in_xml(&file, element, None), in_xml(&harvested, element, None)],
            [values.clone(), values.clone()]
        );
        assert_eq!(page.matches(&format!(r#"<meta name="DC.{element}""#)).count(), values.len());
    }
    assert_eq!(in_xml(&file, "identifier", None)[1..], ["P1.02.0000001", "7/QĐ"]);
    assert!(!page.contains("<b>"));
}

#[test]
fn results_keep_text_as_text_in_csv_and_ris() {
    let portal = with_described_document();
    let export =
        |format| fetch(&portal, &format!("/search/export?code=P1.02.0000001&format={format}")).body;
    let csv = export("csv");
    let rows: Vec<_> = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_slice())
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(
        (rows.len(), rows[0].len(), &rows[0][0], &rows[1][0]),
        (2, 15, "Tiêu đề", format!("'{TRAP}").as_str())
    );

    let ris = String::from_utf8(export("ris")).unwrap();
    assert!(
        ris.starts_with(&format!("TY  - MANSCPT\r\nTI  - {TRAP}\r\nAU  - Ủy ban Thử\r\n")),
        "{ris}"
    );
    assert!(
        ris.contains("DA  - 2010/03/05/\r\n")
            && ris.lines().filter(|line| line.starts_with("ER")).count() == 1
    );
}

#[test]
fn no_export_has_a_hidden_record_or_any_page_text_even_while_the_index_lags() {
    let portal = Portal::stocked();
    portal.set_mode(ALONE, "secret");
    let fonds = format!("/records/{}/ead.xml", id("P1"));
    let part = in_xml(&fetch(&portal, "/sitemap.xml").text(), "loc", None)
        .concat()
        .replace(&portal.url, "");
    for path in [
        "/search/export?format=csv",
        "/search/export?format=ris",
        "/search/export?format=xlsx",
        &fonds,
        &part,
    ] {
        let body = fetch(&portal, path).body;
        let text = if path.ends_with("xlsx") {
            unzip(&body).into_values().flatten().collect()
        } else {
            body
        };
        assert!([OPEN, CONDITIONAL].iter().all(|code| holds(&text, &id(code))), "{path}");
        for secret in ["zz", "Thư khen", SECRET, ALONE, &id(SECRET), &id(ALONE)] {
            assert!(!holds(&text, secret), "{secret} in {path}");
        }
    }
    assert_eq!(fetch(&portal, "/search/export?q=zzcodieukien&format=ris").body, b"");
    assert_eq!(in_xml(&fetch(&portal, &part).text(), "loc", None).len(), 10);
    portal.set_mode("P2.01", "secret");
    for (code, file) in
        [(SECRET, "dc.xml"), ("P2", "ead.xml"), ("P2.01", "ead.xml"), (OPEN, "ead.xml")]
    {
        let [hidden, unknown] = [code, "none"].map(|it| {
            portal.anonymous().get(&format!("/api/v1/records/{}/{file}", id(it))).is(404).body
        });
        assert_eq!(hidden, unknown);
    }
}

#[test]
fn a_finding_aid_imports_elsewhere_with_its_titles_and_opens_nothing_conditional() {
    let (portal, other) = (with_described_document(), Portal::new());
    let path =
        other.write("P1.xml", fetch(&portal, &format!("/records/{}/ead.xml", id("P1"))).body);
    assert!(
        other.import_with(&path, Default::default()).iter().all(|report| report.errors.is_empty())
    );
    let arrived = other.catalogue();
    let titled = |title: &str| {
        arrived
            .iter()
            .find(|it| it["title"] == title)
            .unwrap_or_else(|| panic!("{title}: {arrived:?}"))
    };
    for record in
        portal.catalogue().iter().filter(|it| it["code"].as_str().unwrap().starts_with("P1"))
    {
        assert_eq!(titled(record["title"].as_str().unwrap())["level"], record["level"]);
    }
    assert_eq!(titled("Danh sách đền bù")["access"], "conditional");
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS and xmllint"]
fn finding_aids_validate_against_the_schema_of_the_corpus() {
    let portal = with_described_document();
    portal.import_path(&crate::ingest::corpus::corpus("tt05/hoso-legal.zip"));
    let all = column(&fetch(&portal, "/api/v1/fonds").json()["entries"], "id");
    assert_eq!(all.len(), 3);
    for fonds in all {
        portal.write("fonds.xml", fetch(&portal, &format!("/records/{fonds}/ead.xml")).body);
        crate::ingest::corpus::validate(portal.folder.path(), "ead2002.xsd", "fonds.xml");
    }
}

#[test]
fn a_manifest_lists_marked_pages_for_as_long_as_the_grant_runs() {
    let portal = Portal::stocked();
    let case = portal.ask(&[OPEN, OPEN_TOO]);
    manifest(&case, OPEN).refused(403, "not_approved");
    case.approve(&[OPEN, OPEN_TOO]);
    manifest(&case, OPEN).refused(403, "payment_due");
    case.pay(DOSSIER_FEE).is(200);

    let by_cookie = portal.browser("reader");
    let path = format!("{}/records/{}/manifest", case.path, id(OPEN));
    for (client, path) in
        [(&portal.api("reader"), path.clone()), (&by_cookie, path.replace("/api/v1", ""))]
    {
        let manifest = client.get(&path).is(200).json();
        assert_eq!(
            (&manifest["id"], manifest["items"].as_array().unwrap().len()),
            (&json!(format!("{}{path}", portal.url)), 2)
        );
        let canvas = &manifest["items"][1];
        let address =
            canvas["items"][0]["items"][0]["body"]["id"].as_str().unwrap().replace(&portal.url, "");
        let image = client.get(&address).image();
        assert_eq!([&canvas["width"], &canvas["height"]], [image.width(), image.height()]);
        assert_ne!(portal.anonymous().get(&address).status, 200);
    }
    portal.set_mode(OPEN_TOO, "secret");
    manifest(&case, OPEN_TOO).refused(404, "not_found");
    portal.wait(16 * DAY);
    manifest(&case, OPEN).refused(403, "access_ended");
}

#[test]
#[ignore = "needs iiif-prezi3"]
fn iiif_prezi3_loads_a_manifest() {
    let portal = Portal::stocked();
    portal.write("manifest.json", manifest(&portal.grant(OPEN), OPEN).is(200).body);
    let program = "import json, sys, iiif_prezi3
manifest = iiif_prezi3.Manifest(**json.load(open(sys.argv[1], encoding='utf-8')))
print([(type(it).__name__, it.items[0].items[0].body.format) for it in manifest.items])";
    assert_eq!(
        outside::python(portal.folder.path(), program, "manifest.json").trim(),
        "[('Canvas', 'image/jpeg'), ('Canvas', 'image/jpeg')]"
    );
}
