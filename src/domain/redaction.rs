//! Which parts of a page are withheld, and which words go with them.

use super::named_enum;

/// Left, top, width and height, as parts of the page as it is shown.
pub type Area = [f32; 4];

pub const WHOLE_PAGE: Area = [0.0, 0.0, 1.0, 1.0];
/// Stands in a text where words are withheld.
const GAP: &str = "[…]";
/// The boxes of words reach into the lines above and below by less than this part of their height.
const GRAZE: f32 = 0.2;
/// What rounding leaves between two areas that meet.
const SLIVER: f32 = 1e-5;

named_enum! {
    RedactionKind {
        Cover = "cover",
        /// All of the page is withheld but this area, and any others of this kind.
        Keep = "keep",
        /// The whole file is withheld until staff have looked at it.
        Review = "review",
    }
}

/// One redaction of a page.
#[derive(Clone, Copy)]
pub struct Mark {
    pub kind: RedactionKind,
    pub area: Area,
    pub is_for_everyone: bool,
    pub by_authority: bool,
}

/// The part of an area that lies on the page; `None` unless it starts there and has a size.
pub fn on_page([left, top, width, height]: Area) -> Option<Area> {
    let starts = [left, top].iter().all(|it| (0.0..1.0).contains(it));
    let fits = [width, height].iter().all(|it| *it > SLIVER && *it <= 1.0);
    (starts && fits).then(|| [left, top, width.min(1.0 - left), height.min(1.0 - top)])
}

/// The smallest area that holds both.
pub fn around(a: Area, b: Area) -> Area {
    let (left, top) = (a[0].min(b[0]), a[1].min(b[1]));
    [left, top, (a[0] + a[2]).max(b[0] + b[2]) - left, (a[1] + a[3]).max(b[1] + b[3]) - top]
}

/// By how much two areas overlap, across and down. Less than 0 if they lie apart.
fn overlap(a: Area, b: Area) -> [f32; 2] {
    let [_, _, width, height] = around(a, b);
    [a[2] + b[2] - width, a[3] + b[3] - height]
}

fn without(areas: Vec<Area>, hole: Area) -> Vec<Area> {
    let parts = areas.into_iter().flat_map(|area @ [left, top, width, height]| {
        if overlap(area, hole).iter().any(|it| *it <= 0.0) {
            return vec![area];
        }
        let (right, bottom) = (left + width, top + height);
        let (from, to) = (hole[1].max(top), (hole[1] + hole[3]).min(bottom));
        vec![
            [left, top, width, from - top],
            [left, to, width, bottom - to],
            [left, from, hole[0] - left, to - from],
            [hole[0] + hole[2], from, right - hole[0] - hole[2], to - from],
        ]
    });
    parts.filter(|it| it[2] > SLIVER && it[3] > SLIVER).collect()
}

/// What these redactions of one page withhold. Only the authority can show one reader what is
/// withheld from everyone.
pub fn covered(marks: &[Mark]) -> Vec<Area> {
    let of = |kind, is_for_everyone| {
        marks.iter().filter(move |it| it.kind == kind && it.is_for_everyone == is_for_everyone)
    };
    let by = |is_for_everyone| {
        let mut kept = of(RedactionKind::Keep, is_for_everyone).map(|it| it.area).peekable();
        let page = kept.peek().map(|_| WHOLE_PAGE).into_iter().collect();
        let mut areas = kept.fold(page, without);
        areas.extend(of(RedactionKind::Cover, is_for_everyone).map(|it| it.area));
        areas
    };
    let shown = of(RedactionKind::Keep, false).filter(|it| it.by_authority).map(|it| it.area);
    [shown.fold(by(true), without), by(false)].concat()
}

/// Whether `these` cover anything that `those` do not.
pub fn exceeds(these: &[Area], those: &[Area]) -> bool {
    !those.iter().copied().fold(these.to_vec(), without).is_empty()
}

