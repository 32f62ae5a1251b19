//! What the index holds: one entry for each visible record.

use std::sync::LazyLock;

use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Field, IndexRecordOption, STORED, Schema, TextFieldIndexing, TextOptions,
};

use super::tokens::{self, PAGE_BREAK, TOKENIZER};
use crate::domain::description::Kind;
use crate::domain::tree::natural_key;
use crate::domain::vietnamese;
use crate::services::catalogue::Record;
use crate::services::search::facets::Facet;

/// Raise it with any change to fields or tokens: an index of another version is built anew.
pub const VERSION: u32 = 5;

pub const CODE: &str = "code";
/// A key that sorts as the catalogue does.
pub(super) const ORDER: &str = "order";
/// The first day as `YYYYMMDD`, with zeros for what is not known.
pub const DATE: &str = "date";
pub const OPENED: &str = "opened";
/// The first and the last year of each run, as `YYYYYYYY`.
pub const YEARS: &str = "years";
/// Facets with few values share a column, so that counting a hit takes one step for all of them.
/// A cell has one `facet=value` on each line.
pub const FACET_COLUMNS: [(&str, &[Facet]); 3] = [
    ("fonds", &[Facet::Fonds]),
    ("issuers", &[Facet::Issuer, Facet::Person, Facet::Place]),
    (
        "kinds",
        &[
            Facet::Level,
            Facet::Type,
            Facet::Language,
            Facet::Medium,
            Facet::Access,
            Facet::Digitised,
        ],
    ),
];

pub struct Fields {
    pub schema: Schema,
    pub id: Field,
    /// Whole values: facets, the records above, the title and the number.
    pub keys: Field,
    pub title: Field,
    pub number: Field,
    pub organ: Field,
    pub code: Field,
    /// The rest of the description.
    pub notes: Field,
    pub text: Field,
    code_column: Field,
    order: Field,
    date: Field,
    opened: Field,
    years: Field,
    facets: [Field; 3],
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let indexed = |tokenizer: &str, option| {
        let indexing =
            TextFieldIndexing::default().set_tokenizer(tokenizer).set_index_option(option);
        TextOptions::default().set_indexing_options(indexing.set_fieldnorms(tokenizer == TOKENIZER))
    };
    let whole = indexed("raw", IndexRecordOption::Basic);
    let words = indexed(TOKENIZER, IndexRecordOption::WithFreqsAndPositions);
    let mut builder = Schema::builder();
    Fields {
        id: builder.add_text_field("id", whole.clone() | STORED),
        keys: builder.add_text_field("keys", whole),
        title: builder.add_text_field("title", words.clone()),
        number: builder.add_text_field("number", words.clone()),
        organ: builder.add_text_field("organ", words.clone()),
        code: builder.add_text_field("code_words", words.clone()),
        notes: builder.add_text_field("notes", words.clone()),
        text: builder.add_text_field("text", words),
        code_column: builder.add_text_field(CODE, FAST),
        order: builder.add_text_field(ORDER, FAST),
        date: builder.add_u64_field(DATE, FAST),
        opened: builder.add_i64_field(OPENED, FAST),
        years: builder.add_u64_field(YEARS, FAST),
        facets: FACET_COLUMNS.map(|(name, _)| builder.add_text_field(name, FAST)),
        schema: builder.build(),
    }
});

impl Fields {
    pub fn description(&self) -> [Field; 5] {
        [self.title, self.number, self.organ, self.code, self.notes]
    }

    pub fn everything(&self) -> [Field; 6] {
        [self.title, self.number, self.organ, self.code, self.notes, self.text]
    }
}

/// Without the positions of the records above it, it is put in order by its code.
pub fn entry(record: &Record, opened: i64, pages: &[(i32, String)]) -> TantivyDocument {
    ordered_entry(record, &natural_key(&record.code), opened, pages)
}

pub(crate) fn ordered_entry(
    record: &Record,
    order: &str,
    opened: i64,
    pages: &[(i32, String)],
) -> TantivyDocument {
    let mut entry = TantivyDocument::new();
    entry.add_text(FIELDS.order, order);
    entry.add_text(FIELDS.id, &record.id.0);
    entry.add_i64(FIELDS.opened, opened);
    add_description(&mut entry, record);
    add_facets(&mut entry, record);

    let (mut text, mut current) = (String::new(), 1);
    for (page, words) in pages {
        text.extend((current..*page).map(|_| PAGE_BREAK));
        text.push_str(words);
        current = *page;
    }
    entry.add_text(FIELDS.text, text);
    entry
}

fn add_description(entry: &mut TantivyDocument, record: &Record) {
    entry.add_text(FIELDS.code_column, vietnamese::fold(&record.code));
    entry.add_text(FIELDS.code, &record.code);
    entry.add_text(FIELDS.title, &record.title);
    entry.add_text(FIELDS.keys, tokens::title_key(&record.title));
    for parent in record.ancestor_ids() {
        entry.add_text(FIELDS.keys, tokens::parent_key(&parent.0));
    }
    if let Some(number) = record.description.reference() {
        entry.add_text(FIELDS.keys, tokens::number_key(&vietnamese::folded_words(&number)));
        entry.add_text(FIELDS.number, number);
    }
    for (name, kind, values) in record.description.public() {
        for value in values {
            match (name, kind) {
                ("codeNumber" | "codeNotation", _) => {}
                ("organName", _) => entry.add_text(FIELDS.organ, value),
                (_, Kind::Coded(list)) if name.starts_with("type") => {
                    entry
                        .add_text(FIELDS.notes, list.get(value).map_or(value.as_str(), |it| it.vi));
                }
                // Labels such as "Bình thường" would match nearly every record.
                (_, Kind::Coded(_)) => {}
                _ => entry.add_text(FIELDS.notes, value),
            }
        }
    }
}

fn add_facets(entry: &mut TantivyDocument, record: &Record) {
    for (field, (_, facets)) in FIELDS.facets.into_iter().zip(FACET_COLUMNS) {
        let mut cell = String::new();
        for facet in facets {
            for value in facet.values(record) {
                entry.add_text(FIELDS.keys, facet.key(&value));
                cell.extend([facet.as_str(), "=", &value, "\n"]);
            }
        }
        entry.add_text(field, cell);
    }
    let date = record.description.period().map_or(0, |(first, _)| {
        let [month, day] = [first.month, first.day].map(|part| part.unwrap_or(0) as u64);
        first.year as u64 * 10_000 + month * 100 + day
    });
    entry.add_u64(FIELDS.date, date);
    for (first, last) in record.description.years() {
        entry.add_u64(FIELDS.years, first as u64 * 10_000 + last as u64);
    }
}
