//! The only ways between a disposal's states, and who may take each.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{Disposal, DisposalState, Party, moved_on};
use crate::domain::ids::DisposalId;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Lifecycle;
use crate::infra::db::Tx;
use crate::infra::db::schema::{disposal_reviewers as reviewers, disposals};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::{self, User};
use crate::services::notifications;
use crate::services::steps::{self, Next, StepForm};

struct Way {
    next: Next,
    from: &'static [DisposalState],
    by: Party,
}

const WAYS: &[Way] = {
    use DisposalState::*;
    use Party::*;
    const fn way(
        step: &'static str,
        from: &'static [DisposalState],
        by: Party,
        needs: &'static [&'static str],
    ) -> Way {
        Way { next: Next { step, needs }, from, by }
    }
    /// Of minutes or a letter that an archivist records.
    const ON_PAPER: &[&str] = &["number", "signer", "note"];
    &[
        way("disposal_proposed", &[Listed], Archivist, &["note"]),
        way("disposal_opinion", &[WithCouncil], Council, &["note"]),
        way("disposal_reviewed", &[WithCouncil], Archivist, ON_PAPER),
        way("disposal_appraised", &[InAppraisal], Appraiser, &["note"]),
        way("disposal_appraised", &[InAppraisal], Archivist, ON_PAPER),
        way("disposal_decided", &[ToDecide], Authority, &["number"]),
        way("disposal_begun", &[Decided], Archivist, &[]),
        way("disposal_returned", &[InAppraisal], Appraiser, &["note"]),
        way("disposal_returned", &[WithCouncil, InAppraisal, ToDecide], Authority, &["note"]),
        way("disposal_cancelled", &[Listed], Archivist, &["note"]),
        way(
            "disposal_cancelled",
            &[Listed, WithCouncil, InAppraisal, ToDecide, Decided],
            Authority,
            &["note"],
        ),
    ]
};

/// Art. 49: an office's own archive has a council, and may need no appraisal. Art. 50: a historical
/// archive has no council, and always an appraisal.
fn after(step: &str, from: DisposalState, rules: Lifecycle) -> (DisposalState, &'static [Party]) {
    match step {
        "disposal_proposed" if rules.current_archive => {
            (DisposalState::WithCouncil, &[Party::Authority, Party::Council])
        }
        "disposal_reviewed" if !rules.appraisal => (DisposalState::ToDecide, &[Party::Authority]),
        "disposal_proposed" | "disposal_reviewed" => {
            (DisposalState::InAppraisal, &[Party::Authority, Party::Appraiser])
        }
        "disposal_appraised" => (DisposalState::ToDecide, &[Party::Authority]),
        "disposal_decided" => (DisposalState::Decided, &[Party::Archivist, Party::Authority]),
        "disposal_begun" => (DisposalState::Destroying, &[]),
        "disposal_returned" => (DisposalState::Listed, &[Party::Archivist]),
        "disposal_cancelled" => (DisposalState::Cancelled, &[Party::Archivist]),
        _ => (from, &[Party::Archivist]),
    }
}

pub(super) fn next(tx: &Tx, disposal: &Disposal, parties: &[Party]) -> Vec<Next> {
    let is_waiting = disposal.destroy_from.is_some_and(|it| tx.now < it);
    let own =
        WAYS.iter().filter(|way| parties.contains(&way.by) && way.from.contains(&disposal.state));
    let mut all: Vec<Next> =
        own.map(|way| way.next).filter(|it| it.step != "disposal_begun" || !is_waiting).collect();
    all.dedup_by_key(|it| it.step);
    all
}

