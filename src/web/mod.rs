//! Serves the page of `skylace serve --web`, and its JSON API. The entry point is [`start`].
//!
//! It runs on a thread of its own, and reaches the vehicle only through the service. A part imports only from the parts
//! above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `response` | Builds responses and refusals. |
//! | `access` | Decides who may use the API. |
//! | `assets` | The page's own files, which are in `page` and `leaflet`. |
//! | `job` | Reads the job and the files that the page sends. |
//! | `settings` | The `SL_` parameters that the page shows. |
//! | `vehicle_cache` | Keeps a copy of the vehicle's state up to date. |
//! | `previews` | Plans one preview at a time, and keeps the last one. |
//! | `status` | Describes the link, the vehicle and the last result. |
//! | `routes` | Answers each request. |
//! | `server` | Accepts connections, within limits. |

mod access;
mod assets;
mod job;
mod previews;
mod response;
mod routes;
mod server;
mod settings;
mod status;
mod vehicle_cache;

pub(crate) use server::start;
