//! Archivists create records, move them, put them in order, give them new codes and merge them.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::new_record::{NewRecord, Parent};
use super::tree::{self, Node};
use super::{Record, access, changes, codes, merging};
use crate::domain::access::{Level, Mode};
use crate::domain::description::{Description, Medium};
use crate::domain::ids::{ID_DIGITS, RecordId, UserId};
use crate::domain::people::Role;
use crate::domain::restriction::{self, Field};
use crate::domain::tree::{MAX_CODE_CHARS, MAX_DEPTH, RecordKind, key_between, natural_key};
use crate::formats::package::Described;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{packages, placements, records};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::requests::settle;

/// Holds what staff have created, which no import replaces.
const STAFF_PACKAGE: &str = "staff";
const LONGEST_CODE: u16 = MAX_CODE_CHARS as u16;

/// Records are named by their archival codes, here and below.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["code", "title"]))]
pub struct Creation {
    /// Blank for a fonds.
    pub parent: String,
    /// By default a fonds without a parent, and else a dossier.
    pub kind: Option<RecordKind>,
    #[schemars(length(min = 1, max = LONGEST_CODE))]
    pub code: String,
    #[schemars(length(min = 1, max = 2000))]
    pub title: String,
    /// By default a dossier, or a document outside one, is conditional, as in an import.
    pub mode: Option<Mode>,
}

/// What is blank stays as it is.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Arrangement {
    pub parent: String,
    /// The sibling that it is to stand before.
    pub before: String,
    /// Puts it after all its siblings, as a move without `before` does.
    pub last: bool,
    #[schemars(length(max = LONGEST_CODE))]
    pub code: String,
    pub kind: Option<RecordKind>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct Merger {
    /// The record that stays.
    pub into: String,
}

/// Of all that the forms for its place show.
pub(crate) fn version(record: &Record) -> String {
    optimistic_lock::of(&(&record.parent_id, &record.position, &record.code, record.kind))
}

/// `None` when the field is blank.
fn named(tx: &mut Tx, field: &'static str, code: &str) -> Result<Option<Record>> {
    let Some(code) = Checks::default().line(field, code, u16::MAX) else { return Ok(None) };
    let id = codes::id_of(tx, &code)?;
    super::find_all(tx, [&id])?
        .remove(&id)
        .map(Some)
        .ok_or_else(|| Error::invalid_field(field, "unknown"))
}

/// `moved` is what is to lie in it, if that exists already.
fn require_room(
    tx: &mut Tx,
    parent: &Record,
    moved: Option<&Record>,
    field: &'static str,
) -> Result<Node> {
    let (node, mut depth) = (tree::node(tx, &parent.id)?, parent.inner_path().len());
    if let Some(moved) = moved {
        let inside = records::table
            .filter(tree::lies_in(&moved.inner_path()))
            .select(records::path)
            .distinct();
        depth += inside
            .load::<String>(tx.conn)?
            .iter()
            .map(|it| it.len() - moved.path.len())
            .max()
            .unwrap_or(0);
    }
    match () {
        () if parent.level == Level::Document => Err(Error::invalid_field(field, "holds_nothing")),
        () if moved.is_some_and(|it| node.is_within(&it.id)) => {
            Err(Error::invalid_field(field, "within_itself"))
        }
        () if depth > MAX_DEPTH * ID_DIGITS => Err(Error::invalid_field(field, "too_deep")),
        () => Ok(node),
    }
}

/// A position among a parent's children: before one of them, or else after all.
fn position(tx: &mut Tx, parent: &RecordId, before: Option<&Record>) -> Result<String> {
    let mut earlier =
        records::table.filter(records::parent_id.eq(parent)).select(records::position).into_boxed();
    if let Some(next) = before {
        earlier = earlier.filter(records::position.lt(&next.position));
    }
    let previous: Option<String> =
        earlier.order(records::position.desc()).first(tx.conn).optional()?;
    Ok(key_between(&previous.unwrap_or_default(), before.map(|it| it.position.as_str())))
}

