//! What sorting and counting read for every hit, unpacked into memory once for each segment: about
//! 100 bytes a record.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use lru::LruCache;
use tantivy::columnar::StrColumn;
use tantivy::schema::Field;
use tantivy::{DocId, SegmentReader};

use super::bits::Bits;
use super::schema::{CODE, DATE, FACET_COLUMNS, FIELDS, ORDER, YEARS};
use crate::infra::error::{During, Error, Result};
use crate::services::search::facets::Facet;

/// Each takes a bit for every entry.
const FREQUENT_TOKENS: NonZeroUsize = NonZeroUsize::MIN.saturating_add(511);

/// By the field and the start of a token's postings.
type Frequent = LruCache<(Field, usize), Arc<Bits>>;

/// What entries are counted by: runs of years, or a combination of facet values.
#[derive(Clone)]
pub enum Class {
    Years(Vec<(u16, u16)>),
    Values(Vec<u32>),
}

/// Numbers for classes and values that hold across segments. It only grows.
#[derive(Clone, Default)]
pub struct Classes {
    pub classes: Vec<Class>,
    /// Each in the first spelling that was met.
    pub values: Vec<(Facet, String)>,
    by_cell: HashMap<String, u32>,
    by_years: HashMap<Vec<u64>, u32>,
    by_key: HashMap<String, u32>,
}

impl Classes {
    fn of_cell(&mut self, cell: &str) -> u32 {
        if let Some(known) = self.by_cell.get(cell) {
            return *known;
        }
        let lines = cell.lines().filter_map(|line| line.split_once('='));
        let mut values: Vec<u32> = lines
            .filter_map(|(facet, value)| Some(self.of_value(Facet::parse(facet)?, value)))
            .collect();
        values.sort_unstable();
        values.dedup();
        let number = self.classes.len() as u32;
        self.classes.push(Class::Values(values));
        self.by_cell.insert(cell.to_owned(), number);
        number
    }

    fn of_value(&mut self, facet: Facet, value: &str) -> u32 {
        *self.by_key.entry(facet.key(value)).or_insert_with(|| {
            self.values.push((facet, value.to_owned()));
            self.values.len() as u32 - 1
        })
    }

    fn of_years(&mut self, runs: &[u64]) -> u32 {
        if let Some(known) = self.by_years.get(runs) {
            return *known;
        }
        let number = self.classes.len() as u32;
        self.classes.push(Class::Years(
            runs.iter().map(|run| ((run / 10_000) as u16, (run % 10_000) as u16)).collect(),
        ));
        self.by_years.insert(runs.to_vec(), number);
        number
    }

    pub(super) fn value_of(&self, key: &str) -> Option<u32> {
        self.by_key.get(key).copied()
    }
}

/// A text for each entry, and the order of those texts.
pub struct Sorted {
    ranks: Vec<u32>,
    texts: String,
    spans: Vec<Range<u32>>,
}

/// The vectors that have an element for each entry are in the order of the entries.
pub struct Columns {
    /// The class of the years first, then one for each column of facets.
    pub classes: Vec<[u32; 4]>,
    pub dates: Vec<u32>,
    pub codes: Sorted,
    pub order: Sorted,
    /// How many entries have words in each of [`Fields::everything`](super::schema::Fields::everything).
    pub filled: Vec<u64>,
    pub frequent: Mutex<Frequent>,
}

fn strings(reader: &SegmentReader, name: &str, mut visit: impl FnMut(&str)) -> Result<StrColumn> {
    let column = reader.fast_fields().str(name)?;
    let column = column.ok_or_else(|| Error::Failed(format!("the search index has no {name}")))?;
    let mut stream = column.dictionary().stream().during("read the search index")?;
    while stream.advance() {
        visit(&String::from_utf8_lossy(stream.key()));
    }
    drop(stream);
    Ok(column)
}

impl Columns {
    pub fn load(reader: &SegmentReader, known: &mut Classes) -> Result<Self> {
        let docs = || 0..reader.max_doc();
        let (dates, years) = (reader.fast_fields().u64(DATE)?, reader.fast_fields().u64(YEARS)?);
        let (mut classes, mut runs) = (Vec::with_capacity(docs().len()), Vec::new());
        for doc in docs() {
            runs.clear();
            runs.extend(years.values_for_doc(doc));
            classes.push([known.of_years(&runs); 4]);
        }
        for ((name, _), slot) in FACET_COLUMNS.into_iter().zip(1..) {
            let mut numbers = Vec::new();
            let column = strings(reader, name, |cell| numbers.push(known.of_cell(cell)))?;
            let blank = known.of_cell("");
            for (row, doc) in classes.iter_mut().zip(docs()) {
                let number = column.ords().first(doc).and_then(|ord| numbers.get(ord as usize));
                row.iter_mut().skip(slot).take(1).for_each(|it| *it = *number.unwrap_or(&blank));
            }
        }

        let filled = FIELDS.everything().into_iter().map(|field| {
            let lengths = reader.get_fieldnorms_reader(field)?;
            Ok(docs().filter(|doc| lengths.fieldnorm_id(*doc) > 0).count() as u64)
        });
        Ok(Self {
            dates: docs().map(|doc| dates.first(doc).unwrap_or(0) as u32).collect(),
            filled: filled.collect::<Result<_>>()?,
            codes: Sorted::load(reader, CODE)?,
            order: Sorted::load(reader, ORDER)?,
            frequent: Mutex::new(LruCache::new(FREQUENT_TOKENS)),
            classes,
        })
    }
}

impl Sorted {
    fn load(reader: &SegmentReader, name: &str) -> Result<Self> {
        let (mut texts, mut spans) = (String::new(), Vec::new());
        let column = strings(reader, name, |text| {
            spans.push(texts.len() as u32..(texts.len() + text.len()) as u32);
            texts.push_str(text);
        })?;
        texts.shrink_to_fit();
        let ranks = (0..reader.max_doc()).map(|doc| column.ords().first(doc).unwrap_or(0) as u32);
        Ok(Self { ranks: ranks.collect(), texts, spans })
    }

    fn text(&self, span: &Range<u32>) -> &str {
        self.texts.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The place of an entry's text among those of its segment.
    pub fn rank(&self, doc: DocId) -> u32 {
        self.ranks.get(doc as usize).copied().unwrap_or_default()
    }

    pub fn of(&self, doc: DocId) -> &str {
        self.spans.get(self.rank(doc) as usize).map_or("", |span| self.text(span))
    }

    /// The ranks of the texts that start so.
    pub fn starting(&self, start: &str) -> Range<u32> {
        let first = self.spans.partition_point(|span| self.text(span) < start);
        let end = self
            .spans
            .partition_point(|span| self.text(span) < start || self.text(span).starts_with(start));
        first as u32..end as u32
    }
}
