//! Opens several links, and gives one queue of the frames that they receive.

use std::io;
use std::net::SocketAddr;
use std::time::SystemTime;

use tokio::net::TcpListener;
use tokio::sync::{broadcast, mpsc};
use tokio::task::JoinSet;

use super::frame::Frame;
use super::port::{Arrival, Port};
use super::signing::{Signer, Trust};
use super::{stream, udp};
use crate::config::Url;
use crate::error::{Error, Reason, Result};
use crate::protocol::{Address, Message};

/// A peer that falls this many frames behind loses the oldest ones, so it cannot delay other peers.
pub(super) const QUEUE_FRAMES: usize = 1024;

/// Several links, numbered in the order of their URLs, with one queue of what they receive.
pub(crate) struct Links {
    pub(super) outgoing: Vec<broadcast::Sender<Frame>>,
    pub(super) addresses: Vec<Option<SocketAddr>>,
    /// Each link has its own sequence number, because ground stations measure packet loss by the gaps.
    pub(super) sequences: Vec<u8>,
    pub(super) incoming: mpsc::Receiver<Arrival>,
    pub(super) signer: Option<Signer>,
    pub(super) _transports: JoinSet<()>,
}

impl Links {
    /// Fails if an address cannot be bound. If a peer is not yet available, its link keeps trying to connect.
    pub async fn open(urls: &[Url]) -> Result<Self> {
        let (arrivals, incoming) = mpsc::channel(QUEUE_FRAMES);
        let (mut transports, mut outgoing, mut addresses) = (JoinSet::new(), Vec::new(), Vec::new());
        for (number, url) in urls.iter().enumerate() {
            let port = Port { number, incoming: arrivals.clone(), outgoing: broadcast::channel(QUEUE_FRAMES).0 };
            outgoing.push(port.outgoing.clone());
            addresses.push(start(url, port, &mut transports).await.map_err(|error| {
                Error::new(
                    Reason::Link,
                    format!("cannot open {url} ({error}); check the address, and that no other program is using it"),
                )
            })?);
        }
        Ok(Self {
            outgoing,
            addresses,
            sequences: vec![0; urls.len()],
            incoming,
            signer: None,
            _transports: transports,
        })
    }

    /// With a signer, every message that Skylace sends is signed.
    pub fn signed_by(self, signer: Option<Signer>) -> Self {
        Self { signer, ..self }
    }

    pub fn is_signed(&self) -> bool {
        self.signer.is_some()
    }

    /// Verifies a frame's signature, and marks its timestamp as used. Returns `None` without a key.
    pub fn verify(&mut self, frame: &Frame) -> Option<Trust> {
        Some(self.signer.as_mut()?.verify(SystemTime::now(), frame))
    }

    pub fn count(&self) -> usize {
        self.outgoing.len()
    }

    /// Returns the links that another computer can send to.
    pub fn exposed(&self) -> impl Iterator<Item = usize> {
        (0..self.addresses.len())
            .filter(|link| self.listens_at(*link).is_some_and(|address| !address.ip().is_loopback()))
    }

    /// Returns a link's local address. For port 0, it has the port that the operating system chose.
    pub fn listens_at(&self, link: usize) -> Option<SocketAddr> {
        self.addresses.get(link).copied().flatten()
    }

    /// With no peer connected the frame is lost, as on a radio.
    pub fn forward(&self, link: usize, frame: &Frame) {
        if let Some(outgoing) = self.outgoing.get(link) {
            outgoing.send(frame.clone()).ok();
        }
    }

    /// Sends one of Skylace's own messages, on one link or on all.
    pub fn send(&mut self, only: Option<usize>, from: Address, message: &Message) {
        for link in (0..self.count()).filter(|link| only.is_none_or(|only| only == *link)) {
            let sequence = self.sequences[link];
            let frame = match &mut self.signer {
                Some(signer) => Frame::new(
                    from,
                    sequence,
                    message,
                    Some(&mut |bytes| signer.sign(SystemTime::now(), link as u8, bytes)),
                ),
                None => Frame::new(from, sequence, message, None),
            };
            self.forward(link, &frame);
            self.sequences[link] = self.sequences[link].wrapping_add(1);
        }
    }

    pub async fn receive(&mut self) -> Option<Arrival> {
        self.incoming.recv().await
    }
}

async fn start(url: &Url, port: Port, transports: &mut JoinSet<()>) -> io::Result<Option<SocketAddr>> {
    let mut address = None;
    match url.clone() {
        Url::UdpIn(local) => {
            let socket = tokio::net::UdpSocket::bind(local).await?;
            address = Some(socket.local_addr()?);
            transports.spawn(udp::carry(socket, None, port.outgoing.subscribe(), port))
        }
        Url::UdpOut(remote) => {
            let (socket, remote) = udp::socket_towards(&remote).await?;
            address = Some(socket.local_addr()?);
            transports.spawn(udp::carry(socket, Some(remote), port.outgoing.subscribe(), port))
        }
        Url::TcpIn(local) => {
            let listener = TcpListener::bind(local).await?;
            address = Some(listener.local_addr()?);
            transports.spawn(stream::accept(listener, port))
        }
        Url::TcpOut(remote) => {
            transports.spawn(stream::keep_connected(url.clone(), port, move || stream::connect_tcp(remote.clone())))
        }
        Url::Serial { device, baud } => transports
            .spawn(stream::keep_connected(url.clone(), port, move || stream::open_serial(device.clone(), baud))),
    };
    Ok(address)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_link_is_exposed_unless_it_listens_on_loopback_or_not_at_all() {
        let mut links = crate::link::lossy_link::End::new().into_links();
        links.addresses =
            ["127.0.0.1:1", "0.0.0.0:1", "serial", "[::1]:1", "[::]:1"].map(|address| address.parse().ok()).into();
        assert_eq!(Vec::from_iter(links.exposed()), [1, 4]);
    }
}
