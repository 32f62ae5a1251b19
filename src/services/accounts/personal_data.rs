//! A person sees, corrects and has erased what the archive holds about them.

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::issue::{AccountDecision, AccountVerdict};
use super::profile::{self, Identity, Particulars};
use super::sessions::{self, Session};
use super::{User, password_hash};
use crate::domain::ids::{PetitionId, RequestId, UserId};
use crate::domain::people::{AccountState, Role};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{
    self, items, messages, petitions, proofs, requests, saved_searches, users,
};
use crate::infra::db::{Paging, Tx, calendar};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::notes;
use crate::infra::optimistic_lock::Seen;
use crate::infra::secrets::Sealed;
use crate::infra::validate::Checks;
use crate::services::accounts;
use crate::services::billing::{ledger, vnpay_attempts};
use crate::services::catalogue::is_visible;
use crate::services::notifications::{AccountNews, NotificationKind, mailbox};
use crate::services::reading::bookmarks;
use crate::services::requests::basket::Basket;
use crate::services::requests::{refunds_due, view};
use crate::services::search::saved;

#[derive(Serialize, JsonSchema)]
pub struct DataRequest {
    pub id: PetitionId,
    pub created_at: Moment,
    pub user: User,
    /// `None` asks for erasure.
    pub correction: Option<Identity>,
    /// When the archive should have answered it, and carried it out.
    pub(crate) answer_by: Moment,
    pub(crate) due_at: Moment,
}

type Row = (PetitionId, UserId, Option<Sealed>, Moment);

fn open(
    archive: &Archive,
    tx: &mut Tx,
    (id, user, sealed, created_at): Row,
) -> Result<DataRequest> {
    let text = sealed.map(|sealed| archive.keys.reveal(&sealed)).transpose()?;
    let correction: Option<Identity> = text.map(|text| serde_json::from_str(&text)).transpose()?;
    let limits = archive.config.deadlines;
    let days = if correction.is_some() { limits.data_correction } else { limits.data_erasure };
    let answer_by = calendar::load(tx)?.due(created_at, limits.data_answer);
    let due_at = created_at.end_of_day_after(days.into());
    Ok(DataRequest {
        id,
        created_at,
        answer_by,
        due_at,
        user: accounts::get(tx, user)?,
        correction,
    })
}

pub fn own_petition(archive: &Archive, tx: &mut Tx, user: &User) -> Result<Option<DataRequest>> {
    let row = petitions::table.filter(petitions::user_id.eq(user.id)).first(tx.conn).optional()?;
    row.map(|row| open(archive, tx, row)).transpose()
}

/// Oldest first, and none of one's own.
pub fn waiting(archive: &Archive, tx: &mut Tx, archivist: &User) -> Result<Vec<DataRequest>> {
    archivist.require(&[Role::Archivist])?;
    let others = petitions::table.filter(petitions::user_id.ne(archivist.id)).order(petitions::id);
    others.limit(100).load(tx.conn)?.into_iter().map(|row| open(archive, tx, row)).collect()
}

/// It takes the place of an earlier one of its kind.
fn file(
    archive: &Archive,
    tx: &mut Tx,
    session: &Session,
    correction: Option<Sealed>,
) -> Result<()> {
    session.require_live(tx)?;
    let user = &session.user;
    match own_petition(archive, tx, user)? {
        Some(earlier) if earlier.correction.is_some() != correction.is_some() => {
            return Err(Error::refused(Kind::Conflict, "other_petition"));
        }
        Some(earlier) => drop(diesel::delete(petitions::table.find(earlier.id)).execute(tx.conn)?),
        None => {
            accounts::notify_role(tx, Role::Archivist, user.id, &NotificationKind::PetitionWaiting)?
        }
    }
    let action = if correction.is_some() { "correction_asked" } else { "erasure_asked" };
    let row = (
        petitions::user_id.eq(user.id),
        petitions::correction.eq(correction),
        petitions::created_at.eq(tx.now),
    );
    diesel::insert_into(petitions::table).values(row).execute(tx.conn)?;
    user.tell(tx, AccountNews::PetitionFiled, "")?;
    audit::record(tx, Some(user.id), action, Subject::User(user.id), json!({}))
}

