//! Tells the forms of a delivery apart, and hands each to its reader.

use std::collections::BTreeSet;
use std::path::Path;

use super::arrange::{Origin, arrange};
use super::listing::is_litter;
use super::mets::Mets;
use super::{
    Container, Finding, Package, Reading, bag, circular, descriptions, file_name, folder_of,
    foreign, has_extension, stem, xml,
};

/// Enough for the comments and declarations before a root element.
const HEAD_BYTES: u64 = 16_384;

/// Each with the path of the file that shows it.
#[derive(Debug)]
pub enum Form {
    Mets(String),
    Bag(String),
    Sheet(String),
    FindingAid(String),
    /// Within another, and so not read.
    Archive(String),
}

/// `METS.xml`, the Slovak `mets-md.xml`, and names such as `METS.<uuid>.xml`.
fn is_mets(path: &str) -> bool {
    let mut parts = stem(path).split(['.', '-', '_']);
    has_extension(path, &["xml"]) && parts.any(|part| part.eq_ignore_ascii_case("mets"))
}

pub fn is_sheet(path: &str) -> bool {
    has_extension(path, &["xlsx", "xlsm", "xls", "ods", "csv", "tsv"]) && !is_litter(path)
}

pub fn is_archive(path: &str) -> bool {
    has_extension(path, &["zip", "tar", "tgz", "gz", "rar", "7z"]) && !is_litter(path)
}

pub fn is_package_folder(path: &Path) -> bool {
    let mut names = path.read_dir().into_iter().flatten().flatten().map(|it| it.file_name());
    names.any(|name| {
        name.to_str().is_some_and(|it| it == bag::DECLARATION || is_mets(it) && !is_litter(it))
    })
}

pub fn is_finding_aid(container: &Container, path: &str) -> bool {
    let has_ead = |head: Vec<u8>| {
        // Without its zeros, UTF-16 reads as ASCII does.
        let head = String::from_utf8_lossy(&head).replace('\0', "");
        let names = head.split('<').filter(|tag| tag.starts_with(char::is_alphabetic));
        let mut names = names.filter_map(|tag| tag.split([' ', '>', '\t', '\r', '\n']).next());
        names.any(|name| name.rsplit(':').next() == Some("ead"))
    };
    has_extension(path, &["xml"])
        && !is_litter(path)
        && container.head(path, HEAD_BYTES).is_ok_and(has_ead)
}

impl Form {
    /// Packages, and the spreadsheets and finding aids that are no part of one.
    pub fn all_in(container: &Container) -> Vec<Self> {
        let is_catalogue =
            |path: &str| is_sheet(path) && stem(path).eq_ignore_ascii_case("metadata");
        let mut paths: Vec<&str> = container.paths().collect();
        paths.sort_by_key(|path| (folder_of(path).len(), !stem(path).eq_ignore_ascii_case("mets")));
        let (mut taken, mut forms) = (BTreeSet::new(), Vec::new());
        let is_free = |taken: &BTreeSet<&str>, path: &str| {
            let ends = [0].into_iter().chain(path.match_indices('/').map(|(at, _)| at + 1));
            !ends.filter_map(|end| path.get(..end)).any(|folder| taken.contains(folder))
        };
        for path in paths.iter().filter(|path| is_mets(path)) {
            if is_free(&taken, path) {
                taken.insert(folder_of(path));
                forms.push(Self::Mets((*path).to_owned()));
            }
        }
        for path in paths.iter().filter(|path| file_name(path) == bag::DECLARATION) {
            let mut inside = container.paths().filter(|it| it.starts_with(folder_of(path)));
            if is_free(&taken, path) && !inside.any(|it| is_mets(it) || is_catalogue(it)) {
                taken.insert(folder_of(path));
                forms.push(Self::Bag((*path).to_owned()));
            }
        }
        for path in paths.into_iter().filter(|path| is_free(&taken, path)) {
            if is_sheet(path) {
                forms.push(Self::Sheet(path.to_owned()));
            } else if is_archive(path) {
                forms.push(Self::Archive(path.to_owned()));
            } else if is_finding_aid(container, path) {
                forms.push(Self::FindingAid(path.to_owned()));
            }
        }
        forms
    }

    pub fn path(&self) -> &str {
        let (Self::Mets(path)
        | Self::Bag(path)
        | Self::Sheet(path)
        | Self::FindingAid(path)
        | Self::Archive(path)) = self;
        path
    }
}

/// Any form but a spreadsheet. `around` is the folder of the form's file.
pub fn read(around: &Container, form: &Form) -> Reading {
    let (name, mut warnings) = (file_name(form.path()), Vec::new());
    let package = match form {
        Form::Mets(_) => read_mets(around, name, &mut warnings),
        Form::Bag(_) => bag::read(around, &mut warnings),
        Form::FindingAid(_) => read_finding_aid(around, name, &mut warnings),
        Form::Archive(path) => Err(Finding::new("nested_archive", path)),
        Form::Sheet(_) => Err(Finding::new("unknown_form", name)),
    };
    Reading { package: package.map_err(|error| vec![error]), warnings }
}

fn read_mets(
    container: &Container,
    path: &str,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    let root = Mets::parse(path, &container.read(path)?)?;
    if circular::is_its_package(container, &root) {
        circular::read(container, &root, warnings)
    } else {
        foreign::read(container, root, warnings)
    }
}

fn read_finding_aid(
    container: &Container,
    path: &str,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    let unit = xml::with_root(path, &container.read(path)?, descriptions::finding_aid)?;
    let unit = unit.ok_or_else(|| Finding::new("unknown_form", path))?;
    arrange(unit, Origin::FindingAid, path, warnings)
}
