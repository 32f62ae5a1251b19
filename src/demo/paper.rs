//! Lays a demo document out like a Vietnamese administrative paper. Lengths are points from the
//! top left corner of an A4 page.

use printpdf::{
    Color, Line, LinePoint, Mm, Op, ParsedFont, PdfDocument, PdfFontHandle, PdfPage,
    PdfSaveOptions, Point, Pt, Rgb, TextItem,
};

use super::holdings::Fonds;
use crate::domain::codes::Code;
use crate::domain::dates::RecordDate;
use crate::error::{Error, Result};
use crate::fonts::Style;

const HEIGHT: f32 = 842.0;
const LEFT: f32 = 85.0;
const RIGHT: f32 = 545.0;
const TOP: f32 = 70.0;
const BOTTOM: f32 = 760.0;
const MIDDLE: f32 = (LEFT + RIGHT) / 2.0;
/// The centres of the issuer's column and of the nation's.
const COLUMNS: [f32; 2] = [165.0, 412.0];
const BODY: f32 = 14.0;
const LEADING: f32 = 21.0;
const SIGNATURE_HEIGHT: f32 = 150.0;
const BLACK: [f32; 3] = [0.08; 3];
const SEAL_RED: [f32; 3] = [0.8, 0.15, 0.15];
const DECISION: &str = "02";

pub struct Paper<'a> {
    pub fonds: &'a Fonds,
    pub kind: &'a Code,
    pub reference: &'a str,
    pub date: RecordDate,
    pub title: &'a str,
    pub content: &'a str,
    pub footnote: &'a str,
}

impl Paper<'_> {
    pub fn title_in_a_sentence(&self) -> String {
        let mut letters = self.title.chars();
        letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
    }
}

pub struct Typesetter {
    regular: ParsedFont,
    bold: ParsedFont,
}

impl Typesetter {
    pub fn new() -> Result<Self> {
        let parse = |style: Style| {
            ParsedFont::from_bytes(style.serif(), 0, &mut Vec::new())
                .ok_or_else(|| Error::Failed("the font is unreadable".into()))
        };
        Ok(Self { regular: parse(Style::Regular)?, bold: parse(Style::Bold)? })
    }

    pub fn set(&self, paper: &Paper) -> Vec<u8> {
        let mut document = PdfDocument::new(paper.title);
        let [regular, bold] = [&self.regular, &self.bold]
            .map(|font| Face { font, handle: PdfFontHandle::External(document.add_font(font)) });
        let mut sheet = Sheet {
            regular: &regular,
            bold: &bold,
            full: Vec::new(),
            ops: Vec::new(),
            y: TOP,
            ink: BLACK,
            footnote: paper.footnote,
        };
        sheet.heading(paper);
        sheet.body(paper);
        sheet.signature(paper);
        sheet.turn_page();
        document.with_pages(sheet.full).save(&PdfSaveOptions::default(), &mut Vec::new())
    }
}

struct Face<'a> {
    font: &'a ParsedFont,
    handle: PdfFontHandle,
}

impl Face<'_> {
    fn width(&self, text: &str, size: f32) -> f32 {
        /// Liberation's units to the em.
        const EM: f32 = 2048.0;
        let glyphs = text.chars().filter_map(|letter| self.font.lookup_glyph_index(letter.into()));
        glyphs.filter_map(|glyph| self.font.get_glyph_width(glyph)).map(f32::from).sum::<f32>()
            * size
            / EM
    }

    fn wrap(&self, text: &str, first_width: f32, width: f32) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            let room = if lines.len() == 1 { first_width } else { width };
            match lines.last_mut() {
                Some(line) if self.width(&format!("{line} {word}"), BODY) <= room => {
                    line.extend([" ", word])
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    }
}

struct Sheet<'a> {
    regular: &'a Face<'a>,
    bold: &'a Face<'a>,
    full: Vec<PdfPage>,
    ops: Vec<Op>,
    y: f32,
    ink: [f32; 3],
    footnote: &'a str,
}

fn point(x: f32, y: f32) -> Point {
    Point { x: Pt(x), y: Pt(HEIGHT - y) }
}

