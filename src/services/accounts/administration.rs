//! Staff suspend and restore accounts, change roles, and remove a second factor that was lost.

use diesel::prelude::*;
use serde_json::json;

use super::{User, known_devices, links, second_factor, sessions, vacancies};
use crate::domain::ids::UserId;
use crate::domain::named_enum;
use crate::domain::people::{AccountState, Role};
use crate::domain::time::{DAY, Moment};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::StaffRules;
use crate::infra::db::Tx;
use crate::infra::db::schema::users;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::validate::Checks;
use crate::services::notifications::AccountNews;

named_enum! {
    Measure {
        Suspend = "suspend",
        /// Also ends a lock.
        Restore = "restore",
        SetRole = "set_role",
        RemoveSecondFactor = "remove_second_factor",
    }
}

pub struct AccountChange<'a> {
    pub measure: Measure,
    pub role: Option<Role>,
    pub reason: &'a str,
}

/// Archivists look after readers and admins after staff; nobody after themselves.
pub fn change(archive: &Archive, actor: &User, id: UserId, change: &AccountChange) -> Result<User> {
    change_as_seen(archive, actor, id, change, &Seen::default())
}

pub(crate) fn change_as_seen(
    archive: &Archive,
    actor: &User,
    id: UserId,
    change: &AccountChange,
    seen: &Seen,
) -> Result<User> {
    actor.require(&[Role::Archivist, Role::Admin])?;
    archive.db.write(|tx| {
        let user = super::get(tx, id)?;
        // Two admins must not put each other out at the same moment.
        super::get(tx, actor.id)?.require(&[if user.role.is_staff() {
            Role::Admin
        } else {
            Role::Archivist
        }])?;
        if user.id == actor.id {
            return Err(Error::refused(Kind::Conflict, "own_account"));
        }
        seen.require(|| Ok(user.version()))?;
        apply(tx, &user, change, Some(actor.id))?;
        super::get(tx, id)
    })
}

/// For the operator, when no admin can sign in.
pub fn change_by_login(archive: &Archive, login: &str, measure: Measure) -> Result<()> {
    archive.db.write(|tx| {
        let user = super::named(tx, login)?;
        apply(tx, &user, &AccountChange { measure, role: None, reason: "" }, None)
    })
}

fn apply(tx: &mut Tx, user: &User, change: &AccountChange, actor: Option<UserId>) -> Result<()> {
    let mut checks = Checks::default();
    let reason = checks.line("reason", change.reason, 500).unwrap_or_default();
    let needs_reason = change.measure == Measure::Suspend && actor.is_some();
    checks.ensure(!needs_reason || !reason.is_empty(), "reason", "required");
    let role =
        change.role.filter(|role| role.is_staff() && user.role.is_staff() && *role != user.role);
    checks.ensure(role.is_some() || change.measure != Measure::SetRole, "role", "other_role");
    checks.finish()?;
    let is_possible = match change.measure {
        Measure::Suspend | Measure::SetRole => user.is_active(),
        Measure::Restore => {
            user.state == AccountState::Suspended || (user.is_active() && user.is_locked(tx.now))
        }
        Measure::RemoveSecondFactor => user.has_second_factor,
    };
    if !is_possible {
        return Err(Error::refused(Kind::Conflict, "account_moved_on"));
    }
    if change.measure != Measure::Restore {
        sessions::revoke_all(tx, user.id, None)?;
        links::spend_all(tx, user.id)?;
    }
    let row = diesel::update(users::table.find(user.id));
    let (changed, event) = match change.measure {
        Measure::RemoveSecondFactor => return second_factor::remove(tx, user, actor),
        Measure::Suspend => (
            row.set(users::state.eq(AccountState::Suspended)).execute(tx.conn),
            AccountNews::Suspended,
        ),
        Measure::SetRole => (
            row.set(users::role.eq(role.unwrap_or(user.role))).execute(tx.conn),
            AccountNews::RoleChanged,
        ),
        Measure::Restore => {
            known_devices::unlock(tx, user.id)?;
            let fresh = (
                users::state.eq(AccountState::Active),
                users::locked_until.eq(None::<Moment>),
                users::seen_at.eq(tx.now),
            );
            (row.set(fresh).execute(tx.conn), AccountNews::Restored)
        }
    };
    changed?;
    if change.measure != Measure::Restore {
        super::search_powers::end(tx, user.id)?;
    }
    let detail =
        json!({ "reason": reason, "role": role.filter(|_| change.measure == Measure::SetRole) });
    audit::record(tx, actor, event.as_str(), Subject::User(user.id), detail)?;
    if user.role.has_desk() && vacancies::holders(tx, user.role)? == 0 {
        vacancies::report(tx, user.role)?;
    }
    user.tell(tx, event, &reason)
}

/// The last admin stays, since nobody else could restore an account or be told of a vacancy.
pub fn suspend_dormant(tx: &mut Tx, rules: StaffRules) -> Result<()> {
    if rules.dormant_days == 0 {
        return Ok(());
    }
    let staff = users::table
        .filter(users::role.eq_any(Role::STAFF))
        .filter(users::state.eq(AccountState::Active));
    let dormant =
        staff.filter(users::seen_at.lt(tx.now.plus(-i64::from(rules.dormant_days) * DAY)));
    for user in dormant.order(users::seen_at).select(User::as_select()).load::<User>(tx.conn)? {
        if user.role == Role::Admin && vacancies::holders(tx, Role::Admin)? == 1 {
            continue;
        }
        let reason =
            user.language.text("dormant-reason").with("days", rules.dormant_days).to_string();
        apply(
            tx,
            &user,
            &AccountChange { measure: Measure::Suspend, role: None, reason: &reason },
            None,
        )?;
    }
    Ok(())
}
