//! One transfer may be reported three times: by SePay, by a statement, and by an archivist who saw
//! it arrive. The first report is booked, and each later one is a duplicate of it.

use diesel::prelude::*;

use super::{Target, book, target};
use crate::domain::ids::{EntryId, InvoiceId};
use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::formats::banking::memo;
use crate::infra::db::Tx;
use crate::infra::db::schema::ledger as rows;
use crate::infra::error::Result;
use crate::services::accounts;
use crate::services::billing::invoices::{self, InvoiceState};
use crate::services::billing::ledger::{self, EntryKind, LedgerEntry, Method, Outcome};
use crate::services::notifications::NotificationKind;

/// A transfer made before a long weekend may be booked after it.
const BOOKING_DELAY: i64 = 4 * DAY;
/// The kinds of row by which money first comes in.
const FIRST_REPORTS: [EntryKind; 2] = [EntryKind::Received, EntryKind::Unmatched];

/// What the ledger already has of a report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Earlier {
    Same(EntryId),
    /// It may be what an archivist confirmed, or it may pay another invoice. Staff decide.
    Doubtful,
    None,
}

fn day(entry: &LedgerEntry) -> Moment {
    entry.paid_at.unwrap_or(entry.at).start_of_day()
}

/// The day on which the money really came. A statement has only the day of booking, and SePay may
/// leave the date out.
fn true_day(entry: &LedgerEntry) -> Option<Moment> {
    (entry.method == Some(Method::Sepay) && entry.paid_at != Some(entry.at)).then(|| day(entry))
}

fn days_agree(one: &LedgerEntry, other: &LedgerEntry) -> bool {
    let is_in_order =
        |a: &LedgerEntry, b: &LedgerEntry| true_day(a).is_none_or(|came| came <= day(b));
    (day(one).0 - day(other).0).abs() <= BOOKING_DELAY
        && is_in_order(one, other)
        && is_in_order(other, one)
}

/// Whether SePay and a statement can mean the same transfer.
fn agree(one: &LedgerEntry, other: &LedgerEntry) -> bool {
    let numbers = memo::all_numbers(&one.memo);
    let (ours, theirs) = (memo::squeeze(&one.memo), memo::squeeze(&other.memo));
    // A bank adds words of its own, but many payers write the same few.
    let is_part =
        ours.is_empty() == theirs.is_empty() && (ours.contains(&theirs) || theirs.contains(&ours));
    let has_words = ours == theirs || (is_part && day(one) == day(other));
    days_agree(one, other)
        && numbers == memo::all_numbers(&other.memo)
        && (!numbers.is_empty() || has_words)
}

/// The invoices that a confirmation paid: their rows follow its own.
fn paid_by(tx: &mut Tx, confirmed: &LedgerEntry) -> Result<Vec<InvoiceId>> {
    let Some(request) = confirmed.request_id else { return Ok(Vec::new()) };
    let later = ledger::of_request(tx, request)?.into_iter().filter(|row| row.id > confirmed.id);
    let paying = later.take_while(|row| row.kind == EntryKind::Applied && row.at == confirmed.at);
    Ok(paying.filter_map(|row| row.invoice_id).collect())
}

