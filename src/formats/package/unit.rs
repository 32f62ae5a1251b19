//! Holdings from outside the circular, as their readers gather them: a tree of any depth.

use super::{ContentFile, Role, stem};
use crate::domain::access::Mode;
use crate::domain::dates::{Dating, RecordDate};
use crate::domain::description::{Description, LINKS, MAX_VALUE_CHARS};
use crate::domain::restriction::{self, Field};
use crate::domain::tree::RecordKind;
use crate::domain::vietnamese::tidy;

/// A name and a code.
pub type Agent = (Option<String>, Option<String>);

/// What a statement in prose allows. Only one that is plainly open opens a record.
pub fn mode_of(statement: &str) -> Option<Mode> {
    restriction::read(statement, Field::Access).mode
}

const MOST_VALUES: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub identifier: Option<String>,
    /// The id that its source gives it, apart from its archival code.
    pub source_id: Option<String>,
    pub title: Option<String>,
    pub kind: Option<RecordKind>,
    /// The names of the elements or columns that are not kept.
    pub left_out: Vec<String>,
    pub description: Description,
    pub mode: Option<Mode>,
    pub is_fonds: bool,
    /// A heading of a filing plan, which is no record.
    pub is_heading: bool,
    /// Other packages describe it too, as the SIPs of one proceeding do.
    pub is_shared: bool,
    pub is_picture: bool,
    /// Its author marked it as not for the public.
    pub is_withheld: bool,
    /// Texts that state a restriction, though they are not meant for that.
    pub remarks: Vec<String>,
    /// The files that its description names.
    pub hrefs: Vec<String>,
    pub files: Vec<ContentFile>,
    pub children: Vec<Unit>,
}

fn clipped(text: &str) -> String {
    text.chars().take(MAX_VALUE_CHARS).collect()
}

fn line(text: &str) -> Option<String> {
    Some(tidy(&clipped(text))).filter(|text| !text.is_empty())
}

impl Unit {
    /// The first title and the first identifier count.
    pub fn name(&mut self, title: &str) {
        self.title = self.title.take().or_else(|| line(title));
    }

    pub fn identify(&mut self, identifier: &str) {
        self.identifier = self.identifier.take().or_else(|| line(identifier));
    }

    /// A note that is too long for one value becomes several.
    pub fn note(&mut self, field: &str, mut text: &str) {
        while !text.trim().is_empty() {
            if self.description.all(field).len() >= MOST_VALUES {
                return self.left_out.push(field.to_owned());
            }
            let most = text.char_indices().nth(MAX_VALUE_CHARS).and_then(|(at, _)| text.get(..at));
            let end = most.map(|it| {
                it.rfind('\n').or(it.rfind(' ')).filter(|at| *at > 0).unwrap_or(it.len())
            });
            let (piece, rest) = text.split_at(end.unwrap_or(text.len()));
            self.description.enter(field, piece);
            text = rest;
        }
    }

    pub fn link(&mut self, address: &str, title: &str) {
        self.note(LINKS, &format!("{} {title}", address.trim().replace(' ', "%20")));
    }

    /// A date or a span that may be meant for machines, as ISO 8601 is. The first that is given counts.
    pub fn date(&mut self, text: &str) {
        if self.description.date().is_none() {
            let span = ['/', '-', '–'].iter().find_map(|mark| {
                let (first, last) = text.split_once(*mark)?;
                RecordDate::parse(first).zip(RecordDate::parse(last))
            });
            match (RecordDate::parse(text), span) {
                (Some(date), _) => self.note("issuedDate", &date.to_string()),
                (None, Some(span)) => self.description.widen(span),
                (None, None) => self.note("issuedDate", text),
            }
        }
    }

