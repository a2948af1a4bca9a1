//! Times a complete plan, including search and simulation, and reports the peak memory of the process.

mod common;

use criterion::{Criterion, SamplingMode};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("plan");
    group.sampling_mode(SamplingMode::Flat);
    for (shape, outline, lines_per_strip) in [("pentagon", common::PENTAGON, 1.0), ("notched", common::NOTCHED, 0.7)] {
        for (strips, wind) in [(100.0, "0@0"), (100.0, "6@340"), (1000.0, "0@0"), (1000.0, "6@340")] {
            let job = common::job(outline, (strips * lines_per_strip) as u32, wind)?;
            let strips = job.plan()?.summary().strips.len();
            group.bench_function(format!("{shape}, wind {wind}, {strips} strips"), |bencher| {
                bencher.iter(|| job.plan())
            });
        }
    }
    // The fence is the area's outline, so every turn needs a search for free space. The wind is unknown.
    let (corners, folder) = (common::corners(common::PENTAGON, 52)?, tempfile::tempdir()?);
    let rows = String::from_iter(corners.iter().map(|corner| format!("{},{}\n", corner.lat_deg, corner.lon_deg)));
    let fence = folder.path().join("fence.csv");
    std::fs::write(&fence, format!("lat,lon\n{rows}"))?;
    let job = common::job_from(skylace::LatLon::new(0.008, 0.01)?, corners, None)?.fence_file(fence);
    let strips = job.plan()?.summary().strips.len();
    group.bench_function(format!("fenced pentagon, {strips} strips"), |bencher| bencher.iter(|| job.plan()));
    group.finish();
    // Only Linux reports the peak memory here.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("peak memory: {}", peak.trim()));
    Ok(())
}
