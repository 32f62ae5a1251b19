//! The flat records that the circular calls EAD files.

use roxmltree::Node;

use super::Finding;
use super::xml::{self, Element};
use crate::domain::codes::CodeList;
use crate::domain::dates::RecordDate;
use crate::domain::description::{Description, FIELDS, Kind};
use crate::vietnamese::{tidy, tidy_lines};

const MAX_VALUE_CHARS: usize = 20_000;

/// What producers write, and the circular's name for it.
const OTHER_NAMES: [(&str, &str); 3] =
    [("fileCode", "arcFileCode"), ("docCode", "arcDocCode"), ("docDate", "issuedDate")];
const LANGUAGE_TAGS: [(&str, &str); 6] =
    [("vie", "01"), ("vi", "01"), ("eng", "02"), ("en", "02"), ("fra", "03"), ("fr", "03")];

pub struct Parsed {
    pub description: Description,
    /// The circular's elements that are there, even if empty.
    pub present: Vec<&'static str>,
}

/// Every statement of access, however it is wrapped: none may pass for a blank mode. A record of
/// another form may state it in a way that is not known here, so its form stands for its mode.
fn stated_modes(root: Node) -> Vec<String> {
    let in_attributes =
        root.all("mode").flat_map(|mode| mode.attributes()).map(|it| it.value().to_owned());
    let in_text = root.all("mode").chain(root.all("accessrestrict")).map(|node| node.content());
    let mut modes: Vec<String> =
        in_text.chain(in_attributes).filter(|mode| !mode.trim().is_empty()).collect();
    if modes.is_empty() && !root.is("simpledc") && !root.is("eadDoc") {
        modes.push(format!("that of a <{}> record", root.tag_name().name()));
    }
    modes
}

/// Elements that the circular does not name are kept as they are, and not shown.
pub fn parse(path: &str, bytes: &[u8], warnings: &mut Vec<Finding>) -> Result<Parsed, Finding> {
    let elements = xml::with_root(path, bytes, |root| {
        let leaves = root
            .descendants()
            .filter(|node| node.is_element() && node.first_element_child().is_none());
        let modes = stated_modes(root).into_iter().map(|mode| ("mode".to_owned(), mode));
        leaves
            .map(|node| (node.tag_name().name().to_owned(), node.content()))
            .chain(modes)
            .collect::<Vec<_>>()
    })?;

    let (mut description, mut present) = (Description::default(), Vec::new());
    for (written, text) in elements {
        if text.chars().count() > MAX_VALUE_CHARS {
            return Err(Finding::new(
                path,
                format!("<{written}> has more than {MAX_VALUE_CHARS} characters"),
            ));
        }
        let known = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(&written));
        let wanted = known.map_or(written.as_str(), |(_, name)| name);
        let field = FIELDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        present.extend(field.map(|(name, _)| *name));
        let (name, kind) = field.copied().unwrap_or((wanted, Kind::Internal));
        let value = if name == "description" { tidy_lines(&text) } else { tidy(&text) };
        match kind {
            Kind::Date if !value.is_empty() => {
                let date = RecordDate::parse(&value).map(|date| date.to_string());
                if date.is_none() {
                    warnings.push(Finding::new(
                        path,
                        format!("<{written}> is {value:?}, which is no date; kept as text"),
                    ));
                }
                description.add(name, &date.unwrap_or(value));
            }
            Kind::Coded(list) if name == "language" => {
                for part in value.split([',', ';']).map(str::trim) {
                    let tagged =
                        LANGUAGE_TAGS.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(part));
                    description
                        .add(name, code_or_text(list, tagged.map_or(part, |(_, code)| code)));
                }
            }
            Kind::Coded(list) => description.add(name, code_or_text(list, &value)),
            _ => description.add(name, &value),
        }
    }
    Ok(Parsed { description, present })
}

fn code_or_text(list: CodeList, text: &str) -> &str {
    list.recognise(text).map_or(text, |entry| entry.code)
}
