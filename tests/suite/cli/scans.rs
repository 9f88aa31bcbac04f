//! Point clouds, and meshes with holes.

use super::folder::Folder;

#[test]
fn point_flags_reach_the_picture_and_the_pick() {
    let folder = Folder::new();
    folder.write("dot.xyz", "0 0 0\n");
    let view = "dot.xyz --eye 0,0,5 --at 0,0,0 --ortho -1,1,-1,1 --size 41x41";
    for (flags, pixels, reaches) in [
        ("", 9, false),
        ("--point-size 7", 49, true),
        ("--point-size 7 --point-shape round", 37, false),
        ("--point-size 1 --point-scale 7", 49, true),
        ("--point-size 0.35units", 49, true),
    ] {
        folder.run(&format!("render {view} {flags} -o dot.png --ids ids.npy"));
        assert_eq!(folder.array::<u32>("ids.npy", "<u4").iter().filter(|&&id| id != 0).count(), pixels, "{flags}");
        assert_eq!(folder.run_json(&format!("trace {view} {flags} --pixel 23,23"))["hit"], reaches, "{flags}");
    }
    folder.fail("render dot.xyz --point-size -2 -o dot.png", 2, &["--point-size", "greater than 0"]);
}

#[test]
fn caps_warn_of_an_open_outline_and_of_no_other() {
    let folder = Folder::new();
    // A pyramid that lacks its base and, in the second file, one of its sides.
    let corners = "v 0 1 0\nv -1 -1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 -1 -1\nf 1 2 3\nf 1 3 4\nf 1 4 5\n";
    folder.write("whole.obj", format!("{corners}f 1 5 2\n"));
    folder.write("torn.obj", corners);
    folder.run("render whole.obj --clip-plane 0,-1,0,0 --caps --size 16x16 -o cut.png");
    folder.fail(
        "render torn.obj --clip-plane 0,-1,0,0 --caps --size 16x16 -o cut.png",
        0,
        &["warning: torn.obj", "open", "0.5,0,-0.5"],
    );
}
