//! A person sees, corrects and has erased what the archive holds about them.

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::accounts::issue::{Decision, Verdict};
use crate::accounts::profile::{Extras, Identity, Particulars};
use crate::accounts::{self, User, links, passwords, register, second_factor, sessions};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::billing::ledger;
use crate::correspondence;
use crate::db::schema::{
    self, items, messages, notices, petitions, proofs, requests, saved_searches, users,
};
use crate::db::{Paging, Tx};
use crate::domain::ids::{PetitionId, RequestId, UserId};
use crate::domain::people::{AccountState, Role};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::error::{Error, Kind, Result};
use crate::notices::{AccountNews, Matter};
use crate::requests::basket::Basket;
use crate::requests::view;
use crate::search::saved;
use crate::secrets::Sealed;
use crate::validate::Checks;

#[derive(Serialize)]
pub struct Petition {
    pub id: PetitionId,
    pub created_at: Moment,
    pub user: User,
    /// `None` asks for erasure.
    pub correction: Option<Identity>,
}

type Row = (PetitionId, UserId, Option<Sealed>, Moment);

fn open(archive: &Archive, tx: &mut Tx, (id, user, sealed, created_at): Row) -> Result<Petition> {
    let text = sealed.map(|sealed| archive.keys.reveal(&sealed)).transpose()?;
    let correction = text.map(|text| serde_json::from_str(&text)).transpose()?;
    Ok(Petition { id, created_at, user: accounts::get(tx, user)?, correction })
}

pub fn own_petition(archive: &Archive, tx: &mut Tx, user: &User) -> Result<Option<Petition>> {
    let row = petitions::table.filter(petitions::user_id.eq(user.id)).first(tx.conn).optional()?;
    row.map(|row| open(archive, tx, row)).transpose()
}

/// Oldest first, and none of one's own.
pub fn waiting(archive: &Archive, tx: &mut Tx, archivist: &User) -> Result<Vec<Petition>> {
    archivist.require(&[Role::Archivist])?;
    let others = petitions::table.filter(petitions::user_id.ne(archivist.id)).order(petitions::id);
    others.limit(100).load(tx.conn)?.into_iter().map(|row| open(archive, tx, row)).collect()
}

/// It takes the place of an earlier one.
fn file(tx: &mut Tx, user: &User, correction: Option<Sealed>) -> Result<()> {
    let action = if correction.is_some() { "correction_asked" } else { "erasure_asked" };
    let replaced =
        diesel::delete(petitions::table.filter(petitions::user_id.eq(user.id))).execute(tx.conn)?;
    let row = (
        petitions::user_id.eq(user.id),
        petitions::correction.eq(correction),
        petitions::created_at.eq(tx.now),
    );
    diesel::insert_into(petitions::table).values(row).execute(tx.conn)?;
    if replaced == 0 {
        accounts::notify_role(tx, Role::Archivist, user.id, &Matter::PetitionWaiting)?;
    }
    audit::record(tx, Some(user.id), action, Subject::User(user.id), json!({}))
}

/// Returns whether a part of it waits for an archivist: copies are made out in this name.
pub fn correct(archive: &Archive, user: &User, form: &Particulars, password: &str) -> Result<bool> {
    let mut checks = Checks::default();
    let (identity, extras) = (form.identity(&mut checks, user.role), form.extras(&mut checks));
    checks.finish()?;
    passwords::confirm_known(archive, user.id, "current_password", password)?;
    let differs = identity != Identity::of(user, &archive.keys)?;
    archive.db.write(|tx| {
        extras.store(tx, user.id)?;
        audit::record(tx, Some(user.id), "profile_saved", Subject::User(user.id), json!({}))?;
        if differs {
            file(tx, user, Some(archive.keys.seal(&serde_json::to_string(&identity)?)?))?;
        }
        Ok(differs)
    })
}

pub fn ask_for_erasure(archive: &Archive, user: &User, password: &str) -> Result<()> {
    if user.role.is_staff() {
        return Err(Error::forbidden());
    }
    passwords::confirm_known(archive, user.id, "erasure_password", password)?;
    archive.db.write(|tx| file(tx, user, None))
}

