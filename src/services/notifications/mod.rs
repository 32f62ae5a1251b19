//! What people are told, in the portal and by mail. A notice holds facts; `correspondence` finds
//! the words when it is shown or sent.

pub mod mailbox;
pub(crate) mod sms;

use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{ItemId, NoticeId, RequestId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::db::schema::{notices, users};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::infra::queue::{self, JobKind};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum NotificationKind {
    /// By mail only, like the next three: they are about the address.
    ConfirmEmail {
        token: String,
    },
    ResetPassword {
        token: String,
    },
    /// Of an account that staff have made.
    Invited {
        token: String,
    },
    AlreadyRegistered,
    /// Something happened to the account that its holder should know of.
    Account {
        event: AccountNews,
        reason: String,
    },
    /// To archivists, like the next.
    PaymentUnmatched,
    PetitionWaiting,
    PasswordChanged,
    /// To admins, like the next three.
    KeyEnding,
    TrailChanged,
    FilesDamaged,
    BackupFailed,
    /// To admins: nobody can do this role's work.
    RoleVacant {
        role: Role,
    },
    /// By mail only, to the address that the account had.
    AddressChanged {
        former: String,
    },
    /// To the authority: the day of a secret record has come.
    SecretsDue,
    AccountWaiting,
    AccountIssued,
    AccountRefused {
        reason: String,
    },
    /// Names no record: by the time it is read, what was new may have been closed.
    NewMatches {
        name: String,
        query: String,
        since: i64,
    },
    /// Of a transfer or a disposal. `step` is an action of the audit trail.
    Procedure {
        code: String,
        step: String,
        path: String,
    },
    Request {
        request: RequestId,
        news: News,
        items: Vec<ItemId>,
    },
}

named_enum! {
    AccountNews {
        Locked = "locked",
        Suspended = "suspended",
        Restored = "restored",
        RoleChanged = "role_changed",
        SecondFactorOn = "second_factor_on",
        SecondFactorOff = "second_factor_off",
        LinkIssued = "link_issued",
        PetitionFiled = "petition_filed",
        Corrected = "corrected",
        PetitionRefused = "petition_refused",
        ProviderLinked = "provider_linked",
    }
}

named_enum! {
    /// What happened to a request.
    News {
        Received = "received",
        /// To archivists.
        Waiting = "waiting",
        /// To the authority.
        Referred = "referred",
        /// To archivists.
        ProofAdded = "proof_added",
        Decided = "decided",
        /// Something approved has since been closed.
        Restricted = "restricted",
        PriorityAccepted = "priority_accepted",
        PriorityRejected = "priority_rejected",
        Paid = "paid",
        /// Opened without a fee, because another request has the same document open.
        Covered = "covered",
        Cancelled = "cancelled",
        /// Digital copies, or a recording to play.
        Copied = "copied",
        /// To archivists.
        CopyFailed = "copy_failed",
        /// Back at the desk, because its period ended before it was made.
        Reopened = "reopened",
        Revoked = "revoked",
        /// A copy's source file was corrected, and the copy is made again.
        CopyOutdated = "copy_outdated",
        /// Paper copies.
        Ready = "ready",
        Served = "served",
        Ending = "ending",
        Ended = "ended",
        /// Money has come that paid no invoice.
        PaymentHeld = "payment_held",
        /// Something that was paid for will not be delivered.
        RefundOwed = "refund_owed",
        Refunded = "refunded",
        PaymentMoved = "payment_moved",
        /// A payment that VNPAY suspected has gone back.
        PaymentRejected = "payment_rejected",
        Donated = "donated",
        /// The result of a request for information.
        Answered = "answered",
        GrantRevoked = "grant_revoked",
        /// More of a copy's pages is withheld, and the copy is made again.
        CopyRedacted = "copy_redacted",
        Returned = "returned",
        PapersFound = "papers_found",
        PapersNotFound = "papers_not_found",
        /// The reader no longer wants a person's papers to be found.
        Withdrawn = "withdrawn",
        VisitBooked = "visit_booked",
        VisitCancelled = "visit_cancelled",
        /// To either side.
        Message = "message",
        /// To staff, like all below.
        PaymentToCheck = "payment_to_check",
        /// VNPAY has taken the money, and suspects fraud.
        PaymentSuspect = "payment_suspect",
        RefundDue = "refund_due",
        CopyBarred = "copy_barred",
        CopyHeld = "copy_held",
        /// The source of a copy that has left the archive was corrected.
        SourceChanged = "source_changed",
        /// Staff have changed how the reader signs in.
        LoginChanged = "login_changed",
        DueToday = "due_today",
        Overdue = "overdue",
        LetterRecorded = "letter_recorded",
    }
}

impl News {
    /// Its notice lists neither documents nor fees.
    pub fn is_brief(self) -> bool {
        self >= Self::Message
            || matches!(
                self,
                Self::Waiting
                    | Self::Referred
                    | Self::ProofAdded
                    | Self::CopyFailed
                    | Self::CopyHeld
            )
    }
}

named_enum! {
    MailState {
        NoAddress = "no_address",
        Queued = "queued",
        Sent = "sent",
        /// No mail server is set.
        Outbox = "outbox",
        /// The mail server will never take it.
        Rejected = "rejected",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Recipient {
    pub id: UserId,
    pub has_email: bool,
}

#[derive(Debug, Queryable, Selectable)]
#[diesel(table_name = notices)]
pub struct Notification {
    pub id: NoticeId,
    pub user_id: UserId,
    #[diesel(deserialize_as = String)]
    pub matter: NotificationKind,
    pub seen: bool,
    pub mail: MailState,
    pub created_at: Moment,
}

impl TryFrom<String> for NotificationKind {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json)
    }
}

impl NotificationKind {
    /// Where its mail goes, if not to the account's present address.
    pub(crate) fn address(&self) -> Option<&String> {
        if let Self::AddressChanged { former } = self { Some(former) } else { None }
    }
}

pub fn send(tx: &mut Tx, to: Recipient, matter: &NotificationKind) -> Result<()> {
    let in_portal = !matches!(
        matter,
        NotificationKind::ConfirmEmail { .. }
            | NotificationKind::ResetPassword { .. }
            | NotificationKind::Invited { .. }
            | NotificationKind::AlreadyRegistered
            | NotificationKind::AddressChanged { .. }
    );
    let id: NoticeId = diesel::insert_into(notices::table)
        .values((
            notices::user_id.eq(to.id),
            notices::matter.eq(serde_json::to_string(matter)?),
            notices::in_portal.eq(in_portal),
            notices::seen.eq(!in_portal),
            notices::mail.eq(if to.has_email { MailState::Queued } else { MailState::NoAddress }),
            notices::created_at.eq(tx.now),
        ))
        .returning(notices::id)
        .get_result(tx.conn)?;
    if to.has_email {
        queue::add(tx, JobKind::SendMail, id.0, tx.now)?;
    } else if in_portal {
        // Nobody can have messages sent to a number just by registering with it.
        let issued = users::table
            .find(to.id)
            .filter(users::phone.is_not_null().and(users::number.is_not_null()));
        let is_refusal = matches!(matter, NotificationKind::AccountRefused { .. });
        if is_refusal || issued.count().get_result::<i64>(tx.conn)? > 0 {
            queue::add(tx, JobKind::SendSms, id.0, tx.now)?;
        }
    }
    Ok(())
}

/// `None` once its recipient's data is erased.
pub fn find(tx: &mut Tx, id: NoticeId) -> Result<Option<Notification>> {
    Ok(notices::table.find(id).select(Notification::as_select()).first(tx.conn).optional()?)
}

/// Newest first.
pub fn of_user(tx: &mut Tx, user: UserId, paging: Paging) -> Result<Listing<Notification>> {
    let own = notices::table.filter(notices::user_id.eq(user)).filter(notices::in_portal.eq(true));
    let page = own.order(notices::id.desc()).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: own.count().get_result(tx.conn)?,
        entries: page.select(Notification::as_select()).load(tx.conn)?,
    })
}

