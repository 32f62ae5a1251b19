//! Disposals as staff and reviewers see them. A listed record that has been hidden since is not named.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::holds::{self, Hold};
use super::{Disposal, DisposalState, Entry, EntryState, is_reviewer, procedure, require_enabled};
use crate::domain::ids::{DisposalId, RecordId, UserId};
use crate::domain::people::Role;
use crate::infra::config::Config;
use crate::infra::db::schema::{
    disposal_entries as entries, disposal_reviewers as reviewers, disposals,
};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language;
use crate::services::accounts::{self, User};
use crate::services::catalogue::{self, Record};
use crate::services::steps::{self, Next, Step};

#[derive(Serialize, JsonSchema)]
pub struct Disposals {
    pub disposals: Listing<Disposal>,
    /// Only staff get any.
    pub holds: Vec<Hold>,
}

#[derive(Serialize, JsonSchema)]
pub struct ListedRecord {
    #[serde(flatten)]
    pub entry: Entry,
    /// While it is in the catalogue.
    pub record: Option<RecordId>,
    pub is_duplicate: bool,
    /// The record that stays.
    pub duplicate_of: Option<Record>,
}

#[derive(Serialize, JsonSchema)]
pub struct Reviewer {
    pub name: String,
    /// Only staff get it.
    pub login: String,
    pub is_appraiser: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct DisposalView {
    #[serde(flatten)]
    pub disposal: Disposal,
    pub version: String,
    pub entries: Listing<ListedRecord>,
    /// How many are on the list still, or were destroyed.
    pub condemned: i64,
    pub reviewers: Vec<Reviewer>,
    pub history: Vec<Step>,
    pub next: Vec<Next>,
}

/// How many wait for a member of staff.
pub fn waiting(tx: &mut Tx, user: &User) -> Result<i64> {
    let count = |tx: &mut Tx, state: DisposalState| {
        disposals::table.filter(disposals::state.eq(state)).count().get_result::<i64>(tx.conn)
    };
    if user.role == Role::Authority {
        return Ok(count(tx, DisposalState::ToDecide)?);
    }
    let ripe = disposals::table
        .filter(disposals::state.eq(DisposalState::Decided))
        .filter(disposals::destroy_from.le(tx.now));
    Ok(count(tx, DisposalState::Listed)? + ripe.count().get_result::<i64>(tx.conn)?)
}

pub fn list(tx: &mut Tx, config: &Config, user: &User, paging: Paging) -> Result<Disposals> {
    require_enabled(config).and_then(|()| user.require_active())?;
    let is_staff = user.role.has_desk();
    if !is_staff && !is_reviewer(tx, user.id)? {
        return Err(Error::forbidden());
    }
    let asked: Vec<DisposalId> = reviewers::table
        .filter(reviewers::user_id.eq(user.id))
        .select(reviewers::disposal_id)
        .load(tx.conn)?;
    let own = || {
        if is_staff {
            disposals::table.into_boxed()
        } else {
            disposals::table.filter(disposals::id.eq_any(&asked)).into_boxed()
        }
    };
    let entries = own()
        .order(disposals::id.desc())
        .limit(paging.limit())
        .offset(paging.offset())
        .load(tx.conn)?;
    Ok(Disposals {
        disposals: Listing { total: own().count().get_result(tx.conn)?, entries },
        holds: if is_staff { holds::list(tx)? } else { Vec::new() },
    })
}

pub fn get(
    tx: &mut Tx,
    config: &Config,
    user: &User,
    id: DisposalId,
    (paging, language): (Paging, Language),
) -> Result<DisposalView> {
    let (disposal, parties) = Disposal::open(tx, config, user, id)?;
    let own = entries::table.filter(entries::disposal_id.eq(id));
    let page: Vec<Entry> =
        own.order(entries::id).limit(paging.limit()).offset(paging.offset()).load(tx.conn)?;
    let visible = catalogue::find_all(
        tx,
        page.iter().flat_map(|it| it.twin_id.iter().chain([&it.record_id])),
    )?;
    let mut listed = Vec::new();
    for mut entry in page {
        let record = visible.get(&entry.record_id).map(|it| it.id.clone());
        if entry.state == EntryState::Listed && disposal.state < DisposalState::Completed {
            entry.bar = entry.judge(tx)?.err();
        }
        let is_named = record.is_some() || entry.state == EntryState::Destroyed;
        if !is_named {
            (entry.code, entry.paper, entry.note, entry.retention, entry.documents, entry.pages) =
                Default::default();
            entry.title = language.text("transfer-hidden").to_string();
        }
        let duplicate_of =
            entry.twin_id.as_ref().and_then(|it| visible.get(it)).filter(|_| is_named).cloned();
        listed.push(ListedRecord {
            record,
            is_duplicate: entry.twin_id.is_some(),
            duplicate_of,
            entry,
        });
    }
    let asked = reviewers::table
        .filter(reviewers::disposal_id.eq(id))
        .order((reviewers::is_appraiser, reviewers::user_id));
    let asked: Vec<(UserId, bool)> =
        asked.select((reviewers::user_id, reviewers::is_appraiser)).load(tx.conn)?;
    let reviewer = |(id, is_appraiser)| {
        let User { name, email, phone, .. } = accounts::get(tx, id)?;
        Ok(Reviewer {
            name,
            login: email.or(phone).filter(|_| user.role.has_desk()).unwrap_or_default(),
            is_appraiser,
        })
    };
    Ok(DisposalView {
        reviewers: asked.into_iter().map(reviewer).collect::<Result<_>>()?,
        entries: Listing { total: own.count().get_result(tx.conn)?, entries: listed },
        condemned: own
            .filter(entries::state.eq_any([EntryState::Listed, EntryState::Destroyed]))
            .count()
            .get_result(tx.conn)?,
        history: steps::of(tx, &disposal.code)?,
        next: procedure::next(tx, &disposal, &parties),
        version: disposal.version(),
        disposal,
    })
}
