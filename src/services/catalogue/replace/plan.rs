//! Works out, for packages that come together, what becomes of each record. It writes nothing.

use super::floors::{self, Twins};
use std::collections::{HashMap, HashSet};

use diesel::prelude::*;

use super::Held;
use super::former::{self, Former, Loader, Row};
use super::list::{Forerunner, List};
use super::matching::{self, Pairs};
use super::traits::{self, Standing, Traits};
use crate::domain::access::{Level, Restriction};
use crate::domain::ids::RecordId;
use crate::formats::package::{Described, Finding, Package};
use crate::infra::db::Tx;
use crate::infra::db::schema::{packages, records};
use crate::infra::error::Result;
use crate::services::catalogue::{codes, redirects};

/// A refusal can bring another, of a package that relied on the first. After so many rounds, each
/// has to stand by itself.
const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct Incoming<'a> {
    pub package: &'a Package,
    /// Of each document's files.
    pub hashes: &'a [Vec<String>],
}

/// What one package meets in the archive.
struct Met {
    /// What it replaces: its earlier version, and what it takes over.
    own: Vec<Former>,
    strays: Vec<Former>,
    /// Those that have one of its codes, or the id that it gives.
    bearers: Vec<Row>,
    lookalike: Option<Former>,
    /// Its fonds's code belongs to a record of another level.
    has_no_fonds: bool,
    twins: Twins,
}

struct New<'a> {
    /// The index of its package.
    package: usize,
    described: &'a Described,
    hashes: &'a [String],
}

fn has_code(row: &Row, codes: &HashSet<String>) -> bool {
    !row.standing.dropped && codes.contains(&row.code.to_uppercase())
}

fn meet(
    tx: &mut Tx,
    Incoming { package, hashes }: Incoming,
    list: &List,
    takes_over: bool,
    loader: &mut Loader,
) -> Result<Met> {
    let fonds = redirects::merged(tx, RecordId::of_code(&package.fonds.code))?;
    let level: Option<Level> =
        records::table.find(&fonds).select(records::level).first(tx.conn).optional()?;
    let files: Vec<&String> = hashes.iter().filter_map(|it| it.first()).collect();
    let (mut own, bearers, mut lookalike) =
        (former::of_package(tx, &package.id)?, former::bearers(tx, package)?, Vec::new());
    if own.iter().all(|it| it.standing.dropped) {
        match list.forerunner(tx, package, &fonds, (&bearers, &files))? {
            Some(Forerunner::Same(id)) => own.extend(former::of_package(tx, &id)?),
            Some(Forerunner::Doubtful(row)) => lookalike.push(*row),
            None => {}
        }
    }
    let tops: HashSet<String> =
        package.tops().filter(|_| takes_over).map(|it| it.code.to_uppercase()).collect();
    for top in bearers.iter().filter(|it| has_code(it, &tops) && it.standing.package_id.is_some()) {
        own.extend(
            former::inside(tx, top)?
                .into_iter()
                .filter(|it| it.standing.package_id == top.standing.package_id),
        );
        own.push(top.clone());
    }
    let strays = former::strays(tx, package, &fonds, &files)?;
    Ok(Met {
        own: loader.complete(tx, own)?,
        strays: loader.complete(tx, strays)?,
        lookalike: loader.complete(tx, lookalike)?.pop(),
        has_no_fonds: level.is_some_and(|it| it != Level::Fonds),
        twins: Twins::load(tx, package, (&fonds, &files), loader)?,
        bearers,
    })
}

/// All the earlier records and all the new ones, and which is which.
struct Meeting<'a> {
    /// Each with the index of the package that replaces it. Strays have none.
    old: Vec<(Option<usize>, &'a Former)>,
    old_traits: Vec<Traits>,
    index: HashMap<&'a RecordId, usize>,
    new: Vec<New<'a>>,
    new_traits: Vec<Traits>,
    pairs: Pairs,
    /// The id of each new record.
    ids: Vec<RecordId>,
}

