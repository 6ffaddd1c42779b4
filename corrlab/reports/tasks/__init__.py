"""The record of each task. Take `RECORDS` from here, so that it has them all."""

from corrlab.reports.record import RECORDS
from corrlab.reports.tasks import bisection, discrimination, estimation, own, reproduction

__all__ = ["RECORDS", "bisection", "discrimination", "estimation", "own", "reproduction"]
