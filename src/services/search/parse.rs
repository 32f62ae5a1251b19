//! Reads what someone typed. Quotes make a phrase and a leading minus excludes; nothing else is
//! syntax, and an unclosed quote is only punctuation, so no input is an error.

use std::ops::Range;

use super::dates;
use crate::domain::vietnamese;

/// Words beyond this many are not looked for.
const MAX_WORDS: usize = 64;
/// So many words are a sentence, which its answer need not repeat.
const WORDS_OF_SENTENCE: usize = 8;
const QUOTES: [char; 3] = ['"', '“', '”'];
const QUESTION_WORDS: [&str; 9] =
    ["gì", "nào", "ai", "ở đâu", "bao nhiêu", "bao lâu", "bao giờ", "tại sao", "vì sao"];

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Typed {
    /// Every wanted word, those of phrases included, folded and in the order typed.
    pub words: Vec<String>,
    /// Of each of the words.
    pub accents: Vec<u64>,
    pub phrases: Vec<Vec<String>>,
    /// Numbers, codes and dates, such as `15/QĐ-UBND`, whose parts belong together.
    pub numbers: Vec<Vec<String>>,
    /// The places of those.
    pub number_spans: Vec<Range<usize>>,
    /// Words and phrases that a hit may not have, each with its accents.
    pub excluded: Vec<(Vec<String>, Vec<u64>)>,
    pub is_question: bool,
    /// The places of the words that only ask, such as `bao nhiêu`.
    pub asking: Vec<usize>,
}

/// How one of the wanted words was typed.
#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    /// In bytes of all that was typed.
    pub span: Range<usize>,
    /// What parts it from the word before.
    pub before: String,
    pub is_quoted: bool,
}

/// These words as they were typed, with what stood between them.
pub(super) fn as_typed(written: &[Written], span: &Range<usize>) -> String {
    let words = written.get(span.clone()).unwrap_or_default().iter().enumerate();
    words.flat_map(|(at, it)| [if at > 0 { it.before.as_str() } else { "" }, &it.text]).collect()
}

pub fn parse(text: &str) -> Typed {
    parse_as_written(text).0
}

pub fn parse_as_written(text: &str) -> (Typed, Vec<Written>) {
    let (mut typed, mut rest, mut room) = (Typed::default(), text.trim_start(), MAX_WORDS);
    let mut written: Vec<Written> = Vec::new();
    while !rest.is_empty() && room > 0 {
        let after_minus = rest
            .strip_prefix('-')
            .filter(|it| it.starts_with(|c: char| c.is_alphanumeric() || QUOTES.contains(&c)));
        let start = after_minus.unwrap_or(rest);
        let quoted = start.strip_prefix(QUOTES).and_then(|inside| inside.split_once(QUOTES));
        let (part, after) =
            quoted.or_else(|| start.split_once(char::is_whitespace)).unwrap_or((start, ""));
        let found: Vec<_> = vietnamese::words(part).take(room).collect();
        let (words, accents): (Vec<String>, Vec<u64>) =
            found.iter().map(|word| (word.folded.clone(), word.accents)).unzip();
        (rest, room) = (after.trim_start(), room - words.len());
        if words.is_empty() {
            continue;
        }
        if after_minus.is_some() {
            typed.excluded.push((words, accents));
            continue;
        }
        if quoted.is_some() {
            typed.phrases.push(words.clone());
        } else if words.len() > 1 && part.contains(|c: char| c.is_ascii_digit()) {
            typed.number_spans.push(typed.words.len()..typed.words.len() + words.len());
        }
        let offset = part.as_ptr().addr() - text.as_ptr().addr();
        for span in found.iter().map(|word| offset + word.span.start..offset + word.span.end) {
            let before = text.get(written.last().map_or(0, |it| it.span.end)..span.start);
            written.push(Written {
                text: vietnamese::tidy(text.get(span.clone()).unwrap_or_default()),
                before: before.unwrap_or_default().to_owned(),
                is_quoted: quoted.is_some(),
                span,
            });
        }
        typed.words.extend(words);
        typed.accents.extend(accents);
    }
    for date in
        dates::find(&typed.words, &typed.number_spans).into_iter().filter(|it| it.day.is_some())
    {
        typed.number_spans.retain(|it| !date.span.contains(&it.start));
        typed.number_spans.push(date.span);
    }
    let numbers = typed.number_spans.iter().filter_map(|span| typed.words.get(span.clone()));
    typed.numbers = numbers.map(<[String]>::to_vec).collect();
    if typed.words.len() > 2 {
        let has_mark = text.trim_end().ends_with('?');
        typed.asking = QUESTION_WORDS.iter().flat_map(|it| typed.places_of(it, has_mark)).collect();
        typed.is_question = has_mark || !typed.asking.is_empty();
    }
    (typed, written)
}

