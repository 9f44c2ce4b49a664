"""`stpdp05 sources`."""

from argparse import Namespace

from .. import sources


def main(args: Namespace) -> int:
    print(*([sources.ROOT] if args.core else sources.rtl() if args.rtl else sources.timed()), sep="\n")
    return 0
