//! Staff change a record's access mode, withhold its description, give the day on which it opens, or
//! publish it, each with a reason. A record is named by its code, because a hidden one cannot be found in any other way.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::access::{self, AccessRow};
use super::large_openings::{self, Conditional};
use super::openings::{self, OpeningState};
use super::{changes, large_changes, publication};
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::{self, User};
use crate::services::notifications::NotificationKind;
use crate::services::requests::settle;

const MOST_LISTED: i64 = 100;
const OPENED_AT_ONCE: i64 = 500;

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct AccessChange {
    #[schemars(length(min = 1, max = 200))]
    pub code: String,
    /// What is left out stays as it is.
    pub mode: Option<Mode>,
    pub withheld: Option<bool>,
    /// With the mode "open" or a day of opening: the same for what is conditional inside.
    #[serde(default)]
    pub inside: bool,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

/// The rest of the same form. What is left out stays as it is.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Release {
    /// The day on which it opens, as 2030-01-01 or 01/01/2030, or `never`. A change of mode without
    /// a day takes an earlier day away.
    pub opens_on: String,
    /// Takes the day away, as `never` does.
    pub never_opens: bool,
    /// By the authority: of a document, or of the open documents that a record holds.
    pub published: Option<bool>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "AccessOutcome")]
pub struct Outcome {
    pub id: RecordId,
    /// May be stricter than was asked, by what the record inherits.
    pub access: Access,
}

/// Only the authority lifts "secret"; to an archivist such a record is unknown.
fn may_know(user: &User, lineage: &[AccessRow]) -> bool {
    user.role == Role::Authority || lineage.iter().all(|it| it.own().mode != Some(Mode::Secret))
}

/// The codes of the records that were withdrawn last, so that they can be brought back.
pub fn lately_withdrawn(tx: &mut Tx, user: &User) -> Result<Vec<String>> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut codes = Vec::new();
    for code in access::lately_withheld(tx, MOST_LISTED)? {
        let id = super::codes::id_of(tx, &code)?;
        codes.extend(may_know(user, &access::lineage(tx, &id)?).then_some(code));
    }
    Ok(codes)
}

pub fn change(archive: &Archive, user: &User, change: &AccessChange) -> Result<Outcome> {
    change_as_seen(archive, user, change, &Release::default(), &Seen::default())
}

/// The version is the catalogue's revision, since the form does not know which code will be typed.
pub(crate) fn change_as_seen(
    archive: &Archive,
    user: &User,
    change: &AccessChange,
    release: &Release,
    seen: &Seen,
) -> Result<Outcome> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut checks = Checks::default();
    let code = checks.required_line("code", &change.code, 200);
    let never = release.never_opens || release.opens_on.trim() == "never";
    let day = checks.day("opens_on", if never { "" } else { &release.opens_on });
    let restricts = change.mode.is_some() || change.withheld.is_some();
    let has_day = never || !release.opens_on.trim().is_empty();
    checks.ensure(restricts || has_day || release.published.is_some(), "mode", "no_change");
    release.published.map(|_| user.require(&[Role::Authority])).transpose()?;
    let reason = checks.paragraph("reason", &change.reason, 1000);
    let reason = checks.required("reason", reason);
    checks.finish()?;

    let opens_inside = change.inside && change.mode == Some(Mode::Open);
    let (dates_inside, publishes) = (change.inside && has_day, release.published == Some(true));
    // Of a large record, what is conditional in it. That is left to steps.
    let later = archive.db.read(|tx| {
        let id = super::codes::id_of(tx, &code)?;
        let inside = |tx: &mut Tx| match opens_inside || dates_inside {
            true => openings::conditional_inside(tx, &id),
            false => Ok(Vec::new()),
        };
        let is_large = large_changes::is_large(tx, &id)?;
        is_large.then(|| Ok::<_, Error>((inside(tx)?, changes::current_revision(tx)?))).transpose()
    })?;
    let later = later.as_ref().map(|(ids, revision)| Conditional { ids, revision: *revision });
    let note_publication = |tx: &mut Tx, id: &RecordId, documents: usize| {
        let action = if publishes { "published" } else { "unpublished" };
        let detail = json!({ "documents": documents, "reason": reason });
        audit::record(tx, Some(user.id), action, Subject::Record(id), detail)
    };

    let id = archive.db.write(|tx| {
        let id = super::codes::id_of(tx, &code)?;
        let lineage = access::lineage(tx, &id)?;
        let before = lineage.first().filter(|_| may_know(user, &lineage));
        let before = before.ok_or_else(|| Error::refused(Kind::NotFound, "no_such_code"))?.own();

        let looks_inside = opens_inside || dates_inside || publishes;
        if seen.is_given()
            && access::has_changed(tx, &id, looks_inside, seen.0.parse().unwrap_or(-1))?
        {
            return Err(optimistic_lock::stale());
        }
        let opened = match &later {
            _ if !opens_inside => 0,
            Some(inside) => inside.ids.len(),
            None => access::open_inside(tx, &id)?,
        };
        let restrict = if later.is_some() { large_changes::restrict } else { access::restrict };
        let changed = restrict(tx, &id, change.mode, change.withheld)?;
        settle::settle_for_records(tx, &changed)?;
        let mut dated = Vec::new();
        if has_day || change.mode.is_some() {
            dated = date(tx, &id, day, dates_inside && later.is_none())?;
            let has_later = dates_inside
                && !opens_inside
                && later.as_ref().is_some_and(|it| !it.ids.is_empty());
            if dated.is_empty() && !has_later {
                return Err(Error::invalid_field("opens_on", "not_restricted"));
            }
        }
        let detail = json!({
            "from": { "mode": before.mode, "withheld": before.withheld },
            "to": { "mode": change.mode, "withheld": change.withheld },
            "opened_inside": opened,
            "opens_on": day.map(Moment::date),
            "reason": reason,
        });
        if restricts || has_day {
            audit::record(tx, Some(user.id), "access_changed", Subject::Record(&id), detail)?;
        }
        if day.is_some_and(|day| day <= tx.now) {
            let has_secret = open_on_their_day(tx, &dated)?;
            tell_of_secrets(tx, has_secret)?;
        }
        if release.published.is_some() && !(publishes && later.is_some()) {
            let documents = publication::set(tx, &id, publishes)?;
            note_publication(tx, &id, documents)?;
        }
        Ok(id)
    })?;

    if let Some(inside) = later {
        if dates_inside {
            inside.date(archive, day)?;
        }
        if opens_inside && !inside.ids.is_empty() {
            inside.open(archive, &id)?;
        }
        if dates_inside && day.is_some_and(|day| day <= archive.db.now()) {
            open_due(archive)?;
        }
        if publishes {
            large_changes::finish(archive, &|| true)?;
            large_openings::publish(archive, &id, |tx, count| note_publication(tx, &id, count))?;
        }
    }
    let started = std::time::Instant::now();
    let has_time = || started.elapsed().as_secs() < large_changes::OWN_TIME.unsigned_abs();
    if let Err(error) = large_changes::finish(archive, &has_time) {
        tracing::warn!(%error, "a change of access is left to the background");
    }
    let lineage = archive.db.read(|tx| access::lineage(tx, &id))?;
    Ok(Outcome { access: lineage.first().map_or(Access::Hidden, |standing| standing.access), id })
}

