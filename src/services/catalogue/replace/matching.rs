//! Decides which new record is which earlier one. The surest evidence is used first, and a pair is
//! made only where nothing else fits as well. What is left but alike becomes a doubt for staff.

use std::collections::HashMap;
use std::hash::Hash;

use super::traits::{self, Standing, Traits};

const MOST_COMPARED: usize = 200;
/// For one earlier record.
const MOST_DOUBTS: usize = 20;

pub(super) struct Pairs {
    /// For each new record, the earlier one that it is.
    pub of_new: Vec<Option<usize>>,
    pub of_old: Vec<Option<usize>>,
    /// An earlier record and a new one that may be the same.
    pub doubts: Vec<(usize, usize)>,
}

/// How records that share a key are paired.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    /// Only if there is one on each side.
    Unique,
    /// In their order, if both sides have equally many.
    InOrder,
}

#[derive(PartialEq, Eq, Hash)]
enum Sign<'a> {
    File(u64),
    Title(u64),
    Code(&'a str),
    Word(&'a str),
}

struct Matcher<'a> {
    old: &'a [Traits],
    new: &'a [Traits],
    pairs: Pairs,
}

/// Those without a partner, each with its index.
fn single<'a>(
    all: &'a [Traits],
    partners: &'a [Option<usize>],
) -> impl DoubleEndedIterator<Item = (usize, &'a Traits)> {
    all.iter()
        .zip(partners)
        .enumerate()
        .filter(|(_, (_, partner))| partner.is_none())
        .map(|(at, (own, _))| (at, own))
}

fn known(hash: u64) -> Option<u64> {
    (hash != 0).then_some(hash)
}

/// For evidence that is too weak to bring a record from another package.
fn is_near(old: &Traits, _: &Traits) -> bool {
    old.standing != Standing::Stray
}

