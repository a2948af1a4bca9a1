//! Carries frames over TCP and serial byte streams, and reconnects when a stream fails.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::broadcast::error::RecvError;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_serial::{SerialPortBuilderExt, SerialStream};

use super::frame::FrameParser;
use super::port::{MAX_PEERS, Port};
use crate::config::Url;

const RETRY_AFTER: Duration = Duration::from_millis(500);
const CONNECT_WITHIN: Duration = Duration::from_secs(5);
/// An incomplete frame is discarded after this time without new bytes.
const FRAME_GAP: Duration = Duration::from_millis(500);
/// A TCP peer that loses power does not close the connection. A live peer sends heartbeats, so it is never silent this
/// long.
const DEAD_AFTER: Duration = Duration::from_secs(15);

pub(super) async fn connect_tcp(address: String) -> io::Result<TcpStream> {
    let stream = timeout(CONNECT_WITHIN, TcpStream::connect(address)).await??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

pub(super) async fn open_serial(device: String, baud: u32) -> io::Result<SerialStream> {
    Ok(tokio_serial::new(device, baud).open_native_async()?)
}

pub(super) async fn keep_connected<S, F>(url: Url, port: Port, connect: impl Fn() -> F)
where
    S: AsyncRead + AsyncWrite,
    F: Future<Output = io::Result<S>>,
{
    let mut last_error_kind = None;
    loop {
        let error = match connect().await {
            Ok(stream) => {
                tracing::debug!(%url, "connected");
                carry(stream, &port, Some(DEAD_AFTER)).await
            }
            Err(error) => error,
        };
        if last_error_kind.replace(error.kind()) != Some(error.kind()) {
            tracing::warn!("{url} is down ({error}); trying again");
        }
        sleep(RETRY_AFTER).await;
    }
}

pub(super) async fn accept(listener: TcpListener, port: Port) {
    let mut peers = JoinSet::new();
    loop {
        let accepted = listener.accept().await;
        while peers.try_join_next().is_some() {}
        match accepted {
            Ok((stream, peer)) if peers.len() < MAX_PEERS => {
                stream.set_nodelay(true).ok();
                let port = port.clone();
                peers.spawn(async move {
                    let error = carry(stream, &port, None).await;
                    tracing::debug!(%peer, %error, "disconnected");
                });
            }
            Ok((_, peer)) => {
                tracing::warn!("refused the connection from {peer}: {MAX_PEERS} peers are already connected")
            }
            Err(_) => sleep(RETRY_AFTER).await,
        }
    }
}

/// Carries frames both ways until the stream fails.
async fn carry(stream: impl AsyncRead + AsyncWrite, port: &Port, dead_after: Option<Duration>) -> io::Error {
    let (mut reader, mut writer) = tokio::io::split(stream);
    let mut outgoing = port.outgoing.subscribe();
    let reading = async {
        let (mut parser, mut bytes, mut quiet) = (FrameParser::default(), [0; 4096], Duration::ZERO);
        loop {
            match timeout(FRAME_GAP, reader.read(&mut bytes)).await {
                Ok(Ok(0)) => return io::ErrorKind::UnexpectedEof.into(),
                Ok(Err(error)) => return error,
                Ok(Ok(length)) => {
                    quiet = Duration::ZERO;
                    port.deliver(parser.push(&bytes[..length])).await;
                }
                Err(_) if dead_after.is_some_and(|limit| quiet >= limit) => return io::ErrorKind::TimedOut.into(),
                Err(_) => {
                    quiet += FRAME_GAP;
                    port.deliver(parser.flush()).await;
                }
            }
        }
    };
    let writing = async {
        loop {
            match outgoing.recv().await {
                Ok(frame) => {
                    if let Err(error) = writer.write_all(frame.bytes()).await {
                        return error;
                    }
                }
                Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return io::ErrorKind::BrokenPipe.into(),
            }
        }
    };
    tokio::select! {
        error = reading => error,
        error = writing => error,
    }
}
