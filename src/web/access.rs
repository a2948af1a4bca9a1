//! Decides who may use the API.
//!
//! The token is a header and not a cookie, so a browser never adds it to another site's request. Without a token, the
//! request must name a loopback host, because another site can point its own name at 127.0.0.1.

use std::net::IpAddr;

use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};
use sha2::{Digest, Sha256};

use super::response::Refusal;
use crate::error::{Error, Result};

pub(super) struct Access {
    pub token: Option<String>,
}

/// Returns 128 random bits as text.
pub(super) fn random_id() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

impl Access {
    pub fn check(&self, request: &Parts) -> Result<(), Refusal> {
        let header = |name: &str| request.headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let host = header(HOST.as_str()).unwrap_or_default();
        let is_own_origin = header(ORIGIN.as_str())
            .is_none_or(|origin| origin.split_once("://").is_some_and(|(_, named)| named == host))
            && header("sec-fetch-site").is_none_or(|site| ["same-origin", "none"].contains(&site));
        if !is_own_origin {
            return Err(Refusal::new(
                StatusCode::FORBIDDEN,
                "another site may not use Skylace; open Skylace's own page",
            ));
        }
        let given = header(AUTHORIZATION.as_str()).and_then(|value| value.strip_prefix("Bearer ")).unwrap_or_default();
        match &self.token {
            // The digests are compared, so that the time of the comparison says nothing about the token.
            Some(token) if Sha256::digest(token) != Sha256::digest(given) => Err(Refusal::new(
                StatusCode::UNAUTHORIZED,
                "the token is missing or wrong; open the link that Skylace printed when it started",
            )),
            None if !is_loopback(host) => Err(Refusal::new(
                StatusCode::FORBIDDEN,
                "the host name is not this computer's own; open the page at 127.0.0.1",
            )),
            // A form cannot send this type.
            _ if request.method != Method::GET
                && !header(CONTENT_TYPE.as_str()).is_some_and(|kind| kind.starts_with("application/json")) =>
            {
                Err(Refusal::new(
                    StatusCode::UNSUPPORTED_MEDIA_TYPE,
                    "the request is not JSON; send it with Content-Type: application/json",
                ))
            }
            _ => Ok(()),
        }
    }
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
