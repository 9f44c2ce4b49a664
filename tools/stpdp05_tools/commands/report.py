"""`stpdp05 report`."""

from argparse import Namespace

from stpdp05.errors import InputError
from stpdp05.results.record import Record

from ..report import present


def main(args: Namespace) -> int:
    record = Record.load(args.file)
    try:
        return present(record, args.file, args.json, args.junit, args.html)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{args.file} is damaged: {error!r}") from None