pub fn is_closed(covers: &[Area]) -> bool {
    covers.iter().any(|it| it[2] > 1.0 - SLIVER && it[3] > 1.0 - SLIVER)
}

/// Whether a word lies beyond the page's edge, as the other half of a scanned spread does.
pub fn is_off_page(word: Area) -> bool {
    overlap(word, WHOLE_PAGE).iter().any(|it| *it < -SLIVER)
}

/// A word goes whole, even if only one of its letters is covered.
pub fn hides(covers: &[Area], word: Area) -> bool {
    let least = GRAZE * word[2].min(word[3]);
    let is_under = |cover: &Area| {
        let [across, down] = overlap(word, *cover);
        across >= least.min(cover[2] / 2.0) - SLIVER && down >= least.min(cover[3] / 2.0) - SLIVER
    };
    is_off_page(word) || is_closed(covers) || covers.iter().any(is_under)
}

/// A page's text without what is covered. It is put together from the placed words alone, so a word
/// without a place is left out. `text` only says where the lines end.
pub fn remaining_text(text: &str, words: &[(&str, Area)], covers: &[Area]) -> String {
    let counts: Vec<usize> = text.lines().map(|line| line.split_whitespace().count()).collect();
    let is_aligned = counts.iter().sum::<usize>() == words.len();
    let (mut words, mut lines) = (words.iter(), Vec::new());
    for count in if is_aligned { counts } else { vec![words.len()] } {
        let line = words.by_ref().take(count);
        let mut line: Vec<&str> =
            line.map(|(word, area)| if hides(covers, *area) { GAP } else { word }).collect();
        line.dedup_by(|a, b| *a == GAP && *b == GAP);
        lines.push(line.join(" "));
    }
    lines.dedup_by(|a, b| a == GAP && b == GAP);
    lines.retain(|line| !line.is_empty());
    if lines == [GAP] { String::new() } else { lines.join("\n") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(number: u8) -> Area {
        [0.1, f32::from(number) / 10.0, 0.3, 0.05]
    }

    fn shown(marks: &[(RedactionKind, u8, bool, bool)]) -> Vec<u8> {
        let mark = |&(kind, number, is_for_everyone, by_authority)| Mark {
            kind,
            area: line(number),
            is_for_everyone,
            by_authority,
        };
        let covers = covered(&marks.iter().map(mark).collect::<Vec<_>>());
        (1..=4).filter(|number| !hides(&covers, line(*number))).collect()
    }

    #[test]
    fn only_the_authority_shows_one_reader_what_is_withheld_from_everyone() {
        use RedactionKind::{Cover, Keep};
        let general = (Cover, 2, true, false);
        assert_eq!(shown(&[general]), [1, 3, 4]);
        assert_eq!(shown(&[general, (Keep, 1, false, false), (Keep, 2, false, false)]), [1]);
        assert_eq!(shown(&[general, (Keep, 1, false, false), (Keep, 2, false, true)]), [1, 2]);
        assert_eq!(shown(&[(Keep, 1, true, false), (Keep, 3, false, false)]), [0; 0]);
    }

    #[test]
    fn a_word_goes_for_one_covered_letter_but_not_for_a_grazed_edge() {
        assert!(hides(&[[0.385, 0.1, 0.2, 0.05]], line(1)));
        assert!(hides(&[[0.2, 0.12, 0.002, 0.002]], line(1)));
        assert!(!hides(&[[0.0, 0.145, 1.0, 0.1]], line(1)));
        assert!(hides(&[], [1.2, 0.1, 0.1, 0.05]));
    }

    #[test]
    fn text_that_has_no_place_is_left_out() {
        let words = [("một", line(1)), ("hai", line(2)), ("ba", line(3))];
        assert_eq!(remaining_text("một hai\nba", &words, &[line(2)]), "một […]\nba");
        assert_eq!(remaining_text("một hai\nba bốn", &words, &[line(2)]), "một […] ba");
        assert_eq!(remaining_text("một", &[], &[line(2)]), "");
    }
}