/// Gives a record its day, or takes it away. Returns the records that this was done to.
fn date(tx: &mut Tx, id: &RecordId, day: Option<Moment>, inside: bool) -> Result<Vec<RecordId>> {
    let mut ids = if inside { openings::conditional_inside(tx, id)? } else { Vec::new() };
    let own = access::lineage(tx, id)?.first().and_then(|it| it.own().mode);
    if day.is_none() || own > Some(Mode::Open) {
        ids.push(id.clone());
    }
    ids.iter().try_for_each(|id| openings::set(tx, id, day)).map(|()| ids)
}

/// What is secret, or lies in something secret, stays as it is until the authority decides.
/// Returns whether there is any such.
fn open_on_their_day(tx: &mut Tx, ids: &[RecordId]) -> Result<bool> {
    let (mut changed, mut has_secret) = (Vec::new(), false);
    for id in ids {
        let lineage = access::lineage(tx, id)?;
        let own = lineage.first().and_then(|it| it.own().mode);
        if access::restriction(&lineage).mode == Some(Mode::Secret) {
            has_secret = true;
            openings::note(tx, id, OpeningState::Review)?;
        } else if own == Some(Mode::Conditional) {
            let detail = json!({ "opens_on": openings::day_of(tx, id)?.map(Moment::date) });
            changed.extend(large_changes::restrict(tx, id, Some(Mode::Open), None)?);
            openings::note(tx, id, OpeningState::Opened)?;
            audit::record(tx, None, "opened_by_date", Subject::Record(id), detail)?;
        } else {
            openings::set(tx, id, None)?;
        }
    }
    settle::settle_for_records(tx, &changed).map(|()| has_secret)
}

fn tell_of_secrets(tx: &mut Tx, are_due: bool) -> Result<()> {
    if are_due {
        accounts::notify_role(tx, Role::Authority, None, &NotificationKind::SecretsDue)?;
    }
    Ok(())
}

/// For the sweep.
pub(crate) fn open_due(archive: &Archive) -> Result<()> {
    let mut is_told = false;
    while let count @ 1.. = archive.db.read(|tx| openings::due(tx, OPENED_AT_ONCE))?.len() {
        archive.db.write_in_steps(0..count, |tx, _| {
            let next = openings::due(tx, 1)?;
            let has_secret = open_on_their_day(tx, &next)?;
            tell_of_secrets(tx, has_secret && !is_told)?;
            is_told |= has_secret;
            Ok(())
        })?;
    }
    large_changes::finish(archive, &|| true).map(drop)
}
