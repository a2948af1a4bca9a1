//! Parses link URLs in the syntax of Skylace, MAVProxy or MAVSDK.

use std::fmt;

use crate::error::{Result, fail};

const DEFAULT_BAUD: u32 = 57_600;

/// Addresses are `HOST:PORT`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Url {
    UdpIn(String),
    UdpOut(String),
    TcpIn(String),
    TcpOut(String),
    Serial { device: String, baud: u32 },
}

impl Url {
    /// Plain `udp:` listens, as MAVProxy's `--master` does.
    pub fn parse(text: &str) -> Result<Self> {
        Self::with_plain_udp(text, Self::UdpIn)
    }

    /// Plain `udp:` sends, as MAVProxy's `--out` does.
    pub fn parse_output(text: &str) -> Result<Self> {
        Self::with_plain_udp(text, Self::UdpOut)
    }

    /// Whether the remote end sends nothing until it has received a message from Skylace.
    pub fn must_send_first(&self) -> bool {
        matches!(self, Self::UdpOut(_) | Self::Serial { .. })
    }

    fn with_plain_udp(text: &str, plain_udp: fn(String) -> Self) -> Result<Self> {
        let (scheme, rest) = text.split_once(':').unwrap_or(("", text));
        let place = rest.strip_prefix("//").unwrap_or(rest);
        let is_device = text.starts_with('/')
            || text.to_ascii_uppercase().strip_prefix("COM").is_some_and(|n| n.starts_with(char::is_numeric));
        let url = match scheme.to_ascii_lowercase().as_str() {
            _ if is_device => serial(text),
            "serial" => serial(place),
            "udpin" => address(place).map(Self::UdpIn),
            "udpout" | "udpbcast" => address(place).map(Self::UdpOut),
            "tcpin" => address(place).map(Self::TcpIn),
            "tcpout" | "tcp" => address(place).map(Self::TcpOut),
            // MAVSDK's `udp://` listens unless it names a host to send to.
            "udp" if rest.starts_with("//:") || rest.starts_with("//0.0.0.0:") => address(place).map(Self::UdpIn),
            "udp" if rest.starts_with("//") => address(place).map(Self::UdpOut),
            "udp" => address(place).map(plain_udp),
            _ => address(text).map(plain_udp),
        };
        match url {
            Some(url) => Ok(url),
            None => fail!(
                Setting,
                "{text:?} is not a link; write udpin:HOST:PORT, udpout:, tcpin:, tcpout: or serial:DEVICE:BAUD"
            ),
        }
    }
}

/// The default host is the loopback address.
fn address(text: &str) -> Option<String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let port: u16 = port.parse().ok()?;
    (!host.contains([':', '/']) || host.starts_with('['))
        .then(|| format!("{}:{port}", if host.is_empty() { "127.0.0.1" } else { host }))
}

fn serial(text: &str) -> Option<Url> {
    let with_baud = text.rsplit_once([':', ',']).and_then(|(device, baud)| Some((device, baud.parse().ok()?)));
    let (device, baud) = with_baud.unwrap_or((text, DEFAULT_BAUD));
    (!device.is_empty() && baud > 0).then(|| Url::Serial { device: device.into(), baud })
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UdpIn(address) => write!(f, "udpin:{address}"),
            Self::UdpOut(address) => write!(f, "udpout:{address}"),
            Self::TcpIn(address) => write!(f, "tcpin:{address}"),
            Self::TcpOut(address) => write!(f, "tcpout:{address}"),
            Self::Serial { device, baud } => write!(f, "serial:{device}:{baud}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parses_mavproxy_and_mavsdk_urls() {
        let variants = [
            ("udpin:0.0.0.0:14550", "udpin:0.0.0.0:14550"),
            ("udpin:14550", "udpin:127.0.0.1:14550"),
            ("udp:localhost:14550", "udpin:localhost:14550"),
            ("127.0.0.1:14550", "udpin:127.0.0.1:14550"),
            ("udp://:14540", "udpin:127.0.0.1:14540"),
            ("udp://127.0.0.1:14580", "udpout:127.0.0.1:14580"),
            ("udpout://[::1]:14580", "udpout:[::1]:14580"),
            ("tcp:127.0.0.1:5760", "tcpout:127.0.0.1:5760"),
            ("tcpin://127.0.0.1:5760", "tcpin:127.0.0.1:5760"),
            ("serial:///dev/ttyAMA0:921600", "serial:/dev/ttyAMA0:921600"),
            ("/dev/ttyUSB0,115200", "serial:/dev/ttyUSB0:115200"),
            ("com7", "serial:com7:57600"),
        ];
        for (text, meaning) in variants {
            assert_eq!(Url::parse(text).unwrap().to_string(), meaning);
        }
        assert_eq!(Url::parse_output("udp:127.0.0.1:14550").unwrap().to_string(), "udpout:127.0.0.1:14550");
    }

    #[test]
    fn rejects_invalid_urls() {
        for text in ["", "udpin:host", "tcpout:host:99999", "http://host:80", "udpn:host:14550", "serial:"] {
            assert!(Url::parse(text).is_err(), "{text}");
        }
    }
}
