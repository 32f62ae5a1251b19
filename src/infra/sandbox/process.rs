//! The parent's handle on one child.

use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::protocol::{self, Task};
use crate::formats::media::FileError;
use crate::infra::error::{During, Error, Result};

const START_LIMIT: Duration = Duration::from_secs(30);

pub struct Process {
    child: Child,
    tasks: ChildStdin,
    replies: Receiver<Vec<u8>>,
}

impl Process {
    pub fn start(program: &Path, niceness: Option<i32>) -> Result<Self> {
        let mut command = Command::new(program);
        // The child has no use for the database's or the bucket's credentials.
        command
            .arg(super::child::COMMAND)
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // Ctrl-C is for the parent; a child that died of it would pass for a bad file.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().during(format_args!("start {}", program.display()))?;
        let no_pipes = || Error::Failed("the file reader has no pipes".into());
        let (tasks, mut output) =
            child.stdin.take().zip(child.stdout.take()).ok_or_else(no_pipes)?;
        let (sender, replies) = mpsc::channel();
        let process = Self { child, tasks, replies };
        let listen = move || {
            while protocol::receive(&mut output).is_ok_and(|reply| sender.send(reply).is_ok()) {}
        };
        std::thread::Builder::new().spawn(listen).during("listen to the file reader")?;

        let greeting = process.replies.recv_timeout(START_LIMIT).during("start the file reader")?;
        if postcard::from_bytes(&greeting) != Ok(protocol::READY) {
            return Err(Error::Failed(format!(
                "{} was replaced: restart the portal",
                program.display()
            )));
        }
        if let Some(niceness) = niceness {
            crate::infra::programs::set_niceness(&process.child, niceness);
        }
        Ok(process)
    }

    pub fn if_alive(mut self) -> Option<Self> {
        matches!(self.child.try_wait(), Ok(None)).then_some(self)
    }

    /// After an error the process is of no further use.
    pub fn ask(&mut self, task: &Task, time_limit: Duration) -> Result<Vec<u8>, FileError> {
        let crashed =
            || FileError("reading it crashed the file reader or used up its memory".into());
        protocol::send(&mut self.tasks, task).map_err(|_| crashed())?;
        self.replies.recv_timeout(time_limit).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => {
                FileError(format!("reading it took more than {} s", time_limit.as_secs()))
            }
            RecvTimeoutError::Disconnected => crashed(),
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
