//! Facets, years, fields and order; and browsing among many siblings.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use diesel::Connection;
use diesel::connection::InstrumentationEvent;
use phongdoc::domain::ids::RecordId;
use phongdoc::infra::db::Paging;
use phongdoc::services::catalogue::browse;

use crate::support::*;

fn portal() -> Portal {
    let portal = Portal::new();
    let dated = |title, date| Doc::undigitised(title).with("issuedDate", date);
    let documents = [
        Doc::undigitised("Không ngày").with("organName", "Xã Tân Thạnh"),
        dated("Tháng ba", "03/1995").with("organName", "Xã Tân Thành").with("typeName", "02"),
        dated("Cả năm", "1995")
            .with("organName", "xã tân thành.")
            .with("language", "01")
            .with("language", "03"),
        dated("Mồng hai", "02/03/1995").with("typeName", "02").with("codeNumber", "7"),
        dated("Cũng mồng hai", "1995-03-02").with("mode", "02"),
        Doc::new("Xa xưa", "01", "mồng hai tết").with("issuedDate", "31/12/1946"),
        dated("Ngày lạ", "không rõ"),
        dated("Kín", "1800").with("mode", "03").with("organName", "Xã Tân Thành"),
    ];
    let fields = [
        ("arcFileCode", "P.1"),
        ("title", "Tập"),
        ("mode", "01"),
        ("startDate", "1990"),
        ("endDate", "2001"),
    ];
    portal.import(&Pack::new("P.1", &fields, &documents));
    portal.import(&Pack::dossier("Q.1", "Ảnh", "01", &[Doc::undigitised("Mồng hai").kind("pic")]));
    portal
}

fn titles(portal: &Portal, query: &str) -> String {
    column(&portal.search_by(query)["hits"], "title").join(", ")
}

#[test]
fn years_ranges_and_undated_records_have_one_order() {
    let portal = portal();
    let undated = "Phông của P, Không ngày, Ngày lạ";
    assert_eq!(
        titles(&portal, "fonds=P&sort=oldest"),
        format!("Xa xưa, Tập, Cả năm, Tháng ba, Mồng hai, Cũng mồng hai, {undated}")
    );
    assert_eq!(
        titles(&portal, "fonds=P&sort=newest"),
        format!("Mồng hai, Cũng mồng hai, Tháng ba, Cả năm, Tập, Xa xưa, {undated}")
    );
    assert_eq!(
        titles(&portal, "q=mồng hai&sort=code"),
        "Mồng hai, Cũng mồng hai, Xa xưa, Mồng hai"
    );
}

#[test]
fn every_count_is_what_narrowing_to_it_finds() {
    let portal = portal();
    let names = json!({ "fields": { "person": "Lê Văn Thử", "place": "Huế; Vinh" } });
    portal.at_desk(&format!("records/{}", id("P.1.0000002")), names).is(200);
    let all = portal.search("");
    assert_eq!(
        all["facets"]["issuer"],
        json!([{ "value": "Xã Tân Thành", "count": 2 }, { "value": "Xã Tân Thạnh", "count": 1 }])
    );
    let facets = all["facets"].as_object().unwrap();
    assert_eq!(facets.len(), 10);
    for (facet, values) in facets {
        assert_ne!(values, &json!([]), "{facet}");
        for value in values.as_array().unwrap() {
            let query = format!("{facet}={}", value["value"].as_str().unwrap());
            assert_eq!(portal.search_by(&query)["total"], value["count"], "{query}");
            portal
                .anonymous()
                .get(&format!("/search?{facet}={}", url_encoded(&value["value"])))
                .is(200);
        }
    }
    assert_eq!((&all["years"][0]["from"], &all["years"][11]["to"]), (&json!(1946), &json!(2001)));
    for bar in all["years"].as_array().unwrap() {
        let query = format!("from={}&to={}", bar["from"], bar["to"]);
        assert_eq!(portal.search_by(&query)["total"], bar["count"], "{query}");
    }
    assert_eq!(column(&portal.search_by("from=1996&to=1994")["years"], "count"), ["1", "5", "1"]);
}

fn url_encoded(value: &Value) -> String {
    url::form_urlencoded::byte_serialize(value.as_str().unwrap().as_bytes()).collect()
}

#[test]
fn each_field_and_scope_limits_the_search() {
    let portal = portal();
    for (query, expected) in [
        ("title=mồng&fonds=P", "Mồng hai, Cũng mồng hai"),
        ("text=mồng hai", "Xa xưa"),
        ("organ=tân -thanh", ""),
        ("organ=tân thành&type=02", "Tháng ba"),
        ("number=07", "Mồng hai"),
        ("code=Q.1.0", "Mồng hai"),
        ("q=mồng&dossier=P.1&access=conditional", "Cũng mồng hai"),
        ("q=mồng&digitised=true", "Xa xưa"),
        ("from=2000", "Tập"),
        ("dossier=none", ""),
    ] {
        assert_eq!(titles(&portal, query), expected, "{query}");
    }
    for name in ["from", "sort", "access", "digitised", "topic"] {
        let problem = portal
            .anonymous()
            .get(&format!("/api/v1/search?{name}=hidden"))
            .refused(400, "bad_parameter");
        assert!(problem["detail"].as_str().unwrap().contains(name));
    }
}

#[test]
fn a_hidden_dossier_in_the_address_is_shown_like_an_unknown_one() {
    let portal = portal();
    portal.set_mode("Q.1", "secret");
    for page in ["search", "search/advanced"] {
        let shown =
            |code| portal.anonymous().get(&format!("/{page}?dossier={code}")).is(200).text();
        assert_eq!(shown("Q.1").replace("Q.1", "Z.9").replace("Q%2E1", "Z%2E9"), shown("Z.9"));
        assert!(shown("P.1").contains("nhóm hồ sơ: Tập"));
    }
}

#[test]
fn fifteen_thousand_siblings_page_in_as_many_queries_as_one() {
    let portal = Portal::stocked();
    portal.sql(&format!(
        "WITH RECURSIVE n(i) AS (SELECT 100001 UNION ALL SELECT i + 1 FROM n WHERE i < 114997)
         INSERT INTO records (id, level, code, fonds_id, parent_id, title, description, pages, seconds, digitised,
             withheld, access, revision, access_revision, opened_revision, shown_revision, updated_at)
         SELECT 'x' || i, 'document', 'P1.01.' || i, '{}', '{}', 'Tờ', '{{}}', 0, 0, FALSE, FALSE, 'open', 0, 0, 0, 0, 0 FROM n",
        id("P1"),
        id(DOSSIER),
    ));
    let browse = |code: &str, page| {
        let queries = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&queries);
        let read = portal.archive().db.read(|tx| {
            tx.conn.set_instrumentation(move |event: InstrumentationEvent<'_>| {
                let is_query = matches!(event, InstrumentationEvent::StartQuery { .. });
                counter.fetch_add(is_query.into(), Ordering::Relaxed);
            });
            let details =
                browse::details(tx, &RecordId::of_code(code), Paging { page, per_page: 100 })?;
            Ok((
                queries.load(Ordering::Relaxed),
                details.children.total,
                details.children.entries.len(),
            ))
        });
        read.unwrap()
    };
    let (queries, ..) = browse("P2.01", 1);
    assert!((1..10).contains(&queries));
    assert_eq!([browse(DOSSIER, 1), browse(DOSSIER, 150)], [(queries, 15_000, 100); 2]);
}