/// How a report stands to a transfer of the same amount that an archivist confirmed.
fn compare(
    tx: &mut Tx,
    confirmed: &LedgerEntry,
    report: &LedgerEntry,
    target: Option<&Target>,
) -> Result<Earlier> {
    let latest = if true_day(report).is_some() {
        day(confirmed)
    } else {
        day(confirmed).plus(BOOKING_DELAY)
    };
    let Some(Target { request, .. }) =
        target.filter(|it| Some(it.request.id) == confirmed.request_id && day(report) <= latest)
    else {
        return Ok(Earlier::None);
    };
    let (all, paid) = (invoices::of_request(tx, request.id)?, paid_by(tx, confirmed)?);
    // An invoice that was issued again for its round stands for the one before it.
    let (its_own, others): (Vec<_>, Vec<_>) = all.iter().partition(|invoice| {
        let replaced_by = |it: &&invoices::Invoice| {
            invoice.state == InvoiceState::Void && it.round_id == invoice.round_id
        };
        all.iter()
            .filter(|it| paid.contains(&it.id))
            .any(|it| it.id == invoice.id || replaced_by(&it))
    });
    let named = memo::numbers(&report.memo, memo::INVOICE);
    if its_own.iter().any(|it| named.contains(&it.number)) {
        return Ok(Earlier::Same(confirmed.id));
    } else if others.iter().any(|it| named.contains(&it.number)) {
        return Ok(Earlier::None);
    }
    // An old duplicate is judged only by the invoices that certainly came before it.
    let issued_by =
        if report.kind == EntryKind::Duplicate { report.at.plus(-1) } else { report.at };
    let could_pay_another = others.iter().any(|it| {
        it.state != InvoiceState::Paid
            && it.amount == report.amount
            && it.issued_at <= issued_by
            && it.due_at >= day(report)
    });
    Ok(if could_pay_another { Earlier::Doubtful } else { Earlier::Same(confirmed.id) })
}

/// Release 0.1.0 took any transfer of the same amount for the same request for a duplicate.
fn is_false_duplicate(tx: &mut Tx, origin: &LedgerEntry, duplicate: &LedgerEntry) -> Result<bool> {
    // One without a reference was made by an archivist.
    if origin.method != Some(Method::Transfer) || duplicate.reference.is_none() {
        return Ok(false);
    }
    let target = target(tx, &duplicate.memo)?;
    Ok(compare(tx, origin, duplicate, target.as_ref())? != Earlier::Same(origin.id))
}

fn duplicates(tx: &mut Tx, origin: &LedgerEntry) -> Result<Vec<LedgerEntry>> {
    let all = rows::table
        .filter(rows::origin_id.eq(origin.id))
        .filter(rows::kind.eq(EntryKind::Duplicate));
    let mut sound = Vec::new();
    for duplicate in all.load::<LedgerEntry>(tx.conn)? {
        sound.extend((!is_false_duplicate(tx, origin, &duplicate)?).then_some(duplicate));
    }
    Ok(sound)
}

/// A first report, and the later reports of the same transfer.
struct Booked {
    first: LedgerEntry,
    duplicates: Vec<LedgerEntry>,
    /// Of a confirmation: the unmatched payments that staff said are this transfer, with their duplicates.
    linked: Vec<LedgerEntry>,
}

impl Booked {
    fn load(tx: &mut Tx, first: LedgerEntry) -> Result<Self> {
        let (own, mut linked) = (duplicates(tx, &first)?, Vec::new());
        // Staff's duplicate has no reference, and the next row dismisses the unmatched payment.
        for by_staff in own.iter().filter(|duplicate| duplicate.reference.is_none()) {
            let dismissal = rows::table.find(by_staff.id.0 + 1).select(rows::origin_id);
            if let Some(id) = dismissal.first::<Option<EntryId>>(tx.conn).optional()?.flatten() {
                let unmatched = rows::table.find(id).first(tx.conn)?;
                linked.extend(duplicates(tx, &unmatched)?);
                linked.push(unmatched);
            }
        }
        Ok(Self { first, duplicates: own, linked })
    }

    /// What SePay or a statement has said of it.
    fn bank_reports(&self) -> impl Iterator<Item = &LedgerEntry> {
        self.duplicates.iter().chain(&self.linked).filter(|own| own.reference.is_some())
    }

    fn reports(&self) -> impl Iterator<Item = &LedgerEntry> {
        std::iter::once(&self.first).chain(&self.duplicates)
    }

    /// The one that came by the same channel as `report`.
    fn rival_of(&self, report: &LedgerEntry) -> Option<&LedgerEntry> {
        self.reports().chain(&self.linked).find(|own| own.method == report.method)
    }

