//! `cargo bench --bench zoom -- PICTURE`: a large picture's first view, its pyramid and its marked
//! tiles over HTTP, beside `vips dzsave` with the same tiles and JPEG quality. Linux only.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    reason = "a panic ends a benchmark"
)]

#[allow(dead_code, reason = "the other benchmarks use the rest")]
mod common;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/suite/support/mod.rs"]
mod support;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use common::{median, resident, seconds, sized};
use phongdoc::infra::storage::Key;
use support::*;

fn generated() -> Vec<u8> {
    let grid = |x: u32, y: u32| image::Luma([if x % 90 < 3 || y % 70 < 2 { 40 } else { 235 }]);
    files::encode(
        image::GrayImage::from_fn(sized(15_000, 1100), sized(10_000, 1030), grid),
        image::ImageFormat::Png,
    )
}

/// The most memory that this process and its children held meanwhile, in MB.
fn peak_during(work: impl FnOnce()) -> u64 {
    let (is_done, own) = (AtomicBool::new(false), std::process::id().to_string());
    std::thread::scope(|scope| {
        let watcher = scope.spawn(|| {
            let samples = std::iter::from_fn(|| {
                std::thread::sleep(Duration::from_millis(5));
                (!is_done.load(Ordering::Relaxed)).then(|| resident(&own))
            });
            samples.max().unwrap_or(0)
        });
        work();
        is_done.store(true, Ordering::Relaxed);
        watcher.join().unwrap() / 1000
    })
}

fn main() {
    let path = std::env::args().skip(1).find(|it| !it.starts_with("--"));
    let bytes = path.map_or_else(generated, |it| std::fs::read(it).unwrap());
    let portal = Portal::configured(|config| config.limits.pages_per_minute = 0);
    let drawn = Key::pages(&copies::sha256(&bytes));
    portal.save("picture", &bytes);
    let (code, _) = portal.hold_file("picture", bytes);
    let case = portal.ask(&[&code]);
    case.approve(&[&code]);
    let (reader, page) =
        (portal.api("reader"), format!("{}/records/{}/pages/1", case.path, id(&code)));
    let get = |path: &str| seconds(|| drop(reader.get(&format!("{page}{path}")).is(200)));
    let tile = |[x, y]: [u64; 2]| {
        get(&format!("/iiif/{},{},512,512/512,512/0/default.jpg", 512 * x, 512 * y))
    };
    let vips = |round: usize| {
        let line = format!(
            "vips dzsave picture out-{round} --tile-size 512 --overlap 0 --suffix .jpg[Q=80]"
        );
        seconds(|| drop(outside::run(portal.folder.path(), &line)))
    };
    let round = |number| {
        portal.archive().storage.delete_folder(&drawn).unwrap();
        [get(""), tile([0, 0]), vips(number)]
    };
    let rounds: Vec<[f64; 3]> = (0..sized(5, 1)).map(round).collect();
    let [view, pyramid, peer] =
        [0, 1, 2].map(|at| median(rounds.iter().map(|it| it[at]).collect()));
    println!("First view {view:.2} s, whole pyramid {pyramid:.2} s, vips dzsave {peer:.2} s");
    portal.archive().storage.delete_folder(&drawn).unwrap();
    println!(
        "Peak memory of the portal and its children: {} MB",
        peak_during(|| _ = [get(""), tile([0, 0])])
    );

    let info = reader.get(&format!("{page}/iiif/info.json")).json();
    let [columns, rows] = ["width", "height"].map(|it| info[it].as_u64().unwrap() / 512);
    let mut times: Vec<f64> =
        (0..columns * rows).map(|n| 1000.0 * tile([n % columns, n / columns])).collect();
    times.sort_by(f64::total_cmp);
    println!(
        "A ready tile: median {:.1} ms, p95 {:.1} ms",
        times[times.len() / 2],
        times[times.len() * 95 / 100]
    );
}