impl<'a> Meeting<'a> {
    /// A new record is as restricted as its twin. What staff have moved or merged no longer inherits
    /// from the records that its source has above it, so it gets their new restrictions directly.
    fn note_floors(&self, all: &[(Incoming, &Met)], plans: &mut [Held]) {
        let mut tightened: Vec<Restriction> = Vec::new();
        for (at, ((new, id), own)) in
            self.new.iter().zip(&self.ids).zip(&self.new_traits).enumerate()
        {
            let former = self.former_of(at);
            let above =
                own.parent.and_then(|it| tightened.get(it)).copied().unwrap_or(Restriction::NONE);
            let floor = above.and(floors::tightened(new.described, former));
            tightened.push(floor);
            let Some((held, (_, met))) = plans.get_mut(new.package).zip(all.get(new.package))
            else {
                continue;
            };
            let is_in_merged = own
                .parent
                .and_then(|it| self.former_of(it))
                .is_some_and(|it| it.redirect.is_some());
            match (former, held.stand_by(id).cloned()) {
                (_, Some(target)) if own.is_document => held.raise(&target, floor),
                (None, _) => held.raise(id, met.twins.floor(new.described, new.hashes.first())),
                (Some(former), None) if former.placement.is_some() => held.raise(id, above),
                _ => {}
            }
            held.raise(id, if is_in_merged { above } else { Restriction::NONE });
        }
    }

    fn of(all: &[(Incoming<'a>, &'a Met)]) -> Self {
        let own = all
            .iter()
            .enumerate()
            .flat_map(|(at, (_, met))| met.own.iter().map(move |it| (Some(at), it)));
        let strays = all.iter().flat_map(|(_, met)| &met.strays).map(|it| (None, it));
        let (mut old, mut index) = (Vec::new(), HashMap::new());
        // One whose link leads elsewhere by itself is gone for good.
        for (package, former) in
            own.chain(strays).filter(|(_, it)| it.redirect.as_ref().is_none_or(|it| it.1))
        {
            if !index.contains_key(former.id()) {
                index.insert(former.id(), old.len());
                old.push((package, former));
            }
        }
        let mut old_traits: Vec<Traits> =
            old.iter().map(|(package, it)| old_traits(it, package.is_some(), &index)).collect();
        let (mut new, mut new_traits) = (Vec::new(), Vec::new());
        for (at, (Incoming { package, hashes }, _)) in all.iter().enumerate() {
            let (first, hashes) = (
                new.len(),
                package.dossiers.iter().map(|_| &[][..]).chain(hashes.iter().map(Vec::as_slice)),
            );
            for ((described, level, parent), hashes) in package.outline().zip(hashes) {
                let Described { code, title, description, .. } = described;
                new.push(New { package: at, described, hashes });
                let own = if old.is_empty() {
                    Traits::default()
                } else {
                    Traits::of(code, title, description, hashes.first())
                };
                new_traits.push(Traits {
                    is_document: level == Level::Document,
                    parent: parent.map(|it| first + it),
                    is_stand_in: level == Level::Document && package.has_stand_in(),
                    // A list of documents may name its dossier by the code alone.
                    is_vouched_for: package.has_unique_id || title == code,
                    ..own
                });
            }
        }
        traits::relate(&mut old_traits);
        traits::relate(&mut new_traits);
        let pairs = matching::pair(&old_traits, &new_traits);
        Self { old, old_traits, index, new, new_traits, pairs, ids: Vec::new() }
    }

