//! A display of its own for each test, and a program on it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use clipspace::glam::DVec2;
use tempfile::TempDir;

use super::shot::{Area, Shot};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_clipspace");
pub const SCREEN: Area = [0, 0, 1280, 720];
/// Flags for the tests that are not about light, which need not wait for refinement.
pub const QUICK: [&str; 3] = ["--quality", "standard", "--no-ground"];
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// A process that ends with its test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Xvfb removes its socket only if it is asked to end.
        if let Ok(None) = self.0.try_wait() {
            _ = Command::new("sh").arg("-c").arg(format!("kill {}", self.0.id())).status();
            _ = self.0.wait();
        }
    }
}

pub struct Desktop {
    program: Option<Running>,
    _server: Running,
    display: String,
    folder: TempDir,
}

impl Desktop {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let mut server = Command::new("Xvfb");
        server
            .args("-displayfd 1 -screen 0 1280x720x24 -nolisten tcp -noreset -nocursor -fbdir".split(' '))
            .arg(folder.path());
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.expect("these tests need Xvfb and xdotool, which scripts/test installs"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        let desktop = Self { program: None, _server: server, display: format!(":{}", number.trim()), folder };
        desktop.set_file_dialog("exit 1");
        desktop
    }

    /// Makes a shell script stand in for zenity, the file dialog of desktops that have no portal.
    pub fn set_file_dialog(&self, script: &str) {
        fs::create_dir_all(self.path("bin")).unwrap();
        fs::write(self.path("bin/zenity"), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(self.path("bin/zenity"), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// A place in the folder that programs run in.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1").current_dir(self.folder.path());
        // Without a desktop's bus, and with the stand-in for zenity that comes first, there is no system file dialog.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path = [self.path("bin")].into_iter().chain(std::env::split_paths(&path));
        command.env("PATH", std::env::join_paths(path).unwrap());
        command.env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", self.path("no-bus").display()));
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET").stdin(Stdio::null());
        command
    }

    /// Opens clipspace with these flags, and waits until its window has a title that starts so. Unless they name
    /// a quality, it is [`QUICK`].
    pub fn open(&mut self, flags: &str, title: &str) {
        let quick = QUICK.iter().filter(|_| !flags.contains("--quality"));
        self.start(self.command(PROGRAM).args(flags.split_whitespace()).args(quick), title);
    }

    pub fn start(&mut self, command: &mut Command, title: &str) {
        let [out, err] = ["stdout", "stderr"].map(|name| File::create(self.path(name)).unwrap());
        self.program = Some(Running(command.stdout(out).stderr(err).spawn().unwrap()));
        let window = self.window(title);
        self.send(&format!("windowfocus --sync {window} mousemove 1279 719"));
    }

    /// The id of the window whose title starts so, once there is one.
    pub fn window(&self, title: &str) -> String {
        self.wait(&format!("a window named {title}"), || {
            let found =
                self.command("xdotool").args(["search", "--onlyvisible", "--name", &format!("^{title}")]).output();
            String::from_utf8(found.expect("xdotool").stdout).unwrap().lines().next().map(str::to_owned)
        })
    }

    /// Runs xdotool commands.
    pub fn send(&self, commands: &str) {
        assert!(
            self.command("xdotool").args(commands.split_whitespace()).status().expect("xdotool").success(),
            "{commands}"
        );
    }

    pub fn keys(&self, keys: &str) {
        self.send(&format!("key {keys}"));
    }

    pub fn click(&self, at: impl Into<DVec2>) {
        let at = at.into().round();
        self.send(&format!("mousemove {} {} click 1", at.x, at.y));
    }

    pub fn drag(&self, button: u8, from: impl Into<DVec2>, by: impl Into<DVec2>) {
        let from = from.into().round();
        let to = from + by.into();
        self.send(&format!(
            "mousemove {} {} mousedown {button} mousemove {} {} mouseup {button}",
            from.x, from.y, to.x, to.y
        ));
    }

    pub fn output(&self, stream: &str) -> String {
        fs::read_to_string(self.path(stream)).unwrap_or_default()
    }

    /// Presses C, and returns the line that it prints.
    pub fn copied_command(&self) -> String {
        let before = self.output("stdout").len();
        self.keys("c");
        self.wait("a command", || self.output("stdout")[before..].strip_suffix('\n').map(str::to_owned))
    }

    fn shot(&self, area: Area) -> Shot {
        Shot::from_dump(&fs::read(self.path("Xvfb_screen0")).unwrap()).crop(area)
    }

    /// Waits for `probe` to give something. A failure leaves a screenshot behind.
    pub fn wait<T>(&self, what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(found) = probe() {
                return found;
            }
            std::thread::sleep(Duration::from_millis(80));
            if self.output("stderr").contains("panicked") {
                break;
            }
        }
        let name = std::thread::current().name().unwrap_or("viewer").replace("::", "-");
        let picture = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name + ".png");
        self.shot(SCREEN).to_image().save(&picture).unwrap();
        panic!("waited in vain for {what}; see {}\n{}", picture.display(), self.output("stderr"));
    }

    /// Waits until part of the screen shows something, even for a moment.
    pub fn glimpse(&self, what: &str, area: Area, holds: impl Fn(&Shot) -> bool) -> Shot {
        self.wait(what, || Some(self.shot(area)).filter(&holds))
    }

    /// Waits until the program has come to rest with part of the screen showing something.
    pub fn see(&self, what: &str, area: Area, holds: impl Fn(&Shot) -> bool) -> Shot {
        self.wait(what, || self.sleeps_for(Duration::from_millis(250)).then(|| self.shot(area)).filter(&holds))
    }

    /// Whether neither the program's main thread nor the display wakes in all this time, and nothing of theirs waits
    /// for a core. That holds however busy the machine is.
    pub fn sleeps_for(&self, time: Duration) -> bool {
        let [program, server] = [self.program.as_ref().unwrap(), &self._server].map(|running| running.0.id());
        let wakings = || {
            let tasks = [program, server]
                .map(|id| fs::read_dir(format!("/proc/{id}/task")))
                .into_iter()
                .flatten()
                .flatten()
                .flatten();
            let mut states = tasks.filter_map(|task| fs::read_to_string(task.path().join("status")).ok());
            let status = fs::read_to_string(format!("/proc/{program}/status")).ok()?;
            let switches: String = status.lines().filter(|line| line.contains("ctxt_switches")).collect();
            states.all(|status| status.contains("State:\tS")).then_some(switches)
        };
        let Some(before) = wakings() else { return false };
        std::thread::sleep(time);
        wakings() == Some(before)
    }

    /// The program's time on all cores, in hundredths of a second.
    pub fn cpu_ticks(&self) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.program.as_ref().unwrap().0.id())).unwrap();
        stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    pub fn resident_megabytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.program.as_ref().unwrap().0.id())).unwrap();
        status.split_once("VmRSS:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap() / 1000
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        let mut program = self.program.take().unwrap();
        self.wait("the program to end", || program.0.try_wait().unwrap())
    }

    /// Presses Ctrl+Q, and returns what was written to standard error.
    pub fn quit(&mut self) -> String {
        self.keys("ctrl+q");
        assert!(self.exit_status().success(), "{}", self.output("stderr"));
        self.output("stderr")
    }
}
