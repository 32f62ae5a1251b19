//! A reader sees what a choice comes to, and sends it (art. 35.3).

use std::collections::{BTreeSet, HashSet};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::attachments::{self, Upload};
use super::basket::Basket;
use super::grants::Grants;
use super::order::{Extras, Order, Service, Wanted};
use super::{Request, RequestKind, standing};
use crate::domain::access::{Access, Level};
use crate::domain::copies::CopyType;
use crate::domain::ids::{ItemId, RecordId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::domain::{codes, inquiry, vietnamese};
use crate::formats::banking::memo;
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::db::schema::{inquiry_records, items, records, requests};
use crate::infra::db::{Tx, calendar, counters};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::throttle::{self, Limit};
use crate::services::accounts::{self, User};
use crate::services::billing::tariffs::{self, Tariff};
use crate::services::catalogue::{self, Record, browse, tree};
use crate::services::ingest::ocr;
use crate::services::notifications::News;

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(extend(
    "if" = { "properties": { "kind": { "const": "information" } } },
    "then" = { "required": ["form"] },
    "else" = { "required": ["records"] },
))]
pub struct Submission {
    pub kind: RequestKind,
    #[serde(default)]
    #[schemars(!default, extend("enum" = codes::PURPOSE.codes()))]
    pub purpose: String,
    #[serde(default)]
    #[schemars(length(max = 2000))]
    pub purpose_text: String,
    /// A code of the priority list, if the reader claims a reduction.
    #[serde(default)]
    #[schemars(extend("enum" = codes::PRIORITY.codes_or_blank()))]
    pub priority: String,
    #[serde(default)]
    pub records: Vec<RecordId>,
    /// The account for which an archivist enters the request at the counter.
    #[serde(default)]
    pub reader: String,
    #[serde(flatten)]
    pub order: Order,
}

/// What sending these records now would mean, if all were approved.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Summary {
    pub documents: usize,
    pub conditional: usize,
    /// Those without a digital form that fits: they are used at the archive, or their pages are
    /// counted there.
    pub on_site: usize,
    pub fee: i64,
    pub tariff: Option<Tariff>,
    pub working_days: u8,
    pub due_at: Moment,
}

/// A dossier or a series stands for its documents, and a document named twice counts once.
pub(crate) fn documents_of(
    archive: &Archive,
    tx: &mut Tx,
    ids: &[RecordId],
) -> Result<Vec<Record>> {
    let limit = archive.config.requests.max_documents;
    let too_many = || Error::refused(Kind::Invalid, "too_many_documents").with("limit", limit);
    let mut seen = HashSet::new();
    let mut documents = Vec::new();
    for id in ids {
        if seen.contains(id) {
            continue;
        }
        let record = catalogue::follow(tx, id)?;
        let inside = match record.level {
            Level::Fonds => return Err(Error::refused(Kind::Invalid, "fonds_not_requestable")),
            Level::Dossier => browse::inside(tx, &record, true, i64::from(limit) + 1)?,
            Level::Document => vec![record],
        };
        documents.extend(inside.into_iter().filter(|document| seen.insert(document.id.clone())));
        seen.insert(id.clone());
        if documents.len() > usize::from(limit) || seen.len() > 2 * usize::from(limit) {
            return Err(too_many());
        }
    }
    tree::sort(tx, &mut documents)?;
    Ok(documents)
}

/// The documents, each as it is ordered. The sources of an inquiry are chosen already.
fn ordered(archive: &Archive, tx: &mut Tx, ids: &[RecordId], order: &Order) -> Result<Vec<Wanted>> {
    let documents = match &order.inquiry {
        Some(_) => ids.iter().map(|id| catalogue::find(tx, id)).collect::<Result<_>>()?,
        None => documents_of(archive, tx, ids)?,
    };
    order.apply_to(archive, tx, documents)
}