    fn former_of(&self, new: usize) -> Option<&'a Former> {
        self.old.get((*self.pairs.of_new.get(new)?)?).map(|(_, it)| *it)
    }

    /// A record that staff merged into another is that one, if no new record is.
    fn follow_merges(&mut self) {
        for new in 0..self.new.len() {
            let target = self
                .former_of(new)
                .and_then(|it| self.index.get(&it.redirect.as_ref()?.0))
                .copied();
            let Some(target) = target.filter(|it| self.pairs.of_old.get(*it) == Some(&None)) else {
                continue;
            };
            if let Some((partner, other)) =
                self.pairs.of_new.get_mut(new).zip(self.pairs.of_old.get_mut(target))
            {
                (*partner, *other) = (Some(target), Some(new));
            }
        }
    }

    fn give_ids(&mut self, tx: &mut Tx, all: &[(Incoming, &Met)]) -> Result<()> {
        let held: HashSet<&RecordId> =
            all.iter().flat_map(|(_, met)| &met.bearers).map(|it| &it.standing.id).collect();
        let mut planned = HashSet::new();
        for (at, new) in self.new.iter().enumerate() {
            let id = match (self.former_of(at), RecordId::of_code(&new.described.code)) {
                (Some(former), _) => former.id().clone(),
                (None, id) if !held.contains(&id) && !planned.contains(&id) => id,
                _ => codes::free_id(tx, &new.described.code, |id| planned.contains(id))?,
            };
            planned.insert(id.clone());
            self.ids.push(id);
        }
        Ok(())
    }

    /// By file and by title, what the earlier records of each package were restricted by. Files, and
    /// the titles of what is gone, count in every package.
    fn restricted_marks(&self) -> HashMap<(Option<usize>, &'a str), Restriction> {
        let mut marks = HashMap::new();
        for ((package, former), partner) in self.old.iter().zip(&self.pairs.of_old) {
            let titles = [&former.row.title, &former.delivered.title]
                .map(|it| (package.filter(|_| partner.is_some()), it));
            let own = former.hashes.iter().map(|it| (None, it)).chain(titles);
            for (scope, mark) in own.filter(|_| package.is_some() && former.restriction.restricts())
            {
                let known = marks.entry((scope, mark.as_str())).or_insert(Restriction::NONE);
                *known = known.and(former.restriction);
            }
        }
        marks
    }

    fn note_new(&self, tx: &mut Tx, plans: &mut [Held]) -> Result<()> {
        let marks = self.restricted_marks();
        for (at, ((new, id), own)) in
            self.new.iter().zip(&self.ids).zip(&self.new_traits).enumerate()
        {
            let (former, New { described, hashes, .. }) = (self.former_of(at), new);
            let Some(held) = plans.get_mut(new.package) else { continue };
            held.ids.extend(codes::key(id, &described.code).map(|key| (key, id.clone())));
            held.hashes.extend(own.is_document.then(|| (id.clone(), hashes.to_vec())));
            let had = |mark: &&String| {
                former.is_some_and(|it| it.delivered.title == **mark || it.hashes.contains(mark))
            };
            let gained =
                hashes.iter().chain([&described.title]).filter(|it| !had(it) && !marks.is_empty());
            let found = gained.flat_map(|mark| {
                [None, Some(new.package)].map(|scope| marks.get(&(scope, mark.as_str())))
            });
            let mut floor = found.flatten().copied().fold(Restriction::NONE, Restriction::and);
            // What arrives in a dossier that staff merged into another is as restricted as that dossier.
            let parent =
                own.parent.and_then(|it| Some((self.former_of(it)?, self.new.get(it)?.described)));
            if let Some((old, new)) =
                parent.filter(|(old, _)| former.is_none() && held.leaves_alone(old.id()))
            {
                floor = floor.and(if old.redirect.is_some() {
                    old.restriction.and(stated(new))
                } else {
                    Restriction::NONE
                });
            }
            held.raise(id, floor);
            let Some(former) = former else { continue };
            held.touched.extend(former.package().map(str::to_owned));
            let target = former.redirect.as_ref().map(|(target, _)| target);
            match target {
                Some(target)
                    if !records::table
                        .find(target)
                        .select(records::dropped)
                        .first::<bool>(tx.conn)? =>
                {
                    held.unwritten.insert(id.clone(), Some(target.clone()));
                }
                _ if !own.is_document
                    && described.title == described.code
                    && former.delivered.title != former.delivered_code()
                    && !former.row.standing.dropped =>
                {
                    held.unwritten.insert(id.clone(), Some(id.clone()));
                    held.raise(
                        id,
                        if described.description.get("mode").is_some() {
                            stated(described)
                        } else {
                            Restriction::NONE
                        },
                    );
                    held.retained.push(former.clone());
                }
                _ => {
                    held.has_placed |= former.placement.is_some();
                    held.records.insert(id.clone(), former.clone());
                }
            }
        }
        Ok(())
    }

    /// What no new record is.
    fn note_old(&self, plans: &mut [Held]) {
        let by_code: HashMap<&String, usize> =
            self.new_traits.iter().enumerate().map(|(at, it)| (&it.code, at)).collect();
        let stand_ins = self.new_traits.iter().enumerate().filter(|(_, it)| it.is_stand_in);
        let stand_ins: HashMap<usize, usize> =
            stand_ins.filter_map(|(at, it)| Some((it.parent?, at))).collect();
        let left = self
            .old
            .iter()
            .zip(&self.old_traits)
            .zip(&self.pairs.of_old)
            .filter(|(_, partner)| partner.is_none());
        for ((package, former), own) in
            left.map(|(it, _)| it).filter(|(_, own)| own.standing == Standing::Live)
        {
            let parent = own.parent.and_then(|it| *self.pairs.of_old.get(it)?);
            let stand_in = parent
                .and_then(|it| stand_ins.get(&it))
                .and_then(|at| Some((self.new.get(*at)?, self.ids.get(*at)?)));
            if let Some((held, id)) =
                stand_in.and_then(|(new, id)| Some((plans.get_mut(new.package)?, id)))
            {
                held.unwritten.insert(id.clone(), None);
                held.retained.push((*former).clone());
                continue;
            }
            let Some(held) = package.and_then(|it| plans.get_mut(it)) else { continue };
            // A stand-in gives way to its dossier's documents, and a document may have become a dossier.
            let regrown = by_code.get(&own.code).copied().filter(|at| {
                self.new_traits.get(*at).is_some_and(|it| {
                    it.is_document != own.is_document
                        && (it.title == own.title || own.resembles(it))
                })
            });
            if let Some(successor) =
                parent.filter(|_| own.is_stand_in).or(regrown).and_then(|at| self.ids.get(at))
            {
                held.successors.insert(former.id().clone(), successor.clone());
                held.raise(successor, former.row.standing.own_by_staff());
            }
            held.gone.push((*former).clone());
        }
        for (old, new) in &self.pairs.doubts {
            let Some((((_, former), new), id)) =
                self.old.get(*old).zip(self.new.get(*new)).zip(self.ids.get(*new))
            else {
                continue;
            };
            let Some(held) = plans.get_mut(new.package) else { continue };
            match held.hashes.contains_key(id) == (former.row.standing.level == Level::Document) {
                true => held.doubt(former, id, new.described),
                // Records of two levels cannot be merged.
                false => held.raise(id, former.restriction),
            }
        }
    }

    /// A record with another code is like it.
    fn may_have_moved(&self, former: &Former) -> bool {
        let (own, doubts) =
            (self.index.get(former.id()).copied().unwrap_or_default(), &self.pairs.doubts);
        let from = doubts.iter().skip(doubts.partition_point(|(old, _)| *old < own));
        let mut alike =
            from.take_while(|(old, _)| *old == own).filter_map(|(_, new)| self.new.get(*new));
        alike.any(|new| new.described.code != former.delivered_code())
    }

    /// A correction shares a file or a title with what it corrects, or else takes the place of what
    /// has gone to another package of the same list.
    fn is_akin(&self, own: &Package, met: &Met, held: &Held, alone: bool) -> bool {
        let is_own = |it: &&Former| it.package() == Some(&own.id);
        let keeps_any = held.records.values().chain(&held.retained).any(|it| is_own(&it))
            || !held.unwritten.is_empty();
        let codes: HashSet<String> =
            own.records().filter(|_| own.has_unique_id).map(|it| it.code.to_uppercase()).collect();
        let tops = held.gone.iter().filter(|it| {
            is_own(it)
                && it.delivered_parent().is_none_or(|parent| !self.index.contains_key(parent))
                && !self.may_have_moved(it)
        });
        let has_lost = || met.own.iter().any(|it| is_own(&it) && !it.row.standing.dropped);
        keeps_any
            || held.gone.iter().any(|it| codes.contains(&it.delivered_code().to_uppercase()))
            || if alone { !has_lost() } else { tops.count() == 0 }
    }
}

