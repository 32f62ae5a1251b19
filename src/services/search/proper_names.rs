//! Which of the typed words are the name of a person or of a small place.

use std::ops::Range;

use super::parse::{Typed, Written};
use crate::domain::vietnamese::fold;

/// Seldom anything but a family name.
const SURE_FAMILIES: [&str; 4] = ["nguyễn", "trần", "huỳnh", "bùi"];
const FAMILIES: &str = "nguyễn trần huỳnh bùi lê phạm hoàng phan vũ võ đặng đỗ hồ ngô dương lý đinh trịnh trương đoàn \
    lương mai hà cao lâm lưu đào châu chu tô tạ thái kiều quách vương la tôn phùng mạc tăng nông triệu diệp";
/// Ordinary words that start as a name does, folded.
const NO_NAMES: [&str; 8] =
    ["ho so", "li lich", "vu khi", "luu tru", "ha noi", "pham vi", "lam nghiep", "nong nghiep"];
/// `văn` and `thị` are no middle names before these.
const NO_GIVEN_NAMES: [&str; 9] =
    ["ban", "hoa", "phong", "kien", "thu", "xa", "truong", "thuc", "so"];
const UNITS: [&str; 9] = ["xã", "phường", "huyện", "quận", "tỉnh", "thôn", "ấp", "làng", "tổng"];
const LONGEST: usize = 5;

pub struct Name {
    pub span: Range<usize>,
    /// It was typed with capitals, in a search that has small letters too.
    pub is_certain: bool,
}

pub fn find(typed: &Typed, written: &[Written]) -> Vec<Name> {
    let is_capitalised = |it: &&Written| {
        it.text.starts_with(char::is_uppercase)
            && (it.text.chars().count() == 1 || it.text.contains(char::is_lowercase))
    };
    let word = |at: usize| typed.words.get(at).map_or("", String::as_str);
    let (mut all, mut at) = (Vec::new(), 0);
    while at < written.len() {
        let own = written.get(at).map(|it| it.text.to_lowercase()).unwrap_or_default();
        let is_this = |family: &str| family == own || (own.is_ascii() && fold(family) == own);
        let is_family = FAMILIES.split(' ').any(is_this)
            && !NO_NAMES.contains(&[word(at), word(at + 1)].join(" ").as_str());
        let is_sure_family = SURE_FAMILIES.into_iter().any(is_this);
        let follows_unit = at
            .checked_sub(1)
            .and_then(|at| written.get(at))
            .is_some_and(|it| UNITS.contains(&it.text.as_str()));
        let capitals = written.iter().skip(at).take(LONGEST).take_while(is_capitalised).count();
        let has_middle =
            ["van", "thi"].contains(&word(at + 1)) && !NO_GIVEN_NAMES.contains(&word(at + 2));
        let left = written.len() - at;
        let length = match capitals {
            2.. if is_family || follows_unit => capitals,
            _ if left >= 3 && (is_sure_family || (is_family && has_middle)) => {
                if at == 0 && left == 4 { 4 } else { 3 }
            }
            _ => 0,
        };
        all.extend(
            (length > 0).then_some(Name { span: at..at + length, is_certain: capitals >= 2 }),
        );
        at += length.max(1);
    }
    all
}
