//! Reads what a text says about access. Every format's reader asks here. It fails closed: only a
//! plain statement opens a record, and what is doubtful restricts it.

mod clause;
mod vocabulary;

use self::clause::{Clause, Says};
use self::vocabulary::OPEN;
use super::access::Mode;
use super::vietnamese::{folded_words, tidy_lines};

/// A longer clause is read in pieces, since reading takes quadratic time.
const LONGEST_CLAUSE: usize = 60;
/// A remark without any of these states nothing.
const SIGNS: &[&str] = &[
    "tiếp cận",
    "tiep can",
    "không cho",
    "khong cho",
    "được đọc",
    "mật",
    "mat",
    "hạn chế",
    "han che",
    "điều kiện",
    "dieu kien",
    "khai",
    "công bố",
    "cong bo",
    "sử dụng",
    "su dung",
    "hcsd",
    "communicable",
    "phổ biến",
    "pho bien",
    "phục vụ",
    "phuc vu",
    "nội bộ",
    "noi bo",
    "secret",
    "classified",
    "confiden",
    "restr",
    "closed",
    "publication",
    "internal",
    "tajn",
    "věrn",
    "vern",
    "vyhra",
];

/// Where a text stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// It is meant for the access mode. What cannot be understood there is conditional.
    Access,
    /// It is meant for the grade of secrecy. A cross or a number there marks a secret.
    Grade,
    /// A title, a note, or any other. It can restrict a record, and never opens one.
    Other,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stated {
    /// `None` leaves the matter to the records above.
    pub mode: Option<Mode>,
    /// The mode is a precaution, of which staff should be told.
    pub is_doubtful: bool,
}