pub fn take(
    archive: &Archive,
    user: &User,
    id: DisposalId,
    form: &StepForm,
    seen: &Seen,
) -> Result<()> {
    let rules = archive.config.lifecycle;
    archive.db.write(|tx| {
        let (disposal, parties) = Disposal::open(tx, &archive.config, user, id)?;
        let named = || WAYS.iter().filter(|way| way.next.step == form.step);
        named().next().ok_or_else(|| Error::invalid_field("step", "choice"))?;
        named().find(|way| parties.contains(&way.by)).ok_or_else(Error::forbidden)?;
        let way = named()
            .find(|way| parties.contains(&way.by) && way.from.contains(&disposal.state))
            .ok_or_else(moved_on)?;
        let (step, entry) = (way.next.step, form.entry(way.next.needs)?);
        let ((state, tells), history) =
            (after(step, disposal.state, rules), steps::of(tx, &disposal.code)?);
        if state != disposal.state {
            seen.require(|| Ok(disposal.version()))?;
        }
        // Roles can change, so the people are compared.
        let other = match state {
            DisposalState::Decided => Some("disposal_proposed"),
            DisposalState::ToDecide if way.by == Party::Appraiser => Some("disposal_proposed"),
            DisposalState::Destroying => Some("disposal_decided"),
            _ => None,
        };
        if other
            .and_then(|it| steps::last(&history, it))
            .is_some_and(|it| it.actor == Some(user.id))
        {
            return Err(Error::refused(Kind::Conflict, "needs_another_person"));
        } else if !matches!(state, DisposalState::Listed | DisposalState::Cancelled)
            && disposal.listed(tx)?.is_empty()
        {
            return Err(Error::refused(Kind::Conflict, "empty_disposal"));
        }
        match (state, disposal.destroy_from) {
            (DisposalState::Decided, _) => {
                let from = tx.now.end_of_day_after(rules.waiting_days.get().into()).plus(1);
                diesel::update(disposals::table.find(id))
                    .set(disposals::destroy_from.eq(from))
                    .execute(tx.conn)?;
            }
            (DisposalState::Destroying, Some(from)) if tx.now >= from => {
                queue::add(tx, JobKind::Destroy, id.0, tx.now)?
            }
            (DisposalState::Destroying, from) => {
                return Err(Error::refused(Kind::Conflict, "waiting_period")
                    .with("date", from.map(|it| it.date()).unwrap_or_default()));
            }
            _ => {}
        }
        if state != disposal.state {
            disposal.move_to(tx, state)?;
        }
        steps::record(tx, Some(user.id), &disposal.code, step, &entry)?;
        disposal.tell(tx, tells, step)
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Appointment {
    /// The e-mail address or the telephone number of any issued account.
    pub login: String,
    /// Otherwise a member of the council.
    pub appraiser: bool,
    pub removed: bool,
}

/// Art. 49.2, 49.5, 50.2: from now on they see this list.
pub fn appoint(
    archive: &Archive,
    authority: &User,
    id: DisposalId,
    form: &Appointment,
) -> Result<()> {
    archive.db.write(|tx| {
        let (disposal, _) = Disposal::open(tx, &archive.config, authority, id)?;
        authority.require(&[Role::Authority])?;
        let user = accounts::find_by_login(tx, &form.login)?
            .filter(|it| form.removed || (it.is_active() && it.id != authority.id));
        let user = user.ok_or_else(|| Error::invalid_field("login", "no_reviewer"))?;
        diesel::delete(reviewers::table.find((id, user.id))).execute(tx.conn)?;
        if !form.removed {
            (disposal.state < DisposalState::ToDecide).then_some(()).ok_or_else(moved_on)?;
            let row = (
                reviewers::disposal_id.eq(id),
                reviewers::user_id.eq(user.id),
                reviewers::is_appraiser.eq(form.appraiser),
            );
            diesel::insert_into(reviewers::table).values(row).execute(tx.conn)?;
            notifications::send(tx, user.recipient(), &disposal.news("disposal_reviewer_added"))?;
        }
        let action =
            if form.removed { "disposal_reviewer_removed" } else { "disposal_reviewer_added" };
        audit::record(
            tx,
            Some(authority.id),
            action,
            Subject::User(user.id),
            json!({ "code": disposal.code }),
        )
    })
}
