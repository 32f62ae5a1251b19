//! The papers of a disposal: the list of art. 48.4, the council's minutes, the appraisal, the
//! decision and the minutes of destruction.

use super::view::{self, DisposalView, ListedRecord};
use super::{DisposalState, EntryState};
use crate::domain::codes::RETENTION;
use crate::domain::ids::DisposalId;
use crate::domain::named_enum;
use crate::formats::pdf::minutes::{Item, Minutes};
use crate::formats::spreadsheet::Cell;
use crate::infra::archive::Archive;
use crate::infra::db::Paging;
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language::Vietnamese;
use crate::services::accounts::User;
use crate::services::steps::{self, Step};

named_enum! {
    DisposalPaper {
        List = "danh-muc-het-gia-tri.pdf",
        Council = "bien-ban-hop-hoi-dong.pdf",
        Appraisal = "y-kien-tham-dinh.pdf",
        Decision = "quyet-dinh-huy.pdf",
        Minutes = "bien-ban-huy.pdf",
    }
}

impl DisposalPaper {
    /// Names the message `paper-<key>`.
    pub fn key(self) -> &'static str {
        self.as_str().trim_end_matches(".pdf")
    }
}

fn row(
    (ListedRecord { entry, is_duplicate, duplicate_of, .. }, order): (&ListedRecord, i64),
) -> Vec<Cell> {
    let reason = match duplicate_of {
        Some(twin) => format!("Trùng với {}", twin.code),
        None => if *is_duplicate { "Trùng lặp" } else { "Hết thời hạn lưu trữ" }.to_owned(),
    };
    let paper = (!entry.paper.is_empty()).then(|| format!("Có bản giấy: {}", entry.paper));
    let notes: Vec<String> = entry
        .bar
        .map(|it| Vietnamese.named("bar", it).to_string())
        .into_iter()
        .chain(paper)
        .collect();
    vec![
        order.into(),
        entry.code.clone().into(),
        entry.title.clone().into(),
        Vietnamese.label(RETENTION, &entry.retention).to_owned().into(),
        i64::from(entry.documents.max(1)).into(),
        i64::from(entry.pages).into(),
        reason.into(),
        notes.join(". ").into(),
    ]
}

impl DisposalView {
    /// What was done since the list last went back to its archivist.
    fn current_steps(&self) -> &[Step] {
        self.history.rsplit(|it| it.step == "disposal_returned").next().unwrap_or_default()
    }

    /// The step that a paper records, if there is one yet.
    fn step_of(&self, paper: DisposalPaper) -> Option<&Step> {
        let last = |step| steps::last(self.current_steps(), step);
        match paper {
            DisposalPaper::List => self.history.first(),
            DisposalPaper::Council => last("disposal_reviewed"),
            DisposalPaper::Appraisal => last("disposal_appraised"),
            DisposalPaper::Decision => {
                last("disposal_decided").filter(|_| self.disposal.state != DisposalState::Cancelled)
            }
            DisposalPaper::Minutes => last("disposal_completed"),
        }
    }

    pub fn printable(&self) -> Vec<DisposalPaper> {
        DisposalPaper::ALL.iter().copied().filter(|it| self.step_of(*it).is_some()).collect()
    }

    fn list(&self, label: &'static str, states: &[EntryState]) -> Vec<Item> {
        let rows: Vec<Vec<Cell>> = self
            .entries
            .entries
            .iter()
            .filter(|it| states.contains(&it.entry.state))
            .zip(1..)
            .map(row)
            .collect();
        let columns = vec![
            ("STT", 7),
            ("Mã lưu trữ", 19),
            ("Tiêu đề, trích yếu", 24),
            ("Thời hạn", 9),
            ("Số tài liệu", 7),
            ("Số trang", 8),
            ("Lý do hủy", 16),
            ("Ghi chú", 15),
        ];
        let heading = Item::Field(
            label,
            if rows.is_empty() {
                "không có".to_owned()
            } else {
                format!("{} hồ sơ, tài liệu", rows.len())
            },
        );
        [heading]
            .into_iter()
            .chain((!rows.is_empty()).then_some(Item::Table(columns, rows)))
            .collect()
    }
}

