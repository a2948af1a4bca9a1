//! Plans a file's area for the vehicle on a link, uploads it and verifies it.
//!
//! ```sh
//! skylace sim --link tcpin:127.0.0.1:5760 &
//! cargo run --example upload field.kml tcpout:127.0.0.1:5760
//! ```

use std::process::ExitCode;

use skylace::{Connection, ErrorKind, Job};

fn main() -> ExitCode {
    let [_, area, url] = &Vec::from_iter(std::env::args())[..] else {
        eprintln!("usage: upload AREA URL");
        return ExitCode::FAILURE;
    };
    match Connection::new(url).and_then(|connection| Job::from_file(area).upload(&connection)) {
        Ok(survey) => {
            survey.summary().warnings.iter().for_each(|warning| println!("Warning: {warning}"));
            let missions = survey.missions();
            println!("The vehicle stores {} items: flight 1 of {}.", missions[0].len(), missions.len());
            return ExitCode::SUCCESS;
        }
        Err(error) if error.kind() == ErrorKind::MissionDamaged => eprintln!("DO NOT FLY: {error}"),
        Err(error) => eprintln!("{error}"),
    }
    ExitCode::FAILURE
}
