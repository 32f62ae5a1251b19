//! The job that checks a delivered file (art. 22.3d, 24.2): viruses, signatures, the package and its
//! documents. It gives the verdict that `validate` gave the office.

use std::collections::HashMap;
use std::path::Path;

use diesel::prelude::*;

use super::accession::Accession;
use super::{Novelty, Transfer, Upload, UploadState};
use crate::domain::access::Mode;
use crate::domain::ids::{RecordId, UploadId};
use crate::formats::hashing;
use crate::formats::package::conformance::{Breach, Severity};
use crate::formats::package::{Document, Finding, Package};
use crate::infra::antivirus::{self, ScanResult};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, records, transfer_documents, transfer_files};
use crate::infra::error::{During, Result};
use crate::services::catalogue::{codes, is_visible};
use crate::services::ingest::Options;
use crate::services::ingest::validation::{Checked, Validator};

/// Of a package, and of a document.
const MOST_BREACHES: usize = 100;

/// A package that can be appraised.
struct Sound {
    checked: Checked,
    package: Package,
    /// Its folder in the delivered file.
    folder: String,
    held: HashMap<String, RecordId>,
}

type Outcome<T> = Result<Result<T, Vec<Breach>>>;

fn refusal(finding: Finding) -> Breach {
    Breach { rule: "22".into(), severity: Severity::Error, finding }
}

fn main_hash<'c>(checked: &'c Checked, document: &Document) -> &'c str {
    let main = document
        .files
        .first()
        .and_then(|file| checked.files.iter().find(|it| it.path == file.path));
    main.map_or("", |it| &it.sha256)
}

fn examine_package(accession: &Accession, path: &Path, scratch: &Path) -> Outcome<Sound> {
    let (Accession { archive, transfer, name, .. }, refuse) =
        (accession, |finding| Ok(Err(vec![refusal(finding)])));
    let validator = Validator { keeps_packages: true, ..Validator::of(archive, scratch)? };
    let Ok([mut checked]) =
        <[Checked; 1]>::try_from(validator.check(&[path.to_owned()], &|| {})?.packages)
    else {
        return refuse(Finding::new("transfer_no_sip", name));
    };
    let mut package = match checked.package.take() {
        Some(package) if checked.is_circular => package,
        None if checked.files.is_empty() => return Ok(Err(checked.breaches)),
        _ => return refuse(Finding::new("transfer_no_sip", name)),
    };
    if let Err(finding) = accession.adapt(&mut package) {
        return refuse(finding);
    }
    if let Some(other) =
        checked.agreement.as_ref().filter(|it| !it.eq_ignore_ascii_case(&transfer.code))
    {
        return refuse(Finding::new("transfer_other", name).with("code", other));
    }
    let held = match accession.held(path, None)? {
        Ok(held) => held.into_iter().collect(),
        Err(finding) => return refuse(finding),
    };
    let errors = accession.import(path, None, Options::default())?;
    if !errors.is_empty() {
        return Ok(Err(errors.into_iter().map(refusal).collect()));
    }
    let folder = checked
        .root
        .strip_prefix(&checked.path)
        .unwrap_or_default()
        .trim_start_matches('/')
        .to_owned();
    Ok(Ok(Sound { checked, package, folder, held }))
}

fn examine_paper(archive: &Archive, name: &str, path: &Path) -> Outcome<()> {
    Ok(
        match antivirus::scan(
            &archive.config,
            std::fs::File::open(path).during("read a scratch file")?,
        )? {
            ScanResult::Clean => Ok(()),
            ScanResult::Infected(virus) => {
                Err(vec![refusal(Finding::new("infected", name).with("name", virus))])
            }
            ScanResult::TooLarge => Err(vec![refusal(Finding::new("unscanned", name))]),
        },
    )
}

fn as_json<'b>(breaches: impl Iterator<Item = &'b Breach>) -> Result<String> {
    Ok(serde_json::to_string(&breaches.take(MOST_BREACHES).collect::<Vec<_>>())?)
}

