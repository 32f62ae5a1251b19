//! What a search found, for a spreadsheet or a reference manager. Descriptions only.

use super::dublin_core::{DublinCore, Element};
use crate::domain::named_enum;
use crate::domain::vietnamese::tidy;
use crate::formats::spreadsheet::{Table, XLSX};
use crate::infra::archive::Archive;
use crate::infra::db::Listing;
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::catalogue::Record;
use crate::services::search::{self, Index, Search};

pub const MOST_RECORDS: u32 = 10_000;

named_enum! {
    Format {
        Csv = "csv",
        Xlsx = "xlsx",
        Ris = "ris",
    }
}

impl Format {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => XLSX,
            Self::Ris => "application/x-research-info-systems; charset=utf-8",
        }
    }
}

fn ris(record: &Record, dc: &DublinCore) -> String {
    let kind = match dc.all(Element::Type).next() {
        Some("StillImage") => "ART",
        Some("Sound") => "SOUND",
        Some("MovingImage") => "VIDEO",
        _ => "MANSCPT",
    };
    let date = record.description.period().map(|(first, _)| first);
    let two = |part: Option<i8>| part.map(|it| format!("{it:02}")).unwrap_or_default();
    let own = [
        ("PY", date.map(|it| it.year.to_string())),
        ("DA", date.map(|it| format!("{:04}/{}/{}/", it.year, two(it.month), two(it.day)))),
        ("CN", Some(record.code.clone())),
        ("M1", record.description.reference()),
        ("UR", dc.all(Element::Identifier).next().map(str::to_owned)),
    ];
    let mapped = [
        ("TI", Element::Title),
        ("AU", Element::Creator),
        ("KW", Element::Subject),
        ("AB", Element::Description),
        ("DB", Element::Publisher),
        ("LA", Element::Language),
    ];
    let mapped = mapped
        .into_iter()
        .flat_map(|(tag, element)| dc.all(element).map(move |it| (tag, it.to_owned())));
    let fields = mapped.chain(own.into_iter().filter_map(|(tag, value)| Some((tag, value?))));
    // A line break in a value would start a field of its own.
    let lines = fields.fold(format!("TY  - {kind}\r\n"), |text, (tag, value)| {
        format!("{text}{tag}  - {}\r\n", tidy(&value))
    });
    lines + "ER  - \r\n"
}

pub fn write(
    archive: &Archive,
    index: &Index,
    search: &Search,
    format: Format,
    language: Language,
) -> Result<Vec<u8>> {
    let Listing { total, entries: records } =
        search::records(archive, index, search, MOST_RECORDS)?;
    if total > MOST_RECORDS.into() {
        return Err(Error::refused(Kind::Invalid, "too_many_results")
            .with("limit", language.number(MOST_RECORDS.into())));
    }
    let described: Vec<DublinCore> = archive.db.read(|tx| {
        records.iter().map(|record| DublinCore::read(&archive.config, tx, record)).collect()
    })?;
    let table = || Table {
        issuer: archive.config.name.clone(),
        title: language.text("results-title").to_string(),
        period: search.text.clone(),
        columns: Element::ALL
            .iter()
            .map(|it| {
                (language.named("dc", it).to_string(), if *it == Element::Title { 60 } else { 24 })
            })
            .collect(),
        rows: described
            .iter()
            .map(|dc| Element::ALL.iter().map(|it| dc.joined(*it).into()).collect())
            .collect(),
        ..Table::default()
    };
    match format {
        Format::Csv => table().csv().during("write CSV"),
        Format::Xlsx => table().xlsx().during("write a workbook"),
        Format::Ris => Ok(records
            .iter()
            .zip(&described)
            .map(|(record, dc)| ris(record, dc))
            .collect::<String>()
            .into()),
    }
}
