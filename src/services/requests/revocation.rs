//! Staff end grants before their time.

use std::collections::BTreeMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Item, Request, RequestKind, renewal, settle};
use crate::domain::copies::CopyType;
use crate::domain::ids::{ItemId, RequestId};
use crate::domain::people::Role;
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, loans, visits};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::notifications::News;

#[derive(Deserialize, JsonSchema)]
pub struct GrantRevocation {
    #[schemars(length(min = 1))]
    pub items: Vec<ItemId>,
    /// The reader is told it.
    #[serde(default)]
    #[schemars(!default, length(min = 1, max = 1000))]
    pub reason: String,
}

/// Whether its reader has read it, online or in the reading room. Downloads are known elsewhere.
fn was_read(tx: &mut Tx, request: &Request, item: &Item) -> Result<bool> {
    let own = visits::table.filter(visits::request_id.eq(request.id)).select(visits::id);
    let unit = item.record.dossier_id().unwrap_or(&item.record.id);
    let lent = loans::table.filter(loans::visit_id.eq_any(own).and(loans::record_id.eq(unit)));
    let sittings = audit::about(tx, Subject::Request(request.id), &["read"])?;
    Ok(request.kind == RequestKind::Read
        && (sittings.iter().any(|it| it.detail.contains(&item.record.id.0))
            || lent.count().get_result::<i64>(tx.conn)? > 0))
}

/// What was paid for something that the reader has not used is due for a refund. Copies that were
/// downloaded stay valid until they are revoked by their codes. A renewal that was granted ends too.
pub fn revoke(archive: &Archive, user: &User, code: &str, form: &GrantRevocation) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, user, &[Role::Archivist, Role::Authority], code)?;
        let mut checks = Checks::default();
        let reason = checks.paragraph("reason", &form.reason, 1000);
        let reason = checks.required("reason", reason);
        checks.finish()?;
        let mut related = BTreeMap::<RequestId, Vec<ItemId>>::new();
        for item in request.pick(tx, &form.items)? {
            for (other, id) in renewal::related(tx, &request, &item.record.id)? {
                related.entry(other).or_default().push(id);
            }
        }
        end(tx, user, &request, &form.items, &reason)?;
        for (other, ids) in related {
            let other = Request::get(tx, other)?;
            let granted =
                other.pick(tx, &ids)?.into_iter().filter(|it| it.state.revoked().is_some());
            let ids: Vec<ItemId> = granted.map(|it| it.id).collect();
            if !ids.is_empty() {
                end(tx, user, &other, &ids, &reason)?;
            }
        }
        Ok(())
    })
}

fn end(tx: &mut Tx, user: &User, request: &Request, ids: &[ItemId], reason: &str) -> Result<()> {
    for item in request.pick(tx, ids)? {
        let wrong =
            || Error::refused(Kind::Conflict, "wrong_state").with("title", &item.record.title);
        let state = item.state.revoked().ok_or_else(wrong)?;
        let ended = (
            items::state.eq(state),
            items::expires_at.eq(tx.now.plus(-1)),
            items::reason.eq(reason),
            items::revoked.eq(true),
            items::blocked.eq(state == ItemState::Expired && !was_read(tx, request, &item)?),
        );
        diesel::update(items::table.find(item.id)).set(ended).execute(tx.conn)?;
        if request.kind == RequestKind::Read {
            queue::add(tx, JobKind::DeleteReadingCopy, item.id.0, tx.now.deletion_time())?;
        }
        // A DIP that holds it is made again for the other documents.
        if let Some(round) = item.round_id.filter(|_| item.copy_type == Some(CopyType::Dip)) {
            queue::add(tx, JobKind::MakeCopies, round.0, tx.now)?;
        }
    }
    request.log(tx, Some(user.id), "grant_revoked", ids)?;
    settle::settle(tx, request)?;
    request.tell_reader(tx, News::GrantRevoked, ids)
}
