//! Tests uploads over lossy radio links, with seeded random losses.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::sleep;

use super::bench::*;
use crate::hub::Session;
use crate::link::lossy_link::Quality;
use crate::mission::first_seq;
use crate::protocol::mav::{MavCmd, MavMessage};
use crate::protocol::text::text_of;
use crate::protocol::{Message, Transfer};
use crate::sim::ADDRESS;
use crate::upload::VehicleDownload;
use crate::world::Autopilot;

fn telemetry_radio(loss: f64) -> Quality {
    Quality { loss, delay: Duration::from_millis(50), baud: Some(57_600), ..Quality::default() }
}

/// Covers ArduPilot/MissionPlanner issue 823. Half of the links also duplicate, reorder and lose frames in bursts.
async fn assert_verified_at_30_percent_loss(autopilot: Autopilot) {
    let new = long_mission(600, 100.0);
    for seed in 0..500 {
        let mut bench = Bench::with(autopilot, Wiring::OnBoard, seed, None).await;
        let worse = Quality { duplication: 0.05, reordering: 0.05, burst: 2.0, ..telemetry_radio(0.3) };
        bench.radio.set(if seed % 2 == 0 { telemetry_radio(0.3) } else { worse });
        assert_eq!(bench.commit(&new).await, Ok(()), "seed {seed}");
        assert!(bench.holds(&new) && bench.current_seq().await <= first_seq(autopilot), "seed {seed}");
    }
}

#[tokio::test(start_paused = true)]
async fn five_hundred_uploads_of_600_items_to_arduplane_at_30_percent_loss_all_end_verified() {
    assert_verified_at_30_percent_loss(Autopilot::ArduPilot).await;
}

#[tokio::test(start_paused = true)]
async fn five_hundred_uploads_of_600_items_to_px4_at_30_percent_loss_all_end_verified() {
    assert_verified_at_30_percent_loss(Autopilot::Px4).await;
}

#[tokio::test(start_paused = true)]
async fn with_outages_and_reboots_a_damaged_mission_is_reported_until_repaired() {
    let mut endings = std::collections::BTreeSet::new();
    for (autopilot, seed) in BOTH.into_iter().flat_map(|autopilot| (0..120).map(move |seed| (autopilot, seed))) {
        let (mut bench, mut random) =
            (Bench::with(autopilot, Wiring::Relay, seed, None).await, fastrand::Rng::with_seed(seed));
        let survey = stock_survey(100.0);
        bench.upload(&survey).await.unwrap();
        bench.serve(false).await;
        sleep(seconds(2)).await;
        // The outage starts at a random one of the messages that the request needs.
        let (radio, vehicle, trouble_at) = (bench.radio.clone(), Arc::clone(&bench.vehicle), random.u32(0..480));
        let (outage, reboots, mut count) = (seconds([0, 2, 9, 15, 60][random.usize(0..5)]), random.bool(), 0);
        bench.radio.set(telemetry_radio(0.05));
        bench.tamper(move |message| {
            count += 1;
            if count == trouble_at {
                let (now, vehicle) = (radio.now(), Arc::clone(&vehicle));
                let again = now + outage + seconds(12);
                radio.set(Quality {
                    outages: vec![now..now + outage, again..again + outage / 4],
                    ..telemetry_radio(0.05)
                });
                tokio::spawn(async move { reboots.then(|| vehicle.lock().unwrap().reboot()) });
            }
            vec![message]
        });
        bench.command(SKYLACE, MavCmd::MAV_CMD_USER_1, 1.0);

        let (case, mut verdicts, mut silent_s) = (format!("{autopilot}, seed {seed}"), Vec::new(), 0);
        let mut missions = Vec::new();
        for _ in 0..200 {
            let texts = bench.texts_after(1).await;
            silent_s = if texts.iter().any(|text| text == crate::hub::DO_NOT_FLY) { 0 } else { silent_s + 1 };
            missions.push((bench.mission(), silent_s));
            verdicts.extend(texts.into_iter().filter(|text| is_verdict(text)).map(|text| (text, bench.mission())));
        }
        bench.kill().await;
        bench.tamper(|message| vec![message]);
        bench.radio.set(Quality::default());
        bench.upload(&survey).await.unwrap();
        let (old, uploader) = (bench.mission(), bench.uploader.clone());
        let task = crate::upload::Task::Survey(crate::survey::PlanSource::Mission);
        uploader.perform(&mut bench.session, &task, std::future::pending::<()>()).await.unwrap();
        let new = bench.mission();

        let is = |one: &[_], other: &[_]| crate::upload::is_same(autopilot, one, other);
        let mut damaged_s = 0;
        for (mission, silent_s) in &missions {
            damaged_s = if is(mission, &old) || is(mission, &new) { 0 } else { damaged_s + 1 };
            assert!(damaged_s.min(*silent_s) <= 14, "{case}: damaged and silent for {silent_s} s");
        }
        for (verdict, mission) in &verdicts {
            let is_true = match verdict {
                _ if verdict.contains("DO NOT FLY") => true,
                _ if verdict.starts_with("Survey ready") => is(mission, &new),
                _ => is(mission, &old),
            };
            assert!(is_true, "{case}: {verdict}");
        }
        let sent = Vec::from_iter(
            verdicts.iter().map(|(verdict, _)| if verdict.contains("DO NOT FLY") { "damaged" } else { &verdict[..12] }),
        );
        assert!(matches!(sent[..], [last] | ["damaged", last] if last != "damaged"), "{case}: {sent:?}");
        assert!(damaged_s == 0 && silent_s > 30, "{case}: the warning has not ended");
        endings.insert(sent.join(", "));
    }
    let expected = ["Survey faile", "Survey ready", "damaged, Mission rest", "damaged, Survey ready"];
    assert!(endings.iter().eq(expected), "{endings:?}");
}