pub fn outbox(tx: &mut Tx, paging: Paging) -> Result<Listing<Notification>> {
    let kept = notices::table.filter(notices::mail.eq(MailState::Outbox));
    let page = kept.order(notices::id.desc()).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: kept.count().get_result(tx.conn)?,
        entries: page.select(Notification::as_select()).load(tx.conn)?,
    })
}

pub fn count_mail(tx: &mut Tx, state: MailState) -> Result<i64> {
    Ok(notices::table.filter(notices::mail.eq(state)).count().get_result(tx.conn)?)
}

/// Whether the last mail to a person's own address that was settled either way was rejected.
pub(crate) fn is_unreachable(tx: &mut Tx, user: UserId) -> Result<bool> {
    let settled = notices::table
        .filter(notices::user_id.eq(user))
        .filter(notices::mail.eq_any([MailState::Sent, MailState::Rejected]));
    // Said so, the order does not draw the planner away from the index of users.
    let last: Vec<Notification> = settled
        .order((notices::id + 0).desc())
        .limit(3)
        .select(Notification::as_select())
        .load(tx.conn)?;
    Ok(last
        .iter()
        .find(|it| it.matter.address().is_none())
        .is_some_and(|it| it.mail == MailState::Rejected))
}

pub fn count_unseen(tx: &mut Tx, user: UserId) -> Result<i64> {
    Ok(notices::table
        .filter(notices::user_id.eq(user))
        .filter(notices::seen.eq(false))
        .count()
        .get_result(tx.conn)?)
}

/// For the badge on every page, which need not count a long backlog.
pub(crate) fn count_unseen_up_to(tx: &mut Tx, user: UserId, most: i64) -> Result<i64> {
    let unseen = notices::table.filter(notices::user_id.eq(user)).filter(notices::seen.eq(false));
    Ok(unseen.select(notices::seen).limit(most).load::<bool>(tx.conn)?.len() as i64)
}

pub fn mark_seen(tx: &mut Tx, user: UserId, up_to: NoticeId) -> Result<()> {
    let unseen = notices::table.filter(notices::user_id.eq(user)).filter(notices::seen.eq(false));
    diesel::update(unseen.filter(notices::id.le(up_to)))
        .set(notices::seen.eq(true))
        .execute(tx.conn)?;
    Ok(())
}

/// Once a one-time link has gone out by mail, the database keeps only its hash.
pub fn mark_mailed(tx: &mut Tx, notice: &Notification, state: MailState) -> Result<()> {
    let mut matter = notice.matter.clone();
    if let (
        MailState::Sent | MailState::Rejected,
        NotificationKind::ConfirmEmail { token }
        | NotificationKind::ResetPassword { token }
        | NotificationKind::Invited { token },
    ) = (state, &mut matter)
    {
        token.clear();
    }
    diesel::update(notices::table.find(notice.id))
        .set((notices::mail.eq(state), notices::matter.eq(serde_json::to_string(&matter)?)))
        .execute(tx.conn)?;
    Ok(())
}
