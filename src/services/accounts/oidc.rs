//! Signing in through an OpenID Connect provider: the code flow with PKCE. It makes no account; it
//! finds one that its holder has linked, or else by an address that the provider has verified.

use std::time::Duration;

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use diesel::prelude::*;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use url::{Url, form_urlencoded};

use super::password_hash;
use super::sessions::{Device, Session};
use super::sign_in::{self, Step};
use super::throttle::{self, Limit};
use super::{UNLINKED, User, held_subject};
use crate::domain::time::MINUTE;
use crate::formats::http_client;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Oidc;
use crate::infra::db::Tx;
use crate::infra::db::schema::users;
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::secrets::{is_same, random_token};
use crate::services::notifications::AccountNews;

const CALLBACK: &str = "/login/oidc/callback";
/// Ends the first part of the state of an attempt to link.
const LINKING: &str = "-link";
const PATIENCE: Duration = Duration::from_secs(10);
const TIME_TO_RETURN: i64 = 10 * MINUTE;
const MAX_REPLY: u64 = 1 << 20;
const ALGORITHMS: [Algorithm; 3] = [Algorithm::RS256, Algorithm::PS256, Algorithm::ES256];

#[derive(Deserialize)]
struct Provider {
    issuer: String,
    authorization_endpoint: String,
    token_endpoint: String,
    jwks_uri: String,
}

#[derive(Deserialize)]
struct Claims {
    sub: String,
    nonce: String,
    email: Option<String>,
    /// Some providers write it as a string.
    #[serde(default)]
    email_verified: Value,
    /// Microsoft Entra ID has this in its place: the owner of the address's domain is verified.
    #[serde(default)]
    xms_edov: Value,
}

impl Claims {
    fn subject(&self, oidc: &Oidc) -> String {
        format!("{} {}", oidc.issuer, self.sub.replace('\0', ""))
    }
}

fn settings(archive: &Archive) -> Result<&Oidc> {
    archive.config.oidc.as_ref().ok_or_else(Error::not_found)
}

fn json_of<T: DeserializeOwned>(
    reply: Result<ureq::http::Response<ureq::Body>, ureq::Error>,
) -> Result<T> {
    let body = reply.and_then(|mut it| it.body_mut().with_config().limit(MAX_REPLY).read_to_vec());
    Ok(serde_json::from_slice(&body.during("reach the provider")?)?)
}

fn discover(oidc: &Oidc) -> Result<Provider> {
    let address = format!("{}/.well-known/openid-configuration", oidc.issuer.trim_end_matches('/'));
    let provider: Provider = json_of(http_client::agent(PATIENCE).get(address).call())?;
    let is_ours = provider.issuer.trim_end_matches('/') == oidc.issuer.trim_end_matches('/');
    let endpoints =
        [&provider.authorization_endpoint, &provider.token_endpoint, &provider.jwks_uri];
    if is_ours && endpoints.iter().all(|it| http_client::is_private_line(it)) {
        Ok(provider)
    } else {
        Err(Error::Failed("the provider names another issuer, or an address without TLS".into()))
    }
}

pub fn try_discovery(oidc: &Oidc) -> Result<()> {
    discover(oidc).map(drop)
}

/// The operator learns the cause, and the person that another way in remains.
fn failed(error: Error) -> Error {
    tracing::warn!(%error, "a sign-in by OpenID Connect failed");
    Error::refused(Kind::Conflict, "oidc_failed")
}

fn count_try(archive: &Archive, client: &str) -> Result<()> {
    archive.db.write(|tx| {
        throttle::admit(tx, &[&Limit::new(200, format_args!("provider for {client}"))]).map(drop)
    })
}

/// Binds an attempt to one browser. The nonce and the verifier follow from it, so nothing is stored.
fn state(archive: &Archive, visitor: &str, start: &str) -> String {
    format!("{start}.{}", archive.keys.derive("oidc state", &format!("{visitor} {start}")))
}

pub fn start(archive: &Archive, visitor: &str, client: &str) -> Result<String> {
    address(archive, visitor, client, "")
}

fn holder(visitor: &str, session: &Session) -> String {
    format!("{visitor} {}", session.id)
}

