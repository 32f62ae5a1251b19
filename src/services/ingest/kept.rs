//! Art. 28: a package's own metadata is kept as it came. All of its files but the documents', which
//! are stored by themselves, go into one ZIP.

use std::collections::HashSet;
use std::path::Path;

use diesel::prelude::*;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Stop;
use crate::formats::hashing;
use crate::formats::package::{Container, Form, Package, file_name, has_extension};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::kept_metadata;
use crate::infra::error::{During, Result};
use crate::infra::storage::Key;

const WRITE: &str = "keep a package's metadata";

/// Returns the ZIP's hash. A spreadsheet is no package, and is not kept.
pub(super) fn store(
    archive: &Archive,
    (container, form): (&Container, &Form),
    package: &Package,
    scratch: &Path,
) -> Result<Option<String>, Stop> {
    let files: HashSet<&str> =
        package.documents.iter().flat_map(|it| &it.files).map(|it| it.path.as_str()).collect();
    let is_metadata = |path: &&str| {
        let lies_with_content =
            path.split('/').any(|part| ["data", "content", "komponenty"].contains(&part));
        !files.contains(path) && (!lies_with_content || has_extension(path, &["sig", "txt", "xml"]))
    };
    let paths: Vec<&str> = match form {
        Form::Mets(_) | Form::Bag(_) => container.paths().filter(is_metadata).collect(),
        Form::FindingAid(path) => vec![file_name(path)],
        Form::Sheet(_) | Form::Archive(_) => return Ok(None),
    };
    let path = tempfile::NamedTempFile::new_in(scratch).during(WRITE)?.into_temp_path();
    let mut zip =
        ZipWriter::new(std::io::BufWriter::new(std::fs::File::create(&path).during(WRITE)?));
    // With one time for all, the same metadata is the same file.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    for name in paths {
        zip.start_file(name, options.large_file(!has_extension(name, &["xml", "xsd", "txt"])))
            .during(WRITE)?;
        container.copy(name, None, &mut zip)?;
    }
    std::io::Write::flush(&mut zip.finish().during(WRITE)?).during(WRITE)?;
    let hash = hex::encode(hashing::hash_file(&path).map_err(crate::infra::error::Error::from)?.0);
    archive.storage.take_file(&Key::kept(&hash), &path)?;
    Ok(Some(hash))
}

pub(super) fn note(tx: &mut Tx, package: &str, hash: &str) -> Result<()> {
    if kept_metadata::table.find((package, hash)).count().get_result::<i64>(tx.conn)? == 0 {
        let row = (
            kept_metadata::package_id.eq(package),
            kept_metadata::sha256.eq(hash),
            kept_metadata::kept_at.eq(tx.now),
        );
        diesel::insert_into(kept_metadata::table).values(row).execute(tx.conn)?;
    }
    Ok(())
}

/// Of each version that came, oldest first.
pub(super) fn of_package(tx: &mut Tx, package: &str) -> Result<Vec<Key>> {
    let rows = kept_metadata::table.filter(kept_metadata::package_id.eq(package));
    let hashes: Vec<String> = rows
        .order((kept_metadata::kept_at, kept_metadata::sha256))
        .select(kept_metadata::sha256)
        .load(tx.conn)?;
    Ok(hashes.iter().map(|it| Key::kept(it)).collect())
}
