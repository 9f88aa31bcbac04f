//! Other drivers, as Mesa can imitate them.

use std::process::{Command, Output};

const SOFTPIPE: &[(&str, &str)] = &[("GALLIUM_DRIVER", "softpipe")];
const OPENGL_4_1: &[(&str, &str)] = &[("MESA_GL_VERSION_OVERRIDE", "4.1"), ("MESA_GLSL_VERSION_OVERRIDE", "410")];

fn run(driver: &[(&str, &str)], arguments: &str, folder: &tempfile::TempDir) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
    command.env_remove("WGPU_BACKEND").env("LIBGL_ALWAYS_SOFTWARE", "1").envs(driver.iter().copied());
    command.args(arguments.split(' ')).current_dir(folder).output().unwrap()
}

#[test]
fn an_opengl_before_4_2_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    for driver in [SOFTPIPE, OPENGL_4_1] {
        let ran = run(driver, "render --size 32x32 --backend gl -o a.png", &folder);
        let message = String::from_utf8(ran.stderr).unwrap();
        assert_eq!(ran.status.code(), Some(3), "{message}");
        assert!(message.contains("needs OpenGL 4.2"), "{message}");
        assert!(!folder.path().join("a.png").exists());
    }
}

#[test]
fn such_an_adapter_is_passed_over_for_another() {
    let listed = String::from_utf8(run(SOFTPIPE, "adapters", &tempfile::tempdir().unwrap()).stdout).unwrap();
    let chosen = listed.lines().find(|line| line.starts_with('*')).unwrap();
    assert!(listed.contains("softpipe") && chosen.contains("vulkan"), "{listed}");
}

/// Version 3.0 has no storage buffers in any stage.
#[test]
fn opengl_es_draws_what_opengl_does() {
    let folder = tempfile::tempdir().unwrap();
    for model in ["robot.glb", "vase.glb"] {
        std::fs::copy(format!("{}/assets/{model}", env!("CARGO_MANIFEST_DIR")), folder.path().join(model)).unwrap();
    }
    let render = "render robot.glb vase.glb --size 96x72 --quality high --shadows --backend gl";
    assert!(run(&[], &format!("{render} -o opengl.png"), &folder).status.success());
    for version in ["3.0", "3.2"] {
        // wgpu turns to OpenGL ES where it cannot have OpenGL 3.3.
        let driver = [("MESA_GL_VERSION_OVERRIDE", "3.0"), ("MESA_GLES_VERSION_OVERRIDE", version)];
        let listed = String::from_utf8(run(&driver, "adapters --backend gl", &folder).stdout).unwrap();
        assert!(listed.contains(&format!("OpenGL ES {version}")), "{listed}");
        let ran = run(&driver, &format!("{render} -o es.png --reference opengl.png --threshold 0.05"), &folder);
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    }
}
