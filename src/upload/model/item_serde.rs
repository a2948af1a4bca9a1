//! Serializes mission items as lines of text, because JSON has no NaN. The fields are the frame, the command, four
//! parameters, x, y, z and autocontinue.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

use crate::mission::MissionItem;

pub fn serialize<S: Serializer>(items: &[MissionItem], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(items.iter().map(|item| {
        let MissionItem { frame, command, params: [p1, p2, p3, p4], x, y, z, autocontinue } = *item;
        format!("{frame} {command} {p1} {p2} {p3} {p4} {x} {y} {z} {}", u8::from(autocontinue))
    }))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<MissionItem>, D::Error> {
    let rows = Vec::<String>::deserialize(deserializer)?;
    let items: Option<Vec<_>> = rows.iter().map(|row| item_of(row)).collect();
    items.filter(|items| items.len() <= u16::MAX.into()).ok_or_else(|| D::Error::custom("not a list of items"))
}

fn item_of(row: &str) -> Option<MissionItem> {
    let [frame, command, p1, p2, p3, p4, x, y, z, autocontinue] = Vec::from_iter(row.split(' ')).try_into().ok()?;
    Some(MissionItem {
        frame: frame.parse().ok()?,
        command: command.parse().ok()?,
        params: [p1.parse().ok()?, p2.parse().ok()?, p3.parse().ok()?, p4.parse().ok()?],
        x: x.parse().ok()?,
        y: y.parse().ok()?,
        z: z.parse().ok()?,
        autocontinue: autocontinue != "0",
    })
}
