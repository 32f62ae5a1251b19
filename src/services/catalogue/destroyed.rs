//! Empties the records that a disposal destroys, and keeps them from coming back. The row stays,
//! hidden and with its code alone, since requests and the audit trail name it.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::{access, changes, content};
use crate::domain::ids::{RecordId, RequestId, RoundId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::formats::hashing::sha256_hex;
use crate::formats::package::Package;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{
    basket_entries, captions, destroyed_files, destroyed_records, doubts, drafts, dropped_records,
    files, items, kept_metadata, made_files, openings, page_texts, placements, records,
    topic_records, transfer_documents, transfer_files, unit_access,
};
use crate::infra::db::{AnyConnection, IDS_PER_QUERY, Tx, counters};
use crate::infra::error::{Error, Result};
use crate::infra::storage::{Key, Storage};

/// Counts finished destructions, so that each index knows when to rewrite its files.
const GENERATION: &str = "destructions";
/// A request that has an item in one of these states is still running.
pub const UNDER_WAY: [ItemState; 5] = [
    ItemState::Pending,
    ItemState::Referred,
    ItemState::Approved,
    ItemState::Active,
    ItemState::Ready,
];

#[derive(Clone, Queryable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = destroyed_records)]
pub struct Tombstone {
    pub record_id: RecordId,
    code: String,
    title_hash: String,
    /// Of its main file.
    sha256: String,
    package_id: String,
    drafts: String,
    disposal: String,
    #[serde(with = "seconds")]
    pub destroyed_at: Moment,
}

mod seconds {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::domain::time::Moment;

    pub fn serialize<S: Serializer>(moment: &Moment, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i64(moment.0)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Moment, D::Error> {
        i64::deserialize(deserializer).map(Moment)
    }
}

impl Tombstone {
    /// The requests whose drafts quoted it.
    pub fn drafts(&self) -> Vec<RequestId> {
        serde_json::from_str(&self.drafts).unwrap_or_default()
    }
}

pub fn all(tx: &mut Tx) -> Result<Vec<Tombstone>> {
    Ok(destroyed_records::table.order(destroyed_records::record_id).load(tx.conn)?)
}

pub fn is_destroyed(tx: &mut Tx, id: &RecordId) -> Result<bool> {
    Ok(destroyed_records::table.find(id).count().get_result::<i64>(tx.conn)? > 0)
}

pub fn generation(tx: &mut Tx) -> Result<i64> {
    counters::get(tx, GENERATION)
}

pub fn raise_generation(tx: &mut Tx) -> Result<()> {
    counters::next(tx, GENERATION).and_then(|_| changes::next_revision(tx)).map(drop)
}

/// Has a stored file deleted, unless something else still needs it then.
pub fn condemn(tx: &mut Tx, key: &Key) -> Result<()> {
    let key = key.to_string();
    diesel::delete(destroyed_files::table.find(&key)).execute(tx.conn)?;
    let row = (destroyed_files::key.eq(&key), destroyed_files::deleted.eq(false));
    Ok(diesel::insert_into(destroyed_files::table).values(row).execute(tx.conn).map(drop)?)
}

/// Those that corrected packages have replaced, which only the audit trail still names.
fn former_hashes(tx: &mut Tx, package: &str, code: &str) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Imported {
        #[serde(default)]
        former_files: Vec<(String, Vec<String>)>,
    }
    let rows = audit::about(tx, Subject::Package(package), &["imported"])?;
    let all = rows
        .iter()
        .filter_map(|row| serde_json::from_str::<Imported>(&row.detail).ok())
        .flat_map(|it| it.former_files);
    Ok(all.filter(|(own, _)| own == code).flat_map(|(_, hashes)| hashes).collect())
}

/// Destroys one record. What lies in it is destroyed by calls of its own.
pub fn erase(tx: &mut Tx, id: &RecordId, disposal: &str) -> Result<()> {
    let row = records::table.find(id).select((
        records::code,
        records::title,
        records::as_delivered,
        records::package_id,
    ));
    let (code, title, delivered, package): (String, String, Option<String>, Option<String>) =
        row.first(tx.conn)?;
    let delivered =
        delivered.and_then(|json| serde_json::from_str::<super::corrections::Wording>(&json).ok());
    let (package, hashes) = (package.unwrap_or_default(), content::hashes(tx, id)?);
    for hash in hashes.iter().chain(&former_hashes(tx, &package, &code)?) {
        condemn(tx, &Key::original(hash))?;
    }
    let own = items::table.filter(items::record_id.eq(id));
    let made = made_files::table.filter(made_files::item_id.eq_any(own.select(items::id)));
    for (round, hash) in made
        .select((made_files::round_id, made_files::sha256))
        .load::<(RoundId, String)>(tx.conn)?
    {
        condemn(tx, &Key::made(round).file(&hash))?;
    }
    let requests: Vec<RequestId> = own.select(items::request_id).load(tx.conn)?;
    let mut quoting = Vec::new();
    for request in requests {
        let running =
            items::table.filter(items::request_id.eq(request).and(items::state.eq_any(UNDER_WAY)));
        let has_draft = drafts::table.find(request).count().get_result::<i64>(tx.conn)? > 0;
        quoting.extend(
            (has_draft && running.count().get_result::<i64>(tx.conn)? == 0).then_some(request),
        );
    }
    let tombstone = Tombstone {
        record_id: id.clone(),
        code: code.to_uppercase(),
        title_hash: sha256_hex(delivered.map_or(title, |it| it.title)),
        sha256: hashes.first().cloned().unwrap_or_default(),
        package_id: package,
        drafts: serde_json::to_string(&quoting)?,
        disposal: disposal.to_owned(),
        destroyed_at: tx.now,
    };
    apply(tx, &tombstone).map(drop)
}

/// Also in a database that was restored from before the destruction. Returns the records that it hid.
pub fn apply(tx: &mut Tx, tombstone: &Tombstone) -> Result<Vec<RecordId>> {
    let (id, package) = (&tombstone.record_id, &tombstone.package_id);
    if is_destroyed(tx, id)? {
        return Ok(Vec::new());
    }
    diesel::insert_into(destroyed_records::table).values(tombstone).execute(tx.conn)?;
    if let AnyConnection::Sqlite(conn) = tx.conn {
        conn.batch_execute("PRAGMA secure_delete = ON")?;
    }
    let none = None::<String>;
    let emptied = (
        (
            records::dropped.eq(true),
            records::title.eq(""),
            records::description.eq("{}"),
            records::digitised.eq(false),
        ),
        (
            records::as_delivered.eq(&none),
            records::identifier.eq(&none),
            records::package_id.eq(&none),
        ),
        (records::pages.eq(0), records::seconds.eq(0_i64)),
    );
    if diesel::update(records::table.find(id)).set(emptied).execute(tx.conn)? == 0 {
        return Ok(Vec::new());
    }
    macro_rules! delete_from {
        ($($table:ident),+) => {$(diesel::delete($table::table.filter($table::record_id.eq(id))).execute(tx.conn)?;)+};
    }
    delete_from!(
        files,
        page_texts,
        openings,
        captions,
        topic_records,
        basket_entries,
        dropped_records,
        placements,
        unit_access
    );
    diesel::delete(doubts::table.filter(doubts::old_id.eq(id).or(doubts::new_id.eq(id))))
        .execute(tx.conn)?;
    diesel::delete(drafts::table.filter(drafts::request_id.eq_any(tombstone.drafts())))
        .execute(tx.conn)?;
    diesel::update(transfer_documents::table.filter(transfer_documents::record_id.eq(id)))
        .set(transfer_documents::title.eq(""))
        .execute(tx.conn)?;
    if records::table.filter(records::package_id.eq(package)).count().get_result::<i64>(tx.conn)?
        == 0
    {
        let kept = kept_metadata::table.filter(kept_metadata::package_id.eq(package));
        for hash in kept.select(kept_metadata::sha256).load::<String>(tx.conn)? {
            condemn(tx, &Key::kept(&hash))?;
        }
        diesel::delete(kept).execute(tx.conn)?;
        diesel::update(transfer_files::table.filter(transfer_files::record_id.eq(id)))
            .set(transfer_files::title.eq(""))
            .execute(tx.conn)?;
    }
    access::carry_down(tx, id)
}

/// The code of a destroyed record that a package would bring back. Another record may have its code.
pub fn among(tx: &mut Tx, package: &Package, hashes: &[Vec<String>]) -> Result<Option<String>> {
    if destroyed_records::table
        .select(destroyed_records::record_id)
        .first::<RecordId>(tx.conn)
        .optional()?
        .is_none()
    {
        return Ok(None);
    }
    let mains = package.dossiers.iter().map(|_| None).chain(hashes.iter().map(|it| it.first()));
    for (record, main) in package.records().zip(mains) {
        let known = destroyed_records::code
            .eq(record.code.to_uppercase())
            .or(destroyed_records::package_id.eq(&package.id))
            .or(destroyed_records::sha256.eq(main.map_or("-", String::as_str)));
        let is_it = |it: &Tombstone| {
            // A transfer has put the archive's code in front.
            let code = record.code.to_uppercase();
            let has_code = it.code == code || it.code.ends_with(&format!(".{code}"));
            let has_title = it.title_hash == sha256_hex(&record.title);
            let has_file = main.is_some_and(|hash| *hash == it.sha256);
            // A row that has moved in its list has another code.
            (has_code && (has_title || has_file))
                || (has_title && has_file && it.package_id == package.id)
        };
        if destroyed_records::table.filter(known).load(tx.conn)?.iter().any(is_it)
            && !is_live(tx, &record.code, main)?
        {
            return Ok(Some(record.code.clone()));
        }
    }
    Ok(None)
}

/// Whether a record that has not been destroyed has this code and this file, as a duplicate's twin does.
fn is_live(tx: &mut Tx, code: &str, main: Option<&String>) -> Result<bool> {
    let id = super::codes::id_of(tx, code)?;
    Ok(main.is_some() && content::hashes(tx, &id)?.first() == main)
}

/// Files that were destroyed once and are imported anew. A destruction may have deleted one between
/// its storing and this transaction.
pub fn reclaim(tx: &mut Tx, storage: &Storage, keys: &[Key]) -> Result<()> {
    for some in keys.chunks(IDS_PER_QUERY) {
        let rows = destroyed_files::table.filter(
            destroyed_files::key.eq_any(some.iter().map(Key::to_string).collect::<Vec<_>>()),
        );
        for key in rows.select(destroyed_files::key).load::<String>(tx.conn)? {
            let stored = Key::at(&key);
            let is_named = files::table
                .filter(files::sha256.eq(stored.name()))
                .count()
                .get_result::<i64>(tx.conn)?
                + kept_metadata::table
                    .filter(kept_metadata::sha256.eq(stored.name()))
                    .count()
                    .get_result::<i64>(tx.conn)?
                > 0;
            match is_named {
                // Its package was refused.
                false => condemn(tx, &stored)?,
                true if storage.has(&stored)? => {
                    diesel::delete(destroyed_files::table.find(&key)).execute(tx.conn)?;
                }
                true => {
                    return Err(Error::Failed(format!(
                        "{key} was destroyed during the import: run it again"
                    )));
                }
            }
        }
    }
    Ok(())
}
