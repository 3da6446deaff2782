"""Every field has its words in the schema."""

import pytest

from simulator.analyses.registry import MODULES, get_kind
from simulator.cases import paths


def declared_at(schema, path):
    *parents, key = paths.split(path)
    section = paths.table_in(paths.annotation_at(schema, parents))
    return section.model_fields.get(key) if section else None


@pytest.mark.parametrize("kind", MODULES)
def test_every_field_has_a_title_and_openapi_has_its_words(kind):
    schema = get_kind(kind).schema
    assert [path for path in paths.all_paths(schema) if not declared_at(schema, path).title] == []
    whole = schema.model_json_schema()
    for key, described in whole["properties"].items():
        # A title that the section itself has is not repeated beside the reference to it.
        section = whole.get("$defs", {}).get(described.get("$ref", "").rpartition("/")[2], {})
        assert (section | described)["title"] == schema.model_fields[key].title
        if about := schema.model_fields[key].description:
            assert (section | described)["description"] == about
