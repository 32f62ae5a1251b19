//! Keeps the `access` column true. It is written here and nowhere else: in the same transaction as
//! the restriction that it follows from, or in the steps of a large change.

use std::collections::{BTreeMap, HashSet};

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use diesel::sql_types::Text;

use super::effective::OfRecord;
use super::{changes, effective, is_visible, tree};
use crate::domain::access::{Access, Level, Mode, Restriction};
use crate::domain::ids::RecordId;
use crate::domain::tree::RecordKind;
use crate::infra::db::schema::{document_links, publications, records};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::{Error, Result};

/// What decides a record's access, without a word of its description.
#[derive(Clone, Debug, Queryable, Selectable)]
#[diesel(table_name = records)]
pub struct AccessRow {
    pub id: RecordId,
    pub level: Level,
    kind: RecordKind,
    pub(super) package_id: Option<String>,
    pub(super) fonds_id: RecordId,
    pub(super) parent_id: Option<RecordId>,
    pub(super) described_mode: Option<Mode>,
    pub(super) staff_mode: Option<Mode>,
    withheld: bool,
    pub(super) dropped: bool,
    pub(super) linked_access: Option<Access>,
    #[diesel(select_expression = effective::access(), select_expression_type = OfRecord<Text>)]
    pub access: Access,
    /// Milder than `access` until a large change has come to it.
    #[diesel(column_name = access)]
    pub(super) stored: Access,
}

impl AccessRow {
    pub fn own(&self) -> Restriction {
        Restriction { mode: self.staff_mode.or(self.described_mode), withheld: self.withheld }
    }

    pub(super) fn own_by_staff(&self) -> Restriction {
        Restriction { mode: self.staff_mode, withheld: self.withheld }
    }

    /// A fonds, or the series of a heading, that packages only name. It shows only while something
    /// in it does: its name may come from a secret package alone.
    pub(super) fn is_implied(&self) -> bool {
        self.package_id.is_none() && (self.level == Level::Fonds || self.kind.is_group())
    }

    pub(super) fn within(&self, inherited: Access) -> Access {
        let dropped = self.dropped.then_some(Access::Hidden);
        dropped
            .or(self.linked_access)
            .unwrap_or(Access::Open)
            .max(inherited)
            .narrowed_by(self.own())
    }
}

/// A record, hidden or not, and those above it, nearest first. Empty for an unknown id.
pub fn lineage(tx: &mut Tx, id: &RecordId) -> Result<Vec<AccessRow>> {
    let mut lineage = Vec::new();
    let mut next = Some(id.clone());
    while let Some(id) = next {
        let found =
            records::table.find(id).select(AccessRow::as_select()).first(tx.conn).optional()?;
        next = found.as_ref().and_then(|standing| standing.parent_id.clone());
        lineage.extend(found);
    }
    Ok(lineage)
}

/// The mildest access that anything under these records can have.
pub(super) fn bound(lineage: &[AccessRow]) -> Access {
    lineage.iter().fold(Access::Open, |access, standing| standing.within(access))
}

/// Whether nothing restricts a record but what its own package said.
pub(crate) fn is_as_delivered(tx: &mut Tx, id: &RecordId) -> Result<bool> {
    let lineage = lineage(tx, id)?;
    let package = lineage.first().and_then(|it| it.package_id.as_ref());
    Ok(lineage.iter().all(|it| {
        let own = if it.package_id.as_ref() == package { it.own_by_staff() } else { it.own() };
        !own.restricts() && it.linked_access.is_none()
    }))
}

/// The strictest that these records state.
pub(crate) fn restriction(lineage: &[AccessRow]) -> Restriction {
    lineage.iter().map(AccessRow::own).fold(Restriction::NONE, Restriction::and)
}

/// Restricts a record itself where it would otherwise be milder than `floor`. Returns the records
/// whose access changed, or `None` if there was no need.
pub(super) fn keep_at_least(
    tx: &mut Tx,
    id: &RecordId,
    floor: Restriction,
) -> Result<Option<Vec<RecordId>>> {
    if !floor.restricts() {
        return Ok(None);
    }
    let now = restriction(&lineage(tx, id)?);
    let mode = floor.mode.filter(|mode| Some(*mode) > now.mode.max(Some(Mode::Open)));
    let withheld = (floor.withheld && !now.withheld).then_some(true);
    (mode.is_some() || withheld.is_some()).then(|| restrict(tx, id, mode, withheld)).transpose()
}

/// Stores what staff decided, and carries it down. Returns the records whose access changed.
pub fn restrict(
    tx: &mut Tx,
    id: &RecordId,
    mode: Option<Mode>,
    withheld: Option<bool>,
) -> Result<Vec<RecordId>> {
    restrict_by(tx, id, (mode, withheld), carry_down)
}

