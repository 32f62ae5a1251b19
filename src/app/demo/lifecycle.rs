//! A transfer that is being appraised, and a disposal that waits for its appraisal.

use std::path::Path;

use super::holdings::FICTIONAL;
use super::paper::{self, Paper};
use crate::app::maintenance;
use crate::domain::codes::DOCUMENT_TYPE;
use crate::domain::dates::RecordDate;
use crate::infra::archive::Archive;
use crate::infra::db::Paging;
use crate::infra::error::{During, Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::JobKind;
use crate::services::accounts::User;
use crate::services::disposal;
use crate::services::ingest::deliveries::Received;
use crate::services::ingest::pack::{Finishing, Packer};
use crate::services::steps::StepForm;
use crate::services::transfers::offices::{self, Membership, OfficeForm};
use crate::services::transfers::{Registration, procedure, registration, uploads};

const OFFICE: &str = "Chi cục Thủy lợi tỉnh Vân Khê";
const DOSSIER: [&str; 2] = ["P05.2019.01", "Hồ sơ nâng cấp trạm bơm Đồng Sậy"];
/// Type, date, title and content.
const DOCUMENTS: [[&str; 4]; 3] = [
    [
        "15",
        "18/02/2019",
        "Về việc nâng cấp trạm bơm Đồng Sậy",
        "Bốn máy bơm lắp từ năm 1987 chỉ còn đạt một nửa công suất.\nĐề nghị thay máy mới trước vụ mùa.",
    ],
    [
        "14",
        "30/09/2019",
        "Tiến độ nâng cấp trạm bơm Đồng Sậy",
        "Đã xây xong bể hút và lắp đặt ba trong bốn tổ máy.",
    ],
    [
        "20",
        "12/12/2019",
        "Nghiệm thu trạm bơm Đồng Sậy",
        "Bốn tổ máy chạy thử liên tục 72 giờ, đủ tưới cho 640 ha lúa.",
    ],
];

fn step(step: &str, note: &str) -> StepForm {
    StepForm { step: step.into(), note: note.into(), ..StepForm::default() }
}

/// As the office would make it, of a spreadsheet and its files.
fn sip(archive: &Archive, transfer: &str) -> Result<Received> {
    let (folder, [code, title]) = (archive.scratch()?, DOSSIER);
    let write = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).during("write a demo file")
    };
    let mut sheet = "Mã phông;Mã hồ sơ;Tiêu đề hồ sơ;Thời hạn bảo quản;Chế độ sử dụng hồ sơ;Ngôn ngữ;Thời gian bắt đầu;\
        Thời gian kết thúc;Tên loại văn bản;Ngày tháng năm văn bản;Trích yếu nội dung;Đường dẫn file;Mức độ tin cậy".to_owned();
    for ([kind, day, subject, content], number) in DOCUMENTS.into_iter().zip(1..) {
        let (kind, date) =
            (DOCUMENT_TYPE.get(kind).zip(RecordDate::parse(day))).ok_or_else(|| {
                Error::Failed(format!("the demo document {subject} has no type or date"))
            })?;
        let paper = Paper {
            issuer: OFFICE,
            heading: &["SỞ NÔNG NGHIỆP".into(), "CHI CỤC THỦY LỢI".into()],
            signer: &["CHI CỤC TRƯỞNG".into(), "Vũ Đình Lạch".into()],
            kind,
            reference: &format!("{}/CCTL", number * 37),
            date,
            title: subject,
            content,
            footnote: FICTIONAL,
        };
        let name = format!("{code}.{number}.pdf");
        write(&name, &paper::set(&paper)?)?;
        sheet += &format!(
            "\nP05;{code};{title};Vĩnh viễn;Công khai;Tiếng Việt;18/02/2019;12/12/2019;{};{day};{subject};{name};Gốc điện tử",
            kind.vi
        );
    }
    write("a.csv", sheet.as_bytes())?;
    let packer = Packer {
        sandbox: &archive.import_sandbox,
        files: None,
        out: folder.path(),
        now: archive.db.now(),
    };
    let (finishing, mut made) =
        (Finishing { agreement: Some(transfer), ..Finishing::default() }, Vec::new());
    packer.pack_with(&folder.path().join("a.csv"), &finishing, &mut |it| made.push(it))?;
    match &made[..] {
        [it] if it.errors.is_empty() => Ok(Received {
            files: vec![(format!("{code}.zip"), Path::new(&it.path).to_owned())],
            folder,
        }),
        _ => Err(Error::Failed(format!("the demo's SIP was not made: {made:?}"))),
    }
}

/// The demo's reader also speaks for the office.
pub fn begin_transfer(
    archive: &Archive,
    [clerk, archivist, authority]: [&User; 3],
    later: &dyn Fn(),
) -> Result<()> {
    let office = OfficeForm {
        office_code: "P05".into(),
        office_name: OFFICE.into(),
        ..OfficeForm::default()
    };
    let member = Membership { login: clerk.email.clone().unwrap_or_default(), removed: false };
    offices::change_member(
        archive,
        authority,
        offices::save(archive, authority, &office)?.id,
        &member,
    )?;
    let form = Registration {
        contents: "Hồ sơ công trình thủy lợi năm 2019 (hư cấu).".into(),
        list: DOSSIER.join("; "),
        expected_on: archive.db.now().date(),
        contact: format!("{}, văn thư, {}", clerk.name, member.login),
        ..Registration::default()
    };
    let transfer = registration::register(archive, clerk, &form)?;
    let take = |who: &User, name: &str| {
        later();
        procedure::take(archive, who, transfer.id, &step(name, ""), &Seen::default())
    };
    take(archivist, "transfer_agreed")?;
    uploads::add_whole(archive, clerk, transfer.id, false, Some(&sip(archive, &transfer.code)?))?;
    maintenance::run_jobs(archive, &[JobKind::TakeUpload], || true)?;
    take(clerk, "transfer_delivered")?;
    take(archivist, "transfer_received")
}

/// A sweep has drawn up the year's list.
pub fn propose_disposal(archive: &Archive, archivist: &User) -> Result<()> {
    let lists = archive
        .db
        .read(|tx| disposal::view::list(tx, &archive.config, archivist, Paging::first(1)))?;
    let form = step(
        "disposal_proposed",
        "Hai hồ sơ hành chính sự vụ đã hết thời hạn lưu trữ 10 năm, chưa từng có người yêu cầu sử dụng.",
    );
    lists.disposals.entries.iter().try_for_each(|it| {
        disposal::procedure::take(archive, archivist, it.id, &form, &Seen::default())
    })
}
