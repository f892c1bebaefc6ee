"""`ris-backhaul slide`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ris_core.base.errors import InputError, quote
from ris_core.cli.arguments import add_scenario, add_site, read_arguments, read_pairs
from ris_core.cli.output import heartbeat, print_file_summaries, print_json
from ris_core.files.write import make_folder, write_whole
from ris_core.studies.slides import slide_file
from ris_core.views.figures.beam import BEAM_VIEWS
from ris_core.views.figures.cdf import CDF_VIEWS
from ris_core.views.figures.wave import PHASES
from ris_core.views.slide import TITLES, Slide


def register(commands: Any) -> None:
    parser = commands.add_parser("slide", help="write a slide whose sliders work offline")
    add_scenario(parser)
    add_site(parser)
    parser.add_argument("--view", choices=TITLES, help="what it shows (default: scene)")
    parser.add_argument(
        "--sweep",
        action="append",
        required=True,
        metavar="KEY=FIRST:LAST:COUNT",
        help="a slider and its values, which may also be a list; give one or two",
    )
    parser.add_argument("--out", required=True, metavar="FILE.html", help="where to write it")
    parser.add_argument("--title", metavar="TEXT")
    parser.add_argument("--note", metavar="TEXT", help="a line under the title")
    parser.add_argument("--beam", choices=BEAM_VIEWS, help="the form of the view beam")
    parser.add_argument("--cdf", choices=CDF_VIEWS, help="the quantity of the view cdf")
    parser.add_argument("--phases", choices=PHASES, help="what the view wave opens on")
    parser.add_argument("--receiver", metavar="RIGHT,UNDER", help="its place in the view wave")
    parser.set_defaults(run=run, **Slide()._asdict())


def run(arguments: Namespace) -> None:
    subject, path = read_arguments(arguments), Path(arguments.out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out must end in .html, unlike {quote(arguments.out, 120)}.")
    sweep = read_pairs("--sweep", arguments.sweep)
    if len(sweep) < len(arguments.sweep):
        raise InputError("--sweep names a setting twice; give each setting once.")
    make_folder(path.parent)
    print_file_summaries(subject.points, subject.buildings)
    slide = Slide(*(getattr(arguments, name) for name in Slide._fields))
    with heartbeat("slide") as count:
        contents = slide_file(slide, subject, sweep, count)
    write_whole(path, contents)
    if arguments.json:
        print_json({"path": str(path), "bytes": len(contents)})
    else:
        print(f"Wrote {path} ({len(contents) / 1e6:.1f} MB).")
