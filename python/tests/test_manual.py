import inspect
import re
import shutil
from pathlib import Path

import clipspace

ROOT = Path(__file__).parents[2]


def test_the_manuals_code_runs(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    for page in ["python.md", "pyrender.md", "../README.md"]:
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
        assert blocks
        exec("\n".join(blocks), {})  # noqa: S102


def test_everything_public_has_a_docstring():
    for name in set(clipspace.__all__) - {"__version__"}:
        item = getattr(clipspace, name)
        members = [key for key in vars(item) if key[0] != "_"] if inspect.isclass(item) else []
        assert item.__doc__ and all(getattr(item, key).__doc__ for key in members), name
