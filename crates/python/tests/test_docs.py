"""The manual's Python runs."""

import re

from support import ROOT


def test_the_blocks_of_the_manual_run_in_order():
    manual = ROOT / "docs/python.md"
    text = manual.read_text(encoding="utf-8")
    blocks = list(re.finditer(r"(?ms)^```python\n(.*?)^```", text))
    assert blocks
    names = {"__name__": "__main__"}
    for block in blocks:
        padding = "\n" * text.count("\n", 0, block.start(1))
        exec(compile(padding + block[1], manual, "exec"), names)
    for name, test in names.items():
        if name.startswith("test_"):
            test()
