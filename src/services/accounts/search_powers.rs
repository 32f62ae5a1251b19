//! The archivists whom the authority lets search conditional text for the person of a request.

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::User;
use crate::domain::ids::UserId;
use crate::domain::people::{AccountState, Role};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{search_powers, users};
use crate::infra::error::{Error, Result};

#[derive(Serialize, JsonSchema)]
pub struct Searcher {
    pub user: UserId,
    pub name: String,
    pub empowered: bool,
}

#[derive(Deserialize, JsonSchema)]
pub struct PowerChange {
    /// An archivist.
    pub user: UserId,
    pub empowered: bool,
}

pub fn has(tx: &mut Tx, user: &User) -> Result<bool> {
    Ok(user.require(&[Role::Archivist]).is_ok()
        && select(exists(search_powers::table.find(user.id))).get_result(tx.conn)?)
}

/// All active archivists.
pub fn list(tx: &mut Tx, viewer: &User) -> Result<Vec<Searcher>> {
    viewer.require(&[Role::Archivist, Role::Authority])?;
    let empowered: Vec<UserId> =
        search_powers::table.select(search_powers::user_id).load(tx.conn)?;
    let staff = users::table
        .filter(users::state.eq(AccountState::Active))
        .filter(users::role.eq(Role::Archivist));
    let staff: Vec<(UserId, String)> =
        staff.order(users::id).select((users::id, users::name)).load(tx.conn)?;
    Ok(staff
        .into_iter()
        .map(|(user, name)| Searcher { empowered: empowered.contains(&user), user, name })
        .collect())
}

/// A power does not outlast a suspension or a change of role.
pub(super) fn end(tx: &mut Tx, user: UserId) -> Result<()> {
    Ok(diesel::delete(search_powers::table.find(user)).execute(tx.conn).map(drop)?)
}

pub fn change(archive: &Archive, authority: &User, form: &PowerChange) -> Result<()> {
    authority.require(&[Role::Authority])?;
    archive.db.write(|tx| {
        if list(tx, authority)?.iter().all(|it| it.user != form.user) {
            return Err(Error::not_found());
        }
        end(tx, form.user)?;
        if form.empowered {
            let row =
                (search_powers::user_id.eq(form.user), search_powers::given_by.eq(authority.id));
            diesel::insert_into(search_powers::table).values(row).execute(tx.conn)?;
        }
        let action = if form.empowered { "search_power_given" } else { "search_power_ended" };
        audit::record(tx, Some(authority.id), action, Subject::User(form.user), json!({}))
    })
}
