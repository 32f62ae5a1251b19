//! Fits a package's id and codes to what the archive holds, where its source cannot know better.

use std::collections::{HashMap, HashSet};

use diesel::prelude::*;

use super::former;
use super::traits::Traits;
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::vietnamese::{self, differ_in_accents};
use crate::formats::package::outline::{OTHER_SOURCES, finding_aid_id};
use crate::formats::package::sheet::dossier_id;
use crate::formats::package::{Finding, Package, code_of_name};
use crate::infra::db::Tx;
use crate::infra::db::schema::{finding_aids, records};
use crate::infra::error::Result;
use crate::services::catalogue::{corrections, redirects};

/// Whether a list gave only its fonds's name, of which the code was made.
pub(crate) fn made_code(package: &Package) -> Option<(&str, &str)> {
    let name = package.fonds.name.as_deref().filter(|_| package.is_from_list())?;
    (package.fonds.code == code_of_name(name)).then_some((&package.fonds.code, name))
}

/// The name that the fonds of this code came with.
pub(crate) fn name_of_fonds(tx: &mut Tx, code: &str) -> Result<Option<String>> {
    let id = RecordId::of_code(code);
    let is_held = records::table.find(&id).count().get_result::<i64>(tx.conn)? > 0;
    is_held.then(|| corrections::delivered(tx, &id).map(|it| it.title)).transpose()
}

/// `Xã Tân Thành` and `Xã Tân Thạnh` give one code. The second to come gets another.
pub(crate) fn part_fonds(package: &mut Package, first_name: &str) -> Option<Finding> {
    let name = package.fonds.name.clone().filter(|it| differ_in_accents(it, first_name))?;
    let accents: Vec<u64> = vietnamese::words(&name).map(|it| it.accents).collect();
    let mark: String =
        RecordId::of_code(&format!("{accents:?}")).0.to_uppercase().chars().take(4).collect();
    let (old, new) = (package.fonds.code.clone(), format!("{}-{mark}", package.fonds.code));
    package.recode(&format!("{old}."), &format!("{new}."));
    package.id = dossier_id(&new, &package.dossiers.first()?.code);
    package.fonds.code.clone_from(&new);
    Some(Finding::new("fonds_parted", name).with("code", new))
}

/// A list of one dossier's documents names that dossier by its number, and often no fonds. It belongs
/// to the dossier of that number if the archive has just one.
pub(crate) fn find_dossier(
    tx: &mut Tx,
    package: &mut Package,
) -> Result<Result<Option<Finding>, Finding>> {
    let Some(dossier) = package
        .dossiers
        .first()
        .filter(|it| package.fonds.code == OTHER_SOURCES && it.title == it.code)
    else {
        return Ok(Ok(None));
    };
    let Some(number) = dossier.number_above_table().filter(|it| dossier.code.ends_with(it)) else {
        return Ok(Ok(None));
    };
    let (code, end) = (dossier.code.clone(), format!(".{number}"));
    let dossiers =
        records::table.filter(records::level.eq(Level::Dossier)).filter(records::dropped.eq(false));
    let found = dossiers.filter(records::code.like(format!("%{}", end.replace(['%', '\\'], "_"))));
    let mut found: Vec<(String, RecordId, Option<String>)> =
        found.select((records::code, records::fonds_id, records::package_id)).load(tx.conn)?;
    let mut fitting = Vec::new();
    for (other, fonds, id) in found.drain(..).take(100) {
        let fonds: String = records::table.find(fonds).select(records::code).first(tx.conn)?;
        fitting
            .extend(id.filter(|_| other == format!("{fonds}{end}")).map(|id| (other, fonds, id)));
    }
    Ok(match &fitting[..] {
        _ if fitting.iter().all(|(other, ..)| *other == code)
            || fitting.iter().any(|(other, ..)| *other == code) =>
        {
            Ok(None)
        }
        [(other, fonds, id)] => {
            package.recode(&code, other);
            package.dossiers.iter_mut().for_each(|it| it.title.clone_from(other));
            (package.id, package.fonds.code, package.fonds.name) =
                (id.clone(), fonds.clone(), None);
            Ok(Some(Finding::new("dossier_found", other)))
        }
        _ => Err(Finding::new("dossier_unsure", code)),
    })
}

/// Whether more than half of the documents of an earlier finding aid are in this one. Where both have
/// names, and these differ, the documents must have their codes too, or else three quarters be there.
fn continues(tx: &mut Tx, package: &Package, earlier: &str, by_code: bool) -> Result<bool> {
    let documents = package.documents.iter().map(|it| &it.described);
    let new: Vec<Traits> =
        documents.map(|it| Traits::of(&it.code, &it.title, &it.description, None)).collect();
    let codes: HashMap<&String, &Traits> = new.iter().map(|it| (&it.code, it)).collect();
    let described: HashSet<(u64, u64)> =
        new.iter().flat_map(|it| [(it.title, it.facts), (it.title, 0)]).collect();
    let (mut count, mut shared, mut repeated) = (0, 0, HashSet::new());
    for row in former::of_package(tx, earlier)?
        .iter()
        .filter(|it| it.standing.level == Level::Document && !it.standing.dropped)
    {
        let delivered = row.delivered()?;
        let old = Traits::of(&row.code, &delivered.title, &delivered.description, None);
        let is_there = match (by_code, codes.get(&old.code)) {
            (true, same) => {
                same.is_some_and(|new| (new.title, new.facts) == (old.title, old.facts))
            }
            (false, same) => {
                described.contains(&(old.title, old.facts))
                    || same.is_some_and(|new| {
                        new.extends(&old) || (new.title == old.title && new.has_own_code)
                    })
            }
        };
        (count, shared) = (count + 1, shared + usize::from(is_there));
        repeated.extend(Some((old.title, old.facts)).filter(|it| described.contains(it)));
    }
    Ok(2 * shared > count || (repeated.len() > 1 && 4 * repeated.len() > 3 * count))
}

