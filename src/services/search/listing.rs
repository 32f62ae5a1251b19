//! All the values of a facet, and the records of one name.

use super::engine::Plan;
use super::names::Name;
use super::{Facet, FacetCount, Index, Search, in_context, label_fonds, with_records};
use crate::domain::tree::natural_key;
use crate::domain::vietnamese::fold;
use crate::infra::archive::Archive;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::services::catalogue::Record;

/// In alphabetical order, those whose wording has `part`. They are counted without the search's own
/// values of this facet, so that others can be added.
pub(crate) fn values(
    archive: &Archive,
    index: &Index,
    search: &Search,
    (facet, part): (Facet, &str),
    paging: Paging,
) -> Result<Listing<FacetCount>> {
    let (mut search, part) = (search.clone(), fold(part.trim()));
    search.filters.remove(&facet);
    in_context(archive, index, &search, |tx, context| {
        let plan = context.plan(&context.search);
        let (mut found, _) = context.index.find_named(
            &plan,
            context.topic.as_deref(),
            Paging::first(1),
            (&context.names, usize::MAX),
        )?;
        label_fonds(tx, &mut found.facets)?;
        let mut all = found.facets.remove(&facet).unwrap_or_default();
        all.retain(|it| {
            part.is_empty() || fold(it.label.as_ref().unwrap_or(&it.value)).contains(&part)
        });
        all.sort_by_cached_key(|it| natural_key(it.label.as_ref().unwrap_or(&it.value)));
        let total = all.len() as i64;
        Ok(Listing {
            total,
            entries: all
                .into_iter()
                .skip(paging.offset() as usize)
                .take(paging.limit() as usize)
                .collect(),
        })
    })
}

/// A name that no visible record has is unknown.
pub(crate) fn of_name(
    archive: &Archive,
    index: &Index,
    (facet, spelling): (Facet, &str),
    paging: Paging,
) -> Result<(Name, Listing<Record>)> {
    let mut search = Search::default();
    search
        .allow(facet, spelling)
        .filter(|()| facet.is_name() && !spelling.trim().is_empty())
        .ok_or_else(Error::not_found)?;
    in_context(archive, index, &search, |tx, context| {
        let found = context.index.find(
            &Plan::new(&context.search, &context.abbreviations),
            None,
            paging,
        )?;
        let entries: Vec<Record> =
            with_records(tx, found.entries)?.into_iter().map(|(record, _)| record).collect();
        let first = entries.first().ok_or_else(Error::not_found)?;
        // As a record spells it, and not as the address does.
        let written =
            facet.values(first).into_iter().find(|it| facet.key(it) == facet.key(spelling));
        Ok((
            context.names.of(facet, written.as_deref().unwrap_or(spelling)),
            Listing { total: found.total as i64, entries },
        ))
    })
}
