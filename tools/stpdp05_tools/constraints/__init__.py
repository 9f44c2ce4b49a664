"""Timing constraints for `stpdp05_host`, from the datasheet and the controller's schedule.

It uses only `stpdp05`.
"""
