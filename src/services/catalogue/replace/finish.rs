//! After a package's records are written: hides what is gone, and keeps every restriction.

use std::collections::HashSet;

use diesel::prelude::*;

use super::Held;
use super::former::{self, Former};
use crate::domain::access::{Level, Mode, Restriction};
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::domain::tree::title_key;
use crate::domain::workflow::ItemState;
use crate::formats::package::{Described, Finding, Package, WITHHELD};
use crate::infra::db::Tx;
use crate::infra::db::schema::{
    doubts, dropped_records, items, outdated_packages, packages, records, redirects as redirected,
};
use crate::infra::error::Result;
use crate::services::catalogue::import_changes::Written;
use crate::services::catalogue::{access, codes, content, openings, redactions, redirects, tree};

/// The value by which a finding names a record whose code may be another's by now.
pub(crate) const FORMER: &str = "former";
/// Ends the code of a document that stands for its whole dossier, beside other documents.
const WHOLE: &str = ".0000000";

/// A document that moved between two packages, of which the one that gains it came first.
fn twin(tx: &mut Tx, gone: &Former) -> Result<Option<RecordId>> {
    let sharing = former::having_files(tx, &gone.hashes.iter().take(1).collect::<Vec<_>>())?;
    let mut alike = Vec::new();
    for row in former::by_ids(tx, &sharing)? {
        let standing = &row.standing;
        let is_elsewhere = !standing.dropped && standing.package_id.as_deref() != gone.package();
        let is_alike = standing.fonds_id == gone.row.standing.fonds_id
            && title_key(&row.delivered()?.title) == title_key(&gone.delivered.title);
        alike.extend(
            (is_elsewhere && is_alike && standing.linked_access.is_none())
                .then(|| standing.id.clone()),
        );
    }
    Ok(alike.pop().filter(|_| alike.is_empty()))
}

impl Held {
    /// What stood for a whole dossier stays beside its documents, while a request for it is unfinished.
    fn keep_for_request(&self, tx: &mut Tx, gone: &Former, package: &Package) -> Result<bool> {
        let is_whole =
            self.is_stand_in(gone) || (gone.hashes.is_empty() && gone.row.code.ends_with(WHOLE));
        let Some(dossier) = gone.delivered_parent().filter(|it| is_whole && self.has(it)) else {
            return Ok(false);
        };
        let unfinished =
            [ItemState::Pending, ItemState::Referred].into_iter().chain(ItemState::RUNNING);
        let asked = items::table
            .filter(items::record_id.eq(gone.id()))
            .filter(items::state.eq_any(unfinished));
        if asked.count().get_result::<i64>(tx.conn)? == 0 {
            return Ok(false);
        }
        let code: String = records::table.find(dossier).select(records::code).first(tx.conn)?;
        codes::set(tx, gone.id(), &format!("{code}{WHOLE}"))?;
        let kept = (records::package_id.eq(&package.id), records::position.eq("."));
        diesel::update(records::table.find(gone.id())).set(kept).execute(tx.conn)?;
        Ok(true)
    }

    /// Whether it has neither the title nor a file that it had.
    fn is_another(&self, before: &Former, new: &Described) -> bool {
        let own = self.hashes.get(before.id()).map_or(&[][..], Vec::as_slice);
        before.delivered.title != new.title && !before.hashes.iter().any(|hash| own.contains(hash))
    }

    /// What a source newly hides is withheld. Only a finding aid brings a record back by hiding it no
    /// more: a workbook loses that when it is saved as CSV.
    fn follow_hiding(
        &self,
        tx: &mut Tx,
        package: &Package,
        before: &Former,
        new: &Described,
        written: &mut Written,
    ) -> Result<()> {
        let withheld =
            match (before.delivered.description.get(WITHHELD).is_some(), new.is_withheld()) {
                (false, true) => true,
                (true, true) if self.is_another(before, new) => true,
                (true, false) if before.row.standing.own().withheld => {
                    written.warnings.push(match package.is_finding_aid() {
                        true => Finding::new("no_longer_internal", &new.code),
                        false => Finding::new("restriction_kept", &new.code),
                    });
                    !package.is_finding_aid()
                }
                _ => return Ok(()),
            };
        diesel::update(records::table.find(before.id()))
            .set(records::withheld.eq(withheld))
            .execute(tx.conn)?;
        Ok(())
    }

    /// Staff decided on what the package said before.
    fn review_staff_mode(
        &self,
        tx: &mut Tx,
        before: &Former,
        new: &Described,
        written: &mut Written,
    ) -> Result<()> {
        let standing = &before.row.standing;
        let is_overruled = if standing.level == Level::Document
            && self.is_another(before, new)
            && !self.is_stand_in(before)
        {
            written.others.push(standing.id.clone());
            let day = new.description.get(openings::FIELD).and_then(Moment::of_day);
            openings::deliver(tx, &standing.id, day, true)?;
            written.warnings.push(Finding::new("other_record", &new.code));
            new.mode > standing.staff_mode
        } else {
            let is_stricter = standing.staff_mode.is_some()
                && new.mode > standing.staff_mode.max(standing.described_mode);
            written
                .warnings
                .extend(is_stricter.then(|| Finding::new("staff_mode_overruled", &new.code)));
            is_stricter
        };
        if is_overruled {
            diesel::update(records::table.find(before.id()))
                .set(records::staff_mode.eq(None::<Mode>))
                .execute(tx.conn)?;
        }
        Ok(())
    }

