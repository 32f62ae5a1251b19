//! SQLite or PostgreSQL behind one connection type, and the two kinds of transaction.
//!
//! Both databases have one write lock. That makes every check-then-write safe, keeps the audit
//! chain linear and numbers free of gaps, and makes commit order the order of the change log.

mod backfill;
pub mod calendar;
pub mod counters;
pub mod dump;
pub mod migrations;
pub mod schema;
pub(crate) mod tables;
pub(crate) mod upgrade;

use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::prelude::*;
use diesel::r2d2::{self, ManageConnection, Pool, R2D2Connection};
use schemars::JsonSchema;

use crate::domain::time::Moment;
use crate::infra::clock::Clock;
use crate::infra::error::{During, Error, Result};

pub const SQLITE_FILE: &str = "phongdoc.sqlite3";

/// So that a server that has vanished is noticed within seconds. The URL may say otherwise.
const POSTGRES_DEFAULTS: [(&str, &str); 5] = [
    ("connect_timeout", "5"),
    ("keepalives_idle", "10"),
    ("keepalives_interval", "5"),
    ("tcp_user_timeout", "20000"),
    ("application_name", "phongdoc"),
];

/// The number is "phongdoc" in ASCII.
const TAKE_WRITE_LOCK: &str = "SELECT pg_advisory_xact_lock(8099846449797558115)";

/// How many ids go into one `IN (…)`, well below SQLite's limit on parameters.
pub const IDS_PER_QUERY: usize = 5000;

#[derive(diesel::MultiConnection)]
pub enum AnyConnection {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

/// A transaction, and the one moment at which everything in it happens.
pub struct Tx<'a> {
    pub conn: &'a mut AnyConnection,
    pub now: Moment,
    /// The catalogue's revisions from this one on are its own, and nobody else has seen them.
    pub first_revision: Option<i64>,
}

/// A page of a long list. Pages count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Paging {
    pub page: u32,
    pub per_page: u32,
}

impl Paging {
    pub fn first(per_page: u32) -> Self {
        Self { page: 1, per_page }
    }

    pub fn limit(self) -> i64 {
        self.per_page.into()
    }

    pub fn offset(self) -> i64 {
        i64::from(self.page.saturating_sub(1)) * self.limit()
    }
}

#[derive(Debug, serde::Serialize, JsonSchema)]
#[schemars(rename = "ListOf{T}")]
pub struct Listing<T> {
    pub total: i64,
    pub entries: Vec<T>,
}

enum Location {
    Postgres(String),
    Sqlite(String),
}

impl ManageConnection for Location {
    type Connection = AnyConnection;
    type Error = r2d2::Error;

    fn connect(&self) -> Result<AnyConnection, r2d2::Error> {
        let (conn, settings) = match self {
            Self::Postgres(url) => (
                PgConnection::establish(url).map(AnyConnection::Postgres),
                // The server must notice a node that vanishes while it has the write lock.
                "SET lock_timeout = '60s'; SET client_min_messages = warning;
                 SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5;
                 SET tcp_keepalives_count = 3",
            ),
            // FULL, because an acknowledged request or payment has to survive a power cut.
            Self::Sqlite(path) => (
                SqliteConnection::establish(path).map(AnyConnection::Sqlite),
                "PRAGMA busy_timeout = 60000; PRAGMA journal_mode = WAL;
                 PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON",
            ),
        };
        let mut conn = conn.map_err(r2d2::Error::ConnectionError)?;
        conn.batch_execute(settings).map_err(r2d2::Error::QueryError)?;
        Ok(conn)
    }

    fn is_valid(&self, conn: &mut AnyConnection) -> Result<(), r2d2::Error> {
        conn.ping().map_err(r2d2::Error::QueryError)
    }

    fn has_broken(&self, conn: &mut AnyConnection) -> bool {
        std::thread::panicking() || conn.is_broken()
    }
}

pub struct Db {
    pool: Pool<Location>,
    clock: Clock,
    /// This process's writers queue here, where waiting holds no connection.
    writers: Mutex<()>,
}

#[derive(Clone, Copy, PartialEq)]
enum Intent {
    Read,
    Write,
    Rehearse,
}

