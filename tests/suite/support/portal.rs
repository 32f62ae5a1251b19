//! A portal for one test. No background work runs unless the test asks for it.

use phongdoc::domain::access::Mode;
use std::collections::HashMap;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use phongdoc::app::{App, maintenance};
use phongdoc::domain::people::Role;
use phongdoc::domain::time::Moment;
use phongdoc::infra::archive::Archive;
use phongdoc::infra::clock::Clock;
use phongdoc::infra::config::{Config, ProgramNames, StaffRules};
use phongdoc::infra::db::schema::{audit, records};
use phongdoc::infra::i18n::Language;
use phongdoc::infra::queue::JobKind;
use phongdoc::infra::secrets;
use phongdoc::services::accounts::issue::{self, NewAccount};
use phongdoc::services::accounts::sessions;
use phongdoc::services::ingest::{Importer, Options, Report};
use phongdoc::services::preservation::findings::Findings;
use phongdoc::services::preservation::fixity;
use phongdoc::services::reports::actions::Group;
use phongdoc::web::{Server, Stop};
use tempfile::TempDir;

use super::{Client, Pack, Value, json};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_phongdoc");
pub const PASSWORD: &str = "một mật khẩu dài";

pub fn at(time: &str) -> Moment {
    Moment(time.parse::<jiff::Timestamp>().unwrap().as_second())
}

/// A database and a storage prefix of the test's own, where the environment names servers.
pub struct Services {
    pub database_url: Option<String>,
    pub storage_url: Option<String>,
    name: String,
}

fn postgres(command: &str) -> Option<String> {
    let server = std::env::var("PHONGDOC_TEST_POSTGRES").ok()?;
    PgConnection::establish(&format!("{server}/postgres")).unwrap().batch_execute(command).unwrap();
    Some(server)
}

impl Services {
    pub fn new() -> Self {
        let name = format!("test_{}", secrets::random_token().unwrap());
        Self {
            database_url: postgres(&format!("CREATE DATABASE {name}"))
                .map(|server| format!("{server}/{name}")),
            storage_url: std::env::var("PHONGDOC_TEST_S3")
                .ok()
                .map(|bucket| format!("{bucket}/{name}")),
            name,
        }
    }

    /// SQLite and a folder, whatever the environment names.
    pub fn none() -> Self {
        Self { database_url: None, storage_url: None, name: String::new() }
    }

    pub fn apply(&self, config: Config) -> Config {
        Config {
            database_url: self.database_url.clone(),
            storage_url: self.storage_url.clone(),
            ..config
        }
    }
}

impl Drop for Services {
    fn drop(&mut self) {
        if !self.name.is_empty() {
            postgres(&format!("DROP DATABASE {} WITH (FORCE)", self.name));
        }
    }
}

/// A server without background work, and its address.
pub fn serve(archive: Archive) -> (Server, String) {
    let (app, listener) = (App::new(archive).unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}", listener.local_addr().unwrap());
    app.index.catch_up(&app.archive).unwrap();
    (Server::start(Arc::new(app), listener, Stop::OnDrop).unwrap(), url)
}

pub struct Portal {
    _server: Server,
    pub app: Arc<App>,
    pub clock: Clock,
    pub url: String,
    tokens: Mutex<HashMap<String, String>>,
    pub folder: TempDir,
    _services: Services,
}

impl Portal {
    /// Empty, without a key, optional programs or rules for staff, on Monday 1 March 2027.
    pub fn new() -> Self {
        Self::configured(|_| {})
    }

    pub fn configured(change: impl FnOnce(&mut Config)) -> Self {
        let (folder, services) = (TempDir::new().unwrap(), Services::new());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let data = folder.path().join("data");
        Config::create(&data, "Lưu trữ lịch sử tỉnh Thử Nghiệm", "TN", false).unwrap();
        let mut config = services.apply(Config::read(&data).unwrap());
        config.base_url = Some(url.clone());
        config.programs = ProgramNames {
            ffmpeg: "".into(),
            speech: "".into(),
            office: "".into(),
            ocr: "".into(),
        };
        config.staff = StaffRules {
            second_factor: false,
            strong_passwords: false,
            lock_after: 0,
            lock_hours: 0,
            idle_minutes: 0,
            dormant_days: 0,
        };
        change(&mut config);

        let clock = Clock::stopped_at(at("2027-03-01T10:00:00+07:00"));
        let app = Arc::new(
            App::new(Archive::open(config, clock.clone(), PROGRAM.into()).unwrap()).unwrap(),
        );
        let server = Server::start(Arc::clone(&app), listener, Stop::OnDrop).unwrap();
        let portal = Self {
            _server: server,
            app,
            clock,
            url,
            tokens: Mutex::default(),
            folder,
            _services: services,
        };
        portal.catch_up();
        portal
    }

