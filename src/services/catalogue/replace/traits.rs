//! What an earlier record and a new one are compared by.

use crate::domain::tree::is_by_position;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::domain::description::Description;
use crate::domain::vietnamese::folded_words;
use crate::formats::package::outline::SOURCE_ID;

/// These follow from a record's place or its files, and change while it stays the same.
const INCIDENTAL: [&str; 4] = ["docId", "paperFileCode", "confidenceLevel", "series"];
/// Too many titles have these for them to show a likeness.
const COMMON_WORDS: [&str; 14] =
    ["ho", "so", "tai", "lieu", "van", "ban", "ve", "viec", "nam", "cua", "of", "the", "de", "et"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Live,
    /// An earlier version of its package dropped it.
    Gone,
    /// Another package dropped it.
    Stray,
}

/// Hashes are 0 for what a record lacks.
#[derive(Clone, Debug, Default)]
pub(super) struct Traits {
    pub is_document: bool,
    pub standing: Standing,
    /// Its index among the earlier records, or among the new ones.
    pub parent: Option<usize>,
    /// It only stands in for the documents of its dossier.
    pub is_stand_in: bool,
    /// In upper case.
    pub code: String,
    /// Its code names it, and is not made of its position.
    pub has_own_code: bool,
    /// Its code is enough to know it by: it has no title, or its package has an id that only a
    /// correction can share.
    pub is_vouched_for: bool,
    pub words: Vec<String>,
    pub title: u64,
    /// Of the titles above it.
    pub place: u64,
    /// Of its dates and its number.
    pub facts: u64,
    pub number: u64,
    /// Of its title and its whole description.
    pub whole: u64,
    /// Of its main file, or of all that it holds.
    pub file: u64,
    /// Of the id that its source gives it.
    pub source: u64,
}

pub(super) fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish().max(1)
}

impl Traits {
    pub fn of(code: &str, title: &str, description: &Description, file: Option<&String>) -> Self {
        let words = folded_words(title);
        let (period, number) =
            (description.period(), description.reference().map(|it| folded_words(&it)));
        let dates = period.map(|(first, last)| (first.iso(), last.iso()));
        let fields = description.public().filter(|(name, ..)| !INCIDENTAL.contains(name));

        Self {
            code: code.to_uppercase(),
            has_own_code: !is_by_position(code),
            title: hash(&words),
            facts: if dates.is_some() || number.is_some() { hash(&(dates, &number)) } else { 0 },
            number: number.as_ref().map_or(0, hash),
            whole: hash(&(
                title,
                fields.map(|(name, _, values)| (name, values)).collect::<Vec<_>>(),
            )),
            file: file.map_or(0, hash),
            source: description
                .first_of(&[SOURCE_ID, "docId"])
                .map_or(0, |it| hash(&it.to_uppercase())),
            words,
            ..Self::default()
        }
    }

    fn numbers(&self) -> Vec<&String> {
        self.words.iter().filter(|it| it.contains(|it: char| it.is_ascii_digit())).collect()
    }

    /// The same for `Văn bản 2` and `Văn bản 3`, but not for two years.
    pub fn title_without_numbers(&self) -> u64 {
        hash(
            &self
                .words
                .iter()
                .filter(|it| !it.parse::<u32>().is_ok_and(|number| !(1800..2100).contains(&number)))
                .collect::<Vec<_>>(),
        )
    }

    pub fn telling_words(&self) -> Vec<&String> {
        self.words.iter().filter(|it| !COMMON_WORDS.contains(&it.as_str())).collect()
    }

    /// One title only adds words to the other.
    pub fn extends(&self, other: &Self) -> bool {
        let (one, other) = (self.telling_words(), other.telling_words());
        let covers = |whole: &[&String], part: &[&String]| {
            !part.is_empty() && part.iter().all(|it| whole.contains(it))
        };
        covers(&one, &other) || covers(&other, &one)
    }

    /// The titles share most of their words, and have no different years or numbers.
    pub fn resembles(&self, other: &Self) -> bool {
        let (one, two) = (self.telling_words(), other.telling_words());
        let shared = one.iter().take(100).filter(|it| two.contains(it)).count();
        self.extends(other)
            || (2 * shared > one.len().max(two.len()).min(100) && self.numbers() == other.numbers())
    }

    pub fn has_other_file_than(&self, other: &Self) -> bool {
        self.file != 0 && other.file != 0 && self.file != other.file
    }
}

/// Works out what follows from the records above and below each. Parents come before what they hold.
pub(super) fn relate(all: &mut [Traits]) {
    let mut counts = vec![0_usize; all.len()];
    for parent in all.iter().filter(|it| it.standing == Standing::Live).filter_map(|it| it.parent) {
        counts.get_mut(parent).into_iter().for_each(|count| *count += 1);
    }
    for at in 0..all.len() {
        let parent = all
            .get(at)
            .and_then(|it| it.parent)
            .and_then(|it| Some((all.get(it)?, *counts.get(it)?)));
        let Some((place, title, count)) =
            parent.map(|(it, count)| (hash(&(it.place, it.title)), it.title, count))
        else {
            continue;
        };
        if let Some(own) = all.get_mut(at) {
            own.place = place;
            own.is_stand_in &= own.title == title && count <= 1;
        }
    }
    for at in (0..all.len()).rev() {
        let Some(own) = all.get(at).filter(|it| !it.is_stand_in && it.standing == Standing::Live)
        else {
            continue;
        };
        let part = hash(&(own.title, own.file));
        if let Some(parent) = own.parent.and_then(|it| all.get_mut(it)) {
            parent.file = parent.file.wrapping_add(part);
        }
    }
}
