import re
import sys

from gpu_psmsbr.cli import main


def test_the_demo_avoids_most_failures_on_later_days_without_the_extra(tmp_path, monkeypatch, capsys):
    for module in ("polars", "tzfpy"):
        monkeypatch.setitem(sys.modules, module, None)
    report = tmp_path / "demo.html"
    assert main(["demo", "--backend", "cpu", "-o", str(report)]) == 0
    before, after = map(float, re.findall(r"^With (?:no rebalancing|the plan) +(\S+)", capsys.readouterr().out, re.M))
    assert after < before / 2
    assert "failure" in report.read_text(encoding="utf-8").lower()
