"""The profiles, one for each edition of each part, and the look-up of one by its name."""

import re
from pathlib import Path

from ..errors import not_one_of
from . import stp16dp05, stp16dpps05, stp24dp05
from .datasheet import Profile

#: The newest edition of each part comes first, under the bare name.
PROFILES = {
    profile.name: profile
    for profile in (
        stp16dp05.REV7,
        stp16dp05.REV4,
        stp16dp05.REV3,
        stp16dp05.REV1,
        stp16dpps05.REV3,
        stp24dp05.REV5,
        stp24dp05.REV4,
    )
}


def find_part(name: str | Path) -> tuple[Profile, str | None]:
    """The profile of a name, an order code or a TOML file, and the package if a code gives one."""
    name = str(name)
    if name in PROFILES:
        return PROFILES[name], None
    if name.lower().endswith(".toml"):
        from . import look_alike

        return look_alike.load(Path(name)), None
    if match := re.fullmatch(r"(STP\d+[A-Z]+05)(\w*?)(?:[-_ ]R(?:EV)? ?(\d\d?))?", name.strip().upper()):
        part, suffix, revision = match.groups()
        for profile in PROFILES.values():
            same_edition = revision is None or int(revision) == profile.revision
            if profile.part == part.lower() and same_edition and suffix in ("", *profile.order_codes):
                return profile, profile.order_codes.get(suffix)
    raise not_one_of("part", name, [*PROFILES, "an order code such as STP16DP05XTTR, or a .toml file"])