fn stated(described: &Described) -> Restriction {
    Restriction { mode: described.mode, withheld: described.is_withheld() }
}

fn old_traits(former: &Former, is_own: bool, index: &HashMap<&RecordId, usize>) -> Traits {
    let (delivered, standing) = (&former.delivered, &former.row.standing);
    let parent = former.delivered_parent().and_then(|it| index.get(it)).copied();
    Traits {
        is_document: standing.level == Level::Document,
        standing: match (is_own, standing.dropped) {
            (false, _) => Standing::Stray,
            (true, true) => Standing::Gone,
            (true, false) => Standing::Live,
        },
        is_stand_in: standing.level == Level::Document
            && parent.is_some()
            && former.hashes.is_empty()
            && delivered.description.public().next().is_none()
            && delivered.description.get("arcDocCode").is_some(),
        is_vouched_for: delivered.title == former.delivered_code(),
        parent,
        ..Traits::of(
            former.delivered_code(),
            &delivered.title,
            &delivered.description,
            former.hashes.first(),
        )
    }
}

impl Held {
    fn raise(&mut self, id: &RecordId, floor: Restriction) {
        if floor.restricts() {
            let known = self.floors.entry(id.clone()).or_insert(floor);
            *known = known.and(floor);
        }
    }

    /// Until staff decide, the new record is as restricted as the earlier one.
    fn doubt(&mut self, former: &Former, id: &RecordId, new: &Described) {
        self.raise(id, former.restriction);
        self.touched.extend(former.package().map(str::to_owned));
        self.doubts.push((former.id().clone(), id.clone(), new.code.clone()));
    }
}

