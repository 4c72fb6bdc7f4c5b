//! A process's one connection for signals, which it lends out for short statements.
//!
//! Heartbeats must not queue behind writes, and a connection of their own would be a third. They
//! also find out when this one has gone silent, and open it again.

use std::sync::Arc;

use tokio::sync::{Mutex, OwnedMutexGuard, mpsc, oneshot};

use super::{Address, Signals, link::Link};

/// The borrower takes the link out, and puts it back only if it is sound.
pub(super) type Loan = OwnedMutexGuard<Option<Link>>;

#[derive(Clone)]
pub struct Line {
    pub address: Address,
    pub signals: Signals,
    borrowers: mpsc::UnboundedSender<oneshot::Sender<Loan>>,
}

impl Line {
    /// It connects with its first statement.
    pub fn new(address: &Address) -> Self {
        let (signals, (borrowers, queue)) = (Signals::new(), mpsc::unbounded_channel());
        tokio::spawn(attend(signals.clone(), queue));
        Self { address: address.clone(), signals, borrowers }
    }

    pub(super) async fn borrow(&self) -> Option<Loan> {
        let (borrower, loan) = oneshot::channel();
        self.borrowers.send(borrower).ok()?;
        loan.await.ok()
    }
}

async fn attend(signals: Signals, mut queue: mpsc::UnboundedReceiver<oneshot::Sender<Loan>>) {
    let place: Arc<Mutex<Option<Link>>> = Arc::default();
    loop {
        let mut held = Arc::clone(&place).lock_owned().await;
        let hear = async {
            match held.as_mut() {
                Some(link) => link.hear().await,
                None => std::future::pending().await,
            }
        };
        tokio::select! {
            notice = hear => match notice {
                Some(notice) => signals.relay(&notice),
                None => *held = None,
            },
            borrower = queue.recv() => match borrower {
                Some(borrower) => _ = borrower.send(held),
                None => return,
            },
        }
    }
}