    /// A confirmation has no words of its own.
    fn has_words_of(&self, report: &LedgerEntry) -> bool {
        self.reports().any(|own| {
            ![report.method, Some(Method::Transfer)].contains(&own.method) && agree(own, report)
        })
    }
}

/// The transfers of this amount that another channel has reported, oldest first.
fn candidates(tx: &mut Tx, report: &LedgerEntry) -> Result<Vec<Booked>> {
    let others = match report.method {
        Some(Method::Sepay) => [Method::Statement, Method::Transfer],
        Some(Method::Statement) => [Method::Sepay, Method::Transfer],
        _ => return Ok(Vec::new()),
    };
    // An archivist may confirm a transfer any time after it came.
    let in_time = rows::paid_at
        .le(day(report).plus(BOOKING_DELAY + DAY))
        .or(rows::method.eq(Method::Transfer));
    let alike = rows::table
        .filter(rows::amount.eq(report.amount))
        .filter(rows::paid_at.ge(day(report).plus(-BOOKING_DELAY)))
        .filter(in_time)
        .filter(rows::method.eq_any(others))
        .filter(rows::kind.eq_any(FIRST_REPORTS).or(rows::kind.eq(EntryKind::Duplicate)));
    let mut booked = Vec::<Booked>::new();
    for row in alike.order(rows::id).load::<LedgerEntry>(tx.conn)? {
        if row.method != Some(Method::Transfer) && !agree(&row, report) {
            continue;
        }
        let first = match row.origin_id.filter(|_| row.kind == EntryKind::Duplicate) {
            Some(origin) => rows::table.find(origin).first(tx.conn)?,
            None => row,
        };
        if booked.iter().all(|known| known.first.id != first.id) {
            booked.push(Booked::load(tx, first)?);
        }
    }
    booked.sort_by_key(|it| day(&it.first));
    Ok(booked)
}

/// A transfer with the same words that this channel has not reported yet. If every one that fits
/// is taken, a rival may fit another and so make room: a row of the 4th can be the transfer of the
/// 1st or that of the 4th, but a row of the 1st can only be the first.
fn unreported(
    tx: &mut Tx,
    report: &LedgerEntry,
    tried: &mut Vec<EntryId>,
) -> Result<Option<EntryId>> {
    let mut fitting = candidates(tx, report)?;
    fitting.retain(|it| it.has_words_of(report) && !tried.contains(&it.first.id));
    if let Some(free) = fitting.iter().find(|it| it.rival_of(report).is_none()) {
        return Ok(Some(free.first.id));
    }
    tried.extend(fitting.iter().map(|it| it.first.id));
    // A rival of the same day fits no other transfers than this report does.
    let rivals = fitting.iter().filter_map(|it| it.rival_of(report));
    for rival in rivals.filter(|rival| day(rival) != day(report)) {
        if let Some(free) = unreported(tx, rival, tried)? {
            return Ok(Some(free));
        }
    }
    Ok(None)
}

/// A report with the same words counts before a confirmation, which has none.
pub(super) fn earlier(
    tx: &mut Tx,
    report: &LedgerEntry,
    target: Option<&Target>,
) -> Result<Earlier> {
    if let Some(first) = unreported(tx, report, &mut Vec::new())? {
        return Ok(Earlier::Same(first));
    }
    let confirmed = candidates(tx, report)?.into_iter();
    let confirmed = confirmed.filter(|it| it.first.method == Some(Method::Transfer));
    let (mut free, taken): (Vec<_>, Vec<_>) =
        confirmed.partition(|it| it.rival_of(report).is_none());
    // Once a bank has said when the confirmed transfer came, a report of another day is not of it.
    free.retain(|it| it.bank_reports().all(|own| days_agree(own, report)));
    let mut found = Earlier::None;
    for confirmed in &free {
        match compare(tx, &confirmed.first, report, target)? {
            same @ Earlier::Same(_) if confirmed.linked.is_empty() => {
                return Ok(same);
            }
            // The confirmed transfer's memo did not name the request, unless a bank cut it short.
            Earlier::Same(_) | Earlier::Doubtful => found = Earlier::Doubtful,
            Earlier::None => {}
        }
    }
    // A report that named no invoice may have taken this one's confirmation, and left its own free.
    for confirmed in taken.iter().filter(|_| !free.is_empty()) {
        let Some(rival) = confirmed.rival_of(report) else { continue };
        if compare(tx, &confirmed.first, report, target)? == Earlier::None {
            continue;
        }
        for other in &free {
            if compare(tx, &other.first, rival, target)? != Earlier::None {
                return Ok(Earlier::Doubtful);
            }
        }
    }
    Ok(found)
}

