//! Fictional holdings from a seed: administrative wording, names and places, and a long tail of
//! invented words whose frequencies follow Zipf's law.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use fastrand::Rng;
use phongdoc::domain::access::Mode;
use phongdoc::domain::codes::DOCUMENT_TYPE;
use phongdoc::domain::description::{Description, Medium};
use phongdoc::domain::ids::RecordId;
use phongdoc::formats::hashing::sha256_hex;
use phongdoc::formats::media::{Layer, PDF};
use phongdoc::formats::package::{Described, Document, Fonds, Package};
use phongdoc::infra::archive::Archive;
use phongdoc::infra::db::schema::packages;
use phongdoc::infra::storage::Key;
use phongdoc::services::catalogue::content::{Content, File};
use phongdoc::services::catalogue::insert;
use phongdoc::services::catalogue::replace::Held;
use unicode_normalization::UnicodeNormalization;

pub const FONDS: usize = 200;
/// With its dossier, a package has 50 records.
pub const DOCUMENTS: usize = 49;
const WORDS: usize = 60_000;
const PLACES: usize = 3000;

const USUAL: &str = "của,và,các,về,cho,năm,trong,công tác,thực hiện,nhân dân,xây dựng,tổ chức,hành chính,\
    phát triển,kinh tế,xã hội,cán bộ,sản xuất,nhà nước,ngân sách,đất đai,giáo dục,nông nghiệp,đầu tư,chính sách,\
    giao thông,khen thưởng,lao động,văn hóa,bổ nhiệm,thành lập,tiền lương,môi trường,thủy lợi,an ninh,tài chính,\
    hợp tác xã,bảo hiểm,hưu trí,liệt sĩ,thương binh,tuyển dụng,đền bù,địa giới,phòng chống lụt bão,trường học,\
    bệnh viện,cầu đường,lâm nghiệp,khoáng sản,điện lực,thanh tra,khiếu nại,di tích,dân tộc,tôn giáo,bầu cử";
const ACTS: &str = "phê duyệt,ban hành,điều chỉnh,triển khai,tổng kết,giải quyết,kiểm tra,công nhận,thu hồi,cấp phép";
const FAMILIES: &str = "Nguyễn,Trần,Lê,Phạm,Hoàng,Vũ,Phan,Đặng,Bùi,Đỗ,Hồ,Ngô,Dương";
const BODIES: [(&str, &str); 5] = [
    ("Ủy ban nhân dân huyện", "UBND"),
    ("Ủy ban nhân dân xã", "UBND"),
    ("Hội đồng nhân dân", "HĐND"),
    ("Phòng Giáo dục", "PGD"),
    ("Ban Chỉ huy", "BCH"),
];
const TYPES: [(&str, &str); 8] = [
    ("02", "QĐ"),
    ("22", "CV"),
    ("14", "BC"),
    ("07", "TB"),
    ("15", "TTr"),
    ("10", "KH"),
    ("01", "NQ"),
    ("20", "BB"),
];
const ONSETS: &str = "b c ch d đ g h kh l m n ng nh ph qu r s t th tr v x";
/// The tone goes where the star is.
const RHYMES: &str = "a* a*i a*o a*u â*u a*m a*n a*ng a*nh ă*m ă*n ă*ng â*m â*n e* e*o e*m e*n ê* ê*n ê*nh i*a i*m \
    i*n i*nh iê*m iê*n iê*ng iê*u o* o*i o*n o*ng oa*n oa*ng ô* ô*i ô*n ô*ng ơ* ơ*i ơ*n u* u*a u*i u*n u*ng uô*n uâ*n \
    ư* ư*a ư*ng ươ*i ươ*ng a*c a*ch a*p a*t ă*c â*p â*t e*t ê*t i*ch iê*p iê*t o*c ô*c ô*t u*c uô*c ư*c ươ*c";
const TONES: [&str; 6] = ["", "\u{300}", "\u{301}", "\u{303}", "\u{309}", "\u{323}"];

pub struct Generator {
    random: Rng,
    pub words: Vec<String>,
    pub places: Vec<String>,
}

