//! An example SITL test: it uploads a survey, flies it, and checks the reported photos.
//! In your project, `main` becomes a `#[test]`.
//!
//! It arms the vehicle, so use only a simulator: ArduPlane SITL with a camera set up, or the built-in autopilot. The
//! arguments are two TCP ports of the simulator: one to control the flight, and one for Skylace.
//!
//! ```sh
//! skylace sim --link tcpin:127.0.0.1:5760 --link tcpin:127.0.0.1:5762 --speedup 100 &
//! cargo run --example sitl_test 5760 5762
//! ```

use std::net::TcpStream;
use std::time::{Duration, Instant};

use mavlink::dialects::ardupilotmega::*;
use mavlink::error::MessageReadError;
use mavlink::{MavHeader, MavlinkReader, MessageData};
use skylace::{Area, Connection, ErrorKind, Job, LatLon};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ARDUPLANE_AUTO: f32 = 10.0;
const TIMEOUT: Duration = Duration::from_secs(900);

fn main() -> Result<()> {
    let [_, own_port, skylace_port] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: sitl_test PORT PORT".into());
    };
    let mut pilot = Pilot::connect(own_port.parse()?)?;
    let job = Job::new(field_north_of(pilot.home()?)?);
    let connection = Connection::new(&format!("tcpout:127.0.0.1:{skylace_port}"))?;
    let survey = loop {
        match job.upload(&connection) {
            Err(error) if error.kind() == ErrorKind::NotReady && Instant::now() < pilot.deadline => {}
            outcome => break outcome?,
        }
    };

    let rolls_deg = pilot.fly_to(survey.missions()[0].len() - 1)?;

    let (planned, banked) = (survey.summary(), rolls_deg.iter().filter(|roll_deg| roll_deg.abs() > 10.0).count());
    println!("{} photos of {} planned, {banked} of them banked", rolls_deg.len(), planned.photos);
    assert!(rolls_deg.len().abs_diff(planned.photos) <= planned.strips.len(), "photos are missing");
    assert!(banked * 100 <= rolls_deg.len(), "over 1% of the photos are banked");
    Ok(())
}

fn field_north_of(home: LatLon) -> skylace::Result<Area> {
    let corners = [(0.004, 0.0), (0.004, 0.006), (0.007, 0.006), (0.007, 0.0)];
    let outline = corners.map(|(north, east)| LatLon::new(home.lat_deg + north, home.lon_deg + east));
    Area::from_outline(outline.into_iter().collect::<skylace::Result<Vec<_>>>()?)
}

struct Pilot {
    reader: MavlinkReader<TcpStream>,
    writer: TcpStream,
    deadline: Instant,
}

impl Pilot {
    fn connect(port: u16) -> Result<Self> {
        let writer = TcpStream::connect(("127.0.0.1", port))?;
        writer.set_read_timeout(Some(Duration::from_secs(30)))?;
        Ok(Self { reader: MavlinkReader::new(writer.try_clone()?), writer, deadline: Instant::now() + TIMEOUT })
    }

    fn home(&mut self) -> Result<LatLon> {
        loop {
            match self.receive()? {
                MavMessage::HEARTBEAT(_) => self.request(HOME_POSITION_DATA::ID)?,
                MavMessage::HOME_POSITION(home) if home.latitude != 0 => {
                    return Ok(LatLon::new(f64::from(home.latitude) / 1e7, f64::from(home.longitude) / 1e7)?);
                }
                _ => {}
            }
        }
    }

    /// Flies the mission up to the item `last`, and returns the roll angle of each photo.
    fn fly_to(&mut self, last: usize) -> Result<Vec<f32>> {
        let mut rolls_deg = Vec::new();
        loop {
            match self.receive()? {
                MavMessage::HEARTBEAT(beat) if beat.autopilot == MavAutopilot::MAV_AUTOPILOT_INVALID => {}
                MavMessage::HEARTBEAT(beat) if !beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED) => {
                    self.command(MavCmd::MAV_CMD_DO_SET_MODE, 1.0, ARDUPLANE_AUTO)?;
                    self.command(MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, 1.0, 0.0)?;
                }
                MavMessage::HEARTBEAT(_) => self.request(MISSION_CURRENT_DATA::ID)?,
                MavMessage::CAMERA_FEEDBACK(photo) => rolls_deg.push(photo.roll),
                MavMessage::MISSION_CURRENT(current) if usize::from(current.seq) == last => return Ok(rolls_deg),
                _ => {}
            }
        }
    }

    fn receive(&mut self) -> Result<MavMessage> {
        while Instant::now() < self.deadline {
            match self.reader.read_any_message() {
                Ok((_, message)) => return Ok(message),
                Err(MessageReadError::Io(error)) => return Err(error.into()),
                // The message has a value that the mavlink crate does not know.
                Err(_) => {}
            }
        }
        Err("the flight took too long".into())
    }

    fn request(&mut self, id: u32) -> Result<()> {
        self.command(MavCmd::MAV_CMD_REQUEST_MESSAGE, id as f32, 0.0)
    }

    fn command(&mut self, command: MavCmd, param1: f32, param2: f32) -> Result<()> {
        let long =
            COMMAND_LONG_DATA { command, param1, param2, target_system: 1, target_component: 1, ..Default::default() };
        mavlink::write_v2_msg(&mut self.writer, MavHeader::default(), &MavMessage::COMMAND_LONG(long))?;
        Ok(())
    }
}
