//! Reads again the files that could not be shown. The machine may have been busy, a program may
//! have been installed since, or this version may know their format.

use diesel::prelude::*;

use super::inspect;
use super::staging::{self, Staged};
use crate::domain::access::Access;
use crate::domain::time::HOUR;
use crate::domain::vietnamese;
use crate::domain::workflow::ItemState;
use crate::formats::media::READER_VERSION;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{file_retries, files, items, records};
use crate::infra::error::Result;
use crate::infra::queue::{self, JobKind};
use crate::infra::storage::Key;
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::effective;
use crate::services::preservation::originals;
use crate::services::requests::{settle, trials};

/// With the same abilities.
const MOST_TRIES: i32 = 3;
const PAUSE: i64 = 6 * HOUR;

fn abilities(archive: &Archive) -> String {
    format!("{READER_VERSION} {} {}", archive.programs.has_office(), archive.programs.has_ffmpeg())
}

/// The hash of the next file after `last` that is due. An upgrade may have listed sound files too.
fn next_due(tx: &mut Tx, abilities: &str, last: &str) -> Result<Option<String>> {
    use file_retries::{sha256, tried_at, tries};
    let is_done = file_retries::abilities
        .eq(abilities)
        .and(tries.ge(MOST_TRIES).or(tried_at.gt(tx.now.plus(-PAUSE))));
    let faulty = files::table.filter(files::fault.is_not_null().and(files::sha256.gt(last)));
    let faulty =
        faulty.filter(files::sha256.ne_all(file_retries::table.filter(is_done).select(sha256)));
    let faulty: Option<String> =
        faulty.select(files::sha256).order(files::sha256).first(tx.conn).optional()?;
    let listed = file_retries::table.filter(diesel::dsl::not(is_done).and(sha256.gt(last)));
    let listed: Option<String> = listed.select(sha256).order(sha256).first(tx.conn).optional()?;
    Ok(faulty.into_iter().chain(listed).min())
}

pub(crate) fn plan(archive: &Archive) -> Result<()> {
    if archive.db.read(|tx| next_due(tx, &abilities(archive), ""))?.is_none() {
        return Ok(());
    }
    archive.db.write(|tx| queue::add_once(tx, JobKind::RetryFiles, 0))
}

pub(crate) fn run(archive: &Archive, go_on: &dyn Fn() -> bool) -> Result<()> {
    let (abilities, mut last) = (abilities(archive), String::new());
    while go_on()
        && let Some(hash) = archive.db.read(|tx| next_due(tx, &abilities, &last))?
    {
        // One file that is missing from storage holds up no other.
        let outcome = read_again(archive, &hash).unwrap_or_else(|error| {
            tracing::warn!(file = hash, %error, "a file cannot be read again");
            Outcome::Postponed
        });
        archive.db.write(|tx| {
            let row = file_retries::table.find(&hash);
            let same =
                row.filter(file_retries::abilities.eq(&abilities)).select(file_retries::tries);
            let tries = same.first::<i32>(tx.conn).optional()?.unwrap_or(0)
                + i32::from(outcome == Outcome::Failed);
            diesel::delete(row).execute(tx.conn)?;
            if outcome != Outcome::Read {
                use file_retries as it;
                let values = (
                    it::sha256.eq(&hash),
                    it::abilities.eq(&abilities),
                    it::tries.eq(tries),
                    it::tried_at.eq(tx.now),
                );
                diesel::insert_into(it::table).values(values).execute(tx.conn)?;
            }
            Ok(())
        })?;
        last = hash;
    }
    Ok(())
}

#[derive(PartialEq, Eq)]
enum Outcome {
    Read,
    Failed,
    Postponed,
}

/// The files with this hash that are shown or meant to be, and whether their record is hidden.
fn holders(tx: &mut Tx, hash: &str) -> Result<Vec<(File, bool)>> {
    let shown = files::sha256.eq(hash).and(files::fault.is_not_null().or(files::pages.gt(0)));
    let rows = files::table.inner_join(records::table).filter(shown);
    Ok(rows.select((files::all_columns, effective::access().eq(Access::Hidden))).load(tx.conn)?)
}

/// New pages would renumber those after them, which someone has ordered by number.
fn would_shift_an_order(tx: &mut Tx, file: &File) -> Result<bool> {
    use ItemState::{Active, Approved, Pending, Ready, Referred};
    let later = files::table.filter(files::record_id.eq(&file.record_id));
    let later = later.filter(files::position.gt(file.position).and(files::pages.gt(0)));
    let orders = items::table
        .filter(items::record_id.eq(&file.record_id).and(items::page_range.is_not_null()));
    let orders = orders.filter(items::state.eq_any([Pending, Referred, Approved, Active, Ready]));
    Ok(file.pages == 0
        && later.count().get_result::<i64>(tx.conn)? > 0
        && orders.count().get_result::<i64>(tx.conn)? > 0)
}

fn read_again(archive: &Archive, hash: &str) -> Result<Outcome> {
    let all = archive.db.read(|tx| holders(tx, hash))?;
    let Some((file, _)) = all.first() else { return Ok(Outcome::Read) };
    originals::check(archive, file)?;
    let (path, scratch) = (originals::path(archive, file)?, archive.scratch()?);
    let media_type = staging::media_type(&file.name, &path)?;
    let staged =
        Staged { path, sha256: hash.to_owned(), size: file.size.unsigned_abs(), media_type };
    let (extent, layers) =
        match inspect::read_alone(archive, &staged, all.iter().all(|it| it.1), scratch.path())? {
            Ok(found) => found,
            Err(fault) => {
                let faulty =
                    files::table.filter(files::sha256.eq(hash).and(files::fault.is_not_null()));
                archive.db.write(|tx| {
                    Ok(diesel::update(faulty)
                        .set(files::fault.eq(vietnamese::tidy(&fault.0)))
                        .execute(tx.conn)?)
                })?;
                return Ok(Outcome::Failed);
            }
        };
    archive.storage.delete(&Key::first_rendition(hash))?;
    archive.db.write(|tx| {
        let mut outcome = Outcome::Read;
        for (file, _) in holders(tx, hash)? {
            if would_shift_an_order(tx, &file)? {
                outcome = Outcome::Postponed;
                continue;
            }
            content::renew_file(tx, &file, media_type, extent, &layers)?;
            trials::renew(tx, &file.record_id)?;
            settle::settle_for_records(tx, std::slice::from_ref(&file.record_id))?;
            let detail = serde_json::json!({ "position": file.position, "from": file.pages, "to": extent.pages });
            audit::record(tx, None, "file_reread", Subject::Record(&file.record_id), detail)?;
        }
        Ok(outcome)
    })
}
