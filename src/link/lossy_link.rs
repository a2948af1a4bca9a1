//! Simulates a lossy radio link with seeded randomness. It needs no socket, so it works in virtual time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{broadcast, mpsc};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::frame::Frame;
use super::links::{Links, QUEUE_FRAMES};
use super::port::Arrival;

/// A frame that finds this many bytes waiting is dropped, as by a telemetry radio.
const BUFFER_BYTES: f64 = 2048.0;

/// The faults of a link, which are the same in both directions. The default is a perfect link.
#[derive(Debug, Clone, Default)]
pub(crate) struct Quality {
    pub loss: f64,
    /// The mean number of frames lost in a row. With a value of 1 or less, losses are independent.
    pub burst: f64,
    pub delay: Duration,
    pub duplication: f64,
    /// The share of frames that arrive up to two delays late, and so out of order.
    pub reordering: f64,
    pub baud: Option<u32>,
    /// The times are counted from the creation of the link.
    pub outages: Vec<Range<Duration>>,
}

/// A simulated radio link. A test may change its quality while it runs.
#[derive(Clone)]
pub(crate) struct LossyLink(Arc<Mutex<LinkState>>);

struct LinkState {
    quality: Quality,
    random: fastrand::Rng,
    started: Instant,
    longest_wait: Duration,
}

impl LossyLink {
    pub fn new(seed: u64) -> Self {
        let (quality, longest_wait) = Default::default();
        let link_state =
            LinkState { quality, random: fastrand::Rng::with_seed(seed), started: Instant::now(), longest_wait };
        Self(Arc::new(Mutex::new(link_state)))
    }

    pub fn set(&self, quality: Quality) {
        self.0.lock().unwrap().quality = quality;
    }

    pub fn now(&self) -> Duration {
        self.0.lock().unwrap().started.elapsed()
    }

    /// Returns the longest time that a frame has waited for transmission.
    pub fn longest_wait(&self) -> Duration {
        self.0.lock().unwrap().longest_wait
    }

    async fn carry(self, mut sent: broadcast::Receiver<Frame>, link: usize, arrivals: mpsc::Sender<Arrival>) {
        let (mut channel, mut in_flight, mut count) =
            (Channel { free_at: Instant::now(), is_fading: false }, BTreeMap::new(), 0);
        loop {
            let next = in_flight.keys().next().map(|(at, _)| *at);
            tokio::select! {
                biased;
                Ok(frame) = sent.recv() => {
                    for at in channel.arrivals(&mut self.0.lock().unwrap(), frame.bytes().len()) {
                        count += 1;
                        in_flight.insert((at, count), frame.clone());
                    }
                }
                () = sleep_until(next.unwrap_or_else(Instant::now)), if next.is_some() => {
                    arrivals.send((link, in_flight.pop_first().unwrap().1)).await.ok();
                }
                else => return,
            }
        }
    }
}

/// One direction of a radio.
struct Channel {
    free_at: Instant,
    is_fading: bool,
}

impl Channel {
    fn arrivals(&mut self, link_state: &mut LinkState, bytes: usize) -> Vec<Instant> {
        let (LinkState { quality, random, started, longest_wait }, now) = (link_state, Instant::now());
        let byte_time = quality.baud.map_or(Duration::ZERO, |baud| Duration::from_secs(10) / baud);
        let wait = self.free_at.saturating_duration_since(now);
        *longest_wait = wait.max(*longest_wait);
        if quality.baud.is_some() && wait > byte_time.mul_f64(BUFFER_BYTES) {
            return Vec::new();
        }
        self.free_at = now + wait + byte_time * bytes as u32;

        // In the Gilbert model, bursts start just often enough to give the mean loss.
        let fade_chance = match (quality.burst > 1.0, self.is_fading) {
            (false, _) => quality.loss,
            (true, true) => 1.0 - 1.0 / quality.burst,
            (true, false) => quality.loss / (1.0 - quality.loss) / quality.burst,
        };
        self.is_fading = random.f64() < fade_chance;
        let is_lost = self.is_fading || quality.outages.iter().any(|outage| outage.contains(&(now - *started)));
        let copies = if is_lost { 0 } else { 1 + usize::from(random.f64() < quality.duplication) };
        let mut delays = || if random.f64() < quality.reordering { 1.0 + 2.0 * random.f64() } else { 1.0 };
        (0..copies).map(|_| self.free_at + quality.delay.mul_f64(delays())).collect()
    }
}

/// One end of any number of radios.
pub(crate) struct End {
    links: Links,
    arrivals: mpsc::Sender<Arrival>,
}

impl End {
    pub fn new() -> Self {
        let ((arrivals, incoming), (outgoing, addresses, sequences)) =
            (mpsc::channel(QUEUE_FRAMES), Default::default());
        let links = Links { outgoing, addresses, sequences, incoming, signer: None, _transports: JoinSet::new() };
        Self { links, arrivals }
    }

    /// Gives each end one more link. A direction lasts as long as its receiving end.
    pub fn join(&mut self, other: &mut Self, radio: &LossyLink) {
        let (to_other, to_self) = (self.add_link(), other.add_link());
        for (end, sent) in [(self, to_self), (other, to_other)] {
            end.links._transports.spawn(radio.clone().carry(sent, end.links.count() - 1, end.arrivals.clone()));
        }
    }

    pub fn into_links(self) -> Links {
        self.links
    }

    fn add_link(&mut self) -> broadcast::Receiver<Frame> {
        let (outgoing, sent) = broadcast::channel(QUEUE_FRAMES);
        self.links.outgoing.push(outgoing);
        self.links.addresses.push(None);
        self.links.sequences.push(0);
        sent
    }
}
