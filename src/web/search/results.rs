//! The results of a search, suggestions, and the advanced form.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::codes;
use crate::domain::ids::RecordId;
use crate::infra::db::{Paging, Tx};
use crate::infra::error::Result;
use crate::services::catalogue::{self, Record, topics};
use crate::services::search::{self, Bar, Facet, Match, Part, Results, Search, Sort};
use crate::web::http::call::Call;
use crate::web::http::caller::Anyone;
use crate::web::http::page::Page;
use crate::web::http::reply::{Json, Reply};

/// The values of a facet beyond these are folded away.
const VALUES_SHOWN: usize = 5;

/// One condition of a search, in words.
pub(super) struct Chip {
    pub name: &'static str,
    pub value: String,
    pub label: String,
}

struct Choice {
    label: String,
    count: String,
    link: String,
}

#[derive(Template)]
#[template(path = "catalogue/search.html")]
struct ResultsPage<'a> {
    page: Page<'a>,
    search: Search,
    results: Results,
    chips: Vec<Chip>,
}

pub(super) fn value_in_words(page: &Page, facet: Facet, value: &str) -> String {
    match facet {
        Facet::Level | Facet::Medium | Facet::Access | Facet::Digitised => {
            page.named(facet.as_str(), value).to_string()
        }
        Facet::Type => page.language.label(codes::DOCUMENT_TYPE, value).to_owned(),
        Facet::Language => page.language.label(codes::LANGUAGE, value).to_owned(),
        Facet::Fonds | Facet::Issuer | Facet::Person | Facet::Place => value.to_owned(),
    }
}

/// A hidden record or topic is named as an unknown one is: by what the address says.
pub(super) fn chips(tx: &mut Tx, page: &Page, search: &Search) -> Result<Vec<Chip>> {
    let mut chips = Vec::new();
    for (name, value) in search.conditions().into_iter().filter(|(name, _)| *name != "q") {
        let named = match (name, Facet::parse(name)) {
            ("fonds" | "dossier", _) => {
                let ids = [catalogue::codes::id_or_code(tx, &value)?];
                catalogue::find_all(tx, &ids)?.into_values().next().map(|record| record.title)
            }
            ("topic", _) => {
                let mut all = topics::all(tx, page.user)?.into_iter();
                all.find(|topic| Some(topic.id) == search.topic).map(|topic| topic.title)
            }
            (_, facet) => facet.map(|facet| value_in_words(page, facet, &value)),
        };
        let label = match name {
            "exact" => page.t("facet-exact").to_string(),
            _ => format!("{}: {}", page.named("facet", name), named.as_ref().unwrap_or(&value)),
        };
        chips.push(Chip { name, label, value });
    }
    chips.extend(search.since.map(|since| Chip {
        name: "since",
        value: since.to_string(),
        label: page.t("facet-since").to_string(),
    }));
    Ok(chips)
}

