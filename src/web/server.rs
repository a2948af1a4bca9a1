//! Opens the page's port, and accepts connections on a thread of its own, so that a busy page never delays the relay.

use std::convert::Infallible;
use std::io::Write;
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use hyper::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, HeaderValue, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use serde_json::json;
use tokio::sync::Semaphore;

use super::access::{Access, random_id};
use super::assets::security_policy;
use super::response::Refusal;
use super::routes::{App, MAX_JOBS};
use crate::config::ServiceConfig;
use crate::error::{Error, Reason, Result, fail};
use crate::files::ReadOptions;
use crate::hub::Hub;
use crate::service::{Remote, RemotePort};
use crate::upload::Uploader;

const MAX_CONNECTIONS: usize = 48;
/// It also ends a connection that is idle.
const HEADER_TIMEOUT: Duration = Duration::from_secs(5);
/// A client that stops reading must not keep its connection for ever. A browser opens a new one by itself.
const MAX_CONNECTION_TIME: Duration = Duration::from_secs(600);
const MAX_HEADER_BYTES: usize = 1 << 16;
const TOO_MANY_CONNECTIONS: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: application/json\r\n\r\n\
    {\"error\":{\"kind\":\"not_ready\",\"message\":\"there are too many connections; close other pages, and try again\"}}";

/// Returns the link to the page, and the end that the service must be given.
pub(crate) async fn start(
    address: &str,
    config: &ServiceConfig,
    reading: ReadOptions,
    uploader: Uploader,
    hub: Hub,
) -> Result<(String, RemotePort)> {
    let policy = security_policy(config.tile_url.as_deref())?;
    let (listener, local) = listen(address)?;
    let is_restricted = !local.ip().is_loopback() || config.signing_key.is_some() || !config.allow_systems.is_empty();
    let token = if is_restricted { Some(uploader.state.web_token(random_id()?).await?) } else { None };
    let link = format!(
        "http://{}/{}",
        reachable(local),
        token.as_ref().map(|token| format!("#token={token}")).unwrap_or_default()
    );
    let constants = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "run": random_id()?,
        "link": config.vehicle.as_ref().map(ToString::to_string),
        "home": uploader.inputs.get(|settings| settings.home).map(|home| home.place),
        "tiles": config.tile_url.as_ref().map(|url| json!({"url": url, "credit": config.tile_credit.as_deref().or(url.split('/').nth(2))})),
    });
    let ((remote, port), (vehicle, previews, last_upload)) = (Remote::new(), Default::default());
    let app = App {
        access: Access { token },
        constants,
        reading,
        uploader,
        hub,
        remote,
        vehicle,
        previews,
        jobs: Semaphore::new(MAX_JOBS),
        last_upload,
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(Error::internal)?;
    let serving = move || {
        runtime
            .block_on(accept(listener, Arc::new(app), policy))
            .inspect_err(|error| tracing::error!("the page has stopped: {error}"))
    };
    std::thread::Builder::new().name("web".into()).spawn(serving).map_err(Error::internal)?;
    Ok((link, port))
}

fn listen(address: &str) -> Result<(TcpListener, SocketAddr)> {
    let (host, port) = address.rsplit_once(':').unwrap_or(("", address));
    let Ok(port) = port.parse::<u16>() else {
        fail!(Setting, "{address:?} is not an address for the page; write it like 127.0.0.1:8195")
    };
    let open = || {
        let listener =
            TcpListener::bind((if host.is_empty() { "127.0.0.1" } else { host.trim_matches(['[', ']']) }, port))?;
        listener.set_nonblocking(true)?;
        listener.local_addr().map(|local| (listener, local))
    };
    open().map_err(|error| {
        Error::new(Reason::Link, format!("cannot serve the page at {address} ({error}); give another address or port"))
    })
}

/// A phone cannot open 0.0.0.0. Connecting a UDP socket sends nothing, but shows this computer's address on its network.
fn reachable(local: SocketAddr) -> SocketAddr {
    let own = || {
        UdpSocket::bind("0.0.0.0:0").and_then(|socket| socket.connect("192.0.2.1:9").and_then(|()| socket.local_addr()))
    };
    let ip = if local.ip().is_unspecified() { own().map_or([127, 0, 0, 1].into(), |own| own.ip()) } else { local.ip() };
    SocketAddr::new(ip, local.port())
}

async fn accept(listener: TcpListener, app: Arc<App>, policy: HeaderValue) -> std::io::Result<Infallible> {
    let (listener, connections) =
        (tokio::net::TcpListener::from_std(listener)?, Arc::new(Semaphore::new(MAX_CONNECTIONS)));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process may have run out of file handles.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let Ok(permit) = connections.clone().try_acquire_owned() else {
            stream.into_std().and_then(|mut stream| stream.write_all(TOO_MANY_CONNECTIONS)).ok();
            continue;
        };
        let (app, policy) = (app.clone(), policy.clone());
        let respond = service_fn(move |request| {
            // The answer is a task of its own, so that its limits hold until its work ends, even if the client has left.
            let (answer, policy) = (tokio::spawn(app.clone().answer(request)), policy.clone());
            async move {
                let answer = answer.await.unwrap_or_else(|panic| Err(Error::internal(panic).into()));
                let mut response = answer.unwrap_or_else(Refusal::into_response);
                let fixed = [
                    (CACHE_CONTROL, "no-store"),
                    (X_CONTENT_TYPE_OPTIONS, "nosniff"),
                    (REFERRER_POLICY, "strict-origin"),
                ];
                response.headers_mut().extend(fixed.map(|(name, value)| (name, HeaderValue::from_static(value))));
                response.headers_mut().insert(CONTENT_SECURITY_POLICY, policy);
                response.headers_mut().insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
                Ok::<_, Infallible>(response)
            }
        });
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT).max_buf_size(MAX_HEADER_BYTES);
        tokio::spawn(async move {
            let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), respond));
            if tokio::time::timeout(MAX_CONNECTION_TIME, connection.as_mut()).await.is_err() {
                connection.as_mut().graceful_shutdown();
                tokio::time::timeout(MAX_CONNECTION_TIME, connection).await.ok();
            }
            drop(permit);
        });
    }
}
