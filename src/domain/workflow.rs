//! The life of one requested document (art. 35-36): its states and the only ways between them.

use super::access::Access;
use super::named_enum;
use super::time::Moment;

named_enum! {
    ItemState {
        /// With the archivist.
        Pending = "pending",
        /// With the authority.
        Referred = "referred",
        /// Approved, with a fee to pay.
        Approved = "approved",
        /// The reader may read it.
        Active = "active",
        /// A paper copy that waits to be collected or posted.
        Ready = "ready",
        /// Used in the archive's own reading room, or handed over on paper.
        Served = "served",
        Refused = "refused",
        Cancelled = "cancelled",
        /// The period ended before the fee was paid.
        Lapsed = "lapsed",
        Expired = "expired",
    }
}

named_enum! {
    Action {
        Approve = "approve",
        Refuse = "refuse",
        Refer = "refer",
        Cancel = "cancel",
        Open = "open",
        Prepare = "prepare",
        Serve = "serve",
        End = "end",
        /// The period ended before the portal had made what was paid for.
        Reopen = "reopen",
    }
}

/// How someone stands to a request. Its owner is only ever its owner, whatever their role: nobody
/// decides their own request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Owner,
    Archivist,
    Authority,
    /// The portal itself, acting on a payment or on the time.
    Portal,
}

struct Transition {
    from: ItemState,
    action: Action,
    by: Party,
    /// The access that the document must have, if that matters.
    only: Option<Access>,
    to: ItemState,
}

const TRANSITIONS: &[Transition] = {
    use Access::{Conditional, Open};
    use ItemState::*;
    use Party::*;
    const fn row(
        from: ItemState,
        action: Action,
        by: Party,
        only: Option<Access>,
        to: ItemState,
    ) -> Transition {
        Transition { from, action, by, only, to }
    }
    &[
        row(Pending, Action::Approve, Archivist, Some(Open), Approved),
        row(Pending, Action::Refuse, Archivist, Some(Open), Refused),
        row(Pending, Action::Refer, Archivist, Some(Conditional), Referred),
        // An approval by an archivist, of a document that has since become conditional.
        row(Approved, Action::Refer, Archivist, Some(Conditional), Referred),
        row(Active, Action::Refer, Archivist, Some(Conditional), Referred),
        row(Ready, Action::Refer, Archivist, Some(Conditional), Referred),
        row(Referred, Action::Approve, Authority, None, Approved),
        row(Referred, Action::Refuse, Authority, None, Refused),
        row(Pending, Action::Cancel, Owner, None, Cancelled),
        row(Referred, Action::Cancel, Owner, None, Cancelled),
        row(Approved, Action::Cancel, Owner, None, Cancelled),
        row(Approved, Action::Open, Portal, None, Active),
        row(Active, Action::Prepare, Archivist, None, Ready),
        row(Ready, Action::Serve, Archivist, None, Served),
        row(Active, Action::Serve, Archivist, None, Served),
        row(Approved, Action::End, Portal, None, Lapsed),
        row(Expired, Action::Reopen, Portal, None, Pending),
        row(Active, Action::End, Portal, None, Expired),
    ]
};

/// Why an action is not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransitionError {
    /// It is not for this party to do.
    NotYours,
    /// The item is past, or not yet at, the point where it can be done.
    WrongState,
    /// Only the authority approves or refuses a conditional document.
    NeedsAuthority,
    /// An open document is not referred.
    NotConditional,
}

#[doc(hidden)]
pub use TransitionError as Denial;

impl ItemState {
    pub fn after(self, action: Action, by: Party, access: Access) -> Result<Self, TransitionError> {
        let rows = || TRANSITIONS.iter().filter(|row| row.action == action);
        match rows().find(|row| row.from == self && row.by == by) {
            Some(row) if row.only.is_none_or(|only| only == access) => Ok(row.to),
            Some(_) if action == Action::Refer => Err(TransitionError::NotConditional),
            Some(_) => Err(TransitionError::NeedsAuthority),
            None if rows().any(|row| row.from == self) || !rows().any(|row| row.by == by) => {
                Err(TransitionError::NotYours)
            }
            None => Err(TransitionError::WrongState),
        }
    }

    /// The state at `now`, whether or not the end of the period has been written down yet.
    pub fn at(self, now: Moment, last_second: Option<Moment>) -> Self {
        match last_second {
            Some(last) if now > last => {
                self.after(Action::End, Party::Portal, Access::Open).unwrap_or(self)
            }
            _ => self,
        }
    }

    /// What a running item becomes when staff end it before its time.
    pub(crate) fn revoked(self) -> Option<Self> {
        match self {
            Self::Approved => Some(Self::Lapsed),
            Self::Active | Self::Ready => Some(Self::Expired),
            _ => None,
        }
    }

    /// Paid for or free, now or earlier.
    pub const OPENED: [Self; 4] = [Self::Active, Self::Ready, Self::Served, Self::Expired];
    /// Approved, and not yet at an end.
    pub const RUNNING: [Self; 3] = [Self::Approved, Self::Active, Self::Ready];

    /// Approved, but the record has since been closed to that approval.
    pub fn is_suspended(self, access: Access, by_authority: bool) -> bool {
        Self::RUNNING.contains(&self) && !access.honours_approval(by_authority)
    }

    /// Whether an item in this state gives the use of a record that now has this access.
    pub fn grants(self, access: Access, by_authority: bool) -> bool {
        matches!(self, Self::Active | Self::Ready) && access.honours_approval(by_authority)
    }

    /// Who has to decide an item in this state.
    pub fn decider(self) -> Option<Party> {
        TRANSITIONS
            .iter()
            .find(|row| row.from == self && row.action == Action::Approve)
            .map(|row| row.by)
    }
}
