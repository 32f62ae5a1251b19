//! Hides what lies on a hidden layer where the renderer would show it: annotations, and layers that
//! are switched off for viewing (ISO 32000-1, 8.11).

use std::collections::BTreeSet;

use lopdf::{Dictionary, Document, Object, ObjectId};

const MAX_DEPTH: u8 = 8;
/// Of the operands of one visibility expression.
const MOST_TERMS: usize = 10_000;

fn dictionary<'a>(
    document: &'a Document,
    it: &'a Dictionary,
    key: &[u8],
) -> Option<&'a Dictionary> {
    it.get_deref(key, document).ok()?.as_dict().ok()
}

fn name<'a>(document: &'a Document, it: &'a Dictionary, key: &[u8]) -> Option<&'a [u8]> {
    it.get_deref(key, document).ok()?.as_name().ok()
}

/// A list of one may be written as its item.
fn list<'a>(document: &'a Document, it: &'a Dictionary, key: &[u8]) -> &'a [Object] {
    match it.get_deref(key, document) {
        Ok(Object::Array(all)) => all,
        _ => it.get(key).map_or(&[], std::slice::from_ref),
    }
}

fn ids(document: &Document, it: &Dictionary, key: &[u8]) -> BTreeSet<ObjectId> {
    list(document, it, key).iter().filter_map(|it| it.as_reference().ok()).collect()
}

struct Layers<'a> {
    document: &'a Document,
    hidden: BTreeSet<ObjectId>,
}

impl<'a> Layers<'a> {
    /// As they are when the file is opened.
    fn of(document: &'a Document) -> Option<Self> {
        let all = dictionary(document, document.catalog().ok()?, b"OCProperties")?;
        let usual = dictionary(document, all, b"D")?;
        let mut hidden = ids(document, usual, b"OFF");
        if name(document, usual, b"BaseState") == Some(b"OFF") {
            hidden.extend(&ids(document, all, b"OCGs") - &ids(document, usual, b"ON"));
        }
        let rules = list(document, usual, b"AS").iter();
        let rules = rules.filter_map(|it| document.dereference(it).ok()?.1.as_dict().ok());
        let on_viewing = rules.filter(|it| name(document, it, b"Event") == Some(b"View"));
        hidden.extend(on_viewing.flat_map(|it| ids(document, it, b"OCGs")).filter(|layer| {
            let usage = document
                .get_dictionary(*layer)
                .ok()
                .and_then(|it| dictionary(document, it, b"Usage"));
            let view = usage.and_then(|it| dictionary(document, it, b"View"));
            view.and_then(|it| name(document, it, b"ViewState")) == Some(b"OFF")
        }));
        Some(Self { document, hidden })
    }

    /// Of a layer, a membership in layers, or a visibility expression.
    fn shows(&self, condition: &Object, depth: u8, terms: &mut usize) -> bool {
        let document = self.document;
        let Ok((id, found)) = document.dereference(condition) else { return true };
        *terms += 1;
        let (policy, operands) = match found {
            _ if depth > MAX_DEPTH || *terms > MOST_TERMS => return true,
            Object::Array(all) => match all.split_first() {
                Some((Object::Name(operator), operands)) => (operator.as_slice(), operands),
                _ => return true,
            },
            Object::Dictionary(it) if it.has(b"VE") => {
                (&b"And"[..], it.get(b"VE").map_or(&[][..], std::slice::from_ref))
            }
            Object::Dictionary(it) if it.has(b"OCGs") => {
                (name(document, it, b"P").unwrap_or(b"AnyOn"), list(document, it, b"OCGs"))
            }
            _ => return id.is_none_or(|it| !self.hidden.contains(&it)),
        };
        let shown = operands.iter().filter(|it| self.shows(it, depth + 1, terms)).count();
        operands.is_empty()
            || match policy {
                b"And" | b"AllOn" => shown == operands.len(),
                b"Not" | b"AllOff" => shown == 0,
                b"AnyOff" => shown < operands.len(),
                _ => shown > 0,
            }
    }

    /// The page's annotations that show, if some do not.
    fn remaining(&self, page: ObjectId) -> Option<Vec<Object>> {
        let all = list(self.document, self.document.get_dictionary(page).ok()?, b"Annots");
        let shows = |entry: &&Object| {
            let layer = self.document.dereference(entry).and_then(|it| it.1.as_dict()?.get(b"OC"));
            layer.map_or(true, |it| self.shows(it, 0, &mut 0))
        };
        Some(all.iter().filter(shows).cloned().collect::<Vec<_>>())
            .filter(|it| it.len() < all.len())
    }
}

pub fn hide(document: &mut Document) -> Option<()> {
    let layers = Layers::of(document)?;
    let pages = document.page_iter().filter_map(|page| Some((page, layers.remaining(page)?)));
    let (pages, hidden): (Vec<_>, _) = (pages.collect(), layers.hidden);
    for (page, annotations) in pages {
        document.get_dictionary_mut(page).ok()?.set("Annots", annotations);
    }
    let mut all = dictionary(document, document.catalog().ok()?, b"OCProperties")?.clone();
    let mut usual = dictionary(document, &all, b"D").filter(|it| it.has(b"AS"))?.clone();
    let shown = &ids(document, &usual, b"ON") - &hidden;
    for (key, layers) in [("ON", shown), ("OFF", hidden)] {
        usual.set(key, layers.into_iter().map(Object::Reference).collect::<Vec<_>>());
    }
    all.set("D", usual);
    document.catalog_mut().ok()?.set("OCProperties", all);
    Some(())
}
