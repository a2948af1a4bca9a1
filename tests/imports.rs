//! Tests the structure of `src/`: the order of its folders, their size, their purity, and that no imports form a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

const PURE: [&str; 10] =
    ["error", "format", "world", "plan", "mission", "flight", "survey", "report", "geotag", "protocol"];
const IMPURE: [&str; 8] =
    ["tokio", "std::net", "std::fs", "std::env", "std::thread", "tracing", "Instant", "SystemTime"];
/// The crate's root, and what only tests and the fuzzer use.
const UNLAYERED: [&str; 4] = ["lib", "main", "testing", "fuzzing"];
const MAX_FILES_IN_FOLDER: usize = 15;

/// A module's path from the crate's root.
type Name = Vec<String>;

struct Module {
    is_folder: bool,
    /// Without comments and tests.
    code: String,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn source_files() -> Vec<PathBuf> {
    let (mut paths, mut files) = (vec![root().join("src")], Vec::new());
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    assert!(files.len() > 100, "the sources were not found");
    files
}

fn modules() -> BTreeMap<Name, Module> {
    let module = |path: PathBuf| {
        let relative = path.strip_prefix(root().join("src")).unwrap().with_extension("");
        let name: Name =
            relative.iter().filter(|part| *part != "mod").map(|part| part.to_str().unwrap().into()).collect();
        let text = read_to_string(&path).unwrap().replace('\r', "");
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code = Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n");
        let is_product = !name.iter().any(|part| part == "tests") && !UNLAYERED.contains(&name[0].as_str());
        is_product.then_some((name, Module { is_folder: path.ends_with("mod.rs"), code }))
    };
    source_files().into_iter().filter_map(module).collect()
}

/// Every path in the code, such as `super::a::B`. Each branch of a `use` with braces is a path of its own.
fn paths_in(code: &str) -> Vec<Name> {
    let spaced = code.replace("::{", " <group> ").replace("::", " <sep> ");
    let tokens = spaced.split_whitespace().flat_map(|word| match word {
        "<group>" | "<sep>" => vec![word],
        _ => word.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect(),
    });
    let (mut paths, mut groups, mut path, mut continues) = (Vec::new(), Vec::<Name>::new(), Name::new(), false);
    for token in tokens {
        match token {
            "<sep>" => continues = true,
            "<group>" => groups.push(std::mem::take(&mut path)),
            _ => {
                if !std::mem::take(&mut continues) {
                    paths.push(std::mem::replace(&mut path, groups.last().cloned().unwrap_or_default()));
                }
                path.push(token.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_').into());
                groups.truncate(groups.len().saturating_sub(token.ends_with('}').into()));
            }
        }
    }
    paths.into_iter().chain([path]).filter(|path| path.len() > 1 && !path.contains(&String::new())).collect()
}

/// The modules that each one imports. A folder imports all of its own modules.
fn imports() -> BTreeMap<Name, BTreeSet<Name>> {
    let modules = modules();
    let target = |from: &Name, path: &Name| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        let (mut name, rest) = match path[0].as_str() {
            "crate" => (Name::new(), &path[1..]),
            "super" => (from[..from.len() - ups].to_vec(), &path[ups..]),
            _ => return None,
        };
        name.extend_from_slice(rest);
        (1..=name.len()).rev().map(|length| name[..length].to_vec()).find(|name| modules.contains_key(name))
    };
    let imports_of = |(name, module): (&Name, &Module)| {
        let children = modules.keys().filter(|child| child[..child.len() - 1] == name[..]).cloned();
        let named = paths_in(&module.code).into_iter().filter_map(|path| target(name, &path));
        (name.clone(), named.chain(children).filter(|other| other != name).collect())
    };
    modules.iter().map(imports_of).collect()
}

/// The names in the first column of a file's first table, row by row.
fn table_rows(file: &str) -> Vec<Vec<String>> {
    let text = read_to_string(root().join(file)).unwrap();
    let table = text.lines().skip_while(|line| !line.contains("|---")).skip(1);
    let first_cells = table.map_while(|line| line.split('|').nth(1));
    first_cells.map(|cell| cell.split('`').skip(1).step_by(2).map(String::from).collect()).collect()
}

#[test]
fn each_branch_of_a_use_is_found() {
    let paths =
        Vec::from_iter(paths_in("use super::{a::{B, C}, d};\nf(crate::e::g(1))").iter().map(|path| path.join("::")));
    assert_eq!(paths, ["super::a::B", "super::a::C", "super::d", "crate::e::g"]);
}

#[test]
fn no_imports_form_a_cycle() {
    let mut left = imports();
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > 500, "the imports were not found");
    // A module that imports none of the others, or that none imports, is in no cycle.
    let is_outside = |left: &BTreeMap<Name, BTreeSet<Name>>, name: &Name| {
        left[name].iter().all(|other| !left.contains_key(other)) || left.values().all(|imports| !imports.contains(name))
    };
    while let Some(name) = left.keys().find(|name| is_outside(&left, name)).cloned() {
        left.remove(&name);
    }
    assert!(left.is_empty(), "these import each other: {:?}", Vec::from_iter(left.keys().map(|name| name.join("/"))));
}

#[test]
fn a_folder_imports_only_from_the_rows_above_it() {
    let tables = [
        ("", "docs/architecture.md"),
        ("survey", "src/survey/mod.rs"),
        ("upload", "src/upload/mod.rs"),
        ("service", "src/service/mod.rs"),
    ];
    let imports = imports();
    for (parent, file) in tables {
        let (rows, depth) = (table_rows(file), usize::from(!parent.is_empty()));
        let row_of = |name: &Name| {
            let part = name.get(depth).filter(|_| depth == 0 || name[0] == parent)?;
            Some(rows.iter().position(|row| row.contains(part)).unwrap_or_else(|| panic!("{part} is not in {file}")))
        };
        for (from, to) in imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
            if let (Some(own), Some(other)) = (row_of(from), row_of(to)) {
                assert!(other < own || from[depth] == to[depth], "{} imports {}", from.join("/"), to.join("/"));
            }
        }
    }
}

#[test]
fn a_mod_rs_has_only_docs_and_exports() {
    for (name, module) in modules().into_iter().filter(|(_, module)| module.is_folder) {
        let defines = |word: &str| ["fn", "struct", "enum", "impl", "const", "trait", "type"].contains(&word);
        assert!(!module.code.split_whitespace().any(defines), "{}/mod.rs has code", name.join("/"));
    }
}

#[test]
fn no_folder_has_too_many_files() {
    let files = source_files();
    for folder in files.iter().map(|file| file.parent()) {
        let count = files.iter().filter(|file| file.parent() == folder).count();
        assert!(count <= MAX_FILES_IN_FOLDER, "{folder:?} has {count} files");
    }
}

#[test]
fn planning_and_the_protocol_touch_no_socket_clock_or_file() {
    for (name, module) in modules().into_iter().filter(|(name, _)| PURE.contains(&name[0].as_str())) {
        for word in IMPURE {
            assert!(!module.code.contains(word), "{} uses {word}", name.join("/"));
        }
    }
}
