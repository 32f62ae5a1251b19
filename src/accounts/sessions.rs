//! Sessions and API tokens: signed JWTs, each good only while its row exists.

use diesel::prelude::*;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::throttle::{self, Limit};
use super::{User, passwords};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::db::Tx;
use crate::db::schema::{sessions, users};
use crate::domain::ids::UserId;
use crate::domain::named_enum;
use crate::domain::people::{AccountState, Role};
use crate::domain::time::{DAY, HOUR, Moment};
use crate::error::{During, Error, Kind, Result};
use crate::secrets::random_token;

named_enum! {
    /// A token of one kind is refused where the other is expected.
    SessionKind {
        Browser = "browser",
        Api = "api",
    }
}

#[derive(Clone, Debug)]
pub struct Session {
    pub id: String,
    pub user: User,
}

#[derive(Debug, Serialize)]
pub struct Issued {
    pub token: String,
    pub expires_at: Moment,
    pub user: User,
}

#[derive(Debug, Deserialize)]
pub struct Credentials {
    pub login: String,
    pub password: String,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    sub: UserId,
    jti: String,
    iat: i64,
    exp: i64,
}

fn secret(archive: &Archive) -> String {
    archive.keys.derive("session", "")
}

pub(super) fn start(
    archive: &Archive,
    tx: &mut Tx,
    user: User,
    kind: SessionKind,
    actor: Option<UserId>,
) -> Result<Issued> {
    let expires_at = tx.now.plus(match (kind, user.role) {
        (SessionKind::Api, _) => 365 * DAY,
        (SessionKind::Browser, Role::Reader) => 30 * DAY,
        (SessionKind::Browser, _) => 12 * HOUR,
    });
    let claims = Claims { sub: user.id, jti: random_token()?, iat: tx.now.0, exp: expires_at.0 };
    diesel::insert_into(sessions::table)
        .values((
            sessions::id.eq(&claims.jti),
            sessions::user_id.eq(user.id),
            sessions::kind.eq(kind),
            sessions::created_at.eq(tx.now),
            sessions::expires_at.eq(expires_at),
        ))
        .execute(tx.conn)?;
    audit::record(tx, actor, "signed_in", Subject::User(user.id), json!({ "kind": kind }))?;
    let key = EncodingKey::from_secret(secret(archive).as_bytes()).during("use the session key")?;
    let token = jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &key)
        .during("sign a session")?;
    Ok(Issued { token, expires_at, user })
}

/// `None` for a token that is forged, revoked, expired or of the other kind.
pub fn resume(archive: &Archive, token: &str, kind: SessionKind) -> Result<Option<Session>> {
    let key = DecodingKey::from_secret(secret(archive).as_bytes()).during("use the session key")?;
    let mut validation = Validation::new(Algorithm::HS256);
    // The row decides expiry, by the portal's own clock.
    validation.validate_exp = false;
    let Ok(decoded) = jsonwebtoken::decode::<Claims>(token, &key, &validation) else {
        return Ok(None);
    };
    let id = decoded.claims.jti;
    archive.db.read(|tx| {
        let row = sessions::table
            .find(&id)
            .filter(sessions::kind.eq(kind))
            .filter(sessions::expires_at.gt(tx.now));
        let user =
            row.inner_join(users::table).select(User::as_select()).first(tx.conn).optional()?;
        Ok(user.map(|user| Session { id: id.clone(), user }))
    })
}

/// Someone whose account is not issued yet may sign in, to follow its progress.
pub fn sign_in(
    archive: &Archive,
    credentials: &Credentials,
    kind: SessionKind,
    client: &str,
) -> Result<Issued> {
    let login = super::normal_login(&credentials.login);
    // The tight limit is per client, so that a stranger cannot lock a person out with five tries.
    let from_here = Limit::new(5, format_args!("sign-in of {login} from {client}"));
    let limits = [
        &from_here,
        &Limit::new(25, format_args!("sign-in of {login}")),
        &Limit::new(100, format_args!("sign-in from {client}")),
    ];
    let (counted, user, stored) = archive.db.write(|tx| {
        let counted = throttle::admit(tx, &limits)?;
        let user = super::find_by_login(tx, &login)?;
        let stored =
            user.as_ref().map(|user| passwords::stored_hash(tx, user.id)).transpose()?.flatten();
        Ok((counted, user, stored))
    })?;

    let matches = passwords::matches(&credentials.password, stored.as_deref());
    let wrong = || Error::refused(Kind::Unauthenticated, "wrong_credentials");
    let user = user.ok_or_else(wrong)?;
    archive.db.write(|tx| {
        // The password may have been changed while it was being checked.
        if !matches || passwords::stored_hash(tx, user.id)? != stored {
            audit::record(tx, None, "sign_in_failed", Subject::User(user.id), json!({}))?;
            return Ok(Err(wrong()));
        }
        throttle::forgive(tx, &counted)?;
        from_here.clear(tx)?;
        if user.state == AccountState::Unconfirmed {
            return Ok(Err(Error::refused(Kind::Forbidden, "email_unconfirmed")));
        }
        start(archive, tx, user.clone(), kind, Some(user.id)).map(Ok)
    })?
}

pub fn sign_out(archive: &Archive, session: &Session) -> Result<()> {
    archive.db.write(|tx| {
        diesel::delete(sessions::table.find(&session.id)).execute(tx.conn)?;
        audit::record(
            tx,
            Some(session.user.id),
            "signed_out",
            Subject::User(session.user.id),
            json!({}),
        )
    })
}

/// For the operator at the command line.
pub fn issue_api_token(archive: &Archive, login: &str) -> Result<Issued> {
    archive.db.write(|tx| {
        let user = super::named(tx, login)?;
        user.require_active()?;
        start(archive, tx, user, SessionKind::Api, None)
    })
}

/// For the operator at the command line. Returns how many sessions and tokens ended.
pub fn revoke_for(archive: &Archive, login: &str) -> Result<usize> {
    archive.db.write(|tx| {
        let user = super::named(tx, login)?;
        audit::record(tx, None, "sessions_revoked", Subject::User(user.id), json!({}))?;
        revoke_all(tx, user.id, None)
    })
}

pub(super) fn revoke_all(tx: &mut Tx, user: UserId, keep: Option<&Session>) -> Result<usize> {
    let others = sessions::id.ne(keep.map_or("", |session| &session.id));
    Ok(diesel::delete(sessions::table.filter(sessions::user_id.eq(user)).filter(others))
        .execute(tx.conn)?)
}

pub fn delete_expired(tx: &mut Tx) -> Result<usize> {
    Ok(diesel::delete(sessions::table.filter(sessions::expires_at.le(tx.now))).execute(tx.conn)?)
}
