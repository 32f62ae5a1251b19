//! Sessions and API tokens: signed JWTs, each good only while its row exists.

use diesel::prelude::*;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{User, password_hash};
use crate::domain::ids::UserId;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::{DAY, HOUR, MINUTE, Moment};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::StaffRules;
use crate::infra::db::Tx;
use crate::infra::db::schema::{sessions, users};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::notes::{self, Note};
use crate::infra::secrets::random_token;
use crate::infra::validate::Checks;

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
    /// Until staff have met these rules, their session serves for nothing else.
    pub owes_password: bool,
    pub owes_second_factor: bool,
}

impl Session {
    /// For a write after slow work, in which the session may have been revoked.
    pub fn require_live(&self, tx: &mut Tx) -> Result<()> {
        let row = sessions::table.find(&self.id).select(sessions::user_id).first::<UserId>(tx.conn);
        row.optional()?.map(drop).ok_or_else(|| Error::refused(Kind::Unauthenticated, "bad_token"))
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Issued {
    pub token: String,
    pub expires_at: Moment,
    pub user: User,
}

/// What a session is started for.
#[derive(Clone, Debug)]
pub struct Device {
    pub kind: SessionKind,
    /// The browser, or the name of a token.
    pub label: String,
    pub client: String,
    /// It owes nothing: the operator, a full session or a trusted provider stands behind it.
    pub vouched: bool,
}

#[derive(Debug, Serialize, Queryable, JsonSchema)]
#[schemars(rename = "Session")]
pub struct Listed {
    pub id: String,
    pub kind: SessionKind,
    pub label: String,
    pub created_at: Moment,
    pub used_at: Moment,
    pub expires_at: Moment,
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
    device: &Device,
    actor: Option<UserId>,
) -> Result<Issued> {
    let expires_at = tx.now.plus(match (device.kind, user.role) {
        (SessionKind::Api, _) => 365 * DAY,
        (SessionKind::Browser, Role::Reader) => 30 * DAY,
        (SessionKind::Browser, _) => 12 * HOUR,
    });
    let claims = Claims { sub: user.id, jti: random_token()?, iat: tx.now.0, exp: expires_at.0 };
    diesel::insert_into(sessions::table)
        .values((
            sessions::id.eq(&claims.jti),
            sessions::user_id.eq(user.id),
            sessions::kind.eq(device.kind),
            sessions::label.eq(&device.label),
            sessions::vouched.eq(device.vouched),
            sessions::used_at.eq(tx.now),
            sessions::created_at.eq(tx.now),
            sessions::expires_at.eq(expires_at),
        ))
        .execute(tx.conn)?;
    note_presence(tx, user.id)?;
    let detail = json!({ "kind": device.kind, "client": device.client });
    audit::record(tx, actor, "signed_in", Subject::User(user.id), detail)?;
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
    let (rules, now) = (archive.config.staff, archive.db.now());
    let row = sessions::table
        .find(&id)
        .filter(sessions::kind.eq(kind))
        .filter(sessions::expires_at.gt(now));
    let row = row.inner_join(users::table).select((
        User::as_select(),
        sessions::used_at,
        sessions::vouched,
    ));
    let found =
        archive.db.read(|tx| Ok(row.first::<(User, Moment, bool)>(tx.conn).optional()?))?;
    let Some((user, used_at, vouched)) =
        found.filter(|(user, used_at, _)| !is_idle(rules, user, kind, *used_at, now))
    else {
        return Ok(None);
    };
    // Noting every use would make each page a write.
    let is_timed = user.role.is_staff() && kind == SessionKind::Browser;
    if now >= used_at.plus(if is_timed { MINUTE / 2 } else { HOUR }) {
        notes::leave(archive, &SessionUse { id: id.clone(), user: user.id, at: now.0 })?;
    }
    let is_bound = user.role.is_staff() && !vouched;
    Ok(Some(Session {
        owes_password: is_bound && rules.strong_passwords && user.weak_password,
        owes_second_factor: is_bound && rules.second_factor && !user.has_second_factor,
        id,
        user,
    }))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SessionUse {
    id: String,
    user: UserId,
    at: i64,
}

impl Note for SessionUse {
    const FOLDER: &'static str = "sessions";

    fn name(&self) -> Result<String> {
        Ok(format!("{} {}", self.id, self.at / MINUTE))
    }

    fn enter(&self, tx: &mut Tx) -> Result<()> {
        let row = sessions::table.find(&self.id).filter(sessions::used_at.lt(self.at));
        diesel::update(row).set(sessions::used_at.eq(self.at)).execute(tx.conn)?;
        note_presence(tx, self.user)
    }
}

impl Session {
    /// Its holder must first choose a stronger password or set up a second factor.
    pub fn owes(&self) -> bool {
        self.owes_password || self.owes_second_factor
    }
}

fn is_idle(
    rules: StaffRules,
    user: &User,
    kind: SessionKind,
    used_at: Moment,
    now: Moment,
) -> bool {
    let limit = i64::from(rules.idle_minutes) * MINUTE;
    user.role.is_staff() && kind == SessionKind::Browser && limit > 0 && now > used_at.plus(limit)
}

fn note_presence(tx: &mut Tx, user: UserId) -> Result<()> {
    diesel::update(users::table.find(user)).set(users::seen_at.eq(tx.now)).execute(tx.conn)?;
    Ok(())
}

/// Those that still work, the last used first.
pub fn list(archive: &Archive, user: &User) -> Result<Vec<Listed>> {
    use sessions::{created_at, expires_at, id, kind, label, used_at};
    archive.db.read(|tx| {
        let own =
            sessions::table.filter(sessions::user_id.eq(user.id)).filter(expires_at.gt(tx.now));
        let own = own.select((id, kind, label, created_at, used_at, expires_at));
        let mut all: Vec<Listed> = own.order(used_at.desc()).load(tx.conn)?;
        all.retain(|it| !is_idle(archive.config.staff, user, it.kind, it.used_at, tx.now));
        Ok(all)
    })
}

pub fn end(archive: &Archive, user: &User, id: &str) -> Result<()> {
    archive.db.write(|tx| {
        if diesel::delete(sessions::table.find(id).filter(sessions::user_id.eq(user.id)))
            .execute(tx.conn)?
            == 0
        {
            return Err(Error::not_found());
        }
        audit::record(tx, Some(user.id), "sessions_revoked", Subject::User(user.id), json!({}))
    })
}

pub fn make_token(
    archive: &Archive,
    session: &Session,
    name: &str,
    password: &str,
    client: &str,
) -> Result<Issued> {
    let user = &session.user;
    user.require_active()?;
    let mut checks = Checks::default();
    let label = checks.required_line("token_name", name, 60);
    checks.finish()?;
    password_hash::confirm_known(archive, user.id, "token_password", password)?;
    let device = Device { kind: SessionKind::Api, label, client: client.to_owned(), vouched: true };
    archive.db.write(|tx| {
        session.require_live(tx)?;
        start(archive, tx, user.clone(), &device, Some(user.id))
    })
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
        let (label, client) = ("phongdoc user token".to_owned(), String::new());
        start(
            archive,
            tx,
            user,
            &Device { kind: SessionKind::Api, label, client, vouched: true },
            None,
        )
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

pub fn revoke_all(tx: &mut Tx, user: UserId, keep: Option<&Session>) -> Result<usize> {
    let others = sessions::id.ne(keep.map_or("", |session| &session.id));
    Ok(diesel::delete(sessions::table.filter(sessions::user_id.eq(user)).filter(others))
        .execute(tx.conn)?)
}

pub fn delete_expired(tx: &mut Tx) -> Result<usize> {
    Ok(diesel::delete(sessions::table.filter(sessions::expires_at.le(tx.now))).execute(tx.conn)?)
}
