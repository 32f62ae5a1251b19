//! Requests to read records (art. 35-37), from the basket to the end of the reading period.

pub mod basket;
pub mod decide;
pub mod desk;
pub mod expire;
pub mod follow_up;
pub mod pay;
pub mod priority;
pub mod settle;
pub mod submit;
pub mod view;

use diesel::dsl::{exists, select};
use diesel::prelude::*;
use serde_json::json;

use crate::accounts::{self, User};
use crate::audit::{self, Subject};
use crate::catalogue::{Record, is_visible};
use crate::db::Tx;
use crate::db::schema::{items, records, requests};
use crate::domain::ids::{ItemId, RecordId, RequestId, RoundId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, Denial, ItemState, Party};
use crate::error::{Error, Kind, Result};
use crate::notices::{self, Matter, News};

named_enum! {
    RequestKind {
        Read = "read",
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
    pub created_at: Moment,
    /// When the archive should have decided.
    pub due_at: Moment,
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
    #[diesel(embed)]
    pub record: Record,
}

impl Item {
    /// Approved by an archivist, but made conditional since.
    pub fn is_suspended(&self) -> bool {
        matches!(self.state, ItemState::Approved | ItemState::Active)
            && !self.record.access.honours_approval(self.by_authority)
    }

    pub fn waits_for(&self, party: Party) -> bool {
        self.state.decider() == Some(party) || (self.is_suspended() && party == Party::Archivist)
    }

    pub fn is_granted(&self) -> bool {
        self.state == ItemState::Active && !self.is_suspended()
    }

    /// The state that an action would lead to, or why it cannot be taken.
    fn check(&self, action: Action, by: Party) -> Result<ItemState> {
        let refuse = |kind, code| Error::refused(kind, code).with("title", &self.record.title);
        let next = self.state.after(action, by, self.record.access).map_err(|denial| {
            let (kind, code) = match denial {
                Denial::NotYours => (Kind::Forbidden, "not_yours_to_do"),
                Denial::WrongState => (Kind::Conflict, "wrong_state"),
                Denial::NeedsAuthority => (Kind::Forbidden, "needs_authority"),
                Denial::NotConditional => (Kind::Conflict, "not_conditional"),
            };
            refuse(kind, code)
        })?;
        match action {
            Action::Refer if self.by_authority => Err(refuse(Kind::Conflict, "wrong_state")),
            Action::Serve if self.is_suspended() => {
                Err(refuse(Kind::Forbidden, "access_suspended"))
            }
            Action::Serve if self.record.pages > 0 => Err(refuse(Kind::Conflict, "read_online")),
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

    /// The request, and how this person stands to it. To anyone without a part in it, it does not
    /// exist; the authority has a part once something is referred.
    pub fn open(tx: &mut Tx, user: &User, code: &str) -> Result<(Self, Party)> {
        let request = requests::table.filter(requests::code.eq(code.trim().to_uppercase()));
        let request: Self = request.first(tx.conn).optional()?.ok_or_else(Error::not_found)?;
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
    fn open_as(tx: &mut Tx, user: &User, roles: &[Role], code: &str) -> Result<(Self, Party)> {
        user.require(roles)?;
        match Self::open(tx, user, code)? {
            (_, Party::Owner) => Err(Error::refused(Kind::Forbidden, "own_request")),
            opened => Ok(opened),
        }
    }

    fn load_items(&self, tx: &mut Tx, only: Option<&RecordId>) -> Result<Vec<Item>> {
        let rows = items::table
            .inner_join(records::table)
            .filter(items::request_id.eq(self.id))
            .filter(is_visible());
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

    /// The items whose records are not hidden. The others are as if never asked for.
    pub fn items(&self, tx: &mut Tx) -> Result<Vec<Item>> {
        self.load_items(tx, None)
    }

    pub fn item_for(&self, tx: &mut Tx, record: &RecordId) -> Result<Item> {
        self.load_items(tx, Some(record))?.pop().ok_or_else(Error::not_found)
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

    fn log(
        &self,
        tx: &mut Tx,
        actor: Option<UserId>,
        action: &str,
        items: &[ItemId],
    ) -> Result<()> {
        audit::record(tx, actor, action, Subject::Request(self.id), json!({ "items": items }))
    }

    fn news(&self, news: News, items: &[ItemId]) -> Matter {
        Matter::Request { request: self.id, news, items: items.to_vec() }
    }

    fn tell_reader(&self, tx: &mut Tx, news: News, items: &[ItemId]) -> Result<()> {
        let reader = accounts::get(tx, self.reader_id)?;
        notices::send(tx, reader.recipient(), &self.news(news, items))
    }
}
