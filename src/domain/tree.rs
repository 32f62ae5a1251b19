//! What a record is within the tree of its fonds, and the keys that put siblings in order.

use super::access::Level;
use super::ids::RecordId;
use super::{named_enum, vietnamese};

/// Below the fonds.
pub(crate) const MAX_DEPTH: usize = 100;
pub(crate) const MAX_CODE_CHARS: usize = 200;

/// Whether a code only counts a document's place in its dossier.
pub(crate) fn is_by_position(code: &str) -> bool {
    code.rsplit(['.', '_']).next().is_some_and(|last| last.len() == 7 && last.starts_with('0'))
}

named_enum! {
    /// The level of description. Whatever holds other records has the `level` "dossier".
    RecordKind {
        Fonds = "fonds",
        Subfonds = "subfonds",
        Inventory = "inventory",
        Series = "series",
        Subseries = "subseries",
        Dossier = "dossier",
        Document = "document",
    }
}

impl RecordKind {
    /// Those that group dossiers.
    pub(crate) const GROUPS: [Self; 4] =
        [Self::Subfonds, Self::Inventory, Self::Series, Self::Subseries];

    pub(crate) fn usual(level: Level) -> Self {
        match level {
            Level::Fonds => Self::Fonds,
            Level::Dossier => Self::Dossier,
            Level::Document => Self::Document,
        }
    }

    pub(crate) fn level(self) -> Level {
        match self {
            Self::Fonds => Level::Fonds,
            Self::Document => Level::Document,
            _ => Level::Dossier,
        }
    }

    pub(crate) fn is_group(self) -> bool {
        Self::GROUPS.contains(&self)
    }

    /// By the names of EAD and ISAD(G), in English, French or Vietnamese.
    pub(crate) fn recognise(name: &str) -> Option<Self> {
        Some(match vietnamese::folded_words(name).concat().as_str() {
            "fonds" | "collection" | "recordgrp" | "recordgroup" | "phong" | "suutap" => {
                Self::Fonds
            }
            "subfonds" | "subgrp" | "subgroup" | "sousfonds" | "phanphong" => Self::Subfonds,
            "inventory" | "inventaire" | "mucluc" => Self::Inventory,
            "series" | "serie" | "class" | "khoi" | "nhom" => Self::Series,
            "subseries" | "sousserie" | "tieunhom" | "nhomnho" => Self::Subseries,
            "file" | "dossier" | "hoso" => Self::Dossier,
            "item" | "piece" | "part" | "document" | "tailieu" | "vanban" => Self::Document,
            _ => return None,
        })
    }
}

/// A key whose bytes sort as people sort codes: 2, 10, 11, 11a, 100. Each number follows its length.
pub(crate) fn natural_key(code: &str) -> String {
    let (folded, mut key) = (vietnamese::fold(code), String::new());
    let mut letters = folded.chars().take(MAX_CODE_CHARS).peekable();
    while let Some(first) = letters.next() {
        if first.is_ascii_digit() {
            let rest = std::iter::from_fn(|| letters.next_if(char::is_ascii_digit));
            let digits: String =
                [first].into_iter().chain(rest).skip_while(|it| *it == '0').collect();
            key.push(char::from(b'0' + digits.len().min(40) as u8));
            key.push_str(&digits);
        } else if first.is_alphabetic() {
            key.push(first);
        } else if !key.ends_with('.') {
            key.push('.');
        }
    }
    if key.is_empty() { ".".into() } else { key }
}

/// The same for two spellings of a title.
pub(crate) fn title_key(title: &str) -> String {
    RecordId::of_code(&vietnamese::folded_words(title).join(" ")).0
}

/// A key that sorts after one and before another. `before` is empty at the start of a list.
pub(crate) fn key_between(before: &str, after: Option<&str>) -> String {
    const LEAST: u32 = '!' as u32;
    const MOST: u32 = '~' as u32;
    let (mut low, mut high) = (before.chars(), after.filter(|it| *it > before).map(str::chars));
    let mut key = String::new();
    loop {
        let least = low.next().map_or(LEAST, u32::from);
        let most = high.as_mut().and_then(Iterator::next).map_or(MOST, u32::from);
        // Near the lower one, so that keys grow slowly when records are added at the end.
        let between =
            char::from_u32(least + if least == LEAST { most.saturating_sub(least) / 2 } else { 1 });
        if let Some(letter) = between.filter(|it| (least + 1..most).contains(&u32::from(*it))) {
            key.push(letter);
            return key;
        }
        key.extend(char::from_u32(least));
        high = high.filter(|_| most == least);
    }
}

/// A key for the order of the whole tree, from the positions of a record's ancestors and its own.
/// A position usually starts with its parent's, which is then written only once.
pub(crate) fn tree_key<'a>(positions: impl IntoIterator<Item = &'a str>) -> String {
    let (mut key, mut above) = (String::new(), "");
    for position in positions {
        match position.strip_prefix(above) {
            Some(rest) => key.extend(["1", rest]),
            None => key.extend([if position < above { "0" } else { "2" }, position]),
        }
        key.push(' ');
        above = position;
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_sort_as_people_sort_them() {
        let codes = [
            "A.1", "a.02", "A.9", "A-10", "A.11", "A.11.1", "A.11a", "A.100", "A.1000", "Đ.1", "E",
        ];
        assert!(codes.map(natural_key).is_sorted_by(|one, next| one < next));
    }

    #[test]
    fn there_is_always_room_between_two_keys() {
        let (mut random, mut keys) =
            (fastrand::Rng::with_seed(1), ["1", "1.1", "2", "漢"].map(natural_key).to_vec());
        for _ in 0..2000 {
            let at = *random.choice(&[0, keys.len(), random.clone().usize(..keys.len())]).unwrap();
            let before = at.checked_sub(1).map_or("", |at| &keys[at]);
            keys.insert(at, key_between(before, keys.get(at).map(String::as_str)));
        }
        assert!(keys.is_sorted_by(|one, next| one < next));
    }

    #[test]
    fn a_record_sorts_after_its_parent_and_before_its_parents_next_sibling() {
        let walk = ["p", "p a", "p p.1", "p p.1 p.1.1", "p p.1 z", "p p.1a", "p q", "pa"];
        assert!(walk.map(|it| tree_key(it.split(' '))).is_sorted_by(|one, next| one < next));
    }
}