    fn is_stand_in(&self, before: &Former) -> bool {
        let parent = before.delivered_parent().and_then(|it| self.records.get(it));
        before.hashes.is_empty()
            && parent.is_some_and(|it| it.delivered.title == before.delivered.title)
    }

    fn drop_gone(&self, tx: &mut Tx, package: &Package, written: &mut Written) -> Result<()> {
        for gone in &self.gone {
            let id = gone.id();
            if self.keep_for_request(tx, gone, package)? {
                written
                    .warnings
                    .push(Finding::new("request_kept", &gone.row.code).with(FORMER, id));
                continue;
            }
            diesel::update(records::table.find(id))
                .set(records::dropped.eq(true))
                .execute(tx.conn)?;
            diesel::delete(doubts::table.filter(doubts::new_id.eq(id))).execute(tx.conn)?;
            // A package whose record staff merged into this one can bring that back.
            let merged = redirected::table
                .filter(redirected::target_id.eq(id))
                .select(redirected::record_id);
            let merged: Vec<RecordId> = merged.load(tx.conn)?;
            for package in
                former::by_ids(tx, &merged)?.iter().filter_map(|it| it.standing.package_id.as_ref())
            {
                diesel::update(packages::table.find(package))
                    .set(packages::digest.eq(""))
                    .execute(tx.conn)?;
            }
            if let Some(successor) = self.successors.get(id) {
                redirects::add(tx, id, successor, false)?;
                redactions::carry_over(tx, successor, &gone.hashes)?;
            } else if let Some(twin) = twin(tx, gone)? {
                written.twins.push((id.clone(), twin));
                written.warnings.push(Finding::new("moved_away", &gone.row.code).with(FORMER, id));
            } else {
                let row = (
                    dropped_records::record_id.eq(id),
                    dropped_records::fonds_id.eq(&gone.row.standing.fonds_id),
                    dropped_records::title_key.eq(title_key(&gone.delivered.title)),
                );
                diesel::insert_into(dropped_records::table).values(row).execute(tx.conn)?;
                written.warnings.push(Finding::new("dropped", &gone.row.code).with(FORMER, id));
            }
        }
        // What staff or another package put into a dossier outlives it, one level up.
        for gone in self.gone.iter().rev().filter(|it| it.row.standing.level != Level::Document) {
            let Some(parent) = tree::node(tx, gone.id())?.parent_id else { continue };
            let parent = tree::node(tx, &parent)?;
            for child in tree::children(tx, gone.id())? {
                tree::place(tx, &child, &parent, &child.position)?;
                written.changed.extend(
                    access::keep_at_least(tx, &child.id, gone.restriction)?.into_iter().flatten(),
                );
                written.roots.push(child.id);
            }
        }
        Ok(())
    }

    /// They belong to this package now, and take its dossier's new code.
    fn keep_retained(&self, tx: &mut Tx, package: &Package, written: &mut Written) -> Result<()> {
        let Some(dossier) = package.dossiers.first() else { return Ok(()) };
        let (old, mut count) = (self.records.get(&self.id(dossier)).map(|it| &it.row.code), 0);
        for kept in self.retained.iter().filter(|it| it.row.standing.level == Level::Document) {
            diesel::update(records::table.find(kept.id()))
                .set(records::package_id.eq(&package.id))
                .execute(tx.conn)?;
            if let Some(rest) = old
                .filter(|it| **it != dossier.code)
                .and_then(|old| kept.row.code.strip_prefix(old))
            {
                codes::set(tx, kept.id(), &format!("{}{rest}", dossier.code))?;
            }
            count += 1;
        }
        written.warnings.extend((count > 0).then(|| Finding::new("documents_kept", &dossier.code)));
        Ok(())
    }

    /// Only the authority lifts secrecy; a blank mode does not lift a stated one; and a restriction
    /// follows its record to another place.
    fn floor(&self, tx: &mut Tx, new: &Described, is_top: bool) -> Result<Restriction> {
        let id = self.id(new);
        let floor = self.floors.get(&id).copied().unwrap_or(Restriction::NONE);
        let Some(before) = self.records.get(&id).filter(|it| it.restriction.restricts()) else {
            return Ok(floor);
        };
        let has_moved = tree::node(tx, &id)?.parent_id != before.row.standing.parent_id;
        let is_unsaid = before.delivered.description.get("mode").is_some()
            && new.description.get("mode").is_none();
        let secret = before.restriction.mode.filter(|mode| *mode == Mode::Secret);
        let own = before.row.standing.own().mode.filter(|_| is_unsaid);
        let least = Restriction { mode: secret.max(own), withheld: false };
        Ok(floor.and(if has_moved || (is_top && is_unsaid) { before.restriction } else { least }))
    }