impl Typed {
    pub fn is_sentence(&self) -> bool {
        let in_numbers: usize = self.number_spans.iter().map(|it| it.len() - 1).sum();
        let in_phrases: usize = self.phrases.iter().map(|it| it.len() - 1).sum();
        self.is_question || self.words.len() >= WORDS_OF_SENTENCE + in_numbers + in_phrases
    }

    /// Where this was typed as a question's word. One syllable without accents is mostly something
    /// else, as in `nguyen ai quoc` and `mach mau nao`, so it needs the question mark.
    fn places_of(&self, phrase: &str, has_mark: bool) -> Vec<usize> {
        let wanted: Vec<_> = vietnamese::words(phrase).collect();
        let is_plain = (has_mark || wanted.len() > 1) && self.accents.iter().all(|it| *it == 0);
        let may_stand_at =
            |at: usize| phrase != "ai" || (has_mark && (at == 0 || at + 1 == self.words.len()));
        let runs = self.words.windows(wanted.len()).zip(self.accents.windows(wanted.len()));
        let found = runs.enumerate().filter(|(at, (words, accents))| {
            may_stand_at(*at)
                && words.iter().eq(wanted.iter().map(|word| &word.folded))
                && (is_plain || accents.iter().eq(wanted.iter().map(|word| &word.accents)))
        });
        found.flat_map(|(at, _)| at..at + wanted.len()).collect()
    }
}

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use super::*;

    fn shown(text: &str) -> String {
        let Typed { words, phrases, excluded, .. } = parse(text);
        let excluded: Vec<_> = excluded.into_iter().map(|(words, _)| words).collect();
        format!("{words:?} {phrases:?} {excluded:?}").replace('"', "")
    }

    #[test]
    fn only_closed_quotes_and_a_leading_minus_are_syntax() {
        assert_eq!(
            shown("cầu “Bến Mây” -đò -\"lũ lụt\""),
            "[cau, ben, may] [[ben, may]] [[do], [lu, lut]]"
        );
        assert_eq!(shown("05/QĐ-UBND Độc lập - Tự \"do"), "[5, qd, ubnd, doc, lap, tu, do] [] []");
        assert_eq!(shown("\"\" - -\"\" --"), "[] [] []");
    }

    #[test]
    fn a_question_is_known_by_its_mark_or_its_words() {
        let texts =
            ["cầu xây năm nào", "cau xay o dau", "who built it?", "mach mau nao", "nguyen ai quoc"];
        assert_eq!(texts.map(|text| parse(text).is_question), [true, true, true, false, false]);
    }

    /// Random texts, from a fixed seed.
    #[test]
    fn any_text_parses_alike_in_either_normal_form_and_either_case() {
        let pieces = [
            "Hòa", "hoà", "KỸ", "đ", "ườ", " ", " ", "\"", "”", "-", "0", "7", "/", "漢", "é",
            "😀", "\0", "*", "\u{a0}", "?",
        ];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let text: String =
                (0..random.usize(..200)).filter_map(|_| random.choice(pieces)).collect();
            let typed = parse(&text);
            assert_eq!(typed, parse(&text.nfd().collect::<String>()), "{text:?}");
            assert_eq!(typed, parse(&text.to_uppercase()), "{text:?}");
            assert!(
                typed.words.len() + typed.excluded.iter().flat_map(|it| &it.0).count() <= MAX_WORDS
            );
            assert_eq!(parse(&typed.words.join(" ")).words, typed.words, "{text:?}");
            for run in typed.phrases.iter().chain(&typed.numbers) {
                assert!(typed.words.windows(run.len()).any(|words| words == run), "{text:?}");
            }
        }
    }
}
