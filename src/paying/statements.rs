//! An archivist imports a bank statement. Statements may overlap.

use std::collections::{BTreeMap, HashMap};

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{Incoming, MAX_AMOUNT, receive};
use crate::accounts::User;
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::billing::ledger::{Method, Outcome};
use crate::domain::people::Role;
use crate::error::{During, Error, Kind, Result};
use crate::hashing::sha256_hex;
use crate::i18n::Language;
use crate::package::{Finding, sheet};
use crate::payment::memo;
use crate::payment::statement::{self, Credit};
use crate::requests::priority::Upload;

/// Others get the writers' turn in between.
const ROWS_PER_TURN: usize = 100;

#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct Imported {
    /// How many were in the ledger already.
    pub known: usize,
    pub outcomes: BTreeMap<Outcome, usize>,
}

fn credits(
    archive: &Archive,
    Upload { name, bytes }: &Upload,
) -> Result<Result<Vec<Credit>, Finding>> {
    let tables = if sheet::is_workbook(bytes) {
        let scratch = archive.scratch()?;
        let path = scratch.path().join("statement");
        std::fs::write(&path, bytes).during("write a scratch file")?;
        archive.sandbox.tables(&path, scratch.path())?.map_err(|it| Finding::unreadable(name, it))
    } else {
        sheet::text_table_by(name, bytes, statement::knows_header).map(|table| vec![table])
    };
    Ok(tables.and_then(|tables| statement::read(name, tables, archive.db.now())))
}

pub fn import(
    archive: &Archive,
    archivist: &User,
    uploads: &[Upload],
    language: Language,
) -> Result<Imported> {
    archivist.require(&[Role::Archivist])?;
    let [upload] = uploads else { return Err(Error::invalid_field("statement", "no_file")) };
    let credits = credits(archive, upload)?.map_err(|finding| {
        Error::refused(Kind::Invalid, "bad_statement").with("cause", language.finding(&finding))
    })?;
    if credits.iter().any(|credit| credit.amount > MAX_AMOUNT) {
        return Err(Error::refused(Kind::Invalid, "statement_too_rich"));
    }
    // Banks' own references differ from one form of export to the next, so a row is known by what
    // it says, and by how many like it came before.
    let (mut seen, mut imported) = (HashMap::<String, usize>::new(), Imported::default());
    for some in credits.chunks(ROWS_PER_TURN) {
        archive.db.write(|tx| {
            for Credit { day, amount, memo } in some {
                let numbers = Some(memo::all_numbers(memo).concat()).filter(|it| !it.is_empty());
                let print = sha256_hex(format!(
                    "{} {amount} {}",
                    day.0,
                    numbers.unwrap_or_else(|| memo::squeeze(memo))
                ));
                let place = seen.entry(print.clone()).or_default();
                *place += 1;
                let incoming = Incoming {
                    method: Method::Statement,
                    reference: format!("statement:{print}:{place}"),
                    amount: *amount,
                    paid_at: *day,
                    memo: memo.clone(),
                    is_sound: true,
                    actor: Some(archivist.id),
                };
                match receive(tx, &incoming)? {
                    Some(outcome) => *imported.outcomes.entry(outcome).or_default() += 1,
                    None => imported.known += 1,
                }
            }
            Ok(())
        })?;
    }
    let detail = json!({ "rows": credits.len(), "sha256": sha256_hex(&upload.bytes) });
    archive.db.write(|tx| {
        audit::record(tx, Some(archivist.id), "statement_imported", Subject::Archive, detail)
    })?;
    Ok(imported)
}