pub(super) fn restrict_by(
    tx: &mut Tx,
    id: &RecordId,
    (mode, withheld): (Option<Mode>, Option<bool>),
    carry: fn(&mut Tx, &RecordId) -> Result<Vec<RecordId>>,
) -> Result<Vec<RecordId>> {
    let row = records::table.find(id);
    if mode.is_some() {
        diesel::update(row).set(records::staff_mode.eq(mode)).execute(tx.conn)?;
    }
    if let Some(withheld) = withheld {
        diesel::update(row).set(records::withheld.eq(withheld)).execute(tx.conn)?;
    }
    let changed = carry(tx, id)?;
    // A mode that a stricter one above it overrules has changed too, for a form that was opened before.
    let revision = changes::current_revision(tx)?;
    diesel::update(row).set(records::access_revision.eq(revision)).execute(tx.conn)?;
    Ok(changed)
}

pub fn lately_withheld(tx: &mut Tx, most: i64) -> Result<Vec<String>> {
    let hidden = records::table
        .filter(records::level.eq_any(Level::ALL))
        .filter(records::access.eq(Access::Hidden));
    let withheld = hidden.filter(records::withheld.eq(true)).order(records::access_revision.desc());
    Ok(withheld.limit(most).select(records::code).load(tx.conn)?)
}

pub(crate) fn hidden_among(tx: &mut Tx, ids: &[RecordId]) -> Result<HashSet<RecordId>> {
    let mut hidden = HashSet::new();
    for some in ids.chunks(IDS_PER_QUERY) {
        let these = records::table
            .filter(records::id.eq_any(some))
            .filter(effective::access().eq(Access::Hidden));
        hidden.extend(these.select(records::id).load::<RecordId>(tx.conn)?);
    }
    Ok(hidden)
}

/// Also hidden ones: whoever hands out the paper must know that there are any.
pub(crate) fn restricted_children(tx: &mut Tx, id: &RecordId) -> Result<Vec<RecordId>> {
    let inside = records::table.filter(records::parent_id.eq(id).and(records::dropped.eq(false)));
    Ok(inside.filter(effective::access().ne(Access::Open)).select(records::id).load(tx.conn)?)
}

pub(crate) fn hidden_in_package_of(tx: &mut Tx, id: &RecordId) -> Result<HashSet<RecordId>> {
    let package: Option<Option<String>> =
        records::table.find(id).select(records::package_id).first(tx.conn).optional()?;
    let Some(package) = package.flatten() else { return Ok(HashSet::new()) };
    let own = records::table
        .filter(records::package_id.eq(package))
        .filter(effective::access().eq(Access::Hidden));
    Ok(own.select(records::id).load(tx.conn)?.into_iter().collect())
}

/// Whether the access of a record, or with `inside` of something visible in it, has changed after a revision.
pub(crate) fn has_changed(tx: &mut Tx, id: &RecordId, inside: bool, after: i64) -> Result<bool> {
    let later = records::table.filter(records::access_revision.gt(after));
    let within =
        later.filter(is_visible()).filter(tree::lies_in(&tree::node(tx, id)?.inner_path()));
    Ok(select(exists(later.filter(records::id.eq(id)))).get_result(tx.conn)?
        || (inside && select(exists(within)).get_result(tx.conn)?))
}

/// Opens what is conditional within a record, at any depth. What is hidden is left as it is, since
/// whoever asks for this cannot see it.
pub fn open_inside(tx: &mut Tx, id: &RecordId) -> Result<usize> {
    let inside = tree::lies_in(&tree::node(tx, id)?.inner_path());
    let described =
        records::staff_mode.is_null().and(records::described_mode.eq(Mode::Conditional));
    let conditional = records::table
        .filter(inside)
        .filter(is_visible())
        .filter(records::staff_mode.eq(Mode::Conditional).or(described));
    Ok(diesel::update(conditional).set(records::staff_mode.eq(Mode::Open)).execute(tx.conn)?)
}

/// Records, each with the access that it should have.
pub(super) type Due = Vec<(AccessRow, Access)>;

/// At and below a record, from the top down: those whose stored access is wrong, and the implied ones.
pub(super) fn survey(tx: &mut Tx, record: &AccessRow, inherited: Access) -> Result<[Due; 2]> {
    let (mut wrong, mut implied) = (Vec::new(), Vec::new());
    let mut unvisited = vec![(record.clone(), inherited)];
    while let Some((standing, inherited)) = unvisited.pop() {
        let access = standing.within(inherited);
        if standing.level != Level::Document {
            let children = records::table
                .filter(records::parent_id.eq(&standing.id))
                .select(AccessRow::as_select());
            unvisited.extend(children.load(tx.conn)?.into_iter().map(|child| (child, access)));
        }
        if standing.is_implied() {
            implied.push((standing, access));
        } else if access != standing.stored {
            wrong.push((standing, access));
        }
    }
    Ok([wrong, implied])
}

