//! Answers each request. `docs/web-api.md` describes the routes, which are a promise.

use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use hyper::body::{Body, Incoming};
use hyper::{Method, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::sync::{Semaphore, watch};

use super::access::Access;
use super::assets::asset;
use super::job::{Import, Job};
use super::previews::{PreviewInputs, Previews};
use super::response::{Refusal, Response, document, json};
use super::vehicle_cache::VehicleCache;
use super::{settings, status};
use crate::error::Reason;
use crate::files::ReadOptions;
use crate::hub::Hub;
use crate::service::{Remote, Request};
use crate::upload::{Uploader, run_blocking};

const MAX_BODY_MEGABYTES: usize = 16;
const MAX_SMALL_BODY_BYTES: usize = 4096;
const BODY_TIMEOUT: Duration = Duration::from_secs(30);
/// The number of previews, imports and downloads that may run or wait at one time.
pub(super) const MAX_JOBS: usize = 6;

pub(super) struct App {
    pub access: Access,
    /// The fields of the status that never change.
    pub constants: Value,
    pub reading: ReadOptions,
    pub uploader: Uploader,
    pub hub: Hub,
    pub remote: Remote,
    pub vehicle: VehicleCache,
    pub previews: Previews,
    pub jobs: Semaphore,
    /// The number of the result that the last upload gives, and the length of its mission.
    pub last_upload: watch::Sender<(u64, usize)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Upload {
    preview: String,
}

impl App {
    pub async fn answer(self: Arc<Self>, request: hyper::Request<Incoming>) -> Result<Response, Refusal> {
        let (head, body) = request.into_parts();
        let not_found = || {
            Refusal::new(StatusCode::NOT_FOUND, "there is no such route or file; see the documentation of the web API")
        };
        let Some(route) = head.uri.path().strip_prefix("/api/") else {
            return asset(head.uri.path()).filter(|_| head.method == Method::GET).ok_or_else(not_found);
        };
        self.access.check(&head)?;
        let job = || {
            self.jobs.try_acquire().map_err(|_| {
                Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "too many jobs are waiting; try again in a moment")
            })
        };
        let reply = match (&head.method, &Vec::from_iter(route.split('/'))[..]) {
            (&Method::GET, ["status"]) => {
                let number = head.uri.query().and_then(|query| query.strip_prefix("photos_from=")?.parse().ok());
                self.status(number.unwrap_or(0)).await?
            }
            (&Method::POST, ["settings"]) => {
                self.remote.set(settings::changes(read(body, MAX_SMALL_BODY_BYTES).await?)?).await?;
                settings::values(&self.remote.param_table().await?)
            }
            (&Method::POST, ["import"]) => {
                let (_job, app) = (job()?, self.clone());
                let import: Import = read(body, MAX_BODY_MEGABYTES << 20).await?;
                run_blocking(move || import.read(&app.reading, &app.uploader.inputs)).await?
            }
            (&Method::POST, ["preview"]) => {
                let _job = job()?;
                self.preview(read(body, MAX_BODY_MEGABYTES << 20).await?).await?
            }
            (&Method::GET, ["preview", id, name]) => {
                let (_job, planned, name) = (job()?, self.previews.find(id)?, String::from(*name));
                let text = run_blocking(move || planned.file(&name)).await?;
                return text.map(|text| document("application/octet-stream", text)).ok_or_else(not_found);
            }
            (&Method::POST, ["upload"]) => {
                let planned = self.previews.find(&read::<Upload>(body, MAX_SMALL_BODY_BYTES).await?.preview)?;
                let number = self.start(planned.request(&self.remote.param_table().await?)?).await?;
                self.last_upload.send_replace((number, planned.survey().flights()[0].summary.items));
                json!({"result_number": number})
            }
            (&Method::POST, ["undo"]) => json!({"result_number": self.start(Request::Undo).await?}),
            _ => return Err(not_found()),
        };
        Ok(json(&reply))
    }

    async fn status(self: &Arc<Self>, photos_from: u64) -> Result<Value, Refusal> {
        if !self.vehicle.is_reading() {
            let app = self.clone();
            tokio::spawn(async move { app.vehicle.current(&app.hub, &app.remote).await.map(drop) });
        }
        let (table, view, mut reply) = (self.remote.param_table().await?, self.remote.view(), self.constants.clone());
        reply["vehicle"] = self
            .hub
            .vehicle()
            .map(|vehicle| status::vehicle(&vehicle, self.vehicle.last(&self.hub), &view, &self.uploader, photos_from))
            .into();
        reply["settings"] = settings::values(&table);
        reply["cameras"] = json!(table.cameras());
        reply["planning"] = self.previews.stage().into();
        reply["request"] = status::request(&view);
        reply["result"] = status::result(&view);
        Ok(reply)
    }

    async fn preview(&self, job: Job) -> Result<Value, Refusal> {
        let progress = self.previews.begin();
        let snapshot = self.vehicle.current(&self.hub, &self.remote).await.map(|read| read.snapshot).transpose()?;
        // If the vehicle had no space for the last upload, the next preview splits the job.
        let ((number, items), result) = (*self.last_upload.borrow(), self.remote.view().result);
        let was_too_long = result.is_some_and(|result| {
            result.number == number
                && result.outcome.as_ref().is_err_and(|error| error.reason() == Reason::TooManyItems)
        });
        let (uploader, reading, table) =
            (self.uploader.clone(), self.reading.clone(), self.remote.param_table().await?);
        let heading_deg = self.hub.vehicle().and_then(|status| status.heading_deg);
        let inputs = PreviewInputs {
            uploader,
            reading,
            table,
            snapshot,
            heading_deg,
            refused_items: was_too_long.then_some(items),
        };
        Ok(self.previews.plan(progress, job, inputs).await?)
    }

    /// Returns the lowest number that the request's result can have.
    async fn start(&self, request: Request) -> Result<u64, Refusal> {
        let number = self.remote.view().results() + 1;
        self.remote.start(request).await?;
        Ok(number)
    }
}

async fn read<T: DeserializeOwned>(body: Incoming, max_bytes: usize) -> Result<T, Refusal> {
    let too_large = || {
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the request is over {} KB; send a smaller file, or use `skylace plan`", max_bytes >> 10),
        )
    };
    if body.size_hint().lower() > max_bytes as u64 {
        return Err(too_large());
    }
    let collected = tokio::time::timeout(BODY_TIMEOUT, Limited::new(body, max_bytes).collect()).await;
    let collected = collected
        .map_err(|_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the request arrived too slowly; send it again"))?;
    serde_json::from_slice(&collected.map_err(|_| too_large())?.to_bytes()).map_err(|error| {
        // The position is in the JSON, which the page's user never sees.
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").filter(|_| error.is_data()).map_or(&cause[..], |(cause, _)| cause);
        Refusal::new(StatusCode::BAD_REQUEST, format!("the request cannot be read: {cause}"))
    })
}
