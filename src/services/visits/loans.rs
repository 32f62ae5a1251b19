//! Call slips, and where each dossier is while it is off its shelf.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{Visit, wanted};
use crate::domain::ids::{LoanId, RecordId, VisitId};
use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::formats::pdf::table;
use crate::formats::spreadsheet::Table;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{loans, visits};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::accounts::{self, User};
use crate::services::catalogue::{self, Record, redactions};
use crate::services::requests::{Item, Request};

/// The fields that say where paper is kept.
const SHELF_MARK: [&str; 2] = ["location", "paperFileCode"];
const DAYS_AHEAD: i64 = 7;

/// What is fetched as one: a dossier, or a document that has none.
#[derive(Serialize, JsonSchema)]
pub struct Wanted {
    pub record: Record,
    pub shelf_mark: String,
    /// The documents in it that are approved. The reader is given no others.
    pub documents: Vec<String>,
    /// It also holds what this reader may not see, which staff take out first.
    pub has_restricted: bool,
    pub is_paid: bool,
    /// For this visit or another.
    pub is_out: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Call {
    #[serde(flatten)]
    pub visit: Visit,
    pub request: String,
    pub reader: String,
    pub wanted: Vec<Wanted>,
}

#[derive(Serialize, JsonSchema)]
pub struct Loan {
    pub id: LoanId,
    /// `None` once it is hidden. It still has to come back.
    pub record: Option<Record>,
    pub request: String,
    pub reader: String,
    pub out_at: Moment,
}

#[derive(Serialize, JsonSchema)]
pub struct ReadingRoom {
    /// Of today and the next seven days.
    pub visits: Vec<Call>,
    pub out: Vec<Loan>,
}

fn unit(item: &Item) -> &RecordId {
    item.record.dossier_id().unwrap_or(&item.record.id)
}

fn is_out(tx: &mut Tx, record: &RecordId) -> Result<bool> {
    let out = loans::table.filter(loans::back_at.is_null().and(loans::record_id.eq(record)));
    Ok(out.count().get_result::<i64>(tx.conn)? > 0)
}

/// The nearest that a document, or a record above it, has.
fn shelf_mark(tx: &mut Tx, document: &Record) -> Result<String> {
    let ids = document.ancestor_ids();
    let above = catalogue::find_all(tx, &ids)?;
    let lineage = || [document].into_iter().chain(ids.iter().rev().filter_map(|id| above.get(id)));
    let marks =
        SHELF_MARK.iter().filter_map(|field| lineage().find_map(|it| it.description.get(field)));
    Ok(marks.collect::<Vec<_>>().join(" · "))
}

fn call(tx: &mut Tx, visit: Visit) -> Result<Call> {
    let request = Request::get(tx, visit.request_id)?;
    let mut items = wanted(tx, &request, visit.day)?;
    items.retain(|it| it.on_site);
    items.sort_by(|a, b| (unit(a), &a.record.code).cmp(&(unit(b), &b.record.code)));
    let mut all = Vec::new();
    for same in items.chunk_by(|a, b| unit(a) == unit(b)) {
        let Some(first) = same.first() else { continue };
        let record = catalogue::find(tx, unit(first))?;
        let mut has_restricted = catalogue::access::restricted_children(tx, &record.id)?
            .iter()
            .any(|id| same.iter().all(|it| it.record.id != *id));
        for item in same {
            has_restricted |=
                !redactions::version(tx, &item.record.id, Some(request.id))?.is_empty();
        }
        all.push(Wanted {
            shelf_mark: shelf_mark(tx, &first.record)?,
            documents: same
                .iter()
                .map(|it| format!("{} {}", it.record.code, it.record.title))
                .collect(),
            has_restricted,
            is_paid: same.iter().all(Item::is_granted),
            is_out: is_out(tx, &record.id)?,
            record,
        });
    }
    all.sort_by(|a, b| (&a.shelf_mark, &a.record.code).cmp(&(&b.shelf_mark, &b.record.code)));
    Ok(Call {
        visit,
        reader: accounts::get(tx, request.reader_id)?.name,
        request: request.code,
        wanted: all,
    })
}

pub fn overview(tx: &mut Tx, archivist: &User) -> Result<ReadingRoom> {
    archivist.require(&[Role::Archivist])?;
    let today = tx.now.start_of_day();
    let coming = visits::table.filter(visits::day.between(today, today.plus(DAYS_AHEAD * DAY)));
    let coming = coming.filter(visits::cancelled.eq(false)).order((
        visits::day,
        visits::half.desc(),
        visits::id,
    ));
    let coming =
        coming.load::<Visit>(tx.conn)?.into_iter().map(|it| call(tx, it)).collect::<Result<_>>()?;
    let out = loans::table.inner_join(visits::table.on(visits::id.eq(loans::visit_id)));
    let out = out.filter(loans::back_at.is_null()).order(loans::id);
    let mut all = Vec::new();
    for (id, record, request, out_at) in out
        .select((loans::id, loans::record_id, visits::request_id, loans::out_at))
        .load::<(_, RecordId, _, _)>(tx.conn)?
    {
        let (record, request) =
            (catalogue::find_all(tx, [&record])?.remove(&record), Request::get(tx, request)?);
        all.push(Loan {
            id,
            record,
            reader: accounts::get(tx, request.reader_id)?.name,
            request: request.code,
            out_at,
        });
    }
    Ok(ReadingRoom { visits: coming, out: all })
}

fn find(tx: &mut Tx, archivist: &User, id: VisitId) -> Result<Call> {
    archivist.require(&[Role::Archivist])?;
    let visit =
        visits::table.find(id).filter(visits::cancelled.eq(false)).first(tx.conn).optional()?;
    call(tx, visit.ok_or_else(Error::not_found)?)
}

/// For the stacks, and for the reader to sign.
pub fn call_slip(
    archive: &Archive,
    archivist: &User,
    id: VisitId,
    language: Language,
) -> Result<Vec<u8>> {
    let call = archive.db.read(|tx| find(tx, archivist, id))?;
    let say = |key: &str| language.text(key).to_string();
    let row = |it: Wanted| {
        let warning = it.has_restricted.then(|| say("call-restricted"));
        let documents: Vec<String> = it.documents.into_iter().chain(warning).collect();
        let cells = [
            it.shelf_mark,
            format!("{}\n{}", it.record.code, it.record.title),
            documents.join("\n"),
            String::new(),
            String::new(),
        ];
        cells.map(Into::into).into()
    };
    let columns = [
        ("call-shelf", 22),
        ("call-dossier", 34),
        ("call-documents", 48),
        ("call-out", 14),
        ("call-back", 14),
    ];
    let slip = Table {
        issuer: archive.config.name.clone(),
        title: say("call-slip"),
        period: format!("{} · {} · {}", call.visit.in_words(language), call.reader, call.request),
        columns: columns.map(|(key, width)| (say(key), width)).into(),
        rows: call.wanted.into_iter().map(row).collect(),
        totals: Vec::new(),
        signers: ["role-reader", "call-keeper", "role-archivist"].map(say).into(),
    };
    Ok(table::write(&slip, &|value| language.number(value))?)
}

/// A dossier is handed to its reader, on the day of the visit and once the fee is paid.
pub fn take_out(archive: &Archive, archivist: &User, id: VisitId, record: &RecordId) -> Result<()> {
    archive.db.write(|tx| {
        let call = find(tx, archivist, id)?;
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], &call.request)?;
        let refusal = match call.wanted.iter().find(|it| it.record.id == *record) {
            None => "not_called",
            Some(it) if it.is_out => "already_out",
            Some(it) if !it.is_paid => "payment_due",
            Some(_) if call.visit.day != tx.now.start_of_day() => "visit_not_today",
            Some(_) => "",
        };
        if !refusal.is_empty() {
            return Err(Error::refused(Kind::Conflict, refusal));
        }
        let row = (loans::record_id.eq(record), loans::visit_id.eq(id), loans::out_at.eq(tx.now));
        diesel::insert_into(loans::table).values(row).execute(tx.conn)?;
        audit::record(
            tx,
            Some(archivist.id),
            "taken_out",
            Subject::Request(request.id),
            json!({ "record": record }),
        )
    })
}

pub fn bring_back(archive: &Archive, archivist: &User, id: LoanId) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let out = loans::table.inner_join(visits::table.on(visits::id.eq(loans::visit_id)));
        let out = out.filter(loans::id.eq(id).and(loans::back_at.is_null()));
        let found = out
            .select((loans::record_id, visits::request_id))
            .first::<(RecordId, _)>(tx.conn)
            .optional()?;
        let (record, request) =
            found.ok_or_else(|| Error::refused(Kind::Conflict, "already_back"))?;
        diesel::update(loans::table.find(id)).set(loans::back_at.eq(tx.now)).execute(tx.conn)?;
        audit::record(
            tx,
            Some(archivist.id),
            "brought_back",
            Subject::Request(request),
            json!({ "record": record }),
        )
    })
}
