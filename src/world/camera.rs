//! Computes the ground footprint of a photo with a pinhole camera model.

use nalgebra::{Rotation3, Vector3};

use super::geometry::{Point, Vector, left_of};
use crate::error::{Result, fail};

/// The far edge of a photo must be this far below the horizon. Any nearer, one degree of pitch moves it by kilometres.
const MIN_DEPRESSION_DEG: f64 = 2.0;

/// A camera whose sensor's width lies across the track.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Camera {
    /// The sensor's size across the track.
    pub sensor_width_mm: f64,
    /// The sensor's size along the track.
    pub sensor_height_mm: f64,
    /// The lens's true focal length, and not its 35 mm equivalent.
    pub focal_length_mm: f64,
    /// The picture's size across the track.
    pub image_width_px: u32,
    /// The shortest time between two photos, where it is known.
    pub min_interval_s: Option<f64>,
}

/// What one photo covers on level ground, measured forward from the point under the aircraft.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Footprint {
    /// The width of the near edge, which is the narrowest. It is also called the sweep breadth.
    pub breadth_m: f64,
    pub near_edge_m: f64,
    /// The distance to the far edge, which is the advance distance.
    pub far_edge_m: f64,
}

impl Footprint {
    pub fn length_m(&self) -> f64 {
        self.far_edge_m - self.near_edge_m
    }
}

/// The angles that a camera sees, as it is mounted on the aircraft.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FieldOfView {
    pub tan_half_across: f64,
    pub tan_half_along: f64,
    /// The angle of the optical axis below the horizon in cruise.
    pub pitch_deg: f64,
}

/// The aircraft's position and attitude as a photo is taken.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CameraPose {
    pub at: Point,
    /// The height above home.
    pub height_m: f64,
    pub heading: Vector,
    /// Positive with the right wing down.
    pub roll_deg: f32,
    /// How far the nose is above its attitude in level cruise.
    pub pitch_deg: f32,
}

impl CameraPose {
    /// The angle between the camera's axis and its direction in level cruise.
    pub fn tilt_deg(&self) -> f64 {
        f64::from(self.roll_deg.to_radians().cos() * self.pitch_deg.to_radians().cos()).acos().to_degrees()
    }
}

impl FieldOfView {
    /// For each corner of a photo, anticlockwise: how far over the ground its ray moves for each metre that it descends.
    pub fn corner_slopes(&self, pose: &CameraPose) -> [Vector; 4] {
        // The axes are forward, right and down.
        let [roll, pitch] = [pose.roll_deg, pose.pitch_deg].map(|angle_deg| f64::from(angle_deg).to_radians());
        let mount = Rotation3::from_axis_angle(&Vector3::y_axis(), (90.0 - self.pitch_deg).to_radians());
        let to_level = Rotation3::from_euler_angles(roll, pitch, 0.0) * mount;
        [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)].map(|(ahead, right)| {
            let ray = to_level * Vector3::new(ahead * self.tan_half_along, right * self.tan_half_across, 1.0);
            (pose.heading * ray.x - left_of(pose.heading) * ray.y) / ray.z.max(MIN_DEPRESSION_DEG.to_radians())
        })
    }
}

impl Camera {
    /// A camera with no known minimum interval between photos.
    pub fn new(sensor_width_mm: f64, sensor_height_mm: f64, focal_length_mm: f64, image_width_px: u32) -> Self {
        Self { sensor_width_mm, sensor_height_mm, focal_length_mm, image_width_px, min_interval_s: None }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let values = [
            ("sensor_width_mm", self.sensor_width_mm),
            ("sensor_height_mm", self.sensor_height_mm),
            ("focal_length_mm", self.focal_length_mm),
            ("image_width_px", f64::from(self.image_width_px)),
            ("min_interval_s", self.min_interval_s.unwrap_or(1.0)),
        ];
        match values.into_iter().find(|(_, value)| !(value.is_finite() && *value > 0.0)) {
            Some((key, value)) => fail!(Setting, "{key} is {value}; give a number above 0"),
            None => Ok(()),
        }
    }

