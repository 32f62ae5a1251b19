//! Reads stored files against their checksums (art. 29). Checksums are spread evenly, so each day
//! takes the next slice of their range, and every file has its turn once in a period.

use super::findings::{Findings, IntegrityError, Part};
use super::runs::{Run, RunKind};
use super::{checkpoints, inventory, quarantine};
use crate::domain::people::Role;
use crate::domain::time::DAY;
use crate::infra::archive::Archive;
use crate::infra::audit;
use crate::infra::db::{Tx, counters};
use crate::infra::error::{Error, Result};
use crate::infra::queue::OnComplete;
use crate::infra::storage::Key;
use crate::services::accounts;
use crate::services::billing::payments;
use crate::services::notifications::NotificationKind;

/// The first eight digits of a checksum.
const RANGE: i64 = 1 << 32;
const REACHED: &str = "fixity reached";
/// The first second of the last day whose slice was checked.
const DONE_FOR: &str = "fixity day";

fn check_file(archive: &Archive, key: &Key, findings: &mut Findings) -> Result<()> {
    let harm = quarantine::examine(&archive.storage, key)?;
    let counts = match harm {
        None if archive.db.read(|tx| quarantine::is_withheld(tx, key))? => {
            super::repair::forget_what_was_drawn(archive, key)?;
            archive.db.write(|tx| quarantine::release(tx, key)).map(|_| true)?
        }
        None => true,
        // It may have been deleted by right since it was listed.
        Some(harm) => archive.db.write(|tx| {
            if inventory::is_needed(tx, key)? {
                quarantine::report(tx, key, harm).map(|()| true)
            } else {
                Ok(false)
            }
        })?,
    };
    if counts {
        findings.note(key, harm);
    }
    Ok(())
}

fn check_files(
    archive: &Archive,
    [after, before]: [&str; 2],
    go_on: &dyn Fn() -> bool,
) -> Result<Findings> {
    let mut findings = Findings::default();
    findings.count(Part::Originals, 0);
    for part in inventory::HASHED {
        let mut batch = archive.db.read(|tx| inventory::between(tx, part, [after, before]))?;
        while let Some(last) = batch.last() {
            for key in &batch {
                if !go_on() {
                    return Err(Error::interrupted());
                }
                check_file(archive, key, &mut findings)?;
            }
            batch = archive.db.read(|tx| inventory::between(tx, part, [last.name(), before]))?;
        }
    }
    Ok(findings)
}

fn check_books(archive: &Archive, findings: &mut Findings) -> Result<()> {
    findings.count(Part::Ledger, 0);
    for fault in archive.db.read(crate::services::billing::consistency::faults)? {
        findings.fail(Part::Ledger, IntegrityError::Other(fault));
    }
    match archive.db.read(audit::verify)? {
        Ok(rows) => findings.count(Part::Audit, rows),
        Err(row) => findings.fail(Part::Audit, IntegrityError::AuditRow(row)),
    }
    check_checkpoints(archive, findings)
}

fn check_checkpoints(archive: &Archive, findings: &mut Findings) -> Result<()> {
    // A broken chain is reported already, and more exactly.
    if findings.0.get(&Part::Audit).is_none_or(|it| it.faulty == 0)
        && let Some(breach) = checkpoints::breach(archive)?
    {
        findings.fail(Part::Audit, IntegrityError::Other(breach.to_string()));
    }
    Ok(())
}

pub(super) fn check_everything(archive: &Archive) -> Result<Findings> {
    let mut findings = check_files(archive, inventory::ALL, &|| true)?;
    check_books(archive, &mut findings).map(|()| findings)
}

/// Every file, the audit chain and the ledger.
pub fn check(archive: &Archive, operator: &str) -> Result<Findings> {
    let begun = Run::begin(archive, RunKind::Check, Some(operator));
    let mut findings = check_everything(archive)?;
    for entry in archive.db.write(payments::duplicates::recover)? {
        let (amount, row) = (entry.amount, entry.id);
        let fault = format!(
            "{amount} đồng was taken for a repeated report and paid nothing: an archivist must place ledger row {row} under Payments"
        );
        findings.fail(Part::Ledger, IntegrityError::Other(fault));
    }
    let run = Run { is_full: true, findings, ..begun };
    archive.db.write(|tx| run.log(tx)).map(|()| run.findings)
}

/// How far this round has come, in per cent.
pub fn progress(tx: &mut Tx) -> Result<i64> {
    Ok(counters::get(tx, REACHED)? * 100 / RANGE)
}

/// The job. It also takes the slices of days on which the portal did not run, and the books at the
/// end of each round.
pub fn check_share(archive: &Archive, go_on: &dyn Fn() -> bool) -> Result<OnComplete> {
    let begun = Run::begin(archive, RunKind::Check, None);
    let (today, period) =
        (begun.started_at.start_of_day().0, i64::from(archive.config.backup.check_days));
    let (reached, done_for) =
        archive.db.read(|tx| Ok((counters::get(tx, REACHED)?, counters::get(tx, DONE_FOR)?)))?;
    let days = if done_for == 0 { 1 } else { ((today - done_for) / DAY).clamp(1, period) };
    let end = reached + days * ((RANGE + period - 1) / period);
    // What runs past the end of the range goes on from its start.
    let [first, last] = inventory::ALL;
    let (from, to) = (format!("{reached:08x}"), format!("{:08x}", end % RANGE));
    let mut findings = match end {
        _ if days == period => check_files(archive, inventory::ALL, go_on)?,
        ..RANGE => check_files(archive, [&from, &to], go_on)?,
        _ => check_files(archive, [&from, last], go_on)?.and(check_files(
            archive,
            [first, &to],
            go_on,
        )?),
    };
    if end >= RANGE {
        check_books(archive, &mut findings)?;
    } else {
        check_checkpoints(archive, &mut findings)?;
    }
    let run = Run { is_full: days == period, findings, ..begun };
    Ok(Box::new(move |tx| {
        counters::set(tx, REACHED, end % RANGE)?;
        counters::set(tx, DONE_FOR, today)?;
        if run.findings.0.get(&Part::Audit).is_some_and(|it| it.faulty > 0) {
            accounts::notify_role(tx, Role::Admin, None, &NotificationKind::TrailChanged)?;
        }
        run.log(tx)
    }))
}
