//! Signed statements of how long the audit trail was and how it ended. Whoever can write to the
//! database can compute a new chain, but not one that ends as these say. They are kept outside it:
//! in each node's data folder and in the backups.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use aws_lc_rs::signature::{ED25519, KeyPair, UnparsedPublicKey};
use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::runs;
use super::snapshots::{Destination, HISTORY};
use crate::domain::time::{HOUR, Moment};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::{Tx, schema};
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets::Keys;
use crate::infra::storage::Key;

const FILE: &str = "audit-checkpoints.jsonl";
const RESUMED: &str = "trail_resumed";

/// The fields stand in the order in which checkpoints sort.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Checkpoint {
    at: i64,
    rows: i64,
    hash: String,
    /// The hash of the last row in which the trail was resumed, if there is one.
    after: String,
    /// Of the database. A restored or moved one has another.
    instance: i64,
    /// Ed25519, both in hexadecimal.
    key: String,
    signature: String,
}

impl Checkpoint {
    fn text(&self) -> String {
        let Self { at, rows, hash, after, instance, .. } = self;
        format!("phongdoc checkpoint {instance} {at} {rows} {hash} {after}")
    }
}

/// The detail of the row with which the trail goes on from an earlier state, as after a restore.
#[derive(Serialize, Deserialize)]
struct Resumption {
    /// The trail goes on from this row.
    rows: i64,
    /// The moment of the state that was restored. `None` where a breach was accepted.
    since: Option<i64>,
    reason: String,
    signature: String,
}

impl Resumption {
    fn text(&self, tx: &mut Tx, at: Moment) -> Result<String> {
        let hash = audit::hash_of(tx, self.rows)?.unwrap_or_default();
        let Self { rows, since, reason, .. } = self;
        Ok(format!("phongdoc resumption {} {rows} {} {hash} {reason}", at.0, since.unwrap_or(0)))
    }

    /// Of a checkpoint that was signed before this row.
    fn overrules(&self, checkpoint: &Checkpoint) -> bool {
        match self.since {
            Some(since) => (checkpoint.at, checkpoint.rows) > (since, self.rows),
            None => checkpoint.rows > self.rows,
        }
    }
}

fn signature(keys: &Keys, text: &str) -> String {
    hex::encode(keys.checkpoints.sign(text.as_bytes()))
}

fn is_signed(keys: &Keys, text: &str, signature: &str) -> bool {
    let key = UnparsedPublicKey::new(&ED25519, keys.checkpoints.public_key());
    hex::decode(signature).is_ok_and(|it| key.verify(text.as_bytes(), &it).is_ok())
}

/// Those that this archive has signed, oldest first, each with its time and its row's hash.
fn resumptions(tx: &mut Tx, keys: &Keys) -> Result<Vec<(i64, String, Resumption)>> {
    use schema::audit::{action, at, detail, hash, id, table};
    let rows = table.filter(action.eq(RESUMED)).select((id, at, hash, detail));
    let mut rows: Vec<(i64, Moment, String, String)> = rows.load(tx.conn)?;
    rows.sort();
    let mut signed = Vec::new();
    for (_, time, own, json) in rows {
        if let Ok(it) = serde_json::from_str::<Resumption>(&json)
            && is_signed(keys, &it.text(tx, time)?, &it.signature)
        {
            signed.push((time.0, own, it));
        }
    }
    Ok(signed)
}

fn path(data: &Path) -> PathBuf {
    data.join(FILE)
}

/// A line that a crash has cut short is left out.
fn parse(bytes: &[u8]) -> BTreeSet<Checkpoint> {
    bytes
        .split(|byte| *byte == b'\n')
        .filter_map(|line| serde_json::from_slice(line).ok())
        .collect()
}

fn own(data: &Path) -> Result<BTreeSet<Checkpoint>> {
    match fs::read(path(data)) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(BTreeSet::new()),
        bytes => Ok(parse(&bytes.during(format_args!("read {FILE}"))?)),
    }
}

fn held_at(destination: &Destination) -> Result<BTreeSet<Checkpoint>> {
    Ok(parse(&destination.vault().get(&Key::at(HISTORY).file(FILE))?.unwrap_or_default()))
}

/// Each starts a line, whatever the one before it came to.
fn lines<'a>(all: impl IntoIterator<Item = &'a Checkpoint>) -> Result<String> {
    all.into_iter().map(|it| Ok(format!("\n{}", serde_json::to_string(it)?))).collect()
}

fn keep<'a>(data: &Path, more: impl IntoIterator<Item = &'a Checkpoint>) -> Result<()> {
    let (text, file) =
        (lines(more)?, fs::File::options().create(true).append(true).open(path(data)));
    file.and_then(|mut it| it.write_all(text.as_bytes()).and_then(|()| it.sync_all()))
        .during(format_args!("write {FILE}"))
}

