//! Adding and lifting redactions, and what follows for requests and copies.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::Scope;
use crate::domain::copies::{CopyType, parse_pages, write_pages};
use crate::domain::ids::{ItemId, RecordId, RedactionId, RequestId};
use crate::domain::people::Role;
use crate::domain::redaction::{self, Area, RedactionKind, WHOLE_PAGE};
use crate::domain::workflow::ItemState;
use crate::formats::media::{self, PlacedWord};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::content::File;
use crate::services::catalogue::redactions::{self, Covers, Stored};
use crate::services::copies::outdated;
use crate::services::preservation::originals;
use crate::services::reading::alto;
use crate::services::requests::{renewal, settle};

const MOST_AREAS: usize = 200;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct NewRedaction {
    #[schemars(range(min = 1))]
    pub page: Option<i32>,
    /// In place of `page`: several, as `2-5, 8`.
    #[serde(default)]
    pub pages: String,
    /// Left, top, width and height, as parts of the page. Without any, the page is closed.
    pub area: Option<Area>,
    #[serde(default)]
    #[schemars(length(max = MOST_AREAS))]
    pub areas: Vec<Area>,
    /// Withholds all of the page but these areas.
    #[serde(default)]
    pub keep: bool,
    /// The code of the only request that it is for.
    #[serde(default)]
    pub request: String,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct Lifting {
    /// The code of the request that it is for, if it is not for everyone.
    #[serde(default)]
    pub request: String,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

/// The words of pages, by file and index, and whether they are a scan's text layer.
type Layers = BTreeMap<(String, usize), (Vec<PlacedWord>, bool)>;

/// Of these pages, and of their neighbours that are cut from the same spread.
fn read_layers(
    archive: &Archive,
    file: &File,
    pages: &BTreeSet<usize>,
    all: &mut Layers,
) -> Result<()> {
    let (path, media_type) = originals::as_pages(archive, file)?;
    let near = pages.iter().flat_map(|index| index.saturating_sub(1)..=index + 1);
    let near: BTreeSet<usize> = near.filter(|index| *index < file.pages as usize).collect();
    for index in near {
        // Of a page that cannot be read, no word is kept.
        let own = (media_type == media::PDF)
            .then(|| archive.sandbox.text_layer(&path, index))
            .transpose()?;
        let mut layer = own.and_then(Result::ok).unwrap_or_default();
        if layer.0.is_empty() && pages.contains(&index) {
            layer = (alto::words(archive, file, index)?, true);
        }
        if pages.contains(&index) || layer.0.iter().any(|it| redaction::is_off_page(it.area)) {
            all.insert((file.sha256.clone(), index), layer);
        }
    }
    Ok(())
}

/// A scan's text layer need not lie where its words are seen. If a box has none of them under it,
/// the words that it covers may be anywhere, so none is kept.
fn store_layers(tx: &mut Tx, layers: Layers) -> Result<()> {
    for ((hash, index), (mut words, is_scan)) in layers {
        let rows = redactions::of_any_request(tx, &hash)?.into_iter().map(|it| it.1);
        let mut boxes =
            rows.filter(|it| it.page as usize == index && it.kind == RedactionKind::Cover);
        let misses = |row: Stored| {
            let mut on_page = words.iter().filter(|it| !redaction::is_off_page(it.area));
            !on_page.any(|it| redaction::hides(&[row.area()], it.area))
        };
        if is_scan && boxes.any(misses) {
            words.clear();
        }
        redactions::store_words(tx, &hash, index, &words)?;
    }
    Ok(())
}

/// Has `change` alter the redactions of one file, and brings requests and copies into line.
fn alter(
    tx: &mut Tx,
    (user, request): (&User, Option<RequestId>),
    file: &File,
    change: impl FnOnce(&mut Tx) -> Result<()>,
) -> Result<()> {
    let before = Covers::of(tx, &file.sha256, request)?;
    change(tx)?;
    let after = Covers::of(tx, &file.sha256, request)?;
    let pages = || 0..file.pages as usize;
    let narrowed: Vec<usize> =
        pages().filter(|it| redaction::exceeds(after.on(*it), before.on(*it))).collect();
    let widens =
        !before.awaits_review && pages().any(|it| redaction::exceeds(before.on(it), after.on(it)));
    let holders = redactions::holders(tx, &file.sha256)?;
    for record in &holders {
        let mut numbers = BTreeSet::new();
        for pages in redactions::pages_of_file(tx, record, &file.sha256)? {
            numbers.extend(narrowed.iter().map(|it| pages.start + *it as i32));
        }
        outdated::bar_redacted(tx, record, request, &numbers)?;
        // The authority approved what it saw: a whole original without this redaction, or pages with it.
        let approved = items::table.inner_join(requests::table).filter(items::record_id.eq(record));
        let approved =
            approved.filter(items::by_authority.and(items::state.eq_any(ItemState::RUNNING)));
        let approved: Vec<(ItemId, RequestId, Option<CopyType>)> =
            approved.select((items::id, requests::id, requests::copy_type)).load(tx.conn)?;
        for (item, _, copy_type) in
            approved.into_iter().filter(|it| request.is_none_or(|id| id == it.1))
        {
            let is_void = match copy_type {
                Some(CopyType::Dip) => !narrowed.is_empty(),
                _ => widens && user.role != Role::Authority,
            };
            if is_void {
                diesel::update(items::table.find(item))
                    .set(items::by_authority.eq(false))
                    .execute(tx.conn)?;
            }
        }
    }
    settle::settle_for_records(tx, &holders)
}

/// Again under the write lock, where its files must still be those that were read.
fn reopen(tx: &mut Tx, user: &User, before: &Scope) -> Result<Scope> {
    let code = before.request.as_ref().map_or("", |it| &it.code);
    let now = Scope::open(tx, user, &before.record.id, code)?;
    let hashes = |scope: &Scope| {
        scope.files.iter().map(|(it, first)| (it.sha256.clone(), *first)).collect::<Vec<_>>()
    };
    if hashes(&now) == hashes(before) { Ok(now) } else { Err(optimistic_lock::stale()) }
}

fn log(
    tx: &mut Tx,
    user: &User,
    scope: &Scope,
    action: &str,
    mut detail: serde_json::Value,
) -> Result<()> {
    if let Some(detail) = detail.as_object_mut() {
        detail.insert("request".into(), json!(scope.request.as_ref().map(|it| &it.code)));
    }
    audit::record(tx, Some(user.id), action, Subject::Record(&scope.record.id), detail)
}

fn required_reason(checks: &mut Checks, typed: &str) -> String {
    let reason = checks.paragraph("reason", typed, 1000);
    checks.required("reason", reason)
}

fn add_to_file(
    tx: &mut Tx,
    (user, scope, request): (&User, &Scope, Option<RequestId>),
    (file, indexes): (&File, &BTreeSet<usize>),
    (keeps, areas, reason): (bool, &[Area], &str),
) -> Result<()> {
    let by_authority = user.role == Role::Authority;
    // An area that is kept beside another shows more, so it is held to the rules of lifting.
    for (_, row) in redactions::of_file(tx, &file.sha256, request)? {
        let is_beside = row.request_id == request && indexes.contains(&(row.page as usize));
        if keeps && is_beside && row.kind == RedactionKind::Keep {
            require_power(user, &row).and_then(|()| scope.require_look())?;
        }
    }
    let mut rows = Vec::new();
    for (index, area) in indexes.iter().flat_map(|at| areas.iter().map(move |it| (at, it))) {
        rows.push(Stored {
            sha256: file.sha256.clone(),
            page: *index as i32,
            kind: if keeps { RedactionKind::Keep } else { RedactionKind::Cover },
            area: serde_json::to_string(area)?,
            request_id: request,
            record_id: Some(scope.record.id.clone()),
            reason: reason.to_owned(),
            by_authority,
            created_at: tx.now,
        });
    }
    alter(tx, (user, request), file, |tx| redactions::add(tx, &file.sha256, rows))
}

/// Only the authority undoes its own.
fn require_power(user: &User, row: &Stored) -> Result<()> {
    match row.by_authority && user.role != Role::Authority {
        true => Err(Error::refused(Kind::Forbidden, "redaction_by_authority")),
        false => Ok(()),
    }
}

/// `seen` is the version of the document's files. One for a request holds in its renewals too.
pub fn add(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    form: &NewRedaction,
    seen: &Seen,
) -> Result<()> {
    let mut checks = Checks::default();
    let reason = required_reason(&mut checks, &form.reason);
    let typed = form.area.iter().chain(&form.areas);
    let areas: Option<Vec<Area>> = typed.map(|it| redaction::on_page(*it)).collect();
    let areas = areas.filter(|it| it.len() <= MOST_AREAS && !(form.keep && it.is_empty()));
    checks.ensure(areas.is_some(), "area", "area");
    checks.finish()?;
    let areas = areas.filter(|it| !it.is_empty()).unwrap_or_else(|| vec![WHOLE_PAGE]);
    let scope = archive.db.read(|tx| Scope::open(tx, user, id, &form.request))?;
    let typed = form.page.map_or_else(|| form.pages.clone(), |page| page.to_string());
    let mut checks = Checks::default();
    let numbers = parse_pages(&typed, scope.record.pages).unwrap_or_default();
    if numbers.is_empty() {
        checks.fail(
            if form.page.is_some() { "page" } else { "pages" },
            "range",
            scope.record.pages.into(),
        );
    }
    checks.finish()?;

    let indexes = |(file, first): &(File, i32)| -> BTreeSet<usize> {
        numbers.range(*first..first + file.pages).map(|it| (it - first) as usize).collect()
    };
    let mut layers = Layers::new();
    for part in scope.files.iter().filter(|it| !indexes(it).is_empty()) {
        read_layers(archive, &part.0, &indexes(part), &mut layers)?;
    }
    archive.db.write(|tx| {
        let scope = reopen(tx, user, &scope)?;
        seen.require(|| Ok(scope.files_version()))?;
        let mut audiences = vec![scope.request_id()];
        if let Some(request) = &scope.request {
            audiences.extend(renewal::related(tx, request, id)?.into_iter().map(|it| Some(it.0)));
        }
        for part @ (file, _) in scope.files.iter().filter(|it| !indexes(it).is_empty()) {
            for request in &audiences {
                add_to_file(tx, (user, &scope, *request), (file, &indexes(part)), (form.keep, &areas, &reason))?;
            }
        }
        store_layers(tx, layers)?;
        let detail = json!({ "pages": write_pages(&numbers), "areas": areas, "keep": form.keep, "reason": reason });
        log(tx, user, &scope, "redacted", detail)
    })
}

/// Only someone who may look at the page lifts a redaction, and only the authority its own.
pub fn lift(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    redaction: RedactionId,
    form: &Lifting,
) -> Result<()> {
    let mut checks = Checks::default();
    let reason = required_reason(&mut checks, &form.reason);
    checks.finish()?;
    archive.db.write(|tx| {
        let scope = Scope::open(tx, user, id, &form.request)?;
        scope.require_look()?;
        for (file, first) in &scope.files {
            let mut rows = redactions::of_file(tx, &file.sha256, scope.request_id())?.into_iter();
            let Some((_, row)) =
                rows.find(|(id, row)| *id == redaction && row.kind != RedactionKind::Review)
            else {
                continue;
            };
            require_power(user, &row)?;
            alter(tx, (user, row.request_id), file, |tx| {
                redactions::remove(tx, &file.sha256, redaction)
            })?;
            let detail = json!({ "page": first + row.page, "area": row.area(), "reason": reason });
            return log(tx, user, &scope, "redaction_lifted", detail);
        }
        Err(Error::not_found())
    })
}

/// Staff have looked at the new files, and the redactions now lie where they should.
pub fn end_review(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    request: &str,
    seen: &Seen,
) -> Result<()> {
    let (scope, mut layers) =
        (archive.db.read(|tx| Scope::open(tx, user, id, request))?, Layers::new());
    scope.require_look()?;
    for (file, _) in &scope.files {
        let rows = archive.db.read(|tx| redactions::of_any_request(tx, &file.sha256))?;
        if !rows.is_empty() {
            read_layers(
                archive,
                file,
                &rows.iter().map(|(_, it)| it.page as usize).collect(),
                &mut layers,
            )?;
        }
    }
    archive.db.write(|tx| {
        let scope = reopen(tx, user, &scope)?;
        let listed = scope.list(tx)?;
        seen.require(|| Ok(listed.version))?;
        if !listed.awaits_review {
            return Err(optimistic_lock::stale());
        }
        for (file, _) in &scope.files {
            for (review, row) in redactions::of_file(tx, &file.sha256, scope.request_id())? {
                if row.kind == RedactionKind::Review {
                    require_power(user, &row)?;
                    alter(tx, (user, row.request_id), file, |tx| {
                        redactions::remove(tx, &file.sha256, review)
                    })?;
                }
            }
        }
        store_layers(tx, layers)?;
        log(tx, user, &scope, "redactions_reviewed", json!({}))
    })
}
