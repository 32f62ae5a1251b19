//! What the index holds: one entry for each visible record.
//!
//! All pages of a document share one field, so that words may match across pages and description.
//! The page of a word is its position divided by [`PAGE_STRIDE`].

use std::sync::LazyLock;

use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Facet, FacetOptions, Field, IndexRecordOption, STORED, STRING, Schema, TextFieldIndexing,
    TextOptions,
};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use crate::catalogue::Record;
use crate::domain::description::Kind;
use crate::vietnamese;

/// Raise it with any change to fields or tokens: an index of another version is built anew.
pub const VERSION: u32 = 1;
pub const PAGE_STRIDE: u32 = 1 << 15;
pub const TOKENIZER: &str = "folded";
pub const SORT_FIELD: &str = "code";
pub const FACET_FIELD: &str = "facets";
/// Page text is stored without control characters, so this one can part the pages.
const PAGE_BREAK: char = '\x0c';

pub struct Fields {
    pub schema: Schema,
    pub id: Field,
    /// The whole archival code, folded.
    pub code: Field,
    pub facets: Field,
    pub title: Field,
    pub description: Field,
    pub text: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let indexing = TextFieldIndexing::default().set_tokenizer(TOKENIZER);
    let words = TextOptions::default()
        .set_indexing_options(indexing.set_index_option(IndexRecordOption::WithFreqsAndPositions));
    let mut builder = Schema::builder();
    Fields {
        id: builder.add_text_field("id", STRING | STORED),
        code: builder.add_text_field(SORT_FIELD, STRING | FAST),
        facets: builder.add_facet_field(FACET_FIELD, FacetOptions::default()),
        title: builder.add_text_field("title", words.clone()),
        description: builder.add_text_field("description", words.clone()),
        text: builder.add_text_field("text", words),
        schema: builder.build(),
    }
});

pub fn facet(name: &str, value: &str) -> Facet {
    Facet::from_path([name, value])
}

pub fn entry(record: &Record, pages: &[(i32, String)]) -> TantivyDocument {
    let mut entry = TantivyDocument::new();
    entry.add_text(FIELDS.id, &record.id.0);
    entry.add_text(FIELDS.code, vietnamese::fold(&record.code));
    entry.add_facet(FIELDS.facets, facet("level", record.level.as_str()));
    entry.add_facet(FIELDS.facets, facet("access", record.access.as_str()));
    entry.add_facet(FIELDS.facets, facet("fonds", &record.fonds_id.0));
    entry.add_text(FIELDS.title, &record.title);
    entry.add_text(FIELDS.description, &record.code);
    for (name, kind, values) in record.description.public() {
        for value in values {
            match kind {
                Kind::Coded(list) if name.starts_with("type") => {
                    entry.add_text(
                        FIELDS.description,
                        list.get(value).map_or(value.as_str(), |code| code.vi),
                    );
                }
                // Labels such as "Bình thường" would match nearly every record.
                Kind::Coded(_) => {}
                _ => entry.add_text(FIELDS.description, value),
            }
        }
    }

    let (mut text, mut current) = (String::new(), 1);
    for (page, words) in pages {
        text.extend((current..*page).map(|_| PAGE_BREAK));
        text.push_str(words);
        current = *page;
    }
    entry.add_text(FIELDS.text, text);
    entry
}

#[derive(Clone)]
pub struct Folded;

pub struct Tokens<'a> {
    rest: Box<dyn Iterator<Item = Token> + 'a>,
    current: Token,
}

impl Tokenizer for Folded {
    type TokenStream<'a> = Tokens<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> Tokens<'a> {
        let stride = PAGE_STRIDE as usize;
        let pages = text.split(PAGE_BREAK).take(u32::MAX as usize / stride).enumerate();
        let tokens =
            pages.flat_map(move |(page, text)| {
                vietnamese::words(text).take(stride - 1).enumerate().map(move |(place, word)| {
                    Token { position: page * stride + place, text: word.folded, ..Token::default() }
                })
            });
        Tokens { rest: Box::new(tokens), current: Token::default() }
    }
}

impl TokenStream for Tokens<'_> {
    fn advance(&mut self) -> bool {
        self.rest.next().map(|token| self.current = token).is_some()
    }

    fn token(&self) -> &Token {
        &self.current
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.current
    }
}
