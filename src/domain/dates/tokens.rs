//! The wording of a date as numbers, words and marks.

use crate::domain::vietnamese::fold;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// With the number of its digits.
    Number(u32, usize),
    /// Folded. Each Hán character is a word.
    Word(String),
    /// Every dash is `-`.
    Mark(char),
}

impl Token {
    /// Whether it is one of these words, which spaces part.
    pub fn is(&self, words: &str) -> bool {
        matches!(self, Self::Word(own) if words.split(' ').any(|it| it == own))
    }

    pub fn is_mark(&self, marks: &str) -> bool {
        matches!(self, Self::Mark(own) if marks.contains(*own))
    }

    /// Of one or two digits.
    pub fn small(&self) -> Option<i8> {
        match self {
            Self::Number(value, 1 | 2) => i8::try_from(*value).ok(),
            _ => None,
        }
    }

    /// A small number in digits or in Roman numerals.
    pub fn ordinal(&self) -> Option<i8> {
        let Self::Word(word) = self else { return self.small() };
        let word = word.trim_end_matches("eme").trim_end_matches('e');
        let units = word.trim_start_matches('x');
        let roman = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
        let value = 10 * (word.len() - units.len()) + roman.iter().position(|it| *it == units)?;
        i8::try_from(value).ok().filter(|value| *value > 0)
    }

    pub fn starts_range(&self) -> bool {
        self.is_mark("-~") || self.is("den toi to until through au a")
    }

    /// A month's name in English or French, or its first three letters or more.
    pub fn month(&self) -> Option<i8> {
        const NAMES: [&str; 2] = [
            "january february march april may june july august september october november december",
            "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
        ];
        let Self::Word(word) = self else { return None };
        let mut months = NAMES.iter().flat_map(|names| names.split(' ').zip(1..));
        months.find(|(name, _)| word.len() >= 3 && name.starts_with(word)).map(|(_, month)| month)
    }
}

pub(super) fn of(text: &str) -> Vec<Token> {
    let (folded, mut tokens) = (fold(text), Vec::new());
    let mut letters = folded.chars().peekable();
    while let Some(first) = letters.next() {
        let mut run = |test: fn(&char) -> bool| -> String {
            [first].into_iter().chain(std::iter::from_fn(|| letters.next_if(test))).collect()
        };
        tokens.push(match first {
            '0'..='9' => {
                let digits = run(char::is_ascii_digit);
                Token::Number(digits.parse().unwrap_or(u32::MAX), digits.len())
            }
            'a'..='z' => Token::Word(run(char::is_ascii_lowercase)),
            '‐'..='―' | '−' => Token::Mark('-'),
            _ if first.is_alphabetic() => Token::Word(first.into()),
            _ if first.is_whitespace() => continue,
            _ => Token::Mark(first),
        });
    }
    tokens
}

/// The tokens after a phrase, if they start with it. A hyphen may join its words.
pub(super) fn after<'a>(mut tokens: &'a [Token], phrase: &str) -> Option<&'a [Token]> {
    for (at, word) in phrase.split(' ').enumerate() {
        if let [Token::Mark('-'), rest @ ..] = tokens
            && at > 0
        {
            tokens = rest;
        }
        tokens = tokens.split_first().filter(|(first, _)| first.is(word))?.1;
    }
    Some(tokens)
}

pub(super) fn has(tokens: &[Token], phrases: &[&str]) -> bool {
    let mut tails = (0..tokens.len()).filter_map(|at| tokens.get(at..));
    tails.any(|tail| phrases.iter().any(|phrase| after(tail, phrase).is_some()))
}
