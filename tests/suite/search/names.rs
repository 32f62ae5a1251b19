//! Creators, people and places; facets with several values.

use crate::support::finding_aids::*;
use crate::support::*;

fn portal() -> Portal {
    let named = |code: &str, names: &[(&str, &str)]| {
        let names: String = names.iter().map(|(tag, it)| format!("<{tag}>{it}</{tag}>")).collect();
        component("item", code, code, &format!("<controlaccess>{names}</controlaccess>"))
    };
    let mut all = vec![
        named("a", &[("geogname", "Sài Gòn"), ("geogname", "Huế"), ("persname", "Lê Văn Thử")]),
        named("b", &[("geogname", "Saïgon")]),
        named("c", &[("geogname", "Sài Gòn"), ("persname", "zzkin")]),
    ];
    all.extend((1..=30).map(|n| named(&n.to_string(), &[("geogname", &format!("Xã {n}"))])));
    let portal = Portal::new();
    portal.import_file("a.xml", finding_aid("Q1", &all.concat()));
    portal.set_mode("F.c", "secret");
    portal
}

#[test]
fn a_name_lists_its_visible_records_under_all_its_spellings() {
    let portal = portal();
    let of = |path: &str| portal.anonymous().get(&format!("/api/v1/names/{path}"));
    assert_eq!(column(&of("place?name=Sa%C3%AFgon").json()["records"]["entries"], "title"), ["b"]);
    let variants = json!({ "name": "Sài Gòn", "variants": "Saïgon\nGia Định thành" });
    portal.api("archivist").post("/api/v1/names/place", variants).is(204);
    let named = of("place?name=Sa%C3%AFgon").json();
    assert_eq!(named["name"], "Sài Gòn");
    assert_eq!(column(&named["records"]["entries"], "title"), ["a", "b"]);
    assert_eq!(
        portal.search_by("")["facets"]["place"][0],
        json!({ "value": "Sài Gòn", "count": 2 })
    );
    assert_eq!(portal.search("Gia Định thành")["total"], 2);
    assert_eq!(of("person?name=zzkin").is(404).body, of("person?name=zzkhac").body);

    let page = portal.anonymous().get(&format!("/records/{}", id("F.a"))).text();
    let link = page.split('"').find(|it| it.starts_with("/names/person")).unwrap();
    assert!(portal.anonymous().get(link).is(200).text().contains("Lê Văn Thử"));
}

#[test]
fn a_facet_takes_several_values_and_lists_all_on_demand() {
    let portal = portal();
    assert_eq!(column(&portal.search_by("place=Huế&place=Xã 7")["hits"], "title"), ["a", "7"]);
    assert_eq!(portal.search_by("place=Huế&place=Xã 7&person=Lê Văn Thử")["total"], 1);
    assert_eq!(portal.search_by("")["facets"]["place"].as_array().unwrap().len(), 20);
    let values = |path: &str| {
        let listed =
            portal.anonymous().get(&format!("/api/v1/search/facets/{path}")).is(200).json();
        column(&listed["entries"], "value")
    };
    assert_eq!(values("place?per_page=100&place=Hue").len(), 33);
    assert_eq!(values("place?having=xa+3"), ["Xã 3", "Xã 30"]);
    assert_eq!(values("person"), ["Lê Văn Thử"]);
}
