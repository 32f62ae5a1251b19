//! One segment of the index as one search may see it, and which of its entries have a token.
//!
//! Every lookup is limited to a set of candidates, and skips the blocks of postings that hold none.

use std::borrow::Cow;
use std::sync::{Arc, PoisonError};

use tantivy::postings::{BlockSegmentPostings, Postings, SegmentPostings, TermInfo};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocId, DocSet, InvertedIndexReader, SegmentReader, TERMINATED};

use super::bits::Bits;
use super::columns::Columns;
use super::schema::FIELDS;
use super::tokens;
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::infra::error::{During, Error, Result};
use crate::services::search::wording::Form;

const READ: &str = "read the search index";
/// A token is frequent if one in so many entries has it, and more than a block of postings holds.
const FREQUENT: u32 = 64;
const BLOCK: u32 = 128;
/// More than the accents that one syllable can have.
const MOST_ACCENTINGS: usize = 60;

pub struct Segment {
    pub reader: SegmentReader,
    pub columns: Arc<Columns>,
    /// By the number of the field.
    inverted: Vec<Arc<InvertedIndexReader>>,
    alive: Bits,
}

pub struct View<'a> {
    pub segment: &'a Segment,
    pub visible: Cow<'a, Bits>,
    /// Entries whose text the index still holds, though it is no longer public.
    closed: Option<Bits>,
}

impl Segment {
    pub fn new(reader: &SegmentReader, columns: Arc<Columns>) -> Result<Self> {
        let mut alive = Bits::none(reader.max_doc());
        reader.doc_ids_alive().for_each(|doc| alive.insert(doc));
        let indexed = FIELDS.schema.fields().take_while(|(_, entry)| entry.is_indexed());
        let inverted = indexed.map(|(field, _)| Ok(reader.inverted_index(field)?));
        Ok(Self {
            inverted: inverted.collect::<Result<_>>()?,
            reader: reader.clone(),
            columns,
            alive,
        })
    }

    /// `closed` is what has been closed since the index last caught up.
    pub fn view(
        &self,
        closed: &[(RecordId, Access)],
        contents: &[(RecordId, Access)],
    ) -> Result<View<'_>> {
        let mut view = View { segment: self, visible: Cow::Borrowed(&self.alive), closed: None };
        if !closed.is_empty() || !contents.is_empty() {
            let entries = |wanted: Access| {
                let ids = closed.iter().filter(|(_, access)| *access == wanted);
                let mut entries =
                    view.having_any(&[FIELDS.id], ids.map(|(id, _)| &id.0), &self.alive)?;
                let above = contents.iter().filter(|(_, access)| *access == wanted);
                let above = above.map(|(id, _)| super::tokens::parent_key(&id.0));
                entries.add(&view.having_any(&[FIELDS.keys], above, &self.alive)?);
                Ok::<_, Error>(entries)
            };
            let (hidden, conditional) = (entries(Access::Hidden)?, entries(Access::Conditional)?);
            view.visible.to_mut().remove(&hidden);
            view.closed = Some(conditional);
        }
        Ok(view)
    }

    pub fn inverted(&self, field: Field) -> Result<&InvertedIndexReader> {
        let inverted = self.inverted.get(field.field_id() as usize).map(Arc::as_ref);
        inverted.ok_or_else(|| Error::Failed("the search index lacks a field".into()))
    }

    pub fn term(&self, field: Field, token: &str) -> Result<Option<TermInfo>> {
        self.inverted(field)?.terms().get(token).during(READ)
    }

    /// The first tokens that start so.
    pub fn tokens_from(&self, field: Field, start: &str, most: usize) -> Result<Vec<String>> {
        let mut stream =
            self.inverted(field)?.terms().range().ge(start).into_stream().during(READ)?;
        let mut tokens = Vec::new();
        while tokens.len() < most && stream.advance() && stream.key().starts_with(start.as_bytes())
        {
            tokens.push(String::from_utf8_lossy(stream.key()).into_owned());
        }
        Ok(tokens)
    }

    pub fn positions(&self, field: Field, token: &str) -> Result<Option<Positions>> {
        let Some(term) = self.term(field, token)? else { return Ok(None) };
        let option = IndexRecordOption::WithFreqsAndPositions;
        let postings =
            self.inverted(field)?.read_postings_from_terminfo(&term, option).during(READ)?;
        Ok(Some(Positions { postings, found: Vec::new() }))
    }

    /// The entries of a frequent token. They are kept, since a set is far quicker to use than postings.
    fn frequent(&self, field: Field, term: &TermInfo) -> Result<Option<Arc<Bits>>> {
        if term.doc_freq < BLOCK.max(self.reader.max_doc() / FREQUENT) {
            return Ok(None);
        }
        let key = (field, term.postings_range.start);
        let kept = || self.columns.frequent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept().get(&key) {
            return Ok(Some(Arc::clone(known)));
        }
        let (mut all, Blocks(mut blocks)) =
            (self.alive.blank(), self.blocks(field, term, IndexRecordOption::Basic)?);
        while !blocks.docs().is_empty() {
            blocks.docs().iter().for_each(|doc| all.insert(*doc));
            blocks.advance();
        }
        let all = Arc::new(all);
        kept().put(key, Arc::clone(&all));
        Ok(Some(all))
    }

    pub fn blocks(
        &self,
        field: Field,
        term: &TermInfo,
        option: IndexRecordOption,
    ) -> Result<Blocks> {
        Ok(Blocks(
            self.inverted(field)?.read_block_postings_from_terminfo(term, option).during(READ)?,
        ))
    }
}

