//! Requests to read records or get copies (art. 35-39), from the basket to the end of their period.

pub(crate) mod amendment;
pub mod attachments;
pub mod basket;
pub(crate) mod board;
pub(crate) mod charges;
pub mod decide;
pub mod desk;
pub mod expire;
pub mod follow_up;
pub(crate) mod grants;
pub mod information;
pub mod invoice_view;
pub mod messages;
pub mod official_letters;
pub mod order;
mod queues;
pub(crate) mod refunds_due;
pub mod reminders;
pub(crate) mod renewal;
pub(crate) mod revocation;
pub(crate) mod seeking;
pub mod settle;
pub(crate) mod standing;
pub mod submit;
pub(crate) mod trials;
mod version;
pub mod view;

use std::collections::BTreeSet;

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use diesel::sql_types::Bool;
use serde_json::json;

use crate::domain::access::Access;
use crate::domain::copies::{CopyType, Delivery, parse_pages};
use crate::domain::fees::Charge;
use crate::domain::ids::{ItemId, RecordId, RedactionId, RequestId, RoundId, UserId};
use crate::domain::inquiry::Inquiry;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, ItemState, Party, TransitionError};
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, items, records, redactions, requests, rounds};
use crate::infra::error::{Error, Kind, Result};
use crate::services::accounts::{self, User};
use crate::services::catalogue::effective::OfRecord;
use crate::services::catalogue::{Record, is_visible};
use crate::services::notifications::{self, News, NotificationKind};

named_enum! {
    RequestKind {
        Read = "read",
        Copy = "copy",
        /// Its items are the sources of a result, and are not themselves read or copied.
        Information = "information",
    }
}

#[derive(Clone, Debug, Queryable, Selectable)]
#[diesel(table_name = requests)]
pub struct Request {
    pub id: RequestId,
    pub code: String,
    pub reader_id: UserId,
    pub kind: RequestKind,
    pub purpose: String,
    pub purpose_text: String,
    pub priority: Option<String>,
    pub priority_accepted: Option<bool>,
    /// `None` in a request to read.
    pub copy_type: Option<CopyType>,
    pub copies: i32,
    pub delivery: Option<Delivery>,
    pub address: Option<String>,
    pub created_at: Moment,
    /// When the archive should have decided.
    pub due_at: Moment,
    pub working_days: i32,
    pub entered_by: Option<UserId>,
    pub claimed_by: Option<UserId>,
    inquiry: Option<String>,
    /// Why staff have sent it back, until its reader has mended it.
    pub(crate) returned_for: Option<String>,
    pub(crate) renews_id: Option<RequestId>,
    /// Of paper copies.
    pub(crate) certified: bool,
    pub(crate) research_topic: Option<String>,
    pub(crate) from_year: Option<i32>,
    pub(crate) to_year: Option<i32>,
    narrowed: bool,
    /// Whose papers are asked for.
    person: Option<String>,
    /// The archive has yet to look for them.
    seeking: bool,
}

/// Whether an item is a DIP of something redacted. A DIP holds the original, which only the
/// authority can let out whole.
fn needs_whole() -> OfRecord<Bool> {
    OfRecord::new(
        "CASE WHEN requests.copy_type = 'dip' THEN EXISTS (SELECT 1 FROM files, redactions
         WHERE files.record_id = items.record_id AND redactions.sha256 = files.sha256
         AND (redactions.request_id IS NULL OR redactions.request_id = items.request_id)) ELSE FALSE END",
    )
}

/// The access by which an item is decided.
fn access_for(of_record: Access, needs_whole: bool) -> Access {
    if needs_whole { of_record.max(Access::Conditional) } else { of_record }
}

