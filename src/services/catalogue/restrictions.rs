//! Staff change a record's access mode or withhold its description, with a reason. A record is
//! named by its code, because a hidden one cannot be found in any other way.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::access::{self, AccessRow};
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::requests::settle;

const MOST_LISTED: i64 = 100;

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default, extend("anyOf" = [{ "required": ["mode"] }, { "required": ["withheld"] }]))]
pub struct AccessChange {
    #[schemars(length(min = 1, max = 200))]
    pub code: String,
    /// What is left out stays as it is.
    pub mode: Option<Mode>,
    pub withheld: Option<bool>,
    /// With the mode "open": also opens what is conditional inside.
    #[serde(default)]
    pub inside: bool,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "AccessOutcome")]
pub struct Outcome {
    pub id: RecordId,
    /// May be stricter than was asked, by what the record inherits.
    pub access: Access,
}

/// Only the authority lifts "secret"; to an archivist such a record is unknown.
fn may_know(user: &User, lineage: &[AccessRow]) -> bool {
    user.role == Role::Authority || lineage.iter().all(|it| it.own().mode != Some(Mode::Secret))
}

/// The codes of the records that were withdrawn last, so that they can be brought back.
pub fn lately_withdrawn(tx: &mut Tx, user: &User) -> Result<Vec<String>> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut codes = Vec::new();
    for code in access::lately_withheld(tx, MOST_LISTED)? {
        let id = super::codes::id_of(tx, &code)?;
        codes.extend(may_know(user, &access::lineage(tx, &id)?).then_some(code));
    }
    Ok(codes)
}

pub fn change(archive: &Archive, user: &User, change: &AccessChange) -> Result<Outcome> {
    change_as_seen(archive, user, change, &Seen::default())
}

/// The version is the catalogue's revision, since the form does not know which code will be typed.
pub(crate) fn change_as_seen(
    archive: &Archive,
    user: &User,
    change: &AccessChange,
    seen: &Seen,
) -> Result<Outcome> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut checks = Checks::default();
    let code = checks.required_line("code", &change.code, 200);
    checks.ensure(change.mode.is_some() || change.withheld.is_some(), "mode", "no_change");
    let reason = checks.paragraph("reason", &change.reason, 1000);
    let reason = checks.required("reason", reason);
    checks.finish()?;

    archive.db.write(|tx| {
        let id = super::codes::id_of(tx, &code)?;
        let lineage = access::lineage(tx, &id)?;
        let before = lineage.first().filter(|_| may_know(user, &lineage));
        let before = before.ok_or_else(|| Error::refused(Kind::NotFound, "no_such_code"))?.own();

        let opens_inside = change.inside && change.mode == Some(Mode::Open);
        if seen.is_given()
            && access::has_changed(tx, &id, opens_inside, seen.0.parse().unwrap_or(-1))?
        {
            return Err(optimistic_lock::stale());
        }
        let opened = if opens_inside { access::open_inside(tx, &id)? } else { 0 };
        let changed = access::restrict(tx, &id, change.mode, change.withheld)?;
        settle::settle_for_records(tx, &changed)?;
        let detail = json!({
            "from": { "mode": before.mode, "withheld": before.withheld },
            "to": { "mode": change.mode, "withheld": change.withheld },
            "opened_inside": opened,
            "reason": reason,
        });
        audit::record(tx, Some(user.id), "access_changed", Subject::Record(&id), detail)?;
        let access =
            access::lineage(tx, &id)?.first().map_or(Access::Hidden, |standing| standing.access);
        Ok(Outcome { id: id.clone(), access })
    })
}