pub fn withdraw(archive: &Archive, user: &User) -> Result<()> {
    archive.db.write(|tx| {
        if diesel::delete(petitions::table.filter(petitions::user_id.eq(user.id)))
            .execute(tx.conn)?
            == 0
        {
            return Err(Error::refused(Kind::Conflict, "account_moved_on"));
        }
        audit::record(tx, Some(user.id), "petition_withdrawn", Subject::User(user.id), json!({}))
    })
}

/// Returns whether a part of it waits for an archivist: copies are made out in this name.
pub fn correct(
    archive: &Archive,
    session: &Session,
    form: &Particulars,
    password: &str,
) -> Result<bool> {
    correct_as_seen(archive, session, form, password, &Seen::default())
}

pub(crate) fn correct_as_seen(
    archive: &Archive,
    session: &Session,
    form: &Particulars,
    password: &str,
    seen: &Seen,
) -> Result<bool> {
    let user = &session.user;
    let mut checks = Checks::default();
    let (identity, extras) = (form.identity(&mut checks, user.role), form.extras(&mut checks));
    checks.finish()?;
    password_hash::confirm_known(archive, user.id, "current_password", password)?;
    let differs = identity != Identity::of(user, &archive.keys)?;
    archive.db.write(|tx| {
        seen.require(|| Ok(accounts::get(tx, user.id)?.version()))?;
        extras.store(tx, user.id)?;
        audit::record(tx, Some(user.id), "profile_saved", Subject::User(user.id), json!({}))?;
        if differs {
            file(
                archive,
                tx,
                session,
                Some(archive.keys.seal(&serde_json::to_string(&identity)?)?),
            )?;
        }
        Ok(differs)
    })
}

pub fn ask_for_erasure(archive: &Archive, session: &Session, password: &str) -> Result<()> {
    let user = &session.user;
    if user.role.is_staff() {
        return Err(Error::forbidden());
    }
    password_hash::confirm_known(archive, user.id, "erasure_password", password)?;
    archive.db.write(|tx| file(archive, tx, session, None))
}

pub fn decide(
    archive: &Archive,
    archivist: &User,
    id: PetitionId,
    decision: &AccountDecision,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let reason = checks.paragraph("reason", &decision.reason, 1000).unwrap_or_default();
    checks.ensure(
        !reason.is_empty() || decision.decision == AccountVerdict::Approve,
        "reason",
        "required",
    );
    checks.finish()?;
    archive.db.write(|tx| {
        let row = petitions::table
            .find(id)
            .filter(petitions::user_id.ne(archivist.id))
            .first(tx.conn)
            .optional()?;
        let row = row.ok_or_else(|| Error::refused(Kind::Conflict, "account_moved_on"))?;
        let DataRequest { user, correction, .. } = open(archive, tx, row)?;
        diesel::delete(petitions::table.find(id)).execute(tx.conn)?;
        let mut fields = String::new();
        let action = match (decision.decision, correction) {
            (AccountVerdict::Refuse, _) => {
                user.tell(tx, AccountNews::PetitionRefused, &reason).map(|()| "petition_refused")?
            }
            (AccountVerdict::Approve, None) => erase(tx, &user).map(|()| "erased")?,
            (AccountVerdict::Approve, Some(identity)) => {
                fields = identity.correct(tx, &archive.keys, &user)?;
                accounts::get(tx, user.id)?
                    .tell(tx, AccountNews::Corrected, "")
                    .map(|()| "corrected")?
            }
        };
        audit::record(
            tx,
            Some(archivist.id),
            action,
            Subject::User(user.id),
            json!({ "reason": reason, "fields": fields }),
        )
    })
}