    pub(crate) fn field_of_view(&self, pitch_deg: f64) -> FieldOfView {
        let [tan_half_across, tan_half_along] =
            [self.sensor_width_mm, self.sensor_height_mm].map(|size_mm| size_mm / (2.0 * self.focal_length_mm));
        FieldOfView { tan_half_across, tan_half_along, pitch_deg }
    }

    /// `pitch_deg` is the angle of the optical axis below the horizon: 90 looks straight down.
    pub(crate) fn footprint(&self, height_m: f64, pitch_deg: f64) -> Result<Footprint> {
        let FieldOfView { tan_half_across, tan_half_along, .. } = self.field_of_view(pitch_deg);
        let half_along = tan_half_along.atan();
        let min_pitch_deg = half_along.to_degrees() + MIN_DEPRESSION_DEG;
        if pitch_deg < min_pitch_deg {
            fail!(
                Horizon,
                "at {pitch_deg} degrees below the horizon this camera sees the horizon; set --camera-pitch to {:.0} or more (90 looks straight down)",
                min_pitch_deg.ceil()
            );
        }
        let pitch = pitch_deg.to_radians();
        Ok(Footprint {
            breadth_m: 2.0 * height_m * tan_half_across * half_along.cos() / (pitch + half_along).sin(),
            near_edge_m: height_m / (pitch + half_along).tan(),
            far_edge_m: height_m / (pitch - half_along).tan(),
        })
    }

    /// The ground sample distance (GSD) at the image centre, per metre of height.
    pub(crate) fn pixel_cm_per_m(&self, pitch_deg: f64) -> f64 {
        100.0 * self.sensor_width_mm
            / (self.focal_length_mm * f64::from(self.image_width_px) * pitch_deg.to_radians().sin())
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{Rotation3, Vector3};
    use proptest::prelude::*;

    use super::*;
    use crate::error::Reason;
    use crate::testing::{any_camera, seeded};

    const APS_C: Camera = Camera {
        sensor_width_mm: 23.5,
        sensor_height_mm: 15.6,
        focal_length_mm: 20.0,
        image_width_px: 6000,
        min_interval_s: None,
    };

    #[test]
    fn footprints_have_the_known_sizes() {
        for (pitch_deg, breadth_m, advance_m) in [(90.0, 141.0, 46.8), (60.0, 132.89, 149.82)] {
            let footprint = APS_C.footprint(120.0, pitch_deg).unwrap();
            assert!((footprint.breadth_m - breadth_m).abs() < 0.005, "{footprint:?}");
            assert!((footprint.far_edge_m - advance_m).abs() < 0.005, "{footprint:?}");
        }
        assert!((APS_C.pixel_cm_per_m(90.0) * 120.0 - 2.35).abs() < 1e-9);
    }

    #[test]
    fn a_camera_that_sees_the_horizon_is_refused() {
        assert_eq!(APS_C.footprint(120.0, 21.0).unwrap_err().reason(), Reason::Horizon);
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn footprint_matches_projected_corner_rays(camera in any_camera(), pitch_deg in 55.0..=90.0_f64) {
            let tilt = Rotation3::from_axis_angle(&Vector3::x_axis(), -pitch_deg.to_radians());
            let [near, far] = [-0.5, 0.5].map(|up| {
                let ray = tilt * Vector3::new(camera.sensor_width_mm / 2.0, camera.focal_length_mm, up * camera.sensor_height_mm);
                ray * (100.0 / -ray.z)
            });
            let footprint = camera.footprint(100.0, pitch_deg).unwrap();
            prop_assert!((footprint.breadth_m - 2.0 * near.x).abs() < 1e-6);
            prop_assert!((footprint.near_edge_m - near.y).abs() < 1e-6);
            prop_assert!((footprint.far_edge_m - far.y).abs() < 1e-6);
        }
    }
}
