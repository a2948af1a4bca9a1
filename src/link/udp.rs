//! Carries frames over UDP, to one fixed peer or to every peer that has sent a frame.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use tokio::net::{UdpSocket, lookup_host};
use tokio::sync::broadcast;

use super::frame::{Frame, FrameParser};
use super::port::{MAX_PEERS, Port};

const MAX_DATAGRAM_BYTES: usize = 65_536;

/// Binds a socket for this peer. It binds to loopback if the peer is on loopback.
pub(super) async fn socket_towards(remote: &str) -> io::Result<(UdpSocket, SocketAddr)> {
    // Ground stations listen on IPv4, even where `localhost` also has an IPv6 address.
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
    // The peer that sent most recently is first.
    let mut peers = Vec::from_iter(fixed_peer);
    let mut datagram = vec![0; MAX_DATAGRAM_BYTES];
    loop {
        tokio::select! {
            received = socket.recv_from(&mut datagram) => match received {
                Ok((length, sender)) => {
                    // Each datagram is parsed separately, so a corrupt one cannot affect the next.
                    let mut parser = FrameParser::default();
                    let frames = [parser.push(&datagram[..length]), parser.flush()].concat();
                    if fixed_peer.is_none() && !frames.is_empty() {
                        peers.retain(|peer| *peer != sender);
                        peers.insert(0, sender);
                        peers.truncate(MAX_PEERS);
                    }
                    port.deliver(frames).await;
                }
                // Windows reports here that an earlier datagram had no receiver. The pause prevents a busy loop.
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
