//! The inspection report (art. 9.5) and the minutes of acceptance (art. 9.8). No annex gives a form.

use super::{Checked, Verdict};
use crate::domain::named_enum;
use crate::domain::time::Moment;
use crate::formats::package::conformance::Severity;
use crate::formats::package::file_name;
use crate::formats::pdf::minutes::{Item, Minutes};
use crate::formats::spreadsheet::Cell;
use crate::infra::error::Result;
use crate::infra::i18n::Language::Vietnamese;

/// The JSON of `validate` has all.
const MOST_ROWS: usize = 2000;

named_enum! {
    Paper {
        Report = "bao-cao-kiem-tra.pdf",
        Minutes = "bien-ban-nghiem-thu.pdf",
    }
}

fn name(checked: &Checked) -> String {
    checked.code.clone().unwrap_or_else(|| file_name(&checked.path).to_owned())
}

fn number(count: usize) -> Cell {
    Cell::Number(count as i64)
}

/// Scanning is art. 8, and cataloguing is the rest.
fn findings(verdict: &Verdict, label: &'static str, is_of_scans: bool) -> [Item; 3] {
    let all = verdict
        .packages
        .iter()
        .flat_map(|checked| checked.worded(Vietnamese).map(move |it| (checked, it)));
    let mut own = all.filter(|(_, it)| it.rule.starts_with("8.") == is_of_scans).zip(1..);
    let row = |((checked, finding), order): ((&Checked, super::wording::Worded), i64)| {
        let weight = Vietnamese.named("delivery", finding.severity);
        vec![
            order.into(),
            name(checked).into(),
            finding.rule.into(),
            format!("{weight}: {}", finding.message).into(),
            finding.cure.into(),
        ]
    };
    let (rows, left): (Vec<Vec<Cell>>, _) =
        (own.by_ref().take(MOST_ROWS).map(row).collect(), own.count());
    let columns =
        vec![("STT", 7), ("Hồ sơ", 22), ("Quy định", 11), ("Nội dung", 38), ("Cách khắc phục", 24)];
    [
        Item::Field(
            label,
            if rows.is_empty() {
                "không có".to_owned()
            } else {
                format!("{} mục", rows.len() + left)
            },
        ),
        if rows.is_empty() { Item::Notes(Vec::new()) } else { Item::Table(columns, rows) },
        Item::Notes(Vec::from_iter(
            (left > 0).then(|| format!("Còn {left} mục không in trong bảng này.")),
        )),
    ]
}

pub fn write(paper: Paper, verdict: &Verdict, issuer: &str) -> Result<Vec<u8>> {
    let (all, in_words) = (&verdict.packages, |count: usize| Vietnamese.number(count as i64));
    let failed = all.iter().filter(|it| it.count(Severity::Error) > 0).count();
    let total = |of: fn(&Checked) -> usize| in_words(all.iter().map(of).sum());
    let mut items = vec![
        Item::Field("Đơn vị thực hiện số hóa", String::new()),
        Item::Field("Thời điểm kiểm tra", Moment(verdict.checked_at).date_and_time()),
        Item::Field(
            "Số lượng",
            format!(
                "{} hồ sơ, {} tài liệu, {} trang",
                in_words(all.len()),
                total(|it| it.documents),
                total(|it| it.pages)
            ),
        ),
        Item::Field(
            "Căn cứ",
            "Điều 8, Điều 9 và các phụ lục của Thông tư số 05/2025/TT-BNV".into(),
        ),
        Item::Field(
            "Chuẩn PDF/A",
            if verdict.has_verapdf {
                "đã kiểm tra bằng veraPDF"
            } else {
                "chỉ ghi nhận theo khai báo trong tệp"
            }
            .into(),
        ),
        Item::Field(
            "Kết quả kiểm tra bằng phần mềm",
            format!(
                "{} hồ sơ đạt, {} hồ sơ không đạt",
                in_words(all.len() - failed),
                in_words(failed)
            ),
        ),
    ];
    let (title, signers) = match paper {
        Paper::Report => {
            items.extend(findings(verdict, "Lỗi và lưu ý về tệp số hóa", true));
            items.extend(findings(verdict, "Lỗi và lưu ý về biên mục, đóng gói", false));
            items.push(Item::Field("Kết quả đối chiếu với tài liệu gốc", String::new()));
            (["BÁO CÁO", "Kết quả kiểm tra sản phẩm số hóa"], ["", "NGƯỜI KIỂM TRA"])
        }
        Paper::Minutes => {
            let row = |(it, order): (&Checked, i64)| {
                let errors = it.count(Severity::Error);
                let outcome = if errors == 0 { "Đạt" } else { "Không đạt" };
                vec![
                    order.into(),
                    name(it).into(),
                    number(it.documents),
                    number(it.pages),
                    number(errors),
                    outcome.to_owned().into(),
                ]
            };
            let columns = vec![
                ("STT", 8),
                ("Hồ sơ", 45),
                ("Số tài liệu", 12),
                ("Số trang", 12),
                ("Số lỗi", 10),
                ("Kết quả", 16),
            ];
            items.push(Item::Table(columns, all.iter().zip(1..).map(row).collect()));
            items.extend(
                ["Tình trạng sao lưu", "Kết luận"].map(|it| Item::Field(it, String::new())),
            );
            (
                ["BIÊN BẢN", "Nghiệm thu, bàn giao sản phẩm số hóa"],
                ["ĐẠI DIỆN BÊN GIAO", "ĐẠI DIỆN BÊN NHẬN"],
            )
        }
    };
    let number = format!("……/{}", if paper == Paper::Report { "BC" } else { "BB" });
    let minutes =
        Minutes { issuer, number, date: Moment(verdict.checked_at), title, items, signers };
    Ok(minutes.write(&|value| Vietnamese.number(value))?)
}