    /// Stops the server and starts another on the same data.
    pub fn restart(&mut self) {
        let archive =
            Archive::open(self.archive().config.clone(), self.clock.clone(), PROGRAM.into())
                .unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        self.url = format!("http://{}", listener.local_addr().unwrap());
        self.app = Arc::new(App::new(archive).unwrap());
        self._server = Server::start(Arc::clone(&self.app), listener, Stop::OnDrop).unwrap();
        self.catch_up();
    }

    /// Another server on the same database and storage, with its own connections, and its address.
    pub fn second_node(&self) -> (Server, String) {
        serve(
            Archive::open(self.archive().config.clone(), self.clock.clone(), PROGRAM.into())
                .unwrap(),
        )
    }

    pub fn archive(&self) -> &Archive {
        &self.app.archive
    }

    pub fn set_time(&self, time: &str) {
        self.clock.set(at(time));
    }

    pub fn wait(&self, seconds: i64) {
        self.clock.set(self.clock.now().plus(seconds));
    }

    pub fn catch_up(&self) {
        self.app.index.catch_up(self.archive()).unwrap();
    }

    pub fn sweep(&self) -> maintenance::Swept {
        maintenance::sweep(self.archive()).unwrap()
    }

    pub fn send_mail(&self) -> maintenance::JobsRun {
        self.run(JobKind::SendMail)
    }

    pub fn run(&self, kind: JobKind) -> maintenance::JobsRun {
        maintenance::run_jobs(self.archive(), &[kind], || true).unwrap()
    }

    pub fn check(&self) -> Findings {
        fixity::check(self.archive(), "").unwrap()
    }

    pub fn sql(&self, statement: &str) {
        self.archive().db.write(|tx| Ok(tx.conn.batch_execute(statement)?)).unwrap();
    }

    pub fn import_with(&self, path: &Path, options: Options) -> Vec<Report> {
        let reports = Importer::new(self.archive(), options).import(path, &|_| {});
        self.catch_up();
        let worded = |report: Report<_>| {
            let both =
                [Language::Vietnamese, Language::English].map(|it| report.clone().worded(it));
            assert!(!format!("{both:?}").contains('⟦'), "{both:?}");
            both[1].clone()
        };
        reports.into_iter().map(worded).collect()
    }

    #[track_caller]
    pub fn import_path(&self, path: &Path) -> Report {
        let [report] = self.import_with(path, Options::default()).try_into().unwrap();
        report
    }

    /// Writes a file in the test's folder.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// Of the record that has this code now, hidden or not.
    pub fn id(&self, code: &str) -> String {
        let own = records::table.filter(records::code.eq(code).and(records::dropped.eq(false)));
        let found =
            self.archive().db.read(|tx| Ok(own.select(records::id).first(tx.conn).optional()?));
        found.unwrap().unwrap_or_else(|| super::id(code))
    }

    /// Of a file that has to be taken whole.
    #[track_caller]
    pub fn import_file(&self, name: &str, bytes: impl AsRef<[u8]>) -> Vec<Report> {
        let options = Options { blank_mode: Some(Mode::Open), ..Options::default() };
        let reports = self.import_with(&self.write(name, bytes), options);
        assert!(reports.iter().all(|it| it.errors.is_empty()), "{reports:#?}");
        reports
    }

    /// The titles of what is visible in a record, each with its own contents in brackets.
    pub fn tree(&self, code: &str) -> String {
        let record =
            self.anonymous().get(&format!("/api/v1/records/{}?per_page=100", self.id(code))).json();
        let branch = |it: &Value| match (it["title"].as_str().unwrap(), it["level"] == "document") {
            (title, true) => title.to_owned(),
            (title, false) => format!("{title} [{}]", self.tree(it["code"].as_str().unwrap())),
        };
        let children = record["children"]["entries"].as_array().into_iter().flatten();
        children.map(branch).collect::<Vec<_>>().join(", ")
    }

    /// What an archivist posts below `/api/v1/desk`.
    pub fn at_desk(&self, path: &str, body: Value) -> super::Answer {
        let answer = self.api("archivist").post(&format!("/api/v1/desk/{path}"), body);
        self.catch_up();
        answer
    }

    /// As the public gets it: a problem document for a hidden one.
    pub fn record(&self, code: &str) -> Value {
        self.anonymous().get(&format!("/api/v1/records/{}", self.id(code))).json()
    }

    pub fn access(&self, code: &str) -> String {
        self.record(code)["access"].as_str().unwrap_or("hidden").to_owned()
    }

