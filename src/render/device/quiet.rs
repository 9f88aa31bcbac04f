//! Keeping Mesa from printing an error where there is none.

/// Mesa's Vulkan layer looks for a Wayland compositor whenever adapters are listed. On a machine without a desktop
/// session, libwayland then prints "error: XDG_RUNTIME_DIR is invalid or not set" to standard error.
///
/// This turns libwayland's log off, and only where Wayland cannot be reached at all. Setting a variable would do as
/// well, but that is not safe in a program that has threads.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "libwayland's log is reached only through its C interface")]
pub(in crate::render) fn silence_wayland_probe() {
    use std::ffi::{c_char, c_void};

    type LogHandler = extern "C" fn(format: *const c_char, arguments: *mut c_void);
    extern "C" fn ignore(_: *const c_char, _: *mut c_void) {}

    let is_path = |name| std::env::var_os(name).is_some_and(|value| std::path::Path::new(&value).is_absolute());
    if is_path("XDG_RUNTIME_DIR") || is_path("WAYLAND_DISPLAY") || std::env::var_os("WAYLAND_SOCKET").is_some() {
        return;
    }
    // SAFETY: the library has no initialisers with preconditions, and the function has had this signature since
    // Wayland 1.0. The handler reads neither argument. The library is never unloaded, so the setting stays.
    unsafe {
        let Ok(library) = libloading::Library::new("libwayland-client.so.0") else { return };
        if let Ok(set_handler) = library.get::<extern "C" fn(LogHandler)>(b"wl_log_set_handler_client\0") {
            set_handler(ignore);
        }
        std::mem::forget(library);
    }
}

#[cfg(not(any(target_os = "linux", target_arch = "wasm32")))]
pub(in crate::render) fn silence_wayland_probe() {}
