"""The flags that commands share, derived from the tables of settings and methods."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS, check_exports
from segmenter.settings.framing import CROP
from segmenter.settings.methods import METHOD, METHOD_OPTIONS, METHODS, owners_of
from segmenter.settings.options import Option
from segmenter.settings.pages import NAMED_PAGES
from segmenter.settings.segmentation import MAX_MEGAPIXELS, OPTIONS, Settings, changed, make_settings

SEGMENT_OPTIONS = (*OPTIONS, MAX_MEGAPIXELS, *METHOD_OPTIONS.values())
OutputFolder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE", help="A settings file, or a result's NAME.json. Flags override it."),
]
_MORE = "; ".join(f"{name}: {export.what}" for name, export in EXPORTS.items() if name not in USUAL_EXPORTS)
Exports = Annotated[
    list[str] | None,
    typer.Option("--export", "-e", metavar="NAMES", help=f"More files to write, with commas between, or all. {_MORE}."),
]
Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLOUR",
        help='Lock a colour like "#d67360" or "#d67360=Name", or all of a palette file. May be repeated.',
    ),
]
Drop = Annotated[
    list[str] | None, typer.Option(metavar="COLOUR", help="Choose no colour near this one. May be repeated.")
]
Use = Annotated[Path | None, typer.Option(metavar="FILE", help="Take a palette file as it is, and measure its shares.")]
FillHoles = Annotated[
    bool, typer.Option("--fill-holes", help="Keep all that the thing encloses, such as white eyes on white paper.")
]
Crop = Annotated[bool, typer.Option("--crop", help=CROP.help)]
Pad = Annotated[
    str | None,
    typer.Option(
        metavar="N", help="Crop, then leave a margin on every side: N pixels, or N% of the thing's longer side."
    ),
]
Background = Annotated[
    str | None, typer.Option(metavar="COLOUR", help='Put a plain colour behind the thing, like white or "#f4f1ea".')
]
Classes = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Find the classes of this file, from 'segmenter teach' or the app.", readable=False
    ),
]
PageSize = Annotated[
    str,
    typer.Option("--page", metavar="SIZE", help=f"For numbers: {', '.join(NAMED_PAGES)}, or a size like 40x50cm."),
]


def colors_in(text: str) -> list[str]:
    """Part a flag's list of hex colours, each perhaps with "=" and a name. Other text is one colour, or a file."""
    bare = re.fullmatch(r"[0-9a-f]{6}([, ]+[0-9a-f]{6})+", text, re.IGNORECASE)
    return re.split(r"[, ]+" if bare else r"[, ]+(?=#[0-9a-fA-F]{3})", text) if bare or text[:1] == "#" else [text]


def about_methods(names: Iterable[str]) -> str:
    """Return a paragraph of help for each of these that is a published method."""
    rows = [METHODS[name] for name in names if name in METHODS]
    return "".join(f"\n\n{row.name}: {row.label}. {row.help} Source: {row.source}." for row in rows)


def _default_text(option: Option, owners: list[str]) -> str:
    if len(owners) > 1:
        return f"{option.default}, or as suits the style"
    by_style = METHODS[owners[0]].for_style if owners else {}
    others = [f"{values[option.name]} in {style}" for style, values in by_style.items() if option.name in values]
    return ", ".join([str(option.default), *sorted(others)])


def _parameter(option: Option) -> inspect.Parameter:
    owners = owners_of(option.name)
    text = f"For {', '.join(owners)}: {option.help}" if owners else option.help
    if option.kind is str:
        text += f" Choices: {', '.join(option.words)}."
    if option.kind is not bool and option.default is not None:
        text += f" Default: {_default_text(option, owners)}."
    if option.name == METHOD.name:
        text += about_methods(option.words)
    flag = typer.Option(
        f"{option.flag}/--no-{option.flag[2:]}" if option.kind is bool else option.flag,
        help=text,
        metavar={int: "N", float: "X", tuple: "X,X", list: "N,N,N", str: "NAME"}.get(option.kind),
        show_default=False,
    )
    kind = bool | None if option.kind is bool else str | None
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, flag]
    )


def with_flags(options: Iterable[Option]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command a flag for each option, in place of its `**flags`."""

    def decorate(command: Any) -> Any:
        own = list(inspect.signature(command).parameters.values())[:-1]
        command.__signature__ = inspect.Signature(own + [_parameter(option) for option in options])
        return command

    return decorate


def given(options: Iterable[Option], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked values of the flags that were used."""
    used = [(option, flags[option.name]) for option in options if flags[option.name] is not None]
    return {option.name: option.parse(value) if isinstance(value, str) else value for option, value in used}


def size_limit(flags: Mapping[str, Any]) -> float:
    return given([MAX_MEGAPIXELS], flags).get(MAX_MEGAPIXELS.name, MAX_MEGAPIXELS.default)


def given_settings(flags: Mapping[str, Any]) -> dict[str, Any]:
    return given([option for option in SEGMENT_OPTIONS if option is not MAX_MEGAPIXELS], flags)


def segment_settings(base: Settings | None, flags: Mapping[str, Any], **more: Any) -> Settings:
    values = given_settings(flags) | more
    return changed(base, values) if base else make_settings(values)


def exports_with(more: list[str] | None, settings: Settings) -> tuple[str, ...]:
    return check_exports([*USUAL_EXPORTS, *(more or [])], settings.style)
