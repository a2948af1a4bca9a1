//! UDP: to one fixed peer, or to everyone who has sent us a frame.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use tokio::net::{UdpSocket, lookup_host};
use tokio::sync::broadcast;

use super::frame::{Frame, FrameParser};
use super::port::{MAX_PEERS, Port};

const LARGEST_DATAGRAM: usize = 65_536;

/// A socket that is no more exposed than the peer needs.
pub(super) async fn socket_towards(remote: &str) -> io::Result<(UdpSocket, SocketAddr)> {
    // Stations listen on IPv4, even where `localhost` has an IPv6 address too.
    let remote = lookup_host(remote).await?.min_by_key(SocketAddr::is_ipv6).ok_or(io::ErrorKind::NotFound)?;
    let local: IpAddr = match (remote.is_ipv4(), remote.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((local, 0)).await?;
    socket.set_broadcast(remote.is_ipv4())?;
    Ok((socket, remote))
}

pub(super) async fn carry(
    socket: UdpSocket,
    fixed_peer: Option<SocketAddr>,
    mut outgoing: broadcast::Receiver<Frame>,
    port: Port,
) {
    // The most recently heard comes first.
    let mut peers = Vec::from_iter(fixed_peer);
    let mut datagram = vec![0; LARGEST_DATAGRAM];
    loop {
        tokio::select! {
            received = socket.recv_from(&mut datagram) => match received {
                Ok((length, sender)) => {
                    // Each datagram is split by itself, so a broken one cannot spoil the next.
                    let mut splitter = FrameParser::default();
                    let frames = [splitter.push(&datagram[..length]), splitter.flush()].concat();
                    if fixed_peer.is_none() && !frames.is_empty() {
                        peers.retain(|peer| *peer != sender);
                        peers.insert(0, sender);
                        peers.truncate(MAX_PEERS);
                    }
                    port.deliver(frames).await;
                }
                // Windows reports here that an earlier datagram found nobody. The pause keeps a lasting error from spinning.
                Err(_) => tokio::time::sleep(Duration::from_millis(1)).await,
            },
            frame = outgoing.recv() => {
                let Ok(frame) = frame else { continue };
                for peer in &peers {
                    if let Err(error) = socket.send_to(frame.bytes(), peer).await {
                        tracing::debug!(%peer, %error, "cannot send");
                    }
                }
            }
        }
    }
}
