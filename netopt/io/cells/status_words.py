"""How tables say whether a link or a site is in service."""

import enum
import re


class Status(enum.IntEnum):
    UNKNOWN = 0
    IN_SERVICE = 1
    # It is there, but carries nothing.
    OFF = 2
    # It is not there yet, or no longer.
    ABSENT = 3


def _by_word(phrases: dict[Status, str]) -> dict[str, Status]:
    return {word: status for status, words in phrases.items() for word in words.split()}


_OF_VALUES = _by_word(
    {
        Status.IN_SERVICE: "inservice active operational operating inoperation inuse closed "
        "normallyclosed nc live lit existing built asbuilt installed commissioned energised "
        "energized online on up ok enabled connected complete completed current cv",
        Status.OFF: "outofservice notinservice oos inactive open normallyopen nop off offline down "
        "disabled disconnected deenergised deenergized faulted failed broken outage standby spare "
        "idle mothballed suspended notoperational nonoperational",
        Status.ABSENT: "planned proposed future projected candidate design designed approved "
        "underconstruction construction inconstruction notbuilt cancelled canceled decommissioned "
        "retired abandoned disused removed dismantled",
    }
)
_YES, _NO = ("1", "10", "true", "t", "yes", "y", "x"), ("0", "00", "false", "f", "no", "n")
_NAMES = (
    "status linkstatus linestatus cablestatus sitestatus nodestatus brstatus operationalstatus "
    "servicestatus lifecyclestatus lifecycle normalstatus normalstate switchstate switchstatus "
    "state"
)
_FLAGS = (
    "inservice active enabled online operational energised energized closed outofservice inactive "
    "disabled open normallyopen planned proposed decommissioned abandoned disused retired"
)
# By the spelling of a heading: what "yes" under it means.
STATUS_HEADINGS = dict.fromkeys(_NAMES.split(), Status.IN_SERVICE) | {
    prefix + word: _OF_VALUES[word] for word in _FLAGS.split() for prefix in ("", "is")
}


def status_word(cell: object) -> str:
    return re.sub(r"[\W_]", "", str(cell).casefold())


def status_of(word: str, heading: str, is_pipe: bool) -> Status:
    """`heading` is a spelling. An open switch parts a grid, but an open pipe carries water."""
    meant = STATUS_HEADINGS.get(heading, Status.IN_SERVICE)
    is_valve = (heading.removeprefix("is") if word in _YES + _NO else word).removeprefix("normally")
    if word in _YES + _NO:
        opposite = Status.OFF if meant == Status.IN_SERVICE else Status.IN_SERVICE
        status = meant if word in _YES else opposite
    else:
        status = _OF_VALUES.get(word, Status.UNKNOWN)
    if is_pipe and is_valve in ("open", "closed"):
        return Status.OFF if status == Status.IN_SERVICE else Status.IN_SERVICE
    return status
