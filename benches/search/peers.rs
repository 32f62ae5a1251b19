//! PostgreSQL and Lucene, on the same records. Each folds the text itself, ranks, and gives the
//! total, the nine facets and the ids of the best 20.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use phongdoc::domain::codes::DOCUMENT_TYPE;
use phongdoc::domain::ids::RecordId;
use phongdoc::infra::archive::Archive;
use phongdoc::services::catalogue::{changes, content};

use crate::postgres::Cluster;
use crate::queries::{Query, Timed, time};

const FACETS: [&str; 9] =
    ["level", "fonds", "type", "issuer", "language", "medium", "access", "digitised", "year"];

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A line for each record: id, the facets, title, the rest of the description, and page text.
pub fn export(archive: &Archive, path: &Path) {
    let mut out = std::io::BufWriter::new(std::fs::File::create(path).unwrap());
    let mut cursor = (0, RecordId(String::new()));
    loop {
        let batch = archive.db.read(|tx| changes::after(tx, &cursor, 5000)).unwrap();
        let Some(last) = batch.last() else { return out.flush().unwrap() };
        cursor = last.cursor.clone();
        for record in batch.into_iter().filter_map(|change| change.record) {
            let field = |name| record.description.get(name).unwrap_or_default();
            let kind = DOCUMENT_TYPE.get(field("typeName")).map_or("", |it| it.vi);
            let (number, date) = (record.description.reference(), record.description.date());
            let notes = [
                &number.unwrap_or_default(),
                field("organName"),
                &record.code,
                kind,
                &date.unwrap_or_default(),
                field("description"),
            ];
            let pages =
                archive.db.read(|tx| content::public_text(tx, &record, 1..=record.pages)).unwrap();
            let cells: [&str; 13] = [
                &record.id.0,
                record.level.as_str(),
                &record.fonds_id.0,
                field("typeName"),
                field("organName"),
                field("language"),
                record.medium.map_or("", |medium| medium.as_str()),
                record.access.as_str(),
                &record.digitised.to_string(),
                &record.description.period().map_or(0, |(first, _)| first.year).to_string(),
                &record.title,
                &notes.join(" "),
                &pages.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" "),
            ];
            // Both peers' parsers would keep `15/QĐ-UBND` in pieces of their own choosing.
            writeln!(out, "{}", cells.join("\t").replace(['/', '-', '.'], " ")).unwrap();
        }
    }
}

pub fn lucene(work: &Path, records: &Path, queries: &[Query], rounds: usize) -> Vec<Vec<Timed>> {
    let line = |query: &Query| {
        let (fonds, from, to) = query
            .within
            .clone()
            .map(|(code, from, to)| (RecordId::of_code(&code).0, from, to))
            .unwrap_or_default();
        format!("{}\t{}\t{fonds}\t{from}\t{to}\n", query.is_phrase(), query.text)
    };
    std::fs::write(work.join("queries.tsv"), queries.iter().map(line).collect::<String>()).unwrap();
    let jars = std::fs::read_dir("/usr/share/java").unwrap().map(|entry| entry.unwrap().path());
    let parts = ["core", "analyzers-common", "facet"].map(|part| format!("/lucene-{part}-8."));
    let jars = jars.filter(|jar| parts.iter().any(|part| jar.to_string_lossy().contains(part)));
    let printed = run(Command::new("java")
        .args(["-Xmx2g", "-XX:+UseParallelGC", "-cp"])
        .arg(std::env::join_paths(jars).unwrap())
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/search/Lucene.java"))
        .args([records, &work.join("lucene"), &work.join("queries.tsv")])
        .args([rounds, crate::size::sized(20, 0)].map(|number| number.to_string())));
    let mut all = vec![Vec::new(); queries.len()];
    for (at, line) in printed.lines().enumerate() {
        let (milliseconds, total) = line.split_once(' ').unwrap();
        all[at % queries.len()].push(Timed {
            milliseconds: milliseconds.parse().unwrap(),
            total: total.parse().unwrap(),
        });
    }
    all
}

const POSTGRES_SETTINGS: &str = "-c shared_buffers=4GB -c work_mem=256MB -c maintenance_work_mem=1GB -c jit=off \
    -c random_page_cost=1.1 -c fsync=off -c wal_level=minimal -c max_wal_senders=0 -c max_wal_size=8GB";

#[derive(QueryableByName)]
struct Answer {
    #[diesel(sql_type = BigInt)]
    total: i64,
}

pub fn postgres(records: &Path, queries: &[Query], rounds: usize) -> Vec<Vec<Timed>> {
    let folder = tempfile::tempdir().unwrap();
    let server = Cluster::start(folder.path(), POSTGRES_SETTINGS);
    let mut conn = PgConnection::establish(&server.url).unwrap();
    let facets = FACETS.join(", ");
    let vector = |column, weight| {
        format!("setweight(to_tsvector('simple', unaccent({column})), '{weight}')")
    };
    conn.batch_execute(&format!(
        "CREATE EXTENSION unaccent; CREATE UNLOGGED TABLE loaded (id text, {} int, title text, notes text, pages text)",
        FACETS.join(" text, ")
    ))
    .unwrap();
    let mut load = Command::new("psql");
    run(load
        .args([&server.url, "--command", "COPY loaded FROM STDIN"])
        .stdin(std::fs::File::open(records).unwrap()));
    conn.batch_execute(&format!(
        "CREATE TABLE records AS SELECT id, {facets}, {} || {} || {} AS words FROM loaded; DROP TABLE loaded;
         CREATE INDEX ON records USING gin (words); CREATE INDEX ON records (fonds, year)",
        vector("title", 'A'),
        vector("notes", 'B'),
        vector("pages", 'D'),
    ))
    .unwrap();
    conn.batch_execute("VACUUM ANALYZE records").unwrap();

    time(queries, rounds, |query| {
        let wanted = format!(
            "{}to_tsquery('simple', $1)",
            if query.is_phrase() { "phrase" } else { "plain" }
        );
        let within = query.within.iter().map(|(code, from, to)| {
            format!("AND fonds = '{}' AND year BETWEEN {from} AND {to}", RecordId::of_code(code))
        });
        let statement = format!(
            "WITH hits AS MATERIALIZED (
                 SELECT id, {facets}, ts_rank(words, {wanted}) AS rank FROM records WHERE words @@ {wanted} {})
             SELECT (SELECT count(*) FROM hits) AS total,
                 ARRAY(SELECT id FROM hits ORDER BY rank DESC LIMIT 20) AS best,
                 ARRAY(SELECT count(*) FROM hits GROUP BY GROUPING SETS ({facets})) AS counts",
            within.collect::<String>()
        );
        // Folded here, since the planner cannot estimate through `unaccent`.
        let text = phongdoc::domain::vietnamese::folded_words(&query.text).join(" ");
        diesel::sql_query(statement)
            .bind::<Text, _>(text)
            .get_result::<Answer>(&mut conn)
            .unwrap()
            .total
    })
}
