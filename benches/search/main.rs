//! `cargo bench --bench search [RECORDS…]`: one mix of searches against the portal, PostgreSQL and
//! Lucene. `docs/performance.md` has the method and the figures.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a panic ends a benchmark")]

mod holdings;
mod peers;
#[path = "../common/postgres.rs"]
mod postgres;
mod queries;
#[path = "../common/size.rs"]
mod size;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use phongdoc::infra::archive::Archive;
use phongdoc::infra::clock::Clock;
use phongdoc::infra::config::Config;
use phongdoc::infra::db::Paging;
use phongdoc::services::search::abbreviations::Abbreviations;
use phongdoc::services::search::engine::{Engine, Found, Plan};
use phongdoc::services::search::{Index, Search};

use crate::queries::{KINDS, Query, Timed, percentile, time};
use crate::size::sized;

const PROGRAM: &str = env!("CARGO_BIN_EXE_phongdoc");

fn rounds() -> usize {
    sized(15, 1)
}

/// The real binary, serving.
struct Server {
    process: Child,
    url: String,
    agent: ureq::Agent,
    /// The most anonymous memory that it was seen to hold, in kB.
    heap: u64,
}

impl Server {
    fn start(data: &Path) -> Self {
        let mut command = Command::new(PROGRAM);
        command.env_clear().arg("--data").arg(data).args(["serve", "--listen", "127.0.0.1:0"]);
        let log = data.with_file_name("portal.log");
        command.stdout(Stdio::piped()).stderr(std::fs::File::create(&log).unwrap());
        let mut process = command.spawn().unwrap();
        let greeting = BufReader::new(process.stdout.take().unwrap()).lines().next();
        assert!(greeting.is_some(), "{}", std::fs::read_to_string(&log).unwrap());
        let greeting = greeting.unwrap().unwrap();
        let agent = ureq::Agent::config_builder().proxy(None).build().into();
        let mut server =
            Self { process, url: greeting.rsplit(' ').next().unwrap().to_owned(), agent, heap: 0 };
        while server.get("/readyz").is_err() {
            server.note_heap();
            assert!(server.process.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(100));
        }
        server
    }

    fn note_heap(&mut self) {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let anonymous = status.lines().find_map(|line| {
            line.strip_prefix("RssAnon:")?.trim().strip_suffix(" kB")?.parse().ok()
        });
        self.heap = self.heap.max(anonymous.unwrap());
    }

    fn get(&self, path: &str) -> Result<String, ureq::Error> {
        self.agent.get(format!("{}{path}", self.url)).call()?.body_mut().read_to_string()
    }

