//! Drops the resources that the remaining pages do not use. Producers often give every page one
//! list of all the images, so that a page's scan would otherwise outlive the page.

use std::collections::HashSet;

use lopdf::{Dictionary, Document, Object, ObjectId};

use crate::formats::media::FileError;

const KINDS: [&str; 6] = ["XObject", "Font", "Pattern", "Shading", "ExtGState", "Properties"];

type Names = HashSet<Vec<u8>>;

/// Everything that looks like a name. Too many do no harm, and this cannot fail as a parser could.
fn names_in(content: &[u8]) -> Names {
    let is_regular = |byte: &&u8| !byte.is_ascii_whitespace() && !b"()<>[]{}%\0".contains(byte);
    let unescape = |name: Vec<u8>| percent_encoding::percent_decode(&name).collect();
    let raw = |rest: &[u8]| {
        rest.iter()
            .take_while(is_regular)
            .map(|byte| if *byte == b'#' { b'%' } else { *byte })
            .collect()
    };
    content.split(|byte| *byte == b'/').skip(1).map(raw).map(unescape).collect()
}

/// lopdf's own function passes on what it cannot decode, which would look like a page that uses nothing.
pub fn page_content(document: &Document, page: ObjectId) -> Result<Vec<u8>, FileError> {
    let streams = document
        .get_page_contents(page)
        .into_iter()
        .filter_map(|id| document.get_object(id).ok()?.as_stream().ok());
    Ok(streams
        .map(|stream| stream.get_plain_content())
        .collect::<Result<Vec<_>, _>>()?
        .join(&b'\n'))
}

/// Meant for pictures within a page's content, but some producers use them for streams.
const ABBREVIATIONS: [(&str, &str); 7] = [
    ("AHx", "ASCIIHexDecode"),
    ("A85", "ASCII85Decode"),
    ("LZW", "LZWDecode"),
    ("Fl", "FlateDecode"),
    ("RL", "RunLengthDecode"),
    ("CCF", "CCITTFaxDecode"),
    ("DCT", "DCTDecode"),
];

/// lopdf decodes a stream only if its filters are written out, in full, in the stream itself.
pub fn inline_filters(document: &mut Document) {
    let direct = |value: &Object| {
        let value = document.dereference(value).map_or(Object::Null, |(_, it)| it.clone());
        let full = ABBREVIATIONS
            .iter()
            .find(|(short, _)| value.as_name().is_ok_and(|it| it == short.as_bytes()));
        full.map_or(value, |(_, full)| Object::from(*full))
    };
    let mut changes = Vec::new();
    for (id, stream) in
        document.objects.iter().filter_map(|(id, it)| Some((*id, it.as_stream().ok()?)))
    {
        for (key, value) in ["Filter", "DecodeParms"]
            .into_iter()
            .filter_map(|key| Some((key, stream.dict.get(key.as_bytes()).ok()?)))
        {
            let inline = match direct(value) {
                Object::Array(values) => Object::Array(values.iter().map(direct).collect()),
                single => single,
            };
            changes.extend((inline != *value).then_some((id, key, inline)));
        }
    }
    for (id, key, value) in changes {
        if let Some(Object::Stream(stream)) = document.objects.get_mut(&id) {
            stream.dict.set(key, value);
        }
    }
}

/// A copy of someone's resources, with each kind's list in place and free to be changed.
pub fn own_copy(document: &Document, resources: Option<&Object>) -> Dictionary {
    let resolve =
        |object: Option<&Object>| document.dereference(object?).ok()?.1.as_dict().ok().cloned();
    let mut copy = resolve(resources).unwrap_or_default();
    for kind in KINDS {
        match resolve(copy.get(kind.as_bytes()).ok()) {
            Some(list) => copy.set(kind, list),
            None if kind == "XObject" => copy.set(kind, Dictionary::new()),
            None => {}
        }
    }
    copy
}

/// The names that a form, a pattern or a font of drawn letters uses.
fn names_used_by(document: &Document, object: &Object) -> Result<Names, FileError> {
    let streams = match object {
        Object::Stream(stream)
            if !stream
                .dict
                .get(b"Subtype")
                .and_then(Object::as_name)
                .is_ok_and(|it| it == b"Image") =>
        {
            vec![stream]
        }
        Object::Dictionary(font) => {
            let letters = font
                .get_deref(b"CharProcs", document)
                .and_then(Object::as_dict)
                .into_iter()
                .flatten();
            letters
                .filter_map(|(_, letter)| document.dereference(letter).ok()?.1.as_stream().ok())
                .collect()
        }
        _ => Vec::new(),
    };
    let mut names = Names::new();
    for stream in streams {
        names.extend(names_in(&stream.get_plain_content()?));
    }
    Ok(names)
}

fn dictionary_of(object: &Object) -> Option<&Dictionary> {
    object.as_dict().ok().or_else(|| Some(&object.as_stream().ok()?.dict))
}

fn narrowed(
    document: &Document,
    resources: &Object,
    mut names: Names,
) -> Result<Dictionary, FileError> {
    let mut resources = own_copy(document, Some(resources));
    // A form without resources of its own uses these.
    let mut unread: Vec<Vec<u8>> = names.iter().cloned().collect();
    while let Some(name) = unread.pop() {
        for kind in KINDS {
            let entry = resources
                .get(kind.as_bytes())
                .and_then(Object::as_dict)
                .and_then(|list| list.get_deref(&name, document));
            if let Some(borrower) =
                entry.ok().filter(|it| dictionary_of(it).is_some_and(|it| !it.has(b"Resources")))
            {
                unread.extend(
                    names_used_by(document, borrower)?
                        .into_iter()
                        .filter(|name| names.insert(name.clone())),
                );
            }
        }
    }
    for kind in KINDS {
        if let Ok(Object::Dictionary(list)) = resources.get_mut(kind.as_bytes()) {
            *list = list
                .iter()
                .filter(|(name, _)| names.contains(*name))
                .map(|(name, it)| (name.clone(), it.clone()))
                .collect();
        }
    }
    Ok(resources)
}

pub fn drop_unused(document: &mut Document, pages: &[ObjectId]) -> Result<(), FileError> {
    let mut changes = Vec::new();
    for (id, object) in &document.objects {
        let Some(resources) = dictionary_of(object).and_then(|it| it.get(b"Resources").ok()) else {
            continue;
        };
        let names = match pages.contains(id) {
            true => names_in(&page_content(document, *id)?),
            false => names_used_by(document, object)?,
        };
        changes.push((*id, narrowed(document, resources, names)?));
    }
    for (id, resources) in changes {
        match document.get_object_mut(id)? {
            Object::Stream(stream) => stream.dict.set("Resources", resources),
            other => other.as_dict_mut()?.set("Resources", resources),
        }
    }
    Ok(())
}
