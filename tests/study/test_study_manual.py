"""The manual's studies and the template load, and agree with the JSON schema."""

import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from ssmc.study import TEMPLATE, json_schema, load_study, preset_names
from ssmc.study.rate_tables import TableSource

DOCS = Path(__file__).parents[2] / "docs"
PAGE = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("study.md", "rates.md"))
STUDIES = [
    *re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL),
    TEMPLATE,
    re.sub(r"(?m)^# ", "", TEMPLATE),
    *(f"material: {name}\nfield: 0" for name in preset_names()),
]


@pytest.fixture(scope="module")
def validator():
    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("text", STUDIES, ids=range(len(STUDIES)))
def test_examples(tmp_path, validator, text):
    (table,) = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "rates.csv").write_text(table, encoding="utf-8")
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    study = load_study(tmp_path / "study.yaml")
    assert study.warnings == ()
    validator.validate(yaml.safe_load(text))
    validator.validate(study.resolved())


@pytest.mark.parametrize(
    "keys",
    [
        {"feild": "1 V/m"},
        {"field": 100},
        {"field": []},
        {"field": {"from": "1 V/m", "to": "2 V/m"}},
        {"field": {"from": "1 V/m", "to": "2 V/m", "points": 2, "step": "1 V/m"}},
        {"gamma_policy": "fixed"},
        {"precision": {"speed": "1%"}},
        {"material": {"valleys": {"c": {"mass": 1}}, "mechanisms": {"a": {"kind": "tabulated"}}}},
    ],
)
def test_the_schema_refuses_mistakes(validator, keys):
    assert not validator.is_valid({"material": "si", "field": 0} | keys)


def test_every_key_is_documented(validator):
    keys = [*validator.schema["properties"], *TableSource.model_fields.keys() - {"file"}]
    assert [key for key in keys if f"`{key}`" not in PAGE] == []
