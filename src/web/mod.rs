//! The HTTP door. Handlers are plain functions: they parse, call one use case, and render.

mod api;
mod assets;
mod body;
mod call;
mod dispatch;
mod download;
mod fields;
mod openapi;
mod outlets;
mod page;
mod pages;
mod reply;
mod routes;
mod twins;

use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use actix_web::dev::ServerHandle;
use actix_web::middleware::{Compress, DefaultHeaders};
use actix_web::{HttpServer, rt, web};

pub use self::routes::{Route, routes};
use crate::app::App;
use crate::error::{During, Error, Result};

/// Nothing inline, and nothing from elsewhere. The viewer holds pages fetched ahead as blobs.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
    media-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const THREADS_PER_WORKER: usize = 48;
const SECONDS_TO_FINISH: u64 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// On SIGINT or SIGTERM.
    OnSignal,
    OnDrop,
}

pub struct Server {
    handle: ServerHandle,
    thread: Option<JoinHandle<std::io::Result<()>>>,
}

impl Server {
    pub fn start(app: Arc<App>, listener: TcpListener, stop: Stop) -> Result<Self> {
        let secure = app.archive.config.site()?.scheme() == "https";
        let factory = move || {
            let mut headers = DefaultHeaders::new()
                .add(("Content-Security-Policy", CONTENT_SECURITY_POLICY))
                .add(("X-Content-Type-Options", "nosniff"))
                .add(("Referrer-Policy", "same-origin"))
                .add(("Cross-Origin-Resource-Policy", "same-origin"))
                .add(("Cache-Control", "no-store"));
            if secure {
                headers = headers.add(("Strict-Transport-Security", "max-age=31536000"));
            }
            actix_web::App::new()
                .app_data(web::Data::from(Arc::clone(&app)))
                .wrap(headers)
                .wrap(Compress::default())
                .configure(dispatch::configure)
        };

        let (sender, started) = mpsc::channel();
        let run = move || {
            rt::System::new().block_on(async move {
                let mut server = HttpServer::new(factory)
                    .worker_max_blocking_threads(THREADS_PER_WORKER)
                    .shutdown_timeout(SECONDS_TO_FINISH);
                if stop == Stop::OnDrop {
                    server = server.disable_signals();
                }
                let server = server.listen(listener)?.run();
                sender.send(server.handle()).ok();
                server.await
            })
        };
        let thread = std::thread::Builder::new()
            .name("web".into())
            .spawn(run)
            .during("start the web server")?;
        Ok(Self { handle: started.recv().during("start the web server")?, thread: Some(thread) })
    }

    pub fn wait(mut self) -> Result<()> {
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(outcome)) => outcome.during("serve"),
            _ => Err(Error::Failed("the web server crashed".into())),
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            // The order is sent at once; the future only waits for its end, as the join does.
            drop(self.handle.stop(false));
            thread.join().ok();
        }
    }
}
