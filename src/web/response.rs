//! Builds the responses of the API, and its refusals.

use http_body_util::Full;
use hyper::StatusCode;
use hyper::body::Bytes;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use serde_json::{Value, json};

use crate::error::{Error, ErrorKind, Reason};

pub(super) type Response = hyper::Response<Full<Bytes>>;

pub(super) fn document(content_type: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

pub(super) fn json(value: &Value) -> Response {
    document("application/json", value.to_string())
}

#[derive(Debug)]
pub(super) struct Refusal {
    status: StatusCode,
    kind: ErrorKind,
    message: String,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        let kind = if status.is_server_error() { ErrorKind::NotReady } else { ErrorKind::Input };
        Self { status, kind, message: message.into() }
    }

    pub fn into_response(self) -> Response {
        let mut response = json(&json!({"error": {"kind": self.kind, "message": self.message}}));
        *response.status_mut() = self.status;
        response
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let kind = if error.reason() == Reason::Stopped { ErrorKind::NotReady } else { error.kind() };
        let status = match kind {
            ErrorKind::Input => StatusCode::BAD_REQUEST,
            ErrorKind::Refused => StatusCode::UNPROCESSABLE_ENTITY,
            ErrorKind::NotReady => StatusCode::CONFLICT,
            ErrorKind::Link | ErrorKind::MissionDamaged => StatusCode::BAD_GATEWAY,
            ErrorKind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self { status, kind, message: error.to_string() }
    }
}
