//! What the archive knows of a spreadsheet as a whole, before its dossiers are looked at one by one.

use std::collections::{HashMap, HashSet};

use diesel::prelude::*;

use super::former::{self, Row};
use super::traits::Traits;
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::tree::title_key;
use crate::formats::package::Package;
use crate::formats::package::outline::OTHER_SOURCES;
use crate::formats::package::sheet::is_period;
use crate::infra::db::schema::{packages, placements, records};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;

/// A title with this many words is seldom another dossier's by chance.
const TELLING_WORDS: usize = 6;

#[derive(Default)]
pub(crate) struct List {
    /// The ids of its packages.
    packages: HashSet<String>,
    /// How many of them the archive holds.
    known: usize,
    /// By title, the dossiers that came with those, or in a file of the same name, and that it lacks.
    absent: HashMap<String, Vec<Row>>,
    /// It has most of the dossiers of its earlier version, so it is a corrected one.
    is_whole: bool,
}

/// An earlier dossier under another code.
pub(super) enum Forerunner {
    /// With its package.
    Same(String),
    Doubtful(Box<Row>),
}

/// Whether a fonds's code came from a list that named no fonds, or from the years after a name.
fn is_makeshift(tx: &mut Tx, fonds: &RecordId) -> Result<bool> {
    let code: String = records::table.find(fonds).select(records::code).first(tx.conn)?;
    Ok(code == OTHER_SOURCES || is_period(&code))
}

impl List {
    /// `ids` is asked for only if the archive holds anything.
    pub fn survey(
        tx: &mut Tx,
        source: &str,
        ids: impl FnOnce() -> HashSet<String>,
    ) -> Result<Self> {
        if !diesel::select(diesel::dsl::exists(packages::table.select(packages::id)))
            .get_result(tx.conn)?
        {
            return Ok(Self::default());
        }
        let (mut list, mut sources) =
            (Self { packages: ids(), ..Self::default() }, HashSet::from([source.to_owned()]));
        for some in list.packages.iter().collect::<Vec<_>>().chunks(IDS_PER_QUERY) {
            let known: Vec<String> = packages::table
                .filter(packages::id.eq_any(some))
                .select(packages::source)
                .load(tx.conn)?;
            list.known += known.len();
            sources.extend(known);
        }
        let mut absent: Vec<String> = Vec::new();
        for some in sources.iter().collect::<Vec<_>>().chunks(IDS_PER_QUERY) {
            absent.extend(
                packages::table
                    .filter(packages::source.eq_any(some))
                    .select(packages::id)
                    .load::<String>(tx.conn)?,
            );
        }
        absent.retain(|id| id.starts_with("urn:") && !list.packages.contains(id));
        let mut count = 0;
        for some in absent.chunks(IDS_PER_QUERY) {
            let own = records::table
                .filter(records::package_id.eq_any(some))
                .filter(records::dropped.eq(false));
            for row in own
                .filter(records::kind.eq(Level::Dossier))
                .select(Row::as_select())
                .load(tx.conn)?
            {
                list.absent.entry(title_key(&row.delivered()?.title)).or_default().push(row);
                count += 1;
            }
        }
        list.is_whole = count <= list.known;
        Ok(list)
    }

    /// Whether it corrects anything, so that records may pass between its dossiers.
    pub fn corrects(&self) -> bool {
        self.known > 0
    }

    /// For a dossier whose package is new. `bearers` have its codes, and `files` are its main files.
    pub(super) fn forerunner(
        &self,
        tx: &mut Tx,
        package: &Package,
        fonds: &RecordId,
        (bearers, files): (&[Row], &[&String]),
    ) -> Result<Option<Forerunner>> {
        let Some(new) = package.dossiers.first().filter(|_| package.is_from_list()) else {
            return Ok(None);
        };
        let (title, same) = (title_key(&new.title), |row: &Row| {
            row.standing.package_id.clone().map(Forerunner::Same)
        });
        let may_be = |tx: &mut Tx, row: &Row| -> Result<bool> {
            let is_free = row
                .standing
                .package_id
                .as_ref()
                .is_some_and(|it| it.starts_with("urn:") && !self.packages.contains(it));
            Ok(is_free
                && !row.standing.dropped
                && row.standing.level == Level::Dossier
                && (title_key(&row.title) == title || title_key(&row.delivered()?.title) == title)
                && (row.standing.fonds_id == *fonds || is_makeshift(tx, &row.standing.fonds_id)?))
        };
        // Staff gave it this code first, or the list now names its fonds.
        for row in bearers.iter().filter(|it| it.code.to_uppercase() == new.code.to_uppercase()) {
            let is_placed =
                placements::table.find(&row.standing.id).count().get_result::<i64>(tx.conn)? > 0;
            if (is_placed || row.standing.fonds_id != *fonds) && may_be(tx, row)? {
                return Ok(same(row));
            }
        }
        let sharing = former::having_files(tx, files)?;
        let sharing = former::by_ids(tx, &sharing)?;
        let mut shared: HashMap<RecordId, i64> = HashMap::new();
        for parent in sharing
            .into_iter()
            .filter(|it| !it.standing.dropped)
            .filter_map(|it| it.standing.parent_id)
        {
            *shared.entry(parent).or_default() += 1;
        }
        for row in former::by_ids(tx, &shared.keys().cloned().collect::<Vec<_>>())? {
            let inside = records::table
                .filter(records::parent_id.eq(&row.standing.id))
                .filter(records::dropped.eq(false));
            let digitised: i64 =
                inside.filter(records::digitised.eq(true)).count().get_result(tx.conn)?;
            if shared.get(&row.standing.id) == Some(&digitised) && may_be(tx, &row)? {
                return Ok(same(&row));
            }
        }
        let (own, mut alike) =
            (Traits::of(&new.code, &new.title, &new.description, None), Vec::new());
        for row in self.absent.get(&title).filter(|rows| rows.len() <= 50).into_iter().flatten() {
            let (old, shelf) = (row.delivered()?, new.description.get("paperFileCode"));
            let is_elsewhere = row.standing.fonds_id != *fonds;
            let fits = match is_elsewhere {
                true => shelf.is_some() && old.description.get("paperFileCode") == shelf,
                false => Traits::of("", "", &old.description, None).facts == own.facts,
            };
            alike.extend((fits && may_be(tx, row)?).then_some((row, is_elsewhere)));
        }
        Ok(match alike[..] {
            [(row, is_elsewhere)] if self.is_whole || is_elsewhere => same(row),
            [(row, _)] if own.facts != 0 || own.words.len() >= TELLING_WORDS => {
                Some(Forerunner::Doubtful(row.clone().into()))
            }
            _ => None,
        })
    }
}
