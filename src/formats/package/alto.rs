//! The text of ALTO files, and the places of its words.

use super::Finding;
use super::xml::{self, Element};
use crate::domain::redaction;
use crate::domain::vietnamese::tidy_lines;
use crate::formats::media::PlacedWord;

/// For each page. Empty for XML of another kind.
pub fn pages(path: &str, bytes: &[u8]) -> Result<Vec<String>, Finding> {
    let line = |line: roxmltree::Node| {
        // A word that is broken over two lines stands whole in `SUBS_CONTENT`.
        let words = line.all("String").filter(|it| it.attr("SUBS_TYPE") != Some("HypPart2"));
        let words = words.filter_map(|it| it.attr("SUBS_CONTENT").or(it.attr("CONTENT")));
        words.collect::<Vec<_>>().join(" ")
    };
    xml::with_root(path, bytes, |root| {
        let pages = root.all("Page").map(|page| page.all("TextLine").map(line).collect::<Vec<_>>());
        pages.map(|lines| tidy_lines(&lines.join("\n"))).collect()
    })
}

/// Of one page, from 0. A word without a place on a page of known size is left out.
pub(crate) fn words(path: &str, bytes: &[u8], index: usize) -> Result<Vec<PlacedWord>, Finding> {
    let number = |node: roxmltree::Node, name| node.attr(name)?.trim().parse::<f32>().ok();
    xml::with_root(path, bytes, |root| {
        let Some(page) = root.all("Page").nth(index) else { return Vec::new() };
        let place = |word: roxmltree::Node| {
            let (wide, high) = (number(page, "WIDTH")?, number(page, "HEIGHT")?);
            let [left, top, width, height] =
                ["HPOS", "VPOS", "WIDTH", "HEIGHT"].map(|name| number(word, name));
            let area =
                redaction::on_page([left? / wide, top? / high, width? / wide, height? / high])?;
            let (text, is_broken) =
                (word.attr("CONTENT")?, word.attr("SUBS_TYPE") == Some("HypPart1"));
            Some(PlacedWord::new(
                &[text, if is_broken && !text.ends_with('-') { "-" } else { "" }].concat(),
                area,
            ))
        };
        page.all("String").filter_map(place).collect()
    })
}
