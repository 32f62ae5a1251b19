//! Disposal (art. 48-50), the one place where an original is deleted. An archivist lists and proposes;
//! a council and an appraiser review; the authority decides; and after a waiting period an
//! archivist has the portal destroy. Each record is judged again at the moment of its destruction.

pub mod destruction;
mod eligibility;
pub mod holds;
pub mod lists;
pub mod papers;
pub mod procedure;
pub mod view;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::ids::{DisposalEntryId, DisposalId, RecordId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::{disposal_entries, disposal_reviewers, disposals};
use crate::infra::error::{Error, Kind, Result};
use crate::services::accounts::{self, User};
use crate::services::notifications::{self, NotificationKind};

named_enum! {
    DisposalState {
        /// Xem xét hủy.
        Listed = "listed",
        WithCouncil = "with_council",
        InAppraisal = "in_appraisal",
        ToDecide = "to_decide",
        /// The waiting period runs, or is over.
        Decided = "decided",
        Destroying = "destroying",
        Completed = "completed",
        Cancelled = "cancelled",
    }
}

named_enum! {
    EntryState {
        Listed = "listed",
        /// Staff took it off the list.
        Kept = "kept",
        Destroyed = "destroyed",
        /// Something barred its destruction when the time came.
        Spared = "spared",
    }
}

named_enum! {
    /// Why a record cannot be destroyed now.
    Bar {
        /// It is permanent, undated, or not yet past its retention.
        Retained = "retained",
        Linked = "linked",
        Held = "held",
        InUse = "in_use",
        /// The record that it duplicates would not outlast it.
        NoTwin = "no_twin",
        /// It is no longer what was listed, or holds something that nobody may see.
        Changed = "changed",
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Archivist,
    Authority,
    Council,
    Appraiser,
}

#[derive(Clone, Debug, Queryable, Serialize, JsonSchema)]
pub struct Disposal {
    pub id: DisposalId,
    pub code: String,
    pub state: DisposalState,
    pub created_at: Moment,
    /// The end of the waiting period.
    pub destroy_from: Option<Moment>,
    #[serde(skip)]
    revision: i64,
}

/// A record as it was listed.
#[derive(Clone, Queryable, Serialize, JsonSchema)]
#[schemars(rename = "DisposalEntry")]
pub struct Entry {
    pub id: DisposalEntryId,
    #[serde(skip)]
    _disposal: DisposalId,
    #[serde(skip)]
    pub record_id: RecordId,
    #[serde(skip)]
    pub twin_id: Option<RecordId>,
    pub code: String,
    pub title: String,
    pub retention: String,
    /// 0 for a single document.
    pub documents: i32,
    pub pages: i32,
    /// Where its paper original is, if it has one.
    pub paper: String,
    #[serde(skip)]
    fingerprint: String,
    pub state: EntryState,
    pub bar: Option<Bar>,
    pub note: String,
}

pub fn require_enabled(config: &Config) -> Result<()> {
    if config.lifecycle.disposal { Ok(()) } else { Err(Error::not_found()) }
}

/// Whether someone was asked to review a list.
pub fn is_reviewer(tx: &mut Tx, user: UserId) -> Result<bool> {
    Ok(disposal_reviewers::table
        .filter(disposal_reviewers::user_id.eq(user))
        .count()
        .get_result::<i64>(tx.conn)?
        > 0)
}

fn moved_on() -> Error {
    Error::refused(Kind::Conflict, "procedure_moved_on")
}

impl Disposal {
    fn get(tx: &mut Tx, id: DisposalId) -> Result<Self> {
        disposals::table.find(id).first(tx.conn).optional()?.ok_or_else(Error::not_found)
    }

    /// With all that this person is to it.
    fn open(
        tx: &mut Tx,
        config: &Config,
        user: &User,
        id: DisposalId,
    ) -> Result<(Self, Vec<Party>)> {
        require_enabled(config).and_then(|()| user.require_active())?;
        let asked = disposal_reviewers::table
            .find((id, user.id))
            .select(disposal_reviewers::is_appraiser)
            .first(tx.conn)
            .optional()?;
        let own = [(Role::Archivist, Party::Archivist), (Role::Authority, Party::Authority)]
            .into_iter()
            .find(|it| it.0 == user.role);
        let parties: Vec<Party> = own
            .map(|it| it.1)
            .into_iter()
            .chain(asked.map(|it| if it { Party::Appraiser } else { Party::Council }))
            .collect();
        if parties.is_empty() { Err(Error::not_found()) } else { Ok((Self::get(tx, id)?, parties)) }
    }

    fn listed(&self, tx: &mut Tx) -> Result<Vec<Entry>> {
        let own = disposal_entries::table.filter(disposal_entries::disposal_id.eq(self.id));
        Ok(own
            .filter(disposal_entries::state.eq(EntryState::Listed))
            .order(disposal_entries::id)
            .load(tx.conn)?)
    }

    pub fn version(&self) -> String {
        self.revision.to_string()
    }

    fn move_to(&self, tx: &mut Tx, state: DisposalState) -> Result<()> {
        let row = (disposals::state.eq(state), disposals::revision.eq(disposals::revision + 1));
        Ok(diesel::update(disposals::table.find(self.id)).set(row).execute(tx.conn).map(drop)?)
    }

    fn news(&self, step: &str) -> NotificationKind {
        NotificationKind::Procedure {
            code: self.code.clone(),
            step: step.to_owned(),
            path: format!("/disposals/{}", self.id),
        }
    }

    fn tell(&self, tx: &mut Tx, parties: &[Party], step: &str) -> Result<()> {
        for party in parties {
            match party {
                Party::Archivist => {
                    accounts::notify_role(tx, Role::Archivist, None, &self.news(step))?
                }
                Party::Authority => {
                    accounts::notify_role(tx, Role::Authority, None, &self.news(step))?
                }
                Party::Council | Party::Appraiser => {
                    let asked = disposal_reviewers::table
                        .filter(disposal_reviewers::disposal_id.eq(self.id));
                    let asked = asked
                        .filter(disposal_reviewers::is_appraiser.eq(*party == Party::Appraiser));
                    for id in asked.select(disposal_reviewers::user_id).load(tx.conn)? {
                        let to = accounts::get(tx, id)?.recipient();
                        notifications::send(tx, to, &self.news(step))?;
                    }
                }
            }
        }
        Ok(())
    }
}
