//! An HTTP client that keeps cookies, follows no redirect, and fails on a server error or an
//! untranslated message.

use std::collections::BTreeMap;
use std::sync::Mutex;

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

pub struct Client {
    agent: ureq::Agent,
    url: String,
    pub token: Option<String>,
    pub cookies: Mutex<BTreeMap<String, String>>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> Value {
        assert_eq!(self.header("content-type"), "application/problem+json", "{}", self.text());
        let problem = self.is(status).json();
        assert_eq!((&problem["code"], &problem["status"]), (&code.into(), &status.into()));
        problem
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn image(&self) -> image::RgbImage {
        assert_eq!(
            (self.status, self.header("content-type")),
            (200, "image/jpeg"),
            "{}",
            self.text()
        );
        image::load_from_memory(&self.body).unwrap().into_rgb8()
    }
}

impl Client {
    pub fn new(url: &str, token: Option<&str>) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(0)
            // Each connection fills new buffers, which is slow without optimisation.
            .input_buffer_size(16 << 10)
            .output_buffer_size(64 << 10)
            .max_response_header_size(16 << 10)
            .proxy(None)
            .timeout_global(Some(std::time::Duration::from_secs(120)));
        Self {
            agent: config.build().into(),
            url: url.to_owned(),
            token: token.map(str::to_owned),
            cookies: Mutex::default(),
        }
    }

    pub fn at(self, url: &str) -> Self {
        Self { url: url.to_owned(), ..self }
    }

    #[track_caller]
    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        self.try_send(method, path, headers, body).unwrap()
    }

    /// An error when no whole answer came.
    #[track_caller]
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let cookies: Vec<String> = self
            .cookies
            .lock()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        if !cookies.is_empty() {
            request = request.header("Cookie", cookies.join("; "));
        }
        if let Some(token) = &self.token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let sent = match method {
            "POST" | "PUT" => self.agent.run(request.body(body).unwrap()),
            _ => self.agent.run(request.body(()).unwrap()),
        };
        let (head, mut body) = sent?.into_parts();
        for cookie in head.headers.get_all("set-cookie") {
            let (name, value) =
                cookie.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap();
            self.cookies.lock().unwrap().insert(name.to_owned(), value.to_owned());
        }
        let answer = Answer {
            status: head.status.as_u16(),
            headers: head.headers,
            body: body.with_config().limit(1 << 30).read_to_vec()?,
        };
        assert_ne!(answer.status, 500, "{method} {path}");
        if ["text/", "json"].iter().any(|kind| answer.header("content-type").contains(kind)) {
            assert_eq!(
                answer.text().lines().find(|line| line.contains('⟦')),
                None,
                "{method} {path}"
            );
        }
        Ok(answer)
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, &[], &[])
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Answer {
        self.send(
            "POST",
            path,
            &[("Content-Type", "application/json")],
            body.to_string().as_bytes(),
        )
    }

    pub fn form_token(&self) -> String {
        let page = self.get("/login").text();
        page.split_once(r#"name="csrf" value=""#).unwrap().1.split('"').next().unwrap().to_owned()
    }

    #[track_caller]
    pub fn form_with_token(&self, path: &str, token: &str, fields: &[(&str, &str)]) -> Answer {
        let body = url::form_urlencoded::Serializer::new(String::new())
            .append_pair("csrf", token)
            .extend_pairs(fields)
            .finish();
        self.send(
            "POST",
            path,
            &[("Content-Type", "application/x-www-form-urlencoded")],
            body.as_bytes(),
        )
    }

    #[track_caller]
    pub fn form(&self, path: &str, fields: &[(&str, &str)]) -> Answer {
        self.form_with_token(path, &self.form_token(), fields)
    }

    #[track_caller]
    pub fn upload(&self, path: &str, fields: &[(&str, &str)], files: &[(&str, &[u8])]) -> Answer {
        let token = self.form_token();
        let texts = fields.iter().copied().chain([("csrf", token.as_str())]);
        let texts = texts.map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
        let files = files
            .iter()
            .map(|(name, bytes)| (format!("name=\"proof\"; filename=\"{name}\""), *bytes));
        let mut body = Vec::new();
        for (about, bytes) in texts.chain(files) {
            body.extend(
                format!("--cut-here\r\nContent-Disposition: form-data; {about}\r\n\r\n").bytes(),
            );
            body.extend([bytes, b"\r\n"].concat());
        }
        body.extend(b"--cut-here--\r\n");
        self.send(
            "POST",
            path,
            &[("Content-Type", "multipart/form-data; boundary=cut-here")],
            &body,
        )
    }
}
