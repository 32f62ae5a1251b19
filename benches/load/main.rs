//! `cargo bench --bench load [-- READERS MINUTES PACE] [--postgres]`: readers and staff at work in a large
//! archive, during an import and changes to a large fonds. `docs/performance.md` has the method. It
//! fails on any error. Linux only.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    reason = "a panic ends a benchmark"
)]

mod archive;
#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the search benchmark uses the rest")]
#[path = "../search/holdings.rs"]
mod holdings;
#[path = "../common/postgres.rs"]
mod postgres;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/suite/support/mod.rs"]
mod support;
mod work;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use archive::People;
use common::{median, resident, seconds, sized};
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use postgres::Cluster;
use support::*;
use work::Run;

const METRICS_TOKEN: &str = "for the benchmark only";

fn copy(from: &Path, to: &Path) {
    assert!(Command::new("cp").arg("-a").arg(from.join(".")).arg(to).status().unwrap().success());
}

/// A copy of what is kept under this name, which is made first if need be.
fn kept(folder: &Path, name: &str, make: impl FnOnce() -> Operator) -> Operator {
    let place = folder.join(name);
    if !place.exists() {
        copy(make().folder.path(), &place);
    }
    let operator = Operator::on(Services::none());
    copy(&place, operator.folder.path());
    // Or the run would share the disk with the copy.
    assert!(Command::new("sync").arg("-f").arg(operator.folder.path()).status().unwrap().success());
    operator
}

fn start_postgres(operator: &mut Operator) -> Cluster {
    let cluster = Cluster::start(operator.folder.path(), "-c shared_buffers=1GB");
    operator.services.database_url = Some(cluster.url.clone());
    cluster
}

fn on_sqlite(folder: &Path, readers: usize) -> Operator {
    kept(folder, &format!("sqlite-{readers}"), || {
        let operator = Operator::on(Services::none()).furnished();
        let people = serde_json::to_vec(&archive::prepare(&operator, readers)).unwrap();
        std::fs::write(operator.folder.path().join("people.json"), people).unwrap();
        operator
    })
}

fn on_postgres(folder: &Path, readers: usize) -> Operator {
    kept(folder, &format!("postgres-{readers}"), || {
        let mut operator = on_sqlite(folder, readers);
        let cluster = start_postgres(&mut operator);
        operator.ok(&["move"]);
        std::fs::remove_file(operator.data().join("phongdoc.sqlite3.moved")).unwrap();
        PgConnection::establish(&cluster.url).unwrap().batch_execute("VACUUM ANALYZE").unwrap();
        operator.ok(&["reindex"]);
        operator
    })
}

/// On an idle portal, in milliseconds.
fn desk_page(browser: &Client, api: &Client) -> String {
    let total = &api.get("/api/v1/desk/requests").is(200).json()["total"];
    let time = |_| seconds(|| drop(browser.get("/desk").is(200))) * 1000.0;
    format!("{:.1} ms with {total} waiting", median((0..sized(101, 1)).map(time).collect()))
}

/// Of the writes that take their turn, payments among them, as the portal has timed them.
fn report_waits(monitor: &Client) {
    let text = monitor.get("/metrics").is(200).text();
    let within = |bound: &str| -> u64 {
        let name = format!("phongdoc_write_wait_seconds_bucket{{le=\"{bound}\"}} ");
        text.lines().find_map(|line| line.strip_prefix(&name)).unwrap().parse().unwrap()
    };
    let all = within("+Inf");
    let over =
        ["0.05", "0.1", "0.15", "0.25"].map(|it| format!("{} over {it} s", all - within(it)));
    println!("Of {all} writes, these waited for the lock: {}", over.join(", "));
}

fn main() {
    let mut numbers = std::env::args().filter_map(|argument| argument.parse::<u64>().ok());
    let (readers, minutes) =
        (numbers.next().unwrap_or(sized(500, 2)) as usize, numbers.next().unwrap_or(sized(3, 1)));
    let pace = numbers.next().unwrap_or(6);
    let (scratch, uses_postgres) =
        (tempfile::tempdir().unwrap(), std::env::args().any(|it| it == "--postgres"));
    let folder =
        std::env::var_os("PHONGDOC_BENCH_DIR").map_or(scratch.path().into(), PathBuf::from);
    let mut operator =
        if uses_postgres { on_postgres(&folder, readers) } else { on_sqlite(&folder, readers) };
    let _cluster = uses_postgres.then(|| start_postgres(&mut operator));
    let people = std::fs::read(operator.folder.path().join("people.json")).unwrap();
    let people: People = serde_json::from_slice(&people).unwrap();
    archive::delivery(&operator.folder.path().join("delivery"), minutes as usize * sized(2000, 2));

    let mut serve = operator.command(&["serve", "--listen", "127.0.0.1:0"]);
    serve.env("PHONGDOC_METRICS_TOKEN", METRICS_TOKEN);
    let server = operator.start_as(serve, 1);
    let sign_in = |(name, token): &(String, String)| {
        let (browser, login) = (Client::new(&server.url, None), format!("{name}@test.example"));
        browser.form("/login", &[("login", &login), ("password", PASSWORD)]).is(303);
        (browser, Client::new(&server.url, Some(token)))
    };
    let staff: Vec<(Client, Client)> = people.staff.iter().map(sign_in).collect();
    let ((browser, api), (_, authority)) = (&staff[0], staff.last().unwrap());
    let fonds =
        api.get(&format!("/api/v1/search?fonds={}", id(archive::large_fonds()))).is(200).json();
    println!("The large fonds has {} records", fonds["total"]);

    let run = Run::new(&server.url, Duration::from_secs(minutes * sized(60, 5)));
    let mut import = operator.command(&["import", "delivery"]);
    let mut import = import.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (run, mut memory, mut imported_for) = (&run, 0, 0);
    std::thread::scope(|scope| {
        for (number, (token, request)) in people.readers.iter().enumerate() {
            scope.spawn(move || run.read(number, token, request, pace));
        }
        for (number, (browser, api)) in staff.iter().enumerate() {
            let decides = number + 1 < people.staff.len();
            scope.spawn(move || run.serve(number, browser, decides.then_some(api)));
        }
        scope.spawn(|| run.change_fonds(authority));
        while run.goes_on() {
            std::thread::sleep(Duration::from_secs(1));
            memory = memory.max(resident(&server.child.id().to_string()) / 1000);
            imported_for += u64::from(import.try_wait().unwrap().is_none());
        }
    });
    assert!(import.try_wait().unwrap().is_none_or(|it| it.success()));
    import.kill().and_then(|()| import.wait()).unwrap();
    let imported = api.get(&format!("/api/v1/records/{}", id("P2"))).json();
    println!(
        "The import ran for {imported_for} s, and took in {} dossiers",
        imported["children"]["total"]
    );
    println!("At most {memory} MB resident, with renderers and the mapped index");
    let errors = run.report();
    report_waits(&Client::new(&server.url, Some(METRICS_TOKEN)));

    std::thread::sleep(Duration::from_secs(sized(30, 0)));
    println!("A desk page takes {}", desk_page(browser, api));
    archive::lengthen_queue(&archive::open(&operator));
    println!("A desk page takes {}", desk_page(browser, api));
    assert!(errors.is_empty(), "{:#?}", errors.iter().take(10).collect::<Vec<_>>());
}
