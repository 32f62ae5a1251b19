//! Tells at once that the index lacks a word, so that the many forms which no text has cost nothing.

use tantivy::SegmentReader;

use super::schema::FIELDS;
use crate::infra::error::{During, Result};

const BITS: usize = 1 << 24;

/// A Bloom filter of the words and marks in ASCII. It only grows.
#[derive(Clone)]
pub struct Vocabulary(Vec<u64>);

impl Default for Vocabulary {
    fn default() -> Self {
        Self(vec![0; BITS / 64])
    }
}

/// One of the filter's numbers, and three bits of it.
fn place(word: &[u8]) -> (usize, u64) {
    let fnv = word.iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3)
    });
    let hash = (fnv ^ (fnv >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (
        (hash >> 46) as usize % (BITS / 64),
        [28, 34, 40].iter().fold(0, |bits, shift| bits | 1 << ((hash >> shift) % 64)),
    )
}

impl Vocabulary {
    pub fn add(&mut self, reader: &SegmentReader) -> Result<()> {
        for field in FIELDS.everything() {
            let inverted = reader.inverted_index(field)?;
            // Pairs start with `+`, and words with their accents with `~`.
            for (from, to) in [("!", "+"), (",", "~")] {
                let mut words = inverted
                    .terms()
                    .range()
                    .ge(from)
                    .lt(to)
                    .into_stream()
                    .during("read the search index")?;
                while words.advance() {
                    let (index, bits) = place(words.key());
                    self.0.get_mut(index).into_iter().for_each(|it| *it |= bits);
                }
            }
        }
        Ok(())
    }

    pub fn may_have(&self, word: &str) -> bool {
        let (index, bits) = place(word.as_bytes());
        !word.is_ascii() || self.0.get(index).is_some_and(|it| it & bits == bits)
    }
}
