//! Records each photo that the vehicle reports, even while a request is running, and warns if the camera stops.

use std::time::{Duration, SystemTime};

use crate::hub::{Hub, VEHICLE_LINK};
use crate::protocol::{CameraMonitor, photo_in};
use crate::upload::{StateDir, status_text};

const SAVE_EVERY: Duration = Duration::from_millis(250);
const RETRY_AFTER: Duration = Duration::from_secs(30);

/// Runs forever. A slow disk delays the saving, but not the receiving.
pub(crate) async fn keep(hub: &Hub, state: &StateDir) {
    let (mut listener, mut camera) = (hub.listen(), None);
    let listening = async {
        loop {
            let received = listener.next().await;
            let sender =
                hub.vehicle().filter(|status| (VEHICLE_LINK, status.address) == (received.link, received.from));
            let (Some(status), Some(message)) = (sender, received.message.other()) else { continue };
            if let Some(photo) = photo_in(message, status.home_amsl_m()) {
                let unix_time_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
                state.photo_log(|photo_log| photo_log.add(unix_time_s, status.is_armed(), photo));
            }
            if !status.is_armed() {
                camera = None;
                continue;
            }
            let camera = camera.get_or_insert_with(|| CameraMonitor::new(state.last_mission(status.address.system)));
            camera.observe(hub.now(), status.is_flying_mission(), message).inspect(|text| status_text::warn(hub, text));
        }
    };
    let saving = async {
        loop {
            tokio::time::sleep(SAVE_EVERY).await;
            if let Err(error) = state.save_photo_log().await {
                status_text::warn_because(hub, "The list of photos will be lost at a restart", &error);
                tokio::time::sleep(RETRY_AFTER).await;
            }
        }
    };
    tokio::join!(listening, saving);
}
