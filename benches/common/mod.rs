//! What the benchmarks share.

mod size;

use std::path::Path;
use std::time::Instant;

use lopdf::{Document, Object, Stream, dictionary};

pub use self::size::sized;
use crate::support::files;

/// A4 in grey at 200 dpi, with lines of speckle for text.
pub fn scan() -> image::GrayImage {
    let speckle =
        |x: u32, y: u32| (x / 3 * 7919 + y / 4 * 104_729).wrapping_mul(2_654_435_761) >> 29 == 0;
    let is_text =
        |x, y| (200..1500).contains(&x) && (200..2100).contains(&y) && y % 60 < 24 && speckle(x, y);
    image::GrayImage::from_fn(1654, 2339, |x, y| {
        image::Luma([if is_text(x, y) { 30 } else { 245 }])
    })
}

/// Each page is its own JPEG of a [`scan`], over `words`.
pub fn scanned_pdf(pages: usize, words: &str) -> Vec<u8> {
    let jpeg = files::encode(scan(), image::ImageFormat::Jpeg);
    let mut document = Document::load_mem(&files::pdf_with(
        &vec![words; pages],
        dictionary! {},
        "595 0 0 842 0 0 cm /Scan Do",
    ))
    .unwrap();
    for page in document.page_iter().collect::<Vec<_>>() {
        let about = dictionary! {
            "Subtype" => "Image", "Width" => 1654, "Height" => 2339, "BitsPerComponent" => 8, "ColorSpace" => "DeviceGray", "Filter" => "DCTDecode",
        };
        let scan = Object::from(document.add_object(Stream::new(about, jpeg.clone())));
        let resources = document.get_dictionary_mut(page).unwrap().get_mut(b"Resources").unwrap();
        resources.as_dict_mut().unwrap().set("XObject", dictionary! { "Scan" => scan });
    }
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

pub fn children(id: &str) -> Vec<String> {
    let tasks = Path::new("/proc").join(id).join("task").read_dir().into_iter().flatten().flatten();
    let ids: String = tasks.map(|task| read(&task.path().join("children"))).collect();
    ids.split_whitespace().map(str::to_owned).collect()
}

/// Of a process and its children, in kB.
pub fn resident(id: &str) -> u64 {
    let own = read(&Path::new("/proc").join(id).join("status"))
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    own.unwrap_or(0) + children(id).iter().map(|it| resident(it)).sum::<u64>()
}

/// In seconds, of a process and of its children, whether they run or have ended. It counts in
/// hundredths of a second.
pub fn cpu_time(id: &str) -> f64 {
    let status = read(&Path::new("/proc").join(id).join("stat"));
    let fields = status.rsplit(") ").next().unwrap().split(' ').skip(11).take(4);
    let own: f64 = fields.map(|it| it.parse::<f64>().unwrap() / 100.0).sum();
    own + children(id).iter().map(|it| cpu_time(it)).sum::<f64>()
}
