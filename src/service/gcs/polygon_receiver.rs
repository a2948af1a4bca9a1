//! Receives the polygon that a ground station uploads to Skylace as a fence, with the MAVLink mission protocol.

use std::time::Duration;

use crate::error::{Error, Reason, Result};
use crate::hub::Received;
use crate::mission::MissionItem;
use crate::protocol::mav::MavMissionResult::*;
use crate::protocol::{Address, Download, Driver, ItemList, List, Message, RoundTrip, Transfer};

const FENCE: List = List::MAV_MISSION_TYPE_FENCE;
const MAX_ITEMS: u16 = 10_000;

/// A link number, and the address of a ground station on that link.
type Station = (usize, Address);

/// This state machine does no I/O. The caller passes in the time and polls for messages to send.
#[derive(Default)]
pub(crate) struct PolygonReceiver {
    receiving: Option<(Station, Driver<Download>)>,
    /// The last polygon, kept for a ground station that reads it back.
    polygon: Vec<MissionItem>,
    /// The sender of the last polygon, which may have missed the MISSION_ACK.
    sender: Option<Station>,
    outbox: Vec<(usize, Message)>,
}

impl PolygonReceiver {
    /// Returns the polygon when its upload is complete, or the error when the upload fails.
    pub fn handle_message(&mut self, now: Duration, received: &Received) -> Option<Result<Vec<MissionItem>>> {
        let Message::Transfer { list, transfer, .. } = received.message else {
            return None;
        };
        let station = (received.link, received.from);
        let held: &[MissionItem] = if list == FENCE { &self.polygon } else { &[] };
        let is_receiving = self.receiving.as_ref().map(|(sender, _)| *sender == station);
        let mut request = None;
        let reply = match transfer {
            Transfer::RequestList => Transfer::Count { count: held.len() as u16, id: 0 },
            Transfer::Request { seq, .. } => {
                held.get(usize::from(seq)).map_or(Transfer::ack(MAV_MISSION_INVALID_SEQUENCE), |item| Transfer::Item {
                    seq,
                    item: *item,
                    is_current: false,
                })
            }
            Transfer::ClearAll => {
                if list == FENCE || list == List::MAV_MISSION_TYPE_ALL {
                    self.polygon.clear();
                }
                Transfer::ack(MAV_MISSION_ACCEPTED)
            }
            Transfer::Count { count: 0, .. } if list != FENCE => Transfer::ack(MAV_MISSION_ACCEPTED),
            Transfer::Count { .. } if list != FENCE => {
                request = Some(Err(Error::new(
                    Reason::NoArea,
                    "that was not a fence-type upload; send the area as a fence polygon",
                )));
                Transfer::ack(MAV_MISSION_UNSUPPORTED)
            }
            Transfer::Count { .. } if is_receiving == Some(false) => Transfer::ack(MAV_MISSION_DENIED),
            Transfer::Count { count: 0, .. } => {
                self.receiving = None;
                request = Some(Ok(Vec::new()));
                Transfer::ack(MAV_MISSION_ACCEPTED)
            }
            Transfer::Count { count, .. } if count > MAX_ITEMS => {
                let sentence = format!("the polygon has {count} points; simplify it to {MAX_ITEMS} points or fewer");
                request = Some(Err(Error::new(Reason::TooLarge, sentence)));
                Transfer::ack(MAV_MISSION_NO_SPACE)
            }
            Transfer::Count { count, .. } => {
                self.receiving = Some((
                    station,
                    Driver::start(Download::offered(received.from, FENCE, count), RoundTrip::default(), now),
                ));
                return self.settle(None);
            }
            Transfer::Ack { result, .. } if result != MAV_MISSION_ACCEPTED && is_receiving == Some(true) => {
                self.receiving = None;
                return None;
            }
            Transfer::Item { .. } if is_receiving == Some(true) => {
                let outcome = self.receiving.as_mut()?.1.handle_message(now, &received.message);
                return self.settle(outcome);
            }
            Transfer::Item { seq, .. } if self.sender == Some(station) && usize::from(seq) + 1 == held.len() => {
                Transfer::ack(MAV_MISSION_ACCEPTED)
            }
            Transfer::Item { .. } | Transfer::Ack { .. } => return None,
        };
        self.outbox.push((received.link, reply.to(received.from, list)));
        request
    }

    pub fn handle_timeout(&mut self, now: Duration) -> Option<Result<Vec<MissionItem>>> {
        let outcome = self.receiving.as_mut()?.1.handle_timeout(now);
        self.settle(outcome)
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        self.receiving.as_ref().map(|(_, driver)| driver.poll_timeout())
    }

    pub fn poll_transmit(&mut self) -> Vec<(usize, Message)> {
        std::mem::take(&mut self.outbox)
    }

    fn settle(&mut self, outcome: Option<Result<ItemList>>) -> Option<Result<Vec<MissionItem>>> {
        let (station, driver) = self.receiving.as_mut()?;
        let station = *station;
        self.outbox.extend(driver.poll_transmit().into_iter().map(|message| (station.0, message)));
        let outcome =
            outcome?.map_err(|_| Error::new(Reason::Transfer, "the polygon upload was interrupted; send it again"));
        self.receiving = None;
        let outcome = outcome.map(|item_list| item_list.items);
        if let Ok(polygon) = &outcome {
            (self.polygon, self.sender) = (polygon.clone(), Some(station));
        }
        Some(outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from(system: u8, transfer: Transfer) -> Received {
        let from = Address { system, component: 190 };
        Received { link: 0, from, message: transfer.to(Address { system: 1, component: 195 }, FENCE), signed_at: None }
    }

    #[test]
    fn only_one_ground_station_uploads_at_a_time() {
        let mut polygon_receiver = PolygonReceiver::default();
        let mut answer = |received: Received| {
            polygon_receiver.handle_message(Duration::ZERO, &received);
            polygon_receiver.poll_transmit().pop().and_then(|(_, message)| message.transfer_of(FENCE))
        };
        let (count, request) = (Transfer::Count { count: 3, id: 0 }, Transfer::Request { seq: 0, is_legacy: false });
        assert_eq!(answer(from(255, count)), Some(request));
        assert_eq!(answer(from(254, count)), Some(Transfer::ack(MAV_MISSION_DENIED)));
        assert_eq!(answer(from(255, Transfer::ack(MAV_MISSION_ERROR))), None);
        assert_eq!(answer(from(254, count)), Some(request));
    }
}
