//! Checks a delivery against the circular, and says what to mend. It needs no archive, so that a
//! contractor and the archive get the same verdict.

mod claims;
mod digitised;
pub mod papers;
pub mod wording;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use self::claims::Claims;
use self::digitised::{Carrier, Original};
use super::sources::{self, Content, Found, Sources};
use super::{Stop, columns, staging};
use crate::domain::time::Moment;
use crate::formats::media::pdf_signatures::FileSignature;
use crate::formats::media::traits::Subject;
use crate::formats::media::{self, FileError};
use crate::formats::package::conformance::{Audit, Breach, Severity, Standard};
use crate::formats::package::sheet::headers::Headers;
use crate::formats::package::{
    self, Container, ContentFile, Finding, Form, Package, Reading, has_extension, stem,
};
use crate::infra::archive::Archive;
use crate::infra::config::Inspection;
use crate::infra::error::{During, Error, Result};
use crate::infra::programs::Programs;
use crate::infra::sandbox::Sandbox;

const DETACHED: [&str; 2] = ["p7s", "sig"];
const DIGITISED: [&str; 14] = [
    "pdf", "jpg", "jpeg", "tif", "tiff", "png", "jp2", "bmp", "mp3", "wma", "wav", "mp4", "avi",
    "wmv",
];

pub struct Validator<'a> {
    pub sandbox: &'a Sandbox,
    pub programs: &'a Programs,
    pub settings: &'a Inspection,
    pub scratch: &'a Path,
    /// Where a spreadsheet's files are, if not beside it.
    pub files: Option<&'a Path>,
    pub headers: Headers,
    /// Has the verdict hold what each package describes.
    pub keeps_packages: bool,
    pub now: Moment,
}

#[derive(Serialize, Deserialize)]
pub struct Verdict {
    pub packages: Vec<Checked>,
    /// Whether veraPDF judged the files that claim to be PDF/A.
    pub has_verapdf: bool,
    /// In seconds since 1970.
    pub checked_at: i64,
}

/// A package, a dossier of a spreadsheet, or a file by itself.
#[derive(Default, Serialize, Deserialize)]
pub struct Checked {
    /// As it was given.
    pub path: String,
    /// What stands before a file's path in the package to give the whole of it.
    pub root: String,
    pub code: Option<String>,
    pub documents: usize,
    pub pages: usize,
    pub breaches: Vec<Breach>,
    pub signatures: Vec<(String, FileSignature)>,
    #[serde(skip)]
    pub files: Vec<CheckedFile>,
    /// The code of the transfer that it names.
    #[serde(skip)]
    pub agreement: Option<String>,
    #[serde(skip)]
    pub is_circular: bool,
    #[serde(skip)]
    pub package: Option<Package>,
}

pub struct CheckedFile {
    pub path: String,
    pub sha256: String,
    pub pages: usize,
}

impl Checked {
    pub fn count(&self, severity: Severity) -> usize {
        self.breaches.iter().filter(|it| it.severity == severity).count()
    }
}

impl Verdict {
    pub fn count(&self, severity: Severity) -> usize {
        self.packages.iter().map(|it| it.count(severity)).sum()
    }

    /// Makes each path start in a folder.
    pub fn shorten_paths(&mut self, folder: &Path) {
        let start = format!("{}/", folder.display());
        for path in self.packages.iter_mut().flat_map(|it| [&mut it.path, &mut it.root]) {
            *path = path.strip_prefix(&start).unwrap_or_default().to_owned();
        }
    }
}

/// What one thread works with.
struct Work<'a> {
    validator: &'a Validator<'a>,
    claims: &'a Claims,
    scratch: &'a Path,
}

/// Files that no package holds and no sheet could name are checked by themselves. Beside packages,
/// only those that may be digitised records are.
fn deliveries_in(path: &Path) -> Vec<PathBuf> {
    let mut all = sources::find(path);
    let has_sheet = all.iter().any(|it| package::is_sheet(&it.to_string_lossy()));
    let files = (path.is_dir() && !has_sheet && all != [path])
        .then(|| Container::of_loose_files(path).ok())
        .flatten();
    let is_meant = |it: &&str| {
        if all.is_empty() { !has_extension(it, &DETACHED) } else { has_extension(it, &DIGITISED) }
    };
    let files = files.iter().flat_map(Container::paths).filter(is_meant).map(|it| path.join(it));
    let loose: Vec<PathBuf> =
        files.filter(|file| !all.iter().any(|it| file.starts_with(it))).collect();
    all.extend(loose);
    if all.is_empty() { vec![path.to_owned()] } else { all }
}

impl<'a> Validator<'a> {
    pub fn of(archive: &'a Archive, scratch: &'a Path) -> Result<Self> {
        Ok(Self {
            sandbox: &archive.import_sandbox,
            programs: &archive.programs,
            settings: &archive.config.inspection,
            scratch,
            files: None,
            headers: archive.db.read(columns::load)?,
            keeps_packages: false,
            now: archive.db.now(),
        })
    }