/// Tells a corrected finding aid from another volume of its fonds, and keeps that one's codes apart.
pub(crate) fn find_finding_aid(
    tx: &mut Tx,
    package: &mut Package,
    takes_over: bool,
) -> Result<Option<Finding>> {
    let (fonds, name) = (package.fonds.code.clone(), package.finding_aid_name().map(str::to_owned));
    let id = redirects::merged(tx, RecordId::of_code(&fonds))?;
    let own =
        finding_aids::table.filter(finding_aids::fonds_id.eq(id)).order(finding_aids::package_id);
    let held: Vec<(String, Option<String>)> =
        own.select((finding_aids::package_id, finding_aids::name)).load(tx.conn)?;
    let codes: HashSet<String> = package.records().map(|it| it.code.to_uppercase()).collect();
    let bearers = former::bearers(tx, package)?
        .into_iter()
        .filter(|it| !it.standing.dropped && codes.contains(&it.code.to_uppercase()));
    let sharing: HashSet<String> = bearers.filter_map(|it| it.standing.package_id).collect();

    let mut same =
        held.iter().find(|(_, other)| name.is_some() && *other == name).map(|(id, _)| id.clone());
    for (id, other) in &held {
        let are_named = name.is_some() && other.is_some();
        if same.is_none() && continues(tx, package, id, are_named)? {
            same = Some(id.clone());
        }
    }
    if let ([(only, None)], true) =
        (&held[..], takes_over && (name.is_none() || !sharing.is_empty()))
    {
        same.get_or_insert_with(|| only.clone());
    }
    let numbered = (2..).map(|count| finding_aid_id(&fonds, Some(&format!("{count}"))));
    let free = [package.id.clone()]
        .into_iter()
        .chain(numbered)
        .find(|id| held.iter().all(|(other, _)| other != id));
    package.id = same.or(free).unwrap_or_default();
    if !held.iter().any(|(id, _)| *id != package.id && sharing.contains(id)) {
        return Ok(None);
    }
    let start = format!(
        "{fonds}.{}",
        code_of_name(name.as_deref().or(package.finding_aid_name()).unwrap_or("1"))
    );
    package.recode(&fonds, &start);
    Ok(Some(Finding::new("codes_parted", fonds).with("code", start)))
}

/// After the finding aid is written.
pub(crate) fn name_finding_aid(tx: &mut Tx, package: &Package, name: Option<&str>) -> Result<()> {
    diesel::update(finding_aids::table.find(&package.id))
        .set(finding_aids::name.eq(name))
        .execute(tx.conn)?;
    Ok(())
}

/// Finding aids of two repositories or creators may give unlike fonds one code. The later fonds gets
/// a code of its own; where only the names differ, staff are told.
pub(crate) fn part_finding_aid(tx: &mut Tx, package: &mut Package) -> Result<Option<Finding>> {
    let (id, own) =
        (RecordId::of_code(&package.fonds.code), package.finding_aid_name().map(str::to_owned));
    let held =
        finding_aids::table.filter(finding_aids::fonds_id.eq(&id)).select(finding_aids::name);
    let held: Vec<Option<String>> = held.load(tx.conn)?;
    let Some((name, new)) = package.fonds.name.clone().zip(package.fonds.description.as_ref())
    else {
        return Ok(None);
    };
    if held.is_empty() || held.contains(&own) {
        return Ok(None);
    }
    let first = corrections::delivered(tx, &id)?;
    if Traits::of("", &name, new, None).resembles(&Traits::of(
        "",
        &first.title,
        &first.description,
        None,
    )) {
        return Ok(None);
    }
    let differs = |field: &&str| {
        first.description.get(field).is_some()
            && new
                .get(field)
                .is_some_and(|it| first.description.all(field).iter().all(|other| other != it))
    };
    if !["repository", "organName"].iter().any(differs) {
        return Ok(Some(
            Finding::new("fonds_joined", &package.fonds.code).with("text", first.title),
        ));
    }
    let mark: String = RecordId::of_code(&name).0.to_uppercase().chars().take(4).collect();
    let (old, code) = (package.fonds.code.clone(), format!("{}-{mark}", package.fonds.code));
    package.recode(&old, &code);
    (package.id, package.fonds.code) = (finding_aid_id(&code, own.as_deref()), code.clone());
    Ok(Some(Finding::new("fonds_parted", name).with("code", code)))
}
