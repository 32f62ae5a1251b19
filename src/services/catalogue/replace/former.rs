//! Records as the archive holds them before a package comes, hidden or not.

use std::collections::HashMap;

use diesel::prelude::*;

use crate::domain::access::{Level, Restriction};
use crate::domain::description::Description;
use crate::domain::ids::RecordId;
use crate::domain::tree::title_key;
use crate::formats::package::Package;
use crate::infra::db::schema::{dropped_records, files, placements, records, redirects};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;
use crate::services::catalogue::access::{self, AccessRow};
use crate::services::catalogue::corrections::Wording;
use crate::services::catalogue::tree;

#[derive(Clone, Queryable, Selectable)]
#[diesel(table_name = records)]
pub(super) struct Row {
    #[diesel(embed)]
    pub standing: AccessRow,
    pub code: String,
    pub title: String,
    #[diesel(deserialize_as = String)]
    pub description: Description,
    as_delivered: Option<String>,
    pub path: String,
    pub position: String,
}

impl Row {
    /// Without the corrections of staff.
    pub fn delivered(&self) -> Result<Wording> {
        Ok(match &self.as_delivered {
            Some(json) => serde_json::from_str(json)?,
            None => Wording { title: self.title.clone(), description: self.description.clone() },
        })
    }
}

#[derive(Clone)]
pub(super) struct Former {
    pub row: Row,
    pub delivered: Wording,
    /// Its own and that of the records above it.
    pub restriction: Restriction,
    /// Of its files.
    pub hashes: Vec<String>,
    /// The parent and the code that it was delivered with, if staff have changed either.
    pub placement: Option<(RecordId, String)>,
    /// With whether staff merged the two.
    pub redirect: Option<(RecordId, bool)>,
}

impl Former {
    pub fn id(&self) -> &RecordId {
        &self.row.standing.id
    }

    pub fn package(&self) -> Option<&str> {
        self.row.standing.package_id.as_deref()
    }

    pub fn delivered_code(&self) -> &str {
        self.placement.as_ref().map_or(&self.row.code, |(_, code)| code)
    }

    pub fn delivered_parent(&self) -> Option<&RecordId> {
        self.placement.as_ref().map(|(parent, _)| parent).or(self.row.standing.parent_id.as_ref())
    }
}

pub(super) fn by_ids(tx: &mut Tx, ids: &[RecordId]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for some in ids.chunks(IDS_PER_QUERY) {
        rows.extend(
            records::table
                .filter(records::id.eq_any(some))
                .select(Row::as_select())
                .load(tx.conn)?,
        );
    }
    Ok(rows)
}

pub(super) fn of_package(tx: &mut Tx, id: &str) -> Result<Vec<Row>> {
    Ok(records::table.filter(records::package_id.eq(id)).select(Row::as_select()).load(tx.conn)?)
}

pub(super) fn inside(tx: &mut Tx, row: &Row) -> Result<Vec<Row>> {
    let inside = tree::lies_in(&format!("{}{}", row.path, row.standing.id));
    Ok(records::table.filter(inside).select(Row::as_select()).load(tx.conn)?)
}

/// The records that have one of the package's codes, or the id that it gives.
pub(super) fn bearers(tx: &mut Tx, package: &Package) -> Result<Vec<Row>> {
    let keys: Vec<RecordId> = package.records().map(|it| RecordId::of_code(&it.code)).collect();
    let mut ids = Vec::new();
    // Most packages have none, and this is quicker to ask than for whole rows.
    for some in keys.chunks(IDS_PER_QUERY) {
        let named = records::id.eq_any(some).or(records::code_key.eq_any(some).assume_not_null());
        ids.extend(records::table.filter(named).select(records::id).load::<RecordId>(tx.conn)?);
    }
    by_ids(tx, &ids)
}

/// The documents whose main file is one of these.
pub(super) fn having_files(tx: &mut Tx, hashes: &[&String]) -> Result<Vec<RecordId>> {
    let mut ids = Vec::new();
    for some in hashes.chunks(IDS_PER_QUERY) {
        let own = files::table.filter(files::sha256.eq_any(some)).filter(files::position.eq(0));
        // A file that more share is a blank page or a cover, and tells nothing.
        ids.extend(
            own.select(files::record_id).limit(20 * some.len() as i64).load::<RecordId>(tx.conn)?,
        );
    }
    Ok(ids)
}