fn enter(
    tx: &mut Tx,
    upload: &Upload,
    Sound { checked, package, folder, held }: &Sound,
) -> Result<()> {
    for document in &package.documents {
        let (own, sha256) = (&document.described, main_hash(checked, document));
        let is_own = |path: &String| document.files.iter().any(|it| it.path == *path);
        let breaches = || checked.breaches.iter().filter(|it| is_own(&it.finding.place.name));
        let signatures = checked
            .signatures
            .iter()
            .filter(|(path, _)| is_own(path))
            .filter_map(|(_, it)| it.examined.as_ref().ok());
        let mut signers: Vec<&str> = signatures
            .filter(|it| it.is_intact && it.is_valid && !it.is_timestamp)
            .map(|it| it.signer.as_str())
            .collect();
        signers.dedup();
        let pages: usize =
            checked.files.iter().filter(|it| is_own(&it.path)).map(|it| it.pages).sum();
        let (record, mut stated) =
            (held.get(&own.code), [own].into_iter().chain(package.above(document.dossier)));
        let same = files::table
            .inner_join(records::table)
            .filter(files::sha256.eq(sha256).and(files::position.eq(0)));
        let twin: Option<RecordId> = same
            .filter(is_visible())
            .order(records::id)
            .select(records::id)
            .first(tx.conn)
            .optional()?;
        let row = (
            (
                transfer_documents::transfer_id.eq(upload.transfer_id),
                transfer_documents::file_id.eq(upload.id),
            ),
            (
                transfer_documents::code.eq(&own.code),
                transfer_documents::title.eq(&own.title),
                transfer_documents::sha256.eq(sha256),
            ),
            transfer_documents::path.eq(document
                .files
                .first()
                .map(|it| format!("{folder}{}", it.path))
                .unwrap_or_default()),
            transfer_documents::pages.eq(i32::try_from(pages).unwrap_or(i32::MAX)),
            transfer_documents::retention
                .eq(stated.find_map(|it| it.description.get("maintenance")).unwrap_or_default()),
            transfer_documents::conditional.eq(package.mode_of(document) != Some(Mode::Open)
                || package.tops().any(|it| it.mode.is_none())),
            (
                transfer_documents::signers.eq(signers.join("; ")),
                transfer_documents::breaches.eq(as_json(breaches())?),
            ),
            transfer_documents::has_errors.eq(breaches().any(|it| it.severity == Severity::Error)),
            transfer_documents::standing.eq(if record.is_some() {
                Novelty::Held
            } else {
                Novelty::New
            }),
            (
                transfer_documents::twin_id.eq(twin.filter(|_| record.is_none())),
                transfer_documents::record_id.eq(record),
            ),
            (
                transfer_documents::passed.eq(record.map(|_| true)),
                transfer_documents::reason.eq(""),
            ),
        );
        diesel::insert_into(transfer_documents::table).values(row).execute(tx.conn)?;
    }
    let Some(top) = package.tops().next() else { return Ok(()) };
    let is_of_document = |it: &&Breach| {
        package
            .documents
            .iter()
            .flat_map(|it| &it.files)
            .any(|file| file.path == it.finding.place.name)
    };
    let record = (!held.is_empty()).then(|| codes::id_of(tx, &top.code)).transpose()?;
    let row = (
        (
            transfer_files::code.eq(&top.code),
            transfer_files::title.eq(&top.title),
            transfer_files::record_id.eq(record),
        ),
        transfer_files::units.eq(i32::try_from(package.tops().count()).unwrap_or(i32::MAX)),
        transfer_files::breaches
            .eq(as_json(checked.breaches.iter().filter(|it| !is_of_document(it)))?),
    );
    Ok(diesel::update(transfer_files::table.find(upload.id)).set(row).execute(tx.conn).map(drop)?)
}

