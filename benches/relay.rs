//! Measures the latency that the relay adds, with `skylace serve` between a vehicle and three ground stations over
//! loopback UDP.
//!
//! The same frames are also sent directly from socket to socket, and the difference is the relay's latency. Every frame
//! is compared byte for byte. A third of the frames have an unknown message id, and a third are signed.

use std::net::{SocketAddr, UdpSocket};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use mavlink::Message;
use mavlink::dialects::ardupilotmega::MavMessage;

const FRAMES_PER_SECOND: u32 = 2000;
const FRAMES: u32 = 10 * FRAMES_PER_SECOND;
const STATIONS: usize = 3;
const ATTITUDE: u32 = 30;
const COMPONENT_AT: usize = 6;
const SKYLACE_COMPONENT: u8 = 195;

/// The payload starts with the frame's number.
fn frame(number: u32) -> Vec<u8> {
    let (id, is_signed) = (if number % 3 == 1 { 0x7f_3039 } else { ATTITUDE }, number % 3 == 2);
    let mut bytes = vec![0xfd, 28, is_signed.into(), 0, number as u8, 1, 1];
    bytes.extend(&id.to_le_bytes()[..3]);
    bytes.extend(number.to_le_bytes().iter().chain(&[7; 24]));
    let seed = if id == ATTITUDE { MavMessage::extra_crc(id) } else { 77 };
    bytes.extend(mavlink::calculate_crc(&bytes[1..], seed).to_le_bytes());
    bytes.extend(&[9; 13][..if is_signed { 13 } else { 0 }]);
    bytes
}

fn socket() -> Result<UdpSocket> {
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    socket.set_read_timeout(Some(Duration::from_secs(1)))?;
    Ok(socket)
}

fn arrivals(socket: &UdpSocket) -> Result<Vec<(u32, Instant)>> {
    let (mut arrivals, mut bytes) = (Vec::new(), [0; 300]);
    while let Ok(length) = socket.recv(&mut bytes) {
        // Skylace sends its own heartbeat when it first hears the vehicle.
        if bytes[COMPONENT_AT] == SKYLACE_COMPONENT {
            continue;
        }
        let number = u32::from_le_bytes(bytes[10..14].try_into()?);
        arrivals.push((number, Instant::now()));
        ensure!(bytes[..length] == frame(number), "frame {number} was changed");
    }
    Ok(arrivals)
}

/// Prints the latency of the frames, and returns the median in microseconds.
fn measure(name: &str, from: &UdpSocket, to: &[SocketAddr], receivers: &[&UdpSocket]) -> Result<u128> {
    let mut times_us = thread::scope(|scope| -> Result<Vec<u128>> {
        let listeners: Vec<_> = receivers.iter().map(|socket| scope.spawn(|| arrivals(socket))).collect();
        let (started, mut sent_at) = (Instant::now(), Vec::new());
        for number in 0..FRAMES {
            let bytes = frame(number);
            thread::sleep((Duration::from_secs(number.into()) / FRAMES_PER_SECOND).saturating_sub(started.elapsed()));
            sent_at.push(Instant::now());
            to.iter().try_for_each(|address| from.send_to(&bytes, address).map(drop))?;
        }
        let mut times_us = Vec::new();
        for listener in listeners {
            let arrivals = listener.join().expect("a listener does not panic")?;
            times_us.extend(arrivals.into_iter().map(|(number, at)| (at - sent_at[number as usize]).as_micros()));
        }
        Ok(times_us)
    })?;
    ensure!(!times_us.is_empty(), "nothing arrived");
    times_us.sort_unstable();
    let (percentile, lost) =
        (|rank| times_us[times_us.len() * rank / 100], FRAMES as usize * receivers.len() - times_us.len());
    println!("{name:<28} median {:>4} us, 99th percentile {:>5} us, {lost} lost", percentile(50), percentile(99));
    Ok(percentile(50))
}

fn main() -> Result<()> {
    let (vehicle, stations) = (socket()?, (0..STATIONS).map(|_| socket()).collect::<Result<Vec<_>>>()?);
    let addresses = stations.iter().map(UdpSocket::local_addr).collect::<Result<Vec<_>, _>>()?;
    let (relay_down, state) = (socket()?.local_addr()?, tempfile::tempdir()?);
    let mut relay = Command::new(env!("CARGO_BIN_EXE_skylace"))
        .args(["serve", &format!("--vehicle=udpin:{relay_down}"), "--state-dir"])
        .arg(state.path())
        .args(addresses.iter().map(|address| format!("--gcs=udpout:{address}")))
        .stderr(Stdio::null())
        .spawn()?;
    let compare = || -> Result<()> {
        thread::sleep(Duration::from_secs(1));
        // A first frame tells each side where the other is.
        vehicle.send_to(&frame(0), relay_down)?;
        let relay_up =
            stations.iter().map(|station| Ok(station.recv_from(&mut [0; 300])?.1)).collect::<Result<Vec<_>>>()?[0];
        let all = Vec::from_iter(&stations);
        let ways = [
            ("to three stations", &vehicle, &addresses[..], relay_down, &all[..]),
            ("to the vehicle", &stations[0], &[vehicle.local_addr()?], relay_up, &[&vehicle]),
        ];
        for (way, from, direct, relay, receivers) in ways {
            let direct_us = measure(&format!("{way}, direct"), from, direct, receivers)?;
            let relayed_us = measure(&format!("{way}, relayed"), from, &[relay], receivers)?;
            println!(
                "the relay adds {} us at {FRAMES_PER_SECOND} frames a second\n",
                relayed_us.saturating_sub(direct_us)
            );
        }
        Ok(())
    };
    let outcome = compare();
    relay.kill()?;
    relay.wait()?;
    outcome
}
