//! Signing in: the password, then a code if the account has a second factor.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::links::{self, Purpose};
use super::sessions::{self, Device, Issued};
use super::throttle::{self, Limit};
use super::{User, passwords, second_factor};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::db::Tx;
use crate::db::schema::users;
use crate::domain::people::AccountState;
use crate::domain::time::{HOUR, MINUTE};
use crate::error::{Error, Kind, Result};
use crate::notices::AccountNews;

const TIME_FOR_CODE: i64 = 5 * MINUTE;

#[derive(Deserialize, JsonSchema)]
pub struct Credentials {
    pub login: String,
    pub password: String,
}

pub enum Step {
    SignedIn(Box<Issued>),
    /// With the ticket that [`with_code`] takes.
    CodeNeeded(String),
}

/// A locked account answers alike to every password, so that guessing gains nothing meanwhile.
fn wrong() -> Error {
    Error::refused(Kind::Unauthenticated, "wrong_credentials")
}

fn note_failure(archive: &Archive, tx: &mut Tx, user: &User, device: &Device) -> Result<()> {
    let (rules, subject) = (archive.config.staff, Subject::User(user.id));
    audit::record(tx, None, "sign_in_failed", subject, json!({ "client": device.client }))?;
    if !user.role.is_staff()
        || rules.lock_after == 0
        || rules.lock_hours == 0
        || user.is_locked(tx.now)
    {
        return Ok(());
    }
    let row = || diesel::update(users::table.find(user.id));
    let counted = row().set(users::failures.eq(users::failures + 1)).returning(users::failures);
    if counted.get_result::<i32>(tx.conn)? >= rules.lock_after.into() {
        let until = tx.now.plus(i64::from(rules.lock_hours) * HOUR);
        row().set((users::failures.eq(0), users::locked_until.eq(until))).execute(tx.conn)?;
        audit::record(tx, None, "locked", subject, json!({}))?;
        user.tell(tx, AccountNews::Locked, &until.date_and_time())?;
    }
    Ok(())
}

fn finish(archive: &Archive, tx: &mut Tx, user: User, device: &Device) -> Result<Issued> {
    diesel::update(users::table.find(user.id)).set(users::failures.eq(0)).execute(tx.conn)?;
    let actor = Some(user.id);
    sessions::start(archive, tx, user, device, actor)
}

/// Someone whose account is not issued yet may sign in, to follow its progress.
fn check_state(user: &User) -> Result<()> {
    match user.state {
        AccountState::Active | AccountState::Waiting | AccountState::Refused => Ok(()),
        AccountState::Unconfirmed => Err(Error::refused(Kind::Forbidden, "email_unconfirmed")),
        AccountState::Suspended => Err(Error::refused(Kind::Forbidden, "account_suspended")),
        AccountState::Replaced | AccountState::Erased => Err(wrong()),
    }
}

/// For someone who has shown who they are.
pub(super) fn admit(archive: &Archive, tx: &mut Tx, user: User, device: &Device) -> Result<Step> {
    check_state(&user)?;
    if user.has_second_factor {
        return links::create(tx, user.id, Purpose::SecondFactor, TIME_FOR_CODE)
            .map(Step::CodeNeeded);
    }
    finish(archive, tx, user, device).map(|issued| Step::SignedIn(issued.into()))
}

pub fn with_password(
    archive: &Archive,
    credentials: &Credentials,
    device: &Device,
) -> Result<Step> {
    let (login, client) = (super::normal_login(&credentials.login), &device.client);
    // The tight limit is per client, so that a stranger cannot lock a reader out with five tries.
    let from_here = Limit::new(5, format_args!("sign-in of {login} from {client}"));
    let limits = [
        &from_here,
        &Limit::new(25, format_args!("sign-in of {login}")),
        &Limit::new(100, format_args!("sign-in from {client}")),
    ];
    let (counted, id, stored) = archive.db.write(|tx| {
        let counted = throttle::admit(tx, &limits)?;
        let id = super::find_by_login(tx, &login)?.map(|user| user.id);
        Ok((counted, id, id.map(|id| passwords::stored_hash(tx, id)).transpose()?.flatten()))
    })?;

    let matches = passwords::matches(&credentials.password, stored.as_deref());
    let id = id.ok_or_else(wrong)?;
    archive.db.write(|tx| {
        // The account may have changed while the password was being checked.
        let user = super::get(tx, id)?;
        if !matches || passwords::stored_hash(tx, id)? != stored || user.is_locked(tx.now) {
            return note_failure(archive, tx, &user, device).map(|()| Err(wrong()));
        }
        throttle::forgive(tx, &counted)?;
        from_here.clear(tx)?;
        match check_state(&user) {
            Ok(()) => admit(archive, tx, user, device).map(Ok),
            Err(refusal) => {
                let detail = json!({ "client": client });
                audit::record(tx, None, "sign_in_failed", Subject::User(id), detail)
                    .map(|()| Err(refusal))
            }
        }
    })?
}

/// The code is from the authenticator, or one of the recovery codes.
pub fn with_code(archive: &Archive, ticket: &str, code: &str, device: &Device) -> Result<Issued> {
    archive.db.write(|tx| {
        let user = match links::holder(tx, ticket, Purpose::SecondFactor) {
            Err(Error::Refused(_)) => return Err(Error::refused(Kind::Conflict, "code_too_late")),
            holder => holder?,
        };
        check_state(&user)?;
        let limit = second_factor::limit(&user);
        throttle::admit(tx, &[&limit])?;
        if user.is_locked(tx.now) || !second_factor::accept(archive, tx, &user, code)? {
            let refusal = Error::invalid_field("otp", "wrong_code");
            return note_failure(archive, tx, &user, device).map(|()| Err(refusal));
        }
        limit.clear(tx)?;
        links::spend(tx, ticket)?;
        finish(archive, tx, user, device).map(Ok)
    })?
}
