//! A reader registers (art. 35.2) and confirms their e-mail address.

use diesel::prelude::*;
use serde::Deserialize;
use serde_json::json;

use super::links::{self, Purpose};
use super::sessions::{self, Issued, SessionKind};
use super::throttle::{self, Limit};
use super::{User, passwords};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::db::Tx;
use crate::db::schema::users;
use crate::domain::codes;
use crate::domain::ids::UserId;
use crate::domain::people::{AccountState, IdentityKind, Role};
use crate::domain::time::DAY;
use crate::error::{Error, Result};
use crate::i18n::{Language, Text};
use crate::notices::{self, Matter};
use crate::validate::Checks;

const CONFIRMATION_LIFE: i64 = 3 * DAY;
/// Art. 35.2: the archive issues an account within one working day.
const WORKING_DAYS_TO_ISSUE: u8 = 1;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Registration {
    pub name: String,
    /// `citizen` when left out.
    pub id_kind: Option<IdentityKind>,
    pub id_number: String,
    pub email: String,
    pub phone: String,
    pub workplace: String,
    pub priority: String,
    pub note: String,
    pub password: String,
    pub consent: bool,
}

pub fn consent_text(archive_name: &str, language: Language) -> Text {
    language.text("register-consent").with("archive", archive_name)
}

pub(super) fn mail_limit(login: &str) -> Limit {
    Limit::new(3, format_args!("mail to {login}"))
}

pub(super) fn client_limit(client: &str) -> Limit {
    Limit::new(30, format_args!("mail asked by {client}"))
}

pub(super) fn checked_email(checks: &mut Checks, typed: &str) -> Option<String> {
    let email = checks.line("email", typed, 254)?.to_lowercase();
    checks.ensure(crate::mail::is_address(&email), "email", "email");
    Some(email)
}

pub(super) fn checked_identity(checks: &mut Checks, kind: IdentityKind, typed: &str) -> String {
    let number = checks.required_line("id_number", typed, 40);
    if kind == IdentityKind::Other {
        return number;
    }
    let digits = number.replace([' ', '.', '-'], "");
    checks.ensure(
        digits.len() == 12 && digits.bytes().all(|byte| byte.is_ascii_digit()),
        "id_number",
        "citizen_id",
    );
    digits
}

/// Returns the state of the new account. An address that already has one gets the same answer as
/// any other, and its owner gets a mail.
pub fn register(
    archive: &Archive,
    form: &Registration,
    language: Language,
    client: &str,
) -> Result<AccountState> {
    let mut checks = Checks::default();
    let name = checks.required_line("name", &form.name, 120);
    let id_kind = form.id_kind.unwrap_or(IdentityKind::Citizen);
    let id_number = checked_identity(&mut checks, id_kind, &form.id_number);
    let email = checked_email(&mut checks, &form.email);
    let typed_phone = checks.line("phone", &form.phone, 40);
    let phone = typed_phone.as_deref().and_then(super::normal_phone);
    checks.ensure(phone.is_some() == typed_phone.is_some(), "phone", "phone");
    checks.ensure(email.is_some() || typed_phone.is_some(), "email", "no_contact");
    passwords::check_new(&mut checks, &form.password);
    let workplace = checks.line("workplace", &form.workplace, 200);
    let priority = checks.code("priority", &form.priority, codes::PRIORITY);
    let note = checks.paragraph("note", &form.note, 1000);
    checks.ensure(form.consent, "consent", "consent");
    checks.finish()?;

    let login = email.clone().or_else(|| phone.clone()).unwrap_or_default();
    archive.db.write(|tx| throttle::admit(tx, &[&mail_limit(&login), &client_limit(client)]))?;
    let hash = passwords::hash(&form.password)?;
    archive.db.write(|tx| {
        if let Some(holder) = release_login(tx, &login)? {
            if email.is_none() {
                return Err(Error::invalid_field("phone", "taken"));
            }
            notices::send(tx, holder.recipient(), &Matter::AlreadyRegistered)?;
            return Ok(AccountState::Unconfirmed);
        }
        let id: UserId = diesel::insert_into(users::table)
            .values((
                users::login.eq(&login),
                users::role.eq(Role::Reader),
                users::state.eq(AccountState::Unconfirmed),
                users::name.eq(&name),
                users::email.eq(&email),
                users::phone.eq(&phone),
                users::id_kind.eq(id_kind),
                users::id_number.eq(&id_number),
                users::workplace.eq(&workplace),
                users::priority.eq(&priority),
                users::note.eq(&note),
                users::language.eq(language),
                users::password_hash.eq(&hash),
                users::consented_at.eq(tx.now),
                users::consent_text.eq(consent_text(&archive.config.name, language).to_string()),
                users::created_at.eq(tx.now),
            ))
            .returning(users::id)
            .get_result(tx.conn)?;
        audit::record(tx, Some(id), "registered", Subject::User(id), json!({}))?;
        if email.is_none() {
            return hand_to_archivists(tx, id).map(|()| AccountState::Waiting);
        }
        let user = super::get(tx, id)?;
        send_confirmation(tx, &user).map(|()| AccountState::Unconfirmed)
    })
}

/// Frees a login from an account that was never confirmed or was refused. Any other holder keeps
/// it, and is returned.
pub(super) fn release_login(tx: &mut Tx, login: &str) -> Result<Option<User>> {
    match super::find_by_login(tx, login)? {
        Some(old) if matches!(old.state, AccountState::Unconfirmed | AccountState::Refused) => {
            diesel::update(users::table.find(old.id))
                .set((users::login.eq(None::<String>), users::state.eq(AccountState::Replaced)))
                .execute(tx.conn)?;
            links::spend_all(tx, old.id)?;
            sessions::revoke_all(tx, old.id, None)?;
            audit::record(tx, None, "registration_replaced", Subject::User(old.id), json!({}))
                .map(|()| None)
        }
        holder => Ok(holder),
    }
}

pub(super) fn send_confirmation(tx: &mut Tx, user: &User) -> Result<()> {
    let token = links::create(tx, user.id, Purpose::ConfirmEmail, CONFIRMATION_LIFE)?;
    notices::send(tx, user.recipient(), &Matter::ConfirmEmail { token })
}

fn hand_to_archivists(tx: &mut Tx, id: UserId) -> Result<()> {
    let due_at = tx.now.end_of_working_day_after(WORKING_DAYS_TO_ISSUE);
    diesel::update(users::table.find(id))
        .set((users::state.eq(AccountState::Waiting), users::due_at.eq(due_at)))
        .execute(tx.conn)?;
    super::notify_role(tx, Role::Archivist, id, &Matter::AccountWaiting)
}

/// Asks for the password as well as the link. Otherwise a stranger could register under someone's
/// address, and keep the account once its owner had clicked.
pub fn confirm(
    archive: &Archive,
    token: &str,
    password: &str,
    kind: SessionKind,
) -> Result<Issued> {
    let user = archive.db.read(|tx| links::holder(tx, token, Purpose::ConfirmEmail))?;
    passwords::confirm_known(archive, user.id, "password", password)?;
    archive.db.write(|tx| {
        let id = links::holder(tx, token, Purpose::ConfirmEmail)?.id;
        links::spend_all(tx, id)?;
        hand_to_archivists(tx, id)?;
        audit::record(tx, Some(id), "email_confirmed", Subject::User(id), json!({}))?;
        let user = super::get(tx, id)?;
        sessions::start(archive, tx, user, kind, Some(id))
    })
}
