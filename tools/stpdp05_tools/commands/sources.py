"""`stpdp05 sources`."""

from argparse import Namespace

from stpdp05.parts import look_alike

from .. import sources


def main(args: Namespace) -> int:
    if args.core:
        files = [sources.ROOT]
    elif args.part_template:
        files = [look_alike.TEMPLATE]
    elif args.rtl:
        files = sources.rtl()
    else:
        files = sources.bench() if args.bench else sources.timed()
    print(*files, sep="\n")
    return 0
