//! Readers and staff: registration, issue of accounts, passwords and sessions.

pub mod administration;
pub(crate) mod counter;
pub mod directory;
pub mod issue;
pub(crate) mod known_devices;
pub mod links;
pub mod oidc;
pub(crate) mod password_hash;
pub mod passwords;
pub mod personal_data;
pub mod profile;
pub mod registration;
pub(crate) mod search_powers;
pub mod second_factor;
pub mod sessions;
pub mod sign_in;
pub mod throttle;
pub(crate) mod vacancies;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::domain::ids::UserId;
use crate::domain::people::{AccountState, IdentityKind, Role};
use crate::domain::time::Moment;
use crate::domain::vietnamese;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::users;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::infra::secrets::{Keys, Sealed};
use crate::services::notifications::{self, AccountNews, NotificationKind, Recipient};

/// Stands in for a provider's subject once the link is removed, so that no address links it again.
const UNLINKED: &str = "unlinked ";

#[derive(Clone, Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = users)]
pub struct User {
    pub id: UserId,
    /// Given when the account is issued, and burnt into the pages that its holder sees.
    pub number: Option<String>,
    pub role: Role,
    pub state: AccountState,
    pub name: String,
    pub email: Option<String>,
    pub phone: Option<String>,
    pub id_kind: Option<IdentityKind>,
    /// See [`identity`](Self::identity).
    #[serde(skip)]
    id_number: Option<Sealed>,
    pub workplace: Option<String>,
    pub priority: Option<String>,
    pub note: Option<String>,
    pub language: Language,
    pub consented_at: Option<Moment>,
    pub created_at: Moment,
    pub due_at: Option<Moment>,
    #[diesel(select_expression = users::totp_secret.is_not_null())]
    #[diesel(select_expression_type = diesel::dsl::IsNotNull<users::totp_secret>)]
    pub has_second_factor: bool,
    #[serde(skip)]
    pub weak_password: bool,
    pub locked_until: Option<Moment>,
    #[serde(skip)]
    pub seen_at: Option<Moment>,
    /// They are calling from the reading room. False when loaded; the server sets it for each call.
    #[serde(skip)]
    #[diesel(select_expression = users::id.is_null())]
    #[diesel(select_expression_type = diesel::dsl::IsNull<users::id>)]
    pub(crate) is_on_premises: bool,
}

/// An account with its identity number, for someone who may see that.
#[derive(Serialize, JsonSchema)]
pub struct Person<'a> {
    #[serde(flatten)]
    pub user: &'a User,
    pub id_number: Option<String>,
}

impl User {
    /// Only its holder and those who decide see an identity number.
    pub fn identity(&self, keys: &Keys, viewer: &Self) -> Result<Option<String>> {
        let may_see = viewer.id == self.id || (viewer.is_active() && viewer.role.has_desk());
        self.id_number.as_ref().filter(|_| may_see).map(|number| keys.reveal(number)).transpose()
    }

    pub fn shown_to(&self, keys: &Keys, viewer: &Self) -> Result<Person<'_>> {
        Ok(Person { user: self, id_number: self.identity(keys, viewer)? })
    }

    /// Of what a form for correcting the account shows. The number is sealed anew with each correction.
    pub(crate) fn version(&self) -> String {
        let extras = (&self.workplace, &self.priority, &self.note);
        crate::infra::optimistic_lock::of(&(
            &self.name,
            &self.email,
            &self.phone,
            self.id_kind,
            format!("{:?}", self.id_number),
            extras,
            self.role,
            self.state,
        ))
    }

    pub fn is_locked(&self, now: Moment) -> bool {
        self.locked_until.is_some_and(|until| now < until)
    }

    pub fn tell(&self, tx: &mut Tx, event: AccountNews, reason: &str) -> Result<()> {
        notifications::send(
            tx,
            self.recipient(),
            &NotificationKind::Account { event, reason: reason.to_owned() },
        )
    }

    pub fn is_active(&self) -> bool {
        self.state == AccountState::Active
    }

    /// Art. 32.4: any use of records needs an issued account.
    pub fn require_active(&self) -> Result<()> {
        if self.is_active() {
            Ok(())
        } else {
            Err(Error::refused(Kind::Forbidden, "account_not_issued"))
        }
    }

    pub fn require(&self, roles: &[Role]) -> Result<()> {
        if self.is_active() && roles.contains(&self.role) {
            Ok(())
        } else {
            Err(Error::forbidden())
        }
    }

    pub fn recipient(&self) -> Recipient {
        Recipient { id: self.id, has_email: self.email.is_some() }
    }
}