#[tokio::test(start_paused = true)]
async fn do_not_fly_warning_repeats_without_hiding_the_link_loss() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    let radio = bench.radio.clone();
    bench.tamper(move |mut message| {
        uploaded(&mut message).filter(|(seq, _)| *seq == 9).into_iter().for_each(|_| radio.set(telemetry_radio(1.0)));
        vec![message]
    });
    assert!(
        bench.commit(&long_mission(40, 100.0)).await.is_err_and(|error| error.to_string().starts_with("do not fly"))
    );
    bench.received();
    sleep(seconds(600)).await;
    let received = bench.received();
    assert!(
        received.len() >= 50 && received.iter().all(|(_, message)| text_of(message) == Some(crate::hub::DO_NOT_FLY))
    );
    assert!(received.windows(2).all(|pair| pair[1].0 - pair[0].0 > seconds(9)));
}

/// Covers mavlink/qgroundcontrol issue 12516.
#[tokio::test(start_paused = true)]
async fn long_upload_on_a_slow_link_reports_progress_without_flooding() {
    for autopilot in BOTH {
        let (mut bench, shown) = (Bench::new(autopilot).await, Arc::new(Mutex::new(Vec::new())));
        let noted = Arc::clone(&shown);
        bench.session = Session::new(bench.session.hub.clone(), ADDRESS)
            .with_progress(move |doing, done, _| noted.lock().unwrap().extend((doing == "uploading").then_some(done)));
        bench.radio.set(Quality {
            loss: 0.1,
            burst: 4.0,
            delay: Duration::from_millis(400),
            baud: Some(9600),
            ..Quality::default()
        });
        let new = long_mission(600, 100.0);
        assert!(bench.commit(&new).await.is_ok() && bench.holds(&new));
        assert!([100, 300, 500].iter().all(|mark| shown.lock().unwrap().iter().any(|done| done.abs_diff(*mark) < 20)));
        assert!(bench.radio.longest_wait() < Duration::from_millis(1200), "{:?}", bench.radio.longest_wait());
    }
}

/// The test runs in virtual time, so it counts round trips and does not depend on the computer's speed.
#[tokio::test(start_paused = true)]
async fn upload_stays_within_its_round_trip_budget() {
    for (autopilot, max_round_trips) in [(Autopilot::ArduPilot, 100), (Autopilot::Px4, 400)] {
        let mut bench = Bench::new(autopilot).await;
        bench.radio.set(telemetry_radio(0.0));
        let started = bench.radio.now();
        bench.commit(&long_mission(300, 100.0)).await.unwrap();
        let round_trips = (bench.radio.now() - started).as_millis() / 100;
        assert!(round_trips < max_round_trips, "{autopilot}: {round_trips}");
        assert!(bench.radio.longest_wait() < Duration::from_millis(100), "{:?}", bench.radio.longest_wait());
    }
}

#[tokio::test(start_paused = true)]
async fn timeout_adapts_when_the_link_slows_down() {
    let (mut bench, sent) = (Bench::new(Autopilot::Px4).await, Arc::new(Mutex::new(0)));
    bench.upload(&long_mission(200, 100.0)).await.unwrap();
    let (counted, radio) = (Arc::clone(&sent), bench.radio.clone());
    bench.tamper(move |message| {
        if let Message::Transfer { to: ADDRESS, transfer: Transfer::Request { seq, .. }, .. } = message {
            radio.set(Quality { delay: Duration::from_millis(if seq < 20 { 5 } else { 600 }), ..Quality::default() });
            *counted.lock().unwrap() += u32::from(seq >= 100);
        }
        vec![message]
    });
    assert_eq!(bench.session.read("reading", MISSION).await.unwrap().len(), 200);
    assert_eq!(*sent.lock().unwrap(), 100);
}

#[tokio::test(start_paused = true)]
async fn outage_is_not_mistaken_for_a_missing_parameter() {
    let mut bench = Bench::new(Autopilot::ArduPilot).await;
    let download = VehicleDownload::read(&mut bench.session, &bench.uploader.inputs).await.unwrap();
    let all = download.vehicle(&mut bench.session, &bench.uploader.inputs).await.unwrap().parameters;
    for lost in [0..150, 3..200, 12..200] {
        let mut count = 0;
        bench.tamper(move |message| {
            let is_read = matches!(message.other(), Some(MavMessage::PARAM_REQUEST_READ(_)));
            count += i32::from(is_read);
            Vec::from_iter((!is_read || !lost.contains(&(count - 1))).then_some(message))
        });
        let read = download.vehicle(&mut bench.session, &bench.uploader.inputs).await;
        assert!(read.ok().is_none_or(|vehicle| vehicle.parameters == all));
    }
}
