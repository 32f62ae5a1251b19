//! The stored files that the archive cannot do without, as the database names them.

use diesel::prelude::*;

use super::findings::Part;
use crate::domain::ids::RoundId;
use crate::domain::workflow::ItemState;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, items, kept_metadata, made_files, proofs};
use crate::infra::error::Result;
use crate::infra::storage::Key;
use crate::services::copies::files::Purpose;
use crate::services::ingest::deliveries;
use crate::services::transfers::stored as transfer_files;

/// Those that are named by their checksums.
pub const HASHED: [Part; 4] = [Part::Proofs, Part::Copies, Part::Packages, Part::Originals];
/// These sort before and after every checksum.
pub const ALL: [&str; 2] = ["", "g"];
const BATCH: i64 = 5000;

/// The first files of a part whose checksums lie between two texts, in their order.
pub fn between(tx: &mut Tx, part: Part, [after, before]: [&str; 2]) -> Result<Vec<Key>> {
    Ok(match part {
        Part::Proofs => {
            let rows =
                proofs::table.filter(proofs::sha256.gt(after).and(proofs::sha256.lt(before)));
            let hashes = rows.filter(proofs::erased.eq(false)).select(proofs::sha256).distinct();
            let hashes: Vec<String> = hashes.order(proofs::sha256).limit(BATCH).load(tx.conn)?;
            hashes.iter().map(|hash| Key::proof(hash)).collect()
        }
        // A copy is not made twice, so it is needed for as long as its reader may fetch it.
        Part::Copies => {
            let rows: Vec<(String, RoundId)> = made_files::table
                .inner_join(items::table.on(items::id.eq(made_files::item_id)))
                .filter(made_files::sha256.gt(after).and(made_files::sha256.lt(before)))
                .filter(made_files::purpose.ne(Purpose::Inner))
                .filter(items::round_id.eq(made_files::round_id.nullable()))
                .filter(items::state.eq_any(ItemState::RUNNING))
                .filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)))
                .select((made_files::sha256, made_files::round_id))
                .distinct()
                .order(made_files::sha256)
                .limit(BATCH)
                .load(tx.conn)?;
            rows.iter().map(|(hash, round)| Key::made(*round).file(hash)).collect()
        }
        Part::Packages => {
            let rows = kept_metadata::table
                .filter(kept_metadata::sha256.gt(after).and(kept_metadata::sha256.lt(before)));
            let hashes = rows.select(kept_metadata::sha256).distinct().order(kept_metadata::sha256);
            let hashes: Vec<String> = hashes.limit(BATCH).load(tx.conn)?;
            hashes.iter().map(|hash| Key::kept(hash)).collect()
        }
        _ => {
            let rows = files::table.filter(files::sha256.gt(after).and(files::sha256.lt(before)));
            let hashes = rows.select(files::sha256).distinct().order(files::sha256);
            let hashes: Vec<String> = hashes.limit(BATCH).load(tx.conn)?;
            hashes.iter().map(|hash| Key::original(hash)).collect()
        }
    })
}

/// False once it is erased, or its period is over.
pub fn is_needed(tx: &mut Tx, key: &Key) -> Result<bool> {
    if Part::of(key) == Part::Deliveries {
        return Ok(
            transfer_files::is_needed(tx, key)? || deliveries::waiting_files(tx)?.contains(key)
        );
    }
    let (hash, next) = (key.name(), format!("{}0", key.name()));
    let earlier = hash.get(..hash.len().saturating_sub(1)).unwrap_or_default();
    Ok(between(tx, Part::of(key), [earlier, &next])?.contains(key))
}

/// All of them as one snapshot has them. Originals come last, since only a disposal deletes one.
pub fn each(tx: &mut Tx, mut take: impl FnMut(&Key) -> Result<()>) -> Result<()> {
    deliveries::waiting_files(tx)?.iter().try_for_each(&mut take)?;
    transfer_files::all(tx)?.iter().try_for_each(&mut take)?;
    let [first, end] = ALL;
    for part in HASHED {
        let mut batch = between(tx, part, [first, end])?;
        while let Some(last) = batch.last() {
            batch.iter().try_for_each(&mut take)?;
            batch = between(tx, part, [last.name(), end])?;
        }
    }
    Ok(())
}
