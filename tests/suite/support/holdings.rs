//! Standard holdings with the example tariff, and the steps of a request for them.

use diesel::prelude::*;
use phongdoc::infra::db::schema::requests;
use phongdoc::services::billing::tariffs;

use super::{Answer, Doc, Pack, Portal, Value, column, files, json};

pub const DOSSIER: &str = "P1.01";
/// Two pages.
pub const OPEN: &str = "P1.01.0000001";
pub const OPEN_TOO: &str = "P1.01.0000002";
pub const CONDITIONAL: &str = "P1.01.0000003";
pub const SECRET: &str = "P1.01.0000004";
pub const ALONE: &str = "P1.L1.0000001";
/// 61 seconds.
pub const RECORDING: &str = "P2.01.0000001";
pub const DAMAGED: &str = "P2.01.0000002";

pub const DOSSIER_FEE: i64 = 20_000;
pub const DOCUMENT_FEE: i64 = 10_000;
pub const MINUTE_FEE: i64 = 3_000;

impl Portal {
    pub fn stocked() -> Self {
        Self::new().stock()
    }

    pub fn stock(self) -> Self {
        tariffs::add_example(self.archive()).unwrap();
        let pages = files::pdf(&[
            "Nhân dân được đi qua cầu Hòa Bình",
            "Kinh phí lấy từ ngân sách zzcongkhai",
        ]);
        let documents = [
            Doc::of_file("Quyết định: xây cầu (đợt 1)", "", pages)
                .with("codeNumber", "15")
                .with("codeNotation", "QĐ-UBND"),
            Doc::new("Báo cáo tiến độ", "01", "Đã xong hai nhịp cầu"),
            Doc::new("Danh sách đền bù", "02", "Hộ ông zzcodieukien nhận tiền"),
            Doc::new("Phương án zztieudemat", "03", "Bố trí zznoidungmat")
                .with("organName", "zzcoquanmat"),
        ];
        self.import(&Pack::dossier(DOSSIER, "Hồ sơ xây cầu", "01", &documents));
        self.import(&Pack::alone("P1.L1", Doc::new("Thư khen", "01", "Gửi các cháu thiếu nhi")));
        let others = [
            Doc::of_file("Lời phát biểu", "ghi-am.wav", files::wav(61)).kind("media"),
            Doc::of_file("Bản bị hỏng", "hong.pdf", b"%PDF-1.4 and no more".to_vec()),
        ];
        self.import(&Pack::dossier("P2.01", "Hồ sơ lễ khánh thành", "01", &others));
        self
    }

    pub fn try_ask(&self, who: &str, codes: &[&str]) -> Answer {
        let records: Vec<String> = codes.iter().map(|code| self.id(code)).collect();
        self.api(who).post("/api/v1/requests", json!({ "kind": "read", "purpose": "01", "purpose_text": "Tra cứu", "records": records }))
    }

    pub fn ask(&self, codes: &[&str]) -> Case<'_> {
        Case::of(self, "reader", self.try_ask("reader", codes))
    }

    /// The name of a reader without a request, who pays in full: `reader`, then `reader1` and so on.
    pub fn next_reader(&self) -> String {
        match self
            .archive()
            .db
            .read(|tx| Ok(requests::table.count().get_result::<i64>(tx.conn)?))
            .unwrap()
        {
            0 => "reader".into(),
            count => format!("reader{count}"),
        }
    }

    pub fn ask_as_next_reader(&self, codes: &[&str]) -> Case<'_> {
        let reader = self.next_reader();
        Case::of(self, &reader, self.try_ask(&reader, codes))
    }

    /// Asked for, approved by whoever has to, and paid.
    pub fn grant(&self, code: &str) -> Case<'_> {
        let case = self.ask(&[code]);
        if case.view()["items"][0]["access"] == "conditional" {
            case.decide("archivist", "refer", &[code]).is(200);
            case.decide("authority", "approve", &[code]).is(200);
        } else {
            case.approve(&[code]);
        }
        if case.due() > 0 {
            case.pay(case.due()).is(200);
        }
        case
    }
}

pub struct Case<'a> {
    pub portal: &'a Portal,
    pub owner: String,
    pub code: String,
    /// The request's address in the API.
    pub path: String,
    items: Value,
}

impl<'a> Case<'a> {
    pub fn of(portal: &'a Portal, owner: &str, created: Answer) -> Self {
        let request = created.is(201).json();
        let code = request["code"].as_str().unwrap().to_owned();
        Self {
            portal,
            owner: owner.to_owned(),
            path: format!("/api/v1/requests/{code}"),
            code,
            items: request["items"].clone(),
        }
    }

    pub fn view(&self) -> Value {
        self.portal.api(&self.owner).get(&self.path).is(200).json()
    }

    pub fn states(&self) -> Vec<String> {
        column(&self.view()["items"], "state")
    }

    pub fn due(&self) -> i64 {
        self.view()["amount_due"].as_i64().unwrap()
    }

    pub fn item(&self, code: &str) -> String {
        // A request that names a person gets its items later.
        let later = (self.items == json!([])).then(|| self.view()["items"].take());
        let items = later.as_ref().unwrap_or(&self.items).as_array().unwrap();
        items.iter().find(|item| item["record"] == self.portal.id(code)).unwrap()["id"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn post(&self, who: &str, action: &str, body: Value) -> Answer {
        self.portal.api(who).post(&format!("{}/{action}", self.path), body)
    }

    pub fn decide(&self, who: &str, decision: &str, codes: &[&str]) -> Answer {
        let reason = (decision != "approve").then(|| format!("zz{decision}"));
        let decisions: Vec<Value> = codes
            .iter()
            .map(|code| json!({ "item": self.item(code), "decision": decision, "reason": reason }))
            .collect();
        self.post(who, "decisions", json!({ "decisions": decisions }))
    }

    pub fn approve(&self, codes: &[&str]) {
        self.decide("archivist", "approve", codes).is(200);
    }

    pub fn cancel(&self, who: &str, code: &str) -> Answer {
        self.post(who, "cancellation", json!({ "items": [self.item(code)] }))
    }

    pub fn pay(&self, amount: i64) -> Answer {
        self.post("archivist", "payments", json!({ "method": "counter", "amount": amount }))
    }

    /// `page` may carry a query.
    pub fn page(&self, code: &str, page: impl std::fmt::Display) -> Answer {
        self.portal.api(&self.owner).get(&format!(
            "{}/records/{}/pages/{page}",
            self.path,
            self.portal.id(code)
        ))
    }

    /// The first page, small: enough to learn whether it may be read.
    pub fn peek(&self, code: &str) -> Answer {
        self.page(code, "1?size=thumbnail")
    }
}

impl Portal {
    /// The desk's form for a record's access, with a reason.
    pub fn change_access(&self, who: &str, code: &str, mut change: Value) -> Answer {
        (change["code"], change["reason"]) = (code.into(), "Theo quyết định".into());
        self.api(who).post("/api/v1/desk/access", change)
    }
}
