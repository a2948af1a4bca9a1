//! Prints the planner's cost matrix for strip ordering, one JSON line per job, as input for `order_rival.py`.

mod common;

fn main() -> skylace::Result<()> {
    for lines in [8, 12, 20, 50, 100, 300] {
        for (shape, outline, wind) in [
            ("pentagon", common::PENTAGON, "0@0"),
            ("pentagon", common::PENTAGON, "6@340"),
            ("notched", common::NOTCHED, "0@0"),
        ] {
            let costs_s = skylace::__private::order_costs(&common::job(outline, lines, wind)?)?;
            println!("{}", serde_json::json!({"name": format!("{shape}, wind {wind}"), "costs_s": costs_s}));
        }
    }
    Ok(())
}