/// One requested document, in the state that it has at this moment.
#[derive(Clone, Debug, Queryable, Selectable)]
#[diesel(table_name = items)]
pub struct Item {
    pub id: ItemId,
    pub state: ItemState,
    pub opinion: Option<String>,
    pub reason: Option<String>,
    pub round_id: Option<RoundId>,
    pub by_authority: bool,
    pub expires_at: Option<Moment>,
    pub on_site: bool,
    pub page_range: Option<String>,
    pub counted_pages: Option<i32>,
    pub tracking: Option<String>,
    /// On the day of approval.
    pub rare: bool,
    pub donated: bool,
    /// See [`opened_for`](Self::opened_for).
    opened_for: Option<String>,
    /// Its reader could not use it when this was last looked at within its period.
    blocked: bool,
    pub(crate) request_id: RequestId,
    /// It is read only from the reading room's addresses.
    pub(crate) on_premises: bool,
    /// Its reader also gets the text of its pages.
    pub(crate) page_text: bool,
    /// Staff ended it before its time.
    pub(crate) revoked: bool,
    /// Of a renewal: the percentage of its days that are paid for already.
    overlap: i32,
    #[diesel(select_expression = needs_whole(), select_expression_type = OfRecord<Bool>)]
    pub(crate) needs_whole: bool,
    #[diesel(select_expression = requests::copy_type)]
    pub copy_type: Option<CopyType>,
    #[diesel(select_expression = requests::kind)]
    pub kind: RequestKind,
    #[diesel(embed)]
    pub record: Record,
}

impl Item {
    fn access(&self) -> Access {
        access_for(self.record.access, self.needs_whole)
    }

    /// Approved by an archivist, but made conditional since.
    pub fn is_suspended(&self) -> bool {
        self.state.is_suspended(self.access(), self.by_authority)
    }

    pub fn waits_for(&self, party: Party) -> bool {
        self.state.decider() == Some(party) || (self.is_suspended() && party == Party::Archivist)
    }

    pub fn is_granted(&self) -> bool {
        self.state.grants(self.access(), self.by_authority)
    }

    pub fn is_source(&self) -> bool {
        self.kind == RequestKind::Information
    }

    pub fn is_paper(&self) -> bool {
        self.copy_type == Some(CopyType::Paper)
    }

    /// The charges that it had when it was last opened. There are none for what had nothing to
    /// show, or was covered by another request. `None` if that is not known.
    fn opened_for(&self) -> Option<Vec<Charge>> {
        serde_json::from_str(self.opened_for.as_deref()?).ok()
    }

    /// What was approved for use at the archive stays so when scans arrive. Only the attachments
    /// of a recording that cannot be played here are shown.
    pub(crate) fn shows_pages(&self) -> bool {
        let is_paid_recording =
            self.record.seconds > 0 && self.opened_for().is_none_or(|charges| !charges.is_empty());
        !self.on_site || is_paid_recording
    }

    /// False once a corrected package has taken away what was ordered.
    pub(crate) fn has_content(&self) -> bool {
        let has_pages = self.record.seconds > 0 || !self.ordered_pages().is_empty();
        match self.copy_type {
            _ if self.is_source() => true,
            Some(CopyType::Dip) => self.record.digitised,
            Some(CopyType::Paper) => has_pages || self.record.pages == 0,
            _ => has_pages || self.on_site,
        }
    }

    /// A recording that is read online.
    pub fn plays(&self) -> bool {
        self.kind == RequestKind::Read && self.record.seconds > 0 && !self.on_site
    }

    /// From 1, in order. Ordered pages that a corrected file no longer has are left out.
    pub fn ordered_pages(&self) -> BTreeSet<i32> {
        let Some(range) = &self.page_range else { return (1..=self.record.pages).collect() };
        let ordered = parse_pages(range, i32::MAX).unwrap_or_default();
        ordered.into_iter().filter(|page| *page <= self.record.pages).collect()
    }

    /// Whether the portal makes files for it once it is paid.
    pub fn needs_files(&self) -> bool {
        self.plays() || (self.copy_type.is_some() && !(self.is_paper() && self.record.pages == 0))
    }

    /// The state that an action would lead to, or why it cannot be taken.
    fn check(&self, action: Action, by: Party) -> Result<ItemState> {
        let refuse = |kind, code| Error::refused(kind, code).with("title", &self.record.title);
        let next = self.state.after(action, by, self.access()).map_err(|denial| {
            let (kind, code) = match denial {
                TransitionError::NotYours => (Kind::Forbidden, "not_yours_to_do"),
                TransitionError::WrongState => (Kind::Conflict, "wrong_state"),
                TransitionError::NeedsAuthority if self.needs_whole => {
                    (Kind::Forbidden, "needs_whole")
                }
                TransitionError::NeedsAuthority => (Kind::Forbidden, "needs_authority"),
                TransitionError::NotConditional => (Kind::Conflict, "not_conditional"),
            };
            refuse(kind, code)
        })?;
        match action {
            Action::Refer if self.by_authority => Err(refuse(Kind::Conflict, "wrong_state")),
            Action::Prepare if !(self.is_paper() || (self.is_source() && self.on_site)) => {
                Err(refuse(Kind::Conflict, "wrong_state"))
            }
            Action::Serve | Action::Prepare if self.is_suspended() => {
                Err(refuse(Kind::Forbidden, "access_suspended"))
            }
            Action::Serve if !self.on_site => Err(refuse(Kind::Conflict, "read_online")),
            _ => Ok(next),
        }
    }

