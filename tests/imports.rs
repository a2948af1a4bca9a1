//! Holds `src/` to the order of the table in `docs/architecture.md`, and its pure folders to their purity.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

const PURE: [&str; 9] = ["error", "format", "world", "plan", "mission", "flight", "survey", "report", "protocol"];
const IMPURE: [&str; 8] =
    ["tokio", "std::net", "std::fs", "std::env", "std::thread", "tracing", "Instant", "SystemTime"];
/// The crate's root, and what only tests and the fuzzer use.
const UNLAYERED: [&str; 4] = ["lib", "main", "testing", "fuzzing"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folders that each row of the table names.
fn rows() -> Vec<Vec<String>> {
    let page = read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Folder")).skip(2);
    let first_cells = table.map_while(|line| line.split('|').nth(1));
    first_cells.map(|cell| cell.split('`').skip(1).step_by(2).map(String::from).collect()).collect()
}

struct Source {
    path: PathBuf,
    folder: String,
    /// How many `super`s lead to the crate's root.
    depth: usize,
    /// Without comments and tests.
    code: String,
}

fn sources() -> Vec<Source> {
    let (src, mut sources) = (root().join("src"), Vec::new());
    let mut paths = vec![src.clone()];
    while let Some(path) = paths.pop() {
        let module = path.strip_prefix(&src).unwrap().with_extension("");
        let names = Vec::from_iter(module.iter().map(|name| name.to_str().unwrap()).filter(|name| *name != "mod"));
        if path.is_dir() {
            paths.extend(read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !names.contains(&"tests")
            && !UNLAYERED.contains(&names[0])
        {
            let text = read_to_string(&path).unwrap().replace('\r', "");
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n");
            sources.push(Source { folder: names[0].into(), depth: names.len(), code, path });
        }
    }
    assert!(sources.len() > 100, "the sources were not found");
    sources
}

#[test]
fn a_folder_imports_only_from_the_rows_above_it() {
    let rows = rows();
    let row_of = |folder: &str| rows.iter().position(|row| row.iter().any(|name| name == folder));
    for Source { path, folder, depth, code } in sources() {
        let own = row_of(&folder).unwrap_or_else(|| panic!("{folder} is not in the table"));
        for to_root in ["crate::".into(), "super::".repeat(depth)] {
            for rest in code.split(&to_root).skip(1) {
                let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                // A helper that only tests are built with may use theirs.
                let is_allowed = [&folder, "testing"].contains(&name) || row_of(name).is_some_and(|row| row < own);
                assert!(is_allowed, "{} imports {to_root}{name}", path.display());
            }
        }
    }
}

#[test]
fn planning_and_the_protocol_touch_no_socket_clock_or_file() {
    for Source { path, code, .. } in sources().into_iter().filter(|source| PURE.contains(&source.folder.as_str())) {
        for word in IMPURE {
            assert!(!code.contains(word), "{} uses {word}", path.display());
        }
    }
}
