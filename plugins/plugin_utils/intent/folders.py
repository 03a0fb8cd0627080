"""Which of a site's files are read. Any other file among them is mentioned."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from ..errors import Mistake, MistakesFound
from .limits import MAX_NETWORKS
from .report import printable

SUBSTRATE_FILE = "intent/substrate.yml"
NETWORKS_FOLDER = "intent/networks"
PLACEMENTS_FOLDER = "placements"
SUFFIXES = (".yml", ".yaml", ".json")

_KEPT_FOR_GIT = (".gitkeep", ".keep", ".gitignore", ".gitattributes")


@dataclass
class Listing:
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def entries_of(site: Path, folder: str) -> list[Path]:
    """In order of name. A folder that does not exist has none, but one that cannot be listed is a mistake."""
    path = site / folder
    try:
        names = sorted(entry.name for entry in path.iterdir() if entry.name not in _KEPT_FOR_GIT)
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not path.is_symlink():
            return []
        problem = f"the folder cannot be read ({error.strerror}); check what it is and its permissions"
    else:
        if len(names) <= MAX_NETWORKS:
            return [path / name for name in names]
        problem = f"the folder holds {len(names)} files; keep to the limit of {MAX_NETWORKS}"
    raise MistakesFound([Mistake(folder, 1, problem)])


def is_document(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(".")


def substrate_files(site: Path) -> Listing:
    listing = Listing()
    for path in entries_of(site, "intent"):
        if is_document(path) and path.stem.lower() == "substrate":
            listing.files.append(path)
        elif path.name != "networks":
            listing.notes.append(f"intent/{printable(path.name)} is not read; networks belong in {NETWORKS_FOLDER}")
    return listing


def network_files(site: Path) -> Listing:
    listing = Listing()
    for path in entries_of(site, NETWORKS_FOLDER):
        if path.is_dir():
            reason = "it is a folder; move any networks in it up"
        elif is_document(path):
            listing.files.append(path)
            continue
        elif path.name.startswith("."):
            reason = "its name starts with a dot; rename it if it is a network"
        else:
            reason = "its name does not end in .yml, .yaml or .json; rename it if it is a network"
        listing.notes.append(f"{NETWORKS_FOLDER}/{printable(path.name)} is not read, as {reason}")
    return listing


def placement_files(site: Path) -> list[Path]:
    return list(filter(is_document, entries_of(site, PLACEMENTS_FOLDER)))
