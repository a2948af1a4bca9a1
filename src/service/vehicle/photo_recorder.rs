//! Keeps each photo that the vehicle reports, whatever else is going on.

use std::time::{Duration, SystemTime};

use crate::hub::{Hub, VEHICLE_LINK};
use crate::protocol::photo_in;
use crate::upload::{StateDir, status_text};

const SAVE_EVERY: Duration = Duration::from_millis(250);
const RETRY_AFTER: Duration = Duration::from_secs(30);

/// Never ends. A slow disk holds up the saving alone.
pub(crate) async fn keep(hub: &Hub, state: &StateDir) {
    let mut listener = hub.listen();
    let listening = async {
        loop {
            let heard = listener.next().await;
            if let Some(photo) = heard.message.other().and_then(photo_in)
                && let Some(status) =
                    hub.vehicle().filter(|status| (VEHICLE_LINK, status.address) == (heard.link, heard.from))
            {
                let unix_time_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
                state.photo_log(|photo_log| photo_log.add(unix_time_s, status.is_armed(), photo));
            }
        }
    };
    let saving = async {
        loop {
            tokio::time::sleep(SAVE_EVERY).await;
            if let Err(error) = state.save_photo_log().await {
                status_text::warn(hub, &format!("The list of photos will not outlast a restart: {error}"));
                tokio::time::sleep(RETRY_AFTER).await;
            }
        }
    };
    tokio::join!(listening, saving);
}
