//! The demo's fictional people, and the weeks before today in which they used the portal.

use super::mock_payments;
use crate::app::maintenance;
use crate::domain::copies::CopyType;
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::domain::time::{DAY, HOUR, MINUTE, Moment};
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::error::Result;
use crate::infra::i18n::Language;
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::issue::{self, NewAccount};
use crate::services::accounts::profile::Particulars;
use crate::services::accounts::registration::{self, Registration};
use crate::services::accounts::{self, User};
use crate::services::billing::ledger::Method;
use crate::services::billing::payments::counter::{self, Payment};
use crate::services::billing::tariffs;
use crate::services::catalogue::restrictions::{self, AccessChange, Release};
use crate::services::catalogue::topics::{self, Caption, Selection, TopicText};
use crate::services::requests::decide::{self, ItemDecision, ItemVerdict, Round};
use crate::services::requests::order::Order;
use crate::services::requests::submit::{self, Source, Submission};
use crate::services::requests::{RequestKind, view};

pub const SIGN_INS: [(Role, &str, &str); 4] = [
    (Role::Reader, "docgia@demo.example", "Nguyễn Thị Mận"),
    (Role::Archivist, "luutru@demo.example", "Trần Minh Thư"),
    (Role::Authority, "thamquyen@demo.example", "Phan Quốc Việt"),
    (Role::Admin, "quantri@demo.example", "Đỗ Hải Đăng"),
];
const RESEARCHER: (Role, &str, &str) = (Role::Reader, "nghiencuu@demo.example", "Lương Minh Khuê");
/// No province has the code 000.
const ID_NUMBER: &str = "000000000000";

pub struct Cast {
    reader: User,
    researcher: User,
    pub(super) archivist: User,
    authority: User,
}

/// Title, summary and archival codes.
const TOPICS: [(&str, &str, &[&str]); 2] = [
    (
        "Sông Thanh Lãng: cây cầu và trận lũ",
        "Từ bến đò đến cây cầu Bến Mây năm 1998, và trận lũ lịch sử một năm sau đó.",
        &["VK.P01.01", "VK.P01.02"],
    ),
    (
        "Giấy tờ để làm chế độ hưu trí",
        "Quyết định tuyển dụng, nâng lương và giải quyết chế độ mà người lao động thường cần tìm.",
        &["VK.P02.01", "VK.P02.02", "VK.P02.L1.0000001"],
    ),
];

/// The pictures of an exhibition, in the order of their dossier.
const CAPTIONS: [&str; 7] = [
    "Năm 1962, hai bờ sông chưa có đường nối. Phóng to để đọc số của từng thửa ruộng.",
    "Quyết định mở bến đò, trong đó học sinh được miễn tiền đò.",
    "Mỗi mùa nước lớn, đò phải ngừng chạy nhiều tuần.",
    "Chuyến đò đầu tiên trong ngày đưa người Mây Hạ sang chợ huyện.",
    "Ba nhịp đầu đã nằm trên trụ, sau một mùa lũ làm chậm công trình.",
    "Ngày thông xe, con đò cuối cùng vẫn còn trên sông.",
    "Một năm sau, nước ngập đến mái nhà ở các xóm ngoài đê.",
];
const PICTURES: &str = "VK.P04.01";

impl Cast {
    /// Publishes the pictures as an exhibition, and gives a conditional dossier its day of opening.
    fn open_up(&self, archive: &Archive, today: Moment) -> Result<()> {
        let Self { archivist, authority, .. } = self;
        let release = |code: &str, reason: &str, release: Release| {
            let change = AccessChange {
                code: code.into(),
                reason: reason.into(),
                ..AccessChange::default()
            };
            restrictions::change_as_seen(archive, authority, &change, &release, &Seen::default())
        };
        release(
            PICTURES,
            "Công bố để trưng bày.",
            Release { published: Some(true), ..Release::default() },
        )?;
        let opens_on = today.plus(45 * DAY).date().to_string();
        release(
            "VK.P02.02",
            "Hết thời hạn hạn chế sử dụng.",
            Release { opens_on, ..Release::default() },
        )?;
        let text = TopicText {
            title: "Bến Mây qua ảnh và bản đồ".into(),
            summary: "Bốn mươi năm của một bến sông. Mọi hình ảnh đều do máy vẽ và là hư cấu."
                .into(),
        };
        let topic = topics::save(archive, archivist, None, &text)?;
        for (caption, number) in CAPTIONS.into_iter().zip(1..) {
            let code = format!("{PICTURES}.{number:07}");
            let selection = Selection { add: vec![code.clone()], remove: Vec::new() };
            topics::select(archive, archivist, topic, &selection)?;
            let caption = Caption { code, caption: caption.into(), page: None };
            topics::caption(archive, archivist, topic, &caption, &Seen::default())?;
        }
        Ok(())
    }

    pub fn gather(archive: &Archive, password: &str) -> Result<Self> {
        let person = |(role, email, name): (Role, &str, &str)| match archive
            .db
            .read(|tx| accounts::find_by_login(tx, email))?
        {
            Some(user) => Ok(user),
            None => {
                let new = NewAccount {
                    role,
                    email,
                    name,
                    id_number: Some(ID_NUMBER),
                    password: Some(password),
                };
                issue::add(archive, &new).map(|(user, _)| user)
            }
        };
        let [reader, archivist, authority, admin] = SIGN_INS.map(person);
        admin?;
        Ok(Self {
            reader: reader?,
            researcher: person(RESEARCHER)?,
            archivist: archivist?,
            authority: authority?,
        })
    }

