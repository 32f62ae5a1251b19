//! Documents that the authority publishes for anyone, and exhibitions of them.

use crate::support::*;

fn publish(portal: &Portal, code: &str, published: bool) -> Answer {
    portal.change_access("authority", code, json!({ "published": published }))
}

/// The statuses that a visitor gets, which must agree.
fn status(portal: &Portal, code: &str) -> u16 {
    let record = id(code);
    let rests = [
        "manifest",
        "1",
        "1?size=thumbnail",
        "1/boxes?q=a",
        "1/iiif/info.json",
        "1/iiif/full/max/0/default.jpg",
    ];
    let viewer = portal.anonymous().get(&format!("/records/{record}/view")).status;
    for rest in rests {
        assert_eq!(
            portal.anonymous().get(&format!("/iiif/{record}/{rest}")).status,
            viewer,
            "{rest}"
        );
    }
    viewer
}

#[test]
fn nothing_is_published_until_the_authority_says_so_and_then_only_what_is_open() {
    let portal = Portal::stocked();
    assert_eq!(status(&portal, OPEN), 404);
    portal.change_access("archivist", OPEN, json!({ "published": true })).is(403);
    publish(&portal, CONDITIONAL, true).refused(409, "nothing_to_publish");
    publish(&portal, DOSSIER, true).is(200);
    assert_eq!(
        [OPEN, OPEN_TOO, CONDITIONAL, SECRET, ALONE].map(|it| status(&portal, it)),
        [200, 200, 404, 404, 404]
    );
    let thumbnail = format!("/iiif/{}/1?size=thumbnail", id(OPEN));
    portal.catch_up();
    for list in ["/search?q=zzcongkhai".to_owned(), format!("/records/{}", id(DOSSIER))] {
        assert!(portal.anonymous().get(&list).text().contains(&thumbnail), "{list}");
    }
    // What opens later was not what the authority published.
    portal.set_mode(CONDITIONAL, "open");
    assert_eq!(status(&portal, CONDITIONAL), 404);
    publish(&portal, OPEN, false).is(200);
    assert_eq!([OPEN, OPEN_TOO].map(|it| status(&portal, it)), [404, 200]);
}

#[test]
fn any_site_may_show_the_manifest_and_its_tiles() {
    let portal = Portal::stocked();
    publish(&portal, OPEN, true).is(200);
    let manifest = portal.anonymous().get(&format!("/iiif/{}/manifest", id(OPEN))).is(200);
    assert_eq!(manifest.header("access-control-allow-origin"), "*");
    let service = manifest.json()["items"][1]["items"][0]["items"][0]["body"]["service"][0].clone();
    assert!(
        service["type"] == "ImageService3" && service["tiles"][0]["width"].is_u64(),
        "{service}"
    );
    let address = service["id"].as_str().unwrap();
    let path = address.split_at(address.find("/iiif/").unwrap()).1;
    let tile = portal.anonymous().get(&format!("{path}/0,0,512,512/512,/0/default.jpg")).is(200);
    assert_eq!((tile.header("access-control-allow-origin"), tile.image().width()), ("*", 512));
}

#[test]
fn a_restriction_or_a_new_file_ends_a_publication_for_good() {
    let portal = Portal::stocked();
    publish(&portal, "P1", true).is(200);
    portal.set_mode(DOSSIER, "conditional");
    assert_eq!(status(&portal, OPEN), 404);
    portal.set_mode(DOSSIER, "open");
    assert_eq!([OPEN, ALONE].map(|it| status(&portal, it)), [404, 200]);
    portal.import(&Pack::alone("P1.L1", Doc::new("Thư khen", "01", "Một tệp khác hẳn")));
    assert_eq!(status(&portal, ALONE), 404);
}

#[test]
fn a_topic_with_published_pictures_is_an_exhibition_on_the_home_page() {
    let portal = Portal::stocked();
    let archivist = portal.api("archivist");
    let topic =
        archivist.post("/api/v1/topics", json!({ "title": "Cây cầu" })).json()["id"].clone();
    let topic = format!("/topics/{}", topic.as_str().unwrap());
    archivist.post(&format!("/api/v1{topic}/records"), json!({ "add": [OPEN] }));
    let caption = json!({ "code": OPEN, "caption": "zzchuthich <b>", "page": 2 });
    archivist.post(&format!("/api/v1{topic}/captions"), caption).is(200);
    let picture = format!("/iiif/{}/2", id(OPEN));
    let shows = |path: &str, text: &str| portal.anonymous().get(path).is(200).text().contains(text);
    assert!(!shows(&topic, &picture) && !shows("/", &picture));
    publish(&portal, OPEN, true).is(200);
    assert!(shows(&topic, &picture) && shows("/", &picture));
    assert!(shows(&topic, "zzchuthich") && !shows(&topic, "zzchuthich <b>"));
    // A caption tells what a page shows.
    portal.set_mode(OPEN, "conditional");
    assert!(!shows(&topic, "zzchuthich") && !shows(&format!("/api/v1{topic}"), "zzchuthich"));
}