    /// `tick` hears of each file or folder that is done.
    pub fn check(&self, paths: &[PathBuf], tick: &(dyn Fn() + Sync)) -> Result<Verdict> {
        let mut paths: Vec<PathBuf> = paths.iter().flat_map(|path| deliveries_in(path)).collect();
        let parts = sources::join_parts(&mut paths, self.scratch);
        let (claims, next) = (Claims::new(self.settings, self.scratch)?, AtomicUsize::new(0));
        let run = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let own =
                indices.map_while(|index| Some((index, paths.get(index)?))).map(|(index, path)| {
                    let scratch =
                        tempfile::tempdir_in(self.scratch).during("make a scratch folder")?;
                    let work = Work { validator: self, claims: &claims, scratch: scratch.path() };
                    let checked = work.delivery(path, parts.get(path).map_or(&[], Vec::as_slice));
                    tick();
                    Ok((
                        index,
                        checked.inspect_err(|_| next.store(paths.len(), Ordering::Relaxed))?,
                    ))
                });
            own.collect::<Result<Vec<_>>>()
        };
        let mut all = std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..self.sandbox.capacity().min(paths.len())).map(|_| scope.spawn(run)).collect();
            let mut all = run()?;
            for helper in helpers {
                all.extend(helper.join().map_err(|_| "a thread crashed").during("validate")??);
            }
            Ok::<_, Error>(all)
        })?;
        all.sort_by_key(|(index, _)| *index);
        let (verdicts, mut packages) = (claims.finish()?, Vec::new());
        for (mut checked, claimed) in all.into_iter().flat_map(|(_, it)| it) {
            checked.breaches.extend(verdicts.breaches(&claimed));
            checked.breaches.sort_by_key(|it| it.severity);
            packages.push(checked);
        }
        Ok(Verdict { packages, has_verapdf: verdicts.are_judged(), checked_at: self.now.0 })
    }
}

/// One package that is being checked.
struct Open {
    checked: Checked,
    audit: Audit,
    claimed: Vec<claims::Claim>,
}

impl Open {
    fn new(path: &Path, root: String, audit: Audit) -> Self {
        let checked = Checked { path: path.display().to_string(), root, ..Checked::default() };
        Self { checked, audit, claimed: Vec::new() }
    }

    fn close(mut self) -> (Checked, Vec<claims::Claim>) {
        let unjudged = self
            .checked
            .signatures
            .iter()
            .find(|(_, it)| it.examined.as_ref().is_ok_and(|it| it.is_trusted.is_none()));
        if let Some((path, _)) = unjudged {
            self.audit.warn("8.1c", Finding::new("signer_unchecked", path));
        }
        let Audit { standard, agreement, breaches } = self.audit;
        let is_circular = matches!(standard, Standard::Circular(_));
        (Checked { breaches, agreement, is_circular, ..self.checked }, self.claimed)
    }
}

