//! Tests that a version 1 state directory still loads. The service left it when killed during a job's second upload.

use std::path::Path;

use serde_json::Value;

use super::file;
use super::state_dir::StateDir;
use crate::config::Url;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/state-v1");

/// Positions are converted through a local frame, so numbers may differ in their last digits.
fn holds_all_of(now: &Value, stored: &Value) -> bool {
    match (now, stored) {
        (_, Value::Object(stored)) => {
            stored.iter().all(|(key, value)| now.get(key).is_some_and(|now| holds_all_of(now, value)))
        }
        (Value::Array(now), Value::Array(stored)) => {
            now.len() == stored.len() && now.iter().zip(stored).all(|(now, stored)| holds_all_of(now, stored))
        }
        (Value::Number(now), Value::Number(stored)) => (now.as_f64().unwrap() - stored.as_f64().unwrap()).abs() < 1e-6,
        _ => now == stored,
    }
}

#[test]
fn version_1_state_loads_without_loss() {
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(STORED).unwrap().flatten() {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    let stored = |name: &str| file::parse::<Value>(&file::read(&Path::new(STORED).join(name)).unwrap()).unwrap();

    let state = StateDir::open(Some(folder.path()), &Url::TcpOut("127.0.0.1:1".into())).unwrap();
    assert!(!state.take_damage() && state.has_pending(Some(1)));
    let record = state.contents().records[0].clone();
    assert!(holds_all_of(&serde_json::to_value(&record).unwrap(), &stored(&record.file_name())));
    assert!(holds_all_of(&serde_json::to_value(state.saved()).unwrap(), &stored("service.json")));
    let photos = state.photo_log(|photo_log| photo_log.since(0, u64::MAX));
    assert_eq!((photos.len(), photos[1].place.to_e7(), photos[1].roll_deg), (5, (472_523_006, 90_996_939), -4.7));
}
