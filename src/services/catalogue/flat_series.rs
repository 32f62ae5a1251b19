//! Release 0.1.0 stored every series as a dossier directly in its fonds, with the titles above it in
//! the field `series`. This puts such packages together again, and lists those to import anew.

use std::collections::{BTreeMap, HashMap};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::corrections::{self, Wording};
use super::{access, is_visible, tree};
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::tree::RecordKind;
use crate::infra::db::Tx;
use crate::infra::db::schema::{outdated_packages, packages, records};
use crate::infra::error::Result;

const BETWEEN_TITLES: &str = " › ";

/// Those with a record that names the series above it.
pub(crate) fn packages(tx: &mut Tx) -> Result<Vec<String>> {
    let flat = records::table
        .filter(records::description.like("%\"series\":%"))
        .filter(records::package_id.is_not_null());
    Ok(flat.select(records::package_id.assume_not_null()).distinct().load(tx.conn)?)
}

/// Returns the records whose access has changed. A record whose series could be either of two stays
/// where it is, at least as restricted as both.
pub(crate) fn rebuild(tx: &mut Tx, package: &str) -> Result<Vec<RecordId>> {
    let own =
        records::table.filter(records::package_id.eq(package)).filter(records::dropped.eq(false));
    let own: Vec<(RecordId, Level, String)> =
        own.select((records::id, records::level, records::code)).load(tx.conn)?;
    let (mut holders, mut inner) =
        (HashMap::<String, Vec<(RecordId, String)>>::new(), BTreeMap::new());
    for (id, level, code) in own {
        let Wording { title, description } = corrections::delivered(tx, &id)?;
        let above = description.get("series").map(str::to_owned);
        if level == Level::Dossier {
            let whole =
                above.iter().cloned().chain([title]).collect::<Vec<_>>().join(BETWEEN_TITLES);
            holders.entry(whole).or_default().push((id.clone(), code.clone()));
        }
        inner.extend(above.map(|above| ((above.len(), id), (above, code))));
    }
    let mut changed = Vec::new();
    for ((_, id), (above, code)) in inner {
        // The headings of a filing plan are among the titles, and are no records.
        let starts = [above.as_str()]
            .into_iter()
            .chain(above.rmatch_indices(BETWEEN_TITLES).filter_map(|(at, _)| above.get(..at)));
        let Some((titles, all)) = starts.filter_map(|it| holders.get_key_value(it)).next() else {
            continue;
        };
        let by_code: Vec<_> =
            all.iter().filter(|(_, start)| code.starts_with(&format!("{start}."))).collect();
        let (node, floor) = (tree::node(tx, &id)?, access::restriction(&access::lineage(tx, &id)?));
        let parent = match (&all[..], &by_code[..]) {
            ([(only, _)], _) | (_, [(only, _)]) => tree::node(tx, only)?,
            _ => {
                for (other, _) in all {
                    let floor = access::restriction(&access::lineage(tx, other)?);
                    changed.extend(access::keep_at_least(tx, &id, floor)?.into_iter().flatten());
                }
                diesel::delete(outdated_packages::table.find(package)).execute(tx.conn)?;
                diesel::insert_into(outdated_packages::table)
                    .values(outdated_packages::package_id.eq(package))
                    .execute(tx.conn)?;
                continue;
            }
        };
        if node.parent_id.as_ref() != Some(&node.fonds_id) || parent.is_within(&id) {
            continue;
        }
        tree::place(tx, &node, &parent, &node.position)?;
        corrections::set_series(
            tx,
            &id,
            above.strip_prefix(titles).unwrap_or_default().trim_start_matches(BETWEEN_TITLES),
        )?;
        // Its documents were paid for as a dossier's, so one that has any stays a dossier.
        let has_scans = records::table
            .filter(records::parent_id.eq(&parent.id))
            .filter(records::digitised.eq(true));
        if node.level == Level::Dossier
            && parent.kind == RecordKind::Dossier
            && has_scans.count().get_result::<i64>(tx.conn)? == 0
        {
            let is_top = parent.parent_id.as_ref() == Some(&parent.fonds_id);
            tree::set_kind(
                tx,
                &parent.id,
                if is_top { RecordKind::Series } else { RecordKind::Subseries },
            )?;
            super::changes::touch(tx, &parent.id)?;
        }
        changed.extend(access::keep_at_least(tx, &id, floor)?.into_iter().flatten());
        changed.extend(access::carry_down(tx, &id)?);
    }
    Ok(changed)
}

/// A file that an earlier release read in part.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "OutdatedImport")]
pub struct Outdated {
    pub source: String,
    pub fonds: RecordId,
    pub title: String,
}

/// Those of which anything is visible.
pub(crate) fn outdated(tx: &mut Tx) -> Result<Vec<Outdated>> {
    let mut all = Vec::new();
    for id in outdated_packages::table
        .order(outdated_packages::package_id)
        .select(outdated_packages::package_id)
        .load::<String>(tx.conn)?
    {
        let own = records::table.filter(records::package_id.eq(&id)).filter(is_visible());
        if let Some(fonds) = own.select(records::fonds_id).first::<RecordId>(tx.conn).optional()? {
            let source = packages::table.find(&id).select(packages::source).first(tx.conn)?;
            all.push(Outdated { source, title: super::find(tx, &fonds)?.title, fonds });
        }
    }
    Ok(all)
}
