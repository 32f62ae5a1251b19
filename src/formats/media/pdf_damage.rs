//! What the renderer passes over without a warning: data that is cut short, damaged or missing,
//! and fonts whose letters it can only guess. Only what a page visibly uses counts.

use std::collections::HashSet;

use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction as Step;
use hayro::hayro_syntax::object::{Array, Dict, Name, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::{Page, Resources};
use lopdf::dictionary;

use super::repair::survey;
use super::{FlawKind, raster};
use crate::domain::vietnamese::legacy::OldFont;

const MAX_DEPTH: u8 = 32;

fn inflates(data: &[u8]) -> bool {
    // Many producers get the checksum wrong, so it is left out.
    let (mut inflater, mut out, data) =
        (flate2::Decompress::new(false), vec![0; 1 << 16], data.get(2..).unwrap_or_default());
    loop {
        let before = (inflater.total_in(), inflater.total_out());
        let rest = data.get(before.0 as usize..).unwrap_or_default();
        match inflater.decompress(rest, &mut out, flate2::FlushDecompress::None) {
            Ok(flate2::Status::StreamEnd) => return true,
            Ok(_) if before != (inflater.total_in(), inflater.total_out()) => {}
            // A stream that was flushed and never closed has lost nothing.
            Ok(_) => {
                return data.is_empty() || data.trim_ascii_end().ends_with(&[0, 0, 0xff, 0xff]);
            }
            Err(_) => return false,
        }
    }
}

/// The data under a stream's outer filters.
fn unpacked(stream: &Stream, outer: &[Filter]) -> Option<Vec<u8>> {
    let name = |filter: &Filter| match filter {
        Filter::FlateDecode => Some("FlateDecode".into()),
        Filter::LzwDecode => Some("LZWDecode".into()),
        Filter::Ascii85Decode => Some("ASCII85Decode".into()),
        Filter::AsciiHexDecode => Some("ASCIIHexDecode".into()),
        Filter::RunLengthDecode => Some("RunLengthDecode".into()),
        _ => None,
    };
    let names: Vec<lopdf::Object> = outer.iter().map(name).collect::<Option<_>>()?;
    let packed =
        lopdf::Stream::new(dictionary! { "Filter" => names }, stream.raw_data().into_owned());
    packed.decompressed_content().ok()
}

fn is_whole(stream: &Stream) -> bool {
    let side = |keys: [&[u8]; 2]| keys.into_iter().find_map(|it| stream.dict().get::<u32>(it));
    let size = side([b"Width", b"W"]).zip(side([b"Height", b"H"])).map(Into::into);
    let is_sound =
        |jpeg: &[u8]| raster::is_sound_jpeg(jpeg, raster::JpegSetting { size, may_run_on: false });
    match stream.filters().as_slice() {
        [Filter::FlateDecode, ..] if !inflates(&stream.raw_data()) => false,
        [Filter::DctDecode] => is_sound(&stream.raw_data()),
        [outer @ .., Filter::DctDecode] => unpacked(stream, outer).is_none_or(|it| is_sound(&it)),
        _ => true,
    }
}

fn is_doubtful(font: &Dict) -> bool {
    match survey::font_file(font) {
        Some(file) => {
            let starts: [&[u8]; 8] = [
                b"\0\x01\0\0",
                b"true",
                b"OTTO",
                b"ttcf",
                b"%!",
                b"\x80\x01",
                b"\x01\0",
                b"\0\x02\0\0",
            ];
            !is_whole(&file)
                || !file.decoded().is_ok_and(|it| {
                    starts.iter().any(|start| it.trim_ascii_start().starts_with(start))
                })
        }
        // Its codes are those of an old encoding, or the numbers of glyphs in a file that is not there.
        None => {
            let (name, encoding) = (survey::name_of(font), font.get::<Name>(b"Encoding"));
            OldFont::named(&name).is_some()
                || OldFont::is_unknown(&name)
                || encoding.is_some_and(|it| it.starts_with(b"Identity"))
        }
    }
}

struct Search {
    reads_pictures: bool,
    seen: HashSet<ObjectIdentifier>,
}

impl Search {
    fn in_picture(&self, picture: &Stream) -> Result<(), FlawKind> {
        let mut masks =
            [&b"SMask"[..], b"Mask"].into_iter().filter_map(|it| picture.dict().get(it));
        let is_sound = !self.reads_pictures || (is_whole(picture) && masks.all(|it| is_whole(&it)));
        if is_sound { Ok(()) } else { Err(FlawKind::Incomplete) }
    }

    fn in_object<'a>(
        &mut self,
        object: &Stream<'a>,
        around: &Resources<'a>,
        depth: u8,
    ) -> Result<(), FlawKind> {
        if !self.seen.insert(object.obj_id()) || depth > MAX_DEPTH {
            return Ok(());
        }
        if object.dict().contains_key(b"Width") {
            return self.in_picture(object);
        }
        if !is_whole(object) {
            return Err(FlawKind::Incomplete);
        }
        let own = object.dict().get(b"Resources").map(Resources::new);
        self.in_content(
            &object.decoded().map_err(|_| FlawKind::Incomplete)?,
            own.as_ref().unwrap_or(around),
            depth + 1,
        )
    }

    fn in_content(
        &mut self,
        content: &[u8],
        resources: &Resources,
        depth: u8,
    ) -> Result<(), FlawKind> {
        // The font's name, and whether text is invisible.
        let (mut steps, mut state, mut saved, mut used) =
            (TypedIter::new(content), (Vec::new(), false), Vec::new(), HashSet::new());
        while let Some(step) = steps.next() {
            match step {
                Step::SaveState(_) => saved.push(state.clone()),
                Step::RestoreState(_) => state = saved.pop().unwrap_or(state),
                Step::TextFont(it) => state.0 = it.0.to_vec(),
                Step::TextRenderingMode(it) => state.1 = it.0.as_i64() == 3,
                Step::ShowText(_)
                | Step::ShowTexts(_)
                | Step::NextLineAndShowText(_)
                | Step::ShowTextWithParameters(_)
                    if !state.1 =>
                {
                    used.insert(state.0.clone());
                }
                Step::InlineImage(it) if it.0.filters().contains(&Filter::DctDecode) => {
                    self.in_picture(it.0)?
                }
                Step::NonStrokeColorNamed(it) => {
                    let tile = it.1.as_ref().and_then(|name| resources.patterns.get(&***name));
                    tile.map_or(Ok(()), |it| self.in_object(&it, resources, depth))?
                }
                Step::XObject(it) => self.in_object(
                    &resources.x_objects.get(&**it.0).ok_or(FlawKind::Incomplete)?,
                    resources,
                    depth,
                )?,
                _ => {}
            }
        }
        let is_sound = used
            .iter()
            .filter_map(|name| resources.fonts.get::<Dict>(name))
            .all(|it| !is_doubtful(&it));
        if is_sound { Ok(()) } else { Err(FlawKind::MissingLetters) }
    }
}

pub fn find(page: &Page, reads_pictures: bool) -> Option<FlawKind> {
    let parts = page.raw().get::<Array>(b"Contents").map(|it| it.iter::<Stream>().collect());
    let parts: Vec<Stream> =
        parts.unwrap_or_else(|| page.raw().get(b"Contents").into_iter().collect());
    // The renderer ignores this, and a highlight then hides its words.
    let is_blended = |it: &Dict| it.get::<Name>(b"BM").is_some_and(|it| &*it != b"Normal");
    if !parts.iter().all(is_whole) || survey::annotations(page).iter().any(is_blended) {
        return Some(FlawKind::Incomplete);
    }
    let mut search = Search { reads_pictures, seen: HashSet::new() };
    let own = search.in_content(page.page_stream().unwrap_or_default(), page.resources(), 0);
    own.and_then(|()| {
        survey::appearances(page).try_for_each(|it| search.in_object(&it, page.resources(), 0))
    })
    .err()
}