/// Brings a record, those below it, and the links to them into line. Returns those that changed.
pub(super) fn carry_down(tx: &mut Tx, id: &RecordId) -> Result<Vec<RecordId>> {
    let lineage = lineage(tx, id)?;
    let (record, above) = lineage.split_first().ok_or_else(Error::not_found)?;
    let [wrong, implied] = survey(tx, record, bound(above))?;
    store(tx, [wrong, implied], above, None)
}

/// Writes what a survey has found. `since` is the revision from which it has counted already.
pub(super) fn store(
    tx: &mut Tx,
    [wrong, implied]: [Due; 2],
    above: &[AccessRow],
    since: Option<i64>,
) -> Result<Vec<RecordId>> {
    let mut changed: BTreeMap<Access, Vec<RecordId>> = BTreeMap::new();
    for (standing, access) in wrong {
        changed.entry(access).or_default().push(standing.id);
    }
    let revision = changes::next_revision(tx)?;
    for (access, ids) in &changed {
        write(tx, ids, *access, [revision, since.unwrap_or(revision)])?;
    }
    for (standing, access) in implied.iter().rev() {
        show_if_filled(tx, standing, *access)?;
    }
    refresh_implied(tx, above)?;
    let mut all = Vec::new();
    for (access, ids) in changed {
        for link in links_to(tx, &ids)? {
            all.extend(follow(tx, &link, Some(access))?);
        }
        all.extend(ids);
    }
    Ok(all)
}

/// A link is never milder than the document that it leads to.
pub(super) fn follow(
    tx: &mut Tx,
    link: &RecordId,
    target: Option<Access>,
) -> Result<Vec<RecordId>> {
    diesel::update(records::table.find(link))
        .set(records::linked_access.eq(target))
        .execute(tx.conn)?;
    carry_down(tx, link)
}

/// Shows or hides the implied records at and above this one.
pub(super) fn refresh_upwards(tx: &mut Tx, id: &RecordId) -> Result<()> {
    let lineage = lineage(tx, id)?;
    refresh_implied(tx, &lineage)
}

fn refresh_implied(tx: &mut Tx, mut lineage: &[AccessRow]) -> Result<()> {
    while let Some((standing, above)) = lineage.split_first() {
        if standing.is_implied() {
            show_if_filled(tx, standing, bound(lineage))?;
        }
        lineage = above;
    }
    Ok(())
}

fn show_if_filled(tx: &mut Tx, standing: &AccessRow, access: Access) -> Result<()> {
    let children = records::table.filter(records::parent_id.eq(&standing.id)).filter(is_visible());
    let is_shown = access != Access::Hidden && select(exists(children)).get_result(tx.conn)?;
    let access = if is_shown { access } else { Access::Hidden };
    if standing.stored != access {
        let revision = changes::next_revision(tx)?;
        write(tx, std::slice::from_ref(&standing.id), access, [revision; 2])?;
    }
    Ok(())
}

fn write(tx: &mut Tx, ids: &[RecordId], access: Access, [revision, since]: [i64; 2]) -> Result<()> {
    let stricter: Vec<Access> = Access::ALL.iter().copied().filter(|it| *it > access).collect();
    for some in ids.chunks(IDS_PER_QUERY) {
        let these = records::table.filter(records::id.eq_any(some));
        if access != Access::Open {
            let published = publications::table.filter(publications::record_id.eq_any(some));
            diesel::delete(published).execute(tx.conn)?;
        }
        if access == Access::Hidden {
            // What was visible only within this transaction was never public.
            let earlier = records::shown_revision.lt(tx.first_revision.unwrap_or(revision));
            let public = these.filter(records::access.ne(Access::Hidden)).filter(earlier);
            diesel::update(public).set(records::withdrawn_at.eq(tx.now)).execute(tx.conn)?;
        } else {
            let hidden = these.filter(records::access.eq(Access::Hidden));
            diesel::update(hidden).set(records::shown_revision.eq(revision)).execute(tx.conn)?;
        }
        let opened = records::table
            .filter(records::id.eq_any(some))
            .filter(records::access.eq_any(&stricter));
        diesel::update(opened).set(records::opened_revision.eq(revision)).execute(tx.conn)?;
        diesel::update(records::table.filter(records::id.eq_any(some)))
            .set((
                records::access.eq(access),
                records::revision.eq(revision),
                records::access_revision.eq(since),
                records::updated_at.eq(tx.now),
            ))
            .execute(tx.conn)?;
    }
    Ok(())
}

/// The links that lead to these records.
pub(super) fn links_to(tx: &mut Tx, targets: &[RecordId]) -> Result<Vec<RecordId>> {
    let mut links = Vec::new();
    for some in targets.chunks(IDS_PER_QUERY) {
        let rows = document_links::table.filter(document_links::target_id.eq_any(some));
        links.extend(rows.select(document_links::record_id).load::<RecordId>(tx.conn)?);
    }
    Ok(links)
}