fn split(list: &'static str) -> Vec<&'static str> {
    list.split(',').collect()
}

impl Generator {
    pub fn new() -> Self {
        let mut random = Rng::with_seed(1);
        let (onsets, rhymes): (Vec<_>, Vec<_>) =
            (ONSETS.split(' ').collect(), RHYMES.split(' ').collect());
        let mut word = || {
            let mut syllable = || {
                let letters = format!(
                    "{}{}",
                    random.choice(&onsets).unwrap(),
                    random.choice(&rhymes).unwrap()
                );
                letters.replace('*', random.choice(TONES).unwrap()).nfc().collect::<String>()
            };
            format!("{} {}", syllable(), syllable())
        };
        let mut words: Vec<String> = split(USUAL).into_iter().map(String::from).collect();
        words.resize_with(WORDS, &mut word);
        let places = (0..PLACES).map(|_| word()).collect();
        Self { random, words, places }
    }

    /// A rank below `size`, the chance of each being inverse to it.
    fn zipf(&mut self, size: usize) -> usize {
        const SHIFT: f64 = 3.0;
        let rank = SHIFT * (1.0 + size as f64 / SHIFT).powf(self.random.f64()) - SHIFT;
        (rank as usize).min(size - 1)
    }

    fn pick<T: Copy>(&mut self, list: &[T]) -> T {
        list[self.zipf(list.len())]
    }

    fn prose(&mut self, length: std::ops::Range<usize>) -> String {
        let mut text = String::new();
        for _ in 0..self.random.usize(length) {
            let rank = self.zipf(WORDS);
            text.extend([
                self.words[rank].as_str(),
                if self.random.u8(..12) == 0 { ". " } else { " " },
            ]);
        }
        text.trim_end().to_owned()
    }

    fn place(&mut self) -> String {
        let rank = self.zipf(PLACES);
        self.places[rank].clone()
    }

    pub fn package(&mut self, number: usize) -> (Package, Vec<Content>) {
        let fonds_code = format!("K{}", 100 + self.zipf(FONDS));
        let year = 2024 - self.random.u16(..80).min(self.random.u16(..80));
        let code = format!("{fonds_code}.{year}.{number:05}");
        let mut description = Description::default();
        description.add("startDate", &year.to_string());
        let title = format!("Hồ sơ {} năm {year}", self.prose(3..8));
        let (documents, contents) =
            (1..=DOCUMENTS).map(|at| self.document(format!("{code}.{at:07}"), year)).unzip();
        let package = Package {
            id: code.clone(),
            has_unique_id: true,
            fonds: Fonds {
                code: fonds_code,
                name: Some(format!("Phông {}", self.place())),
                description: None,
            },
            dossiers: vec![Described { code, title, mode: Some(Mode::Open), description }],
            documents,
        };
        (package, contents)
    }

    fn document(&mut self, code: String, year: u16) -> (Document, Content) {
        let ((kind, initials), (body, notation)) = (self.pick(&TYPES), self.pick(&BODIES));
        let mut title = format!(
            "{} về việc {} {}",
            DOCUMENT_TYPE.get(kind).unwrap().vi,
            self.pick(&split(ACTS)),
            self.prose(2..10)
        );
        match self.random.u8(..4) {
            0 => title += &format!(" đối với ông {} {}", self.pick(&split(FAMILIES)), self.place()),
            1 => title += &format!(" tại thôn {}", self.place()),
            _ => {}
        }
        let notes = if self.random.u8(..4) == 0 { self.prose(3..20) } else { String::new() };
        let mut description = Description::default();
        for (name, value) in [
            ("typeName", kind),
            ("codeNumber", &(1 + self.zipf(3000)).to_string()),
            ("codeNotation", &format!("{initials}-{notation}")),
            (
                "issuedDate",
                &format!("{:02}/{:02}/{year}", self.random.u8(1..29), self.random.u8(1..13)),
            ),
            ("organName", &format!("{body} {}", self.place())),
            ("language", self.pick(&["01", "01", "01", "01", "03", "02", "09"])),
            ("description", &notes),
        ] {
            description.add(name, value);
        }

        // Of all records, a tenth have page text, and all of that is open.
        let (mut content, pages) = (Content::default(), self.random.i32(1..=5));
        let has_text = self.random.usize(..10 * DOCUMENTS) <= DOCUMENTS;
        if has_text {
            content.text = (1..=pages)
                .map(|page| (page, Layer { text: self.prose(100..200), is_scan: false }))
                .collect();
        }
        if has_text || self.random.bool() {
            content.files.push(File {
                record_id: RecordId::of_code(&code),
                position: 0,
                name: "a.pdf".into(),
                media_type: PDF.into(),
                size: 0,
                sha256: sha256_hex([]),
                pages,
                fault: None,
            });
        }
        let mode = (!has_text && self.random.u8(..10) == 0).then_some(Mode::Conditional);
        let medium = if self.random.u8(..30) == 0 { Medium::Photograph } else { Medium::Text };
        (
            Document {
                described: Described { code, title, mode, description },
                medium,
                dossier: Some(0),
                files: Vec::new(),
                link: None,
            },
            content,
        )
    }
}

pub fn fill(archive: &Archive, records: usize) {
    // Every document's file is the same empty one. The portal will not start with none of its files.
    archive.storage.put(&Key::original(&sha256_hex([])), Vec::new()).unwrap();
    let mut generator = Generator::new();
    let numbers: Vec<usize> = (0..records / (DOCUMENTS + 1)).collect();
    for some in numbers.chunks(1000) {
        let written = archive.db.write(|tx| {
            tx.conn.batch_execute("PRAGMA cache_size = -1000000")?;
            some.iter().try_for_each(|number| {
                let (package, contents) = generator.package(*number);
                let row = (
                    packages::id.eq(&package.id),
                    packages::digest.eq(""),
                    packages::source.eq(""),
                    packages::imported_at.eq(0_i64),
                );
                diesel::insert_into(packages::table).values(row).execute(tx.conn)?;
                insert::package(tx, &package, &Held::default(), contents.into_iter().map(Ok))
                    .map(drop)
            })
        });
        written.unwrap();
    }
}