pub fn write(
    archive: &Archive,
    user: &User,
    id: DisposalId,
    paper: DisposalPaper,
) -> Result<Vec<u8>> {
    let view = archive.db.read(|tx| {
        view::get(tx, &archive.config, user, id, (Paging::first(u32::MAX), Vietnamese))
    })?;
    let (step, history) = (view.step_of(paper).ok_or_else(Error::not_found)?, view.current_steps());
    let field = |label, value: &str| Item::Field(label, value.to_owned());
    let author = if step.entry.signer.is_empty() { &step.by } else { &step.entry.signer };
    let cited = |name| {
        let numbered = |it: &Step| {
            if it.entry.number.is_empty() {
                String::new()
            } else {
                format!("số {} ", it.entry.number)
            }
        };
        steps::last(history, name)
            .map(|it| format!("{}ghi nhận ngày {}", numbered(it), it.at.date()))
    };
    let proposed = view.list(
        "Hồ sơ, tài liệu đề nghị hủy",
        &[EntryState::Listed, EntryState::Destroyed, EntryState::Spared],
    );
    let mut items = vec![field("Mã danh mục", &view.disposal.code)];
    let (title, mark, signers) = match paper {
        DisposalPaper::List => {
            items.extend(
                steps::last(history, "disposal_proposed")
                    .map(|it| field("Thuyết minh", &it.entry.note))
                    .into_iter()
                    .chain(proposed),
            );
            (["DANH MỤC", "Tài liệu lưu trữ số hết giá trị"], "DM", ["", "NGƯỜI LẬP"])
        }
        DisposalPaper::Council => {
            let members: Vec<&str> = view
                .reviewers
                .iter()
                .filter(|it| !it.is_appraiser)
                .map(|it| it.name.as_str())
                .collect();
            items.extend([
                field("Chủ tịch Hội đồng", author),
                field("Thành viên", &members.join(", ")),
            ]);
            let opinions = history.iter().filter(|it| it.step == "disposal_opinion");
            items.extend(
                opinions.map(|it| field("Ý kiến", &format!("{}: {}", it.by, it.entry.note))),
            );
            items.extend(proposed.into_iter().chain([field("Kết luận", &step.entry.note)]));
            (["BIÊN BẢN", "Họp Hội đồng xét hủy tài liệu"], "BB", ["THƯ KÝ", "CHỦ TỊCH HỘI ĐỒNG"])
        }
        DisposalPaper::Appraisal => {
            items.extend(proposed.into_iter().chain([
                field("Ý kiến thẩm định", &step.entry.note),
                field("Người thẩm định", author),
            ]));
            (["Ý KIẾN THẨM ĐỊNH", "Tài liệu lưu trữ số hết giá trị"], "TĐ", ["", "NGƯỜI THẨM ĐỊNH"])
        }
        DisposalPaper::Decision => {
            let article = if archive.config.lifecycle.current_archive { 49 } else { 50 };
            items.push(field(
                "Căn cứ",
                &format!("Điều 48 và Điều {article} Thông tư số 05/2025/TT-BNV"),
            ));
            items.extend(cited("disposal_reviewed").map(|it| field("Biên bản họp Hội đồng", &it)));
            items.extend(cited("disposal_appraised").map(|it| field("Ý kiến thẩm định", &it)));
            items.extend(view.list(
                "Hủy các hồ sơ, tài liệu sau",
                &[EntryState::Listed, EntryState::Destroyed, EntryState::Spared],
            ));
            items.extend(
                view.disposal.destroy_from.map(|it| field("Thực hiện từ ngày", &it.date())),
            );
            items.extend(
                (!step.entry.note.is_empty())
                    .then(|| field("Ý kiến", &step.entry.note))
                    .into_iter()
                    .chain([field("Người quyết định", author)]),
            );
            (["QUYẾT ĐỊNH", "Hủy tài liệu lưu trữ số hết giá trị"], "QĐ", ["", "NGƯỜI QUYẾT ĐỊNH"])
        }
        DisposalPaper::Minutes => {
            let away = step.entry.devices.lines().count();
            let backups = format!(
                "còn {away} phương tiện sao lưu chưa kết nối; tài liệu sẽ được xóa khỏi đó ở lần sao lưu tới"
            );
            items.extend(cited("disposal_decided").map(|it| field("Quyết định hủy", &it)));
            items.extend(
                steps::last(history, "disposal_begun").map(|it| field("Người thực hiện", &it.by)),
            );
            items.push(field("Thời điểm hoàn thành", &step.at.date_and_time()));
            items.push(field("Cách hủy", "xóa tệp, nội dung và phần mô tả khỏi kho số và chỉ mục tìm kiếm; tệp mà tài liệu khác còn dùng được giữ lại"));
            items.push(field(
                "Bản sao lưu",
                if away == 0 {
                    "đã xóa khỏi các bản sao lưu mà hệ thống quản lý"
                } else {
                    &backups
                },
            ));
            items.extend(
                view.list("Đã hủy", &[EntryState::Destroyed])
                    .into_iter()
                    .chain(view.list("Không hủy", &[EntryState::Spared])),
            );
            (
                ["BIÊN BẢN", "Hủy tài liệu lưu trữ số hết giá trị"],
                "BB",
                ["NGƯỜI THỰC HIỆN", "XÁC NHẬN CỦA CƠ QUAN"],
            )
        }
    };
    let number = if step.entry.number.is_empty() {
        format!("……/{mark}")
    } else {
        step.entry.number.clone()
    };
    let minutes =
        Minutes { issuer: &archive.config.name, number, date: step.at, title, items, signers };
    Ok(minutes.write(&|value| Vietnamese.number(value))?)
}
