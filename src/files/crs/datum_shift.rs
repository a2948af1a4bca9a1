//! Looks up the shift from a datum to WGS-84. An old datum has different shifts in different regions.

const TABLE: &str = include_str!("datum_shifts.tsv");
/// A shift is still used this far outside its region. The bounds are tight, and a field may lie on the coast or a border.
const NEAR_REGION_DEG: f64 = 0.5;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct DatumShift {
    pub accuracy_m: f64,
    /// West, south, east and north.
    region_deg: [f64; 4],
    /// The numbers of PROJ's `towgs84`. `None` if the datum is taken as equal to WGS-84.
    pub helmert: Option<&'static str>,
}

impl DatumShift {
    /// The shifts of a datum, by any of its names from EPSG or Esri. The most accurate is first.
    pub fn all_of(datum: &str) -> Vec<Self> {
        let lower = datum.to_ascii_lowercase();
        let key = lower.trim_start_matches("d_").replace(|c: char| !c.is_ascii_alphanumeric() && c != '+', "");
        let key = key.trim_end_matches("ensemble");
        let mut rows = TABLE.lines().filter_map(|line| line.split_once('\t'));
        let row = rows.find(|(names, _)| !key.is_empty() && names.split(' ').any(|name| name == key));
        row.into_iter().flat_map(|(_, shifts)| shifts.split('\t')).filter_map(Self::parse).collect()
    }

    fn parse(text: &'static str) -> Option<Self> {
        let mut fields = text.splitn(6, ',');
        let mut number = || fields.next()?.parse().ok();
        let (accuracy_m, region_deg) = (number()?, [number()?, number()?, number()?, number()?]);
        Some(Self { accuracy_m, region_deg, helmert: fields.next() })
    }

    pub fn covers(&self, lon_deg: f64, lat_deg: f64, beyond_deg: f64) -> bool {
        let [west, south, east, north] = self.region_deg;
        // A region may cross the antimeridian.
        let width_deg = if east < west { east - west + 360.0 } else { east - west };
        (lon_deg - west + beyond_deg).rem_euclid(360.0) <= width_deg + 2.0 * beyond_deg
            && (south - beyond_deg..=north + beyond_deg).contains(&lat_deg)
    }

    pub fn best_at(shifts: &[Self], lon_deg: f64, lat_deg: f64) -> Option<&Self> {
        let within = |beyond_deg| shifts.iter().find(|shift| shift.covers(lon_deg, lat_deg, beyond_deg));
        within(0.0).or_else(|| within(NEAR_REGION_DEG))
    }
}