pub(super) fn create_in(tx: &mut Tx, user: Option<UserId>, form: &Creation) -> Result<RecordId> {
    let (parent, mut checks) = (named(tx, "parent", &form.parent)?, Checks::default());
    let kind =
        form.kind.unwrap_or(if parent.is_some() { RecordKind::Dossier } else { RecordKind::Fonds });
    let code = checks.required_line("code", &form.code, LONGEST_CODE);
    let title = checks.required_line("title", &form.title, 2000);
    checks.ensure(parent.is_some() || kind == RecordKind::Fonds, "parent", "required");
    checks.ensure(parent.is_none() || kind != RecordKind::Fonds, "kind", "choice");
    checks.ensure(form.mode != Some(Mode::Secret), "mode", "choice");
    checks.ensure(
        restriction::read(&title, Field::Other).mode != Some(Mode::Secret),
        "title",
        "states_secret",
    );
    let id = codes::free_id(tx, &code, |_| false)?;
    // Packages find their fonds by its id.
    let is_free =
        !codes::is_taken(tx, &code)? && (parent.is_some() || id == RecordId::of_code(&code));
    checks.ensure(is_free, "code", "code_taken");
    checks.finish()?;

    let node = parent.as_ref().map(|it| require_room(tx, it, None, "parent")).transpose()?;
    let parent = node.map(|node| Parent::of(tx, node)).transpose()?;
    if packages::table.find(STAFF_PACKAGE).count().get_result::<i64>(tx.conn)? == 0 {
        let row = (
            packages::id.eq(STAFF_PACKAGE),
            packages::digest.eq(""),
            packages::source.eq("phongdoc"),
            packages::imported_at.eq(tx.now),
        );
        diesel::insert_into(packages::table).values(row).execute(tx.conn)?;
    }
    let position = match &parent {
        Some(parent) => position(tx, &parent.node.id, None)?,
        None => natural_key(&code),
    };
    let inherits = kind == RecordKind::Fonds
        || kind.is_group()
        || parent.as_ref().is_some_and(|it| it.node.kind == RecordKind::Dossier);
    let mode = form.mode.or((!inherits).then_some(Mode::Conditional));
    let described = &Described { code, title, mode, description: Description::default() };
    let (level, content, revision) =
        (kind.level(), super::content::Content::default(), changes::next_revision(tx)?);
    let body = (level == Level::Document).then_some((Medium::Text, &content));
    let new = NewRecord {
        id: id.clone(),
        level,
        kind,
        described,
        position,
        package: Some(STAFF_PACKAGE),
        body,
    };
    new.insert(tx, parent.as_ref(), revision)?;
    audit::record(
        tx,
        user,
        "record_created",
        Subject::Record(&id),
        json!({ "kind": kind, "mode": mode }),
    )?;
    Ok(id)
}

pub(crate) fn create(archive: &Archive, user: &User, form: &Creation) -> Result<Record> {
    user.require(&[Role::Archivist])?;
    archive.db.write(|tx| create_in(tx, Some(user.id), form).and_then(|id| super::find(tx, &id)))
}

