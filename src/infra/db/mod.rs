//! SQLite or PostgreSQL behind one connection type, and the two kinds of transaction.
//!
//! Both databases have one write lock. That makes every check-then-write safe, keeps the audit
//! chain linear and numbers free of gaps, and makes commit order the order of the change log.

mod backfill;
pub mod calendar;
pub mod counters;
pub mod dump;
pub mod migrations;
mod postgres_url;
pub mod schema;
pub(crate) mod tables;
mod turns;
pub(crate) mod upgrade;

use std::path::Path;
use std::time::{Duration, Instant};

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::prelude::*;
use diesel::r2d2::{self, ManageConnection, Pool, R2D2Connection};
use prometheus_client::metrics::histogram::Histogram;
use schemars::JsonSchema;

use self::turns::{Gate, Turns};
use crate::domain::time::Moment;
use crate::infra::clock::Clock;
use crate::infra::error::{During, Error, Outage, Result};

pub const SQLITE_FILE: &str = "phongdoc.sqlite3";

/// "phongdoc" in ASCII.
const WRITE_LOCK: i64 = 8099846449797558115;
const READING_CONNECTIONS: u32 = 16;
/// After this long, a step of a long change lets go of the write lock.
const STEP: Duration = Duration::from_millis(15);
/// For so long, a step lets writers pass that came after it.
const COURTESY: Duration = Duration::from_millis(200);
/// How long a write that can be left for later waits.
const GLANCE: Duration = Duration::from_millis(25);
/// For another process's lock.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// Within this process a writer waits as long as it takes.
const FOR_EVER: Duration = Duration::from_secs(1 << 30);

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

/// FULL, because an acknowledged request or payment has to survive a power cut.
const SQLITE_SETTINGS: &str = "PRAGMA busy_timeout = 60000; PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON";
/// The writer polls for the lock itself: SQLite would sleep for up to 100 ms between tries.
const SQLITE_WRITER: &str = "PRAGMA cache_size = -8000; PRAGMA busy_timeout = 0";
/// The buckets of [`Db::lock_waits`].
const WAIT_SECONDS: [f64; 8] = [0.005, 0.02, 0.05, 0.1, 0.15, 0.25, 1.0, 5.0];

#[derive(Clone)]
enum Location {
    Postgres(String),
    /// With statements for a new connection, to follow the usual ones.
    Sqlite(String, &'static str),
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
                 SET tcp_keepalives_count = 3; SET jit = off"
                    .to_owned(),
            ),
            Self::Sqlite(path, more) => (
                SqliteConnection::establish(path).map(AnyConnection::Sqlite),
                format!("{SQLITE_SETTINGS}; {more}"),
            ),
        };
        let mut conn = conn.map_err(r2d2::Error::ConnectionError)?;
        conn.batch_execute(&settings).map_err(r2d2::Error::QueryError)?;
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
    readers: Pool<Location>,
    /// One connection, so that no write waits for long reads.
    writer: Pool<Location>,
    clock: Clock,
    turns: Turns,
    gate: Gate,
    lock_waits: Histogram,
}

/// How a writer waits for the lock.
#[derive(Clone, Copy, PartialEq)]
enum Wait {
    InTurn,
    /// Behind those that a person waits for.
    Last,
    Briefly,
}