impl ResultsPage<'_> {
    /// This search without one of its conditions.
    fn without(&self, chip: &Chip) -> String {
        let kept = self
            .kept("")
            .into_iter()
            .filter(|(name, value)| (*name, value) != (chip.name, &chip.value));
        format!(
            "/search?{}",
            url::form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish()
        )
    }

    /// The facets that would narrow the result. One that does so already offers only more values.
    fn facets(&self) -> Vec<(Facet, Vec<Choice>)> {
        let (page, total) = (&self.page, self.results.total);
        let open = self.results.facets.iter().filter(|(facet, values)| {
            self.search.filters.contains_key(facet)
                || values.iter().any(|it| i64::from(it.count) < total)
        });
        let choices = open.map(|(facet, values)| {
            let choices =
                values.iter().filter(|_| !self.search.filters.contains_key(facet)).map(|it| {
                    Choice {
                        label: it
                            .label
                            .clone()
                            .unwrap_or_else(|| value_in_words(page, *facet, &it.value)),
                        count: page.language.number(it.count.into()),
                        link: page.with(facet.as_str(), &it.value),
                    }
                });
            (*facet, choices.collect())
        });
        choices.collect()
    }

    /// Each bar with its height, of 100.
    fn bars(&self) -> Vec<(Choice, u32)> {
        let highest = self.results.years.iter().map(|bar| bar.count).fold(1, u32::max);
        let bar = |&Bar { from, to, count }| {
            let query = self.page.query.with("from", from).encode_with("to", &to.to_string());
            let choice = Choice {
                label: if from == to { from.to_string() } else { format!("{from}–{to}") },
                count: self.page.t("search-total").count(count).to_string(),
                link: format!("?{query}"),
            };
            (choice, (u64::from(count) * 100).div_ceil(highest.into()) as u32)
        };
        self.results.years.iter().map(bar).collect()
    }

    fn sorts(&self) -> Vec<(Sort, bool)> {
        let offered =
            Sort::ALL.iter().filter(|sort| self.search.has_words() || **sort != Sort::Relevance);
        offered.map(|sort| (*sort, *sort == self.search.order())).collect()
    }

    /// What a form that sets these parameters has to carry along.
    fn kept(&self, set: &str) -> Vec<(&'static str, String)> {
        let mut kept = self.search.conditions();
        kept.extend(self.search.sort.map(|sort| ("sort", sort.to_string())));
        kept.extend(self.search.since.map(|since| ("since", since.to_string())));
        kept.retain(|(name, _)| !set.split(' ').any(|it| it == *name));
        kept
    }

    fn suggested_name(&self) -> String {
        let labels =
            self.chips.iter().filter(|chip| chip.name != "since").map(|chip| chip.label.as_str());
        let parts: Vec<&str> = [self.search.text.as_str()]
            .into_iter()
            .chain(labels)
            .filter(|it| !it.is_empty())
            .collect();
        parts.join(" · ").chars().take(100).collect()
    }
}

pub fn results(
    call: &Call,
    _: Anyone,
    search: Search,
    paging: Paging,
) -> Result<Reply<Json<Results>>> {
    // How much of the pages' text has been shown is counted by account, or else by address.
    let account = call.user().ok().filter(|user| user.is_active());
    let viewer = account.map_or(call.client.clone(), |user| format!("user {}", user.id));
    let limits = call.app.snippet_limits.of(&viewer, call.archive().db.now());
    let results =
        search::search_as(call.archive(), &call.app.index, &search, paging, Some(limits))?;
    call.reply(results, |results| {
        let page = Page::new(call)?;
        if paging.page > 1 && paging.offset() >= results.total {
            let last = (results.total - 1).max(0) / paging.limit() + 1;
            return Ok(Reply::redirect(format_args!("/search{}", page.with("page", last))));
        }
        let chips = call.read(|tx| chips(tx, &page, &search))?;
        Reply::html(&ResultsPage { results, chips, page, search })
    })
}

#[derive(Serialize, JsonSchema)]
pub struct Suggestion {
    id: RecordId,
    code: String,
    title: String,
}

pub fn suggestions(call: &Call, _: Anyone, search: Search) -> Result<Reply<Json<Vec<Suggestion>>>> {
    let records = search::suggest(call.archive(), &call.app.index, &search)?.into_iter();
    Reply::json(
        &records.map(|Record { id, code, title, .. }| Suggestion { id, code, title }).collect(),
    )
}

#[derive(Template)]
#[template(path = "catalogue/advanced.html")]
struct Advanced<'a> {
    page: Page<'a>,
    /// The conditions that the form has no field for.
    others: Vec<Chip>,
}

impl Advanced<'_> {
    const LISTS: [Facet; 6] = [
        Facet::Type,
        Facet::Level,
        Facet::Medium,
        Facet::Language,
        Facet::Access,
        Facet::Digitised,
    ];

    fn options(&self, facet: &Facet) -> Vec<(&'static str, String)> {
        let values = facet.fixed_values().into_iter();
        values.map(|value| (value, value_in_words(&self.page, *facet, value))).collect()
    }
}

pub fn advanced(call: &Call, _: Anyone, search: Search) -> Result<Reply> {
    let page = Page::new(call)?;
    let mut others = call.read(|tx| chips(tx, &page, &search))?;
    // A list shows the first value of its facet.
    let is_further = |chip: &Chip| {
        Advanced::LISTS.iter().any(|it| it.as_str() == chip.name)
            && page.query.get(chip.name) != chip.value
    };
    others.retain(|chip| {
        ["fonds", "dossier", "topic", "issuer", "person", "place", "exact"].contains(&chip.name)
            || is_further(chip)
    });
    Reply::html(&Advanced { page, others })
}
