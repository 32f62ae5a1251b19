//! What one clause says about access.

use super::vocabulary::{
    COMPOUND_HEADS, COMPOUNDS, FOREIGN_DECLASSIFIED, FOREIGN_GRADES, FOREIGN_NEGATIONS, IN_PART,
    LEAD, NO_GRADE, NOT_YET, ONLY_IF, OPEN, PAPERS, PRIVATE, QUALIFIERS, RESTRICTED, TRAIL, UNSURE,
};
use crate::domain::vietnamese::fold;

/// Mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Says {
    /// That there is no grade.
    NoGrade,
    Declassified,
    Open,
    /// Nothing that is known here.
    Unknown,
    Conditional,
    /// Something about secrecy that may or may not apply.
    Doubt,
    Secret,
}

/// Words in lower case. Accents count, as they tell "mật" from "mất", unless the text has none.
#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub words: &'a [String],
    pub is_unaccented: bool,
}

impl Clause<'_> {
    fn part(self, range: impl std::slice::SliceIndex<[String], Output = [String]>) -> Self {
        Self { words: self.words.get(range).unwrap_or_default(), ..self }
    }

    /// How many words the longest of the phrases has that it starts with.
    fn starts(self, phrases: &str) -> Option<usize> {
        let is_same = |word: &str, wanted: &str| {
            word == wanted
                || (self.is_unaccented
                    && !wanted.is_ascii()
                    && word.len() <= wanted.len()
                    && word == fold(wanted))
        };
        let length = |phrase: &str| {
            let mut words = self.words.iter();
            phrase
                .split(' ')
                .all(|wanted| words.next().is_some_and(|word| is_same(word, wanted)))
                .then(|| phrase.split(' ').count())
        };
        phrases.split(", ").filter_map(length).max()
    }

    pub fn is(self, phrases: &str) -> bool {
        self.starts(phrases) == Some(self.words.len())
    }

    /// The start and the end of each of the phrases in it.
    fn find(self, phrases: &str) -> impl Iterator<Item = (usize, usize)> {
        (0..self.words.len())
            .filter_map(move |at| Some((at, at + self.part(at..).starts(phrases)?)))
    }

    fn has(self, phrases: &str) -> bool {
        self.find(phrases).next().is_some()
    }

    fn ends(self, phrases: &str) -> bool {
        (self.words.len().saturating_sub(4)..self.words.len()).any(|at| self.part(at..).is(phrases))
    }

    fn is_lead(self) -> bool {
        let is_number = |at: usize| self.words.get(at).is_some_and(|it| it.parse::<u32>().is_ok());
        (0..self.words.len()).all(|at| is_number(at) || self.part(at..).starts(LEAD).is_some())
    }

    fn is_trail(self) -> bool {
        match self.starts(TRAIL) {
            Some(length) => self.part(length..).is_trail(),
            None => {
                self.words.first().is_none_or(|it| it.parse::<u32>().is_ok())
                    || self.starts(QUALIFIERS).is_some()
            }
        }
    }

    /// "không phải là tài liệu", "hết".
    fn ends_in_negation(self) -> bool {
        self.find("không, ko, hết").any(|(_, end)| self.part(end..).is_lead())
    }

    /// In a field for access every word is about access. In a remark, only a clause that speaks of
    /// the record itself is.
    pub fn says(self, is_field: bool) -> Says {
        let grades = self.find("mật").map(|(at, _)| self.grade(at, is_field));
        let foreign = self.find(FOREIGN_GRADES).map(|(at, _)| self.foreign_grade(at, is_field));
        let limits = self.find(RESTRICTED).map(|(at, end)| self.limit(at, end, is_field));
        match grades.chain(foreign).chain(limits).max() {
            _ if self.is(OPEN) => Says::Open,
            Some(says) => says,
            None if self.is("nội bộ") || self.starts(ONLY_IF).is_some() => Says::Conditional,
            None if self.is(NO_GRADE) => Says::NoGrade,
            None if self.is(FOREIGN_DECLASSIFIED) => Says::Declassified,
            None => Says::Unknown,
        }
    }

    fn grade(self, at: usize, is_field: bool) -> Says {
        let (mut before, after) = (self.part(..at), self.part(at + 1..));
        let (is_high, is_noun) = (before.ends("tuyệt, tối"), before.ends("bí, bảo"));
        if before.ends("giải") {
            return Self::declassifying(self.part(..at - 1), after, is_field);
        } else if is_high || is_noun {
            before = self.part(..at - 1);
        } else if after.starts(COMPOUNDS).is_some() {
            return Says::Unknown;
        }
        match () {
            () if before.ends_in_negation() && after.words.len() <= 2 => Says::NoGrade,
            () if is_field && before.has(UNSURE) && !before.has("chưa hết") => Says::Doubt,
            () if is_field => Says::Secret,
            () if is_noun && before.is_lead() && after.is(PRIVATE) => Says::Conditional,
            () if is_noun => {
                let is_own = before.words.is_empty()
                    || (before.is_lead()
                        && (before.has("thuộc")
                            || before.ends("tài liệu, là, có, chứa, thông tin, nội dung")));
                let is_whole = after.words.is_empty() || after.is("nhà nước");
                if is_own && is_whole && self.part(at - 1..).starts("bí").is_some() {
                    Says::Secret
                } else {
                    Says::Unknown
                }
            }
            // Without accents it may be "lost", or "face".
            () if self.is_unaccented && !is_high && !after.words.is_empty() => Says::Unknown,
            () if before.is_lead() && (is_high || after.is_trail() || before.ends(PAPERS)) => {
                Says::Secret
            }
            () if is_high && after.words.is_empty() => Says::Secret,
            () if is_high || before.ends(PAPERS) => Says::Doubt,
            () if self.is_unaccented || before.ends(COMPOUND_HEADS) => Says::Unknown,
            () => Says::Doubt,
        }
    }

    /// Around "giải mật".
    fn declassifying(before: Self, after: Self, is_field: bool) -> Says {
        let is_pending = before.find(NOT_YET).any(|(_, end)| before.part(end..).is_lead());
        match () {
            () if is_pending => Says::Secret,
            () if before.has(IN_PART) || after.has(IN_PART) => Says::Doubt,
            () if before.is_lead() && (before.has("đã") || after.words.is_empty()) => {
                Says::Declassified
            }
            // "Giải mật năm 2030" may lie ahead.
            () if before.is_lead()
                && (is_field || after.is_trail() || after.starts("ngày, vào, sau").is_some()) =>
            {
                Says::Doubt
            }
            () => Says::Unknown,
        }
    }

    fn foreign_grade(self, at: usize, is_field: bool) -> Says {
        let (before, after) = (self.part(..at), self.part(at + 1..));
        match () {
            () if before.ends(FOREIGN_NEGATIONS) => Says::Declassified,
            () if is_field => Says::Secret,
            () if !before.is_lead() || !after.is_trail() => Says::Unknown,
            // Papers are also classified by subject.
            () if self.part(at..).starts("classified").is_some() => {
                if after.words.is_empty() {
                    Says::Doubt
                } else {
                    Says::Unknown
                }
            }
            () => Says::Secret,
        }
    }

    fn limit(self, at: usize, end: usize, is_field: bool) -> Says {
        let (before, after) = (self.part(..at), self.part(end..));
        match () {
            () if before.ends("không, không bị, không còn, hết")
                && before.part(..1).starts("không, hết").is_some()
                && after.is_trail() =>
            {
                if after.has(QUALIFIERS) {
                    Says::Unknown
                } else {
                    Says::Open
                }
            }
            () if is_field || (before.is_lead() && after.is_trail()) => Says::Conditional,
            () => Says::Unknown,
        }
    }
}