impl Db {
    /// Leaves the schema as it is.
    pub fn connect(url: Option<&str>, data: &Path, clock: Clock) -> Result<Self> {
        let location = match url {
            None => Location::Sqlite(data.join(SQLITE_FILE).to_string_lossy().into(), ""),
            Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
                // Also keeps OpenSSL from being torn down at exit, under threads that still use it.
                #[cfg(feature = "postgres-tls")]
                openssl_sys::init();
                Location::Postgres(postgres_url::completed(url))
            }
            Some(_) => {
                return Err(Error::Failed(
                    "database_url must start with postgres://; omit it for SQLite".into(),
                ));
            }
        };
        // The pool would hide the cause of a failure behind its time-out.
        location.connect().during("open the database")?;
        let pool = |size| {
            Pool::builder()
                .max_size(size)
                .min_idle(Some(0))
                .connection_timeout(Duration::from_secs(6))
        };
        let writer = match location.clone() {
            Location::Sqlite(path, _) => Location::Sqlite(path, SQLITE_WRITER),
            other => other,
        };
        Ok(Self {
            readers: pool(READING_CONNECTIONS).test_on_check_out(false).build_unchecked(location),
            writer: pool(1).build_unchecked(writer),
            lock_waits: Histogram::new(WAIT_SECONDS),
            clock,
            turns: Turns::default(),
            gate: Gate::at(url.is_none().then(|| data.join("write.lock")).as_deref()),
        })
    }

    pub fn now(&self) -> Moment {
        self.clock.now()
    }

    /// Runs queries against one snapshot.
    pub fn read<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        // Beginning shows whether a connection is alive. After the server's restart, none is.
        let mut spare = READING_CONNECTIONS;
        loop {
            let conn = &mut *self.readers.get()?;
            match begin_reading(conn) {
                Ok(()) => return self.run(conn, true, work),
                Err(_) if spare > 0 && conn.is_broken() => spare -= 1,
                Err(cause) => return Err(cause.into()),
            }
        }
    }

    /// How long each [`write`](Self::write) of this process has waited for the lock, in seconds.
    pub(crate) fn lock_waits(&self) -> Histogram {
        self.lock_waits.clone()
    }

    /// Makes a change whole or not at all, while nobody else writes.
    pub fn write<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        self.locked(Wait::InTurn, true, work)?.ok_or_else(stuck)
    }

    /// Like [`write`](Self::write), but takes the change back.
    pub fn rehearse<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        self.locked(Wait::Last, false, work)?.ok_or_else(stuck)
    }

    /// Like [`write`](Self::write), for one of the many transactions of long work.
    pub(crate) fn write_last<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        self.locked(Wait::Last, true, work)?.ok_or_else(stuck)
    }

    /// `None`, and nothing is done, if someone else goes on writing.
    pub(crate) fn write_if_free<T>(
        &self,
        work: impl FnOnce(&mut Tx) -> Result<T>,
    ) -> Result<Option<T>> {
        self.locked(Wait::Briefly, true, work)
    }

    /// Writes each item whole, and lets other writers in every few milliseconds.
    pub(crate) fn write_in_steps<I>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl FnMut(&mut Tx, I) -> Result<()>,
    ) -> Result<()> {
        self.in_steps(true, items, work)
    }

    /// Like [`write_in_steps`](Self::write_in_steps). Without `keeps`, each step is taken back.
    pub(crate) fn in_steps<I>(
        &self,
        keeps: bool,
        items: impl IntoIterator<Item = I>,
        mut work: impl FnMut(&mut Tx, I) -> Result<()>,
    ) -> Result<()> {
        let mut items = items.into_iter().peekable();
        while items.peek().is_some() {
            let step = |tx: &mut Tx| {
                let end = Instant::now() + STEP;
                for item in items.by_ref() {
                    work(tx, item)?;
                    if Instant::now() >= end {
                        break;
                    }
                }
                Ok(self.turns.has_waiters())
            };
            // On a busy portal, long work rests, which also frees a core for those who read.
            if self.locked(Wait::Last, keeps, step)?.ok_or_else(stuck)? {
                std::thread::sleep(2 * STEP);
            }
        }
        Ok(())
    }

    fn locked<T>(
        &self,
        wait: Wait,
        keeps: bool,
        work: impl FnOnce(&mut Tx) -> Result<T>,
    ) -> Result<Option<T>> {
        let (now, is_brief) = (Instant::now(), wait == Wait::Briefly);
        let place = if wait == Wait::Last { now + COURTESY } else { now };
        let Some(_turn) = self.turns.take(place, now + if is_brief { GLANCE } else { FOR_EVER })
        else {
            return Ok(None);
        };
        let deadline = if is_brief { now + GLANCE } else { Instant::now() + LONGEST_WAIT };
        let conn = &mut *self.writer.get()?;
        if !self.gate.pass(deadline, || begin_writing(conn, is_brief, deadline))? {
            return Ok(None);
        }
        if wait == Wait::InTurn {
            self.lock_waits.observe(now.elapsed().as_secs_f64());
        }
        self.run(conn, keeps, work).map(Some)
    }

    /// Ends the transaction that has begun.
    fn run<T>(
        &self,
        conn: &mut AnyConnection,
        keeps: bool,
        work: impl FnOnce(&mut Tx) -> Result<T>,
    ) -> Result<T> {
        type Manager = <AnyConnection as Connection>::TransactionManager;
        match work(&mut Tx { conn, now: self.clock.now(), first_revision: None }) {
            Ok(value) if keeps => Ok(Manager::commit_transaction(conn).map(|()| value)?),
            Ok(value) => Ok(Manager::rollback_transaction(conn).map(|()| value)?),
            Err(error) => {
                // The first error is the one to report; the pool drops a connection that is stuck.
                Manager::rollback_transaction(conn).ok();
                Err(error)
            }
        }
    }
}

fn stuck() -> Error {
    Error::Outage(Outage::Database, "another process has held the write lock for a minute".into())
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

fn begin_reading(conn: &mut AnyConnection) -> QueryResult<()> {
    use AnsiTransactionManager as Manager;
    match conn {
        AnyConnection::Sqlite(conn) => Manager::begin_transaction_sql(conn, "BEGIN"),
        AnyConnection::Postgres(conn) => {
            Manager::begin_transaction_sql(conn, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        }
    }
}

/// False if the lock was not free by the deadline.
fn begin_writing(conn: &mut AnyConnection, is_brief: bool, deadline: Instant) -> QueryResult<bool> {
    use AnsiTransactionManager as Manager;
    let conn = match conn {
        AnyConnection::Postgres(conn) => conn,
        AnyConnection::Sqlite(conn) => {
            let attempt = || match Manager::begin_transaction_sql(conn, "BEGIN IMMEDIATE") {
                Err(cause) if cause.to_string().contains("database is locked") => Ok(false),
                other => other.map(|()| true),
            };
            return turns::poll(deadline, attempt);
        }
    };
    // Each statement after the lock must see what the writer before it committed.
    Manager::begin_transaction_sql(conn, "BEGIN ISOLATION LEVEL READ COMMITTED")?;
    if !is_brief {
        // Its waiters are served in order.
        let take = format!("SELECT pg_advisory_xact_lock({WRITE_LOCK})");
        return conn.batch_execute(&take).map(|()| true);
    }
    let take = format!("pg_try_advisory_xact_lock({WRITE_LOCK})");
    let attempt =
        || diesel::select(diesel::dsl::sql::<diesel::sql_types::Bool>(&take)).get_result(conn);
    let is_taken = turns::poll(deadline, attempt)?;
    if !is_taken {
        Manager::rollback_transaction(conn)?;
    }
    Ok(is_taken)
}
