//! Gets one file over HTTP, on a link that may be slow or may break.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::tls::TlsConfig;

use crate::files::limits::MAX_MEGABYTES;

/// A download fails after this many requests in a row that brought nothing new.
const MAX_FRUITLESS_REQUESTS: u32 = 3;
/// A server that keeps sending a few bytes must not hold a plan up for ever.
const MAX_REQUESTS: u32 = 40;
const MAX_BYTES: usize = MAX_MEGABYTES << 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Timeouts {
    /// For the connection, and again for the reply to start.
    pub reply: Duration,
    /// For one request's data. The next request asks for the rest.
    pub data: Duration,
    /// The pause before the first retry. It doubles each time.
    pub pause: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self { reply: Duration::from_secs(10), data: Duration::from_secs(30), pause: Duration::from_secs(1) }
    }
}

#[derive(Debug)]
pub(super) struct Client {
    agent: Agent,
    pause: Duration,
}

enum Failure {
    Missing,
    Lasting(String),
    Passing(String),
}

impl Client {
    pub fn new(timeouts: Timeouts) -> Self {
        #[expect(deprecated, reason = "the other provider takes minutes to build, and the tiles are public")]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let config = Agent::config_builder()
            .user_agent(concat!("skylace/", env!("CARGO_PKG_VERSION")))
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
            .http_status_as_error(false)
            .timeout_resolve(Some(timeouts.reply))
            .timeout_connect(Some(timeouts.reply))
            .timeout_send_request(Some(timeouts.reply))
            .timeout_recv_response(Some(timeouts.reply))
            .timeout_recv_body(Some(timeouts.data));
        Self { agent: config.build().into(), pause: timeouts.pause }
    }

    /// Returns `None` if the server says that there is no such file. The error is the cause, as a few words.
    /// `on_progress` gets the number of bytes so far.
    pub fn get(&self, url: &str, on_progress: &dyn Fn(usize)) -> Result<Option<Vec<u8>>, String> {
        let (mut bytes, mut most, mut fruitless) = (Vec::new(), 0, 0);
        for _ in 0..MAX_REQUESTS {
            match self.get_rest(url, &mut bytes, on_progress) {
                Ok(()) => return Ok(Some(bytes)),
                Err(Failure::Missing) => return Ok(None),
                Err(Failure::Passing(_)) if bytes.len() > most => (most, fruitless) = (bytes.len(), 0),
                Err(Failure::Passing(_)) if fruitless + 1 < MAX_FRUITLESS_REQUESTS => {
                    std::thread::sleep(self.pause * (1 << fruitless));
                    fruitless += 1;
                }
                Err(Failure::Passing(cause) | Failure::Lasting(cause)) => return Err(cause),
            }
        }
        Err("the link is too slow".into())
    }

    fn get_rest(&self, url: &str, bytes: &mut Vec<u8>, on_progress: &dyn Fn(usize)) -> Result<(), Failure> {
        let request = self.agent.get(url);
        let request =
            if bytes.is_empty() { request } else { request.header("Range", format!("bytes={}-", bytes.len())) };
        let mut response = request.call().map_err(|cause| Failure::Passing(cause.to_string()))?;
        match response.status().as_u16() {
            200 => bytes.clear(),
            206 if !bytes.is_empty() => {}
            404 | 410 => return Err(Failure::Missing),
            status @ (408 | 429 | 500..) => return Err(Failure::Passing(format!("HTTP status {status}"))),
            status => return Err(Failure::Lasting(format!("HTTP status {status}"))),
        }
        let too_large = || Failure::Lasting(format!("the reply is over {MAX_MEGABYTES} MB"));
        if response.body().content_length() > Some(MAX_BYTES as u64) {
            return Err(too_large());
        }
        let (mut reader, mut buffer) = (response.body_mut().as_reader(), vec![0; 1 << 16]);
        loop {
            match reader.read(&mut buffer).map_err(|cause| Failure::Passing(cause.to_string()))? {
                0 => return Ok(()),
                count if bytes.len() + count > MAX_BYTES => return Err(too_large()),
                count => bytes.extend_from_slice(&buffer[..count]),
            }
            on_progress(bytes.len());
        }
    }
}
