//! A request as one person may see it: the same facts for pages, API and notices.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::attachments::Proof;
use super::decide::OfficialLetter;
use super::invoice_view::{self, InvoiceView};
use super::messages::{self, Message};
use super::{Item, Request, RequestKind, official_letters, refunds_due};
use crate::domain::access::Access;
use crate::domain::copies::{CopyType, Delivery};
use crate::domain::ids::{ItemId, RecordId, UserId};
use crate::domain::inquiry::Inquiry;
use crate::domain::named_enum;
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::audit::{self, Subject};
use crate::infra::config::Config;
use crate::infra::db::schema::requests;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::services::accounts::{self, User};
use crate::services::billing::ledger::{self, Account, LedgerEntry};
use crate::services::billing::{invoices, vnpay_attempts};
use crate::services::catalogue;

/// The audit rows that make up the timeline.
pub const EVENTS: &[&str] = &[
    "submitted",
    "proof_added",
    "priority_accepted",
    "priority_rejected",
    "donated",
    "letter_recorded",
    "approved",
    "refused",
    "referred",
    "invoiced",
    "voided",
    "paid",
    "opened",
    "copied",
    "source_added",
    "answered",
    "revoked",
    "copy_barred",
    "copy_held",
    "copy_accepted",
    "copy_declined",
    "login_changed",
    "ready",
    "served",
    "cancelled",
    "ended",
    "approved_standing",
    "grant_revoked",
    "renewal_asked",
    "returned",
    "amended",
    "visit_booked",
    "visit_cancelled",
    "papers_found",
    "papers_not_found",
];