pub fn decide(
    archive: &Archive,
    archivist: &User,
    id: PetitionId,
    decision: &Decision,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let reason = checks.paragraph("reason", &decision.reason, 1000).unwrap_or_default();
    checks.ensure(
        !reason.is_empty() || decision.decision == Verdict::Approve,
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
        let Petition { user, correction, .. } = open(archive, tx, row)?;
        diesel::delete(petitions::table.find(id)).execute(tx.conn)?;
        let action = match (decision.decision, correction) {
            (Verdict::Refuse, _) => {
                user.tell(tx, AccountNews::PetitionRefused, &reason).map(|()| "petition_refused")?
            }
            (Verdict::Approve, None) => erase(archive, tx, &user).map(|()| "erased")?,
            (Verdict::Approve, Some(identity)) => {
                let login = identity.login().unwrap_or_default();
                let is_own =
                    accounts::find_by_login(tx, login)?.is_some_and(|holder| holder.id == user.id);
                if !is_own && register::release_login(tx, login)?.is_some() {
                    return Err(Error::invalid_field(identity.login_field(), "taken"));
                }
                identity.store(tx, &archive.keys, user.id)?;
                links::spend_all(tx, user.id)?;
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
            json!({ "reason": reason }),
        )
    })
}

/// The registers keep the name and number of someone who has used the archive, what they asked for,
/// the copies and the money. Nothing else stays.
fn erase(archive: &Archive, tx: &mut Tx, user: &User) -> Result<()> {
    let own = || requests::table.filter(requests::reader_id.eq(user.id));
    let ids: Vec<RequestId> = own().select(requests::id).load(tx.conn)?;
    let live = [[ItemState::Pending, ItemState::Referred].as_slice(), &ItemState::RUNNING].concat();
    let running =
        items::table.filter(items::request_id.eq_any(&ids)).filter(items::state.eq_any(live));
    let running = running.inner_join(schema::records::table).filter(crate::catalogue::is_visible());
    let running = running.filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)));
    let is_running: bool = select(exists(running)).get_result(tx.conn)?;
    if is_running || ledger::holding_credit(tx)?.iter().any(|id| ids.contains(id)) {
        return Err(Error::refused(Kind::Conflict, "erasure_must_wait"));
    }

    let name = if ids.is_empty() { "—".to_owned() } else { user.name.clone() };
    Identity { name, ..Identity::default() }.store(tx, &archive.keys, user.id)?;
    Extras::default().store(tx, user.id)?;
    let nothing = None::<String>;
    diesel::update(users::table.find(user.id))
        .set((
            users::state.eq(AccountState::Erased),
            users::password_hash.eq(&nothing),
            users::oidc_subject.eq(&nothing),
        ))
        .execute(tx.conn)?;
    diesel::update(own())
        .set((requests::purpose_text.eq(""), requests::address.eq(&nothing)))
        .execute(tx.conn)?;
    let papers =
        proofs::table.filter(proofs::request_id.eq_any(&ids)).filter(proofs::for_staff.eq(false));
    diesel::update(papers).set(proofs::erased.eq(true)).execute(tx.conn)?;
    diesel::delete(messages::table.filter(messages::request_id.eq_any(&ids))).execute(tx.conn)?;
    diesel::delete(notices::table.filter(notices::user_id.eq(user.id))).execute(tx.conn)?;
    diesel::delete(saved_searches::table.filter(saved_searches::user_id.eq(user.id)))
        .execute(tx.conn)?;
    Basket::of_user(user.id).clear(tx)?;
    second_factor::forget(tx, user.id)?;
    links::spend_all(tx, user.id)?;
    sessions::revoke_all(tx, user.id, None).map(drop)
}

pub fn export(archive: &Archive, user: &User) -> Result<Value> {
    let all = Paging::first(u32::MAX);
    archive.db.write(|tx| {
        audit::record(tx, Some(user.id), "data_exported", Subject::User(user.id), json!({}))
    })?;
    let letters = correspondence::inbox(archive, user, user.language, all)?.entries;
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
            "notices": letters,
            "sessions": sessions,
            "activity": deeds,
        }))
    })
}
