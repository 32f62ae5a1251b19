//! `phongdoc doctor`.

use std::path::Path;

use super::{program, say};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::upkeep::doctor::{self, Diagnosis, Grade};

pub fn run(data: &Path) -> Result<()> {
    let mut failed = 0;
    doctor::examine(
        Config::load(data),
        program()?,
        &mut |Diagnosis { grade, subject, finding, remedy }| {
            failed += usize::from(grade == Grade::Failed);
            let remedy =
                if remedy.is_empty() { String::new() } else { format!("\n{:22}{remedy}", "") };
            say(format_args!("{grade:<9}{subject:<13}{finding}{remedy}")).ok();
        },
    );
    if failed == 0 { Ok(()) } else { Err(Error::Failed(format!("checks that failed: {failed}"))) }
}