named_enum! {
    /// What matters most about a request now.
    Status {
        ToPay = "to_pay",
        Readable = "readable",
        Waiting = "waiting",
        Closed = "closed",
    }
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Request")]
pub struct RequestView {
    pub code: String,
    pub kind: RequestKind,
    #[serde(flatten)]
    pub inquiry: Option<Inquiry>,
    pub copy_type: Option<CopyType>,
    pub copies: i32,
    pub delivery: Option<Delivery>,
    pub address: Option<String>,
    pub status: Status,
    pub purpose: String,
    pub purpose_text: String,
    pub priority: Option<String>,
    pub priority_accepted: Option<bool>,
    /// A claim waits to be judged, and payment waits for that.
    pub fee_may_fall: bool,
    pub created_at: Moment,
    pub due_at: Moment,
    pub amount_due: i64,
    /// Money that has come and has paid no invoice.
    pub credit: i64,
    /// Paid for what will not be delivered, and not yet given back.
    pub refund_due: i64,
    /// VNPAY has taken money for it and is checking the payment, so nothing more is asked.
    pub payment_under_review: bool,
    /// For staff, to send back with a decision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// For staff: they have changed how the reader signs in since the request was sent.
    #[serde(skip)]
    pub login_changed: bool,
    pub ledger: Vec<LedgerEntry>,
    pub messages: Vec<Message>,
    pub letters: Vec<OfficialLetter>,
    pub at_counter: bool,
    /// For staff.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claimed_by: Option<Claimant>,
    pub reader: User,
    pub items: Vec<ItemView>,
    pub invoices: Vec<InvoiceView>,
    pub proofs: Vec<Proof>,
    pub timeline: Vec<Event>,
    /// Why staff have sent it back, until its reader has mended it.
    pub(crate) returned_for: Option<String>,
    /// The code of the request that it renews.
    pub(crate) renews: Option<String>,
    /// Of paper copies.
    pub(crate) certified: bool,
    pub(crate) research_topic: Option<String>,
    /// Whose papers are asked for.
    pub(crate) person: Option<String>,
    /// The archive has yet to look for them.
    pub(crate) seeking: bool,
    pub(crate) from_year: Option<i32>,
    pub(crate) to_year: Option<i32>,
    #[serde(skip)]
    pub party: Party,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Claimant {
    pub id: UserId,
    pub name: String,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(rename = "Item")]
pub struct ItemView {
    pub id: ItemId,
    pub record: RecordId,
    pub code: String,
    pub title: String,
    pub access: Access,
    pub dossier: Option<Dossier>,
    pub pages: i32,
    pub page_range: Option<String>,
    pub counted_pages: Option<i32>,
    /// Handed over by staff.
    pub on_site: bool,
    pub tracking: Option<String>,
    pub donated: bool,
    #[serde(skip)]
    pub copy_type: Option<CopyType>,
    #[serde(skip)]
    pub kind: RequestKind,
    pub state: ItemState,
    pub suspended: bool,
    #[serde(skip)]
    pub shows_pages: bool,
    pub expires_at: Option<Moment>,
    pub reason: Option<String>,
    /// Between archivist and authority.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opinion: Option<String>,
    /// What the viewer may do with the item now.
    pub actions: Vec<Action>,
    /// It is read only from the reading room's addresses.
    pub(crate) on_premises: bool,
    pub(crate) page_text: bool,
    /// Staff ended it before its time.
    pub(crate) revoked: bool,
    /// Parts of its pages are withheld.
    pub(crate) redacted: bool,
    /// It is a DIP of something redacted, which only the authority approves.
    pub(crate) needs_whole: bool,
    #[serde(skip)]
    pub(crate) is_recording: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Dossier {
    pub id: RecordId,
    pub title: String,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Event {
    pub at: Moment,
    pub action: String,
    pub documents: usize,
    pub invoice: Option<String>,
}

impl RequestView {
    pub fn has_sources(&self) -> bool {
        self.inquiry.is_some() && self.items.iter().any(ItemView::is_granted)
    }

    /// The status, told apart from an end that came by refusal.
    pub fn standing(&self) -> &'static str {
        let is_refused =
            !self.items.is_empty() && self.items.iter().all(|it| it.state == ItemState::Refused);
        if is_refused && self.status == Status::Closed { "refused" } else { self.status.as_str() }
    }

    /// Names the message `next-<name>`, which tells the reader what happens next.
    pub fn next_step(&self) -> &'static str {
        match self.items.iter().find(|item| item.is_granted()).map(ItemView::stage) {
            _ if self.status == Status::Waiting && self.returned_for.is_some() => "returned",
            _ if self.status == Status::ToPay && self.left_to_pay() == 0 => "covered",
            _ if self.status == Status::ToPay && self.payment_under_review => "under_review",
            _ if self.status != Status::Readable => self.standing(),
            Some("ready") if self.delivery == Some(Delivery::Post) => "printing",
            Some(stage @ ("printing" | "ready" | "drafting")) => stage,
            _ => self.standing(),
        }
    }

    /// Puts before each memo what the archive's bank needs there.
    pub(crate) fn with_memo_prefix(mut self, config: &Config) -> Self {
        for invoice in &mut self.invoices {
            invoice.memo =
                format!("{} {}", config.payments.memo_prefix, invoice.memo).trim().to_owned();
        }
        self
    }

    /// Whether it renews what was limited to the reading room.
    pub(crate) fn is_on_premises(&self) -> bool {
        self.items.iter().any(|item| item.on_premises && item.state.decider().is_some())
    }

    pub fn has_referred(&self) -> bool {
        self.items.iter().any(|item| item.state == ItemState::Referred)
    }

    pub fn left_to_pay(&self) -> i64 {
        (self.amount_due - self.credit).max(0)
    }
}

impl ItemView {
    pub fn may_be_donated(&self) -> bool {
        !self.donated && (self.state.decider().is_some() || self.state == ItemState::Approved)
    }

    pub fn is_granted(&self) -> bool {
        matches!(self.state, ItemState::Active | ItemState::Ready) && !self.suspended
    }

    pub(crate) fn is_running(&self) -> bool {
        ItemState::RUNNING.contains(&self.state)
    }

    pub fn is_readable(&self) -> bool {
        self.is_granted()
            && self.kind == RequestKind::Read
            && self.shows_pages
            && (self.pages > 0 || !self.on_site)
    }

    /// The state, as far as its name depends on what was asked for.
    pub fn stage(&self) -> &'static str {
        match (self.state, self.copy_type) {
            _ if self.suspended => "suspended",
            _ if self.revoked => "grant_revoked",
            (ItemState::Active, _) if self.kind == RequestKind::Information && self.on_site => {
                "printing"
            }
            (ItemState::Served, _) if self.kind == RequestKind::Information => "delivered",
            (ItemState::Active, _) if self.kind == RequestKind::Information => {
                if self.expires_at.is_some() { "answered" } else { "drafting" }
            }
            (ItemState::Active, Some(CopyType::Paper)) => "printing",
            (ItemState::Served, Some(_)) => "delivered",
            (ItemState::Active, Some(_)) => "issued",
            (state, _) => state.as_str(),
        }
    }

    /// The message that says what the end of the period is the end of.
    pub fn deadline(&self) -> &'static str {
        match self.copy_type {
            Some(CopyType::Paper) => "pay-until",
            Some(_) => "download-until",
            None if self.kind == RequestKind::Information => {
                if self.state == ItemState::Approved {
                    "pay-until"
                } else {
                    "download-until"
                }
            }
            None if self.on_site => "on-site-until",
            None => "read-until",
        }
    }
}

impl Request {
    pub fn amount_due(&self, tx: &mut Tx) -> Result<i64> {
        Ok(invoices::total(&invoices::unpaid(tx, self.id)?))
    }

