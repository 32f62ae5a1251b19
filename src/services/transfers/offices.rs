//! The offices that may transfer records, and whose accounts speak for each. The authority keeps both.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Office, require_enabled};
use crate::domain::access::Level;
use crate::domain::ids::{OfficeId, UserId};
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::{office_members, offices};
use crate::infra::error::{Error, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::{self, User};
use crate::services::catalogue::{self, codes};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "OfficeMember")]
pub struct Member {
    pub name: String,
    pub login: String,
}

#[derive(Serialize, JsonSchema)]
pub struct StaffedOffice {
    #[serde(flatten)]
    pub office: Office,
    pub members: Vec<Member>,
}

#[derive(Serialize, JsonSchema)]
pub struct Offices {
    pub offices: Vec<StaffedOffice>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct OfficeForm {
    /// An office of this code is changed.
    #[schemars(length(min = 1, max = 30))]
    pub office_code: String,
    #[schemars(length(min = 1, max = 200))]
    pub office_name: String,
    /// Without it, the office's code.
    #[schemars(length(max = 200))]
    pub fonds_code: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Membership {
    /// The e-mail address or the telephone number of a reader's account.
    pub login: String,
    pub removed: bool,
}

pub fn list(tx: &mut Tx, config: &Config, user: &User) -> Result<Offices> {
    require_enabled(config).and_then(|()| user.require(&[Role::Archivist, Role::Authority]))?;
    let mut all = Vec::new();
    for office in offices::table.order(offices::code).load::<Office>(tx.conn)? {
        let ids = office_members::table
            .filter(office_members::office_id.eq(office.id))
            .select(office_members::user_id);
        let ids: Vec<UserId> = ids.order(office_members::user_id).load(tx.conn)?;
        let member = |id| {
            accounts::get(tx, id)
                .map(|it| Some(Member { login: it.email.or(it.phone)?, name: it.name }))
        };
        all.push(StaffedOffice {
            office,
            members: ids
                .into_iter()
                .map(member)
                .filter_map(Result::transpose)
                .collect::<Result<_>>()?,
        });
    }
    Ok(Offices { offices: all })
}

pub fn save(archive: &Archive, authority: &User, form: &OfficeForm) -> Result<Office> {
    require_enabled(&archive.config).and_then(|()| authority.require(&[Role::Authority]))?;
    let mut checks = Checks::default();
    let code = checks.required_line("office_code", &form.office_code, 30).to_uppercase();
    checks.ensure(
        code.chars().all(|it| it.is_alphanumeric() || ".-".contains(it)),
        "office_code",
        "plain_code",
    );
    let name = checks.required_line("office_name", &form.office_name, 200);
    let fonds = checks.line("fonds_code", &form.fonds_code, 200).unwrap_or_else(|| code.clone());
    checks.finish()?;
    archive.db.write(|tx| {
        let id = codes::id_of(tx, &fonds)?;
        if catalogue::find_all(tx, [&id])?.values().any(|it| it.level != Level::Fonds) {
            return Err(Error::invalid_field("fonds_code", "no_fonds"));
        }
        let (own, row) = (
            offices::table.filter(offices::code.eq(&code)),
            (offices::name.eq(&name), offices::fonds_code.eq(&fonds)),
        );
        if diesel::update(own).set(row).execute(tx.conn)? == 0 {
            diesel::insert_into(offices::table)
                .values((offices::code.eq(&code), row))
                .execute(tx.conn)?;
        }
        audit::record(
            tx,
            Some(authority.id),
            "office_saved",
            Subject::Archive,
            json!({ "code": code }),
        )?;
        Ok(own.first(tx.conn)?)
    })
}

/// An account speaks for one office at most.
pub fn change_member(
    archive: &Archive,
    authority: &User,
    id: OfficeId,
    form: &Membership,
) -> Result<()> {
    require_enabled(&archive.config).and_then(|()| authority.require(&[Role::Authority]))?;
    archive.db.write(|tx| {
        let office: Office =
            offices::table.find(id).first(tx.conn).optional()?.ok_or_else(Error::not_found)?;
        let user = accounts::find_by_login(tx, &form.login)?
            .filter(|it| form.removed || (it.role == Role::Reader && it.is_active()));
        let user = user.ok_or_else(|| Error::invalid_field("login", "no_issued_reader"))?;
        let held = office_members::table.find(user.id);
        if held.filter(office_members::office_id.ne(id)).count().get_result::<i64>(tx.conn)? > 0 {
            return Err(Error::invalid_field("login", "other_office"));
        }
        diesel::delete(held).execute(tx.conn)?;
        if !form.removed {
            let row = (office_members::user_id.eq(user.id), office_members::office_id.eq(id));
            diesel::insert_into(office_members::table).values(row).execute(tx.conn)?;
        }
        let action = if form.removed { "office_member_removed" } else { "office_member_added" };
        audit::record(
            tx,
            Some(authority.id),
            action,
            Subject::User(user.id),
            json!({ "code": office.code }),
        )
    })
}
