import dataclasses
import re
from pathlib import Path

import kaprs

ROOT = Path(__file__).parents[1]


def test_every_public_name_and_field_is_in_the_reference():
    text = re.sub(r"```.*?```", "", (ROOT / "docs/api.md").read_text("utf-8"), flags=re.DOTALL)
    listed = set(re.findall(r"`(\w+)", text))
    modules = (kaprs, kaprs.analytic, kaprs.kernels, kaprs.simulate)
    names = {name for module in modules for name in module.__all__}
    results = filter(dataclasses.is_dataclass, (getattr(kaprs, name) for name in kaprs.__all__))
    names |= {field.name for result in results for field in dataclasses.fields(result)}
    assert not {name for name in names - listed if not name.startswith("_")}


def test_the_citation_is_of_this_version():
    assert f"\nversion: {kaprs.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
