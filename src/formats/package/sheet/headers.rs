//! The headers that are known, from `headers.txt`.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::domain::description::FIELDS;
use crate::domain::vietnamese;

const LONGEST_HEADER: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Dossier,
    Document,
    /// Its place among the other columns tells.
    Either,
}

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub side: Side,
    pub key: &'static str,
    /// Empty for one that the template does not have.
    pub in_template: &'static str,
    /// The spelling by which it was found, or else all the others.
    pub name: &'static str,
}

pub fn all() -> impl Iterator<Item = Header> {
    include_str!("headers.txt").lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let mut parts = line.split('|').map(str::trim);
        let side = match parts.next()? {
            "dossier" => Side::Dossier,
            "document" => Side::Document,
            _ => Side::Either,
        };
        Some(Header { side, key: parts.next()?, in_template: parts.next()?, name: parts.next()? })
    })
}

/// Without case, accents, spaces, a remark in brackets, or the number that a repeated header gets.
pub fn squashed(header: &str) -> String {
    let words = vietnamese::folded_words(header.split('(').next().unwrap_or(header));
    // `Kí hiệu` and `Ký hiệu`, `Qui trình` and `Quy trình`.
    words.concat().trim_end_matches(|it: char| it.is_ascii_digit()).replace('y', "i")
}

static KNOWN: LazyLock<HashMap<String, Header>> = LazyLock::new(|| {
    let mut known = HashMap::new();
    for header in all() {
        let element = FIELDS.iter().map(|(name, _)| *name).find(|name| *name == header.key);
        let names = header.name.split(';').chain([header.in_template]).chain(element);
        let names = names.map(str::trim).filter(|name| !name.is_empty());
        known.extend(names.map(|name| (squashed(name), Header { name, ..header })));
    }
    known
});

/// A column that staff can say an unknown header stands for.
pub(crate) struct Choice {
    pub id: String,
    /// Its usual header. Empty for a column that is left out.
    pub header: &'static str,
}

impl Header {
    fn id(&self) -> String {
        format!("{:?}.{}", self.side, self.key).to_lowercase()
    }

    fn usual(&self) -> &'static str {
        let names = [self.in_template].into_iter().chain(self.name.split(';'));
        names.map(str::trim).find(|it| !it.is_empty()).unwrap_or_default()
    }
}

pub(crate) fn choices() -> impl Iterator<Item = Choice> {
    all()
        .map(|it| Choice { id: it.id(), header: if it.key == "ignored" { "" } else { it.usual() } })
}

/// The known headers, and those that staff have explained.
#[derive(Default)]
pub(crate) struct Headers(HashMap<String, Header>);

impl Headers {
    /// Of headers, each with the id of a [`Choice`].
    pub fn with(explained: impl IntoIterator<Item = (String, String)>) -> Self {
        let own = explained.into_iter().filter_map(|(header, id)| {
            let meant = all().find(|it| it.id() == id)?;
            // Only its header tells a column of grades from one of modes.
            let is_grade = meant.key == "mode" && header.to_lowercase().ends_with("mật");
            let name = match () {
                () if meant.key == "ignored" => "",
                () if is_grade => "Mật",
                () => meant.usual(),
            };
            Some((spelling(&header), Header { name, ..meant }))
        });
        Self(own.collect())
    }

    pub(super) fn find(&self, header: &str) -> Option<Header> {
        find(header).or_else(|| self.0.get(&spelling(header)).copied())
    }
}

/// What is the same for two spellings of a header that staff explain.
pub(crate) fn spelling(header: &str) -> String {
    vietnamese::folded_words(header).concat()
}

pub fn find(header: &str) -> Option<Header> {
    Some(header)
        .filter(|it| it.len() < LONGEST_HEADER)
        .and_then(|it| KNOWN.get(&squashed(it)))
        .copied()
}

/// Whether two CSV files are named as the sheets `HoSo` and `TaiLieu` of one workbook.
pub fn are_halves(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|name| {
        name.to_lowercase().strip_suffix(".csv").map(|stem| vietnamese::folded_words(stem).concat())
    });
    let swaps = |from: &Option<String>, to: &Option<String>| {
        from.as_ref()
            .filter(|it| it.contains("hoso"))
            .is_some_and(|it| Some(it.replace("hoso", "tailieu")) == *to)
    };
    swaps(&one, &other) || swaps(&other, &one)
}