    fn time(&mut self, queries: &[Query]) -> Vec<Vec<Timed>> {
        let times = time(queries, rounds(), |query| {
            let body = self.get(&format!("/api/v1/search?{}", query.query_string())).unwrap();
            body.strip_prefix(r#"{"total":"#).unwrap().split(',').next().unwrap().parse().unwrap()
        });
        self.note_heap();
        times
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

/// Without abbreviations, which the peers lack, so that totals can be compared.
fn find(engine: &Engine, query: &Query, scores_every_hit: bool) -> Found {
    let search = Search::parse(&query.query_string()).unwrap();
    let plan = Plan { scores_every_hit, ..Plan::new(&search, &Abbreviations::default()) };
    engine.public(&[]).unwrap().find(&plan, None, Paging::first(20)).unwrap()
}

/// Of the first 20 hits when every hit is scored in full, the part that a search gives.
fn agreement(engine: &Engine, queries: &[Query]) -> f64 {
    let (mut shared, mut all) = (0, 0);
    for query in queries {
        let [usual, full] = [false, true].map(|every| find(engine, query, every).entries);
        shared += full.iter().filter(|entry| usual.iter().any(|it| it.id == entry.id)).count();
        all += full.len();
    }
    100.0 * shared as f64 / all as f64
}

fn milliseconds<'a>(times: impl IntoIterator<Item = &'a Timed>) -> Vec<f64> {
    times.into_iter().map(|timed| timed.milliseconds).collect()
}

/// The mean of the searches' medians for each kind and for all, then the 95th percentile of all runs.
fn print_row(name: &str, queries: &[Query], times: &[Vec<Timed>], ours: &[Vec<Timed>]) {
    let mean = |kind: Option<&str>| {
        let of_kind = queries
            .iter()
            .zip(times)
            .filter(|(query, _)| kind.is_none_or(|kind| query.kind == kind));
        let medians: Vec<f64> =
            of_kind.map(|(_, times)| percentile(milliseconds(times), 0.5)).collect();
        format!("{:.2}", medians.iter().sum::<f64>() / medians.len() as f64)
    };
    let means: Vec<String> = KINDS.map(Some).into_iter().chain([None]).map(mean).collect();
    let same =
        times.iter().zip(ours).filter(|(theirs, ours)| theirs[0].total == ours[0].total).count();
    let slow = percentile(milliseconds(times.iter().flatten()), 0.95);
    println!("| {name} | {} | {slow:.1} | {same} |", means.join(" | "));
}

fn measure(work: &Path, records: usize, with_postgres: bool) {
    let (data, exported, mix) = (work.join("data"), work.join("records.tsv"), queries::mix());
    let is_new = !data.exists();
    if is_new {
        Config::create(&data, "Lưu trữ hư cấu", "HC", false).unwrap();
    }
    let archive =
        Archive::open(Config::read(&data).unwrap(), Clock::default(), PROGRAM.into()).unwrap();
    if is_new {
        holdings::fill(&archive, records);
        peers::export(&archive, &exported);
    }

    let start = Instant::now();
    let mut server = Server::start(&data);
    let ready = start.elapsed().as_secs();
    // Merging goes on after the index is current, and holds its lock.
    let index = Index::new(&data);
    index.catch_up(&archive).unwrap();
    let (http, questions) = (server.time(&mix), server.time(&queries::questions()));
    let (heap, size) = (server.heap / 1000, folder_size(&data.join("index")) / 1_000_000);
    drop(server);
    let engine = &index.snapshot().unwrap().engine;
    let [ours, in_full] = [false, true]
        .map(|every| time(&mix, rounds(), |query| find(engine, query, every).total as i64));
    let hits = ours.iter().map(|times| times[0].total);

    println!(
        "\n{records} records: ready after {ready} s, index of {size} MB, at most {heap} MB of heap"
    );
    let [of_mix, of_questions] = [&mix, &queries::questions()].map(|it| agreement(engine, it));
    println!(
        "The shortlist keeps {of_mix:.1}% of the best 20, and {of_questions:.1}% for questions"
    );
    println!("Hits: {} to {}", hits.clone().min().unwrap(), hits.max().unwrap());
    println!(
        "Whole questions over HTTP: p95 {:.1} ms\n",
        percentile(milliseconds(questions.iter().flatten()), 0.95)
    );
    println!(
        "| ms | {} | all | p95 | same total, of {} |\n{}|",
        KINDS.join(" | "),
        mix.len(),
        "|---".repeat(9)
    );
    print_row("phongdoc, engine", &mix, &ours, &ours);
    print_row("phongdoc, engine, no shortlist", &mix, &in_full, &ours);
    print_row("phongdoc, HTTP", &mix, &http, &ours);
    print_row("Lucene", &mix, &peers::lucene(work, &exported, &mix, rounds()), &ours);
    if with_postgres {
        print_row("PostgreSQL", &mix, &peers::postgres(&exported, &mix, sized(3, 1)), &ours);
    }
}

fn folder_size(folder: &Path) -> u64 {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum()
}

fn main() {
    let mut sizes: Vec<usize> =
        std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = sized(vec![100_000, 1_000_000], vec![300]);
    }
    let with_postgres = std::env::args().all(|argument| argument != "--no-postgres");
    let scratch = tempfile::tempdir().unwrap();
    let work =
        std::env::var_os("PHONGDOC_BENCH_DIR").map_or(scratch.path().to_owned(), PathBuf::from);
    for records in sizes {
        measure(&work.join(records.to_string()), records, with_postgres);
    }
}