/// In which a request is to be decided.
pub(super) fn working_days(config: &Config, kind: RequestKind, has_conditional: bool) -> u8 {
    let (days, earlier) = (config.deadlines, config.requests);
    match kind {
        RequestKind::Information => inquiry::WORKING_DAYS,
        _ if has_conditional => days.conditional.unwrap_or(earlier.working_days_conditional),
        RequestKind::Copy => days.copies.unwrap_or(earlier.working_days),
        RequestKind::Read => days.reading.unwrap_or(earlier.working_days),
    }
}

fn summarise(
    archive: &Archive,
    tx: &mut Tx,
    wanted: &[Wanted],
    (order, certified): (&Order, bool),
    grants: &Grants,
) -> Result<Summary> {
    let tariff = tariffs::in_force(tx)?;
    let rates = tariff.as_ref().map(|tariff| tariff.rates).unwrap_or_default();
    let service = Service {
        is_information: order.inquiry.is_some(),
        copy_type: order.copy_type,
        copies: order.copies(),
        delivery: order.delivery,
        certified,
    };
    let rare = catalogue::rare_among(tx, wanted.iter().map(|it| &it.record))?;
    let is_reading = order.copy_type.is_none() && order.inquiry.is_none();
    let charges = wanted
        .iter()
        .filter(|it| !is_reading || grants.get(&it.record.id).is_none())
        .flat_map(|it| service.charges(&it.record, it.pages, rare.contains(&it.record.id)));
    let conditional = wanted.iter().filter(|it| it.record.access == Access::Conditional).count();
    let kind = match (&order.inquiry, order.copy_type) {
        (Some(_), _) => RequestKind::Information,
        (None, Some(_)) => RequestKind::Copy,
        (None, None) => RequestKind::Read,
    };
    let working_days = working_days(&archive.config, kind, conditional > 0);
    Ok(Summary {
        documents: wanted.len(),
        conditional,
        on_site: wanted
            .iter()
            .filter(|it| it.on_site && (order.copy_type.is_none() || it.pages == 0))
            .count(),
        fee: charges
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(|charge| rates.price(charge, 0).amount)
            .sum(),
        tariff,
        working_days,
        due_at: calendar::load(tx)?.due(tx.now, working_days),
    })
}

pub fn summary(archive: &Archive, tx: &mut Tx, ids: &[RecordId], order: &Order) -> Result<Summary> {
    summary_for(archive, tx, ids, (order, false), None)
}

/// With the order comes whether paper copies are certified. What the reader can read already is
/// left out of the fee.
pub(crate) fn summary_for(
    archive: &Archive,
    tx: &mut Tx,
    ids: &[RecordId],
    (order, certified): (&Order, bool),
    reader: Option<&User>,
) -> Result<Summary> {
    let wanted = ordered(archive, tx, ids, order)?;
    let grants = reader.map(|it| Grants::covering(tx, it.id)).transpose()?.unwrap_or_default();
    summarise(archive, tx, &wanted, (order, certified), &grants)
}

/// Where the records of a submission come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// They must still be in it, so that a form sent twice makes one request.
    Basket,
    Given,
}

fn reader_of(archive: &Archive, sender: &User, form: &Submission) -> Result<User> {
    sender.require_active()?;
    if form.reader.trim().is_empty() {
        return Ok(sender.clone());
    }
    sender.require(&[Role::Archivist])?;
    let reader = archive.db.read(|tx| accounts::find_by_login(tx, &form.reader))?;
    let reader = reader.filter(|reader| reader.require(&[Role::Reader]).is_ok());
    reader.ok_or_else(|| Error::invalid_field("reader", "no_reader"))
}

