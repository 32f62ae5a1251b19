//! The migrations, and which of them a database has. A database with an unknown one is refused.

use diesel::backend::Backend;
use diesel::migration::MigrationSource;
use diesel::sqlite::Sqlite;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::{AnyConnection, Tx, backfill, tables};
use crate::infra::error::{During, Error, Result};

/// Both folders have the same versions.
const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");

pub fn known() -> Result<Vec<String>> {
    let all = MigrationSource::<Sqlite>::migrations(&SQLITE).during("list the migrations")?;
    let mut versions: Vec<String> = all.iter().map(|it| it.name().version().to_string()).collect();
    versions.sort();
    Ok(versions)
}

/// None in a database that has never held an archive.
pub fn applied(tx: &mut Tx) -> Result<Vec<String>> {
    if !tables::names(tx)?.iter().any(|name| name == tables::VERSIONS) {
        return Ok(Vec::new());
    }
    tables::texts(tx, &format!("SELECT version AS text FROM {} ORDER BY 1", tables::VERSIONS))
}

/// Those that this version has and `held` lacks.
pub fn pending(held: &[String]) -> Result<Vec<String>> {
    let mut known = known()?;
    if let Some(newer) = held.iter().find(|version| !known.contains(version)) {
        return Err(Error::Failed(format!(
            "the database has schema {newer}, from a newer phongdoc than this one ({}): run that version or a later one",
            env!("CARGO_PKG_VERSION")
        )));
    }
    known.retain(|version| !held.contains(version));
    Ok(known)
}

pub fn apply(tx: &mut Tx, versions: &[String]) -> Result<()> {
    fn run<DB: Backend>(
        conn: &mut impl MigrationHarness<DB>,
        source: EmbeddedMigrations,
        versions: &[String],
    ) -> diesel::migration::Result<()> {
        let mut pending = conn.pending_migrations(source)?;
        pending.retain(|it| versions.contains(&it.name().version().to_string()));
        conn.run_migrations(&pending).map(drop)
    }
    match tx.conn {
        AnyConnection::Postgres(conn) => run(conn, POSTGRES, versions),
        AnyConnection::Sqlite(conn) => run(conn, SQLITE, versions),
    }
    .during("migrate the database")?;
    backfill::after(tx, versions)
}
