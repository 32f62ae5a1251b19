//! A search as an address states it. Pages, the API and saved searches share these parameters.

use std::collections::BTreeMap;

use super::facets::Facet;
use crate::domain::ids::TopicId;
use crate::domain::named_enum;
use crate::infra::error::{Error, Result};

/// Of one facet in one search.
const MOST_VALUES: usize = 100;

named_enum! {
    /// A field of the advanced form.
    Part {
        Title = "title",
        Number = "number",
        Organ = "organ",
        Code = "code",
        Text = "text",
    }
}

named_enum! {
    /// "code" is the order of the catalogue, which also breaks ties. Undated records come last in both orders of date.
    Sort {
        Relevance = "relevance",
        Newest = "newest",
        Oldest = "oldest",
        Code = "code",
    }
}

#[derive(Clone, Debug, Default)]
pub struct Search {
    pub text: String,
    pub parts: BTreeMap<Part, String>,
    /// A facet has one value on each line, of which a record must have any. A fonds is named by its id
    /// or its code, and so is the dossier or series to search in.
    pub filters: BTreeMap<Facet, String>,
    pub dossier: Option<String>,
    pub topic: Option<TopicId>,
    /// Years, both included.
    pub from: Option<u16>,
    pub to: Option<u16>,
    /// Only what became findable after this revision of the catalogue.
    pub since: Option<i64>,
    pub sort: Option<Sort>,
    /// Only the words as they are typed, and no other wording.
    pub exact: bool,
}

impl Search {
    pub fn of(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }

    /// Reads a query string. Blank and unknown parameters are passed over.
    pub fn parse(query: &str) -> Result<Self> {
        let mut search = Self::default();
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            let value = value.replace('\0', "").trim().to_owned();
            if !value.is_empty() {
                search.set(&name, value).ok_or_else(|| Error::bad_parameter(&name))?;
            }
        }
        if search.from.zip(search.to).is_some_and(|(from, to)| from > to) {
            (search.from, search.to) = (search.to, search.from);
        }
        Ok(search)
    }

    fn set(&mut self, name: &str, value: String) -> Option<()> {
        let year = || value.parse().ok().filter(|year| *year <= 9999);
        match name {
            "q" => self.text = value,
            "dossier" => self.dossier = Some(value),
            "topic" => self.topic = Some(value.try_into().ok()?),
            "from" => self.from = Some(year()?),
            "to" => self.to = Some(year()?),
            "since" => self.since = Some(value.parse().ok()?),
            "exact" => self.exact = value.parse().ok()?,
            "sort" => self.sort = Some(Sort::parse(&value)?),
            _ => match (Part::parse(name), Facet::parse(name)) {
                (Some(part), _) => drop(self.parts.insert(part, value)),
                (_, Some(facet)) if !facet.can_have(&value) => return None,
                (_, Some(facet)) => self.allow(facet, &value)?,
                (None, None) => {}
            },
        }
        Some(())
    }

    /// `None` when the facet has too many values.
    pub(crate) fn allow(&mut self, facet: Facet, value: &str) -> Option<()> {
        let (value, held) =
            (value.replace(['\n', '\r'], " "), self.filters.entry(facet).or_default());
        if !held.lines().any(|it| it == value) {
            held.extend([if held.is_empty() { "" } else { "\n" }, &value]);
        }
        (held.lines().count() <= MOST_VALUES).then_some(())
    }

    pub fn has_words(&self) -> bool {
        !self.text.trim().is_empty() || !self.parts.is_empty()
    }

    /// Without words there is no relevance, and the order is that of the catalogue.
    pub fn order(&self) -> Sort {
        match self.sort.unwrap_or(Sort::Relevance) {
            Sort::Relevance if !self.has_words() => Sort::Code,
            sort => sort,
        }
    }

    /// What decides which records are found, in a fixed order. Without `sort` and `since`.
    pub fn conditions(&self) -> Vec<(&'static str, String)> {
        let parts = self.parts.iter().map(|(part, value)| (part.as_str(), value.clone()));
        let filters = self
            .filters
            .iter()
            .flat_map(|(facet, all)| all.lines().map(|it| (facet.as_str(), it.to_owned())));
        let others = [
            ("dossier", self.dossier.clone()),
            ("topic", self.topic.map(String::from)),
            ("from", self.from.map(|year| year.to_string())),
            ("to", self.to.map(|year| year.to_string())),
            ("exact", (self.exact && self.has_words()).then(|| "true".to_owned())),
        ];
        let text = (!self.text.is_empty()).then(|| ("q", self.text.clone()));
        let others = others.into_iter().filter_map(|(name, value)| Some((name, value?)));
        text.into_iter().chain(parts).chain(filters).chain(others).collect()
    }

    pub fn query_string(&self) -> String {
        url::form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.conditions())
            .finish()
    }
}
