"""A virtual display on which each window is photographed and then closed, as its reader would close it."""

import contextlib
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image
from Xlib import X, error
from Xlib.display import Display
from Xlib.protocol.event import ClientMessage


def close_if_drawn(display: Any, window: Any, photograph: Path) -> None:
    shape = window.get_geometry()
    pixels = window.get_image(0, 0, shape.width, shape.height, X.ZPixmap, 0xFFFFFFFF).data
    picture = Image.frombytes("RGB", (shape.width, shape.height), pixels, "raw", "BGRX")
    is_blank = picture.getcolors(16) is not None
    if not is_blank:
        picture.save(photograph)
        request = (32, [display.intern_atom("WM_DELETE_WINDOW"), X.CurrentTime, 0, 0, 0])
        window.send_event(ClientMessage(window=window, client_type=display.intern_atom("WM_PROTOCOLS"), data=request))
        display.flush()


def close_windows(name: str, photograph: Path, stop: threading.Event) -> None:
    display = Display(name)
    while not stop.wait(0.5):
        for window in display.screen().root.query_tree().children:
            # A window may be unmapped, or gone by now.
            with contextlib.suppress(error.XError):
                close_if_drawn(display, window, photograph)
    display.close()


@contextlib.contextmanager
def virtual_display(photograph: Path) -> Iterator[str]:
    """Gives the value for DISPLAY. `photograph` is a picture of the last window that was closed."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        name, stop = f":{int(server.stdout.readline())}", threading.Event()
        closer = threading.Thread(target=close_windows, args=(name, photograph, stop))
        closer.start()
        try:
            yield name
        finally:
            stop.set()
            closer.join()
            server.terminate()