pub struct Positions {
    postings: SegmentPostings,
    found: Vec<u32>,
}

impl Positions {
    /// Entries must be asked for in order.
    pub fn of(&mut self, doc: DocId) -> &[u32] {
        self.found.clear();
        if self.postings.doc() <= doc && self.postings.seek(doc) == doc {
            self.postings.positions(&mut self.found);
        }
        &self.found
    }
}

pub struct Blocks(BlockSegmentPostings);

impl Blocks {
    /// Visits each block that may hold a candidate, with the place of the first that could be one.
    pub fn visit(mut self, among: &Bits, mut visit: impl FnMut(&BlockSegmentPostings, usize)) {
        let mut next = self.0.docs().first().and_then(|first| among.next(*first));
        while let Some(candidate) = next {
            let from = self.0.seek(candidate);
            let Some(last) = self.0.docs().last().filter(|last| **last >= candidate) else {
                return;
            };
            next = among.next(last + 1);
            visit(&self.0, from);
        }
    }
}

impl View<'_> {
    /// The entries whose words in a field may not be searched.
    pub fn closed_in(&self, field: Field) -> Option<&Bits> {
        self.closed.as_ref().filter(|_| field == FIELDS.text)
    }

    pub fn having(&self, fields: &[Field], token: &str, among: &Bits) -> Result<Bits> {
        self.having_any(fields, [token], among)
    }

    pub fn having_any(
        &self,
        fields: &[Field],
        tokens: impl IntoIterator<Item = impl AsRef<str>> + Clone,
        among: &Bits,
    ) -> Result<Bits> {
        let mut found = among.blank();
        // The text comes first, so that what it may not find is taken out before the rest is added.
        for field in fields.iter().rev() {
            for token in tokens.clone() {
                let Some(term) = self.segment.term(*field, token.as_ref())? else { continue };
                if let Some(all) = self.segment.frequent(*field, &term)? {
                    found.add(&all);
                    continue;
                }
                self.segment.blocks(*field, &term, IndexRecordOption::Basic)?.visit(
                    among,
                    |block, from| {
                        block.docs().iter().skip(from).for_each(|doc| found.insert(*doc));
                    },
                );
            }
            if let Some(closed) = self.closed_in(*field) {
                found.remove(closed);
            }
        }
        found.keep(among);
        Ok(found)
    }

    /// Whether any visible entry has the term.
    pub fn has(&self, field: Field, term: &TermInfo) -> Result<bool> {
        let option = IndexRecordOption::Basic;
        let mut postings =
            self.segment.inverted(field)?.read_postings_from_terminfo(term, option).during(READ)?;
        let mut docs = std::iter::successors(Some(postings.doc()), |_| Some(postings.advance()));
        let is_open = |doc| {
            self.visible.contains(doc) && !self.closed_in(field).is_some_and(|it| it.contains(doc))
        };
        Ok(docs.find(|doc| *doc == TERMINATED || is_open(*doc)) != Some(TERMINATED))
    }

    /// Those with each pair of the words in one field. That is the phrase, but for rare chance.
    pub fn having_pairs(&self, fields: &[Field], words: &[String], among: &Bits) -> Result<Bits> {
        self.having_run(fields, words, among, false)
    }

    pub fn having_phrase(&self, fields: &[Field], words: &[String], among: &Bits) -> Result<Bits> {
        self.having_run(fields, words, among, words.len() > 2)
    }

    pub fn having_form(&self, fields: &[Field], form: &Form, among: &Bits) -> Result<Bits> {
        let mut found = self.having_phrase(fields, &form.words, among)?;
        if let Some(mark) = form.mark.as_ref().filter(|_| !found.is_empty()) {
            found = self.having(fields, mark, &found)?;
        }
        if form.accents.is_none() || found.is_empty() {
            return Ok(found);
        }
        let accented: Vec<String> = form.accent_tokens().collect();
        let mut sure = if accented.is_empty() { found.blank() } else { found.clone() };
        for token in &accented {
            sure = self.having(fields, token, &sure)?;
        }
        for field in fields.iter().filter(|_| accented.is_empty() || form.words.len() > 1) {
            found.remove(&sure);
            sure.add(&self.having_plain(*field, &form.words, &found)?);
        }
        Ok(sure)
    }

    /// Those that have the words in a row without any accent.
    fn having_plain(&self, field: Field, words: &[String], among: &Bits) -> Result<Bits> {
        let among = self.having_pairs(&[field], words, among)?;
        let (mut plain, mut accented) = (Vec::new(), Vec::new());
        for (word, offset) in words.iter().zip(0..).filter(|_| !among.is_empty()) {
            plain.extend(self.segment.positions(field, word)?.map(|list| (list, offset)));
            for token in
                self.segment.tokens_from(field, &tokens::accents_of(word), MOST_ACCENTINGS)?
            {
                accented.extend(self.segment.positions(field, &token)?.map(|list| (list, offset)));
            }
        }
        let mut starts = Vec::new();
        Ok(among.filtered(|doc| {
            let Some(((first, _), rest)) = plain.split_first_mut() else { return false };
            first.of(doc).clone_into(&mut starts);
            let lists = rest
                .iter_mut()
                .map(|it| (it, true))
                .chain(accented.iter_mut().map(|it| (it, false)));
            lists.into_iter().all(|((list, offset), is_wanted)| {
                let here = list.of(doc);
                starts.retain(|start| here.binary_search(&(start + *offset)).is_ok() == is_wanted);
                !starts.is_empty()
            })
        }))
    }

    fn having_run(
        &self,
        fields: &[Field],
        words: &[String],
        among: &Bits,
        check: bool,
    ) -> Result<Bits> {
        if let [word] = words {
            return self.having(fields, word, among);
        }
        let (pairs, mut found): (Vec<String>, _) = (tokens::pairs(words).collect(), among.blank());
        for field in fields {
            let sized = pairs
                .iter()
                .map(|pair| Ok(self.segment.term(*field, pair)?.map(|term| (term.doc_freq, pair))));
            let Some(mut sized) = sized.collect::<Result<Option<Vec<_>>>>()? else { continue };
            sized.sort_unstable();
            let mut here = among.clone();
            here.remove(&found);
            for (_, pair) in sized {
                here = self.having(&[*field], pair, &here)?;
            }
            if check && !here.is_empty() {
                let doubtful =
                    self.repeating(*field, words.get(1..pairs.len()).unwrap_or_default(), &here)?;
                here.remove(&doubtful);
                here.add(&self.in_a_row(*field, &pairs, &doubtful)?);
            }
            found.add(&here);
        }
        Ok(found)
    }

    /// Those that have one of the words twice. Where each inner word of a phrase stands only once,
    /// its pairs can only be in a row, and positions, which are slow to read, are not needed.
    fn repeating(&self, field: Field, words: &[String], among: &Bits) -> Result<Bits> {
        let mut found = among.blank();
        for word in words {
            let Some(term) = self.segment.term(field, word)? else { continue };
            self.segment.blocks(field, &term, IndexRecordOption::WithFreqs)?.visit(
                among,
                |block, _| {
                    let repeats =
                        block.docs().iter().zip(block.freqs()).filter(|(_, times)| **times > 1);
                    repeats.for_each(|(doc, _)| found.insert(*doc));
                },
            );
        }
        found.keep(among);
        Ok(found)
    }

    fn in_a_row(&self, field: Field, pairs: &[String], among: &Bits) -> Result<Bits> {
        // Every other pair and the last one cover all the words.
        let covering =
            pairs.iter().zip(0..).filter(|(_, at)| at % 2 == 0 || at + 1 == pairs.len() as u32);
        let mut lists = Vec::new();
        for (pair, offset) in covering {
            lists.extend(self.segment.positions(field, pair)?.map(|list| (list, offset)));
        }
        let Some(((first, _), rest)) = lists.split_first_mut() else { return Ok(among.blank()) };
        let mut starts = Vec::new();
        Ok(among.filtered(|doc| {
            first.of(doc).clone_into(&mut starts);
            rest.iter_mut().all(|(list, offset)| {
                let here = list.of(doc);
                starts.retain(|start| here.binary_search(&(start + *offset)).is_ok());
                !starts.is_empty()
            })
        }))
    }
}
