//! Rewrites an office document that is set in TCVN3 or VNI fonts as Unicode in Liberation fonts.
//! It works on flat OpenDocument XML, which LibreOffice writes from every format that it reads.

use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use roxmltree::{Document, Node, NodeId};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::domain::vietnamese::legacy::{self, OldFont};

/// Of a file, and of each part of one.
const MOST_SEARCHED: u64 = 256 << 20;

/// Whether a file names an old font anywhere. It spares other files a second conversion.
pub(crate) fn may_be_in(path: &Path) -> std::io::Result<bool> {
    let names = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        reader.take(MOST_SEARCHED).read_to_end(&mut bytes).ok();
        // Binary formats have the names in UTF-16.
        bytes.retain(|it| *it != 0);
        bytes.make_ascii_lowercase();
        let starts = [
            ".vn", "vni-", "vni ", "vntime", "vnarial", "vnswitz", "vps ", "bk hcm", "vi times",
            "viscii",
        ];
        starts.iter().any(|it| memchr::memmem::find(&bytes, it.as_bytes()).is_some())
    };
    let Ok(mut zip) = zip::ZipArchive::new(std::fs::File::open(path)?) else {
        return Ok(names(&mut std::fs::File::open(path)?));
    };
    let parts = 0..zip.len().min(2000);
    let mut budget = 4 * MOST_SEARCHED;
    Ok(parts.into_iter().any(|index| {
        let Ok(mut part) = zip.by_index(index) else { return false };
        if !part.name().is_ok_and(|it| it.ends_with(".xml")) || budget == 0 {
            return false;
        }
        let mut limited = (&mut part).take(budget);
        let found = names(&mut limited);
        budget = limited.limit();
        found
    }))
}

pub(crate) struct Rewritten {
    /// `None` if no text is set in a font that is known.
    pub xml: Option<String>,
    /// Some text is set in an old font of another encoding.
    pub has_unknown_font: bool,
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes().find(|it| it.name() == name).map(|it| it.value())
}

/// The styles of a document and of the objects within it, by their document, family and name. A
/// family's default has no name.
struct Styles<'a, 'x>(HashMap<(Option<NodeId>, &'a str, &'a str), Node<'a, 'x>>);

fn owner(node: Node) -> Option<NodeId> {
    node.ancestors().find(|it| it.has_tag_name("document")).map(|it| it.id())
}

fn own_font<'a>(style: Node<'a, '_>) -> Option<&'a str> {
    let text = style.children().find(|it| it.has_tag_name("text-properties"))?;
    attribute(text, "font-name").or_else(|| attribute(text, "font-family"))
}

impl<'a, 'x> Styles<'a, 'x> {
    fn of(document: &'a Document<'x>) -> Self {
        let styles = document
            .descendants()
            .filter(|it| it.has_tag_name("style") || it.has_tag_name("default-style"));
        let key = |it| {
            Some((
                (owner(it), attribute(it, "family")?, attribute(it, "name").unwrap_or_default()),
                it,
            ))
        };
        Self(styles.filter_map(key).collect())
    }

    fn font(&self, node: Node, family: &'a str, name: &'a str) -> Option<&'a str> {
        let find = |name| self.0.get(&(owner(node), family, name)).copied();
        let lineage =
            std::iter::successors(find(name), |it| find(attribute(*it, "parent-style-name")?));
        lineage.take(64).find_map(own_font)
    }

    /// A cell without a style has its row's or its column's.
    fn style_of_cell(cell: Node<'a, 'x>) -> Option<&'a str> {
        let width = |it: Node| {
            attribute(it, "number-columns-repeated").and_then(|it| it.parse().ok()).unwrap_or(1_u64)
        };
        let of_column = || {
            let place: u64 = cell.prev_siblings().skip(1).filter(Node::is_element).map(width).sum();
            let table = cell.ancestors().find(|it| it.has_tag_name("table"))?;
            let columns = table.descendants().take_while(|it| !it.has_tag_name("table-row"));
            let mut end = 0;
            columns.filter(|it| it.has_tag_name("table-column")).find(|it| {
                end += width(*it);
                end > place
            })
        };
        let default = |it| attribute(it, "default-cell-style-name");
        attribute(cell, "style-name")
            .or_else(|| default(cell.parent()?))
            .or_else(|| default(of_column()?))
    }

    /// The font of the text in an element.
    fn font_at(&self, node: Node<'a, 'x>) -> Option<&'a str> {
        let stated = node.ancestors().find_map(|it| {
            let named = |family| self.font(it, family, attribute(it, "style-name")?);
            match it.tag_name().name() {
                "span" | "a" => named("text"),
                "p" | "h" => named("paragraph"),
                "table-cell" | "covered-table-cell" => {
                    self.font(it, "table-cell", Self::style_of_cell(it).unwrap_or("Default"))
                }
                _ => ["graphic", "presentation", "chart"].into_iter().find_map(named),
            }
        });
        let in_cell = node
            .ancestors()
            .any(|it| it.has_tag_name("spreadsheet") || it.has_tag_name("master-page"));
        let cells = in_cell.then(|| {
            self.font(node, "table-cell", "Default").or_else(|| self.font(node, "table-cell", ""))
        });
        stated
            .or(cells.flatten())
            .or_else(|| ["paragraph", "graphic"].into_iter().find_map(|it| self.font(node, it, "")))
    }
}

