//! A reader's own aids: bookmarks, a search's results in the basket, and the text of pages.

use crate::support::*;

#[test]
fn bookmarks_are_private_stay_text_and_are_exported_with_citations() {
    let portal = Portal::stocked();
    let (reader, other) = (portal.api("reader"), portal.api("other"));
    let add = |code: &str, page: i32| {
        reader.post(
            "/api/v1/bookmarks",
            json!({ "record": id(code), "page": page, "note": "=zzghichu <i>" }),
        )
    };
    add(SECRET, 1).is(404);
    add(OPEN, 3).is(422);
    let path = format!("/api/v1/bookmarks/{}", add(OPEN, 2).is(201).json()["id"].as_str().unwrap());
    assert_eq!(other.get("/api/v1/bookmarks").json()["total"], 0);
    other.post(&path, json!({ "note": "x" })).is(404);
    assert!(!portal.browser("reader").get("/bookmarks").text().contains("<i>"));
    let export = || reader.get("/api/v1/bookmarks/export?format=csv").is(200).text();
    assert!(export().contains("'=zzghichu") && export().contains(OPEN), "{}", export());
    assert!(reader.get("/api/v1/account/export").text().contains("zzghichu"));

    portal.set_mode(OPEN, "secret");
    assert!(!(export() + &reader.get("/api/v1/bookmarks").text()).contains("xây cầu"));
    portal.set_mode(OPEN, "open");
    assert!(export().contains("xây cầu"));
    reader.post(&format!("{path}/deletion"), json!({})).is(204);
    assert!(!export().contains("zzghichu"));
}

#[test]
fn all_that_a_search_finds_goes_into_the_basket() {
    let portal = Portal::stocked();
    portal.catch_up();
    let (reader, query) = (portal.api("reader"), "level=document&q=cau");
    let found = column(&portal.search_by(query)["hits"], "id");
    reader.post("/api/v1/basket/results", json!({ "query": query })).is(204);
    let basket = column(&reader.get("/api/v1/basket").json()["records"], "id");
    assert!(found.len() > 1 && found.iter().all(|it| basket.contains(it)), "{basket:?}");
    assert_eq!(basket.len(), found.len());
}

#[test]
fn the_text_of_pages_is_given_only_where_staff_granted_it_and_only_while_the_grant_runs() {
    let portal = Portal::stocked();
    portal.grant(ALONE).page(ALONE, "1/text").refused(403, "no_page_text");
    let case = portal.ask(&[OPEN]);
    let decisions = json!([{ "item": case.item(OPEN), "decision": "approve" }]);
    case.post("archivist", "decisions", json!({ "decisions": decisions, "page_text": true }))
        .is(200);
    case.page(OPEN, "2/text").is(403);
    case.pay(case.due()).is(200);
    let page = format!("/requests/{}/text/{}?page=2", case.code, id(OPEN));
    assert!(portal.browser("reader").get(&page).is(200).text().contains("zzcongkhai"));
    portal.set_time("2027-04-01T10:00:00+07:00");
    case.page(OPEN, "2/text").is(403);
}
