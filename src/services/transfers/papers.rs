//! The minutes, the report and the decision of a transfer (art. 22.2đ, 24.4, 25). No annex gives
//! their forms, so they have the fields that the articles name.

use super::view::{self, Document, TransferView};
use super::{Novelty, Party, TransferState};
use crate::domain::ids::TransferId;
use crate::domain::named_enum;
use crate::formats::pdf::minutes::{Item, Minutes};
use crate::formats::spreadsheet::Cell;
use crate::infra::archive::Archive;
use crate::infra::db::Paging;
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language::Vietnamese;
use crate::services::accounts::User;
use crate::services::steps::{self, Step};

const SIDES: [&str; 2] = ["ĐẠI DIỆN BÊN GIAO", "ĐẠI DIỆN BÊN NHẬN"];

named_enum! {
    TransferPaper {
        Media = "bien-ban-thu-nop-truc-tiep.pdf",
        Report = "bao-cao-xu-ly-nghiep-vu.pdf",
        Decision = "quyet-dinh-phe-duyet.pdf",
        Minutes = "bien-ban-thu-nop.pdf",
        HandOver = "bien-ban-giao-nhan.pdf",
        Returned = "bien-ban-tra-lai.pdf",
    }
}

impl TransferPaper {
    /// Names the message `paper-<key>`.
    pub fn key(self) -> &'static str {
        self.as_str().trim_end_matches(".pdf")
    }
}

impl TransferView {
    /// The step that a paper records, if there is one yet.
    fn step_of(&self, paper: TransferPaper) -> Option<&Step> {
        let (state, last) = (self.transfer.state, |step| steps::last(&self.history, step));
        match paper {
            TransferPaper::Media => last("transfer_delivered")
                .filter(|it| !it.entry.devices.is_empty() && state >= TransferState::Delivered),
            TransferPaper::Report => {
                last("transfer_reported").filter(|_| state >= TransferState::Appraised)
            }
            TransferPaper::Decision => last("transfer_approved").filter(|it| {
                !it.entry.number.is_empty()
                    && (self.party != Party::Office || state == TransferState::Completed)
            }),
            TransferPaper::Returned => {
                last("transfer_completed").filter(|_| self.totals.returned > 0)
            }
            TransferPaper::Minutes | TransferPaper::HandOver => last("transfer_completed"),
        }
    }

    pub fn printable(&self) -> Vec<TransferPaper> {
        TransferPaper::ALL.iter().copied().filter(|it| self.step_of(*it).is_some()).collect()
    }