impl Sheet<'_> {
    fn colour(&self) -> Color {
        let [r, g, b] = self.ink;
        Color::Rgb(Rgb { r, g, b, icc_profile: None })
    }

    fn write(&mut self, face: &Face, size: f32, (x, y): (f32, f32), text: &str) {
        self.ops.extend([
            Op::StartTextSection,
            Op::SetFillColor { col: self.colour() },
            Op::SetTextCursor { pos: point(x, y) },
            Op::SetFont { font: face.handle.clone(), size: Pt(size) },
            Op::ShowText { items: vec![TextItem::Text(text.to_owned())] },
            Op::EndTextSection,
        ]);
    }

    fn centre(&mut self, face: &Face, size: f32, (x, y): (f32, f32), text: &str) {
        self.write(face, size, (x - face.width(text, size) / 2.0, y), text);
    }

    fn stroke(&mut self, points: impl IntoIterator<Item = (f32, f32)>) {
        let points =
            points.into_iter().map(|(x, y)| LinePoint { p: point(x, y), bezier: false }).collect();
        self.ops.extend([
            Op::SetOutlineColor { col: self.colour() },
            Op::DrawLine { line: Line { points, is_closed: false } },
        ]);
    }

    fn rule(&mut self, (x, y): (f32, f32), length: f32) {
        self.stroke([(x - length / 2.0, y), (x + length / 2.0, y)]);
    }

    fn turn_page(&mut self) {
        self.ink = [0.4; 3];
        self.centre(self.regular, 10.0, (MIDDLE, BOTTOM + 22.0), self.footnote);
        self.full.push(PdfPage::new(Mm(210.0), Mm(297.0), std::mem::take(&mut self.ops)));
        (self.y, self.ink) = (TOP, BLACK);
    }

    fn make_room(&mut self, height: f32) {
        if self.y + height > BOTTOM {
            self.turn_page();
        }
    }

    fn paragraph(&mut self, face: &Face, text: &str) {
        const INDENT: f32 = 30.0;
        for (index, line) in face.wrap(text, RIGHT - LEFT - INDENT, RIGHT - LEFT).iter().enumerate()
        {
            self.make_room(0.0);
            self.write(face, BODY, (if index == 0 { LEFT + INDENT } else { LEFT }, self.y), line);
            self.y += LEADING;
        }
        self.y += 7.0;
    }

    fn title(&mut self, text: &str) {
        for line in self.bold.wrap(text, 400.0, 400.0) {
            self.centre(self.bold, BODY, (MIDDLE, self.y), &line);
            self.y += LEADING;
        }
    }

    fn heading(&mut self, paper: &Paper) {
        let [issuer, nation] = COLUMNS;
        let [above, own] = &paper.fonds.heading;
        let RecordDate { year, month, day } = paper.date;
        let date = format!(
            "Vân Khê, ngày {:02} tháng {} năm {year}",
            day.unwrap_or(1),
            month.unwrap_or(1)
        );
        self.centre(self.regular, 12.0, (issuer, TOP), above);
        self.centre(self.bold, 12.0, (issuer, TOP + 17.0), own);
        self.rule((issuer, TOP + 24.0), 60.0);
        self.centre(self.regular, 13.0, (issuer, TOP + 46.0), &format!("Số: {}", paper.reference));
        self.centre(self.bold, 12.0, (nation, TOP), "CỘNG HÒA XÃ HỘI CHỦ NGHĨA VIỆT NAM");
        self.centre(self.bold, 13.0, (nation, TOP + 17.0), "Độc lập - Tự do - Hạnh phúc");
        self.rule((nation, TOP + 24.0), 160.0);
        self.centre(self.regular, 13.0, (nation, TOP + 46.0), &date);
        self.y = TOP + 96.0;
        self.title(&paper.kind.vi.to_uppercase());
        self.title(paper.title);
        self.rule((MIDDLE, self.y - 11.0), 110.0);
        self.y += 24.0;
    }

    fn body(&mut self, paper: &Paper) {
        let (name, kind) = (&paper.fonds.name, paper.kind.vi);
        if paper.kind.code == DECISION {
            self.paragraph(
                self.regular,
                &format!("Căn cứ chức năng, nhiệm vụ và quyền hạn của {name};"),
            );
            self.paragraph(self.regular, "Xét hồ sơ và đề nghị của các đơn vị có liên quan,");
            self.title("QUYẾT ĐỊNH:");
            self.y += 7.0;
            let closing = "Chánh Văn phòng, thủ trưởng các đơn vị và những người có liên quan chịu trách nhiệm thi hành Quyết định này kể từ ngày ký.";
            for (article, number) in paper.content.lines().chain([closing]).zip(1..) {
                self.paragraph(self.regular, &format!("Điều {number}. {article}"));
            }
            return;
        }
        self.paragraph(self.bold, "I. NỘI DUNG");
        for (text, number) in paper.content.lines().zip(1..) {
            self.paragraph(self.regular, &format!("{number}. {text}"));
        }
        // Reports, plans and the like run to a second page.
        if matches!(paper.kind.code, "03" | "09" | "10" | "11" | "12" | "13" | "14") {
            self.paragraph(self.bold, "II. TỔ CHỨC THỰC HIỆN");
            for text in [
                format!("1. Văn phòng {name} là đầu mối theo dõi, đôn đốc và tổng hợp kết quả thực hiện những nội dung nêu trên."),
                "2. Cơ quan tài chính cân đối kinh phí, hướng dẫn việc sử dụng và quyết toán theo đúng chế độ hiện hành, bảo đảm tiết kiệm và công khai.".into(),
                "3. Các huyện, thị xã căn cứ tình hình địa phương để phân công cán bộ phụ trách, định rõ thời hạn cho từng phần việc và báo cáo vào ngày 25 hằng tháng.".into(),
                "4. Đề nghị các đoàn thể phối hợp tuyên truyền, vận động nhân dân tham gia và giám sát việc thực hiện ở cơ sở.".into(),
                "5. Báo và đài phát thanh của tỉnh kịp thời đưa tin, biểu dương những nơi làm tốt.".into(),
                ] {
                self.paragraph(self.regular, &text);
            }
            // A signature never stands alone on its page.
            self.make_room(4.0 * LEADING + SIGNATURE_HEIGHT);
            self.paragraph(self.regular, &format!("Trong quá trình thực hiện {kind} này, nếu có vướng mắc, các đơn vị phản ánh về {name} để được xem xét, giải quyết."));
        }
    }

    fn signature(&mut self, paper: &Paper) {
        self.make_room(SIGNATURE_HEIGHT);
        let ([post, name], [_, x], y) = (&paper.fonds.signer, COLUMNS, self.y + 14.0);
        self.write(self.bold, 12.0, (LEFT, y), "Nơi nhận:");
        for (line, below) in
            ["- Các đơn vị có liên quan;", "- Lưu: Văn thư."].into_iter().zip([15.0, 29.0])
        {
            self.write(self.regular, 11.0, (LEFT, y + below), line);
        }
        self.centre(self.bold, 13.0, (x, y), post);
        self.centre(self.bold, BODY, (x, y + 112.0), name);

        let turns = |count: u16| {
            (0..=count).map(move |step| f32::from(step) / f32::from(count) * std::f32::consts::TAU)
        };
        self.ink = [0.1, 0.2, 0.6];
        self.stroke(turns(120).map(|t| {
            (
                x - 20.0 + t * 14.0 + 11.0 * (5.0 * t).cos(),
                y + 52.0 + (20.0 - 2.6 * t) * (5.0 * t).sin(),
            )
        }));
        self.ink = SEAL_RED;
        let (seal_x, seal_y) = (x - 48.0, y + 50.0);
        for radius in [42.0, 38.0] {
            self.stroke(turns(72).map(|t| (seal_x + radius * t.cos(), seal_y + radius * t.sin())));
        }
        self.centre(self.bold, 11.0, (seal_x, seal_y - 3.0), "DẤU MẪU");
        self.centre(self.bold, 11.0, (seal_x, seal_y + 12.0), "HƯ CẤU");
    }
}
