//! The optional programs: ffmpeg for recordings, eSpeak NG for their announcement, LibreOffice for
//! office files, Tesseract for scans, and veraPDF for PDF/A. Without one, what needs it is not offered; an unmarked
//! original never stands in.

pub mod ocr;
mod ocr_engine;
pub mod office;
pub mod recordings;
pub(crate) mod verapdf;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::domain::named_enum;
use crate::formats::media::FileError;
use crate::infra::config::{Config, ProgramNames};

named_enum! {
    /// By its setting.
    Program {
        Ffmpeg = "ffmpeg",
        Speech = "speech",
        Office = "office",
        Ocr = "ocr",
    }
}

#[derive(Debug)]
pub struct Programs {
    /// With ffprobe, which comes beside it.
    ffmpeg: Option<[PathBuf; 2]>,
    speech: Option<PathBuf>,
    office: Option<PathBuf>,
    ocr: Option<PathBuf>,
    ocr_languages: OnceLock<Vec<String>>,
    engine: Option<ocr_engine::Engine>,
}

fn find(name: &Path) -> Option<PathBuf> {
    let folders =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>();
    let found = folders
        .iter()
        .map(|folder| folder.join(name))
        .chain([name.to_owned()].into_iter().filter(|it| it.is_absolute()));
    found.into_iter().find(|path| path.is_file()).and_then(|path| std::path::absolute(path).ok())
}

impl Programs {
    pub fn find(names: &ProgramNames) -> Self {
        let ffmpeg = find(&names.ffmpeg)
            .and_then(|ffmpeg| Some([ffmpeg.clone(), find(&ffmpeg.with_file_name("ffprobe"))?]));
        Self {
            ffmpeg,
            speech: find(&names.speech),
            office: find(&names.office),
            ocr: find(&names.ocr),
            ocr_languages: OnceLock::new(),
            engine: None,
        }
    }

    pub(crate) fn of(config: &Config) -> Self {
        Self { engine: ocr_engine::Engine::of(&config.ocr.command), ..Self::find(&config.programs) }
    }

    /// Runs a program to learn its version. `None` if it was not found.
    pub fn version(&self, program: Program, scratch: &Path) -> Option<Result<String, FileError>> {
        let (path, flag) = match program {
            Program::Ffmpeg => (self.ffmpeg.as_ref().map(|[ffmpeg, _]| ffmpeg), "-version"),
            Program::Speech => (self.speech.as_ref(), "--version"),
            Program::Office => (self.office.as_ref(), "--version"),
            Program::Ocr => (self.ocr.as_ref(), "--version"),
        };
        let printed = run(Command::new(path?).arg(flag), scratch, Duration::from_secs(60));
        let first_words = |text: String| {
            text.lines()
                .next()
                .unwrap_or_default()
                .split_whitespace()
                .take(4)
                .collect::<Vec<_>>()
                .join(" ")
        };
        Some(printed.map(first_words))
    }

    pub fn has_ffmpeg(&self) -> bool {
        self.ffmpeg.is_some()
    }

    pub fn has_office(&self) -> bool {
        self.office.is_some()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Urgency {
    Usual,
    /// On one core, and only when nothing else wants it.
    Idle,
}

/// From now on it gets only the time that nothing else wants.
pub(super) fn make_idle(child: &Child) {
    set_niceness(child, 19);
}

pub(super) fn set_niceness(child: &Child, niceness: i32) {
    #[cfg(unix)]
    rustix::process::setpriority_process(Some(rustix::process::Pid::from_child(child)), niceness)
        .ok();
}

/// It must lead a process group, and not have been waited for.
fn kill_with_children(child: &mut Child) -> std::io::Result<()> {
    #[cfg(unix)]
    rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    )
    .ok();
    child.kill().and_then(|()| child.wait()).map(drop)
}

fn run(command: &mut Command, scratch: &Path, limit: Duration) -> Result<String, FileError> {
    run_with(command, scratch, limit, Urgency::Usual)
}

fn run_with(
    command: &mut Command,
    scratch: &Path,
    limit: Duration,
    urgency: Urgency,
) -> Result<String, FileError> {
    let (printed, failure) = run_to_end(command, scratch, limit, urgency)?;
    failure.map_or(Ok(printed), Err)
}

/// Runs a program in a scratch folder, without the portal's environment. Returns what it printed,
/// and its last complaint if it failed.
fn run_to_end(
    command: &mut Command,
    scratch: &Path,
    limit: Duration,
    urgency: Urgency,
) -> Result<(String, Option<FileError>), FileError> {
    let name =
        Path::new(command.get_program()).file_name().unwrap_or_default().display().to_string();
    let (out, log) = (scratch.join("program.out"), scratch.join("program.log"));
    command.current_dir(scratch).env_clear().env("HOME", scratch).env("LC_ALL", "C.UTF-8");
    command
        .envs(["PATH", "JAVA_HOME"].into_iter().filter_map(|it| Some((it, std::env::var_os(it)?))));
    command.envs((urgency == Urgency::Idle).then_some(("OMP_THREAD_LIMIT", "1")));
    command.stdin(Stdio::null()).stdout(File::create(&out)?).stderr(File::create(&log)?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let (mut child, started) = (command.spawn()?, Instant::now());
    if urgency == Urgency::Idle {
        make_idle(&child);
    }
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if started.elapsed() < limit => std::thread::sleep(Duration::from_millis(25)),
            None => {
                // LibreOffice does its work in a grandchild.
                kill_with_children(&mut child)?;
                return Err(FileError(format!("{name} took more than {} s", limit.as_secs())));
            }
        }
    };
    let text = |path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let complaint = |log: String| {
        FileError(format!("{name} failed: {}", log.lines().next_back().unwrap_or_default()))
    };
    Ok((text(&out)?, (!status.success()).then(|| text(&log).map(complaint)).transpose()?))
}
