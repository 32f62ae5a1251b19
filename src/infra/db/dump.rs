//! The whole database as gzipped lines of JSON, which either kind of database can load. The first
//! line names the schema. Each table is an object, and then an array for each row. The last line
//! counts the rows.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use super::tables::{self, either};
use super::{AnyConnection, Tx, counters, migrations};
use crate::infra::error::{During, Error, Result};

const BYTES_PER_INSERT: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Heading {
    Schema(Vec<String>),
    Table { name: String, columns: Vec<String>, last_id: Option<i64> },
    Rows(i64),
}

fn own_tables(tx: &mut Tx) -> Result<Vec<String>> {
    Ok(tables::names(tx)?.into_iter().filter(|name| name != tables::VERSIONS).collect())
}

fn quoted(columns: &[String]) -> String {
    columns.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ")
}

/// Writes the file whole or not at all. Returns the number of rows.
pub fn write(tx: &mut Tx, path: &Path) -> Result<i64> {
    const SAVE: &str = "save the database";
    let file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path)).during(SAVE)?;
    let mut out = BufWriter::new(GzEncoder::new(file.as_file(), Compression::new(3)));
    let mut line = |text: String| writeln!(out, "{text}").during(SAVE);
    line(serde_json::to_string(&Heading::Schema(migrations::applied(tx)?))?)?;
    let mut rows = 0;
    for name in own_tables(tx)? {
        let columns: Vec<String> = tables::columns(tx, &name)?.into_iter().map(|it| it.0).collect();
        let array = either(tx, "json_array", "json_build_array");
        let sql =
            format!("SELECT CAST({array}({}) AS TEXT) AS text FROM \"{name}\"", quoted(&columns));
        let last_id = tables::last_id(tx, &name)?;
        line(serde_json::to_string(&Heading::Table { name, columns, last_id })?)?;
        tables::each_text(tx, &sql, |row| line(row).map(|()| rows += 1))?;
    }
    line(serde_json::to_string(&Heading::Rows(rows))?)?;
    out.into_inner().during(SAVE)?.finish().and_then(File::sync_all).during(SAVE)?;
    file.persist(path).during(SAVE).map(|_| rows)
}

/// Copies a saved database, and lets `keep` change or drop each row of the tables that it `wants`.
pub(crate) fn rewrite(
    from: &Path,
    to: &Path,
    wants: &[&str],
    mut keep: impl FnMut(&str, &mut serde_json::Map<String, serde_json::Value>) -> bool,
) -> Result<()> {
    const SAVE: &str = "rewrite a saved database";
    let file = tempfile::NamedTempFile::new_in(to.parent().unwrap_or(to)).during(SAVE)?;
    let mut out = BufWriter::new(GzEncoder::new(file.as_file(), Compression::new(3)));
    let (mut table, mut dropped) = (None, 0);
    for line in BufReader::new(GzDecoder::new(File::open(from).during(SAVE)?)).lines() {
        let mut line = line.during(SAVE)?;
        match &table {
            _ if !line.starts_with('[') => match serde_json::from_str(&line).during(SAVE)? {
                Heading::Table { name, columns, .. } => {
                    table = wants.contains(&name.as_str()).then_some((name, columns))
                }
                Heading::Rows(count) => {
                    line = serde_json::to_string(&Heading::Rows(count - dropped))?
                }
                Heading::Schema(_) => {}
            },
            Some((name, columns)) => {
                let values: Vec<serde_json::Value> = serde_json::from_str(&line).during(SAVE)?;
                let mut row = columns.iter().cloned().zip(values).collect();
                if !keep(name, &mut row) {
                    dropped += 1;
                    continue;
                }
                line = serde_json::to_string(
                    &columns.iter().map(|it| row.get(it)).collect::<Vec<_>>(),
                )?;
            }
            None => {}
        }
        writeln!(out, "{line}").during(SAVE)?;
    }
    out.into_inner().during(SAVE)?.finish().and_then(File::sync_all).during(SAVE)?;
    file.persist(to).during(SAVE).map(drop)
}

pub fn require_empty(tx: &mut Tx) -> Result<()> {
    if own_tables(tx)?.is_empty() {
        return Ok(());
    }
    Err(Error::Failed(
        "the database to fill is not empty, and is never overwritten: name an empty one".into(),
    ))
}