/// The transfers that archivists confirmed, and that an unmatched payment may be.
pub(super) fn confirmations_like(tx: &mut Tx, unmatched: &LedgerEntry) -> Result<Vec<LedgerEntry>> {
    if unmatched.kind != EntryKind::Unmatched {
        return Ok(Vec::new());
    }
    let is_possible = |it: &LedgerEntry| {
        it.method == Some(Method::Transfer)
            && true_day(unmatched).is_none_or(|came| came <= day(it))
    };
    let mut confirmed = candidates(tx, unmatched)?;
    confirmed.retain(|it| {
        is_possible(&it.first)
            && it.rival_of(unmatched).is_none()
            && it.duplicates.iter().all(|duplicate| agree(duplicate, unmatched))
    });
    Ok(confirmed.into_iter().map(|it| it.first).collect())
}

/// Whether the money of a false duplicate is in the ledger after all, by another report of it or because
/// the confirmed transfer's own report was booked in its place.
fn is_booked_elsewhere(tx: &mut Tx, origin: &LedgerEntry, duplicate: &LedgerEntry) -> Result<bool> {
    let target = target(tx, &duplicate.memo)?;
    if matches!(earlier(tx, duplicate, target.as_ref())?, Earlier::Same(_)) {
        return Ok(true);
    }
    let Some(request) = origin.request_id else { return Ok(false) };
    for row in ledger::of_request(tx, request)? {
        if row.kind == EntryKind::Received
            && (row.amount, row.method) == (duplicate.amount, duplicate.method)
        {
            let target = super::target(tx, &row.memo)?;
            if row.id > duplicate.id
                && compare(tx, origin, &row, target.as_ref())? == Earlier::Same(origin.id)
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Puts money that was wrongly taken for a duplicate among the unmatched payments. Returns all such
/// money that staff have yet to place.
pub fn recover(tx: &mut Tx) -> Result<Vec<LedgerEntry>> {
    let by_hand = rows::table
        .filter(rows::method.eq(Method::Transfer))
        .filter(rows::kind.eq(EntryKind::Received));
    let mut has_found = false;
    for origin in by_hand.order(rows::id).load::<LedgerEntry>(tx.conn)? {
        let own = rows::table
            .filter(rows::origin_id.eq(origin.id))
            .filter(rows::kind.eq(EntryKind::Duplicate));
        for duplicate in own.order(rows::id).load::<LedgerEntry>(tx.conn)? {
            if !is_false_duplicate(tx, &origin, &duplicate)?
                || ledger::is_followed(tx, duplicate.id, &[EntryKind::Unmatched])?
                || is_booked_elsewhere(tx, &origin, &duplicate)?
            {
                continue;
            }
            let found = LedgerEntry {
                origin_id: Some(duplicate.id),
                method: duplicate.method,
                outcome: Some(Outcome::Unmatched),
                paid_at: duplicate.paid_at,
                memo: duplicate.memo,
                ..LedgerEntry::new(tx, EntryKind::Unmatched, duplicate.amount)?
            };
            book(tx, &found)?;
            has_found = true;
        }
    }
    if has_found {
        accounts::notify_role(tx, Role::Archivist, None, &NotificationKind::PaymentUnmatched)?;
    }
    let mut open = ledger::open_unmatched(tx)?;
    open.retain(|entry| entry.kind == EntryKind::Unmatched && entry.origin_id.is_some());
    Ok(open)
}
