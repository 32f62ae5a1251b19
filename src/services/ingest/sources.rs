//! Finds what a path holds, and reads it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Stop;
use crate::formats::package::sheet::headers::Headers;
use crate::formats::package::sheet::{self, Spreadsheet, Table, atom};
use crate::formats::package::{self, Container, Finding, Form, Reading, file_name};
use crate::infra::error::During;
use crate::infra::sandbox::Sandbox;
use crate::services::catalogue::bulk;

pub struct Sources<'a> {
    pub sandbox: &'a Sandbox,
    pub scratch: &'a Path,
    /// Where a spreadsheet's files are, if not beside it.
    pub files: Option<&'a Path>,
    pub(super) headers: &'a Headers,
    /// The other parts of a package that was split.
    pub(super) parts: &'a [PathBuf],
    /// A sheet's cell may name a folder of scans.
    pub(super) takes_folders: bool,
}

pub enum Content<'a> {
    /// At least one.
    Packages(&'a mut dyn Iterator<Item = Reading>),
    /// A sheet of records that the portal exported, with its file's name.
    Corrections(&'a str, &'a Table),
}

pub struct Found<'a, 'b> {
    pub content: Content<'b>,
    /// Holds its files.
    pub container: &'a Container,
    /// Where it starts within the whole path, and how much of that it is.
    pub share: (f32, f32),
    pub(super) form: &'a Form,
}

fn is_finding_aid(path: &Path) -> bool {
    Container::of_one_file(path).is_ok_and(|file| package::is_finding_aid(&file, &file.name))
}

/// The packages, spreadsheets and finding aids at and below a path.
pub fn find(path: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut walk = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        match entry {
            Ok(entry) if entry.path().is_dir() => {
                if package::is_package_folder(entry.path()) {
                    if entry.file_type().is_dir() || entry.depth() == 0 {
                        walk.skip_current_dir();
                    }
                    found.push(entry.into_path());
                }
            }
            Ok(entry) => {
                let name = entry.file_name().to_string_lossy();
                // Beside packages, such a file is their list. One that is named is still read.
                let is_sheet = package::is_sheet(&name) && !name.ends_with(".tsv");
                if entry.path().is_file()
                    && (package::is_archive(&name) || is_sheet || is_finding_aid(entry.path()))
                {
                    found.push(entry.into_path());
                }
            }
            // Importing what cannot be listed reports why.
            Err(error) => found.extend(error.path().map(Path::to_owned)),
        }
    }
    found
}

/// What [`find`] gives, or else the path itself, whose import says what is wrong with it.
pub fn discover(path: &Path) -> Vec<PathBuf> {
    Some(find(path)).filter(|found| !found.is_empty()).unwrap_or_else(|| vec![path.to_owned()])
}

/// By the part that has its METS file, the other parts of each package that was split.
pub(super) type Parts = HashMap<PathBuf, Vec<PathBuf>>;

/// Section E of the Slovak rules: the parts are archives of one name, and only one has `mets-md.xml`.
/// Takes the others out of `paths`.
pub(super) fn join_parts(paths: &mut Vec<PathBuf>, scratch: &Path) -> Parts {
    let mut by_name: HashMap<String, Vec<PathBuf>> = HashMap::new();
    for path in paths.iter().filter(|it| it.is_file()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Files of one name that come together are told apart as `name (2).zip`.
        let first =
            package::stem(&name).trim_end_matches(".tar").split(" (").next().unwrap_or_default();
        by_name
            .entry(first.to_owned())
            .or_default()
            .extend(package::is_archive(&name).then(|| path.clone()));
    }
    let mut parts = Parts::new();
    for same in by_name.into_values().filter(|it| it.len() > 1) {
        let forms = |path: &PathBuf| {
            Container::open(path, scratch).map(|it| Form::all_in(&it)).unwrap_or_default()
        };
        let (main, rest): (Vec<_>, Vec<_>) = same
            .into_iter()
            .map(|it| (forms(&it), it))
            .partition(|(forms, _)| forms.iter().any(|it| matches!(it, Form::Mets(_))));
        if let [(forms, main)] = &main[..]
            && forms.iter().any(|it| file_name(it.path()).eq_ignore_ascii_case("mets-md.xml"))
        {
            parts.insert(main.clone(), rest.into_iter().map(|(_, path)| path).collect());
        }
    }
    paths.retain(|path| !parts.values().flatten().any(|it| it == path));
    parts
}

