//! How text becomes tokens. Each position has up to three: the folded word, the word with its
//! accents, and the pair that it ends, since most Vietnamese words are two syllables.
//!
//! A few ways of writing, which folding would lose, add a mark of their own: see [`marks`].
//!
//! All pages of a document share one field, so that words may match across pages. The page of a
//! word is its position divided by [`PAGE_STRIDE`].

use std::fmt::Write;

use sha2::{Digest, Sha256};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use crate::domain::vietnamese::{self, Word};
use crate::services::search::marks;
use crate::services::search::parse::parse;

pub const TOKENIZER: &str = "folded";
pub const PAGE_STRIDE: u32 = 1 << 15;
/// Page text is stored without control characters, so this one can part the pages.
pub const PAGE_BREAK: char = '\x0c';

/// Its first character keeps it out of a search for the words that begin in some way.
pub fn pair(first: &str, second: &str) -> String {
    ["+", first, " ", second].concat()
}

pub fn pairs(words: &[String]) -> impl Iterator<Item = String> {
    words.iter().zip(words.iter().skip(1)).map(|(first, second)| pair(first, second))
}

pub fn accented(folded: &str, accents: u64) -> String {
    let mut token = String::with_capacity(folded.len() + 18);
    write!(token, "~{folded} {accents:x}").ok();
    token
}

/// What each [`accented`] token of a word starts with.
pub(crate) fn accents_of(folded: &str) -> String {
    ["~", folded, " "].concat()
}

/// Stands for a whole title. A title may have a dash that reads as a minus, and finds itself all
/// the same; the title without that dash is another.
pub fn title_key(text: &str) -> String {
    let words = vietnamese::folded_words(text).join(" ");
    let whole = if words.is_empty() { vietnamese::tidy(text) } else { words };
    let minuses = if text.contains('-') { parse(text).excluded.len() } else { 0 };
    let digest = Sha256::digest(format!("{minuses} {whole}"));
    format!("title={}", hex::encode(digest.iter().take(8).copied().collect::<Vec<_>>()))
}

pub fn number_key(words: &[String]) -> String {
    format!("number={}", words.join(" "))
}

pub fn parent_key(id: &str) -> String {
    format!("parent={id}")
}

#[derive(Clone)]
pub struct Folded;

pub struct Tokens<'a> {
    /// Each with its position and its page.
    words: Box<dyn Iterator<Item = (usize, (&'a str, Word))> + 'a>,
    /// The last word, and its position.
    before: Option<(usize, Word)>,
    /// What is left of the tokens at the current position.
    waiting: Vec<String>,
    current: Token,
}

impl Tokenizer for Folded {
    type TokenStream<'a> = Tokens<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> Tokens<'a> {
        let stride = PAGE_STRIDE as usize;
        let pages = text.split(PAGE_BREAK).take(u32::MAX as usize / stride).enumerate();
        let words = pages.flat_map(move |(page, text)| {
            (page * stride..)
                .zip(vietnamese::words(text).take(stride - 1).map(move |word| (text, word)))
        });
        Tokens {
            words: Box::new(words),
            before: None,
            waiting: Vec::new(),
            current: Token::default(),
        }
    }
}

impl TokenStream for Tokens<'_> {
    fn advance(&mut self) -> bool {
        if let Some(text) = self.waiting.pop() {
            self.current.text = text;
            return true;
        }
        let Some((position, (page, word))) = self.words.next() else { return false };
        let before = self.before.take().filter(|(place, _)| place + 1 == position).map(|it| it.1);
        self.waiting.extend(marks::of(page, before.as_ref(), &word));
        self.waiting.extend(before.map(|before| pair(&before.folded, &word.folded)));
        self.waiting.extend((word.accents != 0).then(|| accented(&word.folded, word.accents)));
        self.current.position = position;
        self.current.text.clone_from(&word.folded);
        self.before = Some((position, word));
        true
    }

    fn token(&self) -> &Token {
        &self.current
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.current
    }
}
