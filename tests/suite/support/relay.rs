//! A line on loopback to one of the test's own servers, which the test can cut and mend.

use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Line {
    is_cut: AtomicBool,
    is_over: AtomicBool,
    open: Mutex<Vec<TcpStream>>,
}

pub struct Relay {
    pub address: SocketAddr,
    line: Arc<Line>,
}

impl Relay {
    /// Without a server behind it, callers are kept waiting.
    pub fn to(server: Option<SocketAddr>) -> Self {
        let (listener, line) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Line>::default());
        let relay = Self { address: listener.local_addr().unwrap(), line: Arc::clone(&line) };
        std::thread::spawn(move || {
            for near in
                listener.incoming().flatten().take_while(|_| !line.is_over.load(Ordering::SeqCst))
            {
                let mut open = line.open.lock().unwrap();
                if line.is_cut.load(Ordering::SeqCst) {
                    continue;
                }
                if let Some(far) = server.map(|server| TcpStream::connect(server).unwrap()) {
                    for (from, to) in [(&near, &far), (&far, &near)] {
                        let (mut from, mut to) =
                            (from.try_clone().unwrap(), to.try_clone().unwrap());
                        to.set_nodelay(true).unwrap();
                        std::thread::spawn(move || {
                            std::io::copy(&mut from, &mut to).ok();
                            to.shutdown(Shutdown::Both).ok();
                        });
                    }
                }
                open.push(near);
            }
        });
        relay
    }

    /// A relay to the server of a URL, and the URL that leads through it.
    pub fn before(url: &str) -> (Self, String) {
        let server = url::Url::parse(url).unwrap().socket_addrs(|| None).unwrap()[0];
        let relay = Self::to(Some(server));
        let url = url.replace(&server.to_string(), &relay.address.to_string());
        (relay, url)
    }

    pub fn has_callers(&self) -> bool {
        !self.line.open.lock().unwrap().is_empty()
    }

    pub fn cut(&self) {
        self.line.is_cut.store(true, Ordering::SeqCst);
        for stream in self.line.open.lock().unwrap().drain(..) {
            stream.shutdown(Shutdown::Both).ok();
        }
    }

    pub fn mend(&self) {
        self.line.is_cut.store(false, Ordering::SeqCst);
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.cut();
        self.line.is_over.store(true, Ordering::SeqCst);
        TcpStream::connect(self.address).ok();
    }
}