/// Checks everything before it changes anything. A record never becomes less restricted by a move.
pub(super) fn arrange_in(
    tx: &mut Tx,
    user: Option<UserId>,
    record: &Record,
    form: &Arrangement,
) -> Result<()> {
    let (id, mut checks) = (&record.id, Checks::default());
    let (parent, before) = (named(tx, "parent", &form.parent)?, named(tx, "before", &form.before)?);
    let code = checks.line("code", &form.code, LONGEST_CODE).filter(|it| *it != record.code);
    let kind = form.kind.filter(|it| *it != record.kind);
    let parent = parent.filter(|it| Some(&it.id) != record.parent_id.as_ref());
    let is_placed = parent.is_some() || before.is_some() || form.last;
    let Some(old_parent) = &record.parent_id else {
        checks.ensure(!is_placed && code.is_none() && kind.is_none(), "parent", "fonds_stays");
        return checks.finish();
    };
    let new_parent = parent.as_ref().map_or(old_parent, |it| &it.id);
    checks.ensure(
        before.as_ref().is_none_or(|it| it.parent_id.as_ref() == Some(new_parent) && it.id != *id),
        "before",
        "no_sibling",
    );
    checks.ensure(kind.is_none_or(|it| it.level() == record.level), "kind", "choice");
    if let Some(code) = code.as_ref().filter(|it| it.to_uppercase() != record.code.to_uppercase()) {
        checks.ensure(!codes::is_taken(tx, code)?, "code", "code_taken");
    }
    checks.finish()?;
    let target = match &parent {
        Some(parent) => require_room(tx, parent, Some(record), "parent")?,
        None => tree::node(tx, old_parent)?,
    };
    if !is_placed && code.is_none() && kind.is_none() {
        return Ok(());
    }

    if placements::table.find(id).count().get_result::<i64>(tx.conn)? == 0 {
        let row = (
            placements::record_id.eq(id),
            placements::parent_id.eq(old_parent),
            placements::code.eq(&record.code),
        );
        diesel::insert_into(placements::table).values(row).execute(tx.conn)?;
    }
    // This also makes the change known to the index.
    codes::set(tx, id, code.as_ref().unwrap_or(&record.code))?;
    let mut changed = vec![id.clone()];
    if let Some(kind) = kind {
        tree::set_kind(tx, id, kind)?;
        changed.extend(tree::children(tx, id)?.into_iter().map(|it| it.id));
    }
    if is_placed {
        let floor = access::restriction(&access::lineage(tx, id)?);
        let (node, position) = (tree::node(tx, id)?, position(tx, &target.id, before.as_ref())?);
        tree::place(tx, &node, &target, &position)?;
        changed.extend(access::keep_at_least(tx, id, floor)?.into_iter().flatten());
        changed.extend(access::carry_down(tx, id)?);
        access::refresh_upwards(tx, old_parent)?;
    }
    settle::settle_for_records(tx, &changed)?;
    let detail = json!({
        "from": { "parent": old_parent, "code": record.code, "kind": record.kind },
        "to": { "parent": parent.map(|it| it.id), "before": before.map(|it| it.id), "code": code, "kind": kind },
    });
    audit::record(tx, user, "record_arranged", Subject::Record(id), detail)
}

pub(crate) fn arrange(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    form: &Arrangement,
    seen: &Seen,
) -> Result<Record> {
    user.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let record = super::find(tx, id)?;
        seen.require(|| Ok(version(&record)))?;
        arrange_in(tx, Some(user.id), &record, form)?;
        super::find(tx, id)
    })
}

/// Returns the record that stays.
pub(crate) fn merge(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    form: &Merger,
    seen: &Seen,
) -> Result<Record> {
    user.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let record = super::find(tx, id)?;
        seen.require(|| Ok(version(&record)))?;
        let target = named(tx, "into", &form.into)?
            .ok_or_else(|| Error::invalid_field("into", "required"))?;
        let mut checks = Checks::default();
        checks.ensure(target.id != *id, "into", "within_itself");
        checks.ensure(target.level == record.level, "into", "other_level");
        checks.ensure(target.digitised || !record.digitised, "into", "loses_files");
        checks.finish()?;
        if record.level != Level::Document {
            require_room(tx, &target, Some(&record), "into")?;
        }
        let files = super::content::hashes(tx, id)?;
        let changed = merging::merge(tx, id, &target.id, true)?;
        settle::settle_for_records(tx, &changed)?;
        let detail = json!({ "record": target.id, "former_hashes": files });
        audit::record(tx, Some(user.id), "record_merged", Subject::Record(id), detail)?;
        super::find(tx, &target.id)
    })
}