    pub fn view(self, tx: &mut Tx, party: Party) -> Result<RequestView> {
        let items = item_views(tx, &self, party)?;
        let amount_due = self.amount_due(tx)?;
        let status = match () {
            () if amount_due > 0 => Status::ToPay,
            () if items.iter().any(ItemView::is_granted) => Status::Readable,
            () if items.iter().any(|item| item.suspended || item.state.decider().is_some()) => {
                Status::Waiting
            }
            () if self.seeking => Status::Waiting,
            () => Status::Closed,
        };
        let mut ledger = ledger::of_request(tx, self.id)?;
        // Whoever paid for the reader wrote the memo, and staff wrote the reasons for one another.
        ledger
            .iter_mut()
            .filter(|_| party != Party::Archivist)
            .for_each(|entry| entry.memo.clear());
        let claimant = self.claimant(tx)?.filter(|_| party != Party::Owner);
        Ok(RequestView {
            reader: accounts::get(tx, self.reader_id)?,
            refund_due: refunds_due::due(tx, self.id)?.values().sum(),
            payment_under_review: vnpay_attempts::is_under_review(tx, self.id)?,
            version: (party != Party::Owner).then(|| self.version(tx)).transpose()?,
            login_changed: party != Party::Owner && self.sender(tx)?.login_changes > 0,
            invoices: invoice_view::of(tx, &self, &ledger)?,
            credit: ledger::balance(&ledger, Account::Credit),
            ledger,
            messages: messages::of(tx, &self)?,
            letters: official_letters::of(tx, &self)?,
            at_counter: self.entered_by.is_some(),
            claimed_by: claimant.map(|user| Claimant { id: user.id, name: user.name }),
            proofs: self.proofs(tx, party)?,
            timeline: timeline(tx, &self, &items)?,
            fee_may_fall: self.fee_may_fall(),
            inquiry: self.inquiry()?,
            renews: self.renews_id.map(|id| Request::get(tx, id)).transpose()?.map(|it| it.code),
            returned_for: self.returned_for,
            certified: self.certified,
            research_topic: self.research_topic,
            person: self.person,
            seeking: self.seeking,
            from_year: self.from_year,
            to_year: self.to_year,
            code: self.code,
            kind: self.kind,
            copy_type: self.copy_type,
            copies: self.copies,
            delivery: self.delivery,
            address: self.address,
            purpose: self.purpose,
            purpose_text: self.purpose_text,
            priority: self.priority,
            priority_accepted: self.priority_accepted,
            created_at: self.created_at,
            due_at: self.due_at,
            status,
            amount_due,
            items,
            party,
        })
    }
}

pub fn show(tx: &mut Tx, user: &User, code: &str) -> Result<RequestView> {
    let (request, party) = Request::open(tx, user, code)?;
    request.view(tx, party)
}

/// A person's own requests, newest first, as that person sees them.
pub fn own(tx: &mut Tx, user: &User, paging: Paging) -> Result<Listing<RequestView>> {
    let own = requests::table.filter(requests::reader_id.eq(user.id));
    let page: Vec<Request> = own
        .order(requests::id.desc())
        .limit(paging.limit())
        .offset(paging.offset())
        .load(tx.conn)?;
    Ok(Listing {
        total: own.count().get_result(tx.conn)?,
        entries: page
            .into_iter()
            .map(|request| request.view(tx, Party::Owner))
            .collect::<Result<_>>()?,
    })
}

fn item_views(tx: &mut Tx, request: &Request, party: Party) -> Result<Vec<ItemView>> {
    let items = request.items(tx)?;
    let dossiers =
        catalogue::find_all(tx, items.iter().filter_map(|item| item.record.dossier_id()))?;
    let redacted = request.redacted(tx)?;
    let view = |item: Item| {
        let dossier = item.record.dossier_id().and_then(|id| dossiers.get(id));
        ItemView {
            dossier: dossier
                .map(|dossier| Dossier { id: dossier.id.clone(), title: dossier.title.clone() }),
            suspended: item.is_suspended(),
            shows_pages: item.shows_pages(),
            on_premises: item.on_premises,
            page_text: item.page_text,
            revoked: item.revoked,
            redacted: redacted.iter().any(|(_, it)| *it == item.id),
            needs_whole: item.needs_whole,
            is_recording: item.record.seconds > 0,
            actions: Action::ALL
                .iter()
                .copied()
                .filter(|action| item.check(*action, party).is_ok())
                .collect(),
            id: item.id,
            record: item.record.id,
            code: item.record.code,
            title: item.record.title,
            access: item.record.access,
            pages: item.record.pages,
            page_range: item.page_range,
            counted_pages: item.counted_pages,
            on_site: item.on_site,
            tracking: item.tracking,
            donated: item.donated,
            copy_type: item.copy_type,
            kind: item.kind,
            state: item.state,
            expires_at: item.expires_at,
            reason: item.reason,
            opinion: item.opinion.filter(|_| party != Party::Owner),
        }
    };
    Ok(items.into_iter().map(view).collect())
}

/// An event that concerned only hidden records is left out, and none of them is counted.
fn timeline(tx: &mut Tx, request: &Request, visible: &[ItemView]) -> Result<Vec<Event>> {
    #[derive(Deserialize)]
    struct Detail {
        #[serde(default)]
        items: Vec<ItemId>,
        invoice: Option<String>,
    }

    let mut events = Vec::new();
    for entry in audit::about(tx, Subject::Request(request.id), EVENTS)? {
        let Detail { items, invoice } = serde_json::from_str(&entry.detail)?;
        let documents = visible.iter().filter(|item| items.contains(&item.id)).count();
        if documents > 0 || items.is_empty() {
            events.push(Event { at: entry.at, action: entry.action, documents, invoice });
        }
    }
    Ok(events)
}
