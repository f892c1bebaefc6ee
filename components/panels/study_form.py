"""The Studies page's form: what it asks for, as a study, a command and a link."""

import math
import shlex
from typing import Any

from components.request import Reply, Request
from ris_core.base.errors import GeometryError, InputError, check_whole
from ris_core.base.settings import Setting
from ris_core.methods import REGISTRY, find_method
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.spec import SWEEPABLE, Spec
from ris_core.views.markup import join, tag
from ris_core.views.query import to_query

MAX_DROPS = 10_000
MAX_SOLVES = 4_000_000
"""Points × methods × drops, which bounds a job's disk space."""
OPTIONS: dict[str, Any] = {
    "study": "elements",
    "study-drops": "1000",
    "study-methods": [],
    "study-statistic": "median",
    "sweep-x": "height_m",
    "sweep-x-values": "50:400:8",
    "sweep-y": "",
    "sweep-y-values": "100:600:6",
}
LINKED: dict[str, tuple[str, Any]] = {
    "study": ("study", KINDS),
    "drops": ("study-drops", None),
    "methods": ("study-methods", REGISTRY),
    "x": ("sweep-x", SWEEPABLE),
    "x_values": ("sweep-x-values", None),
    "y": ("sweep-y", SWEEPABLE),
    "y_values": ("sweep-y-values", None),
}
FORM = tuple(option for option, _ in LINKED.values())


def suggested_values(spec: Setting) -> str:
    """A first sweep of a setting, as FIRST:LAST:COUNT."""
    assert spec.limits
    (least, most), usual = spec.limits, spec.default or 0
    if spec.slider:
        first, last, _ = map(int, spec.slider)
        return f"{first}:{last}:{(last - first) // math.gcd(first, last) + 1}"
    if spec.whole and usual <= 1:
        low, high = least, least + 6
    elif spec.unit == "dBm":
        low, high = usual - 15, usual + 15
    elif not usual:
        low, high = (-60, 60) if least < 0 else (0, 1.2)
    else:
        low, high = usual / 2, usual * 2
    low, high = (round(value) if spec.whole else value for value in (low, high))
    return f"{max(low, least):g}:{min(high, most):g}:7"


def _linked(request: Request) -> dict[str, str]:
    """The study, and the rest of the form where it differs from its defaults."""
    values = {key: request.option(option, OPTIONS[option]) for key, (option, _) in LINKED.items()}
    return {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in values.items()
        if key == "study" or value != OPTIONS[LINKED[key][0]]
    }


def read_form(request: Request) -> tuple[dict[str, Any], Spec]:
    """The form as arguments of `study`, and what they come to."""
    name, text = str(request.option("study")), str(request.option("study-drops", 1000))
    digits = text.replace(",", "").strip()
    drops = check_whole(
        "drops", int(digits) if digits.isdecimal() and len(digits) < 20 else text, 1, MAX_DROPS
    )
    pairs = [
        (str(request.option(f"sweep-{a}", "")), str(request.option(f"sweep-{a}-values", "")))
        for a in "xy"
    ]
    if name == "sweep" and pairs[0][0] == pairs[1][0]:
        raise InputError("Choose two different settings for a heat map.")
    sweep = {key: values for key, values in pairs if key and name == "sweep"}
    methods = request.option("study-methods") if name in KINDS and KINDS[name].takes_methods else []
    methods = [str(method) for method in methods] if isinstance(methods, list) else []
    scenario = request.subject.scenario
    try:
        spec = make_spec(name, scenario, drops, methods, sweep)
    except GeometryError:
        scenario = scenario.replace(geometry="full_3d")
        spec = make_spec(name, scenario, drops, methods, sweep)
    if (solves := len(KINDS[name].cases(spec)) * drops) > MAX_SOLVES:
        raise InputError(
            f"Points × methods × drops is {solves:,}, and the page allows {MAX_SOLVES:,}; "
            "lower one, or use the command line."
        )
    settings = scenario.model_dump(exclude_unset=True)
    return {
        "name": name,
        "scenario": settings,
        "drops": drops,
        "methods": methods,
        "sweep": sweep,
    }, spec


def form(request: Request) -> Reply:
    """What the form would run, and the same as a command."""
    subject, name = request.subject, str(request.option("study"))
    reply = Reply(
        query=to_query(subject.scenario, find_method(subject.method)), page_query=_linked(request)
    )
    reply.html["study-start-error"] = ""
    reply.props = {
        "sweep-fields": {"hidden": name != "sweep"},
        "method-fields": {"hidden": name not in KINDS or not KINDS[name].takes_methods},
    }
    try:
        arguments, spec = read_form(request)
    except InputError as error:
        reply.html["study-plan"] = tag("p.bad", str(error))
        return reply
    words = ["ris-backhaul", "study", name, "--drops", str(spec.drops)]
    for flag, key in (("--set", "scenario"), ("--sweep", "sweep")):
        words += [w for k, v in arguments[key].items() for w in (flag, f"{k}={Setting.show(v)}")]
    if arguments["methods"]:
        words += ["--methods", ",".join(arguments["methods"])]
    notes = ["Studies use random drops, not your points."] * bool(subject.points)
    if spec.scenario.geometry != subject.scenario.geometry:
        notes.append("This sweep needs the full 3D geometry, so the study switches to it.")
    reply.html["study-plan"] = join(
        [*(tag("p.help", note) for note in notes), tag("pre.help", shlex.join(words))]
    )
    return reply