    fn advance(&mut self, tx: &mut Tx, action: Action, by: Party) -> Result<()> {
        self.state = self.check(action, by)?;
        diesel::update(items::table.find(self.id))
            .set(items::state.eq(self.state))
            .execute(tx.conn)?;
        Ok(())
    }
}

impl Request {
    pub fn get(tx: &mut Tx, id: RequestId) -> Result<Self> {
        Ok(requests::table.find(id).first(tx.conn)?)
    }

    pub fn find(tx: &mut Tx, code: &str) -> Result<Option<Self>> {
        let request = requests::table.filter(requests::code.eq(code.trim().to_uppercase()));
        Ok(request.first(tx.conn).optional()?)
    }

    pub fn inquiry(&self) -> Result<Option<Inquiry>> {
        Ok(self.inquiry.as_deref().map(serde_json::from_str).transpose()?)
    }

    /// Paper copies, or a result that is printed.
    pub(crate) fn is_on_paper(&self) -> bool {
        self.copy_type == Some(CopyType::Paper)
            || matches!(self.delivery, Some(Delivery::Collection | Delivery::Post))
    }

    /// As `1975 – 1985`, or blank.
    fn years(&self) -> String {
        let [from, to] =
            [self.from_year, self.to_year].map(|it| it.map_or("…".into(), |it| it.to_string()));
        self.from_year.or(self.to_year).map_or_else(String::new, |_| format!("{from} – {to}"))
    }

    /// Its id, if its statistics count only the records that were found for it.
    fn narrowing(&self) -> Option<RequestId> {
        self.narrowed.then_some(self.id)
    }

    pub fn of_round(tx: &mut Tx, round: RoundId) -> Result<Self> {
        let id = rounds::table.find(round).select(rounds::request_id).first(tx.conn)?;
        Self::get(tx, id)
    }

    /// Also for a record that is hidden at present, since it may be shown again.
    pub fn has_paper_waiting(&self, tx: &mut Tx, round: RoundId) -> Result<bool> {
        let waiting = items::table
            .filter(items::round_id.eq(round))
            .filter(items::state.eq_any([ItemState::Active, ItemState::Ready]));
        Ok(self.is_on_paper() && select(exists(waiting)).get_result(tx.conn)?)
    }

    /// Each round, with the days for which its copies may be used.
    pub fn rounds(&self, tx: &mut Tx) -> Result<Vec<(RoundId, i64)>> {
        Ok(rounds::table
            .filter(rounds::request_id.eq(self.id))
            .select((rounds::id, rounds::days_of_use))
            .load(tx.conn)?)
    }

    /// The request, and how this person stands to it. To anyone without a part in it, it does not
    /// exist; the authority has a part once something is referred.
    pub fn open(tx: &mut Tx, user: &User, code: &str) -> Result<(Self, Party)> {
        let request = Self::find(tx, code)?.ok_or_else(Error::not_found)?;
        let referred = items::table
            .filter(items::request_id.eq(request.id))
            .filter(items::opinion.is_not_null());
        let party = match user.role {
            _ if !user.is_active() => return Err(Error::not_found()),
            _ if request.reader_id == user.id => Party::Owner,
            Role::Archivist => Party::Archivist,
            Role::Authority if select(exists(referred)).get_result(tx.conn)? => Party::Authority,
            _ => return Err(Error::not_found()),
        };
        Ok((request, party))
    }

    /// Like [`open`](Self::open), for what only staff of these roles do, and never on their own request.
    pub fn open_as(tx: &mut Tx, user: &User, roles: &[Role], code: &str) -> Result<(Self, Party)> {
        user.require(roles)?;
        match Self::open(tx, user, code)? {
            (_, Party::Owner) => Err(Error::refused(Kind::Forbidden, "own_request")),
            opened => Ok(opened),
        }
    }

