//! An archivist imports a bank statement. Statements may overlap.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{Incoming, MAX_AMOUNT, receive};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::formats::banking::memo;
use crate::formats::banking::statement::{self, Context, Credit, DateOrder, LeftOut, Statement};
use crate::formats::hashing::sha256_hex;
use crate::formats::package::Finding;
use crate::formats::package::sheet::{self, Table};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::accounts::User;
use crate::services::billing::ledger::{Method, Outcome};
use crate::services::requests::attachments::Upload;

/// Others get the write lock in between.
const ROWS_PER_TRANSACTION: usize = 10;

#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct Imported {
    /// How many were in the ledger already.
    pub known: usize,
    pub outcomes: BTreeMap<Outcome, usize>,
    /// Every row that is not empty: each is known, has an outcome, or is left out.
    pub rows: usize,
    pub left_out: Vec<LeftOut>,
    /// What was assumed, or could not be checked.
    pub notes: Vec<String>,
}

/// What the archivist says of a file.
#[derive(Default)]
pub(crate) struct Options {
    pub order: Option<DateOrder>,
    /// Rows were filtered out of it, so its balances cannot add up.
    pub ignores_balance: bool,
}

fn tables(
    archive: &Archive,
    Upload { name, bytes }: &Upload,
) -> Result<Result<Vec<Table>, Finding>> {
    if !sheet::is_workbook(bytes) {
        return Ok(sheet::text_or_html_table(name, bytes, statement::knows_header)
            .map(|table| vec![table]));
    }
    let scratch = archive.scratch()?;
    let path = scratch.path().join("statement");
    std::fs::write(&path, bytes).during("write a scratch file")?;
    Ok(archive.sandbox.tables(&path, scratch.path())?.map_err(|it| Finding::unreadable(name, it)))
}

/// For each number that the file names, the day on which its request was sent.
fn first_days(archive: &Archive, tables: &[Table]) -> Result<HashMap<String, Moment>> {
    let cells =
        tables.iter().flat_map(|table| table.rows.iter().take(statement::MAX_ROWS)).flatten();
    let numbers: HashSet<String> = cells.flat_map(|cell| memo::all_numbers(cell)).collect();
    archive.db.read(|tx| {
        let mut days = HashMap::new();
        for number in numbers {
            let target = super::target(tx, &number)?;
            days.extend(target.map(|it| (number, it.request.created_at.start_of_day())));
        }
        Ok(days)
    })
}

fn read(
    archive: &Archive,
    upload: &Upload,
    options: &Options,
    language: Language,
) -> Result<Statement> {
    let refuse = |finding: Finding| {
        let refusal = match finding.code.as_str() {
            statement::ORDER_NEEDED => Error::refused(Kind::Invalid, "date_order_needed"),
            _ => Error::refused(Kind::Invalid, "bad_statement"),
        };
        refusal.with("cause", language.finding(&finding))
    };
    let tables = tables(archive, upload)?.map_err(refuse)?;
    let days = first_days(archive, &tables)?;
    let context = Context {
        today: archive.db.now(),
        order: options.order,
        checks_balance: !options.ignores_balance,
        is_own_account: &|number| archive.config.is_own_account(number),
        earliest: &|text| {
            memo::all_numbers(text).iter().filter_map(|it| days.get(it).copied()).max()
        },
    };
    statement::read_all(&upload.name, &tables, &context).map_err(refuse)
}

pub fn import(
    archive: &Archive,
    archivist: &User,
    uploads: &[Upload],
    language: Language,
) -> Result<Imported> {
    import_with(archive, archivist, uploads, &Options::default(), language)
}

pub(crate) fn import_with(
    archive: &Archive,
    archivist: &User,
    uploads: &[Upload],
    options: &Options,
    language: Language,
) -> Result<Imported> {
    archivist.require(&[Role::Archivist])?;
    let [upload] = uploads else { return Err(Error::invalid_field("statement", "no_file")) };
    let Statement { mut credits, left_out, strange_accounts, order, is_balance_checked } =
        read(archive, upload, options, language)?;
    // Many banks list the newest row first, but it is the oldest that pays an invoice.
    credits.sort_by_key(|credit| credit.day);
    // Money on an account that the settings do not name opens nothing by itself.
    let is_sound = strange_accounts.is_empty() || archive.config.bank.is_none();
    let accounts = Vec::from_iter(strange_accounts).join(", ");
    let notes = [
        (!accounts.is_empty()).then(|| {
            language
                .text(if is_sound { "statement-accounts" } else { "statement-strange" })
                .with("accounts", &accounts)
        }),
        order.map(|order| language.named("statement-read", order)),
        (!is_balance_checked).then(|| language.text("statement-unchecked")),
    ];
    if credits.iter().any(|credit| credit.amount > MAX_AMOUNT) {
        return Err(Error::refused(Kind::Invalid, "statement_too_rich"));
    }
    // Banks' own references differ from one form of export to the next, so a row is known by what
    // it says, and by how many like it came before.
    let mut seen = HashMap::<String, usize>::new();
    let mut imported = Imported {
        rows: credits.len() + left_out.iter().map(|it| it.rows.len()).sum::<usize>(),
        left_out,
        notes: notes.into_iter().flatten().map(|it| it.to_string()).collect(),
        ..Imported::default()
    };
    for some in credits.chunks(ROWS_PER_TRANSACTION) {
        archive.db.write_last(|tx| {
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
                    is_sound,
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