/// Where a signed-in person proves their account at the provider. It works for this session alone.
pub(crate) fn start_linking(
    archive: &Archive,
    session: &Session,
    (visitor, client): (&str, &str),
    password: &str,
) -> Result<String> {
    settings(archive)?;
    password_hash::confirm_known(archive, session.user.id, "provider_password", password)?;
    address(archive, &holder(visitor, session), client, LINKING)
}

fn address(archive: &Archive, visitor: &str, client: &str, purpose: &str) -> Result<String> {
    let oidc = settings(archive)?;
    count_try(archive, client)?;
    let provider = discover(oidc).map_err(failed)?;
    let state =
        state(archive, visitor, &format!("{}-{}{purpose}", archive.db.now().0, random_token()?));
    let challenge =
        BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(archive.keys.derive("oidc verifier", &state)));
    let parameters = [
        ("response_type", "code"),
        ("scope", "openid email"),
        ("client_id", &oidc.client_id),
        ("redirect_uri", &archive.config.link(CALLBACK)?),
        ("state", &state),
        ("nonce", &archive.keys.derive("oidc nonce", &state)),
        ("code_challenge", &challenge),
        ("code_challenge_method", "S256"),
    ];
    Ok(Url::parse_with_params(&provider.authorization_endpoint, parameters)
        .during("address the provider")?
        .into())
}

fn redeem(archive: &Archive, oidc: &Oidc, state: &str, code: &str) -> Result<Claims> {
    #[derive(Deserialize)]
    struct Tokens {
        id_token: String,
    }
    #[derive(Deserialize)]
    struct KeySet {
        keys: Vec<Value>,
    }

    let (provider, agent) = (discover(oidc)?, http_client::agent(PATIENCE));
    let client = [&oidc.client_id, &oidc.client_secret]
        .map(|it| form_urlencoded::byte_serialize(it.as_bytes()).collect::<String>());
    let request = agent
        .post(&provider.token_endpoint)
        .header("Authorization", format!("Basic {}", BASE64_STANDARD.encode(client.join(":"))));
    let Tokens { id_token } = json_of(request.send_form([
        ("grant_type", "authorization_code"),
        ("code", code),
        ("redirect_uri", &archive.config.link(CALLBACK)?),
        ("code_verifier", &archive.keys.derive("oidc verifier", state)),
    ]))?;
    let algorithm = jsonwebtoken::decode_header(&id_token).during("read the ID token")?.alg;
    let mut validation = Validation::new(algorithm);
    validation.set_issuer(&[&provider.issuer]);
    validation.set_audience(&[&oidc.client_id]);
    validation.set_required_spec_claims(&["exp", "iss", "aud"]);
    let KeySet { keys } = json_of(agent.get(&provider.jwks_uri).call())?;
    let keys = keys
        .into_iter()
        .filter_map(|key| DecodingKey::from_jwk(&serde_json::from_value::<Jwk>(key).ok()?).ok());
    let mut verified =
        keys.filter_map(|key| jsonwebtoken::decode::<Claims>(&id_token, &key, &validation).ok());
    let nonce = archive.keys.derive("oidc nonce", state);
    let token = verified
        .find(|token| ALGORITHMS.contains(&algorithm) && is_same(&nonce, &token.claims.nonce));
    token
        .map(|token| token.claims)
        .ok_or_else(|| Error::Failed("the ID token is not valid for this attempt".into()))
}

fn account(tx: &mut Tx, oidc: &Oidc, claims: &Claims) -> Result<Option<User>> {
    let subject = claims.subject(oidc);
    let linked = users::table.filter(users::oidc_subject.eq(&subject)).select(User::as_select());
    if let Some(user) = linked.first(tx.conn).optional()? {
        return Ok(Some(user));
    }
    let verified =
        if claims.email_verified.is_null() { &claims.xms_edov } else { &claims.email_verified };
    let is_verified = *verified == true || *verified == "true" || *verified == "1";
    let Some(email) =
        claims.email.as_deref().filter(|it| is_verified && crate::infra::mail::is_address(it))
    else {
        return Ok(None);
    };
    let Some(user) = super::find_by_login(tx, email)?.filter(User::is_active) else {
        return Ok(None);
    };
    // An address that the provider has given to someone else does not take the account with it.
    if is_linked(tx, oidc, &user)?
        || held_subject(tx, user.id)?.is_some_and(|it| it.starts_with(UNLINKED))
    {
        return Ok(None);
    }
    diesel::update(users::table.find(user.id))
        .set(users::oidc_subject.eq(subject))
        .execute(tx.conn)?;
    audit::record(tx, Some(user.id), "provider_linked", Subject::User(user.id), json!({}))?;
    Ok(Some(user))
}

