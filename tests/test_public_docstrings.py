"""Every public name has a NumPy-style docstring that is complete, and whose example runs."""

import dataclasses
import doctest
import inspect
import re
import shutil
import typing

import pytest

import ris_core

PUBLIC = {name: getattr(ris_core, name) for name in ris_core.__all__}
PUBLIC = {name: item for name, item in PUBLIC.items() if callable(item)}
MEMBERS = {
    "Scenario": ["replace"],
    "Result": ["to_dict", "to_frame", "channels", "save"],
    "Channels": ["save"],
    "Problem": ["channels"],
    "Study": ["to_dict", "to_frame", "samples", "save"],
    "ScenarioFile": ["solve", "save"],
    "Limit": ["to_dict"],
}
PUBLIC |= {
    f"{owner}.{name}": getattr(PUBLIC[owner], name)
    for owner, names in MEMBERS.items()
    for name in names
}
FUNCTIONS = [name for name, item in PUBLIC.items() if inspect.isfunction(item)]
RECORDS = [n for n, i in PUBLIC.items() if dataclasses.is_dataclass(i) or hasattr(i, "_fields")]
INTERNAL = {
    "Result": {"solution"},
    "Study": {"spec", "findings"},
    "Buildings": None,
    "Points": None,
}
"""Fields that are no part of the API; None where that is most of them."""


def section(item, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(item), re.M | re.S)
    return found[1] if found else ""


def entries(text):
    """The names that a section describes."""
    lines = re.findall(r"^([*\w, ]+?)(?: : .*)?\n +\S", text, re.M)
    return [name.strip(" *") for line in lines for name in line.split(",")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_its_result(name):
    signature = inspect.signature(PUBLIC[name])
    arguments = [one for one in signature.parameters if one != "self"]
    assert entries(section(PUBLIC[name], "Parameters")) == arguments
    assert section(PUBLIC[name], "Returns") or signature.return_annotation in (None, "None")
    types = [one.annotation for one in signature.parameters.values()]
    assert not {typing.Any, "Any"} & {*types, signature.return_annotation}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_describes_its_fields(name):
    item, internal = PUBLIC[name], INTERNAL.get(name, set())
    described = set(entries(section(item, "Parameters")) + entries(section(item, "Attributes")))
    fields = getattr(item, "_fields", None) or [one.name for one in dataclasses.fields(item)]
    assert described and all(one in fields or hasattr(item, one) for one in described)
    if internal is not None:
        assert {one for one in fields if not one.startswith("_")} - internal <= described


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        section(PUBLIC[name], "Examples"), {}, name, "", 0
    )
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