/// Unless the trail is as the last checkpoint has it.
pub(super) fn sign(archive: &Archive) -> Result<()> {
    let keys = &archive.keys;
    let mut new = archive.db.read(|tx| {
        let rows = audit::length(tx)?;
        Ok(Checkpoint {
            at: tx.now.0,
            rows,
            hash: audit::hash_of(tx, rows)?.unwrap_or_default(),
            after: resumptions(tx, keys)?.pop().map(|it| it.1).unwrap_or_default(),
            instance: archive.instance,
            key: hex::encode(keys.checkpoints.public_key()),
            signature: String::new(),
        })
    })?;
    if new.hash.is_empty()
        || own(&archive.config.data)?
            .iter()
            .any(|it| (&it.hash, it.instance) == (&new.hash, new.instance))
    {
        return Ok(());
    }
    new.signature = signature(keys, &new.text());
    keep(&archive.config.data, [&new])
}

/// For the sweep.
pub(crate) fn sign_hourly(archive: &Archive) -> Result<()> {
    let (hour, signed_in) = (archive.db.now().0 / HOUR, &archive.checkpoint_hour);
    if signed_in.load(std::sync::atomic::Ordering::Relaxed) != hour {
        sign(archive)?;
        signed_in.store(hour, std::sync::atomic::Ordering::Relaxed);
    }
    Ok(())
}

/// Adds this node's checkpoints to those at a destination.
pub(super) fn ship(archive: &Archive, destination: &Destination) -> Result<()> {
    let (name, own) = (Key::at(HISTORY).file(FILE), own(&archive.config.data)?);
    // A damaged file is written anew.
    let mut all = match destination.vault().copy_out(&name, std::io::sink())? {
        None => held_at(destination)?,
        Some(_) => BTreeSet::new(),
    };
    if all.is_superset(&own) {
        return Ok(());
    }
    all.extend(own);
    destination.vault().put(&name, lines(&all)?.into())
}

/// For a restore. Those of a copy that went its own way, such as a rehearsal, are left out.
pub(super) fn fetch(tx: &mut Tx, keys: &Keys, from: &Destination, data: &Path) -> Result<()> {
    let (resumed, mut held) = (resumptions(tx, keys)?, held_at(from)?);
    held.retain(|it| it.after == resumed.last().map_or("", |last| &last.1));
    keep(data, held.difference(&own(data)?))
}

/// Lets the trail go on from its state at an earlier moment.
pub(crate) fn resume(tx: &mut Tx, keys: &Keys, since: Moment, reason: &str) -> Result<()> {
    let rows = audit::length(tx)?;
    resume_from(tx, keys, rows, Some(since.0), reason)
}

fn resume_from(
    tx: &mut Tx,
    keys: &Keys,
    rows: i64,
    since: Option<i64>,
    reason: &str,
) -> Result<()> {
    let reason = crate::domain::vietnamese::tidy(reason);
    let mut it = Resumption { rows, since, reason, signature: String::new() };
    it.signature = signature(keys, &it.text(tx, tx.now)?);
    audit::record(tx, None, RESUMED, Subject::Archive, serde_json::to_value(it)?)
}

/// Where the trail departs from its checkpoints.
pub(super) struct Breach {
    /// So many rows are as they were signed.
    sound: i64,
    first: Checkpoint,
}

impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (from, to, at) =
            (self.sound + 1, self.first.rows, Moment(self.first.at).date_and_time());
        write!(
            f,
            "the audit trail was rewritten or cut short between rows {from} and {to}: it differs from its checkpoint of {at}"
        )
    }
}

/// Against this node's checkpoints, and this database's at each destination that can be reached.
pub(super) fn breach(archive: &Archive) -> Result<Option<Breach>> {
    let (keys, data) = (&archive.keys, &archive.config.data);
    let mut all = own(data)?;
    for place in runs::destinations(archive)? {
        let held = Destination::open(&place, data).and_then(|it| held_at(&it)).unwrap_or_default();
        all.extend(held.into_iter().filter(|it| it.instance == archive.instance));
    }
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|it| it.rows);
    archive.db.read(|tx| {
        let resumed = resumptions(tx, keys)?;
        let is_void = |checkpoint: &Checkpoint| {
            // Within one second, only `after` tells which came first.
            let known =
                resumed.iter().position(|it| it.1 == checkpoint.after).map_or(0, |at| at + 1);
            resumed
                .iter()
                .skip(known)
                .any(|(at, _, it)| checkpoint.at <= *at && it.overrules(checkpoint))
        };
        let mut sound = 0;
        for checkpoint in all.into_iter().filter(|it| !is_void(it)) {
            if audit::hash_of(tx, checkpoint.rows)?.as_ref() != Some(&checkpoint.hash)
                || !is_signed(keys, &checkpoint.text(), &checkpoint.signature)
            {
                return Ok(Some(Breach {
                    sound: sound.min(checkpoint.rows - 1),
                    first: checkpoint,
                }));
            }
            sound = checkpoint.rows;
        }
        Ok(None)
    })
}

/// Records why the trail departs from its checkpoints, and goes on from it. Returns the breach.
pub(crate) fn accept(archive: &Archive, reason: &str) -> Result<String> {
    if reason.trim().is_empty() {
        return Err(Error::Failed("--accept-trail needs a reason".into()));
    }
    let none = || Error::Failed("the audit trail agrees with its checkpoints".into());
    let breach = breach(archive)?.ok_or_else(none)?;
    archive.db.write(|tx| resume_from(tx, &archive.keys, breach.sound, None, reason))?;
    sign(archive).map(|()| breach.to_string())
}