    /// Every visible record, in the order of the catalogue.
    pub fn catalogue(&self) -> Vec<Value> {
        let hits = &self.search_by("sort=code&per_page=100")["hits"];
        super::column(hits, "code").iter().map(|code| self.record(code)).collect()
    }

    /// Level, title, access and number of files of every visible dossier and document.
    pub fn outline(&self) -> Vec<String> {
        let line = |it: &Value| {
            let [level, title, access] =
                ["level", "title", "access"].map(|name| it[name].as_str().unwrap());
            format!("{level} {title}: {access} {}", it["files"].as_array().unwrap().len())
        };
        self.catalogue().iter().filter(|record| record["level"] != "fonds").map(line).collect()
    }

    pub fn try_import(&self, pack: &Pack) -> Report {
        self.import_path(&pack.zip(self.folder.path()))
    }

    pub fn import(&self, pack: &Pack) -> Report {
        let report = self.try_import(pack);
        assert_eq!(report.errors, [""; 0]);
        report
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url, None)
    }

    /// An API client of `<name>@test.example`. The role is the name, or else reader.
    pub fn api(&self, name: &str) -> Client {
        let mut tokens = self.tokens.lock().unwrap();
        let token = tokens.entry(name.to_owned()).or_insert_with(|| {
            let (email, role) =
                (format!("{name}@test.example"), name.trim_end_matches(char::is_numeric));
            let role = Role::parse(role).unwrap_or(Role::Reader);
            let new =
                NewAccount { role, email: &email, name, id_number: None, password: Some(PASSWORD) };
            issue::add(self.archive(), &new).unwrap();
            sessions::issue_api_token(self.archive(), &email).unwrap().token
        });
        Client::new(&self.url, Some(token))
    }

    /// Makes someone who registered by themselves known to [`api`](Self::api) and [`browser`](Self::browser).
    pub fn adopt(&self, name: &str, token: &str) {
        self.tokens.lock().unwrap().insert(name.to_owned(), token.to_owned());
    }

    /// The same person, signed in through the form.
    pub fn browser(&self, name: &str) -> Client {
        self.api(name);
        let browser = self.anonymous();
        browser
            .form("/login", &[("login", &format!("{name}@test.example")), ("password", PASSWORD)])
            .is(303);
        browser
    }

    /// What the outbox holds for an address, newest first.
    pub fn mail_to(&self, address: &str) -> Vec<Value> {
        assert_eq!(self.send_mail().failed, 0);
        let outbox = self.api("admin0").get("/api/v1/admin/outbox?per_page=100").is(200).json();
        outbox["entries"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|mail| mail["to"] == address)
            .cloned()
            .collect()
    }

    pub fn last_mail_to(&self, address: &str) -> String {
        self.mail_to(address)[0]["body"].as_str().unwrap().to_owned()
    }

    pub fn token_mailed_to(&self, address: &str) -> String {
        self.last_mail_to(address)
            .split_once("token=")
            .unwrap()
            .1
            .lines()
            .next()
            .unwrap()
            .to_owned()
    }

    pub fn search(&self, words: &str) -> Value {
        let query: String = url::form_urlencoded::byte_serialize(words.as_bytes()).collect();
        self.anonymous().get(&format!("/api/v1/search?per_page=100&q={query}")).is(200).json()
    }

    /// `query` is a query string, not yet encoded.
    pub fn search_by(&self, query: &str) -> Value {
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let query =
            url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
        self.anonymous().get(&format!("/api/v1/search?{query}")).is(200).json()
    }

    pub fn set_mode(&self, code: &str, mode: &str) {
        let change = json!({ "code": code, "mode": mode, "reason": "thử" });
        self.api("authority").post("/api/v1/desk/access", change).is(200);
    }
}

impl Drop for Portal {
    /// Whatever a test did, its mail can be written, the ledger balances and the audit chain holds.
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        if self.archive().mailer.is_none() {
            assert_eq!(self.send_mail().failed, 0);
            self.api("admin99").get("/api/v1/admin/outbox?per_page=100").is(200);
        }
        let actions: Vec<String> = self
            .archive()
            .db
            .read(|tx| Ok(audit::table.select(audit::action).distinct().load(tx.conn)?))
            .unwrap();
        let is_listed = |action: &String| {
            Group::ALL.iter().any(|group| group.actions().contains(&action.as_str()))
        };
        assert!(actions.iter().all(is_listed), "an action has no group: {actions:?}");
        assert_eq!(
            self.archive().db.read(phongdoc::services::billing::consistency::faults).unwrap(),
            [""; 0]
        );
        assert!(
            self.archive().db.read(phongdoc::infra::audit::verify).unwrap().is_ok(),
            "the audit chain is broken"
        );
    }
}