/// What other packages of the fonds have dropped, and has a title or a file of this one.
pub(super) fn strays(
    tx: &mut Tx,
    package: &Package,
    fonds: &RecordId,
    hashes: &[&String],
) -> Result<Vec<Row>> {
    let own = dropped_records::table.filter(dropped_records::fonds_id.eq(fonds));
    if !diesel::select(diesel::dsl::exists(own)).get_result(tx.conn)? {
        return Ok(Vec::new());
    }
    let mut ids = having_files(tx, hashes)?;
    for some in
        package.records().map(|it| title_key(&it.title)).collect::<Vec<_>>().chunks(IDS_PER_QUERY)
    {
        let titled = own.filter(dropped_records::title_key.eq_any(some));
        ids.extend(titled.select(dropped_records::record_id).load::<RecordId>(tx.conn)?);
    }
    let mut rows = by_ids(tx, &ids)?;
    rows.retain(|it| it.standing.dropped && it.standing.fonds_id == *fonds);
    Ok(rows)
}

/// Remembers the restriction of each parent.
#[derive(Default)]
pub(super) struct Loader(HashMap<RecordId, Restriction>);

impl Loader {
    /// Parents come first, and siblings in their order.
    pub fn complete(&mut self, tx: &mut Tx, mut rows: Vec<Row>) -> Result<Vec<Former>> {
        rows.sort_by(|one, other| {
            (one.path.len(), &one.position, &one.standing.id).cmp(&(
                other.path.len(),
                &other.position,
                &other.standing.id,
            ))
        });
        rows.dedup_by(|one, other| one.standing.id == other.standing.id);
        let (mut hashes, mut placed, mut moved) =
            (HashMap::<RecordId, Vec<String>>::new(), HashMap::new(), HashMap::new());
        for some in rows.iter().map(|it| &it.standing.id).collect::<Vec<_>>().chunks(IDS_PER_QUERY)
        {
            let own = files::table
                .filter(files::record_id.eq_any(some))
                .order((files::record_id, files::position));
            for (id, hash) in own.select((files::record_id, files::sha256)).load(tx.conn)? {
                hashes.entry(id).or_default().push(hash);
            }
            let own = placements::table.filter(placements::record_id.eq_any(some));
            let own =
                own.select((placements::record_id, (placements::parent_id, placements::code)));
            placed.extend(own.load::<(RecordId, (RecordId, String))>(tx.conn)?);
            let own = redirects::table.filter(redirects::record_id.eq_any(some));
            let own =
                own.select((redirects::record_id, (redirects::target_id, redirects::by_staff)));
            moved.extend(own.load::<(RecordId, (RecordId, bool))>(tx.conn)?);
        }
        let mut all = Vec::new();
        for row in rows {
            let id = &row.standing.id;
            let above =
                match row.standing.parent_id.as_ref().map(|parent| (parent, self.0.get(parent))) {
                    Some((_, Some(known))) => *known,
                    Some((parent, None)) => {
                        let found = access::restriction(&access::lineage(tx, parent)?);
                        *self.0.entry(parent.clone()).or_insert(found)
                    }
                    None => Restriction::NONE,
                };
            let restriction = above.and(row.standing.own());
            self.0
                .extend((row.standing.level != Level::Document).then(|| (id.clone(), restriction)));
            all.push(Former {
                delivered: row.delivered()?,
                hashes: hashes.remove(id).unwrap_or_default(),
                placement: placed.remove(id),
                redirect: moved.remove(id),
                restriction,
                row,
            });
        }
        Ok(all)
    }
}

/// For a package that is not written: by the id that each of its codes would give, the id of the
/// record that has the code, where that is another. With them come all the ids of its earlier version.
pub(crate) fn ids_of(
    tx: &mut Tx,
    package: &Package,
) -> Result<(HashMap<RecordId, RecordId>, Vec<RecordId>)> {
    let own = records::table
        .filter(records::package_id.eq(&package.id))
        .filter(records::dropped.eq(false));
    let own: Vec<(RecordId, Option<RecordId>)> =
        own.select((records::id, records::code_key)).load(tx.conn)?;
    let mut ids = HashMap::new();
    if own.len() != package.records().count() {
        let live = bearers(tx, package)?.into_iter().filter(|it| !it.standing.dropped);
        ids.extend(live.map(|it| (RecordId::of_code(&it.code), it.standing.id)));
    }
    ids.extend(own.iter().filter_map(|(id, key)| Some((key.clone()?, id.clone()))));
    let recoded: Vec<&RecordId> =
        own.iter().filter(|(_, key)| key.is_some()).map(|(id, _)| id).collect();
    for some in recoded.chunks(IDS_PER_QUERY) {
        let placed = placements::table.filter(placements::record_id.eq_any(some));
        let placed: Vec<(String, RecordId)> =
            placed.select((placements::code, placements::record_id)).load(tx.conn)?;
        ids.extend(placed.into_iter().map(|(code, id)| (RecordId::of_code(&code), id)));
    }
    ids.retain(|key, id| key != id);
    Ok((ids, own.into_iter().map(|(id, _)| id).collect()))
}