impl Db {
    /// Leaves the schema as it is.
    pub fn connect(url: Option<&str>, data: &Path, clock: Clock) -> Result<Self> {
        let location = match url {
            None => Location::Sqlite(data.join(SQLITE_FILE).to_string_lossy().into_owned()),
            Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
                // Also keeps OpenSSL from being torn down at exit, under threads that still use it.
                #[cfg(feature = "postgres-tls")]
                openssl_sys::init();
                Location::Postgres(with_defaults(url))
            }
            Some(_) => {
                return Err(Error::Failed(
                    "database_url must start with postgres://; omit it for SQLite".into(),
                ));
            }
        };
        // The pool would hide the cause of a failure behind its time-out.
        location.connect().during("open the database")?;
        let pool = Pool::builder()
            .max_size(8)
            .min_idle(Some(0))
            .connection_timeout(Duration::from_secs(6))
            .build_unchecked(location);
        Ok(Self { pool, clock, writers: Mutex::new(()) })
    }

    pub fn now(&self) -> Moment {
        self.clock.now()
    }

    /// Runs queries against one snapshot.
    pub fn read<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        self.transaction(Intent::Read, work)
    }

    /// Makes a change whole or not at all, while nobody else writes.
    pub fn write<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        let _turn = self.writers.lock().unwrap_or_else(PoisonError::into_inner);
        self.transaction(Intent::Write, work)
    }

    /// Like [`write`](Self::write), but takes the change back.
    pub fn rehearse<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        let _turn = self.writers.lock().unwrap_or_else(PoisonError::into_inner);
        self.transaction(Intent::Rehearse, work)
    }

    fn transaction<T>(&self, intent: Intent, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        type Manager = <AnyConnection as Connection>::TransactionManager;
        let mut pooled = self.pool.get()?;
        let conn = &mut *pooled;
        begin(conn, intent)?;
        match work(&mut Tx { conn, now: self.clock.now(), first_revision: None }) {
            Ok(value) if intent == Intent::Rehearse => {
                Ok(Manager::rollback_transaction(conn).map(|()| value)?)
            }
            Ok(value) => Ok(Manager::commit_transaction(conn).map(|()| value)?),
            Err(error) => {
                // The first error is the one to report; the pool drops a connection that is stuck.
                Manager::rollback_transaction(conn).ok();
                Err(error)
            }
        }
    }
}

/// libpq takes the last value of a parameter.
fn with_defaults(url: &str) -> String {
    let (place, own) = url.split_once('?').unwrap_or((url, ""));
    let defaults = POSTGRES_DEFAULTS.map(|(name, value)| format!("{name}={value}")).join("&");
    format!("{place}?{defaults}{}{own}", if own.is_empty() { "" } else { "&" })
}

impl Tx<'_> {
    /// By how many seconds PostgreSQL's clock is ahead of this one.
    pub fn clock_skew(&mut self) -> Result<i64> {
        let AnyConnection::Postgres(conn) = self.conn else { return Ok(0) };
        let now =
            diesel::dsl::sql::<diesel::sql_types::BigInt>("extract(epoch FROM now())::bigint");
        Ok(diesel::select(now).get_result::<i64>(conn)? - self.now.0)
    }

    /// Whether this is a connection to PostgreSQL under TLS.
    pub fn is_encrypted(&mut self) -> Result<bool> {
        let AnyConnection::Postgres(conn) = self.conn else { return Ok(false) };
        let ssl = "(SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid())";
        Ok(diesel::select(diesel::dsl::sql::<diesel::sql_types::Bool>(ssl)).get_result(conn)?)
    }
}

fn begin(conn: &mut AnyConnection, intent: Intent) -> QueryResult<()> {
    use AnsiTransactionManager as Manager;
    match (conn, intent) {
        (AnyConnection::Sqlite(conn), Intent::Read) => {
            Manager::begin_transaction_sql(conn, "BEGIN")
        }
        (AnyConnection::Sqlite(conn), _) => Manager::begin_transaction_sql(conn, "BEGIN IMMEDIATE"),
        (AnyConnection::Postgres(conn), Intent::Read) => {
            Manager::begin_transaction_sql(conn, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        }
        (AnyConnection::Postgres(conn), _) => {
            // Each statement after the lock must see what the writer before it committed.
            Manager::begin_transaction_sql(conn, "BEGIN ISOLATION LEVEL READ COMMITTED")?;
            conn.batch_execute(TAKE_WRITE_LOCK)
        }
    }
}
