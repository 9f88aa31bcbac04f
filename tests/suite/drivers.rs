//! Drivers on which wgpu would draw wrongly, as Mesa can imitate them.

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
