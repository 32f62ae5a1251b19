//! What archivists upload. A job checks it; they see what would be imported and confirm; a job
//! imports it. The files wait in storage, so any node can do either.

pub(crate) mod inspection;
mod job;
mod masking;

use std::path::PathBuf;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

pub(super) use self::job::import_all;
pub use self::job::work_on;
use super::columns::{self, Mapping};
use super::{Options, Report, Status};
use crate::domain::access::Mode;
use crate::domain::ids::{DeliveryId, UserId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::{named_enum, vietnamese};
use crate::formats::package::Finding;
use crate::formats::package::writer::free_name;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::deliveries;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::infra::queue::{self, JobKind};
use crate::infra::secrets;
use crate::infra::storage::Key;
use crate::services::accounts::User;
use crate::services::catalogue::changes;

named_enum! {
    State {
        Checking = "checking",
        Checked = "checked",
        Importing = "importing",
        Done = "done",
        Discarded = "discarded",
    }
}

/// Uploaded files: the name that each was given, and where it lies in the folder.
pub struct Received {
    pub folder: tempfile::TempDir,
    pub files: Vec<(String, PathBuf)>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Names(pub Vec<String>);

impl From<String> for Names {
    fn from(lines: String) -> Self {
        Self(lines.lines().map(str::to_owned).collect())
    }
}

#[derive(Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[schemars(rename = "Upload")]
#[diesel(table_name = deliveries)]
pub struct Delivery {
    pub id: DeliveryId,
    /// Who uploaded it, and then who confirmed it. `None` for the watched folder.
    #[serde(rename = "user")]
    pub user_id: Option<UserId>,
    #[serde(skip)]
    token: String,
    #[diesel(deserialize_as = String)]
    pub names: Names,
    pub size: i64,
    pub state: State,
    pub blank_mode: Option<Mode>,
    pub replaces: bool,
    pub percent: i32,
    pub created_at: Moment,
    #[serde(skip)]
    uploaded_by: Option<UserId>,
    #[serde(skip)]
    checked_revision: Option<i64>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "UploadDetails")]
pub struct Details {
    #[serde(flatten)]
    pub delivery: Delivery,
    pub packages: Vec<Report>,
    /// The headers of the columns that are not known.
    pub unknown_headers: Vec<String>,
}

impl Details {
    pub fn is_dry_run(&self) -> bool {
        self.delivery.state != State::Done
    }

    pub fn has_news(&self) -> bool {
        self.packages.iter().any(|report| report.status == Status::Imported)
    }

    pub fn text(&self, language: Language) -> String {
        self.packages
            .iter()
            .map(|report| report.text(language, report.outcome(self.is_dry_run())) + "\n")
            .collect()
    }
}

fn get(tx: &mut Tx, id: DeliveryId) -> Result<Delivery> {
    deliveries::table
        .find(id)
        .select(Delivery::as_select())
        .first(tx.conn)
        .optional()?
        .ok_or_else(Error::not_found)
}

fn reports(tx: &mut Tx, id: DeliveryId) -> Result<Vec<Report<Finding>>> {
    let json: String = deliveries::table.find(id).select(deliveries::reports).first(tx.conn)?;
    Ok(serde_json::from_str(&json)?)
}

/// As this person may see it.
fn shown(tx: &mut Tx, user: &User, id: DeliveryId) -> Result<Delivery> {
    shown_with_reports(tx, user, id).map(|(delivery, _)| delivery)
}

/// The reports are as stored, and have yet to be masked.
fn shown_with_reports(
    tx: &mut Tx,
    user: &User,
    id: DeliveryId,
) -> Result<(Delivery, Vec<Report<Finding>>)> {
    let (mut delivery, reports) = (get(tx, id)?, reports(tx, id)?);
    let is_uploader = delivery.uploaded_by == Some(user.id);
    masking::apply_to_names(tx, &mut delivery.names.0, &reports, delivery.state, is_uploader)?;
    Ok((delivery, reports))
}

pub fn list(tx: &mut Tx, user: &User, paging: Paging) -> Result<Listing<Delivery>> {
    user.require(&[Role::Archivist])?;
    let page = deliveries::table
        .order(deliveries::id.desc())
        .limit(paging.limit())
        .offset(paging.offset());
    let ids: Vec<DeliveryId> = page.select(deliveries::id).load(tx.conn)?;
    Ok(Listing {
        total: deliveries::table.count().get_result(tx.conn)?,
        entries: ids.into_iter().map(|id| shown(tx, user, id)).collect::<Result<_>>()?,
    })
}

/// The uploaded files that are neither imported nor discarded yet.
pub fn waiting_files(tx: &mut Tx) -> Result<Vec<Key>> {
    let waiting =
        deliveries::table.filter(deliveries::state.ne_all([State::Done, State::Discarded]));
    let waiting: Vec<Delivery> = waiting.select(Delivery::as_select()).load(tx.conn)?;
    let files = |it: &Delivery| {
        let folder = Key::delivery(&it.token);
        (0..it.names.0.len()).map(move |index| folder.file(&index.to_string()))
    };
    Ok(waiting.iter().flat_map(files).collect())
}

/// Refused packages come first, then those with warnings.
pub fn details(tx: &mut Tx, user: &User, id: DeliveryId, language: Language) -> Result<Details> {
    user.require(&[Role::Archivist])?;
    let (delivery, mut reports) = shown_with_reports(tx, user, id)?;
    let (is_uploader, unshown) =
        (delivery.uploaded_by == Some(user.id), language.text("report-masked").to_string());
    for report in &mut reports {
        masking::apply(tx, report, delivery.state, is_uploader, &unshown)?;
    }
    reports.sort_by_key(|report| (report.errors.is_empty(), report.warnings.is_empty()));
    let findings = reports.iter().flat_map(|it| it.errors.iter().chain(&it.warnings));
    let unknown = findings
        .filter(|it| ["unknown_column", "unknown_access_column"].contains(&it.code.as_str()));
    let headers = unknown.filter_map(|it| {
        Some(it.place.cell.as_ref()?.column.strip_suffix(')')?.split_once(" (")?.1.to_owned())
    });
    let unknown_headers = headers.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    Ok(Details {
        delivery,
        unknown_headers,
        packages: reports.into_iter().map(|it| it.worded(language)).collect(),
    })
}

fn insert(
    tx: &mut Tx,
    token: &str,
    names: &[String],
    size: u64,
    options: &Options,
) -> Result<DeliveryId> {
    let row = (
        deliveries::user_id.eq(options.user),
        deliveries::uploaded_by.eq(options.user),
        deliveries::token.eq(token),
        deliveries::names.eq(names.join("\n")),
        deliveries::size.eq(i64::try_from(size).unwrap_or(i64::MAX)),
        deliveries::state.eq(State::Checking),
        deliveries::blank_mode.eq(options.blank_mode),
        deliveries::replaces.eq(options.replace),
        deliveries::percent.eq(0),
        deliveries::reports.eq("[]"),
        deliveries::created_at.eq(tx.now),
    );
    Ok(diesel::insert_into(deliveries::table)
        .values(row)
        .returning(deliveries::id)
        .get_result(tx.conn)?)
}

/// Only from the state that the work began in: it may have been discarded since.
fn finish(
    tx: &mut Tx,
    id: DeliveryId,
    from: State,
    to: State,
    reports: &[Report<Finding>],
) -> Result<()> {
    let row = deliveries::table.find(id).filter(deliveries::state.eq(from));
    diesel::update(row)
        .set((deliveries::state.eq(to), deliveries::reports.eq(serde_json::to_string(reports)?)))
        .execute(tx.conn)?;
    Ok(())
}

/// Keeps the reports on what the watched folder held.
pub(super) fn note(tx: &mut Tx, name: &str, size: u64, reports: &[Report<Finding>]) -> Result<()> {
    let id = insert(tx, "", &[vietnamese::tidy(name)], size, &Options::default())?;
    finish(tx, id, State::Checking, State::Done, reports)
}

/// Takes `blank_mode` and `replace` from the options.
pub fn accept(
    archive: &Archive,
    user: &User,
    received: Option<&Received>,
    options: Options,
) -> Result<Delivery> {
    user.require(&[Role::Archivist])?;
    let received = received
        .filter(|it| !it.files.is_empty())
        .ok_or_else(|| Error::invalid_field("delivered", "no_file"))?;
    let (token, mut taken, mut names, mut size) =
        (secrets::random_token()?, Default::default(), Vec::new(), 0);
    for (name, path) in &received.files {
        size += path.metadata().during("measure an upload")?.len();
        archive.storage.take_file(&Key::delivery(&token).file(&names.len().to_string()), path)?;
        let name = vietnamese::tidy(crate::formats::package::file_name(name));
        names.push(free_name(
            if name.trim_matches('.').is_empty() { "tep" } else { &name },
            &mut taken,
        ));
    }
    archive.db.write(|tx| {
        let id = insert(tx, &token, &names, size, &Options { user: Some(user.id), ..options })?;
        queue::add(tx, JobKind::TakeDelivery, id.0, tx.now)?;
        audit::record(
            tx,
            Some(user.id),
            "delivery_uploaded",
            Subject::Archive,
            json!({ "delivery": id, "bytes": size }),
        )?;
        get(tx, id)
    })
}

/// Whether its records have changed since its check, so that it could undo that unseen.
fn is_outdated(tx: &mut Tx, delivery: &Delivery) -> Result<bool> {
    let Some(revision) = delivery.checked_revision else { return Ok(false) };
    let scopes = reports(tx, delivery.id)?
        .into_iter()
        .filter(|it| it.status != Status::Refused)
        .filter_map(|it| it.scope);
    changes::touched_since(
        tx,
        &scopes.flat_map(|it| [it.records, it.earlier].concat()).collect::<Vec<_>>(),
        revision,
    )
}

fn check_again(tx: &mut Tx, id: DeliveryId) -> Result<()> {
    let again = (deliveries::state.eq(State::Checking), deliveries::percent.eq(0));
    diesel::update(deliveries::table.find(id)).set(again).execute(tx.conn)?;
    queue::add(tx, JobKind::TakeDelivery, id.0, tx.now)
}

/// Remembers what a header means. What waits for confirmation is checked again with that.
pub(crate) fn map_column(archive: &Archive, user: &User, mapping: &Mapping) -> Result<()> {
    columns::save(archive, user, mapping, |tx| {
        let waiting =
            deliveries::table.filter(deliveries::state.eq(State::Checked)).select(deliveries::id);
        waiting.load(tx.conn)?.into_iter().try_for_each(|id| check_again(tx, id))
    })
}

/// Imports what was checked, or discards it. What has become outdated is checked again instead.
pub fn decide(archive: &Archive, user: &User, id: DeliveryId, confirms: bool) -> Result<Delivery> {
    user.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let delivery = get(tx, id)?;
        let (state, action) = match (delivery.state, confirms) {
            (State::Checked, true) if is_outdated(tx, &delivery)? => {
                check_again(tx, id)?;
                return Ok(Err(Error::refused(Kind::Conflict, "delivery_outdated")));
            }
            (State::Checked, true) => (State::Importing, "delivery_confirmed"),
            (State::Checking | State::Checked, false) => (State::Discarded, "delivery_discarded"),
            _ => return Err(Error::refused(Kind::Conflict, "delivery_moved_on")),
        };
        let row = (
            deliveries::state.eq(state),
            deliveries::percent.eq(0),
            deliveries::user_id.eq(user.id),
        );
        diesel::update(deliveries::table.find(id)).set(row).execute(tx.conn)?;
        queue::add(tx, JobKind::TakeDelivery, id.0, tx.now)?;
        audit::record(tx, Some(user.id), action, Subject::Archive, json!({ "delivery": id }))?;
        shown(tx, user, id).map(Ok)
    })?
}
