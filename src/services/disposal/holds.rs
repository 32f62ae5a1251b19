//! A hold keeps a record from destruction, as while a dispute or an inspection runs.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::require_enabled;
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::holds;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{self, Record, codes};

#[derive(Serialize, JsonSchema)]
pub struct Hold {
    pub record: Record,
    pub reason: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct HoldChange {
    #[schemars(length(min = 1, max = 200))]
    pub code: String,
    pub held: bool,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

pub(super) fn list(tx: &mut Tx) -> Result<Vec<Hold>> {
    let rows: Vec<(RecordId, String)> =
        holds::table.select((holds::record_id, holds::reason)).load(tx.conn)?;
    let mut records = catalogue::find_all(tx, rows.iter().map(|it| &it.0))?;
    let mut all: Vec<Hold> = rows
        .into_iter()
        .filter_map(|(id, reason)| Some(Hold { record: records.remove(&id)?, reason }))
        .collect();
    all.sort_by(|a, b| a.record.code.cmp(&b.record.code));
    Ok(all)
}

/// Only the authority changes a hold of its own.
pub fn change(archive: &Archive, user: &User, form: &HoldChange) -> Result<()> {
    require_enabled(&archive.config)
        .and_then(|()| user.require(&[Role::Archivist, Role::Authority]))?;
    let mut checks = Checks::default();
    let code = checks.required_line("code", &form.code, 200);
    let reason = checks.paragraph("reason", &form.reason, 1000);
    let (reason, is_authority) = (checks.required("reason", reason), user.role == Role::Authority);
    checks.finish()?;
    archive.db.write(|tx| {
        let id = codes::id_of(tx, &code)?;
        catalogue::find_all(tx, [&id])?
            .get(&id)
            .ok_or_else(|| Error::invalid_field("code", "no_such_record"))?;
        match holds::table.find(&id).select(holds::by_authority).first(tx.conn).optional()? {
            Some(true) if !is_authority => {
                return Err(Error::refused(Kind::Conflict, "hold_of_authority"));
            }
            None if !form.held => return Err(Error::invalid_field("code", "not_held")),
            _ => diesel::delete(holds::table.find(&id)).execute(tx.conn)?,
        };
        if form.held {
            let row = (
                holds::record_id.eq(&id),
                holds::reason.eq(&reason),
                holds::by_authority.eq(is_authority),
            );
            diesel::insert_into(holds::table).values(row).execute(tx.conn)?;
        }
        let action = if form.held { "hold_placed" } else { "hold_lifted" };
        audit::record(tx, Some(user.id), action, Subject::Record(&id), json!({ "reason": reason }))
    })
}
