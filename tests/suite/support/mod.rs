//! What the tests share: a portal, clients for it, and builders of packages and files.

mod client;
pub mod copies;
pub mod files;
pub mod finding_aids;
pub mod gateway;
mod holdings;
pub mod money;
mod operator;
pub mod outside;
mod package;
mod portal;
pub mod relay;
pub mod samples;

pub use client::{Answer, Client};
pub use holdings::*;
pub use operator::Operator;
pub use package::{Doc, Pack};
pub use portal::{PASSWORD, PROGRAM, Portal, Services, at, serve};
pub use serde_json::{Value, json};

/// One field of each element of a JSON array, as text.
pub fn column(list: &Value, field: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    list.as_array().unwrap().iter().map(|entry| text(&entry[field])).collect()
}

pub fn id(code: &str) -> String {
    phongdoc::domain::ids::RecordId::of_code(code).0
}

/// The hidden fields of the form that posts to `path`, without its token.
pub fn hidden_fields(page: &str, path: &str) -> Option<Vec<(String, String)>> {
    let form = page.split_once(&format!("action=\"{path}\""))?.1.split("</form>").next()?;
    let field = |rest: &str| {
        let (name, rest) = rest.split_once("\" value=\"")?;
        Some((name.to_owned(), rest.split('"').next()?.to_owned()))
    };
    Some(
        form.split("type=\"hidden\" name=\"")
            .skip(1)
            .filter_map(field)
            .filter(|it| it.0 != "csrf")
            .collect(),
    )
}

/// Waits for background work, for at most two minutes.
#[track_caller]
pub fn eventually(mut done: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if done() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    panic!("it never happened");
}

/// Starts all attempts at the same moment. Returns their statuses, sorted.
pub fn race(count: usize, attempt: impl Fn(usize) -> u16 + Sync) -> Vec<u16> {
    let start = std::sync::Barrier::new(count);
    let mut statuses: Vec<u16> = std::thread::scope(|scope| {
        let run = |index| {
            let (start, attempt) = (&start, &attempt);
            scope.spawn(move || {
                start.wait();
                attempt(index)
            })
        };
        (0..count)
            .map(run)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    });
    statuses.sort_unstable();
    statuses
}

/// The text of each element of this name, or else its attribute.
#[track_caller]
pub fn in_xml(text: &str, name: &str, attribute: Option<&str>) -> Vec<String> {
    let document = roxmltree::Document::parse(text).unwrap();
    let named = document.descendants().filter(|node| node.tag_name().name() == name);
    named
        .map(|node| {
            attribute.map_or(node.text(), |it| node.attribute(it)).unwrap_or_default().to_owned()
        })
        .collect()
}
