//! The authority has decided by official letter, and an archivist records it (art. 36.1b).

use diesel::prelude::*;
use serde_json::json;

use super::Request;
use super::attachments::{self, Upload};
use super::decide::{self, Decider, OfficialLetter, Round, Terms};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::Party;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::rounds;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::infra::validate::Checks;
use crate::services::accounts::{self, User};
use crate::services::notifications::News;

pub struct NewLetter<'a> {
    pub number: &'a str,
    pub date: &'a str,
    pub signer: &'a str,
    pub scans: &'a [Upload],
    pub round: Round,
}

pub fn record(archive: &Archive, archivist: &User, code: &str, form: &NewLetter) -> Result<()> {
    record_as_seen(archive, archivist, code, form, Terms::default(), &Seen::default())
}

pub(crate) fn record_as_seen(
    archive: &Archive,
    archivist: &User,
    code: &str,
    form: &NewLetter,
    terms: Terms,
    seen: &Seen,
) -> Result<()> {
    terms.require_possible(archive)?;
    archivist.require(&[Role::Archivist])?;
    form.round.try_files(archive, archivist, code)?;
    let decide = |tx: &mut Tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        seen.require(|| request.version(tx))?;
        let mut checks = Checks::default();
        let number = checks.required_line("letter_number", form.number, 60);
        let days = request.created_at.start_of_day()..=tx.now;
        let date = checks.day("letter_date", form.date).filter(|date| days.contains(date));
        checks.ensure(date.is_some(), "letter_date", "letter_date");
        let signer = checks.required_line("letter_signer", form.signer, 200);
        checks.ensure(!form.scans.is_empty(), "proof", "no_file");
        attachments::check_uploads(&mut checks, form.scans, 0);
        checks.finish()?;

        let letter = OfficialLetter { number, date: date.unwrap_or(tx.now), signer };
        let detail = json!({ "letter": letter.number, "signer": letter.signer });
        audit::record(
            tx,
            Some(archivist.id),
            "letter_recorded",
            Subject::Request(request.id),
            detail,
        )?;
        let decider =
            Decider { letter: Some(&letter), terms, ..Decider::of(archivist.id, Party::Authority) };
        decide::apply(tx, &decider, &request, &form.round)?;
        Ok(request)
    };
    archive.db.rehearse(decide)?;
    let scans = attachments::store_uploads(archive, form.scans)?;
    archive.db.write(|tx| {
        let request = decide(tx)?;
        attachments::record_uploads(tx, &request, &scans, true)?;
        // So that nothing is decided in the authority's name without its knowledge.
        accounts::notify_role(
            tx,
            Role::Authority,
            request.reader_id,
            &request.news(News::LetterRecorded, &[]),
        )
    })
}

pub fn of(tx: &mut Tx, request: &Request) -> Result<Vec<OfficialLetter>> {
    let rows = rounds::table.filter(rounds::request_id.eq(request.id)).order(rounds::id);
    let rows: Vec<(Option<String>, Option<Moment>, Option<String>)> = rows
        .select((rounds::letter_number, rounds::letter_date, rounds::letter_signer))
        .load(tx.conn)?;
    let letter = |(number, date, signer): (Option<_>, Option<_>, Option<_>)| {
        Some(OfficialLetter { number: number?, date: date?, signer: signer? })
    };
    Ok(rows.into_iter().filter_map(letter).collect())
}