fn words(text: &str) -> Vec<String> {
    text.split(|letter: char| !letter.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .map(str::to_owned)
        .collect()
}

/// A code of the circular, alone or before its label.
fn code(clause: Clause, field: Field) -> Option<Says> {
    let (first, label) = clause.words.split_first()?;
    let label = (!label.is_empty()).then(|| Clause { words: label, ..clause }.says(true));
    let number = match (first.parse::<u8>().ok()?, field) {
        (_, Field::Other) => return None,
        _ if label == Some(Says::Unknown) => return None,
        (0, Field::Grade) => Says::NoGrade,
        (_, Field::Grade) => return label.or(Some(Says::Unknown)),
        (1, _) => Says::Open,
        (2, _) => Says::Conditional,
        (3, _) => Says::Secret,
        _ => Says::Unknown,
    };
    label.max(Some(number))
}

pub fn read(text: &str, field: Field) -> Stated {
    let text = tidy_lines(text).to_lowercase();
    if field == Field::Other && !SIGNS.iter().any(|sign| text.contains(sign)) {
        return Stated::default();
    }
    let is_unaccented = text.chars().all(|it| it.is_ascii() || !it.is_alphabetic());
    let stated = |mode, is_doubtful| Stated { mode: Some(mode), is_doubtful };
    let whole = words(&text);
    // A wrong accent makes another word of "mở", but nothing else of "công khai".
    let is_open = (Clause { words: &whole, is_unaccented }).is(OPEN)
        || folded_words(&text) == ["cong", "khai"];
    if field != Field::Other && is_open {
        return stated(Mode::Open, false);
    }
    let parted = text.replace(" - ", ";");
    let parts =
        parted.split(['.', ',', ';', ':', '(', ')', '[', ']', '/', '|', '!', '–', '—', '\n']);
    let parts: Vec<Vec<String>> = parts.map(words).filter(|it| !it.is_empty()).collect();
    let clauses: Vec<Clause> = parts
        .iter()
        .flat_map(|it| it.chunks(LONGEST_CLAUSE))
        .map(|words| Clause { words, is_unaccented })
        .collect();

    let (mut all, mut rest) = (Vec::new(), clauses.iter().peekable());
    while let Some(clause) = rest.next() {
        let is_label = clause.is("độ mật, mức độ mật, mật") && text.contains(':');
        let says = match () {
            () if is_label
                && rest.next_if(|it| it.is("không, thường, bình thường, không mật")).is_some() =>
            {
                Says::NoGrade
            }
            () if field == Field::Grade && clause.is("không") => Says::NoGrade,
            // Among other words, a lone "mat" is more likely English.
            () if field == Field::Other
                && clauses.len() > 1
                && clause.words == ["mat"]
                && !text.contains(['(', '[']) =>
            {
                Says::Unknown
            }
            () => code(*clause, field).unwrap_or_else(|| clause.says(field != Field::Other)),
        };
        all.push(says);
    }
    let is_unclear = all.contains(&Says::Unknown)
        || (all.is_empty() && !text.is_empty() && !text.contains(['-', '–']));
    match (all.iter().max(), field) {
        (Some(Says::Secret), _) if all.contains(&Says::Declassified) => {
            stated(Mode::Conditional, true)
        }
        (Some(Says::Secret), _) => stated(Mode::Secret, false),
        (Some(Says::Doubt), _) => stated(Mode::Conditional, true),
        (Some(Says::Conditional), _) => stated(Mode::Conditional, all.contains(&Says::Open)),
        (_, Field::Other) => Stated::default(),
        (_, Field::Grade) if is_unclear && !all.contains(&Says::Declassified) => {
            stated(Mode::Secret, true)
        }
        (None, Field::Access) if !text.is_empty() => stated(Mode::Conditional, true),
        _ if is_unclear => stated(Mode::Conditional, true),
        (Some(Says::Open), _) => stated(Mode::Open, false),
        _ => Stated::default(),
    }
}

impl Mode {
    /// Reads the circular's code or a label for it. `None` for what states no mode, or is doubtful.
    pub fn from_description(text: &str) -> Option<Self> {
        let stated = read(text, Field::Access);
        stated.mode.filter(|_| !stated.is_doubtful)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_all(field: Field, mode: Option<Mode>, is_doubtful: bool, texts: &str) {
        for text in texts.split(" | ") {
            assert_eq!(read(text, field), Stated { mode, is_doubtful }, "{text}");
        }
    }

    #[test]
    fn a_field_for_access_opens_only_by_a_plain_statement() {
        let field = Field::Access;
        assert_all(
            field,
            Some(Mode::Open),
            false,
            "01 | 1.  | CÔNG KHAI | cong khai | 01: Công khai | Không hạn chế | Rộng rãi | Mở | 01 - veřejné | Open for research.",
        );
        assert_all(
            field,
            None,
            false,
            " | Không mật | Đã giải mật | Giải mật | Thường | Ko mật | khong mat | Không phải tài liệu mật | Not classified | Declassified | neurčeno",
        );
        assert_all(
            field,
            Some(Mode::Conditional),
            false,
            "02 | Hạn chế sử dụng | Tiếp cận có điều kiện | Không công khai | Hạn chế 3 năm",
        );
        assert_all(
            field,
            Some(Mode::Conditional),
            true,
            "x | ? | Không | Hết hạn mật | Không rõ độ mật | Đã hết thời hạn bảo vệ bí mật nhà nước | 01, 02 | Mất trang đầu | Mật (đã giải mật) | Giải mật một phần | Giải mật năm 2030 | Open for research. Box 3 is closed until 2044. | Công khai một phần",
        );
        assert_all(
            field,
            Some(Mode::Secret),
            false,
            "03 | 01; 03 | MẬT | Tuyệt mật | Chưa hết hạn mật | toi mat | Chưa giải mật | Không được giải mật | Bí mật nhà nước | Tài liệu mật, không sao chụp | Přísně tajné | Top secret",
        );
    }

    #[test]
    fn a_mark_in_a_field_for_the_grade_is_a_secret() {
        assert_all(Field::Grade, None, false, "0 | Không | Thường | Không mật | Đã giải mật | -");
        assert_all(Field::Grade, Some(Mode::Secret), true, "x | 1 | ✓ | Có | A");
    }

    #[test]
    fn a_remark_restricts_when_it_speaks_of_the_record_itself() {
        let field = Field::Other;
        assert_all(
            field,
            Some(Mode::Secret),
            false,
            "Mật | MAT | Bản gốc; TỐI MẬT | Phương án B (Mật) | [Tuyệt mật] Phương án | Có 3 văn bản mật | Đóng dấu “Mật” | Độ mật: Mật | Mật đến năm 2040 | Báo cáo mật về vụ án | Mật-Khẩn | Hỏa tốc Mật | TL mật | Kế hoạch mật | Mật chưa giải | Tài liệu thuộc danh mục bí mật nhà nước | Chưa giải mật | Phương án B tuyệt mật | tai lieu mat | Top Secret | Tuyệt mật; phụ lục đã giải mật",
        );
        assert_all(
            field,
            Some(Mode::Conditional),
            false,
            "Chưa được phép khai thác | Không công bố | Hạn chế SD | HCSD | Chỉ phục vụ khi có ý kiến | Non communicable | Hạn chế sử dụng | Tài liệu hạn chế khai thác đến 2030 | Bản sao, lưu hành nội bộ | Không phổ biến | Sử dụng có điều kiện | Cấm khai thác | Không được tiếp cận | Không cho độc giả đọc | Nội bộ | Có thông tin bí mật đời tư | Confidential | Closed until 2044",
        );
        assert_all(
            field,
            Some(Mode::Conditional),
            true,
            "Quy chế quản lý tài liệu mật | Mật, đã giải mật năm 2015 | Tuyêt mật | Sổ tay mật | Đề nghị giải mật",
        );
        assert_all(
            field,
            None,
            false,
            "Mật độ dân số | đã giải mật | Không mật | Độ mật: Không | Mất trang đầu | Sản xuất mật ong | Ông Nguyễn Văn Mật | Sở Mật thám | Viện Cơ mật | Gặp mặt thân mật | Đoàn kết nội bộ | Mặt trận Tổ quốc | mat tran to quoc | Bảo mật thông tin | Cơ sở bí mật trong kháng chiến | Chỉ thị hạn chế sử dụng túi ni lông | Hạn chế sử dụng túi ni lông | Kinh doanh có điều kiện | Công khai | 3 | Secret societies | Classified advertisements | Photograph, mat",
        );
    }

    #[test]
    fn only_a_plain_statement_opens_a_record() {
        for (text, mode) in [
            (" 01 ", Some(Mode::Open)),
            ("CÔNG KHAI", Some(Mode::Open)),
            ("Không công khai", Some(Mode::Conditional)),
            ("01, 02", None),
            ("Hạn chế", Some(Mode::Conditional)),
            ("Tuyệt mật", Some(Mode::Secret)),
            ("01; 03", Some(Mode::Secret)),
        ] {
            assert_eq!(Mode::from_description(text), mode, "{text}");
        }
    }
}
