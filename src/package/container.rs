//! The files of a package, whether it is a folder or a ZIP. Nothing is ever unpacked under a name
//! that the package chose, and nothing outside it is ever opened.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;
use zip::ZipArchive;

use super::{Finding, file_name};

pub const ROOT_METS: &str = "METS.xml";
const MAX_ENTRIES: usize = 200_000;
const MAX_FILE_BYTES: u64 = 64 << 30;
const MAX_XML_BYTES: u64 = 64 << 20;
/// Deflate reaches about 1000 to 1 only on a run of one byte; a blank scan stays far below the size.
const SUSPECT_RATIO: u64 = 500;
const SUSPECT_BYTES: u64 = 1 << 30;

enum Place {
    Disk(PathBuf),
    Zip(usize),
}

pub struct Container {
    zip: Option<ZipArchive<BufReader<File>>>,
    /// By path from the package's root, with slashes and composed letters.
    entries: BTreeMap<String, Place>,
    by_lower_case: HashMap<String, String>,
}

pub fn is_package_folder(path: &Path) -> bool {
    path.read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .any(|entry| entry.file_name().eq_ignore_ascii_case(ROOT_METS))
}

fn normalise(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.last().is_none_or(|last| *last == "..") {
            parts.push(part);
        } else {
            parts.pop();
        }
    }
    parts.join("/").nfc().collect()
}

/// What file managers leave in folders.
fn is_litter(path: &str) -> bool {
    let name = file_name(path).to_lowercase();
    path.split('/').any(|part| part == "__MACOSX")
        || name.starts_with("._")
        || matches!(name.as_str(), ".ds_store" | "thumbs.db" | "desktop.ini")
}

impl Container {
    pub fn open(path: &Path) -> Result<Self, Finding> {
        let fault = |cause: String| {
            Finding::new(path.file_name().unwrap_or(path.as_os_str()).display(), cause)
        };
        let (zip, listed) = if path.is_dir() {
            (None, list_folder(path).map_err(fault)?)
        } else {
            let file = File::open(path)
                .map_err(|cause| fault(format!("it cannot be opened ({cause})")))?;
            let zip = ZipArchive::new(BufReader::new(file));
            let mut zip = zip.map_err(|cause| {
                fault(format!("it is not a ZIP file, or it is cut short ({cause})"))
            })?;
            let listed = list_zip(&mut zip).map_err(fault)?;
            (Some(zip), listed)
        };
        if listed.len() > MAX_ENTRIES {
            return Err(fault(format!("it holds more than {MAX_ENTRIES} files")));
        }
        let listed: Vec<_> = listed.into_iter().filter(|(name, _)| !is_litter(name)).collect();
        let root = find_root(listed.iter().map(|(name, _)| name.as_str())).map_err(fault)?;

        let mut entries = BTreeMap::new();
        for (name, place) in listed {
            if let Some(inner) = name.strip_prefix(&root)
                && entries.insert(inner.to_owned(), place).is_some()
            {
                return Err(Finding::new(inner, "the package holds two files of this name"));
            }
        }
        let by_lower_case =
            entries.keys().map(|name| (name.to_lowercase(), name.clone())).collect();
        Ok(Self { zip, entries, by_lower_case })
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// The file that a reference in the file `from` means. Producers encode references or do not,
    /// start them at that file or at the root, and are careless of letter case.
    pub fn resolve(&self, from: &str, href: &str) -> Option<String> {
        let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
        let href = href.trim().trim_start_matches("file:");
        let decoded = percent_decode_str(href).decode_utf8_lossy();
        let spaced = percent_decode_str(&href.replace('+', " ")).decode_utf8_lossy().into_owned();
        let spellings = [&*decoded, href, &spaced];
        let candidates = || {
            [folder, ""]
                .into_iter()
                .flat_map(|base| spellings.map(|tail| normalise(&format!("{base}/{tail}"))))
        };
        candidates().find(|path| self.entries.contains_key(path)).or_else(|| {
            candidates().find_map(|path| self.by_lower_case.get(&path.to_lowercase()).cloned())
        })
    }

    pub fn reader(&mut self, path: &str) -> Result<Box<dyn Read + '_>, Finding> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Finding::new(path, format!("it cannot be read ({cause})"))
        };
        let (size, reader): (u64, Box<dyn Read>) = match (self.entries.get(path), &mut self.zip) {
            (Some(Place::Disk(file)), _) => {
                let file = File::open(file).map_err(|cause| unreadable(&cause))?;
                (file.metadata().map_err(|cause| unreadable(&cause))?.len(), Box::new(file))
            }
            (Some(Place::Zip(index)), Some(zip)) => {
                let entry = zip.by_index(*index).map_err(|cause| unreadable(&cause))?;
                if entry.size() > SUSPECT_BYTES
                    && entry.size() / entry.compressed_size().max(1) > SUSPECT_RATIO
                {
                    return Err(Finding::new(
                        path,
                        format!("it unpacks to over 1 GiB and {SUSPECT_RATIO} times its size"),
                    ));
                }
                (entry.size(), Box::new(entry))
            }
            _ => return Err(Finding::new(path, "it is missing from the package")),
        };
        if size > MAX_FILE_BYTES {
            return Err(Finding::new(path, "it is larger than 64 GiB"));
        }
        // One byte more than is stated lets the ZIP reader reach the end and check its CRC.
        Ok(Box::new(reader.take(size + 1)))
    }

    pub fn read_xml(&mut self, path: &str) -> Result<Vec<u8>, Finding> {
        let mut bytes = Vec::new();
        let read = self.reader(path)?.take(MAX_XML_BYTES + 1).read_to_end(&mut bytes);
        if read.map_err(|cause| Finding::new(path, format!("it cannot be read ({cause})")))? as u64
            > MAX_XML_BYTES
        {
            return Err(Finding::new(path, "it is an XML file of more than 64 MiB"));
        }
        Ok(bytes)
    }
}

