//! The archive's own rates, each set in force from a day on. Without any, reading is free.

use diesel::prelude::*;
use serde::Serialize;
use serde_json::json;

use crate::accounts::User;
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::db::Tx;
use crate::db::schema::tariffs;
use crate::domain::dates::RecordDate;
use crate::domain::fees::Rates;
use crate::domain::ids::{TariffId, UserId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::error::Result;
use crate::validate::{Checks, whole_number};

const HIGHEST_RATE: i64 = 100_000_000;
/// Invented: the legal table of rates is for each archive to enter.
const EXAMPLE: Rates = Rates { per_dossier: 20_000, per_document: 10_000, per_minute: 3_000 };

#[derive(Clone, Debug, Queryable, Serialize)]
pub struct Tariff {
    pub id: TariffId,
    pub effective_from: Moment,
    pub per_dossier: i64,
    pub per_document: i64,
    pub per_minute: i64,
    /// The decision that sets the rates.
    pub basis: Option<String>,
    /// Wherever such rates show, they are labelled as examples.
    pub example: bool,
}

impl Tariff {
    pub fn rates(&self) -> Rates {
        Rates {
            per_dossier: self.per_dossier,
            per_document: self.per_document,
            per_minute: self.per_minute,
        }
    }
}

/// A new tariff, as it was typed.
#[derive(Debug)]
pub struct Draft {
    pub effective_from: String,
    pub per_dossier: String,
    pub per_document: String,
    pub per_minute: String,
    pub basis: String,
}

pub fn in_force(tx: &mut Tx) -> Result<Option<Tariff>> {
    let begun = tariffs::table.filter(tariffs::effective_from.le(tx.now));
    Ok(begun
        .order((tariffs::effective_from.desc(), tariffs::id.desc()))
        .first(tx.conn)
        .optional()?)
}

pub fn get(tx: &mut Tx, id: TariffId) -> Result<Tariff> {
    Ok(tariffs::table.find(id).first(tx.conn)?)
}

/// Latest first.
pub fn all(tx: &mut Tx) -> Result<Vec<Tariff>> {
    Ok(tariffs::table.order((tariffs::effective_from.desc(), tariffs::id.desc())).load(tx.conn)?)
}

pub fn add(archive: &Archive, admin: &User, draft: &Draft) -> Result<Tariff> {
    admin.require(&[Role::Admin])?;
    archive.db.write(|tx| {
        let mut checks = Checks::default();
        let day = RecordDate::parse(&draft.effective_from).and_then(|date| {
            Moment::start_of(jiff::civil::Date::new(date.year, date.month?, date.day?).ok()?)
        });
        checks.ensure(day.is_some(), "effective_from", "date");
        let day = day.unwrap_or(tx.now);
        checks.ensure(day >= tx.now.start_of_day(), "effective_from", "past");
        let mut rate = |field, typed: &str| {
            whole_number(typed).filter(|rate| *rate <= HIGHEST_RATE).unwrap_or_else(|| {
                checks.fail(field, "amount", HIGHEST_RATE);
                0
            })
        };
        let rates = Rates {
            per_dossier: rate("per_dossier", &draft.per_dossier),
            per_document: rate("per_document", &draft.per_document),
            per_minute: rate("per_minute", &draft.per_minute),
        };
        let basis = checks.line("basis", &draft.basis, 300);
        checks.finish()?;
        insert(tx, Some(admin.id), day, rates, basis)
    })
}

pub fn add_example(archive: &Archive) -> Result<Tariff> {
    archive.db.write(|tx| insert(tx, None, tx.now.start_of_day(), EXAMPLE, None))
}

/// Rates that no admin entered are examples.
fn insert(
    tx: &mut Tx,
    admin: Option<UserId>,
    from: Moment,
    rates: Rates,
    basis: Option<String>,
) -> Result<Tariff> {
    let tariff: Tariff = diesel::insert_into(tariffs::table)
        .values((
            tariffs::effective_from.eq(from),
            tariffs::per_dossier.eq(rates.per_dossier),
            tariffs::per_document.eq(rates.per_document),
            tariffs::per_minute.eq(rates.per_minute),
            tariffs::basis.eq(basis),
            tariffs::example.eq(admin.is_none()),
        ))
        .get_result(tx.conn)?;
    audit::record(tx, admin, "tariff_added", Subject::Archive, json!(tariff))?;
    Ok(tariff)
}