fn convert(font: OldFont, text: &str) -> String {
    // Word moves the letters of a font that calls itself a symbol font to the private use area.
    let plain = |c: char| {
        char::from_u32(u32::from(c).wrapping_sub(0xf000))
            .filter(|it| u32::from(*it) < 256)
            .unwrap_or(c)
    };
    // A word that was typed later, in Unicode, was shown in some other font.
    let drawn = |word: &str| word.chars().map(|c| font.draws(plain(c))).collect::<String>();
    let word = |word: &str| {
        if !legacy::is_unicode(word) {
            return drawn(word);
        }
        // Unless the file calls the font Vietnamese, and its bytes were read as Windows-1258.
        let (bytes, _, is_other) = encoding_rs::WINDOWS_1258.encode(word);
        let other = drawn(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0);
        if !is_other && syllables(&other) > syllables(word) { other } else { word.to_owned() }
    };
    text.split_inclusive(' ').map(word).collect()
}

fn syllables(text: &str) -> usize {
    legacy::syllables(&text.nfc().collect::<String>())
}

/// For text without a font of its own, such as a list's label or a number's unit: the reading that
/// gives most syllables, and the text itself if none gives more. LibreOffice has made a hyphen of
/// TCVN3's `ư` in these.
fn best_reading(text: &str, fonts: &[OldFont], is_certain: bool) -> String {
    let word = |font: OldFont, word: &str| {
        let mended = convert(font, &word.replace('-', "\u{ad}"));
        let is_one_word = mended.trim_end().chars().all(char::is_alphabetic);
        if is_one_word && syllables(&mended) == 1 { mended } else { convert(font, word) }
    };
    let readings =
        fonts.iter().map(|font| text.split_inclusive(' ').map(|it| word(*font, it)).collect());
    let all = (!is_certain).then(|| text.to_owned()).into_iter().chain(readings);
    all.min_by_key(|it| std::cmp::Reverse(syllables(it))).unwrap_or_default()
}

fn family_of<'a>(faces: &HashMap<&str, &'a str>, name: &'a str) -> &'a str {
    faces.get(name).copied().unwrap_or(name)
}

