//! The HTTP server. `routes.rs` lists every route, `http/` carries requests to their handlers, and
//! each other module holds the handlers of one feature, for its pages and its API alike.

mod accounts;
mod app;
mod billing;
mod bookmarks;
mod calendar;
mod catalogue;
mod columns;
mod copies;
mod disposal;
mod http;
mod ingest;
mod inspection;
mod notifications;
mod openapi;
mod preservation;
mod published;
mod publishing;
mod reading;
mod redaction;
mod reports;
mod requests;
mod routes;
mod search;
mod transcription;
mod transfers;
mod visits;
mod zoom;

use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use actix_web::dev::ServerHandle;
use actix_web::middleware::{Compress, DefaultHeaders};
use actix_web::{HttpServer, rt, web};

use self::http::dispatch;
pub use self::http::dispatch::REQUEST_LOG;
use self::http::pools::{Pools, THREADS_PER_WORKER};
pub use self::http::route::Route;
pub use self::routes::routes;
use crate::app::App;
use crate::infra::error::{During, Error, Result};

/// Nothing inline, and nothing from elsewhere. The viewer holds pages fetched ahead as blobs.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
    media-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const SECONDS_TO_FINISH: u64 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// On SIGINT or SIGTERM.
    OnSignal,
    OnDrop,
}

/// Left to itself, actix lets answers finish on SIGTERM, but not on Ctrl-C.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use std::pin::pin;

    use tokio::signal::unix::{SignalKind, signal};
    let (mut end, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        futures_util::future::select(pin!(end.recv()), pin!(interrupt.recv())).await;
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

pub struct Server {
    handle: ServerHandle,
    thread: Option<JoinHandle<std::io::Result<()>>>,
}

impl Server {
    pub fn start(app: Arc<App>, listener: TcpListener, stop: Stop) -> Result<Self> {
        let secure = app.archive.config.site()?.scheme() == "https";
        let pools = web::Data::new(Pools::default());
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
                .app_data(pools.clone())
                .wrap(headers)
                .wrap(Compress::default())
                .configure(|config| dispatch::configure(config, &routes()))
        };

        let (sender, started) = mpsc::channel();
        let run = move || {
            rt::System::new().block_on(async move {
                let server = HttpServer::new(factory)
                    .worker_max_blocking_threads(THREADS_PER_WORKER)
                    .shutdown_timeout(SECONDS_TO_FINISH);
                let server = match stop {
                    Stop::OnSignal => server.shutdown_signal(stop_signal()?),
                    Stop::OnDrop => server.disable_signals(),
                };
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
