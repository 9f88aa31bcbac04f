"""Runs the commands and code in the README and docs/, each page in a folder of its own that holds assets/."""

import argparse
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from display import virtual_display
from pages import Snippet, broken_links, snippets

ROOT = Path(__file__).resolve().parents[2]
MAX_SECONDS = 300
ENVIRONMENT = {
    # A snapshot test stores its picture on the first run.
    "CLIPSPACE_UPDATE": "1",
    # What Slurm gives a job.
    "SLURM_ARRAY_TASK_ID": "1",
    "SLURM_CPUS_PER_TASK": "2",
    "WAYLAND_DISPLAY": "",
}


def build(rust: list[Snippet], folder: Path) -> None:
    """Puts `clipspace` into a folder, with `snippet`, which runs the Rust snippet that its argument names."""
    # The tests' build has all that is needed, so nothing is compiled again after them.
    cargo = ["cargo", "test", "--locked", "--no-run", "--test=suite", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(cargo, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    files = [(it["target"]["name"], Path(file)) for it in map(json.loads, messages) for file in it.get("filenames", [])]
    (folder / "clipspace").symlink_to(next(file for name, file in files if name == file.stem == "clipspace"))
    libraries = {name: file for name, file in files if name in ("clipspace", "egui") and file.suffix == ".rlib"}

    modules, arms = [], []
    for snippet in rust:
        code = snippet.code.replace("#[test]\n", "")
        if not snippet.entry:
            code = f"fn main() -> Result<(), Box<dyn std::error::Error>> {{ {code} Ok(()) }}"
        call = f"std::process::Termination::report({snippet.entry or 'main'}())"
        (folder / f"{snippet.name}.rs").write_text(f"{code}\npub fn run() -> std::process::ExitCode {{ {call} }}\n")
        modules.append(f"mod {snippet.name};")
        arms.append(f'"{snippet.name}" => {snippet.name}::run(),')
    choice = f"match &*std::env::args().nth(1).unwrap() {{ {' '.join(arms)} _ => unreachable!() }}"
    (folder / "snippet.rs").write_text(f"{' '.join(modules)} fn main() -> std::process::ExitCode {{ {choice} }}")
    externs = [f"--extern={name}={file}" for name, file in libraries.items()]
    flags = ["--edition=2024", "-Dwarnings", "-Aunused_variables", "-Adead_code", "-Cstrip=debuginfo"]
    rustc = ["rustc", *flags, f"-Ldependency={libraries['egui'].parent}", *externs, "snippet.rs"]
    if subprocess.run(rustc, cwd=folder, check=False).returncode:
        sys.exit("A Rust snippet does not compile. Each is named above for its page and line.")


def command(snippet: Snippet) -> list[str]:
    """What runs a snippet or, if it cannot be run here, checks its syntax."""
    match snippet.language, bool(snippet.excuse):
        case "sh", False:
            return ["bash", "-euo", "pipefail", "-c", snippet.code]
        case "sh", True:
            return ["bash", "-n", "-c", snippet.code]
        case "python", False:
            return [sys.executable, "-c", snippet.code]
        case "python", True:
            return [sys.executable, "-c", "import ast, sys; ast.parse(sys.argv[1])", snippet.code]
        case _:
            # `build` has compiled it.
            return ["true"] if snippet.excuse else ["snippet", snippet.name]


def passes(snippet: Snippet, folder: Path, environment: dict[str, str]) -> bool:
    start = time.monotonic()
    with subprocess.Popen(
        command(snippet),
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            errors = process.communicate(timeout=MAX_SECONDS)[1].decode(errors="replace")
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            errors = f"It did not end within {MAX_SECONDS} s."
    outcome = f"not run: {snippet.excuse}" if snippet.excuse else f"{time.monotonic() - start:.1f} s"
    print(f"{snippet}: {f'FAILED{os.linesep}{snippet.code}{errors}' if process.returncode else outcome}", flush=True)
    return process.returncode == 0


def check_page(page: Path, programs: Path, keeps_pictures: bool) -> list[bool]:
    with tempfile.TemporaryDirectory() as scratch, virtual_display(Path(scratch, "window.png")) as display:
        shutil.copytree(ROOT / "assets", Path(scratch, "assets"))
        path = f"{programs}{os.pathsep}{os.environ['PATH']}"
        environment = {**os.environ, **ENVIRONMENT, "DISPLAY": display, "PATH": path}
        # The Python package's own tests run the snippets that import it.
        mine = [it for it in snippets(page) if not re.search("^import clipspace", it.code, re.MULTILINE)]
        results = [passes(snippet, Path(scratch), environment) for snippet in mine]
        faults = []
        for link in re.findall(r"\]\((images/guide/.+?)\)", page.read_text()):
            made = Path(scratch, Path(link).name)
            if not made.exists():
                faults.append(f"no snippet makes {link}")
            elif keeps_pictures:
                shutil.copyfile(made, page.parent / link)
    for fault in faults + [f"the link to {link} leads nowhere" for link in broken_links(page)]:
        print(f"{page.name}: FAILED: {fault}", flush=True)
        results.append(False)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=[ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
    parser.add_argument("--pictures", action="store_true", help="replace the guide's pictures with those made now")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as programs, ThreadPoolExecutor(2) as workers:
        build([it for page in arguments.pages for it in snippets(page) if it.language == "rust"], Path(programs))
        by_page = workers.map(lambda page: check_page(page, Path(programs), arguments.pictures), arguments.pages)
        results = [result for page in by_page for result in page]
    print(f"manual: {results.count(True)} passed, {results.count(False)} failed")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