    /// A list of the documents with one verdict.
    fn list(&self, label: &'static str, passed: bool) -> Vec<Item> {
        let own = self.documents.entries.iter().filter(|it| it.own.passed == Some(passed));
        let row = |(Document { own, .. }, order): (&Document, i64)| {
            let remark = match (own.standing, passed) {
                (Novelty::Repeated, _) => "Trùng với tài liệu khác trong cùng đợt nộp".to_owned(),
                (Novelty::Held, _) => "Đã nộp đợt trước".to_owned(),
                (_, true) => Vietnamese
                    .named("access", if own.conditional { "conditional" } else { "open" })
                    .to_string(),
                (_, false) => own.reason.clone(),
            };
            vec![
                order.into(),
                own.code.clone().into(),
                own.title.clone().into(),
                Cell::Number(own.pages.into()),
                remark.into(),
            ]
        };
        let rows: Vec<Vec<Cell>> = own.zip(1..).map(row).collect();
        let columns = vec![
            ("STT", 7),
            ("Mã lưu trữ", 32),
            ("Tên loại và trích yếu", 32),
            ("Số trang", 9),
            (if passed { "Ghi chú" } else { "Lý do" }, 23),
        ];
        let heading = Item::Field(
            label,
            if rows.is_empty() {
                "không có".to_owned()
            } else {
                format!("{} tài liệu", rows.len())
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
    id: TransferId,
    paper: TransferPaper,
) -> Result<Vec<u8>> {
    let view = archive.db.read(|tx| {
        view::get(tx, &archive.config, user, id, (Paging::first(u32::MAX), Vietnamese))
    })?;
    let (step, TransferView { transfer, office, totals, history, .. }) =
        (view.step_of(paper).ok_or_else(Error::not_found)?, &view);
    let (number, field) = (
        |value: i64| Vietnamese.number(value),
        |label, value: &str| Item::Field(label, value.to_owned()),
    );
    let documents = |count: i64| format!("{} tài liệu", number(count));
    let collector = steps::last(history, "transfer_received").map_or("", |it| &it.by);
    let mut items = vec![
        field("Mã yêu cầu đăng ký", &transfer.code),
        field("Cơ quan, đơn vị nộp", &format!("{} (mã {})", office.name, office.code)),
        field("Lần nộp", &transfer.number.to_string()),
        field("Số lượng đã đăng ký", &format!("{} hồ sơ, tài liệu", number(totals.registered))),
        field(
            "Số lượng đã nộp",
            &format!(
                "{} hồ sơ, tài liệu; gồm {}, {} trang",
                number(totals.delivered),
                documents(totals.documents),
                number(totals.pages)
            ),
        ),
    ];
    let (failed, bytes) = (
        view.list("Danh sách tài liệu không đạt", false),
        format!("{} byte, trong {} gói tin", number(totals.bytes), number(totals.packages)),
    );
    let (title, mark, signers) = match paper {
        TransferPaper::Media => {
            items.extend([
                field("Dung lượng", &bytes),
                field("Số lượng, tình trạng thiết bị lưu trữ", &step.entry.devices),
                field("Thời gian giao nhận", &step.at.date_and_time()),
                field("Người giao", &step.entry.signer),
                field("Người nhận", &step.by),
                field("Ghi chú", &step.entry.note),
            ]);
            (["BIÊN BẢN", "Thu nộp hồ sơ, tài liệu lưu trữ số trực tiếp"], "BB", SIDES)
        }
        TransferPaper::Report => {
            items.push(field("Số tài liệu đạt", &documents(totals.passed)));
            items.extend(failed);
            items.extend([
                field("Đề xuất, kiến nghị", &step.entry.note),
                field("Người xử lý nghiệp vụ", &step.by),
            ]);
            (
                ["BÁO CÁO", "Kết quả xử lý nghiệp vụ hồ sơ, tài liệu nộp"],
                "BC",
                ["", "NGƯỜI BÁO CÁO"],
            )
        }
        TransferPaper::Decision => {
            let report = steps::last(history, "transfer_reported")
                .map(|it| format!(" và báo cáo xử lý nghiệp vụ ngày {}", it.at.date()));
            items.insert(
                0,
                field(
                    "Căn cứ",
                    &format!("Điều 25 Thông tư số 05/2025/TT-BNV{}", report.unwrap_or_default()),
                ),
            );
            items.extend(
                view.list("Phê duyệt danh mục tài liệu nộp vào lưu trữ", true)
                    .into_iter()
                    .chain(failed),
            );
            items.extend((!step.entry.note.is_empty()).then(|| field("Ý kiến", &step.entry.note)));
            items.push(field("Người phê duyệt", &step.by));
            (
                ["QUYẾT ĐỊNH", "Phê duyệt hồ sơ, tài liệu nộp vào lưu trữ"],
                "QĐ",
                ["", "NGƯỜI PHÊ DUYỆT"],
            )
        }
        TransferPaper::Minutes => {
            items.extend([
                field("Số tài liệu được phê duyệt", &documents(totals.passed)),
                field("Số tài liệu trả lại", &documents(totals.returned)),
                field("Thời gian hoàn thành", &step.at.date_and_time()),
                field("Người thu", collector),
                field("Ghi chú", ""),
            ]);
            (["BIÊN BẢN", "Thu nộp hồ sơ, tài liệu lưu trữ số"], "BB", SIDES)
        }
        TransferPaper::HandOver => {
            items.extend([field("Phông", &transfer.fonds_code), field("Dung lượng", &bytes)]);
            items.extend(view.list("Tài liệu giao nhận", true));
            (["BIÊN BẢN", "Giao nhận hồ sơ, tài liệu lưu trữ số"], "BB", SIDES)
        }
        TransferPaper::Returned => {
            items.extend(failed);
            (
                ["BIÊN BẢN", "Hồ sơ, tài liệu trả lại"],
                "BB",
                ["ĐẠI DIỆN CƠ QUAN NỘP", "ĐẠI DIỆN LƯU TRỮ"],
            )
        }
    };
    let own = if paper == TransferPaper::Decision {
        step.entry.number.clone()
    } else {
        format!("……/{mark}")
    };
    let minutes =
        Minutes { issuer: &archive.config.name, number: own, date: step.at, title, items, signers };
    Ok(minutes.write(&number)?)
}
