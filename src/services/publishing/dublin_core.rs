//! The one mapping of a record to the fifteen elements of TCVN 7980:2008.
//!
//! It takes nothing from other records but their addresses, so it changes only when the record does.

use crate::domain::access::Level;
use crate::domain::codes::{DOCUMENT_TYPE, LANGUAGE};
use crate::domain::description::{CREATORS, Medium, PLACES};
use crate::domain::named_enum;
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::infra::i18n::Language::Vietnamese;
use crate::services::catalogue::{Record, content};

named_enum! {
    /// Its label is the message `dc-<name>`.
    Element {
        Title = "title",
        Creator = "creator",
        Subject = "subject",
        Description = "description",
        Publisher = "publisher",
        Contributor = "contributor",
        Date = "date",
        Type = "type",
        Format = "format",
        Identifier = "identifier",
        Source = "source",
        Language = "language",
        Relation = "relation",
        Coverage = "coverage",
        Rights = "rights",
    }
}

/// In the order of the elements.
pub struct DublinCore(pub Vec<(Element, String)>);

/// The ISO 639-2 tags of one of the circular's codes. What has none stays in words.
fn language_tags(code: &str) -> Vec<&str> {
    match code {
        "01" => vec!["vie"],
        "02" => vec!["eng"],
        "03" => vec!["fra"],
        "04" => vec!["rus"],
        "05" => vec!["zho"],
        "06" => vec!["vie", "eng"],
        "07" => vec!["vie", "rus"],
        "08" => vec!["vie", "fra"],
        "10" => vec!["vie", "zho"],
        other => vec![Vietnamese.label(LANGUAGE, other)],
    }
}

/// From the DCMI Type Vocabulary.
fn dcmi_type(record: &Record) -> &'static str {
    match (record.level, record.medium) {
        (Level::Fonds | Level::Dossier, _) => "Collection",
        (_, Some(Medium::Photograph)) => "StillImage",
        (_, Some(Medium::Recording)) if record.description.get("typeMedia") == Some("02") => {
            "MovingImage"
        }
        (_, Some(Medium::Recording)) => "Sound",
        _ => "Text",
    }
}

impl DublinCore {
    /// Without the media types of its files.
    pub fn of(config: &Config, record: &Record) -> Result<Self> {
        Self::with_formats(config, record, &[])
    }

    pub(crate) fn read(config: &Config, tx: &mut Tx, record: &Record) -> Result<Self> {
        let files = if record.digitised { content::files(tx, record)? } else { Vec::new() };
        Self::with_formats(
            config,
            record,
            &files.into_iter().map(|it| it.media_type).collect::<Vec<_>>(),
        )
    }

    fn with_formats(config: &Config, record: &Record, media_types: &[String]) -> Result<Self> {
        let described = &record.description;
        let fields = |names: &[&str]| {
            names.iter().flat_map(|name| described.all(name)).cloned().collect::<Vec<_>>()
        };
        let names =
            |fields: &[&str]| described.names(fields).map(str::to_owned).collect::<Vec<_>>();
        let link = |id| config.link(&format!("/records/{id}"));
        let keywords = described.all("keyword").iter().flat_map(|it| it.split(';'));
        let date = described.period().map(|(first, last)| {
            if first == last { first.iso() } else { format!("{}/{}", first.iso(), last.iso()) }
        });
        let kind = described.get("typeName").map(|code| Vietnamese.label(DOCUMENT_TYPE, code));
        let extent = [
            (record.pages > 0)
                .then(|| Vietnamese.text("count-pages").count(record.pages).to_string()),
            (record.seconds > 0).then(|| format!("PT{}S", record.seconds)),
        ];
        let languages = described.all("language").iter().flat_map(|code| language_tags(code));
        let access = ["access", "access-about"]
            .map(|family| Vietnamese.named(family, record.access).to_string());
        let values = |element| -> Result<Vec<String>> {
            Ok(match element {
                Element::Title => [vec![record.title.clone()], fields(&["otherTitle"])].concat(),
                Element::Creator => names(CREATORS),
                Element::Subject => keywords
                    .clone()
                    .map(|it| it.trim().to_owned())
                    .chain(fields(&["eventName"]))
                    .chain(names(&["person"]))
                    .collect(),
                Element::Description => fields(&["description", "history", "arrangement"]),
                Element::Publisher => vec![config.name.clone()],
                Element::Contributor => names(&["contributor", "signer"]),
                Element::Date => date.iter().cloned().collect(),
                Element::Type => {
                    [dcmi_type(record)].into_iter().chain(kind).map(str::to_owned).collect()
                }
                Element::Format => media_types
                    .iter()
                    .chain(extent.iter().flatten())
                    .cloned()
                    .chain(fields(&["extent", "filmSize"]))
                    .collect(),
                Element::Identifier => [link(&record.id)?, record.code.clone()]
                    .into_iter()
                    .chain(described.reference())
                    .collect(),
                Element::Source => fields(&["paperFileCode", "archivesNumber"]),
                Element::Language => languages.clone().map(str::to_owned).collect(),
                Element::Relation => {
                    let elsewhere = record.links().map(|(address, _)| Ok(address.to_owned()));
                    record.parent_id.iter().map(link).chain(elsewhere).collect::<Result<_>>()?
                }
                Element::Coverage => names(PLACES),
                Element::Rights => {
                    [access.join(". ")].into_iter().chain(fields(&["terms"])).collect()
                }
            })
        };
        let mut all = Vec::new();
        for element in Element::ALL {
            for pair in values(*element)?.into_iter().map(|value| (*element, value)) {
                if !pair.1.is_empty() && !all.contains(&pair) {
                    all.push(pair);
                }
            }
        }
        Ok(Self(all))
    }

    pub fn all(&self, element: Element) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(held, _)| *held == element).map(|(_, value)| value.as_str())
    }

    pub fn joined(&self, element: Element) -> String {
        self.all(element).collect::<Vec<_>>().join("; ")
    }
}
