//! Defines the queues between one transport and the rest of the program.

use tokio::sync::{broadcast, mpsc};

use super::frame::Frame;

pub(super) const MAX_PEERS: usize = 16;

/// A frame with the number of the link that it came in on.
pub(crate) type Arrival = (usize, Frame);

/// A transport's incoming and outgoing queues.
#[derive(Clone)]
pub(super) struct Port {
    pub(super) number: usize,
    pub(super) incoming: mpsc::Sender<Arrival>,
    pub(super) outgoing: broadcast::Sender<Frame>,
}

impl Port {
    pub(super) async fn deliver(&self, frames: Vec<Frame>) {
        for frame in frames {
            // The send fails only while the program shuts down.
            self.incoming.send((self.number, frame)).await.ok();
        }
    }
}
