//! Restrictions that a record must keep although its place in the tree would not give them.

use crate::services::catalogue::access::{self, AccessRow};
use std::collections::HashMap;

use diesel::prelude::*;

use super::former::{self, Former, Loader};
use super::traits::Traits;
use crate::domain::access::{Access, Level, Mode, Restriction};
use crate::domain::ids::RecordId;
use crate::formats::package::{Described, Package, WITHHELD};
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;

/// What staff have set on records that another package may repeat, since no source knows of it. A
/// document is known by its title and its file, and a unit of a finding aid by its title, date and number.
#[derive(Default)]
pub(super) struct Twins(HashMap<(u64, u64, u64), Restriction>);

fn marks(own: &Traits) -> (u64, u64, u64) {
    (own.title, own.file, if own.file == 0 { own.facts } else { 0 })
}

impl Twins {
    pub fn load(
        tx: &mut Tx,
        package: &Package,
        (fonds, files): (&RecordId, &[&String]),
        loader: &mut Loader,
    ) -> Result<Self> {
        let mut ids = former::having_files(tx, files)?;
        if package.is_finding_aid() {
            let inside = records::table
                .filter(records::fonds_id.eq(fonds))
                .filter(records::level.ne(Level::Fonds));
            let closed = crate::services::catalogue::effective::access()
                .eq(Access::Hidden)
                .nullable()
                .or(records::staff_mode.eq(Mode::Conditional));
            ids.extend(inside.filter(closed).select(records::id).load::<RecordId>(tx.conn)?);
        }
        let mut rows = former::by_ids(tx, &ids)?;
        rows.retain(|it| {
            let standing = &it.standing;
            !standing.dropped
                && standing.access != Access::Open
                && standing.package_id.as_ref() != Some(&package.id)
        });
        let mut twins = Self::default();
        for other in loader.complete(tx, rows)? {
            let above = access::lineage(tx, other.id())?;
            let above =
                above.iter().map(AccessRow::own_by_staff).fold(Restriction::NONE, Restriction::and);
            // An open paper may well lie in a conditional dossier too.
            let floor = if above.hides() { above } else { other.row.standing.own_by_staff() };
            let own = Traits::of(
                "",
                &other.delivered.title,
                &other.delivered.description,
                other.hashes.first(),
            );
            let known = twins.0.entry(marks(&own)).or_insert(floor);
            *known = known.and(floor);
        }
        Ok(twins)
    }

    pub fn floor(&self, new: &Described, file: Option<&String>) -> Restriction {
        let found = || self.0.get(&marks(&Traits::of("", &new.title, &new.description, file)));
        (!self.0.is_empty()).then(found).flatten().copied().unwrap_or(Restriction::NONE)
    }
}

/// What a source now says against a record, and did not say before.
pub(super) fn tightened(new: &Described, former: Option<&Former>) -> Restriction {
    let was_withheld = former.is_some_and(|it| it.delivered.description.get(WITHHELD).is_some());
    Restriction {
        mode: new.mode.filter(|_| new.mode > former.and_then(|it| it.row.standing.described_mode)),
        withheld: new.is_withheld() && !was_withheld,
    }
}
