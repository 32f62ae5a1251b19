//! An office registers a transfer (art. 20). A unit of the archive's own office needs no answer
//! before it delivers (art. 19).

use diesel::prelude::*;

use super::{Party, Registration, Transfer, TransferState, office_of, require_enabled};
use crate::domain::ids::TransferId;
use crate::domain::vietnamese::tidy;
use crate::infra::archive::Archive;
use crate::infra::db::schema::transfers;
use crate::infra::db::{calendar, counters};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::steps::{self, Entry};

/// Art. 21.4.
const WORKING_DAYS_TO_ANSWER: u8 = 7;
const MOST_UNITS: u32 = 100_000;
/// Of one office, that wait for an answer or for its delivery.
const MOST_OPEN: i64 = 50;

fn checked(form: &Registration) -> Result<Registration> {
    let mut checks = Checks::default();
    let contents = checks.paragraph("contents", &form.contents, 2000);
    let lines =
        form.list.lines().map(|line| tidy(&line.replace('\t', "; "))).filter(|it| !it.is_empty());
    let list: Vec<String> = lines.collect();
    let units = form.units.unwrap_or(u32::try_from(list.len()).unwrap_or(u32::MAX));
    if !(1..=MOST_UNITS).contains(&units) {
        checks.fail("units", "range", MOST_UNITS.into());
    }
    checks.ensure(list.is_empty() || list.len() == units as usize, "list", "list_differs");
    let day = checks.day("expected_on", &form.expected_on).map(|it| it.date());
    let registration = Registration {
        contents: checks.required("contents", contents),
        units: Some(units),
        list: list.join("\n"),
        expected_on: checks.required("expected_on", day),
        contact: checks.required_line("contact", &form.contact, 500),
        scheme: checks.paragraph("scheme", &form.scheme, 2000).unwrap_or_default(),
        note: checks.paragraph("note", &form.note, 2000).unwrap_or_default(),
        ..*form
    };
    checks.finish().map(|()| registration)
}

pub fn register(archive: &Archive, user: &User, form: &Registration) -> Result<Transfer> {
    require_enabled(&archive.config).and_then(|()| user.require_active())?;
    let is_own = archive.config.lifecycle.current_archive;
    archive.db.write(|tx| {
        let office = office_of(tx, user.id)?.ok_or_else(Error::forbidden)?;
        let registration =
            Registration { keeps_access: form.keeps_access && is_own, ..checked(form)? };
        let own = transfers::table.filter(transfers::office_id.eq(office.id));
        let open =
            own.filter(transfers::state.eq_any([TransferState::Registered, TransferState::Agreed]));
        if open.count().get_result::<i64>(tx.conn)? >= MOST_OPEN {
            return Err(
                Error::refused(Kind::Conflict, "too_many_transfers").with("limit", MOST_OPEN)
            );
        }
        let completed: i64 = own
            .filter(transfers::state.ne_all([TransferState::Refused, TransferState::Withdrawn]))
            .count()
            .get_result(tx.conn)?;
        let series = format!("NL.{}.{}", office.code, tx.now.local().year());
        let code = format!("{series}.{:02}", counters::next(tx, &series)?);
        let due_at = calendar::load(tx)?.due(tx.now, WORKING_DAYS_TO_ANSWER);
        let row = (
            (
                transfers::code.eq(&code),
                transfers::office_id.eq(office.id),
                transfers::fonds_code.eq(&office.fonds_code),
            ),
            transfers::number.eq(i32::try_from(completed + 1).unwrap_or(i32::MAX)),
            transfers::state.eq(if is_own {
                TransferState::Agreed
            } else {
                TransferState::Registered
            }),
            transfers::registration.eq(serde_json::to_string(&registration)?),
            (transfers::created_at.eq(tx.now), transfers::due_at.eq((!is_own).then_some(due_at))),
            (transfers::reminded.eq(false), transfers::revision.eq(1_i64)),
        );
        let id: TransferId = diesel::insert_into(transfers::table)
            .values(row)
            .returning(transfers::id)
            .get_result(tx.conn)?;
        steps::record(tx, Some(user.id), &code, "transfer_registered", &Entry::default())?;
        let transfer = Transfer::get(tx, id)?;
        transfer.tell(tx, if is_own { &[] } else { &[Party::Archivist] }, "transfer_registered")?;
        Ok(transfer)
    })
}
