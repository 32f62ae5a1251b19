//! Series of any depth, and what follows the tree.

use crate::support::finding_aids::*;
use crate::support::*;

const WHOLE: &str = "Giao thông [Cầu [Cầu sắt [Đơn zzdon, Bản vẽ]]], Thủy lợi [Đê bối [Biên bản]]";

fn portal() -> Portal {
    let portal = Portal::new();
    portal.import_file("a.xml", nested());
    portal
}

fn titles(found: &Value) -> Vec<String> {
    column(&found["hits"], "title")
}

#[test]
fn counts_search_requests_and_exports_follow_the_tree() {
    let portal = portal();
    assert_eq!(portal.tree("F"), WHOLE);
    let series = portal.record("F.A");
    assert_eq!(json!([series["kind"], series["documents"]]), json!(["series", 2]));
    assert_eq!(column(&portal.record("F.9")["ancestors"], "code"), ["F", "F.A", "F.A1", "F.H1"]);
    let fonds = &portal.anonymous().get("/api/v1/fonds").json()["entries"][0];
    assert_eq!([&fonds["dossiers"], &fonds["documents"]], [2, 3]);
    assert_eq!(titles(&portal.search_by("dossier=F.A")), ["Cầu", "Cầu sắt", "Đơn zzdon", "Bản vẽ"]);
    assert_eq!(titles(&portal.search_by("level=series")), ["Giao thông", "Cầu", "Thủy lợi"]);
    assert_eq!(column(&portal.ask(&["F.A"]).view()["items"], "code"), ["F.9", "F.10"]);

    let oai = |query: &str| portal.anonymous().get(&format!("/oai?{query}")).is(200).text();
    let spec = ["F", "F.A", "F.A1"].map(id).join(":");
    assert!(in_xml(&oai("verb=ListSets"), "setSpec", None).contains(&spec));
    let listed = oai(&format!("verb=ListIdentifiers&metadataPrefix=oai_dc&set={spec}"));
    assert_eq!(in_xml(&listed, "setSpec", None), [spec.as_str(); 4]);

    let other = Portal::new();
    other.import_file(
        "a.xml",
        portal.anonymous().get(&format!("/records/{}/ead.xml", id("F"))).body,
    );
    assert_eq!(other.tree("F"), WHOLE);
}

#[test]
fn a_restriction_on_a_series_reaches_all_that_lies_in_it() {
    let portal = portal();
    let case = portal.ask(&["F.9"]);
    portal.set_mode("F.A1", "conditional");
    assert_eq!(
        ["F.A", "F.H1", "F.9"].map(|it| portal.access(it)),
        ["open", "conditional", "conditional"]
    );
    portal.set_mode("F.A", "secret");
    assert_eq!(portal.tree("F"), "Thủy lợi [Đê bối [Biên bản]]");
    assert_eq!((portal.search("zzdon")["total"].clone(), case.states()), (json!(0), vec![]));
    for path in [
        format!("/records/{}/ead.xml", id("F")),
        format!("/records/{}", id("F.B")),
        "/oai?verb=ListSets".into(),
        "/oai?verb=ListRecords&metadataPrefix=oai_dc".into(),
    ] {
        let seen = portal.anonymous().get(&path).is(200).text();
        assert!(["zzdon", "Giao thông", "Cầu"].iter().all(|it| !seen.contains(it)), "{path}");
    }
    portal.import_file("a.xml", nested().replace("Bản vẽ", "Bản vẽ trụ"));
    assert_eq!(portal.access("F.10"), "hidden");
}

#[test]
fn records_stand_in_the_order_of_their_source_or_else_in_natural_order() {
    let portal = Portal::new();
    let numbers = ["2", "9", "10", "11", "11a", "100", "1000"];
    let rows: String = numbers.iter().rev().map(|it| format!("P,{it},Số {it}\n")).collect();
    portal.import_file("a.csv", format!("Mã phông,Hồ sơ số,Tiêu đề hồ sơ\n{rows}"));
    let expected = numbers.map(|it| format!("Số {it}"));
    assert_eq!(column(&portal.record("P")["children"]["entries"], "title"), expected);
    assert_eq!(titles(&portal.search_by("level=dossier&sort=code")), expected);
    let exported = portal.anonymous().get(&format!("/records/{}/ead.xml", id("P"))).text();
    let mut exported = in_xml(&exported, "unittitle", None);
    exported.dedup();
    assert_eq!(exported[1..], expected);

    let listed = ["30", "4", "100"].map(|it| component("file", it, it, "")).concat();
    portal.import_file("a.xml", finding_aid("Q1", &listed));
    assert_eq!(portal.tree("F"), "30, 4, 100");
    assert_eq!(titles(&portal.search_by("fonds=F&level=document")), ["30", "4", "100"]);
}

#[test]
fn a_page_leads_to_its_visible_neighbours() {
    let portal = Portal::new();
    let all: String =
        (1..=60).map(|n| component("file", &n.to_string(), &format!("zz{n}x"), "")).collect();
    portal.import_file("a.xml", finding_aid("Q1", &all));
    portal.set_mode("F.56", "secret");
    let record = portal.record("F.55");
    assert_eq!([&record["previous"], &record["next"]], [&id("F.54"), &id("F.57")]);
    assert_eq!(portal.record("F.1")["previous"], Value::Null);
    let page = portal.anonymous().get(&format!("/records/{}", id("F.55"))).text();
    assert!(page.contains("zz59x") && !page.contains("zz56x"));
    let back = format!("/records/{}?page=", id("F"));
    let number = page.split_once(&back).unwrap().1.split('#').next().unwrap();
    assert!(portal.anonymous().get(&format!("{back}{number}")).text().contains("zz55x"));
}

#[test]
fn series_that_were_stored_flat_are_put_together_and_their_file_is_asked_for() {
    let portal = portal();
    portal.sql(&format!(
        r#"UPDATE records SET parent_id = fonds_id, path = fonds_id, kind = 'dossier', loose = FALSE
           WHERE level = 'dossier';
           UPDATE records SET path = fonds_id || parent_id WHERE level = 'document';
           UPDATE records SET description = '{{"series":["Giao thông"]}}' WHERE code = 'F.A1';
           UPDATE records SET description = '{{"series":["Giao thông › Cầu"]}}' WHERE code = 'F.H1';
           UPDATE records SET description = '{{"series":["Thủy lợi"]}}' WHERE code = 'F.H2';
           UPDATE records SET staff_mode = 'conditional' WHERE id = '{}';
           INSERT INTO outdated_packages SELECT id FROM packages;
           INSERT INTO counters VALUES ('flat series', 1)"#,
        id("F.A")
    ));
    assert_eq!(portal.record("F")["children"]["total"], 5);
    portal.sweep();
    assert_eq!((portal.tree("F"), portal.access("F.9")), (WHOLE.into(), "conditional".into()));
    let outdated = || {
        column(&portal.api("archivist").get("/api/v1/desk/catalogue").json()["outdated"], "source")
    };
    assert_eq!(outdated(), ["a.xml"]);
    portal.import_file("a.xml", nested());
    assert_eq!((outdated(), portal.id("F.9")), (vec![], id("F.9")));
}
