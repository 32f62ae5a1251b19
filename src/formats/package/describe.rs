//! Gives each record a code and a title, also where its description leaves them blank.

use std::collections::HashSet;

use super::outline::OTHER_SOURCES;
use super::{Described, Document, Finding, Fonds, Place, file_name};
use crate::domain::access::Mode;
use crate::domain::dates::Dating;
use crate::domain::description::{Description, FIELDS, Kind, MAX_VALUE_CHARS, Medium};
use crate::domain::restriction::{self, Field, Stated};
use crate::domain::time::Moment;
use crate::domain::tree::MAX_CODE_CHARS;
use crate::domain::{codes, vietnamese};

const MAX_VALUES: usize = 1000;
const LONGEST_MADE_CODE: usize = 80;

/// The codes that one package uses.
pub struct Codes(HashSet<String>);

impl Codes {
    pub fn new(fonds: &str, place: impl Into<Place>) -> Result<Self, Finding> {
        let mut codes = Self(HashSet::new());
        codes.claim(fonds, place).map(|()| codes)
    }

    pub fn has(&self, code: &str) -> bool {
        self.0.contains(&code.to_uppercase())
    }

    pub fn claim(&mut self, code: &str, place: impl Into<Place>) -> Result<(), Finding> {
        if code.chars().count() > MAX_CODE_CHARS {
            Err(Finding::new("long_code", place).with("limit", MAX_CODE_CHARS))
        } else if self.0.insert(code.to_uppercase()) {
            Ok(())
        } else {
            Err(Finding::new("same_code", place).with("code", code))
        }
    }
}

/// `CHI-CUC-MAU` for `Chi cục Mẫu`. A long name ends in a part of its hash.
pub fn code_of_name(name: &str) -> String {
    let code = vietnamese::folded_words(name).join("-").to_uppercase();
    if code.chars().count() <= LONGEST_MADE_CODE {
        return code;
    }
    let hash = crate::domain::ids::RecordId::of_code(&code).0.to_uppercase();
    code.chars().take(LONGEST_MADE_CODE - 7).chain(['-']).chain(hash.chars().take(6)).collect()
}

impl Fonds {
    /// Without a code, one is made of the name. Without either, it is the fonds of other sources.
    pub(super) fn of(name: Option<String>, code: Option<String>) -> Self {
        match code.or_else(|| name.as_deref().map(code_of_name)).filter(|code| !code.is_empty()) {
            Some(code) => Self { code, name, description: None },
            None => Self::of(Some("Tài liệu từ nguồn khác".into()), Some(OTHER_SOURCES.into())),
        }
    }
}

/// Adds a value as it was written, within the limits.
pub fn enter(
    description: &mut Description,
    name: &str,
    text: &str,
    place: impl Fn() -> Place,
    warnings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    if text.len() > MAX_VALUE_CHARS && text.chars().count() > MAX_VALUE_CHARS {
        return Err(Finding::new("long_value", place())
            .with("name", name)
            .with("limit", MAX_VALUE_CHARS));
    }
    if description.all(name).len() >= MAX_VALUES {
        return Err(Finding::new("many_values", place())
            .with("name", name)
            .with("limit", MAX_VALUES));
    }
    if name == "opensOn" && !text.trim().is_empty() {
        // A day that is misread would open a record too soon, so only a whole date counts.
        match Moment::of_day(&vietnamese::tidy(text)).filter(|_| !Dating::read(text).is_guess) {
            Some(day) => description.set(name, &day.date()),
            None => warnings.push(Finding::new("no_opening_date", place()).with("text", text)),
        }
        return Ok(());
    }
    let is_understood = description.enter(name, text);
    if FIELDS.iter().any(|(it, kind)| *it == name && matches!(kind, Kind::Date)) {
        warnings.extend(date_finding(text, is_understood, place));
    }
    Ok(())
}

/// What to tell staff of a date that is not understood, or whose years are a guess.
pub fn date_finding(text: &str, is_understood: bool, place: impl Fn() -> Place) -> Option<Finding> {
    if !is_understood {
        return Some(Finding::new("no_date", place()).with("text", text));
    }
    let (first, last) = Some(Dating::read(text)).filter(|it| it.is_guess)?.period()?;
    let years = match last.year {
        year if year == first.year => year.to_string(),
        year => format!("{}-{year}", first.year),
    };
    Some(Finding::new("date_guessed", place()).with("text", text).with("years", years))
}

/// What to tell staff of a restriction in a text that is not meant for one.
pub fn remark_finding(stated: Stated, place: Place, text: &str) -> Finding {
    match stated.mode {
        Some(Mode::Secret) => Finding::new("stated_secret", place),
        _ if stated.is_doubtful => Finding::new("stated_doubt", place),
        _ => Finding::new("stated_conditional", place),
    }
    .with("text", text)
}

