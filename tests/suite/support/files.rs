//! Small content files of each kind.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use lopdf::{Dictionary, Document, Object, Stream, dictionary};

/// A4 pages with one line of text each, in a font that is not embedded.
pub fn pdf(pages: &[&str]) -> Vec<u8> {
    pdf_with(pages, Dictionary::new(), "")
}

/// `more` is added to every page's dictionary, and `drawing` to its content.
pub fn pdf_with(pages: &[&str], more: Dictionary, drawing: &str) -> Vec<u8> {
    let mut letters: Vec<char> = pages.concat().chars().collect();
    letters.sort_unstable();
    letters.dedup();
    let code = |letter: char| letters.binary_search(&letter).unwrap() + 33;

    let mut document = Document::with_version("1.7");
    let names = letters.iter().map(|letter| {
        let name = match letter {
            'a'..='z' | 'A'..='Z' => letter.to_string(),
            'ễ' => "ecircumflextilde".to_owned(),
            _ => format!("uni{:04X}", u32::from(*letter)),
        };
        Object::Name(name.into_bytes())
    });
    let font = document.add_object(dictionary! {
        "Type" => "Font", "Subtype" => "Type1", "BaseFont" => "Times-Roman",
        "FirstChar" => 33, "LastChar" => 32 + letters.len() as i64, "Widths" => vec![Object::from(560); letters.len()],
        "Encoding" => dictionary! { "Differences" => [Object::from(33)].into_iter().chain(names).collect::<Vec<_>>() },
    });
    let tree = document.new_object_id();
    let mut kids = Vec::new();
    for text in pages {
        let codes: String = text.chars().map(|letter| format!("{:02X}", code(letter))).collect();
        let content = format!("BT /F 12 Tf 50 760 Td <{codes}> Tj ET {drawing}");
        let mut page = dictionary! {
            "Type" => "Page", "Parent" => tree, "MediaBox" => [0, 0, 595, 842].map(Object::from).to_vec(),
            "Resources" => dictionary! { "Font" => dictionary! { "F" => font } },
            "Contents" => document.add_object(Stream::new(Dictionary::new(), content.into_bytes())),
        };
        page.extend(&more);
        kids.push(Object::from(document.add_object(page)));
    }
    document.objects.insert(
        tree,
        dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids }.into(),
    );
    let catalogue = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree });
    document.trailer.set("Root", catalogue);
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn picture(format: ImageFormat, colour: [u8; 3]) -> Vec<u8> {
    encode(RgbImage::from_pixel(900, 600, Rgb(colour)), format)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// One page for each shade of grey.
pub fn tiff(shades: &[u8]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
    for shade in shades {
        encoder
            .write_image::<tiff::encoder::colortype::Gray8>(600, 900, &vec![*shade; 600 * 900])
            .unwrap();
    }
    bytes.into_inner()
}

/// Silence, in 8-bit samples at 1 kHz.
pub fn wav(seconds: u32) -> Vec<u8> {
    let length = seconds * 1000;
    let format = [16, 1 | 1 << 16, 1000, 1000, 1 | 8 << 16].map(u32::to_le_bytes).concat();
    let samples = vec![128; length as usize];
    [
        b"RIFF",
        &(36 + length).to_le_bytes()[..],
        b"WAVEfmt ",
        &format,
        b"data",
        &length.to_le_bytes(),
        &samples,
    ]
    .concat()
}
