//! How a record is cited: what it is, where it is kept, and its permanent link.

use schemars::JsonSchema;
use serde::Serialize;

use super::browse::Details;
use crate::domain::codes::DOCUMENT_TYPE;
use crate::domain::description::CREATORS;
use crate::infra::config::Config;
use crate::infra::error::Result;
use crate::infra::i18n::Language;

const OTHER_TYPE: &str = "32";

#[derive(Debug, Serialize, JsonSchema)]
pub struct Citation {
    pub citation: String,
    /// It leads to this record whatever becomes of its code or its place.
    pub permalink: String,
}

pub fn of(config: &Config, details: &Details, language: Language) -> Result<Citation> {
    let (record, described) = (&details.record, &details.record.description);
    let bare = |text: &str| text.trim_end_matches(['.', ' ']).to_owned();
    let kind = described
        .get("typeName")
        .filter(|kind| *kind != OTHER_TYPE)
        .map(|kind| language.label(DOCUMENT_TYPE, kind).to_owned());
    let number = described
        .reference()
        .map(|it| language.text("citation-number").with("number", it).to_string());
    let what = [
        described.first_of(CREATORS).map(bare),
        Some(format!("“{}”", bare(&record.title))),
        Some([kind, number].into_iter().flatten().collect::<Vec<_>>().join(" ")),
        described.date(),
    ];
    let fonds = details.ancestors.first().map(|fonds| bare(&fonds.title));
    let code = language
        .named("citation", if record.kind.is_group() { "series" } else { record.level.as_str() })
        .with("code", &record.code)
        .to_string();
    let sentence = |parts: &[Option<String>]| {
        let parts = parts.iter().flatten().filter(|part| !part.is_empty());
        parts.map(String::as_str).collect::<Vec<_>>().join(", ")
    };
    let place = sentence(&[Some(config.name.clone()), fonds, Some(code)]);
    let permalink = config.link(&format!("/records/{}", record.id))?;
    Ok(Citation { citation: format!("{}. {place}. {permalink}", sentence(&what)), permalink })
}