/// The registers keep the name and number of someone who has used the archive, what they asked for,
/// the copies and the money. Nothing else stays.
fn erase(tx: &mut Tx, user: &User) -> Result<()> {
    use ItemState::{Active, Approved, Cancelled, Pending, Ready, Referred};
    let own = || requests::table.filter(requests::reader_id.eq(user.id));
    let ids: Vec<RequestId> = own().select(requests::id).load(tx.conn)?;
    let now = tx.now;
    let live = || {
        let of_reader = items::table.filter(items::request_id.eq_any(&ids));
        let live =
            of_reader.filter(items::state.eq_any([Pending, Referred, Approved, Active, Ready]));
        live.filter(items::expires_at.is_null().or(items::expires_at.ge(now)))
    };
    let running = live().inner_join(schema::records::table).filter(is_visible());
    let is_running: bool = select(exists(running)).get_result(tx.conn)?;
    let mut holding = ledger::holding_credit(tx)?;
    holding.extend(refunds_due::all_due(tx)?.into_keys());
    holding.extend(vnpay_attempts::under_review(tx)?.into_iter().map(|(_, request)| request));
    if is_running || holding.iter().any(|id| ids.contains(id)) {
        return Err(Error::refused(Kind::Conflict, "erasure_must_wait"));
    }
    // What is left is hidden at present, and must not come back to life.
    diesel::update(live()).set(items::state.eq(Cancelled)).execute(tx.conn)?;

    diesel::update(own())
        .set((
            requests::purpose_text.eq(""),
            requests::address.eq(None::<String>),
            requests::research_topic.eq(None::<String>),
            requests::returned_for.eq(None::<String>),
            requests::person.eq(None::<String>),
        ))
        .execute(tx.conn)?;
    ids.iter().try_for_each(|id| crate::services::requests::seeking::end(tx, *id))?;
    let attached =
        proofs::table.filter(proofs::request_id.eq_any(&ids)).filter(proofs::for_staff.eq(false));
    diesel::update(attached).set(proofs::erased.eq(true)).execute(tx.conn)?;
    diesel::delete(messages::table.filter(messages::request_id.eq_any(&ids))).execute(tx.conn)?;
    diesel::delete(saved_searches::table.filter(saved_searches::user_id.eq(user.id)))
        .execute(tx.conn)?;
    diesel::delete(schema::drafts::table.filter(schema::drafts::request_id.eq_any(&ids)))
        .execute(tx.conn)?;
    bookmarks::clear(tx, user.id)?;
    Basket::of_user(user.id).clear(tx)?;
    profile::blank(tx, user.id, if ids.is_empty() { "—" } else { &user.name }, AccountState::Erased)
}

pub fn export(archive: &Archive, user: &User) -> Result<Value> {
    let all = Paging::first(u32::MAX);
    notes::audit(archive, user.id, "data_exported", Subject::User(user.id), &json!({}))?;
    let letters = mailbox::listed(archive, user, user.language, all)?.entries;
    let sessions = sessions::list(archive, user)?;
    archive.db.read(|tx| {
        use schema::audit::{action, actor_id, at, id, table};
        let deeds: Vec<(Moment, String)> = table.filter(actor_id.eq(user.id)).order(id).select((at, action)).load(tx.conn)?;
        let deeds: Vec<Value> = deeds.iter().map(|(time, what)| json!({ "at": time, "action": what })).collect();
        Ok(json!({
            "archive": archive.config.name,
            "exported_at": tx.now,
            "account": user.shown_to(&archive.keys, user)?,
            "consent": users::table.find(user.id).select(users::consent_text).first::<Option<String>>(tx.conn)?,
            "requests": view::own(tx, user, all)?.entries,
            "basket": Basket::of_user(user.id).records(tx)?,
            "saved_searches": saved::of_user(tx, user)?,
            "bookmarks": bookmarks::of_user(tx, &archive.config, user, user.language, all)?.entries,
            "notices": letters,
            "sessions": sessions,
            "activity": deeds,
        }))
    })
}