    /// Hidden records too, so nothing of these may be shown.
    pub(crate) fn load_items(&self, tx: &mut Tx, only: Option<&RecordId>) -> Result<Vec<Item>> {
        let rows = items::table
            .inner_join(records::table)
            .inner_join(requests::table)
            .filter(items::request_id.eq(self.id));
        let rows = rows.select(Item::as_select());
        let mut found: Vec<Item> = match only {
            Some(record) => rows.filter(items::record_id.eq(record)).load(tx.conn)?,
            None => rows.order(items::id).load(tx.conn)?,
        };
        for item in &mut found {
            item.state = item.state.at(tx.now, item.expires_at);
        }
        Ok(found)
    }

    fn visible_items(&self, tx: &mut Tx, only: Option<&RecordId>) -> Result<Vec<Item>> {
        let mut items = self.load_items(tx, only)?;
        items.retain(|item| item.record.access != Access::Hidden);
        Ok(items)
    }

    /// The items whose records are not hidden. The others are as if never asked for.
    pub fn items(&self, tx: &mut Tx) -> Result<Vec<Item>> {
        self.visible_items(tx, None)
    }

    /// The redactions that hold for its visible items.
    fn redacted(&self, tx: &mut Tx) -> Result<Vec<(RedactionId, ItemId)>> {
        let rows = items::table
            .inner_join(records::table)
            .inner_join(files::table.on(files::record_id.eq(items::record_id)))
            .inner_join(redactions::table.on(redactions::sha256.eq(files::sha256)))
            .filter(items::request_id.eq(self.id).and(is_visible()))
            .filter(redactions::request_id.is_null().or(redactions::request_id.eq(self.id)));
        Ok(rows
            .order((redactions::id, items::id))
            .select((redactions::id, items::id))
            .load(tx.conn)?)
    }

    pub fn item_for(&self, tx: &mut Tx, record: &RecordId) -> Result<Item> {
        self.visible_items(tx, Some(record))?.pop().ok_or_else(Error::not_found)
    }

    /// The named items, each once.
    fn pick(&self, tx: &mut Tx, ids: &[ItemId]) -> Result<Vec<Item>> {
        if ids.is_empty() {
            return Err(Error::refused(Kind::Invalid, "nothing_chosen"));
        }
        let mut all = self.items(tx)?;
        let mut picked: Vec<Item> = Vec::new();
        for id in ids {
            if picked.iter().any(|item| item.id == *id) {
                return Err(Error::refused(Kind::Invalid, "item_repeated"));
            }
            let place = all.iter().position(|item| item.id == *id).ok_or_else(Error::not_found)?;
            picked.push(all.swap_remove(place));
        }
        Ok(picked)
    }

    pub fn log(
        &self,
        tx: &mut Tx,
        actor: Option<UserId>,
        action: &str,
        items: &[ItemId],
    ) -> Result<()> {
        let named = items::table.filter(items::id.eq_any(items)).order(items::id);
        let records: Vec<RecordId> = named.select(items::record_id).load(tx.conn)?;
        audit::record(
            tx,
            actor,
            action,
            Subject::Request(self.id),
            json!({ "items": items, "records": records }),
        )
    }

    pub fn news(&self, news: News, items: &[ItemId]) -> NotificationKind {
        NotificationKind::Request { request: self.id, news, items: items.to_vec() }
    }

    /// The archivist who has claimed it, or else all of them.
    pub fn tell_desk(&self, tx: &mut Tx, news: News) -> Result<()> {
        let matter = self.news(news, &[]);
        match self.claimant(tx)? {
            Some(archivist) => notifications::send(tx, archivist.recipient(), &matter),
            None => accounts::notify_role(tx, Role::Archivist, self.reader_id, &matter),
        }
    }

    /// A claim ends with its holder's office.
    pub fn claimant(&self, tx: &mut Tx) -> Result<Option<User>> {
        let holder = self.claimed_by.map(|id| accounts::get(tx, id)).transpose()?;
        Ok(holder.filter(|user| user.require(&[Role::Archivist]).is_ok()))
    }

    fn require_unclaimed(&self, tx: &mut Tx, archivist: UserId) -> Result<()> {
        let Some(holder) = self.claimant(tx)?.filter(|it| it.id != archivist) else {
            return Ok(());
        };
        Err(Error::refused(Kind::Conflict, "claimed_by_other")
            .with("name", holder.name)
            .with("code", &self.code))
    }

    pub fn tell_reader(&self, tx: &mut Tx, news: News, items: &[ItemId]) -> Result<()> {
        let reader = accounts::get(tx, self.reader_id)?;
        notifications::send(tx, reader.recipient(), &self.news(news, items))
    }
}