impl Sources<'_> {
    /// Visits at least one reading, or fails.
    pub(super) fn read(&self, path: &Path, visit: &mut dyn FnMut(Found)) -> Result<(), Stop> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_loose =
            !path.is_dir() && (package::is_sheet(&name) || name.to_lowercase().ends_with(".xml"));
        let mut container = if is_loose {
            Container::of_one_file(path)?
        } else {
            Container::open(path, self.scratch)?
        };
        for part in self.parts {
            container.join(Container::open(part, self.scratch)?)?;
        }
        let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let forms = Form::all_in(&container);
        match forms.first() {
            // A METS file stands for its folder.
            Some(Form::Mets(_)) if is_loose => return self.read(folder, visit),
            None => {
                return Err(container
                    .head(&name, 1)
                    .err()
                    .filter(|_| is_loose)
                    .unwrap_or(Finding::new("unknown_form", &name))
                    .into());
            }
            Some(_) => {}
        }

        for (index, form) in forms.iter().enumerate() {
            let (around, count) = (container.around(form.path()), forms.len() as f32);
            let share = (index as f32 / count, 1.0 / count);
            let mut visit = |content: Content, container: &Container| {
                visit(Found { content, container, share, form })
            };
            let Form::Sheet(sheet) = form else {
                visit(
                    Content::Packages(&mut std::iter::once(package::read(&around, form))),
                    &around,
                );
                continue;
            };
            let (name, loose) = (file_name(sheet), self.files.or(is_loose.then_some(folder)));
            // Beside other deliveries, a sheet has only the files of its own folder.
            let files = if forms.len() == 1 { &container } else { &around };
            let read = self.all_tables(&around, name, is_loose.then_some(folder));
            match read.and_then(|it| self.read_tables(it, name, files, loose, &mut visit)) {
                Err(Stop::Refused(error)) => {
                    visit(Content::Packages(&mut std::iter::once(error.into())), &around)
                }
                other => other?,
            }
        }
        Ok(())
    }

    fn tables(&self, container: &Container, name: &str) -> Result<Vec<Table>, Stop> {
        let bytes = container.read(name)?;
        if !sheet::is_workbook(&bytes) {
            return Ok(vec![sheet::text_table(name, &bytes)?]);
        }
        let copy = self.scratch.join("workbook");
        std::fs::write(&copy, bytes).during("write a scratch file")?;
        Ok(self
            .sandbox
            .tables(&copy, self.scratch)?
            .map_err(|fault| Finding::unreadable(name, fault))?)
    }

    /// With its other half, if it is one of two CSV files. That lies in `around`, or in `folder`.
    fn all_tables(
        &self,
        around: &Container,
        name: &str,
        folder: Option<&Path>,
    ) -> Result<Vec<Table>, Stop> {
        let mut tables = self.tables(around, name)?;
        for other in around.paths().filter(|other| sheet::are_halves(name, other)) {
            tables.extend(self.tables(around, other)?);
        }
        for entry in folder.iter().flat_map(|folder| folder.read_dir()).flatten().flatten() {
            if sheet::are_halves(name, &entry.file_name().to_string_lossy()) {
                let other = Container::of_one_file(&entry.path())?;
                tables.extend(self.tables(&other, &other.name)?);
            }
        }
        Ok(tables)
    }

    /// The files that they name are in `loose`, or else in the container.
    fn read_tables(
        &self,
        tables: Vec<Table>,
        name: &str,
        container: &Container,
        loose: Option<&Path>,
        visit: &mut dyn FnMut(Content, &Container),
    ) -> Result<(), Stop> {
        sheet::require_size(name, &tables)?;
        let (mut lists, mut has_others) = (Vec::new(), false);
        for table in tables {
            if bulk::header_row(&table).is_some() {
                visit(Content::Corrections(name, &table), container);
            } else if atom::is_its_table(&table) {
                visit_all(name, atom::read(name, &table)?.into_iter(), container, visit)?;
            } else {
                lists.extend((!table.rows.is_empty()).then_some(table));
                continue;
            }
            has_others = true;
        }
        if lists.is_empty() && has_others {
            return Ok(());
        }
        let spreadsheet = Spreadsheet::with_headers(name, lists, self.headers)?;
        let mut listed = loose
            .filter(|_| spreadsheet.names_files())
            .map(Container::of_loose_files)
            .transpose()?;
        listed.iter_mut().filter(|_| self.takes_folders).for_each(Container::offer_folders);
        let files = listed.as_ref().unwrap_or(container);
        visit_all(name, spreadsheet.readings(files), files, visit)
    }
}

fn visit_all(
    name: &str,
    mut readings: impl ExactSizeIterator<Item = Reading>,
    files: &Container,
    visit: &mut dyn FnMut(Content, &Container),
) -> Result<(), Stop> {
    if readings.len() == 0 {
        return Err(Finding::new("no_rows", name).into());
    }
    visit(Content::Packages(&mut readings), files);
    Ok(())
}
