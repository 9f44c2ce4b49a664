"""`stpdp05 sources`."""

from argparse import Namespace

from .. import sources


def main(args: Namespace) -> int:
    files = sources.rtl() if args.rtl else sources.bench() if args.bench else sources.timed()
    print(*([sources.ROOT] if args.core else files), sep="\n")
    return 0
