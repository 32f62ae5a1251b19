//! Tiles at the original's resolution.

use image::{GrayImage, ImageFormat, Luma};
use phongdoc::infra::storage::Key;

use crate::support::copies::sha256;
use crate::support::*;

/// White, with stripes of four pixels in its last whole tile.
fn map() -> Vec<u8> {
    let is_black = |x, y| (2048..2560).contains(&x) && (512..600).contains(&y) && x % 8 < 4;
    files::encode(
        GrayImage::from_fn(2700, 1100, |x, y| Luma([if is_black(x, y) { 0 } else { 255 }])),
        ImageFormat::Png,
    )
}

#[test]
fn every_listed_tile_is_served_with_marks_and_the_originals_detail() {
    let portal = Portal::stocked();
    let (code, _) = portal.hold_file("a.png", map());
    let (case, reader) = (portal.grant(&code), portal.api("reader"));
    let page = format!("{}/records/{}", case.path, id(&code));
    let info = reader.get(&format!("{page}/pages/1/iiif/info.json")).is(200).json();
    assert_eq!(
        (&info["width"], &info["tiles"][0]["scaleFactors"]),
        (&json!(2700), &json!([1, 2, 4, 8]))
    );
    assert_eq!(
        reader.get(&format!("{page}/manifest")).json()["items"][0]["items"][0]["items"][0]["body"]
            ["service"][0],
        info
    );

    let get = |region: &str, size: &str| {
        reader.get(&format!("{page}/pages/1/iiif/{region}/{size}/0/default.jpg"))
    };
    for factor in [1_u32, 2, 4, 8] {
        let side = 512 * factor;
        for (x, y) in (0..2700)
            .step_by(side as usize)
            .flat_map(|x| (0..1100).step_by(side as usize).map(move |y| (x, y)))
        {
            let [width, height] = [side.min(2700 - x), side.min(1100 - y)];
            let size = (width.div_ceil(factor), height.div_ceil(factor));
            let tile = get(&format!("{x},{y},{width},{height}"), &format!("{},{}", size.0, size.1))
                .is(200)
                .image();
            assert_eq!(tile.dimensions(), size);
            assert!(
                tile.pixels().filter(|it| (200..245).contains(&it.0[1])).count() > 20,
                "{factor} {x} {y}"
            );
        }
    }
    let stripes = get("2048,512,512,512", "512,").image();
    assert!(
        (0..64).all(|n| stripes.get_pixel(8 * n + 1, 5).0[1] < 60
            && stripes.get_pixel(8 * n + 5, 5).0[1] > 195)
    );
    assert_eq!(
        [get("full", "338,138"), get("full", "max")].map(|it| it.is(200).image().width()),
        [338, 2700]
    );
    for (region, size) in [
        ("1,0,512,512", "512,512"),
        ("0,0,512,512", "40,40"),
        ("square", "max"),
        ("0,0,512", "512,"),
    ] {
        get(region, size).is(400);
    }
}

#[test]
fn tiles_follow_the_grant_and_the_limit_and_are_deleted_with_the_reading_copy() {
    let portal = Portal::configured(|config| config.limits.pages_per_minute = 1).stock();
    let (code, _) = portal.hold_file("a.png", map());
    let case = portal.ask(&[&code]);
    let statuses = |who: &str, ground: &str| {
        let page = format!("/requests/{}/{ground}/{}/1/iiif", case.code, id(&code));
        portal.wait(120);
        ["info.json", "0,0,512,512/512,512/0/default.jpg"]
            .map(|it| portal.browser(who).get(&format!("{page}/{it}")).status)
    };
    let kept = || portal.archive().storage.count(&Key::pages(&sha256(&map()))).unwrap();
    assert_eq!(
        [
            statuses("reader", "read"),
            statuses("reader", "preview"),
            statuses("archivist", "preview")
        ],
        [[403; 2], [403; 2], [200; 2]]
    );
    portal.wait(16 * 86_400);
    portal.sweep();
    assert_eq!(kept(), 0);

    case.approve(&[&code]);
    assert_eq!(statuses("reader", "read"), [403; 2]);
    case.pay(case.due()).is(200);
    assert_eq!(
        [
            statuses("reader", "read"),
            statuses("archivist", "read"),
            statuses(&portal.next_reader(), "read")
        ],
        [[200; 2], [403; 2], [404; 2]]
    );
    let tile = format!(
        "{}/records/{}/pages/1/iiif/0,0,512,512/512,512/0/default.jpg",
        case.path,
        id(&code)
    );
    assert!((0..6).any(|_| portal.api("reader").get(&tile).status == 429));
    portal.set_mode(&code, "conditional");
    assert_eq!(statuses("reader", "read"), [403; 2]);
    portal.wait(40 * 86_400);
    portal.sweep();
    assert_eq!(kept(), 0);
}
