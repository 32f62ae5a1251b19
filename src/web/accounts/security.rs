//! One's second factor, sessions and tokens.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formats::qr::Qr;
use crate::infra::error::Result;
use crate::services::accounts::oidc;
use crate::services::accounts::second_factor::{self, Offer};
use crate::services::accounts::sessions::{self, Issued, Listed, Session};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, SignedIn};
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::{Path, SessionId};
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "accounts/security.html")]
struct Security<'a> {
    page: Page<'a>,
    session: &'a Session,
    offer: Option<(Offer, Qr)>,
    codes_left: i64,
    is_linked: bool,
    sessions: Vec<Listed>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct SecurityState {
    offer: Option<Offer>,
    recovery_codes_left: i64,
    sessions: Vec<Listed>,
    current: String,
}

pub fn show(call: &Call, SignedIn(session): SignedIn) -> Result<Reply<Json<SecurityState>>> {
    let (archive, user) = (call.archive(), &session.user);
    // A form that is shown again keeps the secret that the authenticator already has.
    let offer = || second_factor::offer(archive, user, call.form.get("secret"));
    let state = SecurityState {
        offer: (!user.has_second_factor).then(offer).transpose()?,
        recovery_codes_left: call.read(|tx| second_factor::recovery_codes_left(tx, user))?,
        sessions: sessions::list(archive, user)?,
        current: session.id.clone(),
    };
    call.reply(
        state,
        |SecurityState { offer, recovery_codes_left: codes_left, sessions, .. }| {
            let offer = offer.map(|offer| Qr::new(&offer.uri).map(|qr| (offer, qr))).transpose()?;
            Reply::html(&Security {
                page: Page::new(call)?,
                session: &session,
                offer,
                codes_left,
                is_linked: match &archive.config.oidc {
                    Some(provider) => call.read(|tx| oidc::is_linked(tx, provider, user))?,
                    None => false,
                },
                sessions,
            })
        },
    )
}

/// What is shown this once.
#[derive(Template)]
#[template(path = "accounts/secrets.html")]
struct Secrets<'a> {
    page: Page<'a>,
    kind: &'static str,
    secrets: Vec<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct BothFactors {
    otp: String,
    otp_password: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct OfferedSecret {
    secret: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct RecoveryCodes {
    recovery_codes: Vec<String>,
}

pub fn turn_on(
    call: &Call,
    SignedIn(session): SignedIn,
    Input(proof): Input<BothFactors>,
    Input(OfferedSecret { secret }): Input<OfferedSecret>,
) -> Result<Reply<Json<RecoveryCodes>>> {
    let recovery_codes =
        second_factor::turn_on(call.archive(), &session, &secret, &proof.otp, &proof.otp_password)?;
    call.reply(RecoveryCodes { recovery_codes }, |RecoveryCodes { recovery_codes: secrets }| {
        Reply::html(&Secrets { page: Page::new(call)?, kind: "recovery", secrets })
    })
}

pub fn turn_off(
    call: &Call,
    user: SignedIn,
    Input(proof): Input<BothFactors>,
) -> Result<Reply<Empty>> {
    second_factor::turn_off(call.archive(), &user, &proof.otp, &proof.otp_password)?;
    Ok(call.done("/account/security", "saved"))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct NewToken {
    #[schemars(length(min = 1, max = 60))]
    token_name: String,
    token_password: String,
}

pub fn make_token(
    call: &Call,
    Active(session): Active,
    Input(new): Input<NewToken>,
) -> Result<Reply<Json<Issued>>> {
    let issued = sessions::make_token(
        call.archive(),
        &session,
        &new.token_name,
        &new.token_password,
        &call.client,
    )?;
    call.created(issued, |issued| {
        Reply::html(&Secrets { page: Page::new(call)?, kind: "token", secrets: vec![issued.token] })
    })
}

pub fn end_session(call: &Call, user: SignedIn, Path(id): Path<SessionId>) -> Result<Reply<Empty>> {
    sessions::end(call.archive(), &user, &id)?;
    Ok(call.done("/account/security", "session_ended"))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct ProviderPassword {
    provider_password: String,
}

/// The content security policy lets no form lead to another site, so a link does.
#[derive(Template)]
#[template(path = "accounts/provider.html")]
struct ToProvider<'a> {
    page: Page<'a>,
    address: String,
}

pub(crate) fn link_provider(
    call: &Call,
    Active(session): Active,
    Input(form): Input<ProviderPassword>,
) -> Result<Reply> {
    let caller = (call.visitor.as_str(), call.client.as_str());
    let address = oidc::start_linking(call.archive(), &session, caller, &form.provider_password)?;
    Reply::html(&ToProvider { page: Page::new(call)?, address })
}

pub(crate) fn unlink_provider(
    call: &Call,
    Active(session): Active,
    Input(form): Input<ProviderPassword>,
) -> Result<Reply> {
    oidc::unlink(call.archive(), &session, &form.provider_password)?;
    Ok(Reply::done("/account/security", "provider_unlinked"))
}
