//! What readers and staff do, and how long each step takes.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::archive::{PAGES, WORDS, large_fonds, readable};
use crate::common::sized;
use crate::support::money::{SEPAY_KEY, transfer_report};
use crate::support::*;

const JSON: (&str, &str) = ("Content-Type", "application/json");

pub struct Run {
    url: String,
    start: Instant,
    length: Duration,
    /// In milliseconds, by the kind of step.
    times: Mutex<BTreeMap<&'static str, Vec<f64>>>,
    errors: Mutex<Vec<String>>,
}

impl Run {
    pub fn new(url: &str, length: Duration) -> Self {
        Self {
            url: url.into(),
            start: Instant::now(),
            length,
            times: Mutex::default(),
            errors: Mutex::default(),
        }
    }

    pub fn goes_on(&self) -> bool {
        self.start.elapsed() < self.length
    }

    fn think(&self, random: &mut Rng, milliseconds: std::ops::Range<u64>) -> bool {
        std::thread::sleep(Duration::from_millis(random.u64(sized(milliseconds, 50..100))));
        self.goes_on()
    }

    /// A refusal counts as an error unless it is among the `fair` ones.
    fn step(
        &self,
        kind: &'static str,
        fair: &[u16],
        send: impl FnOnce() -> Result<Answer, ureq::Error>,
    ) -> Option<Answer> {
        let (start, answer) = (Instant::now(), send());
        self.times
            .lock()
            .unwrap()
            .entry(kind)
            .or_default()
            .push(start.elapsed().as_secs_f64() * 1000.0);
        let fault = match answer {
            Ok(answer) if answer.status < 300 => return Some(answer),
            Ok(answer) if fair.contains(&answer.status) => return None,
            Ok(answer) => format!("{kind}: {} {:.200}", answer.status, answer.text()),
            Err(error) => format!("{kind}: {error}"),
        };
        self.errors.lock().unwrap().push(fault);
        None
    }

    fn get(&self, kind: &'static str, client: &Client, path: &str) -> Option<Answer> {
        self.step(kind, &[], || client.try_send("GET", path, &[], &[]))
    }

    fn post(
        &self,
        kind: &'static str,
        client: &Client,
        (path, body): (&str, Value),
        fair: &[u16],
    ) -> Option<Answer> {
        self.step(kind, fair, || {
            client.try_send("POST", path, &[JSON], body.to_string().as_bytes())
        })
    }

    /// `pace` is the mean number of seconds between two steps.
    pub fn read(&self, number: usize, token: &str, request: &str, pace: u64) {
        let (client, mut random) =
            (Client::new(&self.url, Some(token)), Rng::with_seed(number as u64));
        let own = readable(number).map(|record| {
            (1..=PAGES).map(move |page| format!("{request}/records/{record}/pages/{page}"))
        });
        let own: Vec<String> = own.into_iter().flatten().collect();
        let mut pages = own.iter().cycle().skip(random.usize(..2) * PAGES);
        // At the tiny size, the fonds that changes is the one that is being read.
        let (fair, mut pause): (&[u16], _) = (sized(&[], &[403, 404]), 0..pace * 5000 / 3);
        while self
            .think(&mut random, std::mem::replace(&mut pause, pace * 1000 / 3..pace * 5000 / 3))
        {
            let words = [WORDS[random.usize(..2)], WORDS[random.usize(2..8)]][random.usize(..2)..]
                .join(" ");
            let words: String = url::form_urlencoded::byte_serialize(words.as_bytes()).collect();
            let order = json!({ "kind": "read", "purpose": "01", "records": readable(random.usize(..100)) });
            match random.u8(..100) {
                0..65 => self
                    .step("Page", fair, || client.try_send("GET", pages.next().unwrap(), &[], &[])),
                65..93 => self.get("Search", &client, &format!("/search?q={words}")),
                93..98 => self.get("Home page", &client, "/"),
                _ => self.post("New request", &client, ("/api/v1/requests", order), fair),
            };
        }
    }

    /// Looks at the desk, opens a request, approves it and has it paid.
    pub fn serve(&self, number: usize, browser: &Client, archivist: Option<&Client>) {
        let (mut random, bank) = (Rng::with_seed(number as u64), Client::new(&self.url, None));
        let others =
            ["/desk?queue=unpaid", "/desk/payments", "/desk?only=unclaimed", "/desk/accounts"];
        while self.think(&mut random, 1000..3000) {
            let Some(api) = archivist else {
                self.get("Desk", browser, "/desk");
                continue;
            };
            self.get("Desk", browser, others[random.usize(..others.len())]);
            // Each has a page of the queue of their own.
            let page = self.get("Desk", browser, &format!("/desk?page={}", 1 + 3 * number));
            let page = page.map(|it| it.text()).unwrap_or_default();
            let Some((_, rest)) = page.split_once("name=\"request\" value=\"") else { continue };
            let code = rest.split('"').next().unwrap();
            self.get("A request at the desk", browser, &format!("/requests/{code}"));
            self.think(&mut random, 500..1500);
            // The change to the fonds may have come in between.
            let approval = ("/api/v1/desk/approvals", json!({ "requests": [code] }));
            if self.post("Approval", api, approval, &[422]).is_none() {
                continue;
            }
            let address = format!("/api/v1/requests/{code}");
            let Some(request) =
                self.get("A request at the desk", api, &address).map(|it| it.json())
            else {
                continue;
            };
            let amount = request["amount_due"].as_i64().unwrap();
            if amount > 0 && random.bool() {
                let payment = json!({ "method": "counter", "amount": amount });
                self.post("Payment", api, (&format!("{address}/payments"), payment), &[409, 422]);
            } else if amount > 0 {
                let (key, report) = (
                    format!("Apikey {SEPAY_KEY}"),
                    transfer_report(random.u32(..).into(), amount, code),
                );
                let (headers, report) =
                    ([JSON, ("Authorization", key.as_str())], report.to_string());
                self.step("Payment", &[], || {
                    bank.try_send("POST", "/api/v1/payments/sepay", &headers, report.as_bytes())
                });
            }
        }
    }

    /// Makes the large fonds conditional, then secret, then open again.
    pub fn change_fonds(&self, authority: &Client) {
        for (mode, part) in [("conditional", 0.1), ("secret", 0.4), ("open", 0.7)] {
            std::thread::sleep(self.length.mul_f64(part).saturating_sub(self.start.elapsed()));
            let change = json!({ "code": large_fonds(), "mode": mode, "reason": "Thử tải" });
            self.post("Change to the fonds", authority, ("/api/v1/desk/access", change), &[]);
        }
    }

    /// Prints the times, and returns the errors.
    pub fn report(&self) -> Vec<String> {
        println!("| Step | Count | p50 (ms) | p99 (ms) | Slowest (ms) |");
        for (kind, times) in self.times.lock().unwrap().iter_mut() {
            times.sort_by(f64::total_cmp);
            let [half, most, all] =
                [50, 99, 100].map(|it| times[(times.len() * it).div_ceil(100) - 1]);
            println!("| {kind} | {} | {half:.0} | {most:.0} | {all:.0} |", times.len());
        }
        let errors = self.errors.lock().unwrap().clone();
        println!("Errors: {}", errors.len());
        errors
    }
}
