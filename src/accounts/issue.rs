//! Accounts come into force: by an archivist's decision, or by the operator's command.

use diesel::prelude::*;
use serde::Deserialize;
use serde_json::json;

use super::links::{self, Purpose};
use super::{User, passwords, register};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::db::schema::users;
use crate::db::{Listing, Paging, Tx, counters};
use crate::domain::ids::UserId;
use crate::domain::named_enum;
use crate::domain::people::{AccountState, IdentityKind, Role};
use crate::domain::time::DAY;
use crate::error::{Error, Kind, Result};
use crate::i18n::Language;
use crate::notices::{self, Matter};
use crate::validate::Checks;

const FIRST_LINK_LIFE: i64 = 7 * DAY;

named_enum! {
    Verdict {
        Approve = "approve",
        Refuse = "refuse",
    }
}

#[derive(Debug, Deserialize)]
pub struct Decision {
    pub decision: Verdict,
    #[serde(default)]
    pub reason: String,
}

#[derive(Debug)]
pub struct NewAccount<'a> {
    pub role: Role,
    pub email: &'a str,
    pub name: &'a str,
    pub id_number: Option<&'a str>,
    pub password: Option<&'a str>,
}

/// The registrations that wait for an archivist, by due date.
pub fn waiting(tx: &mut Tx, archivist: &User, paging: Paging) -> Result<Listing<User>> {
    archivist.require(&[Role::Archivist])?;
    let waiting = users::table.filter(users::state.eq(AccountState::Waiting));
    let page =
        waiting.order((users::due_at, users::id)).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: waiting.count().get_result(tx.conn)?,
        entries: page.select(User::as_select()).load(tx.conn)?,
    })
}

/// `DG` is for độc giả, a reader; `CB` for cán bộ, staff.
fn activate(tx: &mut Tx, id: UserId, role: Role) -> Result<()> {
    let prefix = if role == Role::Reader { "DG" } else { "CB" };
    let number = format!("{prefix}{:06}", counters::next(tx, prefix)?);
    diesel::update(users::table.find(id))
        .set((users::state.eq(AccountState::Active), users::number.eq(number)))
        .execute(tx.conn)?;
    Ok(())
}

pub fn decide(
    archive: &Archive,
    archivist: &User,
    id: UserId,
    decision: &Decision,
) -> Result<User> {
    archivist.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let reason = checks.paragraph("reason", &decision.reason, 1000);
    checks.ensure(reason.is_some() || decision.decision == Verdict::Approve, "reason", "required");
    checks.finish()?;
    archive.db.write(|tx| {
        let user = super::get(tx, id)?;
        if user.state != AccountState::Waiting {
            return Err(Error::refused(Kind::Conflict, "account_not_waiting"));
        }
        let matter = match decision.decision {
            Verdict::Approve => activate(tx, id, user.role).map(|()| Matter::AccountIssued)?,
            Verdict::Refuse => {
                diesel::update(users::table.find(id))
                    .set(users::state.eq(AccountState::Refused))
                    .execute(tx.conn)?;
                Matter::AccountRefused { reason: reason.clone().unwrap_or_default() }
            }
        };
        notices::send(tx, user.recipient(), &matter)?;
        let detail = json!({ "decision": decision.decision, "reason": reason });
        audit::record(tx, Some(archivist.id), "account_decided", Subject::User(id), detail)?;
        super::get(tx, id)
    })
}

/// Makes an active account. Without a password, also returns the path of a link that sets one.
pub fn add(archive: &Archive, new: &NewAccount) -> Result<(User, Option<String>)> {
    let mut checks = Checks::default();
    let name = checks.required_line("name", new.name, 120);
    let email = register::checked_email(&mut checks, new.email);
    let email = checks.required("email", email);
    let identity = new.id_number.map(|typed| {
        let kind = if typed.chars().any(char::is_alphabetic) {
            IdentityKind::Other
        } else {
            IdentityKind::Citizen
        };
        (kind, register::checked_identity(&mut checks, kind, typed))
    });
    new.password.inspect(|password| passwords::check_new(&mut checks, password));
    checks.finish()?;

    let hash = new.password.map(passwords::hash).transpose()?;
    let (id_kind, id_number) = identity.unzip();
    archive.db.write(|tx| {
        if register::release_login(tx, &email)?.is_some() {
            return Err(Error::invalid_field("email", "taken"));
        }
        let id: UserId = diesel::insert_into(users::table)
            .values((
                users::login.eq(&email),
                users::role.eq(new.role),
                users::state.eq(AccountState::Waiting),
                users::name.eq(&name),
                users::email.eq(&email),
                users::id_kind.eq(id_kind),
                users::id_number.eq(&id_number),
                users::language.eq(Language::Vietnamese),
                users::password_hash.eq(&hash),
                users::created_at.eq(tx.now),
            ))
            .returning(users::id)
            .get_result(tx.conn)?;
        activate(tx, id, new.role)?;
        audit::record(tx, None, "account_added", Subject::User(id), json!({ "role": new.role }))?;
        let link = hash.is_none().then(|| password_link(tx, id)).transpose()?;
        Ok((super::get(tx, id)?, link))
    })
}

fn password_link(tx: &mut Tx, id: UserId) -> Result<String> {
    Ok(Purpose::SetPassword.path(&links::create(tx, id, Purpose::SetPassword, FIRST_LINK_LIFE)?))
}

/// For the operator, when someone who has no e-mail address has forgotten their password.
pub fn new_password_link(archive: &Archive, login: &str) -> Result<String> {
    archive.db.write(|tx| {
        let user = super::named(tx, login)?;
        user.require_active()?;
        audit::record(tx, None, "reset_asked", Subject::User(user.id), json!({}))?;
        password_link(tx, user.id)
    })
}
