//! An OCR engine that stays running and answers in lines of JSON. `docs/ocr.md` has the protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::domain::{redaction, vietnamese};
use crate::formats::media::{FileError, PlacedWord};

const PROTOCOL: u32 = 1;
const START_LIMIT: Duration = Duration::from_secs(120);
const PAGE_LIMIT: Duration = Duration::from_secs(300);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(60);
const LONGEST_LINE: u64 = 16 << 20;

#[derive(Clone, Debug, Deserialize)]
pub struct Greeting {
    protocol: u32,
    pub name: String,
    /// By Tesseract's names.
    pub languages: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "neither `lines` of words with `text` and `box`, nor `error`")]
enum Answer {
    Failed { error: String },
    Read { lines: Vec<Vec<Word>> },
}

#[derive(Deserialize)]
struct Word {
    text: String,
    #[serde(rename = "box")]
    area: [f32; 4],
}

#[derive(Debug)]
pub struct Engine {
    command: Vec<String>,
    idle: Mutex<Vec<Process>>,
    /// When and why it last did not start.
    failure: Mutex<Option<(Instant, String)>>,
}

#[derive(Debug)]
struct Process {
    child: Child,
    pages: ChildStdin,
    answers: Receiver<Vec<u8>>,
    /// Gives the last line of its standard error.
    complaint: Option<JoinHandle<String>>,
    greeting: Option<Greeting>,
}

fn fault(cause: impl std::fmt::Display) -> FileError {
    FileError(format!("the OCR engine {cause}"))
}

fn lines(pipe: impl Read) -> impl Iterator<Item = Vec<u8>> {
    let mut pipe = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        pipe.by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|length| *length > 0)
            .map(|_| line)
    })
    .filter(|line| !line.trim_ascii().is_empty())
}

impl Process {
    fn start(words: &[String]) -> Result<Self, FileError> {
        let (program, arguments) = words.split_first().ok_or_else(|| fault("has no command"))?;
        let mut command = Command::new(program);
        // It has no use for the database's or the bucket's credentials.
        command.args(arguments).env_clear().env("LC_ALL", "C.UTF-8").env("OMP_THREAD_LIMIT", "1");
        command
            .envs(["PATH", "HOME"].into_iter().filter_map(|it| Some((it, std::env::var_os(it)?))));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command
            .spawn()
            .map_err(|cause| fault(format_args!("{program} cannot start: {cause}")))?;
        super::make_idle(&child);
        let ((pages, output), errors) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .zip(child.stderr.take())
            .ok_or_else(|| fault("has no pipes"))?;
        let (sender, answers) = mpsc::sync_channel(1);
        let mut process = Self { child, pages, answers, complaint: None, greeting: None };
        std::thread::Builder::new()
            .spawn(move || lines(output).try_for_each(|line| sender.send(line)))?;
        let last_line =
            move || String::from_utf8_lossy(&lines(errors).last().unwrap_or_default()).into_owned();
        process.complaint = Some(std::thread::Builder::new().spawn(last_line)?);
        let greeting: Greeting = process.receive(START_LIMIT)?;
        if greeting.protocol != PROTOCOL {
            return Err(fault(format_args!(
                "speaks protocol {}, not {PROTOCOL}",
                greeting.protocol
            )));
        }
        process.greeting = Some(greeting);
        Ok(process)
    }

    /// After an error the process is of no further use.
    fn receive<T: DeserializeOwned>(&mut self, limit: Duration) -> Result<T, FileError> {
        match self.answers.recv_timeout(limit) {
            Ok(line) => serde_json::from_slice(&line).map_err(|cause| {
                fault(format_args!("printed what is not in the protocol: {cause}"))
            }),
            Err(RecvTimeoutError::Timeout) => {
                Err(fault(format_args!("took more than {} s", limit.as_secs())))
            }
            Err(RecvTimeoutError::Disconnected) => {
                super::kill_with_children(&mut self.child).ok();
                let said = self.complaint.take().and_then(|it| it.join().ok()).unwrap_or_default();
                Err(fault(format_args!(
                    "ended: {}",
                    vietnamese::tidy(&said).chars().take(300).collect::<String>()
                )))
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.complaint.is_some() {
            super::kill_with_children(&mut self.child).ok();
        }
    }
}

/// A word in the wrong place would escape a redaction, so a box that is none fails the page.
fn placed(line: Vec<Word>) -> Result<Vec<PlacedWord>, FileError> {
    let mut words = Vec::new();
    for Word { text, area } in line {
        let area = redaction::on_page(area).ok_or_else(|| {
            fault(format_args!("gave the box {area:?}, which is not in parts of the page"))
        })?;
        words
            .extend(vietnamese::tidy(&text).split_whitespace().map(|it| PlacedWord::new(it, area)));
    }
    Ok(words)
}

impl Engine {
    pub fn of(command: &[String]) -> Option<Self> {
        (!command.is_empty()).then(|| Self {
            command: command.to_vec(),
            idle: Mutex::default(),
            failure: Mutex::default(),
        })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn failure(&self) -> MutexGuard<'_, Option<(Instant, String)>> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why it did not start at the last try.
    pub fn fault(&self) -> Option<String> {
        self.failure().as_ref().map(|(_, cause)| cause.clone())
    }

    fn start(&self) -> Result<Process, FileError> {
        if let Some((_, cause)) =
            self.failure().as_ref().filter(|(at, _)| at.elapsed() < PAUSE_AFTER_FAILURE)
        {
            return Err(FileError(cause.clone()));
        }
        let started = Process::start(&self.command);
        *self.failure() = started.as_ref().err().map(|cause| (Instant::now(), cause.0.clone()));
        started
    }

    fn with_process<T>(
        &self,
        work: impl FnOnce(&mut Process) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let idle = self.idle().pop();
        let mut process = idle.map_or_else(|| self.start(), Ok)?;
        work(&mut process).inspect(|_| self.idle().push(process))
    }

    /// Starts it, unless it runs.
    pub fn greeting(&self) -> Result<Greeting, FileError> {
        self.with_process(|process| {
            process.greeting.clone().ok_or_else(|| fault("has not greeted"))
        })
    }

    /// The words of each line.
    pub fn read(
        &self,
        picture: &Path,
        languages: &[&str],
    ) -> Result<Vec<Vec<PlacedWord>>, FileError> {
        let page = json!({ "image": picture.to_string_lossy(), "languages": languages });
        let answer = self.with_process(|process| {
            // If it has ended, the answer says why.
            process.pages.write_all(format!("{page}\n").as_bytes()).ok();
            process.receive(PAGE_LIMIT)
        })?;
        match answer {
            Answer::Read { lines } => lines.into_iter().map(placed).collect(),
            Answer::Failed { error } => Err(fault(format_args!("could not read a page: {error}"))),
        }
    }

    pub fn stop(&self) {
        self.idle().clear();
    }
}