    pub fn play(
        &self,
        archive: &Archive,
        clock: &Clock,
        today: Moment,
        password: &str,
    ) -> Result<()> {
        let Self { reader, researcher, archivist, authority } = self;
        let morning =
            |days_ago: i64| clock.set(today.start_of_day().plus(9 * HOUR - days_ago * DAY));
        let later = || clock.set(clock.now().plus(35 * MINUTE));
        let order =
            |who: &User, codes: &[&str], why: &str, priority: &str, copy_type: Option<CopyType>| {
                later();
                let submission = Submission {
                    kind: if copy_type.is_some() { RequestKind::Copy } else { RequestKind::Read },
                    order: Order { copy_type, ..Order::default() },
                    purpose: "01".into(),
                    purpose_text: why.into(),
                    priority: priority.into(),
                    reader: String::new(),
                    records: codes.iter().map(|code| RecordId::of_code(code)).collect(),
                };
                submit::submit(archive, who, &submission, Source::Given, &[])
                    .map(|request| request.code)
            };
        let ask = |who: &User, codes: &[&str], why: &str, priority: &str| {
            order(who, codes, why, priority, None)
        };
        let decide = |who: &User, code: &str, decision: ItemVerdict, reason: &str| {
            later();
            let items = archive.db.read(|tx| view::show(tx, who, code))?.items.into_iter();
            let ready = items.filter(|item| item.actions.contains(&decision.action()));
            let decisions = ready
                .map(|item| ItemDecision {
                    item: item.id,
                    decision,
                    reason: Some(reason.into()),
                    pages: None,
                })
                .collect();
            decide::decide(archive, who, code, &Round { decisions, days: None, days_of_use: None })
        };
        let pay = |code: &str| {
            later();
            let amount = archive.db.read(|tx| view::show(tx, archivist, code))?.amount_due;
            counter::confirm(
                archive,
                archivist,
                code,
                &Payment { method: Method::Counter, amount, invoice: None },
            )
        };
        tariffs::add_example(archive)?;
        for (title, summary, codes) in TOPICS {
            let wording = TopicText { title: title.into(), summary: summary.into() };
            let selection = Selection {
                add: codes.iter().map(ToString::to_string).collect(),
                remove: Vec::new(),
            };
            topics::select(
                archive,
                archivist,
                topics::save(archive, archivist, None, &wording)?,
                &selection,
            )?;
        }

        self.open_up(archive, today)?;

        morning(24);
        let expired = ask(
            reader,
            &["VK.P02.L1.0000001"],
            "Tìm hiểu thủ tục xác nhận thời gian công tác.",
            "",
        )?;
        decide(archivist, &expired, ItemVerdict::Approve, "")?;
        pay(&expired)?;

        morning(6);
        maintenance::sweep(archive)?;
        let overdue = "Viết luận văn về giáo dục vùng cao.";
        ask(researcher, &["VK.P03.02", "VK.P03.03"], overdue, "01")?;
        let refused = ask(researcher, &["VK.P01.04"], "Tìm hiểu các vụ tranh chấp đất đai.", "")?;
        decide(
            archivist,
            &refused,
            ItemVerdict::Refer,
            "Hồ sơ có thông tin đời tư; độc giả không phải là đương sự.",
        )?;
        decide(
            authority,
            &refused,
            ItemVerdict::Refuse,
            "Cần có văn bản đồng ý của các hộ có tên trong hồ sơ.",
        )?;

        morning(3);
        let readable = ask(
            reader,
            &["VK.P02.01"],
            "Bổ sung giấy tờ về thời gian công tác để hưởng chế độ hưu trí.",
            "",
        )?;
        decide(archivist, &readable, ItemVerdict::Approve, "")?;
        decide(
            archivist,
            &readable,
            ItemVerdict::Refer,
            "Quyết định kỷ luật nêu tên người khác; đề nghị cân nhắc.",
        )?;
        pay(&readable)?;

        for kind in [CopyType::Dip, CopyType::Certified] {
            let copy = order(
                reader,
                &["VK.P02.01.0000001"],
                "Nộp cho cơ quan bảo hiểm xã hội.",
                "",
                Some(kind),
            )?;
            decide(archivist, &copy, ItemVerdict::Approve, "")?;
            pay(&copy)?;
        }

        morning(2);
        super::lifecycle::begin_transfer(archive, [reader, archivist, authority], &later)?;
        super::lifecycle::propose_disposal(archive, archivist)?;

        morning(1);
        let unpaid =
            ask(reader, &["VK.P01.02"], "Tìm tư liệu về trận lũ năm 1999 để viết lịch sử xã.", "")?;
        decide(archivist, &unpaid, ItemVerdict::Approve, "")?;
        ask(
            researcher,
            &["VK.P01.01", "VK.P02.L2.0000001"],
            "Nghiên cứu lịch sử giao thông của tỉnh.",
            "",
        )?;
        mock_payments::transfer(archive, "20000", "NGUYEN VAN HU CAU nop phi doc tai lieu")?;
        let particulars = Particulars {
            name: "Trần Văn Bính".into(),
            id_number: ID_NUMBER.into(),
            phone: "0000000000".into(),
            priority: "07".into(),
            ..Particulars::default()
        };
        let newcomer = Registration { particulars, password: password.into(), consent: true };
        registration::register(archive, &newcomer, Language::Vietnamese, "demo").map(drop)
    }
}
