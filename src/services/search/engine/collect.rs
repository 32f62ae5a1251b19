//! Counts the facets of the hits, and puts them in order.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use tantivy::{DocAddress, DocId};

use super::bits::{Bits, keep_least};
use super::columns::{Class, Classes};
use super::ranking::Ranker;
use super::segment::View;
use crate::infra::db::Paging;
use crate::infra::error::Result;
use crate::services::search::facets::{self, Bar, Facet, FacetCount};
use crate::services::search::names::Names;
use crate::services::search::query::{Search, Sort};

/// Of each facet, unless all are asked for.
pub const MOST_VALUES: usize = 20;

pub type Facets = BTreeMap<Facet, Vec<FacetCount>>;

pub fn count(
    views: &[View],
    hits: &[Bits],
    known: &Classes,
    (search, names): (&Search, &Names),
    most: usize,
) -> (Facets, Vec<Bar>) {
    let mut by_class = vec![0_u32; known.classes.len()];
    for (view, hits) in views.iter().zip(hits) {
        let rows = view.segment.columns.classes.as_slice();
        hits.each(|doc| {
            for class in rows.get(doc as usize).into_iter().flatten() {
                if let Some(count) = by_class.get_mut(*class as usize) {
                    *count += 1;
                }
            }
        });
    }

    // The spellings of a name are counted under the first of them that the index knows.
    let (mut leaders, mut headings) = (HashMap::new(), HashMap::new());
    for name in names.all() {
        let values: Vec<u32> = name.keys().filter_map(|key| known.value_of(key)).collect();
        leaders.extend(values.iter().filter_map(|it| Some((*it, *values.first()?))));
        headings.extend(values.first().map(|first| (*first, &name.name)));
    }
    let (mut by_value, mut spans, mut own) =
        (vec![0_u32; known.values.len()], Vec::new(), Vec::new());
    for (class, count) in known.classes.iter().zip(by_class).filter(|(_, count)| *count > 0) {
        match class {
            Class::Years(runs) => spans.push((runs.as_slice(), count)),
            Class::Values(values) => {
                own.clone_from(values);
                if !leaders.is_empty() {
                    own.iter_mut().for_each(|it| *it = *leaders.get(it).unwrap_or(it));
                    own.sort_unstable();
                    own.dedup();
                }
                for value in &own {
                    by_value.get_mut(*value as usize).into_iter().for_each(|it| *it += count);
                }
            }
        }
    }
    let mut counted: BTreeMap<Facet, Vec<(Reverse<u32>, &String)>> =
        Facet::ALL.iter().map(|facet| (*facet, Vec::new())).collect();
    for (((facet, value), number), count) in
        known.values.iter().zip(0..).zip(by_value).filter(|(_, count)| *count > 0)
    {
        let value = headings.get(&number).copied().unwrap_or(value);
        counted.entry(*facet).or_default().push((Reverse(count), value));
    }
    let facets = counted.into_iter().map(|(facet, mut values)| {
        keep_least(&mut values, most);
        values.sort_unstable();
        let entry = |(Reverse(count), value): (_, &String)| FacetCount {
            value: value.clone(),
            label: None,
            count,
        };
        (facet, values.into_iter().map(entry).collect())
    });
    let within = (search.from.unwrap_or(0), search.to.unwrap_or(u16::MAX));
    (facets.collect(), facets::histogram(&spans, within))
}

/// One page of the hits.
pub fn page(
    views: &[View],
    hits: &[Bits],
    sort: Sort,
    ranker: &Ranker,
    paging: Paging,
) -> Result<Vec<DocAddress>> {
    let (skipped, wanted) = (paging.offset() as usize, (paging.offset() + paging.limit()) as usize);
    let (mut best, total) = (Vec::new(), super::total(hits));
    for (index, (view, hits)) in
        views.iter().zip(hits).enumerate().filter(|(_, it)| !it.1.is_empty())
    {
        let columns = &view.segment.columns;
        let date = |doc: DocId| columns.dates.get(doc as usize).copied().unwrap_or(0);
        let rank = |doc| columns.order.rank(doc);
        let first = match sort {
            Sort::Code => hits.least(wanted, rank, |_| 0),
            // No date is 0, which these two turn into the greatest key.
            Sort::Newest => hits.least(wanted, rank, |doc| !date(doc)),
            Sort::Oldest => hits.least(wanted, rank, |doc| date(doc).wrapping_sub(1)),
            // The bits of positive numbers are in the order of the numbers.
            Sort::Relevance => {
                let mut scores = ranker.scores(view, index, hits, total)?.into_iter();
                hits.least(wanted, rank, |_| !scores.next().unwrap_or_default().to_bits())
            }
        };
        let address = |doc| DocAddress::new(index as u32, doc);
        best.extend(
            first.into_iter().map(|(key, _, doc)| (key, columns.order.of(doc), address(doc))),
        );
    }
    keep_least(&mut best, wanted);
    best.sort_unstable();
    Ok(best.into_iter().skip(skipped).map(|(.., address)| address).collect())
}