/// The mode, made stricter by whatever one of these texts states.
pub fn restricted_by<'a>(
    texts: impl Iterator<Item = &'a str>,
    mode: Option<Mode>,
    place: &Place,
    warnings: &mut Vec<Finding>,
) -> Option<Mode> {
    let strictest = texts
        .map(|text| (restriction::read(text, Field::Other), text))
        .max_by_key(|(stated, _)| stated.mode);
    let Some((stated, text)) = strictest.filter(|(stated, _)| stated.mode > mode) else {
        return mode;
    };
    warnings.push(remark_finding(stated, place.clone(), text));
    stated.mode
}

/// The strictest mode stated in any field. One that cannot be understood is conditional, never open.
fn stated_mode(
    place: &Place,
    description: &Description,
    warnings: &mut Vec<Finding>,
) -> Option<Mode> {
    let read = |text: &String| {
        let stated = restriction::read(text, Field::Access);
        warnings.extend(
            stated
                .is_doubtful
                .then(|| Finding::new("unknown_mode", place.clone()).with("text", text)),
        );
        stated.mode
    };
    let mode = description.all("mode").iter().filter_map(read).max();
    restricted_by(description.values().map(String::as_str), mode, place, warnings)
}

/// A dossier, or the cover of documents that stand alone.
pub fn top(
    place: &Place,
    description: Description,
    documents: usize,
    is_dossier: bool,
    warnings: &mut Vec<Finding>,
) -> Result<Described, Finding> {
    let code =
        description.get("arcFileCode").ok_or_else(|| Finding::new("no_code", place.clone()))?;
    if is_dossier && description.get("title").is_none() {
        warnings.push(Finding::new("no_title", place.clone()).with("title", code));
    }
    if let Some(stated) = description.get("totalDoc").filter(|it| it.parse() != Ok(documents)) {
        warnings.push(
            Finding::new("wrong_total", place.clone())
                .with("stated", stated)
                .with("found", documents),
        );
    }
    Ok(Described {
        code: code.to_owned(),
        title: description.get("title").unwrap_or(code).to_owned(),
        mode: stated_mode(place, &description, warnings),
        description,
    })
}

#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub top: &'a Described,
    pub is_dossier: bool,
}

/// `File2` and `0000002` say where a document stands in its package, and no more.
fn bare_position(code: &str) -> Option<usize> {
    let code = code.to_lowercase();
    let digits = code.strip_prefix("file").or(code.strip_prefix("doc")).unwrap_or(&code);
    digits.trim_start_matches(['.', '_']).parse().ok()
}

/// A document without its files.
pub fn document(
    place: &Place,
    mut description: Description,
    Parent { top, is_dossier }: Parent,
    position: usize,
    warnings: &mut Vec<Finding>,
) -> Document {
    let code = match description.get("arcDocCode") {
        Some(code) if !code.starts_with('.') && bare_position(code).is_none() => code.to_owned(),
        partial => {
            let code = match partial.map_or(Some(position), bare_position) {
                Some(position) => format!("{}.{position:07}", top.code),
                None => format!("{}{}", top.code, partial.unwrap_or_default()),
            };
            warnings.push(Finding::new("partial_code", place.clone()).with("code", &code));
            code
        }
    };

    let mut mode = stated_mode(place, &description, warnings);
    if !is_dossier {
        mode = mode.max(top.mode);
        for name in ["source", "description", "title", super::WITHHELD] {
            top.description.all(name).iter().for_each(|value| description.add(name, value));
        }
    }

    let stated =
        description.first_of(&["subject", "imageTitle", "movieTitle", "title", "eventName"]);
    let title = stated.map(str::to_owned).unwrap_or_else(|| {
        let kind = description.get("typeName");
        let kind =
            kind.map_or("Tài liệu", |it| codes::DOCUMENT_TYPE.get(it).map_or(it, |it| it.vi));
        let title = format!("{kind} {}", description.reference().unwrap_or_else(|| code.clone()));
        warnings.push(Finding::new("no_title", place.clone()).with("title", &title));
        title
    });
    Document {
        medium: medium(&place.name, &description),
        described: Described { code, title, mode, description },
        dossier: is_dossier.then_some(0),
        files: Vec::new(),
        link: None,
    }
}

fn medium(path: &str, description: &Description) -> Medium {
    let name = file_name(path).to_lowercase();
    if name.starts_with("ead_media") || description.first_of(&["typeMedia", "movieTitle"]).is_some()
    {
        Medium::Recording
    } else if name.starts_with("ead_pic")
        || description.first_of(&["typePic", "imageTitle"]).is_some()
    {
        Medium::Photograph
    } else {
        Medium::Text
    }
}
