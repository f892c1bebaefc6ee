"""Every panel, and how the browser should ask for it."""

from collections.abc import Callable
from typing import NamedTuple

from components.panels import cdf, data, exports, learn, questions, studies, study_form, view
from components.request import Reply, Request


class Panel(NamedTuple):
    reply: Callable[[Request], Reply]
    reads: tuple[str, ...] = ()
    """The options whose change calls for a new reply."""
    slow: bool = False
    """It runs in the helper process."""
    waits: bool = False
    """It is asked for only once a slider is let go."""


PANELS = {
    "view": Panel(view.instrument, ("beam-view",)),
    "details": Panel(view.details, waits=True),
    "cdf": Panel(cdf.refine, ("cdf-view",), slow=True),
    "savings": Panel(questions.savings, slow=True, waits=True),
    "inverse": Panel(questions.inverse, ("budget-dbm",), slow=True, waits=True),
    "hardware": Panel(questions.real_hardware, slow=True, waits=True),
    "relays": Panel(questions.relays, slow=True, waits=True),
    "open": Panel(data.open_file),
    "editor": Panel(data.editor, waits=True),
    "edit": Panel(data.edit),
    "export": Panel(exports.export),
    "lesson": Panel(learn.lesson, ("lesson", "lesson-step")),
    "study-form": Panel(study_form.form, study_form.FORM),
    "study-start": Panel(studies.start),
    "study-cancel": Panel(studies.cancel),
    "study-progress": Panel(studies.progress, ("study-statistic",), waits=True),
    "study-export": Panel(studies.export, slow=True),
}
