//! `-` for standard input and standard output.

use super::folder::*;

#[test]
fn a_piped_model_gives_the_same_png_on_standard_output() {
    let folder = Folder::new();
    folder.run("render toy.gltf --size 32x32 -o file.png");
    succeeds(&mut folder.shell("cat toy.gltf | $CLIPSPACE render - --size 32x32 -o - > piped.png"));
    assert_eq!(folder.bytes("piped.png"), folder.bytes("file.png"));
    assert!(!folder.path("-").exists());
}

#[test]
fn other_commands_read_standard_input_too() {
    let folder = Folder::new();
    for (command, key) in [("info", "bounds"), ("trace --pixel 32,32 --size 64x64", "world")] {
        let piped = succeeds(&mut folder.shell(&format!("cat cube.obj | $CLIPSPACE {command} - --json")));
        let expected = &folder.run_json(&format!("{command} cube.obj"))[key];
        assert!(expected.is_array() && serde_json::from_str::<serde_json::Value>(&piped).unwrap()[key] == *expected);
    }
}

#[test]
fn what_a_stream_cannot_do_is_refused() {
    let folder = Folder::new();
    fails(&mut folder.shell("printf 'v 0 0 0\\nf 1 2 3' | $CLIPSPACE info -"), 2, &["standard input: line 2"]);
    fails(&mut folder.shell("$CLIPSPACE render - -o a.png < /dev/null"), 2, &["standard input", "empty"]);
    folder.fail("render cube.obj --turntable 2 -o -", 2, &["standard output", "one picture"]);
    folder.fail("render cube.obj -o - --reference a.png", 2, &["--reference"]);
    fails(&mut folder.shell("$CLIPSPACE render cube.obj --size 8x8 -o - > /dev/full"), 2, &["standard output"]);
}