/// A request is open while something in it waits for a decision or for its fee.
fn require_room(archive: &Archive, tx: &mut Tx, reader: &User) -> Result<()> {
    use ItemState::{Approved, Pending, Referred};
    let waiting = items::table
        .inner_join(records::table)
        .filter(items::request_id.eq(requests::id))
        // Said so, the state does not draw the planner to the index of all that waits.
        .filter(items::state.concat("").eq_any([Pending, Referred, Approved]))
        .filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)))
        .filter(catalogue::is_visible());
    let own = requests::table.filter(requests::reader_id.eq(reader.id));
    let open = own.filter(requests::seeking.or(diesel::dsl::exists(waiting.select(items::id))));
    let limit = archive.config.requests.max_open;
    if limit > 0 && open.count().get_result::<i64>(tx.conn)? >= i64::from(limit) {
        return Err(Error::refused(Kind::Conflict, "too_many_requests").with("limit", limit));
    }
    Ok(())
}

pub fn submit(
    archive: &Archive,
    sender: &User,
    form: &Submission,
    source: Source,
    proofs: &[Upload],
) -> Result<Request> {
    submit_with(archive, sender, (form, &Extras::default()), source, proofs, |_, _| Ok(()))
}

/// `also` runs in the transaction that stores the request.
pub(crate) fn submit_with(
    archive: &Archive,
    sender: &User,
    (form, extras): (&Submission, &Extras),
    source: Source,
    proofs: &[Upload],
    also: impl FnOnce(&mut Tx, &Request) -> Result<()>,
) -> Result<Request> {
    let reader = &reader_of(archive, sender, form)?;
    let mut checks = Checks::default();
    let purpose = checks.code("purpose", &form.purpose, codes::PURPOSE);
    checks.ensure(purpose.is_some(), "purpose", "choice");
    let purpose_text =
        checks.paragraph("purpose_text", &form.purpose_text, 2000).unwrap_or_default();
    let priority = checks.code("priority", &form.priority, codes::PRIORITY);
    checks.ensure(
        (form.kind == RequestKind::Copy) == form.order.copy_type.is_some(),
        "copy_type",
        "copy_type",
    );
    checks.ensure(
        (form.kind == RequestKind::Information) == form.order.inquiry.is_some(),
        "form",
        "choice",
    );
    let (delivery, address) = form.order.checked_delivery(&mut checks, reader);
    let topic = checks.line("research_topic", &extras.research_topic, 300);
    let person =
        checks.line("person", &extras.person, 100).filter(|_| form.order.inquiry.is_none());
    let is_name = |it: &String| (2..=8).contains(&vietnamese::words(it).count());
    checks.ensure(person.as_ref().is_none_or(is_name), "person", "full_name");
    let certified = extras.certified && form.order.copy_type == Some(CopyType::Paper);
    let is_signed = form.order.copy_type.is_some_and(CopyType::is_signed);
    checks.ensure(!extras.certified || certified || is_signed, "copy_type", "certified");
    let years = [extras.from_year, extras.to_year]
        .map(|it| it.filter(|_| form.order.inquiry.is_some()).map(i32::from));
    attachments::check_uploads(&mut checks, proofs, 0);
    checks.finish()?;

    if form.order.copy_type.is_some_and(CopyType::is_signed) {
        // Opening the key may take a while, which must not be under the write lock.
        archive.signer().ok();
    }
    let basket = Basket::of_user(sender.id);
    let choose = |tx: &mut Tx| {
        let picked = basket.ids(tx)?;
        if source == Source::Basket && !form.records.iter().all(|id| picked.contains(id)) {
            return Err(Error::refused(Kind::Conflict, "basket_changed"));
        }
        if sender.id == reader.id {
            require_room(archive, tx, reader)?;
        }
        let documents = ordered(archive, tx, &form.records, &form.order)?;
        if documents.is_empty() && person.is_none() {
            Err(Error::refused(Kind::Invalid, "nothing_chosen"))
        } else {
            Ok(documents)
        }
    };
    let mut attached = Vec::new();
    if !proofs.is_empty() {
        // Files are stored before the request is acknowledged, but not for one that will be refused.
        archive.db.read(choose)?;
        archive.db.write(|tx| {
            throttle::admit(tx, &[&Limit::new(20, format_args!("uploads of {}", reader.id))])
        })?;
        attached = attachments::store_uploads(archive, proofs)?;
    }

    let request = archive.db.write(|tx| {
        let documents = choose(tx)?;
        let Summary { due_at, working_days, .. } =
            summarise(archive, tx, &documents, (&form.order, certified), &Grants::default())?;
        let (due_at, working_days) = match person {
            Some(_) => {
                let days = self::working_days(&archive.config, form.kind, true);
                (calendar::load(tx)?.due(tx.now, days), days)
            }
            None => (due_at, working_days),
        };
        let code = counters::next_in_year(tx, memo::REQUEST)?;
        let request: Request = diesel::insert_into(requests::table)
            .values((
                requests::code.eq(code),
                requests::reader_id.eq(reader.id),
                requests::kind.eq(form.kind),
                requests::purpose.eq(purpose.unwrap_or_default()),
                requests::purpose_text.eq(purpose_text),
                requests::priority.eq(priority),
                requests::copy_type.eq(form.order.copy_type),
                requests::copies.eq(form.order.copies()),
                requests::delivery.eq(delivery),
                requests::address.eq(address),
                requests::inquiry.eq(form
                    .order
                    .inquiry
                    .as_ref()
                    .map(serde_json::to_string)
                    .transpose()?),
                requests::created_at.eq(tx.now),
                requests::due_at.eq(due_at),
                requests::working_days.eq(i32::from(working_days)),
                requests::entered_by.eq((sender.id != reader.id).then_some(sender.id)),
                (
                    requests::certified.eq(certified),
                    requests::research_topic.eq(topic),
                    requests::from_year.eq(years[0]),
                    requests::to_year.eq(years[1]),
                    requests::narrowed.eq(extras.counted.is_some()),
                    requests::renews_id.eq(extras.renews),
                    requests::person.eq(&person),
                    requests::seeking.eq(person.is_some()),
                ),
            ))
            .get_result(tx.conn)?;
        let ids = add_items(tx, &request, &documents)?;
        attachments::record_uploads(tx, &request, &attached, false)?;
        form.records
            .chunks(crate::infra::db::IDS_PER_QUERY)
            .try_for_each(|some| basket.take_out(tx, some))?;
        request.log(tx, Some(sender.id), "submitted", &ids)?;
        for record in extras.counted.iter().flatten() {
            let row =
                (inquiry_records::request_id.eq(request.id), inquiry_records::record_id.eq(record));
            diesel::insert_into(inquiry_records::table).values(row).execute(tx.conn)?;
        }
        also(tx, &request)?;
        request.tell_reader(tx, News::Received, &ids)?;
        request.tell_desk(tx, News::Waiting)?;
        Ok(request)
    })?;
    // The request is stored, and the job that tries its pages does this too.
    if let Err(error) = standing::apply_at_once(archive, request.id) {
        tracing::warn!(%error, "a standing approval is left to the background");
    }
    Ok(request)
}

/// Returns the new items.
pub(super) fn add_items(
    tx: &mut Tx,
    request: &Request,
    documents: &[Wanted],
) -> Result<Vec<ItemId>> {
    let mut ids = Vec::new();
    for document in documents {
        let item = (
            items::request_id.eq(request.id),
            items::record_id.eq(&document.record.id),
            items::on_site.eq(document.on_site),
            items::page_range.eq(&document.page_range),
            items::state.eq(ItemState::Pending),
        );
        ids.push(
            diesel::insert_into(items::table)
                .values(item)
                .returning(items::id)
                .get_result(tx.conn)?,
        );
    }
    documents.iter().try_for_each(|it| ocr::read_first(tx, &it.record))?;
    if request.kind != RequestKind::Information && documents.iter().any(|it| it.record.pages > 0) {
        queue::add(tx, JobKind::TryFiles, request.id.0, tx.now)?;
    }
    Ok(ids)
}
