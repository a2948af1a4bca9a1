//! Whom Skylace listens to when it has a signing key. The relay passes every frame on regardless.
//!
//! A station must sign. An autopilot that cannot is still heard, since it asks for nothing. Once it has been heard
//! to sign, it must go on signing.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::link::Trust;
use crate::protocol::Address;

const COMPLAINT_EVERY: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct SigningPolicy {
    /// The systems whose autopilots have been heard to sign.
    signing: BTreeSet<u8>,
    has_heard_unsigned_autopilot: bool,
    complained_at: Option<Duration>,
}

pub(super) struct Ignored;

impl SigningPolicy {
    /// Gives the timestamp of a good signature. `trust` is `None` without a key. `is_autopilot` must hold only for what
    /// cannot be taken for a request.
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
                if !std::mem::replace(&mut self.has_heard_unsigned_autopilot, true) {
                    tracing::warn!(
                        "the autopilot does not sign, so anyone on its link can command it; give it the key too"
                    );
                }
                return Ok(None);
            }
            // A radio reports on itself, and cannot sign.
            Some(Trust::Unsigned) if from == SIK_RADIO => return Err(Ignored),
            Some(Trust::Unsigned) => "are not signed; give it the key",
            Some(Trust::WrongKey) => "are signed with another key; give both the same one",
            Some(Trust::Stale) => "are replayed or late; check that its clock is within a minute of this one",
        };
        if self.complained_at.is_none_or(|at| now - at >= COMPLAINT_EVERY) {
            self.complained_at = Some(now);
            tracing::warn!("ignoring messages from system {}, component {}, that {fault}", from.system, from.component);
        }
        Err(Ignored)
    }
}

const SIK_RADIO: Address = Address { system: b'3', component: b'D' };
