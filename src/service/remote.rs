//! Lets the web page watch the service and send it commands, from another thread.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot, watch};

use super::gcs::param_table::ParamTable;
use super::request::Request;
use crate::error::{Error, Reason, Result};
use crate::upload::{Outcome, VehicleSnapshot, status_text};

/// The queues are short, so that a page cannot keep the service from the ground stations.
const QUEUE_COMMANDS: usize = 4;

pub(crate) type Reply<T> = oneshot::Sender<Result<T>>;

pub(super) enum Command {
    /// Sets all of these `SL_` parameters, or none.
    Set(Vec<(String, f32)>),
    Start(Request),
}

#[derive(Clone, Default)]
pub(crate) struct ServiceView {
    /// It is `None` until the service has started.
    pub param_table: Option<ParamTable>,
    pub is_busy: bool,
    /// The step of the running request, the items done and their total.
    pub step: (&'static str, usize, usize),
    pub result: Option<Arc<RequestResult>>,
}

pub(crate) struct RequestResult {
    /// Counts the results of this run, from 1.
    pub number: u64,
    pub verdict: String,
    /// The warnings of a success, with the dangers first.
    pub outcome: Result<Vec<crate::survey::Warning>>,
}

impl ServiceView {
    pub(super) fn show(&mut self, outcome: Result<&Outcome, &Error>) {
        let warnings = |done: &Outcome| match done {
            Outcome::Survey { survey, .. } => survey.summary().warning_details.clone(),
            _ => Vec::new(),
        };
        let (number, verdict) = (self.results() + 1, status_text::verdict(outcome));
        self.result =
            Some(Arc::new(RequestResult { number, verdict, outcome: outcome.map(warnings).map_err(Clone::clone) }));
    }

    pub fn results(&self) -> u64 {
        self.result.as_ref().map_or(0, |result| result.number)
    }
}

/// The service's end. The default has no page at the other end.
pub(crate) struct RemotePort {
    pub(super) commands: mpsc::Receiver<(Command, Reply<()>)>,
    pub(super) reads: mpsc::Receiver<Reply<VehicleSnapshot>>,
    pub(super) view: watch::Sender<ServiceView>,
}

impl Default for RemotePort {
    fn default() -> Self {
        Remote::new().1
    }
}

/// The page's end.
pub(crate) struct Remote {
    commands: mpsc::Sender<(Command, Reply<()>)>,
    reads: mpsc::Sender<Reply<VehicleSnapshot>>,
    view: watch::Receiver<ServiceView>,
}

impl Remote {
    pub fn new() -> (Self, RemotePort) {
        let (commands, reads, view) =
            (mpsc::channel(QUEUE_COMMANDS), mpsc::channel(1), watch::channel(ServiceView::default()));
        (
            Self { commands: commands.0, reads: reads.0, view: view.1 },
            RemotePort { commands: commands.1, reads: reads.1, view: view.0 },
        )
    }

    pub fn view(&self) -> ServiceView {
        self.view.borrow().clone()
    }

    pub async fn param_table(&self) -> Result<ParamTable> {
        let mut view = self.view.clone();
        let table =
            view.wait_for(|view| view.param_table.is_some()).await.ok().and_then(|view| view.param_table.clone());
        table.ok_or_else(stopping)
    }

    pub async fn set(&self, values: Vec<(String, f32)>) -> Result<()> {
        ask(&self.commands, |reply| (Command::Set(values), reply)).await
    }

    /// Returns when the request has started. Its result appears in the view.
    pub async fn start(&self, request: Request) -> Result<()> {
        ask(&self.commands, |reply| (Command::Start(request), reply)).await
    }

    pub async fn read_vehicle(&self) -> Result<VehicleSnapshot> {
        ask(&self.reads, |reply| reply).await
    }
}

async fn ask<M, T>(queue: &mpsc::Sender<M>, message: impl FnOnce(Reply<T>) -> M) -> Result<T> {
    let (reply, answer) = oneshot::channel();
    queue.send(message(reply)).await.map_err(|_| stopping())?;
    answer.await.map_err(|_| stopping())?
}

fn stopping() -> Error {
    Error::new(Reason::Stopped, "Skylace is stopping; start it again")
}