impl Matcher<'_> {
    fn join(&mut self, old: usize, new: usize) {
        if let (Some(one @ None), Some(other @ None)) =
            (self.pairs.of_old.get_mut(old), self.pairs.of_new.get_mut(new))
        {
            (*one, *other) = (Some(new), Some(old));
        }
    }

    fn by<K: Hash + Eq>(
        &mut self,
        rule: Rule,
        key: impl Fn(&Traits) -> Option<K>,
        fits: impl Fn(&Traits, &Traits) -> bool,
    ) {
        let key = |own: &Traits| Some((own.is_document, key(own).filter(|_| !own.is_stand_in)?));
        for standing in [Standing::Live, Standing::Gone, Standing::Stray] {
            let mut groups: HashMap<_, [Vec<(usize, &Traits)>; 2]> = HashMap::new();
            for (at, own) in
                single(self.old, &self.pairs.of_old).filter(|(_, it)| it.standing == standing)
            {
                if let Some([olds, _]) = key(own).map(|key| groups.entry(key).or_default()) {
                    olds.push((at, own));
                }
            }
            for (at, own) in single(self.new, &self.pairs.of_new).take(if groups.is_empty() {
                0
            } else {
                usize::MAX
            }) {
                if let Some([_, news]) = key(own).and_then(|key| groups.get_mut(&key)) {
                    news.push((at, own));
                }
            }
            let even = groups.values().filter(|[olds, news]| {
                olds.len() == news.len() && (olds.len() == 1 || rule == Rule::InOrder)
            });
            let found = even
                .flat_map(|[olds, news]| olds.iter().zip(news))
                .filter(|(old, new)| fits(old.1, new.1));
            let found: Vec<(usize, usize)> = found.map(|(old, new)| (old.0, new.0)).collect();
            found.into_iter().for_each(|(old, new)| self.join(old, new));
        }
    }

    /// A dossier or a series is the one that now holds most of what it held.
    fn by_contents(&mut self, fits: impl Fn(&Traits, &Traits) -> bool) {
        let mut children: HashMap<usize, Vec<usize>> = HashMap::new();
        for (at, parent) in
            self.old.iter().enumerate().filter_map(|(at, it)| Some((at, it.parent?)))
        {
            children.entry(parent).or_default().push(at);
        }
        let holders: Vec<usize> =
            single(self.old, &self.pairs.of_old).rev().map(|(at, _)| at).collect();
        for (old, own) in holders.into_iter().filter_map(|at| Some((at, children.get(&at)?))) {
            let mut votes: HashMap<usize, usize> = HashMap::new();
            let parents = own
                .iter()
                .filter_map(|child| self.new.get((*self.pairs.of_old.get(*child)?)?)?.parent);
            parents.for_each(|parent| *votes.entry(parent).or_default() += 1);
            let live = own
                .iter()
                .filter(|at| self.old.get(**at).is_some_and(|it| it.standing == Standing::Live))
                .count();
            let best = votes
                .into_iter()
                .find(|(_, count)| 2 * count > live.max(*count))
                .map(|(parent, _)| parent);
            if let Some(new) = best.filter(|new| {
                self.old.get(old).zip(self.new.get(*new)).is_some_and(|(old, new)| fits(old, new))
            }) {
                self.join(old, new);
            }
        }
    }

    /// Some programs number their components anew in each export.
    fn has_lasting_sources(&self) -> bool {
        let paired = self
            .old
            .iter()
            .zip(&self.pairs.of_old)
            .filter_map(|(old, new)| Some((old, self.new.get((*new)?)?)));
        paired
            .filter(|(old, new)| old.source != 0 && new.source != 0)
            .all(|(old, new)| old.source == new.source)
    }

    fn stand_ins(&mut self) {
        let own = single(self.new, &self.pairs.of_new).filter(|(_, it)| it.is_stand_in);
        let by_parent: HashMap<usize, usize> =
            own.filter_map(|(at, it)| Some((it.parent?, at))).collect();
        let old = single(self.old, &self.pairs.of_old).filter(|(_, it)| it.is_stand_in);
        let found = old.filter_map(|(at, it)| {
            Some((at, *by_parent.get(&(*self.pairs.of_old.get(it.parent?)?)?)?))
        });
        found.collect::<Vec<_>>().into_iter().for_each(|(old, new)| self.join(old, new));
    }

    /// The new records that an earlier one may be: by the best sign that any of them shares with it.
    fn doubts(&self) -> Vec<(usize, usize)> {
        let mut having: HashMap<Sign, Vec<(usize, &Traits)>> = HashMap::new();
        for (at, own) in single(self.new, &self.pairs.of_new).filter(|(_, it)| !it.is_stand_in) {
            let words = own.telling_words().into_iter().map(|it| Sign::Word(it));
            let signs = [Sign::File(own.file), Sign::Title(own.title), Sign::Code(&own.code)];
            signs
                .into_iter()
                .chain(words)
                .for_each(|sign| having.entry(sign).or_default().push((at, own)));
        }
        let mut doubts = Vec::new();
        for (at, old) in single(self.old, &self.pairs.of_old).filter(|(_, it)| !it.is_stand_in) {
            let with = |sign| having.get(&sign).map_or(&[][..], Vec::as_slice);
            let take = |all: &[(usize, &Traits)], fits: &dyn Fn(&Traits) -> bool| -> Vec<usize> {
                all.iter()
                    .take(MOST_COMPARED)
                    .filter(|it| fits(it.1))
                    .map(|it| it.0)
                    .take(MOST_DOUBTS)
                    .collect()
            };
            let titled = with(Sign::Title(old.title));
            let found = if old.standing == Standing::Live {
                let worded = old.telling_words().into_iter().map(|it| with(Sign::Word(it)));
                let rarest = worded
                    .filter(|it| !it.is_empty())
                    .min_by_key(|it| it.len())
                    .unwrap_or_default();
                let steps: [&dyn Fn() -> Vec<usize>; 5] = [
                    &|| take(with(Sign::File(old.file)), &|_| old.file != 0),
                    &|| take(titled, &|new| new.facts == old.facts),
                    &|| take(titled, &|_| true),
                    &|| take(rarest, &|new| old.resembles(new)),
                    &|| take(with(Sign::Code(&old.code)), &|_| true),
                ];
                steps.iter().map(|step| step()).find(|it| !it.is_empty()).unwrap_or_default()
            } else {
                take(titled, &|new| new.facts == old.facts && !old.has_other_file_than(new))
            };
            doubts.extend(found.into_iter().map(|new| (at, new)));
        }
        doubts
    }
}

