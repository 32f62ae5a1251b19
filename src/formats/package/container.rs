//! The files of a delivery, by the paths that it gives them. Nothing outside it is ever opened.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::io::{Read, Write};
use std::path::Path;

use percent_encoding::percent_decode_str;

use super::listing::{self, Listed, Source, normalise};
use super::{Checksum, Copied, Finding, bag, copy_checked, folder_of, has_extension, stem};

const MAX_XML_BYTES: u64 = 128 << 20;
const PICTURES: [&str; 8] = ["jpg", "jpeg", "tif", "tiff", "png", "jp2", "bmp", "webp"];

#[derive(Clone)]
struct Entry {
    source: Source,
    /// From the manifests of a BagIt bag.
    checksums: Vec<Checksum>,
    /// Of a file that is yet to be made from a folder of scans: their paths, in order.
    pages: Vec<String>,
}

#[derive(Default)]
pub struct Container {
    /// Of the file or folder that it came in.
    pub name: String,
    /// Where it lies in that, with a final slash.
    folder: String,
    entries: BTreeMap<String, Entry>,
    by_lower_case: OnceCell<HashMap<String, String>>,
}

fn name_of(path: &Path) -> String {
    let whole = path.file_name().is_none().then(|| path.canonicalize().ok()).flatten();
    let path = whole.as_deref().unwrap_or(path);
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl Container {
    /// A package's folder, a ZIP or a tar. A compressed tar is unpacked in `scratch`.
    pub fn open(path: &Path, scratch: &Path) -> Result<Self, Finding> {
        let name = name_of(path);
        let listed = match path.is_dir() {
            true => listing::folder(path, &name)?,
            false => listing::archive(path, &name, scratch)?,
        };
        let mut container = Self::of(name, listed)?;
        for (path, checksum) in bag::checksums(&container)? {
            let entry = container.entries.get_mut(&path);
            entry.ok_or_else(|| Finding::new("missing", &path))?.checksums.push(checksum);
        }
        Ok(container)
    }

    /// The folder that holds the scans of a spreadsheet.
    pub fn of_loose_files(folder: &Path) -> Result<Self, Finding> {
        let name = folder.display().to_string();
        let listed = listing::loose_folder(folder, &name)?;
        Self::of(name, listed)
    }

    pub fn of_one_file(path: &Path) -> Result<Self, Finding> {
        Self::of(name_of(path), vec![(name_of(path), Source::Disk(path.to_owned()))])
    }

    fn of(name: String, listed: Listed) -> Result<Self, Finding> {
        let mut entries = BTreeMap::new();
        for (path, source) in listed {
            if entries
                .insert(path.clone(), Entry { source, checksums: Vec::new(), pages: Vec::new() })
                .is_some()
            {
                return Err(Finding::new("same_name", path));
            }
        }
        Ok(Self { name, entries, ..Self::default() })
    }

    /// The folder that holds a file.
    pub fn around(&self, path: &str) -> Self {
        let root = folder_of(path);
        let inside = self
            .entries
            .range(root.to_owned()..)
            .map_while(|(path, entry)| Some((path.strip_prefix(root)?.to_owned(), entry.clone())));
        let folder = format!("{}{root}", self.folder);
        Self { name: self.name.clone(), folder, entries: inside.collect(), ..Self::default() }
    }

    /// Adds the files of another part of the same package.
    pub(crate) fn join(&mut self, part: Self) -> Result<(), Finding> {
        self.by_lower_case.take();
        for (path, entry) in part.entries {
            if self.entries.insert(path.clone(), entry).is_some() {
                return Err(Finding::new("same_name", path));
            }
        }
        Ok(())
    }

    /// Lets each folder of pictures be named as if it were a PDF of them.
    pub(crate) fn offer_folders(&mut self) {
        let mut folders: BTreeMap<String, Entry> = BTreeMap::new();
        for (path, entry) in self.entries.iter().filter(|(path, _)| has_extension(path, &PICTURES))
        {
            let Some(folder) = folder_of(path).strip_suffix('/') else { continue };
            folders
                .entry(format!("{folder}.pdf"))
                .or_insert_with(|| entry.clone())
                .pages
                .push(path.clone());
        }
        for (path, mut entry) in folders {
            entry.pages.sort_by_cached_key(|it| crate::domain::tree::natural_key(stem(it)));
            self.entries.entry(path).or_insert(entry);
        }
        self.by_lower_case.take();
    }

    /// A file in such a folder that is none of its pages.
    pub(crate) fn stray_in(&self, path: &str) -> Option<&str> {
        let (pages, folder) = (self.pages_of(path), folder_of(self.pages_of(path).first()?));
        let inside =
            self.entries.range(folder.to_owned()..).take_while(|it| it.0.starts_with(folder));
        let mut real = inside.filter(|it| it.1.pages.is_empty()).map(|it| it.0);
        real.find(|it| !pages.contains(it)).map(String::as_str)
    }

    /// Empty for a real file.
    pub(crate) fn pages_of(&self, path: &str) -> &[String] {
        self.entries.get(path).map_or(&[], |it| &it.pages)
    }

    /// Its path in the file or folder that it came in, with a final slash.
    pub(crate) fn folder(&self) -> &str {
        &self.folder
    }

    /// Of the file or folder that it came in, without an archive's ending.
    pub(crate) fn bare_name(&self) -> &str {
        let name = if super::is_archive(&self.name) { stem(&self.name) } else { &self.name };
        name.strip_suffix(".tar").unwrap_or(name)
    }

    /// Of the folder that it is. `None` for an archive without one.
    pub(crate) fn root_name(&self) -> Option<&str> {
        match self.folder.strip_suffix('/') {
            Some(folder) => Some(super::file_name(folder)),
            None => (!super::is_archive(&self.name)).then_some(&self.name),
        }
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn is_bagged(&self, path: &str) -> bool {
        self.entries.get(path).is_some_and(|entry| !entry.checksums.is_empty())
    }

    fn by_lower_case(&self) -> &HashMap<String, String> {
        let all = || self.paths().map(|path| (path.to_lowercase(), path.to_owned())).collect();
        self.by_lower_case.get_or_init(all)
    }

    /// The file that a reference in the file `from` means. Producers encode references or do not,
    /// start them at that file or at the root, and are careless of letter case.
    pub fn resolve(&self, from: &str, href: &str) -> Option<String> {
        let folder = folder_of(from);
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
            candidates().find_map(|path| self.by_lower_case().get(&path.to_lowercase()).cloned())
        })
    }

    fn entry(&self, path: &str) -> Result<&Entry, Finding> {
        self.entries.get(path).ok_or_else(|| Finding::new("missing", path))
    }

    /// Fails unless the file has the stated checksum, and those of its bag.
    pub fn copy(
        &self,
        path: &str,
        stated: Option<&Checksum>,
        to: impl Write,
    ) -> Result<Copied, Finding> {
        let Entry { source, checksums, .. } = self.entry(path)?;
        let copied = source.read(|from| copy_checked(from, to, checksums.iter().chain(stated)));
        let copied = copied.map_err(|cause| Finding::unreadable(path, cause))?;
        copied.mismatch(path).map_or(Ok(copied), Err)
    }

    /// The first bytes of a file.
    pub fn head(&self, path: &str, most: u64) -> Result<Vec<u8>, Finding> {
        let mut bytes = Vec::new();
        let read = self.entry(path)?.source.read(|from| from.take(most).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|cause| Finding::unreadable(path, cause))
    }

    /// The whole of a file of metadata.
    pub fn read(&self, path: &str) -> Result<Vec<u8>, Finding> {
        match self.head(path, MAX_XML_BYTES + 1)? {
            bytes if bytes.len() as u64 <= MAX_XML_BYTES => Ok(bytes),
            _ => Err(Finding::new("too_large", path).with("limit", "128 MiB")),
        }
    }
}
