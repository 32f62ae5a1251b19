//! A round of decisions, by the archivist or the authority (art. 36.1): all of it or none.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Instant;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::grants::Grants;
use super::{Item, Request, RequestKind, settle, trials};
use crate::domain::copies::{MAX_DAYS_OF_USE, USUAL_DAYS_OF_USE};
use crate::domain::ids::{ItemId, RoundId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::{DAY, MAX_READING_DAYS, Moment};
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, requests, rounds};
use crate::infra::error::{ClientError, Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::{self, User};
use crate::services::billing::tariffs;
use crate::services::catalogue::{self, redactions};
use crate::services::copies::examine;
use crate::services::notifications::News;
use serde::Serialize;

const MAX_COUNTED_PAGES: i32 = 20_000;
const MOST_AT_ONCE: usize = 1000;
const NOTHING: &str = "nothing_to_approve";
const DECIDERS: &[Role] = &[Role::Archivist, Role::Authority];

named_enum! {
    ItemVerdict {
        Approve = "approve",
        Refuse = "refuse",
        Refer = "refer",
    }
}

impl ItemVerdict {
    pub fn action(self) -> Action {
        match self {
            Self::Approve => Action::Approve,
            Self::Refuse => Action::Refuse,
            Self::Refer => Action::Refer,
        }
    }

    fn past(self) -> &'static str {
        match self {
            Self::Approve => "approved",
            Self::Refuse => "refused",
            Self::Refer => "referred",
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
pub struct ItemDecision {
    pub item: ItemId,
    pub decision: ItemVerdict,
    /// The ground for a refusal, or the archivist's opinion on a referral.
    #[schemars(length(max = 1000))]
    pub reason: Option<String>,
    /// For a paper copy of what has no digital pages: how many pages it has.
    #[schemars(range(min = 1, max = MAX_COUNTED_PAGES))]
    pub pages: Option<i32>,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub struct Round {
    #[schemars(length(min = 1))]
    pub decisions: Vec<ItemDecision>,
    /// The reading period, when it is to be shorter than the longest.
    #[schemars(range(min = 1, max = MAX_READING_DAYS))]
    pub days: Option<i64>,
    /// For how long the copies may be used.
    #[schemars(range(min = 1, max = MAX_DAYS_OF_USE))]
    pub days_of_use: Option<i64>,
}

impl Round {
    /// See [`examine::before_approval`].
    pub(super) fn try_files(&self, archive: &Archive, user: &User, code: &str) -> Result<()> {
        let approved = self.decisions.iter().filter(|it| it.decision == ItemVerdict::Approve);
        let approved: Vec<ItemId> = approved.map(|it| it.item).collect();
        examine::before_approval(archive, user, (code, Some(&approved)), Instant::now())
    }
}

/// The rest of a round that approves reading.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Terms {
    /// Only from the reading room's addresses.
    pub on_premises: bool,
    /// Also the text of each page, for a reader who cannot see it.
    pub page_text: bool,
}

impl Terms {
    pub fn require_possible(self, archive: &Archive) -> Result<()> {
        let lacks_room = self.on_premises && archive.config.reading_room.addresses.is_empty();
        if lacks_room { Err(Error::refused(Kind::Conflict, "no_premises")) } else { Ok(()) }
    }
}

/// Who decides a round, and how.
pub(super) struct Decider<'a> {
    pub user: UserId,
    pub party: Party,
    pub letter: Option<&'a OfficialLetter>,
    pub terms: Terms,
    /// The portal applies an approval that this person gave in advance.
    pub is_standing: bool,
}

impl Decider<'_> {
    pub fn of(user: UserId, party: Party) -> Self {
        Self { user, party, letter: None, terms: Terms::default(), is_standing: false }
    }
}

/// A decision that the authority gave on paper.
#[derive(Debug, Serialize, JsonSchema)]
pub struct OfficialLetter {
    pub number: String,
    /// The day of approval, from which the period runs.
    pub date: Moment,
    pub signer: String,
}

pub fn decide(archive: &Archive, user: &User, code: &str, round: &Round) -> Result<()> {
    decide_as_seen(archive, user, code, round, Terms::default(), &Seen::default())
}

pub(crate) fn decide_as_seen(
    archive: &Archive,
    user: &User,
    code: &str,
    round: &Round,
    terms: Terms,
    seen: &Seen,
) -> Result<()> {
    terms.require_possible(archive)?;
    round.try_files(archive, user, code)?;
    archive.db.write(|tx| {
        let (request, party) = Request::open_as(tx, user, DECIDERS, code)?;
        seen.require(|| request.version(tx))?;
        apply(tx, &Decider { terms, ..Decider::of(user.id, party) }, &request, round)
    })
}

/// Approves, in several requests, every item that is this person's to approve. Returns how many
/// there were.
pub fn approve_all(archive: &Archive, user: &User, codes: &[String]) -> Result<usize> {
    approve_each(archive, user, codes, |_| Seen::default()).map(|(approved, _)| approved)
}

/// The code of a request in which nothing was approved, and why.
pub(crate) type Skipped = (String, Box<ClientError>);

/// Each request is approved or skipped by itself. If all are skipped, it is refused.
pub(crate) fn approve_each(
    archive: &Archive,
    user: &User,
    codes: &[String],
    seen: impl Fn(&str) -> Seen,
) -> Result<(usize, Vec<Skipped>)> {
    user.require(DECIDERS)?;
    if codes.len() > MOST_AT_ONCE {
        return Err(Error::refused(Kind::Invalid, "too_many_approvals").with("limit", MOST_AT_ONCE));
    }
    let (mut approved, mut skipped, started) = (0, Vec::new(), Instant::now());
    let mut taken = HashSet::new();
    for code in codes.iter().filter(|code| taken.insert(*code)) {
        let outcome =
            examine::before_approval(archive, user, (code, None), started).and_then(|()| {
                archive.db.write_last(|tx| approve_routine(tx, user, code, &seen(code)))
            });
        match outcome {
            Ok(count) => approved += count,
            Err(Error::Refused(cause)) => skipped.push((code.clone(), cause)),
            Err(failure) => return Err(failure),
        }
    }
    if approved > 0 {
        return Ok((approved, skipped));
    }
    let telling = skipped.into_iter().find(|(_, cause)| cause.code != NOTHING);
    Err(telling.map_or_else(|| Error::refused(Kind::Invalid, NOTHING), |it| Error::Refused(it.1)))
}

fn approve_routine(tx: &mut Tx, user: &User, code: &str, seen: &Seen) -> Result<usize> {
    let (request, party) = Request::open_as(tx, user, DECIDERS, code)?;
    seen.require(|| request.version(tx))?;
    if request.returned_for.is_some() {
        return Err(Error::refused(Kind::Conflict, "with_reader"));
    }
    let ready = request.items(tx)?.into_iter().filter(|item| {
        item.check(Action::Approve, party).is_ok() && !item.needs_whole && !item.on_premises
    });
    let approval = |item: Item| ItemDecision {
        item: item.id,
        decision: ItemVerdict::Approve,
        reason: None,
        pages: None,
    };
    let round = Round { decisions: ready.map(approval).collect(), days: None, days_of_use: None };
    if round.decisions.is_empty() {
        return Err(Error::refused(Kind::Invalid, NOTHING));
    }
    apply(tx, &Decider::of(user.id, party), &request, &round).map(|()| round.decisions.len())
}

/// Reading is approved for the record as it is on that day: online if it has pages, else at the archive.
fn is_on_site(item: &Item) -> bool {
    let has_pages_only = item.kind == RequestKind::Read && item.record.seconds == 0;
    if has_pages_only { item.record.pages == 0 } else { item.on_site && !item.is_source() }
}

/// How much of a period that starts after `before` lies within one that ends with `last`. It is
/// rounded in the reader's favour.
fn overlap_percent(before: Moment, last: Moment, days: i64) -> i32 {
    let shared = ((last.0 - before.0) / DAY).clamp(0, days);
    ((shared * 100 + days - 1) / days) as i32
}

/// What an approval or a refusal writes, as far as it may differ between the items of a round.
#[derive(AsChangeset, PartialEq, Eq, PartialOrd, Ord)]
#[diesel(table_name = items, treat_none_as_null = true)]
struct Outcome {
    reason: Option<String>,
    rare: bool,
    expires_at: Option<Moment>,
    on_site: bool,
    page_text: bool,
    overlap: i32,
}

pub(super) fn apply(
    tx: &mut Tx,
    decider: &Decider,
    request: &Request,
    round: &Round,
) -> Result<()> {
    let Decider { user, party, letter, terms, is_standing } = *decider;
    if party == Party::Archivist {
        request.require_unclaimed(tx, user)?;
    }
    let ids: Vec<ItemId> = round.decisions.iter().map(|decision| decision.item).collect();
    let mut picked = request.pick(tx, &ids)?;
    let redacted = redactions::redacted_among(tx, picked.iter().map(|item| &item.record.id))?;
    let mut by_state = HashMap::<ItemState, Vec<ItemId>>::new();
    for (item, decision) in picked.iter_mut().zip(&round.decisions) {
        item.state = item.check(decision.decision.action(), party)?;
        by_state.entry(item.state).or_default().push(item.id);
        if decision.decision == ItemVerdict::Approve {
            trials::require_possible(tx, item)?;
            if !item.needs_whole
                && redacted.contains(&item.record.id)
                && redactions::awaits_review(tx, &item.record.id, Some(request.id))?
            {
                return Err(Error::refused(Kind::Conflict, "redaction_review"));
            }
        }
    }
    for (state, ids) in by_state {
        let rows = items::table.filter(items::id.eq_any(ids));
        diesel::update(rows).set(items::state.eq(state)).execute(tx.conn)?;
    }

    let mut checks = Checks::default();
    let days = round.days.unwrap_or(MAX_READING_DAYS);
    if !(1..=MAX_READING_DAYS).contains(&days) {
        checks.fail("days", "days", MAX_READING_DAYS);
    }
    let days_of_use = round.days_of_use.unwrap_or(USUAL_DAYS_OF_USE);
    if !(1..=MAX_DAYS_OF_USE).contains(&days_of_use) {
        checks.fail("days_of_use", "range", MAX_DAYS_OF_USE);
    }
    for (item, decision) in picked
        .iter()
        .zip(&round.decisions)
        .filter(|(item, _)| item.is_paper() && item.record.pages == 0)
    {
        // The archivist has the paper at hand, so the count may come with the referral.
        match decision.pages.or(item.counted_pages) {
            Some(pages @ 1..=MAX_COUNTED_PAGES) => drop(
                diesel::update(items::table.find(item.id))
                    .set(items::counted_pages.eq(pages))
                    .execute(tx.conn)?,
            ),
            _ if decision.decision == ItemVerdict::Refuse => {}
            _ => checks.fail("pages", "count_pages", MAX_COUNTED_PAGES.into()),
        }
    }
    let mut reasons = Vec::new();
    for ItemDecision { decision, reason, .. } in &round.decisions {
        let reason = checks.paragraph("reason", reason.as_deref().unwrap_or_default(), 1000);
        checks.ensure(
            reason.is_some() || *decision != ItemVerdict::Refuse,
            "reason",
            "refusal_reason",
        );
        checks.ensure(reason.is_some() || *decision != ItemVerdict::Refer, "reason", "opinion");
        reasons.push(reason);
    }
    checks.finish()?;

    let expires_at = letter.map_or(tx.now, |letter| letter.date).end_of_day_after(days);
    if expires_at < tx.now && round.decisions.iter().any(|it| it.decision == ItemVerdict::Approve) {
        return Err(Error::invalid_field("letter_date", "period_over"));
    }
    let rare = catalogue::rare_among(tx, picked.iter().map(|item| &item.record))?;
    let tariff = tariffs::in_force(tx)?.map(|tariff| tariff.id);
    let round_id: RoundId = diesel::insert_into(rounds::table)
        .values((
            rounds::request_id.eq(request.id),
            rounds::decided_by.eq(user),
            rounds::decided_at.eq(tx.now),
            rounds::expires_at.eq(expires_at),
            rounds::days_of_use.eq(days_of_use),
            rounds::tariff_id.eq(tariff),
            rounds::letter_number.eq(letter.map(|it| &it.number)),
            rounds::letter_date.eq(letter.map(|it| it.date)),
            rounds::letter_signer.eq(letter.map(|it| &it.signer)),
        ))
        .returning(rounds::id)
        .get_result(tx.conn)?;
    let running = match request.renews_id {
        Some(_) => Grants::covering(tx, request.reader_id)?,
        None => Grants::default(),
    };
    let is_reading = request.kind == RequestKind::Read;
    // Items with the same outcome share a statement, since a request may have hundreds.
    let (mut referred, mut decided) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    let mut to_read = Vec::new();
    for ((decision, reason), item) in round.decisions.iter().zip(reasons).zip(&picked) {
        if decision.decision == ItemVerdict::Refer {
            referred.entry(reason).or_default().push(item.id);
            continue;
        }
        let approved = decision.decision == ItemVerdict::Approve;
        let outcome = Outcome {
            reason,
            rare: rare.contains(&item.record.id),
            expires_at: approved.then_some(expires_at),
            on_site: is_on_site(item),
            page_text: is_reading && (terms.page_text || item.page_text),
            overlap: running
                .get(&item.record.id)
                .map_or(0, |it| overlap_percent(expires_at.plus(-days * DAY), it.expires_at, days)),
        };
        decided.entry(outcome).or_default().push(item.id);
        to_read.extend((approved && is_reading).then_some(item.id));
    }
    for (opinion, ids) in referred {
        diesel::update(items::table.filter(items::id.eq_any(ids)))
            .set((items::opinion.eq(opinion), items::expires_at.eq(None::<Moment>)))
            .execute(tx.conn)?;
    }
    for (outcome, ids) in decided {
        let shared = (
            items::round_id.eq(round_id),
            items::by_authority.eq(party == Party::Authority),
            items::on_premises.eq(is_reading && terms.on_premises),
        );
        let rows = items::table.filter(items::id.eq_any(ids));
        diesel::update(rows).set((outcome, shared)).execute(tx.conn)?;
    }
    for item in &to_read {
        queue::add(tx, JobKind::DeleteReadingCopy, item.0, expires_at.deletion_time())?;
    }
    if !to_read.is_empty() {
        queue::add(tx, JobKind::DrawPages, round_id.0, tx.now)?;
    }

    for verdict in ItemVerdict::ALL {
        let decided: Vec<ItemId> =
            round.decisions.iter().filter(|it| it.decision == *verdict).map(|it| it.item).collect();
        if !decided.is_empty() {
            let action = if is_standing { "approved_standing" } else { verdict.past() };
            request.log(tx, (!is_standing).then_some(user), action, &decided)?;
        }
        if !decided.is_empty() && *verdict == ItemVerdict::Refer {
            accounts::notify_role(
                tx,
                Role::Authority,
                request.reader_id,
                &request.news(News::Referred, &[]),
            )?;
        }
    }
    let decided = requests::table.find(request.id);
    diesel::update(decided).set(requests::returned_for.eq(None::<String>)).execute(tx.conn)?;
    settle::settle(tx, request)?;
    request.tell_reader(tx, News::Decided, &ids)
}
