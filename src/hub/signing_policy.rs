//! Decides which messages Skylace accepts when it has a MAVLink 2 signing key. The relay still forwards every frame.
//!
//! A ground station must sign. An autopilot's unsigned messages are accepted, because it makes no requests. After its
//! first signed message, the autopilot must also sign.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::link::Trust;
use crate::protocol::Address;

const WARNING_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct SigningPolicy {
    /// The systems whose autopilots have sent a signed message.
    signing: BTreeSet<u8>,
    has_warned_of_unsigned_autopilot: bool,
    warned_at: Option<Duration>,
}

pub(super) struct Ignored;

impl SigningPolicy {
    /// Returns the timestamp of a valid signature. `trust` is `None` without a key. `is_autopilot` must be false for
    /// any message that could count as a request.
    pub fn admit(
        &mut self,
        now: Duration,
        from: Address,
        is_autopilot: bool,
        trust: Option<Trust>,
    ) -> Result<Option<u64>, Ignored> {
        let fault = match trust {
            None => return Ok(None),
            Some(Trust::Signed { timestamp }) => {
                self.signing.extend(is_autopilot.then_some(from.system));
                return Ok(Some(timestamp));
            }
            Some(Trust::Unsigned) if is_autopilot && !self.signing.contains(&from.system) => {
                if !std::mem::replace(&mut self.has_warned_of_unsigned_autopilot, true) {
                    tracing::warn!(
                        "the autopilot does not sign, so anyone on its link can command it; give the autopilot the signing key too"
                    );
                }
                return Ok(None);
            }
            // A SiK radio sends its own status, and cannot sign.
            Some(Trust::Unsigned) if from == SIK_RADIO => return Err(Ignored),
            Some(Trust::Unsigned) => "are not signed; give the sender the signing key",
            Some(Trust::WrongKey) => "are signed with another key; give the sender and Skylace the same key",
            Some(Trust::Stale) => {
                "are replayed or late; check that the sender's clock is within a minute of this computer's"
            }
        };
        if self.warned_at.is_none_or(|at| now - at >= WARNING_INTERVAL) {
            self.warned_at = Some(now);
            tracing::warn!("ignoring messages from system {}, component {}, that {fault}", from.system, from.component);
        }
        Err(Ignored)
    }
}

const SIK_RADIO: Address = Address { system: b'3', component: b'D' };
