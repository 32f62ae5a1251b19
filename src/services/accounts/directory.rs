//! Lists of people, for those who look after them.

use diesel::prelude::*;

use super::User;
use crate::domain::ids::UserId;
use crate::domain::people::Role;
use crate::domain::vietnamese::folded_words;
use crate::infra::db::schema::users;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Result};

/// By account number, address, telephone number or words of the name; the newest first.
pub fn readers(
    tx: &mut Tx,
    archivist: &User,
    typed: &str,
    paging: Paging,
) -> Result<Listing<User>> {
    archivist.require(&[Role::Archivist])?;
    let typed: String = typed.chars().take(254).collect();
    let (login, words) = (super::normal_login(&typed), folded_words(&typed));
    let is_named = users::login
        .eq(&login)
        .or(users::phone.eq(&login))
        // Release 0.1.0 stored `84987654321` as it was typed.
        .or(users::phone
            .eq(login.strip_prefix('0').map_or(login.clone(), |rest| format!("84{rest}"))))
        .or(users::number.eq(login.to_uppercase()))
        .or(users::folded_name.like(format!("%{}%", words.join("%"))));
    let found = users::table
        .filter(users::role.eq(Role::Reader))
        .filter(users::number.is_not_null())
        .filter(is_named);
    let page = found.clone().order(users::id.desc()).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: found.count().get_result(tx.conn)?,
        entries: page.select(User::as_select()).load(tx.conn)?,
    })
}

pub fn reader(tx: &mut Tx, archivist: &User, id: UserId) -> Result<User> {
    archivist.require(&[Role::Archivist])?;
    Some(super::get(tx, id)?).filter(|user| user.role == Role::Reader).ok_or_else(Error::not_found)
}

pub fn staff(tx: &mut Tx, admin: &User) -> Result<Vec<User>> {
    admin.require(&[Role::Admin])?;
    let staff = users::table.filter(users::role.eq_any(Role::STAFF));
    Ok(staff.order(users::id).select(User::as_select()).load(tx.conn)?)
}

pub fn has_admin(tx: &mut Tx) -> Result<bool> {
    Ok(users::table.filter(users::role.eq(Role::Admin)).count().get_result::<i64>(tx.conn)? > 0)
}
