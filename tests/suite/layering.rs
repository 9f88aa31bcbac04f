//! The modules use one another one way only.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path)
}

/// A file without its comments and its unit tests.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().unwrap() == "tests" => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().filter(|&kind| kind == "rs" && path.exists()).map(|_| path.into())),
    }
}

/// The first name of a path, or of each path in a group in braces.
fn first_names(path: &str) -> Vec<&str> {
    fn name(text: &str) -> &str {
        text.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
    }
    let (mut names, mut depth) = (vec![name(path)], 0);
    for (at, letter) in path.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match (letter, depth) {
            (_, 0) => break,
            ('{' | ',', 1) => names.push(name(&path[at + 1..])),
            _ => {}
        }
    }
    names
}

/// The names at the crate's root that a module's code refers to, each with a file that does.
fn roots_used_by(module: &str) -> BTreeSet<(String, PathBuf)> {
    let mut used = BTreeSet::new();
    for file in [module.to_owned(), format!("{module}.rs")].iter().flat_map(|name| files_under(&source(name))) {
        let depth = file.strip_prefix(source("")).unwrap().iter().filter(|&part| part != "mod.rs").count();
        let text = code(&file);
        for root in ["crate::".to_owned(), "super::".repeat(depth)] {
            let paths = text.match_indices(&root).map(|(at, _)| &text[at + root.len()..]);
            used.extend(paths.flat_map(first_names).map(|name| (name.to_owned(), file.clone())));
        }
    }
    assert!(!used.is_empty() || ["parallel", "viewing", "demo"].contains(&module), "{module} was not read");
    used
}

#[test]
fn no_module_of_the_library_uses_one_that_comes_after_it() {
    let root = code(&source("lib.rs"));
    let declared =
        |line: &'_ str| Some(line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')?.to_owned());
    let modules: Vec<String> = root.lines().filter_map(declared).collect();
    assert!(modules.len() > 8, "{modules:?}");
    for (place, later) in modules.iter().enumerate() {
        let exports = format!("pub use {later}::");
        let mut names: Vec<&str> = root.split(&exports).skip(1).flat_map(first_names).collect();
        names.push(later);
        for (name, file) in modules[..place].iter().flat_map(|module| roots_used_by(module)) {
            assert!(name.is_empty() || !names.contains(&name.as_str()), "{} uses {name}, of {later}", file.display());
        }
    }
}

#[test]
fn nothing_in_the_program_imports_the_command_line_or_the_window_but_main() {
    for module in ["demo", "program", "cli", "viewer"] {
        for (name, file) in roots_used_by(module) {
            assert!(name == module || !["cli", "viewer"].contains(&name.as_str()), "{} uses {name}", file.display());
        }
    }
}