pub(crate) fn is_linked(tx: &mut Tx, oidc: &Oidc, user: &User) -> Result<bool> {
    Ok(held_subject(tx, user.id)?
        .is_some_and(|held| held.starts_with(&format!("{} ", oidc.issuer))))
}

/// What the provider says of whoever has come back with this code.
fn claims_of(
    archive: &Archive,
    (visitor, client): (&str, &str),
    returned: &str,
    code: &str,
) -> Result<Claims> {
    let oidc = settings(archive)?;
    let start = returned.split('.').next().unwrap_or_default();
    let began = start.split('-').next().and_then(|time| time.parse::<i64>().ok());
    let is_recent =
        began.is_some_and(|began| archive.db.now().0.saturating_sub(began) <= TIME_TO_RETURN);
    if !is_same(&state(archive, visitor, start), returned) || !is_recent || code.is_empty() {
        return Err(Error::refused(Kind::Conflict, "oidc_failed"));
    }
    count_try(archive, client)?;
    redeem(archive, oidc, returned, code).map_err(failed)
}

pub(crate) fn is_linking(returned: &str) -> bool {
    returned.split('.').next().is_some_and(|start| start.ends_with(LINKING))
}

pub(crate) fn finish_linking(
    archive: &Archive,
    session: &Session,
    (visitor, client): (&str, &str),
    (returned, code): (&str, &str),
) -> Result<()> {
    let claims = claims_of(archive, (&holder(visitor, session), client), returned, code)?;
    let (subject, user) = (claims.subject(settings(archive)?), &session.user);
    archive.db.write(|tx| {
        session.require_live(tx)?;
        let others =
            users::table.filter(users::oidc_subject.eq(&subject)).filter(users::id.ne(user.id));
        if others.count().get_result::<i64>(tx.conn)? > 0 {
            return Err(Error::refused(Kind::Conflict, "provider_taken"));
        }
        diesel::update(users::table.find(user.id))
            .set(users::oidc_subject.eq(&subject))
            .execute(tx.conn)?;
        audit::record(tx, Some(user.id), "provider_linked", Subject::User(user.id), json!({}))?;
        user.tell(tx, AccountNews::ProviderLinked, "")
    })
}

/// Other sessions end too, since they may have come through the provider.
pub(crate) fn unlink(archive: &Archive, session: &Session, password: &str) -> Result<()> {
    let id = session.user.id;
    settings(archive)?;
    password_hash::confirm_known(archive, id, "provider_password", password)?;
    archive.db.write(|tx| {
        session.require_live(tx)?;
        diesel::update(users::table.find(id))
            .set(users::oidc_subject.eq(format!("{UNLINKED}{id}")))
            .execute(tx.conn)?;
        super::sessions::revoke_all(tx, id, Some(session))?;
        audit::record(tx, Some(id), "provider_unlinked", Subject::User(id), json!({}))
    })
}

pub fn finish(
    archive: &Archive,
    visitor: &str,
    returned: &str,
    code: &str,
    device: Device,
) -> Result<Step> {
    let oidc = settings(archive)?;
    let claims = claims_of(archive, (visitor, &device.client), returned, code)?;
    archive.db.write(|tx| {
        let user = account(tx, oidc, &claims)?.filter(|user| !user.is_locked(tx.now));
        let user = user.ok_or_else(|| Error::refused(Kind::Forbidden, "oidc_no_account"))?;
        sign_in::admit(archive, tx, user, &Device { vouched: oidc.has_second_factor, ..device })
    })
}
