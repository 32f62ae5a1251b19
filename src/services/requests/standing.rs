//! Approvals that are given in advance: the authority's for the open documents of a fonds, and a
//! unit's for what it submitted. What needs a person's judgement still goes to the desk.

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::decide::{self, Decider, ItemDecision, ItemVerdict, Round};
use super::trials::Trial;
use super::{Item, Request, RequestKind};
use crate::domain::access::{Access, Level};
use crate::domain::copies::CopyType;
use crate::domain::ids::{OfficeId, RecordId, RequestId, UserId};
use crate::domain::people::Role;
use crate::domain::time::{DAY, MAX_READING_DAYS, Moment};
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{
    files, items, office_members, redactions as stored, requests, standing_approvals, unit_access,
};
use crate::infra::error::{Error, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{self, Record, redactions};
use crate::services::copies::examine;

/// The pages of a larger order are tried in the background, and it is approved after that.
const PAGES_AT_ONCE: usize = 10;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct StandingChange {
    /// Of a fonds.
    #[schemars(length(min = 1, max = 200))]
    pub code: String,
    pub approved: bool,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

#[derive(Serialize, JsonSchema)]
pub struct StandingApprovals {
    pub fonds: Vec<Record>,
}

pub fn list(tx: &mut Tx, user: &User) -> Result<StandingApprovals> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let ids: Vec<RecordId> =
        standing_approvals::table.select(standing_approvals::fonds_id).load(tx.conn)?;
    let mut fonds: Vec<Record> = catalogue::find_all(tx, &ids)?.into_values().collect();
    fonds.sort_by(|a, b| a.code.cmp(&b.code));
    Ok(StandingApprovals { fonds })
}

/// It holds for requests that are sent from now on. Ending it takes back no approval.
pub fn change(archive: &Archive, authority: &User, form: &StandingChange) -> Result<()> {
    authority.require(&[Role::Authority])?;
    let mut checks = Checks::default();
    let code = checks.required_line("code", &form.code, 200);
    let reason = checks.paragraph("reason", &form.reason, 1000);
    let reason = checks.required("reason", reason);
    checks.finish()?;
    archive.db.write(|tx| {
        let id = catalogue::codes::id_of(tx, &code)?;
        if !catalogue::find_all(tx, [&id])?.values().any(|it| it.level == Level::Fonds) {
            return Err(Error::invalid_field("code", "no_fonds"));
        }
        diesel::delete(standing_approvals::table.find(&id)).execute(tx.conn)?;
        if form.approved {
            let last = requests::table.select(requests::id).order(requests::id.desc());
            let last = last.first(tx.conn).optional()?.unwrap_or(RequestId(0));
            let row = (
                standing_approvals::fonds_id.eq(&id),
                standing_approvals::given_by.eq(authority.id),
                standing_approvals::after_request.eq(last),
            );
            diesel::insert_into(standing_approvals::table).values(row).execute(tx.conn)?;
        }
        let action = if form.approved { "standing_given" } else { "standing_ended" };
        audit::record(
            tx,
            Some(authority.id),
            action,
            Subject::Record(&id),
            json!({ "reason": reason }),
        )
    })
}

/// Whether staff have ever refused, revoked, limited or redacted this document for this reader.
fn was_judged(tx: &mut Tx, reader: UserId, record: &RecordId) -> Result<bool> {
    let own = requests::table.filter(requests::reader_id.eq(reader));
    let earlier = items::table.filter(
        items::record_id.eq(record).and(items::request_id.eq_any(own.select(requests::id))),
    );
    let limited = earlier
        .filter(items::state.eq(ItemState::Refused).or(items::revoked).or(items::on_premises));
    let hashes = files::table.filter(files::record_id.eq(record)).select(files::sha256);
    let redacted = stored::table.filter(stored::sha256.eq_any(hashes));
    let redacted = redacted.filter(stored::request_id.eq_any(own.select(requests::id.nullable())));
    Ok(select(exists(limited)).get_result(tx.conn)?
        || select(exists(redacted)).get_result(tx.conn)?)
}

/// The items that no person has touched and that a standing approval covers, each with who gave it.
fn covered(tx: &mut Tx, id: RequestId) -> Result<(Request, Vec<(UserId, Item)>)> {
    let request = Request::get(tx, id)?;
    let given = standing_approvals::table.filter(standing_approvals::after_request.lt(id));
    let given = given.filter(standing_approvals::given_by.ne(request.reader_id));
    let given: Vec<(RecordId, UserId)> =
        given.select((standing_approvals::fonds_id, standing_approvals::given_by)).load(tx.conn)?;
    let mut found = Vec::new();
    if given.is_empty()
        || request.kind == RequestKind::Information
        || request.fee_may_fall()
        || request.claimed_by.is_some()
        || !audit::about(tx, Subject::Request(id), &["returned", "login_changed"])?.is_empty()
    {
        return Ok((request, found));
    }
    for item in request.items(tx)? {
        let Some((_, giver)) = given.iter().find(|(fonds, _)| *fonds == item.record.fonds_id)
        else {
            continue;
        };
        if item.round_id.is_none()
            && !item.on_site
            && item.check(Action::Approve, Party::Archivist).is_ok()
            && !redactions::awaits_review(tx, &item.record.id, Some(id))?
            && !was_judged(tx, request.reader_id, &item.record.id)?
        {
            found.push((*giver, item));
        }
    }
    Ok((request, found))
}

fn needs_trial(item: &Item) -> bool {
    item.record.pages > 0 && matches!(item.copy_type, Some(CopyType::Plain | CopyType::Certified))
}

/// Art. 19.1b: the items that the reader's own unit submitted and may still read without approval,
/// each with who accepted it and the end of that time. What staff have restricted since is not covered.
fn of_own_unit(tx: &mut Tx, request: &Request) -> Result<Vec<(UserId, Moment, Item)>> {
    let office = office_members::table.find(request.reader_id).select(office_members::office_id);
    let Some(office) = office
        .first::<OfficeId>(tx.conn)
        .optional()?
        .filter(|_| request.kind == RequestKind::Read && request.claimed_by.is_none())
    else {
        return Ok(Vec::new());
    };
    let mut found = Vec::new();
    for item in request
        .items(tx)?
        .into_iter()
        .filter(|it| it.state == ItemState::Pending && it.round_id.is_none() && !it.on_site)
    {
        let id = &item.record.id;
        let given = unit_access::table.find(id).filter(
            unit_access::office_id
                .eq(office)
                .and(unit_access::ends_at.gt(tx.now.end_of_day_after(0))),
        );
        let Some((giver, ends_at)) = given
            .select((unit_access::given_by, unit_access::ends_at))
            .first(tx.conn)
            .optional()?
        else {
            continue;
        };
        if !catalogue::access::is_as_delivered(tx, id)?
            || redactions::awaits_review(tx, id, Some(request.id))?
            || was_judged(tx, request.reader_id, id)?
        {
            continue;
        }
        found.push((giver, ends_at, item));
    }
    Ok(found)
}

fn apply_to_own_unit(archive: &Archive, id: RequestId) -> Result<()> {
    let find = |tx: &mut Tx| {
        Request::get(tx, id).and_then(|request| Ok((of_own_unit(tx, &request)?, request)))
    };
    if !archive.config.lifecycle.current_archive || archive.db.read(find)?.0.is_empty() {
        return Ok(());
    }
    archive.db.write(|tx| {
        let (mut items, request) = find(tx)?;
        let kind = |(giver, ends_at, item): &(UserId, Moment, Item)| {
            (*giver, *ends_at, item.record.access)
        };
        items.sort_by_key(kind);
        for same in items.chunk_by_mut(|a, b| kind(a) == kind(b)) {
            let Some((giver, ends_at, access)) = same.first().map(kind) else { continue };
            let mut decisions = Vec::new();
            for (.., item) in same {
                if access != Access::Open {
                    item.advance(tx, Action::Refer, Party::Archivist)?;
                }
                decisions.push(ItemDecision {
                    item: item.id,
                    decision: ItemVerdict::Approve,
                    reason: None,
                    pages: None,
                });
            }
            let party = if access == Access::Open { Party::Archivist } else { Party::Authority };
            let days = ((ends_at.0 - tx.now.0) / DAY).clamp(1, MAX_READING_DAYS);
            let decider = Decider { is_standing: true, ..Decider::of(giver, party) };
            decide::apply(
                tx,
                &decider,
                &request,
                &Round { decisions, days: Some(days), days_of_use: None },
            )?;
        }
        Ok(())
    })
}

/// A copy is approved only once its pages have been tried and found without a flaw.
pub fn apply(archive: &Archive, id: RequestId) -> Result<()> {
    if archive.db.read(|tx| covered(tx, id))?.1.is_empty() {
        return Ok(());
    }
    let can_sign = archive.signer().is_ok();
    archive.db.write(|tx| {
        let (request, mut items) = covered(tx, id)?;
        items.retain(|(_, it)| can_sign || !it.copy_type.is_some_and(CopyType::is_signed));
        items.sort_by_key(|(giver, _)| *giver);
        for same in items.chunk_by(|a, b| a.0 == b.0) {
            let mut decisions = Vec::new();
            for (_, item) in same {
                if !needs_trial(item) || Trial::of(tx, item)?.is_some_and(|it| it.is_clean()) {
                    decisions.push(ItemDecision {
                        item: item.id,
                        decision: ItemVerdict::Approve,
                        reason: None,
                        pages: None,
                    });
                }
            }
            if let Some((giver, _)) = same.first().filter(|_| !decisions.is_empty()) {
                let decider =
                    Decider { is_standing: true, ..Decider::of(*giver, Party::Archivist) };
                decide::apply(
                    tx,
                    &decider,
                    &request,
                    &Round { decisions, days: None, days_of_use: None },
                )?;
            }
        }
        Ok(())
    })
}

/// Right after a submission, so that its reader sees the fee on the next page.
pub(super) fn apply_at_once(archive: &Archive, id: RequestId) -> Result<()> {
    apply_to_own_unit(archive, id)?;
    let (request, items) = archive.db.read(|tx| covered(tx, id))?;
    if items.iter().any(|(_, item)| needs_trial(item)) {
        let all = archive.db.read(|tx| request.items(tx))?;
        if all.iter().map(|item| item.ordered_pages().len()).sum::<usize>() > PAGES_AT_ONCE {
            return Ok(());
        }
        examine::try_request(archive, id)?;
    }
    if items.is_empty() { Ok(()) } else { apply(archive, id) }
}
