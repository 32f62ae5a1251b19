//! Limits how often something may be tried. Counts are rows, so that all nodes share them.

use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use crate::domain::time::{MINUTE, Moment};
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::attempts;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::notes::{self, Note};

const WINDOW: i64 = 15 * MINUTE;

/// At most `tries` in any quarter of an hour.
pub struct Limit {
    subject: String,
    tries: i64,
}

impl Limit {
    /// The subject is stored as a hash: people type passwords into the wrong field.
    pub fn new(tries: i64, subject: std::fmt::Arguments) -> Self {
        Self { subject: sha256_hex(subject.to_string()), tries }
    }

    pub fn clear(&self, tx: &mut Tx) -> Result<()> {
        diesel::delete(attempts::table.filter(attempts::subject.eq(&self.subject)))
            .execute(tx.conn)?;
        Ok(())
    }
}

fn require_room(tx: &mut Tx, limit: &Limit) -> Result<()> {
    let recent = attempts::table
        .filter(attempts::subject.eq(&limit.subject))
        .filter(attempts::expires_at.gt(tx.now));
    let blocking = recent
        .order(attempts::expires_at.desc())
        .offset(limit.tries - 1)
        .select(attempts::expires_at);
    let Some(Moment(until)) = blocking.first(tx.conn).optional()? else { return Ok(()) };
    let seconds = until - tx.now.0;
    Err(Error::refused(Kind::Throttled { seconds }, "throttled")
        .with("minutes", (seconds + 59) / 60))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ReadTry(String, i64);

impl Note for ReadTry {
    const FOLDER: &'static str = "tries";

    fn name(&self) -> Result<String> {
        crate::infra::secrets::random_token()
    }

    fn enter(&self, tx: &mut Tx) -> Result<()> {
        admit(tx, &[&Limit { subject: self.0.clone(), tries: self.1 }]).map(drop)
    }
}

/// Like [`admit`], for a costly read. While others write, it is counted a moment late.
pub(crate) fn admit_read(archive: &Archive, limit: Limit) -> Result<()> {
    archive.db.read(|tx| require_room(tx, &limit))?;
    notes::leave(archive, &ReadTry(limit.subject, limit.tries))
}

/// Counts a try before its outcome is known, so that parallel guesses gain nothing.
pub fn admit(tx: &mut Tx, limits: &[&Limit]) -> Result<Vec<i64>> {
    let mut counted = Vec::new();
    for limit in limits {
        require_room(tx, limit)?;
        let row =
            (attempts::subject.eq(&limit.subject), attempts::expires_at.eq(tx.now.plus(WINDOW)));
        counted.push(
            diesel::insert_into(attempts::table)
                .values(row)
                .returning(attempts::id)
                .get_result(tx.conn)?,
        );
    }
    Ok(counted)
}

/// Takes back a try that turned out to be rightful.
pub fn forgive(tx: &mut Tx, counted: &[i64]) -> Result<()> {
    diesel::delete(attempts::table.filter(attempts::id.eq_any(counted))).execute(tx.conn)?;
    Ok(())
}

pub fn delete_expired(tx: &mut Tx) -> Result<usize> {
    Ok(diesel::delete(attempts::table.filter(attempts::expires_at.le(tx.now))).execute(tx.conn)?)
}
