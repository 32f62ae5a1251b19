//! What a PDF made from an office file gets wrong or leaves out, as the file's flat OpenDocument XML
//! tells it: dates that were worked out anew, and comments.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};

use super::FlawKind;

/// Where an element stands.
#[derive(Clone, Default)]
struct Place {
    /// Nothing in it is printed.
    is_unseen: bool,
    master_page: Option<String>,
    /// A master slide's place for the date, which each slide may show or not.
    is_date_holder: bool,
    style: Option<String>,
}

#[derive(Default)]
struct Survey {
    is_dated: bool,
    has_comments: bool,
    /// The master pages that show the clock, and whether only in their place for the date.
    dated_masters: HashSet<(String, bool)>,
    /// The master page that each style asks for, and that which follows each master page.
    master_of_style: HashMap<String, String>,
    next_master: HashMap<String, String>,
    parent_of_style: HashMap<String, String>,
    used_styles: HashSet<String>,
    used_masters: HashSet<String>,
    /// The styles of slides that show a date, and the declarations that make it today's.
    dated_styles: HashSet<String>,
    running_dates: HashSet<String>,
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

/// What stands between quotation marks is only text.
fn reads_clock(formula: &str) -> bool {
    formula.replace("&quot;", "\"").split('"').step_by(2).any(|code| {
        let names = code.split_inclusive(|it: char| !it.is_alphanumeric() && !"._".contains(it));
        names.into_iter().any(|it| matches!(it, "TODAY(" | "NOW("))
    })
}

impl Survey {
    /// Gives the place of what the element holds.
    fn enter(&mut self, element: &BytesStart, mut place: Place) -> Place {
        let get = |name| attribute(element, name);
        let is = |name, value| get(name).is_some_and(|it| it == value);
        let mut is_dated = false;
        match element.name().as_ref() {
            _ if place.is_unseen => {}
            "presentation:notes" | "style:handout-master" | "text:tracked-changes" => {
                place.is_unseen = true
            }
            "office:annotation" | "officeooo:annotation" => {
                (self.has_comments, place.is_unseen) = (true, true)
            }
            "style:style" => {
                place.style = get("name");
                let master = get("master-page-name").filter(|it| !it.is_empty());
                self.master_of_style.extend(get("name").zip(master));
                self.parent_of_style.extend(get("name").zip(get("parent-style-name")));
            }
            "style:drawing-page-properties" if is("display-date-time", "true") => {
                self.dated_styles.extend(place.style.clone())
            }
            "style:master-page" => {
                place.master_page = get("name");
                self.next_master.extend(get("name").zip(get("next-style-name")));
            }
            name if name.starts_with("style:header") || name.starts_with("style:footer") => {
                place.is_unseen = is("display", "false")
            }
            "draw:frame" => place.is_date_holder = is("class", "date-time"),
            "presentation:date-time-decl" if is("source", "current-date") => {
                self.running_dates.extend(get("name"))
            }
            "office:text" => drop(self.used_masters.insert("Standard".into())),
            "draw:page" => {
                let master = get("master-page-name").unwrap_or_default();
                is_dated = get("style-name").is_some_and(|it| self.dated_styles.contains(&it))
                    && (self.dated_masters.contains(&(master.clone(), true))
                        || get("use-date-time-name")
                            .is_some_and(|it| self.running_dates.contains(&it)));
                self.used_masters.insert(master);
            }
            "text:date" | "text:time" => is_dated = !is("fixed", "true"),
            "table:table-cell" => is_dated = get("formula").is_some_and(|it| reads_clock(&it)),
            "table:named-expression" => {
                is_dated = get("expression").is_some_and(|it| reads_clock(&it))
            }
            "text:p" | "text:h" | "table:table" => self.used_styles.extend(get("style-name")),
            _ => {}
        }
        match &place.master_page {
            Some(name) if is_dated => {
                self.dated_masters.insert((name.clone(), place.is_date_holder));
            }
            _ => self.is_dated |= is_dated,
        }
        place
    }

    fn uses_dated_master(&self) -> bool {
        /// A name, and those that it leads to.
        fn chain<'a>(
            next: &'a HashMap<String, String>,
            first: &'a String,
        ) -> impl Iterator<Item = &'a String> {
            std::iter::successors(Some(first), |it| next.get(*it)).take(64)
        }
        let styles = self.used_styles.iter().flat_map(|it| chain(&self.parent_of_style, it));
        let masters =
            styles.filter_map(|it| self.master_of_style.get(it)).chain(&self.used_masters);
        masters
            .flat_map(|it| chain(&self.next_master, it))
            .any(|it| self.dated_masters.contains(&(it.clone(), false)))
    }
}

pub(crate) fn find(xml: impl BufRead) -> Result<Vec<FlawKind>, quick_xml::Error> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(xml), Vec::new());
    let (mut survey, mut places) = (Survey::default(), Vec::<Place>::new());
    loop {
        let around = || places.last().cloned().unwrap_or_default();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) => places.push(survey.enter(&element, around())),
            Event::Empty(element) => drop(survey.enter(&element, around())),
            Event::End(_) => drop(places.pop()),
            Event::Eof => break,
            _ => {}
        }
        buffer.clear();
    }
    let is_dated = survey.is_dated || survey.uses_dated_master();
    let all = [(is_dated, FlawKind::CurrentDate), (survey.has_comments, FlawKind::Notes)];
    Ok(all.into_iter().filter_map(|(is_found, kind)| is_found.then_some(kind)).collect())
}