    /// The series of a heading that is left empty leads to where its dossiers went.
    fn leave_parents(&self, tx: &mut Tx, written: &mut Written) -> Result<()> {
        let all = self.records.values().chain(&self.gone);
        let mut left: HashSet<&RecordId> = HashSet::new();
        for (before, parent) in all.filter_map(|it| Some((it, it.row.standing.parent_id.as_ref()?)))
        {
            if self.has(parent) || !left.insert(parent) {
                continue;
            }
            let (lineage, now) =
                (access::lineage(tx, parent)?, tree::node(tx, before.id())?.parent_id);
            let is_heading =
                lineage.first().is_some_and(|it| it.is_implied() && it.level != Level::Fonds);
            if let Some(now) = now.filter(|it| it != parent && is_heading) {
                let inside = records::table
                    .filter(records::parent_id.eq(parent))
                    .filter(records::dropped.eq(false));
                if !diesel::select(diesel::dsl::exists(inside)).get_result(tx.conn)? {
                    redirects::add(tx, parent, &now, false)?;
                }
                // A heading that was reworded.
                let made = records::table
                    .find(&now)
                    .filter(records::package_id.is_null())
                    .filter(records::level.ne(Level::Fonds));
                let made =
                    made.filter(records::opened_revision.ge(tx.first_revision.unwrap_or(i64::MAX)));
                if let (Some(old), 1) = (lineage.first(), made.count().get_result::<i64>(tx.conn)?)
                {
                    written
                        .changed
                        .extend(access::keep_at_least(tx, &now, old.own())?.into_iter().flatten());
                }
            }
            access::refresh_upwards(tx, parent)?;
        }
        Ok(())
    }

    pub(in crate::services::catalogue) fn finish(
        &self,
        tx: &mut Tx,
        package: &Package,
        written: &mut Written,
    ) -> Result<()> {
        for (new, before) in
            package.records().filter_map(|it| Some((it, self.records.get(&self.id(it))?)))
        {
            self.follow_hiding(tx, package, before, new, written)?;
            self.review_staff_mode(tx, before, new, written)?;
            if before.row.standing.dropped {
                redirects::remove(tx, before.id())?;
                diesel::delete(dropped_records::table.find(before.id())).execute(tx.conn)?;
                diesel::delete(doubts::table.filter(doubts::old_id.eq(before.id())))
                    .execute(tx.conn)?;
            }
        }
        if self.is_replaced() {
            diesel::delete(outdated_packages::table.find(&package.id)).execute(tx.conn)?;
        }
        self.keep_retained(tx, package, written)?;
        self.drop_gone(tx, package, written)?;
        for (old, new, code) in &self.doubts {
            let row = (doubts::old_id.eq(old), doubts::new_id.eq(new));
            diesel::insert_into(doubts::table).values(row).execute(tx.conn)?;
            let former = content::hashes(tx, old)?;
            redactions::carry_over(tx, new, &former)?;
            written.warnings.push(Finding::new("doubt", code));
        }
        let former = self.records.values().chain(&self.gone).flat_map(|it| &it.hashes).collect();
        for id in redactions::withhold_new_files(tx, &former, self.hashes.keys())? {
            let code: String = records::table.find(id).select(records::code).first(tx.conn)?;
            written.warnings.push(Finding::new("redaction_review", code));
        }
        if !self.records.is_empty() || !self.unwritten.is_empty() || !self.gone.is_empty() {
            let gone: HashSet<&RecordId> = self.gone.iter().map(Former::id).collect();
            let is_outermost = |it: &&Former| {
                it.row
                    .standing
                    .parent_id
                    .as_ref()
                    .is_none_or(|it| !gone.contains(it) && !self.has(it))
            };
            for id in
                written.roots.iter().chain(self.gone.iter().filter(is_outermost).map(Former::id))
            {
                written.changed.extend(access::carry_down(tx, id)?);
            }
        }
        for (new, _, parent) in package.outline() {
            let id = self.id(new);
            let floor = match self.unwritten.get(&id) {
                Some(Some(other)) => {
                    let is_merged = *other != id && self.hashes.contains_key(&id);
                    written.warnings.extend(
                        is_merged
                            .then(|| Finding::new("merged_earlier", &new.code).with(FORMER, &id)),
                    );
                    self.floors.get(other).map(|floor| (other, *floor))
                }
                Some(None) => None,
                None => Some((&id, self.floor(tx, new, parent.is_none())?)),
            };
            if let Some(changed) =
                floor.map(|(id, floor)| access::keep_at_least(tx, id, floor)).transpose()?.flatten()
            {
                written.changed.extend(changed);
                written.warnings.push(Finding::new("restriction_kept", &new.code));
            }
        }
        self.leave_parents(tx, written)?;
        written
            .changed
            .extend(self.records.keys().chain(self.gone.iter().map(Former::id)).cloned());
        Ok(())
    }
}
