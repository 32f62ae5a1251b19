//! Logs, on standard error.

use std::io::{self, IsTerminal};

use tracing::Level;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::web::REQUEST_LOG;

/// More are dropped, so that a log that nobody reads never stops the portal.
const MOST_WAITING_LINES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Form {
    Text,
    Json,
}

/// Only `serve` writes a line for each request. Dropping the guard writes what still waits.
pub fn start(form: Option<Form>, is_serving: bool) -> WorkerGuard {
    let is_json = form.map_or(is_serving && !io::stderr().is_terminal(), |it| it == Form::Json);
    let (writer, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(MOST_WAITING_LINES).finish(io::stderr());
    let levels = Targets::new()
        .with_target("phongdoc", Level::INFO)
        .with_target(REQUEST_LOG, if is_serving { Level::INFO } else { Level::WARN })
        .with_target("tantivy", Level::ERROR)
        .with_default(Level::WARN);
    let lines = tracing_subscriber::fmt::layer().with_writer(writer);
    let lines = if is_json {
        lines.json().flatten_event(true).with_span_list(false).boxed()
    } else {
        lines.boxed()
    };
    tracing_subscriber::registry().with(lines).with(levels).init();
    guard
}