/// Fills an empty database, and leaves it at the schema of the file. Returns the number of rows.
pub fn load(tx: &mut Tx, path: &Path) -> Result<i64> {
    require_empty(tx)?;
    let reading = format!("read {} as a saved database", path.display());
    let file = File::open(path).during(&reading)?;
    let mut lines = BufReader::new(GzDecoder::new(file)).lines().map(|it| it.during(&reading));
    let first = lines.next().transpose()?.unwrap_or_default();
    let Heading::Schema(versions) = serde_json::from_str(&first).during(&reading)? else {
        return Err("it names no schema").during(&reading);
    };
    migrations::pending(&versions)?;
    migrations::apply(tx, &versions)?;
    let references = suspend_references(tx)?;

    let (mut insert, mut batch, mut rows, mut stated) = (String::new(), String::new(), 0, None);
    for line in lines {
        let line = line?;
        let is_row = line.starts_with('[');
        if !batch.is_empty() && (!is_row || batch.len() > BYTES_PER_INSERT) {
            let query =
                diesel::sql_query(&insert).bind::<Text, _>(std::mem::take(&mut batch) + "]");
            rows += match tx.conn {
                AnyConnection::Postgres(conn) => query.execute(conn),
                AnyConnection::Sqlite(conn) => query.execute(conn),
            }? as i64;
        }
        if is_row {
            batch.extend([if batch.is_empty() { "[" } else { "," }, &line]);
            continue;
        }
        match serde_json::from_str(&line).during(&reading)? {
            Heading::Table { name, columns, last_id } => {
                insert = prepare(tx, &name, &columns, last_id)?
            }
            Heading::Rows(count) => stated = Some(count),
            Heading::Schema(_) => return Err("it names two schemas").during(&reading),
        }
    }
    if stated != Some(rows) {
        return Err("it is cut short").during(&reading);
    }
    references.iter().try_for_each(|statement| tx.conn.batch_execute(statement))?;
    // An index of the database that was saved may be ahead of this one, and must not pass for its own.
    counters::set(tx, counters::INSTANCE, 0).map(|()| rows)
}

/// Lets rows come in any order. Returns the statements that check them afterwards.
fn suspend_references(tx: &mut Tx) -> Result<Vec<String>> {
    if let AnyConnection::Sqlite(conn) = tx.conn {
        return Ok(conn.batch_execute("PRAGMA defer_foreign_keys = ON").map(|()| Vec::new())?);
    }
    let mut statements = |change: &str| {
        let sql = format!(
            "SELECT format('ALTER TABLE %s {change}', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS text
             FROM pg_constraint WHERE contype = 'f' AND connamespace = quote_ident(current_schema())::regnamespace"
        );
        tables::texts(tx, &sql)
    };
    let (add, drop) = (statements("ADD CONSTRAINT %I %s")?, statements("DROP CONSTRAINT %I")?);
    drop.iter().try_for_each(|statement| tx.conn.batch_execute(statement))?;
    Ok(add)
}

/// Clears what a migration has put into a table. Returns the statement that adds an array of rows.
fn prepare(tx: &mut Tx, table: &str, columns: &[String], last_id: Option<i64>) -> Result<String> {
    // Only names that the schema has go into statements.
    let unknown = |name: &str| {
        Error::Failed(format!("the saved database has {name:?}, and its schema has not"))
    };
    if !own_tables(tx)?.iter().any(|name| name == table) {
        return Err(unknown(table));
    }
    let held = tables::columns(tx, table)?;
    let value = |(index, column): (usize, &String)| {
        let (_, kind) =
            held.iter().find(|(name, _)| name == column).ok_or_else(|| unknown(column))?;
        Ok(either(tx, format!("value ->> {index}"), format!("(value ->> {index})::{kind}")))
    };
    let values = columns.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?.join(", ");

    if !tables::texts(tx, &format!("SELECT 'row' AS text FROM \"{table}\" LIMIT 1"))?.is_empty() {
        tx.conn.batch_execute(&format!("DELETE FROM \"{table}\""))?;
    }
    if let Some(last) = last_id.filter(|last| *last > 0) {
        let sql = either(
            tx,
            format!(
                "DELETE FROM sqlite_sequence WHERE name = '{table}'; INSERT INTO sqlite_sequence VALUES ('{table}', {last})"
            ),
            format!("SELECT setval('{table}_id_seq', {last})"),
        );
        tx.conn.batch_execute(&sql)?;
    }
    let rows = either(tx, "json_each(?)", "jsonb_array_elements($1::jsonb)");
    Ok(format!("INSERT INTO \"{table}\" ({}) SELECT {values} FROM {rows}", quoted(columns)))
}
