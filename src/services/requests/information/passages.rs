//! Finds the sentences of a document that bear on a subject. Only white space differs from the page.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::named_enum;
use crate::domain::vietnamese::{folded_words, tidy};
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::page_text::{self, Layers};
use crate::services::requests::Item;
use crate::services::search::in_document::Wanted;

const MOST_WORDS: usize = 120;
const FEWEST_WORDS: usize = 4;
/// Of two passages with the same numbers, one repeats the other if they share so many of their words.
const REPEAT_PERCENT: usize = 85;

named_enum! {
    /// Where a passage's letters come from.
    Origin {
        Text = "text",
        Ocr = "ocr",
        /// An archivist read them from the page's image.
        Staff = "staff",
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Passage {
    pub page: i32,
    pub text: String,
    pub origin: Origin,
}

/// A page has no marks of paragraphs, so a line that stops short ends a sentence too.
fn sentences(page: &str) -> Vec<String> {
    let longest = page.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    let (mut found, mut words) = (Vec::new(), Vec::new());
    for line in page.lines() {
        for word in line.split_whitespace() {
            words.push(word);
            // `Điều 1.` and `TP.` end nothing.
            let ends = word.ends_with(['.', '?', '!', ';'])
                && word.chars().count() > 2
                && word.chars().any(|it| it.is_lowercase() || it.is_numeric());
            if (ends && words.len() >= FEWEST_WORDS) || words.len() == MOST_WORDS {
                found.push(std::mem::take(&mut words));
            }
        }
        if line.chars().count() * 3 < longest * 2 || line.trim_end().ends_with('.') {
            found.push(std::mem::take(&mut words));
        }
    }
    found.push(words);
    found
        .iter()
        .filter(|words| words.len() >= FEWEST_WORDS)
        .map(|words| tidy(&words.join(" ")))
        .collect()
}

fn layers(tx: &mut Tx, source: &Item, pages: RangeInclusive<i32>) -> Result<Vec<Layers>> {
    page_text::layers(tx, &source.record, pages, Some(source.request_id))
}

/// The best few, in the order of the document.
pub fn best(tx: &mut Tx, source: &Item, wanted: &Wanted, most: usize) -> Result<Vec<Passage>> {
    let mut found = Vec::new();
    for (page, own, read) in layers(tx, source, 1..=source.record.pages)? {
        for (layer, origin) in [(own, Origin::Text), (read.unwrap_or_default(), Origin::Ocr)] {
            for text in sentences(&layer) {
                let relevance = wanted.relevance(&folded_words(&text));
                if relevance > 0 {
                    found.push((relevance, found.len(), Passage { page, text, origin }));
                }
            }
        }
    }
    found.sort_by_key(|(relevance, place, _)| (Reverse(*relevance), *place));
    let top = found.first().map_or(0, |(relevance, ..)| *relevance);
    found.retain(|(relevance, ..)| relevance * 2 >= top);
    found.truncate(most);
    found.sort_by_key(|(_, place, _)| *place);
    Ok(found.into_iter().map(|(.., passage)| passage).collect())
}

/// In which layer of the page these words stand, if in any.
pub fn origin_of(tx: &mut Tx, source: &Item, page: i32, text: &str) -> Result<Origin> {
    let has = |layer: &str| tidy(layer).contains(text);
    Ok(match layers(tx, source, page..=page)?.pop() {
        Some((_, own, _)) if has(&own) => Origin::Text,
        Some((_, _, Some(read))) if has(&read) => Origin::Ocr,
        _ => Origin::Staff,
    })
}

/// Two decisions that differ in one name are no repeats, so capitalised words count as numbers do.
pub fn repeats(one: &str, other: &str) -> bool {
    let particulars = |text: &str| {
        let marked = text
            .split(' ')
            .skip(1)
            .filter(|word| word.chars().any(|it| it.is_uppercase() || it.is_numeric()));
        marked.flat_map(folded_words).collect::<BTreeSet<_>>()
    };
    let [a, b] = [one, other].map(|text| BTreeSet::from_iter(folded_words(text)));
    let agree_in_negation =
        a.contains("khong") == b.contains("khong") && a.contains("chua") == b.contains("chua");
    a.intersection(&b).count() * 100 >= a.union(&b).count() * REPEAT_PERCENT
        && agree_in_negation
        && particulars(one) == particulars(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentences_run_over_line_ends_but_not_out_of_headings() {
        let page = "ỦY BAN NHÂN DÂN TỈNH\nĐiều 1. Cấp cho xã Thử, TP. Mới, số tiền 1.200 đồng để xây\ncầu qua sông. Sở Tài chính thi hành ngay.";
        let wanted = [
            "ỦY BAN NHÂN DÂN TỈNH",
            "Điều 1. Cấp cho xã Thử, TP. Mới, số tiền 1.200 đồng để xây cầu qua sông.",
            "Sở Tài chính thi hành ngay.",
        ];
        assert_eq!(sentences(page), wanted);
    }

    #[test]
    fn another_name_number_or_negation_is_no_repeat() {
        let text = "Nay quyết định cấp cho ông An số tiền 500 đồng để sửa lại căn nhà bị bão làm đổ trong đêm qua tại thôn giữa";
        assert!(repeats(text, &format!("{text} này.")));
        for (old, new) in [("An", "Ba"), ("500", "600"), ("cấp", "không cấp")] {
            assert!(!repeats(text, &text.replace(old, new)), "{new}");
        }
    }
}
