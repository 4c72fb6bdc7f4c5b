use std::{
    io::{Read, Write},
    net::TcpListener,
    os::unix::net::UnixStream,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use super::Database;

/// A way to the database over TCP, whose connections can be made to go silent.
pub struct Proxy {
    pub url: String,
    generation: Arc<AtomicUsize>,
}

impl Proxy {
    pub fn to(database: &Database) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url =
            format!("postgres://vqe@{}/postgres?sslmode=disable", listener.local_addr().unwrap());
        let (socket, generation) =
            (database.home().join(".s.PGSQL.5432"), Arc::new(AtomicUsize::new(0)));
        let current = Arc::clone(&generation);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = UnixStream::connect(&socket) else { return };
                client.set_nodelay(true).unwrap();
                relay(
                    client.try_clone().unwrap(),
                    server.try_clone().unwrap(),
                    Arc::clone(&current),
                );
                relay(server, client, Arc::clone(&current));
            }
        });
        Self { url, generation }
    }

    /// The connections that are open stay open, and pass nothing on. New ones work.
    pub fn silence(&self) {
        self.generation.fetch_add(1, Ordering::SeqCst);
    }
}

fn relay(
    mut from: impl Read + Send + 'static,
    mut to: impl Write + Send + 'static,
    generation: Arc<AtomicUsize>,
) {
    let own = generation.load(Ordering::SeqCst);
    thread::spawn(move || {
        let mut buffer = [0; 1 << 16];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if generation.load(Ordering::SeqCst) == own && to.write_all(&buffer[..count]).is_err() {
                return;
            }
        }
    });
}
