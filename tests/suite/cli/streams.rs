//! `-` for standard input and standard output.

use std::io::{self, Write};
use std::process::Command;

use super::folder::*;

/// The program, with `input` coming through a pipe.
fn piped(folder: &Folder, input: Vec<u8>, arguments: &str) -> Command {
    let (reader, mut writer) = io::pipe().unwrap();
    std::thread::spawn(move || writer.write_all(&input));
    let mut command = folder.command(arguments);
    command.stdin(reader);
    command
}

#[test]
fn a_piped_model_gives_the_same_png_on_standard_output() {
    let folder = Folder::new();
    folder.run("render toy.gltf --size 32x32 -o file.png");
    let output = std::fs::File::create(folder.path("piped.png")).unwrap();
    succeeds(piped(&folder, folder.bytes("toy.gltf"), "render - --size 32x32 -o -").stdout(output));
    assert_eq!(folder.bytes("piped.png"), folder.bytes("file.png"));
    assert!(!folder.path("-").exists());
}

#[test]
fn other_commands_read_standard_input_too() {
    let folder = Folder::new();
    for (command, key) in [("info", "bounds"), ("trace --pixel 32,32 --size 64x64", "world")] {
        let found = succeeds(&mut piped(&folder, folder.bytes("cube.obj"), &format!("{command} - --json")));
        let expected = &folder.run_json(&format!("{command} cube.obj"))[key];
        assert!(expected.is_array() && serde_json::from_str::<serde_json::Value>(&found).unwrap()[key] == *expected);
    }
}

#[test]
fn what_a_stream_cannot_do_is_refused() {
    let folder = Folder::new();
    fails(&mut piped(&folder, b"v 0 0 0\nf 1 2 3".into(), "info -"), 2, &["standard input: line 2"]);
    fails(&mut piped(&folder, Vec::new(), "render - -o a.png"), 2, &["standard input", "empty"]);
    folder.fail("render cube.obj --turntable 2 -o -", 2, &["standard output", "one picture"]);
    folder.fail("render cube.obj -o - --reference a.png", 2, &["--reference"]);
    #[cfg(target_os = "linux")]
    fails(&mut folder.shell("$CLIPSPACE render cube.obj --size 8x8 -o - > /dev/full"), 2, &["standard output"]);
}
