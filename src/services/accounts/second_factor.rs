//! Codes from an authenticator (RFC 6238), and recovery codes for when it is lost.

use data_encoding::BASE32_NOPAD;
use diesel::prelude::*;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use totp_rs::Builder;

use super::sessions::{self, Session};
use super::throttle::{self, Limit};
use super::{User, password_hash};
use crate::domain::ids::UserId;
use crate::domain::time::Moment;
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{recovery_codes, users};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::secrets::Sealed;
use crate::services::notifications::AccountNews;

const SECRET_BYTES: usize = 20;
const RECOVERY_CODES: usize = 10;

/// A secret that is not in use yet. It comes back with the first code.
#[derive(Serialize, JsonSchema)]
pub struct Offer {
    pub secret: String,
    /// What an authenticator scans.
    pub uri: String,
}

fn random_base32<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).during("get random bytes")?;
    Ok(BASE32_NOPAD.encode(&bytes))
}

fn decode(secret: &str) -> Option<Vec<u8>> {
    BASE32_NOPAD.decode(secret.as_bytes()).ok().filter(|bytes| bytes.len() == SECRET_BYTES)
}

/// `earlier` is offered again, if it is a secret, since the person may have scanned it already.
pub fn offer(archive: &Archive, user: &User, earlier: &str) -> Result<Offer> {
    let secret = if decode(earlier).is_some() {
        earlier.to_owned()
    } else {
        random_base32::<SECRET_BYTES>()?
    };
    let issuer = format!("phongdoc {}", archive.config.code);
    let account = user.email.as_deref().or(user.number.as_deref()).unwrap_or(&user.name);
    let [issuer, account] =
        [issuer.as_str(), account].map(|it| utf8_percent_encode(it, NON_ALPHANUMERIC));
    Ok(Offer {
        uri: format!("otpauth://totp/{issuer}:{account}?secret={secret}&issuer={issuer}"),
        secret,
    })
}

fn plain(typed: &str) -> String {
    typed.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_uppercase()
}

/// The step of a right code. The clock of a telephone may be one step off.
fn step_of(secret: &str, typed: &str, now: Moment) -> Option<i64> {
    let totp = Builder::new().with_secret(decode(secret)?).with_skew(1).build().ok()?;
    totp.check(&plain(typed), now.0.try_into().ok()?)?.try_into().ok()
}

fn recovery_hash(user: UserId, code: &str) -> String {
    sha256_hex(format!("{user} {}", plain(code)))
}

pub(super) fn limit(user: &User) -> Limit {
    Limit::new(5, format_args!("codes of {}", user.id))
}

/// Each code counts once.
pub(super) fn accept(archive: &Archive, tx: &mut Tx, user: &User, typed: &str) -> Result<bool> {
    let stored = users::table.find(user.id).select((users::totp_secret, users::totp_step));
    let (Some(secret), last): (Option<Sealed>, Option<i64>) = stored.first(tx.conn)? else {
        return Ok(false);
    };
    let step = step_of(&archive.keys.reveal(&secret)?, typed, tx.now);
    if step > last {
        diesel::update(users::table.find(user.id))
            .set(users::totp_step.eq(step))
            .execute(tx.conn)?;
        return Ok(true);
    }
    let is_spare = diesel::delete(recovery_codes::table.find(recovery_hash(user.id, typed)))
        .execute(tx.conn)?
        > 0;
    if is_spare {
        audit::record(tx, Some(user.id), "recovery_code_used", Subject::User(user.id), json!({}))?;
    }
    Ok(is_spare)
}

pub fn recovery_codes_left(tx: &mut Tx, user: &User) -> Result<i64> {
    Ok(recovery_codes::table
        .filter(recovery_codes::user_id.eq(user.id))
        .count()
        .get_result(tx.conn)?)
}

/// Returns the recovery codes, which are shown this once. Other sessions and tokens end.
pub fn turn_on(
    archive: &Archive,
    session: &Session,
    secret: &str,
    code: &str,
    password: &str,
) -> Result<Vec<String>> {
    let id = session.user.id;
    password_hash::confirm_known(archive, id, "otp_password", password)?;
    archive.db.write(|tx| {
        session.require_live(tx)?;
        // Where the provider holds the second factor, a password alone must not set up another.
        let has_provider = archive.config.oidc.as_ref().is_some_and(|oidc| oidc.has_second_factor);
        let linked = super::held_subject(tx, id)?;
        if has_provider
            && linked.is_some_and(|it| !it.starts_with(super::UNLINKED))
            && session.owes_second_factor
        {
            return Err(Error::refused(Kind::Conflict, "use_provider"));
        }
        if super::get(tx, id)?.has_second_factor {
            return Err(Error::refused(Kind::Conflict, "second_factor_on"));
        }
        let step = step_of(secret, code, tx.now)
            .ok_or_else(|| Error::invalid_field("otp", "wrong_code"))?;
        diesel::update(users::table.find(id))
            .set((users::totp_secret.eq(archive.keys.seal(secret)?), users::totp_step.eq(step)))
            .execute(tx.conn)?;
        let mut codes = Vec::new();
        for _ in 0..RECOVERY_CODES {
            let code = [random_base32::<5>()?, random_base32::<5>()?].join("-");
            let row =
                (recovery_codes::hash.eq(recovery_hash(id, &code)), recovery_codes::user_id.eq(id));
            diesel::insert_into(recovery_codes::table).values(row).execute(tx.conn)?;
            codes.push(code);
        }
        sessions::revoke_all(tx, id, Some(session))?;
        audit::record(tx, Some(id), "second_factor_on", Subject::User(id), json!({}))?;
        session.user.tell(tx, AccountNews::SecondFactorOn, "").map(|()| codes)
    })
}

pub fn turn_off(archive: &Archive, user: &User, code: &str, password: &str) -> Result<()> {
    password_hash::confirm_known(archive, user.id, "otp_password", password)?;
    archive.db.write(|tx| throttle::admit(tx, &[&limit(user)]))?;
    archive.db.write(|tx| {
        if !accept(archive, tx, user, code)? {
            return Err(Error::invalid_field("otp", "wrong_code"));
        }
        limit(user).clear(tx)?;
        remove(tx, user, Some(user.id))
    })
}

pub fn forget(tx: &mut Tx, user: UserId) -> Result<()> {
    diesel::update(users::table.find(user))
        .set((users::totp_secret.eq(None::<String>), users::totp_step.eq(None::<i64>)))
        .execute(tx.conn)?;
    diesel::delete(recovery_codes::table.filter(recovery_codes::user_id.eq(user)))
        .execute(tx.conn)?;
    Ok(())
}

pub(super) fn remove(tx: &mut Tx, user: &User, actor: Option<UserId>) -> Result<()> {
    forget(tx, user.id)?;
    audit::record(tx, actor, "second_factor_off", Subject::User(user.id), json!({}))?;
    user.tell(tx, AccountNews::SecondFactorOff, "")
}
