//! Pages and certified copies beside what Pillow, libtiff and pdfium read in the same files.

use std::path::PathBuf;

use image::{ImageEncoder, ImageFormat, Rgb, RgbImage};

use phongdoc::formats::media::{self, Size};
use phongdoc::infra::sandbox::Page;

use crate::ingest::corpus::corpus;
use crate::support::copies::*;
use crate::support::outside::*;
use crate::support::*;

/// The most that a page may differ by, of 255: on average, and in its worst square. A copy's marks
/// fill part of a square.
const LIMITS: [f32; 4] = [6.0, 24.0, 8.0, 64.0];
const MOST_PAGES: usize = 2;

pub fn unmarked(portal: &Portal, path: PathBuf, index: usize) -> Vec<u8> {
    let media_type = media::sniff(&std::fs::read(&path).unwrap()).to_owned();
    portal.archive().sandbox.draw(Page { path, media_type, index }, Size::Normal).unwrap().unwrap()
}

fn files_in(folder: PathBuf) -> Vec<PathBuf> {
    let mut all: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    all.sort();
    all
}

/// Gives warnings, flaws and the pages that differ too much. What it saw stays in `target/tmp/fidelity/`.
fn compare(portal: &Portal, files: &[PathBuf]) -> Vec<String> {
    let (kept, mut list) =
        (PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("fidelity"), String::new());
    std::fs::create_dir_all(&kept).unwrap();
    let mut faults = Vec::new();
    for path in files {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (code, warnings) = portal.hold_file(name, std::fs::read(path).unwrap());
        faults.extend(warnings);
        let pages = (portal.record(&code)["page_count"].as_u64().unwrap() as usize).min(MOST_PAGES);
        let order =
            json!({ "copy_type": "certified", "pages": { id(&code): format!("1-{pages}") } });
        let case = portal.order_with(order, &[&code]).approve_and_pay();
        portal.make_copies();
        let flaws = portal.api("archivist").get(&format!("{}/flaws", case.path)).json();
        if flaws != json!([]) {
            faults.push(format!("{name}: {}", flaws[0]["flaws"]));
            continue;
        }
        let copy = kept.join(format!("{name}.pdf"));
        std::fs::write(&copy, case.first_file()).unwrap();
        for index in 0..pages {
            let shown = kept.join(format!("{name}-{index}.jpg"));
            std::fs::write(&shown, unmarked(portal, path.clone(), index)).unwrap();
            list +=
                &format!("{}\t{index}\t{}\t{}\n", path.display(), shown.display(), copy.display());
        }
    }
    portal.save("list", list.as_bytes());
    let report = python(portal.folder.path(), include_str!("../judges/pages.py"), "list");
    println!("{report}");
    assert_eq!(report.lines().count(), list.lines().count());
    let differs = |line: &&str| {
        line.split(' ').zip(LIMITS).any(|(it, most)| it.parse::<f32>().unwrap() > most)
    };
    faults.extend(report.lines().filter(differs).map(str::to_owned));
    faults
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn a_picture_is_shown_and_copied_in_each_encoding_that_pillow_and_libtiff_write() {
    let (portal, made) = (Portal::with_key(), tempfile::tempdir().unwrap());
    python(
        portal.folder.path(),
        include_str!("../judges/pictures.py"),
        made.path().to_str().unwrap(),
    );
    assert_eq!(compare(&portal, &files_in(made.path().to_owned())), [""; 0]);
    for (name, copied) in [("colour.jp2", "png"), ("colour.bmp", "bmp"), ("faded.webp", "webp")] {
        let (code, _) = portal.hold_file(name, std::fs::read(made.path().join(name)).unwrap());
        let (name, bytes) = portal.copy("plain", &[&code]).download().remove(0);
        assert!(name.ends_with(copied) && media::sniff(&bytes).ends_with(copied), "{name}");
        assert_eq!(image::load_from_memory(&bytes).unwrap().width(), 203);
    }
}

/// `PHONGDOC_MORE_FILES` names a folder of pictures and PDFs to try instead.
#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the judges that scripts/test installs"]
fn every_picture_and_pdf_of_the_corpus_is_shown_and_copied_as_others_read_it() {
    let usual = || ["real/pictures", "real/pdf", "../faults/files"].map(corpus).to_vec();
    let folders = std::env::var_os("PHONGDOC_MORE_FILES").map_or_else(usual, |it| vec![it.into()]);
    let mut files: Vec<PathBuf> = folders.into_iter().flat_map(files_in).collect();
    files.retain(|it| it.extension().is_none_or(|it| it != "rtf"));
    assert!(!files.is_empty());
    assert_eq!(compare(&Portal::with_key(), &files), [""; 0]);
}

#[test]
fn a_colour_profile_is_honoured_in_pages_and_copies() {
    let portal = Portal::with_key();
    // A seal's red, (200, 30, 30) in sRGB.
    let wide = RgbImage::from_pixel(300, 200, Rgb([129, 58, 30]));
    let profile = moxcms::ColorProfile::new_pro_photo_rgb().encode().unwrap();
    let (mut png, mut jpeg) = (Vec::new(), Vec::new());
    fn write(mut encoder: impl ImageEncoder, profile: &[u8], image: &RgbImage) {
        encoder.set_icc_profile(profile.to_vec()).unwrap();
        encoder.write_image(image, 300, 200, image::ExtendedColorType::Rgb8).unwrap();
    }
    write(image::codecs::png::PngEncoder::new(&mut png), &profile, &wide);
    write(image::codecs::jpeg::JpegEncoder::new(&mut jpeg), &profile, &wide);
    for (name, bytes) in [("a.png", png), ("a.jpg", jpeg)] {
        let (code, _) = portal.hold_file(name, bytes);
        let certified =
            media::draw_pdf(portal.copy("certified", &[&code]).first_file(), 400).unwrap();
        let plain = image::load_from_memory(&portal.copy("plain", &[&code]).first_file())
            .unwrap()
            .into_rgb8();
        for image in [portal.grant(&code).page(&code, 1).image(), certified, plain] {
            let Rgb([red, green, _]) = *image.get_pixel(10, image.height() / 2);
            assert!(red > 185 && green < 45, "{name}: {red} {green}");
        }
    }
}

#[test]
fn light_that_is_stored_by_another_curve_keeps_its_brightness() {
    use tiff::encoder::colortype::{Gray32Float, Gray64Float, RGB32Float};
    let portal = Portal::with_key();
    let png = |picture: image::DynamicImage, chunks: &[(&str, &[u8])]| {
        let mut bytes = files::encode(picture, ImageFormat::Png);
        for (kind, content) in chunks {
            let named = [kind.as_bytes(), content].concat();
            let sum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&named);
            let chunk = [&(content.len() as u32).to_be_bytes()[..], &named, &sum.to_be_bytes()];
            // After the signature and the header.
            bytes.splice(33..33, chunk.concat());
        }
        bytes
    };
    let rgb = |value| RgbImage::from_pixel(90, 60, Rgb([value; 3])).into();
    let deep = image::ImageBuffer::from_pixel(90, 60, image::Luma([14_146_u16])).into();
    let half_clear = image::RgbaImage::from_pixel(90, 60, image::Rgba([55, 55, 55, 128])).into();
    let [linear, steep, usual] = [100_000, 55_556, 45_455].map(u32::to_be_bytes);
    macro_rules! tiff {
        ($colour:ty, $samples:expr) => {{
            let mut bytes = std::io::Cursor::new(Vec::new());
            let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
            encoder.write_image::<$colour>(90, 60, &$samples.repeat(90 * 60)).unwrap();
            bytes.into_inner()
        }};
    }
    // sRGB shows 0.216 of white's light as 128.
    for (name, bytes, expected) in [
        ("linear.png", png(rgb(55), &[("gAMA", &linear)]), 128),
        ("deep.png", png(deep, &[("gAMA", &linear)]), 128),
        ("half-clear.png", png(half_clear, &[("gAMA", &linear)]), 191),
        ("steep.png", png(rgb(109), &[("gAMA", &steep)]), 128),
        ("usual.png", png(rgb(20), &[("gAMA", &usual)]), 20),
        ("overruled.png", png(rgb(55), &[("gAMA", &linear), ("sRGB", &[0])]), 55),
        ("grey.tif", tiff!(Gray32Float, [0.216]), 128),
        ("double.tif", tiff!(Gray64Float, [0.216]), 128),
        ("colour.tif", tiff!(RGB32Float, [0.216, 1.0, 0.0]), 128),
        ("levels.tif", tiff!(Gray32Float, [55.0]), 55),
    ] {
        let page = image::load_from_memory(&unmarked(&portal, portal.save(name, &bytes), 0));
        let (code, _) = portal.hold_file(name, bytes);
        let certified = media::draw_pdf(portal.copy("certified", &[&code]).first_file(), 400);
        let plain = portal.save("plain", &portal.copy("plain", &[&code]).first_file());
        let plain = image::load_from_memory(&unmarked(&portal, plain, 0));
        for image in [page.unwrap().into_rgb8(), certified.unwrap(), plain.unwrap().into_rgb8()] {
            let red = image.get_pixel(10, image.height() / 2).0[0];
            assert!(red.abs_diff(expected) <= 2, "{name}: {red}");
        }
    }
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS, and the judges that scripts/test installs"]
fn both_copies_of_the_map_beside_the_corpus_keep_every_pixel() {
    let (portal, name) = (Portal::with_key(), "map-15000x10000.tif");
    let map = std::fs::read(corpus("../faults/files").join(name)).unwrap();
    portal.save("map.tif", &map);
    let (code, _) = portal.hold_file(name, map);
    let kept = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("copies");
    std::fs::create_dir_all(&kept).unwrap();
    for (kind, name) in [("plain", "plain.tif"), ("certified", "certified.pdf")] {
        let path = portal.save(name, &portal.copy(kind, &[&code]).first_file());
        std::fs::copy(path, kept.join(format!("map-{name}"))).unwrap();
    }
    let folder = portal.folder.path();
    portal.save("ca.pem", KEY.authority.as_bytes());
    pyhanko(folder, "certified.pdf");
    let report =
        python(folder, include_str!("../judges/same_pixels.py"), "map.tif plain.tif certified.pdf");
    assert_eq!(report.lines().collect::<Vec<_>>(), ["same, with marks", "same"]);
}

#[test]
fn a_tiff_is_not_taken_for_a_cameras_raw_file() {
    assert_eq!(media::sniff(b"II*\0\x40\0\0\0Cxxxxxxx"), media::TIFF);
    assert_eq!(media::sniff(b"II*\0\x40\0\0\0xRxxxxxx"), media::TIFF);
    assert_eq!(media::sniff(&files::picture(ImageFormat::Png, [0; 3])), media::PNG);
}

#[test]
fn marks_cover_nothing_and_grow_with_the_page() {
    let portal = Portal::with_key();
    let with_foot = files::pdf_with(&["Trang"], lopdf::Dictionary::new(), "0 g 200 12 200 8 re f");
    let (code, _) = portal.hold_file("a.pdf", with_foot);
    let copy = media::draw_pdf(portal.copy("certified", &[&code]).first_file(), 876).unwrap();
    assert_eq!(copy.width(), 595, "it has a strip of 34 points");
    assert!((202..398).all(|x| (823..829).all(|y| copy.get_pixel(x, y).0 == [0; 3])));

    let share_of_mark = |width: i32, height: i32| {
        let area = [0, 0, width, height].map(lopdf::Object::from).to_vec();
        let original = super::old_fonts::in_fonts(&[], |it, page| {
            it.get_dictionary_mut(page).unwrap().set("MediaBox", area)
        });
        let (code, _) = portal.hold_file("b.pdf", original.clone());
        let [before, after] = [original, portal.copy("plain", &[&code]).first_file()]
            .map(|it| media::draw_pdf(it, 1200).unwrap());
        let [left, _, right, _] = added_ink(&before, &after, 0.0..0.5).unwrap();
        right - left
    };
    assert!((share_of_mark(2384, 3370) / share_of_mark(595, 842) - 1.0).abs() < 0.1);
}
