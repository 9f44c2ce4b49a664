"""The stpdp05 command. Nothing in this package is a public Python interface.

`cli` hands each command to its module in `commands`. Those use the other folders, and all of
them use `stpdp05`. Only what the installed command needs is here; the maintainers' flows are in flows/.
"""
