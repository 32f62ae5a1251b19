//! Readers book a seat in the reading room, for what is not digitised or is granted only there.

pub mod loans;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{RequestId, UserId, VisitId};
use crate::domain::named_enum;
use crate::domain::time::{DAY, Moment};
use crate::domain::workflow::{ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::db::schema::{loans as lent, requests, visits};
use crate::infra::db::{Tx, calendar};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::accounts::User;
use crate::services::notifications::News;
use crate::services::requests::{Item, Request, RequestKind};

named_enum! {
    Half {
        Morning = "morning",
        Afternoon = "afternoon",
    }
}

#[derive(Clone, Queryable, Serialize, JsonSchema)]
pub struct Visit {
    pub id: VisitId,
    #[serde(skip)]
    pub request_id: RequestId,
    pub day: Moment,
    pub half: Half,
    #[serde(skip)]
    _cancelled: bool,
}

impl Visit {
    pub fn in_words(&self, language: Language) -> String {
        language.named("half", self.half).with("date", self.day.date()).to_string()
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Slot {
    pub day: Moment,
    pub half: Half,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Visits {
    /// From today on.
    pub booked: Vec<Visit>,
    /// What can still be booked, up to the end of the reading period.
    pub free: Vec<Slot>,
    /// The request has something to use in the reading room.
    pub is_needed: bool,
}

#[derive(Deserialize, JsonSchema)]
pub struct Booking {
    /// As 2027-03-05 or 05/03/2027.
    pub day: String,
    pub half: Half,
}

/// From today on.
pub fn of_request(tx: &mut Tx, request: RequestId) -> Result<Vec<Visit>> {
    let own = visits::table.filter(visits::request_id.eq(request).and(visits::cancelled.eq(false)));
    Ok(own
        .filter(visits::day.ge(tx.now.start_of_day()))
        .order((visits::day, visits::half.desc()))
        .load(tx.conn)?)
}

/// What is approved for the reading room on a day. Its fee can be paid at the counter.
fn wanted(tx: &mut Tx, request: &Request, day: Moment) -> Result<Vec<Item>> {
    let mut items = request.items(tx)?;
    items.retain(|it| {
        it.kind == RequestKind::Read
            && (it.on_site || it.on_premises)
            && ItemState::RUNNING.contains(&it.state)
            && !it.is_suspended()
            && it.expires_at >= Some(day)
    });
    Ok(items)
}

pub fn offer(tx: &mut Tx, config: &Config, request: &Request, party: Party) -> Result<Visits> {
    if request.kind != RequestKind::Read {
        return Ok(Visits::default());
    }
    let (today, booked) = (tx.now.start_of_day(), of_request(tx, request.id)?);
    let Some(last) = wanted(tx, request, today)?.iter().filter_map(|it| it.expires_at).max() else {
        return Ok(Visits { booked, ..Visits::default() });
    };
    // A reader with several requests takes one seat.
    let others = visits::table.inner_join(requests::table).filter(visits::cancelled.eq(false));
    let others = others
        .filter(visits::day.between(today, last).and(requests::reader_id.ne(request.reader_id)));
    let others: Vec<(Moment, Half, UserId)> =
        others.select((visits::day, visits::half, requests::reader_id)).distinct().load(tx.conn)?;
    // Staff need a day to fetch the papers, unless they book for someone at the counter.
    let first = if party == Party::Archivist { today } else { today.plus(DAY) };
    let (calendar, mut free) = (calendar::load(tx)?, Vec::new());
    let days = (0..).map(|n| first.plus(n * DAY)).take_while(|day| *day <= last);
    for day in days.filter(|day| calendar.is_working(*day)) {
        for half in Half::ALL.iter().copied() {
            let taken = others.iter().filter(|it| (it.0, it.1) == (day, half)).count();
            let is_own = booked.iter().any(|it| (it.day, it.half) == (day, half));
            free.extend(
                (!is_own && taken < usize::from(config.reading_room.seats))
                    .then_some(Slot { day, half }),
            );
        }
    }
    Ok(Visits { booked, free, is_needed: config.reading_room.seats > 0 })
}

fn open(tx: &mut Tx, user: &User, code: &str) -> Result<(Request, Party)> {
    match Request::open(tx, user, code)? {
        (_, Party::Authority) => Err(Error::forbidden()),
        opened => Ok(opened),
    }
}

pub fn list(tx: &mut Tx, config: &Config, user: &User, code: &str) -> Result<Visits> {
    let (request, party) = Request::open(tx, user, code)?;
    offer(tx, config, &request, party)
}

pub fn book(archive: &Archive, user: &User, code: &str, booking: &Booking) -> Result<()> {
    archive.db.write(|tx| {
        let (request, party) = open(tx, user, code)?;
        let day =
            Moment::of_day(&booking.day).ok_or_else(|| Error::invalid_field("day", "date"))?;
        let offer = offer(tx, &archive.config, &request, party)?;
        if !offer.is_needed {
            return Err(Error::refused(Kind::Conflict, "no_visit_needed"));
        }
        if !offer.free.iter().any(|it| (it.day, it.half) == (day, booking.half)) {
            return Err(Error::refused(Kind::Conflict, "no_seat"));
        }
        let row = (
            visits::request_id.eq(request.id),
            visits::day.eq(day),
            visits::half.eq(booking.half),
            visits::cancelled.eq(false),
        );
        diesel::insert_into(visits::table).values(row).execute(tx.conn)?;
        request.log(tx, Some(user.id), "visit_booked", &[])?;
        request.tell_reader(tx, News::VisitBooked, &[])
    })
}

pub fn cancel(archive: &Archive, user: &User, code: &str, id: VisitId) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = open(tx, user, code)?;
        let has_begun =
            lent::table.filter(lent::visit_id.eq(id)).count().get_result::<i64>(tx.conn)? > 0;
        if has_begun || of_request(tx, request.id)?.iter().all(|it| it.id != id) {
            return Err(Error::refused(Kind::Conflict, "visit_over"));
        }
        diesel::update(visits::table.find(id)).set(visits::cancelled.eq(true)).execute(tx.conn)?;
        request.log(tx, Some(user.id), "visit_cancelled", &[])?;
        request.tell_reader(tx, News::VisitCancelled, &[])
    })
}