/// Whether a record under the same code, whose title is found nowhere else, was only corrected.
fn is_corrected(old: &Traits, new: &Traits) -> bool {
    let has_same_number = old.number != 0 && old.facts == new.facts;
    old.standing == Standing::Live
        && match old.is_document {
            false => old.is_vouched_for || new.is_vouched_for || old.resembles(new),
            true if old.extends(new) && !old.has_other_file_than(new) => true,
            true if new.words.starts_with(&old.words) || old.words.starts_with(&new.words) => true,
            true => {
                old.resembles(new)
                    && (has_same_number || (new.has_own_code && !old.has_other_file_than(new)))
            }
        }
}

pub(super) fn pair(old: &[Traits], new: &[Traits]) -> Pairs {
    use Rule::{InOrder, Unique};
    let pairs =
        Pairs { of_new: vec![None; new.len()], of_old: vec![None; old.len()], doubts: Vec::new() };
    let (mut matcher, always) = (Matcher { old, new, pairs }, |_: &Traits, _: &Traits| true);
    if old.is_empty() {
        return matcher.pairs;
    }
    let file = |it: &Traits| known(it.file).filter(|_| it.is_document);
    let with_facts = |old: &Traits, new: &Traits| is_near(old, new) || old.facts != 0;

    // Rows that are alike in all but their source's id are told apart by it.
    matcher.by(Unique, |it| Some((it.place, it.whole, it.file, known(it.source)?)), is_near);
    matcher.by(InOrder, |it| Some((it.place, it.whole, it.file)), is_near);
    matcher.by(Unique, |it| Some((it.place, it.whole, it.file, it.code.clone())), is_near);

    // By a file, where the title agrees.
    matcher.by(InOrder, |it| Some((it.place, it.title, known(it.file)?)), always);
    matcher.by(InOrder, |it| Some((it.title, known(it.file)?)), always);
    matcher.by(Unique, |it| Some((it.title_without_numbers(), file(it)?)), always);
    matcher.by_contents(|old, new| old.title == new.title);

    // By the description. It comes before a file alone, which may have been another record's scan.
    matcher.by(InOrder, |it| Some((it.place, it.whole)), is_near);
    matcher.by(Unique, |it| Some((known(it.source)?, it.title)), always);
    matcher.by(InOrder, |it| Some((it.place, it.title, it.facts)), is_near);
    matcher.by(Unique, |it| Some(it.whole), with_facts);
    matcher.by(Unique, |it| Some((it.title, it.facts)), with_facts);
    matcher.by(Unique, file, always);
    matcher.by(InOrder, |it| Some(it.title), |old, new| is_near(old, new) && old.code == new.code);
    matcher.by(
        Unique,
        |it| Some((it.place, it.title)),
        |old, new| {
            is_near(old, new)
                && (old.facts == 0
                    || new.facts == 0
                    || (old.number != 0 && old.number == new.number))
        },
    );

    // The title has changed.
    matcher.by(
        Unique,
        |it| Some((it.place, traits::hash(&it.telling_words()), it.facts)),
        |old, new| {
            is_near(old, new) && old.telling_words().len() > 1 && !old.has_other_file_than(new)
        },
    );
    let is_lasting = matcher.has_lasting_sources();
    matcher.by(
        Unique,
        |it| known(it.source),
        |old, new| (is_lasting && is_near(old, new)) || old.resembles(new),
    );
    matcher.by_contents(always);
    matcher.by(
        Unique,
        |it| Some((it.place, it.facts, known(it.number)?)),
        |old, new| is_near(old, new) && old.resembles(new),
    );
    matcher.by(Unique, |it| Some(it.code.clone()), is_corrected);
    matcher.stand_ins();
    matcher.pairs.doubts = matcher.doubts();
    matcher.pairs
}