impl Work<'_> {
    fn delivery(
        &self,
        path: &Path,
        parts: &[PathBuf],
    ) -> Result<Vec<(Checked, Vec<claims::Claim>)>> {
        let (Validator { sandbox, files, headers, .. }, scratch) = (self.validator, self.scratch);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let beside = path.parent().map(|it| it.join("").display().to_string()).unwrap_or_default();
        let (mut all, mut failure) = (Vec::new(), None);
        let is_delivery = !path.is_file()
            || package::is_archive(&name)
            || package::is_sheet(&name)
            || has_extension(&name, &["xml"]);
        let read = if is_delivery {
            let sources =
                Sources { sandbox, scratch, files: *files, headers, parts, takes_folders: false };
            sources.read(path, &mut |Found { content, container, form, .. }| {
                let Content::Packages(readings) = content else {
                    let mut open =
                        Open::new(path, beside.clone(), Audit::new(Standard::Spreadsheet));
                    open.audit.refuse(Finding::new("not_packable", &name));
                    return all.push(open.close());
                };
                let root = match form {
                    _ if path.is_dir() || package::is_archive(&name) => {
                        format!("{}{}", path.join("").display(), container.folder())
                    }
                    Form::Sheet(_) => {
                        files.map_or(beside.clone(), |it| it.join("").display().to_string())
                    }
                    _ => beside.clone(),
                };
                for reading in readings {
                    let mut open = Open::new(path, root.clone(), Audit::of(container, form));
                    failure = failure.take().or(self.package(&mut open, container, reading).err());
                    all.push(open.close());
                }
            })
        } else {
            let mut open = Open::new(path, beside.clone(), Audit::new(Standard::Other));
            self.loose_file(&mut open, path).map(|()| all.push(open.close()))
        };
        match read {
            Ok(()) => {}
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Refused(finding)) => {
                let mut open = Open::new(path, beside, Audit::new(Standard::Other));
                open.audit.refuse(finding);
                all.push(open.close());
            }
        }
        failure.map_or(Ok(all), Err)
    }

    fn loose_file(&self, open: &mut Open, path: &Path) -> Result<(), Stop> {
        let mut container = Container::of_one_file(path)?;
        let file = ContentFile { path: container.name.clone(), ..ContentFile::default() };
        let signatures = DETACHED
            .iter()
            .flat_map(|it| [format!("{}.{it}", file.path), format!("{}.{it}", stem(&file.path))]);
        if let Some(beside) = signatures.map(|it| path.with_file_name(it)).find(|it| it.is_file()) {
            container.join(Container::of_one_file(&beside)?)?;
        }
        open.checked.documents = 1;
        digitised::check_loose_name(&mut open.audit, &file.path);
        Ok(self.file(open, &container, &file, Original::unknown())?)
    }

    fn package(&self, open: &mut Open, container: &Container, reading: Reading) -> Result<()> {
        reading.warnings.into_iter().for_each(|it| open.audit.remark(it));
        let package = match reading.package {
            Ok(package) => package,
            Err(errors) => {
                errors.into_iter().for_each(|it| open.audit.refuse(it));
                return Ok(());
            }
        };
        open.checked.code = package.tops().next().map(|it| it.code.clone());
        open.checked.documents = package.documents.len();
        let is_under_circular =
            matches!(open.audit.standard, Standard::Circular(_) | Standard::Spreadsheet);
        for document in &package.documents {
            let original = Original::of(&package, document, is_under_circular);
            for (position, file) in document
                .files
                .iter()
                .enumerate()
                .filter(|(_, it)| !has_extension(&it.path, &DETACHED))
            {
                self.file(open, container, file, Original { is_main: position == 0, ..original })?;
            }
            if original.is_digitised == Some(true) {
                digitised::check_name(&mut open.audit, &package, document);
            }
        }
        if open.audit.standard == Standard::Slovak && container.has("mets-md.sig") {
            let file = ContentFile { path: "mets-md.xml".into(), ..ContentFile::default() };
            self.file(
                open,
                container,
                &file,
                Original { is_digitised: Some(false), ..Original::unknown() },
            )?;
        }
        open.checked.package = self.validator.keeps_packages.then_some(package);
        Ok(())
    }

    fn file(
        &self,
        open: &mut Open,
        container: &Container,
        file: &ContentFile,
        original: Original,
    ) -> Result<()> {
        let Validator { sandbox, programs, settings, .. } = self.validator;
        let (scratch, audit) =
            (tempfile::tempdir_in(self.scratch).during("make a scratch folder")?, &mut open.audit);
        let mut stage = |file: &ContentFile| match staging::copy(container, file, scratch.path()) {
            Ok(staged) => Ok(Some(staged)),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Refused(finding)) => {
                audit.refuse(finding);
                Ok(None)
            }
        };
        let Some(staged) = stage(file)? else { return Ok(()) };
        let bare = file.path.rsplit_once('.').map_or(file.path.as_str(), |it| it.0);
        let mut beside =
            DETACHED.iter().flat_map(|it| [format!("{}.{it}", file.path), format!("{bare}.{it}")]);
        let detached = beside
            .find(|it| container.has(it))
            .map(|path| stage(&ContentFile { path, ..ContentFile::default() }));
        let subject = Subject {
            path: staged.path.clone(),
            media_type: staged.media_type.to_owned(),
            detached: detached.transpose()?.flatten().map(|it| it.path),
            trust: settings.trust.clone(),
        };
        if let Some(stated) = file.stated_size.filter(|it| *it != staged.size) {
            audit.remark(
                Finding::new("wrong_size", &file.path)
                    .with("found", staged.size)
                    .with("stated", stated),
            );
        }
        let mut traits = match sandbox.traits(subject)? {
            Ok(traits) => traits,
            Err(FileError(cause)) => {
                audit.fail("8.1b", Finding::unreadable(&file.path, cause));
                open.checked.files.push(CheckedFile {
                    path: file.path.clone(),
                    sha256: staged.sha256,
                    pages: 0,
                });
                return Ok(());
            }
        };
        if media::is_recording(staged.media_type) && traits.bits_per_second.is_none() {
            traits.bits_per_second = programs.recording_bit_rate(&staged.path, scratch.path());
        }
        let carrier = Carrier::of(original, &file.path, staged.media_type, &traits);
        digitised::check_signatures(audit, &file.path, &traits.signatures);
        if let Some(carrier) = carrier {
            digitised::check(audit, (&file.path, staged.media_type), carrier, &traits, settings);
        }
        if let Some(level) = traits.pdfa.filter(|_| carrier.is_some_and(Carrier::is_paper)) {
            open.claimed.push(self.claims.add(&file.path, level, &staged)?);
        }
        open.checked.pages += traits.pages.len();
        open.checked
            .signatures
            .extend(traits.signatures.into_iter().map(|it| (file.path.clone(), it)));
        open.checked.files.push(CheckedFile {
            path: file.path.clone(),
            sha256: staged.sha256,
            pages: traits.pages.len(),
        });
        Ok(())
    }
}