    /// One of its dates: as it is worded, and as its source gives it for machines. Either may be blank.
    pub fn dated(&mut self, wording: &str, normal: &str) {
        let worded = Dating::read(wording);
        let stated = RecordDate::parse(normal)
            .map(|date| (date, date))
            .or_else(|| Dating::read(normal).period());
        let plain = worded.period().filter(|_| worded.spans.len() == 1 && !worded.is_guess);
        match (wording.trim(), stated.or(plain)) {
            ("", Some((first, last))) if first == last => {
                self.note("issuedDate", &first.to_string())
            }
            ("", None) => self.note("issuedDate", normal),
            (_, period) => {
                let is_said = |(first, last): &(_, _)| first == last && plain == period;
                let is_apart = !self.description.all("issuedDate").is_empty() && stated.is_none();
                self.note("issuedDate", wording);
                if let Some(period) = period.filter(|it| !is_said(it) && !is_apart) {
                    self.add_period(period);
                }
            }
        }
    }

    /// The start and the end date cover one run of years. One apart from it stands as a date of its own.
    fn add_period(&mut self, (first, last): (RecordDate, RecordDate)) {
        let year = |name| RecordDate::parse(self.description.get(name)?).map(|it| it.year);
        let is_covered =
            self.description.years().iter().any(|run| run.0 <= first.year && last.year <= run.1);
        match year("startDate").zip(year("endDate")) {
            Some((start, end)) if first.year > end + 1 || last.year + 1 < start => {
                self.note(
                    "issuedDate",
                    &if is_covered { String::new() } else { format!("{first} – {last}") },
                );
            }
            _ => self.description.widen((first, last)),
        }
    }

    /// Takes a statement on access, and keeps its words.
    pub fn restrict(&mut self, statement: &str) {
        if let Some(mode) = mode_of(statement) {
            self.mode = self.mode.max(Some(mode));
            self.note("terms", statement);
        }
    }

    /// Takes a text that is not kept, in case it states a restriction.
    pub fn remark(&mut self, text: &str) {
        if self.remarks.len() < MOST_VALUES && restriction::read(text, Field::Other).mode.is_some()
        {
            self.remarks.push(clipped(text));
        }
    }

    pub fn classify(&mut self, kind: &str) {
        let kind = kind.to_lowercase();
        self.is_picture |= ["photo", "image"].iter().any(|word| kind.contains(word));
    }

    /// Adds another description of the same thing.
    pub fn merge(&mut self, other: Self) {
        for (name, ..) in other.description.public() {
            if self.description.get(name).is_none() {
                self.description.copy(name, &other.description);
            }
        }
        self.identifier = self.identifier.take().or(other.identifier.clone());
        self.title = self.title.take().or(other.title.clone());
        self.source_id = self.source_id.take().or(other.source_id.clone());
        self.kind = self.kind.or(other.kind);
        other.description.all(LINKS).iter().for_each(|link| self.description.add(LINKS, link));
        self.is_fonds |= other.is_fonds;
        self.is_heading |= other.is_heading;
        self.is_picture |= other.is_picture;
        self.absorb(other);
    }

    /// Takes over the files, parts and restriction of what is no record of its own.
    pub fn absorb(&mut self, other: Self) {
        self.mode = self.mode.max(other.mode);
        self.is_withheld |= other.is_withheld;
        self.remarks.extend(other.remarks);
        self.left_out.extend(other.left_out);
        self.hrefs.extend(other.hrefs);
        self.files.extend(other.files);
        self.children.extend(other.children);
    }

    pub fn each(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        self.children.iter_mut().for_each(|child| child.each(visit));
    }

    /// Makes documents of its files: one of each run of pages, and one of every other file.
    pub fn documents_of_files(&mut self) -> Vec<Self> {
        let (mut documents, mut last_role): (Vec<Self>, _) = (Vec::new(), Role::Shown);
        for file in std::mem::take(&mut self.files) {
            let goes_on =
                !file.role.is_shown() || (file.role, last_role) == (Role::Page, Role::Page);
            last_role = if file.role.is_shown() { file.role } else { last_role };
            match documents.last_mut().filter(|_| goes_on) {
                Some(document) => document.files.push(file),
                None => documents.push(Self {
                    title: self
                        .title
                        .clone()
                        .filter(|_| file.role == Role::Page)
                        .or_else(|| line(stem(&file.path))),
                    files: vec![file],
                    ..Self::default()
                }),
            }
        }
        documents
    }
}
