//! A fonds, or any part of one, as a finding aid in EAD 2002.

use std::collections::HashMap;

use askama::Template;

use super::dublin_core::{DublinCore, Element};
use crate::domain::access::Level;
use crate::domain::dates::{Dating, RecordDate};
use crate::domain::description::{NOTES, PEOPLE, PLACES};
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::domain::tree::RecordKind;
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language::Vietnamese;
use crate::services::catalogue::{self, Record, browse};

/// It is written in memory.
const MOST_RECORDS: i64 = 50_000;

#[derive(Template)]
#[template(path = "publishing/ead.xml")]
struct FindingAid<'a> {
    config: &'a Config,
    now: Moment,
    fonds: &'a Record,
    /// Each before what it holds, with how many components end after it.
    components: Vec<(&'a Record, usize)>,
}

/// The fields that are notes of their own, apart from [`NOTES`], each with its element.
const PROSE: [(&str, &str); 4] = [
    ("history", "bioghist"),
    ("description", "scopecontent"),
    ("arrangement", "arrangement"),
    ("terms", "userestrict"),
];
/// Those that stand in `did`.
const FACTS: [(&str, &str); 5] = [
    ("otherTitle", "unittitle"),
    ("otherId", "unitid"),
    ("inforSign", "container"),
    ("location", "physloc"),
    ("material", "materialspec"),
];

/// The schema takes years up to 2999 only.
fn normal(period: Option<(RecordDate, RecordDate)>) -> Option<String> {
    let (first, last) = period.filter(|(_, last)| last.year < 3000)?;
    Some(if first == last { first.iso() } else { format!("{}/{}", first.iso(), last.iso()) })
}

fn walk<'a>(top: &Record, records: &'a [Record]) -> Vec<(&'a Record, usize)> {
    let mut children = HashMap::<_, Vec<_>>::new();
    for (parent, record) in records.iter().rev().filter_map(|it| Some((it.parent_id.as_ref()?, it)))
    {
        children.entry(parent).or_default().push(record);
    }
    let (mut open, mut all) = (vec![children.remove(&top.id).unwrap_or_default()], Vec::new());
    while let Some(siblings) = open.last_mut() {
        if let Some(record) = siblings.pop() {
            all.push((record, 0));
            open.push(children.remove(&record.id).unwrap_or_default());
        } else {
            open.pop();
            all.last_mut()
                .filter(|_| !open.is_empty())
                .into_iter()
                .for_each(|(_, ends)| *ends += 1);
        }
    }
    all
}

impl FindingAid<'_> {
    /// The attribute `level`. An inventory, which EAD lacks, is its `otherlevel`.
    fn level(&self, record: &Record) -> &'static str {
        match record.kind {
            RecordKind::Dossier => "file",
            RecordKind::Document => "item",
            RecordKind::Inventory => "otherlevel",
            kind => kind.as_str(),
        }
    }

    fn values<'r>(
        &self,
        record: &'r Record,
        fields: &[(&str, &'static str)],
    ) -> Vec<(&'static str, &'r String)> {
        fields
            .iter()
            .flat_map(|(field, element)| {
                record.description.all(field).iter().map(|it| (*element, it))
            })
            .collect()
    }

    fn notes<'r>(&self, record: &'r Record) -> Vec<(&'static str, &'r String)> {
        self.values(record, &[&PROSE[..], &NOTES[..]].concat())
    }

    fn facts<'r>(&self, record: &'r Record) -> Vec<(&'static str, &'r String)> {
        self.values(record, &FACTS)
    }

    fn access_points<'r>(&self, record: &'r Record) -> Vec<(&'static str, &'r str)> {
        let (described, mut all) = (&record.description, Vec::new());
        all.extend(described.names(&["keyword", "eventName"]).map(|it| ("subject", it)));
        all.extend(described.names(PEOPLE).map(|it| ("name", it)));
        all.extend(described.names(PLACES).map(|it| ("geogname", it)));
        all
    }

    fn described(&self, record: &Record) -> Result<DublinCore> {
        DublinCore::of(self.config, record)
    }

    /// Each as it is worded, and for machines. A single wording has the whole period.
    fn dates(&self, record: &Record) -> Vec<(String, Option<String>)> {
        let described = &record.description;
        match described.all("issuedDate") {
            several @ [_, _, ..]
                if several.iter().any(|it| Dating::read(it).period().is_some()) =>
            {
                several.iter().map(|it| (it.clone(), normal(Dating::read(it).period()))).collect()
            }
            _ => described.date().map(|it| (it, normal(described.period()))).into_iter().collect(),
        }
    }
}

/// The record's code, and the file.
pub fn write(archive: &Archive, id: &RecordId) -> Result<(String, String)> {
    let (fonds, records) = archive.db.read(|tx| {
        let fonds = Some(catalogue::find(tx, id)?)
            .filter(|it| it.level != Level::Document)
            .ok_or_else(Error::not_found)?;
        Ok((fonds, browse::whole_fonds(tx, id, MOST_RECORDS + 1)?))
    })?;
    if records.len() as i64 > MOST_RECORDS {
        return Err(Error::refused(Kind::Invalid, "fonds_too_large").with("limit", MOST_RECORDS));
    }
    let text = super::as_xml(&FindingAid {
        config: &archive.config,
        now: archive.db.now(),
        fonds: &fonds,
        components: walk(&fonds, &records),
    })?;
    Ok((fonds.code, text))
}