/// Symbolic links are left out, so a package cannot name a file of the server.
fn list_folder(root: &Path) -> Result<Vec<(String, Place)>, String> {
    let mut listed = Vec::new();
    for entry in walkdir::WalkDir::new(root).into_iter().take(4 * MAX_ENTRIES) {
        let entry = entry.map_err(|cause| format!("it cannot be listed ({cause})"))?;
        if let (true, Ok(inner)) = (entry.file_type().is_file(), entry.path().strip_prefix(root)) {
            listed
                .push((normalise(&inner.to_string_lossy()), Place::Disk(entry.path().to_owned())));
        }
    }
    Ok(listed)
}

fn list_zip(zip: &mut ZipArchive<BufReader<File>>) -> Result<Vec<(String, Place)>, String> {
    let mut listed = Vec::new();
    for index in 0..zip.len() {
        let entry = zip
            .by_index_raw(index)
            .map_err(|cause| format!("the ZIP file is damaged ({cause})"))?;
        if entry.encrypted() {
            return Err("the ZIP file is protected by a password".into());
        }
        // Many programs write UTF-8 names without setting the flag that says so.
        let name = match std::str::from_utf8(entry.name_raw()) {
            Ok(name) => name.to_owned(),
            Err(_) => entry
                .name()
                .map_err(|cause| format!("the ZIP file is damaged ({cause})"))?
                .into_owned(),
        };
        if !entry.is_dir() && !entry.is_symlink() && !name.ends_with('\\') {
            listed.push((normalise(&name), Place::Zip(index)));
        }
    }
    Ok(listed)
}

/// The folder of the topmost METS.xml, with its final slash.
fn find_root<'a>(paths: impl Iterator<Item = &'a str>) -> Result<String, String> {
    let mut roots: Vec<&str> = paths
        .filter(|path| file_name(path).eq_ignore_ascii_case(ROOT_METS))
        .filter_map(|path| path.strip_suffix(file_name(path)))
        .collect();
    roots.sort_by_key(|root| root.len());
    let top = roots.first().ok_or("it holds no METS.xml, so it is not an archival package")?;
    if roots.iter().any(|root| !root.starts_with(top)) {
        return Err("it holds several packages: unpack it and import the folder".into());
    }
    Ok((*top).to_owned())
}
