//! The incoming payments of a bank statement. Banks put lines about the account above the headers
//! and totals below, and name the columns in Vietnamese, English or both.

use super::memo;
use crate::domain::time::{DAY, Moment};
use crate::package::sheet::{Table, column_letters, put_days_first, whole_date};
use crate::package::{Cell, Finding, Place};
use crate::vietnamese::{fold, tidy};

pub const MAX_ROWS: usize = 20_000;
const ROWS_BEFORE_HEADERS: usize = 30;
/// Banks date what comes in a weekend on the next working day.
const DAYS_BOOKED_AHEAD: i64 = 4;

/// Folded, the surest first. A header has to hold one as whole words.
const DATE: &[&str] = &[
    "ngay giao dich",
    "ngay gd",
    "transaction date",
    "ngay hach toan",
    "ngay",
    "date",
    "thoi gian",
];
const MEMO: &[&str] = &[
    "noi dung",
    "dien giai",
    "mo ta",
    "description",
    "details",
    "detail",
    "narrative",
    "remark",
    "remarks",
    "chi tiet",
    "ghi chu",
];
const CREDIT: &[&str] =
    &["ghi co", "phat sinh co", "ps co", "so tien co", "credit", "tien vao", "gui vao"];
const DEBIT: &[&str] = &["ghi no", "phat sinh no", "ps no", "debit", "tien ra", "rut ra", "no"];
const AMOUNT: &[&str] = &["so tien", "amount"];
const SIDE: &[&str] = &[
    "no co",
    "co no",
    "dr cr",
    "cr dr",
    "d c",
    "c d",
    "debit credit",
    "thay doi",
    "loai giao dich",
    "loai gd",
];
const SUMS: &[&str] = &["tong", "total", "so du", "balance"];
/// Whole cells of a column that says which way the money went.
const INWARD: &[&str] =
    &["+", "c", "cr", "co", "ghi co", "credit", "thu", "nhan", "in", "tien vao"];
const OUTWARD: &[&str] =
    &["-", "d", "dr", "n", "no", "ghi no", "debit", "chi", "rut", "out", "tien ra"];
/// In a row that is no payment.
const SUMMARIES: &[&str] = &[
    "so du dau",
    "so du cuoi",
    "tong phat sinh",
    "cong phat sinh",
    "tong so",
    "opening balance",
    "closing balance",
    "ending balance",
];

#[derive(Debug, PartialEq, Eq)]
pub struct Credit {
    pub day: Moment,
    pub amount: i64,
    pub memo: String,
}

struct Columns {
    date: usize,
    memo: usize,
    amount: usize,
    /// The amounts are of money that came and of money that went.
    is_mixed: bool,
    /// Says for each row whether the money came or went.
    side: Option<usize>,
}

fn holds(cell: &str, phrase: &str) -> bool {
    let words = fold(cell).replace(|letter: char| !letter.is_ascii_alphanumeric(), " ");
    format!(" {} ", tidy(&words)).contains(&format!(" {phrase} "))
}

fn position(row: &[Box<str>], names: &[&str], unless: &[&str]) -> Option<usize> {
    let fits = |cell: &str, name| holds(cell, name) && !unless.iter().any(|it| holds(cell, it));
    names.iter().find_map(|name| row.iter().position(|cell| fits(cell, name)))
}

fn credit_column(row: &[Box<str>]) -> Option<usize> {
    position(row, CREDIT, &[SIDE, SUMS].concat())
        .or_else(|| row.iter().position(|cell| fold(cell) == "co"))
}

impl Columns {
    /// The row `below` may divide a header into debit and credit.
    fn find(row: &[Box<str>], below: Option<&Vec<Box<str>>>) -> Option<Self> {
        let below = below.filter(|below| below.iter().all(|cell| day(cell).is_none()));
        let credit = credit_column(row).or_else(|| credit_column(below?));
        let side =
            position(row, SIDE, &[]).or_else(|| row.iter().position(|cell| cell.contains("+/-")));
        Some(Self {
            date: position(row, DATE, &[])?,
            memo: position(row, MEMO, &[])?,
            amount: credit.or_else(|| position(row, AMOUNT, &[DEBIT, SUMS].concat()))?,
            is_mixed: credit.is_none(),
            side: side.filter(|_| credit.is_none()),
        })
        .filter(|found| {
            found.date != found.memo && ![found.date, found.memo].contains(&found.amount)
        })
    }
}