pub fn get(tx: &mut Tx, id: UserId) -> Result<User> {
    users::table
        .find(id)
        .select(User::as_select())
        .first(tx.conn)
        .optional()?
        .ok_or_else(Error::not_found)
}

/// Finds an account by its e-mail address, its number or, if it has no address, its telephone.
pub fn find_by_login(tx: &mut Tx, typed: &str) -> Result<Option<User>> {
    let login = normal_login(typed);
    // Release 0.1.0 stored `84987654321` as it was typed, perhaps beside `0987654321`.
    let as_typed = login
        .strip_prefix('0')
        .filter(|_| normal_phone(typed).is_some())
        .map(|rest| format!("84{rest}"));
    let logins = users::login
        .eq_any([Some(login.clone()), as_typed.clone()].into_iter().flatten().collect::<Vec<_>>());
    let found = users::table.filter(logins.or(users::number.eq(login.to_uppercase())));
    let found: Vec<(Option<String>, User)> =
        found.select((users::login, User::as_select())).load(tx.conn)?;
    let has_country = typed.trim_start().starts_with("84");
    Ok(found
        .into_iter()
        .min_by_key(|(own, _)| (*own == as_typed) != has_country)
        .map(|(_, user)| user))
}

/// For the command line, where it is no secret who has an account.
pub fn named(tx: &mut Tx, login: &str) -> Result<User> {
    find_by_login(tx, login)?
        .ok_or_else(|| Error::refused(Kind::NotFound, "no_such_account").with("login", login))
}

fn normal_login(typed: &str) -> String {
    normal_phone(typed).unwrap_or_else(|| vietnamese::tidy(typed).to_lowercase())
}

/// Digits only, with Vietnam's `+84`, `0084` or `84` as `0`.
fn normal_phone(typed: &str) -> Option<String> {
    let compact: String = vietnamese::tidy(typed)
        .chars()
        .filter(|c| !matches!(c, ' ' | '.' | '-' | '(' | ')'))
        .collect();
    // Nine digits that start with 84 are a number of the network 084, typed without its zero.
    let number = compact
        .strip_prefix("+84")
        .or(compact.strip_prefix("0084"))
        .or(compact.strip_prefix("84").filter(|rest| matches!(rest.len(), 9..=11)))
        .map_or(compact.clone(), |rest| format!("0{}", rest.trim_start_matches('0')));
    let digits = number.strip_prefix('+').unwrap_or(&number);
    (matches!(digits.len(), 9..=15) && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some(number)
}

/// Tells everyone who holds a role, except the person whom the matter is about. If that leaves
/// nobody, admins are told.
pub fn notify_role(
    tx: &mut Tx,
    role: Role,
    except: impl Into<Option<UserId>>,
    matter: &NotificationKind,
) -> Result<()> {
    let staff =
        users::table.filter(users::state.eq(AccountState::Active)).filter(users::role.eq(role));
    let (staff, except): (Vec<User>, _) =
        (staff.select(User::as_select()).load(tx.conn)?, except.into());
    let staff: Vec<&User> = staff.iter().filter(|user| Some(user.id) != except).collect();
    if staff.is_empty() && role != Role::Admin {
        return vacancies::report_daily(tx, role);
    }
    staff.iter().try_for_each(|user| notifications::send(tx, user.recipient(), matter))
}

/// Sets the language of a person's mail.
pub fn set_language(archive: &Archive, user: &User, language: Language) -> Result<()> {
    archive.db.write(|tx| {
        diesel::update(users::table.find(user.id))
            .set(users::language.eq(language))
            .execute(tx.conn)?;
        audit::record(
            tx,
            Some(user.id),
            "language_set",
            Subject::User(user.id),
            json!({ "language": language }),
        )
    })
}

/// What the identity provider knows this account by.
fn held_subject(tx: &mut Tx, user: UserId) -> Result<Option<String>> {
    Ok(users::table.find(user).select(users::oidc_subject).first(tx.conn)?)
}