/// The first code that a package may not take.
fn conflict(
    tx: &mut Tx,
    (at, package, met): (usize, &Package, &Met),
    meeting: &Meeting,
    held: &mut Held,
    alone: bool,
) -> Result<Option<Finding>> {
    if met.has_no_fonds {
        return Ok(Some(Finding::new("code_of_other_level", &package.fonds.code)));
    }
    let codes: HashMap<String, &Described> = package
        .records()
        .filter(|_| !met.bearers.is_empty())
        .map(|it| (it.code.to_uppercase(), it))
        .collect();
    let bearers = met.bearers.iter().filter(|it| !it.standing.dropped);
    let mut taken: Vec<(&Row, &Described)> =
        bearers.filter_map(|row| Some((row, *codes.get(&row.code.to_uppercase())?))).collect();
    taken.sort_by_key(|(row, _)| (row.path.len(), &row.code));
    for (row, described) in taken {
        let (id, own) = (&row.standing.id, held.id(described));
        let replaced_by = meeting.index.get(id).and_then(|it| meeting.old.get(*it)?.0);
        if held.stand_by(&own) == Some(id) || replaced_by.is_some_and(|other| other == at || !alone)
        {
            held.touched.extend(row.standing.package_id.clone());
            held.displaced.extend((own != *id).then(|| id.clone()));
        } else if let Some(other) = &row.standing.package_id {
            let source: String =
                packages::table.find(other).select(packages::source).first(tx.conn)?;
            return Ok(Some(Finding::new("code_taken", &described.code).with("source", source)));
        } else {
            return Ok(Some(Finding::new("code_of_other_level", &described.code)));
        }
    }
    Ok(None)
}

fn attempt(
    tx: &mut Tx,
    all: &[(Incoming, &Met)],
    takes_over: bool,
    alone: bool,
) -> Result<Vec<Result<Held, Finding>>> {
    let mut meeting = Meeting::of(all);
    meeting.follow_merges();
    meeting.give_ids(tx, all)?;
    let mut plans: Vec<Held> = all.iter().map(|_| Held::default()).collect();
    meeting.note_new(tx, &mut plans)?;
    meeting.note_old(&mut plans);
    meeting.note_floors(all, &mut plans);
    let (mut outcomes, mut claimed) = (Vec::new(), HashMap::new());
    for (at, ((incoming, met), mut held)) in all.iter().zip(plans).enumerate() {
        let (package, top) = (incoming.package, incoming.package.tops().next());
        if let Some((former, top)) =
            met.lookalike.as_ref().zip(top).filter(|(_, top)| !held.has(&held.id(top)))
        {
            held.doubt(former, &held.id(top), top);
        }
        let mut refusal = conflict(tx, (at, package, met), &meeting, &mut held, alone)?;
        for code in package.records().filter(|_| all.len() > 1).map(|it| &it.code) {
            if *claimed.entry(code.to_uppercase()).or_insert(at) != at {
                refusal.get_or_insert_with(|| Finding::new("same_code", code).with("code", code));
            }
        }
        if !takes_over && !meeting.is_akin(package, met, &held, alone) {
            refusal.get_or_insert_with(|| {
                Finding::new("id_taken", top.map_or(&package.id, |top| &top.code))
                    .with("id", &package.id)
            });
        }
        outcomes.push(refusal.map_or(Ok(held), Err));
    }
    Ok(outcomes)
}

/// An outcome for each package, in order. Those that are not refused can be written together.
pub(crate) fn plan(
    tx: &mut Tx,
    all: &[Incoming],
    list: &List,
    takes_over: bool,
) -> Result<Vec<Result<Held, Finding>>> {
    let mut loader = Loader::default();
    let met: Vec<Met> =
        all.iter().map(|it| meet(tx, *it, list, takes_over, &mut loader)).collect::<Result<_>>()?;
    let (mut refusals, mut round): (Vec<Option<Finding>>, _) = (vec![None; all.len()], 0);
    loop {
        let active: Vec<_> = all
            .iter()
            .copied()
            .zip(&met)
            .zip(&refusals)
            .filter(|(_, it)| it.is_none())
            .map(|(it, _)| it)
            .collect();
        let outcomes = attempt(tx, &active, takes_over, round >= ROUNDS)?;
        if outcomes.iter().all(Result::is_ok) {
            let mut outcomes = outcomes.into_iter();
            return Ok(refusals
                .into_iter()
                .filter_map(|it| it.map(Err).or_else(|| outcomes.next()))
                .collect());
        }
        for (refusal, outcome) in refusals.iter_mut().filter(|it| it.is_none()).zip(outcomes) {
            *refusal = outcome.err();
        }
        round += 1;
    }
}