/// `1.200.000`, `1,200,000.00`, `+1 200 000 VND`; below zero with a minus or in brackets.
fn amount(cell: &str) -> Option<i64> {
    let folded = fold(cell).replace(' ', "");
    let number = ["vnd", "dong", "d", "₫"].iter().find_map(|unit| folded.strip_suffix(unit));
    let number = number.unwrap_or(&folded);
    let sign = if number.starts_with(['-', '(', '−']) || number.ends_with('-') { -1 } else { 1 };
    let number = number.trim_matches(['+', '-', '−', '(', ')']);
    let whole = [".00", ",00", ".0", ",0"].iter().find_map(|cents| number.strip_suffix(cents));
    match whole.unwrap_or(number) {
        "" => Some(0),
        whole => crate::domain::fees::whole_number(whole).map(|value| sign * value),
    }
}

/// The date may stand before or after a time.
fn day(cell: &str) -> Option<Moment> {
    cell.split_whitespace().find_map(|word| Moment::of_day(&whole_date(word)))
}

pub fn knows_header(cell: &str) -> bool {
    [DATE, MEMO, CREDIT, AMOUNT].concat().iter().any(|name| holds(cell, name))
}

/// A row that cannot be understood refuses the whole file.
pub fn read(file: &str, tables: Vec<Table>, today: Moment) -> Result<Vec<Credit>, Finding> {
    if tables.iter().map(|table| table.rows.len()).sum::<usize>() > MAX_ROWS {
        return Err(Finding::new("too_many_rows", file).with("limit", MAX_ROWS));
    }
    let mut credits = None;
    for table in tables {
        let mut heads = table.rows.iter().take(ROWS_BEFORE_HEADERS).enumerate();
        if let Some((head, columns)) =
            heads.find_map(|(at, row)| Some((at, Columns::find(row, table.rows.get(at + 1))?)))
        {
            credits
                .get_or_insert_with(Vec::new)
                .extend(read_rows(file, table, head, &columns, today)?);
        }
    }
    credits.ok_or_else(|| Finding::new("no_statement_headers", file))
}

fn is_summary(cell: &str) -> bool {
    SUMMARIES.iter().any(|words| holds(cell, words))
        || ["tong", "tong cong", "cong", "total"].contains(&fold(cell).trim_end_matches(':'))
}

fn read_rows(
    file: &str,
    mut table: Table,
    head: usize,
    columns: &Columns,
    today: Moment,
) -> Result<Vec<Credit>, Finding> {
    put_days_first(table.rows.iter_mut().filter_map(|row| row.get_mut(columns.date)).collect());
    let is_signed = |cell: &str| cell.starts_with('+') || amount(cell).is_some_and(|it| it < 0);
    let has_signs =
        (head + 1..table.rows.len()).any(|at| is_signed(table.cell(at, columns.amount)));
    let mut credits = Vec::new();
    for (at, row) in table.rows.iter().enumerate().skip(head + 1) {
        let fault = |code, column: usize| {
            let name = format!("{} ({})", column_letters(column), tidy(table.cell(head, column)));
            let cell = Cell { sheet: table.name.clone(), row: at + 1, column: name };
            Finding::new(code, Place { name: file.into(), cell: Some(cell.into()) })
                .with("value", table.cell(at, column))
        };
        let side = columns.side.map(|column| fold(table.cell(at, column))).unwrap_or_default();
        let memo = tidy(table.cell(at, columns.memo));
        let is_sum = memo::all_numbers(&memo).is_empty() && row.iter().any(|cell| is_summary(cell));
        if is_sum || OUTWARD.contains(&side.as_str()) {
            continue;
        }
        let is_inward = !columns.is_mixed || has_signs || INWARD.contains(&side.as_str());
        match (day(table.cell(at, columns.date)), amount(table.cell(at, columns.amount))) {
            (Some(day), Some(1..)) if day > today.plus(DAYS_BOOKED_AHEAD * DAY) => {
                return Err(fault("statement_date", columns.date));
            }
            (Some(_), Some(1..)) if !is_inward => {
                return Err(fault("statement_side", columns.amount));
            }
            (Some(day), Some(amount @ 1..)) => credits.push(Credit { day, amount, memo }),
            (Some(_), None) if !memo.is_empty() => {
                return Err(fault("statement_amount", columns.amount));
            }
            (None, Some(1..)) if !memo.is_empty() => {
                return Err(fault("statement_date", columns.date));
            }
            _ => {}
        }
    }
    Ok(credits)
}