/// Art. 24.1: the code of a document or a dossier that the transfer already has.
fn repeated_code(tx: &mut Tx, upload: &Upload, package: &Package) -> Result<Option<String>> {
    let others = transfer_files::table.filter(
        transfer_files::transfer_id
            .eq(upload.transfer_id)
            .and(transfer_files::state.eq(UploadState::Accepted)),
    );
    let documents =
        transfer_documents::table.filter(transfer_documents::transfer_id.eq(upload.transfer_id));
    for code in package.tops().map(|it| &it.code) {
        let dossiers: i64 =
            others.filter(transfer_files::code.eq(code)).count().get_result(tx.conn)?;
        if dossiers > 0
            || (package.dossiers.is_empty()
                && documents
                    .filter(transfer_documents::code.eq(code))
                    .count()
                    .get_result::<i64>(tx.conn)?
                    > 0)
        {
            return Ok(Some(code.clone()));
        }
    }
    Ok(None)
}

fn check(archive: &Archive, upload: &Upload) -> Result<()> {
    let (transfer, office, pieces) = archive.db.read(|tx| {
        let transfer = Transfer::get(tx, upload.transfer_id)?;
        Ok((transfer.clone(), transfer.office(tx)?, upload.pieces(tx)?))
    })?;
    let (scratch, folder) = (archive.scratch()?, archive.scratch()?);
    let (name, path) = (upload.name.as_str(), folder.path().join(&upload.name));
    upload.fetch(archive, &path)?;
    let sha256 = hex::encode(hashing::hash_file(&path)?.0);
    let outcome = match upload.is_package {
        _ if !["", &sha256].contains(&upload.sha256.as_str()) => Err(vec![refusal(
            Finding::new("checksum", name).with("found", &sha256).with("stated", &upload.sha256),
        )]),
        true => examine_package(
            &Accession { archive, transfer: &transfer, office: &office, name },
            &path,
            scratch.path(),
        )?
        .map(Some),
        false => examine_paper(archive, name, &path)?.map(|()| None),
    };
    let whole = (outcome.is_ok() && pieces.len() > 1)
        .then(|| Upload::store(archive, &upload.token, &path))
        .transpose()?;
    archive.db.write(|tx| {
        let row = transfer_files::table.find(upload.id);
        if Upload::get(tx, upload.id)?.state != UploadState::Checking {
            return Ok(());
        }
        let repeated = outcome
            .iter()
            .flatten()
            .map(|it| repeated_code(tx, upload, &it.package))
            .next()
            .transpose()?
            .flatten();
        match repeated.map_or(outcome, |code| {
            Err(vec![refusal(Finding::new("transfer_twice", name).with("code", code))])
        }) {
            Ok(sound) => {
                diesel::update(row)
                    .set((
                        transfer_files::state.eq(UploadState::Accepted),
                        transfer_files::sha256.eq(&sha256),
                    ))
                    .execute(tx.conn)?;
                sound.iter().try_for_each(|it| enter(tx, upload, it))?;
                whole.iter().try_for_each(|key| {
                    upload.drop_pieces(tx).and_then(|()| upload.add_piece(tx, 0, key))
                })?;
            }
            Err(breaches) => {
                let refused = (
                    transfer_files::state.eq(UploadState::Refused),
                    transfer_files::breaches.eq(as_json(breaches.iter())?),
                );
                diesel::update(row).set(refused).execute(tx.conn)?;
                upload.drop_pieces(tx)?;
            }
        }
        transfer.touch(tx)
    })
}

/// Also deletes what is no longer needed of a file.
pub fn work_on(archive: &Archive, id: UploadId) -> Result<()> {
    let upload = archive.db.read(|tx| Upload::get(tx, id))?;
    match upload.state {
        UploadState::Uploading => Ok(()),
        UploadState::Checking => check(archive, &upload),
        _ => upload.tidy(archive),
    }
}