/// To the fonts' names, and to the words that are not a paragraph's own.
fn changes_beside_text<'a, 'x>(
    document: &'a Document<'x>,
    styles: &Styles<'a, 'x>,
    faces: &HashMap<&str, &'a str>,
    used: &[OldFont],
) -> Vec<(Range<usize>, String)> {
    let mut changes = Vec::new();
    let used: Vec<OldFont> = [OldFont::Tcvn3 { is_capitals: false }, OldFont::Vni]
        .into_iter()
        .filter(|it| used.iter().any(|font| (*font == OldFont::Vni) == (*it == OldFont::Vni)))
        .collect();
    let guess = |text: &str| best_reading(text, &used, false);
    let sheets = document.descendants().filter(|it| {
        it.has_tag_name("table") && it.parent().is_some_and(|it| it.has_tag_name("spreadsheet"))
    });
    let mut sheets: Vec<(&str, String)> =
        sheets.filter_map(|it| attribute(it, "name")).map(|it| (it, guess(it))).collect();
    sheets.retain(|(old, new)| old != new);
    sheets.sort_by_key(|(old, _)| std::cmp::Reverse(old.len()));
    for node in document.descendants().filter(Node::is_element) {
        let is_unit = ["text", "currency-symbol"].contains(&node.tag_name().name())
            && node.parent().is_some_and(|it| it.tag_name().name().ends_with("-style"));
        changes.extend(
            node.first_child()
                .filter(|_| is_unit)
                .and_then(|it| Some((it.range(), guess(it.text()?)))),
        );
        let old_family = attribute(node, "font-family").filter(|it| OldFont::named(it).is_some());
        for it in node.attributes() {
            let in_font =
                |name: Option<&'a str>| name.and_then(|it| OldFont::named(family_of(faces, it)));
            let new = match (it.name(), old_family) {
                ("font-family", Some(name)) if OldFont::is_sans(name) => {
                    "'Liberation Sans'".to_owned()
                }
                ("font-family", Some(_)) => "'Liberation Serif'".to_owned(),
                ("font-charset", Some(_)) => "system".to_owned(),
                // It would be worked out again, from texts that no longer match.
                ("formula", _) if node.has_tag_name("table-cell") => {
                    changes.push((it.range(), String::new()));
                    continue;
                }
                ("num-prefix" | "num-suffix" | "num-list-format", _) => {
                    let own = own_font(node)
                        .or_else(|| styles.font(node, "text", attribute(node, "style-name")?));
                    in_font(own).map_or_else(
                        || guess(it.value()),
                        |font| best_reading(it.value(), &[font], true),
                    )
                }
                ("string-value", _) => in_font(styles.font_at(node))
                    .map_or_else(|| it.value().to_owned(), |font| convert(font, it.value())),
                ("value" | "current-value", _) if !it.value().is_ascii() => guess(it.value()),
                (name, _)
                    if (name == "name" && node.has_tag_name("table"))
                        || ["-range", "-ranges", "-address"]
                            .iter()
                            .any(|end| name.ends_with(end)) =>
                {
                    sheets
                        .iter()
                        .fold(it.value().to_owned(), |text, (old, new)| text.replace(old, new))
                }
                _ => continue,
            };
            changes.push((it.range_value(), new));
        }
    }
    changes
}

pub(crate) fn rewrite(xml: &str) -> Result<Rewritten, roxmltree::Error> {
    let document = Document::parse(xml)?;
    let styles = Styles::of(&document);
    // A face's name may be its family's with a number, or anything else.
    let faces = document.descendants().filter(|it| it.has_tag_name("font-face"));
    let faces: HashMap<&str, &str> =
        faces.filter_map(|it| attribute(it, "name").zip(attribute(it, "font-family"))).collect();

    let (mut changes, mut used, mut has_unknown_font) =
        (Vec::<(Range<usize>, String)>::new(), Vec::new(), false);
    let is_shown = |it: &Node| {
        it.is_text()
            && it
                .ancestors()
                .find(|it| ["p", "h", "binary-data"].contains(&it.tag_name().name()))
                .is_some_and(|it| !it.has_tag_name("binary-data"))
    };
    for node in document.descendants().filter(is_shown) {
        let (text, name) = (
            node.text().unwrap_or_default(),
            styles.font_at(node).map_or("", |it| family_of(&faces, it)),
        );
        has_unknown_font |= !text.is_ascii() && OldFont::is_unknown(name);
        let Some(font) = OldFont::named(name) else { continue };
        let mut new = convert(font, text);
        // A VNI accent may begin a run of its own.
        if let Some((_, before)) = changes.last_mut() {
            before.extend(new.drain(..new.find(|c| !is_combining_mark(c)).unwrap_or(new.len())));
        }
        changes.push((node.range(), new));
        used.push(font);
    }
    if changes.is_empty() {
        return Ok(Rewritten { xml: None, has_unknown_font });
    }

    changes.extend(changes_beside_text(&document, &styles, &faces, &used));
    changes.sort_by_key(|(range, _)| range.start);
    let (mut out, mut done) = (String::with_capacity(xml.len()), 0);
    for (range, new) in changes {
        out.push_str(xml.get(done..range.start).unwrap_or_default());
        out.push_str(&quick_xml::escape::escape(new.nfc().collect::<String>()));
        done = range.end;
    }
    out.push_str(xml.get(done..).unwrap_or_default());
    Ok(Rewritten { xml: Some(out), has_unknown_font })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_converted_only_if_that_makes_it_vietnamese() {
        let fonts = [OldFont::Tcvn3 { is_capitals: false }, OldFont::Vni];
        for (label, read) in [
            ("Ch-¬ng %1%", "Chương %1%"),
            ("Ñieàu ", "Điều "),
            ("Khóa 1, bên", "Khóa 1, bên"),
            ("§iÒu %1%-", "Điều %1%-"),
        ] {
            assert_eq!(best_reading(label, &fonts, false).nfc().collect::<String>(), read);
        }
    }
}
