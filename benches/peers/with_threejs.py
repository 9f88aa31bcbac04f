"""Draws a scene with three.js in headless Chromium. The package is expected in this environment's node_modules."""

import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
from common import BACKGROUND, Job

DEADLINE_SECONDS = 600
FLAGS = [
    "--headless",
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-watchdog",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def serve(job: Job, posts: "queue.Queue[tuple[str, bytes]]") -> HTTPServer:
    poses = [pose.ravel().tolist() for pose in job.views.poses]
    described = vars(job.views) | {"poses": poses, "setting": job.setting, "background": BACKGROUND}
    files = {"/": os.path.join(os.path.dirname(__file__), "threejs.html"), "/model.glb": str(job.model)}

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path: str) -> str:
            self.directory = os.path.join(sys.prefix, "node_modules")
            return files.get(path) or super().translate_path(path)

        def do_GET(self) -> None:
            if self.path == "/job":
                self.answer(json.dumps(described).encode())
            else:
                super().do_GET()

        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if self.path == "/first":
                job.save_first(np.frombuffer(body, np.uint8).reshape(job.views.height, job.views.width, 4)[::-1])
            else:
                posts.put((self.path, body))
            self.answer(b"")

        def answer(self, body: bytes) -> None:
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server


def main() -> None:
    job = Job.from_arguments()
    posts: queue.Queue[tuple[str, bytes]] = queue.Queue()
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Chromium is not installed")
    # As root, Chromium starts only without its sandbox.
    flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
    address = f"http://127.0.0.1:{serve(job, posts).server_port}/"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [chromium, *flags, f"--user-data-dir={profile}", address]
        browser = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
        )
        try:
            path, body = posts.get(timeout=DEADLINE_SECONDS)
        finally:
            os.killpg(browser.pid, signal.SIGKILL)
            browser.wait()
    if path == "/error":
        sys.exit(body.decode())
    job.report(float(body))


if __name__ == "__main__":
    main()
