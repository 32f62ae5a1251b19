//! Where in the pages of a hit the words are.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::engine::{IndexEntry, Public, tokens};
use super::highlight::{Snippet, Sought};
use super::snippet_limits::Viewer;
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::{Record, page_text};

const MOST_PAGES: usize = 50;
const MOST_SNIPPETS: usize = 2;

/// The pages with the most of the words, and snippets of those among them with the most pairs.
pub(super) type Passages = (Vec<i32>, Vec<Snippet>);

/// In the order of the hits.
pub(super) fn of_each(
    tx: &mut Tx,
    index: &Public,
    hits: &[(&Record, &IndexEntry, Sought)],
    viewer: Option<Viewer>,
) -> Result<Vec<Passages>> {
    let (mut best, mut wanted) = (Vec::new(), Vec::new());
    for (record, entry, sought) in hits.iter().copied() {
        let has_text = record.access.shows_text() && record.pages > 0;
        let pages = if has_text { best_pages(index, entry, sought)? } else { Vec::new() };
        wanted.extend(pages.iter().take(MOST_SNIPPETS).map(|page| (record, *page)));
        best.push(pages);
    }
    let texts = page_text::public_pages(tx, &wanted)?;
    let passages = |((record, _, sought), mut pages): (&(&Record, _, Sought), Vec<i32>)| {
        let cut = |page: i32| {
            let admits =
                |words, length| viewer.is_none_or(|it| it.admits(&record.id, page, words, length));
            Snippet::cut_if(page, texts.get(&(record.id.clone(), page))?, *sought, admits)
        };
        let shown: BTreeSet<i32> = pages.iter().copied().take(MOST_SNIPPETS).collect();
        pages.sort_unstable();
        (pages, shown.into_iter().filter_map(cut).collect())
    };
    Ok(hits.iter().zip(best).map(passages).collect())
}

/// The best first.
fn best_pages(index: &Public, entry: &IndexEntry, sought: Sought) -> Result<Vec<i32>> {
    let Sought { runs, others } = sought;
    let mut words = index.pages(entry, &runs.iter().flatten().cloned().collect())?;
    // Other wording counts as the words that it stands for.
    let typed = runs.first().map_or(0, Vec::len);
    for other in others {
        let tokens: BTreeSet<String> =
            other.form.tokens().into_iter().chain(other.form.mark.clone()).collect();
        for (page, _) in
            index.pages(entry, &tokens)?.into_iter().filter(|(_, count)| *count == tokens.len())
        {
            let count = words.entry(page).or_default();
            *count = (*count + other.span.len()).min(typed.max(*count));
        }
    }
    let most = words.values().max();
    let mut pages: Vec<i32> =
        words.iter().filter(|(_, count)| Some(*count) == most).map(|(page, _)| *page).collect();
    if pages.len() > 1 {
        let pairs =
            index.pages(entry, &runs.iter().flat_map(|run| tokens::pairs(run)).collect())?;
        pages.sort_by_key(|page| Reverse(pairs.get(page)));
        pages.truncate(MOST_PAGES);
    }
    Ok(pages)
}
