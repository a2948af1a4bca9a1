//! Reads a parameter file, as Mission Planner (`NAME,VALUE`), MAVProxy (`NAME VALUE`)
//! or QGroundControl (`SYSTEM COMPONENT NAME VALUE TYPE`) saves it.

use std::path::Path;

use super::text::quoted;
use crate::error::{Result, fail};
use crate::world::{Autopilot, Firmware, Parameters};

/// This is more fields than any ground station writes on one line.
const MAX_FIELDS: usize = 16;

/// The parameters, and the firmware version if the file's header names one.
pub(crate) fn read_parameters(path: &Path) -> Result<(Parameters, Option<Firmware>)> {
    super::text::read_text(path, |text| Ok((parameters(text)?, firmware(text))))
}

pub(super) fn parameters(text: &str) -> Result<Parameters> {
    let mut parameters = Parameters::default();
    for (index, line) in text.lines().enumerate() {
        let content = line.split('#').next().unwrap_or_default();
        let fields: Vec<&str> = content
            .split(|c: char| c.is_whitespace() || c.is_control() || ",;=\"".contains(c))
            .filter(|field| !field.is_empty())
            .take(MAX_FIELDS)
            .collect();
        let is_number = |field: &&str| field.parse::<f64>().is_ok();
        // Splitting at commas also splits a decimal comma, so the value's parts are joined again.
        let (name, value) = match fields[..] {
            [system, component, name, ref value @ .., _] if is_number(&system) && is_number(&component) => {
                (name, value.join("."))
            }
            [name, ref value @ ..] => (name, value.join(".")),
            [] => continue,
        };
        match value.parse() {
            Ok(value) => parameters.set(name, value),
            Err(_) if Parameters::is_relevant(name) => {
                fail!(
                    File,
                    "line {} gives {name} the value {}; write the name and then one number",
                    index + 1,
                    quoted(&value)
                )
            }
            // The line is a title, a header, or a parameter that planning does not use.
            Err(_) => {}
        }
    }
    if parameters.autopilot().is_none() && !parameters.is_multirotor(Autopilot::ArduPilot) {
        fail!(
            File,
            "the file contains no ArduPilot or PX4 flight parameters; save them from Mission Planner, MAVProxy or QGroundControl"
        );
    }
    Ok(parameters)
}

fn firmware(text: &str) -> Option<Firmware> {
    text.lines().find_map(|line| line.strip_prefix("# Version:"))?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_format_of_each_ground_station() {
        let saved = [
            "#NOTE: my plane\nWP_LOITER_RAD,-80\nAIRSPEED_CRUISE,18.5 # measured\n",
            "WP_LOITER_RAD    -80.000000\n\nAIRSPEED_CRUISE  18.500000",
            "# Vehicle-Id Component-Id Name Value Type\n1\t1\tWP_LOITER_RAD\t-80\t4\n1\t1\tAIRSPEED_CRUISE\t18.5\t9\n",
            "Name;Value\nwp_loiter_rad;-80\n\"AIRSPEED_CRUISE\";\"18,5\"\n",
        ];
        let expected = Parameters::from_iter([("WP_LOITER_RAD", -80.0), ("AIRSPEED_CRUISE", 18.5)]);
        saved.iter().for_each(|text| assert_eq!(parameters(text).unwrap(), expected, "{text}"));
    }

    #[test]
    fn accepts_a_file_without_planning_parameters() {
        assert_eq!(parameters("TKOFF_THR_MAX,90\n").unwrap().autopilot(), Some(Autopilot::ArduPilot));
    }

    #[test]
    fn reports_an_invalid_value_with_its_line() {
        let error = parameters("AIRSPEED_CRUISE,18\nWP_LOITER_RAD,80m").unwrap_err();
        assert!(error.to_string().contains("line 2 gives WP_LOITER_RAD"), "{error}");
    }

    #[test]
    fn reads_firmware_from_qgroundcontrol_header() {
        assert_eq!(firmware("# Stack: PX4 Pro\n# Version: 1.18.0 beta\n"), Some(Firmware(1, 18)));
    }
}
